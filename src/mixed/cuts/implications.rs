//! What probing has found to follow from each value of a 0–1 column, and the cuts that say so.
//!
//! If `x = 1` implies `v <= u`, and `v <= U` in any case, then `v <= U - (U - u) x`: an *implied-bound* cut.
//! Literals of which any two exclude each other add up to at most 1: a *clique* cut.

use super::site::Site;
use crate::canonical::MipRow;
use crate::mixed::kernel::{Fact, Kernel};
use crate::problem::{LOWER, Number, UPPER, merge_terms};
use crate::sorting::CompactSort;

/// By literal, which is the key of the fact that it holds: what follows from it.
pub(in crate::mixed) struct Implications(Vec<Vec<Fact>>);

/// A fact as a bound: its column, its side, and its value.
fn bound_of(fact: Fact) -> (usize, usize, f64) {
    if fact.key & 1 == 0 {
        (fact.column(), UPPER, fact.value)
    } else {
        (fact.column(), LOWER, -fact.value)
    }
}

/// For a column that is 0–1 now, whether the fact fixes it. The column may have been wider then.
fn is_literal(fact: Fact) -> bool {
    fact.value <= Fact::is(fact.column(), fact.key & 1 == 1).value
}

impl Implications {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![Vec::new(); 2 * columns])
    }

    pub(in crate::mixed) fn note(&mut self, literal: Fact, facts: Vec<Fact>) {
        self.0[literal.key as usize] = facts;
    }

    /// The literals that are open at level 0, each with its value at the point, and what it implies.
    fn open<'a>(
        &'a self,
        values: &'a [f64],
        kernel: &'a Kernel,
    ) -> impl Iterator<Item = (usize, f64, &'a [Fact])> {
        let open =
            self.0.iter().enumerate().filter(|(key, facts)| {
                !facts.is_empty() && kernel.root_bounds(key / 2) == [0.0, 1.0]
            });
        open.map(|(key, facts)| {
            (key, if key & 1 == 1 { values[key / 2] } else { 1.0 - values[key / 2] }, &facts[..])
        })
    }

    /// The bound on the fact's column where the literal's column is 0, and what it gains where that is 1.
    fn line(key: usize, implied: Number, usual: &Number) -> [Number; 2] {
        if key & 1 == 1 {
            [usual.clone(), &implied - usual]
        } else {
            [implied.clone(), usual - &implied]
        }
    }

    /// Offers each implied bound on a flow as a link.
    pub(super) fn link(&self, site: &mut Site, kernel: &Kernel) {
        let values = site.values[..site.columns].to_vec();
        for (key, _, facts) in self.open(&values, kernel) {
            for (flow, side, implied) in facts.iter().map(|&fact| bound_of(fact)) {
                let Some(usual) = site.bounds[flow][side]
                    .clone()
                    .filter(|_| site.is_flow[flow] && implied == implied.round())
                else {
                    continue;
                };
                let near = if key & 1 == 1 {
                    [usual.0, implied - usual.0]
                } else {
                    [implied, usual.0 - implied]
                };
                if (implied > usual.0) == (side == LOWER) && implied != usual.0 {
                    site.offer_link(flow, side, key / 2, near, &|| {
                        Self::line(key, Number::of_float(implied).unwrap_or_default(), &usual.1)
                    });
                }
            }
        }
    }

    pub(super) fn separate(
        &self,
        site: &Site,
        kernel: &Kernel,
        most: usize,
        cuts: &mut Vec<MipRow>,
        ticks: &mut u64,
    ) {
        let mut found = Vec::new();
        // By literal, the literals that exclude it, as far as they are not 0 at the point.
        let mut rivals = vec![Vec::<u32>::new(); self.0.len()];
        let value_of = |key: usize| {
            if key & 1 == 1 { site.values[key / 2] } else { 1.0 - site.values[key / 2] }
        };
        for (key, value, facts) in
            self.open(&site.values, kernel).filter(|one| one.1 > 1e-4 && one.1 < 1.0 - 1e-4)
        {
            *ticks += 10 * facts.len() as u64;
            for &fact in facts {
                let (column, side, implied) = bound_of(fact);
                if site.is_integer[column] && kernel.root_bounds(column) == [0.0, 1.0] {
                    if is_literal(fact) {
                        rivals[key].push(fact.key ^ 1);
                        rivals[fact.key as usize ^ 1].push(key as u32);
                    }
                } else if let Some(usual) = &site.bounds[column][side] {
                    let gain = (implied - usual.0) * if side == LOWER { 1.0 } else { -1.0 };
                    let efficacy = (gain * value - site.distance(column, side)) / gain.hypot(1.0);
                    found.extend(
                        (gain > 0.0 && efficacy > super::LEAST_EFFICACY)
                            .then_some((efficacy, key, fact)),
                    );
                }
            }
        }
        found.compact_sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, key, fact) in found.iter().take(most) {
            let (column, side, implied) = bound_of(fact);
            let usual = &site.bounds[column][side].as_ref().expect("it had one").1;
            let [constant, slope] =
                Self::line(key, Number::of_float(implied).expect("it is finite"), usual);
            let sign = if side == LOWER { Number::ONE } else { -Number::ONE };
            let mut terms =
                vec![(column as u32, sign.clone()), (key as u32 / 2, -(&slope * &sign))];
            merge_terms(&mut terms);
            cuts.push(MipRow { terms, sides: [Some(constant * sign), None], condition: None });
        }
        let mut starts: Vec<usize> = (0..rivals.len())
            .filter(|&key| value_of(key) > 1e-4 && !rivals[key].is_empty())
            .collect();
        starts.compact_sort_by(|&a, &b| value_of(b).total_cmp(&value_of(a)));
        let (mut marks, mut uses, end) =
            (vec![usize::MAX; rivals.len()], vec![0u8; rivals.len()], cuts.len() + most);
        for start in starts {
            if uses[start] > 1 || cuts.len() >= end {
                continue;
            }
            // Greedy: the heaviest literal that excludes all so far joins them.
            let (mut clique, mut candidates) = (vec![start], rivals[start].clone());
            candidates.sort_unstable();
            candidates.dedup();
            while let Some(next) = candidates
                .iter()
                .map(|&key| key as usize)
                .max_by(|&a, &b| value_of(a).total_cmp(&value_of(b)))
            {
                let excluded = self.0[next]
                    .iter()
                    .filter(|&&fact| is_literal(fact))
                    .map(|fact| fact.key ^ 1)
                    .chain(rivals[next].iter().copied());
                excluded.for_each(|key| marks[key as usize] = next);
                *ticks += 3 * (candidates.len() + self.0[next].len() + rivals[next].len()) as u64;
                candidates
                    .retain(|&key| marks[key as usize] == next && key as usize / 2 != next / 2);
                clique.push(next);
            }
            if clique.iter().map(|&key| value_of(key)).sum::<f64>() > 1.01 {
                clique.iter().for_each(|&key| uses[key] = uses[key].saturating_add(1));
                let complements = clique.iter().filter(|&key| key & 1 == 0).count();
                let mut terms = clique
                    .iter()
                    .map(|&key| (key as u32 / 2, Number::from(1 - 2 * (key as i32 & 1))))
                    .collect();
                merge_terms(&mut terms);
                cuts.push(MipRow {
                    terms,
                    sides: [Some(Number::from(complements) - Number::ONE), None],
                    condition: None,
                });
            }
        }
    }
}

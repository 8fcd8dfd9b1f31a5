//! Merges *cliques*: rows that let at most one of some literals be true.
//!
//! A literal that shares some clique with each member of one can join it. The longer row is tighter in the
//! relaxation, and the cliques that it now contains can go. So `a + b <= 1`, `a <= y` and `b <= y` become `a + b <= y`.

use super::{Infeasible, Presolver};
use crate::canonical::MipRow;
use crate::lists::Lists;
use crate::problem::{LOWER, Number, UPPER, merge_terms};
use crate::sorting::CompactSort;

/// The steps that merging may take, for each literal of a clique.
const STEPS_PER_LITERAL: usize = 300;

/// A literal is twice its column, plus 1 for the complement.
struct Clique {
    row: usize,
    literals: Vec<u32>,
    /// Whether its row says more, and so must stay. An equation says that exactly one literal is true.
    is_equation: bool,
}

impl Presolver {
    fn clique_of(&self, index: usize) -> Option<Clique> {
        let MipRow { terms, sides, condition: None } = &self.rows[index] else { return None };
        let is_bit = |column: u32| {
            self.columns[column as usize].is_integer()
                && self.columns[column as usize].bounds == [Some(Number::ZERO), Some(Number::ONE)]
        };
        (terms.len() > 1
            && terms.iter().all(|(column, weight)| {
                matches!(weight.to_i64(), Some(1 | -1)) && is_bit(*column)
            }))
        .then_some(())?;
        let is_equation = sides[LOWER] == sides[UPPER];
        [UPPER, LOWER]
            .into_iter()
            .filter(|&side| is_equation || sides[1 - side].is_none())
            .find_map(|side| {
                let literals: Vec<u32> = terms
                    .iter()
                    .map(|(column, weight)| {
                        2 * column + u32::from(weight.is_negative() == (side == UPPER))
                    })
                    .collect();
                let complements =
                    literals.iter().filter(|&literal| literal & 1 == 1).count() as i64;
                let most = sides[side].as_ref()?.to_i64()?.checked_mul(if side == UPPER {
                    1
                } else {
                    -1
                })?;
                (most == 1 - complements).then_some(Clique { row: index, literals, is_equation })
            })
    }

    pub(super) fn merge_cliques(&mut self) -> Result<(), Infeasible> {
        let mut cliques: Vec<Clique> =
            (0..self.rows.len()).filter_map(|row| self.clique_of(row)).collect();
        cliques.compact_sort_by_key(|clique| std::cmp::Reverse(clique.literals.len()));
        let literals = 2 * self.columns.len();
        let of_literal = Lists::new(literals, 0, |lists| {
            for (index, clique) in cliques.iter().enumerate() {
                clique.literals.iter().for_each(|&literal| lists.push(literal as usize, index));
            }
        });
        let (mut steps, most) = (0, 100_000 + STEPS_PER_LITERAL * of_literal.size());
        let (mut is_gone, mut shared) = (vec![false; cliques.len()], vec![0; cliques.len()]);
        // By clique and by literal: the last member for which it was marked, from 1.
        let (mut marks, mut is_near, mut mark) = (vec![0; cliques.len()], vec![0; literals], 0);
        for (index, clique) in cliques.iter().enumerate() {
            if is_gone[index] || steps > most {
                continue;
            }
            let mut members = clique.literals.clone();
            members.compact_sort_by_key(|&literal| of_literal.get(literal as usize).len());
            let others =
                of_literal.get(members[0] as usize).iter().filter(|&&other| other != index);
            mark += 1;
            members.iter().for_each(|&member| {
                (is_near[member as usize], is_near[member as usize ^ 1]) = (mark, mark)
            });
            let mut candidates: Vec<u32> = others
                .flat_map(|&other| cliques[other].literals.iter().copied())
                .inspect(|_| steps += 1)
                .collect();
            candidates
                .retain(|&literal| std::mem::replace(&mut is_near[literal as usize], mark) != mark);
            let mut next = 1;
            while !candidates.is_empty() && steps <= most {
                if next == members.len() {
                    members.push(candidates.swap_remove(0));
                }
                let member = members[next];
                (mark, next) = (mark + 1, next + 1);
                of_literal.get(member as usize).iter().for_each(|&other| marks[other] = mark);
                steps += of_literal.get(member as usize).len();
                candidates.retain(|&literal| {
                    literal / 2 != member / 2
                        && of_literal
                            .get(literal as usize)
                            .iter()
                            .inspect(|_| steps += 1)
                            .any(|&other| marks[other] == mark)
                });
            }
            if clique.is_equation {
                for &literal in &members[clique.literals.len()..] {
                    self.tighten(
                        literal as usize / 2,
                        1 - (literal as usize & 1),
                        (literal & 1).into(),
                    )?;
                }
                members.truncate(clique.literals.len());
            } else if members.len() > clique.literals.len() {
                (self.rows[clique.row], self.is_due[clique.row]) = (at_most_one(&members), true);
                self.changes += 1;
            }
            let touched =
                || members.iter().flat_map(|&member| of_literal.get(member as usize)).copied();
            touched().for_each(|other| shared[other] += 1);
            for other in touched() {
                let is_inside = std::mem::take(&mut shared[other]) == cliques[other].literals.len();
                // An earlier one may have grown.
                if is_inside
                    && other > index
                    && !cliques[other].is_equation
                    && !std::mem::replace(&mut is_gone[other], true)
                {
                    self.drop_row(cliques[other].row);
                }
                steps += 2;
            }
        }
        self.ticks += 4 * steps as u64 + 30 * self.rows.len() as u64;
        Ok(())
    }
}

fn at_most_one(literals: &[u32]) -> MipRow {
    let mut terms = literals
        .iter()
        .map(|&literal| (literal / 2, Number::from(1 - 2 * (literal as i32 & 1))))
        .collect();
    merge_terms(&mut terms);
    let complements = literals.iter().filter(|&literal| literal & 1 == 1).count();
    MipRow { terms, sides: [None, Some(Number::ONE - complements.into())], condition: None }
}

//! Bounds on a polynomial that take the domains of integers into account.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::integer::Encoded;
use super::{Encoding, Expansion, Flat, Lit, Number, Unknown};

type Term<'a> = &'a (Number, Vec<Lit>);

impl Flat {
    /// The least and the most that `sum` may be, where each integer has one of its values.
    pub(crate) fn range_of(&self, sum: &Expansion) -> (Number, Number) {
        if !self.has_integers() {
            return sum.range();
        }
        let (mut by_integer, mut others) = (BTreeMap::<_, Vec<Term<'_>>>::new(), Vec::new());
        for term in &sum.0 {
            let leader = term.1.iter().find_map(|&lit| {
                let Unknown::Integer(integer) = self.unknown_of(lit.var()) else { return None };
                let leads = match self.integer(integer).encoding {
                    Encoding::OneHot => lit.is_positive(),
                    _ => term.1.len() == 1,
                };
                leads.then_some(integer)
            });
            match leader {
                Some(integer) => by_integer.entry(integer).or_default().push(term),
                None => others.push(term.clone()),
            }
        }
        let parts = by_integer.into_iter().map(|(integer, terms)| match self.integer(integer) {
            encoded if encoded.encoding == Encoding::OneHot => {
                self.exclusive_range(encoded, &terms)
            }
            encoded => linear_range(encoded, &terms),
        });
        parts.fold(Expansion(others).range(), |all, part| (all.0 + part.0, all.1 + part.1))
    }

    /// Each term has a bit of a one-hot integer, so only the terms of one bit count at a time.
    fn exclusive_range(&self, encoded: &Encoded, terms: &[Term<'_>]) -> (Number, Number) {
        let mut by_bit = vec![Expansion::default(); encoded.bits.len()];
        for (weight, factors) in terms {
            let is_bit = |lit: &Lit| lit.is_positive() && encoded.bits.contains(&lit.var().index());
            let mut rest = factors.clone();
            let bit = rest.remove(factors.iter().position(is_bit).expect("it leads the term"));
            by_bit[bit.var().index() - encoded.bits.start].0.push((weight.clone(), rest));
        }
        let ranges = by_bit.iter().map(|sum| self.range_of(sum));
        ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
    }
}

fn linear_range(encoded: &Encoded, terms: &[Term<'_>]) -> (Number, Number) {
    let (mut at_first, mut weights) = (Number::ZERO, vec![Number::ZERO; encoded.bits.len()]);
    for (weight, factors) in terms {
        let offset = factors[0].var().index() - encoded.bits.start;
        if factors[0].is_positive() {
            weights[offset] += weight;
        } else {
            weights[offset] += &-weight;
            at_first += weight;
        }
    }
    let (mut least, mut most, mut sum) = (Number::ZERO, Number::ZERO, Number::ZERO);
    if encoded.encoding == Encoding::Order {
        for weight in &weights {
            sum += weight;
            (least, most) = (least.min(sum.clone()), most.max(sum.clone()));
        }
    } else {
        if weights.windows(2).all(|two| &two[0] + &two[0] == two[1]) {
            weights = vec![&weights[0] * &Number::from_big(encoded.domain.count() - IBig::ONE)];
        }
        for weight in &weights {
            *(if weight.is_negative() { &mut least } else { &mut most }) += weight;
        }
    }
    (&at_first + &least, &at_first + &most)
}

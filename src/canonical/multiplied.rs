//! Products of constraints with literals (RLT: Sherali and Adams 1990).
//!
//! A row `Σ w · l <= b` times a literal `z` is `Σ w · (l z) <= b · z`. It is linear if each `l z` is
//! a product that the problem has. One that it lacks is left out, or is `z` where `z` implies `l`. A
//! clause has nearly all its `l` true, so there it may be bounded by `l + z - 1`.

use dashu_int::IBig;
use hashbrown::{HashMap, HashSet};

use super::{Canonical, Linear, Signed};
use crate::problem::{Lit, Number, Polynomial, Relation, Var};

/// The new rows have at most this many terms for each product.
const TERMS_PER_PRODUCT: usize = 12;
/// The most pairs of a row's term and a literal that are looked at, and the most products.
const MAX_PAIRS: usize = 3_000_000;
const MAX_PRODUCTS: usize = 100_000;

struct Multiplier {
    /// Each product of two literals, under both orders.
    products: HashMap<(Lit, Lit), Var>,
    /// Pairs of literals that are never both true.
    exclusions: HashSet<(Lit, Lit)>,
    wanted: Vec<bool>,
}

pub(super) fn add_rows(linear: &mut Linear) {
    let pairs =
        linear.products.auxiliaries().filter_map(|var| match *linear.products.factors(var) {
            [first, second] => Some([((first, second), var), ((second, first), var)]),
            _ => None,
        });
    let products: HashMap<_, _> = pairs.take(MAX_PRODUCTS + 1).flatten().collect();
    if products.is_empty() || products.len() > 2 * MAX_PRODUCTS {
        return;
    }
    let mut factors: Vec<Lit> = products.keys().map(|&(first, _)| first).collect();
    factors.sort_unstable();
    factors.dedup();
    let is_linear = |&row: &usize| {
        let lits = linear.rows.lits(row);
        lits.len() > 2 && lits.iter().all(|lit| lit.var().index() < linear.own_variables)
    };
    let rows: Vec<usize> = (0..linear.stated_rows).filter(is_linear).collect();
    let lengths = || rows.iter().map(|&row| linear.rows.lits(row).len());
    if lengths().map(|length| length * factors.len().max(length)).sum::<usize>() > MAX_PAIRS {
        return;
    }
    let forms: Vec<Canonical> = rows.iter().map(|&row| linear.rows.form(row, false)).collect();
    let before = linear.rows.size();
    let limit = before + TERMS_PER_PRODUCT * products.len() / 2;
    let multiplier =
        Multiplier { products, exclusions: exclusions(&forms), wanted: linear.wanted() };
    for bounds_lacking in [false, true] {
        // Rows with such bounds are weaker, and pay only where there are few others.
        if linear.rows.size() - before > multiplier.products.len() / 2 {
            return;
        }
        let chosen = forms.iter().filter(|form| !bounds_lacking || form.is_clause());
        for (form, &factor) in chosen.flat_map(|form| factors.iter().map(move |z| (form, z))) {
            if linear.rows.size() < limit
                && let Some((sum, right)) = multiplier.times(form, factor, bounds_lacking)
            {
                let form =
                    Signed::new(sum.monomials(), Relation::AtMost, &right, &mut linear.products);
                linear.rows.add(form.canonical(), &[]);
            }
        }
    }
}

fn exclusions(forms: &[Canonical]) -> HashSet<(Lit, Lit)> {
    let mut pairs = HashSet::new();
    for Canonical { terms, bound, .. } in forms {
        for first in terms {
            let clashing =
                terms.iter().take_while(|second| &first.weight + &second.weight > *bound);
            pairs.extend(
                clashing
                    .filter(|second| second.lit != first.lit)
                    .map(|second| (first.lit, second.lit)),
            );
        }
    }
    pairs
}

impl Multiplier {
    /// `form`, which is `Σ w · l <= b`, times `z`; `None` where that can bind no product the way
    /// that it is pushed.
    fn times(
        &self,
        form: &Canonical,
        z: Lit,
        bounds_lacking: bool,
    ) -> Option<(Polynomial, Number)> {
        let mut sum = Polynomial::new();
        let (mut on_z, mut resisted) = (-&form.bound, 0);
        // The most that the left side can reach, where `z` is true.
        let mut reach = IBig::ZERO;
        let mut right = Number::ZERO;
        for term in &form.terms {
            let (lit, weight) = (term.lit, Number::from_big(term.weight.clone()));
            if lit == z || self.exclusions.contains(&(!lit, z)) {
                on_z += &term.weight;
            } else if lit == !z || self.exclusions.contains(&(lit, z)) {
                continue;
            } else if let Some(&product) = self.products.get(&(lit, z)) {
                sum.push(weight, [product.into()]);
                resisted += usize::from(self.wanted[Lit::from(product).code()]);
            } else if let Some(&product) = self.products.get(&(!lit, z)) {
                on_z += &term.weight;
                sum.push(-weight, [product.into()]);
                resisted += usize::from(self.wanted[(!product).code()]);
            } else if bounds_lacking {
                on_z += &term.weight;
                right = right + weight.clone();
                sum.push(weight, [lit]);
            } else {
                continue;
            }
            reach += &term.weight;
        }
        sum.push(Number::from_big(on_z), [z]);
        let is_new = !bounds_lacking || right != Number::ZERO;
        (is_new && resisted > 1 && reach > form.bound).then_some((sum, right))
    }
}

//! Which rows have which variables, and the parts that share none.

use dashu_int::IBig;

use crate::canonical::{Cost, Linear, Rows, Weighted};
use crate::problem::{Lit, Number, Var};

pub(super) struct Occurrence {
    pub(super) row: usize,
    pub(super) weight: Number,
    pub(super) lit: Lit,
}

pub(super) struct Graph<'a> {
    linear: &'a Linear,
    occurrences: Vec<Vec<Occurrence>>,
}

impl<'a> Graph<'a> {
    pub(super) fn of(linear: &'a Linear) -> Self {
        let mut occurrences: Vec<Vec<_>> = (0..linear.variables).map(|_| Vec::new()).collect();
        for row in 0..linear.rows.len() {
            for (weight, lit) in linear.rows.get(row).0 {
                occurrences[lit.var().index()].push(Occurrence { row, weight, lit });
            }
        }
        Self { linear, occurrences }
    }

    pub(super) fn occurrences(&self, var: Var) -> &[Occurrence] {
        &self.occurrences[var.index()]
    }

    /// Heaviest first.
    pub(super) fn lits(&self, row: usize) -> &[Lit] {
        self.linear.rows.lits(row)
    }

    /// A row's degree, and the sum of its weights.
    pub(super) fn degree_and_total(&self, row: usize) -> (IBig, IBig) {
        let (terms, degree) = self.linear.rows.get(row);
        (degree.numerator(), terms.map(|(weight, _)| weight.numerator()).sum())
    }

    /// The variables of each connected part. A variable that is in no row is in no part.
    fn components(&self) -> Vec<Vec<Var>> {
        let mut var_seen = vec![false; self.occurrences.len()];
        let mut row_seen = vec![false; self.linear.rows.len()];
        let mut components = Vec::new();
        for first in 0..row_seen.len() {
            let (mut rows, mut variables) = (vec![first], Vec::new());
            while let Some(row) = rows.pop() {
                if std::mem::replace(&mut row_seen[row], true) {
                    continue;
                }
                for var in self.lits(row).iter().map(|lit| lit.var()) {
                    if !std::mem::replace(&mut var_seen[var.index()], true) {
                        variables.push(var);
                        rows.extend(self.occurrences(var).iter().map(|occurrence| occurrence.row));
                    }
                }
            }
            components.extend((!variables.is_empty()).then_some(variables));
        }
        components
    }
}

/// Rows that share no variable with others.
pub(crate) struct Part {
    /// In order, those that its own stand for.
    pub(crate) variables: Vec<Var>,
    pub(crate) linear: Linear,
}

/// The parts of some rows, and the variables that are in none. With `is_one` there is a single part,
/// with all variables. No row may be empty.
///
/// With an `optimum`, each part is held to the cost that it has there.
pub(crate) fn parts(
    linear: &Linear,
    is_one: bool,
    optimum: Option<&[bool]>,
) -> (Vec<Part>, Vec<Var>) {
    let all = || (0..linear.variables).map(Var::new);
    let mut components =
        if is_one { vec![all().collect()] } else { Graph::of(linear).components() };
    // By variable, its part and its place there.
    let mut homes = vec![None; linear.variables];
    for (part, variables) in components.iter_mut().enumerate() {
        variables.sort_unstable();
        variables
            .iter()
            .enumerate()
            .for_each(|(place, var)| homes[var.index()] = Some((part, Var::new(place))));
    }
    let costs = || linear.cost.iter().flat_map(|cost| &cost.terms);
    for var in costs().map(|term| term.lit.var()).filter(|_| optimum.is_some()) {
        if homes[var.index()].is_none() {
            homes[var.index()] = Some((components.len(), Var::new(0)));
            components.push(vec![var]);
        }
    }
    let local = |lit: Lit| {
        homes[lit.var().index()].map(|(part, var): (usize, Var)| (part, var.lit(lit.is_positive())))
    };
    let mut rows: Vec<Rows> = components.iter().map(|_| Rows::default()).collect();
    for index in 0..linear.rows.len() {
        let ((terms, degree), home) =
            (linear.rows.get(index), |lit| local(lit).expect("it is in a row"));
        let terms = terms.map(|(weight, lit)| (weight.numerator(), home(lit).1));
        rows[home(linear.rows.lits(index)[0]).0].push(terms, degree.numerator());
    }
    let mut own_costs = vec![(Vec::new(), IBig::ZERO); components.len()];
    for (term, (part, lit)) in costs().filter_map(|term| Some((term, local(term.lit)?))) {
        own_costs[part].0.push(Weighted { weight: term.weight.clone(), lit });
        if optimum.is_some_and(|values| term.lit.holds(values)) {
            own_costs[part].1 += &term.weight;
        }
    }
    let part = |((variables, rows), (terms, paid)): ((Vec<Var>, Rows), (Vec<Weighted>, IBig))| {
        let total: IBig = terms.iter().map(|term| &term.weight).sum();
        let cost =
            (!terms.is_empty()).then(|| Cost { terms, offset: Number::ZERO, unit: Number::ONE });
        let mut own = Linear::plain(variables.len(), rows, cost);
        match optimum {
            _ if own.cost.is_none() => {}
            Some(_) => own.hold_cost_to(paid),
            None => own.cutoff = linear.cutoff.clone().filter(|cutoff| *cutoff <= total),
        }
        Part { variables, linear: own }
    };
    let parts = components.into_iter().zip(rows).zip(own_costs).map(part).collect();
    (parts, all().filter(|var| homes[var.index()].is_none()).collect())
}

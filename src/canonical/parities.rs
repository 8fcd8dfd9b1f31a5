//! Exclusive ors that the rows imply, and Gaussian elimination on them.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::Linear;
use crate::problem::{Lit, Number, Var};

/// Rows over the same variables are tried at every point, if those are at most this many.
const MAX_TABULATED: usize = 8;
/// A longer exclusive or would take too many clauses.
const MAX_AS_CLAUSES: usize = 4;
const MAX_SIZE: usize = 2_000_000;
/// For one elimination, in rows squared times machine words.
const MAX_WORK: usize = 300_000_000;

/// An odd or an even number of the variables are true.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Parity {
    pub(crate) variables: Vec<Var>,
    pub(crate) is_odd: bool,
}

/// Equations modulo 2. Each has a column, its pivot, that no other has.
pub(crate) struct ParitySystem {
    pub(crate) columns: Vec<Var>,
    pub(crate) rows: Vec<ParityRow>,
    pub(crate) is_consistent: bool,
}

#[derive(Default)]
pub(crate) struct ParityRow {
    pub(crate) columns: FixedBitSet,
    pub(crate) is_odd: bool,
    pub(crate) pivot: usize,
}

impl ParitySystem {
    /// Of the exclusive ors in the rows, if elimination can tell more than propagation does.
    /// With `minds_cost`, it may also tell something of the cost alone.
    pub(crate) fn of(linear: &Linear, minds_cost: bool) -> Option<Self> {
        (linear.rows.size() <= MAX_SIZE).then_some(())?;
        let mut parities = in_small_rows(linear);
        parities.extend(in_equations(linear));
        parities.iter_mut().for_each(|parity| parity.variables.sort_unstable());
        parities.sort_unstable();
        parities.dedup();
        let mut has_cost = vec![false; linear.variables];
        let terms = linear.cost.iter().filter(|_| minds_cost).flat_map(|cost| &cost.terms);
        terms.for_each(|term| has_cost[term.lit.var().index()] = true);
        Self::new(entangled(parities, &has_cost), &has_cost)
    }

    /// Pivots are variables without a cost where that can be.
    fn new(parities: Vec<Parity>, has_cost: &[bool]) -> Option<Self> {
        let mut columns: Vec<Var> =
            parities.iter().flat_map(|parity| parity.variables.clone()).collect();
        let rank = |var: &Var| (has_cost[var.index()], std::cmp::Reverse(*var));
        columns.sort_unstable_by_key(rank);
        columns.dedup();
        (parities.len() > 2 && parities.len().pow(2) * columns.len().div_ceil(64) <= MAX_WORK)
            .then_some(())?;
        let mut system = Self { columns, rows: Vec::new(), is_consistent: true };
        for Parity { variables, is_odd } in parities {
            let mut row = ParityRow {
                columns: FixedBitSet::with_capacity(system.columns.len()),
                is_odd,
                pivot: 0,
            };
            let column = |var: &Var| system.columns.binary_search_by_key(&rank(var), rank).ok();
            row.columns.extend(variables.iter().filter_map(column));
            system.add(row);
        }
        Some(system)
    }

    /// Its pivot is the first column that elimination leaves it.
    pub(crate) fn add(&mut self, mut row: ParityRow) {
        for other in &self.rows {
            if row.columns.contains(other.pivot) {
                row.add(other);
            }
        }
        match row.columns.minimum() {
            Some(pivot) => {
                self.rows.push(row);
                self.pivot(self.rows.len() - 1, pivot);
            }
            None => self.is_consistent &= !row.is_odd,
        }
    }

    /// Takes a column of this row out of all others, and returns how many had it.
    pub(crate) fn pivot(&mut self, index: usize, column: usize) -> usize {
        let row = ParityRow { pivot: column, ..std::mem::take(&mut self.rows[index]) };
        let others = self.rows.iter_mut().filter(|other| other.columns.contains(column));
        let count = others.map(|other| other.add(&row)).count();
        self.rows[index] = row;
        count
    }
}

impl ParityRow {
    fn add(&mut self, other: &Self) {
        self.columns.symmetric_difference_with(&other.columns);
        self.is_odd ^= other.is_odd;
    }
}

/// Adds as clauses the exclusive ors that hide in products, and what elimination shows: a
/// contradiction, short exclusive ors, and sets of costs of which one must be paid.
pub(super) fn add_rows(linear: &mut Linear) {
    let Some(system) = ParitySystem::of(linear, true) else { return };
    if !system.is_consistent {
        return linear.rows.add_clause([]);
    }
    let mut costly = vec![None; linear.variables];
    linear
        .cost
        .iter()
        .flat_map(|cost| &cost.terms)
        .for_each(|term| costly[term.lit.var().index()] = Some(term.lit));
    let mut short =
        if linear.variables > linear.own_variables { in_small_rows(linear) } else { Vec::new() };
    let mut room = linear.rows.size();
    for row in &system.rows {
        let variables: Vec<Var> = row.columns.ones().map(|column| system.columns[column]).collect();
        let costs: Option<Vec<Lit>> = variables.iter().map(|var| costly[var.index()]).collect();
        let is_free_odd =
            |lits: &[Lit]| lits.iter().filter(|lit| !lit.is_positive()).count() % 2 == 1;
        if variables.len() <= 2 {
            short.push(Parity { variables, is_odd: row.is_odd });
        } else if let Some(lits) =
            costs.filter(|lits| is_free_odd(lits) != row.is_odd && lits.len() <= room)
        {
            room -= lits.len();
            linear.rows.add_clause(lits);
        }
    }
    for Parity { variables, is_odd } in
        short.iter().filter(|parity| parity.variables.len() <= MAX_AS_CLAUSES)
    {
        for point in
            (0..1u32 << variables.len()).filter(|point| (point.count_ones() % 2 == 1) != *is_odd)
        {
            linear.rows.add_clause(
                (0..).zip(variables).map(|(place, var)| var.lit(point >> place & 1 == 0)),
            );
        }
    }
}

fn in_equations(linear: &Linear) -> Vec<Parity> {
    let is_odd = |number: &Number| number.numerator() % 2 != 0;
    let equations =
        linear.rows.with_equations(0..linear.stated_rows).filter(|&(_, is_equation)| is_equation);
    let parity = |(row, _): (usize, bool)| {
        let (terms, degree) = linear.rows.get(row);
        let lits: Vec<Lit> = terms.filter(|term| is_odd(&term.0)).map(|term| term.1).collect();
        let complemented = lits.iter().filter(|lit| !lit.is_positive()).count();
        // "Exactly one" says far more than its parity does.
        let is_choice = lits.len() > 2
            && lits.len() == linear.rows.lits(row).len()
            && [1, lits.len() - 1].iter().any(|&count| degree == count.into());
        let variables = lits.iter().map(|lit| lit.var()).collect();
        (!is_choice)
            .then(|| Parity { variables, is_odd: is_odd(&degree) ^ (complemented % 2 == 1) })
    };
    equations.filter_map(parity).collect()
}

/// Where the rows over the same few variables allow just the points of one parity.
fn in_small_rows(linear: &Linear) -> Vec<Parity> {
    let (rows, products) = (&linear.rows, &linear.products);
    let is_plain_clause = |&row: &usize| {
        rows.is_clause(row)
            && rows.lits(row).iter().all(|lit| products.factors(lit.var()).is_empty())
    };
    // A parity of clauses has each of its variables in both signs, in clauses of one length.
    let (mut lengths, is_short) =
        (vec![0u16; 2 * linear.variables], |row| rows.lits(row).len() <= MAX_TABULATED);
    for row in (0..linear.stated_rows).filter(|&row| is_short(row)) {
        let seen = if is_plain_clause(&row) { 1 << rows.lits(row).len() } else { u16::MAX };
        rows.lits(row).iter().for_each(|lit| lengths[lit.code()] |= seen);
    }
    let may_count = |&row: &usize| {
        let is_opposed = |&lit: &Lit| lengths[(!lit).code()] >> rows.lits(row).len() & 1 == 1;
        linear.variables > linear.own_variables
            || !rows.is_clause(row)
            || is_short(row) && rows.lits(row).iter().all(is_opposed)
    };
    let mut groups: HashMap<Vec<Var>, Vec<usize>> = HashMap::new();
    for row in (0..linear.stated_rows)
        .filter(|&row| (2..=1 << MAX_TABULATED).contains(&rows.lits(row).len()))
        .filter(may_count)
    {
        let mut support = Vec::new();
        for var in rows.lits(row).iter().map(|lit| lit.var()) {
            match products.factors(var) {
                [] => support.push(var),
                factors => support.extend(factors.iter().map(|factor| factor.var())),
            }
        }
        support.sort_unstable();
        support.dedup();
        if (2..=MAX_TABULATED).contains(&support.len()) {
            groups.entry(support).or_default().push(row);
        }
    }
    let mut values = vec![false; linear.variables];
    let parity = |(variables, group): (Vec<Var>, Vec<usize>)| {
        (group.len() >= 1 << (variables.len() - 1) || !group.iter().all(is_plain_clause))
            .then_some(())?;
        let (mut is_odd, mut allowed) = (None, 0);
        for point in 0..1u32 << variables.len() {
            (0..)
                .zip(&variables)
                .for_each(|(place, var)| values[var.index()] = point >> place & 1 == 1);
            for var in group.iter().flat_map(|&row| rows.lits(row)).map(|lit| lit.var()) {
                if let factors @ [_, ..] = products.factors(var) {
                    values[var.index()] = factors.iter().all(|factor| factor.holds(&values));
                }
            }
            if group.iter().all(|&row| rows.hold_at(row..row + 1, &values)) {
                let own = point.count_ones() % 2 == 1;
                (*is_odd.get_or_insert(own) == own).then_some(())?;
                allowed += 1;
            }
        }
        (allowed == 1 << (variables.len() - 1)).then_some(())?;
        Some((group[0], Parity { variables, is_odd: is_odd? }))
    };
    let mut found: Vec<_> = groups.into_iter().filter_map(parity).collect();
    found.sort_unstable_by_key(|&(row, _)| row);
    found.into_iter().map(|(_, parity)| parity).collect()
}

/// Without those that have a variable of their own, at no cost, by which they can always be met.
fn entangled(parities: Vec<Parity>, has_cost: &[bool]) -> Vec<Parity> {
    // By variable, how many have it, and the exclusive or of their numbers.
    let mut holders = vec![(0, 0); has_cost.len()];
    for (index, parity) in parities.iter().enumerate() {
        parity.variables.iter().for_each(|var| {
            holders[var.index()] = (holders[var.index()].0 + 1, holders[var.index()].1 ^ index)
        });
    }
    let mut is_kept = vec![true; parities.len()];
    let mut waiting: Vec<Var> =
        parities.iter().flat_map(|parity| parity.variables.clone()).collect();
    while let Some(var) = waiting.pop() {
        if let ((1, index), false) = (holders[var.index()], has_cost[var.index()]) {
            is_kept[index] = false;
            for &other in &parities[index].variables {
                holders[other.index()] =
                    (holders[other.index()].0 - 1, holders[other.index()].1 ^ index);
                waiting.push(other);
            }
        }
    }
    parities
        .into_iter()
        .zip(is_kept)
        .filter_map(|(parity, is_kept)| is_kept.then_some(parity))
        .collect()
}

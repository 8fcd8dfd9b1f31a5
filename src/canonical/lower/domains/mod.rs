//! Finite domains for real and unbounded variables. Nothing is rounded: a variable gets finitely many
//! values only by a proof that all feasible points, or else some optimum, have no others. In the second
//! case the variable is *narrowed*, and only an optimum can be asked for.
//!
//! The proofs are about the linear and quadratic rows and objectives, and hold whatever the finite
//! variables are. So any other statement is sound as long as it has no narrowed variable.

mod analysis;
mod bounds;
mod equations;
mod rows;
mod unimodular;

use std::borrow::Cow;

pub(super) use analysis::{Analysis, is_tighter};
use rows::{Extras, column_of};

use super::Endless;
use super::state::Lowering;
use super::value::Taped;
use crate::problem::{
    Fallible, Handle, LOWER, Matrix, Number, Operand, Role, Tape, Term, UPPER, Values, Variable,
    fail, first_few,
};

/// Nobody reads this, as such a model is lowered again, with numeric variables.
pub(super) const NO_PROOF: &str = "a variable has endlessly many values that matter";

/// `None` where there is no matrix, and each variable has its values given.
pub(super) fn analyze<'a>(
    lowering: &mut Lowering<'a>,
    statements: &[Taped<'_>],
    has_matrix: bool,
    endless: Endless,
) -> Fallible<Option<Analysis<'a>>> {
    let (model, tape, done) = (lowering.model, lowering.tape, lowering.declared);
    refuse_narrowed_in(lowering, statements)?;
    let matrix =
        if has_matrix { Cow::Borrowed(&model.matrix) } else { Cow::Owned(Matrix::default()) };
    let is_empty = matrix.columns + matrix.rows.len() + matrix.goals.len() == 0;
    if is_empty && model.variables[done..].iter().all(|one| one.is_finite()) {
        return Ok(None);
    }
    if endless == Endless::Numeric {
        let mut analysis = Analysis::new(matrix, Cow::Borrowed(&model.variables[..]));
        analysis.keeps_endless = true;
        return Ok(Some(analysis));
    }
    // What has its bits already is a finite column like any other.
    let (mut columns, mut extras) = (Cow::Borrowed(&model.variables[..]), Extras::new());
    let column_like = |leaf: &Handle| {
        let domain = lowering.flat.domain_of_greatest(&[lowering.sum_of(leaf)?.bits]);
        Fallible::Ok(Variable::new(Values::finite(domain), 0, None))
    };
    for index in 0..done {
        columns.to_mut()[index] = column_like(&Handle::Variable(index as u32))?;
    }
    let mut in_order = Vec::new();
    for leaf in tape.leaves().chain(statements.iter().map(|one| &one.0.expr.0)) {
        if let Handle::Base(unknown) = *leaf
            && extras.try_insert(unknown, columns.len()).is_ok()
        {
            in_order.push(unknown);
            columns.to_mut().push(column_like(leaf)?);
        }
    }
    let start =
        || Analysis { extras: in_order.clone(), ..Analysis::new(matrix.clone(), columns.clone()) };
    let mut analysis = start();
    if (0..analysis.steps.len())
        .all(|one| analysis.steps[one].is_some() && analysis.is_bounded(one))
    {
        return Ok(Some(analysis));
    }
    // A file keeps the domains that it was read with, unless what was added needs others.
    let is_enough =
        !is_empty && !statements.is_empty() && analysis.prove(tape, statements, &extras).is_ok();
    if !is_enough {
        analysis = if statements.is_empty() { analysis } else { start() };
        let others = analysis.add_statements(tape, statements, &extras);
        analysis.prove(tape, &others, &extras)?;
    }
    let has_lost = analysis.has_lost();
    let narrowed = (0..has_lost.len()).filter(|&column| analysis.is_narrowed[column]);
    let names: Vec<_> = narrowed.map(|column| model.name(column)).collect();
    lowering.origin.narrowing = (!names.is_empty()).then(|| {
        let names = first_few(names.into_iter());
        format!("of the endless values of {names}, only finitely many are kept; it is proved that this loses no optimum")
    });
    let columns = (0..has_lost.len()).filter(|&column| has_lost[column]);
    lowering.flat.add_narrowed(columns.map(|column| model.name(column).to_owned()));
    analysis.widen_narrowed_bits();
    Ok(Some(analysis))
}

/// A variable that was narrowed before the base was changed in bits cannot be widened again.
fn refuse_narrowed_in(lowering: &Lowering<'_>, statements: &[Taped<'_>]) -> Fallible<()> {
    let Lowering { model, flat, tape, declared, .. } = lowering;
    let narrowed = |leaf: &Handle| match *leaf {
        Handle::Variable(index) if (index as usize) < *declared => {
            Some(model.name(index as usize)).filter(|name| flat.is_narrowed(name))
        }
        _ => None,
    };
    match (!flat.narrowed.is_empty()).then(|| first_in(tape, statements, narrowed)).flatten() {
        Some((offset, name)) => fail(
            offset,
            format!(
                "`{name}` is continuous or unbounded, and its bits were fixed when the problem was changed in \
             terms of bits; make that change last"
            ),
        ),
        None => Ok(()),
    }
}

/// The byte of the first constraint or objective that has a variable which `find` takes, and what it gave.
fn first_in<T: Copy>(
    tape: &Tape,
    statements: &[Taped<'_>],
    find: impl Fn(&Handle) -> Option<T>,
) -> Option<(usize, T)> {
    let of = |operand: Operand<'_>, found: &[Option<T>]| match operand {
        Operand::Leaf(leaf) => find(leaf),
        Operand::Step(step) => found[step],
    };
    let mut found = Vec::with_capacity(tape.len());
    for step in 0..tape.len() {
        found.push(tape.operands(step).find_map(|operand| of(operand, &found)));
    }
    let mut binding =
        statements.iter().filter(|one| !matches!(one.0.role, Role::Definition | Role::Shown(_)));
    binding.find_map(|&(one, step)| {
        Some((one.offset as usize, of(Operand::of(&one.expr, step), &found)?))
    })
}

impl Analysis<'_> {
    /// Gives each column finitely many values. `others` are the statements that the matrix lacks.
    fn prove(&mut self, tape: &Tape, others: &[Taped<'_>], extras: &Extras) -> Fallible<()> {
        self.index_columns();
        self.fold_objective_variables();
        self.derive_bounds();
        self.follow_equations();
        self.find_steps_of_vertices();
        self.bound_for_optimum();
        self.bound_vertices();
        self.judge()?;
        let has_lost = self.has_lost();
        let lost = |leaf: &Handle| column_of(leaf, extras).filter(|&column| has_lost[column]);
        first_in(tape, others, lost).map_or(Ok(()), |(offset, _)| fail(offset, NO_PROOF))
    }

    /// Fails if a column is left continuous or unbounded.
    fn judge(&self) -> Fallible<()> {
        let is_finite = |column: usize| {
            self.steps[column].is_some() && (self.is_defined[column] || self.is_bounded(column))
        };
        if (0..self.steps.len()).all(is_finite) { Ok(()) } else { fail(0, NO_PROOF) }
    }

    /// By column, whether it has lost feasible values, or rests on one that has.
    fn has_lost(&self) -> Vec<bool> {
        let mut has_lost = self.is_narrowed.clone();
        for &(column, row) in &self.definitions {
            let mut others = self.matrix.terms_of(row).iter().flat_map(Term::columns);
            has_lost[column] |= others.any(|other| has_lost[other]);
        }
        has_lost
    }

    fn widen_narrowed_bits(&mut self) {
        // An integer that is left just 0 or just 1 would be a bit with a row to fix it. A feasible
        // point could then break that row, and be called infeasible.
        let bit = [Some(Number::ZERO), Some(Number::ONE)];
        for (column, bounds) in self.bounds.iter_mut().enumerate() {
            let is_bit =
                self.columns[column].is_integer && bounds.iter().all(|end| bit.contains(end));
            for side in [LOWER, UPPER] {
                if is_bit && self.is_narrowed[column] && self.declared[column][side].is_none() {
                    bounds[side] = bit[side].clone();
                }
            }
        }
    }
}

//! Lowering: from what the user said to 0–1 variables and polynomial rows, with the way back.
//!
//! | pass | does |
//! |---|---|
//! | `domains` | proves finite domains for real and unbounded variables, or else leaves them numeric |
//! | `encodings` | chooses each integer's bits by how it is used |
//! | `variables`, `matrix` | makes the bits, and writes the rows of an LP or MPS file in them |
//! | `statements`, `nodes` | walks the graph, and hands each node to one of the next |
//! | `arithmetic`, `product` | multiplies out, or keeps a long product as its factors |
//! | `spine`, `shapes`, `division` | keeps the shape of products and powers of sums; makes a product of `div` and `mod` by a variable |
//! | `cases`, `tabulation` | writes a function of few values as its table |
//! | `conditions`, `logic` | turns comparisons into formulas, and formulas into rows |
//! | `functions`, `auxiliaries` | gives `max`, `div`, `mod` and `if` variables of their own, with big-M rows |
//! | `numeric` | does all that for sums that have a numeric variable |
//! | `hazards` | refuses a model that may divide by 0, or look past the end of a list |
//!
//! Each auxiliary variable has one value at each point of the others, so counts stay right. The first
//! version of Python's pickles names variables by the indices of their bits, so keep a model's bits as they are.

mod arithmetic;
mod auxiliaries;
mod cases;
mod conditions;
mod division;
mod domains;
mod encodings;
mod formula;
mod functions;
mod hazards;
mod logic;
mod matrix;
mod nodes;
mod numeric;
mod product;
mod shapes;
mod spine;
mod state;
mod statements;
mod tabulation;
mod value;
mod variables;

use std::sync::Arc;

pub(crate) use encodings::choose_encodings;
use state::Lowering;

use crate::problem::{BuildError, Fallible, Flat, Handle, Model, Origin, Tape, fail};

/// What becomes of the continuous variables, and of the integers that lack a bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Endless {
    /// Each gets finitely many values by a proof, or else lowering fails.
    Narrowed,
    Numeric,
}

/// `base`, followed by the part of the model that it does not have yet. All is in bits if that can be.
/// Where more constraints may come, it `is_open`, and no variable loses a value.
pub(super) fn lower(model: &Arc<Model>, base: &Flat, is_open: bool) -> Fallible<Flat> {
    let in_bits =
        (!base.has_numerics()).then(|| lower_with(model, base.clone(), Endless::Narrowed));
    match in_bits {
        Some(Ok(flat)) if is_open && flat.narrowed.len() > base.narrowed.len() => {
            lower_with(model, base.clone(), Endless::Numeric)
        }
        Some(done) if done.is_ok() || model.variables.iter().all(|one| !one.is_endless()) => done,
        // A fault that the bits have shown is the model's own, and says more than what is not linear.
        Some(Err(fault)) if fault.message != domains::NO_PROOF => {
            lower_with(model, base.clone(), Endless::Numeric).map_err(|_| fault)
        }
        _ => lower_with(model, base.clone(), Endless::Numeric),
    }
}

pub(super) fn lower_with(model: &Arc<Model>, mut base: Flat, endless: Endless) -> Fallible<Flat> {
    let has_matrix = base.origin.is_none();
    let mut origin = base.origin.take().map(Arc::unwrap_or_clone).unwrap_or_default();
    let (fixed_bits, done) = (base.variables().len(), origin.statements.len());
    let first_row = base.constraints().len();
    let mut tape = Tape::default();
    let statements: Vec<_> =
        model.statements[done..].iter().map(|one| (one, tape.push(&one.expr))).collect();
    let is_foreign = |leaf: &Handle| match *leaf {
        Handle::Variable(index) => index as usize >= model.variables.len(),
        Handle::Base(unknown) => !base.has(unknown),
        _ => false,
    };
    if tape.leaves().chain(statements.iter().map(|one| &one.0.expr.0)).any(is_foreign) {
        return fail(0, BuildError::ForeignVariable.to_string());
    }

    let mut lowering = Lowering::new(model, base, &tape, &statements, &mut origin);
    lowering.usages = encodings::usages(model, &tape, &statements);
    if let Some(analysis) = domains::analyze(&mut lowering, &statements, has_matrix, endless)? {
        matrix::write(analysis, &mut lowering)?;
    }
    statements.iter().try_for_each(|&(statement, step)| lowering.statement(statement, step))?;
    let (mut flat, images) = lowering.finish()?;

    // The check of an answer covers the earlier statements too.
    for (statement, (step, _)) in model.statements.iter().zip(&mut origin.statements).take(done) {
        *step = tape.push(&statement.expr);
    }
    origin.rows.push(first_row..flat.constraints().len());
    flat.origin = Some(Arc::new(Origin { model: model.clone(), images, tape, ..origin }));
    flat.move_defined_variables_last(fixed_bits);
    Ok(flat)
}

//! Presolve: makes a problem smaller and tighter before it is searched.
//!
//! Every solution of the result gives one of the problem, at the same cost. The converse does not
//! hold, for *dual reductions* keep only some best solution, so nothing here may be used to list
//! or count solutions. They do keep one for each setting of the *frozen* variables. A proof takes
//! only what is implied, which leaves out `columns`, `components` and `elimination`.

mod cliques;
mod columns;
mod components;
mod elimination;
mod model;
mod postsolve;
mod probing;
mod rows;
mod substitution;

pub(crate) use components::SolveComponent;
use model::PresolveModel;
pub(crate) use postsolve::{Image, Postsolve, Step};
use substitution::Substitution;

use super::kernel::end::End;
use super::kernel::integer::{Int, with_width};
use super::kernel::proof::SharedWriter;
use crate::canonical::Linear;
use crate::engine::Budget;
use crate::problem::{Lit, Var};
use crate::technique::{Technique, Techniques};

const MAX_ROUNDS: usize = 12;
/// What presolve's copies of a problem take.
const BYTES_PER_TERM: usize = 50;
const BYTES_PER_ROW_OR_VARIABLE: usize = 120;

pub(crate) fn fits(linear: &Linear, budget: &Budget) -> bool {
    let others = linear.rows.len() + linear.variables;
    budget.has_room(BYTES_PER_TERM * linear.rows.size() + BYTES_PER_ROW_OR_VARIABLE * others)
}

pub(crate) struct Presolver<'a> {
    /// Bounded variable elimination takes itself out once it has been applied.
    pub(crate) techniques: &'a mut Techniques,
    pub(crate) proof: Option<&'a SharedWriter>,
    /// Without it, independent parts stay in the problem. It knows nothing of frozen variables.
    pub(crate) solve_component: Option<SolveComponent<'a>>,
    pub(crate) budget: &'a Budget,
    pub(crate) ticks: &'a mut u64,
    /// Gets the steps that are taken.
    pub(crate) postsolve: &'a mut Postsolve,
}

impl Presolver<'_> {
    /// Simplifies the problem in which `given` are true. [`End::Proved`] says that it has no solution.
    pub(crate) fn run(
        mut self,
        linear: &Linear,
        given: &[Lit],
        frozen: &[Var],
    ) -> Result<Linear, End> {
        let depth = self.postsolve.depth();
        let reduced = self.reduce(linear, given, frozen)?;
        let renamed = |&var: &Var| match self.postsolve.image(depth, var.into()) {
            Some(Image::Literal(lit)) => Some(lit.var()),
            _ => None,
        };
        let frozen: Vec<Var> = frozen.iter().filter_map(renamed).collect();
        let is_due = self.techniques.has(Technique::Resolution);
        let Some((rest, step)) =
            is_due.then(|| elimination::eliminate(&reduced, &frozen, self.ticks)).flatten()
        else {
            return Ok(reduced);
        };
        *self.techniques = self.techniques.without(&[Technique::Resolution]);
        self.postsolve.push(step);
        self.reduce(&rest, &[], &frozen)
    }

    /// Fixes and substitutes variables, and drops and tightens rows.
    fn reduce(&mut self, linear: &Linear, given: &[Lit], frozen: &[Var]) -> Result<Linear, End> {
        let (reduced, step) = with_width!(linear, C => {
            let mut model = PresolveModel::<C>::new(linear, frozen, self.proof);
            let simplified = self.simplify(&mut model, linear, given);
            *self.ticks += model.ticks;
            simplified.map(|()| Substitution::of(model, linear))
        })?;
        self.postsolve.push(step);
        Ok(reduced)
    }

    fn simplify<C: Int>(
        &self,
        model: &mut PresolveModel<C>,
        linear: &Linear,
        given: &[Lit],
    ) -> Result<(), End> {
        let Self { techniques, proof, budget, .. } = self;
        let has = |technique| techniques.has(technique) && techniques.has(Technique::Presolve);
        for &lit in given {
            model.fix(lit, proof.map(|proof| proof.lock().unit(lit)).unwrap_or_default())?;
        }
        model.load_rows(linear)?;
        let mut probing_pays = has(Technique::Probing);
        for _ in 0..MAX_ROUNDS {
            budget.check()?;
            let before = model.changes;
            if has(Technique::Dominance) {
                rows::drop_dominated(model)?;
                model.rewrite()?;
                if proof.is_none() {
                    columns::fix_dominated(model)?;
                    model.rewrite()?;
                }
            }
            budget.check()?;
            if probing_pays {
                let before = model.changes;
                probing::probe(model, budget)?;
                probing_pays = 200 * (model.changes - before) > model.rows.len();
                model.rewrite()?;
            }
            if 100 * (model.changes - before) <= model.rows.len() {
                break;
            }
        }
        if has(Technique::Cliques) {
            cliques::merge_binary_clauses(model);
        }
        if let Some(solve) = self.solve_component.filter(|_| has(Technique::Components)) {
            components::solve_small_ones(model, *self.ticks, solve)?;
        }
        Ok(model.rewrite()?)
    }
}

//! What is left of a problem once literals are fixed. It is made in one pass, so that the engine then
//! works on something as small as the neighbourhood.

use dashu_int::IBig;

use crate::canonical::{Image, Linear, Rows, Weighted};
use crate::lazy::kernel::propagator::{self, Propagator};
use crate::lazy::kernel::reason::Reason;
use crate::lazy::kernel::trail::Trail;
use crate::lazy::techniques::context::Gates;
use crate::problem::{Lit, Number, Var};

pub(super) struct Subproblem {
    pub(super) linear: Linear,
    /// For each of its variables, the one in the whole problem.
    open: Vec<Var>,
    /// Of the whole problem, with the fixed variables at their values.
    values: Vec<bool>,
}

impl Subproblem {
    pub(super) fn restore(&self, values: &[bool]) -> Vec<bool> {
        let mut whole = self.values.clone();
        self.open.iter().zip(values).for_each(|(var, &value)| whole[var.index()] = value);
        whole
    }

    pub(super) fn project(&self, values: &[bool]) -> Vec<bool> {
        self.open.iter().map(|var| values[var.index()]).collect()
    }
}

pub(super) struct Fixer<'a> {
    linear: &'a Linear,
    store: Box<dyn Propagator>,
    trail: Trail,
    pub(super) ticks: u64,
}

impl<'a> Fixer<'a> {
    /// `None` if propagation refutes the rows.
    pub(super) fn new(linear: &'a Linear) -> Option<Self> {
        let (mut store, mut trail) = propagator::load(linear).ok()?;
        let mut ticks = 15 * linear.rows.size() as u64;
        store.propagate(&mut trail, &mut ticks).then_some(Self { linear, store, trail, ticks })
    }

    /// Makes `units` true, and then one of `lits` after another, until at most `size` of the variables
    /// that are no gates are open. It passes over a literal that propagation refutes, or that would leave next to nothing.
    pub(super) fn fix(
        &mut self,
        units: &[Lit],
        lits: &[Lit],
        size: usize,
        gates: &Gates,
    ) -> Subproblem {
        let Self { store, trail, ticks, .. } = self;
        let inputs = |lits: &[Lit]| lits.iter().filter(|lit| !gates.is_gate(lit.var())).count();
        let mut open = gates.nodes - gates.outputs.len() - inputs(trail.lits());
        // Passing over a literal may undo a long propagation, so there is a limit to that.
        let limit = *ticks + 20 * (self.linear.rows.size() + self.linear.variables) as u64;
        for (place, &lit) in units.iter().chain(lits).enumerate() {
            if open <= size && place >= units.len() || *ticks > limit {
                break;
            }
            if trail.is_open(lit) {
                let before = trail.lits().len();
                trail.open_level();
                trail.assign(lit, Reason::None);
                let holds = store.propagate(trail, ticks);
                let left = open - inputs(&trail.lits()[before..]);
                *ticks += 6 * (trail.lits().len() - before) as u64;
                if holds && (8 * left >= size || place < units.len()) {
                    open = left;
                } else {
                    store.undo_to(trail.level() - 1, trail);
                }
            }
        }
        let subproblem = self.rest();
        self.store.undo_to(0, &mut self.trail);
        subproblem
    }

    fn rest(&mut self) -> Subproblem {
        let Self { linear, ref trail, .. } = *self;
        let variables = || (0..linear.variables).map(Var::new);
        let open: Vec<Var> = variables().filter(|&var| trail.is_open(var.into())).collect();
        let mut renamed = vec![Var::new(0); linear.variables];
        open.iter().enumerate().for_each(|(new, old)| renamed[old.index()] = Var::new(new));
        let rename = |lit: Lit| renamed[lit.var().index()].lit(lit.is_positive());
        let mut rows = Rows::default();
        for row in 0..linear.rows.len() {
            if linear.rows.lits(row).iter().any(|&lit| trail.is_open(lit)) {
                let missing = linear.rows.missing(row, |lit| trail.is_true(lit));
                if missing > Number::ZERO {
                    let terms = linear.rows.get(row).0.filter(|&(_, lit)| trail.is_open(lit));
                    rows.push(
                        terms.map(|(weight, lit)| (weight.numerator(), rename(lit))),
                        missing.numerator(),
                    );
                }
            }
        }
        let cost = linear.cost.as_ref().map(|cost| {
            let (mut paid, mut terms) = (IBig::ZERO, Vec::new());
            for Weighted { weight, lit } in &cost.terms {
                if trail.is_open(*lit) {
                    terms.push(Weighted { weight: weight.clone(), lit: rename(*lit) });
                } else if trail.is_true(*lit) {
                    paid += weight;
                }
            }
            cost.part(paid, terms)
        });
        self.ticks += (linear.rows.size() + 3 * linear.variables + 10 * rows.size()) as u64;
        let values = variables().map(|var| trail.is_true(var.into())).collect();
        let image = |var: Var| match trail.is_open(var.into()) {
            true => Image::Literal(rename(var.into())),
            false => Image::Constant(trail.is_true(var.into())),
        };
        let mut rest = Linear::plain(open.len(), rows, cost);
        rest.separation = linear.separation.as_ref().map(|whole| whole.through(image));
        Subproblem { linear: rest, open, values }
    }
}

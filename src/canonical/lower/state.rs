//! What all passes share.

use hashbrown::HashMap;

use super::encodings::Usage;
use super::spine::Shapes;
use super::value::{Hazard, Slot, Taped};
use crate::problem::{
    Expansion, Failure, Fallible, Flat, Image, Integer, Meter, Model, Origin, Place, Role, Slots,
    Tape, fail,
};

pub(super) struct Lowering<'a> {
    pub(super) model: &'a Model,
    pub(super) tape: &'a Tape,
    pub(super) flat: Flat,
    pub(super) origin: &'a mut Origin,
    /// By variable. Those before `declared` have one.
    pub(super) images: Vec<Option<Image>>,
    pub(super) declared: usize,
    pub(super) usages: Vec<Usage>,
    pub(super) slots: Slots<Slot>,
    pub(super) shapes: Shapes,
    /// The terms in the slots.
    pub(super) held: usize,
    /// Of the statement that is being lowered, for its rows.
    pub(super) place: Place<'a>,
    /// Its step, if it is a hard condition.
    pub(super) required: Option<u32>,
    /// Of the node that is being lowered, for messages: its byte, and how they end.
    pub(super) site: (u32, &'a str),
    /// Among the operands of that node so far: the deepest formula, the longest chain of sums, and the hazards.
    pub(super) formula_depth: u32,
    pub(super) sum_depth: u32,
    pub(super) hazards: Vec<Hazard>,
    /// The one-hot integers that stand for sums.
    pub(super) aliases: HashMap<Expansion, Integer>,
    pub(super) meter: Meter,
    /// Why the statement cannot be lowered, where that has shown in a function that cannot fail.
    pub(super) refusal: Option<Box<Failure>>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(
        model: &'a Model,
        flat: Flat,
        tape: &'a Tape,
        statements: &[Taped<'_>],
        origin: &'a mut Origin,
    ) -> Self {
        let mut images: Vec<_> = origin.images.drain(..).map(Some).collect();
        let declared = images.len();
        images.resize(model.variables.len(), None);
        let used = statements.iter().filter(|one| !matches!(one.0.role, Role::Definition));
        Self {
            model,
            tape,
            flat,
            origin,
            images,
            declared,
            usages: Vec::new(),
            slots: Slots::new(tape, used.filter_map(|one| one.1)),
            shapes: Shapes::new(tape, statements),
            held: 0,
            place: Place::default(),
            required: None,
            site: (0, ""),
            formula_depth: 0,
            sum_depth: 0,
            hazards: Vec::new(),
            aliases: HashMap::new(),
            meter: Meter::default(),
            refusal: None,
        }
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Fallible<()> {
        self.meter.held = self.held + self.flat.terms();
        self.meter.spend(steps).or_else(|message| self.fail(message))
    }

    #[cold]
    pub(super) fn fail<T>(&self, message: impl Into<String>) -> Fallible<T> {
        fail(self.site.0 as usize, message.into() + self.site.1)
    }
}

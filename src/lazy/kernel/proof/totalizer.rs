//! The rows of a totalizer, from the definitions of its outputs (after Gocht, Martins, Nordström and
//! Oertel 2022).
//!
//! With `S` the sum of `n` literals of which `m` are known to be true, output `k` is defined as
//! `S >= m + k`. Each row then follows from the one before it, by one addition and one division.

use super::{Derivation, Id, Log};
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

pub(crate) struct TotalizerProof {
    /// `S >= m + Σ outputs`.
    pub(crate) at_least: Id,
    /// For each output, that the sum forces it.
    forcing: Vec<Id>,
}

impl TotalizerProof {
    pub(crate) fn new(core: Id) -> Self {
        Self { at_least: core, forcing: Vec::new() }
    }

    /// Defines the next output. Returns the derivations that it implies the previous one, that the
    /// outputs count all of the sum, and that they count no more.
    pub(crate) fn extend(
        &mut self,
        (lits, least): (&[Lit], usize),
        output: Lit,
        log: &mut Log,
        trail: &Trail,
    ) -> [Derivation; 3] {
        let reached = (least + self.forcing.len() + 1) as i64;
        let missing = lits.len() as i64 - reached + 1;
        let implied = define(log, !output, reached, lits.iter().copied());
        let forcing = define(log, output, missing, lits.iter().map(|&lit| !lit));

        let mut order = Derivation::of(implied);
        if let Some(&previous) = self.forcing.last() {
            order.add_cited(previous, &1i64);
            order.saturate();
            order.divide(&2i64);
        }
        let mut at_most = Derivation::of(forcing);
        for (&earlier, missing) in self.forcing.iter().rev().zip(missing + 1..) {
            add_and_round(&mut at_most, earlier, missing);
        }
        let mut at_least = Derivation::of(self.at_least);
        add_and_round(&mut at_least, implied, reached);
        self.at_least = log.derive(&at_least, trail);
        self.forcing.push(forcing);
        [order, at_most, Derivation::of(self.at_least)]
    }
}

/// Introduces `degree · switch + Σ lits >= degree`, which making `switch` true always satisfies.
fn define(log: &mut Log, switch: Lit, degree: i64, lits: impl Iterator<Item = Lit>) -> Id {
    let terms = lits.map(|lit| (1, lit)).chain([(degree, switch)]);
    let mut writer = log.writer.lock();
    writer.word("red").inequality(terms, &degree, log.search).word(":");
    writer.lit(switch.var().into(), log.search).word(if switch.is_positive() { "1" } else { "0" });
    writer.end_constraint()
}

fn add_and_round(row: &mut Derivation, definition: Id, degree: i64) {
    row.multiply(&(degree - 1));
    row.add_cited(definition, &1i64);
    row.divide(&degree);
}

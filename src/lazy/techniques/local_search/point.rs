//! A point that moves by flips, and knows at all times what each flip would gain.
//!
//! A row's *violation* is by how much it falls short of its degree, and each row has a *penalty* for
//! a unit of that. A variable's *score* is by how much its flip would lower the sum of all penalised
//! violations, and its *saving* by how much it would lower the cost. Both are cached: a flip brings
//! up to date only the variables that share a row with it, and only where that row is nearly tight.
//!
//! A gate is never flipped by choice. It lends its score and its saving to its *critical* inputs,
//! those whose flip would flip it. That is exact unless one flip changes two terms of a row.

use fastrand::Rng;

use super::terrain::{Kind, Terrain};
use crate::problem::{Lit, Var};

const NOT_VIOLATED: u32 = u32::MAX;
/// Smaller gains are rounding errors.
pub(super) const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Copy)]
struct RowState {
    /// The weight of the true literals less the degree.
    slack: i64,
    penalty: f64,
    heaviest: i32,
    /// The exclusive or of the true variables of a clause, or of the false ones of another row.
    /// Where there is only one such variable, this names it without a search.
    witness: u32,
    /// In the list of violated rows.
    place: u32,
    kind: Kind,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub(super) score: f64,
    pub(super) saving: f64,
    /// The number of flips before its last one. It wraps around.
    flipped: u32,
    /// Of a gate: how many inputs are false, and the exclusive or of their variables.
    false_inputs: u32,
    witness: u32,
    is_gate: bool,
    pub(super) is_listed: [bool; 2],
}

/// The lists of candidates. Each holds all variables that it is for, and some that were so once.
#[derive(Clone, Copy)]
pub(super) enum List {
    /// Those whose [`Point::gain`] is positive.
    Improving,
    /// Those whose saving is positive.
    Saving,
}

pub(super) struct Point<'a> {
    pub(super) terrain: &'a Terrain<'a>,
    pub(super) values: Vec<bool>,
    pub(super) nodes: Vec<Node>,
    rows: Vec<RowState>,
    pub(super) violated: Vec<u32>,
    /// By node, the rise of the cost when it turns true.
    costs: Vec<f64>,
    pub(super) cost: f64,
    /// The penalty that a unit of cost is worth.
    pub(super) price: f64,
    pub(super) lists: [Vec<Var>; 2],
    /// The sum of all rises of penalties, each in its row's units.
    pub(super) added_penalty: f64,
    /// The flips since the last call of [`Self::save`], unless they are too many to be worth keeping.
    journal: Option<Vec<Var>>,
    /// The true score of the last flip.
    last_score: f64,
    pub(super) flips: u64,
    pub(super) ticks: u64,
    pub(super) rng: Rng,
}

/// What the flip of a literal of this weight does to the violation of a row with this slack.
#[inline]
fn relief(weight: i64, slack: i64, is_true: bool) -> i64 {
    if is_true { -(weight - slack).max(0).min(weight) } else { (-slack).max(0).min(weight) }
}

impl<'a> Point<'a> {
    /// Starts at `guide` if that is not empty, and otherwise where the cost is lowest.
    pub(super) fn new(terrain: &'a Terrain<'a>, guide: &[bool], seed: u64) -> Self {
        let nodes = terrain.gates.nodes;
        let (mut costs, mut values, mut cost) = (vec![0.0; nodes], vec![false; nodes], 0.0);
        let terms = || terrain.linear.cost.iter().flat_map(|cost| &cost.terms);
        for term in terms() {
            let (index, weight) = (term.lit.var().index(), terrain.scaled(&term.weight));
            costs[index] = if term.lit.is_positive() { weight } else { -weight };
            values[index] = !term.lit.is_positive();
        }
        values[..guide.len()].copy_from_slice(guide);
        for output in &terrain.gates.outputs {
            let holds = terrain.gates.inputs(output.var()).iter().all(|lit| lit.holds(&values));
            values[output.var().index()] = holds == output.is_positive();
        }
        let paid = terms().filter(|term| term.lit.holds(&values));
        paid.for_each(|term| cost += costs[term.lit.var().index()].abs());
        let row = |index: usize| {
            let (shape, mut terms) = (&terrain.shapes[index], terrain.terms(index).peekable());
            let heaviest = terms.peek().map_or(1, |term| term.1 as i32);
            let (mut slack, mut witness, kind) = (-shape.degree, 0, shape.kind);
            for (lit, weight) in terms {
                slack += weight * i64::from(lit.holds(&values));
                if lit.holds(&values) == (kind == Kind::Clause) {
                    witness ^= lit.var().index() as u32;
                }
            }
            let slack = if shape.degree > 0 { slack } else { heaviest.into() };
            RowState {
                slack,
                penalty: shape.unit.into(),
                heaviest,
                witness,
                place: NOT_VIOLATED,
                kind,
            }
        };
        let rows: Vec<_> = (0..terrain.shapes.len()).map(row).collect();
        let mut point = Self {
            terrain,
            values,
            nodes: vec![Node::default(); nodes],
            rows,
            violated: Vec::new(),
            costs,
            cost,
            price: 1.0 / terrain.mean_cost,
            lists: Default::default(),
            added_penalty: 0.0,
            journal: None,
            last_score: 0.0,
            flips: 0,
            ticks: 4 * terrain.size(),
            rng: Rng::with_seed(seed),
        };
        for gate in terrain.gates.outputs.iter().map(|output| output.var()) {
            let node = &mut point.nodes[gate.index()];
            node.is_gate = true;
            for input in terrain.gates.inputs(gate).iter().filter(|lit| !lit.holds(&point.values)) {
                node.false_inputs += 1;
                node.witness ^= input.var().index() as u32;
            }
        }
        for row in 0..point.rows.len() {
            if point.rows[row].slack < 0 {
                point.note_violated(row);
            }
        }
        point.fade(1.0);
        point
    }

    /// Keeps this part of what the penalties have risen by, and computes all scores anew.
    pub(super) fn fade(&mut self, part: f64) {
        let terrain = self.terrain;
        self.added_penalty *= part;
        self.price = (self.price * part).max(self.price.min(1.0 / terrain.mean_cost));
        self.lists.iter_mut().for_each(Vec::clear);
        for ((node, &cost), &value) in self.nodes.iter_mut().zip(&self.costs).zip(&self.values) {
            (node.score, node.saving) = (0.0, if value { cost } else { -cost });
            node.is_listed = [false; 2];
        }
        for (index, row) in self.rows.iter_mut().enumerate() {
            let unit = f64::from(terrain.shapes[index].unit);
            row.penalty = unit * (1.0 + (part * (row.penalty / unit - 1.0)).round());
            for (lit, weight) in terrain.terms(index).take_while(|term| term.1 > row.slack) {
                let relief = relief(weight, row.slack, lit.holds(&self.values));
                self.nodes[lit.var().index()].score += row.penalty * relief as f64;
            }
        }
        for gate in terrain.gates.outputs.iter().rev().map(|output| output.var()) {
            let Node { score, saving, false_inputs, witness, .. } = self.nodes[gate.index()];
            let mut lend = |input: usize| {
                self.nodes[input].score += score;
                self.nodes[input].saving += saving;
            };
            match false_inputs {
                0 => terrain.gates.inputs(gate).iter().for_each(|lit| lend(lit.var().index())),
                1 => lend(witness as usize),
                _ => {}
            }
        }
        terrain.free.iter().for_each(|&var| self.add(var.index(), 0.0, 0.0));
        self.ticks += 3 * terrain.size();
    }

    /// By how much a flip would lower the penalised violations and the priced cost together.
    #[inline]
    pub(super) fn gain(&self, var: Var) -> f64 {
        let node = &self.nodes[var.index()];
        node.score + self.price * node.saving
    }

    /// The flips since its last one.
    #[inline]
    pub(super) fn age(&self, var: Var) -> u32 {
        match self.nodes[var.index()].flipped {
            0 => u32::MAX,
            flipped => (self.flips as u32).wrapping_sub(flipped),
        }
    }

    pub(super) fn set_price(&mut self, price: f64) {
        self.price = price;
        let mut saving = std::mem::take(&mut self.lists[List::Saving as usize]);
        self.ticks += 2 * saving.len() as u64;
        saving.retain(|var| {
            self.add(var.index(), 0.0, 0.0);
            let node = &mut self.nodes[var.index()];
            node.is_listed[List::Saving as usize] = node.saving > 0.0;
            node.saving > 0.0
        });
        self.lists[List::Saving as usize] = saving;
    }

    /// Raises the penalty of each violated row by its unit.
    pub(super) fn penalise_violated(&mut self) {
        let terrain = self.terrain;
        self.added_penalty += self.violated.len() as f64;
        for place in 0..self.violated.len() {
            let row = self.violated[place] as usize;
            let (unit, slack) = (f64::from(terrain.shapes[row].unit), self.rows[row].slack);
            self.rows[row].penalty += unit;
            self.ticks += 6 + terrain.linear.rows.lits(row).len() as u64;
            for (lit, weight) in terrain.terms(row) {
                let relief = relief(weight, slack, lit.holds(&self.values));
                self.add(lit.var().index(), unit * relief as f64, 0.0);
            }
        }
    }

    /// A variable whose flip makes a false literal true, or brings that nearer.
    #[inline]
    pub(super) fn way_to(&mut self, lit: Lit) -> Var {
        let mut var = lit.var();
        while let Node { is_gate: true, false_inputs, witness, .. } = self.nodes[var.index()] {
            let inputs = self.terrain.gates.inputs(var);
            let (before, after) = inputs.split_at(self.rng.usize(..inputs.len()));
            self.ticks += 4;
            var = match false_inputs {
                0 => after[0].var(),
                1 => Var::new(witness as usize),
                _ => after
                    .iter()
                    .chain(before)
                    .find(|lit| !lit.holds(&self.values))
                    .expect("counted")
                    .var(),
            };
        }
        var
    }

    pub(super) fn move_to(&mut self, guide: &[bool]) {
        for &var in self.terrain.free.iter().filter(|_| !guide.is_empty()) {
            if self.values[var.index()] != guide[var.index()] {
                self.flip(var);
            }
        }
        self.ticks += self.terrain.free.len() as u64 / 2;
    }

    /// Makes `copy`, which holds the values at the last call, hold those of now.
    pub(super) fn save(&mut self, copy: &mut Vec<bool>) {
        match &mut self.journal {
            Some(journal) => journal.drain(..).for_each(|node| copy[node.index()] ^= true),
            None => {
                copy.clone_from(&self.values);
                self.ticks += copy.len() as u64 / 16;
                self.journal = Some(Vec::new());
            }
        }
    }

    /// Makes a flip that promises a gain. Where gates in one row have made that promise false, it takes the
    /// flip back, and lowers the variable's score by the error.
    pub(super) fn try_flip(&mut self, var: Var) {
        let (promised, before) = (self.gain(var), self.cost);
        self.flip(var);
        let gained = self.last_score + self.price * (before - self.cost);
        if gained <= NEGLIGIBLE && !self.terrain.readers.get(var.index()).is_empty() {
            self.toggle(var);
            self.nodes[var.index()].score += gained - promised;
        }
    }

    /// `var` is no gate.
    pub(super) fn flip(&mut self, var: Var) {
        (self.flips, self.last_score) = (self.flips + 1, 0.0);
        self.nodes[var.index()].flipped = self.flips as u32;
        self.toggle(var);
    }

    fn toggle(&mut self, var: Var) {
        let (terrain, index) = (self.terrain, var.index());
        let value = !self.values[index];
        self.values[index] = value;
        self.journal.take_if(|journal| 16 * journal.len() > self.values.len());
        self.journal.iter_mut().for_each(|journal| journal.push(var));
        let (column, mut own_score) = (terrain.columns.get(index), 0.0);
        self.ticks += 12 + 3 * column.len() as u64;
        for &(row, rise) in column {
            own_score += self.shift(row as usize, index, if value { rise } else { -rise }.into());
        }
        let own_saving = if value { -self.costs[index] } else { self.costs[index] };
        (self.cost, self.last_score) = (self.cost - own_saving, self.last_score + own_score);
        // Flipping it back would undo what this flip has gained.
        self.add(index, -2.0 * own_score, -2.0 * own_saving);
        for reader in terrain.readers.get(index) {
            self.tell(reader.var(), var, reader.is_positive() == value);
        }
    }

    /// Changes the slack of a row by the flip of `flipped`, and returns what that has gained in the row.
    #[inline]
    fn shift(&mut self, index: usize, flipped: usize, change: i64) -> f64 {
        let row = &mut self.rows[index];
        let RowState { slack: old, penalty, heaviest, witness, kind, .. } = *row;
        let new = old + change;
        (row.slack, row.witness) = (new, witness ^ flipped as u32);
        let (low, high) = (old.min(new), old.max(new));
        if low >= heaviest.into() {
            return 0.0;
        }
        let signed = if change > 0 { penalty } else { -penalty };
        match kind {
            _ if high <= -i64::from(heaviest) => {}
            // The one other true literal is needed no longer, or is needed now.
            Kind::Clause if low == 0 => {
                let other = if change > 0 { witness } else { witness ^ flipped as u32 };
                self.add(other as usize, signed, 0.0);
            }
            Kind::AtMostOne if high == 0 => {
                let other = if change < 0 { witness } else { witness ^ flipped as u32 };
                self.add(other as usize, -signed, 0.0);
            }
            Kind::General => self.rescore_general(index, flipped, (old, new)),
            _ => {
                // Near a slack of one only the true literals notice, and below zero only the false ones.
                let (noticed, change) = if low == 0 { (true, signed) } else { (false, -signed) };
                let lits = self.terrain.linear.rows.lits(index);
                self.ticks += 4 + lits.len() as u64;
                for lit in lits {
                    if lit.holds(&self.values) == noticed && lit.var().index() != flipped {
                        self.add(lit.var().index(), change, 0.0);
                    }
                }
            }
        }
        if new < 0 && old >= 0 {
            self.note_violated(index);
        } else if new >= 0 && old < 0 {
            self.note_satisfied(index);
        }
        penalty * (new.min(0) - old.min(0)) as f64
    }

    fn rescore_general(&mut self, row: usize, flipped: usize, (old, new): (i64, i64)) {
        let (terrain, penalty) = (self.terrain, self.rows[row].penalty);
        // A term that is no heavier than this notices nothing, and the weights fall.
        let unnoticed = old.min(new).max(-old.max(new));
        for (lit, &weight) in terrain.linear.rows.lits(row).iter().zip(terrain.weights.get(row)) {
            let (weight, is_true) = (i64::from(weight), lit.holds(&self.values));
            if weight <= unnoticed {
                break;
            }
            self.ticks += 2;
            let change = relief(weight, new, is_true) - relief(weight, old, is_true);
            if change != 0 && lit.var().index() != flipped {
                self.add(lit.var().index(), penalty * change as f64, 0.0);
            }
        }
    }

    /// Tells a gate that its input on `var` has changed.
    #[inline]
    fn tell(&mut self, gate: Var, var: Var, holds: bool) {
        let node = &mut self.nodes[gate.index()];
        let Node { score, saving, false_inputs, witness, .. } = *node;
        self.ticks += 3;
        let others_false = false_inputs - u32::from(holds);
        if others_false == 0 {
            return self.switch(gate, var, holds);
        }
        node.false_inputs = others_false + u32::from(!holds);
        node.witness ^= var.index() as u32;
        if others_false == 1 {
            let (other, sign) = if holds { (node.witness, 1.0) } else { (witness, -1.0) };
            self.add(other as usize, sign * score, sign * saving);
        }
    }

    /// Flips a gate whose other inputs are all true. It does so while `var` alone is critical.
    fn switch(&mut self, gate: Var, var: Var, holds: bool) {
        if holds {
            self.toggle(gate);
        }
        let node = &mut self.nodes[gate.index()];
        (node.false_inputs, node.witness) = if holds { (0, 0) } else { (1, var.index() as u32) };
        let sign = if holds { 1.0 } else { -1.0 };
        let (score, saving) = (sign * node.score, sign * node.saving);
        let others = self.terrain.gates.inputs(gate).iter();
        self.ticks += 2 * others.len() as u64;
        others
            .filter(|lit| lit.var() != var)
            .for_each(|lit| self.add(lit.var().index(), score, saving));
        if !holds {
            self.toggle(gate);
        }
    }

    #[inline(always)]
    fn add(&mut self, index: usize, score: f64, saving: f64) {
        let node = &mut self.nodes[index];
        node.score += score;
        node.saving += saving;
        if node.is_gate {
            if node.false_inputs <= 1 {
                self.lend(index, score, saving);
            }
            return;
        }
        let belongs = [node.score + self.price * node.saving > NEGLIGIBLE, node.saving > 0.0];
        for (list, belongs) in belongs.into_iter().enumerate() {
            if belongs && !node.is_listed[list] {
                node.is_listed[list] = true;
                self.lists[list].push(Var::new(index));
            }
        }
    }

    #[inline(never)]
    fn lend(&mut self, gate: usize, score: f64, saving: f64) {
        let Node { false_inputs, witness, .. } = self.nodes[gate];
        self.ticks += 4;
        if false_inputs == 1 {
            return self.add(witness as usize, score, saving);
        }
        let inputs = self.terrain.gates.inputs(Var::new(gate));
        self.ticks += 2 * inputs.len() as u64;
        inputs.iter().for_each(|lit| self.add(lit.var().index(), score, saving));
    }

    fn note_violated(&mut self, row: usize) {
        self.rows[row].place = self.violated.len() as u32;
        self.violated.push(row as u32);
    }

    fn note_satisfied(&mut self, row: usize) {
        let place = std::mem::replace(&mut self.rows[row].place, NOT_VIOLATED);
        self.violated.swap_remove(place as usize);
        if let Some(&moved) = self.violated.get(place as usize) {
            self.rows[moved as usize].place = place;
        }
    }
}

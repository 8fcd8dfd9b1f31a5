//! Gate extraction: finds the variables whose best value follows from others.
//!
//! Many variables of a file only stand for a product, a soft clause or a step of a formula. Such a
//! *gate* is a literal that is true exactly where all its *inputs* are. A heuristic that moves only
//! the other variables, and evaluates the gates, makes one step of what would be many.
//!
//! A gate `g` is found in two ways. Its rows may define it both ways: `g → a`, `g → b` and
//! `a ∧ b → g`. Or nothing but some clauses speaks against `g`, so that it may as well be true wherever
//! they allow. A clause `g → a ∨ b` among several gets an extra gate, past the problem's variables.
//!
//! Inputs occur in more rows than their gate does, which rules out circles.

use crate::canonical::Linear;
use crate::lists::Lists;
use crate::problem::{Lit, Number, Var};

/// A flip may visit every path through the gates, and there are exponentially many in their depth.
const MAX_DEPTH: u8 = 5;
/// So a gate with more paths below it feeds no other.
const MAX_PATHS: u32 = 200;

/// A *node* is a variable of the problem, or an extra gate.
pub(crate) struct Gates {
    /// Inputs come before their gates.
    pub(crate) outputs: Vec<Lit>,
    /// By node; empty for one that is no gate.
    inputs: Lists<Lit>,
    pub(crate) nodes: usize,
    /// By row, whether it holds wherever the gates have their values.
    pub(crate) is_definition: Vec<bool>,
    /// The number of the other rows.
    pub(crate) constraints: usize,
}

/// What a row demands where one of its literals is false.
#[derive(PartialEq, Eq)]
enum Demand {
    All,
    Any,
    Other,
}

struct Finder<'a> {
    linear: &'a Linear,
    rows_of: &'a Lists<u32>,
    is_costly: Vec<bool>,
    /// By literal, the last candidate that was seen to imply it.
    implied_by: Vec<Option<Lit>>,
    depths: Vec<u8>,
    paths: Vec<u32>,
    nodes: usize,
    outputs: Vec<Lit>,
    inputs: Vec<(Var, Lit)>,
    is_definition: Vec<bool>,
}

impl Gates {
    /// `rows_of` has the rows of each literal.
    pub(super) fn of(linear: &Linear, rows_of: &Lists<u32>) -> Self {
        let mut finder = Finder {
            linear,
            rows_of,
            is_costly: vec![false; 2 * linear.variables],
            implied_by: vec![None; 2 * linear.variables],
            depths: vec![0; linear.variables],
            paths: vec![0; linear.variables],
            nodes: linear.variables,
            outputs: Vec::new(),
            inputs: Vec::new(),
            is_definition: vec![false; linear.rows.len()],
        };
        let costly = linear.cost.iter().flat_map(|cost| &cost.terms);
        costly.for_each(|term| finder.is_costly[term.lit.code()] = true);
        let mut ranks: Vec<u64> = (0..linear.variables).map(|v| finder.rank(Var::new(v))).collect();
        ranks.sort_unstable();
        for var in ranks.into_iter().rev().map(|rank| Var::new(!(rank as u32) as usize)) {
            let lits = [var.into(), !var];
            _ = lits.into_iter().any(|lit| finder.take_if_defined(lit))
                || lits.into_iter().any(|lit| finder.take_if_only_blocked(lit));
        }
        let Finder { nodes, outputs, inputs, is_definition, .. } = finder;
        let inputs = Lists::new(nodes, Lit::from_code(0), |lists| {
            inputs.iter().for_each(|&(gate, input)| lists.push(gate.index(), input));
        });
        let constraints = is_definition.iter().filter(|&&defines| !defines).count();
        Self { outputs, inputs, nodes, is_definition, constraints }
    }

    #[inline]
    pub(crate) fn inputs(&self, node: Var) -> &[Lit] {
        self.inputs.get(node.index())
    }

    pub(crate) fn is_gate(&self, node: Var) -> bool {
        !self.inputs(node).is_empty()
    }
}

impl<'a> Finder<'a> {
    fn rows(&self, lit: Lit) -> impl Iterator<Item = usize> + Clone + use<'a> {
        self.rows_of.get(lit.code()).iter().map(|&row| row as usize)
    }

    fn others(&self, row: usize, var: Var) -> impl Iterator<Item = Lit> + Clone + use<'a> {
        self.linear.rows.lits(row).iter().copied().filter(move |lit| lit.var() != var)
    }

    fn occurrences(&self, var: Var) -> usize {
        self.rows_of.get(Lit::from(var).code()).len() + self.rows_of.get((!var).code()).len()
    }

    /// Of variables that occur equally often, the later one is more likely to be the gate.
    fn rank(&self, var: Var) -> u64 {
        (self.occurrences(var) as u64) << 32 | u64::from(!(var.index() as u32))
    }

    fn demand(&self, row: usize, lit: Lit) -> Demand {
        if self.linear.rows.is_clause(row) {
            return match self.linear.rows.lits(row).len() {
                ..2 => Demand::Other,
                2 => Demand::All,
                _ => Demand::Any,
            };
        }
        if self.linear.rows.lits(row)[0] != lit {
            return Demand::Other;
        }
        let (mut terms, degree) = self.linear.rows.get(row);
        // As in `2 ~g + a + b >= 2`.
        let is_bundle = terms.next() == Some((degree.clone(), lit))
            && terms.fold(Number::ZERO, |sum, (weight, _)| sum + weight) == degree;
        if is_bundle { Demand::All } else { Demand::Other }
    }

    fn may_feed(&self, input: Lit) -> bool {
        self.depths[input.var().index()] < MAX_DEPTH && self.paths[input.var().index()] <= MAX_PATHS
    }

    fn take_if_defined(&mut self, gate: Lit) -> bool {
        let (var, rank) = (gate.var(), self.rank(gate.var()));
        let is_converse = |row| self.demand(row, gate) == Demand::Any;
        if !self.rows(gate).any(is_converse) {
            return false;
        }
        for row in self.rows(!gate) {
            if self.demand(row, !gate) == Demand::All {
                self.others(row, var).for_each(|lit| self.implied_by[lit.code()] = Some(gate));
            }
        }
        let is_input = |lit: Lit| {
            self.implied_by[lit.code()] == Some(gate)
                && self.rank(lit.var()) > rank
                && self.may_feed(lit)
        };
        let is_converse = |&row: &usize| {
            self.others(row, var).all(|lit| is_input(!lit)) && self.demand(row, gate) == Demand::Any
        };
        let Some(converse) = self.rows(gate).find(is_converse) else {
            return false;
        };
        let inputs = self.others(converse, var).map(|lit| !lit);
        // The marks now tell the inputs from the other literals that the gate implies.
        inputs.clone().for_each(|lit| self.implied_by[lit.code()] = Some(!gate));
        for row in self.rows(!gate) {
            let is_input = |lit: Lit| self.implied_by[lit.code()] == Some(!gate);
            self.is_definition[row] |=
                self.others(row, var).all(is_input) && self.demand(row, !gate) == Demand::All;
        }
        self.is_definition[converse] = true;
        self.add(gate, inputs, var);
        true
    }

    fn take_if_only_blocked(&mut self, gate: Lit) -> bool {
        let (var, rows) = (gate.var(), self.rows(!gate));
        // Where all occur about as often, as in a vertex cover, none merely follows the others.
        let least = 2 * self.occurrences(var);
        let is_input = |lit: Lit| self.occurrences(lit.var()) >= least && self.may_feed(lit);
        let blocks =
            |row| self.demand(row, !gate) != Demand::Other && self.others(row, var).all(is_input);
        let count = self.rows_of.get((!gate).code()).len();
        if count == 0 || self.is_costly[gate.code()] || !rows.clone().all(blocks) {
            return false;
        }
        let mut inputs = Vec::new();
        for row in rows {
            self.is_definition[row] = true;
            if self.demand(row, !gate) == Demand::All {
                inputs.extend(self.others(row, var));
            } else if count == 1 {
                self.add(!gate, self.others(row, var).map(|lit| !lit), var);
                return true;
            } else {
                let none = Lit::from(Var::new(self.nodes));
                self.nodes += 1;
                self.add(none, self.others(row, var).map(|lit| !lit), var);
                inputs.push(!none);
            }
        }
        inputs.sort_unstable();
        inputs.dedup();
        self.add(gate, inputs.into_iter(), var);
        true
    }

    /// The gate is `owner`'s own, or an extra one for it.
    fn add(&mut self, gate: Lit, inputs: impl Iterator<Item = Lit>, owner: Var) {
        for input in inputs {
            let below = self.depths.get(input.var().index()).copied().unwrap_or(0);
            self.depths[owner.index()] = self.depths[owner.index()].max(below + 1);
            // The paths through an extra gate have been counted for its owner already.
            let paths = self.paths.get(input.var().index()).map_or(0, |&paths| paths.max(1));
            self.paths[owner.index()] = self.paths[owner.index()].saturating_add(paths);
            self.inputs.push((gate.var(), input));
        }
        self.outputs.push(gate);
    }
}

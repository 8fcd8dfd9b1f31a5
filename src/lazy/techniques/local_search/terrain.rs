//! The problem as local search reads it: small integers, by row and by column. It never changes,
//! so all walks on all threads share one.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::canonical::Linear;
use crate::lazy::techniques::context::Gates;
use crate::lists::Lists;
use crate::problem::{Lit, Number, Var};

/// Wider weights of a row are rounded down to so many bits, and its degree up. That may lose
/// solutions, and adds none.
const WEIGHT_BITS: usize = 30;
/// The whole cost is cut to so many bits, so that floats add it up exactly.
const COST_BITS: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Clause,
    /// All weights are one, and one literal may be false.
    AtMostOne,
    Cardinality,
    General,
}

pub(super) struct RowShape {
    pub(super) degree: i64,
    /// One over the mean weight, so that a usual flip does as much in every row.
    pub(super) unit: f32,
    pub(super) kind: Kind,
}

pub(super) struct Terrain<'a> {
    pub(super) linear: &'a Linear,
    pub(super) gates: &'a Gates,
    /// A row that defines a gate is left empty, with a degree of zero.
    pub(super) shapes: Vec<RowShape>,
    /// By row, if it is a general one.
    pub(super) weights: Lists<i32>,
    /// By node: its rows, each with the rise of the slack when the node turns true.
    pub(super) columns: Lists<(u32, i32)>,
    /// By node: the gates that it is an input of, each with the sign of that input.
    pub(super) readers: Lists<Lit>,
    /// The variables that are no gates.
    pub(super) free: Vec<Var>,
    /// The cost's units are divided by two to this power.
    cost_shift: usize,
    pub(super) mean_cost: f64,
}

impl<'a> Terrain<'a> {
    pub(super) fn new(linear: &'a Linear, gates: &'a Gates) -> Self {
        let rows = &linear.rows;
        let kept = || (0..rows.len()).filter(|&row| !gates.is_definition[row]);
        let heaviest = |row| rows.get(row).0.next().map_or(Number::ONE, |(weight, _)| weight);
        let shift_of = |row| heaviest(row).numerator().bit_len().saturating_sub(WEIGHT_BITS);
        let weights = Lists::new(rows.len(), 0, |lists| {
            for row in kept().filter(|&row| !rows.is_cardinality(row)) {
                let shift = shift_of(row);
                rows.get(row)
                    .0
                    .for_each(|(weight, _)| lists.push(row, shifted(&weight, shift) as i32));
            }
        });
        let shape = |row: usize| {
            let (length, degree, own) = (rows.lits(row).len(), rows.get(row).1, weights.get(row));
            let total: f64 = own.iter().map(|&weight| f64::from(weight)).sum();
            let degree = match own {
                _ if gates.is_definition[row] => 0,
                [] => shifted(&degree, 0),
                _ => -shifted(&-degree, shift_of(row)),
            };
            let kind = match degree {
                _ if !own.is_empty() => Kind::General,
                1 => Kind::Clause,
                _ if degree + 1 == length as i64 => Kind::AtMostOne,
                _ => Kind::Cardinality,
            };
            RowShape {
                degree,
                unit: if total > 0.0 { (length as f64 / total) as f32 } else { 1.0 },
                kind,
            }
        };
        let columns = Lists::new(gates.nodes, (0, 0), |lists| {
            for row in kept() {
                let own = weights.get(row).iter().copied().chain(std::iter::repeat(1));
                for (lit, weight) in rows.lits(row).iter().zip(own) {
                    let rise = if lit.is_positive() { weight } else { -weight };
                    lists.push(lit.var().index(), (row as u32, rise));
                }
            }
        });
        let readers = Lists::new(gates.nodes, Lit::from_code(0), |lists| {
            for gate in gates.outputs.iter().map(|output| output.var()) {
                for input in gates.inputs(gate) {
                    lists.push(input.var().index(), gate.lit(input.is_positive()));
                }
            }
        });
        let cost = linear.cost.as_ref().map_or(&[][..], |cost| &cost.terms);
        let total: IBig = cost.iter().map(|term| &term.weight).sum();
        let cost_shift = total.bit_len().saturating_sub(COST_BITS);
        Self {
            linear,
            gates,
            shapes: (0..rows.len()).map(shape).collect(),
            weights,
            columns,
            readers,
            free: (0..linear.variables).map(Var::new).filter(|&var| !gates.is_gate(var)).collect(),
            cost_shift,
            mean_cost: ((total >> cost_shift).to_f64().value() / cost.len().max(1) as f64).max(1.0),
        }
    }

    /// A number of the cost's units, in the units of a walk.
    pub(super) fn scaled(&self, units: &IBig) -> f64 {
        (units >> self.cost_shift).to_f64().value()
    }

    /// The terms of a row.
    #[inline]
    pub(super) fn terms(&self, row: usize) -> impl Iterator<Item = (Lit, i64)> {
        let weights = self.weights.get(row).iter().map(|&weight| weight.into());
        self.linear.rows.lits(row).iter().copied().zip(weights.chain(std::iter::repeat(1)))
    }

    /// Roughly the ticks that one pass over it takes.
    pub(super) fn size(&self) -> u64 {
        (self.columns.size() + self.readers.size() + self.shapes.len() + self.gates.nodes) as u64
    }
}

/// Divided by two to this power, and rounded down.
fn shifted(number: &Number, shift: usize) -> i64 {
    let small = number.to_i64().map(|small| small >> shift.min(63));
    small.unwrap_or_else(|| (number.numerator() >> shift).try_into().unwrap_or(i64::MAX))
}

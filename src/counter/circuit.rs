//! The record of a count: a circuit in which alternatives exclude each other, and the parts of a
//! conjunction share no variable (d-DNNF; Darwiche 2001). One pass over it gives all marginals, and one
//! way down gives a sample.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use fastrand::Rng;

use super::measure::Measure;
use crate::problem::{Lit, Var};

pub(crate) type Node = u32;

/// Variables that exclusive ors tie together.
pub(super) struct Affine {
    /// Each is as likely to be true as false.
    pub(super) free: Vec<Var>,
    /// Each literal is true where an odd number of those free variables are.
    pub(super) tied: Vec<(Lit, Vec<Var>)>,
}

enum Gate {
    Literal(Lit),
    /// Where its inputs start and end.
    All(u32, u32),
    Any(u32, u32),
    /// What follows from each value of a variable.
    Decision(Var, [Node; 2]),
    Affine(Box<Affine>),
}

/// Each gate comes after its inputs.
pub(crate) struct Circuit {
    measure: Measure,
    gates: Vec<Gate>,
    inputs: Vec<Node>,
    counts: Vec<UBig>,
    pub(crate) root: Node,
}

impl Circuit {
    pub(crate) const FALSE: Node = 0;
    pub(crate) const TRUE: Node = 1;

    pub(crate) fn new(measure: &Measure) -> Self {
        let mut circuit = Self {
            measure: measure.clone(),
            gates: Vec::new(),
            inputs: Vec::new(),
            counts: Vec::new(),
            root: Self::FALSE,
        };
        circuit.any([]);
        circuit.all([]);
        for lit in (0..measure.weights.len())
            .flat_map(|var| [false, true].map(|value| Var::new(var).lit(value)))
        {
            circuit.push(Gate::Literal(lit), measure.weight(lit).clone());
        }
        circuit
    }

    /// Gates and inputs together.
    pub(crate) fn size(&self) -> usize {
        self.gates.len() + self.inputs.len() / 8
    }

    pub(crate) fn count(&self, node: Node) -> &UBig {
        &self.counts[node as usize]
    }

    pub(crate) fn literal(lit: Lit) -> Node {
        (2 + 2 * lit.var().index() + usize::from(lit.is_positive())) as Node
    }

    fn push(&mut self, gate: Gate, count: UBig) -> Node {
        self.gates.push(gate);
        self.counts.push(count);
        self.gates.len() as Node - 1
    }

    fn inputs(&self, start: u32, end: u32) -> &[Node] {
        &self.inputs[start as usize..end as usize]
    }

    pub(crate) fn all(&mut self, inputs: impl IntoIterator<Item = Node>) -> Node {
        let start = self.inputs.len();
        self.inputs.extend(inputs);
        let counts = self.inputs[start..].iter().map(|&input| self.count(input));
        let count = counts.filter(|count| !count.is_one()).product();
        self.push(Gate::All(start as u32, self.inputs.len() as u32), count)
    }

    pub(crate) fn any(&mut self, inputs: impl IntoIterator<Item = Node>) -> Node {
        let start = self.inputs.len();
        self.inputs.extend(inputs);
        let count = self.inputs[start..].iter().map(|&input| self.count(input)).sum();
        self.push(Gate::Any(start as u32, self.inputs.len() as u32), count)
    }

    pub(crate) fn decision(&mut self, var: Var, branches: [Node; 2]) -> Node {
        if branches == [Self::FALSE; 2] {
            return Self::FALSE;
        }
        let count =
            self.branch_count(var, branches, false) + self.branch_count(var, branches, true);
        self.push(Gate::Decision(var, branches), count)
    }

    fn branch_count(&self, var: Var, branches: [Node; 2], value: bool) -> UBig {
        self.count(branches[usize::from(value)]) * self.measure.weight(var.lit(value))
    }

    pub(super) fn affine(&mut self, affine: Affine, count: UBig) -> Node {
        self.push(Gate::Affine(Box::new(affine)), count)
    }

    /// The count if some literals had other weights, which may be negative. The two weights of such a
    /// variable must have been unequal.
    pub(crate) fn count_with<'w>(&self, other: impl Fn(Lit) -> Option<&'w IBig>) -> IBig {
        let weight = |lit: Lit| {
            other(lit).cloned().unwrap_or_else(|| self.measure.weight(lit).clone().into())
        };
        let mut counts: Vec<IBig> = Vec::with_capacity(self.gates.len());
        for (gate, recorded) in self.gates.iter().zip(&self.counts) {
            let of = |&node: &Node| &counts[node as usize];
            counts.push(match gate {
                Gate::Literal(lit) => weight(*lit),
                &Gate::All(start, end) => self.inputs(start, end).iter().map(of).product(),
                &Gate::Any(start, end) => self.inputs(start, end).iter().map(of).sum(),
                Gate::Decision(var, [low, high]) => {
                    weight(!*var) * of(low) + weight((*var).into()) * of(high)
                }
                Gate::Affine(_) => recorded.clone().into(),
            });
        }
        counts.swap_remove(self.root as usize)
    }

    /// By variable, the count of the points at which it is true.
    pub(crate) fn counts_where_true(&self) -> Vec<UBig> {
        let mut totals = vec![UBig::ZERO; self.measure.weights.len()];
        // By gate, what each of its points is multiplied by on the ways to the root.
        let mut factors = vec![UBig::ZERO; self.gates.len()];
        factors[self.root as usize] = UBig::ONE;
        for (node, gate) in self.gates.iter().enumerate().rev() {
            let (factor, count) = (std::mem::take(&mut factors[node]), &self.counts[node]);
            if factor.is_zero() || count.is_zero() {
                continue;
            }
            match gate {
                Gate::Literal(lit) if lit.is_positive() => {
                    totals[lit.var().index()] += factor * count
                }
                Gate::Literal(_) => {}
                &Gate::All(start, end) => {
                    let whole = factor * count;
                    self.inputs(start, end)
                        .iter()
                        .for_each(|&input| factors[input as usize] += &whole / self.count(input));
                }
                &Gate::Any(start, end) => self
                    .inputs(start, end)
                    .iter()
                    .for_each(|&input| factors[input as usize] += &factor),
                &Gate::Decision(var, branches) => {
                    totals[var.index()] += &factor * self.branch_count(var, branches, true);
                    for (branch, weight) in
                        branches.into_iter().zip(&self.measure.weights[var.index()])
                    {
                        factors[branch as usize] += &factor * weight;
                    }
                }
                Gate::Affine(affine) => {
                    let whole = factor * count;
                    affine.free.iter().for_each(|var| totals[var.index()] += &whole >> 1);
                    for (lit, others) in affine
                        .tied
                        .iter()
                        .filter(|(lit, others)| !lit.is_positive() || !others.is_empty())
                    {
                        totals[lit.var().index()] += &whole >> usize::from(!others.is_empty());
                    }
                }
            }
        }
        totals
    }

    /// A point, with a chance in proportion to its weight. The count must not be zero.
    pub(crate) fn draw(&self, rng: &mut Rng) -> Vec<bool> {
        let (mut values, mut open) = (vec![false; self.measure.weights.len()], vec![self.root]);
        while let Some(node) = open.pop() {
            match &self.gates[node as usize] {
                Gate::Literal(lit) => values[lit.var().index()] = lit.is_positive(),
                &Gate::All(start, end) => open.extend(self.inputs(start, end)),
                &Gate::Any(start, end) => {
                    let (ticket, mut sum) = (below(self.count(node), rng), UBig::ZERO);
                    open.extend(self.inputs(start, end).iter().find(|&&input| {
                        sum += self.count(input);
                        ticket < sum
                    }));
                }
                &Gate::Decision(var, branches) => {
                    let value =
                        below(self.count(node), rng) < self.branch_count(var, branches, true);
                    values[var.index()] = value;
                    open.push(branches[usize::from(value)]);
                }
                Gate::Affine(affine) => {
                    affine.free.iter().for_each(|var| values[var.index()] = rng.bool());
                    for (lit, others) in &affine.tied {
                        let is_odd =
                            others.iter().fold(false, |is_odd, var| is_odd ^ values[var.index()]);
                        values[lit.var().index()] = is_odd == lit.is_positive();
                    }
                }
            }
        }
        values
    }
}

/// Exactly uniform.
fn below(bound: &UBig, rng: &mut Rng) -> UBig {
    if let Ok(small) = u128::try_from(bound) {
        return rng.u128(..small).into();
    }
    let mut bytes = vec![0; bound.bit_len().div_ceil(8)];
    loop {
        rng.fill(&mut bytes);
        let number = UBig::from_le_bytes(&bytes) >> (8 * bytes.len() - bound.bit_len());
        if number < *bound {
            return number;
        }
    }
}

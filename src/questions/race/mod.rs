//! Counts one connected part. A diagram, a search with a cache and a plain list take turns that grow,
//! and the first to finish has the answer.

#[cfg(test)]
mod tests;

use dashu_int::UBig;

use crate::canonical::{Linear, Parity};
use crate::counter::{Circuit, Count, Counter, Diagram, Halt, Measure, Room};
use crate::engine::{Budget, Scheduler};
use crate::lazy::{Listed, Lister};
use crate::problem::{Flat, Var};
use crate::solve::{Options, SolveError, at_variable};

const FIRST_TURN: u64 = 1 << 20;
/// Each turn is longer than the last by this many times its length. The diagram starts anew in
/// each, so slower growth would waste more.
const GROWTH: f64 = 2.0;
/// Where the list is the favourite, the search is not even set up while turns are this short.
const LAST_TURN_WITHOUT_SEARCH: u64 = 27 * FIRST_TURN;
/// The three methods, as the scheduler numbers them.
const DIAGRAM: usize = 0;
const SEARCH: usize = 1;
const LIST: usize = 2;
/// The turns end at this many ticks for each node that is allowed.
const TICKS_PER_NODE_ALLOWED: u64 = 5_000;
/// About what a node of a diagram takes.
const TICKS_PER_NODE: u64 = 100;
/// A diagram that cannot have more than 2 to this power of nodes on a level goes first, and alone.
const NARROW_BITS: usize = 17;
/// The points of a list are gathered under gates with this many inputs.
const FAN_IN: usize = 16;

/// The same part for the search, with exclusive ors in place of the rows that spell them.
pub(super) struct Reduced {
    pub(super) linear: Linear,
    pub(super) parities: Vec<Parity>,
    pub(super) measure: Measure,
}

pub(super) struct Job<'a> {
    pub(super) linear: &'a Linear,
    pub(super) measure: &'a Measure,
    pub(super) reduced: Option<&'a Reduced>,
    pub(super) records: bool,
    pub(super) options: &'a Options,
    pub(super) budget: &'a Budget,
}

impl Job<'_> {
    /// What the turns of the diagram, the search and the list are divided by.
    fn handicaps(&self) -> [u64; 3] {
        let rows = &self.linear.rows;
        let is_long_sum = |&row: &usize| {
            let (degree, length) = (rows.get(row).1.to_i64(), rows.lits(row).len() as i64);
            degree.is_none_or(|degree| degree > 1 && degree != length - 1)
        };
        let in_sums: usize =
            (0..rows.len()).filter(is_long_sum).map(|row| rows.lits(row).len()).sum();
        match () {
            () if self.reduced.is_some() => [16, 1, 16],
            () if self.linear.cutoff.is_some() && in_sums < rows.size() => [8, 4, 1],
            () if 2 * in_sums > rows.size() => [1, 3, 8],
            () => [16, 1, 16],
        }
    }

    /// `variables` are those of `problem` that the part's stand for.
    pub(super) fn count(&self, problem: &Flat, variables: &[Var]) -> Result<Count, SolveError> {
        let Self { linear, measure, records, options, budget, .. } = *self;
        let (room, handicaps) = (Room { nodes: options.max_nodes }, self.handicaps());
        let mut diagram =
            measure.is_shown.iter().all(|&is_shown| is_shown).then(|| Diagram::new(linear));
        let (mut counter, mut list) = (None, None);
        let mut overflow = (room.nodes, Var::new(0));
        let last_turn = TICKS_PER_NODE_ALLOWED.saturating_mul(room.nodes.max(1_000) as u64);
        let mut scheduler = Scheduler::new(handicaps.len(), FIRST_TURN).growing(GROWTH);
        loop {
            let (method, turn) = scheduler.next();
            scheduler.charge(method, turn, 1.0);
            let (ticks, is_last) = (turn.min(last_turn) / handicaps[method], turn > last_turn);
            match (method, &diagram) {
                (DIAGRAM, Some(own)) => {
                    let nodes = if own.width_bits <= NARROW_BITS {
                        usize::MAX
                    } else {
                        (turn / TICKS_PER_NODE / handicaps[DIAGRAM]) as usize
                    };
                    match own.count(measure, records, (room, nodes), budget) {
                        Ok(count) => return Ok(count),
                        Err(Halt::Stopped) => return Err(SolveError::Interrupted),
                        Err(Halt::TooManyNodes(limit, _)) if limit == nodes => {}
                        Err(Halt::TooManyNodes(limit, var)) => {
                            (diagram, overflow) = (None, (limit, var))
                        }
                    }
                }
                (SEARCH, _)
                    if handicaps[LIST] > 1 || turn > LAST_TURN_WITHOUT_SEARCH || is_last =>
                {
                    let own = counter.get_or_insert_with(|| match self.reduced {
                        Some(Reduced { linear, parities, measure }) => {
                            Counter::new(linear, parities, measure, records)
                        }
                        None => Counter::new(linear, &[], measure, records),
                    });
                    match own.as_mut().map(|own| own.run(ticks, room, budget)) {
                        Some(Ok(Some(count))) => return Ok(count),
                        Some(Err(Halt::Stopped)) => return Err(SolveError::Interrupted),
                        Some(Err(Halt::TooManyNodes(..))) => *own = None,
                        Some(Ok(None)) | None => {}
                    }
                }
                (LIST, _) => {
                    let own = list.get_or_insert_with(|| List::new(self));
                    if let Some(count) = own.run(ticks, room, budget)? {
                        return Ok(count);
                    }
                    if is_last {
                        return Err(too_large(overflow.0, variables[overflow.1.index()], problem));
                    }
                }
                _ => {}
            }
        }
    }
}

fn too_large(limit: usize, var: Var, problem: &Flat) -> SolveError {
    let (step, constraint) = match var.index() < problem.variables().len() {
        true => at_variable("the decision diagram at", var, problem),
        false => ("the decision diagram at a product or a soft constraint".to_owned(), None),
    };
    SolveError::TooLarge { step, constraint, limit: limit as u64, unit: "nodes" }
}

/// A wide problem may still have few points, which a search finds quickly.
struct List<'a> {
    lister: Lister<'a>,
    measure: &'a Measure,
    sum: UBig,
    circuit: Option<Circuit>,
    points: Vec<u32>,
}

impl<'a> List<'a> {
    fn new(job: &Job<'a>) -> Self {
        let lister = Lister::new(
            job.linear,
            &job.measure.is_shown,
            job.options.techniques(),
            job.options.seed,
        );
        let circuit = job.records.then(|| Circuit::new(job.measure));
        Self { lister, measure: job.measure, sum: UBig::ZERO, circuit, points: Vec::new() }
    }

    fn run(
        &mut self,
        ticks: u64,
        room: Room,
        budget: &Budget,
    ) -> Result<Option<Count>, SolveError> {
        let until = self.lister.ticks().saturating_add(ticks);
        while self.circuit.as_ref().is_none_or(|circuit| circuit.size() <= room.recorded()) {
            let values = match self.lister.next(until, budget)? {
                Listed::Point(values) => values,
                Listed::Paused => break,
                Listed::Done => return Ok(Some(self.finish())),
            };
            let lits = values.into_iter().enumerate().map(|(var, value)| Var::new(var).lit(value));
            match &mut self.circuit {
                Some(circuit) => self.points.push(circuit.all(lits.map(Circuit::literal))),
                None => {
                    self.sum += lits
                        .map(|lit| self.measure.weight(lit))
                        .filter(|weight| !weight.is_one())
                        .product::<UBig>()
                }
            }
        }
        Ok(None)
    }

    fn finish(&mut self) -> Count {
        let Some(mut circuit) = self.circuit.take() else {
            return Count::Number(std::mem::take(&mut self.sum));
        };
        while self.points.len() > 1 {
            self.points = self
                .points
                .chunks(FAN_IN)
                .map(|points| circuit.any(points.iter().copied()))
                .collect();
        }
        circuit.root = self.points.pop().unwrap_or(Circuit::FALSE);
        Count::Recorded(circuit)
    }
}

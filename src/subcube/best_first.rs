//! The paper's algorithm (its section 5.4): split the open subcube with the best bound.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;

use super::cube::Cube;
use super::limiting;
use super::probe::{Fate, Halt, Probe, Step};
use super::sample::Sample;
use super::settings::LimitingPoints;
use crate::problem::Number;

/// Branches that are yet to be looked at, and the bound of the subcube that they split.
type Unvisited = (Number, Box<dyn Iterator<Item = Cube>>);

struct Search<'a, 'b> {
    probe: &'a mut Probe<'b>,
    /// `None` to split on one variable.
    points: Option<LimitingPoints>,
    rng: Rng,
    /// By bound, and then by age.
    open: BTreeMap<(Number, u64), Cube>,
    opened: u64,
    /// The splits under way. There is more than one only while `open` is full, and never more than
    /// there are variables, since their branches are made one at a time.
    path: Vec<Unvisited>,
    /// The bound of the subcube that is being split.
    in_hand: Option<Number>,
    reported: Option<Number>,
}

pub(super) fn search(
    probe: &mut Probe<'_>,
    points: Option<LimitingPoints>,
    rng: Rng,
) -> (Result<(), Halt>, Option<Number>) {
    let mut search = Search {
        probe,
        points,
        rng,
        open: BTreeMap::new(),
        opened: 0,
        path: Vec::new(),
        in_hand: None,
        reported: None,
    };
    let end = search.run();
    let open = search.open.last_key_value().map(|((bound, _), _)| bound);
    let bound = search.path.iter().map(|(bound, _)| bound).chain(&search.in_hand).chain(open).max();
    let bound = search.probe.at_least_record(bound).filter(|_| end.is_ok() || bound.is_some());
    (end, bound)
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<(), Halt> {
        let whole = Cube::whole(self.probe.variables);
        let base = self.probe.evaluate(&whole.lower)?;
        let fate = if base.is_feasible { self.judge_highest(&whole)? } else { Fate::Infeasible };
        let mut next = self.file(whole, fate)?;
        loop {
            if let Some((bound, cube)) = next.take() {
                self.split(cube, bound, &base)?;
            } else if let Some((_, branches)) = self.path.last_mut() {
                match branches.next() {
                    Some(cube) => {
                        next = self.judge(&cube).and_then(|fate| self.file(cube, fate))?
                    }
                    None => self.finish_split()?,
                }
            } else if let Some(((bound, _), cube)) = self.open.pop_last() {
                next = Some((bound, cube));
            } else {
                return Ok(());
            }
        }
    }

    fn split(&mut self, cube: Cube, bound: Number, base: &Rc<Sample>) -> Result<(), Halt> {
        self.in_hand = Some(bound.clone());
        self.probe.count_branching()?;
        let branches: Box<dyn Iterator<Item = Cube>> = match self.points {
            Some(how) => {
                let point = limiting::find(&cube, how, base, self.probe, &mut self.rng)?;
                self.probe.note(Step::Limiting { cube: &cube, bound: &bound, point: &point })?;
                Box::new(cube.around(&point.point))
            }
            None => {
                let halves =
                    cube.free().next().map(|var| [true, false].map(|value| cube.half(var, value)));
                Box::new(halves.into_iter().flatten())
            }
        };
        self.path.push((bound, branches));
        self.in_hand = None;
        Ok(())
    }

    /// Sweeps out the branches that the record has closed.
    fn finish_split(&mut self) -> Result<(), Halt> {
        if let Some(record) = &self.probe.record {
            self.open = self.open.split_off(&(record.gain().clone(), u64::MAX));
        }
        self.probe.note(Step::Branched { open: self.open.len() })?;
        self.path.pop();
        let open = self.open.last_key_value().map(|((bound, _), _)| bound);
        let bound = self.path.iter().map(|(bound, _)| bound).chain(open).max();
        match self
            .probe
            .at_least_record(bound)
            .filter(|bound| self.reported.as_ref().is_none_or(|last| bound < last))
        {
            Some(bound) => self.probe.note(Step::Bound(self.reported.insert(bound))),
            None => Ok(()),
        }
    }

    fn judge(&mut self, cube: &Cube) -> Result<Fate, Halt> {
        self.probe.budget.check()?;
        if let Some(poor) = self.probe.poor_above(&cube.upper) {
            return Ok(Fate::Poor(Rc::clone(poor)));
        }
        if self.probe.is_feasible(&cube.lower)? {
            self.judge_highest(cube)
        } else {
            Ok(Fate::Infeasible)
        }
    }

    fn judge_highest(&mut self, cube: &Cube) -> Result<Fate, Halt> {
        let highest = self.probe.evaluate(&cube.upper)?;
        Ok(match highest.is_feasible {
            true => Fate::Solved(highest.gain().clone()),
            false if self.probe.is_poor(&highest) => Fate::Poor(highest),
            false => Fate::Open(highest.gain().clone()),
        })
    }

    /// Keeps an open branch for later, or returns it to be split at once where there is no room.
    fn file(&mut self, cube: Cube, fate: Fate) -> Result<Option<(Number, Cube)>, Halt> {
        self.probe.note(Step::Branch(&cube, &fate))?;
        let Fate::Open(bound) = fate else { return Ok(None) };
        if self.open.len() >= self.probe.settings.max_open {
            return Ok(Some((bound, cube)));
        }
        self.opened += 1;
        self.open.insert((bound, self.opened), cube);
        Ok(None)
    }
}

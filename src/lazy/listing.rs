//! Lists points under a cutoff on the cost, or over some of the variables, by solvers that learn.
//!
//! What has been seen is told by a path of decisions alone, as in the plain walk. Each solver is asked
//! for a solution on that path, and keeps what it has learned from one question to the next. One has
//! first rewritten the cost by cores, and one has the relaxation.

use dashu_int::IBig;

use super::kernel::store::Refuted;
use super::relaxation;
use super::search::{Learning, STRATEGIES, Strategy};
use super::solver::{Answer, Config, Solver};
use crate::canonical::Linear;
use crate::engine::{Budget, Scheduler, Stopped};
use crate::problem::Lit;
use crate::technique::{Technique, Techniques};

const TURN: u64 = 1 << 17;
/// The share of a solver that answers no question. The one that answers most has 1 more.
const LEAST_SHARE: f64 = 0.06;
const PREPARING_SHARE: f64 = 0.5;
/// Where cores have reached the optimum at all, their solver is nearly always the fastest.
const REWRITTEN_BONUS: f64 = 10.0;

pub(crate) enum Listed {
    /// The values of all variables.
    Point(Vec<bool>),
    Paused,
    Done,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// It looks for cores, until their bound is the optimum.
    Cores,
    /// It solves the relaxation at the root.
    Root,
    /// It takes questions, on the cost as given or as its cores have rewritten it.
    Ready,
    Rewritten,
}

struct Member {
    strategy: Strategy,
    /// Made at its first turn.
    solver: Option<Solver>,
    stage: Stage,
    /// The cutoff that the solver has.
    cutoff: Option<IBig>,
    /// Questions answered for each tick, of late.
    rate: f64,
}

pub(crate) struct Lister<'a> {
    linear: &'a Linear,
    is_shown: &'a [bool],
    techniques: Techniques,
    seed: u64,
    cutoff: Option<IBig>,
    members: Vec<Member>,
    scheduler: Scheduler,
    /// The member in turn, the ticks at which that began, and the questions that it has answered since.
    turn: (usize, u64, u32),
    /// The decisions, and for each whether its other value is done.
    path: Vec<Lit>,
    is_last: Vec<bool>,
    is_done: bool,
    ticks: u64,
}

impl<'a> Lister<'a> {
    /// Of the points that agree in the shown variables, it lists one.
    pub(crate) fn new(
        linear: &'a Linear,
        is_shown: &'a [bool],
        techniques: Techniques,
        seed: u64,
    ) -> Self {
        let has_cost = linear.cost.as_ref().is_some_and(|cost| !cost.terms.is_empty());
        let [cutting, relaxed, clausal, plain] = STRATEGIES;
        let members = [
            (clausal, Stage::Ready, true),
            (
                Strategy { gauss: false, ..plain },
                Stage::Cores,
                has_cost && techniques.has(Technique::Cores),
            ),
            (relaxed, Stage::Root, has_cost && relaxation::suits(linear)),
            (cutting, Stage::Ready, true),
        ];
        let member = |(strategy, stage, suits): (Strategy, Stage, bool)| {
            let strategy = strategy.with(techniques).filter(|_| suits)?;
            Some(Member { strategy, solver: None, stage, cutoff: None, rate: 0.0 })
        };
        let members: Vec<_> = members.into_iter().filter_map(member).collect();
        Self {
            linear,
            is_shown,
            techniques,
            seed,
            cutoff: linear.cutoff.clone(),
            scheduler: Scheduler::new(members.len(), TURN),
            members,
            turn: (0, 0, 0),
            path: Vec::new(),
            is_last: Vec::new(),
            is_done: false,
            ticks: 0,
        }
    }

    /// Goes on until there is a new point, or [`Self::ticks`] reaches `until`.
    pub(crate) fn next(&mut self, until: u64, budget: &Budget) -> Result<Listed, Stopped> {
        while !self.is_done {
            if self.ticks >= self.turn.1 + TURN {
                budget.check()?;
                self.pass_turn();
            }
            if self.ticks >= until {
                return Ok(Listed::Paused);
            }
            if let Some(point) = self.step(budget)? {
                return Ok(Listed::Point(point));
            }
        }
        Ok(Listed::Done)
    }

    /// From now on, lists only points that cost fewer units.
    pub(crate) fn lower_cutoff(&mut self, units: &IBig) {
        self.cutoff = Some(units.clone());
    }

    /// Before any point is listed: the least units of the cost, if cores reach them within `ticks`.
    pub(crate) fn optimum_by_cores(
        &mut self,
        ticks: u64,
        budget: &Budget,
    ) -> Result<Option<IBig>, Stopped> {
        let Some(index) = self.members.iter().position(|member| member.stage == Stage::Cores)
        else {
            return Ok(None);
        };
        while self.ticks < ticks && !self.is_done {
            budget.check()?;
            self.turn = (index, self.ticks, 0);
            self.step(budget)?;
            if self.members[index].stage == Stage::Rewritten {
                return Ok(self.members[index].solver.as_ref().and_then(Solver::bound));
            }
        }
        Ok(None)
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.ticks
    }

    fn pass_turn(&mut self) {
        let (current, start, answers) = self.turn;
        let (ticks, Member { rate, stage, .. }) = (self.ticks - start, &mut self.members[current]);
        *rate = (*rate + f64::from(answers) / ticks as f64) / 2.0;
        let (rate, stage) = (*rate, *stage);
        let best = self.members.iter().map(|member| member.rate).fold(f64::MIN_POSITIVE, f64::max);
        let merit = match stage {
            // What a solver is worth does not show before it takes questions.
            Stage::Cores | Stage::Root => PREPARING_SHARE,
            Stage::Ready => (rate / best).powi(2),
            Stage::Rewritten => (rate / best).powi(2) * REWRITTEN_BONUS,
        };
        self.scheduler.charge(current, ticks, LEAST_SHARE + merit);
        // With its cost rewritten, one solver of clauses does all that the other would.
        for (index, other) in self.members.iter_mut().enumerate() {
            let is_plain =
                other.strategy.learning == Learning::Clauses && !other.strategy.relaxation;
            if stage == Stage::Rewritten && index != current && is_plain {
                (other.solver, other.rate) = (None, 0.0);
                self.scheduler.retire(index);
            }
        }
        self.turn = (self.scheduler.next().0, self.ticks, 0);
    }

    /// Lets the member in turn work for a while.
    fn step(&mut self, budget: &Budget) -> Result<Option<Vec<bool>>, Stopped> {
        let Self { linear, techniques, seed, turn: (current, ..), .. } = *self;
        let config = Config { techniques, ..Config::new(self.members[current].strategy, seed) };
        let mut solver = match self.members[current].solver.take() {
            Some(solver) => solver,
            None => Solver::new(linear, config, budget)?,
        };
        let before = solver.ticks();
        let point = self.work(&mut solver, budget);
        self.is_done |= point.is_err();
        self.ticks += 1 + solver.ticks() - before;
        self.members[current].solver = Some(solver);
        Ok(point.unwrap_or_default())
    }

    fn work(&mut self, solver: &mut Solver, budget: &Budget) -> Result<Option<Vec<bool>>, Refuted> {
        let until = solver.ticks() + (self.turn.1 + TURN).saturating_sub(self.ticks);
        let run = |solver: &mut Solver| solver.run(until.saturating_sub(solver.ticks()));
        let member = &mut self.members[self.turn.0];
        if budget.is_tight() {
            solver.shed()?;
        }
        if let Some(cutoff) = self.cutoff.as_ref().filter(|_| member.cutoff != self.cutoff) {
            solver.set_cutoff(cutoff)?;
            solver.rewrite_cost(false, &IBig::ZERO)?;
            member.cutoff = self.cutoff.clone();
        }
        match member.stage {
            Stage::Cores => {
                if !solver.view().seeks_cores {
                    solver.rewrite_cost(true, &IBig::ZERO)?;
                }
                match run(solver)? {
                    Answer::Paused => {}
                    Answer::Candidate => {
                        let (values, cost) = (solver.candidate(), self.linear.cost.as_ref());
                        solver.next_stratum()?;
                        let bound =
                            cost.zip(solver.bound()).map(|(cost, units)| cost.of_units(units));
                        if Some(self.linear.cost_at(&values)) <= bound {
                            solver.rewrite_cost(false, &IBig::ZERO)?;
                            member.stage = Stage::Rewritten;
                        }
                        solver.assume(&[]);
                    }
                    _ => solver.assume(&[]),
                }
            }
            Stage::Root => {
                if run(solver)? != Answer::Paused || solver.view().stats.decisions > 0 {
                    member.stage = Stage::Ready;
                }
            }
            Stage::Ready | Stage::Rewritten => {
                solver.follow(&self.path);
                if run(solver)? != Answer::Paused {
                    return Ok(self.advance(solver));
                }
            }
        }
        Ok(None)
    }

    /// Takes the solver's answer on the path, and moves the path on to the next part that is unseen.
    fn advance(&mut self, solver: &mut Solver) -> Option<Vec<bool>> {
        self.turn.2 += 1;
        // Either the cube is refuted up to this literal, or the candidate leaves the path there.
        let trail = solver.view().trail;
        let refuted = self.path.iter().position(|&lit| !trail.is_true(lit));
        let point = refuted.is_none().then(|| self.take_solution(solver));
        self.is_last.resize(refuted.map_or(self.path.len(), |place| place + 1), false);
        while self.is_last.pop_if(|is_last| *is_last).is_some() {}
        self.path.truncate(self.is_last.len());
        match self.path.last_mut().zip(self.is_last.last_mut()) {
            Some((lit, is_last)) => (*lit, *is_last) = (!*lit, true),
            None => self.is_done = true,
        }
        point
    }

    /// Extends the path until it fixes every shown variable.
    fn take_solution(&mut self, solver: &mut Solver) -> Vec<bool> {
        let mut values = solver.candidate();
        values.truncate(self.linear.variables);
        *solver.controls().ticks += 2 * values.len() as u64;
        let trail = solver.view().trail;
        let mut level = self.path.iter().map(|lit| trail.level_of(lit.var())).max().unwrap_or(0);
        let is_shown = |lit: &Lit| self.is_shown.get(lit.var().index()) == Some(&true);
        while let Some(&decision) =
            trail.lits().get(trail.end_of(level)).filter(|lit| is_shown(lit))
        {
            self.path.push(decision);
            level += 1;
        }
        let rest = trail.lits()[trail.end_of(level)..].iter().copied().filter(is_shown).collect();
        self.path.extend(solver.retrace(level, rest));
        values
    }
}

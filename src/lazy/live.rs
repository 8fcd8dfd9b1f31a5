//! A search whose problem changes between questions: rows come and go, and so does the cost.
//!
//! Rows that may go are switched on by a *selector*, a literal that each question assumes. A question's cutoff has
//! one too, its *guard*. So all that is learned says what it rests on, and stays true. Variables come from a
//! stock of spare ones. When that runs out the solvers are made anew, with what they have learned about the variables
//! that are still in use, and the others become spare again. So the size follows what is there, and not what has been.

use std::collections::BTreeMap;

use dashu_base::BitTest;
use dashu_int::IBig;
use hashbrown::HashSet;

use super::kernel::store::Refuted;
use super::relaxation;
use super::search::{STRATEGIES, Strategy};
use super::solver::{Answer, Config, Solver};
use crate::canonical::{Cost, Linear, Rows};
use crate::engine::{Budget, Scheduler, Stats, Stopped};
use crate::problem::{Lit, Number, Var};
use crate::technique::Techniques;

/// The stock has so many, and one more for so many in use.
const LEAST_SPARE: usize = 128;
const USED_PER_SPARE: usize = 8;
const MAX_CARRIED_TERMS: usize = 200_000;
/// A turn is some tenths of a millisecond at first, or a few passes over a large problem.
const FIRST_TURN: u64 = 1 << 17;
const PASSES_PER_TURN: u64 = 8;
const TURN_GROWTH: f64 = 0.1;
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// The share of a solver that answers no question. One that answers all has 1 more.
const LEAST_SHARE: f64 = 0.08;
/// The weight of the last question in a solver's merit.
const RECENCY: f64 = 0.2;

/// Rows that were added together, and can go together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Group(u64);

pub(crate) enum Reply {
    /// The values of all variables. It satisfies the assumptions and the cutoff.
    Candidate(Vec<bool>),
    /// These assumptions leave no point below the cutoff.
    Core(Vec<Lit>),
    Paused,
}

struct Member {
    strategy: Strategy,
    /// Made at its first turn.
    solver: Option<Solver>,
    /// The part of the late questions that it has answered: of those for any point, and for the best.
    merits: [f64; 2],
    /// Whether its solver has the question as it stands.
    is_briefed: bool,
}

struct Question {
    assumed: Vec<Lit>,
    /// For one that seeks the best point.
    guard: Option<Lit>,
    cutoff: Option<IBig>,
    scheduler: Scheduler,
    /// The members that take part, the best first.
    order: Vec<usize>,
}

pub(crate) struct Live {
    techniques: Techniques,
    seed: u64,
    groups: BTreeMap<Group, Rows>,
    groups_made: u64,
    size: usize,
    cost: Option<Cost>,
    variables: usize,
    spare: Vec<Var>,
    /// No longer in use, but the solvers still have rows about them.
    released: Vec<Var>,
    /// The bits of the widest weight that the solvers take.
    width: usize,
    members: Vec<Member>,
    /// What earlier solvers have learned.
    carried: Rows,
    question: Option<Question>,
    /// Values to try first.
    guide: Vec<bool>,
    /// Of the solvers that are gone.
    earlier: Stats,
}

impl Live {
    pub(crate) fn new(techniques: Techniques, seed: u64) -> Self {
        let [cutting, relaxed, clausal, _] = STRATEGIES;
        let members = [(clausal, [0.4, 0.2]), (cutting, [0.3, 0.3]), (relaxed, [0.1, 0.5])];
        let member = |(strategy, merits): (Strategy, _)| {
            Some(Member {
                strategy: strategy.with(techniques)?,
                solver: None,
                merits,
                is_briefed: false,
            })
        };
        Self {
            techniques,
            seed,
            groups: BTreeMap::new(),
            groups_made: 0,
            size: 0,
            cost: None,
            variables: 0,
            spare: Vec::new(),
            released: Vec::new(),
            width: 0,
            members: members.into_iter().filter_map(member).collect(),
            carried: Rows::default(),
            question: None,
            guide: Vec::new(),
            earlier: Stats::default(),
        }
    }

    /// Roughly the ticks of one pass over the problem.
    pub(crate) fn size(&self) -> u64 {
        (self.size + self.variables) as u64
    }

    pub(crate) fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    /// One that is in no row.
    pub(crate) fn new_variable(&mut self) -> Var {
        if self.spare.is_empty() {
            self.drop_solvers();
            let used = self.variables - self.spare.len();
            let end = self.variables.max(used + LEAST_SPARE + used / USED_PER_SPARE);
            self.spare.splice(..0, (self.variables..end).rev().map(Var::new));
            self.variables = end;
        }
        self.spare.pop().expect("the stock was filled")
    }

    pub(crate) fn add(&mut self, rows: Rows) -> Group {
        self.make_room(rows.widest_weight);
        self.tell(|solver| solver.add_rows(&rows));
        (self.size, self.groups_made) = (self.size + rows.size(), self.groups_made + 1);
        self.groups.insert(Group(self.groups_made), rows);
        Group(self.groups_made)
    }

    /// The rows must allow every point of the other variables: by a selector, or as they only define their own.
    pub(crate) fn remove(&mut self, group: Group) {
        self.size -= self.groups.remove(&group).map_or(0, |rows| rows.size());
    }

    /// Takes back a variable that no group has any longer.
    pub(crate) fn release(&mut self, var: Var) {
        self.released.push(var);
    }

    /// The same for one whose truth has switched rows on.
    pub(crate) fn release_selector(&mut self, selector: Lit) {
        self.tell(|solver| solver.add_clause(&[!selector]));
        self.release(selector.var());
    }

    pub(crate) fn set_cost(&mut self, cost: Option<Cost>) {
        self.drop_solvers();
        let total: IBig = cost.iter().flat_map(|cost| &cost.terms).map(|term| &term.weight).sum();
        self.make_room(total.bit_len() + 1);
        self.cost = cost;
    }

    /// From now on, decisions take these values. Without any, each variable takes the value that it last had.
    pub(crate) fn set_guide(&mut self, lits: impl Iterator<Item = Lit>) {
        self.guide.clear();
        for lit in lits {
            self.guide.resize(self.guide.len().max(lit.var().index() + 1), false);
            self.guide[lit.var().index()] = lit.is_positive();
        }
        for solver in self.members.iter_mut().filter_map(|member| member.solver.as_mut()) {
            solver.controls().branching.set_guide(&self.guide);
        }
    }

    /// Whether propagation has shown that the assumptions of a question for any point make this true.
    pub(crate) fn implies(&self, lit: Lit) -> bool {
        let has_assumed =
            self.question.as_ref().is_some_and(|question| !question.assumed.is_empty());
        let asked =
            self.members.iter().filter(|member| member.is_briefed && !member.strategy.relaxation);
        let mut trails = asked.filter_map(|member| Some(member.solver.as_ref()?.view().trail));
        trails.any(|trail| {
            trail.is_true(lit) && trail.level_of(lit.var()) <= usize::from(has_assumed)
        })
    }

    /// Begins a question. Only one that `seeks_best` may get a cutoff.
    pub(crate) fn ask(&mut self, assumed: Vec<Lit>, seeks_best: bool) {
        if let Some(guard) = self.question.take().and_then(|old| old.guard) {
            self.release_selector(guard);
        }
        let guard = seeks_best.then(|| self.new_variable().into());
        let has_cost = self.cost.as_ref().is_some_and(|cost| !cost.terms.is_empty());
        let mut order: Vec<usize> = (0..self.members.len()).collect();
        order.retain(|&index| has_cost || !self.members[index].strategy.relaxation);
        let merit = |index: &usize| self.members[*index].merits[usize::from(seeks_best)];
        order.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        let turn = FIRST_TURN.max(PASSES_PER_TURN * self.size());
        let mut scheduler = Scheduler::new(order.len(), turn).growing(TURN_GROWTH);
        // Each starts as if it had had a turn, so the best has several before the others have one.
        for (task, index) in order.iter().enumerate() {
            scheduler.charge(task, turn, LEAST_SHARE + merit(index));
        }
        self.members.iter_mut().for_each(|member| member.is_briefed = false);
        self.question = Some(Question { assumed, guard, cutoff: None, scheduler, order });
    }

    /// For the rest of the question, a candidate costs less than this.
    pub(crate) fn lower_cutoff(&mut self, cost: &Number) {
        let units = self.cost.as_ref().expect("it has a cost").units_reaching(cost);
        let question = self.question.as_mut().expect("one was asked");
        if question.cutoff.as_ref().is_none_or(|known| units < *known) {
            question.cutoff = Some(units);
            self.members.iter_mut().for_each(|member| member.is_briefed = false);
        }
    }

    /// Goes on with the question until there is something to tell, or the ticks of [`Self::stats`] reach `until`.
    pub(crate) fn run(&mut self, until: u64, budget: &Budget) -> Result<Reply, Stopped> {
        while let left @ 1.. = until.saturating_sub(self.ticks()) {
            let question = self.question.as_ref().expect("one was asked");
            let (task, turn) = question.scheduler.next();
            let (index, kind, before) =
                (question.order[task], usize::from(question.guard.is_some()), self.ticks());
            let reply = self.take_turn(index, turn.min(left), budget)?;
            let (spent, share) =
                (self.ticks() - before, LEAST_SHARE + self.members[index].merits[kind]);
            self.question
                .iter_mut()
                .for_each(|own| own.scheduler.charge(task, spent.max(1), share));
            if matches!(reply, Reply::Core(_)) || matches!(reply, Reply::Candidate(_)) && kind == 0
            {
                for (other, member) in self.members.iter_mut().enumerate() {
                    member.merits[kind] +=
                        RECENCY * (f64::from(other == index) - member.merits[kind]);
                }
            }
            if !matches!(reply, Reply::Paused) {
                return Ok(reply);
            }
        }
        Ok(Reply::Paused)
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.earlier.ticks + self.solvers().map(Solver::ticks).sum::<u64>()
    }

    /// Of all questions so far.
    pub(crate) fn stats(&self) -> Stats {
        let mut stats = self.earlier.clone();
        self.solvers().for_each(|solver| stats.include(solver.view().stats));
        Stats { ticks: self.ticks(), ..stats }
    }

    fn solvers(&self) -> impl Iterator<Item = &Solver> {
        self.members.iter().filter_map(|member| member.solver.as_ref())
    }

    /// A solver remembers that it is refuted, and tells so at its next run.
    fn tell(&mut self, mut news: impl FnMut(&mut Solver) -> Result<(), Refuted>) {
        self.members
            .iter_mut()
            .filter_map(|member| member.solver.as_mut())
            .for_each(|one| _ = news(one));
    }

    fn make_room(&mut self, bits: usize) {
        if self.solvers().any(|solver| bits > solver.max_weight_bits()) {
            self.drop_solvers();
        }
        self.width = self.width.max(bits);
    }

    /// Keeps the shortest of what they have learned about the variables in use. The others become spare.
    fn drop_solvers(&mut self) {
        if self.solvers().next().is_none() && self.released.is_empty() {
            return;
        }
        self.earlier = self.stats();
        let solvers = self.members.iter_mut().filter_map(|member| member.solver.take());
        let mut learned: Vec<Rows> = solvers.map(|solver| solver.good_rows()).collect();
        if learned.is_empty() {
            learned.push(std::mem::take(&mut self.carried));
        }
        self.spare.append(&mut self.released);
        let mut is_spare = vec![false; self.variables];
        self.spare.iter().for_each(|var| is_spare[var.index()] = true);
        let key = |lits: &[Lit]| {
            let mut lits = lits.to_vec();
            lits.sort_unstable();
            lits
        };
        let given = self.groups.values().flat_map(|rows| (0..rows.len()).map(|row| rows.lits(row)));
        let mut seen: HashSet<_> = given.filter(|lits| lits.len() <= 2).map(key).collect();
        let mut all = Rows::default();
        learned.iter().for_each(|rows| all.extend(rows));
        let mut kept: Vec<usize> = (0..all.len()).collect();
        kept.retain(|&row| {
            all.lits(row).iter().all(|lit| !is_spare[lit.var().index()])
                && seen.insert(key(all.lits(row)))
        });
        kept.sort_by_key(|&row| all.lits(row).len());
        let mut terms = 0;
        self.carried = all.select(kept.into_iter().take_while(|&row| {
            terms += all.lits(row).len();
            terms <= MAX_CARRIED_TERMS
        }));
    }

    fn new_solver(&self, strategy: Strategy, budget: &Budget) -> Result<Solver, Stopped> {
        let mut rows = Rows::default();
        self.groups.values().for_each(|group| rows.extend(group));
        let linear = Linear::plain(self.variables, rows, self.cost.clone());
        let strategy =
            Strategy { relaxation: strategy.relaxation && relaxation::suits(&linear), ..strategy };
        let config = Config {
            techniques: self.techniques,
            widest_weight: self.width,
            ..Config::new(strategy, self.seed)
        };
        let mut solver = Solver::new(&linear, config, budget)?;
        solver.controls().branching.set_guide(&self.guide);
        _ = solver.add_learned_rows(&self.carried);
        Ok(solver)
    }

    fn take_turn(&mut self, index: usize, ticks: u64, budget: &Budget) -> Result<Reply, Stopped> {
        budget.check()?;
        if self.members[index].solver.is_none() {
            let solver = self.new_solver(self.members[index].strategy, budget)?;
            (self.members[index].solver, self.members[index].is_briefed) = (Some(solver), false);
        }
        let (member, question) =
            (&mut self.members[index], self.question.as_ref().expect("one was asked"));
        let until = member.solver.as_ref().map_or(0, Solver::ticks) + ticks;
        loop {
            match member.step(question, until, budget) {
                Err(Refuted) => return Ok(Reply::Core(Vec::new())),
                Ok(Reply::Paused)
                    if member.solver.as_ref().is_some_and(|one| one.ticks() < until) =>
                {
                    budget.check()?
                }
                Ok(reply) => return Ok(reply),
            }
        }
    }
}

impl Member {
    fn step(&mut self, question: &Question, until: u64, budget: &Budget) -> Result<Reply, Refuted> {
        let solver = self.solver.as_mut().expect("it was made");
        let cutoff = question.guard.zip(question.cutoff.as_ref());
        let lits = || question.assumed.iter().copied().chain(cutoff.map(|(guard, _)| guard));
        if !std::mem::replace(&mut self.is_briefed, true) {
            cutoff.map_or(Ok(()), |(guard, units)| solver.set_cutoff_under(guard, units))?;
            // The relaxation's reasons cannot be resolved into a core, so it takes the assumptions as decisions.
            let lits: Vec<Lit> = lits().collect();
            if self.strategy.relaxation { solver.follow(&lits) } else { solver.assume(&lits) }
        }
        if budget.is_tight() {
            solver.shed()?;
        }
        let core = match solver
            .run(until.saturating_sub(solver.ticks()).min(TICKS_BETWEEN_CHECKS))?
        {
            Answer::Paused | Answer::CostChanged => return Ok(Reply::Paused),
            Answer::Core(core) => core,
            Answer::CubeRefuted => solver.view().cube.to_vec(),
            Answer::Candidate => match lits().position(|lit| solver.view().trail.is_false(lit)) {
                Some(place) => lits().take(place + 1).collect(),
                None => return Ok(Reply::Candidate(solver.candidate())),
            },
        };
        self.is_briefed = false;
        Ok(Reply::Core(core))
    }
}

//! Lists points under a ceiling on the cost, or over some of the variables, by searches that learn.
//!
//! What has been seen is told by a path of decisions alone, as in the plain walk. Each search is asked
//! for a solution on that path, and keeps what it has learned from one question to the next. One has
//! first rewritten the cost by cores, and one has the relaxation.

use dashu_int::IBig;

use super::kernel::integer::{Int, with_width};
use super::kernel::proof::Derivation;
use super::kernel::row::Term;
use super::kernel::store::{Reason, Refuted, Slot};
use super::relaxation::{self, Relaxation};
use super::search::{Learning, Outcome, Search, Strategy};
use super::techniques::conflict_search::{Cores, STRATEGIES};
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::{Lit, Var};
use crate::technique::{Technique, Techniques};

const TURN: u64 = 1 << 17;
/// The share of a search that answers no question, where the best has 1 more.
const LEAST_SHARE: f64 = 0.06;
const PREPARING_SHARE: f64 = 0.5;
/// Where cores have reached the optimum at all, their search is nearly always the fastest.
const REWRITTEN_BONUS: f64 = 10.0;

pub(crate) enum Listed {
    /// The values of all variables.
    Point(Vec<bool>),
    Paused,
    Done,
}

pub(crate) trait Lister {
    /// Goes on until there is a new point, or [`Self::ticks`] reaches `until`.
    fn next(&mut self, until: u64, budget: &Budget) -> Result<Listed, Stopped>;

    /// From now on, lists only points that cost fewer units.
    fn lower_ceiling(&mut self, units: &IBig);

    /// Before any point is listed: the least units of the cost, if cores reach them within `ticks`.
    fn optimum_by_cores(&mut self, ticks: u64, budget: &Budget) -> Result<Option<IBig>, Stopped>;

    fn ticks(&self) -> u64;
}

/// Of the points that agree in the shown variables, it lists one.
pub(crate) fn lister<'a>(
    linear: &'a Linear,
    is_shown: &'a [bool],
    techniques: Techniques,
    seed: u64,
) -> Box<dyn Lister + 'a> {
    with_width!(linear, C => Box::new(Listing::<C>::new(linear, is_shown, techniques, seed)))
}

/// What a search does before it takes questions.
#[derive(PartialEq, Eq)]
enum Preparation {
    Cores,
    Root,
    Done,
}

struct Member<C: Int> {
    strategy: Strategy,
    /// Made at its first turn.
    search: Option<(Search<C>, [Slot; 2])>,
    preparation: Preparation,
    cores: Option<Cores<C>>,
    /// The ceiling that it knows of.
    ceiling: Option<C>,
    /// Its ticks, each divided by its share at the time.
    spent: f64,
    /// Questions answered for each tick, of late.
    rate: f64,
}

struct Listing<'a, C: Int> {
    linear: &'a Linear,
    is_shown: &'a [bool],
    techniques: Techniques,
    seed: u64,
    cost: Vec<Term<C>>,
    ceiling: Option<C>,
    members: Vec<Member<C>>,
    /// The member in turn, the ticks at which that began, and the questions that it has answered since.
    turn: (usize, u64, u32),
    /// Each decision, with whether its other value is done.
    path: Vec<(Lit, bool)>,
    is_done: bool,
    ticks: u64,
}

impl<'a, C: Int> Listing<'a, C> {
    fn new(linear: &'a Linear, is_shown: &'a [bool], techniques: Techniques, seed: u64) -> Self {
        let terms = linear.cost.iter().flat_map(|cost| &cost.terms);
        let cost: Vec<_> =
            terms.map(|term| Term { weight: C::from_big(&term.weight), lit: term.lit }).collect();
        let [cutting, relaxed, clausal, plain] = STRATEGIES;
        let member = |strategy: Strategy, preparation| {
            let strategy = strategy.with(techniques)?;
            (preparation != Preparation::Cores
                || techniques.has(Technique::Cores) && !cost.is_empty())
            .then_some(())?;
            (!strategy.relaxation || relaxation::suits(linear) && !cost.is_empty()).then_some(())?;
            Some(Member {
                strategy,
                search: None,
                preparation,
                cores: None,
                ceiling: None,
                spent: 0.0,
                rate: 0.0,
            })
        };
        let members = [
            member(clausal, Preparation::Done),
            member(Strategy { gauss: false, ..plain }, Preparation::Cores),
            member(relaxed, Preparation::Root),
            member(cutting, Preparation::Done),
        ];
        let (members, ceiling) =
            (members.into_iter().flatten().collect(), linear.ceiling.as_ref().map(C::from_big));
        Self {
            linear,
            is_shown,
            techniques,
            seed,
            cost,
            ceiling,
            members,
            turn: (0, 0, 0),
            path: Vec::new(),
            is_done: false,
            ticks: 0,
        }
    }

    fn pass_turn(&mut self) {
        let (current, start, answers) = self.turn;
        let ticks = (self.ticks - start) as f64;
        let member = &mut self.members[current];
        member.rate = (member.rate + f64::from(answers) / ticks) / 2.0;
        let best = self.members.iter().map(|member| member.rate).fold(f64::MIN_POSITIVE, f64::max);
        let member = &mut self.members[current];
        // What a search is worth does not show before it is prepared.
        let merit = if member.preparation == Preparation::Done {
            (member.rate / best).powi(2)
        } else {
            PREPARING_SHARE
        };
        member.spent += ticks
            / (LEAST_SHARE
                + merit * if member.has_rewritten_cost() { REWRITTEN_BONUS } else { 1.0 });
        // With its cost rewritten, one search of clauses does all that the other would.
        if member.has_rewritten_cost() {
            self.members.retain(|other| other.cores.is_some() || !other.learns_only_clauses());
        }
        let next = (0..self.members.len())
            .min_by(|&a, &b| self.members[a].spent.total_cmp(&self.members[b].spent));
        self.turn = (next.unwrap_or(0), self.ticks, 0);
    }

    fn new_search(&self, strategy: Strategy) -> Result<(Search<C>, [Slot; 2]), Refuted> {
        let mut search =
            Search::of_rows(self.linear, strategy, self.linear.widest_weight(), self.seed)?;
        self.cost.iter().for_each(|term| search.state.branching.prefer(!term.lit));
        if strategy.relaxation {
            search.settle()?;
            search.relaxation = Some(Relaxation::new(
                self.linear,
                &self.cost,
                &mut search.state,
                self.techniques,
                self.seed,
            ));
        }
        let slots = [(); 2].map(|()| search.state.store.new_slot());
        Ok((search, slots))
    }

    /// Lets the member in turn work for a while.
    fn step(&mut self, budget: &Budget) -> Result<Option<Vec<bool>>, Refuted> {
        let current = self.turn.0;
        let (mut search, slots) = match self.members[current].search.take() {
            Some(made) => made,
            None => self.new_search(self.members[current].strategy)?,
        };
        let (before, member) = (search.state.ticks, &mut self.members[current]);
        let until = before + (self.turn.1 + TURN).saturating_sub(self.ticks);
        if budget.is_tight() {
            search.shed()?;
        }
        if let Some(ceiling) = self.ceiling.as_ref().filter(|_| member.ceiling != self.ceiling) {
            search.assume([]);
            search.set_ceiling(
                slots[0],
                self.cost.iter().map(|term| (&term.weight, term.lit)),
                ceiling,
                Derivation::default(),
            )?;
            search.relaxation.iter_mut().for_each(|relaxation| relaxation.set_limit(ceiling));
            if let Some(cores) = &member.cores {
                search.set_ceiling(
                    slots[1],
                    cores.remainder(),
                    &ceiling.minus(cores.bound()),
                    Derivation::default(),
                )?;
            }
            member.ceiling = self.ceiling.clone();
        }
        let mut point = None;
        match member.preparation {
            Preparation::Cores => member.find_cores(&mut search, &self.cost, until)?,
            Preparation::Root => {
                if !matches!(search.run(until)?, Outcome::Paused) || search.stats.decisions > 0 {
                    member.preparation = Preparation::Done;
                }
            }
            Preparation::Done => point = self.ask(&mut search, until)?,
        }
        self.ticks += 1 + search.state.ticks - before;
        self.members[current].search = Some((search, slots));
        Ok(point)
    }

    fn ask(&mut self, search: &mut Search<C>, until: u64) -> Result<Option<Vec<bool>>, Refuted> {
        search.follow(self.path.iter().map(|&(lit, _)| lit));
        let outcome = search.run(until)?;
        if matches!(outcome, Outcome::Paused) {
            return Ok(None);
        }
        self.turn.2 += 1;
        // The trail may also have become complete before it met the whole path.
        let refuted = self.path.iter().position(|&(lit, _)| !search.state.trail.is_true(lit));
        let point = refuted.is_none().then(|| self.take_solution(search));
        self.path.truncate(refuted.map_or(usize::MAX, |place| place + 1));
        while self.path.pop_if(|(_, is_last)| *is_last).is_some() {}
        match self.path.last_mut() {
            Some(last) => *last = (!last.0, true),
            None => self.is_done = true,
        }
        Ok(point)
    }

    /// Extends the path until it fixes every shown variable.
    fn take_solution(&mut self, search: &mut Search<C>) -> Vec<bool> {
        let state = &mut search.state;
        let values: Vec<bool> = (0..self.linear.variables)
            .map(|var| state.trail.is_true(Var::new(var).into()))
            .collect();
        state.ticks += 2 * values.len() as u64;
        let mut level =
            self.path.iter().map(|(lit, _)| state.trail.level_of(lit.var())).max().unwrap_or(0);
        let is_shown = |lit: &Lit| self.is_shown.get(lit.var().index()) == Some(&true);
        while let Some(&decision) =
            state.trail.lits().get(state.trail.end_of(level)).filter(|lit| is_shown(lit))
        {
            self.path.push((decision, false));
            level += 1;
        }
        let rest: Vec<Lit> = state.trail.lits()[state.trail.end_of(level)..]
            .iter()
            .copied()
            .filter(is_shown)
            .collect();
        state.backtrack(level);
        for lit in rest {
            if state.trail.is_open(lit) {
                self.path.push((lit, false));
                state.trail.open_level();
                state.trail.assign(lit, Reason::None);
                let propagated = state.store.propagate(&mut state.trail, &mut state.ticks);
                debug_assert!(propagated.is_ok(), "it is part of a solution");
            }
        }
        values
    }
}

impl<C: Int> Member<C> {
    fn has_rewritten_cost(&self) -> bool {
        self.cores.is_some() && self.preparation == Preparation::Done
    }

    fn learns_only_clauses(&self) -> bool {
        self.strategy.learning == Learning::Clauses && !self.strategy.relaxation
    }

    /// Takes one step towards a rewritten cost whose constant is the optimum.
    fn find_cores(
        &mut self,
        search: &mut Search<C>,
        cost: &[Term<C>],
        until: u64,
    ) -> Result<(), Refuted> {
        let cores = self.cores.get_or_insert_with(|| Cores::new(cost));
        if !search.has_assumptions() {
            cores.refresh(false, search)?;
            cores.assume(search)?;
        }
        match search.run(until)? {
            Outcome::Paused | Outcome::CubeRefuted => return Ok(()),
            Outcome::Core(core) => {
                cores.absorb(core, search)?;
                if cores.follow_lead(search) {
                    return Ok(());
                }
            }
            Outcome::Stalled => cores.widen(search)?,
            Outcome::Solution => {
                let mut paid = C::ZERO;
                cost.iter()
                    .filter(|term| search.state.trail.is_true(term.lit))
                    .for_each(|term| paid += &term.weight);
                cores.widen(search)?;
                if paid <= *cores.bound() {
                    cores.refresh(true, search)?;
                    (self.preparation, self.ceiling) = (Preparation::Done, None);
                }
            }
        }
        search.assume([]);
        Ok(())
    }
}

impl<C: Int> Lister for Listing<'_, C> {
    fn next(&mut self, until: u64, budget: &Budget) -> Result<Listed, Stopped> {
        while !self.is_done {
            if self.ticks >= self.turn.1 + TURN {
                budget.check()?;
                self.pass_turn();
            }
            if self.ticks >= until {
                return Ok(Listed::Paused);
            }
            match self.step(budget) {
                Ok(Some(point)) => return Ok(Listed::Point(point)),
                Ok(None) => {}
                Err(Refuted) => self.is_done = true,
            }
        }
        Ok(Listed::Done)
    }

    fn lower_ceiling(&mut self, units: &IBig) {
        self.ceiling = Some(C::from_big(units));
    }

    fn optimum_by_cores(&mut self, ticks: u64, budget: &Budget) -> Result<Option<IBig>, Stopped> {
        let Some(index) =
            self.members.iter().position(|member| member.preparation == Preparation::Cores)
        else {
            return Ok(None);
        };
        while self.ticks < ticks && !self.is_done {
            budget.check()?;
            self.turn = (index, self.ticks, 0);
            self.is_done = self.step(budget).is_err();
            if self.members[index].has_rewritten_cost() {
                return Ok(self.members[index].cores.as_ref().map(|cores| cores.bound().to_big()));
            }
        }
        Ok(None)
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }
}

//! The engine's outer loop: presolve, search, and once the search has fixed many variables or found
//! symmetries, presolve again and restart. Each change of the problem is a step on the postsolve
//! stack. Good learned clauses are carried over a restart.

use super::config::{LARGE_SIZE, TICKS_BEFORE_THREADS, size_of};
use super::heuristics::Heuristics;
use super::original::Original;
use super::rounds::Portfolio;
use super::{cluster, subsolvers, threads};
use crate::canonical::Linear;
use crate::engine::Budget;
use crate::lazy::presolve::{self, Postsolve, Presolver};
use crate::lazy::techniques::context::{
    Caller, End, Incumbent, Settings, SharedClause, SharedState, Structure, Subsolver, Symmetries,
    Turn, Work,
};
use crate::lazy::techniques::local_search::Ground;
use crate::lazy::techniques::row_as_cost::RowAsCost;
use crate::lazy::techniques::symmetry;
use crate::problem::Lit;
use crate::technique::Technique;

/// The clauses that are carried over a restart have at most this many literals in all. More would
/// save conflicts, but each worker has to store and propagate them.
const MAX_CARRIED_LITERALS: usize = 100_000;

/// Before presolve, local search has stretches of this many passes over a large problem, until one lowers
/// the cost by less than this part of it.
const PASSES_PER_DESCENT: u64 = 40;
const LEAST_GAIN: f64 = 0.002;
const MAX_DESCENTS: usize = 4;

/// One problem on its way through the engine.
pub(crate) struct Driver<'a, 'o> {
    settings: Settings<'a>,
    budget: &'a Budget,
    caller: &'a mut dyn Caller,
    work: &'a mut Work,
    /// The subsolvers that outlast restarts. A subproblem has none.
    original: Option<&'a mut Original<'o>>,
    pub(super) postsolve: Postsolve,
    /// Whether it is one worker of many.
    pub(crate) takes_orders: bool,
}

/// What a search has learned, if it ends as [`End::Shrunk`]. Each unit and clause is true in all
/// solutions that beat the cutoff.
#[derive(Default)]
struct Learned {
    units: Vec<Lit>,
    clauses: Vec<Vec<Lit>>,
    symmetries: Option<Symmetries>,
}

impl<'a, 'o> Driver<'a, 'o> {
    pub(crate) fn new(
        settings: Settings<'a>,
        budget: &'a Budget,
        caller: &'a mut dyn Caller,
        work: &'a mut Work,
    ) -> Self {
        Self {
            settings,
            budget,
            caller,
            work,
            original: None,
            postsolve: Postsolve::default(),
            takes_orders: false,
        }
    }

    /// Solves a problem as the engine's user has posed it.
    pub(crate) fn solve(mut self, linear: &Linear, original: &'a mut Original<'o>) -> End {
        self.original = Some(original);
        let Settings { techniques, proof, .. } = self.settings;
        if let Err(end) = self.descend(linear) {
            return end;
        }
        let may_use = |technique| techniques.has(technique) && presolve::fits(linear, self.budget);
        let given = may_use(Technique::Presolve).then_some(&[][..]);
        match may_use(Technique::RowAsCost).then(|| RowAsCost::of(linear, proof)).flatten() {
            Some((with_cost, step)) => {
                self.postsolve.push(step);
                self.run(&with_cost, given)
            }
            None => self.run(linear, given),
        }
    }

    /// Where presolve will take a while, local search first looks for a solution. It goes on for as
    /// long as it gains fast.
    fn descend(&mut self, linear: &Linear) -> Result<(), End> {
        let (size, structure) = (size_of(linear), Structure::default());
        let ground = Ground::new(linear, &structure);
        let techniques = self.settings.techniques.without(&[Technique::Neighbourhoods]);
        let heuristics = Heuristics::new(
            linear,
            (&structure, &ground),
            Settings { techniques, ..self.settings },
        );
        let Some(mut heuristics) = heuristics.filter(|_| size > LARGE_SIZE) else {
            return Ok(());
        };
        let mut shared = SharedState::new(linear, &self.postsolve, self.caller);
        shared.recorder = self.settings.recorder;
        shared.refresh()?;
        let turn = Turn::alone(self.budget, solve_part);
        for _ in 0..MAX_DESCENTS {
            let before = shared.cutoff.clone();
            heuristics.work(
                (PASSES_PER_DESCENT * size).min(self.work.left()),
                &turn,
                &mut shared,
            )?;
            let left = shared.cutoff.as_ref().map_or(0.0, |cutoff| shared.rough(cutoff));
            if shared.gain_since(before.as_ref())
                <= if before.is_some() { LEAST_GAIN * left } else { 0.0 }
            {
                break;
            }
        }
        self.work.ticks += heuristics.ticks();
        Ok(())
    }

    /// With literals to take for true, even none, it starts with presolve. Otherwise it starts with a search.
    pub(crate) fn run(mut self, posed: &Linear, given: Option<&[Lit]>) -> End {
        let (mut given, mut clauses) = (given.map(<[Lit]>::to_vec), Vec::new());
        // The problem that the newest step has made, and the depth of the one that `clauses` are of.
        let (mut newest, mut depth) = (None, 0);
        loop {
            if let Some(given) = &given {
                match self.presolve(newest.as_ref().unwrap_or(posed), given) {
                    Ok(reduced) => newest = Some(reduced),
                    Err(end) => return end,
                }
            }
            let linear = newest.as_ref().unwrap_or(posed);
            let learned = match self.search(linear, self.carry(clauses, depth)) {
                (End::Shrunk, learned) => learned,
                (end, _) => return end,
            };
            (given, clauses, depth) =
                (Some(learned.units), learned.clauses, self.postsolve.depth());
            if let Some(symmetries) = learned.symmetries {
                self.settings.last_symmetric = Some(linear.variables);
                let (ordered, step) = symmetry::ordered_problem(linear, symmetries);
                self.postsolve.push(step);
                newest = Some(ordered);
            }
        }
    }

    fn presolve(&mut self, linear: &Linear, given: &[Lit]) -> Result<Linear, End> {
        let (Settings { seed, techniques, proof, .. }, budget) = (self.settings, self.budget);
        self.settings.recorder.enter("presolve");
        // All workers of a cluster must reach the same problem, whatever each has done so far.
        let (seed, before) = if self.takes_orders { (0, 0) } else { (seed, self.work.ticks) };
        let mut ticks = before;
        let solve_component = |part: &Linear, ticks: u64| {
            let techniques = techniques.without(&[Technique::Components]);
            let settings = Settings { seed, techniques, ..Settings::default() };
            let (mut incumbent, mut work) = (Incumbent::new(part), Work::up_to(ticks));
            let end = Driver::new(settings, budget, &mut incumbent, &mut work).run(part, None);
            let optimum = incumbent.best.filter(|_| end == End::Proved);
            (optimum.map(|(_, values)| values).ok_or(end), work.ticks)
        };
        let presolver = Presolver {
            techniques: &mut self.settings.techniques,
            proof,
            solve_component: Some(&solve_component),
            budget,
            ticks: &mut ticks,
            postsolve: &mut self.postsolve,
        };
        let reduced = presolver.run(linear, given, &[]);
        self.work.ticks += ticks - before;
        let reduced = reduced?;
        let recorder = self.settings.recorder;
        recorder.count("runs", 1);
        recorder.count("variables removed", (linear.variables - reduced.variables) as u64);
        recorder.count("rows removed", linear.rows.len().saturating_sub(reduced.rows.len()) as u64);
        Ok(reduced)
    }

    /// The shortest of the clauses from that depth of the stack, over the newest variables.
    fn carry(&self, clauses: Vec<Vec<Lit>>, depth: usize) -> Vec<SharedClause> {
        let mut carried: Vec<_> =
            clauses.iter().filter_map(|clause| self.postsolve.carry(depth, clause)).collect();
        carried.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        carried.dedup();
        let mut literals = 0;
        let fitting = carried.into_iter().take_while(|clause| {
            literals += clause.len();
            literals <= MAX_CARRIED_LITERALS
        });
        fitting.map(|clause| SharedClause::new(clause.into(), None)).collect()
    }

    fn search(&mut self, linear: &Linear, carried: Vec<SharedClause>) -> (End, Learned) {
        let Self { settings, budget, ref mut work, .. } = *self;
        let mut shared = SharedState::new(linear, &self.postsolve, self.caller);
        (shared.proof, shared.recorder, shared.clauses) =
            (settings.proof, settings.recorder, carried);
        let structure = Structure::default();
        let shapes = (&structure, &Ground::new(linear, &structure));
        let members = subsolvers::of_search(linear, shapes, settings, self.original.as_deref_mut());
        let mut portfolio = Portfolio::new(linear, settings, members, solve_part);
        portfolio.ticks_before = work.ticks;
        let has_threads = settings.threads > 1;
        let alone =
            if has_threads { TICKS_BEFORE_THREADS.saturating_sub(work.ticks) } else { work.left() };
        let mut end = match self.takes_orders {
            true => cluster::run(&mut portfolio, &mut shared, budget),
            false => portfolio.run(alone, budget, &mut shared),
        };
        if end == End::Spent && has_threads {
            end = threads::run(
                &mut portfolio,
                &mut shared,
                shapes,
                settings,
                budget,
                &mut work.stats,
            );
        }
        work.stats.include(&portfolio.stats());
        work.ticks += portfolio.ticks();
        let mut learned =
            Learned { units: shared.units, symmetries: shared.symmetries, ..Learned::default() };
        // A proof would need to know where each clause stands.
        if end == End::Shrunk && settings.proof.is_none() {
            let own = portfolio.members.iter().flat_map(|member| member.subsolver.good_clauses());
            // A worker's later variables are those of its totalizers.
            let is_common =
                |clause: &Vec<Lit>| clause.iter().all(|lit| lit.var().index() < linear.variables);
            let short = shared.clauses.into_iter().map(|clause| clause.lits.into());
            learned.clauses = own.filter(is_common).chain(short).collect();
        }
        (end, learned)
    }
}

/// The [`SolvePart`](crate::lazy::techniques::context::SolvePart) that subsolvers are handed.
pub(super) fn solve_part(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    caller: &mut dyn Caller,
    work: &mut Work,
) -> End {
    Driver::new(settings, budget, caller, work).run(linear, Some(&[]))
}

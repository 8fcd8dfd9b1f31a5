//! Lazy constraints: asks the callback about each candidate, and has the search take what it gives.
//!
//! A constraint that is linear in the bits joins the running search as rows. Any other needs variables of its
//! own, and some engines take no rows while they run. Then the *round* ends, and the next has the constraint from
//! its start, and the best solution so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashSet;

use super::checker::SolutionChecker;
use super::error::SolveError;
use super::outcome::{Observer, Outcome, Solution, Status};
use super::run::Run;
use crate::canonical::{Canonical, Excerpt, Image, Needs, Piece, Separator, gate};
use crate::engine::{Budget, Cancel, Listener, Stopped};
use crate::problem::{Assignment, Flat, Lazy, Number, Problem, Rule};

const NEEDS: Needs = Needs { takes_shapes: true, ..Needs::MIXED };
const LEAST_VIOLATION: f64 = 1e-3;

pub(crate) struct Judge {
    /// Without the callback, and with its bits fixed for good.
    problem: Problem,
    lazy: Lazy,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The callback's constraints of this round: as rows, and those that are none.
    rows: Vec<Canonical>,
    others: Vec<Rule>,
    accepted: HashSet<Assignment>,
    /// Ends the round.
    stop: Cancel,
    end: Option<End>,
}

#[derive(Clone)]
enum End {
    Restart,
    Stopped,
    Failed(SolveError),
}

/// Checks a constraint that a callback has given, and lowers it if it is linear.
pub(super) fn admit(problem: &Problem, rule: &Rule) -> Result<Option<Piece>, SolveError> {
    if rule.weight.is_some() {
        return Err(SolveError::Unsupported("a lazy constraint must be hard"));
    }
    Ok(Excerpt::of_rule(problem, rule).map_err(SolveError::Model)?.piece())
}

pub(super) const CONTRADICTED: SolveError = SolveError::Unsupported(
    "the callback has accepted a solution, and has later given a constraint that this solution violates",
);

fn violates(row: &Canonical, values: &[bool]) -> bool {
    row.terms
        .iter()
        .filter(|term| term.lit.holds(values))
        .map(|term| &term.weight)
        .sum::<dashu_int::IBig>()
        > row.bound
}

impl Judge {
    /// `None` if the problem has no lazy constraints.
    pub(crate) fn of(problem: &Problem) -> Result<Option<Arc<Self>>, SolveError> {
        let Some(lazy) = problem.lazy.clone() else { return Ok(None) };
        gate(problem, Needs { all_points: true, takes_lazy: true, ..NEEDS })?;
        let mut problem = Problem { lazy: None, ..problem.clone() };
        problem.pin_bits();
        Ok(Some(Arc::new(Self { problem, lazy, state: Mutex::default() })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has `round` search the problem with all constraints so far, until one is not cut short by a new one. The
    /// problem's own bits come first.
    pub(crate) fn in_rounds<T>(
        self: &Arc<Self>,
        run: &mut Run<'_>,
        mut round: impl FnMut(&Flat, &mut Run<'_>) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let whole = run.budget.clone();
        run.judge = Some(self.clone());
        loop {
            whole.check()?;
            let mut extended = self.problem.clone();
            for rule in self.lazy.rules_from(0) {
                extended.require(rule).expect("it is hard");
            }
            run.budget = Budget { enough: Cancel::new(), ..whole.clone() };
            let accepted = std::mem::take(&mut self.state().accepted);
            *self.state() = State { accepted, stop: run.budget.enough.clone(), ..State::default() };
            let result = round(gate(&extended, NEEDS)?, run);
            match self.state().end.take() {
                None => return result,
                Some(End::Restart) => {}
                Some(End::Stopped) => return Err(SolveError::Interrupted),
                Some(End::Failed(error)) => return Err(error),
            }
        }
    }

    /// For a point that an engine has taken for a solution already. If it is none, the round ends.
    pub(crate) fn accepts(&self, point: &Assignment) -> bool {
        let mut state = self.state();
        let verdict = self.violated_rows(point, &mut state);
        verdict
            .and_then(|rows| if rows.is_empty() { Ok(()) } else { Err(End::Restart) })
            .map_err(|end| state.end(end))
            .is_ok()
    }

    /// Before any solution is given as an answer.
    pub(crate) fn confirm<'s>(
        &self,
        mut solutions: impl Iterator<Item = &'s Solution>,
    ) -> Result<(), SolveError> {
        let rules = self.lazy.rules_from(0);
        let holds = |one: &Solution| {
            rules.iter().all(|rule| rule.holds_at(&self.problem.base, &one.assignment))
        };
        if solutions.all(holds) { Ok(()) } else { Err(CONTRADICTED) }
    }

    /// None if the point is accepted.
    fn violated_rows(&self, point: &Assignment, state: &mut State) -> Result<Vec<Canonical>, End> {
        state.end.clone().map_or(Ok(()), Err)?;
        let (flat, mut is_asked) = (&*self.problem.base, false);
        let point = flat.adopt_point(point);
        loop {
            let rows: Vec<_> =
                state.rows.iter().filter(|row| violates(row, point.values())).cloned().collect();
            if !rows.is_empty() {
                return Ok(rows);
            }
            if !state.others.iter().all(|rule| rule.holds_at(flat, &point)) {
                return Err(End::Restart);
            }
            if is_asked || state.accepted.contains(&point) {
                state.accepted.insert(point);
                return Ok(rows);
            }
            let Some(solution) = Solution::checked(flat, point.clone()) else {
                return Err(End::Failed(SolveError::Internal("a candidate violates a constraint")));
            };
            let values: Vec<Number> = solution.values().cloned().collect();
            for rule in self.lazy.ask(flat, &point, &values).ok_or(End::Stopped)? {
                state.take(admit(&self.problem, &rule).map_err(End::Failed)?, &rule);
                self.lazy.keep(rule);
            }
            is_asked = true;
        }
    }
}

impl State {
    fn take(&mut self, piece: Option<Piece>, rule: &Rule) {
        match piece.filter(|piece| piece.linear.variables == piece.bits.len()) {
            Some(Piece { linear, bits }) => {
                let forms = (0..linear.rows.len()).map(|row| linear.rows.form(row, false));
                self.rows.extend(
                    forms.map(|form| form.through(|var| Image::Literal(bits[var.index()].into()))),
                );
            }
            None => self.others.push(rule.clone()),
        }
    }

    fn end(&mut self, end: End) -> Stopped {
        self.end = Some(end);
        self.stop.cancel();
        Stopped
    }
}

impl Separator for Judge {
    fn at_point(&self, values: &[bool]) -> Result<Vec<Canonical>, Stopped> {
        let mut state = self.state();
        self.violated_rows(&values.to_vec().into(), &mut state).map_err(|end| state.end(end))
    }

    /// The callback sees only whole points, but what it has given holds here too.
    fn at_fractions(&self, values: &[f64]) -> (Vec<Canonical>, usize) {
        let state = self.state();
        let is_violated = |row: &&Canonical| {
            let terms = row
                .terms
                .iter()
                .map(|term| term.weight.to_f64().value() * term.lit.fraction_at(values));
            let heaviest = row.terms.first().map_or(1.0, |term| term.weight.to_f64().value());
            terms.sum::<f64>() > row.bound.to_f64().value() + LEAST_VIOLATION * heaviest
        };
        let work = state.rows.iter().map(|row| 4 * row.terms.len()).sum();
        (state.rows.iter().filter(is_violated).cloned().collect(), work)
    }
}

/// Passes on what a round finds, as far as the callback accepts it.
struct Gate<'a, 'c> {
    judge: &'a Judge,
    checker: &'a mut SolutionChecker<'c>,
    /// The flag by which the caller has had enough, and the round's.
    enough: [Cancel; 2],
}

impl Gate<'_, '_> {
    fn follow_caller(&self) {
        if self.enough[0].is_cancelled() {
            self.enough[1].cancel();
        }
    }
}

impl Observer for Gate<'_, '_> {
    fn solution(&mut self, solution: &Solution) {
        if self.judge.accepts(&solution.assignment) {
            // The checker keeps any objection for its verdict.
            let _ = self.checker.offer(self.checker.problem.adopt_point(&solution.assignment));
            self.follow_caller();
        }
    }

    /// Once a point is refused, the engine's bounds may rest on it.
    fn bound(&mut self, bound: &Number) {
        if let Some(sense) =
            self.checker.problem.sense().filter(|_| self.judge.state().end.is_none())
        {
            self.checker.bound(sense.orient(bound.clone()));
            self.follow_caller();
        }
    }
}

impl Run<'_> {
    pub(super) fn solve_judged(
        &mut self,
        judge: &Arc<Judge>,
        start: Option<Assignment>,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let mut checker =
            SolutionChecker::new(&judge.problem.base, observer).below(self.cutoff.clone());
        let enough = self.budget.enough.clone();
        let last = judge.in_rounds(self, |extended, run| {
            judge.confirm(checker.best().into_iter())?;
            let start = checker.best().map(|best| &best.assignment).or(start.as_ref());
            let start = start.map(|start| extended.adopt_point(start));
            let enough = [enough.clone(), run.budget.enough.clone()];
            run.solve_in_order(extended, start, &mut Gate { judge, checker: &mut checker, enough })
        });
        judge.confirm(checker.best().into_iter())?;
        let (end, method) = match last {
            Ok(Outcome { is_unbounded: true, .. }) => {
                return Err(SolveError::Unsupported(
                    "the problem is unbounded without its lazy constraints; give its variables bounds",
                ));
            }
            Ok(Outcome { status: Status::Optimum | Status::Unsatisfiable, method, .. }) => {
                (Ok(()), method)
            }
            Ok(Outcome { method, .. }) => (Err(Stopped), method),
            Err(SolveError::Interrupted) => (Err(Stopped), self.options.method),
            Err(error) => return Err(error),
        };
        checker.verdict(end, method, self.stats.clone())
    }
}

//! Solves a problem in bits by the lazy engine, and by all engines that can use its integers or its shapes.

use super::checker::SolutionChecker;
use super::convex::Rounds;
use super::error::SolveError;
use super::options::{Method, Options};
use super::outcome::{Observer, Solution, Status};
use super::rivals::{Entry, InTurns, Rival, Rivals, Turn};
use super::run::Run;
use super::tours::{self, TourSearch};
use super::{lazy_rows, products};
use crate::canonical::{Chords, Losses, MipForm, Network, Tabulator};
use crate::engine::{Budget, Listener, Recorder, Stats, Stopped};
use crate::problem::{Assignment, Flat, MAX_MONOMIALS, Number, Unknown};
use crate::resources::Listed;
use crate::technique::Technique;
use crate::{interval, lazy, mixed};

/// The ticks of dynamic programming: where the listed cases can go to the lazy engine instead, and where they cannot.
const TICKS_OF_LABELS: [u64; 2] = [100_000_000, 500_000_000];
/// Halving is of use with few variables, of which some have many values.
const FEW_VARIABLES: usize = 40;
const TOO_NARROW_TO_HALVE: usize = 12;
const TOO_WIDE_TO_LIST: usize = 200;
/// For halving where it is of use and elsewhere, and for chords: the head start, and the share.
const INTERVALS: [(u64, f64); 2] = [(10_000_000, 2.0), (500_000, 0.05)];
const CHORDS: (u64, f64) = (30_000_000, 8.0);
const TOUR_SEARCH_SHARE: f64 = 0.1;
/// Multiplying out cannot pause, so the others first get about as long. Beside chords it is not worth more terms.
const TICKS_PER_TERM: u64 = 300;
const MAX_TERMS_BESIDE_CHORDS: usize = 50_000;

/// The most values of a declared variable; `None` if the variables are many.
fn widest_of_few(network: &Network<'_>) -> Option<usize> {
    let places = network.variables.iter().filter(|one| !one.is_auxiliary).map(|one| one.places);
    places.clone().max().filter(|_| places.count() <= FEW_VARIABLES)
}

struct Halving<'a>(interval::Search<'a>, Recorder<'a>);

impl interval::Caller for SolutionChecker<'_> {
    fn candidate(&mut self, bits: &[bool]) -> Result<(), Stopped> {
        let point = Assignment::from(bits.to_vec());
        if self.problem.evaluate(&point).is_feasible() {
            self.offer(point).map(drop)
        } else {
            Ok(())
        }
    }

    fn cutoff(&self) -> Option<Number> {
        self.cutoff()
    }

    fn bound(&mut self, cost: Number) {
        Listener::bound(self, cost);
    }
}

impl Rival for Halving<'_> {
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        checker: &mut SolutionChecker<'_>,
    ) -> Result<Turn, Stopped> {
        self.1.enter(Technique::Intervals.name());
        let (before, end) = (checker.solutions, self.0.run(ticks, budget, checker));
        self.1.solutions(checker.solutions - before);
        Ok(if end? { Turn::Proved } else { Turn::Spent })
    }

    fn stats(&self) -> Stats {
        self.0.stats()
    }
}

/// Passes on what is found of the problem by cases.
struct Relay<'a, 'c> {
    listed: &'a Listed<'a>,
    checker: &'a mut SolutionChecker<'c>,
}

impl Observer for Relay<'_, '_> {
    fn solution(&mut self, solution: &Solution) {
        // The checker keeps any objection for its verdict.
        let _ = self.checker.solution(&self.listed.point_of(solution.assignment.values()));
    }

    fn bound(&mut self, bound: &Number) {
        let cost = self.checker.problem.sense().map(|sense| sense.orient(bound.clone()));
        cost.into_iter().for_each(|cost| self.checker.bound(cost));
    }
}

impl Run<'_> {
    /// By the lazy engine and its rivals.
    pub(super) fn search_bits(
        &self,
        problem: &Flat,
        settings: lazy::Settings<'_>,
        start: Option<&Assignment>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> (Method, Result<(), SolveError>) {
        let (has, is_free) =
            (|technique| settings.techniques.has(technique), self.options.method == Method::Auto);
        let has_shapes = problem.has_shapes() || problem.multiplies_integers();
        let network = (has_shapes && (has(Technique::Resources) || has(Technique::Intervals)))
            .then(|| Network::of(problem))
            .flatten();
        let widest = network.as_ref().filter(|_| has(Technique::Intervals)).and_then(widest_of_few);
        let is_for_halving = widest > Some(TOO_WIDE_TO_LIST);
        let listed = network.as_ref().filter(|_| has(Technique::Resources) && !is_for_halving);
        if let Some(end) =
            listed.and_then(|network| self.search_cases(network, checker, stats).transpose())
        {
            return (Method::Lazy, end);
        }
        let (chords, relaxed) =
            (has_shapes && has(Technique::Chords)).then(|| Chords::of(problem)).flatten().unzip();
        // The mixed engine can take no lazy rows as it runs, and the ranks of a tour are no reason to call it.
        let is_integer = |unknown| matches!(unknown, Unknown::Integer(_));
        let suits_columns = self.judge.is_none()
            && (problem.tours.is_empty() || problem.unknowns().any(is_integer));
        let wide = (is_free && has(Technique::Columns) && chords.is_none() && suits_columns)
            .then(|| MipForm::if_wide(problem))
            .flatten();
        let (mut rivals, deferred) =
            (Rivals::new(&self.budget, self.max_ticks), problem.deferred_terms());
        let mut enter =
            |rival, method, (due, share)| rivals.entries.push(Entry { rival, method, share, due });
        if let Some(network) = network.as_ref().filter(|_| has(Technique::Intervals)) {
            let (due, share) = INTERVALS[usize::from(widest <= Some(TOO_NARROW_TO_HALVE))];
            let share = if chords.is_some() { INTERVALS[1].1 } else { share };
            let rival = Halving(interval::Search::new(network), settings.recorder);
            enter(Box::new(rival), Method::Lazy, (due, share));
        }
        if let Some(both) = chords.zip(relaxed.as_ref()) {
            let rival = Rounds::new(
                problem,
                both,
                mixed::Settings { takes_turns: true, ..self.mixed_settings() },
            );
            enter(Box::new(rival), Method::Mixed, CHORDS);
        }
        let walks = has(Technique::TourSearch) && !problem.has_products() && self.judge.is_none();
        if let Some(search) =
            walks.then(|| TourSearch::new(problem, settings.seed, settings.recorder)).flatten()
        {
            let due = search.head_start();
            enter(Box::new(search), Method::Lazy, (due, TOUR_SEARCH_SHARE));
        }
        rivals.entries.extend(self.guest.take());
        rivals.entries.extend(wide.as_ref().map(|form| self.columns_in_turns(form, start)));
        let mut search = || {
            if relaxed.is_some() && deferred > MAX_TERMS_BESIDE_CHORDS {
                while rivals.entries.iter().any(|entry| entry.method == Method::Mixed) {
                    rivals.take_turns(10_000_000, checker)?;
                }
            }
            rivals.take_turns(TICKS_PER_TERM * deferred.min(MAX_MONOMIALS) as u64, checker)?;
            match self.search_lazily(problem, settings, &mut rivals, checker, stats) {
                Err(SolveError::Product(refusal)) => {
                    rivals.run_alone(checker)?;
                    Err(SolveError::Product(refusal))
                }
                end => end,
            }
        };
        let end = search();
        rivals.verdict(end, stats)
    }

    fn search_lazily(
        &self,
        problem: &Flat,
        settings: lazy::Settings<'_>,
        rivals: &mut Rivals<'_>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> Result<(), SolveError> {
        let found = checker
            .best()
            .filter(|_| !rivals.entries.is_empty())
            .map(|best| best.assignment.values().to_vec());
        let (budget, settings) = (
            &self.budget,
            lazy::Settings { start: found.as_deref().or(settings.start), ..settings },
        );
        settings.recorder.enter("set-up");
        problem.resolve_deferred()?;
        let product =
            problem.objectives().first().and_then(|one| Some((one.product()?, one.sense())));
        let has_losses =
            |(product, sense)| Losses::of(product, sense, &mut Tabulator::new(problem)).is_some();
        if problem.has_penalty() && product.is_some_and(has_losses) {
            return self.search_by_penalties(
                problem,
                &self.options_without_shapes(),
                checker,
                stats,
            );
        }
        if product.is_some() || problem.has_product_rows() {
            return products::solve(problem, settings, budget, rivals, checker, stats);
        }
        if !rivals.entries.is_empty()
            || self.judge.is_some()
            || !lazy_rows::solve(problem, settings, budget, checker, stats)?
        {
            let listener = &mut InTurns { rivals, checker };
            tours::solve(problem, self.judge.clone(), settings, budget, listener, stats)?;
        }
        Ok(())
    }

    /// For a problem that the engines for shapes have had their try at.
    fn options_without_shapes(&self) -> Options {
        let mut options = self.options.clone();
        options.without.extend([Technique::Resources, Technique::Intervals]);
        options
    }

    /// By the undominated cases of a long product's factors. `None` if the problem has no such form.
    fn search_cases(
        &self,
        network: &Network<'_>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> Result<Option<()>, SolveError> {
        let recorder = self.options.recorder();
        recorder.enter(Technique::Resources.name());
        let Some(mut listed) = Listed::of(network, &self.budget)? else { return Ok(None) };
        let front =
            listed.front(TICKS_OF_LABELS[usize::from(!listed.suits_logarithms())], &self.budget)?;
        stats.ticks += listed.ticks;
        if let Some(points) = front {
            recorder.solutions(points.len() as u64);
            points.iter().try_for_each(|point| checker.solution(point).map(drop))?;
            return Ok(Some(()));
        }
        let Some(by_cases) = listed.by_cases() else { return Ok(None) };
        let options = self.options_without_shapes();
        let mut run =
            Run { budget: self.budget.clone(), cutoff: checker.cutoff(), ..Run::new(&options) };
        let outcome = run.solve(&by_cases, None, &mut Relay { listed: &listed, checker })?;
        stats.include(&run.stats);
        match outcome.status {
            Status::Optimum | Status::Unsatisfiable => Ok(Some(())),
            Status::Satisfiable if by_cases.sense().is_none() => Ok(Some(())),
            _ => Err(SolveError::Interrupted),
        }
    }
}

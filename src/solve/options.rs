//! What a caller can ask of [`solve`](crate::solve()).

use std::fmt;
use std::time::Duration;

use super::error::SolveError;
use crate::classic::{DEFAULT_MAX_TERMS, Effort};
use crate::counter::DEFAULT_MAX_NODES;
use crate::engine::{Budget, Cancel, MemoryLimit, Profile, Recorder};
use crate::lazy;
use crate::platform::Instant;
use crate::problem::{Assignment, Flat, Number, Sense};
use crate::technique::{Technique, Techniques};

const DEFAULT_MAX_POINTS: usize = 10_000;

/// An engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Whichever should be faster on the problem.
    #[default]
    Auto,
    /// Hammer's method: minimal covers, the resolvent, successive elimination, a rising ceiling.
    Classic,
    /// Conflict-driven search with cutting planes, and the methods for products and powers.
    Lazy,
    /// Branch and bound on subcubes, which only evaluates the problem. It must be monotone.
    #[cfg(feature = "subcube")]
    Subcube,
    /// Hammer's basic algorithm, which takes one variable after another out of a polynomial.
    Basic,
    /// Exact branch and cut, with a column for each integer and continuous variable.
    Mixed,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Classic => "classic",
            Self::Lazy => "lazy",
            Self::Basic => "basic",
            Self::Mixed => "mixed",
            #[cfg(feature = "subcube")]
            Self::Subcube => "subcube",
        })
    }
}

/// Settings for a run. Start from the default, and set the fields that you need.
///
/// ```
/// let mut options = resolvent::Options::default();
/// options.time_limit = Some(std::time::Duration::from_secs(10));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine to use.
    pub method: Method,
    /// How long the call may take. Then an optimisation returns the best that it has, and anything
    /// else [`SolveError::Interrupted`](crate::SolveError::Interrupted).
    pub time_limit: Option<Duration>,
    /// Stops the call in the same way, from another thread.
    pub cancel: Cancel,
    /// Stops the call in the same way, once the whole process has this many bytes resident. From two
    /// thirds of it on, the lazy engine sheds what it has learned.
    pub memory_limit: Option<usize>,
    /// Stops [`solve`](crate::solve()) and a black box's search once `|value - bound| <= gap · |value|`,
    /// in the first objective.
    pub gap: Option<Number>,
    /// Stops them once the value is this good.
    pub target: Option<Number>,
    /// Makes [`solve`](crate::solve()) and [`split`](crate::split()) look only for solutions that are better than this
    /// value. A problem without one is then unsatisfiable. It needs exactly one objective.
    pub cutoff: Option<Number>,
    /// A point to start from. A feasible one is the first solution, and any other is only a hint.
    pub start: Option<Assignment>,
    /// The most threads that the lazy engine may use. The default is 1.
    pub threads: usize,
    /// Techniques to switch off.
    pub without: Vec<Technique>,
    /// Varies the search. With one thread, one seed, and no limit reached, a run repeats exactly.
    pub seed: u64,
    /// The most terms that the classic engine holds at once. It also bounds the work on them.
    pub max_terms: usize,
    /// The most nodes on one level of a decision diagram. It also bounds the work on them.
    pub max_nodes: usize,
    /// The most points that [`pareto`](crate::pareto()) holds at once.
    pub max_points: usize,
    /// Gets where the time of [`solve`](crate::solve()) went, and what each technique found.
    pub profile: Option<Profile>,
    /// Settings of the subcube engine.
    #[cfg(feature = "subcube")]
    pub subcube: crate::SubcubeOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            time_limit: None,
            cancel: Cancel::new(),
            memory_limit: None,
            gap: None,
            target: None,
            cutoff: None,
            start: None,
            threads: 1,
            without: Vec::new(),
            seed: 0,
            max_terms: DEFAULT_MAX_TERMS,
            max_nodes: DEFAULT_MAX_NODES,
            max_points: DEFAULT_MAX_POINTS,
            profile: None,
            #[cfg(feature = "subcube")]
            subcube: crate::SubcubeOptions::default(),
        }
    }
}

impl Options {
    pub(crate) fn effort<'a>(&self, problem: &Flat, budget: &'a Budget) -> Effort<'a> {
        Effort::new(self.max_terms, problem.variables().len(), budget)
    }

    /// The start, with variables that it lacks as false, and auxiliary ones as they must be.
    pub(crate) fn start_point(&self, problem: &Flat) -> Option<Assignment> {
        Some(problem.adopt_point(self.start.as_ref()?))
    }

    pub(crate) fn lazy_settings<'a>(&self, start: Option<&'a Assignment>) -> lazy::Settings<'a> {
        lazy::Settings {
            seed: self.seed,
            start: start.map(Assignment::values),
            threads: self.threads,
            techniques: self.techniques(),
            ..lazy::Settings::default()
        }
    }

    pub(crate) fn recorder(&self) -> Recorder<'_> {
        Recorder { profile: self.profile.as_ref(), thread: 0 }
    }

    pub(crate) fn techniques(&self) -> Techniques {
        Techniques::default().without(&self.without)
    }

    /// For a call on the way to an answer, which has what is left of the time and must reach its end.
    pub(crate) fn within(&self, budget: &Budget) -> Self {
        let time_limit = budget.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        Self { time_limit, gap: None, target: None, cutoff: None, profile: None, ..self.clone() }
    }

    pub(crate) fn cutoff_cost(&self, problem: &Flat) -> Result<Option<Number>, SolveError> {
        self.cutoff_among(&problem.senses().collect::<Vec<_>>())
    }

    /// For a problem whose values have these directions.
    pub(super) fn cutoff_among(&self, senses: &[Sense]) -> Result<Option<Number>, SolveError> {
        let sense = senses.first().filter(|_| senses.len() == 1);
        let cost = |value: &Number| {
            Ok(sense
                .ok_or(SolveError::Unsupported("a cutoff needs exactly one objective"))?
                .orient(value.clone()))
        };
        self.cutoff.as_ref().map(cost).transpose()
    }

    /// Without what is true of the caller's own problem alone.
    pub(crate) fn for_another_problem(&self) -> Self {
        Self { method: Method::Auto, start: None, ..self.clone() }
    }

    /// Starts the clock.
    pub(crate) fn budget(&self) -> Budget {
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Budget {
            deadline,
            cancel: self.cancel.clone(),
            enough: Cancel::new(),
            memory: self.memory_limit.map(MemoryLimit::new),
        }
    }
}

#[cfg(feature = "subcube")]
impl Options {
    pub(crate) fn subcube_settings(&self) -> crate::SubcubeOptions {
        let least = if self.gap.is_some() { 1.0 } else { 0.0 };
        crate::SubcubeOptions {
            bound_share: self.subcube.bound_share.max(least),
            ..self.subcube.clone()
        }
    }
}

//! Lazy constraints: those that a program gives only when it sees a point that violates them.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Assignment, Expr, Flat, Number, Problem, Rule, Value};

/// A callback that sees each point before it counts as a solution, and the constraints that it has given.
///
/// It accepts a point by giving no constraint that the point violates. It is called from any thread of the
/// search, but from one at a time. A clone is the same callback, and a later search starts with its constraints.
///
/// ```
/// use resolvent::{Lazy, Options, Rule};
///
/// let mut problem = resolvent::parse("max: 3 a + 2 b + 2 c;")?.problem;
/// let [a, b] = ["a", "b"].map(|name| problem.find(name).unwrap());
/// let not_both = !(a & b);
/// problem.set_lazy(Some(Lazy::new(move |candidate| {
///     if candidate.value(&not_both) == Some(0.into()) {
///         candidate.require(Rule::new(&not_both));
///     }
/// })));
/// let best = resolvent::solve(&problem, &Options::default())?.solution.unwrap();
/// assert_eq!(best.value, Some(5.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Lazy(Arc<Mutex<Source>>);

struct Source {
    callback: Box<dyn FnMut(&mut Candidate<'_>) + Send>,
    rules: Vec<Rule>,
}

/// A point that satisfies all constraints that are known so far.
pub struct Candidate<'a> {
    problem: &'a Flat,
    point: &'a Assignment,
    objective_values: &'a [Number],
    /// `None` once the callback wants to stop.
    rules: Option<Vec<Rule>>,
}

impl Lazy {
    /// Without any constraints so far.
    pub fn new(callback: impl FnMut(&mut Candidate<'_>) + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Source { callback: Box::new(callback), rules: Vec::new() })))
    }

    fn source(&self) -> MutexGuard<'_, Source> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The constraints that the callback gives at a point; `None` if it wants to stop. They are not kept yet.
    pub(crate) fn ask(
        &self,
        problem: &Flat,
        point: &Assignment,
        objective_values: &[Number],
    ) -> Option<Vec<Rule>> {
        let mut candidate = Candidate { problem, point, objective_values, rules: Some(Vec::new()) };
        (self.source().callback)(&mut candidate);
        candidate.rules
    }

    pub(crate) fn keep(&self, rule: Rule) {
        self.source().rules.push(rule);
    }

    pub(crate) fn rules_from(&self, first: usize) -> Vec<Rule> {
        self.source().rules[first..].to_vec()
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Candidate<'_> {
    /// The value of an expression there, as [`Problem::value`] gives it.
    pub fn value(&self, expr: &Expr) -> Option<Number> {
        self.problem.value_of_expr(expr, self.point)
    }

    /// Each variable with its value, as [`Problem::values`] gives them.
    pub fn values(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        self.problem.values(self.point)
    }

    /// The point in bits. It may go on past the problem's own.
    pub fn assignment(&self) -> &Assignment {
        self.point
    }

    /// The value of each objective, in order of priority.
    pub fn objective_values(&self) -> &[Number] {
        self.objective_values
    }

    /// Gives a hard constraint, which all solutions must satisfy: also those that were accepted before.
    pub fn require(&mut self, rule: Rule) {
        self.rules.iter_mut().for_each(|rules| rules.push(rule.clone()));
    }

    /// Does not accept the point, and ends the search as a limit does.
    pub fn stop(&mut self) {
        self.rules = None;
    }
}

impl Problem {
    /// Gives it lazy constraints, in place of any earlier ones. [`solve`](crate::solve()), [`pareto`](crate::pareto())
    /// and a [`Session`](crate::Session) take them, and other questions refuse the problem.
    /// [`Self::evaluate`] knows nothing of them. Like a new constraint, this may move the bits.
    pub fn set_lazy(&mut self, lazy: Option<Lazy>) {
        if lazy.is_some() {
            self.open();
        }
        self.lazy = lazy;
    }

    /// From now on, lowering does not count on having seen all constraints.
    pub(crate) fn open(&mut self) {
        self.is_open = true;
        if self
            .view
            .get()
            .is_some_and(|view| view.as_ref().is_ok_and(|flat| !flat.narrowed.is_empty()))
        {
            self.view.take();
        }
    }
}

impl fmt::Debug for Lazy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lazy").finish_non_exhaustive()
    }
}

impl fmt::Debug for Candidate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Candidate").field("point", self.point).finish_non_exhaustive()
    }
}

//! A problem that is asked again and again, and changed in between.
//!
//! | module | does |
//! |---|---|
//! | `state` | holds what was said, and checks a point against it |
//! | `mirror` | keeps the live search in step with that |
//! | `search` | answers one question: by what is remembered, by the live search, and then by the whole engine |
//! | `progress`, `whole` | hold that answer as it grows, and link the session to the whole engine |
//! | `blame` | finds few premises that have no solution |
//! | `survey` | finds the values that each variable can still take |

mod blame;
mod memory;
mod mirror;
mod progress;
mod search;
mod state;
mod survey;
mod whole;

pub use blame::Core;
use blame::Suspect;
use progress::Goal;
use search::{Inquiry, Kept};
pub use state::RuleId;
use state::{Premise, Said, State};
pub use survey::Choices;
use survey::Survey;

use super::error::SolveError;
use super::options::Options;
use super::outcome::{Observer, Outcome, Status};
use crate::canonical::{Needs, gate};
use crate::problem::{
    BuildError, Expr, Flat, Kind, Lazy, NameError, Number, Problem, Relation, Rule, Sense, Value,
};

/// A solver that stays alive. It takes changes, and keeps what it has learned from one question to the next.
///
/// Each question takes *assumptions*: hard constraints for that question alone.
///
/// ```
/// use resolvent::{Options, Rule, Session};
///
/// let problem = resolvent::parse("max: 3 a + 2 b + c; b + c <= 1;")?.problem;
/// let [a, b] = ["a", "b"].map(|name| problem.find(name).unwrap());
/// let (mut session, options) = (Session::new(&problem)?, Options::default());
///
/// let not_both = session.add(Rule::new(!(&a & &b)))?;
/// let both = [Rule::new(&a), Rule::new(&b)];
/// let core = session.solve(&both, &options)?.core.unwrap();
/// assert_eq!((core.assumptions, core.rules), (vec![0, 1], vec![not_both]));
///
/// session.remove(not_both);
/// let best = session.solve(&both, &options)?.outcome.solution.unwrap();
/// assert_eq!(best.value, Some(5.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Session {
    state: State,
    kept: Kept,
}

/// What [`Session::solve`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Its solution is a point of [`Session::problem`].
    pub outcome: Outcome,
    /// Why there is no solution. `None` if there may be one, and under a cutoff.
    pub core: Option<Core>,
}

impl Session {
    /// The problem's own constraints stay for good.
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        let mut problem = problem.clone();
        problem.open();
        gate(
            &problem,
            Needs { all_points: true, takes_shapes: true, takes_lazy: true, ..Needs::MIXED },
        )?;
        Ok(Self { state: State::new(problem), kept: Kept::default() })
    }

    /// The problem that it began with, and the variables that were declared since. It tells what a solution's values are.
    /// A new variable has its bits for good after the next question.
    pub fn problem(&self) -> &Problem {
        &self.state.problem
    }

    /// For the Python binding: [`Self::problem`], as the next question will have it.
    #[doc(hidden)]
    pub fn settled_problem(&mut self) -> Result<&Problem, SolveError> {
        self.state.settle_variables().map(|()| self.problem())
    }

    /// All that it has now as a problem of its own, for the questions that a session does not take.
    pub fn to_problem(&self) -> Problem {
        self.state.snapshot(&self.state.removable(), true)
    }

    /// Adds a variable, whose name must be new.
    pub fn declare(&mut self, name: &str, kind: Kind) -> Result<Expr, BuildError> {
        self.state.problem.declare(name, kind)
    }

    /// Adds a hard or a soft constraint, until it is removed.
    pub fn add(&mut self, rule: Rule) -> Result<RuleId, SolveError> {
        self.say(Said::Rule { rule, is_removable: true })
    }

    /// Adds a constraint for good. It is never blamed, and the search is faster with it than with one that may go.
    pub fn require(&mut self, rule: Rule) -> Result<(), SolveError> {
        self.say(Said::Rule { rule, is_removable: false }).map(drop)
    }

    /// Tells whether it was there.
    pub fn remove(&mut self, rule: RuleId) -> bool {
        let is_there = matches!(self.state.said(rule), Some(Said::Rule { is_removable: true, .. }));
        if is_there {
            self.forget(rule);
        }
        is_there
    }

    /// Sets the objective, in place of any earlier ones.
    pub fn optimize(&mut self, sense: Sense, objective: impl Into<Expr>) -> Result<(), SolveError> {
        let earlier = self.state.objective_ids();
        self.say(Said::Objective(sense, objective.into()))?;
        earlier.into_iter().for_each(|id| self.forget(id));
        Ok(())
    }

    /// Adds an objective, of lower priority than those before it.
    pub fn then_optimize(
        &mut self,
        sense: Sense,
        objective: impl Into<Expr>,
    ) -> Result<(), SolveError> {
        self.state.check_room_for_objective()?;
        self.say(Said::Objective(sense, objective.into())).map(drop)
    }

    /// Takes all objectives out, the problem's own too. Soft constraints still count.
    pub fn clear_objectives(&mut self) {
        self.state.objective_ids().into_iter().for_each(|id| self.forget(id));
    }

    /// As [`Problem::set_lazy`]. What the earlier callback has given goes with it.
    pub fn set_lazy(&mut self, lazy: Option<Lazy>) {
        if !lazy.as_ref().zip(self.state.lazy.as_ref()).is_some_and(|(new, old)| new.is(old)) {
            self.state.lazy.iter().for_each(|_| self.kept.forget_lazy());
            self.state.lazy = lazy;
        }
    }

    /// The constraint that a variable has this value, for an assumption. A member of a set may be given by its name.
    pub fn fixing(&self, name: &str, value: &Value<'_>) -> Result<Rule, NameError> {
        let problem = self.problem();
        let variable = problem.find(name).ok_or_else(|| NameError::Unknown(name.to_owned()))?;
        let number = match value {
            &Value::Bit(bit) => Some(Number::from(u8::from(bit))),
            Value::Number(number) => Some(number.clone()),
            Value::Text(member) => problem.number_of(name, member),
        };
        let number =
            number.ok_or_else(|| NameError::NoSuchValue(name.to_owned(), value.to_string()))?;
        Ok(Rule::row(variable, Relation::Equal, number))
    }

    /// Finds a best solution, as [`solve`](crate::solve()) does.
    pub fn solve(&mut self, assumptions: &[Rule], options: &Options) -> Result<Answer, SolveError> {
        self.solve_observed(assumptions, options, &mut ())
    }

    /// The same, and tells `observer` of each better solution and bound.
    pub fn solve_observed(
        &mut self,
        assumptions: &[Rule],
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Answer, SolveError> {
        self.answer(assumptions, Goal::Best, options, observer)
    }

    /// Finds any solution, which is often much faster than the best.
    pub fn find(&mut self, assumptions: &[Rule], options: &Options) -> Result<Answer, SolveError> {
        self.answer(assumptions, Goal::Any, options, &mut ())
    }

    /// The variables that are the same in every solution, whatever its value. `None` if there is no solution.
    pub fn backbone(
        &mut self,
        assumptions: &[Rule],
        options: &Options,
    ) -> Result<Option<Choices<'_>>, SolveError> {
        let survey = self.survey(None, assumptions, false, options)?;
        Ok(survey.map(|survey| survey.into_choices(&self.state.problem.base)))
    }

    /// The same, with the values that each variable of up to 1,024 can still take.
    pub fn values(
        &mut self,
        assumptions: &[Rule],
        options: &Options,
    ) -> Result<Option<Choices<'_>>, SolveError> {
        let survey = self.survey(None, assumptions, true, options)?;
        Ok(survey.map(|survey| survey.into_choices(&self.state.problem.base)))
    }

    /// As [`Self::values`], for the variables of a problem whose bits are the first of this one's.
    pub(crate) fn values_of<'a>(
        &mut self,
        view: &'a Flat,
        options: &Options,
    ) -> Result<Option<Choices<'a>>, SolveError> {
        Ok(self.survey(Some(view), &[], true, options)?.map(|survey| survey.into_choices(view)))
    }

    fn say(&mut self, said: Said) -> Result<RuleId, SolveError> {
        let has_cost = said.has_cost();
        let id = self.state.say(said)?;
        if has_cost {
            self.kept.memory.forget_floors();
        }
        Ok(id)
    }

    fn forget(&mut self, id: RuleId) {
        if self.state.unsay(id).is_some_and(|said| said.has_cost()) {
            self.kept.memory.forget_floors();
        }
        self.kept.mirror.iter_mut().for_each(|mirror| mirror.remove(id));
    }

    /// Has `ask` see the assumptions and the rules that may be blamed. An assumption that is more than a value is
    /// a rule for so long.
    fn under<T>(
        &mut self,
        assumptions: &[Rule],
        options: &Options,
        ask: impl FnOnce(&mut Inquiry<'_>, Vec<Suspect>) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let budget = options.budget();
        self.state.settle_variables()?;
        let mut suspects: Vec<_> =
            self.state.removable().into_iter().map(Suspect::of_rule).collect();
        let mut passing = Vec::new();
        let assumed = assumptions.iter().enumerate().try_for_each(|(place, rule)| {
            if rule.weight.is_some() {
                return Err(SolveError::Unsupported("an assumption must be hard"));
            }
            let premises = match rule.as_literals(&self.state.problem.base) {
                Some(lits) => lits.into_iter().map(Premise::Literal).collect(),
                None => {
                    passing.push(self.add(rule.clone())?);
                    vec![Premise::Rule(passing[passing.len() - 1])]
                }
            };
            suspects.push(Suspect::of_assumption(place, premises));
            Ok(())
        });
        let result = assumed.and_then(|()| {
            ask(&mut Inquiry::new(&mut self.state, &mut self.kept, options, budget), suspects)
        });
        passing.into_iter().for_each(|id| self.forget(id));
        result
    }

    fn answer(
        &mut self,
        assumptions: &[Rule],
        goal: Goal,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Answer, SolveError> {
        self.under(assumptions, options, |inquiry, suspects| {
            let (mut outcome, blamed) =
                inquiry.solve(&Suspect::premises(&suspects), goal, observer)?;
            let is_refuted = outcome.status == Status::Unsatisfiable
                && (options.cutoff.is_none() || goal == Goal::Any);
            let core = is_refuted.then(|| inquiry.blame(suspects, &blamed)).transpose()?;
            outcome.stats = inquiry.stats(outcome.stats.solutions);
            Ok(Answer { outcome, core })
        })
    }

    fn survey(
        &mut self,
        view: Option<&Flat>,
        assumptions: &[Rule],
        lists_values: bool,
        options: &Options,
    ) -> Result<Option<Survey>, SolveError> {
        self.under(assumptions, options, |inquiry, suspects| {
            let own = inquiry.state.problem.base.clone();
            Survey::of(inquiry, view.unwrap_or(&own), &Suspect::premises(&suspects), lists_values)
        })
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").finish_non_exhaustive()
    }
}

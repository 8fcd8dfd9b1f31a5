//! What a session has been told, as it was said.

use std::collections::BTreeMap;

use crate::canonical::{Excerpt, Piece, choose_encodings};
use crate::problem::{
    Assignment, Expr, Handle, Lazy, Lit, MAX_OBJECTIVES, Number, Problem, Rule, Sense, Unknown,
};
use crate::solve::{Solution, SolveError};

/// Names a constraint of one [`Session`](crate::Session).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(u64);

/// What a question takes for true, and can do without.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Premise {
    /// One that is hard and can be removed.
    Rule(RuleId),
    Literal(Lit),
}

pub(super) enum Said {
    Rule {
        rule: Rule,
        is_removable: bool,
    },
    Objective(Sense, Expr),
    /// Those that the problem came with.
    OwnObjectives,
}

impl Said {
    pub(super) fn has_cost(&self) -> bool {
        !matches!(self, Self::Rule { rule, .. } if rule.weight.is_none())
    }

    pub(super) fn is_premise(&self) -> bool {
        matches!(self, Self::Rule { is_removable: true, .. }) && !self.has_cost()
    }

    /// `None` if the live search cannot take it.
    pub(super) fn piece(&self, problem: &Problem) -> Result<Option<Piece>, SolveError> {
        let excerpt = match self {
            Self::Rule { rule, .. } => Excerpt::of_rule(problem, rule),
            Self::Objective(sense, expr) => Excerpt::of_objective(problem, *sense, expr),
            Self::OwnObjectives => return Ok(Piece::of_objective(&problem.base)),
        };
        excerpt.map(Excerpt::piece).map_err(SolveError::Model)
    }
}

pub(super) struct State {
    /// Without its callback. Its bits never move.
    pub(super) problem: Problem,
    pub(super) lazy: Option<Lazy>,
    /// Each with its rows, until the live search takes them.
    pub(super) statements: BTreeMap<RuleId, (Said, Option<Box<Piece>>)>,
    pub(super) next: RuleId,
}

impl RuleId {
    pub(super) const FIRST: Self = Self(0);
}

impl State {
    pub(super) fn new(mut problem: Problem) -> Self {
        problem.pin_bits();
        let own = (!problem.base.objectives().is_empty())
            .then_some((RuleId::FIRST, (Said::OwnObjectives, None)));
        Self {
            lazy: problem.lazy.take(),
            problem,
            statements: own.into_iter().collect(),
            next: RuleId(1),
        }
    }

    /// What cannot be lowered is refused at once.
    pub(super) fn say(&mut self, said: Said) -> Result<RuleId, SolveError> {
        let (piece, id) = (said.piece(&self.problem)?, self.next);
        self.statements.insert(id, (said, piece.map(Box::new)));
        self.next.0 += 1;
        Ok(id)
    }

    pub(super) fn said(&self, id: RuleId) -> Option<&Said> {
        self.statements.get(&id).map(|statement| &statement.0)
    }

    pub(super) fn unsay(&mut self, id: RuleId) -> Option<Said> {
        self.statements.remove(&id).map(|statement| statement.0)
    }

    fn all(&self) -> impl DoubleEndedIterator<Item = (RuleId, &Said)> {
        self.statements.iter().map(|(&id, statement)| (id, &statement.0))
    }

    pub(super) fn removable(&self) -> Vec<Premise> {
        self.all().filter(|(_, said)| said.is_premise()).map(|(id, _)| Premise::Rule(id)).collect()
    }

    pub(super) fn objective_ids(&self) -> Vec<RuleId> {
        self.all()
            .filter(|(_, said)| !matches!(said, Said::Rule { .. }))
            .map(|(id, _)| id)
            .collect()
    }

    fn objective_senses(&self) -> impl Iterator<Item = Sense> {
        self.all().flat_map(|(_, said)| match said {
            Said::Rule { .. } => Vec::new(),
            Said::Objective(sense, _) => vec![*sense],
            Said::OwnObjectives => self.problem.base.senses().collect(),
        })
    }

    pub(super) fn check_room_for_objective(&self) -> Result<(), SolveError> {
        let has_room = self.objective_senses().count() < MAX_OBJECTIVES;
        has_room
            .then_some(())
            .ok_or(SolveError::Unsupported("a problem may have at most 100 objectives"))
    }

    pub(super) fn has_soft_rules(&self) -> bool {
        self.all().any(|(_, said)| matches!(said, Said::Rule { .. }) && said.has_cost())
    }

    /// The direction of each of a solution's values.
    pub(super) fn senses(&self) -> Vec<Sense> {
        let mut senses: Vec<_> = self.objective_senses().collect();
        let only_pays =
            senses.is_empty() && (self.problem.base.has_penalty() || self.has_soft_rules());
        senses.extend(only_pays.then_some(Sense::Minimize));
        senses
    }

    /// Gives the new variables their bits, in the encodings that suit what has been said of them.
    pub(super) fn settle_variables(&mut self) -> Result<(), SolveError> {
        if self.problem.is_lowered() {
            return Ok(());
        }
        let first = self.problem.base.origin.as_ref().map_or(0, |origin| origin.images.len());
        let uses = self.statements.values().filter_map(|(said, _)| match said {
            Said::Rule { rule: Rule { expr, .. }, .. } | Said::Objective(_, expr) => Some(expr),
            Said::OwnObjectives => None,
        });
        choose_encodings(self.problem.edit(), first, uses);
        self.problem.lower().map_err(SolveError::Model)?;
        self.problem.pin_bits();
        Ok(())
    }

    /// The rules that count under these premises, which are in order.
    fn rules<'a>(&'a self, premises: &'a [Premise]) -> impl DoubleEndedIterator<Item = &'a Rule> {
        self.all().filter_map(|(id, said)| match said {
            Said::Rule { rule, .. }
                if !said.is_premise() || premises.binary_search(&Premise::Rule(id)).is_ok() =>
            {
                Some(rule)
            }
            _ => None,
        })
    }

    /// `None` if the point is no solution under the premises. The callback is not asked.
    pub(super) fn checked(&self, point: Assignment, premises: &[Premise]) -> Option<Solution> {
        let flat = &*self.problem.base;
        let fails =
            |premise: &Premise| matches!(premise, Premise::Literal(lit) if !point.value(*lit));
        (!premises.iter().any(fails)).then_some(())?;
        let own = flat.evaluate(&point);
        (own.is_feasible() && flat.model_confirms(&point)).then_some(())?;
        let mut penalty = own.penalty.clone();
        // An old solution is likeliest to break the newest rule.
        for rule in self.rules(premises).rev().filter(|rule| !rule.holds_at(flat, &point)) {
            penalty += rule.weight.as_ref()?;
        }
        flat.top_cost().is_none_or(|top| penalty < *top).then_some(())?;
        let mut values = Vec::new();
        for (_, said) in self.all() {
            match said {
                Said::Rule { .. } => {}
                Said::Objective(_, expr) => values.push(flat.value_of_expr(expr, &point)?),
                Said::OwnObjectives => {
                    values.extend(own.values().cloned());
                    values[0] += &-flat.sense()?.orient(own.penalty.clone());
                }
            }
        }
        let mut values = values.into_iter();
        let first = |sense: &Sense| values.next().unwrap_or(Number::ZERO) + sense.orient(penalty);
        let value = self.senses().first().map(first);
        Some(Solution { assignment: point, value, later_values: values.collect() })
    }

    /// All that counts under the premises, as one problem whose first bits are the session's.
    pub(super) fn snapshot(&self, premises: &[Premise], with_costs: bool) -> Problem {
        let mut problem = Problem { lazy: self.lazy.clone(), ..self.problem.clone() };
        if !problem.base.objectives().is_empty()
            && (!with_costs || self.said(RuleId::FIRST).is_none())
        {
            problem.clear_objectives();
        }
        if !with_costs && problem.base.has_penalty() && problem.base.top_cost().is_none() {
            problem.flat_mut().waive_penalty();
        }
        let counts = |rule: &&Rule| {
            rule.weight.is_none() || with_costs || self.problem.base.top_cost().is_some()
        };
        let assumed = premises.iter().filter_map(|premise| {
            let Premise::Literal(lit) = premise else { return None };
            let bit = Expr(Handle::Base(Unknown::Bit(lit.var())));
            Some(Rule::new(if lit.is_positive() { bit } else { !bit }))
        });
        for rule in self.rules(premises).filter(counts).cloned().chain(assumed) {
            problem.require(rule).expect("it was checked when it was added");
        }
        for (_, said) in self.all().filter(|_| with_costs) {
            if let Said::Objective(sense, expr) = said {
                problem.then_optimize(*sense, expr, None).expect("they were counted");
            }
        }
        problem
    }
}

//! What each variable can still be.
//!
//! Each value that no solution has shown yet is asked for in turn. A solution shows a value of every variable,
//! and decisions prefer those that are unseen, so few solutions are needed.

use super::search::{Inquiry, Verdict};
use super::state::Premise;
use crate::problem::{
    Assignment, BuildError, Encoding, Expansion, Expr, Flat, Lit, Problem, Relation, Rule, Sense,
    Unknown, Value,
};
use crate::solve::{Observer, Solution, SolveError, Status};

const MAX_LISTED: usize = 1024;

/// What the variables can still be. All lists are in the order of [`Problem::values`](crate::Problem::values).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choices<'a> {
    /// The variables that are proved to be the same in every solution (the *backbone*).
    pub fixed: Vec<(&'a str, Value<'a>)>,
    /// For each variable of few values, those that some solution has. Empty where only the backbone was asked for.
    pub values: Vec<(&'a str, Vec<Value<'a>>)>,
    /// After a stop: the variables with values that are neither found nor ruled out, and those values.
    pub undecided: Vec<(&'a str, Vec<Value<'a>>)>,
    /// False after a stop. Then more variables may be fixed.
    pub is_complete: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Undecided,
    Found,
    RuledOut,
}

/// A variable, in the order of [`Flat::values`].
enum Subject {
    /// With a mark for each value, if those are listed.
    Bits(Unknown, Vec<Mark>),
    Numeric(u32),
    /// By its place among the dependent variables.
    Sum(usize, Expansion),
}

pub(super) struct Survey {
    /// Each with whether it can differ from the first solution.
    subjects: Vec<(Subject, Mark)>,
    first: Option<Assignment>,
    is_complete: bool,
}

/// Where a point has this variable's value among its values, if they are few.
fn place_at(view: &Flat, unknown: Unknown, point: &Assignment) -> usize {
    match unknown {
        Unknown::Bit(var) => point.value(var).into(),
        Unknown::Integer(integer) => {
            view.integer(integer).place_at(point.values()).try_into().unwrap_or(usize::MAX)
        }
    }
}

/// Literals that are all true just where the variable is as at this point.
fn lits_as_at(view: &Flat, unknown: Unknown, point: &Assignment) -> Vec<Lit> {
    match unknown {
        Unknown::Integer(integer) if view.integer(integer).encoding != Encoding::Binary => {
            view.lits_at(unknown, place_at(view, unknown, point))
        }
        _ => view.bits_of(unknown).map(|var| var.lit(point.value(var))).collect(),
    }
}

impl Subject {
    fn value_at<'a>(&self, view: &'a Flat, point: &Assignment) -> Value<'a> {
        match self {
            Self::Bits(unknown, _) => view.value_at(*unknown, point),
            Self::Numeric(index) => Value::Number(point.number(*index)),
            Self::Sum(_, sum) => Value::Number(sum.at(point.values())),
        }
    }
}

/// A survey on its way.
struct Surveyor<'a, 'i> {
    inquiry: &'a mut Inquiry<'i>,
    view: &'a Flat,
    premises: &'a [Premise],
    subjects: Vec<(Subject, Mark)>,
    first: Assignment,
    /// By literal, whether propagation has ruled it out.
    is_false: Vec<bool>,
}

impl Survey {
    /// `None` if there is no solution.
    pub(super) fn of(
        inquiry: &mut Inquiry<'_>,
        view: &Flat,
        premises: &[Premise],
        lists_values: bool,
    ) -> Result<Option<Self>, SolveError> {
        let listed = |unknown| {
            Some(view.size_of(unknown)).filter(|&size| lists_values && size <= MAX_LISTED)
        };
        let in_bits = view
            .unknowns()
            .map(|one| Subject::Bits(one, vec![Mark::Undecided; listed(one).unwrap_or(0)]));
        let sums = view.dependents().flat_map(|(_, sum)| sum.polynomial()).enumerate();
        let sums = sums.map(|(place, sum)| Subject::Sum(place, Expansion::of(sum.monomials())));
        let subjects = in_bits.chain(view.declared_numerics().map(Subject::Numeric)).chain(sums);
        let subjects = subjects.map(|subject| (subject, Mark::Undecided)).collect();
        inquiry.set_guide(&[]);
        let first = match inquiry.any(premises, u64::MAX)? {
            Verdict::Point(point) => point,
            Verdict::Core(_) => return Ok(None),
            Verdict::Unknown => {
                return Ok(Some(Self { subjects, first: None, is_complete: false }));
            }
        };
        let lits = (0..2 * view.variables().len()).map(Lit::from_code);
        let is_false = lits.map(|lit| inquiry.has_implied(!lit)).collect();
        let mut surveyor =
            Surveyor { inquiry, view, premises, subjects, first: first.clone(), is_false };
        surveyor.note(&first);
        let is_complete =
            match (0..surveyor.subjects.len()).try_for_each(|index| surveyor.settle(index)) {
                Err(SolveError::Interrupted) => false,
                end => end.map(|()| true)?,
            };
        Ok(Some(Self { subjects: surveyor.subjects, first: Some(first), is_complete }))
    }

    pub(super) fn into_choices(self, view: &Flat) -> Choices<'_> {
        let dependents: Vec<&str> = view.dependents().map(|(name, _)| name).collect();
        let (fixed, values, undecided) = Default::default();
        let mut choices = Choices { fixed, values, undecided, is_complete: self.is_complete };
        for (subject, change) in &self.subjects {
            let name = match subject {
                Subject::Bits(unknown, _) => view.name_of(*unknown),
                Subject::Numeric(index) => view.numeric_name(*index),
                Subject::Sum(place, _) => dependents[*place],
            };
            let first = self.first.as_ref().filter(|_| *change == Mark::RuledOut);
            choices.fixed.extend(first.map(|point| (name, subject.value_at(view, point))));
            let Subject::Bits(unknown, marks) = subject else { continue };
            let marked = |wanted: Mark| -> Vec<_> {
                let value = |place: usize| match *unknown {
                    Unknown::Bit(_) => Value::Bit(place == 1),
                    Unknown::Integer(integer) => view.integer(integer).domain.value(&place.into()),
                };
                (0..marks.len()).filter(|&place| marks[place] == wanted).map(value).collect()
            };
            choices.values.extend((!marks.is_empty()).then(|| (name, marked(Mark::Found))));
            choices
                .undecided
                .extend(marks.contains(&Mark::Undecided).then(|| (name, marked(Mark::Undecided))));
        }
        choices
    }
}

impl Surveyor<'_, '_> {
    /// Marks what a solution shows, and has the search try for the rest.
    fn note(&mut self, point: &Assignment) {
        let (view, mut guide) = (self.view, point.values().to_vec());
        for (subject, change) in &mut self.subjects {
            if *change == Mark::Undecided
                && subject.value_at(view, point) != subject.value_at(view, &self.first)
            {
                *change = Mark::Found;
            }
            let Subject::Bits(unknown, marks) = subject else { continue };
            marks
                .get_mut(place_at(view, *unknown, point))
                .into_iter()
                .for_each(|mark| *mark = Mark::Found);
            match (marks.iter().position(|&mark| mark == Mark::Undecided), *unknown) {
                (Some(place), Unknown::Integer(integer)) => {
                    view.integer(integer)
                        .bits_at(&place.into())
                        .for_each(|(var, on)| guide[var.index()] = on);
                }
                _ if *change == Mark::Undecided => {
                    view.bits_of(*unknown).for_each(|var| guide[var.index()] ^= true)
                }
                _ => {}
            }
        }
        self.inquiry.set_guide(&guide);
    }

    /// Tells whether some solution has all these literals.
    fn has(&mut self, lits: &[Lit]) -> Result<bool, SolveError> {
        if lits.iter().any(|lit| self.is_false[lit.code()]) {
            return Ok(false);
        }
        let mut premises: Vec<_> = self
            .premises
            .iter()
            .copied()
            .chain(lits.iter().map(|&lit| Premise::Literal(lit)))
            .collect();
        premises.sort_unstable();
        premises.dedup();
        match self.inquiry.any(&premises, u64::MAX)? {
            Verdict::Point(point) => self.note(&point),
            Verdict::Core(_) => return Ok(false),
            Verdict::Unknown => return Err(SolveError::Interrupted),
        }
        Ok(true)
    }

    fn settle(&mut self, index: usize) -> Result<(), SolveError> {
        let is_open = |this: &Self| this.subjects[index].1 == Mark::Undecided;
        match &self.subjects[index].0 {
            &Subject::Bits(unknown, ref marks) if marks.is_empty() => {
                for lit in lits_as_at(self.view, unknown, &self.first) {
                    _ = is_open(self) && self.has(&[!lit])?;
                }
            }
            &Subject::Bits(unknown, ref marks) => {
                for place in 0..marks.len() {
                    if self.marks(index)[place] == Mark::Undecided
                        && !self.has(&self.view.lits_at(unknown, place))?
                    {
                        self.marks(index)[place] = Mark::RuledOut;
                    }
                }
            }
            Subject::Sum(_, sum) if is_open(self) && sum.size() > 0 => {
                let other =
                    Rule::row(Expr::of_bits(sum), Relation::NotEqual, sum.at(self.first.values()));
                self.search_apart(|problem| problem.require(other))?;
            }
            &Subject::Numeric(numeric) => {
                if self.view.top_cost().is_some() {
                    return Err(SolveError::Unsupported(
                        "the backbone takes no continuous variable beside a top cost",
                    ));
                }
                let variable = self
                    .inquiry
                    .state
                    .problem
                    .find(self.view.numeric_name(numeric))
                    .expect("it is declared");
                for sense in [Sense::Minimize, Sense::Maximize] {
                    if is_open(self)
                        && self.search_apart(|problem| problem.optimize(sense, &variable, None))?
                    {
                        self.subjects[index].1 = Mark::Found;
                    }
                }
            }
            Subject::Sum(..) => {}
        }
        if is_open(self) {
            self.subjects[index].1 = Mark::RuledOut;
        }
        Ok(())
    }

    fn marks(&mut self, index: usize) -> &mut [Mark] {
        if let Subject::Bits(_, marks) = &mut self.subjects[index].0 { marks } else { &mut [] }
    }

    /// Solves the problem with one more statement, and tells whether it is unbounded.
    fn search_apart(
        &mut self,
        state: impl FnOnce(&mut Problem) -> Result<(), BuildError>,
    ) -> Result<bool, SolveError> {
        let mut problem = self.inquiry.state.snapshot(self.premises, false);
        state(&mut problem).expect("it is over the problem's variables");
        let mut points = Collector(Vec::new());
        let outcome = self.inquiry.solve_apart(&problem, &mut points)?;
        points.0.iter().for_each(|point| self.note(&self.view.adopt_point(point)));
        let is_over = match outcome.status {
            Status::Satisfiable => outcome.is_unbounded || problem.objectives().is_empty(),
            status => status != Status::Unknown,
        };
        is_over.then_some(outcome.is_unbounded).ok_or(SolveError::Interrupted)
    }
}

struct Collector(Vec<Assignment>);

impl Observer for Collector {
    fn solution(&mut self, solution: &Solution) {
        self.0.push(solution.assignment.clone());
    }
}

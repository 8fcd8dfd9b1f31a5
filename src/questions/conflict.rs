//! Why a problem has no solution: a minimal set of its constraints that has none.
//!
//! Each constraint gets a selector, which switches it off, and one search is asked under assumptions, so that
//! each refutation leaves only its core. Of the rest, runs are left out that double while it stays
//! unsatisfiable. A point that violates one constraint alone shows that it is needed, and flipping one
//! variable of that point often does the same for another (model rotation: Belov and Marques-Silva 2011).

use std::collections::VecDeque;
use std::ops::ControlFlow;

use hashbrown::HashSet;

use crate::canonical::{Linear, Needs, Shape, gate, with_rows_that_may_fail};
use crate::engine::{Budget, Stopped};
use crate::lazy::{self, Assuming, Verdict};
use crate::problem::{Assignment, Constraint, ConstraintRef, Flat, Lit, Problem, Var};
use crate::solve::{Options, Run, SolveError, Status};

/// What the search under assumptions may spend on a question, before the whole engine is asked.
const PATIENCE: u64 = 1 << 27;

/// Constraints that no point satisfies together. A minimal such set is known as a MUS, or an IIS.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict<'a> {
    /// In the problem's order. Soft ones conflict through the top cost.
    pub constraints: Vec<ConstraintRef<'a>>,
    /// Whether the top cost has a part in it.
    pub top_cost: bool,
    /// Whether each is shown to be needed. False only where the run stopped early.
    pub is_minimal: bool,
}

/// A set of constraints that conflict, and no longer do if any one is left out. `None` if the problem
/// has a solution. It is an error if the run stops before it knows which is the case.
pub fn minimal_conflict<'a>(
    problem: &'a Problem,
    options: &Options,
) -> Result<Option<Conflict<'a>>, SolveError> {
    let mut first = None;
    minimal_conflicts(problem, options, |conflict| {
        first = Some(conflict);
        ControlFlow::Break(())
    })?;
    Ok(first)
}

/// Calls `visit` with each such set once, until it breaks. Each next one avoids a constraint of each
/// before it (Reiter 1987). If the run stops, the last may not be minimal.
pub fn minimal_conflicts<'a>(
    problem: &'a Problem,
    options: &Options,
    mut visit: impl FnMut(Conflict<'a>) -> ControlFlow<()>,
) -> Result<(), SolveError> {
    let problem = gate(problem, Needs::MIXED)?;
    let budget = options.budget();
    let exact = with_rows_that_may_fail::<SolveError>(problem, &budget)?;
    let mut search = Shrinking::new(&exact, options, budget)?;
    let (all, mut found) = (search.roles.clone(), Vec::<Vec<usize>>::new());
    // Sets of constraints to do without, smallest first.
    let (mut queue, mut seen) = (VecDeque::from([Vec::new()]), HashSet::new());
    while let Some(without) = queue.pop_front() {
        search.budget.check()?;
        let mut known = found
            .iter()
            .position(|rows| without.iter().all(|row| rows.binary_search(row).is_err()));
        if known.is_none() {
            search.roles.clone_from(&all);
            without.iter().for_each(|&row: &usize| search.roles[row] = Role::Dropped);
            if search.solution()?.is_some() {
                continue;
            }
            let is_minimal = search.shrink().is_ok();
            let is_named = |row: &ConstraintRef<'_>| {
                matches!(search.roles[row.index()], Role::Open | Role::Needed)
            };
            let constraints: Vec<_> = problem.constraints().filter(is_named).collect();
            let has_soft =
                constraints.is_empty() || constraints.iter().any(|row| row.weight().is_some());
            known = Some(found.len());
            found.push(constraints.iter().map(|row| row.index()).collect());
            if visit(Conflict {
                top_cost: problem.top_cost().is_some() && has_soft,
                constraints,
                is_minimal,
            })
            .is_break()
            {
                break;
            }
        }
        for &row in known.iter().flat_map(|&known| &found[known]) {
            let mut more = [&without[..], &[row]].concat();
            more.sort_unstable();
            queue.extend(seen.insert(more.clone()).then_some(more));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Open,
    Needed,
    Dropped,
    /// It only gives an integer or an auxiliary variable its value, and the user never wrote it.
    Definition,
}

struct Shrinking<'a> {
    problem: &'a Flat,
    options: &'a Options,
    budget: Budget,
    roles: Vec<Role>,
    /// By variable, the constraints that have it.
    occurrences: Vec<Vec<usize>>,
    /// None with a top cost, which no single literal lets off, or with numeric variables.
    search: Option<Assuming>,
    /// By constraint.
    selectors: Vec<Option<Lit>>,
    patience: u64,
}

impl<'a> Shrinking<'a> {
    fn new(problem: &'a Flat, options: &'a Options, budget: Budget) -> Result<Self, Stopped> {
        let matters =
            |row: ConstraintRef<'_>| row.weight().is_none() || problem.top_cost().is_some();
        let mut roles: Vec<_> = problem
            .constraints()
            .map(|row| if matters(row) { Role::Open } else { Role::Dropped })
            .collect();
        problem.structural_constraints().for_each(|index| roles[index] = Role::Definition);
        let mut occurrences = vec![Vec::new(); problem.variables().len()];
        for row in problem.constraints() {
            row.variables().iter().for_each(|var| occurrences[var.index()].push(row.index()));
        }
        let (mut search, mut selectors) = (None, Vec::new());
        if problem.top_cost().is_none() && !problem.has_numerics() {
            let optional: Vec<_> = roles.iter().map(|&role| role == Role::Open).collect();
            let mut linear =
                Linear::of(problem, Shape { optional: &optional, ..Shape::DECISION }, &budget)?;
            selectors = std::mem::take(&mut linear.map.selectors);
            let frozen = selectors.iter().flatten().map(|lit: &Lit| lit.var()).collect();
            search = Some(Assuming::new(
                &linear,
                frozen,
                (options.techniques(), options.seed),
                &budget,
            )?);
        }
        Ok(Self {
            problem,
            options,
            budget,
            roles,
            occurrences,
            search,
            selectors,
            patience: PATIENCE,
        })
    }

    /// Of the constraints that are not dropped. If there is none, more may be dropped.
    fn solution(&mut self) -> Result<Option<Assignment>, SolveError> {
        if self.problem.has_numerics() {
            let mut rest = self.problem.with_rows(|row| {
                (self.roles[row.index()] == Role::Dropped).then(Constraint::always)
            });
            rest.clear_objectives();
            let options = self.options.for_another_problem().within(&self.budget);
            let outcome = Run::new(&options).solve(&rest, None, &mut ())?;
            return match (outcome.solution, outcome.status) {
                (None, Status::Unknown) => Err(SolveError::Interrupted),
                (solution, _) => Ok(solution.map(|solution| solution.assignment)),
            };
        }
        let with_roles = self.selectors.iter().zip(&self.roles);
        let assumed = with_roles.filter_map(|(selector, &role)| {
            selector.map(|lit| if role == Role::Dropped { lit } else { !lit })
        });
        let assumed: Vec<Lit> = assumed.collect();
        match self
            .search
            .as_mut()
            .map(|search| search.ask(&assumed, self.patience, &self.budget))
            .transpose()?
        {
            Some(Verdict::Solution(values)) => return Ok(Some(values.into())),
            Some(Verdict::Core(core)) => {
                let core: HashSet<Lit> = core.into_iter().collect();
                for (selector, role) in self.selectors.iter().zip(&mut self.roles) {
                    if *role == Role::Open && selector.is_some_and(|lit| !core.contains(&!lit)) {
                        *role = Role::Dropped;
                    }
                }
                return Ok(None);
            }
            Some(Verdict::Unknown) | None => self.patience = (self.patience / 4).max(PATIENCE >> 6),
        }
        let kept = (0..self.roles.len()).filter(|&index| self.roles[index] != Role::Dropped);
        let kept: Vec<_> = kept.collect();
        let linear =
            Linear::of(self.problem, Shape { part: Some(&kept), ..Shape::DECISION }, &self.budget)?;
        Ok(lazy::any_solution(&linear, self.options.lazy_settings(None), &self.budget)?
            .map(Assignment::from))
    }

    fn shrink(&mut self) -> Result<(), SolveError> {
        let mut length = 1;
        loop {
            let open = (0..self.roles.len()).rev().filter(|&index| self.roles[index] == Role::Open);
            let run: Vec<usize> = open.take(length).collect();
            if run.is_empty() {
                return Ok(());
            }
            run.iter().for_each(|&index| self.roles[index] = Role::Dropped);
            let found = self.solution();
            if found == Ok(None) {
                length = 2 * run.len();
                continue;
            }
            run.iter().for_each(|&index| self.roles[index] = Role::Open);
            let point = found?.expect("the other case is dealt with");
            let is_violated =
                |&index: &usize| self.problem.constraint(index).violation_at(&point).is_some();
            let violated: Vec<usize> = run.iter().copied().filter(is_violated).collect();
            if let ([needed], _) | (_, [needed]) = (&run[..], &violated[..]) {
                self.roles[*needed] = Role::Needed;
                self.rotate(*needed, point.0)?;
            }
            length = (run.len() / 2).max(1);
        }
    }

    fn holds(&self, index: usize, point: &[bool]) -> bool {
        self.problem.constraint(index).holds(point)
    }

    /// `point` satisfies the top cost and all that is kept, but for the constraint `needed`.
    fn rotate(&mut self, needed: usize, mut point: Vec<bool>) -> Result<(), Stopped> {
        if self.search.is_none() {
            return Ok(());
        }
        // The constraints on the way down: each with the flips left to try, and the flip that led to it.
        let mut path = vec![(needed, self.problem.constraint(needed).variables(), None::<Var>)];
        while let Some((current, untried, arrival)) = path.last_mut() {
            self.budget.check()?;
            let Some(var) = untried.pop() else {
                arrival.iter().for_each(|var| point[var.index()] ^= true);
                path.pop();
                continue;
            };
            point[var.index()] ^= true;
            let mut violated = (self.occurrences[var.index()].iter().copied())
                .filter(|&index| self.roles[index] != Role::Dropped && !self.holds(index, &point));
            match (violated.next(), violated.next()) {
                (Some(next), None) if next != *current && self.roles[next] == Role::Open => {
                    self.roles[next] = Role::Needed;
                    path.push((next, self.problem.constraint(next).variables(), Some(var)));
                }
                _ => point[var.index()] ^= true,
            }
        }
        Ok(())
    }
}

//! A function's true points and its false points, each as linear rows, and the questions that need both.

use crate::canonical::{Linear, Shape};
use crate::engine::Budget;
use crate::lazy::{self, Verdict};
use crate::problem::{Constraint, Flat, Lit, Number, Polynomial, Relation, Sense, Var};
use crate::questions::{Query, optimum};
use crate::solve::{Options, SolveError};

/// Some hundredths of a second.
const TICKS_FOR_PAIRS: u64 = 1 << 22;

/// A point has the values of the named variables, in order.
pub(super) struct Sides<'a> {
    pub(super) named: Vec<Var>,
    /// By the function's value. Each point is one solution.
    rows: [Linear; 2],
    options: Options,
    pub(super) budget: &'a Budget,
}

fn add(problem: &mut Flat, sum: Polynomial, relation: Relation, right_side: Number) {
    problem.add(Constraint::new(sum, relation, right_side)).expect("it is over these variables");
}

fn fresh(problem: &mut Flat, count: usize) -> Vec<Lit> {
    (0..count)
        .map(|_| problem.new_variable(&problem.variables().len().to_string()).into())
        .collect()
}

impl<'a> Sides<'a> {
    pub(super) fn of(
        problem: &Flat,
        options: &Options,
        budget: &'a Budget,
    ) -> Result<Self, SolveError> {
        let rows = [
            Linear::of(&problem.negated()?, Shape::POINTS, budget)?,
            Linear::of(problem, Shape::POINTS, budget)?,
        ];
        Ok(Self {
            named: problem.named_variables().collect(),
            rows,
            options: options.for_another_problem(),
            budget,
        })
    }

    /// The rows of the true points, if they have only the named variables.
    pub(super) fn plain_rows(&self) -> Option<&Linear> {
        Some(&self.rows[1]).filter(|linear| linear.variables == self.named.len())
    }

    /// For each variable, a value that never hurts, where the signs in the rows show one.
    pub(super) fn written_directions(&self) -> Vec<Option<bool>> {
        let linear = &self.rows[1];
        let mut occurs = vec![false; 2 * linear.variables];
        (0..linear.rows.len())
            .flat_map(|row| linear.rows.lits(row))
            .for_each(|lit| occurs[lit.code()] = true);
        let direction =
            |var: &Var| [true, false].into_iter().find(|&value| !occurs[var.lit(!value).code()]);
        self.named.iter().map(direction).collect()
    }

    /// Demands that the function has this value at `point`.
    fn place(&self, problem: &mut Flat, point: &[Lit], value: bool) {
        let linear = &self.rows[usize::from(value)];
        let mut images = vec![None; linear.variables];
        self.named.iter().zip(point).for_each(|(var, &lit)| images[var.index()] = Some(lit));
        let images: Vec<Lit> =
            images.into_iter().map(|lit| lit.unwrap_or_else(|| fresh(problem, 1)[0])).collect();
        let image = |lit: Lit| {
            if lit.is_positive() { images[lit.var().index()] } else { !images[lit.var().index()] }
        };
        for (terms, degree) in (0..linear.rows.len()).map(|row| linear.rows.get(row)) {
            add(
                problem,
                terms.map(|(weight, lit)| (weight, image(lit))).collect(),
                Relation::AtLeast,
                degree,
            );
        }
    }

    /// The number of points of the other variables at which the function is this one's value.
    pub(super) fn count_rises(&self, place: usize) -> Result<Number, SolveError> {
        let mut both = Flat::new();
        let mut point = fresh(&mut both, self.named.len());
        add(&mut both, Polynomial::new().plus(1, point[place]), Relation::AtLeast, Number::ONE);
        self.place(&mut both, &point, true);
        point[place] = !point[place];
        self.place(&mut both, &point, false);
        Query::default().count_of(&both, &self.options.within(self.budget))
    }

    /// The lightest true point, or the heaviest false one, if there is any. The weights are by place.
    pub(super) fn extreme(
        &self,
        value: bool,
        weights: &[Number],
    ) -> Result<Option<Vec<bool>>, SolveError> {
        let mut side = Flat::new();
        let point = fresh(&mut side, self.named.len());
        self.place(&mut side, &point, value);
        let sense = if value { Sense::Minimize } else { Sense::Maximize };
        side.set_objective(sense, weights.iter().cloned().zip(point).collect())
            .expect("it is over these variables");
        let best = optimum(&side, &self.options, self.budget)?;
        Ok(best.map(|best| best.assignment.values()[..self.named.len()].to_vec()))
    }

    /// Two false points and then two true ones with the same sum, if a short search finds such.
    pub(super) fn pairs_of_one_sum(&self) -> Result<Option<Vec<Vec<bool>>>, SolveError> {
        let mut four = Flat::new();
        let points =
            [false, false, true, true].map(|value| (value, fresh(&mut four, self.named.len())));
        points.iter().for_each(|(value, point)| self.place(&mut four, point, *value));
        for place in 0..self.named.len() {
            let sum =
                points.iter().map(|(value, point)| (if *value { 1 } else { -1 }, point[place]));
            add(&mut four, sum.collect(), Relation::Equal, Number::ZERO);
        }
        let linear = Linear::of(&four, Shape::OPTIMUM, self.budget)?;
        let settings = (self.options.techniques(), self.options.seed);
        let mut search = lazy::Assuming::new(&linear, Vec::new(), settings, self.budget)?;
        let Verdict::Solution(values) = search.ask(&[], TICKS_FOR_PAIRS, self.budget)? else {
            return Ok(None);
        };
        if !four.evaluate(&values.clone().into()).is_feasible() {
            return Err(SolveError::Internal("a witness fails its check"));
        }
        Ok(Some(
            points
                .iter()
                .map(|(_, point)| point.iter().map(|lit| lit.holds(&values)).collect())
                .collect(),
        ))
    }
}

//! A problem as strict formats want it: integers, `>=` and `=`, a minimum, and no lone complement.

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::ConvertError;
use crate::canonical::{Cost, Linear, Shape};
use crate::engine::Budget;
use crate::problem::{Expansion, Flat, Number, Relation, Sense};

pub(super) struct Row {
    pub(super) sum: Expansion,
    pub(super) is_equation: bool,
    pub(super) right_side: Number,
    pub(super) weight: Option<Number>,
}

pub(super) struct Program<'a> {
    pub(super) problem: &'a Flat,
    /// The problem's own come first.
    pub(super) variables: usize,
    pub(super) objective: Option<Expansion>,
    pub(super) rows: Vec<Row>,
    /// Present for WBO, perhaps without a top cost.
    pub(super) soft: Option<Option<Number>>,
    /// The original's value is `offset + scale · cost`.
    pub(super) offset: Number,
    pub(super) scale: Number,
    /// The highest cost that a feasible point can have, where infeasible ones have a cost too.
    pub(super) feasible_up_to: Option<Number>,
}

pub(super) fn linear_form(problem: &Flat) -> Linear {
    Linear::of(problem, Shape::OPTIMUM, &Budget::default())
        .expect("an unlimited budget never stops")
}

/// The objective that [`Program::of_linear`] writes is `offset + unit · cost`, given in that order.
pub(crate) fn linear_objective(cost: &Cost) -> (IBig, IBig) {
    // The weights have no common factor, so the multiplier is the unit's denominator.
    let unit = cost.unit.numerator();
    let complemented = cost.terms.iter().filter(|term| !term.lit.is_positive());
    (-complemented.map(|term| &term.weight * &unit).sum::<IBig>(), unit)
}

/// The least positive number that makes all of these whole.
pub(super) fn whole_multiplier<'n>(numbers: impl Iterator<Item = &'n Number>) -> Number {
    let multiple =
        |multiple: UBig, denominator: UBig| &denominator / (&multiple).gcd(&denominator) * multiple;
    Number::from_big(
        numbers
            .filter(|number| !number.is_integer())
            .map(Number::denominator)
            .fold(UBig::ONE, multiple)
            .into(),
    )
}

/// Refuses a number that is larger than `2^bits`.
pub(super) fn check_width(
    number: &Number,
    format: &'static str,
    bits: usize,
) -> Result<(), ConvertError> {
    let fits = number.abs() <= Number::from_big(IBig::ONE << bits);
    fits.then_some(()).ok_or_else(|| ConvertError::TooWide {
        format,
        number: number.to_string(),
        bits,
    })
}

impl Row {
    /// `relation` is not `!=`.
    fn new(sum: Expansion, relation: Relation, right_side: Number, weight: Option<Number>) -> Self {
        let (sum, constant) = sum.without_complements();
        let right_side = right_side - constant;
        let multiplier = whole_multiplier(sum.0.iter().map(|term| &term.0).chain([&right_side]));
        let multiplier = if matches!(relation, Relation::AtMost | Relation::Less) {
            -multiplier
        } else {
            multiplier
        };
        let right_side = &right_side * &multiplier
            + u8::from(matches!(relation, Relation::Less | Relation::Greater)).into();
        Self {
            sum: sum.scaled(&multiplier),
            is_equation: relation == Relation::Equal,
            right_side,
            weight,
        }
    }
}

impl<'a> Program<'a> {
    /// Minimises `cost`, which is the original's value, negated for a maximum.
    pub(super) fn minimizing(problem: &'a Flat, variables: usize, cost: Option<Expansion>) -> Self {
        let has_objective = cost.is_some();
        let (sum, constant) = cost.unwrap_or_default().without_complements();
        let multiplier = whole_multiplier(sum.0.iter().map(|term| &term.0));
        let sense = problem.sense().unwrap_or(Sense::Minimize);
        Self {
            problem,
            variables: variables.max(1),
            objective: has_objective.then(|| sum.scaled(&multiplier)),
            rows: Vec::new(),
            soft: None,
            offset: sense.orient(constant),
            scale: sense.orient(Number::ONE.checked_div(&multiplier).expect("it is positive")),
            feasible_up_to: None,
        }
    }

    /// With its products and soft rows as they are; `None` where the competition's formats lack
    /// something that it has.
    pub(super) fn direct(problem: &'a Flat) -> Option<Self> {
        let weights: Vec<Number> =
            problem.constraints().filter_map(|constraint| constraint.weight()).collect();
        let is_soft = !weights.is_empty() || problem.top_cost().is_some();
        let has_disequation =
            problem.constraints().any(|constraint| constraint.relation() == Relation::NotEqual);
        let positive =
            weights.iter().chain(problem.top_cost()).all(|number| *number > Number::ZERO);
        if has_disequation
            || is_soft && (problem.objective().is_some() || !positive || weights.is_empty())
        {
            return None;
        }
        let sign = problem.sense().unwrap_or(Sense::Minimize).orient(Number::ONE);
        let cost = problem.objective().map(|sum| Expansion::of(sum.monomials()).scaled(&sign));
        let mut program = Self::minimizing(problem, problem.variables().len(), cost);
        let multiplier = whole_multiplier(weights.iter().chain(problem.top_cost()));
        if is_soft {
            program.soft = Some(problem.top_cost().map(|top| top * &multiplier));
            program.scale = Number::ONE.checked_div(&multiplier)?;
        }
        program.rows = (problem.constraints())
            .map(|c| {
                Row::new(
                    Expansion::of(c.monomials()),
                    c.relation(),
                    c.right_side(),
                    c.weight().map(|weight| &weight * &multiplier),
                )
            })
            .collect();
        Some(program)
    }

    pub(super) fn linear(problem: &'a Flat) -> Self {
        Self::of_linear(problem, &linear_form(problem))
    }

    pub(super) fn of_linear(problem: &'a Flat, linear: &Linear) -> Self {
        let cost = linear.cost.as_ref().map(|cost| {
            let terms = cost
                .terms
                .iter()
                .map(|term| (&Number::from_big(term.weight.clone()) * &cost.unit, vec![term.lit]));
            Expansion(terms.chain([(cost.offset.clone(), Vec::new())]).collect())
        });
        let mut program = Self::minimizing(problem, linear.variables, cost);
        for (index, is_equation) in linear.rows.with_equations(0..linear.rows.len()) {
            let (terms, degree) = linear.rows.get(index);
            let sum = Expansion(terms.map(|(weight, lit)| (weight, vec![lit])).collect());
            program.rows.push(Row::new(
                sum,
                if is_equation { Relation::Equal } else { Relation::AtLeast },
                degree,
                None,
            ));
        }
        program
    }

    /// Moves the objective's common factor into the scale, if a coefficient is past `2^bits`.
    pub(super) fn narrowed(mut self, bits: usize) -> Self {
        let terms = || self.objective.iter().flat_map(|sum| &sum.0).map(|term| &term.0);
        if terms().any(|coefficient| check_width(coefficient, "", bits).is_err()) {
            let wholes = terms().map(|coefficient| coefficient.numerator().unsigned_abs());
            let factor =
                Number::from_big(wholes.reduce(|a, b| a.gcd(b)).unwrap_or(UBig::ONE).into());
            let inverse = Number::ONE.checked_div(&factor).expect("no coefficient is zero");
            self.objective = self.objective.map(|sum| sum.scaled(&inverse));
            self.feasible_up_to = self.feasible_up_to.map(|most| &most * &inverse);
            self.scale = &self.scale * &factor;
        }
        self
    }

    /// Comment lines, each after `mark`, on the objective and on the names. Variable `i` of the
    /// result, from 0, is called `name(i)`.
    pub(super) fn comments(&self, mark: &str, name: impl Fn(usize) -> String) -> String {
        let mut text = match self.problem.sense() {
            Some(_) => {
                format!("{mark} original value = {} + {} * objective\n", self.offset, self.scale)
            }
            None => format!("{mark} the original has no objective\n"),
        };
        text.extend(self.feasible_up_to.iter().map(|most| {
            format!("{mark} a minimum above {most} means that the original has no solution\n")
        }));
        let named = self.problem.named_variables();
        let others = (named.len() < self.variables)
            .then(|| format!("{mark} variables from {} on are auxiliary\n", name(named.len())));
        text.extend(named.map(|var| {
            format!(
                "{mark} {} = {}\n",
                name(var.index()),
                self.problem.name(var).escape_debug().to_string().replace("\\'", "'")
            )
        }));
        text + &others.unwrap_or_default()
    }
}

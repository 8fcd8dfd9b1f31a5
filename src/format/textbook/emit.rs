//! Writes an exercise whose variables all have finitely many values as a 0–1 problem.

use super::syntax::{Connective, Exercise, Node, Variable};
use crate::format::failure::{Parse, fail};
use crate::format::mip::Interval;
use crate::format::model::{Emitter, Formula, Junction};
use crate::format::reading::Reading;
use crate::problem::{
    BuildError, Domain, Expansion, Expression, Lit, MAX_MONOMIALS, Number, Objective, Place,
    Polynomial, Relation, TooManyMonomials,
};

/// A polynomial, perhaps over another that is above 0 at every feasible point.
#[derive(Clone)]
struct Quotient {
    above: Expansion,
    below: Option<Expansion>,
}

impl From<Expansion> for Quotient {
    fn from(above: Expansion) -> Self {
        Self { above, below: None }
    }
}

fn times(sum: Expansion, factor: &Option<Expansion>) -> Result<Expansion, TooManyMonomials> {
    match factor {
        Some(factor) => sum.times(factor),
        None => Ok(sum),
    }
}

impl Quotient {
    fn plus(mut self, other: Self) -> Result<Self, TooManyMonomials> {
        if self.below == other.below {
            return self.above.add(other.above).map(|()| self);
        }
        let mut above = times(self.above, &other.below)?;
        above.add(times(other.above, &self.below)?)?;
        Self { above, below: self.below }.over(other.below)
    }

    fn times(self, other: Self) -> Result<Self, TooManyMonomials> {
        Self { above: self.above.times(&other.above)?, below: self.below }.over(other.below)
    }

    fn over(self, divisor: Option<Expansion>) -> Result<Self, TooManyMonomials> {
        let below = self.below.map(|below| times(below, &divisor)).transpose()?.or(divisor);
        Ok(Self { above: self.above, below })
    }

    fn negative(self) -> Self {
        Self { above: self.above.scaled(&-Number::ONE), ..self }
    }
}

struct Writer {
    emitter: Emitter,
    reading: Reading,
    /// By variable: its value, and its literal if it is 0 or 1.
    sums: Vec<(Expansion, Option<Lit>)>,
    /// Of the statement that is being written.
    offset: usize,
    monomials_left: usize,
}

/// `bounds` has both ends for each integer whose values are not listed.
pub(super) fn emit(exercise: &mut Exercise, bounds: &[Interval]) -> Parse<Reading> {
    let mut writer = Writer {
        emitter: Emitter::default(),
        reading: std::mem::take(&mut exercise.reading),
        sums: vec![Default::default(); exercise.variables.len()],
        offset: 0,
        monomials_left: 4 * MAX_MONOMIALS,
    };
    for index in exercise.in_order() {
        writer.sums[index] = writer.variable(&exercise.variables[index], &bounds[index])?;
    }
    let mut objectives = Vec::new();
    for statement in &exercise.statements {
        (writer.offset, writer.emitter.line) = (statement.offset, statement.line);
        writer.emitter.label.clone_from(&statement.label);
        match statement.sense {
            None => {
                let formula = writer.formula(&statement.node)?;
                writer.emitter.require(formula, None);
            }
            Some(sense) => {
                let Quotient { above, below } = writer.value(&statement.node)?;
                let expression = match below {
                    Some(below) => Expression::ratio(above.into(), below.into()),
                    None => Polynomial::from(above).into(),
                };
                objectives.push((Objective::new(sense, expression), statement.offset));
            }
        }
    }
    let Writer { emitter, mut reading, sums, .. } = writer;
    reading.problem = emitter.problem;
    objectives
        .into_iter()
        .try_for_each(|(objective, offset)| reading.add_objective(objective, offset))?;
    let literal =
        |&(variable, value): &(usize, bool)| sums[variable].1.map(|lit| lit.var().lit(value));
    let dont_cares =
        exercise.dont_cares.iter().map(|term| term.iter().filter_map(literal).collect());
    Ok(Reading { dont_cares: dont_cares.collect(), ..reading })
}

impl Writer {
    fn variable(
        &mut self,
        variable: &Variable,
        bounds: &Interval,
    ) -> Parse<(Expansion, Option<Lit>)> {
        let Variable { name, offset, .. } = variable;
        let problem = &mut self.emitter.problem;
        let is_within = |value: &Number| {
            bounds[0].as_ref().is_none_or(|lower| lower <= value)
                && bounds[1].as_ref().is_none_or(|upper| value <= upper)
        };
        if variable.is_binary() {
            let var = problem.variable(name);
            for value in [false, true] {
                let number = u8::from(value).into();
                if !is_within(&number)
                    || variable.values.as_ref().is_some_and(|values| !values.contains(&number))
                {
                    let label = format!("bounds of {name}");
                    let place = Place { label: Some(&label), line: 0 };
                    problem.push_row(var.lit(value).into(), Relation::AtMost, None, place);
                }
            }
            return Ok((Lit::from(var).into(), Some(var.into())));
        }
        let domain = match (&variable.values, bounds) {
            (Some(values), _) => {
                Domain::numbers(values.iter().filter(|value| is_within(value)).cloned())
            }
            (None, [Some(lower), Some(upper)]) => {
                Domain::range(lower.rounded_up(), upper.rounded_down())
            }
            (None, _) => return fail(*offset, format!("`{name}` needs a bound on each side")),
        };
        if *bounds != variable.bounds {
            self.reading.inferred.push(name.clone());
        }
        match problem.add_integer(name, domain, None) {
            Ok(integer) => Ok((problem.integer(integer).sum(), None)),
            Err(BuildError::EmptyDomain) => {
                fail(*offset, format!("the declarations leave `{name}` no value"))
            }
            Err(error) => fail(*offset, format!("`{name}`: {error}")),
        }
    }

    fn checked(&self, result: Result<Quotient, TooManyMonomials>) -> Parse<Quotient> {
        result.or_else(|_| self.refuse_size())
    }

    fn refuse_size<T>(&self) -> Parse<T> {
        fail(
            self.offset,
            format!("multiplied out, this is past the limit of {MAX_MONOMIALS} terms"),
        )
    }

    fn multiply(&mut self, left: Quotient, right: Quotient) -> Parse<Quotient> {
        let size = |value: &Quotient| {
            value.above.0.len() + value.below.as_ref().map_or(0, |below| below.0.len())
        };
        let Some(left_over) = self.monomials_left.checked_sub(size(&left) * size(&right)) else {
            return self.refuse_size();
        };
        self.monomials_left = left_over;
        self.checked(left.times(right))
    }

    fn value(&mut self, node: &Node) -> Parse<Quotient> {
        let one = || Quotient::from(Expansion::constant(Number::ONE));
        match node {
            Node::Number(number) => Ok(Expansion::constant(number.clone()).into()),
            Node::Variable(variable) => Ok(self.sums[*variable].0.clone().into()),
            Node::Sum(terms) => terms.iter().try_fold(
                Expansion::default().into(),
                |sum: Quotient, (is_negative, term)| {
                    let term = self.value(term)?;
                    self.checked(sum.plus(if *is_negative { term.negative() } else { term }))
                },
            ),
            Node::Product(factors) => {
                factors.iter().try_fold(one(), |product, (divides, factor)| {
                    let factor = self.value(factor)?;
                    let factor = if *divides { self.reciprocal(factor)? } else { factor };
                    self.multiply(product, factor)
                })
            }
            Node::Power(base, power) => {
                let base = self.value(base)?;
                (0..*power).try_fold(one(), |product, _| self.multiply(product, base.clone()))
            }
            condition => {
                let formula = self.formula(condition)?;
                Ok(self.emitter.indicator(formula).into())
            }
        }
    }

    /// Shuts out the points at which `divisor` is 0.
    fn reciprocal(&mut self, divisor: Quotient) -> Parse<Quotient> {
        let (above, below) =
            (divisor.below.unwrap_or(Expansion::constant(Number::ONE)), divisor.above);
        let (problem, place) = self.emitter.at_place();
        let (least, most) = problem.range_of(&below.clone().merged());
        if least == most {
            return match Number::ONE.checked_div(&least) {
                Some(factor) => Ok(above.scaled(&factor).into()),
                None => fail(self.offset, "this divides by 0"),
            };
        }
        if least <= Number::ZERO && Number::ZERO <= most {
            let relation = match (least.is_zero(), most.is_zero()) {
                (true, _) => Relation::Greater,
                (_, true) => Relation::Less,
                _ => Relation::NotEqual,
            };
            problem.push_structural(
                below.clone(),
                relation,
                Place { label: Some("denominator"), ..place },
            );
            self.reading.warn(
                self.offset,
                "a point at which a denominator is 0 does not count as a solution",
            );
        }
        let sign = match (least.is_negative(), most > Number::ZERO) {
            (false, _) => Expansion::constant(Number::ONE),
            (true, false) => Expansion::constant(-Number::ONE),
            (true, true) => {
                let is_positive = problem.reify(below.clone(), Relation::Greater, place);
                Expansion(vec![
                    (Number::ONE, vec![is_positive]),
                    (-Number::ONE, vec![!is_positive]),
                ])
            }
        };
        self.multiply(
            Quotient { above, below: Some(below) },
            Quotient { above: sign.clone(), below: Some(sign) },
        )
    }

    fn formula(&mut self, node: &Node) -> Parse<Formula> {
        Ok(match node {
            Node::Number(value) => Formula::constant(!value.is_zero()),
            Node::Variable(variable) => {
                Formula::Literal(self.sums[*variable].1.expect("a variable in a formula is 0 or 1"))
            }
            Node::Not(inner) => self.formula(inner)?.negation(),
            Node::Compare(sides, relation) => {
                let (left, right) = (self.value(&sides[0])?, self.value(&sides[1])?);
                Formula::compare(self.checked(left.plus(right.negative()))?.above, *relation)
            }
            Node::Join(connective, parts) => {
                let parts =
                    parts.iter().map(|part| self.formula(part)).collect::<Parse<Vec<_>>>()?;
                self.join(*connective, parts)
            }
            Node::Sum(_) | Node::Product(_) | Node::Power(..) => {
                unreachable!("a sum is no condition")
            }
        })
    }

    fn join(&mut self, connective: Connective, mut parts: Vec<Formula>) -> Formula {
        if matches!(connective, Connective::Implies | Connective::Iff) {
            parts[0] = parts[0].clone().negation();
        }
        match connective {
            Connective::And => Junction::of(true, parts),
            Connective::Or | Connective::Implies => Junction::of(false, parts),
            Connective::Xor | Connective::Iff => {
                let differ =
                    |a, b| Formula::Differ(self.emitter.literal(a), self.emitter.literal(b));
                parts.into_iter().reduce(differ).unwrap_or(Formula::constant(false))
            }
        }
    }
}

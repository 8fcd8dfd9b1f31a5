//! An exercise as a mixed-integer program, for variables that it leaves unbounded or continuous.

use super::syntax::{Exercise, Node, Statement};
use super::token::Quality;
use crate::format::failure::{Parse, fail};
use crate::format::mip::{Goal, Interval, Program, Row, Term};
use crate::problem::{Number, Relation};

const MAX_TERMS: usize = 1_000_000;

/// Multiples of at most two variables.
type Terms = Vec<(Number, Vec<usize>)>;

/// `None` for anything but a sum of such terms.
fn terms(node: &Node) -> Option<Terms> {
    let times = |left: Terms, right: &Terms| {
        (left.len() * right.len() <= MAX_TERMS).then_some(())?;
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        pairs
            .map(|(a, b)| {
                (a.1.len() + b.1.len() <= 2).then(|| (&a.0 * &b.0, [&a.1[..], &b.1].concat()))
            })
            .collect()
    };
    let constant = |value: Number| vec![(value, Vec::new())];
    match node {
        Node::Number(number) => Some(constant(number.clone())),
        Node::Variable(variable) => Some(vec![(Number::ONE, vec![*variable])]),
        Node::Not(inner) if matches!(**inner, Node::Variable(_)) => {
            Some([constant(Number::ONE), times(constant(-Number::ONE), &terms(inner)?)?].concat())
        }
        Node::Sum(parts) => parts.iter().try_fold(Vec::new(), |mut sum, (is_negative, part)| {
            sum.extend(times(
                constant(if *is_negative { -Number::ONE } else { Number::ONE }),
                &terms(part)?,
            )?);
            (sum.len() <= MAX_TERMS).then_some(sum)
        }),
        Node::Product(factors) => {
            factors.iter().try_fold(constant(Number::ONE), |product, (divides, factor)| {
                let factor = terms(factor)?;
                if !divides {
                    return times(product, &factor);
                }
                let divisor = factor.iter().try_fold(Number::ZERO, |sum, term| {
                    term.1.is_empty().then(|| &sum + &term.0)
                })?;
                times(product, &constant(Number::ONE.checked_div(&divisor)?))
            })
        }
        Node::Power(base, power) => {
            let base = terms(base)?;
            (0..*power).try_fold(constant(Number::ONE), |product, _| times(product, &base))
        }
        _ => None,
    }
}

struct Builder<'a> {
    program: Program<'a>,
    /// By variable.
    columns: Vec<usize>,
}

impl<'a> Builder<'a> {
    fn new(exercise: &'a Exercise) -> Parse<Self> {
        let (mut program, mut columns) = (Program::default(), vec![0; exercise.variables.len()]);
        for index in exercise.in_order() {
            let variable = &exercise.variables[index];
            columns[index] = program.column(&variable.name, variable.offset)?;
            let column = &mut program.columns[columns[index]];
            let listed = variable
                .values
                .as_ref()
                .map(|values| [values.first().cloned(), values.last().cloned()]);
            (column.bounds, column.is_stated) =
                (listed.unwrap_or(variable.bounds.clone()), [true; 2]);
            column.is_binary = variable.is_binary();
            column.is_integer =
                variable.quality == Some(Quality::Integer) && variable.values.is_none();
        }
        Ok(Self { program, columns })
    }

    /// The terms with variables, and the constant.
    fn split(&self, terms: Terms) -> (Vec<Term>, Number) {
        let (mut varying, mut constant) = (Vec::new(), Number::ZERO);
        for (coefficient, variables) in terms {
            let mut columns = variables.into_iter().map(|variable| self.columns[variable]);
            match columns.next() {
                Some(column) => varying.push(Term::new(coefficient, column, columns.next())),
                None => constant += &coefficient,
            }
        }
        (varying, constant)
    }

    /// Fails on a statement that a program cannot hold. A strict inequality is taken only where it
    /// can be made weak, or with `may_loosen`.
    fn add(&mut self, statement: &'a Statement, may_loosen: bool) -> Option<()> {
        let label = statement.label.as_deref();
        if let Some(sense) = statement.sense {
            let (terms, constant) = self.split(terms(&statement.node)?);
            self.program.goals.push(Goal {
                label,
                offset: statement.offset,
                sense,
                terms,
                constant,
                rank: None,
            });
            return Some(());
        }
        let Node::Compare(sides, relation) = &statement.node else { return None };
        let excess = terms(&Node::Sum(vec![(false, sides[0].clone()), (true, sides[1].clone())]))?;
        let is_whole = |&variable: &usize| {
            let column = &self.program.columns[self.columns[variable]];
            column.is_integer || column.is_binary
        };
        // Over whole numbers the two sides differ by a multiple of this.
        let step = excess.iter().fold(Number::ONE, |step, term| step.gcd(&term.0));
        let step = excess.iter().all(|term| term.1.iter().all(is_whole)).then_some(step);
        let step = step.or(may_loosen.then_some(Number::ZERO));
        let (terms, constant) = self.split(excess);
        let side = -constant;
        let sides = match relation {
            Relation::AtLeast => [Some(side), None],
            Relation::AtMost => [None, Some(side)],
            Relation::Equal => [Some(side.clone()), Some(side)],
            Relation::Greater => [Some(side + step?), None],
            Relation::Less => [None, Some(side - step?)],
            Relation::NotEqual => return None,
        };
        let start = self.program.terms.len() as u32;
        self.program.terms.extend(terms);
        let terms = start..self.program.terms.len() as u32;
        self.program.rows.push(Row { label, line: statement.line, terms, sides, ..Row::default() });
        Some(())
    }
}

/// By variable, the bounds that are stated, and on the other sides those that the rows imply.
pub(super) fn implied_bounds(exercise: &Exercise) -> Parse<Vec<Interval>> {
    let mut builder = Builder::new(exercise)?;
    exercise.statements.iter().for_each(|statement| _ = builder.add(statement, true));
    let bounds = builder.program.implied_bounds();
    let both = |(variable, column): (&super::syntax::Variable, usize)| match variable.quality {
        Some(Quality::Integer) if variable.values.is_none() => {
            [0, 1].map(|side| variable.bounds[side].clone().or(bounds[column][side].clone()))
        }
        _ => variable.bounds.clone(),
    };
    Ok(exercise.variables.iter().zip(builder.columns).map(both).collect())
}

/// `open` names a variable that has endless values.
pub(super) fn program<'a>(exercise: &'a Exercise, open: &str) -> Parse<Program<'a>> {
    let advice =
        format!("while `{open}` is continuous or unbounded; declare it integer, with both bounds");
    if let Some(listed) = exercise.variables.iter().find(|variable| variable.values.is_some()) {
        return fail(listed.offset, format!("a list of values cannot be read {advice}"));
    }
    let mut builder = Builder::new(exercise)?;
    for statement in &exercise.statements {
        if builder.add(statement, false).is_none() {
            return fail(
                statement.offset,
                format!(
                    "only linear and quadratic sums, with `<=`, `>=` or `=`, can be read {advice}"
                ),
            );
        }
    }
    Ok(builder.program)
}

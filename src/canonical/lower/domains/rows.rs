//! The linear and quadratic rows that statements amount to, so that the analysis can reason on them.

use hashbrown::HashMap;

use super::analysis::Analysis;
use crate::canonical::lower::value::Taped;
use crate::problem::{
    Goal, Handle, Matrix, Number, Op, Operand, Operator, Relation, Role, Row, Slots, Tape, Term,
    Unknown,
};

/// The most terms that a product may have.
const MAX_TERMS: usize = 1_000_000;

/// Terms, and a constant.
#[derive(Clone, Default)]
struct Quadratic(Vec<Term>, Number);

#[derive(Clone)]
enum Form {
    Sum(Quadratic),
    /// Each of these compares so with 0.
    Rows(Vec<(Quadratic, Relation)>),
}

impl Quadratic {
    fn scaled(mut self, factor: &Number) -> Self {
        if *factor != Number::ONE {
            self.0.iter_mut().for_each(|term| *term = term.times(factor));
        }
        Self(self.0, &self.1 * factor)
    }

    fn plus(self, other: Self) -> Self {
        let (mut long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        long.0.extend(short.0);
        Self(long.0, long.1 + short.1)
    }

    fn times(self, other: Self) -> Option<Self> {
        (self.0.len() * other.0.len() <= MAX_TERMS).then_some(())?;
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        let products = pairs.map(|(a, b)| {
            let coefficient = &a.coefficient * &b.coefficient;
            a.other()
                .or(b.other())
                .is_none()
                .then(|| Term::new(coefficient, a.column(), Some(b.column())))
        });
        let products = Self(products.collect::<Option<_>>()?, Number::ZERO);
        let of_other = Self(other.0, Number::ZERO).scaled(&self.1);
        Some(products.plus(self.scaled(&other.1)).plus(of_other))
    }
}

/// The column of each variable of the base that the statements have.
pub(super) type Extras = HashMap<Unknown, usize>;

pub(super) fn column_of(leaf: &Handle, extras: &Extras) -> Option<usize> {
    match leaf {
        &Handle::Variable(index) => Some(index as usize),
        Handle::Base(unknown) => Some(extras[unknown]),
        _ => None,
    }
}

struct Reader<'a> {
    tape: &'a Tape,
    extras: &'a Extras,
    slots: Slots<Option<Form>>,
}

impl Reader<'_> {
    fn take(&mut self, operand: Operand<'_>) -> Option<Form> {
        Some(Form::Sum(match operand {
            Operand::Step(step) => return self.slots.take(step),
            Operand::Leaf(Handle::Number(number)) => Quadratic(Vec::new(), number.clone()),
            Operand::Leaf(leaf) => Quadratic(
                vec![Term::new(Number::ONE, column_of(leaf, self.extras)?, None)],
                Number::ZERO,
            ),
        }))
    }

    fn form(&mut self, step: usize) -> Option<Form> {
        let op = &self.tape.node(step).op;
        let forms: Vec<_> = self.tape.operands(step).map(|operand| self.take(operand)).collect();
        if matches!(op, Op::All) {
            let rows = forms
                .into_iter()
                .map(|form| if let Form::Rows(rows) = form? { Some(rows) } else { None });
            return Some(Form::Rows(
                rows.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect(),
            ));
        }
        let sums =
            forms.into_iter().map(|form| if let Form::Sum(sum) = form? { Some(sum) } else { None });
        let mut sums = sums.collect::<Option<Vec<_>>>()?.into_iter();
        let one = Quadratic(Vec::new(), Number::ONE);
        Some(Form::Sum(match op {
            Op::Sum(weights) => sums
                .zip(weights)
                .fold(Quadratic::default(), |total, (sum, a)| total.plus(sum.scaled(a))),
            Op::Product => sums.try_fold(one, Quadratic::times)?,
            Op::Not => sums.next()?.scaled(&-Number::ONE).plus(one),
            Op::Binary(operator) => {
                let (left, right) = (sums.next()?, sums.next().filter(|sum| sum.0.is_empty())?.1);
                match (operator, right.to_i64()) {
                    (Operator::Divide, _) => left.scaled(&Number::ONE.checked_div(&right)?),
                    (Operator::Power, Some(1)) => left,
                    (Operator::Power, Some(2)) => left.clone().times(left)?,
                    _ => return None,
                }
            }
            &Op::Compare(relation) => return Some(Form::Rows(vec![(sums.next()?, relation)])),
            _ => return None,
        }))
    }
}

impl Analysis<'_> {
    /// Adds the statements that are rows or objectives to the matrix, and returns the constraints and
    /// objectives that are not.
    pub(super) fn add_statements<'s>(
        &mut self,
        tape: &Tape,
        statements: &[Taped<'s>],
        extras: &Extras,
    ) -> Vec<Taped<'s>> {
        let slots = Slots::new(tape, statements.iter().filter_map(|one| one.1));
        let mut reader = Reader { tape, extras, slots };
        for step in 0..tape.len() {
            let form = reader.form(step);
            reader.slots.push(form);
        }
        let mut is_taken = |&(statement, step): &Taped<'_>| {
            let rows = match (&statement.role, reader.take(Operand::of(&statement.expr, step))) {
                (Role::Definition | Role::Shown(_), _) => return true,
                (&Role::Objective(sense), Some(Form::Sum(Quadratic(terms, constant)))) => {
                    self.matrix.to_mut().goals.push(Goal {
                        label: None,
                        offset: 0,
                        sense,
                        terms,
                        constant,
                    });
                    return true;
                }
                (&Role::Comparison(relation), Some(Form::Sum(sum))) => {
                    vec![(sum, relation)]
                }
                (Role::Row(relation, right_side, None), Some(Form::Sum(sum))) => {
                    vec![(sum.plus(Quadratic(Vec::new(), -right_side)), *relation)]
                }
                (Role::Condition(None), Some(Form::Rows(rows))) => rows,
                _ => return false,
            };
            let added =
                rows.into_iter().map(|(sum, relation)| self.add_row(sum, relation, statement.line));
            added.filter(Option::is_none).count() == 0
        };
        statements.iter().filter(|statement| !is_taken(statement)).copied().collect()
    }

    /// `None` for `!=`, and for a strict inequality over reals.
    fn add_row(
        &mut self,
        Quadratic(terms, constant): Quadratic,
        relation: Relation,
        line: u32,
    ) -> Option<()> {
        // The two sides differ by a multiple of this.
        let step = || self.step_of([&Number::ONE, &constant], &terms);
        let side = -&constant;
        let sides = match relation {
            Relation::AtLeast => [Some(side), None],
            Relation::AtMost => [None, Some(side)],
            Relation::Equal => [Some(side.clone()), Some(side)],
            Relation::Greater => [Some(side + step()?), None],
            Relation::Less => [None, Some(side - step()?)],
            Relation::NotEqual => return None,
        };
        let matrix = self.matrix.to_mut();
        let start = matrix.terms.len() as u32;
        matrix.terms.extend(terms);
        matrix.rows.push(Row {
            line,
            terms: start..matrix.terms.len() as u32,
            sides,
            ..Row::default()
        });
        self.is_folded.push(false);
        Some(())
    }

    /// Leaves each column at most one linear term in a row or an objective, and none that is zero.
    pub(super) fn merge_terms(&mut self) {
        let mut places = vec![usize::MAX; self.columns.len()];
        let Matrix { rows, terms, goals, .. } = self.matrix.to_mut();
        for row in rows {
            row.terms.end = row.terms.start + merge(&mut terms[row.span()], &mut places) as u32;
        }
        for goal in goals {
            let length = merge(&mut goal.terms, &mut places);
            goal.terms.truncate(length);
        }
    }
}

/// Moves what remains to the front, and returns its length. `places` is scratch space.
fn merge(terms: &mut [Term], places: &mut [usize]) -> usize {
    for place in 0..terms.len() {
        if terms[place].other().is_some() {
            continue;
        }
        let (column, first) = (terms[place].column(), places[terms[place].column()]);
        if first < place && terms[first].column() == column && terms[first].other().is_none() {
            let more = std::mem::replace(&mut terms[place].coefficient, Number::ZERO);
            terms[first].coefficient += &more;
        } else {
            places[column] = place;
        }
    }
    let mut length = 0;
    for place in 0..terms.len() {
        if !terms[place].coefficient.is_zero() {
            terms.swap(length, place);
            length += 1;
        }
    }
    length
}

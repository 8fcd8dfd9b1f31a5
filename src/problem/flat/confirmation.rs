//! Checks a point that the rows allow against the model: that it is feasible, which soft constraints it
//! breaks, and what its objectives are worth.

use fixedbitset::FixedBitSet;

use super::{Assignment, Claim, Expression, Flat, Image, Number, NumericTerms, Origin};
use crate::problem::{Handle, Operand, Role, Term};

/// For one point after another. It evaluates again only what rests on a variable that has changed.
pub(crate) struct Confirmation<'a> {
    flat: &'a Flat,
    origin: &'a Origin,
    /// The last point, and there the value of each variable and of each step.
    point: Assignment,
    numbers: Vec<Number>,
    steps: Vec<Option<Number>>,
    /// The *tasks* are the steps, then the statements, and then the rows of the matrix.
    due: FixedBitSet,
    /// For each variable and then for each step, the tasks that use it. Made at the second point.
    users: Vec<Vec<u32>>,
    /// Those that have a variable of the base, whose changes are not tracked.
    always_due: FixedBitSet,
}

impl Flat {
    pub(crate) fn model_confirms(&self, point: &Assignment) -> bool {
        Confirmation::new(self).is_none_or(|mut confirmation| confirmation.confirms(point))
    }
}

impl<'a> Confirmation<'a> {
    /// `None` where the rows are all that was said.
    pub(crate) fn new(flat: &'a Flat) -> Option<Self> {
        let origin = flat.origin.as_deref()?;
        let tasks = origin.tape.len() + origin.statements.len() + origin.model.matrix.rows.len();
        let always_due = FixedBitSet::with_capacity(tasks);
        let (numbers, steps) =
            (vec![Number::ZERO; origin.images.len()], vec![None; origin.tape.len()]);
        let (point, users) = (Vec::new().into(), Vec::new());
        Some(Self {
            flat,
            origin,
            point,
            numbers,
            steps,
            due: always_due.clone(),
            users,
            always_due,
        })
    }

    /// After a point that is not confirmed, it must not be asked again.
    pub(crate) fn confirms(&mut self, point: &Assignment) -> bool {
        let Origin { model, images, tape, statements, goals, .. } = self.origin;
        let is_first = self.point.0.is_empty();
        if !is_first && self.users.is_empty() {
            self.find_users();
        }
        self.due.set_range(.., is_first);
        self.due.union_with(&self.always_due);
        for (index, image) in images.iter().enumerate() {
            let stays = |unknown| {
                self.flat.bits_of(unknown).all(|var| point.value(var) == self.point.value(var))
            };
            if !is_first && matches!(*image, Image::Own(unknown) if stays(unknown)) {
                continue;
            }
            match self
                .flat
                .number_at(image, point)
                .filter(|value| model.variables[index].allows(value))
            {
                Some(value) => self.numbers[index] = value,
                None => return false,
            }
            self.wake(index);
        }
        self.point.0.clone_from(&point.0);
        self.point.1.clone_from(&point.1);
        let first_row = tape.len() + statements.len();
        let mut next = 0;
        while let Some(task) = self.next_due(next) {
            next = task + 1;
            if task < tape.len() {
                let value = tape.value_of_step(task, |operand| self.value(operand));
                if value != self.steps[task] {
                    self.steps[task] = value;
                    self.wake(images.len() + task);
                }
            } else if !match task.checked_sub(first_row) {
                Some(row) => model.matrix.row_holds(row, &self.numbers),
                None => self.statement_holds(task - tape.len()),
            } {
                return false;
            }
        }
        let mut objectives = model.matrix.goals.iter().zip(goals);
        model.matrix.sets_hold(&self.numbers)
            && objectives.all(|(goal, lowered)| {
                &Term::sum(&goal.terms, &self.numbers) + &goal.constant == self.value_of(lowered)
            })
    }

    fn value_of(&self, (expression, terms): &(Expression, NumericTerms)) -> Number {
        expression.at(self.point.values()) + self.point.sum_of(terms)
    }

    fn next_due(&self, from: usize) -> Option<usize> {
        let (blocks, width) = (self.due.as_slice(), usize::BITS as usize);
        let first = blocks.get(from / width)? & (usize::MAX << (from % width));
        let mut rest = [first]
            .into_iter()
            .chain(blocks[from / width + 1..].iter().copied())
            .zip(from / width..);
        rest.find(|&(block, _)| block != 0)
            .map(|(block, place)| place * width + block.trailing_zeros() as usize)
    }

    fn wake(&mut self, source: usize) {
        self.users
            .get(source)
            .into_iter()
            .flatten()
            .for_each(|&task| self.due.insert(task as usize));
    }

    fn find_users(&mut self) {
        let Origin { model, images, tape, statements, .. } = self.origin;
        self.users = vec![Vec::new(); images.len() + tape.len()];
        let of_steps = (0..tape.len())
            .flat_map(|step| tape.operands(step).map(move |operand| (step, operand)));
        let roots = model
            .statements
            .iter()
            .zip(statements)
            .map(|(one, (step, _))| Operand::of(&one.expr, *step));
        for (task, operand) in of_steps.chain((tape.len()..).zip(roots)) {
            match operand {
                Operand::Step(step) => self.users[images.len() + step].push(task as u32),
                Operand::Leaf(&Handle::Variable(index)) => {
                    self.users[index as usize].push(task as u32)
                }
                Operand::Leaf(Handle::Literals(own)) => own
                    .lits()
                    .iter()
                    .for_each(|lit| self.users[lit.var().index()].push(task as u32)),
                Operand::Leaf(leaf) => {
                    self.always_due.extend(matches!(leaf, Handle::Base(_)).then_some(task))
                }
            }
        }
        for (task, row) in (tape.len() + statements.len()..).zip(&model.matrix.rows) {
            let columns = model.matrix.terms[row.span()].iter().flat_map(Term::columns);
            let indicator = row.indicator.map(|(column, _)| column as usize);
            columns.chain(indicator).for_each(|column| self.users[column].push(task as u32));
        }
    }

    #[inline]
    fn value(&self, operand: Operand<'_>) -> Option<Number> {
        operand.value(&self.steps, |leaf| match *leaf {
            Handle::Base(unknown) => self.flat.number_at(&Image::Own(unknown), &self.point),
            Handle::Variable(index) => self.numbers.get(index as usize).cloned(),
            _ => None,
        })
    }

    fn statement_holds(&self, index: usize) -> bool {
        let (statement, (step, claim)) =
            (&self.origin.model.statements[index], &self.origin.statements[index]);
        let Some(value) = self.value(Operand::of(&statement.expr, *step)) else {
            return matches!(statement.role, Role::Definition);
        };
        let holds = match &statement.role {
            Role::Condition(_) => value == Number::ONE,
            Role::Comparison(relation) => relation.holds(&value, &Number::ZERO),
            Role::Row(relation, right_side, _) => relation.holds(&value, right_side),
            Role::Objective(_) | Role::Definition | Role::Shown(_) => true,
        };
        match claim {
            Claim::Nothing => holds,
            Claim::Soft(row) => {
                holds == self.flat.constraint(*row).violation_at(&self.point).is_none()
            }
            Claim::Equals(lowered) => value == self.value_of(lowered),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    /// The rows of one model are given the statements of a stricter one.
    #[test]
    fn a_later_point_is_judged_as_it_would_be_alone() {
        let model = |most: u8| {
            crate::parse(&format!(
                "var x[1..6]; x[1] * x[2] + 2 * (x[3] + x[6]) <= {most}; x[4] or x[5] or {};",
                u8::from(most > 3)
            ))
        };
        let (mut flat, strict) =
            (model(9).unwrap().problem.flat().clone(), model(3).unwrap().problem);
        flat.origin = strict.flat().origin.as_ref().map(Arc::clone);
        let point = |code: u32| (0..6).map(|place| code >> place & 1 == 1).collect::<Vec<_>>();
        let holds = |x: &[bool]| (x[3] || x[4]) && !(x[2] && x[5]);
        for (first, second) in
            (0..64).flat_map(|first| (0..64).map(move |second| (point(first), point(second))))
        {
            let mut confirmation = Confirmation::new(&flat).unwrap();
            assert_eq!(confirmation.confirms(&first.clone().into()), holds(&first));
            assert!(
                !holds(&first) || confirmation.confirms(&second.clone().into()) == holds(&second)
            );
        }
    }
}

//! Brings a program into the form that the analysis expects.

use super::program::{Goal, LOWER, Program, Term, UPPER, is_infinite};
use crate::format::failure::{Parse, fail};
use crate::problem::Number;

impl Program<'_> {
    /// Puts ranked objectives in order of priority, and blends those that share one.
    pub(super) fn rank_goals(&mut self) -> Parse<()> {
        if self.goals.iter().all(|goal| goal.rank.is_none()) {
            return Ok(());
        }
        let rank = |goal: &Goal<'_>| goal.rank.clone().unwrap_or_default();
        let mut goals = std::mem::take(&mut self.goals);
        goals.sort_by_cached_key(|goal| -rank(goal).priority);
        let lowest = goals.last().map(|goal| rank(goal).priority);
        for mut goal in goals {
            let own = rank(&goal);
            // A millionth is the default of solvers that work in floats, and stands for nothing.
            let is_tolerant = own.tolerances[0].to_f64() > 1e-6 || !own.tolerances[1].is_zero();
            if is_tolerant && Some(&own.priority) != lowest.as_ref() {
                return fail(
                    goal.offset,
                    "an objective with a tolerance is not supported; expected `AbsTol` and `RelTol` to be 0",
                );
            }
            let blend = self.goals.last_mut().filter(|last| rank(last).priority == own.priority);
            let weight = if blend.as_ref().is_some_and(|last| last.sense != goal.sense) {
                -own.weight
            } else {
                own.weight
            };
            goal.terms.iter_mut().for_each(|term| *term = term.times(&weight));
            goal.constant = &goal.constant * &weight;
            match blend {
                Some(last) => {
                    last.terms.extend(goal.terms);
                    last.constant += &goal.constant;
                }
                None => self.goals.push(goal),
            }
        }
        Ok(())
    }

    /// A side of 1e20 or more stands for infinity, unless the coefficients are huge too.
    pub(super) fn drop_infinite_sides(&mut self) {
        for row in &mut self.rows {
            let terms = &self.terms[row.span()];
            for side in [LOWER, UPPER] {
                row.sides[side].take_if(|number| {
                    is_infinite(number, side)
                        && terms.iter().all(|term| term.coefficient.to_f64().abs() < 1e15)
                });
            }
        }
    }

    /// Gurobi and CPLEX make an indicator binary. They differ on one that may be negative, which
    /// is left to be refused.
    pub(super) fn make_indicators_binary(&mut self) {
        for (index, _) in self.rows.iter().filter_map(|row| row.indicator) {
            let column = &mut self.columns[index as usize];
            if !column.is_bit() && column.bounds[LOWER] >= Some(Number::ZERO) {
                column.is_binary = true;
                let name = self.names.name(index as usize);
                let message = format!("`{name}` is an indicator, so it is read as binary");
                self.reading.warn(column.offset as usize, message);
            }
        }
    }

    /// Leaves each column at most one linear term in a row or an objective, and none that is zero.
    pub(super) fn merge_terms(&mut self) {
        let mut places = vec![usize::MAX; self.columns.len()];
        for row in &mut self.rows {
            row.terms.end =
                row.terms.start + merge(&mut self.terms[row.span()], &mut places) as u32;
        }
        for goal in &mut self.goals {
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

//! Brings a program into the form that a model has: what the formats leave open is settled here.

use hashbrown::HashSet;

use super::program::{Goal, OrderedSet, Program, is_infinite};
use crate::format::failure::{Parse, fail};
use crate::problem::{LOWER, Number, UPPER};
use crate::sorting::CompactSort;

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

    /// Sorts the members of each ordered set by their weights.
    pub(super) fn order_sets(&mut self) -> Parse<()> {
        for OrderedSet { line, width, members, .. } in &mut self.sets {
            let (mut seen, offset) =
                (HashSet::new(), |column: usize| self.columns[column].offset as usize);
            if let Some(&(_, column)) = members.iter().find(|&&(_, column)| !seen.insert(column)) {
                let name = self.names.name(column);
                return fail(
                    offset(column),
                    format!("`{name}` stands twice in the ordered set of line {line}"),
                );
            }
            members.compact_sort_by(|one, other| one.0.cmp(&other.0));
            if let Some(pair) = members.windows(2).find(|pair| *width > 1 && pair[0].0 == pair[1].0)
            {
                let message = format!(
                    "the ordered set of line {line} has equal weights; such members keep the file's order"
                );
                self.reading.warn(offset(pair[1].1), message);
            }
        }
        Ok(())
    }
}

//! Writes a program whose columns all have finitely many values as a 0–1 problem.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::analysis::{Analysis, is_tighter};
use super::program::{Interval, LOWER, OrderedSet, Row, Term, UPPER};
use crate::format::failure::{Parse, fail, within_limit};
use crate::format::reading::Reading;
use crate::problem::{
    Domain, Expansion, Heading, Lit, Number, Objective, Place, Polynomial, Problem, Relation, Var,
};

/// The monomials that integers, products and definitions may bring, for each term of the file...
const GROWTH_PER_TERM: usize = 64;
/// ...and in any file.
const GROWTH: usize = 20_000_000;
/// A defined column is replaced by its sum if that adds at most this many monomials to each row's worth.
const CHEAP_SUBSTITUTION: usize = 200;

const RELATIONS: [Relation; 2] = [Relation::AtLeast, Relation::AtMost];

struct Emitter<'a> {
    analysis: Analysis<'a>,
    reading: Reading,
    /// By column: its variable, if it is 0 or 1, and otherwise its sum.
    bits: Vec<Option<Lit>>,
    sums: Vec<Expansion>,
    /// So many of the first columns are the first variables, which saves looking them up.
    leading_bits: usize,
    /// By row, the column that was replaced by it.
    replaced: Vec<Option<u32>>,
    monomials_left: usize,
}

pub(super) fn emit(mut analysis: Analysis<'_>) -> Parse<Reading> {
    let program = &mut analysis.program;
    let mut emitter = Emitter {
        reading: std::mem::take(&mut program.reading),
        bits: vec![None; program.columns.len()],
        sums: vec![Expansion::default(); program.columns.len()],
        leading_bits: 0,
        replaced: vec![None; program.rows.len()],
        monomials_left: GROWTH + GROWTH_PER_TERM * program.terms.len(),
        analysis,
    };
    emitter.columns()?;
    let is_in_place =
        |&(column, bit): &(usize, &Option<Lit>)| *bit == Some(Var::new(column).into());
    emitter.leading_bits = emitter.bits.iter().enumerate().take_while(is_in_place).count();
    for (index, row) in std::mem::take(&mut emitter.analysis.program.rows).iter().enumerate() {
        emitter.row(row, index)?;
    }
    emitter.gaps_and_empty_ranges();
    std::mem::take(&mut emitter.analysis.program.sets)
        .into_iter()
        .try_for_each(|set| emitter.ordered_set(set))?;
    for goal in std::mem::take(&mut emitter.analysis.program.goals) {
        let mut sum = Polynomial::new();
        for term in &goal.terms {
            match emitter.factors(term) {
                Some((factors, count)) => {
                    sum.push(term.coefficient.clone(), factors.into_iter().take(count))
                }
                None => emitter
                    .expand(term)?
                    .0
                    .into_iter()
                    .for_each(|(number, factors)| sum.push(number, factors)),
            }
        }
        let sum = if goal.constant.is_zero() { sum } else { sum.plus_constant(goal.constant) };
        let objective = Objective::new(goal.sense, sum);
        let objective = match goal.label {
            Some(label) => objective.labelled(label),
            None => objective,
        };
        emitter.reading.add_objective(objective, goal.offset)?;
    }
    Ok(emitter.reading)
}

impl Emitter<'_> {
    fn offset(&self, column: usize) -> usize {
        self.analysis.program.columns[column].offset as usize
    }

    fn columns(&mut self) -> Parse<()> {
        for column in 0..self.bits.len() {
            let analysis = &self.analysis;
            if analysis.is_defined[column] || analysis.bounds[column] != analysis.declared[column] {
                self.reading.inferred.push(analysis.program.names.name(column).to_owned());
            }
            if !analysis.is_defined[column] {
                let ends = analysis.bounds[column].clone().map(|end| end.expect("it is bounded"));
                self.variable(column, ends)?;
            }
        }
        let definitions = std::mem::take(&mut self.analysis.definitions);
        let in_products =
            if definitions.is_empty() { Vec::new() } else { self.analysis.in_products() };
        definitions
            .into_iter()
            .try_for_each(|(column, row)| self.define(column, row, in_products[column]))
    }

    /// Makes a column a variable of its own. Its ends are multiples of its step.
    fn variable(&mut self, column: usize, [lower, upper]: [Number; 2]) -> Parse<()> {
        let (offset, name) = (self.offset(column), self.analysis.program.names.name(column));
        let step = self.analysis.steps[column].clone().expect("it has steps");
        let problem = &mut self.reading.problem;
        let is_bit = step == Number::ONE && !lower.is_negative() && upper <= Number::ONE;
        if is_bit && (lower != upper || self.analysis.program.columns[column].is_integer) {
            let var = problem.new_variable(name);
            self.bits[column] = Some(var.into());
            if lower == upper {
                let (sum, label) = (
                    Expansion::from(Lit::from(var)).plus(Expansion::constant(-lower)),
                    bounds_label(name),
                );
                problem.push_row(
                    sum,
                    Relation::Equal,
                    None,
                    Place { label: Some(&label), line: 0 },
                );
            }
        } else if lower == upper {
            self.sums[column] = Expansion::constant(lower);
            problem.push_dependent(name, self.sums[column].clone());
        } else {
            let encoded = problem.encode(name, Domain::in_steps(lower, &upper, step), None);
            let encoded = encoded.or_else(|error| fail(offset, format!("`{name}`: {error}")))?;
            self.sums[column] = encoded.sum();
            problem.push_integer(encoded, Place::default());
        }
        within_limit(problem.variables().len().saturating_sub(1), offset).map(drop)
    }

    /// Replaces a column by its sum, unless that would fill the rows. Then the equation stays.
    fn define(&mut self, column: usize, row: usize, is_in_product: bool) -> Parse<()> {
        let (constant, terms) = self.analysis.solved(column, row);
        let sum = self.sum(&terms)?.plus(Expansion::constant(constant)).merged();
        let uses = self.analysis.occurrences.of(column).len() - 1;
        let is_cheap = sum.0.len() * uses
            <= 2 * self.analysis.program.rows[row].terms.len() + CHEAP_SUBSTITUTION;
        let is_constant = sum.size() == 0;
        if !self.analysis.is_folded[row] && !is_constant && (is_in_product || !is_cheap) {
            let step = self.analysis.steps[column].clone().expect("it has steps");
            let (least, most) = self.reading.problem.range_of(&sum);
            let [lower, upper] = self.analysis.declared[column].clone();
            let in_steps = |end: Number| end.checked_div(&step).expect("it is positive");
            let first = &in_steps(lower.into_iter().fold(least, Number::max)).rounded_up() * &step;
            let last = &in_steps(upper.into_iter().fold(most, Number::min)).rounded_down() * &step;
            if first <= last {
                return self.variable(column, [first, last]);
            }
        }
        self.reading.problem.push_dependent(self.analysis.program.names.name(column), sum.clone());
        (self.sums[column], self.replaced[row]) = (sum, Some(column as u32));
        Ok(())
    }

    /// The literals of a term over 0–1 columns, and their number.
    #[inline]
    fn factors(&self, term: &Term) -> Option<([Lit; 2], usize)> {
        let bit = |column: usize| {
            if column < self.leading_bits {
                Some(Var::new(column).into())
            } else {
                self.bits[column]
            }
        };
        let first = bit(term.column())?;
        let second = term.other().map_or(Some(first), bit)?;
        Some(([first, second], 1 + usize::from(first != second)))
    }

    fn sum_of(&self, column: usize) -> Cow<'_, Expansion> {
        self.bits[column].map_or(Cow::Borrowed(&self.sums[column]), |bit| Cow::Owned(bit.into()))
    }

    fn expand(&mut self, term: &Term) -> Parse<Expansion> {
        let own = self.sum_of(term.column()).into_owned().scaled(&term.coefficient);
        let sum = match term.other() {
            Some(other) => own.times(&self.sum_of(other)).ok(),
            None => Some(own),
        };
        match sum.filter(|sum| sum.0.len() <= self.monomials_left) {
            Some(sum) => {
                self.monomials_left -= sum.0.len();
                Ok(sum)
            }
            None => fail(
                self.offset(term.column()),
                format!(
                    "written in 0–1 variables, the problem is past the limit of {GROWTH} terms and \
                 {GROWTH_PER_TERM} for each of the file's; expected tighter bounds"
                ),
            ),
        }
    }

    fn sum(&mut self, terms: &[Term]) -> Parse<Expansion> {
        terms.iter().try_fold(Expansion::default(), |sum, term| Ok(sum.plus(self.expand(term)?)))
    }

    fn row(&mut self, row: &Row<'_>, index: usize) -> Parse<()> {
        let place = Place { label: row.label, line: row.line };
        if let Some(column) = self.replaced[index].map(|column| column as usize) {
            // What is left of the equation is that the sum has the column's bounds.
            let (least, most) = self.reading.problem.range_of(&self.sums[column]);
            let mut sides = self.analysis.declared[column].clone();
            for (side, end) in [least, most].iter().enumerate() {
                sides[side].take_if(|bound| !is_tighter(bound, end, side));
            }
            for (relation, side) in comparisons(&sides) {
                self.reading.problem.push_row(
                    excess(&self.sums[column], side),
                    relation,
                    None,
                    place,
                );
            }
            return Ok(());
        }
        if let Some((column, value)) = row.indicator {
            let Some(bit) = self.bits[column as usize] else {
                let name = self.analysis.program.names.name(column as usize);
                return fail(
                    self.offset(column as usize),
                    format!("`{name}` is an indicator; expected it to be binary"),
                );
            };
            let terms = self.analysis.program.terms[row.span()].to_vec();
            let (sum, condition) = (self.sum(&terms)?, bit.var().lit(value));
            for (relation, side) in comparisons(&row.sides) {
                self.reading.problem.push_implied(
                    &[condition],
                    &excess(&sum, side),
                    relation,
                    place,
                );
            }
            return Ok(());
        }
        for (relation, side) in comparisons(&row.sides) {
            for at in row.span() {
                let term = &self.analysis.program.terms[at];
                match self.factors(term) {
                    Some((factors, count)) => self
                        .reading
                        .problem
                        .push_monomial(term.coefficient.clone(), &factors[..count]),
                    None => {
                        let sum = self.expand(&term.clone())?;
                        sum.0.into_iter().for_each(|(number, factors)| {
                            self.reading.problem.push_monomial(number, &factors)
                        });
                    }
                }
            }
            let heading = Heading {
                relation,
                right_side: side.clone(),
                label: row.label,
                weight: None,
                line: row.line,
            };
            self.reading.problem.close_constraint(heading);
        }
        Ok(())
    }

    fn is_nonzero(&mut self, column: usize, place: Place<'_>) -> Lit {
        if let Some(bit) = self.bits[column] {
            return bit;
        }
        let problem: &mut Problem = &mut self.reading.problem;
        let may_be_negative = problem.range_of(&self.sums[column]).0.is_negative();
        let relation = if may_be_negative { Relation::NotEqual } else { Relation::Greater };
        problem.reify(self.sums[column].clone(), relation, place)
    }

    fn gaps_and_empty_ranges(&mut self) {
        for column in std::mem::take(&mut self.analysis.empty) {
            let name = self.analysis.program.names.name(column);
            self.reading
                .warn(self.offset(column), format!("the bounds of `{name}` leave it no value"));
            let place = Place { label: Some(&bounds_label(name)), line: 0 };
            self.reading.problem.push_row(
                Expansion::constant(-Number::ONE),
                Relation::AtLeast,
                None,
                place,
            );
        }
        for column in 0..self.bits.len() {
            if !self.analysis.program.columns[column].is_semi {
                continue;
            }
            let label = bounds_label(self.analysis.program.names.name(column));
            let place = Place { label: Some(&label), line: 0 };
            let (is_on, sum) = (self.is_nonzero(column, place), self.sum_of(column).into_owned());
            for (side, bound) in self.analysis.program.columns[column].bounds.iter().enumerate() {
                if let Some(bound) =
                    bound.as_ref().filter(|bound| is_tighter(bound, &Number::ZERO, side))
                {
                    self.reading.problem.push_implied(
                        &[is_on],
                        &excess(&sum, bound),
                        RELATIONS[side],
                        place,
                    );
                }
            }
        }
    }

    fn ordered_set(
        &mut self,
        OrderedSet { label, line, width, mut members }: OrderedSet<'_>,
    ) -> Parse<()> {
        let place = Place { label, line };
        let mut seen = HashSet::new();
        if let Some(&(_, column)) = members.iter().find(|&&(_, column)| !seen.insert(column)) {
            let name = self.analysis.program.names.name(column);
            let message = format!("`{name}` stands twice in the ordered set of line {line}");
            return fail(self.offset(column), message);
        }
        members.sort_by(|one, other| one.0.cmp(&other.0));
        if let Some(pair) = members.windows(2).find(|pair| width > 1 && pair[0].0 == pair[1].0) {
            let message = format!(
                "the ordered set of line {line} has equal weights; such members keep the file's order"
            );
            self.reading.warn(self.offset(pair[1].1), message);
        }
        let lits: Vec<_> =
            members.iter().map(|&(_, column)| self.is_nonzero(column, place)).collect();
        let count = Expansion(lits.iter().map(|&lit| (Number::ONE, vec![lit])).collect());
        let problem = &mut self.reading.problem;
        problem.push_row(excess(&count, &width.into()), Relation::AtMost, None, place);
        if width > 1 {
            let pairs =
                lits.windows(2).map(|pair| Expansion::monomial(-Number::ONE, pair.to_vec()));
            let runs = pairs.fold(count, Expansion::plus);
            problem.push_row(excess(&runs, &Number::ONE), Relation::AtMost, None, place);
        }
        Ok(())
    }
}

fn bounds_label(name: &str) -> String {
    format!("bounds of {name}")
}

fn excess(sum: &Expansion, side: &Number) -> Expansion {
    sum.clone().plus(Expansion::constant(-side))
}

/// One equation, or up to two inequalities.
fn comparisons(sides: &Interval) -> impl Iterator<Item = (Relation, &Number)> {
    let is_equation = sides[LOWER] == sides[UPPER];
    let relations = if is_equation { &[Relation::Equal][..] } else { &RELATIONS };
    relations.iter().zip(sides).filter_map(|(&relation, side)| Some((relation, side.as_ref()?)))
}

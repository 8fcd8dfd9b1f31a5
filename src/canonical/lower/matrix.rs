//! Writes the columns that the analysis has made finite, and the matrix over them, in bits.

use std::borrow::Cow;

use super::domains::{Analysis, is_tighter};
use super::state::Lowering;
use crate::problem::{
    Domain, Expansion, Fallible, Flat, Goal, Heading, Image, Interval, LOWER, Lit, Matrix,
    MixedSum, Model, Number, NumericPart, Objective, OrderedSet, Place, Polynomial, Relation, Row,
    Term, UPPER, Unknown, Values, Var, fail, merge_terms, within_limit,
};

/// The monomials that integers, products and definitions may bring, for each term of the file...
const GROWTH_PER_TERM: usize = 64;
/// ...and in any file.
const GROWTH: usize = 20_000_000;
/// A defined column is replaced by its sum if that adds at most this many monomials to each row's worth.
const CHEAP_SUBSTITUTION: usize = 200;

const RELATIONS: [Relation; 2] = [Relation::AtLeast, Relation::AtMost];

struct Emitter<'l, 'a> {
    analysis: &'l Analysis<'a>,
    model: &'a Model,
    lowering: &'l mut Lowering<'a>,
    /// By column: its variable, if it is 0 or 1, and otherwise its sum.
    bits: Vec<Option<Lit>>,
    sums: Vec<Expansion>,
    /// By column, its index among the numeric variables.
    numerics: Vec<Option<u32>>,
    /// So many of the first columns are the first variables, which saves looking them up.
    leading_bits: usize,
    /// By row, the column that was replaced by it.
    replaced: Vec<Option<u32>>,
    monomials_left: usize,
}

pub(super) fn write<'a>(analysis: Analysis<'a>, lowering: &mut Lowering<'a>) -> Fallible<()> {
    let (matrix, count): (&Matrix, _) = (&analysis.matrix, analysis.columns.len());
    let mut emitter = Emitter {
        analysis: &analysis,
        model: lowering.model,
        lowering,
        bits: vec![None; count],
        sums: vec![Expansion::default(); count],
        numerics: vec![None; count],
        leading_bits: 0,
        replaced: vec![None; matrix.rows.len()],
        monomials_left: GROWTH + GROWTH_PER_TERM * matrix.terms.len(),
    };
    emitter.columns()?;
    let is_in_place =
        |&(column, bit): &(usize, &Option<Lit>)| *bit == Some(Var::new(column).into());
    emitter.leading_bits = emitter.bits.iter().enumerate().take_while(is_in_place).count();
    // A row that comes from a statement is written with that. What is left here is a defined column's bounds.
    for (index, row) in matrix.rows.iter().enumerate() {
        if index < analysis.own.0 || emitter.replaced[index].is_some() {
            emitter.row(row, index)?;
        }
    }
    emitter.gaps_and_empty_ranges();
    matrix.sets.iter().for_each(|set| emitter.ordered_set(set));
    matrix.goals[..analysis.own.1].iter().try_for_each(|goal| emitter.goal(goal))
}

impl Emitter<'_, '_> {
    fn offset(&self, column: usize) -> usize {
        self.analysis.columns[column].offset as usize
    }

    fn goal(&mut self, goal: &Goal) -> Fallible<()> {
        let (mut sum, mut numeric) = (Polynomial::new(), Vec::new());
        for term in &goal.terms {
            match self.factors(term) {
                Some((factors, count)) => {
                    sum.push(term.coefficient.clone(), factors.into_iter().take(count))
                }
                None => {
                    let own = self.expand(term)?;
                    own.bits.0.into_iter().for_each(|(number, factors)| sum.push(number, factors));
                    numeric.extend(own.numeric);
                }
            }
        }
        merge_terms(&mut numeric);
        let sum =
            if goal.constant.is_zero() { sum } else { sum.plus_constant(goal.constant.clone()) };
        self.lowering.origin.goals.push((sum.clone().into(), numeric.clone()));
        let objective = Objective::new(goal.sense, sum).with_numeric(numeric);
        let objective = goal.label.iter().fold(objective, Objective::labelled);
        let added = self.lowering.flat.add_objective_unchecked(objective);
        added.or_else(|error| fail(goal.offset, error.to_string()))
    }

    /// Gives bits to all columns that the matrix or a definition needs. Later ones wait for their statements.
    fn columns(&mut self) -> Fallible<()> {
        let (analysis, variables) = (self.analysis, self.model.variables.len());
        let in_definitions =
            analysis.definitions.iter().flat_map(|one| analysis.matrix.terms_of(one.1));
        let last =
            in_definitions.flat_map(Term::columns).filter(|&column| column < variables).max();
        let last = last.max(analysis.columns.iter().rposition(|column| !column.is_finite()));
        let (done, own) = (self.lowering.declared, analysis.matrix.columns);
        let end = last.map_or(0, |last| last + 1).max(own);
        for column in 0..end {
            if column < done || column >= own && analysis.columns[column].is_finite() {
                (column >= done).then(|| self.lowering.declare(column)).transpose()?;
                self.note(column, self.lowering.images[column].clone().expect("it is declared"));
                continue;
            }
            if analysis.keeps_endless && analysis.columns[column].is_endless() {
                let (bounds, is_integer) =
                    (analysis.bounds[column].clone(), analysis.columns[column].is_integer);
                let values = Values { bounds, is_integer, ..Values::default() };
                let index = self.lowering.flat.push_numeric(self.model.name(column), values, false);
                self.note(column, Image::Numeric(index));
                continue;
            }
            if analysis.is_defined[column] || analysis.bounds[column] != analysis.declared[column] {
                self.lowering.origin.inferred.push(self.model.name(column).to_owned());
            }
            if !analysis.is_defined[column] {
                let ends = analysis.bounds[column].clone().map(|end| end.expect("it is bounded"));
                self.variable(column, ends)?;
            }
        }
        self.lowering.declared = done.max(end);
        (variables..)
            .zip(&analysis.extras)
            .for_each(|(column, &one)| self.note(column, Image::Own(one)));
        let in_products =
            if analysis.definitions.is_empty() { Vec::new() } else { analysis.in_products() };
        let mut definitions = analysis.definitions.iter();
        definitions.try_for_each(|&(column, row)| self.define(column, row, in_products[column]))
    }

    /// Records what a column has become.
    fn note(&mut self, column: usize, image: Image) {
        match image {
            Image::Own(Unknown::Bit(var)) => self.bits[column] = Some(var.into()),
            Image::Numeric(index) => self.numerics[column] = Some(index),
            _ => self.sums[column] = self.lowering.flat.sum_of_image(&image).bits,
        }
        self.lowering.images.get_mut(column).into_iter().for_each(|own| *own = Some(image.clone()));
    }

    /// Makes a column a variable of its own. Its ends are multiples of its step.
    fn variable(&mut self, column: usize, [lower, upper]: [Number; 2]) -> Fallible<()> {
        let (offset, name) = (self.offset(column), self.model.name(column));
        let step = self.analysis.steps[column].clone().expect("it has steps");
        let problem = &mut self.lowering.flat;
        let is_bit = step == Number::ONE && !lower.is_negative() && upper <= Number::ONE;
        let image = if is_bit && (lower != upper || self.analysis.columns[column].is_integer) {
            let var = problem.new_variable(name);
            if lower == upper {
                let place = Place { label: Some(&bounds_label(name)), line: 0 };
                problem.push_row(
                    excess(&Lit::from(var).into(), &lower),
                    Relation::Equal,
                    None,
                    place,
                );
            }
            Image::Own(Unknown::Bit(var))
        } else if lower == upper {
            problem.push_dependent(name, Expansion::constant(lower.clone()));
            Image::Sum(Box::new(Expansion::constant(lower)))
        } else {
            let encoded = problem.encode(name, Domain::in_steps(lower, &upper, step), None);
            let encoded = encoded.or_else(|error| fail(offset, format!("`{name}`: {error}")))?;
            Image::Own(Unknown::Integer(problem.push_integer(encoded, Place::default())))
        };
        within_limit(problem.variables().len().saturating_sub(1), offset)?;
        self.note(column, image);
        Ok(())
    }

    /// Replaces a column by its sum, unless that would fill the rows. Then the equation stays.
    fn define(&mut self, column: usize, row: usize, is_in_product: bool) -> Fallible<()> {
        let (constant, terms) = self.analysis.solved(column, row);
        let sum = self.sum(&terms)?.bits.plus(Expansion::constant(constant)).merged();
        let uses = self.analysis.occurrences.of(column).len() - 1;
        let is_cheap = sum.0.len() * uses
            <= 2 * self.analysis.matrix.rows[row].terms.len() + CHEAP_SUBSTITUTION;
        let is_constant = sum.size() == 0;
        if !self.analysis.is_folded[row] && !is_constant && (is_in_product || !is_cheap) {
            let step = self.analysis.steps[column].clone().expect("it has steps");
            let (least, most) = self.lowering.flat.range_of(&sum);
            let [lower, upper] = self.analysis.declared[column].clone();
            let in_steps = |end: Number| end.checked_div(&step).expect("it is positive");
            let first = &in_steps(lower.into_iter().fold(least, Number::max)).rounded_up() * &step;
            let last = &in_steps(upper.into_iter().fold(most, Number::min)).rounded_down() * &step;
            if first <= last {
                return self.variable(column, [first, last]);
            }
        }
        self.lowering.flat.push_dependent(self.model.name(column), sum.clone());
        self.note(column, Image::Sum(Box::new(sum)));
        self.replaced[row] = Some(column as u32);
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

    /// For a term that has a numeric column.
    fn mixed_term(&mut self, term: &Term, index: u32) -> Fallible<MixedSum> {
        let own = MixedSum::of_variable(index);
        let mut others = term.columns().filter(|&column| self.numerics[column].is_none());
        let sum = match (term.other(), others.next()) {
            (None, _) => own,
            (_, Some(other)) => {
                let factor = self.sum_of(other).into_owned();
                self.lowering.flat.mixed_product(factor, &own, Place::default())
            }
            (_, None) => {
                self.lowering.site = (self.offset(term.column()) as u32, "");
                return self.lowering.not_linear(&own);
            }
        };
        Ok(sum.scaled(&term.coefficient))
    }

    fn expand(&mut self, term: &Term) -> Fallible<MixedSum> {
        if let Some(index) = term.columns().find_map(|column| self.numerics[column]) {
            return self.mixed_term(term, index);
        }
        let own = self.sum_of(term.column()).into_owned().scaled(&term.coefficient);
        let sum = match term.other() {
            Some(other) => own.times(&self.sum_of(other)).ok(),
            None => Some(own),
        };
        match sum.filter(|sum| sum.0.len() <= self.monomials_left) {
            Some(sum) => {
                self.monomials_left -= sum.0.len();
                Ok(sum.into())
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

    fn sum(&mut self, terms: &[Term]) -> Fallible<MixedSum> {
        terms.iter().try_fold(MixedSum::default(), |sum, term| {
            let own = self.expand(term)?;
            Ok(MixedSum {
                bits: sum.bits.plus(own.bits),
                numeric: extended(sum.numeric, own.numeric),
            })
        })
    }

    fn row(&mut self, row: &Row, index: usize) -> Fallible<()> {
        let matrix: &Matrix = &self.analysis.matrix;
        let (place, terms) = (matrix.place(row.label, row.line), &matrix.terms[row.span()]);
        if let Some(column) = self.replaced[index].map(|column| column as usize) {
            // What is left of the equation is that the sum has the column's bounds.
            let (least, most) = self.lowering.flat.range_of(&self.sums[column]);
            let mut sides = self.analysis.declared[column].clone();
            for (side, end) in [least, most].iter().enumerate() {
                sides[side].take_if(|bound| !is_tighter(bound, end, side));
            }
            for (relation, side) in comparisons(&sides) {
                self.lowering.flat.push_row(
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
                let name = self.model.name(column as usize);
                return fail(
                    self.offset(column as usize),
                    format!("`{name}` is an indicator; expected it to be binary"),
                );
            };
            let (sum, condition) = (self.sum(terms)?, bit.var().lit(value));
            for (relation, side) in comparisons(&row.sides) {
                self.imply(condition, &sum, (relation, side), place);
            }
            return Ok(());
        }
        if self.lowering.flat.has_numerics() {
            let MixedSum { bits, mut numeric } = self.sum(terms)?;
            merge_terms(&mut numeric);
            for (relation, side) in comparisons(&row.sides) {
                let flat = &mut self.lowering.flat;
                flat.push_numeric_part(NumericPart { terms: numeric.clone(), condition: None });
                bits.0
                    .iter()
                    .for_each(|(number, factors)| flat.push_monomial(number.clone(), factors));
                let (right_side, label) = (side.clone(), place.label);
                flat.close_constraint(Heading {
                    relation,
                    right_side,
                    label,
                    weight: None,
                    line: row.line,
                });
            }
            return Ok(());
        }
        for (relation, side) in comparisons(&row.sides) {
            for term in terms {
                match self.factors(term) {
                    Some((factors, count)) => self
                        .lowering
                        .flat
                        .push_monomial(term.coefficient.clone(), &factors[..count]),
                    None => {
                        let sum = self.expand(term)?.bits;
                        sum.0.into_iter().for_each(|(number, factors)| {
                            self.lowering.flat.push_monomial(number, &factors)
                        });
                    }
                }
            }
            let heading = Heading {
                relation,
                right_side: side.clone(),
                label: place.label,
                weight: None,
                line: row.line,
            };
            self.lowering.flat.close_constraint(heading);
        }
        Ok(())
    }

    /// Adds that `sum relation side` holds where `condition` does.
    fn imply(
        &mut self,
        condition: Lit,
        sum: &MixedSum,
        (relation, side): (Relation, &Number),
        place: Place<'_>,
    ) {
        let (flat, bits) = (&mut self.lowering.flat, excess(&sum.bits, side));
        match sum.numeric.clone() {
            numeric if numeric.is_empty() => {
                flat.push_implied(&[condition], &bits, relation, place)
            }
            numeric => flat.push_mixed_row(
                Some(condition),
                (MixedSum { bits, numeric }, relation),
                None,
                place,
            ),
        }
    }

    /// For a numeric column, the literal may also be true at zero.
    fn is_nonzero(&mut self, column: usize, place: Place<'_>) -> Lit {
        if let Some(index) = self.numerics[column] {
            return !self.lowering.flat.switch(
                MixedSum::of_variable(index),
                Relation::Equal,
                place,
            );
        }
        if let Some(bit) = self.bits[column] {
            return bit;
        }
        let problem: &mut Flat = &mut self.lowering.flat;
        let may_be_negative = problem.range_of(&self.sums[column]).0.is_negative();
        let relation = if may_be_negative { Relation::NotEqual } else { Relation::Greater };
        problem.reify(self.sums[column].clone(), relation, place)
    }

    fn gaps_and_empty_ranges(&mut self) {
        for &column in &self.analysis.empty {
            let name = self.model.name(column);
            let warning =
                (self.offset(column), format!("the bounds of `{name}` leave it no value"));
            self.lowering.origin.warnings.push(warning);
            let place = Place { label: Some(&bounds_label(name)), line: 0 };
            self.lowering.flat.push_row(
                Expansion::constant(-Number::ONE),
                Relation::AtLeast,
                None,
                place,
            );
        }
        for column in 0..self.bits.len() {
            if !self.analysis.columns[column].is_semi {
                continue;
            }
            let label = bounds_label(self.model.name(column));
            let place = Place { label: Some(&label), line: 0 };
            let is_on = self.is_nonzero(column, place);
            let sum = self.numerics[column]
                .map_or_else(|| self.sum_of(column).into_owned().into(), MixedSum::of_variable);
            for (side, bound) in self.analysis.columns[column].bounds.iter().enumerate() {
                if let Some(bound) =
                    bound.as_ref().filter(|bound| is_tighter(bound, &Number::ZERO, side))
                {
                    self.imply(is_on, &sum, (RELATIONS[side], bound), place);
                }
            }
        }
    }

    fn ordered_set(&mut self, &OrderedSet { label, line, width, ref members }: &OrderedSet) {
        let place = self.analysis.matrix.place(label, line);
        let lits: Vec<_> =
            members.iter().map(|&(_, column)| self.is_nonzero(column, place)).collect();
        let count = Expansion(lits.iter().map(|&lit| (Number::ONE, vec![lit])).collect());
        let problem = &mut self.lowering.flat;
        problem.push_row(excess(&count, &width.into()), Relation::AtMost, None, place);
        if width > 1 {
            let pairs =
                lits.windows(2).map(|pair| Expansion::monomial(-Number::ONE, pair.to_vec()));
            let runs = pairs.fold(count, Expansion::plus);
            problem.push_row(excess(&runs, &Number::ONE), Relation::AtMost, None, place);
        }
    }
}

fn extended<T>(mut list: Vec<T>, more: Vec<T>) -> Vec<T> {
    list.extend(more);
    list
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

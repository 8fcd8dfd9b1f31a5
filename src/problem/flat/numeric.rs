//! *Numeric* variables: those that have endlessly many values, and so no bits. They are the continuous
//! ones, and the integers that lack a bound. They stand in rows and objectives as linear terms, beside
//! the polynomial in bits. Only `solve` and a few other questions take a problem that has some.

use super::{Assignment, ConstraintRef, Expansion, Flat, Lit, Names, Number, Place, Relation, Var};
use crate::problem::{LOWER, UPPER, Values};

/// Numeric variables by their indices, each with its coefficient.
pub(crate) type NumericTerms = Vec<(u32, Number)>;

/// A polynomial in bits, plus multiples of numeric variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct MixedSum {
    pub(crate) bits: Expansion,
    pub(crate) numeric: NumericTerms,
}

impl MixedSum {
    pub(crate) fn of_variable(index: u32) -> Self {
        Self { bits: Expansion::default(), numeric: vec![(index, Number::ONE)] }
    }

    /// The longer one grows in place.
    pub(crate) fn plus(self, other: Self) -> Self {
        let (mut long, short) =
            if self.len() < other.len() { (other, self) } else { (self, other) };
        long.numeric.extend(short.numeric);
        Self { bits: long.bits.plus(short.bits), numeric: long.numeric }
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(&-Number::ONE))
    }

    pub(crate) fn scaled(mut self, factor: &Number) -> Self {
        self.numeric.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient * factor);
        Self { bits: self.bits.scaled(factor), numeric: self.numeric }
    }

    /// With each numeric variable at most once, and in order.
    pub(crate) fn merged(mut self) -> Self {
        merge_terms(&mut self.numeric);
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.bits.0.len() + self.numeric.len()
    }

    pub(crate) fn at(&self, point: &Assignment) -> Number {
        self.bits.at(point.values()) + point.sum_of(&self.numeric)
    }
}

impl From<Expansion> for MixedSum {
    fn from(bits: Expansion) -> Self {
        Self { bits, numeric: Vec::new() }
    }
}

/// Sorts terms by their indices, adds up those of one index, and drops the zeros.
pub(crate) fn merge_terms(terms: &mut Vec<(u32, Number)>) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += &next.1).is_some());
    terms.retain(|term| !term.1.is_zero());
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Numerics {
    pub(super) names: Names,
    pub(crate) variables: Vec<Numeric>,
    /// The rows that have a numeric part, in order.
    pub(super) rows: Vec<(usize, NumericPart)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Numeric {
    pub(crate) values: Values,
    pub(crate) is_auxiliary: bool,
}

/// What a row has beyond its polynomial in bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct NumericPart {
    pub(crate) terms: NumericTerms,
    /// The row must hold only where this is true. No big M can say that of an unbounded sum.
    pub(crate) condition: Option<Lit>,
}

impl Numeric {
    /// Of those that it is allowed.
    pub(crate) fn nearest_value(&self, number: &Number) -> Number {
        let [lower, upper] = self.values.bounds.clone();
        let number = if self.values.is_integer { number.rounded() } else { number.clone() };
        upper.into_iter().fold(lower.into_iter().fold(number, Number::max), Number::min)
    }

    /// Its values in words, to follow "expected".
    pub(crate) fn described(&self) -> String {
        let kind = if self.values.is_integer { "a whole number" } else { "a number" };
        match (&self.values.bounds[LOWER], &self.values.bounds[UPPER]) {
            (Some(lower), Some(upper)) => format!("{kind} from {lower} to {upper}"),
            (Some(lower), None) => format!("{kind} from {lower} up"),
            (None, Some(upper)) => format!("{kind} up to {upper}"),
            (None, None) => kind.to_owned(),
        }
    }
}

impl<'a> ConstraintRef<'a> {
    pub(crate) fn numeric_part(self) -> Option<&'a NumericPart> {
        let rows = &self.problem.numerics.rows;
        rows.binary_search_by_key(&self.index, |row| row.0).ok().map(|place| &rows[place].1)
    }

    /// As [`Self::excess`], with its numeric terms.
    pub(crate) fn mixed_excess(self) -> MixedSum {
        let numeric = self.numeric_part().map(|part| part.terms.clone()).unwrap_or_default();
        MixedSum { bits: self.excess(), numeric }
    }

    /// The value of its left-hand side, if that violates it.
    #[inline]
    pub(crate) fn violation_at(self, point: &Assignment) -> Option<Number> {
        let mut left_side = self.left_side(point.values());
        if let Some(NumericPart { terms, condition }) = self.numeric_part() {
            condition.is_none_or(|lit| point.value(lit)).then_some(())?;
            left_side += &point.sum_of(terms);
        }
        (!self.relation().holds(&left_side, &self.right_side())).then_some(left_side)
    }
}

impl Flat {
    pub(crate) fn has_numerics(&self) -> bool {
        !self.numerics.variables.is_empty()
    }

    pub(crate) fn find_numeric(&self, name: &str) -> Option<u32> {
        let index = self.numerics.names.find(name)?.index();
        (!self.numerics.variables[index].is_auxiliary).then_some(index as u32)
    }

    pub(crate) fn numeric_name(&self, index: u32) -> &str {
        self.numerics.names.get(Var::new(index as usize))
    }

    /// Those that the author declared.
    pub(crate) fn declared_numerics(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.numerics.variables).filter(|one| !one.1.is_auxiliary).map(|one| one.0)
    }

    /// Its name must be new. The bounds of an integer must be whole.
    pub(crate) fn push_numeric(&mut self, name: &str, values: Values, is_auxiliary: bool) -> u32 {
        self.numerics.variables.push(Numeric { values, is_auxiliary });
        self.numerics.names.insert(name).index() as u32
    }

    /// Gives the constraint that [`Self::close_constraint`] will end its numeric part.
    pub(crate) fn push_numeric_part(&mut self, part: NumericPart) {
        if !part.terms.is_empty() || part.condition.is_some() {
            self.numerics.rows.push((self.constraints.len(), part));
        }
    }

    /// Adds the constraint `sum relation 0`, which must hold only where `condition` does.
    pub(crate) fn push_mixed_row(
        &mut self,
        condition: Option<Lit>,
        (sum, relation): (MixedSum, Relation),
        weight: Option<Number>,
        place: Place<'_>,
    ) {
        let MixedSum { bits, numeric } = sum.merged();
        self.push_numeric_part(NumericPart { terms: numeric, condition });
        self.push_row(bits, relation, weight, place);
    }

    /// Whether any two values of the sum differ by a multiple of some step.
    pub(crate) fn is_discrete(&self, terms: &NumericTerms) -> bool {
        terms.iter().all(|term| self.numerics.variables[term.0 as usize].values.is_integer)
    }
}

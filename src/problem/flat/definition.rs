//! Auxiliary variables: those that formulas and functions need, and that a model's author never
//! sees. Each has exactly one value at each point of the others.

use std::ops::Range;
use std::sync::Arc;

use dashu_int::IBig;

use super::{
    Assignment, Domain, Encoding, Expansion, Expression, Flat, Heading, Integer, Lit, MixedSum,
    Number, Place, Polynomial, Relation, Tour, Value, Var,
};

use crate::problem::{Operator, Values};

/// An auxiliary integer with up to this many values gets the order encoding.
const MAX_ORDERED: usize = 32;

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    /// True exactly where this constraint holds with it true.
    Comparison(Var, usize),
    Greatest(Integer, Vec<Polynomial>),
    Floor(Integer, Polynomial),
    /// The `div` or the `mod` of two sums.
    Division(Integer, Operator, Box<[Polynomial; 2]>),
    /// True where an odd number of the literals are.
    Parity(Var, Vec<Lit>),
    /// True where this constraint, whose condition it is, holds with it true. The rows let it be false
    /// there too, so it must stand only where being true does no harm.
    Switch(Var, usize),
    /// A numeric variable that is the greatest of some sums. These rows keep it from being more.
    NumericGreatest(u32, Vec<MixedSum>, Range<usize>),
    /// A numeric variable that equals a sum where a literal is true, and is 0 elsewhere.
    Gated(u32, Lit, MixedSum),
    /// A numeric variable that equals a sum, rounded down.
    NumericFloor(u32, MixedSum),
    /// The places of the nodes on a tour. The rows fix them only at a point that is one.
    Ranks(Box<Tour>),
}

impl Flat {
    pub(crate) fn named_variables(
        &self,
    ) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + use<> {
        self.variables().filter(|&var| !self.is_auxiliary(var)).collect::<Vec<_>>().into_iter()
    }

    pub(crate) fn is_auxiliary(&self, var: Var) -> bool {
        self.auxiliaries.binary_search(&var).is_ok()
    }

    /// The constraints that only give integers their values, and tie auxiliary variables to the others.
    pub(crate) fn structural_constraints(&self) -> impl Iterator<Item = usize> {
        self.structural.iter().copied()
    }

    /// Adds the constraint `sum relation 0`.
    pub(crate) fn push_row(
        &mut self,
        mut sum: Expansion,
        relation: Relation,
        weight: Option<Number>,
        Place { label, line }: Place<'_>,
    ) {
        let right_side = -sum.take_constant();
        sum.0
            .into_iter()
            .for_each(|(coefficient, factors)| self.push_monomial(coefficient, &factors));
        self.close_constraint(Heading { relation, right_side, label, weight, line });
    }

    pub(crate) fn push_structural(&mut self, sum: Expansion, relation: Relation, place: Place<'_>) {
        self.structural.push(self.constraints.len());
        self.push_row(sum, relation, None, place);
    }

    /// No model can declare it.
    pub(super) fn auxiliary_name(&self) -> String {
        let names = (self.definitions.len() + 1..).map(|number| format!("aux#{number}"));
        let is_free =
            |name: &String| !self.names.may_have(name) && !self.integer_names.may_have(name);
        names.into_iter().find(is_free).expect("names are finitely many")
    }

    /// Adds an auxiliary 0–1 variable.
    pub(crate) fn define(&mut self, definition: impl FnOnce(Var) -> Definition) -> Var {
        let var = self.names.insert(&self.auxiliary_name());
        self.auxiliaries.push(var);
        self.definitions.push(definition(var));
        var
    }

    /// Adds an auxiliary integer.
    pub(crate) fn define_integer(
        &mut self,
        domain: Domain,
        encoding: Option<Encoding>,
        place: Place<'_>,
        definition: impl FnOnce(Integer) -> Definition,
    ) -> Integer {
        let integer = self.new_auxiliary_integer(&self.auxiliary_name(), domain, encoding, place);
        self.definitions.push(definition(integer));
        integer
    }

    /// Its definition must follow.
    pub(super) fn new_auxiliary_integer(
        &mut self,
        name: &str,
        domain: Domain,
        encoding: Option<Encoding>,
        place: Place<'_>,
    ) -> Integer {
        let encoding = encoding.or((domain.size() <= MAX_ORDERED).then_some(Encoding::Order));
        let encoded = self.encode_at_any_size(name, domain, encoding);
        self.auxiliaries.extend(encoded.bits.clone().map(Var::new));
        self.push_integer(encoded, place)
    }

    /// Adds an auxiliary numeric variable. Its definition must follow by [`Self::push_definition`].
    pub(crate) fn new_auxiliary_numeric(&mut self, values: Values) -> u32 {
        let names = (self.numerics.variables.len()..).map(|number| format!("aux#{number}"));
        let name = names.into_iter().find(|name| !self.numerics.names.may_have(name));
        self.push_numeric(&name.expect("names are finitely many"), values, true)
    }

    /// Returns its place among the definitions.
    pub(crate) fn push_definition(&mut self, definition: Definition) -> usize {
        self.definitions.push(definition);
        self.definitions.len() - 1
    }

    pub(crate) fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    pub(crate) fn definitions_mut(&mut self) -> &mut [Definition] {
        &mut self.definitions
    }

    /// Marks the constraint that [`Self::close_constraint`] will end as structural.
    pub(crate) fn mark_structural(&mut self) {
        self.structural.push(self.constraints.len());
    }

    /// Adds a name for a sum, which answers then give beside the variables.
    pub(crate) fn push_dependent(&mut self, name: &str, sum: Expansion) {
        self.dependents.push((name.to_owned(), Polynomial::from(sum).into()));
    }

    pub(crate) fn dependents(&self) -> impl Iterator<Item = (&str, &Expression)> {
        self.dependents.iter().map(|(name, sum)| (&name[..], sum))
    }

    /// Puts the declared variables before the auxiliary ones, but leaves the first `fixed` where they are.
    pub(crate) fn move_defined_variables_last(&mut self, fixed: usize) {
        let movable =
            &self.auxiliaries[self.auxiliaries.partition_point(|var| var.index() < fixed)..];
        if movable
            .first()
            .is_none_or(|first| first.index() + movable.len() == self.variables().len())
        {
            return;
        }
        let ahead = self.variables().filter(|&var| var.index() < fixed || !self.is_auxiliary(var));
        let order: Vec<Var> = ahead.chain(movable.iter().copied()).collect();
        let mut moved = order.clone();
        order.iter().enumerate().for_each(|(place, var)| moved[var.index()] = Var::new(place));
        let real = |var: Var| moved[var.index()];
        self.renumber(&order, real);
        self.origin.iter_mut().for_each(|origin| Arc::make_mut(origin).renumber(real));
        self.auxiliaries.iter_mut().for_each(|var| *var = real(*var));
        for definition in &mut self.definitions {
            match definition {
                Definition::Comparison(var, _) | Definition::Switch(var, _) => *var = real(*var),
                Definition::NumericGreatest(_, sums, _) => {
                    sums.iter_mut().for_each(|sum| sum.bits.renumber(real))
                }
                Definition::Gated(_, lit, sum) => {
                    *lit = real(lit.var()).lit(lit.is_positive());
                    sum.bits.renumber(real);
                }
                Definition::NumericFloor(_, sum) => sum.bits.renumber(real),
                Definition::Greatest(_, sums) => sums.iter_mut().for_each(|sum| sum.renumber(real)),
                Definition::Floor(_, sum) => sum.renumber(real),
                Definition::Ranks(tour) => tour.renumber(real),
                Definition::Division(_, _, sums) => {
                    sums.iter_mut().for_each(|sum| sum.renumber(real))
                }
                Definition::Parity(var, lits) => {
                    *var = real(*var);
                    lits.iter_mut().for_each(|lit| *lit = real(lit.var()).lit(lit.is_positive()));
                }
            }
        }
        for (end, integer) in &mut self.integers_in_order {
            let bits = &mut self.integers[integer.0 as usize].bits;
            let start = moved[bits.start].index();
            *bits = start..start + bits.len();
            *end = bits.end;
        }
        self.integers_in_order.sort_unstable();
    }

    /// The point with these values, of which those of the auxiliary variables may be missing or wrong.
    /// Any other variable without one is false, and an integer has its first value.
    pub(crate) fn complete(&self, given: &[Option<bool>]) -> Assignment {
        self.complete_with(given, &[])
    }

    /// The same, with values for numeric variables. One that has none is as near to 0 as it can be.
    pub(crate) fn complete_with(
        &self,
        given: &[Option<bool>],
        numbers: &[Option<Number>],
    ) -> Assignment {
        let mut values: Vec<bool> = given.iter().map(|value| value.unwrap_or(false)).collect();
        for &(_, integer) in &self.integers_in_order {
            if given[self.integer(integer).bits.clone()].iter().all(Option::is_none) {
                self.set_place(&mut values, integer, &IBig::ZERO);
            }
        }
        let numbers = self.numerics.variables.iter().enumerate().map(|(index, variable)| {
            numbers
                .get(index)
                .cloned()
                .flatten()
                .unwrap_or_else(|| variable.nearest_value(&Number::ZERO))
        });
        let mut point = Assignment(values, numbers.collect());
        for definition in &self.definitions {
            match definition {
                &Definition::Switch(var, row) => {
                    point.0[var.index()] = true;
                    point.0[var.index()] = self.constraint(row).violation_at(&point).is_none();
                }
                Definition::NumericGreatest(index, sums, _) => {
                    let greatest = sums.iter().map(|sum| sum.at(&point)).max();
                    point.1[*index as usize] = greatest.unwrap_or_default();
                }
                Definition::Gated(index, lit, sum) => {
                    point.1[*index as usize] =
                        if point.value(*lit) { sum.at(&point) } else { Number::ZERO };
                }
                Definition::NumericFloor(index, sum) => {
                    point.1[*index as usize] = sum.at(&point).rounded_down()
                }
                _ => self.settle(definition, &mut point.0),
            }
        }
        point
    }

    pub(super) fn set_place(&self, values: &mut [bool], integer: Integer, place: &IBig) {
        self.integer(integer).bits_at(place).for_each(|(var, on)| values[var.index()] = on);
    }

    /// Gives an auxiliary variable the value that the earlier ones call for, unless it rests on numeric ones.
    pub(super) fn settle(&self, definition: &Definition, values: &mut [bool]) {
        let (integer, value) = match definition {
            &Definition::Comparison(var, index) => {
                values[var.index()] = true;
                values[var.index()] = self.constraint(index).holds(values);
                return;
            }
            Definition::Parity(var, lits) => {
                values[var.index()] = lits.iter().fold(false, |odd, lit| odd ^ lit.holds(values));
                return;
            }
            Definition::Ranks(tour) => {
                for (place, node) in tour.visits(values).enumerate() {
                    self.set_place(values, tour.ranks[node - 1], &place.into());
                }
                return;
            }
            Definition::Switch(..)
            | Definition::NumericGreatest(..)
            | Definition::Gated(..)
            | Definition::NumericFloor(..) => {
                return;
            }
            Definition::Greatest(integer, sums) => {
                (*integer, sums.iter().map(|sum| sum.at(values)).max().unwrap_or_default())
            }
            Definition::Division(integer, operator, sums) => (
                *integer,
                operator.on(&sums[0].at(values), &sums[1].at(values)).unwrap_or_default(),
            ),
            Definition::Floor(integer, sum) => (*integer, Number::from_big(sum.at(values).floor())),
        };
        let place = self.integer(integer).domain.place(&Value::Number(value));
        self.set_place(values, integer, &place.unwrap_or_default());
    }

    /// As [`Self::complete`], for a point of another problem whose first variables are this one's.
    pub(crate) fn adopt(&self, values: &[bool]) -> Assignment {
        let given: Vec<_> = self.variables().map(|var| values.get(var.index()).copied()).collect();
        self.complete(&given)
    }

    /// The same, with the values of its numeric variables. One that is not allowed is left out.
    pub(crate) fn adopt_point(&self, point: &Assignment) -> Assignment {
        let given: Vec<_> = self.variables().map(|var| point.0.get(var.index()).copied()).collect();
        let numbers = point.1.iter().zip(&self.numerics.variables);
        let numbers =
            numbers.map(|(number, own)| own.values.allows(number).then(|| number.clone()));
        self.complete_with(&given, &numbers.collect::<Vec<_>>())
    }
}

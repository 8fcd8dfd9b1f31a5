//! Auxiliary variables: those that formulas and functions need, and that a model's author never
//! sees. Each has exactly one value at each point of the others.

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};

use super::{
    Assignment, Domain, Encoding, Expansion, Expression, Heading, Integer, Lit, Number, Place,
    Polynomial, Problem, Relation, Value, Var,
};

/// An auxiliary integer with up to this many values gets the order encoding.
const MAX_ORDERED: usize = 32;

#[derive(Clone, Debug)]
pub(super) enum Definition {
    /// True exactly where this constraint holds with it true.
    Comparison(Var, usize),
    Greatest(Integer, Vec<Polynomial>),
    Floor(Integer, Polynomial),
    /// True where an odd number of the literals are.
    Parity(Var, Vec<Lit>),
}

impl Problem {
    /// The variables without the auxiliary ones, whose values follow from theirs.
    pub fn named_variables(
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

    /// A literal that is true exactly where `sum relation 0` holds.
    pub(crate) fn reify(&mut self, sum: Expansion, relation: Relation, place: Place<'_>) -> Lit {
        match relation {
            Relation::AtLeast | Relation::Greater => {}
            Relation::AtMost | Relation::Less | Relation::NotEqual => {
                return !self.reify(sum, relation.opposite(), place);
            }
            Relation::Equal => {
                let halves = [Relation::AtLeast, Relation::AtMost];
                let [above, below] = halves.map(|half| self.reify(sum.clone(), half, place));
                let both = [(1, vec![above]), (1, vec![below]), (-2, Vec::new())];
                let both = Expansion(both.map(|(weight, lits)| (weight.into(), lits)).into());
                return self.reify(both, Relation::AtLeast, place);
            }
        }
        let var = self.names.insert(&self.auxiliary_name());
        self.auxiliaries.push(var);
        self.definitions.push(Definition::Comparison(var, self.constraints.len()));
        let (least, most) = self.range_of(&sum);
        let is_strict = Number::from(u8::from(relation == Relation::Greater));
        // Each row is excused, by just enough, where the variable has the other value.
        let with =
            |excuse: Number, lit: Lit| sum.clone().plus(Expansion::monomial(excuse, vec![lit]));
        let holds = with((&is_strict - &least).max(Number::ZERO), !var);
        self.push_structural(holds, relation, place);
        let fails = with((is_strict - Number::ONE - most).min(Number::ZERO), var.into());
        self.push_structural(fails, relation.opposite(), place);
        var.into()
    }

    /// Adds a name for a sum, which answers then give beside the variables.
    pub(crate) fn push_dependent(&mut self, name: &str, sum: Expansion) {
        self.dependents.push((name.to_owned(), Polynomial::from(sum).into()));
    }

    pub(crate) fn dependents(&self) -> impl Iterator<Item = (&str, &Expression)> {
        self.dependents.iter().map(|(name, sum)| (&name[..], sum))
    }

    /// The evenly spaced values among which the greatest of some sums lies.
    pub(crate) fn domain_of_greatest(&self, sums: &[Expansion]) -> Domain {
        let ranges = sums.iter().map(|sum| self.range_of(sum));
        let (least, most) =
            ranges.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).expect("there is a sum");
        // Any two values differ by a multiple of what divides all weights and all distances.
        let (mut above, mut below) = (UBig::ZERO, UBig::ONE);
        for sum in sums {
            let (varying, distance) = sum.without_complements();
            let weights =
                varying.0.into_iter().map(|term| term.0).chain([distance - least.clone()]);
            for weight in weights.filter(|weight| !weight.is_zero()) {
                above = weight.numerator().gcd(&above);
                below = &below / (&below).gcd(weight.denominator()) * weight.denominator();
            }
        }
        Domain::in_steps(least, &most, Number::from_ratio(above.max(UBig::ONE).into(), below))
    }

    /// An integer that equals the greatest of some sums.
    pub(crate) fn define_greatest(
        &mut self,
        sums: Vec<Expansion>,
        encoding: Option<Encoding>,
        place: Place<'_>,
    ) -> Integer {
        let integer = self.auxiliary_integer(self.domain_of_greatest(&sums), encoding, place);
        let polynomials = sums.iter().map(|sum| sum.clone().into()).collect();
        self.definitions.push(Definition::Greatest(integer, polynomials));
        let (own, is_alone) = (self.integer(integer).sum().scaled(&-Number::ONE), sums.len() == 1);
        let mut reached = Expansion::constant(-Number::ONE);
        for excess in sums.into_iter().map(|sum| sum.plus(own.clone())) {
            if is_alone {
                self.push_structural(excess, Relation::Equal, place);
                return integer;
            }
            self.push_structural(excess.clone(), Relation::AtMost, place);
            reached = reached.plus(self.reify(excess, Relation::AtLeast, place).into());
        }
        self.push_structural(reached, Relation::AtLeast, place);
        integer
    }

    /// An integer that equals a sum, rounded down.
    pub(crate) fn define_floor(&mut self, sum: Expansion, place: Place<'_>) -> Integer {
        let (least, most) = self.range_of(&sum);
        let domain = Domain::range(Number::from_big(least.floor()), most);
        let integer = self.auxiliary_integer(domain, None, place);
        self.definitions.push(Definition::Floor(integer, sum.clone().into()));
        let fraction = sum.plus(self.integer(integer).sum().scaled(&-Number::ONE));
        self.push_structural(fraction.clone(), Relation::AtLeast, place);
        self.push_structural(
            fraction.plus(Expansion::constant(-Number::ONE)),
            Relation::Less,
            place,
        );
        integer
    }

    /// An integer that equals a sum which is known to be a remainder of `divisor`.
    pub(crate) fn define_remainder(
        &mut self,
        sum: Expansion,
        divisor: &Number,
        place: Place<'_>,
    ) -> Integer {
        let all = self.domain_of_greatest(&[sum.clone(), Expansion::default()]);
        let step = all.step().expect("it is a range").clone();
        let (least, most) = match divisor.is_negative() {
            true => (
                &step * &Number::from_big(divisor.checked_div(&step).unwrap_or_default().floor()),
                Number::ZERO,
            ),
            false => (Number::ZERO, divisor.clone()),
        };
        let mut domain = Domain::in_steps(least.clone(), &most, step.clone());
        if !divisor.is_negative() && domain.place(&Value::Number(most.clone())).is_some() {
            domain = Domain::in_steps(least, &(most - step.clone()), step);
        }
        let integer = self.auxiliary_integer(domain, None, place);
        self.definitions.push(Definition::Greatest(integer, vec![sum.clone().into()]));
        let excess = sum.plus(self.integer(integer).sum().scaled(&-Number::ONE));
        self.push_structural(excess, Relation::Equal, place);
        integer
    }

    fn auxiliary_integer(
        &mut self,
        domain: Domain,
        encoding: Option<Encoding>,
        place: Place<'_>,
    ) -> Integer {
        let encoding = encoding.or((domain.size() <= MAX_ORDERED).then_some(Encoding::Order));
        let encoded = self.encode_at_any_size(&self.auxiliary_name(), domain, encoding);
        self.auxiliaries.extend(encoded.bits.clone().map(Var::new));
        self.push_integer(encoded, place)
    }

    pub(crate) fn move_defined_variables_last(&mut self) {
        let named = self.variables().len() - self.auxiliaries.len();
        if self.auxiliaries.first().is_none_or(|first| first.index() >= named) {
            return;
        }
        let order: Vec<Var> = self.named_variables().chain(self.auxiliaries.clone()).collect();
        let mut moved = order.clone();
        order.iter().enumerate().for_each(|(place, var)| moved[var.index()] = Var::new(place));
        let real = |var: Var| moved[var.index()];
        self.renumber(&order, real);
        self.auxiliaries.iter_mut().for_each(|var| *var = real(*var));
        for definition in &mut self.definitions {
            match definition {
                Definition::Comparison(var, _) => *var = real(*var),
                Definition::Greatest(_, sums) => sums.iter_mut().for_each(|sum| sum.renumber(real)),
                Definition::Floor(_, sum) => sum.renumber(real),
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
        let mut values: Vec<bool> = given.iter().map(|value| value.unwrap_or(false)).collect();
        for &(_, integer) in &self.integers_in_order {
            if given[self.integer(integer).bits.clone()].iter().all(Option::is_none) {
                self.set_place(&mut values, integer, &IBig::ZERO);
            }
        }
        self.definitions.iter().for_each(|definition| self.settle(definition, &mut values));
        values.into()
    }

    pub(super) fn set_place(&self, values: &mut [bool], integer: Integer, place: &IBig) {
        self.integer(integer).bits_at(place).for_each(|(var, on)| values[var.index()] = on);
    }

    /// Gives an auxiliary variable the value that the earlier ones call for.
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
            Definition::Greatest(integer, sums) => {
                (*integer, sums.iter().map(|sum| sum.at(values)).max().unwrap_or_default())
            }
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
}

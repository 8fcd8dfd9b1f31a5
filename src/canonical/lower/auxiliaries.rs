//! Auxiliary variables that equal a comparison, a maximum, a quotient or a remainder, and the big-M
//! rows that tie each to its operands.

use dashu_base::Gcd;
use dashu_int::UBig;

use crate::problem::{
    Definition, Domain, Encoding, Expansion, Flat, Integer, Lit, Number, Place, Relation, Value,
};

impl Flat {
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
        let row = self.constraints().len();
        let var = self.define(|var| Definition::Comparison(var, row));
        let (least, most) = self.range_of(&sum);
        let is_strict = Number::from(u8::from(relation == Relation::Greater));
        // Big M: each row is given just enough slack to hold where the variable has the other value.
        let with =
            |slack: Number, lit: Lit| sum.clone().plus(Expansion::monomial(slack, vec![lit]));
        let holds = with((&is_strict - &least).max(Number::ZERO), !var);
        self.push_structural(holds, relation, place);
        let fails = with((is_strict - Number::ONE - most).min(Number::ZERO), var.into());
        self.push_structural(fails, relation.opposite(), place);
        var.into()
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
    pub(super) fn define_greatest(
        &mut self,
        sums: Vec<Expansion>,
        encoding: Option<Encoding>,
        place: Place<'_>,
    ) -> Integer {
        let polynomials = sums.iter().map(|sum| sum.clone().into()).collect();
        let integer = self.define_integer(self.domain_of_greatest(&sums), encoding, place, |own| {
            Definition::Greatest(own, polynomials)
        });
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

    /// An integer that equals a sum, rounded down. `domain` must have all its values.
    pub(super) fn define_floor(
        &mut self,
        domain: Domain,
        sum: Expansion,
        place: Place<'_>,
    ) -> Integer {
        let integer = self
            .define_integer(domain, None, place, |own| Definition::Floor(own, sum.clone().into()));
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
    pub(super) fn define_remainder(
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
        let integer = self.define_integer(domain, None, place, |own| {
            Definition::Greatest(own, vec![sum.clone().into()])
        });
        let excess = sum.plus(self.integer(integer).sum().scaled(&-Number::ONE));
        self.push_structural(excess, Relation::Equal, place);
        integer
    }
}

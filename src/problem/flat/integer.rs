//! Variables with more than two values. Each is a run of 0–1 variables, its bits, with rows that
//! leave exactly one pattern for each value.

use std::ops::Range;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::{
    Assignment, BuildError, Domain, Expansion, Flat, Lit, Number, Place, Polynomial, Relation,
    Value, Var,
};
use crate::problem::domain::MAX_LISTED;

/// With up to this many values, order takes hardly more bits than binary, and propagates better.
const MAX_ORDERED_IN_SUMS: usize = 4;

/// A variable of one [`Problem`](crate::Problem) that takes one value of a [`Domain`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(crate) u32);

/// How an [`Integer`] is made of 0–1 variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// One for each value, named as in `n=3`. Best where values are looked up or told apart.
    OneHot,
    /// One for each value but the first, named as in `n>=3`. Best where values are compared.
    Order,
    /// The binary digits of the value's place in a range, named as in `n#4`. Best in sums.
    Binary,
}

impl Encoding {
    /// The one that is best for a variable that only stands in sums.
    pub fn for_sums(domain: &Domain) -> Self {
        if domain.size() <= MAX_ORDERED_IN_SUMS { Self::Order } else { Self::Binary }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Encoded {
    pub(crate) name: String,
    pub(crate) domain: Domain,
    pub(crate) encoding: Encoding,
    /// The indices of its variables.
    pub(crate) bits: Range<usize>,
    /// Those of the constraints that leave its bits one pattern for each value.
    rows: Range<usize>,
}

impl Encoded {
    fn bit(&self, offset: usize) -> Var {
        Var::new(self.bits.start + offset)
    }

    /// The value of one of its bits where it has the value at `place`.
    pub(crate) fn bit_at(&self, var: Var, place: usize) -> bool {
        let offset = var.index() - self.bits.start;
        match self.encoding {
            Encoding::OneHot => offset == place,
            Encoding::Order => offset < place,
            Encoding::Binary => offset < usize::BITS as usize && place >> offset & 1 == 1,
        }
    }

    pub(crate) fn bits_at(&self, place: &IBig) -> impl Iterator<Item = (Var, bool)> {
        let small = usize::try_from(place).unwrap_or(usize::MAX);
        self.bits.clone().map(Var::new).enumerate().map(move |(offset, var)| match self.encoding {
            Encoding::Binary => (var, place.bit(offset)),
            _ => (var, self.bit_at(var, small)),
        })
    }

    fn lits_at(&self, place: usize) -> Vec<Lit> {
        match self.encoding {
            Encoding::OneHot => vec![self.bit(place).into()],
            Encoding::Order => self.lits_between(place, place),
            Encoding::Binary => self.bits_at(&place.into()).map(|(var, on)| var.lit(on)).collect(),
        }
    }

    /// The same for a stretch of places, in the order encoding.
    pub(crate) fn lits_between(&self, first: usize, last: usize) -> Vec<Lit> {
        let from = first.checked_sub(1).map(|offset| self.bit(offset).into());
        from.into_iter().chain((last < self.bits.len()).then(|| !self.bit(last))).collect()
    }

    /// Bits that break its rows give some place too.
    pub(crate) fn place_at(&self, values: &[bool]) -> IBig {
        let mut bits = values[self.bits.clone()].iter();
        let place = match self.encoding {
            Encoding::OneHot => bits.position(|&bit| bit).unwrap_or(0).into(),
            Encoding::Order => bits.filter(|&&bit| bit).count().into(),
            Encoding::Binary => bits.rfold(IBig::ZERO, |place, &bit| 2 * place + u8::from(bit)),
        };
        place.min(self.domain.count() - IBig::ONE)
    }

    /// A function of it, as a linear sum. It must not be binary, unless the function is linear.
    ///
    /// The sum has no constant, so a constraint keeps the right-hand side that it was written with.
    pub(crate) fn sum_of(&self, function: impl Fn(&IBig) -> Number) -> Expansion {
        let mut terms = Vec::with_capacity(self.bits.len() + 1);
        if self.encoding != Encoding::OneHot {
            terms.push((function(&IBig::ZERO), vec![!self.bit(0)]));
        }
        for offset in 0..self.bits.len() {
            let weight = match self.encoding {
                Encoding::OneHot => function(&offset.into()),
                _ if offset == 0 => function(&IBig::ONE),
                Encoding::Order => function(&(offset + 1).into()) - function(&offset.into()),
                Encoding::Binary => function(&(IBig::ONE << offset)) - function(&IBig::ZERO),
            };
            terms.push((weight, vec![self.bit(offset).into()]));
        }
        terms.retain(|(weight, _)| !weight.is_zero());
        Expansion(terms)
    }

    pub(crate) fn sum(&self) -> Expansion {
        self.sum_of(|place| self.domain.number(place))
    }

    fn bit_names(&self) -> impl Iterator<Item = String> {
        let Self { name, domain, .. } = self;
        (0..self.bits.len()).map(move |offset| match self.encoding {
            Encoding::OneHot => format!("{name}={}", domain.value(&offset.into())),
            Encoding::Order => format!("{name}>={}", domain.value(&(offset + 1).into())),
            Encoding::Binary => format!("{name}#{}", IBig::ONE << offset),
        })
    }
}

impl Flat {
    pub(crate) fn add_integer(
        &mut self,
        name: &str,
        domain: Domain,
        encoding: Option<Encoding>,
    ) -> Result<Integer, BuildError> {
        let encoded = self.encode(name, domain, encoding)?;
        let is_taken = |name: &str| self.find_variable(name).is_some();
        let is_new = self.find_integer(name).is_none()
            && self.find_numeric(name).is_none()
            && !is_taken(name);
        if !is_new || encoded.bit_names().any(|name| is_taken(&name)) {
            return Err(BuildError::NameTaken);
        }
        Ok(self.push_integer(encoded, Place::default()))
    }

    pub(crate) fn find_integer(&self, name: &str) -> Option<Integer> {
        self.integer_names.find(name).map(|var| Integer(var.index() as u32))
    }

    pub(crate) fn sum_of(&self, integer: Integer) -> Polynomial {
        self.integer(integer).sum().into()
    }

    pub(crate) fn value_of(&self, integer: Integer, point: &Assignment) -> Value<'_> {
        let encoded = self.integer(integer);
        encoded.domain.value(&encoded.place_at(point.values()))
    }

    pub(crate) fn values<'a>(
        &'a self,
        point: &'a Assignment,
    ) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        let own = self.unknowns().map(|one| (self.name_of(one), self.value_at(one, point)));
        let numeric = |index| (self.numeric_name(index), Value::Number(point.number(index)));
        own.chain(self.declared_numerics().map(numeric)).chain(
            self.dependents().map(|(name, sum)| (name, Value::Number(sum.at(point.values())))),
        )
    }

    pub(crate) fn declared_names(&self) -> impl Iterator<Item = &str> {
        let dependents = self.dependents().map(|(name, _)| name);
        let numerics = self.declared_numerics().map(|index| self.numeric_name(index));
        self.unknowns().map(|unknown| self.name_of(unknown)).chain(numerics).chain(dependents)
    }

    pub(crate) fn has_integers(&self) -> bool {
        !self.integers.is_empty()
    }

    pub(crate) fn integer(&self, integer: Integer) -> &Encoded {
        &self.integers[integer.0 as usize]
    }

    /// The constraints that only give an integer its values, each with that integer.
    pub(crate) fn rows_of_encodings(&self) -> impl Iterator<Item = (usize, Integer)> {
        (0..)
            .zip(&self.integers)
            .flat_map(|(index, own)| own.rows.clone().map(move |row| (row, Integer(index))))
    }

    /// The variable itself, or the integer that it is a bit of.
    pub(crate) fn unknown_of(&self, var: Var) -> Unknown {
        let place = self.integers_in_order.partition_point(|&(end, _)| end <= var.index());
        let next = self.integers_in_order.get(place).map(|&(_, integer)| integer);
        let owner = next.filter(|&integer| self.integer(integer).bits.contains(&var.index()));
        owner.map_or(Unknown::Bit(var), Unknown::Integer)
    }

    /// Those that the author declared, in order.
    pub(crate) fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        let named = self.variables().filter(|&var| !self.is_auxiliary(var));
        named.filter_map(|var| match self.unknown_of(var) {
            Unknown::Integer(integer) if self.integer(integer).bits.start < var.index() => None,
            unknown => Some(unknown),
        })
    }

    pub(crate) fn bits_of(&self, unknown: Unknown) -> impl Iterator<Item = Var> + use<> {
        let indices = match unknown {
            Unknown::Bit(var) => var.index()..var.index() + 1,
            Unknown::Integer(integer) => self.integer(integer).bits.clone(),
        };
        indices.map(Var::new)
    }

    /// The number of its values.
    pub(crate) fn size_of(&self, unknown: Unknown) -> usize {
        match unknown {
            Unknown::Bit(_) => 2,
            Unknown::Integer(integer) => self.integer(integer).domain.size(),
        }
    }

    /// Literals that are all true just where it has the value at `place`.
    pub(crate) fn lits_at(&self, unknown: Unknown, place: usize) -> Vec<Lit> {
        match unknown {
            Unknown::Bit(var) => vec![var.lit(place == 1)],
            Unknown::Integer(integer) => self.integer(integer).lits_at(place),
        }
    }

    pub(crate) fn name_of(&self, unknown: Unknown) -> &str {
        match unknown {
            Unknown::Bit(var) => self.name(var),
            Unknown::Integer(integer) => &self.integer(integer).name,
        }
    }

    pub(crate) fn value_at(&self, unknown: Unknown, point: &Assignment) -> Value<'_> {
        match unknown {
            Unknown::Bit(var) => Value::Bit(point.value(var)),
            Unknown::Integer(integer) => self.value_of(integer, point),
        }
    }

    /// What the next integer would be.
    pub(crate) fn encode(
        &self,
        name: &str,
        domain: Domain,
        wanted: Option<Encoding>,
    ) -> Result<Encoded, BuildError> {
        domain.check()?;
        let encoded = self.encode_at_any_size(name, domain, wanted);
        if encoded.bits.len() > MAX_LISTED { Err(BuildError::DomainTooLarge) } else { Ok(encoded) }
    }

    pub(super) fn encode_at_any_size(
        &self,
        name: &str,
        domain: Domain,
        wanted: Option<Encoding>,
    ) -> Encoded {
        let size = domain.size();
        let encoding = match wanted.unwrap_or_else(|| Encoding::for_sums(&domain)) {
            _ if size <= 1 || domain.has_names() => Encoding::OneHot,
            Encoding::Binary if domain.step().is_none() => Encoding::Order,
            wanted => wanted,
        };
        let length = match encoding {
            Encoding::OneHot => size,
            Encoding::Order => size - 1,
            Encoding::Binary => domain.digits(),
        };
        let start = self.variables().len();
        Encoded {
            name: name.to_owned(),
            domain,
            encoding,
            bits: start..start.saturating_add(length),
            rows: 0..0,
        }
    }

    pub(crate) fn push_integer(&mut self, mut encoded: Encoded, place: Place<'_>) -> Integer {
        let first_row = self.constraints.len();
        encoded.bit_names().for_each(|name| _ = self.names.insert(&name));
        let integer = Integer(self.integer_names.insert(&encoded.name).index() as u32);
        let bits = || encoded.bits.clone().map(Var::new);
        let term = |weight: Number, var: Var| (weight, vec![Lit::from(var)]);
        let label = format!("values of {}", encoded.name);
        let place = Place { label: place.label.or(Some(&label)), ..place };
        let mut require = |terms: Vec<(Number, Vec<Lit>)>, relation, right_side: IBig| {
            let constant = (-Number::from_big(right_side), Vec::new());
            self.push_structural(Expansion([terms, vec![constant]].concat()), relation, place);
        };
        let count = encoded.domain.count();
        match encoded.encoding {
            Encoding::OneHot => require(
                bits().map(|var| term(Number::ONE, var)).collect(),
                Relation::Equal,
                IBig::ONE,
            ),
            Encoding::Order => bits().zip(bits().skip(1)).for_each(|(lower, upper)| {
                let terms = vec![term(Number::ONE, lower), term(-Number::ONE, upper)];
                require(terms, Relation::AtLeast, IBig::ZERO);
            }),
            Encoding::Binary if count == IBig::ONE << encoded.bits.len() => {}
            Encoding::Binary => {
                let digit = |(offset, var)| term(Number::from_big(IBig::ONE << offset), var);
                require(bits().enumerate().map(digit).collect(), Relation::AtMost, count - 1);
            }
        }
        encoded.rows = first_row..self.constraints.len();
        self.integers_in_order.push((encoded.bits.end, integer));
        self.integers.push(encoded);
        integer
    }
}

/// A variable as its author sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unknown {
    Bit(Var),
    Integer(Integer),
}

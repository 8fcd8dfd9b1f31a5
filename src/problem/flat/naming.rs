//! Values that are given to variables by name.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::{
    Assignment, Encoding, Expansion, Flat, Lit, MixedSum, NameError, Number, Place, Relation,
    Unknown, Value, Var,
};

/// What [`Flat::other_bit`] says, as `sum relation 0`.
pub(crate) struct OtherBit {
    /// One of the integer's own.
    bit: Unknown,
    label: String,
    sum: Expansion,
    relation: Relation,
}

impl Flat {
    pub(crate) fn assume_value(&mut self, name: &str, value: &Value<'_>) -> Result<(), NameError> {
        if let Some(index) = self.find_numeric(name) {
            let number = self.number_for(index, value)?;
            self.assume_number(index, number);
            return Ok(());
        }
        let bit =
            || self.find_variable(name).filter(|&var| !self.is_auxiliary(var)).map(Unknown::Bit);
        let Some(unknown) = self.find_unknown(name).or_else(bit) else {
            let is_true =
                ["0", "1"].iter().position(|&own| own == value.to_string()).map(|bit| bit == 1);
            let other = is_true.and_then(|is_true| self.other_bit(name, is_true));
            return self.assume_other_bit(other.ok_or_else(|| self.stranger(name))?);
        };
        self.refuse_to_fix(unknown)?;
        let lits = self.lits_for(unknown, value)?;
        self.push_assumption(unknown, &lits);
        Ok(())
    }

    /// Fixes a numeric variable.
    pub(crate) fn assume_number(&mut self, index: u32, number: Number) {
        let label = format!("assumed {}={number}", self.numeric_name(index));
        let excess = MixedSum::of_variable(index).plus(Expansion::constant(-number).into());
        self.assumptions.push((self.constraints.len(), None));
        let place = Place { label: Some(&label), line: 0 };
        self.push_mixed_row(None, (excess, Relation::Equal), None, place);
    }

    fn number_for(&self, index: u32, value: &Value<'_>) -> Result<Number, NameError> {
        let number = match value {
            &Value::Bit(bit) => Some(u8::from(bit).into()),
            Value::Number(number) => Some(number.clone()),
            Value::Text(_) => None,
        };
        let allowed =
            number.filter(|own| self.numerics.variables[index as usize].values.allows(own));
        allowed.ok_or_else(|| {
            NameError::NoSuchValue(self.numeric_name(index).to_owned(), value.to_string())
        })
    }

    pub(crate) fn assume_literal(&mut self, lit: Lit) -> Result<(), NameError> {
        self.refuse_to_fix(Unknown::Bit(lit.var()))?;
        self.push_assumption(Unknown::Bit(lit.var()), &[lit]);
        Ok(())
    }

    pub(crate) fn point<'v>(
        &self,
        values: impl IntoIterator<Item = (&'v str, Value<'v>)>,
    ) -> Result<Assignment, NameError> {
        let mut given = vec![None; self.variables().len()];
        let dependents: hashbrown::HashMap<_, _> = self.dependents().collect();
        let mut numbers = vec![None; self.numerics.variables.len()];
        for (name, value) in values {
            if let Some(index) = self.find_numeric(name) {
                numbers[index as usize] = Some(self.number_for(index, &value)?);
                continue;
            }
            if let Some(sum) = dependents.get(name) {
                match self.narrowed_to(name, sum) {
                    Some(own) if own.to_string() != value.to_string() => {
                        return Err(NameError::NotKept(name.to_owned(), value.to_string()));
                    }
                    _ => continue,
                }
            }
            let unknown = self.find_unknown(name).ok_or_else(|| self.stranger(name))?;
            for lit in self.lits_for(unknown, &value)? {
                given[lit.var().index()] = Some(lit.is_positive());
            }
        }
        Ok(self.complete_with(&given, &numbers))
    }

    /// A bit such as `n>=3`, `n=3` or `n#4` that another encoding of the integer would have. A part of a split
    /// names bits, and must keep its meaning whichever encoding its problem gets.
    pub(crate) fn other_bit(&self, name: &str, is_true: bool) -> Option<OtherBit> {
        let mut signs = ["#", ">=", "="].into_iter().flat_map(|sign| name.match_indices(sign));
        let (integer, sign, rest) = signs.find_map(|(at, sign)| {
            Some((self.find_integer(&name[..at])?, sign, &name[at + sign.len()..]))
        })?;
        let (encoded, number) = (self.integer(integer), rest.parse::<Number>().ok()?);
        let relation = if sign == "=" { Relation::Equal } else { Relation::AtLeast };
        let digit = number.to_i64().filter(|&size| size.count_ones() == 1 && size > 0);
        let digit = digit
            .map(|size| size.trailing_zeros() as usize)
            .filter(|&digit| digit < encoded.domain.digits());
        let is_bit = if sign == "#" {
            digit.is_some()
        } else {
            encoded.domain.place(&Value::Number(number.clone())).is_some()
        };
        (is_bit && !self.is_auxiliary(Var::new(encoded.bits.start))).then_some(())?;
        let (sum, relation) = if encoded.encoding == Encoding::Binary {
            (sign != "#").then_some(())?;
            (encoded.sum().plus(Expansion::constant(-number)), relation)
        } else {
            let holds = |place: &IBig| match digit.filter(|_| sign == "#") {
                Some(digit) => place.bit(digit),
                None => relation.holds(&encoded.domain.number(place), &number),
            };
            (encoded.sum_of(|place| u8::from(holds(place)).into()), Relation::Greater)
        };
        Some(OtherBit {
            bit: Unknown::Bit(Var::new(encoded.bits.start)),
            label: format!("assumed {}{name}", if is_true { "" } else { "~" }),
            sum,
            relation: if is_true { relation } else { relation.opposite() },
        })
    }

    pub(crate) fn assume_other_bit(
        &mut self,
        OtherBit { bit, label, sum, relation }: OtherBit,
    ) -> Result<(), NameError> {
        self.refuse_to_fix(bit)?;
        self.assumptions.push((self.constraints.len(), Some(bit)));
        self.push_row(sum, relation, None, Place { label: Some(&label), line: 0 });
        Ok(())
    }

    fn stranger(&self, name: &str) -> NameError {
        match self.dependents().any(|(own, _)| own == name) {
            true => NameError::Dependent(name.to_owned()),
            false => NameError::Unknown(name.to_owned()),
        }
    }

    fn refuse_to_fix(&self, unknown: Unknown) -> Result<(), NameError> {
        let name = self.name_of(if let Unknown::Bit(var) = unknown {
            self.unknown_of(var)
        } else {
            unknown
        });
        if self.is_narrowed(name) { Err(NameError::Narrowed(name.to_owned())) } else { Ok(()) }
    }

    /// A member of a set is given by its place. `None` if the variable has no such value.
    pub(crate) fn lits_for_number(&self, unknown: Unknown, number: &Number) -> Option<Vec<Lit>> {
        let value = match unknown {
            Unknown::Integer(integer) if self.integer(integer).domain.has_names() => {
                let place = usize::try_from(number.to_i64()?)
                    .ok()
                    .filter(|&place| place < self.size_of(unknown))?;
                return Some(self.lits_at(unknown, place));
            }
            _ => Value::Number(number.clone()),
        };
        self.lits_for(unknown, &value).ok()
    }

    fn lits_for(&self, unknown: Unknown, value: &Value<'_>) -> Result<Vec<Lit>, NameError> {
        let value = if let &Value::Bit(bit) = value {
            Value::Number(u8::from(bit).into())
        } else {
            value.clone()
        };
        let lits = match unknown {
            Unknown::Bit(var) => [Number::ZERO, Number::ONE]
                .map(Value::Number)
                .iter()
                .position(|own| *own == value)
                .map(|bit| vec![var.lit(bit == 1)]),
            Unknown::Integer(integer) => {
                let encoded = self.integer(integer);
                encoded
                    .domain
                    .place(&value)
                    .map(|place| encoded.bits_at(&place).map(|(var, on)| var.lit(on)).collect())
            }
        };
        lits.ok_or_else(|| self.lacks_value(unknown, value.to_string()))
    }
}

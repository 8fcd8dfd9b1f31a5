//! Values that are given to variables by name.

use super::{Assignment, Flat, Lit, NameError, Number, Unknown, Value};

impl Flat {
    pub(crate) fn assume_value(&mut self, name: &str, value: &Value<'_>) -> Result<(), NameError> {
        let bit =
            || self.find_variable(name).filter(|&var| !self.is_auxiliary(var)).map(Unknown::Bit);
        let unknown = self.find_unknown(name).or_else(bit).ok_or_else(|| self.stranger(name))?;
        self.refuse_to_fix(unknown)?;
        let lits = self.lits_for(unknown, value)?;
        self.push_assumption(unknown, &lits);
        Ok(())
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
        for (name, value) in values {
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
        Ok(self.complete(&given))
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

//! Gives each variable of the model its bits.

use hashbrown::HashSet;

use super::formula::{Formula, Junction};
use super::state::Lowering;
use super::value::Value;
use crate::problem::{
    BuildError, Expansion, Fallible, Flat, Handle, Image, Join, Lit, Literals, MAX_MODEL_VARIABLES,
    MixedSum, Number, Place, Unknown, fail,
};

impl Lowering<'_> {
    /// Makes the bits of the variables before `end`, which all have their values given.
    pub(super) fn declare_until(&mut self, end: usize) -> Fallible<()> {
        (self.declared..end).try_for_each(|index| self.declare(index))?;
        self.declared = self.declared.max(end);
        Ok(())
    }

    pub(super) fn declare(&mut self, index: usize) -> Fallible<()> {
        let (variable, name) = (&self.model.variables[index], self.model.name(index));
        let Some(domain) = &variable.domain else {
            self.images[index] = Some(Image::Own(Unknown::Bit(self.flat.new_variable(name))));
            return Ok(());
        };
        let usage = self.usages.get(index - variable.place_in_array as usize);
        let encoding = variable.encoding.or_else(|| usage?.encoding(domain.size()));
        (self.site, self.meter.is_off) = ((variable.offset, ""), variable.line == 0);
        let encoded = self.flat.encode(name, domain.clone(), encoding);
        let encoded = encoded.or_else(|error| self.fail(format!("`{name}`: {error}")))?;
        if encoded.bits.end > MAX_MODEL_VARIABLES && !self.meter.is_off {
            return self.fail(format!(
                "`{name}` takes the model past the limit of {MAX_MODEL_VARIABLES} variables"
            ));
        }
        let integer = self.flat.push_integer(encoded, Place { label: None, line: variable.line });
        self.images[index] = Some(Image::Own(Unknown::Integer(integer)));
        self.spend(0)
    }

    /// The literal of a 0–1 variable.
    #[inline]
    pub(super) fn bit_of(&self, leaf: &Handle) -> Option<Lit> {
        match *leaf {
            Handle::Variable(index) => match self.images[index as usize] {
                Some(Image::Own(Unknown::Bit(var))) => Some(var.into()),
                _ => None,
            },
            Handle::Base(Unknown::Bit(var)) => Some(var.into()),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn bits_of(&self, literals: &Literals) -> impl Iterator<Item = Lit> {
        literals.lits().iter().map(|lit| {
            let bit = self.bit_of(&Handle::Variable(lit.var().index() as u32));
            bit.expect("it is a 0–1 variable").var().lit(lit.is_positive())
        })
    }

    /// A variable in terms of bits, unless it is numeric.
    pub(super) fn sum_of(&self, leaf: &Handle) -> Fallible<MixedSum> {
        let sum = match *leaf {
            Handle::Variable(index) => {
                self.images[index as usize].as_ref().map(|image| self.flat.sum_of_image(image))
            }
            Handle::Base(unknown) => Some(self.flat.sum_of_image(&Image::Own(unknown))),
            _ => None,
        };
        sum.map_or_else(|| self.fail(BuildError::ForeignVariable.to_string()), Ok)
    }

    pub(super) fn value_of(&mut self, leaf: &Handle) -> Fallible<Value> {
        if let Handle::Number(number) = leaf {
            return Ok(Value::Number(number.clone()));
        }
        if let Handle::Literals(literals) = leaf {
            let lits = self.bits_of(literals);
            return Ok(match literals.join {
                Join::Product => Value::Sum(Expansion::monomial(Number::ONE, lits.collect())),
                join => Value::Formula(Junction::of(join == Join::All, lits.map(Formula::Literal))),
            });
        }
        if let Some(lit) = self.bit_of(leaf) {
            return Ok(Value::Formula(Formula::Literal(lit)));
        }
        let sum = self.sum_of(leaf)?;
        self.spend(sum.len()).map(|()| sum.into())
    }

    /// Declares the variables that no statement follows, and hands over the result.
    pub(super) fn finish(mut self) -> Fallible<(Flat, Vec<Image>)> {
        let variables = self.model.variables.len();
        self.declare_until(variables)?;
        // A program may have given a variable the name of a bit, such as `n#4`, or the other way round.
        let is_from_program = |index: usize| self.model.variables[index].line == 0;
        let is_like_bit = |var| {
            self.flat.unknown_of(var) == Unknown::Bit(var)
                && !self.flat.is_auxiliary(var)
                && self.flat.name(var).contains(['#', '='])
        };
        if (self.model.matrix.columns..variables).any(is_from_program)
            && self.flat.variables().any(is_like_bit)
        {
            let (mut seen, mut names) =
                (HashSet::new(), self.flat.variables().map(|var| self.flat.name(var)));
            if let Some(name) = names.find(|&name| !seen.insert(name)) {
                return fail(
                    0,
                    format!("`{name}` is the name of a variable, and of an integer's bit"),
                );
            }
        }
        Ok((
            self.flat,
            self.images.into_iter().map(|image| image.expect("all are declared")).collect(),
        ))
    }
}

//! What is optimised, bounded or shown: a polynomial, or a product or a ratio of polynomials.

use std::sync::{Arc, OnceLock};

use hashbrown::HashSet;

use super::{Expansion, MAX_MONOMIALS, Number, Polynomial, Var};

/// The most pairs of monomials that multiplying out may take.
const MAX_PAIRS: usize = 25_000_000;

/// A polynomial, or a product of polynomials that is not multiplied out.
///
/// The lazy engine takes a product of any length, if each factor is over few variables and never
/// negative. Any other use multiplies it out, up to a limit. An objective in textbook notation may
/// also be the ratio of two polynomials.
#[derive(Clone, Debug)]
pub struct Expression(pub(super) Form);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Sum(Polynomial),
    Product(Arc<Product>),
    /// A numerator, and a denominator that is above 0 at every feasible point.
    Ratio(Box<[Polynomial; 2]>),
}

/// `offset + scale · Π factors`
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub(crate) offset: Number,
    pub(crate) scale: Number,
    pub(crate) factors: Vec<Polynomial>,
    expansion: OnceLock<Option<Polynomial>>,
}

impl From<Polynomial> for Expression {
    fn from(sum: Polynomial) -> Self {
        Self(Form::Sum(sum))
    }
}

impl Expression {
    /// The product of these polynomials.
    pub fn product(factors: impl IntoIterator<Item = Polynomial>) -> Self {
        Self::scaled_product(Number::ZERO, Number::ONE, factors.into_iter().collect())
    }

    /// `scale` is not zero.
    pub(crate) fn scaled_product(offset: Number, scale: Number, factors: Vec<Polynomial>) -> Self {
        let product = Product { offset, scale, factors, expansion: OnceLock::new() };
        Self(Form::Product(Arc::new(product)))
    }

    pub(crate) fn ratio(numerator: Polynomial, denominator: Polynomial) -> Self {
        Self(Form::Ratio(Box::new([numerator, denominator])))
    }

    pub(crate) fn as_ratio(&self) -> Option<&[Polynomial; 2]> {
        if let Form::Ratio(parts) = &self.0 { Some(parts) } else { None }
    }

    pub(crate) fn is_sum(&self) -> bool {
        matches!(self.0, Form::Sum(_))
    }

    /// For a ratio: a polynomial that has the sign of the ratio less `value`, at each feasible point.
    pub(crate) fn excess_of_ratio(&self, value: &Number) -> Option<Polynomial> {
        let [above, below] =
            self.as_ratio()?.each_ref().map(|part| Expansion::of(part.monomials()));
        Some(above.plus(below.scaled(&-value)).merged().into())
    }

    /// It as one polynomial; `None` for a ratio, and for a product that has too many terms for that.
    pub fn polynomial(&self) -> Option<&Polynomial> {
        match &self.0 {
            Form::Sum(sum) => Some(sum),
            Form::Product(product) => product.expansion.get_or_init(|| product.expand()).as_ref(),
            Form::Ratio(_) => None,
        }
    }

    pub(crate) fn as_product(&self) -> Option<&Product> {
        if let Form::Product(product) = &self.0 { Some(product) } else { None }
    }

    /// The sum, the factors, or the numerator and the denominator.
    pub(crate) fn parts(&self) -> &[Polynomial] {
        match &self.0 {
            Form::Sum(sum) => std::slice::from_ref(sum),
            Form::Product(product) => &product.factors,
            Form::Ratio(parts) => &parts[..],
        }
    }

    pub(crate) fn at(&self, values: &[bool]) -> Number {
        match &self.0 {
            Form::Sum(sum) => sum.at(values),
            Form::Product(product) => {
                let factors = product.factors.iter().map(|factor| factor.at(values));
                &product.offset + &(&product.scale * &Number::product(factors))
            }
            Form::Ratio(parts) => {
                parts[0].at(values).checked_div(&parts[1].at(values)).unwrap_or_default()
            }
        }
    }

    pub(super) fn renumber(&mut self, real: impl Fn(Var) -> Var + Copy) {
        match &mut self.0 {
            Form::Sum(sum) => sum.renumber(real),
            Form::Product(product) => {
                let product = Arc::make_mut(product);
                product.factors.iter_mut().for_each(|factor| factor.renumber(real));
                product.expansion = OnceLock::new();
            }
            Form::Ratio(parts) => parts.iter_mut().for_each(|part| part.renumber(real)),
        }
    }
}

impl Product {
    /// Its terms when multiplied out, before like ones merge.
    pub(crate) fn terms(&self) -> usize {
        self.factors.iter().fold(1, |terms, factor| terms.saturating_mul(factor.len()))
    }

    fn expand(&self) -> Option<Polynomial> {
        let (mut seen, mut variables) = (HashSet::new(), 0);
        for factor in &self.factors {
            let own: HashSet<Var> = factor.factors.iter().map(|lit| lit.var()).collect();
            variables += own.len();
            seen.extend(own);
        }
        // Factors that share no variable have no like terms.
        (self.terms() <= MAX_MONOMIALS || seen.len() < variables).then_some(())?;
        let (mut product, mut room) = (Expansion::constant(self.scale.clone()), MAX_PAIRS);
        for factor in &self.factors {
            room = room.checked_sub(product.0.len() * factor.len())?;
            product = product.times(&Expansion::of(factor.monomials())).ok()?;
        }
        Some(product.plus(Expansion::constant(self.offset.clone())).into())
    }
}

//! What is optimised, bounded or shown: a polynomial, or a product of polynomials that is kept as one.

use std::sync::{Arc, OnceLock};

use hashbrown::HashSet;

use super::{Expansion, MAX_MONOMIALS, Number, Polynomial, Var};

/// The most pairs of monomials that multiplying out may take.
const MAX_PAIRS: usize = 25_000_000;

/// A polynomial, or a product of polynomials that is not multiplied out.
///
/// The lazy engine takes a product of any length, if each factor is over few variables and never
/// negative. Any other use multiplies it out, up to a limit.
#[derive(Clone, Debug)]
pub struct Expression(pub(super) Form);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Sum(Polynomial),
    Product(Arc<Product>),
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

    /// It as one polynomial; `None` for a product that has too many terms for that.
    pub fn polynomial(&self) -> Option<&Polynomial> {
        match &self.0 {
            Form::Sum(sum) => Some(sum),
            Form::Product(product) => product.expansion.get_or_init(|| product.expand()).as_ref(),
        }
    }

    pub(crate) fn as_product(&self) -> Option<&Product> {
        if let Form::Product(product) = &self.0 { Some(product) } else { None }
    }

    /// The sum, or the factors.
    pub(crate) fn parts(&self) -> &[Polynomial] {
        match &self.0 {
            Form::Sum(sum) => std::slice::from_ref(sum),
            Form::Product(product) => &product.factors,
        }
    }

    pub(crate) fn at(&self, values: &[bool]) -> Number {
        match &self.0 {
            Form::Sum(sum) => sum.at(values),
            Form::Product(product) => {
                let factors = product.factors.iter().map(|factor| factor.at(values));
                &product.offset + &(&product.scale * &Number::product(factors))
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

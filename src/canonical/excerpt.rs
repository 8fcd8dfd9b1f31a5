//! One statement about a problem's variables, lowered alone. That takes time by its own size, and not by the
//! problem's, so a running search can be given constraints one by one.

use hashbrown::HashMap;

use super::lower::{Endless, lower_with};
use super::{Linear, Shape};
use crate::engine::{Budget, Stopped};
use crate::problem::{
    BuildError, Expr, Failure, Flat, Handle, Image, ModelError, Problem, Rule, Sense, Unknown,
    Values, Var,
};

/// A problem that has only the statement, and copies of its variables in the same encodings.
pub(crate) struct Excerpt {
    flat: Flat,
    /// For each of its first bits, that of the whole problem. The others are auxiliary.
    bits: Vec<Var>,
}

/// An [`Excerpt`] as linear rows and a cost.
pub(crate) struct Piece {
    pub(crate) linear: Linear,
    pub(crate) bits: Vec<Var>,
}

impl Piece {
    /// Some of a problem's own rows, or its cost.
    pub(crate) fn of(problem: &Flat, shape: Shape<'_>, budget: &Budget) -> Result<Self, Stopped> {
        Ok(Self {
            linear: Linear::of(problem, shape, budget)?,
            bits: problem.variables().collect(),
        })
    }

    /// Without the penalty. `None` unless the problem has one objective, which is a polynomial.
    pub(crate) fn of_objective(problem: &Flat) -> Option<Self> {
        let is_plain = matches!(problem.objectives(), [only] if only.expression().is_polynomial());
        is_plain.then(|| {
            Self::of(problem, Shape { part: Some(&[]), ..Shape::OPTIMUM }, &Budget::default()).ok()
        })?
    }
}

/// Declares each variable as it is first met.
struct Copier<'a> {
    whole: &'a Problem,
    own: Problem,
    /// What has bits in the whole problem, in the order in which it was declared.
    originals: Vec<Option<Unknown>>,
    of_unknowns: HashMap<Unknown, Expr>,
    of_others: HashMap<u32, Expr>,
}

impl Copier<'_> {
    fn declare(&mut self, name: &str, values: Values, original: Option<Unknown>) -> Expr {
        self.originals.push(original);
        self.own.edit().declare(name, values, 0)
    }

    fn unknown(&mut self, unknown: Unknown) -> Option<Expr> {
        let flat = &*self.whole.base;
        if let Some(copy) = self.of_unknowns.get(&unknown) {
            return Some(copy.clone());
        }
        let name = flat.has(unknown).then(|| flat.name_of(unknown))?;
        let copy = match unknown {
            Unknown::Integer(integer) => {
                let encoded = flat.integer(integer);
                let values = Values {
                    encoding: Some(encoded.encoding),
                    ..Values::finite(encoded.domain.clone())
                };
                self.declare(name, values, Some(unknown))
            }
            // The copy of an integer has bits of the same names.
            Unknown::Bit(var) if flat.unknown_of(var) != unknown => {
                self.declare(&format!("({name})"), Values::binary(), Some(unknown))
            }
            Unknown::Bit(_) => self.declare(name, Values::binary(), Some(unknown)),
        };
        self.of_unknowns.insert(unknown, copy.clone());
        Some(copy)
    }

    fn variable(&mut self, leaf: &Handle) -> Option<Expr> {
        let index = match *leaf {
            Handle::Variable(index) => index,
            Handle::Base(unknown) => return self.unknown(unknown),
            _ => return None,
        };
        let Problem { model, base, .. } = self.whole;
        match base.origin.as_ref().and_then(|origin| origin.images.get(index as usize)) {
            Some(&Image::Own(unknown)) => self.unknown(unknown),
            Some(Image::Sum(sum)) => {
                Expr::of_bits(sum).with_variables(&mut |bit| self.variable(bit))
            }
            Some(Image::Numeric(_)) | None => {
                if !self.of_others.contains_key(&index) {
                    let values = Values::clone(model.variables.get(index as usize)?);
                    let copy = self.declare(model.name(index as usize), values, None);
                    self.of_others.insert(index, copy);
                }
                self.of_others.get(&index).cloned()
            }
        }
    }
}

fn refusal(error: BuildError) -> ModelError {
    ModelError(Box::new(Failure { offset: 0, message: error.to_string() }))
}

impl Excerpt {
    /// Only the bits of the problem's base count, and not those of its view.
    pub(crate) fn of_rule(whole: &Problem, rule: &Rule) -> Result<Self, ModelError> {
        Self::new(whole, &rule.expr, |own, expr| own.require(rule.with_expr(expr)))
    }

    pub(crate) fn of_objective(
        whole: &Problem,
        sense: Sense,
        expr: &Expr,
    ) -> Result<Self, ModelError> {
        Self::new(whole, expr, |own, expr| own.optimize(sense, expr, None))
    }

    fn new(
        whole: &Problem,
        expr: &Expr,
        state: impl FnOnce(&mut Problem, Expr) -> Result<(), BuildError>,
    ) -> Result<Self, ModelError> {
        let (own, originals, of_unknowns, of_others) = Default::default();
        let mut copier = Copier { whole, own, originals, of_unknowns, of_others };
        let copy = expr.with_variables(&mut |leaf| copier.variable(leaf));
        copy.ok_or(BuildError::ForeignVariable)
            .and_then(|copy| state(&mut copier.own, copy))
            .map_err(refusal)?;
        let flat =
            lower_with(&copier.own.model, Flat::new(), Endless::Numeric).map_err(ModelError)?;
        let bits = copier.originals.iter().map_while(|one| one.map(|one| whole.base.bits_of(one)));
        Ok(Self { flat, bits: bits.flatten().collect() })
    }

    /// `None` if it has a variable without bits in the whole problem, a long product, or a tour that is
    /// better searched without its rows.
    pub(crate) fn piece(self) -> Option<Piece> {
        let Self { flat, bits } = self;
        if flat.has_numerics()
            || flat.has_products()
            || !flat.tours.is_empty()
            || flat.named_variables().len() != bits.len()
        {
            return None;
        }
        // The whole problem has the rows that give its own integers their values.
        let mut is_new = vec![true; flat.constraints().len()];
        for (row, integer) in flat.rows_of_encodings() {
            is_new[row] = flat.integer(integer).bits.start >= bits.len();
        }
        let rows: Vec<usize> = (0..is_new.len()).filter(|&row| is_new[row]).collect();
        let linear =
            Linear::of(&flat, Shape { part: Some(&rows), ..Shape::OPTIMUM }, &Budget::default());
        Some(Piece { linear: linear.expect("that budget has no end"), bits })
    }
}

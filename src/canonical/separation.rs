//! Rows that a problem has, but that are made only when a point violates them (*separation*).
//!
//! They go with a [`Linear`](super::Linear) through presolve and into each subproblem, so every search of it
//! can ask for them in its own variables.

use std::sync::Arc;

use super::{Canonical, Image, Rows};
use crate::engine::Stopped;
use crate::problem::Var;

/// Knows the rows. Each is "at most", over the problem's own variables, and holds in all its solutions.
pub(crate) trait Separator: Send + Sync {
    /// Rows that a point violates; none if it is a solution. The point satisfies all other rows.
    /// After an error it has raised the budget's flag, so the search ends at its next check.
    fn at_point(&self, values: &[bool]) -> Result<Vec<Canonical>, Stopped>;

    /// Some rows that a solution of the relaxation violates, and the work that they took to find.
    fn at_fractions(&self, values: &[f64]) -> (Vec<Canonical>, usize);
}

#[derive(Clone)]
pub(crate) struct Separation {
    /// A later one sees a point only if those before it have accepted it.
    separators: Vec<Arc<dyn Separator>>,
    /// For each of their variables, what stands for it here.
    images: Arc<[Image]>,
}

impl Separation {
    /// `None` without a separator.
    pub(crate) fn new(separators: Vec<Arc<dyn Separator>>, own_variables: usize) -> Option<Self> {
        let images = (0..own_variables).map(|index| Image::Literal(Var::new(index).into()));
        (!separators.is_empty()).then(|| Self { separators, images: images.collect() })
    }

    /// For a problem in which `image` tells what has become of each variable of this one.
    pub(crate) fn through(&self, image: impl Fn(Var) -> Image) -> Self {
        let onward = |old: &Image| match *old {
            Image::Literal(lit) => image(lit.var()).signed(lit.is_positive()),
            constant => constant,
        };
        Self {
            separators: self.separators.clone(),
            images: self.images.iter().map(onward).collect(),
        }
    }

    /// The work of one call, beside that of the separators.
    pub(crate) fn size(&self) -> usize {
        self.images.len()
    }

    pub(crate) fn at_point(&self, values: &[bool]) -> Result<Rows, Stopped> {
        let theirs = self.images.iter().map(|image| match *image {
            Image::Constant(value) => value,
            Image::Literal(lit) => lit.holds(values),
        });
        let theirs: Vec<bool> = theirs.collect();
        for separator in &self.separators {
            if let found @ [_, ..] = &separator.at_point(&theirs)?[..] {
                return Ok(self.rows(found));
            }
        }
        Ok(Rows::default())
    }

    pub(crate) fn at_fractions(&self, values: &[f64], work: &mut usize) -> Rows {
        let theirs = self.images.iter().map(|image| match *image {
            Image::Constant(value) => f64::from(value),
            Image::Literal(lit) => lit.fraction_at(values),
        });
        let (theirs, mut all) = (theirs.collect::<Vec<f64>>(), Vec::new());
        for (found, spent) in self.separators.iter().map(|one| one.at_fractions(&theirs)) {
            *work += spent
                + 2 * self.size()
                + 20 * found.iter().map(|form| form.terms.len()).sum::<usize>();
            all.extend(found);
        }
        self.rows(&all)
    }

    fn rows(&self, forms: &[Canonical]) -> Rows {
        let mut rows = Rows::default();
        for form in forms {
            rows.add(form.through(|var| self.images[var.index()]), &[]);
        }
        rows
    }
}

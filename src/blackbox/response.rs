//! What a black box is.

use std::error::Error;

use crate::problem::{Number, NumberError};

/// The values of all functions at one point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// The objective.
    pub objective: Number,
    /// Each constraint holds where its value is 0 or below. Every response has as many.
    pub constraints: Vec<Number>,
    /// The constraints whose value is infinite.
    infinite: Vec<usize>,
}

impl Response {
    /// From exact numbers.
    pub fn new(objective: Number, constraints: Vec<Number>) -> Self {
        Self { objective, constraints, infinite: Vec::new() }
    }

    /// From floats, each taken as the decimal that it prints as. A constraint may be infinite; NaN
    /// and an infinite objective are refused.
    pub fn from_floats(objective: f64, constraints: &[f64]) -> Result<Self, NumberError> {
        let mut response = Self::new(objective.to_string().parse()?, Vec::new());
        for &value in constraints {
            match value.is_infinite() {
                true => response.push_infinite(value > 0.0),
                false => response.constraints.push(value.to_string().parse()?),
            }
        }
        Ok(response)
    }

    /// Adds a constraint that is violated, or satisfied, by more than any number. In
    /// [`constraints`](Self::constraints) it stands as 1 or -1.
    pub fn push_infinite(&mut self, is_violated: bool) {
        self.infinite.push(self.constraints.len());
        self.constraints.push(if is_violated { Number::ONE } else { -Number::ONE });
    }

    /// Whether the constraint at this index has an infinite value.
    pub fn is_infinite(&self, constraint: usize) -> bool {
        self.infinite.binary_search(&constraint).is_ok()
    }
}

/// Functions that can be evaluated at a point, and have no formula.
///
/// A closure that returns the objective and a `Vec` of the constraints' values, as floats, is one.
pub trait BlackBox {
    /// One call. The same point must always give the same response.
    fn evaluate(&mut self, point: &[bool]) -> Result<Response, Box<dyn Error + Send + Sync>>;

    /// The response, where it is at hand from earlier work. It is asked for first, and does not
    /// count as a call.
    fn recall(&mut self, point: &[bool]) -> Option<Response> {
        let _ = point;
        None
    }
}

impl<F: FnMut(&[bool]) -> (f64, Vec<f64>)> BlackBox for F {
    fn evaluate(&mut self, point: &[bool]) -> Result<Response, Box<dyn Error + Send + Sync>> {
        let (objective, constraints) = self(point);
        Response::from_floats(objective, &constraints).map_err(|_| {
            let remedy = "give a finite objective, and infinity for a constraint that has no value";
            format!("it gave {objective} and {constraints:?}, which are not all finite; {remedy}")
                .into()
        })
    }
}

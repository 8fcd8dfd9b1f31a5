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
}

impl Response {
    /// From exact numbers.
    pub fn new(objective: Number, constraints: Vec<Number>) -> Self {
        Self { objective, constraints }
    }

    /// From floats, each taken as the decimal that it prints as. NaN and infinities are refused.
    pub fn from_floats(objective: f64, constraints: &[f64]) -> Result<Self, NumberError> {
        let exact = |float: &f64| float.to_string().parse();
        Ok(Self::new(exact(&objective)?, constraints.iter().map(exact).collect::<Result<_, _>>()?))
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
            format!("it gave {objective} and {constraints:?}, which are not all finite").into()
        })
    }
}

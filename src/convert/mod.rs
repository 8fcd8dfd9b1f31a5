//! A problem in other solvers' formats. Each result has the same optimal points, on the problem's
//! own variables, and says in comments how its names and its objective relate to the original's.

mod clauses;
mod dimacs;
mod energy;
mod lp;
mod opb;
mod program;
mod qubo;

pub(crate) use program::linear_objective;

use crate::canonical::Linear;
use crate::problem::Problem;

/// A format for [`convert`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// Strict competition OPB, or WBO where there are soft constraints.
    Opb,
    /// Strict OPB without products or soft constraints.
    LinearOpb,
    /// CPLEX LP.
    Lp,
    /// DIMACS CNF, for a decision problem.
    Cnf,
    /// DIMACS weighted CNF, with a `p wcnf` line.
    Wcnf,
    /// One unconstrained polynomial, in OPB.
    Energy,
    /// One unconstrained quadratic, in the coordinate text that dimod reads.
    Qubo,
}

/// Why a problem was not converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// CNF has no objective.
    #[error("CNF cannot hold an objective or soft constraints; convert to wcnf instead")]
    Optimizes,
    /// The format's readers would round a number.
    #[error(
        "this needs the number {number}, and {format} holds numbers exactly only up to 2^{bits}; opb has no such limit"
    )]
    #[non_exhaustive]
    TooWide {
        /// The format.
        format: &'static str,
        /// The number, in decimal digits.
        number: String,
        /// The bits that the format has.
        bits: usize,
    },
    /// The polynomial has too many terms.
    #[error("the polynomial outgrows the limit of {} terms", crate::problem::MAX_MONOMIALS)]
    TooManyTerms,
}

impl From<crate::problem::TooManyMonomials> for ConvertError {
    fn from(_: crate::problem::TooManyMonomials) -> Self {
        Self::TooManyTerms
    }
}

/// Writes a problem in another format, exactly or not at all.
pub fn convert(problem: &Problem, target: Target) -> Result<String, ConvertError> {
    match target {
        Target::Opb => Ok(opb::write(
            &program::Program::direct(problem).unwrap_or_else(|| program::Program::linear(problem)),
        )),
        Target::LinearOpb => Ok(opb::write(&program::Program::linear(problem))),
        Target::Lp => lp::write(&program::Program::linear(problem)),
        Target::Cnf if problem.sense().is_some() => Err(ConvertError::Optimizes),
        Target::Cnf | Target::Wcnf => dimacs::write(problem, target == Target::Wcnf),
        Target::Energy => Ok(opb::write(&energy::of(problem, false)?)),
        Target::Qubo => qubo::write(energy::of(problem, true)?),
    }
}

/// Strict OPB with exactly these rows, in their order.
pub(crate) fn linear_opb(problem: &Problem, linear: &Linear) -> String {
    opb::write(&program::Program::of_linear(problem, linear))
}

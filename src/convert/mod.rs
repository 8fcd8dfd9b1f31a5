//! A problem in other solvers' formats. Each result has the same optimal points, on the problem's
//! own variables, and says in comments how its names and its objective relate to the original's.

mod clauses;
mod columns;
mod dimacs;
mod energy;
mod lp;
mod mixed_lp;
mod mps;
mod opb;
mod program;
mod qubo;
mod rounding;

use columns::Columns;
use dimacs::Dialect;
use program::Program;
pub(crate) use program::linear_objective;
use rounding::{FLOAT_BITS, FLOAT_DIGITS};

use crate::canonical::{Linear, Needs, Refusal, gate};
use crate::problem::{Flat, Problem};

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
    /// Weighted CNF as the MaxSAT evaluations have had it since 2022: `h` marks a hard clause.
    Wcnf2022,
    /// Free MPS, with a column for each integer and continuous variable.
    Mps,
}

/// Settings for converting. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// Whether an OPB header lacks `#equal=` and `intsize=`, as until 2016. clasp needs that.
    pub short_header: bool,
    /// Whether to round numbers that the format cannot hold, to as many digits as it can.
    pub round: bool,
}

/// The result of [`ConvertOptions::convert`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// The problem in the other format.
    pub document: String,
    /// What was rounded and with what error, and what the format's readers may do to it.
    pub warnings: Vec<String>,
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
    /// A product has too many terms.
    #[error(transparent)]
    Product(#[from] crate::problem::ProductTooLarge),
    /// No format that is written has more than one objective.
    #[error("the problem has several objectives, and the format holds one; keep one of them")]
    SeveralObjectives,
    /// The problem cannot be lowered to 0–1 variables.
    #[error(transparent)]
    Model(crate::problem::ModelError),
    /// No file can hold a callback.
    #[error("{}", crate::canonical::LAZY_REFUSED)]
    Lazy,
}

impl From<Refusal> for ConvertError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Model(error) | Refusal::Endless(error) => Self::Model(error),
            Refusal::Product(error) => Self::Product(error),
            Refusal::SeveralObjectives(_) => Self::SeveralObjectives,
            Refusal::Lazy => Self::Lazy,
            Refusal::Narrowed => unreachable!("a conversion keeps the optimum, and needs no more"),
        }
    }
}

impl From<crate::problem::TooManyMonomials> for ConvertError {
    fn from(_: crate::problem::TooManyMonomials) -> Self {
        Self::TooManyTerms
    }
}

/// Writes a problem in another format, exactly or not at all.
pub fn convert(problem: &Problem, target: Target) -> Result<String, ConvertError> {
    Ok(ConvertOptions::default().convert(problem, target)?.document)
}

impl ConvertOptions {
    /// As [`convert`], with these settings.
    pub fn convert(&self, problem: &Problem, target: Target) -> Result<Converted, ConvertError> {
        let takes_numerics = matches!(target, Target::Lp | Target::Mps);
        let needs = Needs { one_objective: Some(""), takes_numerics, ..Needs::POLYNOMIALS };
        let stated = (target == Target::Mps).then(|| problem.as_stated()).flatten();
        let problem = gate(stated.as_ref().unwrap_or(problem), needs)?;
        let mut result = self.write(problem, target);
        for digits in (1..=FLOAT_DIGITS).rev() {
            if !self.round || !matches!(result, Err(ConvertError::TooWide { .. })) {
                break;
            }
            let (problem, error) = rounding::rounded(problem, digits);
            result = self.write(&problem, target).map(|mut converted| {
                let mark = if target == Target::Lp {
                    '\\'
                } else if target == Target::Qubo {
                    '#'
                } else {
                    'c'
                };
                let second_line = converted.document.find('\n').map_or(0, |end| end + 1);
                converted.document.insert_str(second_line, &format!("{mark} {error}\n"));
                converted.warnings.insert(0, error);
                converted
            });
        }
        let mut converted = result?;
        converted.warnings.extend(problem.origin.as_ref().and_then(|own| own.narrowing.clone()));
        Ok(converted)
    }

    fn write(&self, problem: &Flat, target: Target) -> Result<Converted, ConvertError> {
        let mut warnings = Vec::new();
        let opb = |program: Program<'_>| opb::write(&program, self.short_header);
        let document = match target {
            Target::Opb => {
                opb(Program::direct(problem).unwrap_or_else(|| Program::linear(problem)))
            }
            Target::LinearOpb => opb(Program::linear(problem)),
            Target::Mps => mps::write(&Columns::of(problem, &mut warnings)),
            Target::Lp if problem.has_numerics() => {
                mixed_lp::write(&Columns::of(problem, &mut warnings))
            }
            Target::Lp => lp::write(&Program::linear(problem).narrowed(FLOAT_BITS), &mut warnings)?,
            Target::Cnf if problem.sense().is_some() => return Err(ConvertError::Optimizes),
            Target::Cnf => dimacs::write(problem, Dialect::Plain)?,
            Target::Wcnf => dimacs::write(problem, Dialect::TopWeight)?,
            Target::Wcnf2022 => dimacs::write(problem, Dialect::MarkedHard)?,
            Target::Energy => opb(energy::of(problem, false)?),
            Target::Qubo => {
                qubo::write(energy::of(problem, true)?.narrowed(FLOAT_BITS), &mut warnings)?
            }
        };
        Ok(Converted { document, warnings })
    }
}

/// Strict OPB with exactly these rows, in their order.
pub(crate) fn linear_opb(problem: &Flat, linear: &Linear) -> String {
    opb::write(&Program::of_linear(problem, linear), false)
}

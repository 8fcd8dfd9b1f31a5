//! Each stage of the classical method on its own.

mod algebra;
mod analysis;
mod covers;
mod minimum;
mod normal_form;
mod roof;

pub use algebra::{Elimination, EliminationStep, eliminate, families, prime_implicants, resolvent};
pub(crate) use analysis::analysis_of;
pub use analysis::{Analysis, Influence, Monotonicity, Roof, Threshold, analyze};
pub use covers::{CanonicalForm, CanonicalTerm, canonical_form, count_covers, covers};
pub(crate) use minimum::Minimum;
pub use normal_form::{NormalForm, Terms};
pub(crate) use roof::RoofDual;

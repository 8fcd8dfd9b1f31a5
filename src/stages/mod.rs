//! Each stage of the classical method on its own, and the set of feasible points as a whole.

mod algebra;
mod analysis;
mod best;
mod changes;
mod checker;
mod closure;
mod covers;
mod minimum;
mod normal_form;
mod partition;
mod points;
mod query;
mod race;
mod roof;
mod tally;

pub use algebra::{Elimination, EliminationStep, eliminate, families, prime_implicants, resolvent};
pub use analysis::{Analysis, Influence, Monotonicity, Roof, Threshold, analyze};
pub use closure::{ClosureOutcome, optimize_closure};
pub use covers::{CanonicalForm, CanonicalTerm, canonical_form, count_covers, covers};
pub(crate) use minimum::Minimum;
pub use normal_form::{NormalForm, Terms};
pub use partition::{Cluster, PartitionOptions, PartitionOutcome, optimize_partition};
pub use points::{Points, Query};
pub use query::{Marginal, Marginals, Sampler, count, enumerate};
pub(crate) use roof::RoofDual;

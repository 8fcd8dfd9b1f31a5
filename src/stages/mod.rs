//! Each stage of the classical method on its own, and the set of feasible points as a whole.

mod algebra;
mod best;
mod changes;
mod checker;
mod closure;
mod covers;
mod partition;
mod points;
mod query;
mod race;
mod tally;

pub use algebra::{Elimination, EliminationStep, eliminate, families, prime_implicants, resolvent};
pub use closure::{ClosureOutcome, optimize_closure};
pub use covers::{CanonicalForm, CanonicalTerm, canonical_form, count_covers, covers};
pub use partition::{Cluster, PartitionOptions, PartitionOutcome, optimize_partition};
pub use points::{Points, Query};
pub use query::{Marginal, Marginals, Sampler, count, enumerate};

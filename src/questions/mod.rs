//! What can be asked beside one optimum: counts, lists, samples, fronts, conflicts and parts.

mod best;
mod changes;
mod checker;
mod closure;
mod cluster;
mod conflict;
mod duals;
mod front;
mod nearby;
mod partition;
mod points;
mod query;
mod race;
mod relax;
mod rounding;
mod split;
mod tally;

pub use closure::{ClosureOutcome, optimize_closure};
pub use cluster::{Coordinator, Worker};
pub use conflict::{Conflict, minimal_conflict, minimal_conflicts};
pub use duals::{Dual, Duals, duals};
pub use front::{Front, pareto};
pub use nearby::feasible_nearby;
pub use partition::{Cluster, PartitionOptions, PartitionOutcome, optimize_partition};
pub(crate) use points::optimum;
pub use points::{Points, Query};
pub use query::{Marginal, Marginals, Sampler, count, enumerate};
pub use relax::{Relaxation, relax};
pub use rounding::{better_within_rounding, feasible_within_rounding, rounded_fraction};
pub use split::{PartAnswer, Split, split};

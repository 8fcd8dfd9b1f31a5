//! Core-guided optimisation. A *core* is a set of the cost's literals of which some must be true.
//! Each raises the bound, and the cost is rewritten to show that.

mod extraction;
mod probing;
mod reformulation;
mod totalizer;

pub(super) use extraction::Cores;

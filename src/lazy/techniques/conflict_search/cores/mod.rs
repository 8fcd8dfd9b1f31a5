//! Optimisation from below: cores raise the bound, and the cost is rewritten to show it.

mod counter;
mod extraction;
mod reformulation;
mod scout;

pub(crate) use extraction::Cores;

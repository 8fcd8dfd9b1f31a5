//! Optimisation from below: cores raise the bound, and the cost is rewritten to show it.

mod cores;
mod counter;
mod reformulation;
mod scout;

pub(super) use cores::Cores;

//! Optimisation from below: cores raise the bound, and the cost is rewritten to show it.

mod cores;
mod counter;
mod reformulation;

pub(super) use cores::Cores;

//! Linear programs in exact arithmetic, for what floats cannot decide.
//!
//! The float simplex method nearly always ends at the right basis, so all that is left is to solve that
//! basis exactly, and to see that it is optimal (Applegate, Cook, Dash and Espinoza 2007). Where it is not,
//! `simplex` pivots on. `lifting` solves the linear systems, with the factors that `modular` computes.

mod lifting;
mod modular;
mod simplex;

pub(super) use simplex::{Answer, ExactLp};

//! Integers, rows, the trail, the store of constraints, conflict analysis and the proof log.

pub(crate) mod analysis;
pub(crate) mod branching;
pub(crate) mod derivation;
pub(crate) mod end;
pub(crate) mod inequality;
pub(crate) mod integer;
pub(crate) mod proof;
pub(crate) mod propagator;
pub(crate) mod reason;
pub(crate) mod row;
pub(crate) mod state;
pub(crate) mod store;
pub(crate) mod sum;
pub(crate) mod trail;

//! A proof in VeriPB's format 3 (Bogaerts, Gocht, McCreesh and Nordström 2023).
//!
//! A row carries its [`Derivation`], and the rules that change the row extend it. A search's
//! [`Log`] writes it out when the row is stored. A learned clause is instead confirmed by
//! propagation. All searches share one [`Writer`]. Without a proof, derivations stay empty.

mod counters;
mod derivation;
mod lemmas;
mod log;
mod substitutions;
mod view;
mod writer;

pub(super) use counters::CounterProof;
pub(super) use derivation::Derivation;
pub(super) use log::Log;
pub(super) use substitutions::Substitutions;
pub(crate) use writer::{Formula, SharedWriter, Writer};

/// The number of a constraint in the proof. The formula's come first, from 1.
pub(super) type Id = u64;

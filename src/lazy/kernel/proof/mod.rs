//! A proof in VeriPB's format 3 (Bogaerts, Gocht, McCreesh and Nordström 2023).
//!
//! A row carries its [`Derivation`], and the rules that change the row extend it. A search's
//! [`Log`] writes it out when the row is stored. A learned clause is instead confirmed by
//! propagation. All searches share one [`Writer`]. Without a proof, derivations stay empty.

mod lemmas;
mod log;
mod substitutions;
mod totalizer;
mod view;
mod writer;

pub(crate) use super::derivation::{Derivation, Id};
pub(crate) use log::Log;
pub(crate) use substitutions::Substitutions;
pub(crate) use totalizer::TotalizerProof;
pub(crate) use writer::{Formula, SharedWriter, Writer};

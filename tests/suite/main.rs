//! The integration tests, in one binary so that they build and link once.

mod applications;
#[cfg(all(feature = "subcube", unix))]
mod black_box;
mod command_line;
mod conversions;
mod design;
mod differential;
mod documentation;
mod exhaustive;
mod explanations;
mod families;
mod foreign_files;
mod fronts;
mod functions;
mod imports;
mod integers;
mod known;
mod larger_problems;
mod library;
mod limits;
mod logic;
mod lp_solve;
mod messages;
mod mip_files;
mod mixed_integer;
mod models;
mod oracle;
mod other_formats;
mod parts;
mod points;
mod polynomials;
mod products;
mod proofs;
mod quadratic;
mod questions;
mod random;
mod reading;
mod released;
mod resuming;
#[cfg(unix)]
mod shell;
mod shortfalls;
mod solution_files;
mod stages;
#[cfg(feature = "subcube")]
mod subcube;
mod support;
mod tables;
mod tangled;
mod techniques;
mod thesis;

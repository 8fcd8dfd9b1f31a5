//! The integration tests, in one binary so that they build and link once.

mod command_line;
mod differential;
mod larger_problems;
mod library;
mod messages;
mod oracle;
mod random;
mod reading;
mod support;

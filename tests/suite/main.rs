//! The integration tests, in one binary so that they build and link once.

mod command_line;
mod differential;
mod documentation;
mod explanations;
mod known;
mod larger_problems;
mod library;
mod messages;
mod oracle;
mod points;
mod random;
mod reading;
mod stages;
mod support;
mod thesis;

//! The format of lp_solve, and how it is told from OPB.
#![no_main]

use resolvent::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    resolvent_fuzz::read_as_and_solve(bytes, Format::LpSolve);
    resolvent_fuzz::read_and_solve(bytes, "input.lp");
});

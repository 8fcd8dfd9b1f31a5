//! DIMACS CNF and WCNF.
#![no_main]

use resolvent::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    resolvent_fuzz::read_as_and_solve(bytes, Format::Cnf);
    resolvent_fuzz::read_as_and_solve(bytes, Format::Wcnf);
});

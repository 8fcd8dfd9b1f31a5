//! Textbook notation, and the choice between it and the other formats.
#![no_main]

use resolvent::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    resolvent_fuzz::read_as_and_solve(bytes, Format::Textbook);
    resolvent_fuzz::read_and_solve(bytes, "input");
});

//! Truth tables.
#![no_main]

use resolvent::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| resolvent_fuzz::read_as_and_solve(bytes, Format::Pla));

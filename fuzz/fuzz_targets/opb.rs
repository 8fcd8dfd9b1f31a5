//! OPB and WBO, with every encoding and compression.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| resolvent_fuzz::read_and_solve(bytes, "input.opb"));

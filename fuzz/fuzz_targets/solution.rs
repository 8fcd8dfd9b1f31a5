//! A solver's `v` lines.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let problem = resolvent::parse("min: x1 + 2 x2 - é; x1 + x2 >= 1;").unwrap().problem;
    match resolvent::read_solution(bytes, "input.sol", &problem) {
        Ok(parsed) => assert_eq!(parsed.assignment.values().len(), 3),
        Err(error) => assert!(error.to_string().contains("input.sol")),
    }
});

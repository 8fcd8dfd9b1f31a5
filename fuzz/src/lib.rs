//! What must hold for any bytes that are read as a problem.

use resolvent::{Assignment, Format, Options, Problem, ReadOptions, Sense};

const MAX_VARIABLES: usize = 6;
const MAX_MONOMIALS: usize = 60;

/// Nothing panics, and a small problem is solved as trying every point would solve it.
pub fn read_and_solve(bytes: &[u8], name: &str) {
    examine(&ReadOptions::default(), bytes, name);
}

/// The same, for bytes that are said to be in this format.
pub fn read_as_and_solve(bytes: &[u8], format: Format) {
    let mut options = ReadOptions::default();
    options.format = Some(format);
    examine(&options, bytes, "input");
}

fn examine(options: &ReadOptions, bytes: &[u8], name: &str) {
    match options.read(bytes, name) {
        Ok(parsed) => {
            parsed.warnings.iter().for_each(|warning| drop(warning.to_string()));
            compare_with_every_point(&parsed.problem);
        }
        Err(error) => assert!(error.to_string().contains(name)),
    }
}

fn compare_with_every_point(problem: &Problem) {
    let variables = problem.variables().len();
    let monomials = problem.constraints().map(|row| 1 + row.monomials().len());
    if variables > MAX_VARIABLES || monomials.sum::<usize>() > MAX_MONOMIALS {
        return;
    }
    let values = (0..1 << variables).filter_map(|bits: usize| {
        let point: Vec<bool> = (0..variables).map(|index| bits >> index & 1 == 1).collect();
        let evaluation = problem.evaluate(&Assignment::from(point));
        evaluation.is_feasible().then_some(evaluation.value)
    });
    let best = if problem.sense() == Some(Sense::Maximize) { values.max() } else { values.min() };
    let outcome = resolvent::solve(problem, &Options::default()).unwrap();
    assert_eq!(outcome.solution.map(|solution| solution.value), best);
}

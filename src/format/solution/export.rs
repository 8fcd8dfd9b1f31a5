//! A solution for a mixed-integer solver.

use crate::problem::{Assignment, Flat, Value};

pub(crate) fn solution_sol(problem: &Flat, point: &Assignment) -> String {
    let value = Value::Number(problem.evaluate(point).value.unwrap_or_default());
    let line = |(name, value): (&str, Value<'_>)| match value {
        Value::Number(number) if number.to_string().contains('/') => {
            format!("{name} {}\n", number.to_f64())
        }
        other => format!("{name} {other}\n"),
    };
    [("=obj=", value)].into_iter().chain(problem.values(point)).map(line).collect()
}

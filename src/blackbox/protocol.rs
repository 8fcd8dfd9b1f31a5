//! The lines that go to a black box and come back.

use super::response::Response;
use crate::problem::Number;

/// An answer is quoted up to this length.
const QUOTED: usize = 80;
const FINITE_OBJECTIVE: &str = "the objective must be finite; print a number beyond all its real \
    values instead, such as 1e300 or -1e300, on the side that keeps it monotone";
const NO_NAN: &str = "this does not say whether the constraint holds; print `inf` instead if it \
    is violated, and `-inf` if it holds";

pub(crate) fn write_point(point: &[bool]) -> String {
    point.iter().map(|&value| if value { '1' } else { '0' }).collect()
}

pub(crate) fn read_point(text: &str, variables: usize) -> Option<Vec<bool>> {
    let point: Option<Vec<bool>> =
        text.chars().map(|digit| digit.to_digit(2).map(|digit| digit == 1)).collect();
    point.filter(|point| point.len() == variables)
}

pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(QUOTED).collect::<String>())
}

/// Numbers apart by blanks. A comma and a blank will do too; a comma alone may be a decimal one.
pub(crate) fn read_response(line: &str) -> Result<Response, String> {
    let refuse = |word: &str, cause: &dyn std::fmt::Display| {
        format!("it answered {}, and for {}: {cause}", quoted(line), quoted(word))
    };
    let words = line.trim_start_matches('\u{feff}').split_whitespace();
    let mut words = words.map(|word| word.strip_suffix(',').unwrap_or(word).replace('−', "-"));
    let first = words.next().ok_or(
        "it answered with an empty line; expected the objective, then each constraint's value",
    )?;
    let objective = first.parse::<Number>().map_err(|error| match unbounded(&first) {
        Some(_) => refuse(&first, &FINITE_OBJECTIVE),
        None => refuse(&first, &error),
    })?;
    let mut response = Response::new(objective, Vec::new());
    for word in words {
        match word.parse().map_err(|error| (error, unbounded(&word))) {
            Ok(number) => response.constraints.push(number),
            Err((_, Some(value))) if value.is_nan() => return Err(refuse(&word, &NO_NAN)),
            Err((_, Some(value))) => response.push_infinite(value > 0.0),
            Err((error, None)) => return Err(refuse(&word, &error)),
        }
    }
    Ok(response)
}

/// `inf`, `Infinity` or `nan`, in any case and with any sign.
fn unbounded(word: &str) -> Option<f64> {
    let word = word.replace('∞', "inf");
    word.parse().ok().filter(|_| !word.contains(|c: char| c.is_ascii_digit()))
}

pub(crate) fn write_response(response: &Response) -> String {
    let value = |(index, value): (usize, &Number)| match response.is_infinite(index) {
        true if *value > Number::ZERO => " inf".to_owned(),
        true => " -inf".to_owned(),
        false => format!(" {value}"),
    };
    let values: String = response.constraints.iter().enumerate().map(value).collect();
    format!("{}{values}", response.objective)
}

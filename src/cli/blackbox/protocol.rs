//! The lines that go to a black box and come back.

use resolvent::{Number, Response};

/// An answer is quoted up to this length.
const QUOTED: usize = 80;

pub(super) fn write_point(point: &[bool]) -> String {
    point.iter().map(|&value| if value { '1' } else { '0' }).collect()
}

pub(super) fn read_point(text: &str, variables: usize) -> Option<Vec<bool>> {
    let point: Option<Vec<bool>> =
        text.chars().map(|digit| digit.to_digit(2).map(|digit| digit == 1)).collect();
    point.filter(|point| point.len() == variables)
}

/// Numbers apart by blanks. A comma and a blank will do too; a comma alone may be a decimal one.
pub(super) fn read_response(line: &str) -> Result<Response, String> {
    let quoted = |text: &str| format!("{:?}", text.trim().chars().take(QUOTED).collect::<String>());
    let number = |word: &str| {
        let parsed = word.strip_suffix(',').unwrap_or(word).replace('−', "-").parse::<Number>();
        parsed.map_err(|error| {
            format!("it answered {}, and for {}: {error}", quoted(line), quoted(word))
        })
    };
    let mut numbers = line.trim_start_matches('\u{feff}').split_whitespace().map(number);
    let objective = numbers.next().ok_or(
        "it answered with an empty line; expected the objective, then each constraint's value",
    )??;
    Ok(Response::new(objective, numbers.collect::<Result<_, _>>()?))
}

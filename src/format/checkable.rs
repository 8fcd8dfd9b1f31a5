//! Whether VeriPB reads a file as the same problem that we do. It takes plain linear OPB with
//! integers, one statement to a line.

use std::io::BufRead;

use crate::problem::Problem;

pub(crate) fn is_checkable(text: impl BufRead, problem: &Problem) -> bool {
    let (mut constraints, mut objectives) = (0, 0);
    for line in text.lines() {
        let Ok(line) = line else { return false };
        let line = line.trim_matches([' ', '\t']);
        if line.is_empty() || line.starts_with('*') {
            continue;
        }
        let Some(statement) = line.strip_suffix(';') else { return false };
        let sum = match statement.strip_prefix("min:") {
            Some(sum) => Some(sum).inspect(|_| objectives += 1),
            None => left_side(statement).inspect(|_| constraints += 1),
        };
        if !sum.is_some_and(|sum| is_linear_sum(sum, problem)) {
            return false;
        }
    }
    constraints == problem.constraints().len()
        && objectives == usize::from(problem.sense().is_some())
}

fn left_side(statement: &str) -> Option<&str> {
    let (left, right) = statement.split_once('=')?;
    let left = left.strip_suffix(['>', '<']).unwrap_or(left);
    is_integer(right.trim_matches([' ', '\t'])).then_some(left)
}

fn is_linear_sum(sum: &str, problem: &Problem) -> bool {
    let mut words = sum.split([' ', '\t']).filter(|word| !word.is_empty());
    while let Some(coefficient) = words.next() {
        let name = words.next().map_or("", |word| word.strip_prefix('~').unwrap_or(word));
        if !is_integer(coefficient) || !is_name(name) || problem.find_variable(name).is_none() {
            return false;
        }
    }
    true
}

fn is_integer(word: &str) -> bool {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_name(word: &str) -> bool {
    let allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"_[]{}^".contains(byte);
    matches!(word.as_bytes(), [first, rest @ ..]
        if first.is_ascii_alphabetic() && !rest.is_empty() && rest.iter().all(allowed))
}

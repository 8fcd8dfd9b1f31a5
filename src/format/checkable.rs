//! Whether VeriPB reads a file as the same problem that we do. It takes plain linear OPB with
//! integers, one statement to a line, and plain CNF under a header.

use std::io::BufRead;

use crate::problem::Flat;

pub(crate) fn is_checkable(mut text: impl BufRead, problem: &Flat) -> bool {
    let start = text.fill_buf().map(<[u8]>::trim_ascii_start);
    match start.is_ok_and(|start| start.starts_with(b"c") || start.starts_with(b"p")) {
        true => is_plain_cnf(text, problem),
        false => is_plain_opb(text, problem),
    }
}

fn is_plain_cnf(text: impl BufRead, problem: &Flat) -> bool {
    let (mut has_header, mut clauses, mut is_open) = (false, 0, false);
    for line in text.lines() {
        let Ok(line) = line else { return false };
        let mut words = line.split([' ', '\t']).filter(|word| !word.is_empty());
        if line.contains('\r')
            || !has_header && !line.trim_start_matches([' ', '\t']).starts_with('c')
        {
            let is_header = line.starts_with("p cnf ") && !line.contains('\r');
            if !is_header
                || words.nth(2).and_then(|word| word.parse().ok())
                    != Some(problem.variables().len())
            {
                return false;
            }
            has_header = true;
            continue;
        }
        for word in words.take_while(|word| !word.starts_with('c')) {
            let Ok(literal) = word.parse::<i32>() else { return false };
            is_open = literal != 0;
            clauses += usize::from(!is_open);
        }
    }
    has_header && !is_open && clauses == problem.constraints().len() && problem.sense().is_none()
}

fn is_plain_opb(text: impl BufRead, problem: &Flat) -> bool {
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

fn is_linear_sum(sum: &str, problem: &Flat) -> bool {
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

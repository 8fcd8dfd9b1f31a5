//! The readers of lines `i j value`: dimod's COO, qbsolv's QUBO, and rudy's graphs. The grammar is
//! `grammar/qubo.ebnf`.

use hashbrown::HashMap;

use super::cursor::Cursor;
use super::decimals::Decimals;
use super::failure::{Parse, fail, within_limit};
use super::reading::{Reading, number_variables};
use crate::problem::{Domain, Number, Objective, Place, Polynomial, Sense, Var};

/// What a comment such as `# vartype=SPIN` says.
pub(super) fn vartype(comment: &[u8]) -> Option<&[u8]> {
    let after = &comment[memchr::memmem::find(comment, b"vartype")? + "vartype".len()..];
    let [b'=' | b':', value @ ..] = after.trim_ascii_start() else { return None };
    value.trim_ascii().split(|byte| !byte.is_ascii_alphabetic()).next()
}

struct Entries<'a> {
    cursor: Cursor<'a>,
    are_spins: Option<bool>,
}

impl<'a> Entries<'a> {
    fn new(text: &'a str, decimals: Decimals) -> Self {
        Self { cursor: Cursor::new(text).reading(decimals), are_spins: None }
    }

    /// Skips comments, and tells whether anything follows them.
    fn has_more(&mut self) -> Parse<bool> {
        self.cursor.skip_space();
        while matches!(self.cursor.peek(), Some(b'#' | b'c' | b'C' | b'%')) {
            if let Some(kind) = vartype(self.cursor.rest_of_line()) {
                let are_spins = kind.eq_ignore_ascii_case(b"SPIN");
                let is_known = are_spins || kind.eq_ignore_ascii_case(b"BINARY");
                if !is_known || self.are_spins.replace(are_spins) == Some(!are_spins) {
                    return fail(self.cursor.offset(), "expected one vartype, `BINARY` or `SPIN`");
                }
            }
            self.cursor.skip_line();
            self.cursor.skip_space();
        }
        Ok(!self.cursor.rest.is_empty())
    }

    fn count_on_line(&mut self, wanted: &str) -> Parse<usize> {
        self.stay_on_line(wanted)?;
        self.cursor.lone_count(wanted)
    }

    fn stay_on_line(&self, wanted: &str) -> Parse<()> {
        match self.cursor.has_left_line() {
            true => fail(self.cursor.token_end, format!("expected {wanted} on this line")),
            false => Ok(()),
        }
    }

    fn end_line(&self) -> Parse<()> {
        match self.cursor.has_left_line() || self.cursor.peek() == Some(b'#') {
            true => Ok(()),
            false => self.cursor.expected("the line to end"),
        }
    }

    fn entry(&mut self) -> Parse<([usize; 2], Number)> {
        let first = self.cursor.lone_count("a line such as `1 2 -0.5`")?;
        let second = self.count_on_line("a second index")?;
        self.stay_on_line("a number after the two indices")?;
        let value = self.cursor.lone_number("a number after the two indices")?;
        self.end_line().map(|()| ([first, second], value))
    }

    /// `p qubo 0 MAX NODES COUPLERS`, as the number of entries.
    fn qbsolv_header(&mut self) -> Parse<usize> {
        let line = String::from_utf8_lossy(self.cursor.rest_of_line()).to_ascii_lowercase();
        let words: Vec<_> = line.split_ascii_whitespace().collect();
        let counts = match words[..] {
            ["p", "qubo", _, _, nodes, couplers] => nodes.parse().ok().zip(couplers.parse().ok()),
            _ => None,
        };
        let Some((nodes, couplers)) = counts else {
            return fail(self.cursor.offset(), "expected `p qubo TOPOLOGY MAXIMUM NODES COUPLERS`");
        };
        self.cursor.skip_line();
        Ok(usize::saturating_add(nodes, couplers))
    }
}

pub(super) fn parse(text: &str, decimals: Decimals) -> Parse<Reading> {
    let (mut entries, mut reading) = (Entries::new(text, decimals), Reading::default());
    let has_header = entries.has_more()? && matches!(entries.cursor.peek(), Some(b'p' | b'P'));
    let start = entries.cursor.offset();
    let promised = has_header.then(|| entries.qbsolv_header()).transpose()?;
    // Variables are numbered as they come, and sorted at the end.
    let (mut variables, mut sum) = (HashMap::<usize, Var>::new(), Polynomial::new());
    while entries.has_more()? {
        let offset = entries.cursor.offset();
        let (indices, value) = entries.entry()?;
        if indices.contains(&usize::MAX) {
            return fail(offset, format!("an index must be below {}", usize::MAX));
        }
        let pair = indices.map(|index| {
            let next = Var::new(variables.len());
            variables.entry(index).or_insert(next).lit(true)
        });
        within_limit(variables.len() - 1, offset)?;
        sum.push(value, pair.into_iter().skip(usize::from(pair[0] == pair[1])));
    }
    match promised {
        Some(promised) => reading.compare_count("entries", promised, sum.len(), start),
        None if variables.is_empty() => reading.warn(start, "the file has no entry"),
        None if entries.are_spins.is_none() => {
            reading.warn(start, "no `# vartype=` comment; the variables are read as 0 or 1");
        }
        None => {}
    }
    let mut by_index: Vec<(usize, Var)> = variables.into_iter().collect();
    by_index.sort_unstable();
    let (problem, mut real) = (&mut reading.problem, vec![Var::new(0); by_index.len()]);
    let are_spins = entries.are_spins == Some(true);
    for (place, (index, var)) in by_index.into_iter().enumerate() {
        real[var.index()] = Var::new(place);
        if are_spins {
            let spin = problem.encode(&format!("s{index}"), Domain::numbers([-1, 1]), None);
            problem.push_integer(spin.expect("it has two values"), Place::default());
        } else {
            problem.new_variable(&format!("x{index}"));
        }
    }
    sum.renumber(|var| real[var.index()]);
    let sum = if are_spins { of_spins(&sum, real.len()) } else { sum };
    reading.add_objective(Objective::new(Sense::Minimize, sum), 0)?;
    Ok(reading)
}

/// Puts `2 x - 1` for each variable.
fn of_spins(sum: &Polynomial, variables: usize) -> Polynomial {
    let (mut result, mut constant) = (Polynomial::new(), Number::ZERO);
    let mut linear = vec![Number::ZERO; variables];
    for term in sum.monomials() {
        let is_pair = term.factors.len() == 2;
        let signed = if is_pair { -&term.coefficient } else { term.coefficient.clone() };
        term.factors.iter().for_each(|lit| linear[lit.var().index()] += &signed);
        constant += &-signed;
        if is_pair {
            result.push(term.coefficient * 4.into(), term.factors.iter().copied());
        }
    }
    for (index, half) in linear.into_iter().enumerate() {
        result.push(&half + &half, [Var::new(index).into()]);
    }
    result.plus_constant(constant)
}

/// The heaviest cut of a graph. A vertex's variable tells its side.
pub(super) fn parse_graph(text: &str, decimals: Decimals) -> Parse<Reading> {
    let (mut entries, mut reading) = (Entries::new(text, decimals), Reading::default());
    entries.has_more()?;
    let start = entries.cursor.offset();
    let vertices = entries.cursor.lone_count("the numbers of vertices and of edges")?;
    let promised = entries.count_on_line("the number of edges")?;
    entries.end_line()?;
    within_limit(vertices.saturating_sub(1), start)?;
    let (mut cut, mut edges) = (Polynomial::new(), 0);
    while entries.has_more()? {
        let offset = entries.cursor.offset();
        let (ends, weight) = entries.entry()?;
        if ends.iter().any(|end| !(1..=vertices).contains(end)) {
            return fail(offset, format!("expected vertices from 1 to {vertices}"));
        }
        let [one, other] = ends.map(|end| Var::new(end - 1));
        if one != other {
            cut.push(weight.clone(), [one.into(), !other]);
            cut.push(weight, [!one, other.into()]);
        }
        edges += 1;
    }
    reading.compare_count("edges", promised, edges, start);
    number_variables(&mut reading.problem, vertices);
    reading.add_objective(Objective::new(Sense::Maximize, cut), 0)?;
    Ok(reading)
}

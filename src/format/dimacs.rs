//! The reader of DIMACS CNF and WCNF. The grammar is `grammar/dimacs.ebnf`.

use nom::bytes::complete::take_while1;

use super::cursor::Cursor;
use super::decimals::Decimals;
use super::failure::{Parse, fail, within_limit};
use super::reading::{Reading, number_variables};
use crate::problem::{Flat, Heading, Lit, Number, Objective, Polynomial, Sense, Var};

/// With `is_weighted`, a file that says `p cnf` has soft clauses of weight 1.
pub(super) fn parse(text: &str, decimals: Decimals, is_weighted: bool) -> Parse<Reading> {
    let mut reader = Reader {
        text,
        rewards: Polynomial::new(),
        cursor: Cursor::new(text).reading(decimals),
        reading: Reading::default(),
        weights: if is_weighted { Weights::Written(None) } else { Weights::None },
        header: None,
        variables: 0,
        clauses: 0,
        lits: Vec::new(),
        exclusive_ors: Vec::new(),
    };
    loop {
        reader.skip_comments();
        match reader.cursor.peek() {
            None => break,
            Some(b'p' | b'P') => reader.header()?,
            Some(b'%') => reader.trailer(),
            Some(b'v' | b'w') if is_counting_line(reader.cursor.rest) => reader.cursor.skip_line(),
            Some(_) => reader.clause()?,
        }
    }
    reader.finish()
}

/// The variables to count over, or a weight. These are read with the comments that say the same.
fn is_counting_line(line: &[u8]) -> bool {
    matches!(line, [b'v', b'p', b' ' | b'\t', ..] | [b'w', b' ' | b'\t', ..])
}

/// The counting competition of 2020 calls a file `wcnf` whose weights are on literals, not on clauses.
pub(super) fn weighs_literals(text: &str) -> bool {
    memchr::memmem::find_iter(text.as_bytes(), b"\nw")
        .any(|at| is_counting_line(&text.as_bytes()[at + 1..]))
}

enum Weights {
    None,
    AllOne,
    /// With the weight from which a clause is hard.
    Written(Option<Number>),
}

struct Header {
    offset: usize,
    variables: usize,
    clauses: usize,
}

struct Reader<'a> {
    text: &'a str,
    cursor: Cursor<'a>,
    reading: Reading,
    weights: Weights,
    /// The cost of the clauses whose weights are negative.
    rewards: Polynomial,
    header: Option<Header>,
    /// The highest number so far.
    variables: usize,
    clauses: usize,
    lits: Vec<Lit>,
    /// They wait, since their auxiliary variables come after all others.
    exclusive_ors: Vec<(Vec<Lit>, u32)>,
}

impl Reader<'_> {
    #[inline]
    fn skip_comments(&mut self) {
        self.cursor.skip_space();
        while matches!(self.cursor.peek(), Some(b'c' | b'C')) {
            self.cursor.skip_line();
            self.cursor.skip_space();
        }
    }

    fn header(&mut self) -> Parse<()> {
        let (offset, cursor) = (self.cursor.offset(), &mut self.cursor);
        if self.header.is_some() || self.clauses > 0 {
            return fail(offset, "expected only one `p` line, and before all clauses");
        }
        cursor.advance(1);
        cursor.skip_space();
        let at_kind = cursor.clone();
        let kind =
            cursor.take_text(0, |input| take_while1(|byte: u8| byte.is_ascii_graphic())(input));
        let has_weights = match (&kind.unwrap_or_default().to_ascii_lowercase()[..], &self.weights)
        {
            ("cnf" | "xcnf" | "pcnf", _) => false,
            ("wcnf" | "wpcnf" | "pwcnf", Weights::None) if weighs_literals(self.text) => false,
            ("wcnf", Weights::None) => return at_kind.expected("`cnf`, as was asked for"),
            ("wcnf", _) => true,
            _ => return at_kind.expected("`cnf` or `wcnf`"),
        };
        cursor.skip_space();
        let mut counts = [0; 2];
        for (count, wanted) in
            counts.iter_mut().zip(["the number of variables", "the number of clauses"])
        {
            if cursor.has_left_line() {
                return fail(cursor.token_end, format!("expected {wanted} on the `p` line"));
            }
            *count = cursor.lone_count(wanted)?;
        }
        within_limit(counts[0].saturating_sub(1), offset)?;
        self.header = Some(Header { offset, variables: counts[0], clauses: counts[1] });
        if kind.is_some_and(|kind| kind.contains('p')) && !cursor.has_left_line() {
            cursor.lone_count("the number of variables to count over")?;
        }
        if has_weights && !cursor.has_left_line() {
            self.weights =
                Weights::Written(Some(cursor.lone_number("the weight of hard clauses")?));
        } else if !has_weights && !matches!(self.weights, Weights::None) {
            self.weights = Weights::AllOne;
        }
        match cursor.has_left_line() || cursor.peek() == Some(b'c') {
            true => Ok(()),
            false => cursor.expected("the `p` line to end"),
        }
    }

    /// SATLIB's files end with `%` and `0`, which is no empty clause.
    fn trailer(&mut self) {
        let after = &self.cursor.rest[1..];
        if !matches!(after.trim_ascii(), b"" | b"0") {
            self.reading
                .warn(self.cursor.offset(), "`%` ends the formula; what follows is not read");
        }
        self.cursor.advance(self.cursor.rest.len());
    }

    fn clause(&mut self) -> Parse<()> {
        let (start, line) = (self.cursor.offset(), self.cursor.line);
        let weight = self.weight()?;
        let is_exclusive = match self.cursor.rest {
            [b'x' | b'X', ..] if weight.is_some() => {
                return fail(start, "an XOR line cannot be soft; expected a clause");
            }
            [b'x' | b'X', ..] => true,
            [b'a' | b'e', b' ', ..] => {
                return fail(start, "quantifiers (QDIMACS) are not supported; expected a clause");
            }
            _ => false,
        };
        if is_exclusive {
            self.cursor.advance(1);
        }
        self.literals()?;
        self.clauses += 1;
        if is_exclusive {
            self.exclusive_ors.push((self.lits.clone(), line));
            return Ok(());
        }
        if let Some(weight) = weight.clone().filter(Number::is_negative) {
            self.reading.warn(
                start,
                "a negative weight counts as written, so it pays to violate its clause",
            );
            self.rewards.push(weight, self.lits.iter().map(|&lit| !lit));
            return Ok(());
        }
        let problem = &mut self.reading.problem;
        self.lits.iter().for_each(|&lit| problem.push_monomial(Number::ONE, &[lit]));
        problem.close_constraint(Heading::of_clause(weight, line));
        Ok(())
    }

    /// `None` for a hard clause.
    fn weight(&mut self) -> Parse<Option<Number>> {
        let top = match &self.weights {
            Weights::None => return Ok(None),
            Weights::AllOne => return Ok(Some(Number::ONE)),
            Weights::Written(top) => top,
        };
        if self.cursor.eat(b'h') || self.cursor.eat(b'H') || self.cursor.peek() == Some(b'x') {
            self.cursor.skip_space();
            return Ok(None);
        }
        let weight = self.cursor.lone_number("a weight, or `h` for a hard clause")?;
        Ok(top.as_ref().is_none_or(|top| weight < *top).then_some(weight))
    }

    fn literals(&mut self) -> Parse<()> {
        self.lits.clear();
        loop {
            self.skip_comments();
            let start = self.cursor.offset();
            if matches!(self.cursor.peek(), None | Some(b'%')) {
                return self.end_without_zero();
            }
            let is_positive = !self.cursor.eat(b'-');
            if is_positive {
                self.cursor.eat(b'+');
            }
            let number = self.cursor.lone_count("a literal such as `3` or `-3`, or `0`")?;
            let Some(index) = number.checked_sub(1) else { return Ok(()) };
            self.lits.push(Var::new(within_limit(index, start)?).lit(is_positive));
            self.variables = self.variables.max(number);
        }
    }

    /// The format lets the last `0` be left off, but `1 2` may also be what is left of `1 23 0`.
    fn end_without_zero(&mut self) -> Parse<()> {
        let is_last = self.header.as_ref().is_none_or(|header| header.clauses <= self.clauses + 1);
        if self.lits.is_empty() || !is_last || !self.cursor.new_line {
            return self.cursor.expected("`0` to end the clause");
        }
        self.reading
            .warn(self.cursor.token_end, "the last clause has no `0`, and is read as whole");
        Ok(())
    }

    fn finish(self) -> Parse<Reading> {
        let Self { mut reading, header, mut variables, clauses, .. } = self;
        if let Some(header) = header {
            if header.variables < variables {
                let message =
                    format!("the header's count of variables is wrong: the file has {variables}");
                reading.warn(header.offset, message);
            }
            reading.compare_count("clauses", header.clauses, clauses, header.offset);
            variables = variables.max(header.variables);
        } else if clauses == 0 {
            reading.warn(0, "the file has neither a header nor a clause");
        }
        let problem: &mut Flat = &mut reading.problem;
        number_variables(problem, variables);
        self.exclusive_ors.iter().for_each(|(lits, line)| problem.push_exclusive_or(lits, *line));
        // MaxSAT asks for a cost even where no clause is soft.
        if !matches!(self.weights, Weights::None) && problem.sense().is_none()
            || self.rewards.len() > 0
        {
            reading.add_objective(Objective::new(Sense::Minimize, self.rewards), 0)?;
        }
        Ok(reading)
    }
}

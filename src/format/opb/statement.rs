//! Statements: the objective, the top cost, declarations and constraints.

use super::{Reader, extent, token};
use crate::format::failure::{Parse, fail};
use crate::problem::{Heading, Number, Objective, Place, Polynomial, Relation, Sense};

fn is_any(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

fn sense_of(word: &str) -> Option<Sense> {
    let minimize = is_any(word, &["min", "minimize", "minimise"]).then_some(Sense::Minimize);
    minimize.or(is_any(word, &["max", "maximize", "maximise"]).then_some(Sense::Maximize))
}

impl<'a> Reader<'a> {
    pub(super) fn statement(&mut self) -> Parse<()> {
        let (start, line) = (self.cursor.offset(), self.cursor.line);
        let is_marked = self.cursor.peek() == Some(b'@');
        let label = self.label()?;
        // VeriPB labels an objective, and each half of an equation.
        let second = if is_marked { self.label()? } else { None };
        if let Some(sense) = second.or(label).and_then(sense_of) {
            self.objective(sense, start)?;
        } else if label.is_some_and(|word| is_any(word, &["preserved", "models"])) && self.at_list()
        {
            self.projection()?;
        } else if label.is_some_and(|word| is_any(word, &["soft"])) {
            self.top_cost(start)?;
        } else if label.is_none() && self.at_declaration() {
            self.declaration()?;
        } else {
            self.constraint(label, line)?;
        }
        self.end_of_statement()
    }

    fn label(&mut self) -> Parse<Option<&'a str>> {
        let marked = usize::from(self.cursor.peek() == Some(b'@'));
        let label = self.cursor.take_text(marked, token::label);
        self.cursor.skip_blanks()?;
        Ok(label)
    }

    fn objective(&mut self, sense: Sense, start: usize) -> Parse<()> {
        let end = extent::objective_end(self.cursor.clone())?;
        let mut sum = Polynomial::new();
        self.in_objective = true;
        let mut next = self.monomial(end)?;
        while let Some(coefficient) = next {
            sum.push(coefficient, self.factors.iter().copied());
            next = self.later_monomial(end)?;
        }
        self.in_objective = false;
        let added = self.problem.add_objective_unchecked(Objective::new(sense, sum));
        added.or_else(|error| fail(start, error.to_string()))
    }

    fn top_cost(&mut self, start: usize) -> Parse<()> {
        if self.soft_line.replace(start).is_some() {
            return fail(start, "a second `soft:` line; expected only one");
        }
        // A number on a later line is the top cost only if no constraint continues it.
        let mut ahead = self.cursor.clone();
        ahead.eat(b'+');
        if let Some(top) = ahead.number()? {
            ahead.skip_blanks()?;
            if !self.cursor.new_line || matches!(ahead.peek(), None | Some(b';' | b'[')) {
                self.problem.set_top_cost(top);
                self.cursor = ahead;
            } else if ahead.new_line {
                return fail(self.cursor.offset(), "expected `;` after the top cost");
            }
        } else if !self.cursor.new_line && !matches!(self.cursor.peek(), None | Some(b';')) {
            return self.cursor.expected("a top cost of zero or more, or `;`");
        }
        Ok(())
    }

    /// `int a, b;` and `bin a b;`, from lp_solve's format.
    fn at_declaration(&self) -> bool {
        if !self.cursor.at_name() {
            return false;
        }
        let mut ahead = self.cursor.clone();
        let word = ahead.take_text(0, token::name).unwrap_or_default();
        if !is_any(word, &["int", "bin", "binary"]) {
            return false;
        }
        let listed = ahead.rest.trim_ascii_start().first().is_some_and(|&b| token::starts_name(b));
        let statement = ahead.rest.iter().take_while(|&&byte| byte != b';' && byte != b'\n');
        listed && !statement.into_iter().any(|byte| b"<>=+".contains(byte))
    }

    fn declaration(&mut self) -> Parse<()> {
        let start = self.cursor.offset();
        let integer = self.cursor.take_text(0, token::name).is_some_and(|w| is_any(w, &["int"]));
        if integer {
            self.integer_declaration.get_or_insert(start);
        }
        self.cursor.skip_blanks()?;
        loop {
            self.variable()?;
            self.cursor.skip_blanks()?;
            if self.cursor.eat(b',') {
                self.cursor.skip_blanks()?;
            } else if self.cursor.new_line || !self.cursor.at_name() {
                return Ok(());
            }
        }
    }

    /// Whether only literals follow in the statement. Otherwise its first word was a label.
    fn at_list(&self) -> bool {
        let mut ahead = self.cursor.clone();
        while ahead.at_literal() {
            ahead.eat(b'~');
            if ahead.take(token::name).is_none() || ahead.skip_blanks().is_err() {
                return false;
            }
        }
        matches!(ahead.peek(), None | Some(b';'))
    }

    /// The variables that tell solutions apart.
    fn projection(&mut self) -> Parse<()> {
        self.projection.get_or_insert_default();
        while self.cursor.at_literal() {
            self.cursor.eat(b'~');
            let start = self.cursor.offset();
            self.variable()?;
            self.projection.get_or_insert_default().push(self.cursor.since(start));
            self.cursor.skip_blanks()?;
        }
        Ok(())
    }

    fn constraint(&mut self, mut label: Option<&'a str>, line: u32) -> Parse<()> {
        let weight = self.weight()?;
        if label.is_none() && weight.is_some() {
            label = self.label()?;
        }
        self.refuse_prose()?;
        let mut start = self.cursor.offset();
        let mut next = self.monomial(usize::MAX)?;
        let empty = next.is_none();
        if self.at_arrow()
            && !self.factors.is_empty()
            && next == Some(Number::ONE)
            && weight.is_none()
        {
            return self.implication(Place { label, line });
        }
        while let Some(coefficient) = next {
            if self.factors.is_empty() && !coefficient.is_zero() {
                self.constant_on_the_left.get_or_insert(start);
            }
            self.problem.push_monomial(coefficient, &self.factors);
            start = self.cursor.offset();
            next = self.later_monomial(usize::MAX)?;
        }
        let (relation, right_side) =
            self.comparison(match (empty, label.is_some() || weight.is_some()) {
                (true, false) => "a constraint, an objective or a comment",
                _ => "another term or a relation (>=, <=, =, >, <, !=)",
            })?;
        self.problem.close_constraint(Heading { relation, right_side, label, weight, line });
        Ok(())
    }

    /// A relation and a right-hand side.
    #[inline]
    pub(super) fn comparison(&mut self, wanted: &str) -> Parse<(Relation, Number)> {
        let start = self.cursor.offset();
        let Some(relation) = self.cursor.take(token::relation) else {
            return self.cursor.expected(wanted);
        };
        if matches!(self.cursor.peek(), Some(b'<' | b'>' | b'=')) {
            return fail(start, "unknown relation; expected >=, <=, =, >, < or !=");
        }
        self.cursor.skip_blanks()?;
        Ok((relation, self.right_side()?))
    }

    fn weight(&mut self) -> Parse<Option<Number>> {
        if !self.cursor.eat(b'[') {
            return Ok(None);
        }
        self.cursor.skip_blanks()?;
        self.cursor.eat(b'+');
        let Some(weight) = self.cursor.number()? else {
            return self.cursor.expected("a weight of zero or more");
        };
        self.cursor.skip_blanks()?;
        if !self.cursor.eat(b']') {
            return self.cursor.expected("`]` after the weight");
        }
        self.cursor.skip_blanks()?;
        Ok(Some(weight))
    }

    fn right_side(&mut self) -> Parse<Number> {
        let negative = self.signs()? == Some(true);
        let number = self.cursor.number()?;
        self.cursor.skip_blanks()?;
        match number {
            Some(_) if self.cursor.at_literal() && !self.cursor.new_line => {
                self.cursor.expected("`;` after the right-hand side (variables go on the left)")
            }
            Some(number) => Ok(if negative { -number } else { number }),
            None if self.cursor.at_literal() => {
                self.cursor.expected("a number on the right-hand side (variables go on the left)")
            }
            None => self.cursor.expected("a number on the right-hand side"),
        }
    }

    /// A title, or `min` without its colon, would pass for a product that wraps into the next line.
    fn refuse_prose(&self) -> Parse<()> {
        let start = self.cursor.offset();
        let mut ahead = self.cursor.clone();
        if token::starts_number(ahead.rest) {
            ahead.take(token::number);
            ahead.skip_blanks()?;
        }
        let Some(word) = ahead.at_name().then(|| ahead.take_text(0, token::name)).flatten() else {
            return Ok(());
        };
        let numbered = word.contains(|c: char| c.is_ascii_digit()) && !word.contains('.');
        if numbered || word.starts_with('"') || self.problem.find_variable(word).is_some() {
            return Ok(());
        }
        let mut line = ahead.rest.iter().take_while(|&&byte| byte != b';' && byte != b'\n');
        if line.any(|byte| b"<>=".contains(byte)) {
            return Ok(());
        }
        if sense_of(word).is_some() || is_any(word, &["soft"]) {
            return fail(ahead.token_end, format!("expected `:` after `{word}`"));
        }
        let has_coefficient = !self.cursor.at_name();
        ahead.skip_blanks()?;
        let more_words = !ahead.new_line && ahead.at_name();
        let operator_follows = ahead.peek().is_some_and(|byte| b"+-*".contains(&byte));
        let formula = token::starts_relation(ahead.rest) || operator_follows && !ahead.new_line;
        if word.len() > 1 && (more_words || !has_coefficient && !formula) || word == "c" && !formula
        {
            return fail(
                start,
                "this line looks like text; expected a constraint with its relation, or `*` \
                 before a comment",
            );
        }
        Ok(())
    }

    /// A semicolon, or a line end. The end of the file will do only where nothing suggests that
    /// the file was cut: `>= 1` may be all that is left of `>= 10`.
    fn end_of_statement(&mut self) -> Parse<()> {
        let terminated = self.cursor.eat(b';');
        let at_end = self.cursor.rest.is_empty();
        let constraints = self.problem.constraints().len();
        let cut_short = match self.header.constraints() {
            _ if !at_end || terminated => false,
            Some(promised) if promised > constraints => true,
            Some(_) if self.statements == 0 => !self.cursor.new_line,
            _ => self.last_was_terminated && !self.cursor.new_line,
        };
        if cut_short || !(terminated || at_end || self.cursor.new_line) {
            return self.cursor.expected("`;`");
        }
        self.last_was_terminated = terminated;
        self.statements += 1;
        Ok(())
    }
}

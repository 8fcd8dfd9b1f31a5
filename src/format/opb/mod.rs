//! The reader of OPB and WBO, strict and as people write them. The grammar is `grammar/opb.ebnf`.

mod extent;
mod header;
mod implication;
mod lexing;
mod statement;
mod sum;
mod token;
mod variables;

use header::Header;
use variables::Variables;

use super::cursor::Cursor;
use super::decimals::Decimals;
use super::failure::{Failure, Parse, fail, within_limit};
use super::text::Source;
use super::{Diagnostic, Format, Parsed, ReadError, counting};
use crate::problem::{Flat, Lit, Objective, Polynomial, Problem, Sense};

pub(super) fn parse(source: &Source, declared: bool) -> Result<Parsed, ReadError> {
    let located = |failure: Box<Failure>| source.about(failure.offset, failure.message);
    let mut reader = read(source.text(), source.decimals).map_err(located)?;
    if declared {
        reader.declare_all().map_err(located)?;
    }
    let mut warnings = reader.warnings(source);
    if let Some(offset) = reader.power(source.text()).map_err(located)? {
        warnings.push(source.about(offset, "this `^` is read as part of the name, not as a power"));
    }
    let mut problem = reader.problem;
    reader.variables.finish(&mut problem);
    refuse_stray_word(source, &problem, reader.projection.as_deref().unwrap_or_default())?;
    let counted = reader.header.variables().unwrap_or(0);
    let unused_declared = counted.saturating_sub(problem.variables().len());
    let problem = Problem::of_parts(problem, Default::default());
    let mut parsed = Parsed { warnings, unused_declared, ..Parsed::new(problem, Format::Opb) };
    counting::read_comments(source, b'*', reader.projection, &mut parsed);
    Ok(parsed)
}

/// `models: count ;` asks for something, and names no variable to count over.
fn refuse_stray_word(source: &Source, problem: &Flat, shown: &[&str]) -> Result<(), ReadError> {
    let is_used = |var| {
        let mut sums = problem.objectives().iter().flat_map(|one| one.expression().parts());
        sums.any(|sum| sum.monomials().flat_map(|term| term.factors).any(|lit| lit.var() == var))
            || problem.constraints().any(|row| row.variables().contains(&var))
    };
    let [word] = shown else { return Ok(()) };
    let is_word = word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    if !is_word || problem.find_variable(word).is_none_or(is_used) {
        return Ok(());
    }
    let message = format!(
        "`{word}` is in no constraint and no objective; expected the variables over which points are counted"
    );
    Err(source.about(word.as_ptr().addr() - source.text().as_ptr().addr(), message).into())
}

pub(super) fn has_header(text: &str) -> bool {
    let mut reader = Reader::new(text, Decimals::Exact);
    let _ = reader.skip_to_statement();
    Header::find(&text.as_bytes()[..reader.cursor.offset()]).is_present()
}

/// A hyphen after a name is a minus, unless only as part of the name does it leave the file in the
/// competition's strict form: with a header, and a signed coefficient on every term.
fn read(text: &str, decimals: Decimals) -> Parse<Reader<'_>> {
    let mut typed = Reader::new(text, decimals);
    let result = typed.file(text);
    let is_settled = result.is_ok() && typed.is_strict;
    if let Some(hyphen) = typed.hyphen.filter(|_| typed.header.is_present() && !is_settled) {
        let mut strict = Reader { takes_hyphens: true, ..Reader::new(text, decimals) };
        if strict.file(text).is_ok() && strict.is_strict {
            let fits = |reader: &Reader<'_>| {
                reader.header.variables() == Some(reader.problem.variables().len())
            };
            if result.is_ok() && fits(&typed) && !fits(&strict) {
                return fail(
                    hyphen,
                    "this hyphen may be part of a name, or a minus as the header's count suggests; \
                     expected a blank before a minus, or the right count",
                );
            }
            return Ok(Reader { hyphen: Some(hyphen), ..strict });
        }
    }
    result.map(|()| typed)
}

/// Fields of type `Option<usize>` hold the byte at which something first stood.
struct Reader<'a> {
    cursor: Cursor<'a>,
    problem: Flat,
    variables: Variables,
    header: Header,
    /// The literals of the monomial just read.
    factors: Vec<Lit>,
    in_objective: bool,
    statements: usize,
    last_was_terminated: bool,
    soft_line: Option<usize>,
    integer_declaration: Option<usize>,
    constant_on_the_left: Option<usize>,
    /// A hyphen right after a name, and whether such a one is read as part of the name.
    hyphen: Option<usize>,
    takes_hyphens: bool,
    /// Whether every term has had a sign, a coefficient and a variable.
    is_strict: bool,
    /// Whether some term has had none, as in a typed file.
    lacks_coefficient: bool,
    /// The names after `preserved:` or `models:`.
    projection: Option<Vec<&'a str>>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, decimals: Decimals) -> Self {
        Self {
            cursor: Cursor::new(text).reading(decimals),
            problem: Flat::new(),
            variables: Variables::new(text.len()),
            header: Header::default(),
            factors: Vec::new(),
            in_objective: false,
            statements: 0,
            last_was_terminated: false,
            soft_line: None,
            integer_declaration: None,
            constant_on_the_left: None,
            hyphen: None,
            takes_hyphens: false,
            is_strict: true,
            lacks_coefficient: false,
            projection: None,
        }
    }

    fn file(&mut self, text: &str) -> Parse<()> {
        self.skip_to_statement()?;
        self.header = Header::find(&text.as_bytes()[..self.cursor.offset()]);
        while !self.cursor.rest.is_empty() {
            self.statement()?;
            self.skip_to_statement()?;
        }
        if self.statements == 0 && self.header.constraints() != Some(0) {
            let end = text.trim_end().len();
            return fail(end, "expected an objective or a constraint, but the file has none");
        }
        match (self.soft_line, self.problem.objective(), self.problem.top_cost()) {
            (Some(start), Some(_), Some(_)) => fail(
                start,
                "a top cost beside an objective may limit the penalty or the whole value; \
                 expected only one of the two",
            ),
            // `soft: ;` asks for an optimum even if no constraint is soft.
            (Some(_), None, _) if self.problem.sense().is_none() => {
                let nothing = Objective::new(Sense::Minimize, Polynomial::new());
                self.problem
                    .add_objective_unchecked(nothing)
                    .or_else(|error| fail(0, error.to_string()))
            }
            _ => Ok(()),
        }
    }

    /// Adds those of the header's `x1` to `xN` that do not occur.
    fn declare_all(&mut self) -> Parse<()> {
        let Some((count, offset)) = self.header.declaration() else {
            return fail(0, "nothing is declared; expected a header with `#variable=`");
        };
        let is_foreign = |name: &&str| variables::competition_number(name).is_none();
        let mut names = self.problem.variables().map(|var| self.problem.name(var));
        if let Some(name) =
            names.find(is_foreign).filter(|_| count > self.problem.variables().len())
        {
            let message = format!("this declares `x1` to `x{count}`, but the file has `{name}`");
            return fail(offset, message);
        }
        if self.problem.variables().all(|var| !is_foreign(&self.problem.name(var))) {
            within_limit(count.saturating_sub(1), offset)?;
            for number in 1..=count {
                self.variables.provisional(&mut self.problem, &format!("x{number}"), offset)?;
            }
        }
        Ok(())
    }

    /// The `^` of a name such as `x^2`. A `^` is refused where a power is its likelier meaning.
    fn power(&self, text: &str) -> Parse<Option<usize>> {
        let mut found = None;
        for name in self.problem.variables().map(|var| self.problem.name(var)) {
            let Some((base, power)) = name.split_once('^').filter(|_| !name.starts_with('"'))
            else {
                continue;
            };
            let is_number = power.bytes().take(1).all(|byte| byte.is_ascii_digit());
            let offset = || text.find(name).map_or(0, |start| start + base.len());
            if self.lacks_coefficient || is_number && self.problem.find_variable(base).is_some() {
                return fail(
                    offset(),
                    "`^` may be a power or part of a name; a power of a 0–1 variable is that variable",
                );
            }
            found = found.or_else(|| is_number.then(offset));
        }
        Ok(found)
    }

    /// Between statements a comment may start anywhere, and a stray semicolon is harmless.
    fn skip_to_statement(&mut self) -> Parse<()> {
        loop {
            self.cursor.skip_blanks()?;
            match self.cursor.rest {
                [b'*' | b'#' | b'%', ..] | [b'/', b'/', ..] => self.cursor.skip_line(),
                [b';', ..] => self.cursor.advance(1),
                _ => return Ok(()),
            }
        }
    }

    fn warnings(&self, source: &Source) -> Vec<Diagnostic> {
        let guessed_name = self.variables.first_non_ascii.filter(|_| source.guessed_encoding());
        let oddities = [
            (
                self.integer_declaration,
                "variables declared `int` are read as 0 or 1; with `--from lp-solve` they are integers from 0 up",
            ),
            (self.constant_on_the_left, "this number has no variable, and is read as a constant"),
            (self.hyphen.filter(|_| self.takes_hyphens), "this hyphen is read as part of the name"),
            (guessed_name, "the file is not UTF-8; this name is read as Windows-1252"),
        ];
        let mut warnings = self.header.warnings(&self.problem, self.is_strict, source);
        for (offset, message) in oddities {
            warnings.extend(offset.map(|offset| source.about(offset, message)));
        }
        warnings
    }
}

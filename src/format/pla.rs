//! The reader of truth tables in espresso's PLA form. The grammar is `grammar/pla.ebnf`.

use nom::bytes::complete::take_while1;

use super::cursor::Cursor;
use super::failure::{Parse, fail, first_few};
use super::reading::Reading;
use crate::problem::{Heading, Lit, Number, Var};

const MAX_COLUMNS: usize = 10_000;
/// The literals that may be looked at to find the points which a table leaves out.
const MAX_WORK: usize = 50_000_000;

/// Its literals are in order.
type Cube = Vec<Lit>;

/// Whether a text starts with one of the keywords that a table starts with.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let keyword = lines.next().and_then(|line| line.split_ascii_whitespace().next());
    keyword.is_some_and(|word| {
        [".i", ".o", ".mv", ".type", ".p", ".model"].contains(&&word.to_ascii_lowercase()[..])
    })
}

/// `column` is the name or the number of the output that is meant.
pub(super) fn parse(text: &str, column: Option<&str>) -> Parse<Reading> {
    let mut table = Table { kind: "fd".into(), ..Table::default() };
    let mut cursor = Cursor::new(text);
    loop {
        cursor.skip_space();
        match cursor.peek() {
            None => break,
            Some(b'#') => cursor.skip_line(),
            Some(b'.') if table.keyword(&mut cursor)? => break,
            Some(b'.') => {}
            Some(_) => table.row(&mut cursor)?,
        }
    }
    table.into_reading(column)
}

#[derive(Default)]
struct Table<'a> {
    /// Of the inputs and of the outputs.
    widths: [Option<usize>; 2],
    names: [Option<(usize, Vec<&'a str>)>; 2],
    /// Which sets the rows give: `f` for the ones, `d` for the don't-cares, and `r` for the zeros.
    kind: String,
    /// The `.p` line's place and count.
    promised: Option<(usize, usize)>,
    rows: Vec<Row>,
    reading: Reading,
}

struct Row {
    offset: usize,
    line: u32,
    cube: Cube,
    outputs: Vec<u8>,
}

/// The rest of the line, up to a comment.
fn words<'a>(cursor: &mut Cursor<'a>) -> Vec<&'a str> {
    let mut words = Vec::new();
    while !cursor.has_left_line() && cursor.peek() != Some(b'#') {
        words.extend(cursor.take_text(0, |input| {
            take_while1(|byte: u8| !matches!(byte, b' ' | b'\t'..=b'\r'))(input)
        }));
        cursor.skip_space();
    }
    words
}

impl<'a> Table<'a> {
    /// Tells whether it ends the table.
    fn keyword(&mut self, cursor: &mut Cursor<'a>) -> Parse<bool> {
        let offset = cursor.offset();
        cursor.new_line = false;
        let mut rest = words(cursor);
        let keyword = rest.remove(0).to_ascii_lowercase();
        let count = || match rest[..] {
            [word] if word.parse::<usize>().is_ok() => Ok(word.parse().unwrap_or_default()),
            _ => fail(offset, format!("expected one whole number after `{keyword}`")),
        };
        let side = usize::from(keyword.starts_with(".o"));
        match &keyword[..] {
            ".i" | ".o" | ".type" if !self.rows.is_empty() => {
                return fail(offset, format!("expected `{keyword}` before all rows"));
            }
            ".i" | ".o" if count()? > MAX_COLUMNS => {
                return fail(offset, format!("this is past the limit of {MAX_COLUMNS} columns"));
            }
            ".i" | ".o" => self.widths[side] = Some(count()?),
            ".ilb" | ".ob" => self.names[side].get_or_insert((offset, Vec::new())).1.extend(rest),
            ".p" => self.promised = Some((offset, count()?)),
            ".type" => {
                self.kind = rest.concat().to_ascii_lowercase();
                if !["f", "r", "fd", "fr", "dr", "fdr"].contains(&&self.kind[..]) {
                    return fail(
                        offset,
                        "expected one of the types `f`, `r`, `fd`, `fr`, `dr` and `fdr`",
                    );
                }
            }
            ".e" | ".end" => {
                let is_comment = |line: &[u8]| matches!(line.trim_ascii(), [] | [b'#', ..]);
                if !cursor.rest.split(|&byte| byte == b'\n').all(is_comment) {
                    self.reading.warn(offset, "this ends the table; what follows is not read");
                }
                return Ok(true);
            }
            ".model" => {}
            ".phase" | ".pair" => {
                self.reading.warn(offset, format!("`{keyword}` tells espresso how to minimise; the function is read as the rows give it"));
            }
            _ => {
                let message = format!(
                    "`{keyword}` is not read; expected `.i`, `.o`, `.ilb`, `.ob`, `.type`, `.p` or `.e`"
                );
                return fail(offset, message);
            }
        }
        Ok(false)
    }

    /// As espresso has it, blanks and line ends may stand anywhere in a row.
    fn row(&mut self, cursor: &mut Cursor<'_>) -> Parse<()> {
        let (offset, line) = (cursor.offset(), cursor.line);
        let [Some(inputs), Some(outputs)] = self.widths else {
            return fail(
                offset,
                "expected `.i` and `.o`, with the numbers of inputs and outputs, before the rows",
            );
        };
        let mut row = Row { offset, line, cube: Vec::new(), outputs: Vec::new() };
        for column in 0..inputs + outputs {
            cursor.skip_space();
            while cursor.eat(b'|') {
                cursor.skip_space();
            }
            match (cursor.peek(), column < inputs) {
                (Some(value @ (b'0' | b'1')), true) => {
                    row.cube.push(Var::new(column).lit(value == b'1'))
                }
                (Some(b'-' | b'2'), true) => {}
                (Some(value @ (b'0'..=b'4' | b'-' | b'~')), false) => row.outputs.push(value),
                (_, true) => return cursor.expected("`0`, `1` or `-` for an input"),
                (_, false) => return cursor.expected("`0`, `1`, `-` or `~` for an output"),
            }
            cursor.advance(1);
        }
        cursor.skip_space();
        if !cursor.has_left_line() && cursor.peek() != Some(b'#') || inputs + outputs == 0 {
            let message = format!(
                "this row has more or fewer than the {inputs} inputs and {outputs} outputs of `.i` and `.o`"
            );
            return fail(offset, message);
        }
        self.rows.push(row);
        Ok(())
    }

    fn names(&self, side: usize) -> Parse<Option<&[&'a str]>> {
        let Some((offset, names)) = &self.names[side] else { return Ok(None) };
        match self.widths[side].filter(|&width| width != names.len()) {
            Some(width) => fail(*offset, format!("expected {width} names, found {}", names.len())),
            None => Ok(Some(names)),
        }
    }

    fn output(&self, wanted: Option<&str>, count: usize) -> Parse<usize> {
        let names = self.names(1)?.unwrap_or_default();
        let named = wanted.and_then(|wanted| names.iter().position(|&name| name == wanted));
        let numbered = wanted.map_or((count == 1).then_some(0), |wanted| {
            wanted.parse::<usize>().ok()?.checked_sub(1)
        });
        named.or(numbered).filter(|&column| column < count).map_or_else(
            || {
                let by_name = if names.is_empty() { String::new() } else { format!(", or one of {}", first_few(names.iter().copied())) };
                let message = format!("the table has {count} outputs; expected `--output-column` with a number from 1 to {count}{by_name}");
                fail(self.names[1].as_ref().map_or(0, |names| names.0), message)
            },
            Ok,
        )
    }

    fn into_reading(mut self, column: Option<&str>) -> Parse<Reading> {
        let [Some(inputs), Some(outputs @ 1..)] = self.widths else {
            return fail(0, "expected `.i` and `.o`, with the numbers of inputs and outputs");
        };
        let (column, mut reading) =
            (self.output(column, outputs)?, std::mem::take(&mut self.reading));
        for input in 0..inputs {
            let name =
                self.names(0)?.map_or(format!("x{}", input + 1), |names| names[input].to_owned());
            if reading.problem.variable(&name).index() != input {
                return fail(
                    self.names[0].as_ref().map_or(0, |names| names.0),
                    format!("two inputs are called `{name}`"),
                );
            }
        }
        if let Some((offset, count)) = self.promised {
            reading.compare_count("rows", count, self.rows.len(), offset);
        }
        let given = |letter: char, marks: &'static [u8]| {
            let rows = self.rows.iter().filter(move |row| marks.contains(&row.outputs[column]));
            rows.filter(|_| self.kind.contains(letter)).collect::<Vec<_>>()
        };
        let (ones, zeros, either) = (given('f', b"14"), given('r', b"0"), given('d', b"-2"));
        let mut work = MAX_WORK;
        refuse_overlap(&ones, &zeros, &mut work)?;
        let cubes = |rows: &[&Row]| rows.iter().map(|row| row.cube.clone()).collect::<Vec<_>>();
        reading.dont_cares = cubes(&either);
        if self.kind.contains('f') && self.kind.contains('r') {
            complement(
                cubes(&[&ones[..], &zeros, &either].concat()),
                &mut reading.dont_cares,
                &mut work,
            )?;
        }
        reading.notation.is_truth_table = true;
        let problem = &mut reading.problem;
        if self.kind.contains('f') {
            ones.iter().for_each(|row| problem.push_monomial(Number::ONE, &row.cube));
            problem
                .close_constraint(Heading::of_clause(None, ones.first().map_or(0, |row| row.line)));
        }
        // A point that is both a one and a don't-care is a don't-care.
        let mut overlaps = |row: &&Row| {
            work = work.saturating_sub(ones.len() * (1 + row.cube.len()));
            work == 0 || ones.iter().any(|one| meet(&one.cube, &row.cube))
        };
        let shut_out: Vec<&Row> = match self.kind.contains('f') {
            true => either.iter().copied().filter(&mut overlaps).collect(),
            false => [zeros, either].concat(),
        };
        for row in shut_out {
            row.cube.iter().for_each(|&lit| problem.push_monomial(Number::ONE, &[!lit]));
            problem.close_constraint(Heading::of_clause(None, row.line));
        }
        Ok(reading)
    }
}

/// Whether they have a point in common.
fn meet(one: &Cube, other: &Cube) -> bool {
    one.iter().all(|&lit| other.binary_search(&!lit).is_err())
}

fn spend(work: &mut usize, amount: usize) -> Parse<()> {
    *work = work.checked_sub(amount).map_or_else(
        || fail(0, format!("comparing the ones of this table with its zeros is past the limit of {MAX_WORK} steps; expected the type `fd`")),
        Ok,
    )?;
    Ok(())
}

fn refuse_overlap(ones: &[&Row], zeros: &[&Row], work: &mut usize) -> Parse<()> {
    zeros.iter().try_for_each(|zero| {
        spend(work, ones.len())?;
        ones.iter().find(|one| meet(&one.cube, &zero.cube)).map_or(Ok(()), |one| {
            fail(zero.offset, format!("this row makes a point 0 that line {} makes 1", one.line))
        })
    })
}

/// Adds disjoint cubes with the points that none of `cubes` has, by Shannon's expansion.
fn complement(cubes: Vec<Cube>, found: &mut Vec<Cube>, work: &mut usize) -> Parse<()> {
    let mut open = vec![(cubes, Cube::new())];
    while let Some((cubes, path)) = open.pop() {
        spend(work, path.len() + cubes.iter().map(|cube| 1 + cube.len()).sum::<usize>())?;
        match cubes.iter().min_by_key(|cube| cube.len()).map(|shortest| shortest.first()) {
            None => found.push(path),
            Some(None) => {}
            Some(Some(&first)) => open.extend([first, !first].map(|lit| {
                let kept = cubes.iter().filter(|cube| cube.binary_search(&!lit).is_err());
                let rest =
                    kept.map(|cube| cube.iter().copied().filter(|&own| own != lit).collect());
                (rest.collect(), [&path[..], &[lit]].concat())
            })),
        }
    }
    Ok(())
}

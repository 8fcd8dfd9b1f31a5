//! The headings of sections, and the lines of those that every file has.

use super::line::Line;
use super::{Draft, Reader, no_such_row};
use crate::format::failure::{Parse, fail};
use crate::format::mip::{BATCH, Rank, Row, Term};
use crate::problem::{Number, Sense};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Section {
    #[default]
    Start,
    Sense,
    ObjectiveName,
    ReferenceRow,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// Of this row, or of the objective.
    Products(Option<usize>, Form),
    Indicators,
    Sets,
    End,
}

/// How a symmetric matrix `Q` is listed, and what it adds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// One triangle, for `x Q x / 2`.
    Triangle,
    /// All of it, for `x Q x / 2`.
    Halved,
    /// All of it, for `x Q x`.
    Whole,
}

impl<'a> Reader<'a> {
    /// Tells whether the line is a heading. A line of data may start with the same word, but has more.
    #[inline]
    pub(super) fn heading(&mut self, line: &Line<'a>) -> Parse<bool> {
        let (word, is_alone) = (line.fields()[0], line.fields().len() == 1);
        let is_early = matches!(
            self.section,
            Section::Start | Section::Sense | Section::ObjectiveName | Section::ReferenceRow
        );
        let is_flush = line.text.starts_with(word) && (self.is_fixed || line.fields().len() == 2);
        if !(is_alone
            || is_early
            || is_flush
            || line.fields().len() == 2 && word.len() == "QCMATRIX".len())
        {
            return Ok(false);
        }
        if self.is_lone_name(line) {
            return Ok(false);
        }
        // `RHS first` names its set, but `RHS 7` may be a line of data without a set.
        let is_entry = || {
            self.row_names.find(word).or(self.program.names.find(word)).is_some()
                && line.fields().last().is_some_and(|last| line.number(last).is_ok())
        };
        let is_plain = is_alone || is_flush && !is_entry();
        self.look_up_rows()?;
        let rest = line.text[line.offset(word) - line.offset(line.text) + word.len()..].trim();
        self.section = match (&word.to_ascii_uppercase()[..], is_alone) {
            ("NAME", _) if is_early => Section::Start,
            ("OBJSENSE" | "OBJSENS", true) => Section::Sense,
            ("OBJSENSE" | "OBJSENS", false) => {
                self.sense(line, &line.fields()[1..]).map(|()| Section::Start)?
            }
            ("OBJNAME", true) => Section::ObjectiveName,
            ("OBJNAME", false) => {
                self.objective_name = Some((rest, line.offset(rest)));
                Section::Start
            }
            ("REFROW", true) => Section::ReferenceRow,
            ("REFROW", false) if is_early => {
                self.reference_row = Some((rest, line.offset(rest)));
                Section::Start
            }
            // Gurobi gives lazy constraints a level.
            ("LAZYCONS", _) => Section::Rows,
            ("ROWS" | "USERCUTS", _) if is_plain => Section::Rows,
            ("COLUMNS", _) if is_plain => Section::Columns,
            ("RHS", _) if is_plain => Section::RightSides,
            ("RANGES", _) if is_plain => Section::Ranges,
            ("BOUNDS", _) if is_plain => Section::Bounds,
            ("QUADOBJ" | "QSECTION", true) => Section::Products(None, Form::Triangle),
            ("QMATRIX", true) => Section::Products(None, Form::Halved),
            ("QSECTION", false) => {
                Section::Products(Some(self.known_row(line, rest)?), Form::Triangle)
            }
            ("QCMATRIX", false) => {
                Section::Products(Some(self.known_row(line, rest)?), Form::Whole)
            }
            ("INDICATORS", true) => Section::Indicators,
            ("SOS" | "SETS", true) => Section::Sets,
            ("ENDATA", _) if is_plain => Section::End,
            (name @ ("GENCONS" | "PWLOBJ" | "PWLNAM" | "CSECTION" | "SCENARIOS"), _) => {
                return fail(line.offset(word), format!("the section `{name}` is not supported"));
            }
            _ => return Ok(false),
        };
        Ok(true)
    }

    /// Whether an indented word alone is the name that its section waits for, however it is spelt.
    pub(super) fn is_lone_name(&self, line: &Line<'_>) -> bool {
        let &[word] = line.fields() else { return false };
        !line.text.starts_with(word)
            && match self.section {
                Section::ObjectiveName => self.objective_name.is_none(),
                Section::ReferenceRow => self.reference_row.is_none(),
                Section::Sets => self.program.names.find(word).is_some(),
                _ => false,
            }
    }

    pub(super) fn sense(&mut self, line: &Line<'_>, fields: &[&str]) -> Parse<()> {
        let sense = match &fields.join(" ").to_ascii_uppercase()[..] {
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            _ => return line.expected("`MIN` or `MAX` for `OBJSENSE`"),
        };
        match self.sense.replace(sense) {
            Some(earlier) if earlier != sense => line.expected("only one of `MIN` and `MAX`"),
            _ => Ok(()),
        }
    }

    pub(super) fn row(&mut self, line: &Line<'a>) -> Parse<()> {
        let kind = line.fields()[0].as_bytes();
        let kind = if let [kind] = kind { kind.to_ascii_uppercase() } else { b' ' };
        let name = match (kind, &line.fields()[1..]) {
            (b'N' | b'E' | b'L' | b'G', &[name]) => name,
            (b'N' | b'E' | b'L' | b'G', &[name, comment, ..]) if comment.starts_with('$') => name,
            (b'N', &[name, priority, weight, absolute, relative]) => {
                let tolerances = [line.number(absolute)?, line.number(relative)?];
                let rank = Rank {
                    priority: line.number(priority)?,
                    weight: line.number(weight)?,
                    tolerances,
                };
                self.ranks.push((self.drafts.len(), rank));
                name
            }
            _ => {
                return line.expected(
                    "`N`, `E`, `L` or `G` and the name of a row, or the heading of a section",
                );
            }
        };
        if self.row_names.find(name).is_some() {
            return fail(line.offset(name), format!("a second row is called `{name}`"));
        }
        self.row_names.insert(name);
        let offset = line.offset(name) as u32;
        self.drafts.push(Draft {
            kind,
            offset,
            right_side: Some(Number::ZERO),
            is_stated: [false; 2],
        });
        self.last_columns.push(0);
        self.program.rows.push(Row { label: Some(name), line: line.number, ..Row::default() });
        Ok(())
    }

    /// Without a comment, which starts with `$` in the place of a row.
    fn without_comment<'l>(&self, fields: &'l [&'a str]) -> &'l [&'a str] {
        let is_comment =
            |field: &&str| field.starts_with('$') && self.row_names.find(field).is_none();
        &fields[..fields.iter().skip(1).position(is_comment).map_or(fields.len(), |at| at + 1)]
    }

    pub(super) fn column(&mut self, line: &Line<'a>) -> Parse<()> {
        let (name, pairs) = match self.without_comment(line.fields()) {
            [names @ .., marker, kind] if marker.eq_ignore_ascii_case("'MARKER'") => {
                return self.marker(line, names, kind);
            }
            &[name, ref pairs @ ..] if matches!(pairs.len(), 2 | 4) => (name, pairs),
            _ => {
                return line.expected(
                    "a column, and once or twice a row and a number; or the heading of a section",
                );
            }
        };
        let column = match self.last_column.filter(|last| last.0 == name) {
            Some((_, column)) => column,
            None => {
                let known = self.program.columns.len();
                let column = self.program.column(name, line.offset(name))?;
                if column < known {
                    let message = "the entries of this column stand apart, and are read as one \
                                   column's; some readers make two columns of them";
                    self.program.reading.warn(line.offset(name), message);
                } else {
                    self.join_marked_set(column);
                }
                self.marked.extend(self.is_marked.then_some(column as u32));
                self.last_column.insert((name, column)).1
            }
        };
        for pair in pairs.chunks(2) {
            self.waiting.push((
                pair[0],
                line.offset(pair[0]),
                Term::new(line.number(pair[1])?, column, None),
            ));
            if self.waiting.len() == BATCH {
                self.look_up_rows()?;
            }
        }
        Ok(())
    }

    fn marker(&mut self, line: &Line<'a>, names: &[&'a str], kind: &str) -> Parse<()> {
        match &kind.to_ascii_uppercase()[..] {
            "'INTORG'" => self.is_marked = true,
            "'INTEND'" => self.is_marked = false,
            "'SOSORG'" => self.open_marked_set(line, names)?,
            "'SOSEND'" => self.is_in_marked_set = false,
            _ => {
                return fail(
                    line.offset(kind),
                    "expected `'INTORG'`, `'INTEND'`, `'SOSORG'` or `'SOSEND'`; other markers are not supported",
                );
            }
        }
        Ok(())
    }

    pub(super) fn look_up_rows(&mut self) -> Parse<()> {
        let found = self.row_names.find_all(self.waiting.iter().map(|entry| entry.0));
        for ((name, offset, term), found) in self.waiting.drain(..).zip(found) {
            let Some(row) = found.map(|row| row as usize).or_else(|| self.row_names.find(name))
            else {
                return no_such_row(name, offset);
            };
            let mark = term.column() as u32 + 1;
            if std::mem::replace(&mut self.last_columns[row], mark) == mark {
                let message = "a second entry for this row and column; readers differ, and as in \
                               most, the first one holds";
                self.program.reading.warn(offset, message);
            } else {
                self.entries.push((row as u32, term));
            }
        }
        Ok(())
    }

    /// A section may hold several named sets, of which the first counts.
    pub(super) fn is_in_first_set(
        &mut self,
        section: usize,
        line: &Line<'_>,
        name: Option<&'a str>,
    ) -> bool {
        let is_first = name.is_none_or(|name| *self.set_names[section].get_or_insert(name) == name);
        if let Some(name) = name.filter(|_| !is_first) {
            let message =
                format!("only the first set of a section is read, and `{name}` is another");
            self.program.reading.warn(line.offset(name), message);
        }
        is_first
    }

    /// A line of `RHS` or of `RANGES`.
    pub(super) fn sides(&mut self, line: &Line<'a>) -> Parse<()> {
        let fields = self.without_comment(line.fields());
        if !(2..=5).contains(&fields.len()) {
            return line.expected(
                "a set's name, and once or twice a row and a number; or the heading of a section",
            );
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        let are_ranges = self.section == Section::Ranges;
        if !self.is_in_first_set(usize::from(are_ranges), line, set.first().copied()) {
            return Ok(());
        }
        for pair in pairs.chunks(2) {
            let row = self.known_row(line, pair[0])?;
            let kind = self.drafts[row].kind;
            if std::mem::replace(&mut self.drafts[row].is_stated[usize::from(are_ranges)], true) {
                let message = match are_ranges {
                    true => "a second range for this row; as in most readers, the first one holds",
                    false => {
                        "a second right-hand side for this row; readers differ, and the last one holds"
                    }
                };
                self.program.reading.warn(line.offset(pair[0]), message);
                if are_ranges {
                    continue;
                }
            }
            if are_ranges {
                self.ranges.push((row, line.limit(pair[1], |_| kind != b'E')?));
            } else {
                self.drafts[row].right_side = line
                    .limit(pair[1], |is_negative| kind == if is_negative { b'G' } else { b'L' })?;
            }
        }
        Ok(())
    }
}

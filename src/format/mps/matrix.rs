//! Puts together what the sections have said.

use super::Reader;
use crate::format::failure::{Parse, fail};
use crate::format::mip::{Goal, LOWER, Program, Term, UPPER};
use crate::problem::{Number, Sense};

impl<'a> Reader<'a> {
    pub(super) fn finish(mut self) -> Parse<Program<'a>> {
        self.default_bounds();
        self.sort_entries();
        self.weigh_by_reference_row()?;
        self.set_sides();
        self.set_goals()?;
        Ok(self.program)
    }

    fn default_bounds(&mut self) {
        let Program { columns, reading, .. } = &mut self.program;
        for &index in &self.marked {
            let column = &mut columns[index as usize];
            column.is_integer = true;
            column.is_binary = column.is_stated == [false; 2];
        }
        for column in columns.iter_mut().filter(|column| !column.is_stated[LOWER]) {
            if column.bounds[UPPER].as_ref().is_some_and(Number::is_negative) {
                column.bounds[LOWER] = None;
                let message = "this column has a negative upper bound and no lower one; as most readers \
                               do, we take minus infinity, where some keep 0";
                reading.warn(column.offset as usize, message);
            }
        }
    }

    /// The file goes by columns, and the program by rows.
    fn sort_entries(&mut self) {
        let Program { rows, terms, .. } = &mut self.program;
        let mut ends = vec![0u32; rows.len()];
        self.entries.iter().for_each(|&(row, _)| ends[row as usize] += 1);
        let mut total = 0;
        for (row, end) in rows.iter_mut().zip(&mut ends) {
            row.terms = total..total + *end;
            (*end, total) = (total, row.terms.end);
        }
        terms.resize(self.entries.len(), Term::new(Number::ZERO, 0, None));
        for (row, term) in std::mem::take(&mut self.entries) {
            terms[ends[row as usize] as usize] = term;
            ends[row as usize] += 1;
        }
    }

    fn set_sides(&mut self) {
        for (row, draft) in self.program.rows.iter_mut().zip(&self.drafts) {
            let side =
                |kind: u8| draft.right_side.clone().filter(|_| [kind, b'E'].contains(&draft.kind));
            row.sides = [side(b'G'), side(b'L')];
        }
        for (row, range) in &self.ranges {
            let draft = &self.drafts[*row];
            let Some((range, base)) = range.as_ref().zip(draft.right_side.as_ref()) else {
                continue;
            };
            let sides = &mut self.program.rows[*row].sides;
            match draft.kind {
                b'N' => {}
                b'G' => sides[UPPER] = Some(base + &range.abs()),
                b'L' => sides[LOWER] = Some(base - &range.abs()),
                _ => sides[if range.is_negative() { LOWER } else { UPPER }] = Some(base + range),
            }
        }
    }

    /// The objectives are the free rows that have a priority, or the one that is named, or the first.
    fn set_goals(&mut self) -> Parse<()> {
        let reading = &mut self.program.reading;
        if let Some(offset) = self.comment_to_maximize.filter(|_| self.sense.is_none()) {
            reading.warn(offset, "the objective is maximised, as this comment says; other readers need `OBJSENSE MAX`");
            self.sense = Some(Sense::Maximize);
        }
        let mut free_rows = (0..self.drafts.len()).filter(|&row| self.drafts[row].kind == b'N');
        let mut chosen: Vec<_> =
            self.ranks.iter().map(|(row, rank)| (*row, Some(rank.clone()))).collect();
        if let Some((name, offset)) = self.objective_name.filter(|_| chosen.is_empty()) {
            let row = self.row_names.find(name).filter(|&row| self.drafts[row].kind == b'N');
            let Some(row) = row else {
                return fail(offset, format!("`ROWS` has no `N` row `{name}`"));
            };
            chosen.push((row, None));
        } else if chosen.is_empty() {
            chosen.extend(free_rows.next().map(|row| (row, None)));
            if let Some(row) = free_rows.next() {
                reading.warn(
                    self.drafts[row].offset as usize,
                    "only the first `N` row is the objective; the others are not read",
                );
            }
        }
        let sense = self.sense.unwrap_or(Sense::Minimize);
        let goal = |terms| Goal {
            label: None,
            offset: 0,
            sense,
            terms,
            constant: Number::ZERO,
            rank: None,
        };
        for (row, rank) in chosen {
            let (draft, row) = (&self.drafts[row], &self.program.rows[row]);
            let constant = -draft.right_side.clone().unwrap_or_default();
            let terms = self.program.terms[row.span()].to_vec();
            self.program.goals.push(Goal {
                label: row.label,
                offset: draft.offset as usize,
                constant,
                rank,
                ..goal(terms)
            });
        }
        match self.program.goals.first_mut() {
            Some(first) => first.terms.append(&mut self.products),
            None if self.products.is_empty() => {}
            None => self.program.goals.push(goal(std::mem::take(&mut self.products))),
        }
        let mut kinds = self.drafts.iter().map(|draft| draft.kind);
        self.program.rows.retain(|_| kinds.next() != Some(b'N'));
        Ok(())
    }
}

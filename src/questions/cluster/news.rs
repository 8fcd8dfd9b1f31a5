//! The rows that workers have learned, until the others have had them.

use std::collections::VecDeque;

use hashbrown::HashSet;

use crate::engine::LearnedRow;
use crate::problem::Lit;

#[derive(Default)]
pub(super) struct News {
    /// Kept for good, since a worker may join at any time.
    units: Vec<Lit>,
    known_units: HashSet<Lit>,
    /// The latest, each with its author, oldest first.
    rows: VecDeque<(usize, LearnedRow)>,
    known_rows: HashSet<LearnedRow>,
    terms: usize,
    forgotten: usize,
}

/// How many units, and rows, a worker has had.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark(usize, usize);

impl News {
    /// Forgets the oldest rows once there are more than so many terms.
    pub(super) fn add(&mut self, author: usize, rows: Vec<LearnedRow>, max_terms: usize) {
        for mut row in rows {
            row.terms.sort_unstable();
            if let [(_, unit)] = &row.terms[..]
                && row.is_clause()
            {
                self.units.extend(self.known_units.insert(*unit).then_some(unit));
            } else if self.known_rows.insert(row.clone()) {
                self.terms += row.terms.len();
                self.rows.push_back((author, row));
            }
        }
        while self.terms > max_terms
            && let Some((_, row)) = self.rows.pop_front()
        {
            self.known_rows.remove(&row);
            (self.terms, self.forgotten) = (self.terms - row.terms.len(), self.forgotten + 1);
        }
    }

    /// What the others have added since the bookmark, which it moves on.
    pub(super) fn read(&self, reader: usize, bookmark: &mut Bookmark) -> Vec<LearnedRow> {
        let end = Bookmark(self.units.len(), self.forgotten + self.rows.len());
        let Bookmark(units, rows) = std::mem::replace(bookmark, end);
        let rows = self.rows.range(rows.saturating_sub(self.forgotten)..);
        let foreign = rows.filter(|(author, _)| *author != reader).map(|(_, row)| row.clone());
        self.units[units..]
            .iter()
            .map(|&unit| LearnedRow::of_clause(&[unit]))
            .chain(foreign)
            .collect()
    }
}

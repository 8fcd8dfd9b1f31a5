//! A linear row as clauses: its covers where they are few, or else a decision diagram where that
//! is small, or else a network of adders (Eén and Sörensson 2006).

use std::collections::{BTreeMap, VecDeque};

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::canonical::Canonical;
use crate::classic::{Effort, for_each_cover};
use crate::engine::Budget;
use crate::problem::{Lit, Var};

const COVERS_PER_TERM: usize = 8;
const NODES_PER_TERM: usize = 200;

/// The minimal covers of a row, unless they are many.
pub(super) fn few_covers(form: &Canonical) -> Option<Vec<Vec<Lit>>> {
    let (budget, mut covers, mut size) = (Budget::default(), Vec::new(), 0);
    let mut effort =
        Effort::new(COVERS_PER_TERM * COVERS_PER_TERM * (form.terms.len() + 1), 0, &budget);
    let end = for_each_cover(form, &mut effort, |cover, effort| {
        covers.push(cover.to_vec());
        size += cover.len().max(COVERS_PER_TERM);
        effort.hold(size)
    });
    end.ok().map(|()| covers)
}

pub(super) struct Clauses {
    pub(super) variables: usize,
    pub(super) list: Vec<Vec<Lit>>,
}

impl Clauses {
    /// `form` is an inequality.
    pub(super) fn add(&mut self, form: &Canonical) {
        match few_covers(form) {
            Some(covers) => self.list.extend(
                covers.into_iter().map(|cover| cover.into_iter().map(|lit| !lit).collect()),
            ),
            None => {
                let before = (self.variables, self.list.len());
                if self.diagram(form).is_none() {
                    self.variables = before.0;
                    self.list.truncate(before.1);
                    self.adders(form);
                }
            }
        }
    }

    fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Var::new(self.variables - 1).into()
    }

    /// Each node says that the terms still to come fit in some room.
    fn diagram(&mut self, form: &Canonical) -> Option<()> {
        let (limit, mut to_come) =
            (self.variables + NODES_PER_TERM * form.terms.len(), form.total());
        let root = self.fresh();
        self.list.push(vec![root]);
        let mut level = BTreeMap::from([(form.bound.clone(), root)]);
        for term in &form.terms {
            to_come -= &term.weight;
            for (room, node) in std::mem::take(&mut level) {
                for (left, mut clause) in
                    [(&room - &term.weight, vec![!node, !term.lit]), (room, vec![!node])]
                {
                    if left < to_come {
                        clause.extend(
                            (left >= IBig::ZERO)
                                .then(|| *level.entry(left).or_insert_with(|| self.fresh())),
                        );
                        self.list.push(clause);
                    }
                }
            }
            (self.variables <= limit).then_some(())?;
        }
        Some(())
    }

    fn adders(&mut self, form: &Canonical) {
        let width = form.total().bit_len();
        let mut digits = Vec::new();
        let mut column = VecDeque::new();
        for bit in 0..width {
            column
                .extend(form.terms.iter().filter(|term| term.weight.bit(bit)).map(|term| term.lit));
            let mut carries = VecDeque::new();
            while column.len() > 1 {
                let inputs: Vec<Lit> = column.drain(..column.len().min(3)).collect();
                column.push_back(self.gate(&inputs, |ones| ones % 2 == 1));
                carries.push_back(self.gate(&inputs, |ones| ones >= 2));
            }
            digits.push(column.pop_front());
            column = carries;
        }
        // The sum is too large where it has a 1 for one of the bound's 0s, and all its higher 1s.
        for bit in (0..width).filter(|&bit| !form.bound.bit(bit)) {
            let needed = (bit + 1..width).filter(|&higher| form.bound.bit(higher)).chain([bit]);
            self.list.extend(
                needed.map(|bit| digits[bit].map(|digit| !digit)).collect::<Option<Vec<_>>>(),
            );
        }
    }

    /// A new variable that is a function of how many of `inputs` are true.
    fn gate(&mut self, inputs: &[Lit], function: impl Fn(u32) -> bool) -> Lit {
        let output = self.fresh();
        for pattern in 0..1u32 << inputs.len() {
            let differs = inputs
                .iter()
                .enumerate()
                .map(|(place, &lit)| if pattern >> place & 1 == 1 { !lit } else { lit });
            self.list.push(
                differs
                    .chain([if function(pattern.count_ones()) { output } else { !output }])
                    .collect(),
            );
        }
        output
    }
}

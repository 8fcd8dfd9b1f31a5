//! What the heuristics know of a problem's shape. It is found when first needed, and all threads share it.

use std::sync::OnceLock;

use super::gates::Gates;
use crate::canonical::Linear;
use crate::lists::Lists;

#[derive(Default)]
pub(crate) struct Structure {
    rows_of: OnceLock<Lists<u32>>,
    gates: OnceLock<Gates>,
}

impl Structure {
    /// By literal, its rows.
    pub(crate) fn rows_of(&self, linear: &Linear) -> &Lists<u32> {
        self.rows_of.get_or_init(|| {
            Lists::new(2 * linear.variables, 0, |lists| {
                for row in 0..linear.rows.len() {
                    linear.rows.lits(row).iter().for_each(|lit| lists.push(lit.code(), row as u32));
                }
            })
        })
    }

    pub(crate) fn gates(&self, linear: &Linear) -> &Gates {
        self.gates.get_or_init(|| Gates::of(linear, self.rows_of(linear)))
    }
}

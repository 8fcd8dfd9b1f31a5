//! The number of a constraint's minimal covers.
//!
//! With the weights falling, a minimal cover is a set that stays within the bound, and one later
//! term that takes it past. So it is enough to know, level by level, how many sets have each sum.

use dashu_int::{IBig, UBig};

use super::{Allowance, Halt};
use crate::canonical::{Canonical, Comparison};
use crate::engine::Budget;
use crate::sorting::CompactSort;

pub(crate) fn count_covers(
    form: &Canonical,
    max_nodes: usize,
    budget: &Budget,
) -> Result<UBig, Halt> {
    let allowance = &mut Allowance::new(max_nodes, budget);
    let (passing, hitting) = passing_and_hitting(form, allowance)?;
    Ok(match form.comparison {
        Comparison::AtMost => passing,
        Comparison::Equal => {
            passing + passing_and_hitting(&form.at_least(&form.bound), allowance)?.0
        }
        Comparison::NotEqual => hitting,
    })
}

/// The number of minimal sets whose sum passes the bound, and of all sets whose sum equals it.
fn passing_and_hitting(
    form: &Canonical,
    allowance: &mut Allowance<'_>,
) -> Result<(UBig, UBig), Halt> {
    if form.bound < IBig::ZERO {
        return Ok((UBig::ONE, UBig::ZERO));
    }
    let mut to_come = form.total();
    // The room that is left under the bound, rising, with the number of sets that leave it.
    let mut level = vec![(form.bound.clone(), UBig::ONE)];
    let mut passing = UBig::ZERO;
    for term in &form.terms {
        to_come -= &term.weight;
        let (passed, fitting) =
            level.split_at(level.partition_point(|(room, _)| *room < term.weight));
        passing += passed.iter().map(|(_, sets)| sets).sum::<UBig>();
        let taken: Vec<_> =
            fitting.iter().map(|(room, sets)| (room - &term.weight, sets.clone())).collect();
        level.extend(taken);
        level.retain(|(room, _)| *room <= to_come);
        // The stable sort merges the two runs in linear time.
        level.compact_sort_by(|a, b| a.0.cmp(&b.0));
        level.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += &next.1).is_some());
        allowance.finish_level(level.len(), term.lit.var())?;
    }
    let hitting = level.into_iter().filter(|(room, _)| room.is_zero()).map(|(_, sets)| sets).sum();
    Ok((passing, hitting))
}

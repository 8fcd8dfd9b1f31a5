//! The one table of subsolvers, in the order of their turns.

use super::heuristics::Heuristics;
use super::original::Original;
use crate::canonical::Linear;
use crate::lazy::relaxation;
use crate::lazy::search::STRATEGIES;
use crate::lazy::techniques::assignment::Assignments;
use crate::lazy::techniques::cdcl::Cdcl;
use crate::lazy::techniques::context::{Settings, Structure, Subsolver};
use crate::lazy::techniques::dynamic::Dynamic;
use crate::lazy::techniques::local_search::Ground;
use crate::lazy::techniques::polynomial::Polynomials;
use crate::lazy::techniques::quadratic::Quadratic;
use crate::lazy::techniques::symmetry;
use crate::technique::Technique::{self, *};

/// On which threads a subsolver works.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    FirstThread,
    EveryThread,
}

pub(super) struct Member<'a> {
    pub(super) place: Place,
    pub(super) subsolver: Box<dyn Subsolver + 'a>,
}

type Made<'a> = Option<Box<dyn Subsolver + 'a>>;
/// Where it works, the techniques that it needs, and how it is made if it suits the problem.
type Entry<'t, 'a> = (Place, &'t [Technique], &'t dyn Fn() -> Made<'a>);

fn boxed<'a>(subsolver: impl Subsolver + 'a) -> Made<'a> {
    Some(Box::new(subsolver))
}

pub(crate) fn of_original<'a>(linear: &'a Linear, settings: Settings<'_>) -> Original<'a> {
    let table: [Entry<'_, 'a>; _] = [
        (Place::FirstThread, &[], &|| boxed(Polynomials::new(linear, settings)?)),
        (Place::FirstThread, &[Assignment], &|| boxed(Assignments::new(settings))),
        (Place::FirstThread, &[], &|| boxed(Quadratic::new(settings))),
    ];
    // Each takes the rows that it sees for all that there are.
    let members = members(if linear.separation.is_some() { &[] } else { &table }, settings);
    Original::of(linear, members.into_iter().map(|member| member.subsolver).collect())
}

pub(super) fn of_search<'a>(
    linear: &'a Linear,
    shapes: (&'a Structure, &'a Ground<'_>),
    settings: Settings<'_>,
    original: Option<&'a mut Original<'_>>,
) -> Vec<Member<'a>> {
    let rows = &linear.rows;
    // Where all is logic, counting and the relaxation have nothing to work with.
    let is_logic = linear.cost.is_none() && (0..rows.len()).all(|row| rows.is_clause(row));
    let search = |index: usize| {
        let strategy = STRATEGIES[index];
        let suits =
            (!is_logic || index >= 2) && (!strategy.relaxation || relaxation::suits(linear));
        boxed(Cdcl::new(strategy, index, settings).filter(|_| suits)?)
    };
    let original = std::cell::Cell::new(original);
    #[rustfmt::skip]
    let table: [Entry<'_, 'a>; _] = [
        (Place::EveryThread, &[], &|| search(0)),
        (Place::FirstThread, &[], &|| boxed(Dynamic::new(settings.techniques)?)),
        (Place::FirstThread, &[], &|| boxed(original.take())),
        (Place::EveryThread, &[], &|| boxed(Heuristics::new(linear, shapes, settings)?)),
        (Place::FirstThread, &[Xor], &|| search(3)),
        (Place::EveryThread, &[Relaxation], &|| search(1)),
        (Place::EveryThread, &[], &|| search(2)),
        (Place::FirstThread, &[Symmetry, Presolve], &|| boxed(symmetry::Detector::new(linear, settings)?)),
    ];
    members(&table, settings)
}

/// Those that are switched on, and suit the problem.
fn members<'a>(table: &[Entry<'_, 'a>], settings: Settings<'_>) -> Vec<Member<'a>> {
    let is_on = |entry: &&Entry<'_, 'a>| entry.1.iter().all(|&need| settings.techniques.has(need));
    let made = |&(place, _, make): &Entry<'_, 'a>| Some(Member { place, subsolver: make()? });
    table.iter().filter(is_on).filter_map(made).collect()
}

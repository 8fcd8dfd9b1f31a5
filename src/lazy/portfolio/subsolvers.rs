//! The one table of subsolvers, in the order of their turns.

use super::config::MAX_SHARED_SIZE;
use super::original::Original;
use crate::canonical::Linear;
use crate::lazy::search::STRATEGIES;
use crate::lazy::techniques::cdcl::Cdcl;
use crate::lazy::techniques::context::{Settings, Subsolver};
use crate::lazy::techniques::dynamic::{Dynamic, Tabulation};
use crate::lazy::techniques::lns::Lns;
use crate::lazy::techniques::local_search::LocalSearcher;
use crate::lazy::techniques::quadratic::Quadratic;
use crate::lazy::techniques::symmetry;
use crate::lazy::{presolve, relaxation};
use crate::problem::Number;
use crate::technique::Technique::{self, *};

/// Which problem a subsolver works on, and on which threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The problem as it was posed, with its products. The subsolver outlasts every restart.
    Original,
    /// The presolved problem.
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
    let members = members(linear, settings, true, None);
    Original::of(linear, members.into_iter().map(|member| member.subsolver).collect())
}

pub(super) fn of_search<'a>(
    linear: &'a Linear,
    settings: Settings<'_>,
    original: Option<&'a mut Original<'_>>,
) -> Vec<Member<'a>> {
    members(linear, settings, false, original)
}

/// Those that suit `linear`, which is the original problem or not.
fn members<'a>(
    linear: &'a Linear,
    settings: Settings<'_>,
    is_original: bool,
    original: Option<&'a mut Original<'_>>,
) -> Vec<Member<'a>> {
    let settings = within_limits(linear, settings);
    let Settings { seed, techniques, .. } = settings;
    let is_logic = || {
        let rows = &linear.rows;
        linear.cost.is_none()
            && rows.size() + linear.variables <= MAX_SHARED_SIZE
            && (0..rows.len()).all(|row| rows.get(row).1 == Number::ONE)
    };
    let search = |index: usize| {
        // Where all is logic, counting and the relaxation have nothing to work with.
        (!is_logic() || index >= 2).then_some(())?;
        let has_room = index == 0 || linear.rows.size() + linear.variables <= MAX_SHARED_SIZE;
        boxed(Cdcl::new(STRATEGIES[index], index, settings).filter(|_| has_room)?)
    };
    let original = std::cell::Cell::new(original);
    #[rustfmt::skip]
    let table: [Entry<'_, 'a>; _] = [
        (Place::EveryThread, &[], &|| search(0)),
        (Place::FirstThread, &[], &|| boxed(Dynamic::new(techniques)?)),
        (Place::EveryThread, &[], &|| boxed(original.take())),
        (Place::Original, &[Technique::Tabulation], &|| boxed(Tabulation::default())),
        (Place::Original, &[], &|| boxed(Quadratic::new(settings))),
        (Place::Original, &[LocalSearch], &|| boxed(LocalSearcher::new(linear, seed)?)),
        (Place::FirstThread, &[Xor], &|| search(3)),
        (Place::EveryThread, &[Relaxation], &|| search(1)),
        (Place::EveryThread, &[], &|| search(2)),
        (Place::EveryThread, &[Neighbourhoods], &|| boxed(Lns::new(seed, techniques))),
        (Place::FirstThread, &[Symmetry, Presolve], &|| boxed(symmetry::Detector::new(linear, settings)?)),
    ];
    let wanted = table.into_iter().filter(|&(place, needs, _)| {
        (place == Place::Original) == is_original && needs.iter().all(|&need| techniques.has(need))
    });
    wanted.filter_map(|(place, _, make)| Some(Member { place, subsolver: make()? })).collect()
}

/// Without the techniques for which the problem is too large.
pub(super) fn within_limits<'s>(linear: &Linear, mut settings: Settings<'s>) -> Settings<'s> {
    if !relaxation::suits(linear) {
        settings.techniques = settings.techniques.without(&[Relaxation]);
    }
    if !presolve::suits(linear) {
        settings.techniques = settings.techniques.without(&[Presolve, Neighbourhoods]);
    }
    settings
}

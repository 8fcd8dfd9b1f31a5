//! The one table of participants, in the order of their turns.

use super::config::MAX_SHARED_SIZE;
use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;
use crate::lazy::relaxation;
use crate::lazy::techniques::conflict_search::{ConflictSearch, STRATEGIES};
use crate::lazy::techniques::context::{End, Participant, Settings, SharedState, Turn};
use crate::lazy::techniques::dynamic::{Dynamic, Tabulation};
use crate::lazy::techniques::local_search::LocalSearcher;
use crate::lazy::techniques::neighbourhoods::Neighbourhoods;
use crate::lazy::techniques::quadratic::Quadratic;
use crate::lazy::techniques::{presolve, symmetry};
use crate::problem::Number;
use crate::technique::Technique::{self, *};

/// Where a proof is remote, rounds on the original problem are this many times as long.
const REMOTE_FACTOR: u64 = 3;

/// Which problem a participant works on, and on which threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The problem as it was posed, with its products. The participant outlasts every restart.
    Original,
    /// The simplified problem.
    FirstThread,
    EveryThread,
}

pub(super) struct Member<'a, C> {
    pub(super) place: Place,
    pub(super) participant: Box<dyn Participant<C> + 'a>,
}

type Made<'a, C> = Option<Box<dyn Participant<C> + 'a>>;
/// Where it works, the techniques that it needs, and how it is made if it suits the problem.
type Entry<'t, 'a, C> = (Place, &'t [Technique], &'t dyn Fn() -> Made<'a, C>);

fn boxed<'a, C: Int>(participant: impl Participant<C> + 'a) -> Made<'a, C> {
    Some(Box::new(participant))
}

/// Those that suit `linear`, which is the original problem or not.
pub(super) fn members<'a, C: Int>(
    linear: &'a Linear,
    settings: Settings<'_>,
    is_original: bool,
) -> Vec<Member<'a, C>> {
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
        boxed(ConflictSearch::new(STRATEGIES[index], index, settings).filter(|_| has_room)?)
    };
    #[rustfmt::skip]
    let table: [Entry<'_, 'a, C>; _] = [
        (Place::EveryThread, &[], &|| search(0)),
        (Place::FirstThread, &[], &|| boxed(Dynamic::new(techniques)?)),
        (Place::EveryThread, &[], &|| boxed(TurnsOnOriginal)),
        (Place::Original, &[Technique::Tabulation], &|| boxed(Tabulation::default())),
        (Place::Original, &[], &|| boxed(Quadratic::new(settings))),
        (Place::Original, &[LocalSearch], &|| boxed(LocalSearcher::new(linear, seed)?)),
        (Place::FirstThread, &[Xor], &|| search(3)),
        (Place::EveryThread, &[Relaxation], &|| search(1)),
        (Place::EveryThread, &[], &|| search(2)),
        (Place::EveryThread, &[Technique::Neighbourhoods], &|| boxed(Neighbourhoods::new(seed, techniques))),
        (Place::FirstThread, &[Symmetry, Presolve], &|| boxed(symmetry::Detector::new(linear, settings)?)),
    ];
    let wanted = table.into_iter().filter(|&(place, needs, _)| {
        (place == Place::Original) == is_original && needs.iter().all(|&need| techniques.has(need))
    });
    wanted.filter_map(|(place, _, make)| Some(Member { place, participant: make()? })).collect()
}

/// Without the techniques for which the problem is too large.
pub(super) fn within_limits<'s>(linear: &Linear, mut settings: Settings<'s>) -> Settings<'s> {
    if !relaxation::suits(linear) {
        settings.techniques = settings.techniques.without(&[Relaxation]);
    }
    if !presolve::suits(linear) {
        settings.techniques = settings.techniques.without(&[Presolve, Technique::Neighbourhoods]);
    }
    settings
}

/// Stands in a round for all that work on the original problem.
struct TurnsOnOriginal;

impl<C: Int> Participant<C> for TurnsOnOriginal {
    fn ticks(&self) -> u64 {
        0
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState<C>) -> Result<(), End> {
        shared.parent.take_turns(turn.round.saturating_mul(if turn.is_proof_remote {
            REMOTE_FACTOR
        } else {
            1
        }))?;
        shared.refresh()
    }
}

//! Adaptive large neighbourhood search (LNS): fix most variables, and give what is left to the whole engine.
//!
//! A bandit chooses the kind of neighbourhood (Hendel 2022). A kind grows each time that one is searched
//! to its end, and shrinks otherwise.

mod neighbourhood;
mod subproblem;

use neighbourhood::{Chooser, Focus, KINDS};
use subproblem::{Fixer, Subproblem};

use super::context::{Caller, End, Settings, SharedState, Structure, Subsolver, Turn, Work};
use crate::canonical::Linear;
use crate::engine::{Bandit, Budget, Stats, Stopped};
use crate::problem::Number;
use crate::technique::{Technique, Techniques};

/// The ticks for one neighbourhood: at least, and for each term of the problem.
const LEAST_TICKS: u64 = 1_500_000;
const TICKS_PER_TERM: u64 = 8;
/// They grow by one for this many that have been spent since the last success.
const FRUITLESS_TICKS_PER_TICK: u64 = 40;
/// At first this part of the variables stays free, but no more than so many.
const FIRST_SIZE: (f64, f64) = (0.2, 1000.0);
const BYTES_PER_TERM: usize = 24;
const BYTES_PER_VARIABLE: usize = 100;

pub(crate) struct Lns<'a> {
    linear: &'a Linear,
    structure: &'a Structure,
    /// Made when first needed.
    tools: Option<(Chooser<'a>, Fixer<'a>)>,
    bandit: Bandit,
    /// By kind, the part of the variables that stay open, and its tries.
    sizes: [(f64, u32); KINDS.len()],
    /// The work in subproblems, and all work at the last success.
    ticks: u64,
    last_success: u64,
    stats: Stats,
    techniques: Techniques,
    seed: u64,
}

impl<'a> Lns<'a> {
    pub(crate) fn new(
        linear: &'a Linear,
        structure: &'a Structure,
        settings: Settings<'_>,
    ) -> Option<Self> {
        linear.cost.as_ref()?.terms.first()?;
        Some(Self {
            linear,
            structure,
            tools: None,
            bandit: Bandit::new(
                KINDS.map(|kind| if kind.0 == Focus::Ideal { 1.0 } else { 0.1 }).into(),
            ),
            sizes: [(FIRST_SIZE.0, 0); KINDS.len()],
            ticks: 0,
            last_success: 0,
            stats: Stats::default(),
            techniques: settings.techniques.without(&[
                Technique::Neighbourhoods,
                Technique::LocalSearch,
                Technique::Components,
                Technique::Symmetry,
                Technique::Xor,
            ]),
            seed: settings.seed,
        })
    }

    /// The next kind that applies, and a subproblem of that kind.
    fn choose(&mut self, shared: &SharedState, effort: u64) -> Option<(usize, Subproblem)> {
        let (chooser, fixer) = self.tools.as_mut()?;
        KINDS.into_iter().any(|kind| chooser.applies(kind, shared)).then_some(())?;
        while !chooser.applies(KINDS[self.bandit.next()], shared) {
            self.bandit.skip(self.bandit.next(), 4 * effort);
        }
        let kind = self.bandit.next();
        let (size, tries) = &mut self.sizes[kind];
        let inputs = chooser.inputs.len() as f64;
        if *tries == 0 {
            *size = size.min(FIRST_SIZE.1 / inputs);
        }
        let size =
            if KINDS[kind].0 == Focus::Ideal { 0 } else { ((*size * inputs) as usize).max(2) };
        let lits = chooser.order(KINDS[kind], size, shared);
        Some((kind, fixer.fix(&shared.units, &lits, size, self.structure.gates(self.linear))))
    }
}

impl Subsolver for Lns<'_> {
    fn name(&self) -> &'static str {
        Technique::Neighbourhoods.name()
    }

    fn ticks(&self) -> u64 {
        self.ticks + self.tools.as_ref().map_or(0, |(chooser, fixer)| chooser.ticks + fixer.ticks)
    }

    fn stats(&self) -> Stats {
        self.stats.clone()
    }

    /// Searches one neighbourhood.
    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        let (Turn { budget, solve, .. }, linear, start) = (*turn, self.linear, self.ticks());
        let bytes = BYTES_PER_TERM * linear.rows.size() + BYTES_PER_VARIABLE * linear.variables;
        let has_guide = !shared.incumbent.is_empty() || !shared.relaxed.values.is_empty();
        if !has_guide || !budget.has_room(if self.tools.is_some() { 0 } else { bytes }) {
            return Ok(());
        }
        if self.tools.is_none() {
            self.tools = Fixer::new(linear)
                .map(|fixer| (Chooser::new(linear, self.structure, self.seed), fixer));
        }
        let effort = LEAST_TICKS
            + TICKS_PER_TERM * linear.rows.size() as u64
            + (start - self.last_success) / FRUITLESS_TICKS_PER_TICK;
        let Some((kind, subproblem)) = self.choose(shared, effort) else { return Ok(()) };
        // That subproblem is the same each time, so each try is longer.
        let effort = if KINDS[kind].0 == Focus::Ideal {
            effort << (3 * self.sizes[kind].1).min(18)
        } else {
            effort
        };
        let before = shared.cutoff.clone();
        self.seed = self.seed.wrapping_add(1);
        let settings =
            Settings { seed: self.seed, techniques: self.techniques, ..Settings::default() };
        let mut caller = Neighbourhood::new(&subproblem, shared, budget);
        let mut work = Work::up_to(effort);
        let end = solve(&subproblem.linear, settings, budget, &mut caller, &mut work);
        let Neighbourhood { best, end: outer_end, .. } = caller;
        self.stats.include(&work.stats);
        self.ticks += work.ticks + 10_000;
        shared.recorder.count("subproblems", 1);
        if let Some(values) = best {
            self.ticks += 4 * (linear.rows.size() + linear.variables) as u64;
            shared.offer(&subproblem.restore(&values))?;
            self.last_success = self.ticks();
        }
        outer_end.map_or(Ok(()), Err)?;
        self.bandit.reward(kind, shared.gain_since(before.as_ref()), self.ticks() - start);
        if KINDS[kind].0 == Focus::Ideal && end == End::Proved {
            self.bandit.skip(kind, u64::MAX);
        }
        let (size, tries) = &mut self.sizes[kind];
        *tries += 1;
        // Steps are large while little is known, and while a subproblem takes next to no work.
        let ease = match work.ticks {
            _ if end != End::Proved => 0.1,
            ticks if ticks < effort / 100 => 0.6,
            ticks if ticks < effort / 8 => 0.25,
            _ => 0.1,
        };
        let step = 1.0 + f64::max(ease, 1.5 / f64::from(1 + *tries));
        *size = match end {
            End::Proved => (*size * step).min(1.0 - (1.0 - *size) / step),
            _ => *size / step,
        };
        Ok(())
    }
}

/// The caller of the search in a neighbourhood. Bounds hold only there, and go nowhere.
struct Neighbourhood<'a, 'r> {
    subproblem: &'a Subproblem,
    shared: &'a mut SharedState<'r>,
    budget: &'a Budget,
    cutoff: Option<Number>,
    /// Only the last solution is passed on, as each takes a check of the whole problem.
    best: Option<Vec<bool>>,
    /// Why the whole search ends.
    end: Option<End>,
}

impl<'a, 'r> Neighbourhood<'a, 'r> {
    fn new(
        subproblem: &'a Subproblem,
        shared: &'a mut SharedState<'r>,
        budget: &'a Budget,
    ) -> Self {
        let cutoff = shared.linear.cost.as_ref().zip(shared.cutoff.clone());
        let cutoff = cutoff.map(|(cost, units)| cost.of_units(units));
        Self { subproblem, shared, budget, cutoff, best: None, end: None }
    }
}

impl Caller for Neighbourhood<'_, '_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let cost = self.subproblem.linear.cost_at(values);
        if self.cutoff.as_ref().is_none_or(|cutoff| cost < *cutoff) {
            (self.cutoff, self.best) = (Some(cost), Some(values.to_vec()));
        }
        Ok(())
    }

    fn cutoff(&self) -> Option<Number> {
        self.cutoff.clone()
    }

    fn hint(&self) -> Option<Vec<bool>> {
        let incumbent = Some(&self.shared.incumbent).filter(|values| !values.is_empty());
        self.best.clone().or_else(|| incumbent.map(|values| self.subproblem.project(values)))
    }

    fn poll(&mut self) -> Result<(), End> {
        self.end = self.end.or(self.shared.check(self.budget).err());
        self.end.map_or(Ok(()), |_| Err(End::Stopped))
    }
}

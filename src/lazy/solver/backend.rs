//! The line between the code that is compiled for each width of integer, and the code that is
//! compiled once. Above it numbers are big integers. A call across it runs a whole stretch of search.

use dashu_int::IBig;

use super::cores::Cores;
use super::{Answer, Config, Controls, View};
use crate::canonical::{Linear, Rows, Weighted};
use crate::engine::Budget;
use crate::lazy::kernel::end::End;
use crate::lazy::kernel::integer::{Int, with_width};
use crate::lazy::kernel::proof::{Derivation, Log};
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Reason, Refuted, Slot, Usage};
use crate::lazy::relaxation::{self, Relaxation};
use crate::lazy::search::{Note, Outcome, Search};
use crate::problem::{Lit, Var};
use crate::technique::{Technique, Techniques};

const ROWS_BETWEEN_CHECKS: usize = 1024;
const TICKS_TO_LOAD_A_TERM: u64 = 20;

/// [`Solver`](super::Solver) says what the methods of the same names do.
pub(super) trait Backend: Send {
    fn load(&mut self, linear: &Linear, config: &Config<'_>, budget: &Budget) -> Result<(), End>;
    fn max_weight_bits(&self) -> usize;
    fn add_variable(&mut self) -> Var;
    fn add_row(&mut self, terms: &[Weighted], degree: &IBig) -> Result<(), Refuted>;
    fn add_learned(&mut self, terms: &[Weighted], degree: &IBig, lbd: usize)
    -> Result<(), Refuted>;
    fn add_shared_unit(&mut self, unit: Lit) -> Result<(), Refuted>;
    fn set_cutoff(&mut self, cutoff: &IBig, guard: Option<Lit>) -> Result<(), Refuted>;
    fn assume(&mut self, lits: &[Lit]);
    fn follow(&mut self, cube: &[Lit]);
    fn enter(&mut self, cube: &[Lit], until: u64) -> Result<bool, Refuted>;
    fn refuted_part_of_cube(&self) -> Vec<Lit>;
    fn run(&mut self, until: u64) -> Result<Answer, Refuted>;
    fn rewrite_cost(&mut self, seeks_cores: bool, known_bound: &IBig) -> Result<(), Refuted>;
    fn next_stratum(&mut self) -> Result<(), Refuted>;
    fn backtrack(&mut self, level: usize);
    fn decide(&mut self, lit: Lit);
    fn shed(&mut self) -> Result<(), Refuted>;
    fn log_units(&mut self);
    fn take_notes(&mut self) -> Vec<Note>;
    fn bound(&self) -> Option<IBig>;
    fn good_clauses(&self) -> Vec<Vec<Lit>>;
    fn good_rows(&self) -> Rows;
    /// The problem as it stands: its rows, its cost and its cutoff.
    fn export(&self) -> (Rows, Vec<Weighted>, Option<IBig>);
    fn view(&self) -> View<'_>;
    fn controls(&mut self) -> Controls<'_>;
}

/// An empty search, on the narrowest integers that hold weights of so many bits.
pub(super) fn new(config: &Config<'_>, bits: usize) -> Box<dyn Backend> {
    with_width!(bits bits, C => {
        let mut search = Search::<C>::new(config.strategy, bits, config.seed);
        let slots = [(); 2].map(|()| search.state.store.new_slot());
        Box::new(Optimiser {
            search,
            cost: Vec::new(),
            cutoff: None,
            guard: None,
            cores: None,
            techniques: config.techniques,
            seeks_cores: false,
            slots,
            rewritten_for: None,
        })
    })
}

/// A search, and its cost.
struct Optimiser<C: Int> {
    search: Search<C>,
    cost: Vec<Term<C>>,
    cutoff: Option<C>,
    guard: Option<Lit>,
    /// Made when first needed.
    cores: Option<Cores<C>>,
    techniques: Techniques,
    /// Whether the assumptions are those of `cores`, and not the caller's.
    seeks_cores: bool,
    /// For the rows that enforce the cutoff: on the cost as given, and as the cores have rewritten it.
    slots: [Slot; 2],
    /// The cutoff, the cores' bound and the number of variables that the second row was made for.
    rewritten_for: Option<(C, C, usize)>,
}

/// Demands `Σ weight · lit < cutoff` where the guard is true, at the root. In a proof, that is the incumbent's cutoff plus `rewriting`.
fn demand_below<C: Int>(
    state: &mut State<C>,
    slot: Slot,
    (terms, cutoff, guard): (&mut dyn Iterator<Item = (&C, Lit)>, &C, Option<Lit>),
    mut rewriting: Derivation,
) -> Result<(), Refuted> {
    let mut row = Row::default();
    row.set(terms.map(|(weight, lit)| (weight.clone(), !lit)), C::ZERO);
    row.degree = row.total().minus(cutoff).plus(&C::ONE);
    row.terms.splice(
        ..0,
        guard
            .filter(|_| !row.is_trivial())
            .map(|guard| Term { weight: row.degree.clone(), lit: !guard }),
    );
    if let Some(log) = &state.store.log {
        rewriting.add_cited(log.cutoff(), &C::ONE);
        row.derivation = rewriting;
    }
    state.ticks += 10 * row.terms.len() as u64;
    state.store.replace(slot, &mut row, &mut state.trail)
}

fn narrowed<C: Int>(terms: &[Weighted]) -> Vec<Term<C>> {
    terms.iter().map(|term| Term { weight: C::from_big(&term.weight), lit: term.lit }).collect()
}

/// A number that a sum of `terms` reaches exactly where it reaches `value`, and that fits the width.
fn clamped<C: Int>(value: &IBig, terms: &[Term<C>]) -> C {
    let mut beyond = C::ONE;
    terms.iter().for_each(|term| beyond += &term.weight);
    C::from_big(value.clamp(&IBig::ZERO, &beyond.to_big()))
}

fn row_of<C: Int>(terms: &[Weighted], degree: &IBig) -> Row<C> {
    let terms = narrowed(terms);
    Row { degree: clamped(degree, &terms), terms, ..Row::default() }
}

impl<C: Int> Backend for Optimiser<C> {
    fn load(&mut self, linear: &Linear, config: &Config<'_>, budget: &Budget) -> Result<(), End> {
        let (search, mut row) = (&mut self.search, Row::default());
        search.state.store.log = config.proof.map(Log::new);
        search.add_variables(linear.variables);
        if config.is_watched {
            search.watch();
        }
        for index in 0..linear.rows.len() {
            if index % ROWS_BETWEEN_CHECKS == 0 {
                budget.check()?;
            }
            search.state.store.load_input(linear, index, &mut row);
            search.give(&mut row)?;
        }
        search.state.ticks += TICKS_TO_LOAD_A_TERM * linear.rows.size() as u64;
        self.cost = narrowed(linear.cost.as_ref().map_or(&[], |cost| &cost.terms));
        self.cost.iter().for_each(|term| search.state.branching.prefer(!term.lit));
        config.cutoff.map_or(Ok(()), |cutoff| self.set_cutoff(cutoff, None))?;
        if config.strategy.relaxation && relaxation::suits(linear) {
            self.search.settle()?;
            let Config { techniques, seed, .. } = *config;
            let mut relaxation =
                Relaxation::new(linear, &self.cost, &mut self.search.state, techniques, seed);
            self.cutoff.iter().for_each(|cutoff| relaxation.set_cutoff(cutoff, None));
            self.search.relaxation = Some(relaxation);
        }
        Ok(())
    }

    fn max_weight_bits(&self) -> usize {
        C::STORED_BITS
    }

    fn add_variable(&mut self) -> Var {
        self.backtrack(0);
        self.search.add_variables(1)
    }

    fn add_row(&mut self, terms: &[Weighted], degree: &IBig) -> Result<(), Refuted> {
        self.search.give(&mut row_of(terms, degree))?;
        let Search { relaxation, state, .. } = &mut self.search;
        relaxation.iter_mut().for_each(|one| one.add_row(row_of(terms, degree), &state.trail));
        Ok(())
    }

    fn add_learned(
        &mut self,
        terms: &[Weighted],
        degree: &IBig,
        lbd: usize,
    ) -> Result<(), Refuted> {
        let usage = Usage::learned(lbd, self.search.state.clock);
        self.search.add(&mut row_of(terms, degree), usage)
    }

    fn add_shared_unit(&mut self, unit: Lit) -> Result<(), Refuted> {
        let log = self.search.state.store.log.as_ref();
        let derivation = log.map(|log| log.shared_unit(unit)).unwrap_or_default();
        self.search.add(&mut Row { derivation, ..Row::cardinality([unit], 1) }, Usage::PERMANENT)
    }

    fn set_cutoff(&mut self, cutoff: &IBig, guard: Option<Lit>) -> Result<(), Refuted> {
        let cutoff = clamped(cutoff, &self.cost);
        if self.guard == guard && self.cutoff.as_ref().is_some_and(|known| *known <= cutoff) {
            return Ok(());
        }
        self.guard = guard;
        self.backtrack(0);
        let cutoff = &*self.cutoff.insert(cutoff);
        self.search
            .relaxation
            .iter_mut()
            .for_each(|relaxation| relaxation.set_cutoff(cutoff, guard));
        let terms = &mut self.cost.iter().map(|term| (&term.weight, term.lit));
        demand_below(
            &mut self.search.state,
            self.slots[0],
            (terms, cutoff, guard),
            Derivation::default(),
        )
    }

    fn assume(&mut self, lits: &[Lit]) {
        self.seeks_cores = false;
        self.search.assume(lits.iter().copied());
    }

    fn follow(&mut self, cube: &[Lit]) {
        self.search.follow(cube);
    }

    fn enter(&mut self, cube: &[Lit], until: u64) -> Result<bool, Refuted> {
        self.search.enter(cube, until)
    }

    fn refuted_part_of_cube(&self) -> Vec<Lit> {
        self.search.refuted_part_of_cube()
    }

    fn run(&mut self, until: u64) -> Result<Answer, Refuted> {
        let (before, search) = (self.search.state.ticks, &mut self.search);
        let outcome = search.run(until)?;
        let cores = self.cores.as_mut().filter(|_| self.seeks_cores);
        if cores.is_none() {
            search.pace.note_ticks(search.state.ticks - before);
        }
        Ok(match (outcome, cores) {
            (Outcome::Solution, _) => Answer::Candidate,
            (Outcome::CubeRefuted, _) => Answer::CubeRefuted,
            (Outcome::Paused, _) | (Outcome::Stalled, None) => Answer::Paused,
            (Outcome::Core(core), None) => Answer::Core(core.lits().map(|lit| !lit).collect()),
            (Outcome::Core(core), Some(cores)) => {
                cores.absorb(core, search)?;
                if cores.assume_probed(search) { Answer::Paused } else { Answer::CostChanged }
            }
            (Outcome::Stalled, Some(cores)) => cores.widen(search).map(|()| Answer::CostChanged)?,
        })
    }

    fn rewrite_cost(&mut self, seeks_cores: bool, known_bound: &IBig) -> Result<(), Refuted> {
        if seeks_cores && self.cores.is_none() {
            let cores = self.cores.insert(Cores::new(&self.cost));
            if self.techniques.has(Technique::Cliques) {
                cores.absorb_cliques(&mut self.search)?;
            }
        }
        self.seeks_cores = seeks_cores;
        let (Some(cores), search) = (&mut self.cores, &mut self.search) else { return Ok(()) };
        cores.refresh(!seeks_cores, search)?;
        let (derivation, bound) = (cores.derivation(search), cores.bound());
        let State { store, trail, .. } = &mut search.state;
        if let Some(log) = store.log.as_mut().filter(|_| bound.to_big() > *known_bound) {
            log.prove_bound(bound, &derivation, trail);
        }
        if let Some(cutoff) = &self.cutoff {
            (bound < cutoff).then_some(()).ok_or(Refuted)?;
            let wanted = Some((cutoff.clone(), bound.clone(), trail.variables()));
            if wanted != self.rewritten_for {
                self.rewritten_for = wanted;
                let (terms, room) = (&mut cores.remainder(), cutoff.minus(bound));
                demand_below(&mut search.state, self.slots[1], (terms, &room, None), derivation)?;
            }
        }
        if seeks_cores { cores.assume(search) } else { Ok(()) }
    }

    fn next_stratum(&mut self) -> Result<(), Refuted> {
        let cores = self.cores.as_mut().filter(|_| self.seeks_cores);
        cores.map_or(Ok(()), |cores| cores.widen(&mut self.search))
    }

    fn backtrack(&mut self, level: usize) {
        self.search.state.backtrack(level);
    }

    fn decide(&mut self, lit: Lit) {
        let State { store, trail, ticks, .. } = &mut self.search.state;
        trail.open_level();
        trail.assign(lit, Reason::None);
        let propagated = store.propagate(trail, ticks);
        debug_assert!(propagated.is_ok(), "it is part of a solution");
    }

    fn shed(&mut self) -> Result<(), Refuted> {
        self.search.shed()
    }

    fn log_units(&mut self) {
        let State { store, trail, .. } = &mut self.search.state;
        store.log.iter_mut().for_each(|log| log.write_units(trail));
    }

    fn take_notes(&mut self) -> Vec<Note> {
        self.search.take_notes()
    }

    fn bound(&self) -> Option<IBig> {
        let relaxed = self.search.relaxation.as_ref().map(|relaxation| &relaxation.bound);
        relaxed.or(self.cores.as_ref().map(Cores::bound)).map(C::to_big)
    }

    fn good_clauses(&self) -> Vec<Vec<Lit>> {
        self.search.state.store.good_clauses()
    }

    fn good_rows(&self) -> Rows {
        self.search.state.store.good_rows(&self.search.state.trail)
    }

    fn export(&self) -> (Rows, Vec<Weighted>, Option<IBig>) {
        debug_assert!(self.guard.is_none(), "the cutoff would hold for good");
        let State { store, trail, .. } = &self.search.state;
        let cost =
            self.cost.iter().map(|term| Weighted { weight: term.weight.to_big(), lit: term.lit });
        (store.permanent_rows(trail), cost.collect(), self.cutoff.as_ref().map(C::to_big))
    }

    fn view(&self) -> View<'_> {
        let Search { state, stats, pace, cube, relaxation, .. } = &self.search;
        View {
            trail: &state.trail,
            branching: &state.branching,
            ticks: state.ticks,
            stats,
            pace,
            cube,
            seeks_cores: self.seeks_cores,
            relaxation: relaxation.as_ref().map(Relaxation::progress),
            node_bounds: relaxation.as_ref().map(|relaxation| &relaxation.node_bounds),
        }
    }

    fn controls(&mut self) -> Controls<'_> {
        let Search { state, stats, pace, cube, sharing, parities, relaxation, .. } =
            &mut self.search;
        let State { branching, ticks, .. } = state;
        let (root_solution, node_bounds) =
            relaxation.as_mut().map(|one| (&mut one.root_solution, &mut one.node_bounds)).unzip();
        Controls {
            branching,
            ticks,
            stats,
            pace,
            cube,
            sharing,
            parities,
            root_solution,
            node_bounds,
        }
    }
}

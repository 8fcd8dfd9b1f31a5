//! Keeps the live search in step with what a session has been told.

use hashbrown::HashMap;

use super::state::{Premise, RuleId, State};
use crate::canonical::{Cost, Costs, Image, Piece, Products, Rows, Shape};
use crate::engine::Budget;
use crate::lazy::{Group, Live};
use crate::problem::{Assignment, Lit, Number, Polynomial, Sense, Var};
use crate::solve::judge::admit;
use crate::solve::{Method, Options, SolveError};
use crate::technique::Technique;

/// A statement, in the variables of the search.
struct Held {
    group: Group,
    auxiliaries: Vec<Var>,
    selector: Option<Lit>,
    cost: Option<Polynomial>,
}

pub(super) struct Mirror {
    pub(super) live: Live,
    /// What the search was made with.
    settings: (Vec<Technique>, u64),
    /// For each bit of the problem, the variable of the search.
    bits: Vec<Var>,
    /// How far it has come: in the problem's rows, in the statements, and in what the callback has given.
    rows: usize,
    next: RuleId,
    pub(super) lazy_rules: usize,
    /// That of the problem's own soft constraints.
    penalty: Polynomial,
    held: HashMap<RuleId, Held>,
    /// The statements that it cannot take, and for each whether that is only a cost.
    lacking: HashMap<RuleId, bool>,
    lacks_lazy_rule: bool,
    is_cost_stale: bool,
}

impl Mirror {
    /// Whether the live search can take the problem's own constraints, and may.
    pub(super) fn suits(state: &State, options: &Options) -> bool {
        let flat = &state.problem.base;
        matches!(options.method, Method::Auto | Method::Lazy)
            && !(flat.has_numerics() || flat.has_product_rows())
            && flat.tours.is_empty()
            && (flat.top_cost().is_none() || !state.has_soft_rules())
    }

    pub(super) fn new(options: &Options) -> Self {
        Self {
            live: Live::new(options.techniques(), options.seed),
            settings: (options.without.clone(), options.seed),
            bits: Vec::new(),
            rows: 0,
            next: RuleId::FIRST,
            lazy_rules: 0,
            penalty: Polynomial::new(),
            held: HashMap::new(),
            lacking: HashMap::new(),
            lacks_lazy_rule: false,
            is_cost_stale: true,
        }
    }

    pub(super) fn was_made_with(&self, options: &Options) -> bool {
        self.settings.0 == options.without && self.settings.1 == options.seed
    }

    pub(super) fn has_all_constraints(&self) -> bool {
        !self.lacks_lazy_rule && self.lacking.values().all(|&is_cost| is_cost)
    }

    /// Takes in what is new. After an error it has taken some of that.
    pub(super) fn catch_up(
        &mut self,
        state: &mut State,
        budget: &Budget,
    ) -> Result<(), SolveError> {
        let flat = &*state.problem.base;
        while self.bits.len() < flat.variables().len() {
            self.bits.push(self.live.new_variable());
        }
        if self.rows < flat.constraints().len() || self.next == RuleId::FIRST {
            let rows: Vec<usize> = (self.rows..flat.constraints().len()).collect();
            let piece = Piece::of(
                flat,
                Shape { part: Some(&rows), costs: Costs::Penalty, ..Shape::OPTIMUM },
                budget,
            )?;
            let cost = self.hold(&piece, false).cost.unwrap_or_default();
            self.penalty = std::mem::take(&mut self.penalty).plus_sum(1, &cost);
            self.rows = flat.constraints().len();
        }
        for (&id, (said, piece)) in state.statements.range_mut(self.next..) {
            self.next = id;
            budget.check()?;
            self.is_cost_stale |= said.has_cost();
            match piece
                .take()
                .map_or_else(|| said.piece(&state.problem), |piece| Ok(Some(*piece)))?
            {
                Some(piece) => {
                    let held = self.hold(&piece, said.is_premise());
                    self.held.insert(id, held);
                }
                None => _ = self.lacking.insert(id, said.has_cost()),
            }
        }
        self.next = state.next;
        for rule in
            state.lazy.iter().flat_map(|lazy| lazy.rules_from(self.lazy_rules)).collect::<Vec<_>>()
        {
            self.take_lazy(admit(&state.problem, &rule)?);
        }
        Ok(())
    }

    /// Takes the next of the callback's constraints, for good.
    pub(super) fn take_lazy(&mut self, piece: Option<Piece>) {
        self.lazy_rules += 1;
        self.lacks_lazy_rule |= piece.map(|piece| self.hold(&piece, false)).is_none();
    }

    fn hold(&mut self, Piece { linear, bits }: &Piece, is_switched: bool) -> Held {
        let auxiliaries: Vec<Var> =
            (bits.len()..linear.variables).map(|_| self.live.new_variable()).collect();
        let selector = is_switched.then(|| Lit::from(self.live.new_variable()));
        let own = |var: Var| {
            bits.get(var.index())
                .map_or_else(|| auxiliaries[var.index() - bits.len()], |bit| self.bits[bit.index()])
        };
        let mut rows = Rows::default();
        for row in 0..linear.rows.len() {
            let form = linear.rows.form(row, false).through(|var| Image::Literal(own(var).into()));
            rows.add(form, selector.map(|on| !on).as_slice());
        }
        let cost = linear.cost.as_ref().map(|cost| {
            let mut sum = Polynomial::new();
            sum.push(cost.offset.clone(), []);
            for term in &cost.terms {
                let weight = &cost.unit * &Number::from_big(term.weight.clone());
                sum.push(weight, [own(term.lit.var()).lit(term.lit.is_positive())]);
            }
            sum
        });
        Held { group: self.live.add(rows), auxiliaries, selector, cost }
    }

    pub(super) fn remove(&mut self, id: RuleId) {
        self.is_cost_stale |= self.lacking.remove(&id) == Some(true);
        if let Some(Held { group, auxiliaries, selector, cost }) = self.held.remove(&id) {
            self.live.remove(group);
            selector.into_iter().for_each(|selector| self.live.release_selector(selector));
            auxiliaries.into_iter().for_each(|var| self.live.release(var));
            self.is_cost_stale |= cost.is_some();
        }
    }

    /// Gives the search the sum of all costs, if there is one objective and it has every part. Tells whether it has.
    pub(super) fn update_cost(&mut self, objectives: usize) -> bool {
        let is_whole = objectives == 1 && self.lacking.is_empty();
        if std::mem::take(&mut self.is_cost_stale) || is_whole != self.live.cost().is_some() {
            let sums = self.held.values().flat_map(|held| &held.cost).chain([&self.penalty]);
            let sum = sums.fold(Polynomial::new(), |all, sum| all.plus_sum(1, sum));
            let cost = || {
                Cost::new(sum.monomials(), Sense::Minimize, [].into_iter(), &mut Products::new(0))
            };
            self.live.set_cost(is_whole.then(cost));
        }
        is_whole
    }

    pub(super) fn lit(&self, premise: Premise) -> Lit {
        match premise {
            Premise::Rule(id) => self.held[&id].selector.expect("a premise has one"),
            Premise::Literal(lit) => self.bits[lit.var().index()].lit(lit.is_positive()),
        }
    }

    /// Those of the premises whose literals are in a core.
    pub(super) fn blamed(&self, premises: &[Premise], mut core: Vec<Lit>) -> Vec<Premise> {
        core.sort_unstable();
        premises.iter().copied().filter(|&one| core.binary_search(&self.lit(one)).is_ok()).collect()
    }

    pub(super) fn point(&self, candidate: &[bool]) -> Assignment {
        self.bits.iter().map(|var| candidate[var.index()]).collect::<Vec<_>>().into()
    }

    /// Has decisions take these values of the problem's bits.
    pub(super) fn set_guide(&mut self, values: &[bool]) {
        self.live.set_guide(self.bits.iter().zip(values).map(|(var, &value)| var.lit(value)));
    }
}

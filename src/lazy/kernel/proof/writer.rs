//! The proof's text, from its header to its conclusion.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dashu_int::IBig;
use hashbrown::HashMap;

use super::view::View;
use super::{Derivation, Id};
use crate::canonical::Origin;
use crate::lazy::kernel::derivation::Step;
use crate::lazy::kernel::integer::Int;
use crate::problem::{Lit, Var};

const BUFFER_BYTES: usize = 1 << 17;

/// The file that the checker reads, as it relates to the linear problem.
pub(crate) struct Formula {
    pub(crate) names: Vec<String>,
    /// Equations count twice.
    pub(crate) constraints: u64,
    /// One for each row.
    pub(crate) origins: Vec<Origin>,
    /// Its objective is `offset + unit · cost`, given in that order.
    pub(crate) objective: Option<(IBig, IBig)>,
}

/// Only one thread writes a proof. The lock lets a solver, which could have one, move to another thread.
#[derive(Clone)]
pub(crate) struct SharedWriter(Arc<Mutex<Writer>>);

impl SharedWriter {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Writer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Writer {
    names: Vec<String>,
    objective: Option<(IBig, IBig)>,
    pub(super) view: View,
    out: Box<dyn Write + Send>,
    text: Vec<u8>,
    error: Option<io::Error>,
    pub(super) last_id: Id,
    /// Searches name their own variables apart by their number.
    pub(super) searches: usize,
    /// The best solution, and its cost.
    best: Option<(Vec<bool>, IBig)>,
    /// The cutoff on the formula's cost, and the constraint that states it.
    own_cutoff: Option<(IBig, Id)>,
    /// The constraint that makes the same demand on the view's cost.
    cutoff: Option<Id>,
    /// The constraints for the literals that any search has fixed.
    pub(super) units: HashMap<Lit, Id>,
    /// The best bound on the cost, and the constraint that implies it.
    bound: Option<(IBig, Id)>,
}

impl Writer {
    /// It concludes nothing, and so holds for any formula.
    pub(crate) const EMPTY_PROOF: &str = "pseudo-Boolean proof version 3.0\noutput NONE;\nconclusion NONE;\nend pseudo-Boolean proof;\n";

    pub(crate) fn start(formula: Formula, out: Box<dyn Write + Send>) -> SharedWriter {
        let text = format!("pseudo-Boolean proof version 3.0\nf {};\n", formula.constraints);
        SharedWriter(Arc::new(Mutex::new(Self {
            last_id: formula.constraints,
            view: View {
                variables: (0..formula.names.len()).map(Var::new).collect(),
                origins: formula.origins,
                link: None,
            },
            names: formula.names,
            objective: formula.objective,
            own_cutoff: None,
            out,
            text: text.into_bytes(),
            error: None,
            searches: 0,
            best: None,
            cutoff: None,
            units: HashMap::new(),
            bound: None,
        })))
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// Notes a better solution. The checker sees only its cost now, and its values at the end: then
    /// they need not satisfy what was derived, nor give a value to any search's own variables.
    pub(crate) fn improve(&mut self, values: &[bool], cost: IBig) {
        if let Some((offset, unit)) = self.objective.clone() {
            let mut id = self.word("obji").number(&(offset + &unit * &cost)).end_constraint();
            if unit != IBig::ONE {
                id = self.word("pol").id(id).number(&unit).word("d").end_constraint();
            }
            self.own_cutoff = Some((cost.clone(), id));
            self.translate_cutoff();
        }
        self.best = Some((values.to_vec(), cost));
    }

    /// Takes a row out of a decision problem, as the demand that a cost is below `cutoff`.
    pub(crate) fn take_for_cutoff(&mut self, row: usize, cutoff: IBig) {
        self.own_cutoff = Some((cutoff, self.derive(&self.input(row), &[], 0)));
        self.view.origins.remove(row);
        self.translate_cutoff();
    }

    fn translate_cutoff(&mut self) {
        let Some((cutoff, id)) = &self.own_cutoff else { return };
        self.cutoff = Some(match self.view.link.as_ref().map(|link| link.cutoff(*id, cutoff)) {
            Some(derivation) => self.derive(&derivation, &[], 0),
            None => *id,
        });
    }

    /// Variables, rows and costs are those of `view` from now on.
    pub(super) fn look_at(&mut self, view: View) {
        self.view = view;
        self.units.clear();
        self.translate_cutoff();
        if self.view.link.is_some() {
            let id = self.tautology();
            self.offer_bound(IBig::ZERO, id);
        }
    }

    /// A row of the problem that is being searched.
    pub(crate) fn input(&self, index: usize) -> Derivation {
        let origin = &self.view.origins[index];
        let mut derivation = Derivation::of(origin.inequality);
        if let Some(divisor) = &origin.divisor {
            derivation.saturate();
            derivation.divide(divisor);
        }
        derivation
    }

    /// A literal that some search has fixed.
    pub(crate) fn unit(&self, lit: Lit) -> Derivation {
        Derivation::of(self.units[&lit])
    }

    /// The constraint that the cost is below the cutoff.
    pub(super) fn cutoff(&self) -> Id {
        self.cutoff.expect("a solution was found")
    }

    /// Keeps the constraint if it gives the best bound so far, and deletes the one that does not.
    pub(super) fn offer_bound(&mut self, bound: IBig, id: Id) {
        let mut other = Some(match self.view.link.as_ref().map(|link| link.bound(&bound, id)) {
            Some((bound, derivation)) => {
                let translated = self.derive(&derivation, &[], 0);
                self.delete(&[id]);
                (bound, translated)
            }
            None => (bound, id),
        });
        if other > self.bound {
            std::mem::swap(&mut other, &mut self.bound);
        }
        self.delete(other.map(|(_, id)| id).as_slice());
    }

    /// `is_proved` says that the search ran to its end.
    pub(crate) fn conclude(&mut self, is_proved: bool) -> io::Result<()> {
        let best = self.best.take();
        match self.objective.clone() {
            Some(objective) => self.conclude_bounds(objective, best.as_ref(), is_proved),
            None if best.is_some() => _ = self.word("output NONE;\nconclusion SAT"),
            None if is_proved => {
                if let Some(((_, bound), (_, cutoff))) =
                    self.bound.take().zip(self.own_cutoff.take())
                {
                    self.word("pol").id(bound).id(cutoff).word("+").end_constraint();
                }
                let id = self.contradiction();
                self.word("output NONE;\nconclusion UNSAT :").id(id);
            }
            None => _ = self.word("output NONE;\nconclusion NONE"),
        }
        if let Some((values, _)) = best {
            // A solution must name a variable, even if the formula has none.
            self.word(if values.is_empty() { ": x1" } else { ":" });
            self.view.variables = (0..values.len()).map(Var::new).collect();
            (0..values.len()).for_each(|index| _ = self.lit(Var::new(index).lit(values[index]), 0));
        }
        self.end();
        self.word("end pseudo-Boolean proof").end();
        self.flush();
        self.error.take().map_or_else(|| self.out.flush(), Err)
    }

    fn conclude_bounds(
        &mut self,
        (offset, unit): (IBig, IBig),
        best: Option<&(Vec<bool>, IBig)>,
        is_proved: bool,
    ) {
        let best = best.map(|(_, cost)| cost.clone());
        let (bound, id) = match self.bound.take() {
            Some((bound, id)) => {
                (bound, self.word("pol").id(id).number(&unit).word("*").end_constraint())
            }
            None => (IBig::ZERO, self.tautology()),
        };
        let (lower, id) = match &best {
            Some(best) if *best <= bound => (Some(best.clone()), id),
            _ if is_proved => (best.clone(), self.contradiction()),
            _ => (Some(bound), id),
        };
        let [lower, upper] = [lower, best]
            .map(|cost| cost.map_or("INF".into(), |cost| (&offset + &unit * cost).to_string()));
        self.word("output NONE;\nconclusion BOUNDS").word(&lower).word(":").id(id).word(&upper);
    }

    pub(super) fn tautology(&mut self) -> Id {
        self.word("rup >= 0 : ~").end_constraint()
    }

    fn contradiction(&mut self) -> Id {
        self.word("rup >= 1").end_constraint()
    }

    /// A row that propagating `hints`, in their order, confirms.
    ///
    /// With hints a check is far faster. They also keep VeriPB 3.0.2 from using its watches, which
    /// can panic after a deletion.
    pub(super) fn confirm(
        &mut self,
        (terms, degree): (impl Iterator<Item = (i64, Lit)>, i64),
        hints: impl IntoIterator<Item = Id>,
        search: usize,
    ) -> Id {
        self.word("rup").inequality(terms, &degree, search).word(": ~");
        hints.into_iter().for_each(|id| _ = self.id(id));
        self.end_constraint()
    }

    /// `units` has, by variable, the constraint that fixes it.
    pub(super) fn derive(&mut self, derivation: &Derivation, units: &[Id], search: usize) -> Id {
        self.word("pol");
        for step in &derivation.0 {
            match step {
                Step::Cite(id) => self.id(*id),
                Step::Unit(lit) => self.id(units[lit.var().index()]),
                Step::Axiom(lit) => self.lit(*lit, search),
                Step::Weaken(var) => self.lit(Lit::from(*var), search).word("w"),
                Step::Multiply(factor) => self.number(factor).word("*"),
                Step::Divide(divisor) => self.number(divisor).word("d"),
                Step::Add => self.word("+"),
                Step::Saturate => self.word("s"),
            };
        }
        self.end_constraint()
    }

    pub(super) fn delete(&mut self, ids: &[Id]) {
        if !ids.is_empty() {
            self.word("del id");
            ids.iter().for_each(|&id| _ = self.id(id));
            self.end();
        }
    }

    pub(super) fn inequality<N: Int>(
        &mut self,
        terms: impl IntoIterator<Item = (N, Lit)>,
        degree: &N,
        search: usize,
    ) -> &mut Self {
        for (weight, lit) in terms {
            if weight == N::ONE { self.word("1") } else { self.number(&weight.to_big()) }
                .lit(lit, search);
        }
        self.word(">=").number(&degree.to_big())
    }

    #[inline]
    pub(super) fn word(&mut self, word: &str) -> &mut Self {
        self.text.extend_from_slice(word.as_bytes());
        self.text.push(b' ');
        self
    }

    #[inline]
    fn id(&mut self, id: Id) -> &mut Self {
        self.word(itoa::Buffer::new().format(id))
    }

    fn number(&mut self, number: &IBig) -> &mut Self {
        match i128::try_from(number) {
            Ok(small) => self.word(itoa::Buffer::new().format(small)),
            Err(_) => self.word(&number.to_string()),
        }
    }

    #[inline]
    pub(super) fn lit(&mut self, lit: Lit, search: usize) -> &mut Self {
        if !lit.is_positive() {
            self.text.push(b'~');
        }
        match self.view.variables.get(lit.var().index()) {
            Some(var) => self.text.extend_from_slice(self.names[var.index()].as_bytes()),
            // No name in a formula starts with an underscore.
            None => {
                self.text.extend_from_slice(b"_y");
                self.text.extend_from_slice(itoa::Buffer::new().format(search).as_bytes());
                self.text.push(b'_');
                self.text
                    .extend_from_slice(itoa::Buffer::new().format(lit.var().index()).as_bytes());
            }
        }
        self.word("")
    }

    /// The number that the checker gives its next constraint.
    pub(super) fn next_id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    pub(super) fn end_constraint(&mut self) -> Id {
        self.end();
        self.next_id()
    }

    fn end(&mut self) {
        self.text.pop();
        self.text.extend_from_slice(b";\n");
        if self.text.len() > BUFFER_BYTES {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if self.error.is_none() {
            self.error = self.out.write_all(&self.text).err();
        }
        self.text.clear();
    }
}

//! Balas's additive algorithm (1965), with the four tests of Taha's *Operations Research*.
//!
//! All costs are made non-negative, so the cheapest way to complete a partial solution is to leave every
//! free variable at 0. While that is infeasible, the search raises the variable that helps most. It
//! needs no division, and no linear program: hence "additive".

use super::effort::{Effort, Halt};
use crate::canonical::Program;
use crate::problem::{Lit, Number, Sense, Var};

/// Minimise `offset + Σ cost · lit` under rows `Σ a · lit <= b`, where no cost is negative.
pub(crate) struct StandardForm {
    /// For each variable, itself or its complement.
    pub(crate) lits: Vec<Lit>,
    pub(crate) costs: Vec<Number>,
    pub(crate) offset: Number,
    pub(crate) rows: Vec<StandardRow>,
}

pub(crate) struct StandardRow {
    /// The constraint that it comes from. An equation gives two.
    pub(crate) source: usize,
    pub(crate) coefficients: Vec<Number>,
    pub(crate) bound: Number,
}

/// A partial solution.
pub(crate) struct Partial {
    /// In the order in which they were fixed: a place in the form's literals, and its value.
    pub(crate) fixed: Vec<(usize, bool)>,
    /// These two are with all free literals at 0.
    pub(crate) cost: Number,
    pub(crate) slacks: Vec<Number>,
    /// The free literals that help no violated row (test 1), and those that cost too much (test 2).
    pub(crate) useless: Vec<usize>,
    pub(crate) dear: Vec<usize>,
    pub(crate) verdict: Verdict,
}

pub(crate) enum Verdict {
    /// No slack is negative. It is cheaper than any solution before it.
    Feasible,
    NoCandidate,
    /// Test 3: with all the help that the candidates give, this row's slack rises only to this.
    OutOfReach(usize, Number),
    /// Test 4: each candidate with the sum of the negative slacks that it would leave, and the best of them.
    Branch(Vec<(usize, Number)>, usize),
}

impl StandardForm {
    pub(crate) fn of(program: &Program, effort: &mut Effort<'_>) -> Result<Self, Halt> {
        let variables = program.columns.len();
        effort.hold(variables * program.rows.len())?;
        let sign = program.sense.unwrap_or(Sense::Minimize).orient(Number::ONE);
        let mut costs = program.objective.clone().scaled(&sign).coefficients(variables);
        let halves = program.rows.iter().enumerate().flat_map(|(source, row)| {
            let halves = row.as_at_most(variables).into_iter();
            halves.map(move |(coefficients, bound)| StandardRow { source, coefficients, bound })
        });
        let (mut rows, mut offset): (Vec<_>, _) = (halves.collect(), &sign * &program.constant);
        let lits = (0..variables).map(|place| Var::new(place).lit(!costs[place].is_negative()));
        let lits: Vec<Lit> = lits.collect();
        for place in (0..variables).filter(|&place| !lits[place].is_positive()) {
            offset += &costs[place];
            costs[place] = -&costs[place];
            for StandardRow { coefficients, bound, .. } in &mut rows {
                coefficients[place] = -&coefficients[place];
                *bound += &coefficients[place];
            }
        }
        Ok(Self { lits, costs, offset, rows })
    }

    /// The partial solutions in the order in which they are examined. The last feasible one is optimal.
    pub(crate) fn search(&self, effort: &mut Effort<'_>) -> Result<Vec<Partial>, Halt> {
        let (mut examined, mut fixed, mut record) = (Vec::new(), Vec::new(), None);
        loop {
            effort.spend(100 + 30 * self.lits.len() * (1 + self.rows.len()))?;
            effort.hold(examined.len() * (1 + self.lits.len() + self.rows.len()))?;
            let partial = self.examine(fixed.clone(), record.as_ref());
            if let Verdict::Feasible = partial.verdict {
                record = Some(partial.cost.clone());
            }
            let branch =
                if let Verdict::Branch(_, best) = partial.verdict { Some(best) } else { None };
            examined.push(partial);
            if let Some(best) = branch {
                fixed.push((best, true));
                continue;
            }
            // Backtrack: the last literal that is still at 1 goes to 0, and all after it are freed.
            let Some(last) = fixed.iter().rposition(|&(_, value)| value) else {
                return Ok(examined);
            };
            fixed.truncate(last + 1);
            fixed[last].1 = false;
        }
    }

    fn examine(&self, fixed: Vec<(usize, bool)>, record: Option<&Number>) -> Partial {
        let ones = || fixed.iter().filter(|(_, value)| *value).map(|&(place, _)| place);
        let cost = ones().fold(Number::ZERO, |cost, place| &cost + &self.costs[place]);
        let slack = |row: &StandardRow| {
            ones().fold(row.bound.clone(), |slack, place| &slack - &row.coefficients[place])
        };
        let slacks: Vec<Number> = self.rows.iter().map(slack).collect();
        let violated: Vec<usize> =
            (0..slacks.len()).filter(|&row| slacks[row].is_negative()).collect();
        if violated.is_empty() {
            let (useless, dear) = Default::default();
            return Partial { fixed, cost, slacks, useless, dear, verdict: Verdict::Feasible };
        }
        let entry = |row: usize, place: usize| &self.rows[row].coefficients[place];
        let free = (0..self.lits.len()).filter(|&place| fixed.iter().all(|&(own, _)| own != place));
        let (helpful, useless): (Vec<usize>, _) =
            free.partition(|&place| violated.iter().any(|&row| entry(row, place).is_negative()));
        let (candidates, dear): (Vec<usize>, _) = (helpful.into_iter())
            .partition(|&place| record.is_none_or(|record| &cost + &self.costs[place] < *record));
        let reach = |row: usize| {
            let help = candidates
                .iter()
                .map(|&place| entry(row, place))
                .filter(|entry| entry.is_negative());
            help.fold(slacks[row].clone(), |slack, entry| &slack - entry)
        };
        let infeasibility = |place: usize| {
            let left = slacks.iter().enumerate().map(|(row, slack)| slack - entry(row, place));
            left.filter(Number::is_negative).fold(Number::ZERO, |sum, slack| sum + slack)
        };
        let scores: Vec<_> =
            candidates.iter().map(|&place| (place, infeasibility(place))).collect();
        // A tie goes to the lower cost, and then to the earlier variable.
        let best = scores.iter().min_by_key(|(place, score)| (-score, &self.costs[*place]));
        let verdict = match (best, violated.iter().find(|&&row| reach(row).is_negative())) {
            (None, _) => Verdict::NoCandidate,
            (_, Some(&row)) => Verdict::OutOfReach(row, reach(row)),
            (Some(&(best, _)), None) => Verdict::Branch(scores, best),
        };
        Partial { fixed, cost, slacks, useless, dear, verdict }
    }

    /// The values of the problem's variables, where the free literals are 0.
    pub(crate) fn point_of(&self, partial: &Partial) -> Vec<bool> {
        let value = |(place, lit): (usize, &Lit)| {
            partial.fixed.contains(&(place, true)) == lit.is_positive()
        };
        self.lits.iter().enumerate().map(value).collect()
    }
}

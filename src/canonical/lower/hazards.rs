//! Values at which an operation fails, as 0 does in a division. Such a case is a hazard: an error at
//! the end of the statement, unless an `if` or a connective around it keeps every point away from it.

use std::rc::Rc;

use super::formula::Formula;
use super::state::Lowering;
use super::tabulation::{holds_at, lits_of};
use super::value::{Hazard, Pin};
use crate::problem::{Expansion, Fallible, Lit, Number, Unknown, Var, fail};

/// The most points that are tried to see whether one reaches a hazard.
const MAX_TRIED: usize = 4096;

impl Lowering<'_> {
    /// The hazards from `first` on are met only where each of `guards` has the truth value `needed`.
    pub(super) fn guard(&mut self, first: usize, guards: &[Formula], needed: bool) {
        let mut hazards = self.hazards.split_off(first);
        hazards.retain(|hazard| {
            guards.iter().all(|guard| self.truth(guard, &hazard.pins) != Some(!needed))
        });
        if !hazards.is_empty() && !guards.is_empty() {
            let each = guards
                .iter()
                .map(|guard| if needed { guard.clone() } else { guard.clone().negation() });
            let all = Rc::new(Formula::All(each.collect()));
            hazards.iter_mut().for_each(|hazard| hazard.guards.push(all.clone()));
        }
        self.hazards.extend(hazards);
    }

    /// `None` where the pins do not decide it.
    fn truth(&self, formula: &Formula, pins: &[Pin]) -> Option<bool> {
        let problem = &self.flat;
        let holds = |lit: Lit| pins.iter().find_map(|&pin| holds_at(problem, lit, pin));
        match formula {
            Formula::Literal(lit) => holds(*lit),
            Formula::Mixed(..) => None,
            Formula::Differ(a, b) => Some(holds(*a)? != holds(*b)?),
            Formula::All(parts) | Formula::Any(parts) => {
                let is_all = matches!(formula, Formula::All(_));
                let truths: Vec<_> = parts.iter().map(|part| self.truth(part, pins)).collect();
                if truths.contains(&Some(!is_all)) {
                    Some(!is_all)
                } else {
                    (!truths.contains(&None)).then_some(is_all)
                }
            }
            Formula::Compare(sum, relation) => {
                let direct = sum.0.iter().try_fold(Number::ZERO, |total, (weight, lits)| {
                    let stands = lits.iter().try_fold(true, |all, &lit| Some(all & holds(lit)?))?;
                    Some(if stands { &total + weight } else { total })
                });
                Some(
                    relation
                        .holds(&direct.or_else(|| self.value_by_alias(sum, pins))?, &Number::ZERO),
                )
            }
        }
    }

    /// The value of a sum that differs by a constant from one whose alias is pinned, or from its negative.
    fn value_by_alias(&self, sum: &Expansion, pins: &[Pin]) -> Option<Number> {
        let (varying, constant) = sum.without_complements();
        self.aliases.iter().find_map(|(known, &alias)| {
            let (_, place) = pins.iter().find(|pin| pin.0 == Unknown::Integer(alias))?;
            let (known, offset) = known.without_complements();
            let value = self.flat.integer(alias).domain.number(&(*place).into()) - offset;
            let sign = [Number::ONE, -Number::ONE]
                .into_iter()
                .find(|sign| known.clone().scaled(sign) == varying)?;
            Some(&constant + &(sign * value))
        })
    }

    pub(super) fn refuse_hazards(&mut self) -> Fallible<()> {
        for hazard in std::mem::take(&mut self.hazards) {
            if self.may_be_met(&hazard)? {
                return self.refuse(hazard);
            }
        }
        Ok(())
    }

    /// Tries each point of the declared variables that its case and its guards rest on, if they are few.
    fn may_be_met(&mut self, hazard: &Hazard) -> Fallible<bool> {
        let problem = &self.flat;
        let case = lits_of(problem, &hazard.pins).into_iter().map(Formula::Literal);
        let needed =
            Formula::All(case.chain(hazard.guards.iter().map(|guard| (**guard).clone())).collect());
        let support = problem.support_of(needed.variables());
        let sizes = support.unknowns.iter().map(|&unknown| problem.size_of(unknown));
        let points = sizes.fold(1, usize::saturating_mul);
        if points > MAX_TRIED || support.rests_on_numerics {
            return Ok(true);
        }
        let mut values = vec![false; problem.variables().len()];
        let is_met = (0..points).any(|point| {
            problem.set_point(&support, point, &mut values);
            needed.holds(&values)
        });
        self.spend(points * (needed.size() + support.size()) / 8)?;
        Ok(is_met)
    }

    fn refuse(&self, Hazard { pins, failure, .. }: Hazard) -> Fallible<()> {
        if pins.is_empty() {
            return Err(failure);
        }
        let problem = &self.flat;
        let spelled = |&(unknown, place): &Pin| match unknown {
            Unknown::Bit(var) => {
                (!problem.is_auxiliary(var)).then(|| format!("{} = {place}", problem.name(var)))
            }
            Unknown::Integer(integer) => {
                let encoded = problem.integer(integer);
                let is_declared = !problem.is_auxiliary(Var::new(encoded.bits.start));
                is_declared
                    .then(|| format!("{} = {}", encoded.name, encoded.domain.value(&place.into())))
            }
        };
        let values: Vec<String> = pins.iter().filter_map(spelled).collect();
        let case = if values.is_empty() {
            "at some values".to_owned()
        } else {
            format!("where {}", values.join(", "))
        };
        fail(
            failure.offset,
            format!(
                "{}, {case}; narrow the domain, or rule the case out with `if`",
                failure.message
            ),
        )
    }
}

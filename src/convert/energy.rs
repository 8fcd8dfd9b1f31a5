//! One polynomial whose minima are the problem's optima.
//!
//! Novello et al. (2012) map a formula to a polynomial by `H(not p) = 1 - H(p)` and
//! `H(p and q) = H(p) H(q)`. A row is violated where one of its covers holds, so it is charged `H` of
//! each cover. A row with many covers is charged its squared miss instead, with slack variables.
//! Each charge is at least 1 where it applies, and its level is above the whole range of the cost.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::ConvertError;
use super::clauses::few_covers;
use super::program::{Program, linear_form};
use crate::canonical::{Canonical, Comparison, Products};
use crate::problem::{Expansion, Flat, Lit, Number, Sense, Var};

/// For a quadratic, a row with covers of more literals than this is squared instead.
const LONGEST_QUADRATIC_COVER: usize = 3;

struct Builder<'a> {
    products: &'a Products,
    variables: usize,
    wants_quadratic: bool,
}

/// With `wants_quadratic`, products keep their variables and long covers are avoided.
pub(super) fn of(problem: &Flat, wants_quadratic: bool) -> Result<Program<'_>, ConvertError> {
    let linear = linear_form(problem);
    let mut builder =
        Builder { products: &linear.products, variables: linear.variables, wants_quadratic };
    let mut energy = Expansion::default();
    let (mut range, mut unit, mut offset) = (IBig::ZERO, Number::ONE, Number::ZERO);
    if let Some(cost) = &linear.cost {
        for term in &cost.terms {
            energy.add(
                builder.expand(term.lit, true).scaled(&Number::from_big(term.weight.clone())),
            )?;
            range += &term.weight;
        }
        (unit, offset) = (cost.unit.clone(), cost.offset.clone());
    }
    let level = Number::from_big(&range + 1);
    let mut in_stated_row = vec![false; linear.variables];
    (0..linear.stated_rows)
        .flat_map(|row| linear.rows.lits(row))
        .for_each(|lit| in_stated_row[lit.var().index()] = true);
    let rows = if wants_quadratic { linear.rows.len() } else { linear.stated_rows };
    for (row, is_equation) in linear.rows.with_equations(0..rows) {
        let form = linear.rows.form(row, is_equation);
        // A product that only the cost has is written out there, and needs no definition.
        let is_needed = |lit: &Lit| {
            linear.products.factors(lit.var()).is_empty() || in_stated_row[lit.var().index()]
        };
        if row < linear.stated_rows || linear.rows.lits(row).iter().all(is_needed) {
            energy.add(builder.charge(&form)?.scaled(&level))?;
        }
    }
    let mut cost = energy.scaled(&unit);
    cost.add(Expansion::constant(offset.clone()))?;
    let variables = renumber_auxiliaries(&mut cost, problem.variables().len(), builder.variables);
    let mut program = Program::minimizing(problem, variables, Some(cost));
    let worst = problem
        .sense()
        .unwrap_or(Sense::Minimize)
        .orient(offset + &unit * &Number::from_big(range));
    program.feasible_up_to = (&worst - &program.offset).checked_div(&program.scale);
    Ok(program)
}

/// Closes the gaps that unused auxiliary variables leave, and returns the number of variables.
fn renumber_auxiliaries(sum: &mut Expansion, own: usize, all: usize) -> usize {
    let mut used = vec![false; all];
    sum.0.iter().flat_map(|term| &term.1).for_each(|lit| used[lit.var().index()] = true);
    let kept: Vec<usize> = (0..all).filter(|&index| index < own || used[index]).collect();
    for lit in sum.0.iter_mut().flat_map(|term| &mut term.1) {
        *lit = Var::new(kept.partition_point(|&index| index < lit.var().index()))
            .lit(lit.is_positive());
    }
    kept.len()
}

impl Builder<'_> {
    /// A literal, with a product's variable replaced by its factors where that is wanted.
    fn expand(&self, lit: Lit, in_cost: bool) -> Expansion {
        match self.products.factors(lit.var()) {
            factors if factors.is_empty() || self.wants_quadratic && !in_cost => lit.into(),
            factors if lit.is_positive() => Expansion::monomial(Number::ONE, factors.to_vec()),
            factors => Expansion::monomial(Number::ONE, factors.to_vec()).complement(),
        }
    }

    /// Zero, for some values of new variables, where the row holds; at least 1 elsewhere.
    fn charge(&mut self, form: &Canonical) -> Result<Expansion, ConvertError> {
        let is_equation = form.comparison == Comparison::Equal;
        let is_short = |cover: &Vec<Lit>| match self.wants_quadratic {
            true => {
                cover.len()
                    <= if form.terms.len() <= LONGEST_QUADRATIC_COVER && !is_equation {
                        LONGEST_QUADRATIC_COVER
                    } else {
                        2
                    }
            }
            // Each false product doubles the terms of a cover.
            false => {
                cover
                    .iter()
                    .filter(|lit| {
                        !lit.is_positive() && !self.products.factors(lit.var()).is_empty()
                    })
                    .count()
                    <= 6
            }
        };
        let mut charge = Expansion::default();
        if let Some(covers) = few_covers(form).filter(|covers| covers.iter().all(is_short)) {
            for cover in covers {
                let one = Expansion::constant(Number::ONE);
                charge.add(
                    cover
                        .into_iter()
                        .try_fold(one, |product, lit| product.times(&self.expand(lit, false)))?,
                )?;
            }
            return Ok(charge);
        }
        charge.add(Expansion::constant(Number::from_big(-&form.bound)))?;
        for term in &form.terms {
            charge
                .add(self.expand(term.lit, false).scaled(&Number::from_big(term.weight.clone())))?;
        }
        for bit in 0..if is_equation { 0 } else { form.bound.bit_len() } {
            charge.add(Expansion::monomial(
                Number::from_big(IBig::ONE << bit),
                vec![Var::new(self.variables).into()],
            ))?;
            self.variables += 1;
        }
        let miss = charge.merged();
        Ok(miss.times(&miss)?)
    }
}

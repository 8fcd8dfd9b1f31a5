//! What the engine tells of its steps, for explanations.

use dashu_int::IBig;

use super::cases::{Case, Remainder};
use super::results::{Link, Objective, Union};
use super::term::Term;
use crate::canonical::{Canonical, Products, Signed, Weighted};
use crate::problem::{Expansion, Lit, Var};

pub(crate) trait Trace {
    fn note(&mut self, event: Event<'_>);
}

pub(crate) enum Event<'a> {
    /// Work on a constraint starts. `products` has all the products that it uses.
    Constraint {
        index: usize,
        signed: &'a Signed,
        products: &'a Products,
    },
    /// A negative term became this positive one, with this new bound.
    Complemented {
        term: &'a Weighted,
        bound: &'a IBig,
    },
    Canonical(&'a Canonical),
    /// The covers that follow are those of an equation's `>=` half.
    OtherSide(&'a Canonical),
    Cover(&'a [Lit]),
    /// The last cover gave this term over the problem's own variables.
    Term(&'a Term),
    /// The terms of all hard constraints are about to be joined.
    Joining,
    Absorbed {
        term: &'a Term,
        by: &'a Term,
    },
    /// The resolvent after joining, an elimination, or a round of consensus.
    Resolvent(&'a dyn Union),
    /// The resolvent of the named variables; and then its complement, if that is asked for.
    Function(&'a dyn Union),
    /// The products that follow are of the terms that disagree on this variable.
    Consensus(Var),
    Eliminating(&'a Link),
    /// The product of a term of `A` and one of `B`; it may be zero.
    Product {
        a: &'a Term,
        b: &'a Term,
        product: &'a Term,
    },
    Objective(&'a Objective),
    /// A pass of the search starts, with `charged` due whatever the variables are.
    Ceiling {
        ceiling: &'a IBig,
        charged: &'a IBig,
    },
    /// The search gave a value to the variable at this depth, from 0.
    Branch {
        depth: usize,
        lit: Lit,
        cost: &'a IBig,
        fate: Fate<'a>,
    },
    /// The basic algorithm's polynomial is `var` times `derivative`, plus all of `rest`.
    Derivative {
        var: Var,
        derivative: &'a Expansion,
        rest: &'a [Expansion],
    },
    /// Where `case` is true the derivative is this, which is never positive or else never negative.
    Sign {
        case: &'a [Lit],
        derivative: &'a Expansion,
        is_negative: bool,
    },
    /// The lesser of the derivative and zero.
    NegativePart(&'a Expansion),
    /// The method of families starts from this row.
    Row(&'a Remainder),
    /// The method of families fixed `fixed`, `depth` cases below the start. Then a case applied
    /// to what is left of a constraint, or nothing was left.
    Node {
        depth: usize,
        fixed: &'a [Lit],
        then: Option<(&'a Remainder, Case)>,
    },
    /// Fixing these literals contradicts the definition of a product.
    Clash {
        depth: usize,
        fixed: &'a [Lit],
    },
}

/// What became of a branch of the search.
pub(crate) enum Fate<'a> {
    Open,
    Solution,
    /// With the branch's literal, this term of the chain is true.
    Forbidden(&'a Term),
    /// Every solution below costs at least `least`.
    AboveCeiling {
        least: &'a IBig,
        ceiling: &'a IBig,
    },
    ReachesTopCost,
    /// It is not tried: a solution has been found at this cost, and the last pass showed none to be cheaper.
    Spared(&'a IBig),
}

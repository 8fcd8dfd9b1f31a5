//! The best ratio of two polynomials.
//!
//! Without constraints a ratio of linear sums needs no search (Hammer and Rudeanu 1968). Adding `a` above
//! and `b > 0` below moves a ratio towards `a / b`. So take the best quotients first, for as long as they
//! beat the ratio. Any other case is a short series of problems without a ratio (Dinkelbach 1967).

use super::effort::{Effort, Halt};
use crate::problem::{Expansion, Lit, Number, Sense, Var};

/// A numerator and a denominator.
pub(crate) type Fraction = [Number; 2];

pub(crate) fn quotient([above, below]: &Fraction) -> Option<Number> {
    above.checked_div(below)
}

/// A ratio of linear sums, in literals that add nothing negative to the denominator.
pub(crate) struct Hyperbolic {
    /// Its denominator is positive.
    pub(crate) constants: Fraction,
    /// Each literal with what it adds, best quotient first.
    pub(crate) items: Vec<(Lit, Fraction)>,
    /// The ratio after each item that is taken. The others stay 0.
    pub(crate) taken: Vec<Fraction>,
}

/// `None` unless both sums are linear, and the denominator is positive at every point.
pub(crate) fn hyperbolic(
    parts: &[Expansion; 2],
    (sense, variables): (Sense, usize),
    effort: &mut Effort<'_>,
) -> Result<Option<Hyperbolic>, Halt> {
    effort.spend(500 * variables)?;
    let [(above, first), (below, second)] = parts.each_ref().map(Expansion::without_complements);
    if above.degree().max(below.degree()) > 1 {
        return Ok(None);
    }
    let (mut constants, mut items) = ([first, second], Vec::new());
    let pairs = above.coefficients(variables).into_iter().zip(below.coefficients(variables));
    for (index, (a, b)) in pairs.enumerate().filter(|(_, (a, b))| !a.is_zero() || !b.is_zero()) {
        let is_plain =
            if b.is_zero() { sense.orient(a.clone()).is_negative() } else { !b.is_negative() };
        if !is_plain {
            constants = [&constants[0] + &a, &constants[1] + &b];
        }
        items.push((Var::new(index).lit(is_plain), if is_plain { [a, b] } else { [-a, -b] }));
    }
    if constants[1] <= Number::ZERO {
        return Ok(None);
    }
    // An item that adds nothing below has no quotient, and `None` comes before any number.
    let cost = |fraction: &Fraction| quotient(fraction).map(|value| sense.orient(value));
    items.sort_by_cached_key(|(_, item)| cost(item));
    let mut taken: Vec<Fraction> = Vec::new();
    for (_, item) in &items {
        let ratio = taken.last().unwrap_or(&constants);
        if cost(item) >= cost(ratio) {
            break;
        }
        taken.push([&ratio[0] + &item[0], &ratio[1] + &item[1]]);
    }
    Ok(Some(Hyperbolic { constants, items, taken }))
}

impl Hyperbolic {
    pub(crate) fn point(&self, variables: usize) -> Vec<bool> {
        let mut point = vec![false; variables];
        for (place, (lit, _)) in self.items.iter().enumerate() {
            point[lit.var().index()] = (place < self.taken.len()) == lit.is_positive();
        }
        point
    }
}

/// One of Dinkelbach's rounds.
pub(crate) struct Round {
    /// The ratio to beat. The first round has none, and takes 0.
    pub(crate) level: Number,
    /// The numerator, less `level` times the denominator.
    pub(crate) objective: Expansion,
    /// An optimum of that, and the ratio there.
    pub(crate) point: Vec<bool>,
    pub(crate) ratio: Fraction,
}

/// `optimum` solves the problem with another objective. There are no rounds if nothing is feasible, and
/// otherwise the last one has an optimum of the ratio.
pub(crate) fn dinkelbach<E>(
    [above, below]: &[Expansion; 2],
    mut optimum: impl FnMut(&Expansion) -> Result<Option<Vec<bool>>, E>,
) -> Result<Vec<Round>, E> {
    let (mut rounds, mut level) = (Vec::new(), Number::ZERO);
    loop {
        let objective = above.clone().plus(below.clone().scaled(&-&level)).merged();
        let Some(point) = optimum(&objective)? else { return Ok(rounds) };
        let ratio = [above.at(&point), below.at(&point)];
        let reached = quotient(&ratio).unwrap_or_default();
        rounds.push(Round { level: level.clone(), objective, point, ratio });
        if reached == level {
            return Ok(rounds);
        }
        level = reached;
    }
}

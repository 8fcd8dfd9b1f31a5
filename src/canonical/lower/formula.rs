//! Conditions on variables, with every negation pushed down to the literals and comparisons.

use crate::problem::{Expansion, Lit, MixedSum, Relation, Var};

#[derive(Clone)]
pub(super) enum Formula {
    Literal(Lit),
    /// True if there are none.
    All(Vec<Formula>),
    /// False if there are none.
    Any(Vec<Formula>),
    Differ(Lit, Lit),
    /// A sum against zero.
    Compare(Expansion, Relation),
    /// The same with a numeric variable.
    Mixed(Box<MixedSum>, Relation),
}

impl Formula {
    pub(super) fn constant(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    pub(super) fn as_constant(&self) -> Option<bool> {
        match self {
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => {
                Some(matches!(self, Self::All(_)))
            }
            _ => None,
        }
    }

    pub(super) fn compare(sum: Expansion, relation: Relation) -> Self {
        match sum.size() {
            0 => Self::constant(relation.holds(&sum.range().0, &0.into())),
            _ => Self::Compare(sum, relation),
        }
    }

    /// Its parts and monomials, all of which take memory.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Literal(_) | Self::Differ(..) => 1,
            Self::All(parts) | Self::Any(parts) => parts.iter().map(|part| 1 + part.size()).sum(),
            Self::Compare(sum, _) => sum.0.len(),
            Self::Mixed(sum, _) => sum.len(),
        }
    }

    pub(super) fn variables(&self) -> Vec<Var> {
        match self {
            Self::Literal(lit) => vec![lit.var()],
            Self::Differ(a, b) => vec![a.var(), b.var()],
            Self::Mixed(..) => Vec::new(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::variables).collect(),
            Self::Compare(sum, _) => {
                sum.0.iter().flat_map(|term| &term.1).map(|lit| lit.var()).collect()
            }
        }
    }

    /// Where the bits do not tell, it may.
    pub(super) fn holds(&self, values: &[bool]) -> bool {
        match self {
            Self::Literal(lit) => lit.holds(values),
            Self::Differ(a, b) => a.holds(values) != b.holds(values),
            Self::All(parts) => parts.iter().all(|part| part.holds(values)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(values)),
            Self::Compare(sum, relation) => relation.holds(&sum.at(values), &0.into()),
            Self::Mixed(..) => true,
        }
    }

    pub(super) fn negation(self) -> Self {
        match self {
            Self::Literal(lit) => Self::Literal(!lit),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negation).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::negation).collect()),
            Self::Differ(a, b) => Self::Differ(a, !b),
            Self::Compare(sum, relation) => Self::Compare(sum, relation.opposite()),
            Self::Mixed(sum, relation) => Self::Mixed(sum, relation.opposite()),
        }
    }
}

/// A conjunction or a disjunction that is being collected.
pub(super) struct Junction {
    is_all: bool,
    /// `None` once one part has decided it.
    parts: Option<Vec<Formula>>,
}

impl Junction {
    pub(super) fn new(is_all: bool) -> Self {
        Self { is_all, parts: Some(Vec::new()) }
    }

    /// Tells whether later parts can still matter.
    pub(super) fn push(&mut self, part: Formula) -> bool {
        match (part, &mut self.parts) {
            (part, _) if part.as_constant() == Some(!self.is_all) => self.parts = None,
            (Formula::All(inner), Some(parts)) if self.is_all => parts.extend(inner),
            (Formula::Any(inner), Some(parts)) if !self.is_all => parts.extend(inner),
            (part, Some(parts)) => parts.push(part),
            (_, None) => {}
        }
        self.parts.is_some()
    }

    pub(super) fn parts(&self) -> &[Formula] {
        self.parts.as_deref().unwrap_or_default()
    }

    pub(super) fn of(is_all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut junction = Self::new(is_all);
        parts.into_iter().for_each(|part| _ = junction.push(part));
        junction.finish()
    }

    pub(super) fn finish(self) -> Formula {
        match self.parts {
            None => Formula::constant(!self.is_all),
            Some(mut parts) if parts.len() == 1 => parts.remove(0),
            Some(parts) if self.is_all => Formula::All(parts),
            Some(parts) => Formula::Any(parts),
        }
    }
}

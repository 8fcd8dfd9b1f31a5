//! Implications and exclusive ors, as rows.

use super::definition::Definition;
use super::{Expansion, Flat, Heading, Lit, Number, Place, Relation};

/// The literals of an exclusive or that one auxiliary variable stands for.
const MAX_PIECE: usize = 3;

impl Flat {
    /// Adds that `sum relation 0` holds where all `conditions` do. `relation` is not `!=`.
    pub(crate) fn push_implied(
        &mut self,
        conditions: &[Lit],
        sum: &Expansion,
        relation: Relation,
        place: Place<'_>,
    ) {
        let (least, most) = self.range_of(sum);
        let slack = match relation {
            Relation::AtLeast => (-least).max(Number::ZERO),
            Relation::Greater => (Number::ONE - least).max(Number::ZERO),
            Relation::AtMost => (-most).min(Number::ZERO),
            Relation::Less => (-Number::ONE - most).min(Number::ZERO),
            Relation::Equal | Relation::NotEqual => {
                debug_assert_eq!(relation, Relation::Equal);
                self.push_implied(conditions, sum, Relation::AtLeast, place);
                return self.push_implied(conditions, sum, Relation::AtMost, place);
            }
        };
        let slacks = conditions.iter().map(|&lit| Expansion::monomial(slack.clone(), vec![!lit]));
        self.push_row(slacks.fold(sum.clone(), Expansion::plus), relation, None, place);
    }

    /// Adds that an odd number of the literals are true, as clauses over short pieces.
    pub(crate) fn push_exclusive_or(&mut self, lits: &[Lit], line: u32) {
        let (mut piece, mut rest) = (Vec::new(), lits);
        while piece.len() + rest.len() > MAX_PIECE + 1 {
            let taken;
            (taken, rest) = rest.split_at(MAX_PIECE - piece.len());
            piece.extend(taken);
            let var = self.define(|var| Definition::Parity(var, piece.clone()));
            piece.push(!var);
            let first = self.constraints.len();
            self.forbid_even_points(&piece, line);
            self.structural.extend(first..self.constraints.len());
            piece = vec![var.into()];
        }
        piece.extend(rest);
        self.forbid_even_points(&piece, line);
    }

    fn forbid_even_points(&mut self, lits: &[Lit], line: u32) {
        for point in (0..1u32 << lits.len()).filter(|point| point.count_ones() % 2 == 0) {
            for (place, &lit) in lits.iter().enumerate() {
                self.push_monomial(
                    Number::ONE,
                    &[if point >> place & 1 == 1 { !lit } else { lit }],
                );
            }
            self.close_constraint(Heading::of_clause(None, line));
        }
    }
}

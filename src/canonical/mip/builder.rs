//! Writes the rows and the objective of a flat problem over columns.

use dashu_int::IBig;
use hashbrown::{HashMap, HashSet};

use super::{Integrality, Mip, MipColumn, MipForm, MipRow, one_sided};
use crate::problem::{
    ConstraintRef, Encoding, Flat, Image, Integer, Interval, Lit, Monomial, Number, Relation,
    Sense, Unknown, Values, Var, merge_terms,
};

/// An integer with at least this many binary digits is *wide*.
const WIDE_DIGITS: usize = 3;

type Terms = Vec<(u32, Number)>;

pub(super) struct Builder<'a> {
    flat: &'a Flat,
    form: MipForm<'a>,
    /// By bit, the integer that it belongs to.
    owners: Vec<Option<Integer>>,
    /// The integers whose bits stand only in the proportion that makes their sum, with their columns.
    whole: HashMap<Integer, u32>,
    /// The constraints that only keep an integer's bits to the patterns of its values.
    own_rows: HashMap<usize, Integer>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(flat: &'a Flat) -> Self {
        let owner = |var| {
            if let Unknown::Integer(integer) = flat.unknown_of(var) { Some(integer) } else { None }
        };
        let owners: Vec<_> = flat.variables().map(owner).collect();
        let is_range = |&integer: &Integer| {
            let encoded = flat.integer(integer);
            encoded.encoding != Encoding::OneHot && encoded.domain.step().is_some()
        };
        let whole =
            owners.iter().flatten().copied().filter(is_range).map(|integer| (integer, 0)).collect();
        let own_rows = flat.rows_of_encodings().collect();
        let form = MipForm {
            flat,
            mip: Mip::default(),
            bits: Vec::new(),
            integers: Vec::new(),
            products: HashMap::new(),
            failures: Vec::new(),
            rows: Vec::new(),
        };
        let mut builder = Self { flat, form, owners, whole, own_rows };
        for row in flat.constraints() {
            if !builder.own_rows.contains_key(&row.index()) {
                builder.note_uses(row.monomials());
            }
            let condition =
                row.numeric_part().and_then(|part| builder.owners[part.condition?.var().index()]);
            condition.iter().for_each(|integer| _ = builder.whole.remove(integer));
        }
        flat.objective().into_iter().for_each(|sum| builder.note_uses(sum.monomials()));
        builder
    }

    /// Leaves in bits each integer that stands in this sum as anything but a multiple of itself.
    fn note_uses<'m>(&mut self, sum: impl Iterator<Item = Monomial<'m>>) {
        let mut weights = Terms::new();
        for Monomial { coefficient, factors, .. } in sum {
            for lit in factors {
                match self.owners[lit.var().index()] {
                    Some(integer) if factors.len() > 1 => _ = self.whole.remove(&integer),
                    Some(_) => weights.push((lit.var().index() as u32, signed(&coefficient, *lit))),
                    None => {}
                }
            }
        }
        merge_terms(&mut weights);
        for run in weights.chunk_by(|a, b| self.owners[a.0 as usize] == self.owners[b.0 as usize]) {
            let integer = self.owners[run[0].0 as usize].expect("only such bits were taken");
            let encoded = self.flat.integer(integer);
            let ratio = Number::from(1 + u8::from(encoded.encoding == Encoding::Binary));
            if run.len() < encoded.bits.len()
                || run.windows(2).any(|two| &two[0].1 * &ratio != two[1].1)
            {
                self.whole.remove(&integer);
            }
        }
    }

    pub(super) fn has_wide_columns(&self) -> bool {
        let is_wide = |&integer: &Integer| {
            let encoded = self.flat.integer(integer);
            encoded.encoding == Encoding::Binary && encoded.bits.len() >= WIDE_DIGITS
        };
        let wide: HashSet<Integer> =
            self.owners.iter().flatten().copied().filter(is_wide).collect();
        2 * wide.iter().filter(|integer| self.whole.contains_key(*integer)).count() > wide.len()
    }

    pub(super) fn build(mut self) -> MipForm<'a> {
        self.add_columns();
        let mut penalty = Terms::new();
        for row in self.flat.constraints() {
            let is_needless =
                self.own_rows.get(&row.index()).is_some_and(|own| self.whole.contains_key(own));
            let made = if is_needless { None } else { self.add_constraint(row, &mut penalty) };
            self.form.rows.push(made);
        }
        if let Some(top) = self.flat.top_cost() {
            self.add_row(penalty.clone(), Relation::Less, top.clone(), None);
        }
        let sense = self.flat.sense().unwrap_or(Sense::Minimize);
        if let Some((objective, sum)) = self.flat.objectives().first().zip(self.flat.objective()) {
            let (terms, constant) = self.linear(sum.monomials(), &objective.numeric);
            self.form.mip.offset = sense.orient(constant);
            penalty
                .extend(terms.into_iter().map(|(column, weight)| (column, sense.orient(weight))));
        }
        penalty
            .iter()
            .for_each(|(column, cost)| self.form.mip.columns[*column as usize].cost += cost);
        one_sided::drop_needless_halves(self.flat, &mut self.form);
        self.form
    }

    fn add_column(&mut self, bounds: Interval, integrality: Integrality) -> u32 {
        self.form.mip.columns.push(MipColumn { bounds, integrality, cost: Number::ZERO });
        self.form.mip.columns.len() as u32 - 1
    }

    fn add_bit(&mut self) -> u32 {
        self.add_column(Values::binary().bounds, Integrality::Integer)
    }

    fn add_columns(&mut self) {
        let flat = self.flat;
        for variable in &flat.numerics.variables {
            let integrality = match (variable.values.is_integer, variable.is_auxiliary) {
                (false, _) => Integrality::Continuous,
                (true, true) => Integrality::Implied,
                (true, false) => Integrality::Integer,
            };
            self.add_column(variable.values.bounds.clone(), integrality);
        }
        // These have bits only since it was proved that their values come in steps.
        let of_origin =
            flat.origin.iter().flat_map(|origin| origin.images.iter().zip(&origin.model.variables));
        let continuous = of_origin.filter_map(|(image, variable)| match image {
            &Image::Own(unknown) if !variable.is_integer && !variable.is_finite() => Some(unknown),
            _ => None,
        });
        let continuous: HashSet<Unknown> = continuous.collect();
        let integrality = |unknown| {
            if continuous.contains(&unknown) { Integrality::Implied } else { Integrality::Integer }
        };
        for var in flat.variables() {
            let column = match self.owners[var.index()] {
                Some(integer) if self.whole.contains_key(&integer) => {
                    let encoded = flat.integer(integer);
                    if encoded.bits.start == var.index() {
                        let bounds = [IBig::ZERO, encoded.domain.count() - 1]
                            .map(|end| Some(Number::from_big(end)));
                        let column =
                            self.add_column(bounds, integrality(Unknown::Integer(integer)));
                        self.whole.insert(integer, column);
                        self.form.integers.push((integer, column));
                    }
                    None
                }
                _ => Some(self.add_column(Values::binary().bounds, integrality(Unknown::Bit(var)))),
            };
            self.form.bits.push(column);
        }
    }

    /// The column that a bit stands for. An integer that is one column is counted at its first bit.
    fn column_of(&self, var: Var) -> Option<u32> {
        self.form.bits[var.index()].or_else(|| {
            let integer = self.owners[var.index()]?;
            (self.flat.integer(integer).bits.start == var.index()).then(|| self.whole[&integer])
        })
    }

    /// A sum as its terms and its constant.
    fn linear<'m>(
        &mut self,
        sum: impl Iterator<Item = Monomial<'m>>,
        numeric: &[(u32, Number)],
    ) -> (Terms, Number) {
        let (mut terms, mut constant) = (numeric.to_vec(), Number::ZERO);
        for Monomial { coefficient, factors, .. } in sum {
            match *factors {
                [] => constant += &coefficient,
                [lit] => self.push_literal(&mut terms, &mut constant, &coefficient, lit),
                _ => terms.push((self.product(factors), coefficient)),
            }
        }
        merge_terms(&mut terms);
        (terms, constant)
    }

    fn push_literal(&self, terms: &mut Terms, constant: &mut Number, weight: &Number, lit: Lit) {
        terms.extend(self.column_of(lit.var()).map(|column| (column, signed(weight, lit))));
        if !lit.is_positive() {
            *constant += weight;
        }
    }

    fn product(&mut self, factors: &[Lit]) -> u32 {
        if let Some(&column) = self.form.products.get(factors) {
            return column;
        }
        let column = self.add_column(Values::binary().bounds, Integrality::Implied);
        self.form.products.insert(factors.to_vec(), column);
        let mut require = |lits: &[Lit], relation, most: usize| {
            let (mut terms, mut constant) = (vec![(column, -Number::ONE)], Number::ZERO);
            lits.iter()
                .for_each(|&lit| self.push_literal(&mut terms, &mut constant, &Number::ONE, lit));
            self.add_row(terms, relation, Number::from(most) - constant, None);
        };
        factors.chunks(1).for_each(|one| require(one, Relation::AtLeast, 0));
        require(factors, Relation::AtMost, factors.len() - 1);
        column
    }

    /// Returns its row, if it has just one. A soft one adds to `penalty`.
    fn add_constraint(&mut self, row: ConstraintRef<'_>, penalty: &mut Terms) -> Option<u32> {
        let part = row.numeric_part();
        let (terms, constant) = self.linear(row.monomials(), part.map_or(&[], |part| &part.terms));
        let (relation, side) = (row.relation(), row.right_side() - constant);
        let mut condition = part.and_then(|part| part.condition).map(|lit| {
            (self.form.bits[lit.var().index()].expect("a condition stays a bit"), lit.is_positive())
        });
        if let Some(weight) = row.weight() {
            debug_assert!(condition.is_none(), "no conditional row is soft");
            let fails = self.add_bit();
            penalty.push((fails, weight));
            self.form.failures.push((row.index(), fails));
            condition = Some((fails, false));
        }
        if relation != Relation::NotEqual {
            return Some(self.add_row(terms, relation, side, condition));
        }
        let (mut either, mut needed) = (Terms::new(), Number::ONE);
        for half in [Relation::Less, Relation::Greater] {
            let holds = self.add_bit();
            self.add_row(terms.clone(), half, side.clone(), Some((holds, true)));
            either.push((holds, Number::ONE));
        }
        if let Some((column, value)) = condition {
            either.push((column, if value { -Number::ONE } else { Number::ONE }));
            needed = u8::from(!value).into();
        }
        self.add_row(either, Relation::AtLeast, needed, None);
        None
    }

    /// The columns of a strict inequality must be integers.
    fn add_row(
        &mut self,
        mut terms: Terms,
        relation: Relation,
        side: Number,
        condition: Option<(u32, bool)>,
    ) -> u32 {
        merge_terms(&mut terms);
        let step = || {
            let step = terms.iter().fold(side.abs(), |step, term| step.gcd(&term.1));
            if step.is_zero() { Number::ONE } else { step }
        };
        let sides = match relation {
            Relation::AtLeast => [Some(side), None],
            Relation::AtMost => [None, Some(side)],
            Relation::Equal => [Some(side.clone()), Some(side)],
            Relation::Greater => [Some(&side + &step()), None],
            Relation::Less => [None, Some(&side - &step())],
            Relation::NotEqual => unreachable!("it was split into its halves"),
        };
        self.form.mip.rows.push(MipRow { terms, sides, condition });
        self.form.mip.rows.len() as u32 - 1
    }
}

/// What a multiple of a literal has of the literal's variable.
fn signed(weight: &Number, lit: Lit) -> Number {
    if lit.is_positive() { weight.clone() } else { -weight }
}

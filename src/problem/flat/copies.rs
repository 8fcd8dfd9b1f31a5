//! Copies of a problem with other rows or other numbers.

use hashbrown::HashSet;

use super::{
    Constraint, ConstraintRef, Expansion, Flat, Heading, Number, Numerics, Place, Polynomial,
    ProductTooLarge, Relation,
};

impl Flat {
    /// A copy in which some constraints give way to others.
    pub(crate) fn with_rows(
        &self,
        mut other: impl FnMut(ConstraintRef<'_>) -> Option<Constraint>,
    ) -> Self {
        let mut copy = Self { tours: self.tours.clone(), ..self.without_rows() };
        for row in self.constraints() {
            if let Some(other) = other(row) {
                copy.tours.retain(|tour| {
                    !(tour.degree_rows.start..tour.subtour_rows.end).contains(&row.index())
                });
                copy.add(other).expect("it is over the same variables");
                continue;
            }
            row.numeric_part().into_iter().for_each(|part| copy.push_numeric_part(part.clone()));
            match row.expression() {
                Some(product) => copy.push_left_side(product.clone()),
                None => row.monomials().for_each(|m| copy.push_monomial(m.coefficient, m.factors)),
            }
            copy.close_constraint(row.heading());
            if let Ok(place) = self.shapes.binary_search_by_key(&row.index(), |shape| shape.0) {
                copy.shapes.pop_if(|last| last.0 == row.index());
                copy.shapes.push(self.shapes[place].clone());
            }
        }
        copy
    }

    /// The decision problem whose feasible points are this one's infeasible ones. There must be no
    /// declared integer.
    pub(crate) fn negated(&self) -> Result<Self, ProductTooLarge> {
        let mut own = self.with_rows(|row| {
            row.weight().filter(|_| self.top_cost.is_none()).map(|_| Constraint::always())
        });
        own.keep_objective(None);
        let hard = own.hardened()?;
        let kept: HashSet<usize> = hard.structural_constraints().collect();
        let mut negated =
            hard.with_rows(|row| (!kept.contains(&row.index())).then(Constraint::always));
        let mut failures = Expansion::default();
        for row in hard.constraints().filter(|row| !kept.contains(&row.index())) {
            row.multiply_out()?;
            failures.0.push((
                Number::ONE,
                vec![!negated.reify(row.excess(), row.relation(), Place::default())],
            ));
        }
        negated.push_row(failures, Relation::Greater, None, Place::default());
        Ok(negated)
    }

    fn without_rows(&self) -> Self {
        Self {
            names: self.names.clone(),
            objectives: self.objectives.clone(),
            top_cost: self.top_cost.clone(),
            integers: self.integers.clone(),
            integer_names: self.integer_names.clone(),
            integers_in_order: self.integers_in_order.clone(),
            auxiliaries: self.auxiliaries.clone(),
            definitions: self.definitions.clone(),
            structural: self.structural.clone(),
            numerics: Numerics {
                names: self.numerics.names.clone(),
                variables: self.numerics.variables.clone(),
                rows: Vec::new(),
            },
            ..Self::new()
        }
    }

    /// A copy without labels, in which `change` has seen the numbers that make up the value, with
    /// `true`, and then each constraint's coefficients and right-hand side.
    pub(crate) fn with_numbers(&self, mut change: impl FnMut(&mut [Number], bool)) -> Self {
        let mut copy = self.without_rows();
        let objective = || self.objective().into_iter().flat_map(Polynomial::monomials);
        let weights = self.constraints().filter_map(ConstraintRef::weight);
        let mut value: Vec<_> = weights.chain(objective().map(|term| term.coefficient)).collect();
        change(&mut value, true);
        let mut value = value.into_iter();
        for row in self.constraints() {
            let coefficients = row.monomials().map(|monomial| monomial.coefficient);
            let mut numbers: Vec<_> = coefficients.chain([row.right_side()]).collect();
            change(&mut numbers, false);
            let right_side = numbers.pop().expect("it was put there");
            row.monomials()
                .zip(numbers)
                .for_each(|(old, new)| copy.push_monomial(new, old.factors));
            let (relation, weight) = (row.relation(), row.weight().and_then(|_| value.next()));
            copy.close_constraint(Heading { relation, right_side, label: None, weight, line: 0 });
        }
        let mut sum = Polynomial::new();
        objective().zip(value).for_each(|(old, new)| sum.push(new, old.factors.iter().copied()));
        copy.objectives
            .first_mut()
            .into_iter()
            .for_each(|first| first.expression = sum.clone().into());
        copy
    }
}

//! Auxiliary variables: those that a model's formulas need, and that its author never sees.

use super::{Assignment, Problem, Var};

impl Problem {
    /// The variables without the auxiliary ones, whose values follow from theirs.
    pub fn named_variables(
        &self,
    ) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + use<> {
        self.variables().filter(|&var| !self.is_auxiliary(var)).collect::<Vec<_>>().into_iter()
    }

    pub(crate) fn is_auxiliary(&self, var: Var) -> bool {
        self.definitions.binary_search_by_key(&var, |definition| definition.0).is_ok()
    }

    /// The constraints that only tie the auxiliary variables to the others.
    pub(crate) fn defining_constraints(&self) -> impl Iterator<Item = usize> {
        self.definitions.iter().flat_map(|&(_, index)| [index, index + 1])
    }

    /// A new variable, which is true exactly where the next constraint holds with it true.
    pub(crate) fn define_by_next_constraint(&mut self) -> Var {
        // No model can declare this name.
        let var = self.names.insert(&format!("aux#{}", self.definitions.len() + 1));
        self.definitions.push((var, self.constraints.len()));
        var
    }

    pub(crate) fn move_defined_variables_last(&mut self) {
        let named = self.variables().len() - self.definitions.len();
        if self.definitions.first().is_some_and(|(first, _)| first.index() < named) {
            let order: Vec<Var> =
                self.named_variables().chain(self.definitions.iter().map(|d| d.0)).collect();
            let mut moved = order.clone();
            order.iter().enumerate().for_each(|(place, var)| moved[var.index()] = Var::new(place));
            self.renumber(&order, |var| moved[var.index()]);
            self.definitions.iter_mut().for_each(|(var, _)| *var = moved[var.index()]);
        }
    }

    /// The point with these values, of which those of the auxiliary variables may be missing or wrong.
    pub(crate) fn complete(&self, values: &[Option<bool>]) -> Assignment {
        let mut values: Vec<bool> = values.iter().map(|value| value.unwrap_or(false)).collect();
        for &(var, index) in &self.definitions {
            let constraint = self.constraint(index);
            values[var.index()] = true;
            values[var.index()] = constraint.holds(&values);
        }
        values.into()
    }
}

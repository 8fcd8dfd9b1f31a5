//! A basis with its primal and dual solutions, and a second copy to which strong branching returns.

use super::sparse::Entry;

/// The place in the basis of a variable that is not in it.
pub(super) const NONBASIC: u32 = u32::MAX;
/// The side of a nonbasic variable without bounds, which may move either way.
pub(super) const FREE: f64 = 2.0;

/// All but `basis` are by variable.
#[derive(Clone, Default)]
pub(super) struct Vertex {
    pub(super) values: Vec<f64>,
    pub(super) reduced_costs: Vec<f64>,
    pub(super) objective: f64,
    /// The basic variables. A variable's index in this list is its *place*.
    pub(super) basis: Vec<u32>,
    /// Its place, or [`NONBASIC`].
    pub(super) places: Vec<u32>,
    /// If it is basic, its dual steepest-edge (DSE) weight: the squared length of its row of `B⁻¹`.
    pub(super) weights: Vec<f64>,
    /// 1 at its lower bound, -1 at its upper one, 0 if it is basic or fixed, or [`FREE`].
    pub(super) sides: Vec<f64>,
}

impl Vertex {
    /// Records at which bound a nonbasic variable is.
    #[inline]
    pub(super) fn note_side(&mut self, variable: usize, (lower, upper): (f64, f64)) {
        self.sides[variable] = match self.values[variable] {
            _ if lower == upper => 0.0,
            value if value == lower => 1.0,
            value if value == upper => -1.0,
            _ => FREE,
        };
    }

    pub(super) fn index_basis(&mut self) {
        self.places = vec![NONBASIC; self.values.len()];
        (0..)
            .zip(&self.basis)
            .for_each(|(place, &variable)| self.places[variable as usize] = place);
    }
}

/// Lists the variables in which two vertices differ, so that making them equal takes no more work than
/// changing one of them did.
#[derive(Clone, Default)]
pub(super) struct Differences(Option<Vec<u32>>);

impl Differences {
    /// A list of more than `most` variables is given up, as copying all is then faster.
    #[inline]
    pub(super) fn note(&mut self, variables: &[Entry], most: usize) {
        self.0.take_if(|list| list.len() + variables.len() > most);
        self.0.iter_mut().for_each(|list| list.extend(variables.iter().map(|entry| entry.0)));
    }

    pub(super) fn note_all(&mut self) {
        self.0 = None;
    }

    /// Makes `to` equal to `from`, and returns the work done.
    pub(super) fn copy(&mut self, from: &Vertex, to: &mut Vertex) -> usize {
        to.objective = from.objective;
        let Some(list) = &mut self.0 else {
            to.values.clone_from(&from.values);
            to.reduced_costs.clone_from(&from.reduced_costs);
            to.basis.clone_from(&from.basis);
            to.places.clone_from(&from.places);
            to.weights.clone_from(&from.weights);
            to.sides.clone_from(&from.sides);
            self.0 = Some(Vec::new());
            return from.values.len();
        };
        let work = 6 * list.len();
        for variable in list.drain(..) {
            let index = variable as usize;
            (to.values[index], to.reduced_costs[index]) =
                (from.values[index], from.reduced_costs[index]);
            (to.weights[index], to.sides[index]) = (from.weights[index], from.sides[index]);
            to.places[index] = from.places[index];
            to.basis
                .get_mut(from.places[index] as usize)
                .into_iter()
                .for_each(|basic| *basic = variable);
        }
        work
    }
}

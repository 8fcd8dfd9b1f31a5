//! Tabu search on the quadratic form itself (Glover, Kochenberger and Alidaee 1998). Linear rows
//! are penalised, at a price that swings so that the search keeps crossing their boundary.

use fastrand::Rng;

use super::cut_function::CutFunction;

const PRICE_SWING: f64 = 1.15;

pub(super) struct Landscape {
    neighbours: Vec<Vec<(usize, f64)>>,
    /// By node, its rows and its weight in each. A row is scaled to a largest weight of one.
    columns: Vec<Vec<(usize, f64)>>,
    row_constants: Vec<f64>,
    typical_change: f64,
    pub(super) ticks_per_step: u64,
}

impl Landscape {
    pub(super) fn new(cost: &CutFunction, rows: &[CutFunction], nodes: usize) -> Self {
        let (mut neighbours, mut columns) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for edge in &cost.edges {
            neighbours[edge.ends[0]].push((edge.ends[1], edge.weight as f64));
            neighbours[edge.ends[1]].push((edge.ends[0], edge.weight as f64));
        }
        let mut row_constants = Vec::new();
        for row in rows.iter().filter(|row| row.is_linear()) {
            let scale = (row.bits() as f64).exp2();
            for edge in &row.edges {
                columns[edge.ends[1]].push((row_constants.len(), edge.weight as f64 / scale));
            }
            row_constants.push(row.constant as f64 / scale);
        }
        let total: f64 = cost.edges.iter().map(|edge| edge.weight.abs() as f64).sum();
        let entries: usize = columns.iter().map(Vec::len).sum();
        Self {
            neighbours,
            columns,
            row_constants,
            typical_change: 1.0 + total / nodes as f64,
            ticks_per_step: (10 + nodes / 4 + cost.edges.len() / nodes + entries / 2) as u64,
        }
    }

    pub(super) fn ticks(&self, steps: usize) -> u64 {
        (steps + self.neighbours.len() / 2) as u64 * self.ticks_per_step
    }

    /// The best point within the linear rows that a walk from `sides` meets.
    pub(super) fn walk(
        &self,
        mut sides: Vec<bool>,
        steps: usize,
        rng: &mut Rng,
    ) -> Option<Vec<bool>> {
        let (nodes, has_rows) = (sides.len(), !self.row_constants.is_empty());
        let reference = sides[0];
        sides.iter_mut().for_each(|side| *side ^= reference);
        let mut slacks = self.row_constants.clone();
        let mut changes = vec![0.0; nodes];
        for node in 0..nodes {
            for &(other, weight) in &self.neighbours[node] {
                changes[node] += if sides[node] == sides[other] { weight } else { -weight };
            }
            let column = self.columns[node].iter().filter(|_| sides[node]);
            column.for_each(|&(row, weight)| slacks[row] += weight);
        }
        let mut violated = slacks.iter().filter(|&&slack| slack < 0.0).count();
        let (mut value, mut price) = (0.0, self.typical_change);
        let mut best = (violated == 0).then(|| (0.0, sides.clone()));
        let mut free_from = vec![0; nodes];
        let longest_tenure =
            (if rng.bool() { 10 + nodes / 100 } else { 5 + nodes / 8 }).min(nodes / 3);
        let mut scores = vec![0.0; nodes];
        for step in 0..steps {
            if has_rows {
                self.score(&sides, &changes, &slacks, price, &mut scores);
            }
            let scores = if has_rows { &scores } else { &changes };
            // A forbidden move is allowed where it leads to a new best.
            let aspiration =
                best.as_ref().filter(|_| !has_rows).map_or(f64::MIN, |best| best.0 - value);
            let (mut chosen, mut least, first) = (None, f64::MAX, rng.usize(..nodes));
            for range in [first..nodes, 0..first] {
                for (node, &score) in range.clone().zip(&scores[range]) {
                    if score < least && (free_from[node] <= step || score < aspiration) {
                        (chosen, least) = (Some(node), score);
                    }
                }
            }
            let Some(node) = chosen else { continue };
            value += changes[node];
            (sides[node], changes[node]) = (!sides[node], -changes[node]);
            free_from[node] = step + 2 + rng.usize(..=longest_tenure);
            for &(other, weight) in &self.neighbours[node] {
                changes[other] +=
                    if sides[node] == sides[other] { 2.0 * weight } else { -2.0 * weight };
            }
            for &(row, weight) in &self.columns[node] {
                violated -= usize::from(slacks[row] < 0.0);
                slacks[row] += if sides[node] { weight } else { -weight };
                violated += usize::from(slacks[row] < 0.0);
            }
            price *= if violated > 0 { PRICE_SWING } else { 1.0 / PRICE_SWING };
            price = price.clamp(1e-3 * self.typical_change, 1e6 * self.typical_change);
            if violated == 0 && best.as_ref().is_none_or(|best| value < best.0) {
                best = Some((value, sides.clone()));
            }
        }
        best.map(|(_, sides)| sides)
    }

    fn score(
        &self,
        sides: &[bool],
        changes: &[f64],
        slacks: &[f64],
        price: f64,
        scores: &mut [f64],
    ) {
        for (node, column) in self.columns.iter().enumerate() {
            let sign = if sides[node] { -1.0 } else { 1.0 };
            let worsening = |&(row, weight): &(usize, f64)| {
                slacks[row].min(0.0) - (slacks[row] + sign * weight).min(0.0)
            };
            scores[node] = changes[node] + price * column.iter().map(worsening).sum::<f64>();
        }
        // The rows are measured from node 0.
        scores[0] = f64::MAX;
    }
}

//! Solves the LP relaxation in floats, by the proximal point method. It only suggests multipliers.
//!
//! Each *move* minimises the cost plus a penalty on the squared distance from the last point, the
//! *centre*. That is done roughly, by dual coordinate ascent: each cycle's multiplier in turn takes a step
//! (Hildreth 1957). The result is the next centre.
//!
//! These programs are so degenerate that the simplex method takes many times as long.

/// How far the centre moves for a unit of cost, and the passes over the cycles for each move.
const STRIDE: f32 = 3.0;
const SWEEPS: usize = 2;

/// An odd-cycle inequality: the edges of a cycle, each as `2 · edge`, plus one if it is marked as cut.
/// An odd number are marked, which no cut can match, so the edges' distances from their marks add up to
/// at least one.
pub(super) type Cycle = Vec<u32>;

#[derive(Clone, Default)]
pub(super) struct Proximal {
    /// Each with its multiplier.
    pub(super) cycles: Vec<(Cycle, f32)>,
    /// By edge, how far it is cut.
    pub(super) values: Vec<f32>,
    /// Costs and multipliers are in this unit.
    pub(super) scale: f64,
}

impl Proximal {
    /// The bound that these multipliers would give.
    pub(super) fn estimate(
        &self,
        costs: &[f32],
        states: &[Option<bool>],
        multipliers: &[f32],
    ) -> f64 {
        let (mut costs, mut sum) = (costs.to_vec(), 0.0);
        for ((cycle, _), &multiplier) in self.cycles.iter().zip(multipliers) {
            let cut = cycle.iter().filter(|&entry| entry % 2 == 1).count();
            sum += f64::from(multiplier) * (1.0 - cut as f64);
            cycle.iter().for_each(|&entry| {
                costs[entry as usize / 2] += multiplier * (2.0 * (entry % 2) as f32 - 1.0)
            });
        }
        let least = |(cost, state): (f32, &Option<bool>)| {
            state.map_or(cost.min(0.0), |is_cut| cost * f32::from(is_cut))
        };
        sum + costs.into_iter().zip(states).map(least).map(f64::from).sum::<f64>()
    }

    /// Returns the multipliers' means over the later moves, which swing less than the last ones.
    /// `states` has the edges that are fixed.
    pub(super) fn iterate(
        &mut self,
        costs: &[f32],
        states: &[Option<bool>],
        moves: usize,
        ticks: &mut u64,
    ) -> Vec<f32> {
        // Each open edge's distance from the value that a cycle gives it is `0.5 + sign · centred`.
        let (mut entries, mut rows) = (Vec::new(), Vec::new());
        let mut pulls: Vec<f32> = costs.iter().map(|cost| -STRIDE * cost).collect();
        for (cycle, multiplier) in &self.cycles {
            let (start, mut lack) = (entries.len(), 1.0);
            for (edge, is_cut) in cycle.iter().map(|&entry| (entry / 2, entry % 2 == 1)) {
                let sign = if is_cut { -1.0 } else { 1.0 };
                match states[edge as usize] {
                    Some(state) => lack -= f32::from(state != is_cut),
                    None => {
                        entries.push((edge, sign));
                        pulls[edge as usize] += sign * STRIDE * multiplier;
                        lack -= 0.5;
                    }
                }
            }
            rows.push((
                start..entries.len(),
                lack,
                1.0 / (entries.len() - start).max(1) as f32,
                STRIDE * multiplier,
            ));
        }
        let mut centres: Vec<f32> = self.values.iter().map(|value| value - 0.5).collect();
        let mut targets: Vec<f32> =
            centres.iter().zip(&pulls).map(|(centre, pull)| centre + pull).collect();
        let mut means = vec![0.0; rows.len()];
        for step in 0..moves {
            for _ in 0..SWEEPS {
                for (range, lack, rate, multiplier) in &mut rows {
                    let entries = &entries[range.clone()];
                    let sum: f32 = entries
                        .iter()
                        .map(|&(edge, sign)| sign * targets[edge as usize].clamp(-0.5, 0.5))
                        .sum();
                    let change = (*rate * (*lack - sum)).max(-*multiplier);
                    if change != 0.0 {
                        *multiplier += change;
                        entries
                            .iter()
                            .for_each(|&(edge, sign)| targets[edge as usize] += sign * change);
                    }
                }
            }
            for (target, centre) in targets.iter_mut().zip(&mut centres) {
                let moved = target.clamp(-0.5, 0.5);
                (*target, *centre) = (*target + moved - *centre, moved);
            }
            if step >= moves / 2 {
                means.iter_mut().zip(&rows).for_each(|(mean, row)| *mean += row.3);
            }
        }
        *ticks += (moves * (SWEEPS * (entries.len() / 2 + rows.len()) + costs.len() / 4)
            + 4 * entries.len()) as u64;
        self.cycles.iter_mut().zip(&rows).for_each(|(cycle, row)| cycle.1 = row.3 / STRIDE);
        for ((value, centre), state) in self.values.iter_mut().zip(centres).zip(states) {
            *value = state.map_or(centre + 0.5, f32::from);
        }
        means.iter().map(|sum| sum / (STRIDE * moves.div_ceil(2) as f32)).collect()
    }
}

//! The oracle is duality: a feasible point and multipliers with the same value are both optimal.

use fastrand::Rng;

use super::*;

struct Program {
    costs: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<(Vec<Entry>, f64, f64)>,
}

impl Program {
    /// The least of `scale · costs · x - Σ yᵢ (rowᵢ · x - its binding bound)` over the box.
    fn lagrangian(&self, scale: f64, multiples: &[f64]) -> f64 {
        let mut slopes: Vec<f64> = self.costs.iter().map(|cost| scale * cost).collect();
        let mut value = 0.0;
        for ((entries, lower, upper), &multiple) in self.rows.iter().zip(multiples) {
            add_multiple(&mut slopes, -multiple, entries);
            value += (multiple * lower).min(multiple * upper);
        }
        value + slopes.iter().zip(&self.bounds).map(|(s, b)| (s * b.0).min(s * b.1)).sum::<f64>()
    }

    fn certify(&self, simplex: &mut Simplex) -> Verdict {
        let verdict = simplex.solve(f64::INFINITY, 1 << 30);
        if verdict == Verdict::Infeasible {
            assert!(self.lagrangian(0.0, simplex.ray()) > 0.0);
            return verdict;
        }
        assert_eq!(verdict, Verdict::Optimal);
        let within =
            |value: f64, lower: f64, upper: f64| lower - 1e-6 <= value && value <= upper + 1e-6;
        let values = simplex.values();
        assert!(values.iter().zip(&self.bounds).all(|(&value, b)| within(value, b.0, b.1)));
        assert!(self.rows.iter().all(|(entries, lower, upper)| within(
            dot(values, entries),
            *lower,
            *upper
        )));
        let cost: f64 = self.costs.iter().zip(values).map(|(cost, value)| cost * value).sum();
        assert!(within(simplex.objective(), cost, cost));
        assert!(within(self.lagrangian(1.0, simplex.duals()), cost, cost));
        verdict
    }
}

#[test]
fn every_verdict_has_its_certificate_through_edits_and_strong_branching() {
    let mut verdicts = Vec::new();
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(1..60);
        let costs: Vec<f64> = (0..count).map(|_| f64::from(rng.i32(-5..6))).collect();
        let mut simplex = Simplex::new(costs.clone());
        let mut program = Program { costs, bounds: vec![(0.0, 1.0); count], rows: Vec::new() };
        for round in 0..60 {
            let entry =
                |v| (rng.u8(..4) == 0).then(|| (v, [-3.0, -1.0, 1.0, 1.0, 2.0][rng.usize(..5)]));
            let entries: Vec<Entry> = (0..count as u32).filter_map(entry).collect();
            let middle = dot(&vec![0.5; count], &entries);
            let (lower, upper) = (middle - f64::from(rng.u8(..2)), middle + f64::from(rng.u8(..9)));
            simplex.add_row(entries.clone(), lower, upper);
            program.rows.push((entries, lower, upper));
            for _ in 0..3 {
                let variable = rng.usize(..count);
                program.bounds[variable] =
                    [(0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 1.0)][rng.usize(..4)];
                simplex.set_bounds(
                    variable,
                    program.bounds[variable].0,
                    program.bounds[variable].1,
                );
                verdicts.push(program.certify(&mut simplex));
                if verdicts.last() == Some(&Verdict::Optimal) && program.bounds[0] == (0.0, 1.0) {
                    assert!(
                        simplex.strong_branch(0, 1.0, f64::INFINITY, 5)
                            >= simplex.objective() - 1e-6
                    );
                }
            }
            if round % 7 == 6 {
                let keep: Vec<bool> = (0..program.rows.len())
                    .map(|row| !simplex.is_loose(row) || rng.bool())
                    .collect();
                simplex.retain_rows(&keep);
                let mut keep = keep.into_iter();
                program.rows.retain(|_| keep.next().unwrap());
            }
        }
    }
    for kind in [Verdict::Optimal, Verdict::Infeasible] {
        assert!(verdicts.iter().filter(|&&verdict| verdict == kind).count() > 1000);
    }
}

//! The oracle is duality: a feasible point and multipliers with the same value are both optimal.

use fastrand::Rng;

use super::sparse::{add_multiple, dot};
use super::*;

const INFINITY: f64 = f64::INFINITY;

#[derive(Default)]
struct Program {
    costs: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<(Vec<Entry>, f64, f64)>,
}

/// The least of `slope · x` between these bounds. A slope within `noise` of zero counts as zero.
fn least(slope: f64, noise: f64, (lower, upper): (f64, f64)) -> f64 {
    let bound = if slope > 0.0 { lower } else { upper };
    if bound.is_infinite() && slope.abs() <= noise { 0.0 } else { slope * bound }
}

impl Program {
    fn simplex(&self) -> Simplex {
        let rows: Vec<_> = self.rows.iter().map(|row| &row.0[..]).collect();
        let columns =
            self.costs.iter().zip(&self.bounds).zip(column_scales(self.costs.len(), &rows));
        let mut simplex =
            Simplex::new(columns.map(|((&cost, &bounds), scale)| Column { cost, bounds, scale }));
        self.rows
            .iter()
            .for_each(|(entries, lower, upper)| simplex.add_row(entries, *lower, *upper));
        simplex
    }

    /// The least of `scale · costs · x - Σ yᵢ (rowᵢ · x - its binding bound)` over the box.
    fn lagrangian(&self, scale: f64, multiples: &[f64]) -> f64 {
        let mut slopes: Vec<f64> = self.costs.iter().map(|cost| scale * cost).collect();
        let mut value = 0.0;
        for ((entries, lower, upper), &multiple) in self.rows.iter().zip(multiples) {
            add_multiple(&mut slopes, -multiple, entries);
            value += least(multiple, 1e-6, (*lower, *upper));
        }
        value
            + slopes
                .iter()
                .zip(&self.bounds)
                .map(|(&slope, &bounds)| least(slope, 1e-6, bounds))
                .sum::<f64>()
    }

    fn certify(&self, simplex: &mut Simplex) -> Verdict {
        // Short calls, as the search makes them.
        let mut verdicts = (0..100_000).map(|_| simplex.solve(INFINITY, 100_000));
        let verdict = verdicts.find(|&verdict| verdict != Verdict::Unfinished).unwrap();
        if verdict == Verdict::Infeasible {
            assert!(self.lagrangian(0.0, &simplex.ray()) > 0.0);
        }
        if verdict != Verdict::Optimal {
            return verdict;
        }
        let within = |value: f64, (lower, upper): (f64, f64)| {
            let margin = 1e-6 * (1.0 + value.abs());
            lower - margin <= value && value <= upper + margin
        };
        let values = simplex.values();
        assert!(values.iter().zip(&self.bounds).all(|(&value, &bounds)| within(value, bounds)));
        assert!(
            self.rows
                .iter()
                .all(|(entries, lower, upper)| within(dot(&values, entries), (*lower, *upper)))
        );
        let cost: f64 = self.costs.iter().zip(&values).map(|(cost, value)| cost * value).sum();
        assert!(within(simplex.objective(), (cost, cost)));
        assert!(within(self.lagrangian(1.0, &simplex.duals()), (cost, cost)));
        verdict
    }

    fn with_columns(count: usize, rng: &mut Rng) -> Self {
        let costs = (0..count).map(|_| f64::from(rng.i32(-5..6))).collect();
        Self { costs, bounds: vec![(0.0, 1.0); count], rows: Vec::new() }
    }

    /// A row that holds at the centre of the unit cube.
    fn random_row(&self, rng: &mut Rng) -> (Vec<Entry>, f64, f64) {
        let entry =
            |v| (rng.u8(..4) == 0).then(|| (v, [-3.0, -1.0, 1.0, 1.0, 2.0][rng.usize(..5)]));
        let entries: Vec<Entry> = (0..self.costs.len() as u32).filter_map(entry).collect();
        let middle = dot(&vec![0.5; self.costs.len()], &entries);
        (entries, middle - f64::from(rng.u8(..2)), middle + f64::from(rng.u8(..9)))
    }

    /// Covering and partitioning rows among nearby columns, all tight at one point, with equal costs. So
    /// nearly every vertex ties with others, and some rows are sums of others.
    fn degenerate(size: usize, rng: &mut Rng) -> Self {
        let mut program =
            Self { costs: vec![1.0; size], bounds: vec![(0.0, 1.0); size], rows: Vec::new() };
        for row in 0..size {
            let mut columns: Vec<u32> =
                (0..4).map(|_| ((row + rng.usize(..9)) % size) as u32).collect();
            columns.sort_unstable();
            columns.dedup();
            let tight = columns.iter().filter(|&&column| column % 3 == 0).count() as f64;
            let entries = columns.into_iter().map(|column| (column, 1.0)).collect();
            program.rows.push((entries, tight, if rng.u8(..4) == 0 { tight } else { INFINITY }));
        }
        program.rows.extend_from_within(..size / 10);
        program
    }
}

#[test]
fn every_verdict_has_its_certificate_through_edits_and_strong_branching() {
    let mut verdicts = Vec::new();
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(1..60);
        let mut program = Program::with_columns(count, &mut rng);
        let mut simplex = program.simplex();
        for round in 0..60 {
            let row = program.random_row(&mut rng);
            simplex.add_row(&row.0, row.1, row.2);
            program.rows.push(row);
            for _ in 0..3 {
                let (variable, bounds) = (
                    rng.usize(..count),
                    [(0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 1.0)][rng.usize(..4)],
                );
                program.bounds[variable] = bounds;
                simplex.set_bounds(variable, bounds.0, bounds.1);
                verdicts.push(program.certify(&mut simplex));
                if verdicts.last() == Some(&Verdict::Optimal) && program.bounds[0] == (0.0, 1.0) {
                    assert!(
                        simplex.strong_branch(0, (1.0, 1.0), INFINITY, 5)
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

#[test]
fn bounds_may_be_infinite() {
    let mut verdicts = Vec::new();
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let mut program = Program::with_columns(rng.usize(1..25), &mut rng);
        let kinds = [(0.0, INFINITY), (-INFINITY, 2.0), (-INFINITY, INFINITY), (-1.0, 3.0)];
        program.bounds.fill_with(|| kinds[rng.usize(..4)]);
        for _ in 0..rng.usize(..40) {
            let (entries, lower, upper) = program.random_row(&mut rng);
            program.rows.push((entries, lower, if rng.bool() { upper } else { INFINITY }));
        }
        verdicts.push(program.certify(&mut program.simplex()));
        if verdicts.last() == Some(&Verdict::Unbounded) {
            // Within a box that grows, the optimum then falls without end.
            let [near, far] = [1e4, 1e5].map(|size: f64| {
                let bounds = program
                    .bounds
                    .iter()
                    .map(|bounds| (bounds.0.max(-size), bounds.1.min(size)))
                    .collect();
                let mut simplex =
                    Program { bounds, costs: program.costs.clone(), rows: program.rows.clone() }
                        .simplex();
                assert_eq!(simplex.solve(INFINITY, 1 << 30), Verdict::Optimal);
                simplex.objective()
            });
            assert!(far < near - 1.0, "seed {seed}");
        }
    }
    for kind in [Verdict::Optimal, Verdict::Unbounded] {
        assert!(verdicts.iter().filter(|&&verdict| verdict == kind).count() > 100);
    }
}

#[test]
fn large_degenerate_programs_keep_their_optimum_however_they_are_scaled() {
    for seed in 0..4 {
        let mut rng = Rng::with_seed(seed);
        let mut program = Program::degenerate(3000, &mut rng);
        let mut simplex = program.simplex();
        assert_eq!(program.certify(&mut simplex), Verdict::Optimal);
        let factors: Vec<f64> = (0..3000).map(|_| 10f64.powi(rng.i32(-5..=5))).collect();
        for ((cost, bounds), factor) in
            program.costs.iter_mut().zip(&mut program.bounds).zip(&factors)
        {
            (*cost, bounds.1) = (*cost * factor, 1.0 / factor);
        }
        for (entries, lower, upper) in &mut program.rows {
            let own = 10f64.powi(rng.i32(-5..=5));
            entries
                .iter_mut()
                .for_each(|(column, value)| *value *= own * factors[*column as usize]);
            (*lower, *upper) = (*lower * own, *upper * own);
        }
        let mut scaled = program.simplex();
        assert_eq!(scaled.solve(INFINITY, 1 << 34), Verdict::Optimal);
        assert!(
            (scaled.objective() - simplex.objective()).abs() < 1e-5 * simplex.objective(),
            "seed {seed}"
        );
    }
}

#[test]
fn strong_branching_finds_the_optimum_of_the_branch_and_leaves_no_trace() {
    let mut program = Program::degenerate(2000, &mut Rng::with_seed(1));
    let mut simplex = program.simplex();
    program.certify(&mut simplex);
    let before = (simplex.values(), simplex.duals());
    for variable in simplex.basic_variables().step_by(20).collect::<Vec<_>>() {
        let value = f64::from(simplex.value(variable) < 0.5);
        let mut branch = simplex.clone();
        program.bounds[variable] = (value, value);
        branch.set_bounds(variable, value, value);
        let expected = if program.certify(&mut branch) == Verdict::Optimal {
            branch.objective()
        } else {
            INFINITY
        };
        let reached = simplex.strong_branch(variable, (value, value), INFINITY, 300);
        assert!(
            reached == expected || (reached - expected).abs() < 1e-6,
            "{reached}, not {expected}"
        );
        assert!(before == (simplex.values(), simplex.duals()));
        program.bounds[variable] = (0.0, 1.0);
    }
}

#[test]
fn a_singular_basis_is_repaired_and_not_given_up() {
    let program = Program::degenerate(1000, &mut Rng::with_seed(2));
    let mut simplex = program.simplex();
    program.certify(&mut simplex);
    let (pivots, optimum) = (simplex.pivots, simplex.objective());
    // A basic variable takes another's place too.
    (0..5).for_each(|place| simplex.at.basis[place] = simplex.at.basis[500 + place]);
    simplex.at.index_basis();
    simplex.is_current = false;
    assert_eq!(program.certify(&mut simplex), Verdict::Optimal);
    assert!((simplex.objective() - optimum).abs() < 1e-6 && simplex.pivots < pivots + pivots / 4);
}

//! Random series of requests to one solver, against the list of all points that are left.

use fastrand::Rng;
use num_bigint::BigInt;

use super::*;
use crate::canonical::{Cost, Rows};
use crate::lazy::presolve::{Postsolve, Presolver};
use crate::lazy::search::STRATEGIES;
use crate::problem::Number;

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("RESOLVENT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// The bit of each variable is the one of its number.
type Point = u128;
type Sum = Vec<(BigInt, Lit)>;

fn holds(lit: Lit, point: Point) -> bool {
    (point >> lit.var().index() & 1 == 1) == lit.is_positive()
}

fn total(sum: &Sum, point: Point) -> BigInt {
    sum.iter().filter(|(_, lit)| holds(*lit, point)).map(|(weight, _)| weight).sum()
}

fn big(number: &BigInt) -> IBig {
    number.to_string().parse().unwrap()
}

fn weighted(sum: &Sum) -> Vec<Weighted> {
    sum.iter().map(|(weight, lit)| Weighted { weight: big(weight), lit: *lit }).collect()
}

fn random_lits(rng: &mut Rng, vars: &[Var], count: usize) -> Vec<Lit> {
    let mut vars = vars.to_vec();
    rng.shuffle(&mut vars);
    vars.into_iter().take(count).map(|var| var.lit(rng.bool())).collect()
}

/// Heaviest first.
fn random_sum(rng: &mut Rng, vars: &[Var], count: usize, bits: usize) -> Sum {
    let lits = random_lits(rng, vars, count).into_iter();
    let mut sum: Sum =
        lits.map(|lit| ((BigInt::from(rng.u8(1..8)) << bits) + rng.u8(..2), lit)).collect();
    sum.sort_by(|a, b| b.0.cmp(&a.0));
    sum
}

/// Mostly clauses of three literals, and some equivalences. With its solutions.
fn random_clauses(rng: &mut Rng, vars: &[Var]) -> (Rows, Vec<Point>) {
    let (mut rows, mut points) = (Rows::default(), (0..1 << vars.len()).collect::<Vec<Point>>());
    for _ in 0..rng.usize(vars.len()..4 * vars.len()) {
        let lits = random_lits(rng, vars, 4);
        let clauses = match rng.u8(..30) {
            0 => vec![vec![lits[0], lits[1]], vec![!lits[0], !lits[1]]],
            1..10 => vec![lits],
            _ => vec![lits[..3].to_vec()],
        };
        for clause in clauses {
            points.retain(|&point| clause.iter().any(|&lit| holds(lit, point)));
            rows.add_clause(clause);
        }
    }
    (rows, points)
}

struct Case {
    solver: Solver,
    rng: Rng,
    /// Those that satisfy the rows and the cutoff.
    points: Vec<Point>,
    cost: Sum,
    /// All variables but those of totalizers; and those that may still be named.
    vars: Vec<Var>,
    usable: Vec<Var>,
    pauses: usize,
}

impl Case {
    /// Restarts and reductions come every few conflicts.
    fn new(seed: u64, strategy: Strategy) -> Self {
        let mut rng = Rng::with_seed(seed);
        let vars: Vec<Var> = (0..rng.usize(6..14)).map(Var::new).collect();
        let (rows, points) = random_clauses(&mut rng, &vars);
        let (count, bits) = (rng.usize(..8), [0, 0, 0, 40, 100][rng.usize(..5)]);
        let cost = random_sum(&mut rng, &vars, count, bits);
        let own = Cost { terms: weighted(&cost), offset: Number::ZERO, unit: Number::ONE };
        let strategy = Strategy { restart_unit: 2, reduce_interval: 3, ..strategy };
        let linear = Linear::plain(vars.len(), rows, Some(own));
        let solver = Solver::new(&linear, Config::new(strategy, seed), &Budget::default()).unwrap();
        Self { solver, rng, points, cost, usable: vars.clone(), vars, pauses: 0 }
    }

    fn lits(&mut self, most: usize) -> Vec<Lit> {
        let count = self.rng.usize(..=most);
        random_lits(&mut self.rng, &self.usable, count)
    }

    fn allows(&self, lits: &[Lit]) -> bool {
        self.points.iter().any(|&point| lits.iter().all(|&lit| holds(lit, point)))
    }

    fn check(&self, result: Result<(), Refuted>) {
        assert!(
            result.is_ok() || self.points.is_empty(),
            "it has refuted a problem with solutions"
        );
    }

    fn add_row(&mut self) {
        let (count, bits) = (self.rng.usize(2..7), [0, 0, 0, 0, 29, 92, 130][self.rng.usize(..7)]);
        let sum = random_sum(&mut self.rng, &self.usable, count, bits);
        let degree = sum.iter().map(|(weight, _)| weight).sum::<BigInt>() * self.rng.u8(..5) / 10u8;
        self.points.retain(|&point| total(&sum, point) >= degree);
        let result = self.solver.add_row(&weighted(&sum), &big(&degree));
        self.check(result);
    }

    fn add_variable(&mut self) {
        let var = self.solver.add_variable();
        self.points =
            self.points.iter().flat_map(|&point| [point, point | 1 << var.index()]).collect();
        self.vars.push(var);
        self.usable.push(var);
    }

    fn set_cutoff(&mut self, cutoff: &BigInt) {
        self.points.retain(|&point| total(&self.cost, point) < *cutoff);
        let result = self.solver.set_cutoff(&big(cutoff));
        self.check(result);
    }

    /// Freezes about half of the usable variables, beside those of the cost and of `in_use`.
    fn simplify(&mut self, in_use: &[Lit]) {
        let frozen: Vec<Var> = self.usable.iter().copied().filter(|_| self.rng.bool()).collect();
        self.solver.simplify(&frozen, &Budget::default()).unwrap();
        let kept = || self.cost.iter().map(|(_, lit)| lit).chain(in_use);
        self.usable.retain(|var| frozen.contains(var) || kept().any(|lit| lit.var() == *var));
    }

    /// Runs in very short stretches. `None` says that it is refuted.
    fn answer(&mut self) -> Option<Answer> {
        loop {
            match self.solver.run(self.rng.u64(1..60)) {
                Ok(Answer::Paused) => self.pauses += 1,
                Ok(answer) => return Some(answer),
                Err(Refuted) => {
                    self.check(Err(Refuted));
                    return None;
                }
            }
        }
    }

    fn candidate(&self) -> Point {
        let values = self.solver.candidate();
        let point =
            self.vars.iter().map(|var| Point::from(values[var.index()]) << var.index()).sum();
        assert!(self.points.contains(&point), "the candidate is no solution");
        point
    }

    /// The problem may change while the question stands.
    fn ask(&mut self, as_cube: bool) {
        let lits = [self.lits(4), if as_cube { Vec::new() } else { self.lits(1) }].concat();
        self.solver.assume(if as_cube { &[] } else { &lits });
        self.solver.follow(if as_cube { &lits } else { &[] });
        match self.rng.u8(..8) {
            0 => self.add_row(),
            1 => self.simplify(&lits),
            _ => {}
        }
        match self.answer() {
            Some(Answer::Candidate) => {
                let point = self.candidate();
                assert!(as_cube || lits.iter().all(|&lit| holds(lit, point)));
            }
            Some(Answer::Core(core)) => {
                assert!(core.iter().all(|lit| lits.contains(lit)) && !self.allows(&core));
            }
            Some(Answer::CubeRefuted) => {
                let cube = self.solver.view().cube;
                assert!(lits.starts_with(cube) && !self.allows(cube));
            }
            answer => assert_eq!(answer, None),
        }
        self.solver.assume(&[]);
        self.solver.follow(&[]);
    }

    /// Takes some steps of the search for cores. Its bound never passes the optimum.
    fn seek_cores(&mut self) {
        for _ in 0..4 {
            let result = self.solver.rewrite_cost(true, &IBig::ZERO);
            self.check(result);
            if self.answer() == Some(Answer::Candidate) {
                self.candidate();
                self.solver.next_stratum().unwrap();
            }
            let least = self.points.iter().map(|&point| total(&self.cost, point)).min();
            assert!(least.is_none_or(|least| self.solver.bound() <= Some(big(&least))));
        }
        self.solver.assume(&[]);
    }

    /// Judges each candidate: a row rejects some, and the others lower the cutoff. Returns their number.
    fn judge_to_the_end(&mut self) -> usize {
        let mut candidates = 0;
        while let Some(answer) = self.answer() {
            assert_eq!(answer, Answer::Candidate);
            let point = self.candidate();
            if self.rng.u8(..4) == 0 {
                self.set_cutoff(&total(&self.cost, point));
            } else {
                let other = |var: &Var| var.lit(!holds((*var).into(), point));
                let clause: Vec<Lit> = self.usable.iter().map(other).collect();
                self.points.retain(|&point| clause.iter().any(|&lit| holds(lit, point)));
                let result = self.solver.add_clause(&clause);
                self.check(result);
            }
            candidates += 1;
        }
        candidates
    }
}

#[test]
fn any_series_of_requests_agrees_with_enumeration() {
    let (mut candidates, mut pauses, mut cores, mut eliminations, mut widenings) = (0, 0, 0, 0, 0);
    for seed in seeds(3000) {
        let strategy = STRATEGIES[seed as usize % 3];
        let mut case = Case::new(seed, strategy);
        let width = case.solver.backend.max_weight_bits();
        for _ in 0..case.rng.usize(..16) {
            match case.rng.u8(..12) {
                0 => case.add_row(),
                1 if !strategy.relaxation && case.vars.len() < 15 => case.add_variable(),
                2 if !strategy.relaxation => case.seek_cores(),
                3 => case.simplify(&[]),
                4 if !case.points.is_empty() => {
                    let point = case.points[case.rng.usize(..case.points.len())];
                    case.set_cutoff(&(total(&case.cost, point) + 1));
                }
                kind => case.ask(strategy.relaxation || kind % 2 == 0),
            }
        }
        candidates += case.judge_to_the_end();
        let Case { solver, pauses: own, .. } = case;
        (pauses, cores) = (pauses + own, cores + solver.view().stats.cores);
        eliminations +=
            solver.simplifications.iter().filter(|one| one.postsolve.depth() > 1).count();
        widenings += usize::from(solver.backend.max_weight_bits() > width);
    }
    let counts = [candidates, pauses, cores as usize, eliminations, widenings];
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
#[should_panic = "a variable was not frozen"]
fn a_variable_that_was_not_frozen_cannot_be_assumed() {
    let linear = Linear::plain(2, Rows::default(), None);
    let mut solver =
        Solver::new(&linear, Config::new(STRATEGIES[0], 0), &Budget::default()).unwrap();
    solver.simplify(&[Var::new(0)], &Budget::default()).unwrap();
    solver.assume(&[Var::new(1).into()]);
}

/// What a restart of the portfolio relies on, dual reductions and elimination included.
#[test]
fn a_clause_that_holds_in_all_solutions_still_does_after_presolve() {
    let (mut carried, mut shortened) = (0, 0);
    for seed in seeds(1500) {
        let (rng, budget) = (&mut Rng::with_seed(seed), Budget::default());
        let vars: Vec<Var> = (0..rng.usize(8..13)).map(Var::new).collect();
        let (rows, points) = random_clauses(rng, &vars);
        let (mut techniques, mut postsolve) = (Techniques::default(), Postsolve::default());
        if rng.bool() {
            techniques = techniques.without(&[crate::technique::Technique::Resolution]);
        }
        let presolver = Presolver {
            techniques: &mut techniques,
            proof: None,
            solve_component: None,
            budget: &budget,
            ticks: &mut 0,
            postsolve: &mut postsolve,
        };
        let Ok(reduced) = presolver.run(&Linear::plain(vars.len(), rows, None), &[], &vars[..3])
        else {
            assert!(points.is_empty(), "seed {seed}");
            continue;
        };
        let solutions: Vec<Vec<bool>> = crate::oracle::points(reduced.variables)
            .filter(|values| reduced.rows.hold_at(0..reduced.rows.len(), values))
            .collect();
        assert_eq!(solutions.is_empty(), points.is_empty(), "seed {seed}");
        for clause in (0..40).map(|_| random_lits(rng, &vars, 4)) {
            let is_implied =
                points.iter().all(|&point| clause.iter().any(|&lit| holds(lit, point)));
            let Some(new) = postsolve.carry(0, &clause).filter(|_| is_implied) else { continue };
            assert!(
                solutions.iter().all(|values| new.iter().any(|lit| lit.holds(values))),
                "seed {seed}"
            );
            (carried, shortened) = (carried + 1, shortened + usize::from(new.len() < clause.len()));
        }
    }
    assert!(carried > 1000 && shortened > 200, "{carried}, {shortened}");
}

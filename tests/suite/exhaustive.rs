//! Judges `solve`, `count`, `enumerate` and `pareto` by a list of all feasible points.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use num_rational::BigRational;
use resolvent::{Number, Observer, Options, Points, Problem, Sense, Solution, Status};

pub(crate) type Exact = BigRational;

/// Reads what a [`Number`] prints.
pub(crate) fn exact(number: impl ToString) -> Exact {
    let text = number.to_string();
    match text.split_once('.') {
        Some((whole, fraction)) => format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())),
        None => text,
    }
    .parse()
    .unwrap()
}

/// From the values of the declared variables to those of the objectives.
pub(crate) type Listing = BTreeMap<Vec<Exact>, Vec<Exact>>;

pub(crate) fn all_points(domains: &[Vec<Exact>]) -> Vec<Vec<Exact>> {
    domains.iter().fold(vec![Vec::new()], |points, domain| {
        let longer = |point: &Vec<Exact>| {
            domain
                .iter()
                .map(|value| [&point[..], std::slice::from_ref(value)].concat())
                .collect::<Vec<_>>()
        };
        points.iter().flat_map(longer).collect()
    })
}

pub(crate) fn nondominated<T: Ord + Clone>(
    vectors: impl IntoIterator<Item = Vec<T>>,
) -> Vec<Vec<T>> {
    let mut front: Vec<Vec<T>> = Vec::new();
    for vector in vectors.into_iter().collect::<BTreeSet<_>>() {
        if !front.iter().any(|better| better.iter().zip(&vector).all(|(a, b)| a <= b)) {
            front.push(vector);
        }
    }
    front
}

struct Bounds(Vec<Exact>);

impl Observer for Bounds {
    fn bound(&mut self, bound: &Number) {
        self.0.push(exact(bound));
    }
}

pub(crate) fn assert_agrees(problem: &Problem, listing: &Listing, text: &str) {
    let options = Options::default();
    let costs = |values: &[Exact]| -> Vec<Exact> {
        let oriented = problem.objectives().iter().zip(values);
        oriented
            .map(|(one, value)| if one.sense() == Sense::Maximize { -value } else { value.clone() })
            .collect()
    };
    let point = |solution: &Solution| {
        problem.values(&solution.assignment).map(|(_, value)| exact(value)).collect::<Vec<_>>()
    };
    let checked = |solution: &Solution| {
        let values: Vec<Exact> = solution.values().map(exact).collect();
        assert_eq!(listing.get(&point(solution)), Some(&values), "{text}");
        costs(&values)
    };
    let front = nondominated(listing.values().map(|values| costs(values)));

    let mut bounds = Bounds(Vec::new());
    let outcome = resolvent::solve_observed(problem, &options, &mut bounds).expect(text);
    assert_eq!(outcome.solution.as_ref().map(checked).as_ref(), front.first(), "{text}");
    let status = if front.is_empty() { Status::Unsatisfiable } else { Status::Optimum };
    assert_eq!(outcome.status, status, "{text}");
    for (bound, best) in bounds.0.into_iter().zip(front.first().into_iter().cycle()) {
        assert!(costs(&[bound])[0] <= best[0], "{text}");
    }

    let mut streamed = Vec::new();
    let found = resolvent::pareto(problem, &options, |solution| streamed.push(checked(solution)))
        .expect(text);
    streamed.sort();
    assert_eq!((found.status, &streamed), (status, &front), "{text}");
    assert_eq!(found.points.iter().map(checked).collect::<Vec<_>>(), front, "{text}");

    let count = |points| resolvent::count(problem, &points, &options).expect(text);
    assert_eq!(count(Points::Feasible), listing.len().into(), "{text}");
    let best = listing.iter().filter(|(_, values)| costs(values) == front[0]);
    let mut listed = Vec::new();
    let visit = |solution: &Solution| {
        listed.push(point(solution));
        ControlFlow::Continue(())
    };
    resolvent::enumerate(problem, &Points::Optimal, &options, visit).expect(text);
    listed.sort();
    assert_eq!(listed, best.map(|(point, _)| point.clone()).collect::<Vec<_>>(), "{text}");
    if let Some(middle) = listing.values().nth(listing.len() / 2) {
        let within = listing.values().filter(|values| costs(values)[0] <= costs(middle)[0]).count();
        assert_eq!(
            count(Points::Within(middle[0].to_string().parse().unwrap())),
            within.into(),
            "{text}"
        );
    }
}

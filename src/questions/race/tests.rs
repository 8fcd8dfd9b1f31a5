//! The three ways to count share no code, so each is an oracle for the others, on problems that are
//! too large for trying every point.

use fastrand::Rng;

use super::*;
use crate::canonical::Shape;

/// Local clauses and sums, so that it falls apart, and tight enough for many conflicts.
fn problem(rng: &mut Rng) -> Flat {
    let (variables, reach) = (rng.usize(10..40), rng.usize(4..16));
    let density = rng.usize(20..42);
    let row = |_| {
        let (start, is_sum) = (rng.usize(..variables), rng.u8(..8) == 0);
        let length =
            if is_sum { rng.usize(3..9) } else { [2, 3, 3, 3, 3, 3, 4, 4][rng.usize(..8)] };
        let weights: Vec<_> =
            (0..length).map(|_| if is_sum { rng.usize(1..6) } else { 1 }).collect();
        let term = |weight| {
            format!(
                "+{weight} {}x{} ",
                ["", "~"][rng.usize(..2)],
                1 + (start + rng.usize(..reach)) % variables
            )
        };
        format!(
            "{}>= {};",
            weights.iter().map(term).collect::<String>(),
            (weights.iter().sum::<usize>() / 4).max(1)
        )
    };
    crate::parse(&(0..variables * density / 10).map(row).collect::<String>())
        .unwrap()
        .problem
        .flat()
        .clone()
}

#[test]
fn the_diagram_the_search_and_the_list_agree() {
    let (options, budget, mut with_points) = (Options::default(), Budget::default(), 0);
    let scale: u64 =
        std::env::var("RESOLVENT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..400 * scale {
        let rng = &mut Rng::with_seed(seed);
        let linear = Linear::of(&problem(rng), Shape::POINTS, &budget).unwrap();
        let (mut measure, hides, records) =
            (Measure::plain(linear.variables), rng.bool(), rng.bool());
        for (weights, is_shown) in measure.weights.iter_mut().zip(&mut measure.is_shown) {
            *is_shown = !hides || rng.bool();
            *weights = [(); 2].map(|()| if *is_shown { rng.u8(1..4) } else { 1 }.into());
        }
        let summary = |count: Count| {
            let totals = if let Count::Recorded(circuit) = &count {
                circuit.counts_where_true()
            } else {
                Vec::new()
            };
            let shown =
                totals.into_iter().zip(&measure.is_shown).filter(|(_, is_shown)| **is_shown);
            (count.number().clone(), shown.map(|(total, _)| total).collect::<Vec<_>>())
        };
        let room = Room { nodes: options.max_nodes };
        let mut counter = Counter::new(&linear, &[], &measure, records).unwrap();
        // So little room that the cache is shed again and again.
        let tight = Room { nodes: if records { room.nodes } else { 12 } };
        let searched = std::iter::repeat_with(|| counter.run(300, tight, &budget).ok().unwrap())
            .flatten()
            .next();
        let searched = summary(searched.unwrap());
        let job = Job {
            linear: &linear,
            measure: &measure,
            reduced: None,
            records,
            options: &options,
            budget: &budget,
        };
        let other = match hides || seed % 8 == 0 && linear.variables < 22 {
            true => List::new(&job).run(u64::MAX, room, &budget).unwrap().unwrap(),
            false => Diagram::new(&linear)
                .count(&measure, records, (room, usize::MAX), &budget)
                .ok()
                .unwrap(),
        };
        assert_eq!(searched, summary(other), "seed {seed}");
        with_points += u64::from(!searched.0.is_zero());
    }
    assert!((100 * scale..380 * scale).contains(&with_points), "{with_points}");
}

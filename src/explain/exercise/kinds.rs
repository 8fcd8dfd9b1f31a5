//! The kind of problem that suits each method, and how one is drawn.
//!
//! Random numbers are drawn as 32-bit ones, so that a seed gives the same problem on every machine.

use fastrand::Rng;

use super::candidate::{Candidate, Sum, linear, value};
use crate::explain::method::ExplainMethod;

pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) task: &'static str,
    pub(super) usual_steps: usize,
    /// With fewer, there is nothing to learn.
    pub(super) least_steps: usize,
    /// A problem for about so many steps, unless the draw is plainly unfit.
    pub(super) draw: fn(&mut Rng, usize) -> Option<String>,
}

pub(super) fn of(method: ExplainMethod) -> Kind {
    let kind = |name, task, (least_steps, usual_steps), draw| Kind {
        name,
        task,
        usual_steps,
        least_steps,
        draw,
    };
    match method {
        ExplainMethod::Classic => kind(
            "the resolvent",
            "Find the minimal covers, the resolvent, and the optimum.",
            (3, 6),
            classic,
        ),
        ExplainMethod::Families => {
            kind("families", "Find all solutions, as disjoint families.", (3, 7), families)
        }
        ExplainMethod::Balas => {
            kind("the additive algorithm", "Solve by Balas's additive algorithm.", (5, 7), balas)
        }
        ExplainMethod::BranchAndBound => kind(
            "branch and bound",
            "Solve by branch and bound on the linear relaxation.",
            (3, 7),
            integer_program,
        ),
        ExplainMethod::Minimum => kind(
            "consensus",
            "Find the prime implicants of the left side by consensus, and its shortest form.",
            (3, 5),
            terms,
        ),
        ExplainMethod::Tabular => kind(
            "the tabular method",
            "Find the shortest form by Quine and McCluskey's method.",
            (3, 6),
            minterms,
        ),
        ExplainMethod::Analysis => kind(
            "votes",
            "Find the prime implicants, the dual, the Banzhaf indices and the least weights of this vote.",
            (3, 4),
            vote,
        ),
        ExplainMethod::Basic => {
            kind("the basic algorithm", "Minimise by the basic algorithm.", (3, 4), polynomial)
        }
        ExplainMethod::Fractional => {
            kind("ratios", "Find the best ratio, by sorting the quotients.", (3, 5), ratio)
        }
        ExplainMethod::ConflictGraph => kind(
            "conflict graphs",
            "Maximise this posiform by a heaviest stable set of its conflict graph.",
            (3, 5),
            posiform,
        ),
        ExplainMethod::Benders => {
            kind("Benders's decomposition", "Solve by Benders's decomposition.", (3, 4), plants)
        }
        ExplainMethod::Roof => kind(
            "roof duality",
            "Find the roof dual, the variables that persist, and the minimum.",
            (2, 3),
            quadratic,
        ),
        ExplainMethod::Lazy => kind(
            "learning from conflicts",
            "Find the solution by propagation, and by learning from each conflict.",
            (1, 2),
            rows,
        ),
        #[cfg(feature = "subcube")]
        ExplainMethod::Subcube => {
            kind("subcubes", "Solve by limiting points and subcubes.", (1, 2), knapsack)
        }
    }
}

const ANY: std::ops::RangeInclusive<usize> = 3..=usize::MAX;

fn pick(rng: &mut Rng, first: usize, last: usize) -> usize {
    rng.u32(first as u32..=last as u32) as usize
}

/// `least` for up to `usual` steps, and one more for each `stride` further steps; or one more than that.
fn size(rng: &mut Rng, steps: usize, (least, usual, stride): (usize, usize, usize)) -> usize {
    (least + steps.saturating_sub(usual) / stride + pick(rng, 0, 1)).min(9)
}

/// From 1 to `largest`, and negative so many times in ten.
fn coefficients(rng: &mut Rng, count: usize, largest: i32, negative: u32) -> Vec<i32> {
    (0..count)
        .map(|_| rng.i32(1..=largest) * if rng.u32(0..10) < negative { -1 } else { 1 })
        .collect()
}

/// With a right side that cuts off a good part of the points.
fn row(rng: &mut Rng, weights: Vec<i32>, relation: &'static str) -> (Sum, &'static str, i32) {
    let (least, span) = (
        weights.iter().filter(|&&weight| weight < 0).sum::<i32>(),
        weights.iter().map(|weight| weight.abs()).sum::<i32>(),
    );
    let side = least + span * rng.i32(35..=65) / 100;
    (linear(weights), relation, side)
}

/// Distinct variables in rising order, each complemented so many times in ten.
fn factors(rng: &mut Rng, variables: usize, count: usize, complemented: u32) -> Vec<(usize, bool)> {
    let mut all: Vec<usize> = (0..variables).collect();
    while all.len() > count {
        all.remove(pick(rng, 0, all.len() - 1));
    }
    all.into_iter().map(|var| (var, rng.u32(0..10) >= complemented)).collect()
}

/// Distinct products, shortest first.
fn products(
    rng: &mut Rng,
    count: usize,
    mut draw: impl FnMut(&mut Rng) -> Vec<(usize, bool)>,
) -> Vec<Vec<(usize, bool)>> {
    let mut all: Vec<_> = (0..count).map(|_| draw(rng)).collect();
    all.sort_by_key(|factors| (factors.len(), factors.clone()));
    all.dedup();
    all
}

fn classic(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = size(rng, steps, (4, 6, 8));
    let objective = Some((true, linear(coefficients(rng, variables, 9, 0))));
    let rows = [(0, "<="), (3, ">=")].map(|(negative, relation)| {
        let weights = coefficients(rng, variables, 7, negative);
        row(rng, weights, relation)
    });
    // A variable that is a cover by itself can be struck out at a glance.
    rows[0].0.iter().all(|term| term.0 <= rows[0].2).then_some(())?;
    Candidate { variables, objective, rows: rows.into(), ..Candidate::default() }.text_if_sound(ANY)
}

fn families(rng: &mut Rng, steps: usize) -> Option<String> {
    let (variables, relation) = (size(rng, steps, (4, 5, 5)), if rng.bool() { "=" } else { ">=" });
    let weights = Some(coefficients(rng, variables, 7, 4))
        .filter(|weights| weights.iter().any(|&weight| weight < 0))?;
    Candidate { variables, rows: vec![row(rng, weights, relation)], ..Candidate::default() }
        .text_if_sound(2..=usize::MAX)
}

fn balas(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = size(rng, steps, (4, 7, 6));
    let objective = Some((false, linear(coefficients(rng, variables, 9, 0))));
    let rows = (0..pick(rng, 2, 3)).map(|_| {
        let weights = coefficients(rng, variables, 6, 6);
        row(rng, weights, "<=")
    });
    Candidate { variables, objective, rows: rows.collect(), ..Candidate::default() }
        .text_if_sound(ANY)
}

/// In two variables, so that each relaxation can be solved on squared paper.
fn integer_program(rng: &mut Rng, _: usize) -> Option<String> {
    let objective = Some((true, linear([rng.i32(2..=9), rng.i32(2..=9)])));
    let rows = [(1..=4, 3..=9), (3..=9, 1..=4)]
        .map(|(first, second)| (linear([rng.i32(first), rng.i32(second)]), "<=", rng.i32(12..=45)));
    Candidate {
        variables: 2,
        largest: Some(15),
        objective,
        rows: rows.into(),
        ..Candidate::default()
    }
    .text_if_sound(ANY)
}

/// Plants, each with a fixed charge, a cost for each unit and a capacity, which must meet a demand.
fn plants(rng: &mut Rng, steps: usize) -> Option<String> {
    let count = (3 + steps.saturating_sub(4) / 3).min(6);
    let mut plants: Vec<[i32; 3]> =
        (0..count).map(|_| [rng.i32(2..=15), rng.i32(1..=6), rng.i32(3..=9)]).collect();
    let demand = plants.iter().map(|plant| plant[2]).sum::<i32>() * rng.i32(35..=65) / 100;
    let sum = |term: &dyn Fn(usize, &[i32; 3]) -> String| {
        (1..)
            .zip(&plants)
            .map(|(number, plant)| term(number, plant))
            .collect::<Vec<_>>()
            .join(" + ")
    };
    let names = |letter: char| sum(&|number, _| format!("{letter}{number}"));
    let costs = [
        sum(&|number, plant| format!("{} y{number}", plant[0])),
        sum(&|number, plant| format!("{} x{number}", plant[1])),
    ]
    .join(" + ");
    let limits: String = (1..)
        .zip(&plants)
        .map(|(number, plant)| format!("  x{number} <= {} y{number}\n", plant[2]))
        .collect();
    let [flows, choices] = ['x', 'y'].map(|letter| names(letter).replace(" +", ","));
    let text = format!(
        "Minimise z = {}\nsubject to\n  {} >= {demand}\n{limits}  {flows} >= 0 and continuous\n  {choices} in {{0, 1}}\n",
        costs.replace(" 1 x", " x"),
        names('x')
    );
    // The open plants are used in the order of their costs for a unit. Those differ, so that one optimum is all there is.
    plants.sort_unstable_by_key(|plant| plant[1]);
    let cost_of = |open: usize| {
        let used = plants.iter().enumerate().filter(|(place, _)| open >> place & 1 == 1);
        let (left, cost) = used.fold((demand, 0), |(left, cost), (_, &[charge, each, most])| {
            (left - most.min(left), cost + charge + each * most.min(left))
        });
        (left == 0).then_some(cost)
    };
    let mut costs: Vec<i32> = (0..1 << count).filter_map(cost_of).collect();
    costs.sort_unstable();
    (plants.windows(2).all(|two| two[0][1] < two[1][1]) && costs.first() < costs.get(1))
        .then_some(text)
}

fn terms(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = (4 + steps / 8).min(6);
    let count = pick(rng, 4, 4 + steps / 3);
    let terms = products(rng, count, |rng| factors(rng, variables, 3, 5));
    let is_used = |var| terms.iter().flatten().any(|factor| factor.0 == var);
    let literal = |&(var, is_plain): &(usize, bool)| {
        format!("{}{}", char::from(b'a' + var as u8), if is_plain { "" } else { "'" })
    };
    let written: Vec<String> =
        terms.iter().map(|term| term.iter().map(literal).collect()).collect();
    (0..variables).all(is_used).then(|| format!("{} = 0\n", written.join(" ∨ ")))
}

fn minterms(rng: &mut Rng, steps: usize) -> Option<String> {
    let (variables, has_dont_cares) = ((4 + steps / 9).min(6), rng.bool());
    let (mut ones, mut dont_cares) = (Vec::new(), Vec::new());
    for point in 0..1 << variables {
        match rng.u32(0..100) {
            ..50 => ones.push(point.to_string()),
            ..62 if has_dont_cares => dont_cares.push(point.to_string()),
            _ => {}
        }
    }
    let names = ["A", "B", "C", "D", "E", "F"][..variables].join(", ");
    let rest = if dont_cares.is_empty() {
        String::new()
    } else {
        format!(" + d({})", dont_cares.join(", "))
    };
    (ones.len() >= 5).then(|| format!("f({names}) = Σm({}){rest}\n", ones.join(", ")))
}

fn vote(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = size(rng, steps, (4, 5, 5));
    let mut weights = coefficients(rng, variables, 9, 0);
    weights.sort_unstable_by(|a, b| b.cmp(a));
    let quota = weights.iter().sum::<i32>() * rng.i32(50..=70) / 100 + 1;
    let is_uneven = weights[0] < quota && weights[0] > weights[variables - 1] + 2;
    Candidate { variables, rows: vec![(linear(weights), ">=", quota)], ..Candidate::default() }
        .text_if_sound(ANY)
        .filter(|_| is_uneven)
}

fn minimised(
    rng: &mut Rng,
    variables: usize,
    products: Vec<Vec<(usize, bool)>>,
    step: i32,
) -> Option<String> {
    let terms = (0..variables).map(|var| vec![(var, true)]).chain(products).collect::<Vec<_>>();
    let weights =
        coefficients(rng, terms.len(), 9 / step, 5).into_iter().map(|weight| step * weight);
    Candidate {
        variables,
        objective: Some((false, weights.zip(terms).collect())),
        ..Candidate::default()
    }
    .text_if_sound(ANY)
}

fn polynomial(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = steps.clamp(3, 9);
    let mut products = products(rng, variables + 1, |rng| factors(rng, variables, 2, 0));
    products.push(factors(rng, variables, 3, 0));
    minimised(rng, variables, products, 1)
}

/// The coefficients are even, so that the capacities are whole.
fn quadratic(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = size(rng, steps, (3, 3, 2));
    let products = products(rng, variables + steps / 3, |rng| factors(rng, variables, 2, 0));
    minimised(rng, variables, products, 2)
}

fn ratio(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = steps.clamp(3, 9);
    let [above, below] = [1..=5, 2..=6].map(|constant| {
        [vec![(rng.i32(constant), vec![])], linear(coefficients(rng, variables, 9, 0))].concat()
    });
    Candidate {
        variables,
        objective: Some((true, above)),
        denominator: Some(below),
        ..Candidate::default()
    }
    .text_if_sound(ANY)
}

fn posiform(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = size(rng, steps, (3, 5, 4));
    let count = pick(rng, 6, 7) + steps.saturating_sub(5) / 2;
    let terms = products(rng, count, |rng| {
        let count = pick(rng, 1, 2) + pick(rng, 0, 1);
        factors(rng, variables, count, 5)
    });
    // Nobody would leave `x` and `~x` uncollected.
    terms.windows(2).all(|pair| pair[1].len() > 1 || pair[0][0].0 != pair[1][0].0).then_some(())?;
    let objective =
        Some((true, coefficients(rng, terms.len(), 9, 0).into_iter().zip(terms).collect()));
    Candidate { variables, objective, ..Candidate::default() }.text_if_sound(ANY)
}

/// Rows that spare one hidden point, until they have ruled out all others.
fn rows(rng: &mut Rng, steps: usize) -> Option<String> {
    // More conflicts take more rows, and weaker ones, from which less is learned.
    let (variables, extra) = (size(rng, steps, (4, 2, 2)), steps.saturating_sub(2));
    let mut candidate = Candidate { variables, ..Candidate::default() };
    let mut left = candidate.points();
    let hidden = left[pick(rng, 0, left.len() - 1)].clone();
    for _ in 0..(10 + 10 * extra.min(4)) * variables {
        let count = pick(rng, 3, 4);
        let weights = coefficients(rng, count, 3, 0);
        // No literal weighs more than the slack, so that nothing is forced at the start.
        let degree = weights.iter().sum::<i32>() - weights.iter().max()?;
        let degree = degree.min(if extra > 0 { 3 - i32::from(extra > 2) } else { degree });
        let lits = factors(rng, variables, count, 5).into_iter().map(|factor| vec![factor]);
        let sum: Sum = weights.into_iter().zip(lits).collect();
        let spared: Vec<_> =
            left.iter().filter(|point| value(&sum, point) >= degree).cloned().collect();
        if spared.contains(&hidden) && (4 + extra) * spared.len() <= (3 + extra) * left.len() {
            left = spared;
            candidate.rows.push((sum, ">=", degree));
        }
    }
    candidate.text_if_sound(1..=1).filter(|_| candidate.rows.len() <= variables + 3 * extra)
}

#[cfg(feature = "subcube")]
fn knapsack(rng: &mut Rng, steps: usize) -> Option<String> {
    let variables = size(rng, steps, (4, 2, 3));
    let (objective, weights) = (
        Some((true, linear(coefficients(rng, variables, 9, 0)))),
        coefficients(rng, variables, 9, 0),
    );
    Candidate { variables, objective, rows: vec![row(rng, weights, "<=")], ..Candidate::default() }
        .text_if_sound(ANY)
}

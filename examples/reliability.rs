//! The system of redundant controllers in Natesan (1973), section 6.7, with its objective as code.
//!
//! Each of three stations takes one of two designs, and from one to `T` copies of it. A station
//! works while one of its copies does, and the system while all stations do.

use resolvent::{Constraint, Options, Polynomial, Problem, Relation, Sense, Var};

/// By station and design: the reliability and the cost of one copy.
const DESIGNS: [[(f64, u32); 2]; 3] = [
    [(0.9983, 2100), (0.9967, 1800)],
    [(0.9992, 3600), (0.9906, 2900)],
    [(0.9846, 1500), (0.9637, 1400)],
];

/// For each station, its design (from 0) and its number of copies.
type Plan = [(usize, usize); 3];

fn station_reliability(station: usize, (design, copies): (usize, usize)) -> f64 {
    1.0 - (1.0 - DESIGNS[station][design].0).powi(copies as i32)
}

fn reliability(plan: Plan) -> f64 {
    (0..3).map(|station| station_reliability(station, plan[station])).product()
}

fn describe(plan: Plan) -> String {
    let cost: u32 = plan
        .iter()
        .zip(DESIGNS)
        .map(|(&(design, copies), costs)| costs[design].1 * copies as u32)
        .sum();
    let (designs, copies) = (plan.map(|(design, _)| design + 1), plan.map(|(_, copies)| copies));
    format!(
        "designs {designs:?}, copies {copies:?}, cost {cost}, reliability {:.9}",
        reliability(plan)
    )
}

fn best_plan(most_copies: usize, budget: u32) -> Result<Plan, Box<dyn std::error::Error>> {
    let mut problem = Problem::new();
    let mut cost = Polynomial::new();
    let mut stations = Vec::new();
    for (station, prices) in DESIGNS.iter().enumerate() {
        let mut one_of = |letter: char, count: usize| {
            let choices: Vec<Var> = (1..=count)
                .map(|k| problem.variable(&format!("{letter}[{},{k}]", station + 1)))
                .collect();
            let chosen = choices.iter().map(|&choice| (1, choice)).collect();
            problem.add(Constraint::new(chosen, Relation::Equal, 1)).map(|()| choices)
        };
        let (designs, copies) = (one_of('y', 2)?, one_of('z', most_copies)?);
        for (&design, (_, price)) in designs.iter().zip(prices) {
            for (&number, count) in copies.iter().zip(1..) {
                cost = cost.plus_product(price * count, [design, number]);
            }
        }
        stations.push((designs, copies));
    }
    problem.add(Constraint::new(cost, Relation::AtMost, budget))?;

    // The best that each station can still become. Once all is chosen, that is the plan itself.
    let most_hopeful = |possible: &dyn Fn(Var) -> bool| -> Plan {
        std::array::from_fn(|station| {
            let (designs, copies) = &stations[station];
            // The first design is the more reliable one at every station.
            let design = designs.iter().position(|&design| possible(design)).unwrap_or(0);
            (design, copies.iter().rposition(|&number| possible(number)).unwrap_or(0) + 1)
        })
    };
    let outcome = resolvent::optimize_closure(
        &problem,
        Sense::Maximize,
        &Options::default(),
        |point| reliability(most_hopeful(&|var| point.value(var))),
        |partial| Some(reliability(most_hopeful(&|var| partial[var.index()] != Some(false)))),
    )?;
    let (best, _) = outcome.best.ok_or("the budget buys no system")?;
    Ok(most_hopeful(&|var| best.value(var)))
}

pub(crate) fn report() -> Result<String, Box<dyn std::error::Error>> {
    let mut text = format!("the thesis:          {}\n", describe([(0, 2), (0, 2), (1, 2)]));
    for (most_copies, budget) in
        [(2, 10_000), (2, 10_800), (2, 14_200), (2, 65_000), (3, 14_200), (3, 65_000)]
    {
        text += &format!(
            "T = {most_copies}, budget {budget}: {}\n",
            describe(best_plan(most_copies, budget)?)
        );
    }
    Ok(text)
}

#[cfg_attr(test, allow(dead_code, reason = "the test suite calls `report` itself"))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    print!("{}", report()?);
    Ok(())
}

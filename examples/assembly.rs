//! The electronic assembly of Natesan (1973), section 6.6, built and solved through the library.

use std::ops::ControlFlow;

use resolvent::{Constraint, Options, Points, Polynomial, Problem, Relation, Sense, Solution};

pub(crate) fn report() -> Result<String, Box<dyn std::error::Error>> {
    let mut problem = Problem::new();
    let [t1, t2, t3, f, s, w, m] =
        ["t1", "t2", "t3", "f", "s", "w", "m"].map(|name| problem.variable(name));

    for (label, choices) in [("tube", &[t1, t2, t3][..]), ("supply", &[f, s]), ("box", &[w, m])] {
        let chosen = choices.iter().map(|&choice| (1, choice)).collect();
        problem.add(Constraint::new(chosen, Relation::Equal, 1).labelled(label))?;
    }
    for (part, needs) in [(m, &[t2, s][..]), (t1, &[f]), (t2, &[s]), (t3, &[s])] {
        let unmet = Polynomial::new().plus(1, part).plus_product(-1, needs.iter().copied());
        problem.add(Constraint::new(unmet, Relation::AtMost, 0))?;
    }
    let prices = [(110, w), (105, m)];
    let costs = [(28 + 27, t1), (30 + 28, t2), (31 + 25, t3), (25, f), (23, s), (9, w), (6, m)];
    let margin: Polynomial =
        prices.into_iter().chain(costs.map(|(cost, part)| (-cost, part))).collect();
    problem.set_objective(Sense::Maximize, margin.plus_constant(-10))?;

    let describe = |design: &Solution| {
        let parts = problem.variables().filter(|&part| design.assignment.value(part));
        let names: Vec<&str> = parts.map(|part| problem.name(part)).collect();
        format!("{}, profit {}\n", names.join(" "), design.value.clone().unwrap_or_default())
    };
    let options = Options::default();
    let best = resolvent::solve(&problem, &options)?.solution.ok_or("no design")?;
    let mut designs = Vec::new();
    resolvent::enumerate(&problem, &Points::Feasible, &options, |design| {
        designs.push(design.clone());
        ControlFlow::Continue(())
    })?;
    designs.sort_by(|a, b| b.value.cmp(&a.value));
    Ok(format!(
        "best: {}all designs:\n{}",
        describe(&best),
        designs.iter().map(describe).collect::<String>()
    ))
}

#[cfg_attr(test, allow(dead_code, reason = "the test suite calls `report` itself"))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    print!("{}", report()?);
    Ok(())
}

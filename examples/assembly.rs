//! The electronic assembly of Natesan (1973), section 6.6, built and solved through the library.

use resolvent::{Constraint, Options, Polynomial, Problem, Relation, Sense};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut problem = Problem::new();
    let [t1, t2, t3, f, s, w, m] = ["t1", "t2", "t3", "f", "s", "w", "m"].map(|name| problem.variable(name));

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
    let margin: Polynomial = prices.into_iter().chain(costs.map(|(cost, part)| (-cost, part))).collect();
    problem.set_objective(Sense::Maximize, margin.plus_constant(-10))?;

    let best = resolvent::solve(&problem, &Options::default())?.solution.ok_or("no design")?;
    let parts = problem.variables().filter(|&part| best.assignment.value(part));
    let design: Vec<&str> = parts.map(|part| problem.name(part)).collect();
    println!("best design: {}, profit {}", design.join(" "), best.value.unwrap_or_default());
    Ok(())
}

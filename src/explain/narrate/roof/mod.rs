//! Roof duality: Rosenberg's substitution, the posiform, its network, the flow, and what persists.

mod network;

use super::polynomial;
use super::writer::{SHOWN, Shortlist, Writer, function, symbol};
use crate::canonical::{Linear, Shape, Substitution, reduce_degree};
use crate::classic::Unconstrained;
use crate::engine::{Budget, Stats};
use crate::explain::document::{Block, EQUALS, Line, Sign, Step, say};
use crate::lazy::{Settings, solve_within};
use crate::problem::{Constraint, Expansion, Flat, Lit, Number, Polynomial, Relation, Sense, Var};
use crate::solve::{Method, Options, SolutionChecker, SolveError};
use crate::stages::RoofDual;
use network::{flow, network, vertex};

/// About a second.
const TICKS_FOR_THE_REST: u64 = 1 << 28;

/// The steps, and the number of variables that they mention.
pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Step>, usize), SolveError> {
    let problem = writer.problem;
    let cost = Unconstrained::of(problem, &mut options.effort(problem, budget))
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    let mut steps = vec![polynomial::statement(writer, &cost, function())];
    let mut variables = problem.variables().len();
    let (reduced, substitutions) = reduce_degree(cost.sum.clone(), &mut variables);
    let sum = substitutions.iter().map(Substitution::charge).fold(reduced.clone(), Expansion::plus);
    let sum = Expansion::of(Polynomial::from(sum).monomials()).merged();
    if !substitutions.is_empty() {
        steps.push(rosenberg(writer, &reduced, &substitutions, &sum));
    }
    let one = Lit::from(Var::new(variables));
    let mut paths = Shortlist::default();
    let roof = RoofDual::of(&sum, variables, budget, |arcs, flow| {
        paths.add(writer, 2 * SHOWN, || {
            let vertices = [one].into_iter().chain(arcs.iter().map(|(head, _)| *head));
            let rooms = Line::joined(arcs.iter().map(|(_, room)| room), ",");
            vec![
                Line::joined(vertices.map(|lit| vertex(lit, one)), Sign::Arrow),
                rooms,
                say![&flow],
            ]
        });
    })?;
    steps.extend([
        posiform(writer, &sum, &roof),
        network(writer, &roof),
        flow(writer, &roof, paths),
    ]);
    steps.push(persistencies(writer, &roof));
    let point = match roof.persistent.len() == variables {
        true => roof.persistent.iter().map(|lit| lit.is_positive()).collect(),
        false => {
            let Some(mut point) = minimiser(&cost.sum, &roof, problem.variables().len(), budget)?
            else {
                let text = say![
                    "Roof duality says no more, and a short search does not finish the rest. The minimum is at least",
                    &roof.bound,
                    "."
                ];
                steps.push(Step::asking(
                    "What is left",
                    say!["Search for the rest."],
                    vec![Block::Paragraph(text)],
                ));
                return Ok((steps, variables));
            };
            for one in &substitutions {
                point.push(one.factors.iter().all(|lit| lit.holds(&point)));
            }
            steps.push(remainder(writer, &roof, &point));
            point
        }
    };
    steps.push(polynomial::answer(writer, &cost, point)?);
    Ok((steps, variables))
}

fn monomial(roof: &RoofDual, (weight, factors): &(Number, [Lit; 2])) -> (Number, Vec<Lit>) {
    (weight.clone(), factors.iter().copied().filter(|&lit| lit != roof.one).collect())
}

fn rosenberg(
    writer: &Writer<'_>,
    reduced: &Expansion,
    substitutions: &[Substitution],
    sum: &Expansion,
) -> Step {
    let [a, b, y, level] = ["a", "b", "y", "M"].map(|letter| move || symbol(letter));
    let task = say![
        "Make it quadratic: put a new variable",
        y(),
        "for a product",
        a(),
        b(),
        ", and add",
        level(),
        Sign::Open,
        a(),
        b(),
        Sign::Minus,
        2,
        a(),
        y(),
        Sign::Minus,
        2,
        b(),
        y(),
        Sign::Plus,
        3,
        y(),
        Sign::Close,
        ". The bracket is 0 where",
        y(),
        EQUALS,
        a(),
        b(),
        ", and at least 1 elsewhere. With",
        level(),
        "one more than the sizes of the coefficients that rest on",
        y(),
        ", no minimiser has a wrong",
        y(),
        "."
    ];
    let rows = writer.list(SHOWN, substitutions, |one| {
        let level = say![1, Sign::Plus, &(&one.level - &Number::ONE), EQUALS, &one.level];
        vec![say![one.product, EQUALS, &one.factors[..]], level, writer.expansion(&one.charge())]
    });
    let mut result = rows.into_table([say!["new variable"], level().into(), say!["added"]]);
    result.extend([
        Block::Paragraph(say!["With the new variables put in, the polynomial is"]),
        Block::Formula(writer.expansion(reduced)),
        Block::Paragraph(say!["and with what is added,"]),
        Block::Formula(say![function(), EQUALS, writer.expansion(sum)]),
    ]);
    Step::new("Rosenberg's substitution", vec![Block::Paragraph(say![task])], result)
}

fn posiform(writer: &Writer<'_>, sum: &Expansion, roof: &RoofDual) -> Step {
    let task =
        say!["Use complements to make every coefficient positive, first those of the products."];
    let negative = |length: usize| {
        move |(weight, factors): &&(Number, Vec<Lit>)| {
            weight.is_negative() && factors.len() == length
        }
    };
    let rewritten = |(weight, factors): &(Number, Vec<Lit>)| {
        let (last, others) = factors.split_last().expect("it is no constant");
        let parts = [(-weight, [others, &[!*last]].concat()), (weight.clone(), others.to_vec())];
        say![writer.sum([(weight.clone(), factors.clone())]), EQUALS, writer.sum(parts)]
    };
    let mut result = Vec::new();
    let products = writer.list(SHOWN, sum.0.iter().filter(negative(2)), rewritten);
    if products.len() > 0 {
        result.push(products.into_block());
        result.push(Block::Paragraph(say!["The terms that are no products now add up to"]));
        result.push(Block::Formula(writer.expansion(&roof.linear)));
    }
    result.extend(
        writer
            .list(SHOWN, roof.linear.0.iter().filter(negative(1)), rewritten)
            .under(say!["Of the linear terms,"]),
    );
    let constant =
        Some((roof.constant.clone(), Vec::new())).filter(|(constant, _)| !constant.is_zero());
    let terms = constant.into_iter().chain(roof.terms.iter().map(|term| monomial(roof, term)));
    result.extend([
        Block::Paragraph(say!["So"]),
        Block::Formula(say![function(), EQUALS, writer.sum(terms)]),
        Block::Paragraph(say![
            "No term is negative, so",
            function(),
            Relation::AtLeast,
            &roof.constant,
            "."
        ]),
    ]);
    let given = vec![
        Block::Reminder(say![function(), EQUALS, writer.expansion(sum)]),
        Block::Paragraph(task),
    ];
    Step::new("A posiform", given, result)
}

fn persistencies(writer: &Writer<'_>, roof: &RoofDual) -> Step {
    let task = say![
        "Read a posiform off the network again. Each term keeps the residual capacity of its two arcs, and their flow goes to the term with both \
         factors complemented, which for a linear term is 0. Then find the literals that the source still reaches."
    ];
    let terms =
        [(roof.bound.clone(), Vec::new())].into_iter().chain(roof.residue.0.iter().cloned());
    let mut result = vec![Block::Formula(say![function(), EQUALS, writer.sum(terms)])];
    if roof.persistent.is_empty() {
        result.push(Block::Paragraph(say![
            "No linear term is left, so the source reaches nothing, and no variable is fixed."
        ]));
    } else {
        result.extend(implications(writer, roof).into_table(["for this to be 0", "it takes"]));
        result.push(Block::Paragraph(say![
            "These values turn every term with one of their variables to 0, and any others pay for some. So they persist: in every minimiser,"
        ]));
        result.push(Block::Formula(writer.values(roof.persistent.iter().copied())));
    }
    Step::new("The variables that persist", vec![Block::Paragraph(task)], result)
}

/// For each literal that persists, a term of the residue by which the source reaches it.
fn implications(writer: &Writer<'_>, roof: &RoofDual) -> Shortlist<Vec<Line>> {
    let (mut rows, mut reached) = (Shortlist::default(), hashbrown::HashSet::new());
    let next = |reached: &hashbrown::HashSet<Lit>| {
        roof.residue.0.iter().find_map(|term| {
            match term.1.iter().filter(|&lit| !reached.contains(lit)).collect::<Vec<_>>()[..] {
                [&last] if !reached.contains(&!last) => Some((term, !last)),
                _ => None,
            }
        })
    };
    while let Some((term, lit)) = next(&reached).filter(|_| rows.omitted == 0) {
        rows.add(writer, SHOWN, || vec![writer.sum([term.clone()]), writer.values([lit])]);
        reached.insert(lit);
    }
    Shortlist { omitted: roof.persistent.len().saturating_sub(rows.items.len()), ..rows }
}

/// `sum` is over the first `variables`. `None` if that takes long.
fn minimiser(
    sum: &Expansion,
    roof: &RoofDual,
    variables: usize,
    budget: &Budget,
) -> Result<Option<Vec<bool>>, SolveError> {
    let fault = || SolveError::Internal("a polynomial has no minimiser");
    let mut rest = Flat::new();
    (0..variables).for_each(|index| _ = rest.variable(&index.to_string()));
    for &lit in roof.persistent.iter().filter(|lit| lit.var().index() < variables) {
        rest.add(Constraint::new(Polynomial::new().plus(1, lit), Relation::AtLeast, 1))
            .map_err(|_| fault())?;
    }
    rest.set_objective(Sense::Minimize, sum.clone().into()).map_err(|_| fault())?;
    let (linear, mut observer) = (Linear::of(&rest, Shape::OPTIMUM, budget)?, ());
    let mut checker = SolutionChecker::new(&rest, &mut observer);
    let end = solve_within(
        &linear,
        Settings::default(),
        (budget, TICKS_FOR_THE_REST),
        &mut checker,
        &mut Stats::default(),
    );
    budget.check()?;
    let outcome = checker.verdict(end, Method::Lazy, Stats::default())?;
    Ok(outcome.solution.filter(|_| end.is_ok()).map(|best| best.assignment.values().to_vec()))
}

fn remainder(writer: &Writer<'_>, roof: &RoofDual, point: &[bool]) -> Step {
    let is_open = |var: &Var| {
        [true, false].iter().all(|&value| roof.persistent.binary_search(&var.lit(value)).is_err())
    };
    let rest = Expansion(
        roof.residue
            .0
            .iter()
            .filter(|(_, lits)| lits.iter().all(|lit| is_open(&lit.var())))
            .cloned()
            .collect(),
    );
    let task = say![
        "Roof duality says no more. Minimise the terms that have no fixed variable, by a search."
    ];
    let (open, least) = ((0..point.len()).map(Var::new).filter(is_open), rest.at(point));
    let verdict = match least.is_zero() {
        true => say!["So the bound is reached: the minimum is", &roof.bound, "."],
        false => say![
            "So the minimum is",
            &roof.bound,
            Sign::Plus,
            &least,
            EQUALS,
            &(&roof.bound + &least),
            ", and the bound fell short of it."
        ],
    };
    let result = vec![
        Block::Formula(writer.expansion(&rest)),
        Block::Paragraph(say![
            "This is at least",
            &least,
            ", which it is at",
            writer.values(open.map(|var| var.lit(point[var.index()]))),
            ".",
            verdict
        ]),
    ];
    Step::new("What is left", vec![Block::Paragraph(task)], result)
}

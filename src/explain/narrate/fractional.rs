//! A ratio as the objective: by the best quotients first, or by Dinkelbach's rounds.

use super::frame;
use super::writer::{SHOWN, Writer, fraction, in_brackets, in_decimals, operand, symbol};
use crate::classic::{Fraction, Hyperbolic, Round, dinkelbach, hyperbolic, quotient};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Piece, Sign, Step, say};
use crate::problem::{Assignment, Expansion, Number, Objective, Polynomial, Sense};
use crate::questions::optimum;
use crate::solve::{Options, SolveError};

pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let (problem, variables) = (writer.problem, writer.problem.variables().len());
    let objective = problem
        .objectives()
        .first()
        .and_then(|own| Some((own.sense(), own.expression().as_ratio()?)));
    let Some((sense, parts)) = objective.filter(|_| !problem.has_penalty()) else {
        return Err(SolveError::Unsupported(
            "the method `fractional` needs a ratio as the objective, such as `max (3 + 4x)/(2 + y)`, and no soft constraints",
        ));
    };
    let parts = parts.each_ref().map(|part| Expansion::of(part.monomials()));
    let sorted = hyperbolic(&parts, (sense, variables), &mut options.effort(problem, budget))
        .map_err(SolveError::in_classic("sorting the quotients", problem))?;
    if let Some(sorted) = sorted.filter(|_| problem.constraints().len() == 0) {
        let answer = frame::answer_at(writer, sorted.point(variables))?;
        return Ok(vec![quotients(writer, &sorted, sense), intake(writer, &sorted, sense), answer]);
    }
    let rounds = dinkelbach(&parts, |sum| {
        let mut round = problem.clone();
        round.clear_objectives();
        round
            .add_objective_unchecked(Objective::new(sense, Polynomial::from(sum.clone())))
            .map_err(|_| SolveError::Internal("a round has no room for its objective"))?;
        let best = optimum(&round, &options.for_another_problem(), budget)?;
        Ok::<_, SolveError>(best.map(|best| best.assignment.values().to_vec()))
    })?;
    let answer = match rounds.last() {
        Some(last) => frame::answer_at(writer, last.point.clone())?,
        None => frame::no_solution(say!["No point meets the constraints."]),
    };
    Ok(vec![by_rounds(writer, &rounds, sense), answer])
}

/// `8/4 = 2`.
fn worked_out(parts: &Fraction) -> Line {
    let Some(value) = quotient(parts) else { return say!["adds nothing below"] };
    let written = match parts.iter().all(Number::is_integer) {
        true => say![Piece::Number(format!("{}/{}", parts[0], parts[1]))],
        false => say![operand(fraction(&parts[0])), Sign::Over, operand(fraction(&parts[1]))],
    };
    say![written, in_decimals(&value)]
}

fn quotients(writer: &Writer<'_>, sorted: &Hyperbolic, sense: Sense) -> Step {
    let [a, b] = ["a", "b"].map(|letter| move || symbol(letter));
    let task = say![
        "A variable that is 1 adds some",
        a(),
        "to the numerator and some",
        b(),
        "to the denominator. Where",
        b(),
        "is negative, take the complement in its place. Sort the variables by their quotients",
        a(),
        Sign::Over,
        b(),
        if sense == Sense::Maximize { ", largest first." } else { ", smallest first." }
    ];
    let mut result = Vec::new();
    if sorted.items.iter().any(|(lit, _)| !lit.is_positive()) {
        let sum = |side: usize| {
            let terms = sorted.items.iter().map(|(lit, item)| (item[side].clone(), vec![*lit]));
            let terms = [(sorted.constants[side].clone(), vec![])].into_iter().chain(terms);
            in_brackets(writer.sum(terms.filter(|(weight, _)| !weight.is_zero())))
        };
        result.extend([
            Block::Paragraph(say!["With the complements the ratio is"]),
            Block::Formula(say![sum(0), Sign::Over, sum(1)]),
        ]);
    }
    let rows = writer.list(2 * SHOWN, &sorted.items, |(lit, item)| {
        vec![say![*lit], say![&item[0]], say![&item[1]], worked_out(item)]
    });
    result.extend(rows.into_table([say!["literal"], say![a()], say![b()], say!["quotient"]]));
    Step::asking("The quotients", task, result)
}

fn intake(
    writer: &Writer<'_>,
    Hyperbolic { constants, items, taken }: &Hyperbolic,
    sense: Sense,
) -> Step {
    let (better, worse) =
        if sense == Sense::Maximize { ("larger", "lower") } else { ("smaller", "raise") };
    let task = say![format!(
        "Setting a literal to 1 moves the ratio towards its quotient. So start with all at 0, and take them in that order, for as long as \
         the quotient is {better} than the ratio so far. Any later one would {worse} the ratio, or leave it as it is."
    )];
    let next = items.get(taken.len());
    writer.count_steps(items.len());
    // The method's point is a quotient that beats the first ratio, and not the last.
    let cost = |parts: &Fraction| quotient(parts).map(|value| sense.orient(value));
    writer.mark_poor_if(
        taken.len() < 2 || next.is_none_or(|(_, item)| cost(item) >= cost(constants)),
    );
    let mut rows = writer.list(2 * SHOWN, items.iter().zip(taken), |((lit, item), ratio)| {
        vec![say![*lit], worked_out(item), say!["take it"], worked_out(ratio)]
    });
    rows.items
        .insert(0, vec![Line::default(), Line::default(), say!["start"], worked_out(constants)]);
    rows.items.extend(next.map(|(lit, item)| {
        vec![say![*lit], worked_out(item), say![format!("not {better}: stop")], Line::default()]
    }));
    Step::asking(
        "The best quotients first",
        task,
        rows.into_table(["literal", "quotient", "so", "ratio"]),
    )
}

fn by_rounds(writer: &Writer<'_>, rounds: &[Round], sense: Sense) -> Step {
    let [above, below, level] = ["N", "D", "r"].map(|letter| move || symbol(letter));
    let (verb, sign) =
        if sense == Sense::Maximize { ("maximise", "positive") } else { ("minimise", "negative") };
    let task = say![
        "Call the ratio",
        above(),
        Sign::Over,
        below(),
        ". As",
        below(),
        "is positive, a point beats a number",
        level(),
        "exactly where",
        above(),
        Sign::Minus,
        level(),
        below(),
        format!("is {sign}. So {verb} that sum under the constraints, by any method, first with"),
        level(),
        EQUALS,
        0,
        ". The ratio at its optimum is the next",
        level(),
        ". Stop when the optimum is 0 (Dinkelbach's method)."
    ];
    writer.count_steps(rounds.len());
    let rows = writer.list(SHOWN, rounds, |Round { level, objective, point, ratio }| {
        let sum = objective.0.iter().map(|(weight, lits)| {
            (weight * &Number::from_big(level.denominator().into()), lits.clone())
        });
        let sum = match level.is_integer() {
            true => writer.sum(sum),
            false => say![
                operand(writer.sum(sum)),
                Sign::Over,
                Piece::Number(level.denominator().to_string())
            ],
        };
        let point = Assignment::from(point.clone());
        let values = writer.series(
            writer
                .problem
                .values(&point)
                .map(|(name, value)| Piece::Code(format!("{name}={value}"))),
        );
        vec![
            fraction(level),
            sum,
            say![fraction(&objective.at(point.values())), "at", values],
            worked_out(ratio),
        ]
    });
    let mut result = rows.into_table([
        say![level()],
        say![above(), Sign::Minus, level(), below()],
        say!["optimum"],
        say!["ratio there"],
    ]);
    result.extend(
        rounds
            .is_empty()
            .then(|| Block::Paragraph(say!["The first round finds no feasible point."])),
    );
    Step::asking("Rounds without a ratio", task, result)
}

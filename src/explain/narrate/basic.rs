//! The basic algorithm: each derivative, where it is negative, and the way back.

use super::polynomial;
use super::writer::{SHOWN, Shortlist, Writer, counted, operand, symbol};
use crate::classic::{Descent, Event, Trace, Unconstrained, descend};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Piece, Sign, Step, say};
use crate::problem::{Expansion, Number, Relation, Var};
use crate::solve::{Options, SolveError};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    steps: Shortlist<Step>,
    /// The polynomial in hand.
    polynomial: Line,
    current: Option<Elimination>,
}

struct Elimination {
    var: Var,
    derivative: Expansion,
    rest: Expansion,
    cases: Shortlist<Vec<Line>>,
    /// Each case in which the derivative counts, times what it is there.
    summands: Shortlist<Line>,
}

fn numbered(letter: &str, number: usize) -> Piece {
    symbol(format!("{letter}{number}"))
}

fn lesser(derivative: Piece) -> Line {
    say![Sign::Least, 0, ",", derivative, Sign::Close]
}

pub(super) fn narrate(
    writer: &Writer<'_>,
    order: &[Var],
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let problem = writer.problem;
    let explain = |failure| SolveError::of_classic(failure, problem);
    let cost = Unconstrained::of(problem, &mut options.effort(problem, budget)).map_err(explain)?;
    let mut story = Narrator {
        writer,
        steps: Shortlist::default(),
        polynomial: writer.expansion(&cost.sum),
        current: None,
    };
    let descent = descend(
        &cost.sum,
        problem.variables().len(),
        order,
        &mut options.effort(problem, budget).traced(&mut story),
    )
    .map_err(explain)?;
    let mut steps = vec![polynomial::statement(writer, &cost, numbered("f", 1).into())];
    steps.extend(story.steps.items);
    if story.steps.omitted > 0 {
        let task = format!(
            "Take out {} in the same way.",
            counted(story.steps.omitted, "more variable", "more variables")
        );
        let result = say!["The constant", &descent.minimum, "is left."];
        steps.push(Step::new(
            "The other variables",
            vec![Block::Paragraph(say![task])],
            vec![Block::Paragraph(result)],
        ));
    }
    let point =
        descent.minimisers().next().ok_or(SolveError::Internal("a polynomial has no minimiser"))?;
    steps.push(way_back(writer, &descent, &point));
    steps.push(polynomial::answer(writer, &cost, point)?);
    Ok(steps)
}

impl Trace for Narrator<'_> {
    fn note(&mut self, event: Event<'_>) {
        let writer = self.writer;
        match (event, &mut self.current) {
            (Event::Derivative { var, derivative, rest }, _) => match writer
                .admits(self.steps.len(), SHOWN)
            {
                true => {
                    let rest =
                        rest.iter().cloned().fold(Expansion::default(), Expansion::plus).merged();
                    let (cases, summands) = Default::default();
                    self.current = Some(Elimination {
                        var,
                        derivative: derivative.clone(),
                        rest,
                        cases,
                        summands,
                    });
                }
                false => self.steps.omitted += 1,
            },
            (Event::Sign { case, derivative, is_negative }, Some(current)) => {
                let sum = || writer.expansion(derivative);
                let sign = match (is_negative, derivative.degree()) {
                    (true, 0) => "negative",
                    (true, _) => "never positive",
                    (false, 0) => "not negative",
                    (false, _) => "never negative",
                };
                current.cases.add(writer, SHOWN, || {
                    vec![writer.values(case.iter().copied()), sum(), say![sign]]
                });
                if is_negative {
                    current.summands.add(writer, SHOWN, || say![operand(sum()), Sign::Times, case]);
                }
            }
            (Event::NegativePart(part), _) => {
                let step = self.current.take().map(|current| self.tell(current, part));
                self.steps.items.extend(step);
            }
            _ => {}
        }
    }
}

impl Narrator<'_> {
    fn tell(
        &mut self,
        Elimination { var, derivative, rest, cases, summands }: Elimination,
        part: &Expansion,
    ) -> Step {
        let (writer, number) = (self.writer, self.steps.len() + 1);
        let [f, g, h] = ["f", "g", "h"].map(|letter| move || numbered(letter, number));
        let next = rest.clone().plus(part.clone()).merged();
        let before =
            say![f(), EQUALS, std::mem::replace(&mut self.polynomial, writer.expansion(&next))];
        let mut task = say![
            "Write",
            f(),
            EQUALS,
            var,
            g(),
            Sign::Plus,
            h(),
            ", and find where the derivative",
            g(),
            "is negative."
        ];
        if number == 1 {
            task.push(say![
                "There the best",
                var,
                "is 1, and elsewhere 0 will do. So",
                lesser(g()),
                "can take the place of",
                var,
                g(),
                "."
            ]);
        }
        let mut result = vec![Block::List(vec![
            say![g(), EQUALS, writer.expansion(&derivative)],
            say![h(), EQUALS, writer.expansion(&rest)],
        ])];
        let mut equation = say![lesser(g()), EQUALS];
        writer.count_steps(1);
        // The method's point is a derivative that changes its sign.
        writer.mark_poor_if(number <= 2 && cases.len() == 1);
        if cases.len() > 1 {
            let table = cases.into_table([say!["where"], say![g(), "is"], say!["which is"]]);
            result.extend(table.into_iter().filter(|_| !writer.is_condensed || number == 1));
            if summands.len() > 0 {
                equation.push(say![summands.into_joined(Sign::Plus), EQUALS]);
            }
        } else {
            let sign =
                if part.0.is_empty() { "is never negative, so" } else { "is never positive, so" };
            result.push(Block::Paragraph(say![g(), sign]));
        }
        let outcome = vec![
            say![equation, writer.expansion(part)],
            say![
                numbered("f", number + 1),
                EQUALS,
                lesser(g()),
                Sign::Plus,
                h(),
                EQUALS,
                self.polynomial.clone()
            ],
        ];
        result.extend(outcome.into_iter().map(Block::Formula));
        let title = format!("Take out {}", writer.problem.name(var));
        Step::new(title, vec![Block::Reminder(before), Block::Paragraph(task)], result)
    }
}

fn way_back(writer: &Writer<'_>, descent: &Descent, point: &[bool]) -> Step {
    let task = say![
        "The constant that is left is the minimum. Give the variables values, the last one first: 1 where its derivative is negative, 0 where it is positive, and either where it is zero."
    ];
    let rows = writer.list(
        2 * SHOWN,
        descent.derivatives.iter().enumerate().rev(),
        |(place, (var, derivative))| {
            let slope = derivative.at(point);
            let relation = match slope.cmp(&Number::ZERO) {
                std::cmp::Ordering::Less => say![Relation::Less, 0],
                std::cmp::Ordering::Equal => Line::default(),
                std::cmp::Ordering::Greater => say![Relation::Greater, 0],
            };
            let value = say![
                writer.values([var.lit(point[var.index()])]),
                if slope.is_zero() { say![", or 1"] } else { Line::default() }
            ];
            vec![
                say![numbered("g", place + 1), EQUALS, writer.expansion(derivative)],
                say![&slope, relation],
                value,
            ]
        },
    );
    let mut result = rows.into_table(["derivative", "at the values so far", "so"]);
    let mut all: Vec<Vec<bool>> = descent.minimisers().take(SHOWN + 1).collect();
    let lead = match all.len() {
        1 => say!["No derivative is zero, so this is the only minimiser."],
        count if count <= SHOWN => {
            say![format!("Taking each choice in turn gives all {count} minimisers:")]
        }
        _ => say!["Taking each choice in turn gives all minimisers. These come first:"],
    };
    result.push(Block::Paragraph(lead));
    all.truncate(SHOWN);
    let values = |point: &Vec<bool>| {
        writer.values(writer.problem.variables().map(|var| var.lit(point[var.index()])))
    };
    result.extend((all.len() > 1).then(|| Block::List(all.iter().map(values).collect())));
    Step::new("The way back", vec![Block::Paragraph(task)], result)
}

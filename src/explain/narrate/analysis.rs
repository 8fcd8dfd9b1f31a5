//! The working of an analysis: the function's forms, its counts, and its weights or a witness.

use super::writer::{SHOWN, Shortlist, Writer, counted, function};
use crate::explain::document::{Block, EQUALS, Line, Map, Piece, Sign, Step, say};
use crate::problem::{Lit, Number, Relation, Var};
use crate::stages::{Analysis, Monotonicity, Threshold};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    analysis: &'a Analysis,
}

fn digits(point: impl IntoIterator<Item = bool>) -> Line {
    Piece::Code(point.into_iter().map(|value| if value { '1' } else { '0' }).collect()).into()
}

fn product_of(factors: Shortlist<Line>) -> Line {
    if factors.len() == 0 { say![1] } else { factors.into_joined(Line::default()) }
}

fn paragraph(line: Line) -> Vec<Block> {
    vec![Block::Paragraph(line)]
}

pub(super) fn narrate(writer: &Writer<'_>, analysis: &Analysis) -> Vec<Step> {
    let story = Narrator { writer, analysis };
    writer.count_steps(analysis.prime_implicants.as_ref().map_or(0, Vec::len));
    let forms = [Some(story.table()), story.primes(), story.polynomial(), story.dual()];
    forms
        .into_iter()
        .flatten()
        .chain([story.influences(), story.threshold()])
        .chain(story.roof())
        .collect()
}

impl Narrator<'_> {
    fn variables(&self) -> impl Iterator<Item = Var> {
        self.analysis.variables.iter().map(|one| one.variable)
    }

    fn point(&self, number: usize) -> impl Iterator<Item = bool> + use<> {
        (0..self.analysis.variables.len()).rev().map(move |bit| number >> bit & 1 == 1)
    }

    fn true_points(&self) -> Option<Vec<usize>> {
        let table = self.analysis.truth_table.as_ref()?;
        Some((0..table.len()).filter(|&number| table[number]).collect())
    }

    fn union(&self, terms: &[Vec<Lit>]) -> Line {
        self.writer.union(terms.iter().map(Vec::as_slice))
    }

    fn table(&self) -> Step {
        let task = say![
            "Let",
            function(),
            "be 1 at the feasible points, and 0 at the others. Find its true points. A point is written as the values of",
            self.writer.series(self.variables()),
            "."
        ];
        let count = &self.analysis.count;
        let Some(points) = self.true_points() else {
            let result = say![
                "A table would be too long, so they are counted without being listed. There are",
                count,
                "."
            ];
            return Step::new("The true points", paragraph(task), paragraph(result));
        };
        let mut result = paragraph(say![
            "Of its",
            1usize << self.analysis.variables.len(),
            "points, the function is 1 at",
            count,
            "."
        ]);
        let listed = self.writer.list(32, &points, |&number| digits(self.point(number)));
        result.extend((listed.len() > 0).then(|| Block::Formula(listed.into_series())));
        let term = |&number: &usize| {
            self.variables().zip(self.point(number)).map(|(var, value)| var.lit(value)).collect()
        };
        let map = || {
            Map::plain(
                say!["The truth table of", function(), ", as a Karnaugh map"],
                points.iter().map(term).collect(),
            )
        };
        result.extend(self.writer.has_map().then(|| Block::Map(map())));
        Step::new("The truth table", paragraph(task), result)
    }

    fn as_points(&self, points: Option<Vec<Vec<Var>>>) -> Option<Line> {
        let points = points.filter(|points| !points.is_empty())?;
        Some(self.writer.series(
            points.iter().map(|ones| digits(self.variables().map(|var| ones.contains(&var)))),
        ))
    }

    fn primes(&self) -> Option<Step> {
        let primes = self.analysis.prime_implicants.as_ref()?;
        let task = say![
            "Find the terms that make",
            function(),
            "1, and from which no literal can be left out."
        ];
        let mut result = vec![Block::Formula(say![function(), EQUALS, self.union(primes)])];
        result.extend(self.as_points(self.analysis.minimal_true_points()).map(|points| {
            Block::Paragraph(say!["None has a complement, so the function is monotone. The terms are its paths, and its minimal true points are", points, "."])
        }));
        Some(Step::new("The prime implicants", paragraph(task), result))
    }

    fn polynomial(&self) -> Option<Step> {
        let (primes, sum) =
            self.analysis.prime_implicants.as_ref().zip(self.analysis.polynomial.as_ref())?;
        let task = say![
            "The function is 0 only where each of those terms is. Multiply that out. A complement is 1 less its variable, and a variable \
             times itself is that variable."
        ];
        let factors = self
            .writer
            .list(SHOWN, primes, |term| say![Sign::Open, 1, Sign::Minus, &term[..], Sign::Close]);
        let product = product_of(factors);
        let result = vec![
            Block::Formula(say![function(), EQUALS, 1, Sign::Minus, product]),
            Block::Formula(say![function(), EQUALS, self.writer.polynomial(sum.monomials())]),
            Block::Paragraph(say![
                "With each variable's chance of being 1 put in, this is the chance that the function is 1."
            ]),
        ];
        Some(Step::new("The multilinear polynomial", paragraph(task), result))
    }

    fn dual(&self) -> Option<Step> {
        let (primes, dual) =
            self.analysis.prime_implicants.as_ref().zip(self.analysis.dual.as_ref())?;
        let task = say![
            "The dual is 1 at a point where",
            function(),
            "is 0 at the opposite point. Exchange products and disjunctions in the prime implicants, \
             multiply out, and absorb."
        ];
        let clause = |term: &Vec<Lit>| {
            say![Sign::Open, self.writer.union(term.iter().copied()), Sign::Close]
        };
        let product = product_of(self.writer.list(SHOWN, primes, clause));
        let mut result = vec![Block::Formula(say![product, EQUALS, self.union(dual)])];
        result.extend(self.as_points(self.analysis.maximal_false_points()).map(|points| {
            Block::Paragraph(say!["These terms are the cuts: with the variables of one at 0, the function is 0. So the maximal false points are", points, "."])
        }));
        let is_own_dual =
            primes.len() == dual.len() && primes.iter().all(|term| dual.contains(term));
        result.extend(is_own_dual.then(|| Block::Paragraph(say!["The function is its own dual."])));
        Some(Step::new("The dual", paragraph(task), result))
    }

    fn influences(&self) -> Step {
        let count = &self.analysis.count;
        let task = say![
            "A variable's Chow parameter is the number of true points at which it is 1. Its Banzhaf index is the number of points of the others \
             at which raising it makes",
            function(),
            "rise or fall. Rises less falls are the true points with it at 1, less those with it at 0."
        ];
        let total =
            self.analysis.variables.iter().fold(Number::ZERO, |total, one| &total + &one.banzhaf);
        let rows = self.writer.list(5 * SHOWN, &self.analysis.variables, |one| {
            let at_zero = count - &one.chow;
            let rises =
                (&one.banzhaf + &(&one.chow - &at_zero)).checked_div(&2.into()).unwrap_or_default();
            let kind = match one.monotonicity {
                Monotonicity::Inessential => "inessential",
                Monotonicity::Increasing => "increasing",
                Monotonicity::Decreasing => "decreasing",
                Monotonicity::Neither => "not monotone",
            };
            let swings = say![&rises, Sign::Plus, &(&one.banzhaf - &rises), EQUALS, &one.banzhaf];
            vec![say![one.variable], say![&one.chow], say![&at_zero], swings, say![kind]]
        });
        let mut result = rows.into_table([
            "variable",
            "at 1 (Chow)",
            "at 0",
            "rises + falls (Banzhaf)",
            "so it is",
        ]);
        result.push(Block::Paragraph(say![
            "The indices add up to",
            &total,
            ". A variable's share of that is its power."
        ]));
        Step::new("Chow parameters and Banzhaf indices", paragraph(task), result)
    }

    fn threshold(&self) -> Step {
        let task = say![
            "Look for weights and a bound such that every true point weighs at least the bound, and every false point less. That is a \
             linear program. If it has no solution, some true points add up to the same as some false ones."
        ];
        let result = match &self.analysis.threshold {
            Threshold::Weights { weights, bound, is_least } => {
                self.weights(weights, bound, *is_least)
            }
            Threshold::Witness { true_points, false_points } => {
                self.witness([true_points, false_points])
            }
        };
        Step::new("Is it a threshold function?", paragraph(task), result)
    }

    fn weights(&self, weights: &[Number], bound: &Number, is_least: bool) -> Vec<Block> {
        let terms = weights.iter().zip(self.variables()).filter(|(weight, _)| !weight.is_zero());
        let sum = self.writer.sum(terms.map(|(weight, var)| (weight.clone(), vec![var.into()])));
        let lead = if is_least {
            "It is. No whole weights are smaller in total than these:"
        } else {
            "It is, with these weights:"
        };
        let mut result =
            vec![Block::Paragraph(say![lead]), Block::Formula(say![sum, Relation::AtLeast, bound])];
        let mut checks = Shortlist::default();
        for (points, relation) in [
            (self.analysis.minimal_true_points(), Relation::AtLeast),
            (self.analysis.maximal_false_points(), Relation::Less),
        ] {
            for ones in points.into_iter().flatten() {
                checks.add(self.writer, 2 * SHOWN, || {
                    let own: Vec<Number> = self
                        .variables()
                        .zip(weights)
                        .filter(|(var, _)| ones.contains(var))
                        .map(|(_, weight)| weight.clone())
                        .collect();
                    let kind =
                        if relation == Relation::Less { "maximal false" } else { "minimal true" };
                    vec![
                        digits(self.variables().map(|var| ones.contains(&var))),
                        say![kind],
                        say![self.writer.addition(own), relation, bound],
                    ]
                });
            }
        }
        result.extend(checks.into_table(["point", "which is", "weighs"]));
        result
    }

    fn witness(&self, sides: [&Vec<(Number, Vec<bool>)>; 2]) -> Vec<Block> {
        let summand = |(times, point): &(Number, Vec<bool>)| {
            say![
                if *times == Number::ONE { Line::default() } else { say![times, Sign::Times] },
                digits(point.iter().copied())
            ]
        };
        let column = |place: usize| {
            sides[0]
                .iter()
                .filter(|(_, point)| point[place])
                .fold(Number::ZERO, |sum, (times, _)| &sum + times)
        };
        let sum = self
            .writer
            .series((0..self.analysis.variables.len()).map(|place| say![&column(place)]));
        let count = sides[0].iter().fold(Number::ZERO, |count, (times, _)| &count + times);
        let [true_sum, false_sum] =
            sides.map(|side| Line::joined(side.iter().map(summand), Sign::Plus));
        vec![
            Block::Paragraph(say!["It is not. Add these points up, variable by variable:"]),
            Block::List(vec![say!["true:", true_sum], say!["false:", false_sum]]),
            Block::Paragraph(say![
                "Both give",
                Sign::Open,
                sum,
                Sign::Close,
                ". Under any weights the true ones would weigh at least",
                &count,
                "times the bound, and the false ones less. But they weigh the same."
            ]),
        ]
    }

    fn roof(&self) -> Option<Step> {
        let roof = self.analysis.roof.as_ref()?;
        let mut result = say!["No value is better than", &roof.bound, "."];
        if !roof.fixed.is_empty() {
            result.push(say![
                format!(
                    "It fixes {} in every optimum:",
                    counted(roof.fixed.len(), "variable", "variables")
                ),
                self.writer.values(roof.fixed.iter().copied()),
                "."
            ]);
        }
        let task = say![
            "The objective is quadratic. Bound it by roof duality, which has a worked solution of its own."
        ];
        Some(Step::new("The roof dual", paragraph(task), paragraph(result)))
    }
}

//! Benders's decomposition (1962), for 0–1 and continuous variables, in the terms of Hammer's method.
//!
//! With the 0–1 variables fixed, a linear program is left. Its multipliers add the rows up to one in the 0–1
//! variables alone, which every better solution obeys and this point does not. That row has covers like any other.

use super::covers::for_each_cover;
use super::effort::{Effort, Halt};
use super::simplex::{Multipliers, Relaxed, relax};
use crate::canonical::{Products, Program, ProgramRow, Signed};
use crate::problem::{Expansion, Lit, Monomial, Number, Relation, Sense, Var};

/// A row in the 0–1 variables, with its minimal covers.
pub(crate) struct BendersRow {
    pub(crate) row: ProgramRow,
    pub(crate) covers: Vec<Vec<Lit>>,
}

pub(crate) enum Finding {
    Infeasible,
    /// The value of the linear program with the 0–1 part, whether that is the best so far, and all columns' values.
    Optimal {
        value: Number,
        is_best: bool,
        point: Vec<Number>,
    },
    /// The search ends here.
    Unbounded,
}

pub(crate) struct BendersRound {
    /// A literal for each 0–1 variable.
    pub(crate) point: Vec<Lit>,
    pub(crate) finding: Finding,
    /// By constraint, once that is written with `<=` or `=`.
    pub(crate) multipliers: Vec<Number>,
    /// The sum that they give, in all variables; and the same with each continuous one at a bound. After an optimum
    /// it bounds the objective, and otherwise it is at most 0.
    pub(crate) sum: Expansion,
    pub(crate) bound: Expansion,
    /// The new row. After a better optimum, the earlier rounds' rows follow as they are now, each after its round.
    pub(crate) rows: Vec<(usize, BendersRow)>,
}

pub(crate) struct Decomposition {
    /// The constraints that have no continuous variable, each after its index.
    pub(crate) given: Vec<(usize, BendersRow)>,
    pub(crate) rounds: Vec<BendersRound>,
}

fn with_covers(
    row: ProgramRow,
    columns: usize,
    effort: &mut Effort<'_>,
) -> Result<BendersRow, Halt> {
    let sum = row
        .sum
        .0
        .iter()
        .map(|(coefficient, factors)| Monomial { coefficient: coefficient.clone(), factors });
    let (form, mut covers) = (
        Signed::new(sum, row.relation, &row.right_side, &mut Products::new(columns)).canonical(),
        Vec::new(),
    );
    for_each_cover(&form, effort, |cover, effort| {
        covers.push(cover.to_vec());
        effort.hold(covers.len())
    })?;
    covers.iter_mut().for_each(|cover| cover.sort_unstable());
    Ok(BendersRow { row, covers })
}

/// Each integer of the program must be 0–1. It ends once every point has a cover.
pub(crate) fn benders(program: &Program, effort: &mut Effort<'_>) -> Result<Decomposition, Halt> {
    let (columns, sense) = (program.columns.len(), program.sense.unwrap_or(Sense::Minimize));
    let is_bit = |term: &(Number, Vec<Lit>)| program.columns[term.1[0].var().index()].is_integer;
    let given = program.rows.iter().enumerate().filter(|(_, row)| row.sum.0.iter().all(is_bit));
    let given = given.map(|(index, row)| Ok((index, with_covers(row.clone(), columns, effort)?)));
    let mut found =
        Decomposition { given: given.collect::<Result<_, Halt>>()?, rounds: Vec::new() };
    let (mut best, own_cost) = (
        None::<Number>,
        Expansion(program.objective.0.iter().filter(|term| is_bit(term)).cloned().collect()),
    );
    while let Some(values) = most_promising(program, &found, &own_cost, effort)? {
        let mut round = solve_under(program, &values, effort)?;
        let mut due = vec![found.rounds.len()];
        if let Finding::Optimal { value, is_best, .. } = &mut round.finding {
            *is_best = best.as_ref().is_none_or(|best| sense.orient(&*value - best).is_negative());
            if *is_best {
                best = Some(value.clone());
                due.extend((0..found.rounds.len()).filter(|&earlier| {
                    matches!(found.rounds[earlier].finding, Finding::Optimal { .. })
                }));
            }
        }
        let is_last = matches!(round.finding, Finding::Unbounded);
        found.rounds.push(round);
        for number in due.into_iter().filter(|_| !is_last) {
            let BendersRound { bound, finding, .. } = &found.rounds[number];
            let (sum, constant) = bound.without_complements();
            let (relation, limit) = match (finding, sense) {
                (Finding::Infeasible, _) => (Relation::AtMost, Number::ZERO),
                (_, Sense::Minimize) => (Relation::Less, best.clone().unwrap_or_default()),
                (_, Sense::Maximize) => (Relation::Greater, best.clone().unwrap_or_default()),
            };
            let row = with_covers(
                ProgramRow { sum, relation, right_side: limit - constant },
                columns,
                effort,
            )?;
            found.rounds.last_mut().expect("it was just added").rows.push((number, row));
        }
        if is_last {
            break;
        }
    }
    Ok(found)
}

/// Of the points without a cover, the one whose worst bound is best. Before there is a bound, its own cost stands in.
fn most_promising(
    program: &Program,
    found: &Decomposition,
    own_cost: &Expansion,
    effort: &mut Effort<'_>,
) -> Result<Option<Vec<bool>>, Halt> {
    let bits: Vec<usize> =
        (0..program.columns.len()).filter(|&column| program.columns[column].is_integer).collect();
    let rows = || {
        found
            .given
            .iter()
            .chain(found.rounds.iter().flat_map(|round| &round.rows))
            .map(|one| &one.1)
    };
    let bounds = || {
        found
            .rounds
            .iter()
            .filter(|round| matches!(round.finding, Finding::Optimal { .. }))
            .map(|round| &round.bound)
    };
    let points = 1usize.checked_shl(bits.len() as u32).unwrap_or(usize::MAX);
    effort.hold(points)?;
    effort.spend(points.saturating_mul(10 + rows().map(|row| row.covers.len()).sum::<usize>()))?;
    let point = |code: usize| {
        let mut values = vec![false; program.columns.len()];
        bits.iter()
            .rev()
            .enumerate()
            .for_each(|(place, &column)| values[column] = code >> place & 1 == 1);
        values
    };
    let is_allowed = |values: &Vec<bool>| {
        let is_within =
            |&column: &usize| program.columns[column].allows(&u8::from(values[column]).into());
        bits.iter().all(is_within)
            && !rows()
                .flat_map(|row| &row.covers)
                .any(|cover| cover.iter().all(|lit| lit.holds(values)))
    };
    let cost = |sum: &Expansion, values: &[bool]| {
        program.sense.unwrap_or(Sense::Minimize).orient(sum.at(values))
    };
    let promise = |values: &Vec<bool>| {
        bounds().map(|bound| cost(bound, values)).max().unwrap_or_else(|| cost(own_cost, values))
    };
    Ok((0..points).map(point).filter(is_allowed).min_by_key(promise))
}

/// A round without its rows.
fn solve_under(
    program: &Program,
    values: &[bool],
    effort: &mut Effort<'_>,
) -> Result<BendersRound, Halt> {
    let (mut rest, columns) = (program.clone(), &program.columns);
    let take_bits = |sum: &mut Expansion| {
        Expansion(
            sum.0.extract_if(.., |term| columns[term.1[0].var().index()].is_integer).collect(),
        )
        .at(values)
    };
    rest.rows
        .iter_mut()
        .for_each(|row| row.right_side = &row.right_side - &take_bits(&mut row.sum));
    take_bits(&mut rest.objective);
    let bounds = columns.iter().zip(values).map(|(column, &value)| match column.is_integer {
        true => [Some(u8::from(value).into()), Some(u8::from(value).into())],
        false => column.bounds.clone(),
    });
    let (finding, multipliers) = match relax(&rest, &bounds.collect::<Vec<_>>(), effort)? {
        Relaxed::Optimal(point, multipliers) => (
            Finding::Optimal { value: program.value_at(&point), is_best: false, point },
            by_constraint(program, multipliers),
        ),
        Relaxed::Infeasible(multipliers) => {
            (Finding::Infeasible, in_whole_numbers(by_constraint(program, multipliers)))
        }
        Relaxed::Unbounded => (Finding::Unbounded, Vec::new()),
    };
    // For a maximum the rows are taken from the objective, and each term is at its highest.
    let is_optimal = matches!(finding, Finding::Optimal { .. });
    let sign = program.sense.filter(|_| is_optimal).unwrap_or(Sense::Minimize).orient(Number::ONE);
    let start = if is_optimal {
        program.objective.clone().plus(Expansion::constant(program.constant.clone()))
    } else {
        Expansion::default()
    };
    let excesses = program.rows.iter().zip(&multipliers).map(|(row, multiplier)| {
        let ProgramRow { sum, right_side, .. } = row.turned_to_at_most();
        sum.plus(Expansion::constant(-right_side)).scaled(&(multiplier * &sign))
    });
    let sum = excesses.fold(start, Expansion::plus).merged();
    let at_bound = |(weight, factors): &(Number, Vec<Lit>)| match factors
        .first()
        .map(|lit| &columns[lit.var().index()])
    {
        Some(column) if !column.is_integer => {
            let bound = column.bounds[usize::from((weight * &sign).is_negative())].as_ref();
            (weight * bound.expect("the multipliers are dual feasible"), Vec::new())
        }
        _ => (weight.clone(), factors.clone()),
    };
    let bound = Expansion(sum.0.iter().map(at_bound).collect()).merged();
    let point = (0..columns.len())
        .filter(|&column| columns[column].is_integer)
        .map(|column| Var::new(column).lit(values[column]));
    Ok(BendersRound { point: point.collect(), finding, multipliers, sum, bound, rows: Vec::new() })
}

/// An equation was two rows, and gets the difference of their multipliers.
fn by_constraint(program: &Program, multipliers: Multipliers) -> Vec<Number> {
    let mut multipliers = multipliers.into_iter();
    let mut next = || multipliers.next().expect("each row has one");
    program
        .rows
        .iter()
        .map(|row| if row.relation == Relation::Equal { next() - next() } else { next() })
        .collect()
}

fn in_whole_numbers(numbers: Vec<Number>) -> Vec<Number> {
    let unit = numbers.iter().fold(Number::ZERO, |unit, number| unit.gcd(number));
    numbers.iter().map(|number| number.checked_div(&unit).unwrap_or_default()).collect()
}

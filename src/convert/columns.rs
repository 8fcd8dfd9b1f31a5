//! A problem as the formats of mixed-integer solvers want it: named columns and rows, and every number a decimal.

use hashbrown::HashSet;

use super::program::whole_multiplier;
use super::rounding::{FLOAT_DIGITS, decimal_places};
use crate::canonical::{Integrality, Meaning, Mip, MipColumn, MipForm, MipRow};
use crate::problem::{Flat, LOWER, Number, Sense, UPPER};

/// Names that some reader takes for something else.
const RESERVED: [&str; 28] = [
    "bin", "binaries", "binary", "bound", "bounds", "end", "free", "gen", "general", "generals",
    "inf", "infinity", "int", "integer", "integers", "max", "maximize", "maximum", "min",
    "minimize", "minimum", "nan", "obj", "semi", "semis", "sos", "st", "subject",
];

pub(super) struct Columns {
    /// Each row is an equation, or has one side. The costs are in the problem's own sense, and the offset is zero.
    pub(super) mip: Mip,
    pub(super) sense: Sense,
    pub(super) names: Vec<String>,
    pub(super) row_names: Vec<String>,
    /// How the result relates to the original.
    pub(super) comments: Vec<String>,
}

impl Columns {
    pub(super) fn of(problem: &Flat, warnings: &mut Vec<String>) -> Self {
        let form = MipForm::of(problem);
        let (mut mip, sense, mut comments) =
            (form.mip.clone(), problem.sense().unwrap_or(Sense::Minimize), Vec::new());
        let mut labels = vec![None; mip.rows.len()];
        problem
            .constraints()
            .zip(&form.rows)
            .for_each(|(own, row)| row.iter().for_each(|&row| labels[row as usize] = own.label()));
        let meanings = count_from_zero(&mut mip, form.meanings());
        if !mip.offset.is_zero() {
            let (bounds, cost) =
                ([Some(Number::ONE), Some(Number::ONE)], std::mem::take(&mut mip.offset));
            mip.columns.push(MipColumn { bounds, integrality: Integrality::Continuous, cost });
        }
        let rows = std::mem::take(&mut mip.rows).into_iter().zip(labels);
        let mut rows: Vec<_> = rows
            .flat_map(|(row, label)| {
                plain_rows(row, &mip.columns).into_iter().map(move |row| (row, label))
            })
            .collect();
        rows.extend(
            rows_for_fractional_bounds(&mut mip.columns).into_iter().map(|row| (row, None)),
        );
        for (row, _) in &mut rows {
            in_decimals(
                row.terms
                    .iter_mut()
                    .map(|term| &mut term.1)
                    .chain(row.sides.iter_mut().flatten())
                    .collect(),
            );
        }
        mip.columns
            .iter_mut()
            .for_each(|column| column.cost = sense.orient(std::mem::take(&mut column.cost)));
        let multiplier =
            in_decimals(mip.columns.iter_mut().map(|column| &mut column.cost).collect());
        comments.push(match problem.sense() {
            Some(_) => {
                format!("original value = 0 + {} * objective", Number::ONE.over(&multiplier))
            }
            None => "the original has no objective".to_owned(),
        });
        let itself = |column: usize| {
            if let Some(&Some(Meaning::Itself(name))) = meanings.get(column) {
                Some(name)
            } else {
                None
            }
        };
        let names = fitting_names((0..mip.columns.len()).map(itself).collect(), "x");
        for (name, meaning) in names.iter().zip(&meanings) {
            let quoted = |own: &str| own.escape_debug().to_string().replace("\\'", "'");
            comments.extend(meaning.and_then(|meaning| match meaning {
                Meaning::Itself(own) => (own != name).then(|| format!("{name} = {}", quoted(own))),
                Meaning::Place(own, domain) => Some(format!(
                    "{} + {} * {name} = {}",
                    domain.number(&0.into()),
                    domain.step()?,
                    quoted(own)
                )),
            }));
        }
        let row_names = fitting_names(rows.iter().map(|row| row.1).collect(), "c");
        mip.rows = rows.into_iter().map(|row| row.0).collect();
        warn(&mip, warnings);
        Self { mip, sense, names, row_names, comments }
    }
}

/// Makes the column of a range of whole numbers the variable itself, and not its place.
fn count_from_zero<'a>(
    mip: &mut Mip,
    mut meanings: Vec<Option<Meaning<'a>>>,
) -> Vec<Option<Meaning<'a>>> {
    let mut shifts = vec![Number::ZERO; meanings.len()];
    for ((meaning, column), shift) in meanings.iter_mut().zip(&mut mip.columns).zip(&mut shifts) {
        let Some(Meaning::Place(name, domain)) = *meaning else { continue };
        if domain.step() == Some(&Number::ONE) && domain.number(&0.into()).is_integer() {
            (*meaning, *shift) = (Some(Meaning::Itself(name)), domain.number(&0.into()));
            column.bounds.iter_mut().flatten().for_each(|bound| *bound += shift);
            mip.offset += &-(&column.cost * shift);
        }
    }
    for row in &mut mip.rows {
        let shift = row
            .terms
            .iter()
            .fold(Number::ZERO, |sum, (column, weight)| sum + weight * &shifts[*column as usize]);
        row.sides.iter_mut().flatten().for_each(|side| *side += &shift);
    }
    meanings
}

/// A conditional row gets a big M on each side where its columns have the bounds for that, as not all readers
/// know indicators.
fn plain_rows(row: MipRow, columns: &[MipColumn]) -> Vec<MipRow> {
    let sides = [LOWER, UPPER].into_iter().filter(|&side| row.sides[side].is_some());
    if row.condition.is_none() {
        return sides.take(1).map(|_| row.clone()).collect();
    }
    let of_side = |side: usize| {
        let end = row.terms.iter().try_fold(Number::ZERO, |sum, (column, weight)| {
            Some(
                sum + weight
                    * columns[*column as usize].bounds[side ^ usize::from(weight.is_negative())]
                        .as_ref()?,
            )
        });
        let mut half = row.clone();
        half.sides[1 - side] = None;
        end.map_or(half, |end| row.with_big_m(side, &end))
    };
    sides.map(of_side).collect()
}

/// A bound such as 1/3 has no decimal, so it becomes a row, and the column keeps the next whole number.
fn rows_for_fractional_bounds(columns: &mut [MipColumn]) -> Vec<MipRow> {
    let mut rows = Vec::new();
    for (index, column) in (0..).zip(columns) {
        for (side, bound) in column.bounds.iter_mut().enumerate() {
            if let Some(exact) = bound.take_if(|bound| decimal_places(bound).is_none()) {
                *bound =
                    Some(if side == LOWER { exact.rounded_down() } else { exact.rounded_up() });
                let mut row = MipRow { terms: vec![(index, Number::ONE)], ..MipRow::default() };
                row.sides[side] = Some(exact);
                rows.push(row);
            }
        }
    }
    rows
}

/// Multiplies some numbers alike so that all are decimals, and returns the multiplier.
fn in_decimals(mut numbers: Vec<&mut Number>) -> Number {
    let multiplier = whole_multiplier(
        numbers.iter().map(|number| &**number).filter(|number| decimal_places(number).is_none()),
    );
    numbers.iter_mut().for_each(|number| **number = &**number * &multiplier);
    multiplier
}

/// Each wanted name if every reader takes it, or else one with `_` for its brackets and commas, or else a number.
fn fitting_names(wanted: Vec<Option<&str>>, stem: &str) -> Vec<String> {
    let fits = |name: &str| {
        let is_like_exponent = name.starts_with(['e', 'E'])
            && !name[1..].starts_with(|c: char| c.is_ascii_alphabetic() && !"eE".contains(c));
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.len() < 100
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && !is_like_exponent
            && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name))
            && !["inf", "nan"].iter().any(|word| name.to_ascii_lowercase().starts_with(word))
    };
    let mut taken = HashSet::new();
    let mut take = |name: String| (fits(&name) && taken.insert(name.clone())).then_some(name);
    let mut names: Vec<Option<String>> =
        wanted.iter().map(|name| take((*name)?.to_owned())).collect();
    for (name, wanted) in names.iter_mut().zip(&wanted).filter(|one| one.0.is_none()) {
        *name = wanted.and_then(|wanted| {
            take(wanted.trim_end_matches([']', ')']).replace(['[', '(', ',', '.', '#', '-'], "_"))
        });
    }
    let numbered = |(name, number): (Option<String>, usize)| {
        name.or_else(|| {
            (0..).find_map(|marks| take(format!("{stem}{number}{}", "_".repeat(marks))))
        })
        .expect("some name is free")
    };
    names.into_iter().zip(1..).map(numbered).collect()
}

fn warn(mip: &Mip, warnings: &mut Vec<String>) {
    let in_rows = mip
        .rows
        .iter()
        .flat_map(|row| row.terms.iter().map(|term| &term.1).chain(row.sides.iter().flatten()));
    let mut numbers = in_rows.chain(
        mip.columns.iter().flat_map(|column| column.bounds.iter().flatten().chain([&column.cost])),
    );
    let is_long = |number: &Number| {
        number.to_string().replace(['-', '.'], "").trim_matches('0').len() > FLOAT_DIGITS
            || number.to_f64().abs() >= 1e20
    };
    if numbers.any(is_long) {
        warnings.push("the numbers are exact, but some are too long or too large for a solver that works in floats".to_owned());
    }
    if mip.rows.iter().any(|row| row.condition.is_some()) {
        warnings.push("some rows are indicator constraints, as their variables lack the bounds for a big M; HiGHS and CBC do not read those".to_owned());
    }
}

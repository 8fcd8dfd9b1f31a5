//! What declarations say of the values of each variable.

use super::syntax::{Exercise, Variable};
use super::token::Quality;
use crate::format::failure::{Parse, fail, first_few};
use crate::format::mip::{Interval, LOWER, UPPER};
use crate::problem::{Number, Relation};

/// The most variables that one `…` stands for.
pub(super) const MAX_RANGE: usize = 100_000;

/// The values of one subscript. `None` where they go up to a letter, as in `1, …, n`.
pub(super) type Subscripts = Option<Vec<u64>>;

#[derive(Clone)]
pub(super) enum Subject {
    One(String),
    /// The variables of a stem, with the letters of their subscripts.
    Family(char, String),
    All,
}

#[derive(Clone, Default)]
pub(super) struct Declaration {
    pub(super) offset: usize,
    pub(super) subjects: Vec<Subject>,
    pub(super) qualities: Vec<Quality>,
    pub(super) bounds: Interval,
    pub(super) values: Option<Vec<Number>>,
    /// By the letter of a subscript.
    pub(super) ranges: Vec<(char, Subscripts)>,
    pub(super) dimension: Option<u32>,
}

impl Declaration {
    pub(super) fn bound(&mut self, relation: Relation, bound: Number) {
        let [lower, upper] = [Relation::AtMost, Relation::AtLeast]
            .map(|other| (relation != other).then(|| bound.clone()));
        narrow(&mut self.bounds, &[lower, upper]);
    }

    pub(super) fn list(&mut self, mut values: Vec<Number>) {
        values.sort();
        values.dedup();
        let is_binary = values == [Number::ZERO, Number::ONE];
        self.qualities.push(if is_binary { Quality::Binary } else { Quality::Integer });
        self.values = Some(values).filter(|_| !is_binary);
    }

    pub(super) fn is_sign_alone(&self) -> bool {
        self.qualities.is_empty()
    }

    /// Whether it speaks of variables that it does not name, and so gives way to one that does.
    pub(super) fn is_general(&self) -> bool {
        self.subjects.iter().any(|subject| matches!(subject, Subject::All))
    }

    /// Adds the variables that it names.
    pub(super) fn introduce(&self, exercise: &mut Exercise) -> Parse<()> {
        for subject in &self.subjects {
            let names = match subject {
                Subject::One(name) => vec![name.clone()],
                // With two subscripts, some pairs may be left out on purpose.
                Subject::Family(stem, letters) if letters.len() < 2 => {
                    let numbers = self.subscripts(letters.chars().next(), *stem, exercise);
                    numbers.into_iter().flatten().map(|number| format!("{stem}{number}")).collect()
                }
                _ => Vec::new(),
            };
            names
                .into_iter()
                .try_for_each(|name| exercise.variable(name, self.offset).map(drop))?;
        }
        Ok(())
    }

    fn subscripts(&self, letter: Option<char>, stem: char, exercise: &Exercise) -> Subscripts {
        let own = self.ranges.iter().find(|range| Some(range.0) == letter);
        let first = u64::from(exercise.find(&format!("{stem}0")).is_none());
        let dimension = self.dimension.filter(|&count| count as usize <= MAX_RANGE);
        own.map_or(dimension.map(|count| (first..first + u64::from(count)).collect()), |range| {
            range.1.clone()
        })
    }

    fn members(&self, subject: &Subject, exercise: &Exercise) -> Vec<usize> {
        let all = 0..exercise.variables.len();
        let (stem, letters) = match subject {
            Subject::One(name) => return Vec::from_iter(exercise.find(name)),
            Subject::All => return all.collect(),
            // `x ≥ 0` speaks of `x` alone where there is such a variable.
            Subject::Family(stem, letters) => {
                match exercise.find(&stem.to_string()).filter(|_| letters.is_empty()) {
                    Some(alone) => return vec![alone],
                    None => (*stem, letters),
                }
            }
        };
        let ranges: Vec<_> =
            letters.chars().map(|letter| self.subscripts(Some(letter), stem, exercise)).collect();
        let is_member = |&variable: &usize| {
            let Some(index) = exercise.variables[variable].name.strip_prefix(stem) else {
                return false;
            };
            let parts: Vec<&str> = match ranges.len() {
                2.. if !index.contains('_') => index.split_inclusive(|_| true).collect(),
                _ => index.split('_').collect(),
            };
            let is_in = |(part, range): (&&str, &Subscripts)| {
                range
                    .as_ref()
                    .is_none_or(|range| part.parse().is_ok_and(|number| range.contains(&number)))
            };
            !index.is_empty() && parts.iter().zip(&ranges).all(is_in)
        };
        all.filter(is_member).collect()
    }

    pub(super) fn apply(&self, exercise: &mut Exercise) -> Parse<()> {
        let members: Vec<_> =
            self.subjects.iter().flat_map(|subject| self.members(subject, exercise)).collect();
        members.into_iter().try_for_each(|member| self.apply_to(&mut exercise.variables[member]))
    }

    fn apply_to(&self, variable: &mut Variable) -> Parse<()> {
        use Quality::{Binary, Continuous, Free, Integer, NonNegative, Positive};
        narrow(&mut variable.bounds, &self.bounds);
        for &quality in &self.qualities {
            variable.quality = match (quality, variable.quality) {
                (NonNegative | Positive, known) => {
                    if quality == Positive && !self.qualities.contains(&Integer) {
                        return fail(
                            self.offset,
                            "`positive` may allow 0 or not; expected `>= 0`, or `positive integer`",
                        );
                    }
                    narrow(
                        &mut variable.bounds,
                        &[Some(u8::from(quality == Positive).into()), None],
                    );
                    known
                }
                (Free, known) => known.or(Some(Free)),
                (Binary | Integer, Some(Continuous)) | (Continuous, Some(Binary | Integer))
                    if self.is_general() =>
                {
                    variable.quality
                }
                (Binary | Integer, Some(Continuous)) | (Continuous, Some(Binary | Integer)) => {
                    return fail(
                        self.offset,
                        format!("`{}` is declared both continuous and whole", variable.name),
                    );
                }
                (Integer, Some(Binary)) => Some(Binary),
                (Binary, Some(Integer)) if self.is_general() => Some(Integer),
                (quality, _) => Some(quality),
            };
        }
        if let Some(values) = &self.values {
            variable
                .values
                .get_or_insert_with(|| values.clone())
                .retain(|value| values.contains(value));
        }
        Ok(())
    }
}

pub(super) fn narrow(bounds: &mut Interval, [lower, upper]: &Interval) {
    bounds[LOWER] = bounds[LOWER].take().max(lower.clone());
    bounds[UPPER] = [bounds[UPPER].take(), upper.clone()].into_iter().flatten().min();
}

/// A bound says nothing of a 0–1 variable, so in books `x ≥ 0` alone makes `x` continuous.
pub(super) fn settle_qualities(exercise: &mut Exercise) -> Parse<()> {
    let mut taken_as_continuous = Vec::new();
    for variable in &mut exercise.variables {
        let has_bounds = variable.bounds != Interval::default();
        let is_signed = variable.bounds.contains(&Some(Number::ZERO))
            && variable.bounds[0] != variable.bounds[1];
        match variable.quality {
            Some(Quality::Free) => variable.quality = Some(Quality::Continuous),
            None if has_bounds && is_signed && variable.as_condition.is_none() => {
                variable.quality = Some(Quality::Continuous);
                taken_as_continuous.push((variable.offset, variable.name.clone()));
            }
            Some(Quality::Integer)
                if variable.bounds == [Some(Number::ZERO), Some(Number::ONE)]
                    && variable.values.is_none() =>
            {
                variable.quality = Some(Quality::Binary);
            }
            _ => {}
        }
        if let Some(offset) = variable.as_condition.filter(|_| !variable.is_binary()) {
            return fail(
                offset,
                format!("`{}` stands for true or false here, but is not 0 or 1", variable.name),
            );
        }
    }
    if let Some((offset, _)) = taken_as_continuous.first() {
        let names = first_few(taken_as_continuous.iter().map(|(_, name)| &name[..]));
        let message = format!(
            "a sign alone makes a variable continuous, here {names}; otherwise add `and integer`, or `binary`"
        );
        exercise.reading.warn(*offset, message);
    }
    Ok(())
}

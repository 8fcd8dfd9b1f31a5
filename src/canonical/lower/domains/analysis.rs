//! What is known of the values of each column.

use std::borrow::Cow;

use crate::problem::{Interval, LOWER, Matrix, Number, Term, UPPER, Unknown, Variable};

pub(in crate::canonical::lower) struct Analysis<'a> {
    /// The model's own, and then the rows and objectives that its statements amount to.
    pub(in crate::canonical::lower) matrix: Cow<'a, Matrix>,
    /// The model's variables, and then those of `extras`.
    pub(in crate::canonical::lower) columns: Cow<'a, [Variable]>,
    /// The variables of the base that the statements have.
    pub(in crate::canonical::lower) extras: Vec<Unknown>,
    /// How many rows and objectives are the model's own.
    pub(in crate::canonical::lower) own: (usize, usize),
    /// What the file says, with a gap at zero closed, and whole for an integer.
    pub(in crate::canonical::lower) declared: Vec<Interval>,
    /// The same, with whole numbers that were derived for infinite ends.
    pub(in crate::canonical::lower) bounds: Vec<Interval>,
    /// A number that divides 1, and every value that matters. `None` until one is found.
    pub(in crate::canonical::lower) steps: Vec<Option<Number>>,
    /// Columns, each with the equation that gives it in terms of those before it.
    pub(in crate::canonical::lower) definitions: Vec<(usize, usize)>,
    pub(in crate::canonical::lower) is_defined: Vec<bool>,
    /// Whether it has lost feasible values.
    pub(in crate::canonical::lower) is_narrowed: Vec<bool>,
    /// By row: whether it only defines a variable of the objective.
    pub(in crate::canonical::lower) is_folded: Vec<bool>,
    /// Columns whose bounds leave no value.
    pub(in crate::canonical::lower) empty: Vec<usize>,
    /// Whether the columns of endlessly many values stay numeric. Then nothing is proved of them.
    pub(in crate::canonical::lower) keeps_endless: bool,
    /// By column, the row of each of its terms.
    pub(in crate::canonical::lower) occurrences: Lists,
}

/// Lists of small numbers, end to end.
#[derive(Default)]
pub(in crate::canonical::lower) struct Lists {
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Lists {
    /// From pairs of a list and a member.
    pub(super) fn new(lists: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0u32; lists + 2];
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut members = vec![0; starts[lists + 1] as usize];
        pairs.for_each(|(list, member)| {
            members[starts[list + 1] as usize] = member as u32;
            starts[list + 1] += 1;
        });
        Self { starts, members }
    }

    pub(in crate::canonical::lower) fn of(
        &self,
        list: usize,
    ) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.members[self.starts[list] as usize..self.starts[list + 1] as usize]
            .iter()
            .map(|&member| member as usize)
    }
}

/// One end of the range of a sum.
#[derive(Default)]
pub(super) struct Activity {
    pub(super) finite: Number,
    /// How many terms are infinite at this end.
    pub(super) infinite: usize,
}

impl Activity {
    pub(super) fn value(&self) -> Option<&Number> {
        (self.infinite == 0).then_some(&self.finite)
    }
}

/// Whether `one` is further in than `other`, as a bound on this side.
pub(in crate::canonical::lower) fn is_tighter(one: &Number, other: &Number, side: usize) -> bool {
    if side == LOWER { one > other } else { one < other }
}

/// The side of a column's range that gives this side of its multiple.
pub(super) fn side_for(coefficient: &Number, side: usize) -> usize {
    side ^ usize::from(coefficient.is_negative())
}

impl<'a> Analysis<'a> {
    pub(super) fn new(matrix: Cow<'a, Matrix>, columns: Cow<'a, [Variable]>) -> Self {
        let count = columns.len();
        let (mut bounds, mut steps, mut empty) =
            (Vec::with_capacity(count), Vec::with_capacity(count), Vec::new());
        for (index, column) in columns.iter().enumerate() {
            let [mut lower, mut upper] = column.bounds.clone();
            if column.is_semi {
                lower = lower.map(|lower| lower.min(Number::ZERO));
                upper = upper.map(|upper| upper.max(Number::ZERO));
            }
            if column.is_binary {
                lower = lower.max(Some(Number::ZERO));
                upper = Some(upper.map_or(Number::ONE, |upper| upper.min(Number::ONE)));
            }
            if column.is_integer {
                (lower, upper) = (
                    lower.map(|lower| lower.rounded_up()),
                    upper.map(|upper| upper.rounded_down()),
                );
            }
            if upper.is_some() && lower > upper {
                empty.push(index);
                upper = lower.clone();
            }
            steps.push(match lower.as_ref().filter(|_| lower == upper) {
                _ if column.is_integer => Some(Number::ONE),
                None => column
                    .domain
                    .as_ref()
                    .zip(lower.as_ref())
                    .map(|(domain, first)| domain.spacing().gcd(first).gcd(&Number::ONE)),
                fixed => fixed.map(|value| value.gcd(&Number::ONE)),
            });
            bounds.push([lower, upper]);
        }
        Self {
            declared: bounds.clone(),
            bounds,
            steps,
            definitions: Vec::new(),
            is_defined: vec![false; count],
            is_narrowed: vec![false; count],
            is_folded: vec![false; matrix.rows.len()],
            empty,
            keeps_endless: false,
            occurrences: Lists::default(),
            extras: Vec::new(),
            own: (matrix.rows.len(), matrix.goals.len()),
            matrix,
            columns,
        }
    }

    pub(super) fn is_bounded(&self, column: usize) -> bool {
        self.bounds[column].iter().all(Option::is_some)
    }

    pub(super) fn index_columns(&mut self) {
        self.merge_terms();
        let matrix = &self.matrix;
        let pairs = (0..matrix.rows.len()).flat_map(|row| {
            matrix.terms_of(row).iter().flat_map(Term::columns).map(move |column| (column, row))
        });
        self.occurrences = Lists::new(self.columns.len(), pairs);
    }

    /// One end of the range of a term.
    fn end_of(&self, term: &Term, side: usize) -> Option<Number> {
        let (side, own) = (side_for(&term.coefficient, side), &self.bounds[term.column()]);
        let Some(other) = term.other() else {
            return Some(own[side].as_ref()? * &term.coefficient);
        };
        if side == LOWER && other == term.column() {
            return Some(Number::ZERO);
        }
        let corner = |corner: usize| {
            Some(own[corner / 2].as_ref()? * self.bounds[other][corner % 2].as_ref()?)
        };
        let corners = [corner(0)?, corner(1)?, corner(2)?, corner(3)?].into_iter();
        Some(&if side == UPPER { corners.max()? } else { corners.min()? } * &term.coefficient)
    }

    pub(super) fn activity<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
        side: usize,
    ) -> Activity {
        let mut activity = Activity::default();
        for term in terms {
            match self.end_of(term, side) {
                Some(end) => activity.finite += &end,
                None => activity.infinite += 1,
            }
        }
        activity
    }

    /// The value of a linear term's column at which its row's sum is `target`, if all other terms are
    /// at the end `side` of their ranges, of which `activity` speaks.
    pub(super) fn solve_for(
        &self,
        term: &Term,
        target: &Number,
        activity: &Activity,
        side: usize,
    ) -> Option<Number> {
        let own = self.end_of(term, side);
        (term.other().is_none() && activity.infinite == usize::from(own.is_none())).then_some(())?;
        (target - &activity.finite + own.unwrap_or_default()).checked_div(&term.coefficient)
    }

    /// A number that divides every value of the sum of `constants` and `terms`, if all have steps.
    pub(super) fn step_of<'t>(
        &self,
        constants: impl IntoIterator<Item = &'t Number>,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Option<Number> {
        let mut step =
            constants.into_iter().fold(Number::ZERO, |step, constant| step.gcd(constant));
        for term in terms {
            let mut own = term.coefficient.clone();
            for column in term.columns() {
                own = &own * self.steps[column].as_ref()?;
            }
            if step != Number::ONE || !own.is_integer() {
                step = step.gcd(&own);
            }
        }
        Some(step)
    }

    /// By column and side, whether some objective gains as the column moves that way.
    pub(super) fn gains(&self) -> Vec<[bool; 2]> {
        let mut gains = vec![[false; 2]; self.steps.len()];
        for goal in &self.matrix.goals {
            for term in &goal.terms {
                match term.other() {
                    None => {
                        gains[term.column()]
                            [side_for(&goal.sense.orient(term.coefficient.clone()), LOWER)] = true
                    }
                    Some(_) => term.columns().for_each(|column| gains[column] = [true; 2]),
                }
            }
        }
        gains
    }

    /// By column, whether it stands in a product.
    pub(in crate::canonical::lower) fn in_products(&self) -> Vec<bool> {
        let mut in_products = vec![false; self.steps.len()];
        let in_rows = (0..self.matrix.rows.len()).flat_map(|row| self.matrix.terms_of(row));
        let terms = in_rows.chain(self.matrix.goals.iter().flat_map(|goal| &goal.terms));
        let products = terms.filter(|term| term.other().is_some());
        products.flat_map(Term::columns).for_each(|column| in_products[column] = true);
        in_products
    }

    /// By column, whether it matters if it is zero: it is semi-continuous, or in an ordered set.
    pub(super) fn minds_zero(&self) -> Vec<bool> {
        let mut minds: Vec<_> = self.columns.iter().map(|column| column.is_semi).collect();
        let members = self.matrix.sets.iter().flat_map(|set| &set.members);
        members.for_each(|&(_, column)| minds[column] = true);
        minds
    }
}

//! The variables by which points are told apart.

use super::{Assignment, Flat, Unknown, Value, Var};

/// Why names or weights do not fit a problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// Neither a variable nor an array.
    #[error("the problem has no variable or array `{0}`")]
    Unknown(String),
    /// No variable's name has this stem and an index.
    #[error("the problem has no array `{0}`")]
    NoArray(String),
    /// A variable of an LP or MPS file that is fixed, or stands for a sum.
    #[error("`{0}` follows from other variables; expected those")]
    Dependent(String),
    /// A weight for an integer.
    #[error(
        "`{0}` is an integer, and has each value with the same chance; expected a 0–1 variable"
    )]
    NotBinary(String),
    /// A weight outside its range.
    #[error("the weight of `{0}` must be from 0 to 1")]
    NotAProbability(String),
    /// A variable, and a value that it cannot have.
    #[error("`{0}` cannot be {1}")]
    NoSuchValue(String, String),
    /// A variable of an LP or MPS file that has only the values that an optimum needs.
    #[error(
        "`{0}` is continuous or unbounded, and cannot be assumed; fix it by its bounds in the file"
    )]
    Narrowed(String),
    /// Such a variable, and a value that the file may allow, but that an optimum does not need.
    /// [`Problem::for_point`](crate::Problem::for_point) makes a problem that has it.
    #[error(
        "`{0}` is continuous or unbounded, and its bits give only the values that an optimum needs, of which \
         {1} is not one"
    )]
    NotKept(String, String),
}

/// Some of a problem's variables. Points that agree in these are counted and listed once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Projection(Vec<Unknown>);

impl Projection {
    pub(crate) fn of_names<'n>(
        problem: &Flat,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Result<Self, NameError> {
        let unknowns: Result<Vec<_>, _> =
            names.into_iter().map(|name| problem.unknowns_called(name)).collect();
        Ok(Self::of_unknowns(unknowns?.concat()))
    }

    pub(crate) fn of_unknowns(mut unknowns: Vec<Unknown>) -> Self {
        unknowns.sort_unstable();
        unknowns.dedup();
        Self(unknowns)
    }

    /// The number of its variables.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has none. Then all points are one.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it has every variable of `other`.
    pub fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|&unknown| self.has(unknown))
    }

    pub(crate) fn values_in<'a>(
        &'a self,
        problem: &'a Flat,
        point: &'a Assignment,
    ) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        let own = problem.unknowns().filter(|&unknown| self.has(unknown));
        own.map(|unknown| (problem.name_of(unknown), problem.value_at(unknown, point)))
    }

    pub(crate) fn has(&self, unknown: Unknown) -> bool {
        self.0.binary_search(&unknown).is_ok()
    }

    /// By variable, whether it is one of them or a bit of one. Those past the problem's are not.
    pub(crate) fn mask(&self, problem: &Flat, variables: usize) -> Vec<bool> {
        let own = problem.variables().len();
        (0..variables).map(|var| var < own && self.has(problem.unknown_of(Var::new(var)))).collect()
    }
}

impl Flat {
    /// The variable of this name, or else the members of this array. A bare `3` stands for `x3`.
    pub(crate) fn unknowns_called(&self, name: &str) -> Result<Vec<Unknown>, NameError> {
        if let Some(unknown) = self.find_unknown(name) {
            return Ok(vec![unknown]);
        }
        let is_member = |own: &str| {
            own == name || own.strip_prefix(name).is_some_and(|rest| rest.starts_with(['[', '(']))
        };
        let members: Vec<_> =
            self.unknowns().filter(|&unknown| is_member(self.name_of(unknown))).collect();
        let numbered = || self.find_unknown(&format!("x{}", name.parse::<u64>().ok()?));
        match members.is_empty().then(numbered) {
            None => Ok(members),
            Some(Some(unknown)) => Ok(vec![unknown]),
            Some(None) if self.dependents().any(|(own, _)| own == name) => {
                Err(NameError::Dependent(name.to_owned()))
            }
            Some(None) => Err(NameError::Unknown(name.to_owned())),
        }
    }

    pub(crate) fn find_unknown(&self, name: &str) -> Option<Unknown> {
        let bit = self.find_variable(name).filter(|&var| self.unknown_of(var) == Unknown::Bit(var));
        bit.map(Unknown::Bit).or_else(|| self.find_integer(name).map(Unknown::Integer))
    }
}

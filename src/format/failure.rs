//! An error inside a reader, before it is given its line and column.

/// What went wrong, and at which byte.
pub(super) struct Failure {
    pub(super) offset: usize,
    pub(super) message: String,
}

pub(super) type Parse<T> = Result<T, Box<Failure>>;

pub(super) fn fail<T>(offset: usize, message: impl Into<String>) -> Parse<T> {
    Err(Box::new(Failure { offset, message: message.into() }))
}

/// Refuses a variable whose index, from 0, is past the limit.
#[inline]
pub(super) fn within_limit(index: usize, offset: usize) -> Parse<usize> {
    const MAX_VARIABLES: usize = 10_000_000;
    match index < MAX_VARIABLES {
        true => Ok(index),
        false => {
            fail(offset, format!("the problem is past the limit of {MAX_VARIABLES} variables"))
        }
    }
}

/// The first few of some names, and how many more there are.
pub(super) fn first_few<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut quoted: Vec<_> = names.by_ref().take(3).map(|name| format!("`{name}`")).collect();
    quoted.extend(Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    match quoted.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

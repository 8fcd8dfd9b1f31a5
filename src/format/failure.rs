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

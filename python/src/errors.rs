//! The library's errors, as the package's exceptions.

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use resolvent::{
    BuildError, ConvertError, JournalError, ModelError, NameError, ProductTooLarge, ReadError,
    SolveError,
};

/// It can be made without the interpreter.
pub(crate) enum Failure {
    /// The name of a class in `resolvent._errors`, and the message.
    Own(&'static str, String),
    System(std::io::Error, String),
}

impl Failure {
    pub(crate) fn model(message: impl ToString) -> Self {
        Self::Own("ModelError", message.to_string())
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Own(class, message) => Python::attach(|py| {
                let made = py
                    .import("resolvent._errors")
                    .and_then(|errors| errors.call_method1(class, (message,)));
                made.map_or_else(|error| error, Self::from_value)
            }),
            Failure::System(error, message) => PyOSError::new_err((error.raw_os_error(), message)),
        }
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        let (class, remedy) = match error {
            SolveError::TooLarge { unit: "nodes", .. } => {
                ("LimitError", "; `max_nodes` raises this limit")
            }
            SolveError::TooLarge { unit: "points", .. } => {
                ("LimitError", "; `max_points` raises this limit")
            }
            SolveError::TooLarge { .. } => ("LimitError", "; `max_terms` raises this limit"),
            SolveError::Model(error) => return error.into(),
            SolveError::Interrupted | SolveError::Product(_) => ("LimitError", ""),
            SolveError::Unsupported(_) | SolveError::NotMonotone { .. } => ("ModelError", ""),
            _ => ("Error", ""),
        };
        Self::Own(class, format!("{error}{remedy}"))
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        Self::Own(if error.is_limit() { "LimitError" } else { "ModelError" }, error.to_string())
    }
}

impl From<ConvertError> for Failure {
    fn from(error: ConvertError) -> Self {
        if let ConvertError::Model(error) = error { error.into() } else { Self::model(error) }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        let message = error.to_string();
        match error {
            ReadError::Io { error, .. } => Self::System(error, message),
            _ => Self::Own("ReadError", message),
        }
    }
}

macro_rules! raised_as {
    ($($error:ty => $class:literal),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::Own($class, error.to_string())
            }
        }
    )*};
}
raised_as!(BuildError => "ModelError", NameError => "ModelError", ProductTooLarge => "LimitError", JournalError => "BlackBoxError");

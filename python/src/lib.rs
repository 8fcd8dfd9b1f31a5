//! The native half of the Python package. It passes plain data, and the package gives that its types.

#[cfg(panic = "abort")]
compile_error!("a panic would abort Python: build with maturin or pip, which switch unwinding on");

mod black_box;
mod data;
mod errors;
mod job;
mod problem;
mod program;
mod questions;
mod reading;
mod settings;
mod solving;
mod stages;

use pyo3::prelude::*;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| resolvent::run_command(words))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::black_box::optimize;
    #[pymodule_export]
    use super::data::behind;
    #[pymodule_export]
    use super::job::Job;
    #[pymodule_export]
    use super::problem::Problem;
    #[pymodule_export]
    use super::program::program;
    #[pymodule_export]
    use super::questions::ask;
    #[pymodule_export]
    use super::reading::read;
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::solving::{conflicts, pareto, relax, solve, split};
    #[pymodule_export]
    use super::stages::{analyze, convert, dnf, explain, stage};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! The native half of the Python package. It has the expressions; answers are plain data, and the package
//! gives them their types.

#[cfg(panic = "abort")]
compile_error!("a panic would abort Python: build with maturin or pip, which switch unwinding on");

mod black_box;
mod cluster;
mod data;
mod errors;
mod expression;
mod graph;
mod job;
mod lazy;
mod numbers;
mod printing;
mod problem;
mod program;
mod questions;
mod reading;
mod rule;
mod session;
mod settings;
mod solving;
mod stages;
mod steps;
mod sum;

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
    use super::cluster::{Coordinator, Worker};
    #[pymodule_export]
    use super::expression::{Expression, Steps, Variable, circuit, function, polynomial, restore};
    #[pymodule_export]
    use super::graph::Graph;
    #[pymodule_export]
    use super::job::Job;
    #[pymodule_export]
    use super::lazy::Lazy;
    #[pymodule_export]
    use super::numbers::{exact, exact_or_none};
    #[pymodule_export]
    use super::problem::{Problem, split_indices};
    #[pymodule_export]
    use super::program::program;
    #[pymodule_export]
    use super::questions::ask;
    #[pymodule_export]
    use super::reading::read;
    #[pymodule_export]
    use super::rule::Rule;
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::session::{RuleId, Session};
    #[pymodule_export]
    use super::solving::{conflicts, duals, pareto, relax, solve, split};
    #[pymodule_export]
    use super::stages::{
        analyze, convert, dnf, exercise, explain, grade, is_given_as_feasible, stage,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! `completions` and `man`, both made from the definitions of the arguments.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::{Arguments, usage_error};
use super::failure::Failure;
use super::output::standard_output;

pub(super) fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if a write fails, so it gets a writer that cannot.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "resolvent", &mut script);
    let mut out = standard_output();
    out.write_all(&script)?;
    Ok(out.flush()?)
}

pub(super) fn man(name: Option<&str>) -> Result<(), Failure> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let command = name.map_or(&program, |name| {
        let missing = || usage_error(&format!("there is no command `{}`", name.escape_debug()));
        program.find_subcommand(name).unwrap_or_else(missing)
    });
    let mut out = standard_output();
    clap_mangen::Man::new(command.clone()).render(&mut out)?;
    Ok(out.flush()?)
}

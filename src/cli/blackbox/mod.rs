//! `resolvent blackbox`.

mod journal;
mod program;
mod protocol;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use journal::Journal;
use program::Program;
use resolvent::{BlackBox, BlackBoxProblem, Method, Problem, Response, Sense};

use super::arguments::{Blackbox, usage_error};
use super::failure::Failure;
use super::output::counted;
use super::report::{self, Settings};

pub(super) fn run(arguments: Blackbox) -> Result<ExitCode, Failure> {
    let Blackbox {
        vars,
        minimize,
        base,
        journal,
        call_timeout,
        json,
        quiet,
        command,
        running,
        limits,
    } = arguments;
    let (variables, sense) =
        (usize::from(vars), if minimize { Sense::Minimize } else { Sense::Maximize });
    let problem = match base.map(|text| protocol::read_point(&text, variables)) {
        None => BlackBoxProblem::new(variables, sense),
        Some(Some(base)) => BlackBoxProblem::from_base(base, sense),
        Some(None) => usage_error(&format!(
            "`--base` needs {variables} zeros and ones, with nothing between them"
        )),
    };
    report::run(
        Settings {
            json,
            quiet,
            pretty: false,
            method: Method::Subcube,
            running,
            limits,
            output: None,
            proof: None,
        },
        move |report, options| {
            let open = |path: PathBuf| {
                Journal::open(&path, variables, &command)
                    .map_err(|cause| Failure::Journal(path, cause))
            };
            let journal = journal.map(open).transpose()?;
            let mut summary = counted(variables, "variable");
            summary.extend(
                journal
                    .iter()
                    .map(|journal| format!(", {} in the journal", counted(journal.len(), "point"))),
            );
            let mut names = Problem::new();
            (1..=variables).for_each(|number| _ = names.variable(&format!("x{number}")));
            report.begin(names, &summary);
            let program = Program::new(command, call_timeout, options.cancel.clone());
            let result = resolvent::optimize_black_box(
                &mut External { program, journal, constraints: None },
                &problem,
                &options,
                report,
            );
            result.map(|result| result.outcome).map_err(Failure::BlackBox)
        },
    )
}

struct External {
    program: Program,
    journal: Option<Journal>,
    /// How many constraints the responses have had.
    constraints: Option<usize>,
}

impl BlackBox for External {
    fn evaluate(&mut self, point: &[bool]) -> Result<Response, Box<dyn Error + Send + Sync>> {
        let line = self.program.ask(protocol::write_point(point))?;
        let response = protocol::read_response(&line)?;
        // A response of the wrong length is about to be refused, and must not come back on a rerun.
        let fits = *self.constraints.get_or_insert(response.constraints.len())
            == response.constraints.len();
        if let Some(journal) = self.journal.as_mut().filter(|_| fits) {
            journal.append(point, &response).map_err(|error| {
                format!("its answer, `{}`, could not be added to the journal: {error}", line.trim())
            })?;
        }
        Ok(response)
    }

    fn recall(&mut self, point: &[bool]) -> Option<Response> {
        let response = self.journal.as_ref()?.get(point)?;
        self.constraints.get_or_insert(response.constraints.len());
        Some(response.clone())
    }
}

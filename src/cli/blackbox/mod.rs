//! `resolvent blackbox`.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "portable.rs")]
mod platform;
mod processes;
mod program;

use std::error::Error;

use processes::Processes;
use program::{Ending, Program, Started};
use resolvent::{
    BlackBox, BlackBoxProblem, Journal, Method, Outcome, Problem, Response, Sense, Status,
};

use super::arguments::{Blackbox, OutputForm, usage_error};
use super::failure::Failure;
use super::output::counted;
use super::report::{self, Settings, Shared};
use crate::blackbox::protocol;

pub(super) fn run(arguments: Blackbox) -> Result<u8, Failure> {
    let Blackbox {
        vars,
        minimize,
        base,
        assume,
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
    let mut problem = match base.map(|text| protocol::read_point(&text, variables)) {
        None => BlackBoxProblem::new(variables, sense),
        Some(Some(base)) => BlackBoxProblem::from_base(base, sense),
        Some(None) => usage_error(&format!(
            "`--base` needs {variables} zeros and ones, with nothing between them"
        )),
    };
    let started = Started::default();
    let handle = started.clone();
    let status = report::run(
        Settings {
            json,
            quiet,
            pretty: false,
            method: Method::Subcube,
            running,
            limits,
            output: None,
            output_form: OutputForm::Lines,
            csv: None,
            csv_form: Default::default(),
            proof: None,
            profile: None,
        },
        move |report, options| {
            let words: Vec<String> =
                command.iter().map(|word| word.to_string_lossy().into_owned()).collect();
            let journal = journal.map(|path| Journal::open(path, variables, &words)).transpose()?;
            let mut summary = counted(variables, "variable");
            summary.extend(
                journal
                    .iter()
                    .map(|journal| format!(", {} in the journal", counted(journal.len(), "point"))),
            );
            let mut names = Problem::new();
            (1..=variables).for_each(|number| _ = names.variable(&format!("x{number}")));
            resolvent::assume(&mut names, &assume.join(" "))?;
            let assumed =
                names.constraints().flat_map(|row| row.monomials()).map(|term| term.factors[0]);
            assumed.for_each(|lit| problem.assume(lit.var().index(), lit.is_positive()));
            report.begin(names, &summary);
            let program = Program::new(command, call_timeout, options.cancel.clone(), handle);
            let mut external = External { program, journal };
            let result = resolvent::optimize_black_box(&mut external, &problem, &options, report);
            external.confirm(result.map(|result| result.outcome).map_err(Failure::BlackBox), report)
        },
    );
    started.with(Processes::end);
    status
}

struct External {
    program: Program,
    journal: Option<Journal>,
}

impl External {
    /// Lets a result stand only if questions and answers were in step to the end.
    fn confirm(
        self,
        mut result: Result<Outcome, Failure>,
        report: &Shared,
    ) -> Result<Outcome, Failure> {
        let stats = match &result {
            Ok(outcome) => outcome.stats.clone(),
            Err(failure) => failure.work_done().unwrap_or_default(),
        };
        let (line, consequence) = match self.program.finish() {
            Ending::InStep => return result,
            Ending::Unconfirmed => {
                if let Ok(outcome) = &mut result {
                    let is_found = outcome.solution.is_some();
                    outcome.status = if is_found { Status::Satisfiable } else { Status::Unknown };
                    outcome.bound = None;
                }
                return result;
            }
            Ending::Remark(line) => {
                (line, result.err().map_or(String::new(), |failure| format!("\nAlso, {failure}")))
            }
            Ending::Shifted(line) => {
                report.retract_solution();
                let moved = match self.journal.map(Journal::set_new_entries_aside) {
                    Some(Ok(Some(path))) => {
                        format!(" They were moved from the journal to {}.", path.display())
                    }
                    Some(Err(error)) => {
                        format!(" Delete them from the journal, which we could not: {error}.")
                    }
                    _ => String::new(),
                };
                (line, format!("\nThis run's answers may belong to other points.{moved}"))
            }
        };
        Err(Failure::StrayOutput { line, consequence, stats: Box::new(stats) })
    }
}

impl BlackBox for External {
    fn evaluate(&mut self, point: &[bool]) -> Result<Response, Box<dyn Error + Send + Sync>> {
        let line = self.program.ask(protocol::write_point(point))?;
        let response = protocol::read_response(&line)?;
        if let Some(journal) = &mut self.journal {
            journal.append(point, &response).map_err(|error| {
                format!("its answer, `{}`, could not be added to the journal: {error}", line.trim())
            })?;
        }
        Ok(response)
    }

    fn recall(&mut self, point: &[bool]) -> Option<Response> {
        self.journal.as_ref()?.get(point).cloned()
    }
}

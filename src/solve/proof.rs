//! A search that writes a proof, and the formula that the proof speaks of.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use super::{Method, Observer, Options, Outcome, SolutionChecker, SolveError, Watch};
use crate::canonical::{Linear, Needs, Origin, Shape, gate};
use crate::convert;
use crate::engine::{Budget, Stats, Stopped};
use crate::files::{self, is_same_file};
use crate::format::is_checkable;
use crate::lazy::{self, Formula, Writer};
use crate::problem::{Flat, Problem, Relation};
use crate::technique::Techniques;

/// A file that is ready to take a proof, which [VeriPB 3](https://crates.io/crates/veripb) checks.
///
/// ```no_run
/// let source = std::path::Path::new("problem.opb");
/// let problem = resolvent::read_file(source)?.problem;
/// let proof = resolvent::Proof::create("problem.pbp", &problem, Some(source))?;
/// println!("check with: veripb --opb {} problem.pbp", proof.formula().display());
/// let outcome = proof.solve(&resolvent::Options::default(), &mut ())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Proof<'a> {
    problem: &'a Flat,
    path: PathBuf,
    file: File,
    formula: PathBuf,
    /// The file for the linear problem, where the source will not do.
    translation: Option<File>,
}

impl<'a> Proof<'a> {
    /// Creates the file at `path`, or opens the stream. `source` is the file that `problem` was read from, unchanged.
    ///
    /// Without one, or if VeriPB cannot read it, [`solve`](Self::solve) also writes the problem as strict linear OPB,
    /// to `path` with `.linear.opb` added. That translation is not proved.
    pub fn create(
        path: impl AsRef<Path>,
        problem: &'a Problem,
        source: Option<&Path>,
    ) -> Result<Self, SolveError> {
        let one_objective = Some("a proof has one objective, and the problem has several");
        let problem = gate(problem, Needs { one_objective, ..Needs::POLYNOMIALS })?;
        let path = path.as_ref().to_owned();
        let create = |path: &Path| match source.is_some_and(|source| is_same_file(source, path)) {
            true => Err(io::Error::other("it is the problem's own file")),
            false => files::open_for_writing(path),
        };
        let file = create(&path).map_err(failed(&path))?;
        // A pipe has been read already, and would be empty now.
        let checkable = source.filter(|source| source.is_file()).filter(|source| {
            File::open(source).is_ok_and(|file| is_checkable(BufReader::new(file), problem))
        });
        if let Some(source) = checkable {
            return Ok(Self { problem, path, file, formula: source.to_owned(), translation: None });
        }
        if files::is_stream(&path) {
            let cause = "the linear problem must go beside the proof, so this must be a plain file";
            return Err(failed(&path)(io::Error::other(cause)));
        }
        let formula = files::translation_beside(&path);
        let translation = Some(create(&formula).map_err(failed(&formula))?);
        Ok(Self { problem, path, file, formula, translation })
    }

    /// The file to check the proof against: the source, or the translation.
    pub fn formula(&self) -> &Path {
        &self.formula
    }

    /// As [`solve_observed`](crate::solve_observed), but always by the lazy engine, on one thread.
    /// A run that stops early proves the bounds that it reached.
    pub fn solve(
        self,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        if options.cutoff.is_some() {
            return Err(SolveError::Unsupported("a proof cannot have a cutoff"));
        }
        let budget = options.budget();
        let mut watch = Watch::new(observer, options, self.problem.sense(), &budget);
        let (mut checker, mut stats) =
            (SolutionChecker::new(self.problem, &mut watch), Stats::default());
        let start = options.start_point(self.problem);
        let mut settings = options.lazy_settings(start.as_ref());
        (settings.techniques, settings.threads) = (settings.techniques.provable(), 1);
        let Ok((linear, formula)) = self.linear_form(settings.techniques, &budget) else {
            (&self.file).write_all(Writer::EMPTY_PROOF.as_bytes()).map_err(failed(&self.path))?;
            return checker.verdict(Err(Stopped), Method::Lazy, stats);
        };
        if let Some(mut file) = self.translation {
            file.write_all(convert::linear_opb(self.problem, &linear).as_bytes())
                .map_err(failed(&self.formula))?;
        }
        let writer = Writer::start(formula, Box::new(self.file));
        settings.proof = Some(&writer);
        let end = lazy::solve(&linear, settings, &budget, &mut checker, &mut stats);
        writer.lock().conclude(end.is_ok()).map_err(failed(&self.path))?;
        checker.verdict(end, Method::Lazy, stats)
    }

    fn linear_form(
        &self,
        techniques: Techniques,
        budget: &Budget,
    ) -> Result<(Linear, Formula), Stopped> {
        let problem = self.problem;
        if self.translation.is_some() {
            let linear = Linear::of(problem, Shape::search(techniques), budget)?;
            let constraints = linear.rows.len() as u64;
            let formula = Formula {
                names: (1..=linear.variables).map(|number| format!("x{number}")).collect(),
                constraints,
                origins: (1..=constraints)
                    .map(|inequality| Origin { inequality, divisor: None })
                    .collect(),
                objective: linear.cost.as_ref().map(convert::linear_objective),
            };
            return Ok((linear, formula));
        }
        let mut linear =
            Linear::of(problem, Shape { traces_rows: true, ..Shape::OPTIMUM }, budget)?;
        let origins = std::mem::take(&mut linear.map.origins);
        let equations =
            problem.constraints().filter(|row| row.relation() == Relation::Equal).count();
        let formula = Formula {
            names: problem.variables().map(|var| problem.name(var).to_owned()).collect(),
            constraints: (problem.constraints().len() + equations) as u64,
            origins,
            objective: (linear.cost.as_ref())
                .map(|cost| (cost.offset.numerator(), cost.unit.numerator())),
        };
        Ok((linear, formula))
    }
}

fn failed(path: &Path) -> impl Fn(io::Error) -> SolveError {
    move |error| SolveError::Write { path: path.to_owned(), cause: error.to_string() }
}

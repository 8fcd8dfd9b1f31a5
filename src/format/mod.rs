//! Text to [`Problem`] and back.

mod checkable;
mod counting;
mod cursor;
mod decimals;
mod diagnostic;
mod dimacs;
mod failure;
mod kind;
mod lp;
mod lp_solve;
mod mip;
mod model;
mod mps;
mod opb;
mod pla;
mod qubo;
mod reading;
mod scale;
mod solution;
mod table;
mod text;
mod textbook;
mod verbatim;

use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) use checkable::is_checkable;
use decimals::Decimals;
pub use diagnostic::{Diagnostic, ReadError};
pub use kind::Format;
use lp_solve::Likeness;
pub use mip::ProgramBuilder;
pub use scale::OriginalScale;
#[cfg(feature = "cli")]
pub(crate) use solution::words as words_of_solution;
pub use solution::{CsvForm, ParsedSolution, csv_row};
pub(crate) use solution::{
    Mode, assume, numbered_indices, read_solution, solution_csv, solution_sol,
};
use text::Source;
pub(crate) use text::read_all;
use textbook::Rival;
pub(crate) use textbook::{Claim, Factor, TermsOf, read_claim, read_terms};

use crate::problem::{Flat, Lit, ModelError, Problem, Projection, Weights};

/// Lowers a problem. A text that cannot be lowered is refused as it is read, with the place of the fault,
/// and may then be tried as another format. Lowering stands on a floor above, so the caller brings it.
pub(crate) type Lower = fn(&Problem) -> Result<&Flat, ModelError>;

/// A problem that was read, with what was odd about its text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The problem.
    pub problem: Problem,
    /// What the author may want to know, such as a header that disagrees with the file.
    pub warnings: Vec<Diagnostic>,
    /// How many more variables an OPB header counts than the problem has. Each would double the
    /// number of solutions; see [`ReadOptions::declared`].
    pub unused_declared: usize,
    /// The files that a model's tables were read from.
    pub tables: Vec<PathBuf>,
    /// The format that it was read as.
    pub format: Format,
    /// What the file's comments say of the problem that it was converted from.
    pub original_scale: Option<OriginalScale>,
    /// The variables of an LP or MPS file whose bounds or values were inferred from its rows. They
    /// keep those in any part of the problem, such as a conflict.
    pub inferred: Vec<String>,
    /// The variables over which the file asks for points to be counted, for a [`Query`](crate::Query).
    pub projection: Option<Projection>,
    /// The weights that it gives them.
    pub weights: Option<Weights>,
    /// Terms at whose points the file lets its function have either value, for a
    /// [`NormalForm`](crate::NormalForm). The problem itself has those points as infeasible.
    pub dont_cares: Vec<Vec<Lit>>,
    /// The names in each set or table of a model, in their order.
    pub sets: Vec<Vec<String>>,
    /// What textbook notation was read as, line by line, to be shown to whoever typed it.
    pub echo: Vec<String>,
}

impl Parsed {
    fn new(problem: Problem, format: Format) -> Self {
        let (warnings, tables, inferred) = Default::default();
        Self {
            problem,
            warnings,
            unused_declared: 0,
            tables,
            format,
            original_scale: None,
            inferred,
            projection: None,
            weights: None,
            dont_cares: Vec::new(),
            sets: Vec::new(),
            echo: Vec::new(),
        }
    }
}

/// Settings for reading. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Values for a model's parameters: each a name, and a text such as `5` or `[1, 2.5]`, or the
    /// path of a table.
    pub params: Vec<(String, String)>,
    /// Whether a solution may leave variables out. They are then false, with a warning.
    pub partial_solution: bool,
    /// Whether an OPB header's `#variable= N` declares `x1` to `xN`, used or not.
    pub declared: bool,
    /// Where a model's tables are. Without it they are beside the model's file, and a model from a
    /// string or a stream cannot name a file.
    pub table_folder: Option<PathBuf>,
    /// The contents of tables, as CSV, by the paths that [`Parsed::tables`] gives. These are not read from disk.
    pub tables: Vec<(PathBuf, Vec<u8>)>,
    /// Without it the content tells the format, and then the name's extension.
    pub format: Option<Format>,
    /// Which output of a PLA table is meant: its name, or its number from 1.
    pub output_column: Option<String>,
    /// Whether a long decimal that is a small fraction, rounded, is read as that fraction: `0.333333` as 1/3.
    pub fractions: bool,
}

impl ReadOptions {
    pub(crate) fn read_in(
        &self,
        input: impl Read,
        name: &str,
        folder: Option<&Path>,
        lower: Lower,
    ) -> Result<Parsed, ReadError> {
        let mut source = Source::read(input, name)?;
        source.decimals = if self.fractions { Decimals::AsFractions } else { Decimals::Exact };
        let is_model =
            || Format::of_name(name) == Some(Format::Model) || model::recognises(source.text());
        let mut parsed = match self.format.or_else(|| is_model().then_some(Format::Model)) {
            Some(format) => self.read_as(format, &source, folder, lower),
            None => self.read_by_content(&source, name, lower),
        }?;
        if self.output_column.is_some() && parsed.format != Format::Pla {
            return Err(source
                .about_all("this is not a PLA table, so it has no output column")
                .into());
        }
        parsed.warnings.extend(source.hidden_statement());
        if parsed.format != Format::Model {
            parsed.original_scale =
                OriginalScale::find(source.text(), parsed.format == Format::Opb);
        }
        Ok(parsed)
    }

    fn read_by_content(
        &self,
        source: &Source,
        name: &str,
        lower: Lower,
    ) -> Result<Parsed, ReadError> {
        let (text, by_name) = (source.text(), Format::of_name(name));
        let read = |format| self.read_as(format, source, None, lower);
        let (format, parsed) = match lp_solve::likeness(text, name) {
            Some(likeness @ Likeness::Faulty(_)) => (Format::Opb, likeness.settle(source, read)),
            Some(likeness) => {
                likeness.settle(source, read).map(|parsed| (parsed.format, Ok(parsed)))?
            }
            // Whatever OPB's lenient grammar takes may be OPB. It fails on the first line of the others.
            None => match read(Format::Opb) {
                Err(error) => Format::of_other(text, name)
                    .map_err(|doubt| source.about_all(doubt))?
                    .map_or((Format::Opb, Err(error)), |other| (other, read(other))),
                parsed => (Format::Opb, parsed),
            },
        };
        let has_end =
            || text.split_ascii_whitespace().rev().any(|word| word.eq_ignore_ascii_case("end"));
        let rival = match (format, by_name) {
            _ if self.declared || !self.params.is_empty() => return parsed,
            (Format::Opb, _) if !opb::has_header(text) => {
                Rival::Opb { is_named_so: by_name.is_some() }
            }
            (Format::Lp, _) => Rival::Lp { is_whole: by_name == Some(Format::Lp) || has_end() },
            _ => return parsed,
        };
        textbook::or_rival(source, rival, parsed, lower)
    }

    fn read_as(
        &self,
        format: Format,
        source: &Source,
        folder: Option<&Path>,
        lower: Lower,
    ) -> Result<Parsed, ReadError> {
        if let Some((param, _)) = self.params.first().filter(|_| format != Format::Model) {
            let message = format!("this is not a model, so it has no parameter `{param}` to set");
            return Err(source.about_all(message).into());
        }
        let (text, decimals) = (source.text(), source.decimals);
        let reading = match format {
            Format::Opb => return opb::parse(source, self.declared),
            Format::Model => {
                return model::parse(source, &self.params, (folder, &self.tables), lower);
            }
            Format::Lp | Format::Mps => return Ok(verbatim::parse(source, format, lower)?),
            Format::LpSolve => lp_solve::parse(text, decimals),
            Format::Cnf | Format::Wcnf => dimacs::parse(text, decimals, format == Format::Wcnf),
            Format::Qubo => qubo::parse(text, decimals),
            Format::MaxCut => qubo::parse_graph(text, decimals),
            Format::Textbook => textbook::parse(text, decimals),
            Format::Pla => pla::parse(text, self.output_column.as_deref()),
        };
        let mut parsed = Parsed::of_reading(reading, source, format, lower)?;
        if matches!(format, Format::Cnf | Format::Wcnf) {
            counting::read_comments(source, b'c', None, &mut parsed);
        }
        Ok(parsed)
    }
}

pub(crate) fn unreadable(name: &str, error: std::io::Error) -> ReadError {
    ReadError::Io { name: name.to_owned(), error }
}

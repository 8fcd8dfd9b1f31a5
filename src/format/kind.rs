//! The formats, and how a text or a file's name tells them apart.

use std::fmt;

use super::{dimacs, lp, mps, pla, qubo};

/// Lines without a header are judged by this many.
const SAMPLE: usize = 10_000;

/// A format that problems are read from. It prints as `--from` spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// OPB or WBO.
    Opb,
    /// The model language, `.pbm`.
    Model,
    /// CPLEX LP.
    Lp,
    /// MPS, free or fixed.
    Mps,
    /// DIMACS CNF.
    Cnf,
    /// DIMACS weighted CNF, with a `p` line or without.
    Wcnf,
    /// A QUBO or an Ising model, as dimod or qbsolv writes it.
    Qubo,
    /// A weighted graph as rudy writes it, of which the heaviest cut is wanted.
    MaxCut,
    /// The format of lp_solve, whose files are called `.lp` too.
    LpSolve,
    /// What a student copies from a page, such as `max 8x1 + 7x2 s.t. x1 + x2 ≤ 1` or `F = A'B + C`.
    Textbook,
    /// A truth table, as espresso reads it.
    Pla,
}

impl Format {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Opb,
        Self::Model,
        Self::Lp,
        Self::Mps,
        Self::Cnf,
        Self::Wcnf,
        Self::Qubo,
        Self::MaxCut,
        Self::LpSolve,
        Self::Textbook,
        Self::Pla,
    ];

    /// Its name in `--from`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Opb => "opb",
            Self::Model => "model",
            Self::Lp => "lp",
            Self::Mps => "mps",
            Self::Cnf => "cnf",
            Self::Wcnf => "wcnf",
            Self::Qubo => "qubo",
            Self::MaxCut => "maxcut",
            Self::LpSolve => "lp-solve",
            Self::Textbook => "textbook",
            Self::Pla => "pla",
        }
    }

    /// By the extension, under that of a compression.
    pub(super) fn of_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let unpacked = [".gz", ".bz2", ".xz"].iter().find_map(|packed| name.strip_suffix(packed));
        Some(match unpacked.unwrap_or(&name).rsplit_once('.')?.1 {
            "opb" | "wbo" | "mopb" => Self::Opb,
            "pbm" => Self::Model,
            "lp" | "rlp" => Self::Lp,
            "mps" | "qps" | "rew" => Self::Mps,
            "cnf" | "dimacs" | "xcnf" => Self::Cnf,
            "wcnf" => Self::Wcnf,
            "qubo" | "coo" => Self::Qubo,
            "pla" => Self::Pla,
            _ => return None,
        })
    }

    /// The format of a text that is not OPB, or else why that is in doubt. `None` for a text that
    /// is more like OPB than anything else.
    pub(super) fn of_other(text: &str, name: &str) -> Result<Option<Self>, &'static str> {
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let is_comment = |line: &&str| line.starts_with(['c', 'C', '#']);
        let data = || lines().filter(|line| !is_comment(line)).take(SAMPLE);
        let first = data().next().unwrap_or_default();
        let mut words = first.split_ascii_whitespace().map(str::to_ascii_lowercase);
        let kind = words.next().filter(|word| word == "p").and(words.next());
        let is_numbers =
            |line: &str| line.bytes().all(|byte| b"0123456789+-.eE \t".contains(&byte));
        let is_hard = |line: &str| {
            line.strip_prefix('h').is_some_and(|rest| rest.ends_with('0') && is_numbers(rest))
        };
        let has_comment = |test: fn(&str) -> bool| lines().take_while(is_comment).any(test);
        let by_name = Self::of_name(name);
        Ok(Some(match kind.as_deref() {
            Some("wcnf") if !dimacs::weighs_literals(text) => Self::Wcnf,
            Some("qubo") => Self::Qubo,
            Some(kind) if kind.contains("nf") => Self::Cnf,
            _ if pla::recognises(text) => Self::Pla,
            _ if lp::recognises(text) => Self::Lp,
            _ if mps::recognises(text) => Self::Mps,
            _ if has_comment(|line| qubo::vartype(line.as_bytes()).is_some()) => Self::Qubo,
            _ if data().take_while(|line| is_numbers(line) || is_hard(line)).any(is_hard) => {
                Self::Wcnf
            }
            // As `convert` starts such a file.
            _ if has_comment(|line| line.starts_with("c original value = ")) => Self::Wcnf,
            // lp_solve's files are called `.lp` too, and start with a statement.
            _ if by_name.is_some() => {
                return Ok(by_name.filter(|&format| format != Self::Opb && !first.contains(';')));
            }
            _ if first.is_empty() || !data().take_while(|&line| line != "%").all(is_numbers) => {
                return Ok(None);
            }
            _ if data().any(|line| line.starts_with('-')) => Self::Cnf,
            _ => {
                return Err(
                    "lines of numbers without a header may be CNF, WCNF, a QUBO or a graph; name the \
                     format with `--from cnf`, `wcnf`, `qubo` or `maxcut`",
                );
            }
        }))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

//! What a worked solution is asked to be.

use crate::classic::{Branching, NodeOrder};
use crate::problem::Var;
use crate::stages::NormalForm;

/// A format for [`explain`](crate::explain()).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExplainFormat {
    /// Plain text in 80 columns.
    #[default]
    Text,
    /// Markdown as GitHub renders it.
    Markdown,
    /// A whole document for pdflatex.
    Latex,
    /// One page that needs no other file, and can be stepped through.
    Html,
}

/// The method that [`explain`](crate::explain()) works a problem by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExplainMethod {
    /// Covers, the resolvent, successive elimination, and the search under a rising ceiling.
    #[default]
    Classic,
    /// The solutions as disjoint families, case by case.
    Families,
    /// Limiting points and subcubes, for a problem that is monotone.
    #[cfg(feature = "subcube")]
    Subcube,
    /// Hammer's basic algorithm: derivatives, and one variable fewer at each step.
    Basic,
    /// Roof duality: a posiform, its implication network, a bound, and the variables that persist.
    Roof,
    /// Decisions, propagation, conflicts, and learning by cutting planes.
    Lazy,
    /// The shortest disjunctive normal form: consensus, the table of prime implicants, and its cover.
    Minimum,
    /// The working of [`analyze`](crate::analyze).
    Analysis,
    /// Balas's additive algorithm, for a linear problem.
    Balas,
    /// Branch and bound on the linear relaxation, for a linear problem in 0–1 or general integers.
    BranchAndBound,
    /// The shortest form by Quine and McCluskey's table of minterms.
    Tabular,
    /// A ratio as the objective.
    Fractional,
    /// The maximum of a posiform as a heaviest stable set.
    ConflictGraph,
    /// Benders's decomposition, for a linear problem in 0–1 and continuous variables.
    Benders,
}

impl ExplainMethod {
    /// Every method, in the order of the course.
    pub const ALL: &[Self] = &[
        Self::Classic,
        Self::Families,
        Self::Balas,
        Self::BranchAndBound,
        Self::Minimum,
        Self::Tabular,
        Self::Analysis,
        Self::Basic,
        Self::Fractional,
        Self::ConflictGraph,
        Self::Roof,
        Self::Lazy,
        #[cfg(feature = "subcube")]
        Self::Subcube,
        Self::Benders,
    ];

    /// As `--method` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Classic => "classic",
            Self::Families => "families",
            #[cfg(feature = "subcube")]
            Self::Subcube => "subcube",
            Self::Basic => "basic",
            Self::Roof => "roof",
            Self::Lazy => "lazy",
            Self::Minimum => "minimum",
            Self::Analysis => "analysis",
            Self::Balas => "balas",
            Self::BranchAndBound => "branch-and-bound",
            Self::Benders => "benders",
            Self::Tabular => "tabular",
            Self::Fractional => "fractional",
            Self::ConflictGraph => "conflict-graph",
        }
    }
}

/// What an explanation should look like. Start from the default, and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// The format.
    pub format: ExplainFormat,
    /// The method.
    pub method: ExplainMethod,
    /// Shows all of each step, where long ones would be shortened with a count.
    pub full: bool,
    /// Hides each step's result: behind a click in HTML and Markdown, and otherwise at the end.
    pub quiz: bool,
    /// The variables to eliminate first, as in [`eliminate`](crate::eliminate). If there are none,
    /// the order is the one that the classic engine would take.
    pub order: Vec<Var>,
    /// What to call the problem in the heading.
    pub title: String,
    /// Writes a disjunction as `∪`, as the thesis does, and not as `∨`.
    pub union: bool,
    /// The function that [`ExplainMethod::Minimum`] and [`ExplainMethod::Tabular`] minimise. The other methods
    /// refuse any but the default.
    pub function: NormalForm,
    /// Keeps to about a page, with the results of the steps and little of their working.
    pub brief: bool,
    /// For [`ExplainMethod::BranchAndBound`]. The other methods refuse any but the default.
    pub branching: Branching,
    /// Likewise.
    pub node_order: NodeOrder,
}

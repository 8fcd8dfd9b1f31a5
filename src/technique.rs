//! The techniques of the lazy and the mixed engine, each of which can be switched off.

use std::fmt;

macro_rules! techniques {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A part of the lazy or the mixed engine. Leaving one out changes the time that a run takes, and never
        /// its verdict.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[$doc])* $variant,)*
        }

        impl Technique {
            /// All that this version knows by name.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

techniques! {
    /// Simplifying the problem before the search, and again when many variables are fixed.
    Presolve "presolve",
    /// In presolve: trying both values of each variable.
    Probing "probing",
    /// In presolve: dropping rows and variables that others make needless.
    Dominance "dominance",
    /// In presolve: merging binary clauses into cardinality rows. Those over the cost then count as cores.
    Cliques "cliques",
    /// In presolve: solving independent parts alone.
    Components "components",
    /// Bounds from the linear relaxation.
    Relaxation "relaxation",
    /// Lifted cover cuts, by mixed-integer rounding (MIR).
    CoverCuts "cover-cuts",
    /// No longer part of the engine. Leaving it out changes nothing.
    CliqueCuts "clique-cuts",
    /// Gomory's mixed-integer cuts.
    GomoryCuts "gomory-cuts",
    /// Odd cycles, which include the triangles of products.
    CycleCuts "cycle-cuts",
    /// Zero-half cuts other than odd cycles.
    ParityCuts "parity-cuts",
    /// Rounding the relaxation's solution, variable by variable.
    Diving "diving",
    /// Bounds from unsatisfiable cores.
    Cores "cores",
    /// Stands for two: [`Weighting`](Self::Weighting) and [`Annealing`](Self::Annealing).
    LocalSearch "local-search",
    /// Large neighbourhood search (LNS): exact search near the best solution, or the relaxation's.
    Neighbourhoods "neighbourhoods",
    /// Defining a product only in the direction that its sign needs.
    OneSided "one-sided",
    /// No longer part of the engine. Leaving it out changes nothing.
    Rlt "rlt",
    /// Stands for three: [`DynamicProgramming`](Self::DynamicProgramming),
    /// [`MeetInTheMiddle`](Self::MeetInTheMiddle) and [`Tabulation`](Self::Tabulation).
    Elimination "elimination",
    /// Searching only one of each family of symmetric solutions.
    Symmetry "symmetry",
    /// Taking the longest constraint of a decision problem for a cost.
    RowAsCost "row-as-cost",
    /// For a dense quadratic objective: branch and bound on the semidefinite bound.
    Semidefinite "semidefinite",
    /// For a sparse one: branch and cut with odd cycles at every node.
    OddCycles "odd-cycles",
    /// Before either: fixing variables by roof duality.
    RoofDuality "roof-duality",
    /// Before either: removing variables that few terms, or one heavy one, decide.
    GraphReductions "graph-reductions",
    /// Recognising products that the problem has made linear itself.
    Delinearization "delinearization",
    /// Local search on the polynomials themselves, and not on their linear form.
    Tabu "tabu",
    /// Gaussian elimination on exclusive ors, before the search and in it.
    Xor "xor",
    /// Bounded variable elimination (BVE): resolving variables out of a problem of clauses.
    Resolution "resolution",
    /// Shortening learned clauses by propagation.
    Vivification "vivification",
    /// Alternating between frequent restarts and rare ones.
    Modes "modes",
    /// Deciding variables as on the longest trail without a conflict.
    TargetPhases "target-phases",
    /// Deciding the cost's variables at their cheap values, and the others as in the best solution.
    OptimisticPhases "optimistic-phases",
    /// Cover cuts at the nodes of the tree.
    TreeCuts "tree-cuts",
    /// In a problem with very many products, adding a row only once it is violated.
    LazyRows "lazy-rows",
    /// Dynamic programming on a decision diagram, where the problem is narrow but for one long row.
    DynamicProgramming "dynamic-programming",
    /// For equations over few variables: matching the sums of one half with those of the other.
    MeetInTheMiddle "meet-in-the-middle",
    /// For a problem with products: eliminating one variable after another, by tables.
    Tabulation "tabulation",
    /// In local search: descent with penalties on the constraints that stay violated.
    Weighting "weighting",
    /// In local search: simulated annealing.
    Annealing "annealing",
    /// Taking the open nodes of the relaxation's tree in the order of their bounds.
    BestBound "best-bound",
    /// Now and then, while there is no solution, resetting the values that decisions take.
    Rephasing "rephasing",
    /// For a problem that has wide integers in sums, or continuous variables in steps: running the mixed
    /// engine beside the lazy one.
    Columns "columns",
    /// In the mixed engine: branch and cut.
    BranchAndCut "branch-and-cut",
    /// In the mixed engine: a conflict-driven search on the bounds of integers (lazy clause generation).
    BoundLearning "bound-learning",
    /// In the mixed engine: mixed-integer rounding of sums of rows, which includes flow covers.
    MirCuts "mir-cuts",
    /// In the mixed engine: flow path inequalities and dicuts.
    PathCuts "path-cuts",
    /// In the mixed engine: implied-bound and clique cuts.
    ImpliedCuts "implied-cuts",
    /// In the mixed engine: the Dantzig–Wolfe bound, for knapsacks with rows that link them.
    Decomposition "decomposition",
    /// For a polynomial of higher degree: branch and bound under tables of a limited width.
    MiniBuckets "mini-buckets",
    /// Before those: moving cost between products that share factors.
    CostShifting "cost-shifting",
    /// For convex functions of sums: bounding them by chords and tangents, in the mixed engine.
    Chords "chords",
    /// For products and powers of wide integers: branch and bound on their bounds.
    Intervals "intervals",
    /// For a long product: the undominated cases of its factors, and dynamic programming over what they share.
    Resources "resources",
    /// For a quadratic assignment problem: branch and bound on the first level of RLT.
    Assignment "assignment",
    /// For `circuit`: making the rows against subtours only where they are violated, also in the relaxation.
    Subtours "subtours",
    /// With those: taking a tour and its reverse for one, where nothing tells them apart.
    Undirected "undirected",
    /// For `circuit`: iterated local search on the tour itself.
    TourSearch "tour-search",
}

impl Technique {
    /// The bits that it switches off in a set of [`Techniques`].
    fn bits(self) -> u64 {
        let parts = match self {
            Self::Elimination => {
                Self::DynamicProgramming.bits()
                    | Self::MeetInTheMiddle.bits()
                    | Self::Tabulation.bits()
            }
            Self::LocalSearch => Self::Weighting.bits() | Self::Annealing.bits(),
            _ => 0,
        };
        1 << self as u32 | parts
    }
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of techniques; by default, all.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    excluded: u64,
}

impl Techniques {
    pub(crate) fn has(self, technique: Technique) -> bool {
        self.excluded >> technique as u32 & 1 == 0
    }

    pub(crate) fn without(self, techniques: &[Technique]) -> Self {
        let bits = techniques.iter().map(|technique| technique.bits());
        Self { excluded: bits.fold(self.excluded, |all, bit| all | bit) }
    }

    /// Without those that count on knowing all rows.
    pub(crate) fn keeping_all_solutions(self) -> Self {
        self.without(&[
            Technique::Dominance,
            Technique::Components,
            Technique::Resolution,
            Technique::Symmetry,
            Technique::RowAsCost,
            Technique::Elimination,
        ])
    }

    /// Without those that cannot log their reasoning.
    pub(crate) fn provable(self) -> Self {
        self.without(&[
            Technique::Components,
            Technique::Elimination,
            Technique::Symmetry,
            Technique::Semidefinite,
            Technique::OddCycles,
            Technique::Xor,
            Technique::LazyRows,
            Technique::TreeCuts,
            Technique::Resolution,
            Technique::Vivification,
            Technique::BestBound,
            Technique::MiniBuckets,
            Technique::Assignment,
        ])
    }
}

//! What a caller can ask of the subcube engine.

/// How the cube is split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Depth first, calling only where a model of the functions expects a branch to close.
    /// It needs the fewest calls.
    #[default]
    Guided,
    /// On one variable at a time, best bound first: section 4 of Masich and Kazakovtsev (2018).
    Binary,
    /// On a limiting point, into `k (n - k)` subcubes, best bound first: their section 5.
    Paper(LimitingPoints),
}

/// How a limiting point is found: a feasible point to which nothing can be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LimitingPoints {
    /// The best of this many random climbs.
    Random(usize),
    /// Each step takes the best ratio `C/A` of the objective to the constraint.
    GreedyByRatio,
    /// Each step takes the best objective `C`.
    GreedyByValue,
}

/// Settings of the subcube engine. Start from the default, and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SubcubeOptions {
    /// How the cube is split.
    pub scheme: Scheme,
    /// Whether the paper's schemes use the points seen so far. Without that, as it was printed,
    /// they repeat calls and cannot notice that a function is not monotone.
    pub remember: bool,
    /// Stops before making more calls than this.
    pub max_calls: Option<u64>,
    /// Stops before splitting more subcubes than this.
    pub max_branchings: Option<u64>,
    /// With this many branches open, the paper's schemes go on depth first.
    pub max_open: usize,
    /// For each of its other calls, the guided scheme makes this many to tighten its bound. With a
    /// [gap](crate::Options::gap) it is at least 1.
    pub bound_share: f64,
}

impl Default for SubcubeOptions {
    fn default() -> Self {
        Self {
            scheme: Scheme::Guided,
            remember: true,
            max_calls: None,
            max_branchings: None,
            max_open: 100_000,
            bound_share: 0.05,
        }
    }
}

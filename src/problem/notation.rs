//! How the author of a text writes logic, so that a worked solution can answer in kind.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notation {
    pub(crate) complement: Complement,
    pub(crate) or: Or,
    /// Whether factors stand together without a blank, as in `x1x2`.
    pub(crate) is_glued: bool,
    /// Whether a formula is equated to 0. The function that is meant is then its left side.
    pub(crate) is_equated_to_zero: bool,
    /// Whether the rows are those of a truth table, and so stand for a formula.
    pub(crate) is_truth_table: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Complement {
    /// `~x`, which is set with a bar wherever a format can.
    #[default]
    Tilde,
    /// `x'`
    Prime,
    /// `x̄`
    Bar,
    /// `¬x`
    Hook,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Or {
    #[default]
    Vee,
    Plus,
    Union,
}

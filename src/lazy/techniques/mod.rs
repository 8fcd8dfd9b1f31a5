//! What is done to a problem beside one plain search. Each imports [`context`], and no other.

pub(crate) mod conflict_search;
pub(crate) mod context;
pub(crate) mod dynamic;
pub(crate) mod local_search;
pub(crate) mod neighbourhoods;
pub(crate) mod presolve;
pub(crate) mod quadratic;
pub(crate) mod resolution;
pub(crate) mod row_as_cost;
pub(crate) mod symmetry;

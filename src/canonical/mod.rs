//! Lowering: a model made flat (`lower`), a flat problem made linear (`linear`), and the positive sorted
//! form of a constraint. `gate` is the way in.

mod convex;
mod decisive;
mod definite;
mod exact_parities;
mod exact_products;
mod excerpt;
mod factors;
mod form;
mod gate;
mod linear;
mod losses;
mod lower;
mod mip;
mod network;
mod parities;
mod places;
mod products;
mod program;
mod proposition;
mod rosenberg;
mod rows;
mod separation;
mod view;

pub(crate) use exact_parities::{ExactParity, exact_parities};
pub(crate) use exact_products::{with_exact_rows, with_rows_that_may_fail};
pub(crate) use excerpt::{Excerpt, Piece};
pub(crate) use factors::{MAX_CASES, Tabulator};
pub(crate) use form::{Canonical, Comparison, Cost, Image, Signed, Weighted};
pub(crate) use gate::{LAZY_REFUSED, Needs, Refusal, as_stated, gate, lowered};
pub(crate) use linear::{Costs, Linear, Origin, Shape};
pub(crate) use losses::{Goal, LossRow, Losses};
pub(crate) use lower::choose_encodings;
pub(crate) use mip::{Chords, Integrality, Meaning, Mip, MipColumn, MipForm, MipRow};
pub(crate) use network::{Leaf, Network};
pub(crate) use parities::{Parity, ParityRow, ParitySystem};
pub(crate) use products::Products;
pub(crate) use program::{Column, NotLinear, Program, ProgramRow};
pub(crate) use proposition::Proposition;
pub(crate) use rosenberg::{Substitution, reduce_degree};
pub(crate) use rows::Rows;
pub(crate) use separation::{Separation, Separator};

//! The comments by which a file that was converted tells the value of its original.

use crate::problem::Number;

/// How a file's value becomes that of the problem which it was converted from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OriginalScale {
    offset: Number,
    factor: Number,
}

impl OriginalScale {
    /// The original's value, where the file's is `value`.
    pub fn apply(&self, value: &Number) -> Number {
        &self.offset + &(&self.factor * value)
    }

    /// Looks in the comments at the start of a text. `None` where the two values are the same.
    pub(super) fn find(text: &str, is_opb: bool) -> Option<Self> {
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let comments =
            lines.map_while(|line| Some(line.strip_prefix(['*', '\\', 'c', '#'])?.trim_start()));
        // Later ones only list names.
        let comments: Vec<_> = comments.take(20).collect();
        let after = |key: &str| comments.iter().find_map(|comment| comment.strip_prefix(key));
        let field = |key: &str| Some(after(key)?.trim_start().strip_prefix(':')?.trim());
        let ours = || {
            let (offset, factor) =
                after("original value = ")?.strip_suffix(" * objective")?.split_once(" + ")?;
            Some(Self { offset: offset.parse().ok()?, factor: factor.parse().ok()? })
        };
        let scips = || {
            let (scale, offset): (Number, Number) =
                (field("Obj. scale")?.parse().ok()?, field("Obj. offset")?.parse().ok()?);
            // Older versions state the power of ten by which they multiplied an objective to make it whole.
            let is_presolved = field("Problem name").is_some_and(|name| name.starts_with("t_"));
            Some(
                match !is_presolved
                    && scale > Number::ONE
                    && scale.to_string().trim_end_matches('0') == "1"
                {
                    true => Self { offset, factor: Number::ONE.checked_div(&scale)? },
                    false => Self { offset: &offset * &scale, factor: scale },
                },
            )
        };
        let scale = ours().or_else(|| scips().filter(|_| is_opb))?;
        (!scale.offset.is_zero() || scale.factor != Number::ONE).then_some(scale)
    }
}

//! What `enumerate`, `count` and `sample` are asked, by their options and by the file.

use resolvent::{Number, Parsed, Projection, Query, Weights};

use super::arguments::{Common, Selection};
use super::failure::{Failure, tell};
use super::input::{mention_dont_cares, split_list};
use super::output::counted;

/// `weights` is `None` for a command that has no use for any.
pub(super) fn query_of(
    (mut parsed, common): (Parsed, &Common),
    selection: &Selection,
    weights: Option<&[String]>,
) -> Result<(Parsed, Query), Failure> {
    let mut query = Query::default();
    let (problem, note) =
        (&parsed.problem, |text: String| (!common.quiet).then(|| tell(format_args!("{text}"))));
    mention_dont_cares(&parsed.dont_cares, common);
    query.points = selection.quality.points();
    if !selection.plain {
        query.projection = parsed.projection.take().filter(|_| selection.show.is_empty());
        query.weights = parsed.weights.take().filter(|_| weights.is_some());
    }
    if let Some(projection) = &query.projection {
        note(format!(
            "note: as the file asks, points are told apart by {}",
            counted(projection.len(), "variable")
        ));
    }
    if let Some(factor) = query.weights.as_ref().and_then(Weights::factor) {
        if !selection.show.is_empty() {
            let message = "the file's multiplier is for a count over its own variables; add `--plain` to leave it out";
            return Err(Failure::Names("--show", message.to_owned()));
        }
        if weights.is_some_and(<[_]>::is_empty) || query.weights.iter().any(|own| !own.is_empty()) {
            note(format!("note: as the file asks, the count is multiplied by {factor}"));
        }
    }
    if let Some(weights) = query.weights.as_ref().filter(|weights| !weights.is_empty()) {
        note(format!(
            "note: as the file asks, points are weighted; it gives the weights of {}",
            counted(weights.len(), "variable")
        ));
    }
    if !selection.show.is_empty() {
        let names = selection.show.iter().flat_map(|list| split_list(list));
        query.projection = Some(
            Projection::new(problem, names)
                .map_err(|error| Failure::Names("--show", error.to_string()))?,
        );
    }
    for entry in weights.into_iter().flatten().flat_map(|list| split_list(list)) {
        let refuse = |message: String| Failure::Names("--weights", message);
        let pair = entry
            .rsplit_once('=')
            .and_then(|(name, weight)| Some((name, weight.parse::<Number>().ok()?)));
        let (name, weight) = pair.ok_or_else(|| {
            refuse(format!("expected a name and a number, as in `a=0.9`, found `{entry}`"))
        })?;
        let is_hidden = |shown: &Projection| {
            Projection::new(problem, [name]).is_ok_and(|own| !shown.includes(&own))
        };
        if query.projection.as_ref().is_some_and(is_hidden) {
            return Err(refuse(format!(
                "`{name}` is not shown, and only variables that are can have a weight"
            )));
        }
        query
            .weights
            .get_or_insert_default()
            .set(problem, name, &weight)
            .map_err(|error| refuse(error.to_string()))?;
    }
    let unused = parsed.unused_declared;
    if unused > 0 && query.projection.is_none() {
        let factor = if unused < 20 { (1 << unused).to_string() } else { format!("2^{unused}") };
        note(format!(
            "warning: points are over the variables that occur, which leaves out {unused} of the \
             header's. With `--declared`, as in other solvers, there are {factor} times as many"
        ));
    }
    Ok((parsed, query))
}

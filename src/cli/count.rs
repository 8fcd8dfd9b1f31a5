//! `resolvent count`.

use std::io::{self, Write};

use resolvent::{Marginal, Marginals, Number, Options, Value};
use serde_json::{Map, json};

use super::arguments::Count;
use super::failure::Failure;
use super::input::read;
use super::output::{json_text, printable, readable, standard_output};
use super::query::query_of;

pub(super) fn run(
    Count { stage, selection, weights, marginals }: &Count,
    options: &Options,
) -> Result<(), Failure> {
    let (parsed, query) =
        query_of((read(&stage.common)?, &stage.common), selection, Some(&weights.weights))?;
    let (count, variables) = match marginals {
        true => query
            .marginals(&parsed.problem, options)
            .map(|Marginals { count, variables, .. }| (count, variables))?,
        false => (query.count(&parsed.problem, options)?, Vec::new()),
    };
    let mut out = standard_output();
    if !stage.common.json {
        variables.iter().try_for_each(|marginal| write_marginal(&mut out, marginal))?;
        writeln!(out, "{count}")?;
        return Ok(out.flush()?);
    }
    let mut report = json!({ "count": count.to_string() });
    if *marginals {
        let each = |entry: &dyn Fn(&Marginal<'_>) -> Option<serde_json::Value>| -> Map<_, _> {
            variables
                .iter()
                .filter_map(|marginal| Some((marginal.name.to_owned(), entry(marginal)?)))
                .collect()
        };
        let share =
            |(value, share): &(Value<'_>, Number)| json!([json_text(value), share.to_string()]);
        report["marginals"] = each(&|marginal| Some(marginal.mean.to_string().into())).into();
        report["shares"] = each(&|marginal| {
            (!marginal.shares.is_empty()).then(|| marginal.shares.iter().map(share).collect())
        })
        .into();
        report["fixed"] = each(&|marginal| marginal.fixed.as_ref().map(json_text)).into();
    }
    writeln!(out, "{report}")?;
    Ok(out.flush()?)
}

fn write_marginal(
    out: &mut impl Write,
    Marginal { name, mean, fixed, shares, .. }: &Marginal<'_>,
) -> io::Result<()> {
    let (name, shown) =
        (printable(name), |number: &Number| readable(&Value::Number(number.clone())));
    match fixed {
        Some(value) => writeln!(out, "m {name} always {value}"),
        None if shares.is_empty() => writeln!(out, "m {name} {}", shown(mean)),
        None => shares
            .iter()
            .try_for_each(|(value, share)| writeln!(out, "m {name}={value} {}", shown(share))),
    }
}

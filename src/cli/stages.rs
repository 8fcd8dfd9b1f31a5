//! `canon`, `covers`, `dnf`, `eliminate` and `families`.

use std::io::{self, Write};

use resolvent::{
    CanonicalForm, CanonicalTerm, ConstraintRef, Lit, Number, Options, Problem, SolveError, Terms,
};
use serde_json::{Value, json};

use super::arguments::{Common, Covers, Dnf, Eliminate, Stage, usage_error};
use super::failure::{Failure, tell};
use super::input::{mention_dont_cares, read, read_problem, variable_order};
use super::output::{Listing, json_heading, json_names, standard_output};
use super::terms::{json_terms, literal, normal_form, term, union};

/// `x1`, `~x1`, `(x1 x2)` or `~(x1 x2)`.
fn item(item: &CanonicalTerm, problem: &Problem) -> String {
    match item.factors[..] {
        [lit] => literal(lit, problem),
        _ => format!(
            "{}({})",
            if item.complemented { "~" } else { "" },
            term(&item.factors, problem)
        ),
    }
}

fn written(form: &CanonicalForm, problem: &Problem) -> String {
    let terms: Vec<_> = form
        .terms
        .iter()
        .map(|term| format!("{} {}", term.coefficient, item(term, problem)))
        .collect();
    let sum = if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") };
    format!("{sum} {} {}", form.relation, form.right_side)
}

pub(super) fn canon(common: &Common) -> Result<(), Failure> {
    let problem = read_problem(common)?;
    problem.lower_to_bits().map_err(SolveError::Model)?;
    problem.constraints().try_for_each(ConstraintRef::multiply_out).map_err(SolveError::from)?;
    let mut out = standard_output();
    let forms =
        problem.constraints().map(|constraint| (constraint, resolvent::canonical_form(constraint)));
    if common.json {
        let entry = |(constraint, form): (ConstraintRef<'_>, CanonicalForm)| {
            let term = |term: &CanonicalTerm| {
                let factors: Value =
                    term.factors.iter().map(|&lit| literal(lit, &problem)).collect();
                json!({ "coefficient": term.coefficient.to_string(), "factors": factors, "complemented": term.complemented })
            };
            let mut entry = json_heading(constraint);
            entry["terms"] = form.terms.iter().map(term).collect();
            entry["relation"] = form.relation.to_string().into();
            entry["right"] = form.right_side.to_string().into();
            entry
        };
        writeln!(out, "{}", json!({ "constraints": forms.map(entry).collect::<Value>() }))?;
    } else {
        for (constraint, form) in forms {
            let label = constraint.label().map_or(String::new(), |label| format!("{label}: "));
            let weight = constraint.weight().map_or(String::new(), |weight| format!("[{weight}] "));
            writeln!(out, "{label}{weight}{}", written(&form, &problem))?;
        }
    }
    Ok(out.flush()?)
}

pub(super) fn covers(arguments: &Covers, options: &Options) -> Result<(), Failure> {
    let common = &arguments.stage.common;
    let problem = read_problem(common)?;
    problem.lower_to_bits().map_err(SolveError::Model)?;
    problem.constraints().try_for_each(ConstraintRef::multiply_out).map_err(SolveError::from)?;
    let mut out = standard_output();
    if arguments.count {
        let (mut total, mut entries) = (Number::ZERO, Vec::new());
        for constraint in problem.constraints() {
            let count = resolvent::count_covers(constraint, options)?;
            total += &count;
            entries.push(json_heading(constraint));
            entries[constraint.index()]["count"] = count.to_string().into();
        }
        match common.json {
            true => {
                writeln!(out, "{}", json!({ "count": total.to_string(), "constraints": entries }))?
            }
            false => writeln!(out, "{total}")?,
        }
        return Ok(out.flush()?);
    }
    out.write_all(if common.json { br#"{"constraints":["# } else { b"" })?;
    for constraint in problem.constraints() {
        if common.json {
            let heading = json_heading(constraint).to_string();
            let comma = if constraint.index() > 0 { "," } else { "" };
            write!(out, r#"{comma}{},"covers":["#, &heading[..heading.len() - 1])?;
        } else if !common.quiet {
            writeln!(
                out,
                "c {constraint}: {}",
                written(&resolvent::canonical_form(constraint), &problem)
            )?;
        }
        let mut listing = Listing::new(&mut out, common.json);
        let end = resolvent::covers(constraint, options, |cover| {
            listing.add(|out| write_cover(out, cover, &problem, common.json))
        });
        listing.finish()?;
        end?;
        out.write_all(if common.json { b"]}" } else { b"" })?;
    }
    out.write_all(if common.json { b"]}\n" } else { b"" })?;
    Ok(out.flush()?)
}

fn write_cover(
    out: &mut impl Write,
    cover: &[&CanonicalTerm],
    problem: &Problem,
    json: bool,
) -> io::Result<()> {
    if json {
        return write!(out, "{}", cover.iter().map(|term| item(term, problem)).collect::<Value>());
    }
    for (index, term) in cover.iter().enumerate() {
        out.write_all(if index > 0 { b" " } else { b"" })?;
        if let [lit] = term.factors[..] {
            out.write_all(if lit.is_positive() { b"" } else { b"~" })?;
            out.write_all(problem.name(lit.var()).as_bytes())?;
        } else {
            out.write_all(item(term, problem).as_bytes())?;
        }
    }
    out.write_all(if cover.is_empty() { b"1\n" } else { b"\n" })
}

pub(super) fn dnf(arguments: &Dnf, options: &Options) -> Result<(), Failure> {
    let common = &arguments.stage.common;
    let parsed = read(common)?;
    let (mut form, problem) = (normal_form(&arguments.function, &parsed)?, parsed.problem);
    let kind = match (arguments.minimum, arguments.prime) {
        (true, _) => Terms::Minimum,
        (false, true) => Terms::Prime,
        (false, false) if arguments.function.dont_care.is_empty() => {
            mention_dont_cares(&std::mem::take(&mut form.dont_cares), common);
            Terms::Absorbed
        }
        (false, false) => usage_error("`--dont-care` needs `--minimum` or `--prime`"),
    };
    let terms = form.terms(&problem, kind, options)?;
    let mut report = json!({ "terms": common.json.then(|| json_terms(&terms, &problem)) });
    if arguments.minimum || form.feasible || !form.dont_cares.is_empty() {
        let (name, meaning) = match form.feasible {
            true => ("feasible", "this is 1 at the feasible points"),
            false => (
                "resolvent",
                "this is the resolvent, which is 1 at the infeasible points; `--feasible` gives its complement",
            ),
        };
        report["function"] = name.into();
        (!common.quiet && !common.json).then(|| tell(format_args!("note: {meaning}")));
    }
    let mut out = standard_output();
    match common.json {
        true => writeln!(out, "{report}")?,
        false if terms.is_empty() => writeln!(out, "0")?,
        false => terms.iter().try_for_each(|lits| writeln!(out, "{}", term(lits, &problem)))?,
    }
    Ok(out.flush()?)
}

pub(super) fn eliminate(arguments: &Eliminate, options: &Options) -> Result<(), Failure> {
    let common = &arguments.stage.common;
    let problem = read_problem(common)?;
    let chain =
        resolvent::eliminate(&problem, &variable_order(&arguments.order, &problem)?, options)?;
    let mut out = standard_output();
    if common.json {
        let steps = chain.steps.iter().map(|step| {
            json!({ "variable": problem.name(step.variable), "terms": json_terms(&step.resolvent, &problem) })
        });
        let terms = json_terms(&chain.resolvent, &problem);
        writeln!(
            out,
            "{}",
            json!({ "terms": terms, "steps": steps.collect::<Value>(), "consistent": chain.consistent })
        )?;
    } else {
        writeln!(out, "F{} = {}", chain.steps.len(), union(&chain.resolvent, &problem))?;
        for (step, left) in chain.steps.iter().zip((0..chain.steps.len()).rev()) {
            writeln!(
                out,
                "without {}: F{left} = {}",
                problem.name(step.variable),
                union(&step.resolvent, &problem)
            )?;
        }
    }
    Ok(out.flush()?)
}

pub(super) fn families(Stage { common, .. }: &Stage, options: &Options) -> Result<(), Failure> {
    let problem = read_problem(common)?;
    let mut families = resolvent::families(&problem, options)?;
    let named = problem.named_variables().len();
    families.iter_mut().for_each(|family| family.truncate(named));
    let as_term = |family: &Vec<Option<bool>>| {
        problem
            .variables()
            .zip(family)
            .filter_map(|(var, value)| value.map(|value| var.lit(value)))
            .collect()
    };
    let characteristic: Vec<Vec<Lit>> = families.iter().map(as_term).collect();
    let mut out = standard_output();
    if common.json {
        let rows = families
            .iter()
            .map(|family| family.iter().map(|value| value.map(u8::from)).collect::<Value>());
        let (rows, terms) = (rows.collect::<Value>(), json_terms(&characteristic, &problem));
        writeln!(
            out,
            "{}",
            json!({ "variables": json_names(&problem), "families": rows, "characteristic": terms })
        )?;
        return Ok(out.flush()?);
    }
    if !common.quiet {
        writeln!(
            out,
            "c variables: {}",
            problem.named_variables().map(|var| problem.name(var)).collect::<Vec<_>>().join(" ")
        )?;
    }
    for family in &families {
        let cells: Vec<_> = family
            .iter()
            .map(|value| value.map_or("-", |value| if value { "1" } else { "0" }))
            .collect();
        writeln!(out, "{}", cells.join(" "))?;
    }
    if !common.quiet {
        writeln!(out, "c characteristic function: {}", union(&characteristic, &problem))?;
    }
    Ok(out.flush()?)
}

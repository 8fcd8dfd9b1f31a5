//! `resolvent explain`.

use resolvent::{ExplainMethod, ExplainOptions, NormalForm, Options};

use super::arguments::{Explain, usage_error};
use super::failure::{Failure, tell};
use super::input::{is_standard_input, mention_dont_cares, read_for_document, variable_order};
use super::output::print_document;
use super::terms::{given_function, normal_form};

pub(super) fn run(arguments: &Explain, options: &Options) -> Result<(), Failure> {
    let (common, function) = (&arguments.stage.common, &arguments.function);
    let mut style = ExplainOptions::default();
    (style.format, style.method) = (arguments.format.into(), arguments.method.into());
    let minimises = matches!(style.method, ExplainMethod::Minimum | ExplainMethod::Tabular);
    if function.resolvent && !minimises {
        usage_error("`--resolvent` needs `--method minimum` or `--method tabular`");
    }
    let mut parsed = read_for_document(common)?;
    if !minimises {
        mention_dont_cares(&std::mem::take(&mut parsed.dont_cares), common);
    }
    let problem = &parsed.problem;
    (style.full, style.brief, style.quiz) = (arguments.full, arguments.brief, arguments.quiz);
    (style.branching, style.node_order) = (arguments.branching.into(), arguments.node_order.into());
    style.union = arguments.union;
    style.function = match style.method {
        ExplainMethod::Tabular => given_function(function, &parsed)?,
        _ => normal_form(&function.chosen, &parsed)?,
    };
    let is_unsaid = !function.chosen.feasible && !function.resolvent && !common.quiet;
    if style.method == ExplainMethod::Minimum && is_unsaid && NormalForm::as_given(problem).feasible
    {
        tell(format_args!(
            "note: this minimises the resolvent, which is the complement of the formula; `--feasible` minimises the formula itself"
        ));
    }
    style.order = variable_order(&arguments.order, problem)?;
    let name = common.file.file_name().filter(|_| !is_standard_input(&common.file));
    style.title = name.unwrap_or_default().to_string_lossy().into_owned();
    let document = resolvent::explain(problem, &style, options)?;
    Ok(print_document(&document, common.json)?)
}

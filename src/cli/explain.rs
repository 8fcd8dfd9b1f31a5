//! `resolvent explain`.

use resolvent::{ExplainFormat, ExplainMethod, ExplainOptions, Options};

use super::arguments::{Explain, FormatName, WorkedMethod};
use super::failure::Failure;
use super::input::{is_standard_input, mention_dont_cares, read_for_document, variable_order};
use super::output::print_document;
use super::terms::normal_form;

pub(super) fn run(arguments: &Explain, options: &Options) -> Result<(), Failure> {
    let common = &arguments.stage.common;
    let mut parsed = read_for_document(common)?;
    if !matches!(arguments.method, WorkedMethod::Minimum) {
        mention_dont_cares(&std::mem::take(&mut parsed.dont_cares), common);
    }
    let problem = &parsed.problem;
    let mut style = ExplainOptions::default();
    style.format = match arguments.format {
        FormatName::Text => ExplainFormat::Text,
        FormatName::Markdown => ExplainFormat::Markdown,
        FormatName::Latex => ExplainFormat::Latex,
        FormatName::Html => ExplainFormat::Html,
    };
    style.method = match arguments.method {
        WorkedMethod::Classic => ExplainMethod::Classic,
        WorkedMethod::Families => ExplainMethod::Families,
        #[cfg(feature = "subcube")]
        WorkedMethod::Subcube => ExplainMethod::Subcube,
        WorkedMethod::Basic => ExplainMethod::Basic,
        WorkedMethod::Roof => ExplainMethod::Roof,
        WorkedMethod::Lazy => ExplainMethod::Lazy,
        WorkedMethod::Minimum => ExplainMethod::Minimum,
        WorkedMethod::Analysis => ExplainMethod::Analysis,
    };
    (style.full, style.quiz) = (arguments.full, arguments.quiz);
    style.union = arguments.union;
    style.function = normal_form(&arguments.function, &parsed)?;
    style.order = variable_order(&arguments.order, problem)?;
    let name = common.file.file_name().filter(|_| !is_standard_input(&common.file));
    style.title = name.unwrap_or_default().to_string_lossy().into_owned();
    let document = resolvent::explain(problem, &style, options)?;
    Ok(print_document(&document, common.json)?)
}

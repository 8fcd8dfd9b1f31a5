//! `resolvent convert`.

use resolvent::{ConvertOptions, Target};

use super::arguments::{Convert, TargetName, usage_error};
use super::failure::{Failure, tell};
use super::input::{mention_dont_cares, read_for_document};
use super::output::print_document;

pub(super) fn run(
    Convert { common, to, linear, short_header, round }: &Convert,
) -> Result<(), Failure> {
    let target = match to {
        TargetName::Opb if *linear => Target::LinearOpb,
        TargetName::Opb => Target::Opb,
        TargetName::Lp => Target::Lp,
        TargetName::Mps => Target::Mps,
        TargetName::Cnf => Target::Cnf,
        TargetName::Wcnf => Target::Wcnf,
        TargetName::Wcnf2022 => Target::Wcnf2022,
        TargetName::Energy | TargetName::Qubo if *linear => {
            usage_error("an energy or a QUBO cannot be `--linear`")
        }
        TargetName::Energy => Target::Energy,
        TargetName::Qubo => Target::Qubo,
    };
    if *short_header && !matches!(to, TargetName::Opb | TargetName::Energy) {
        usage_error("only `opb` and `energy` have the header that `--short-header` is about");
    }
    let mut options = ConvertOptions::default();
    (options.short_header, options.round) = (*short_header, *round);
    let parsed = read_for_document(common)?;
    mention_dont_cares(&parsed.dont_cares, common);
    let converted = options.convert(&parsed.problem, target)?;
    for warning in converted.warnings.iter().filter(|_| !common.quiet) {
        tell(format_args!("warning: {warning}"));
    }
    Ok(print_document(&converted.document, common.json)?)
}

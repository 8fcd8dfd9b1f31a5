//! `resolvent convert`.

use resolvent::Target;

use super::arguments::{Convert, TargetName, usage_error};
use super::failure::Failure;
use super::input::read_problem;
use super::output::print_document;

pub(super) fn run(Convert { common, to, linear }: &Convert) -> Result<(), Failure> {
    let target = match to {
        TargetName::Opb if *linear => Target::LinearOpb,
        TargetName::Opb => Target::Opb,
        TargetName::Lp => Target::Lp,
        TargetName::Cnf => Target::Cnf,
        TargetName::Wcnf => Target::Wcnf,
        TargetName::Energy | TargetName::Qubo if *linear => {
            usage_error("an energy or a QUBO cannot be `--linear`")
        }
        TargetName::Energy => Target::Energy,
        TargetName::Qubo => Target::Qubo,
    };
    let document = resolvent::convert(&read_problem(common)?, target)?;
    Ok(print_document(&document, common.json)?)
}

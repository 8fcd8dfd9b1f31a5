//! The header comment, `* #variable= 5 #constraint= 4`. It is compared, and relied on only
//! on request.

use super::token;
use super::variables::competition_number;
use crate::format::Diagnostic;
use crate::format::text::Source;
use crate::problem::Flat;

#[derive(Default)]
pub(super) struct Header {
    variables: Option<Count>,
    constraints: Option<Count>,
}

struct Count {
    value: usize,
    offset: usize,
}

impl Header {
    /// Looks in `preamble`, the comments before the first statement.
    pub(super) fn find(preamble: &[u8]) -> Self {
        let count = |key| {
            memchr::memchr_iter(b'#', preamble).find_map(|at| {
                let (rest, digits) = token::header_count(&preamble[at..], key).ok()?;
                let value = String::from_utf8_lossy(digits).parse().unwrap_or(usize::MAX);
                Some(Count { value, offset: preamble.len() - rest.len() - digits.len() })
            })
        };
        Self { variables: count("#variable"), constraints: count("#constraint") }
    }

    pub(super) fn is_present(&self) -> bool {
        self.variables.is_some() || self.constraints.is_some()
    }

    pub(super) fn variables(&self) -> Option<usize> {
        self.variables.as_ref().map(|count| count.value)
    }

    /// The count of variables, and where it stands.
    pub(super) fn declaration(&self) -> Option<(usize, usize)> {
        self.variables.as_ref().map(|count| (count.value, count.offset))
    }

    pub(super) fn constraints(&self) -> Option<usize> {
        self.constraints.as_ref().map(|count| count.value)
    }

    /// Only a file in the competition's strict form is expected to have a header.
    pub(super) fn warnings(
        &self,
        problem: &Flat,
        is_strict: bool,
        source: &Source,
    ) -> Vec<Diagnostic> {
        let (variables, constraints) = (problem.variables().len(), problem.constraints().len());
        let is_numbered = |var| competition_number(problem.name(var)).is_some();
        if !self.is_present() && is_strict && problem.variables().all(is_numbered) {
            return vec![source.about_all(format!(
                "no header; other solvers may need `* #variable= {variables} #constraint= \
                 {constraints}` as the first line"
            ))];
        }
        let mut warnings = Vec::new();
        if let Some(count) = self.variables.as_ref().filter(|count| count.value != variables) {
            let message =
                format!("the header's count of variables is wrong: the file has {variables}");
            warnings.push(source.about(count.offset, message));
        }
        if let Some(count) = self.constraints.as_ref().filter(|count| count.value != constraints) {
            let doubt = if count.value > constraints { "; is it cut short?" } else { "" };
            let message = format!(
                "the header's count of constraints is wrong: the file has {constraints}{doubt}"
            );
            warnings.push(source.about(count.offset, message));
        }
        warnings
    }
}

//! What is known of a problem at some moment, as competition lines or as JSON.

use std::io::{self, Write};

use resolvent::{Format, Number, OriginalScale, Problem, Solution, Status};
use serde_json::{Map, Value};

use super::output::{
    LINE_WIDTH, json_number, json_penalties, status_line, write_json_objectives, write_json_point,
    write_penalties, write_shown, write_values,
};

#[derive(Default)]
pub(super) struct Answer {
    /// Absent until it has been read.
    pub(super) problem: Option<&'static Problem>,
    pub(super) format: Option<Format>,
    pub(super) original_scale: Option<OriginalScale>,
    pub(super) best: Option<Solution>,
    /// The point of `--relax`, which is no solution.
    pub(super) relaxed: Option<Solution>,
    pub(super) bound: Option<Number>,
    /// Present once the engine has given its verdict.
    pub(super) verdict: Option<Status>,
    pub(super) is_unbounded: bool,
}

impl Answer {
    pub(super) fn status(&self) -> Status {
        self.verdict.unwrap_or(if self.best.is_some() {
            Status::Satisfiable
        } else {
            Status::Unknown
        })
    }

    pub(super) fn value(&self) -> Option<&Number> {
        self.best.as_ref()?.value.as_ref()
    }

    fn original_value(&self) -> Option<Number> {
        Some(self.original_scale.as_ref()?.apply(self.value()?))
    }

    pub(super) fn write_lines(&self, out: &mut impl Write, with_tables: bool) -> io::Result<()> {
        if let Some(bound) = self.bound.as_ref().filter(|_| self.status() != Status::Optimum) {
            writeln!(out, "c bound {bound}")?;
        }
        if let Some(value) = self.original_value() {
            writeln!(out, "c original value {value}")?;
        }
        writeln!(
            out,
            "{}",
            if self.is_unbounded { "s UNBOUNDED" } else { status_line(self.status()) }
        )?;
        if let Some((problem, best)) =
            self.problem.zip(self.best.as_ref().or(self.relaxed.as_ref()))
        {
            write_values(
                out,
                problem.values(&best.assignment),
                self.format.unwrap_or(Format::Opb),
                LINE_WIDTH,
            )?;
            match with_tables {
                true => {
                    super::tables::write(out, problem, best)?;
                    write_penalties(out, "c ", problem, &best.assignment)?
                }
                false => write_shown(out, problem, &best.assignment)?,
            }
        }
        Ok(())
    }

    /// `more` are further keys of the object.
    pub(super) fn write_json(
        &self,
        out: &mut impl Write,
        more: &Map<String, Value>,
    ) -> io::Result<()> {
        let status =
            if self.is_unbounded { "unbounded".to_owned() } else { self.status().to_string() };
        write!(out, r#"{{"status":"{status}","#)?;
        let are_several = self.problem.is_some_and(|problem| problem.objectives().len() > 1);
        write_json_objectives(out, self.best.as_ref(), are_several)?;
        write!(out, r#""bound":{},"#, json_number(self.bound.as_ref()))?;
        match self.problem.zip(self.best.as_ref()) {
            Some((problem, best)) => write_json_point(out, problem, &best.assignment)?,
            None => write!(out, r#""assignment":null"#)?,
        }
        let best = self.problem.zip(self.best.as_ref());
        if let Some(totals) =
            best.and_then(|(problem, best)| json_penalties(problem, &best.assignment))
        {
            write!(out, r#","penalties":{totals}"#)?;
        }
        if let Some(value) = self.original_value() {
            write!(out, r#","original_objective":"{value}""#)?;
        }
        more.iter().try_for_each(|(key, value)| write!(out, r#","{key}":{value}"#))?;
        writeln!(out, "}}")
    }
}

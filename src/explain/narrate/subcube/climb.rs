//! The first half of a branching: the climb, and what its limiting point discards.

use crate::explain::document::{Block, Line, Role, Sign, Step, say};
use crate::explain::narrate::writer::Shortlist;
use crate::problem::Number;
use crate::subcube::{Cube, Point, Sample};

use super::{Branching, Narrator};

const MAX_DRAWN_VARIABLES: usize = 5;

impl Narrator<'_> {
    pub(super) fn trial(&self, point: &Point, seen: Option<(&Sample, f64)>) -> Vec<Line> {
        let from = self.reached.clone().unwrap_or_else(|| say!["the lowest"]);
        let Some((sample, ratio)) = seen else {
            return vec![
                from,
                self.point(point).into(),
                Line::default(),
                Line::default(),
                say!["known to be infeasible"],
            ];
        };
        let rooms = sample
            .values
            .exact
            .iter()
            .zip(&self.origin)
            .skip(1)
            .filter(|(_, start)| start.is_negative());
        let shares = rooms.map(|(now, start)| say![format!("{}/{}", now - start, -start)]);
        let ratio = match sample.is_feasible {
            true if ratio < 1e90 => say![format!("{}", (ratio * 100.0).round() / 100.0)],
            true => say!["no load"],
            false => say!["infeasible"],
        };
        vec![
            from,
            self.point(point).into(),
            say![&(sample.gain() - &self.origin[0])],
            Line::joined(shares, Sign::Plus),
            ratio,
        ]
    }

    pub(super) fn begin(
        &mut self,
        cube: &Cube,
        bound: &Number,
        limiting: &Point,
        gain: &Number,
    ) -> Branching {
        let digits = self.digits(cube);
        self.open.retain(|(other, _)| *other != digits);
        self.reached = None;
        let start = say![
            "That subcube is",
            self.cube(&cube.lower, &cube.upper),
            ", with the bound",
            &self.value(bound),
            ". Its lowest point is",
            self.point(&cube.lower),
            "."
        ];
        let task = say![
            "Take the open subcube with the best bound. Start at its lowest point",
            match self.branchings.len() {
                0 =>
                    ", and climb to a limiting point: a feasible one with no feasible point above. Each step goes to the best ratio of gain to load. \
                      Both count from the base point, and a load is the share that is used of a constraint's room there.",
                _ => ", and climb by the best ratio.",
            },
        ];
        let mut result = vec![Block::Paragraph(start)];
        let trials =
            std::mem::take(&mut self.trials).into_table(["from", "to", "gain", "load", "ratio"]);
        result.extend(
            trials.into_iter().filter(|_| !self.writer.is_condensed || self.branchings.len() == 0),
        );
        result.extend([
            Block::Paragraph(say![
                "The climb ends at",
                self.point(limiting),
                ", with value",
                &self.value(gain),
                ".",
                std::mem::take(&mut self.untold_record),
                "Two subcubes are discarded:"
            ]),
            Block::List(vec![
                say![self.cube(&cube.lower, limiting), "lies below it, and has nothing better"],
                say![
                    self.cube(limiting, &cube.upper),
                    "lies above it, and has nothing else that is feasible"
                ],
            ]),
        ]);
        let variables = self.base.len();
        let points = (0..if variables <= MAX_DRAWN_VARIABLES { 1 << variables } else { 0 })
            .map(|bits| Point::with_capacity_and_blocks(variables, [bits]));
        let with_role = |point: Point| {
            let role = match (
                cube.contains(&point),
                point.is_subset(limiting),
                limiting.is_subset(&point),
            ) {
                (true, true, true) => Role::Limiting,
                (true, true, false) => Role::Below,
                (true, false, true) => Role::Above,
                _ => Role::Elsewhere,
            };
            (point, role)
        };
        let step = Step::new(
            format!("Branching {}", self.branchings.len() + 1),
            vec![Block::Paragraph(task)],
            result,
        );
        Branching {
            step,
            branches: Shortlist::default(),
            vertices: points.map(with_role).collect(),
        }
    }
}

//! A small cube in SVG, level by level from the base point at the bottom.

use crate::explain::document::{Role, Vertex};

const ROW: usize = 50;
const HEIGHT: usize = 22;

/// Each role with its class and its words in the legend.
const ROLES: [(Role, &str, &str); 6] = [
    (Role::Limiting, "limiting", "limiting point"),
    (Role::Below, "below", "below it: no better"),
    (Role::Above, "above", "above it: infeasible"),
    (Role::Open, "open", "in an open branch"),
    (Role::Closed, "closed", "in a closed branch"),
    (Role::Elsewhere, "elsewhere", "outside this subcube"),
];

pub(super) fn draw(vertices: &[Vertex]) -> String {
    let variables = vertices.len().ilog2() as usize;
    let level = |count: usize| {
        (0..vertices.len()).filter(move |point| point.count_ones() as usize == count)
    };
    let size = 9 * variables + 14;
    let width = level(variables / 2).count() * (size + 14);
    let place = |point: usize| {
        let count = point.count_ones() as usize;
        let before = level(count).take_while(|&other| other < point).count();
        (
            width * (2 * before + 1) / (2 * level(count).count()),
            (variables - count) * ROW + HEIGHT / 2 + 1,
        )
    };
    let height = variables * ROW + HEIGHT + 2;
    let mut svg = format!(
        "<svg viewBox=\"0 0 {width} {height}\" role=\"group\" aria-label=\"The cube\">\n<path d=\""
    );
    for (point, var) in
        (0..vertices.len()).flat_map(|point| (0..variables).map(move |var| (point, var)))
    {
        if point >> var & 1 == 0 {
            let ((x, y), (above_x, above_y)) = (place(point), place(point | 1 << var));
            svg += &format!("M{x} {y}L{above_x} {above_y}");
        }
    }
    svg += "\"/>\n";
    let mut legend = String::new();
    for (role, class, words) in ROLES {
        for (point, vertex) in vertices.iter().enumerate().filter(|(_, vertex)| vertex.role == role)
        {
            let (x, y) = place(point);
            svg += &format!(
                "<g class=\"{class}\"><title>{words}</title><rect x=\"{}\" y=\"{}\" width=\"{size}\" height=\"{HEIGHT}\" rx=\"6\"/>\
                 <text x=\"{x}\" y=\"{}\">{}</text></g>\n",
                x - size / 2,
                y - HEIGHT / 2,
                y + 5,
                vertex.label,
            );
        }
        legend.extend(
            vertices
                .iter()
                .any(|vertex| vertex.role == role)
                .then(|| format!("<span class=\"{class}\">{words}</span> ")),
        );
    }
    format!("<figure class=\"cube\">{svg}</svg><figcaption>{legend}</figcaption></figure>\n")
}

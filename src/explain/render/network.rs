//! A graph: on an ellipse for HTML and LaTeX, and as a chart for Markdown.
//!
//! In an implication network the source is at the left and the sink at the right. Each literal faces its complement, so the mirror
//! image of an arc is the other arc of its term.

use std::cmp::Ordering;
use std::f64::consts::PI;

use super::{inline, plain};
use crate::explain::document::{Document, Line, Network};

const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 400.0;
const RADIUS: f64 = 19.0;
/// Where along its arc a label may stand, best first.
const LABEL_PLACES: [f64; 9] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82];
const ROOM_FOR_LABEL: f64 = 26.0;

type Point = (f64, f64);

struct Layout {
    vertices: Vec<Point>,
    arrows: Vec<Arrow>,
}

struct Arrow {
    tail: Point,
    tip: Point,
    barbs: [Point; 2],
    label: Point,
}

fn between(from: Point, to: Point, share: f64) -> Point {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

fn distance_to_arc(point: Point, [from, to]: [Point; 2]) -> f64 {
    let along = (point.0 - from.0) * (to.0 - from.0) + (point.1 - from.1) * (to.1 - from.1);
    distance(point, between(from, to, (along / distance(from, to).powi(2)).clamp(0.0, 1.0)))
}

fn layout(network: &Network) -> Layout {
    let pairs = network.vertices.len() / 2;
    let place = |vertex: usize| {
        if !network.is_directed {
            let angle = 2.0 * PI * vertex as f64 / network.vertices.len() as f64;
            let reach = HEIGHT / 2.0 - 1.5 * RADIUS;
            return (WIDTH / 2.0 + 1.2 * reach * angle.sin(), HEIGHT / 2.0 - reach * angle.cos());
        }
        let pair = vertex / 2;
        // The source is last. It has the middle of the left side, and twice the room, as most arcs start there.
        let slot = match pair.cmp(&(pairs / 2)) {
            _ if pair + 1 == pairs => (pairs / 2) as f64 + 0.5,
            Ordering::Less => pair as f64,
            _ => pair as f64 + 2.0,
        };
        let angle = PI * (slot + 0.5) / (pairs + 1) as f64;
        let source = network.vertices.len() - 2;
        let is_fed = |lit: usize| network.arcs.iter().any(|arc| arc.ends == [source, lit]);
        let side = if vertex == 2 * pair + usize::from(is_fed(2 * pair + 1)) { -1.0 } else { 1.0 };
        let reach = |size: f64| size / 2.0 - 2.0 * RADIUS;
        (
            WIDTH / 2.0 + side * reach(WIDTH) * angle.sin(),
            HEIGHT / 2.0 - (reach(HEIGHT) + RADIUS) * angle.cos(),
        )
    };
    let vertices: Vec<Point> = (0..network.vertices.len()).map(place).collect();
    let lines: Vec<[Point; 2]> =
        network.arcs.iter().map(|arc| arc.ends.map(|end| vertices[end])).collect();
    let mut arrows: Vec<Arrow> = Vec::new();
    for (own, &[from, to]) in lines.iter().enumerate() {
        let step = between((0.0, 0.0), (to.0 - from.0, to.1 - from.1), 1.0 / distance(from, to));
        let at = |from: Point, along: f64, across: f64| {
            (from.0 + along * step.0 - across * step.1, from.1 + along * step.1 + across * step.0)
        };
        let (tail, tip) = (at(from, RADIUS, 0.0), at(to, -RADIUS, 0.0));
        let room = |label: &Point| {
            let others = lines.iter().enumerate().filter(|&(other, _)| other != own);
            let to_arcs = others.map(|(_, &line)| 1.6 * distance_to_arc(*label, line));
            let to_labels = arrows.iter().map(|arrow| 0.7 * distance(arrow.label, *label));
            to_arcs.chain(to_labels).fold(ROOM_FOR_LABEL, f64::min)
        };
        let places = LABEL_PLACES.iter().rev().map(|&share| between(tail, tip, share));
        let label = places.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(tail);
        arrows.push(Arrow {
            tail,
            tip,
            barbs: [4.0, -4.0]
                .map(|across| if network.is_directed { at(tip, -11.0, across) } else { tip }),
            label,
        });
    }
    Layout { vertices, arrows }
}

pub(super) fn svg(network: &Network, document: &Document) -> String {
    let Layout { vertices, arrows } = layout(network);
    let point = |(x, y): Point| format!("{x:.0} {y:.0}");
    let (mut paths, mut labels) = (String::new(), String::new());
    for (arc, Arrow { tail, tip, barbs, label: (x, y) }) in network.arcs.iter().zip(arrows) {
        let class = if arc.is_marked { "marked" } else { "plain" };
        let [tail, tip, left, right] = [tail, tip, barbs[0], barbs[1]].map(point);
        paths += &format!("<path class=\"{class}\" d=\"M{tail}L{tip}M{left}L{tip}L{right}Z\"/>\n");
        labels += &format!(
            "<text class=\"{class}\" x=\"{x:.0}\" y=\"{:.0}\">{}</text>\n",
            y + 5.0,
            arc.label
        );
    }
    for ((name, is_marked), (x, y)) in network.vertices.iter().zip(vertices) {
        labels += &format!(
            "<g class=\"{}\"><circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"{RADIUS}\"/><text x=\"{x:.0}\" y=\"{:.0}\">{}</text></g>\n",
            if *is_marked { "reached" } else { "vertex" },
            y + 5.0,
            inline::in_drawing(name, document),
        );
    }
    let kind = if network.is_directed { "The implication network" } else { "The conflict graph" };
    format!(
        "<figure class=\"network\"><svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"group\" aria-label=\"{kind}\">\n\
         {paths}{labels}</svg><figcaption>{}</figcaption></figure>\n",
        inline::line(&network.caption, document)
    )
}

/// In LaTeX's own `picture`, which needs no package.
pub(super) fn picture(network: &Network, line: impl Fn(&Line) -> String) -> String {
    let Layout { vertices, arrows } = layout(network);
    let point = |(x, y): Point| format!("({x:.0},{:.0})", HEIGHT - y);
    let stroke = |from: Point, to: Point| {
        // LaTeX divides by the length of a curve.
        if distance(from, to) < 4.0 {
            return String::new();
        }
        format!("\\qbezier{}{}{}\n", point(from), point(between(from, to, 0.5)), point(to))
    };
    let mut out =
        format!("\\setlength{{\\unitlength}}{{0.7pt}}\n\\begin{{picture}}({WIDTH},{HEIGHT})\n");
    for (arc, Arrow { tail, tip, barbs, label }) in network.arcs.iter().zip(arrows) {
        out += if arc.is_marked { "\\linethickness{0.9pt}\n" } else { "\\linethickness{0.2pt}\n" };
        let gap = (3.0 * arc.label.len() as f64 + if arc.label.is_empty() { 0.0 } else { 6.0 })
            / distance(tail, tip);
        let share = distance(tail, label) / distance(tail, tip);
        out += &stroke(tail, between(tail, tip, (share - gap).max(0.0)));
        out += &stroke(between(tail, tip, (share + gap).min(1.0)), tip);
        out.extend(barbs.into_iter().filter(|_| network.is_directed).map(|barb| stroke(barb, tip)));
        out += &format!("\\put{}{{\\makebox(0,0){{\\scriptsize {}}}}}\n", point(label), arc.label);
    }
    for ((name, is_marked), place) in network.vertices.iter().zip(vertices) {
        let place = point(place);
        out += &format!(
            "\\put{place}{{\\circle{{34}}}}\\put{place}{{\\makebox(0,0){{{}}}}}\n",
            line(name)
        );
        out.extend(is_marked.then(|| format!("\\put{place}{{\\circle{{40}}}}\n")));
    }
    out + "\\end{picture}\n\n" + &line(&network.caption) + "\n"
}

/// A flowchart, which GitHub draws.
pub(super) fn mermaid(network: &Network, document: &Document) -> String {
    let mut out = "\n```mermaid\nflowchart LR\n".to_owned();
    for (vertex, (name, is_marked)) in network.vertices.iter().enumerate() {
        let escape = |c: char| {
            if c.is_ascii_alphanumeric() { c.to_string() } else { format!("#{};", u32::from(c)) }
        };
        let name: String = plain::line(name, document).chars().map(escape).collect();
        let rings = 2 + usize::from(*is_marked);
        out += &format!("    v{vertex}{}\"{name}\"{}\n", "(".repeat(rings), ")".repeat(rings));
    }
    for arc in &network.arcs {
        let arrow = if arc.is_marked { "==>" } else { "-->" };
        let link = if network.is_directed {
            format!("{arrow}|\"{}\"|", arc.label)
        } else {
            "---".to_owned()
        };
        out += &format!("    v{} {link} v{}\n", arc.ends[0], arc.ends[1]);
    }
    out + "```\n"
}

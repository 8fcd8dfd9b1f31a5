//! A Pareto front as an SVG image: the first objective up, the second across, and a third in colour.

use super::axis::Axis;
use super::inline::escape;
use crate::problem::{Number, Objective, Sense};
use crate::questions::Front;
use crate::solve::{Solution, Status};

const LEFT: f64 = 120.0;
const TOP: f64 = 40.0;
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 300.0;
/// The ends of a scale that is ordered by lightness too.
const COLOURS: [[f64; 3]; 2] = [[20.0, 50.0, 130.0], [240.0, 170.0, 30.0]];

fn colour(place: f64) -> String {
    let [red, green, blue] = [0, 1, 2]
        .map(|part| (COLOURS[0][part] + place * (COLOURS[1][part] - COLOURS[0][part])) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escape(words))
}

fn value(point: &Solution, objective: usize) -> &Number {
    point.values().nth(objective).unwrap_or(const { &Number::ZERO })
}

pub(crate) fn draw(objectives: &[Objective], front: &Front) -> String {
    let all = || front.points.iter().chain(&front.candidates);
    let axes: Vec<Axis> = (0..objectives.len())
        .map(|index| Axis::of(all().map(move |point| value(point, index))))
        .collect();
    let name = |index: usize| {
        objectives[index].label().map_or_else(|| format!("objective {}", index + 1), str::to_owned)
    };
    let title = |index: usize| {
        format!(
            "{} ({} is better)",
            name(index),
            if objectives[index].sense() == Sense::Maximize { "more" } else { "less" }
        )
    };
    let (right, bottom) = (LEFT + WIDTH, TOP + HEIGHT);
    let (x_at, y_at) = (|place: f64| LEFT + WIDTH * place, |place: f64| bottom - HEIGHT * place);
    let (width, height) = (right + if axes.len() == 3 { 150.0 } else { 50.0 }, bottom + 76.0);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" role=\"img\" \
         font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n<title>The Pareto front</title>\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    for (place, words) in &axes[0].marks {
        svg += &format!("<path d=\"M{LEFT} {:.1}H{right}\" stroke=\"#ddd\"/>", y_at(*place));
        svg += &text(LEFT - 8.0, y_at(*place) + 4.0, "end", words);
    }
    for (place, words) in &axes[1].marks {
        svg += &format!("<path d=\"M{:.1} {TOP}V{bottom}\" stroke=\"#ddd\"/>", x_at(*place));
        svg += &text(x_at(*place), bottom + 18.0, "middle", words);
    }
    svg += &text(12.0, TOP - 18.0, "start", &title(0));
    svg += &text(x_at(0.5), bottom + 40.0, "middle", &title(1));
    if let Some(axis) = axes.get(2) {
        svg += &text(width - 12.0, TOP - 18.0, "end", &title(2));
        for (place, words) in &axis.marks {
            svg += &format!(
                "<circle cx=\"{}\" cy=\"{:.1}\" r=\"6\" fill=\"{}\"/>",
                right + 36.0,
                y_at(*place),
                colour(*place)
            );
            svg += &text(right + 48.0, y_at(*place) + 4.0, "start", words);
        }
    }
    for (index, point) in all().enumerate() {
        let place = |objective: usize| {
            axes.get(objective).map_or(0.0, |axis| axis.place(value(point, objective)))
        };
        let values: Vec<_> = (0..axes.len())
            .map(|index| format!("{} = {}", name(index), value(point, index).to_f64()))
            .collect();
        let ink = colour(place(2));
        svg += &format!(
            "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3\" stroke=\"{ink}\" fill=\"{}\"><title>{}</title></circle>\n",
            x_at(place(1)),
            y_at(place(0)),
            if index < front.points.len() { &ink } else { "#fff" },
            escape(&values.join(", ")),
        );
    }
    let caption = match (front.status, front.points.len()) {
        (Status::Optimum, 1) => "The whole front is one point.".to_owned(),
        (Status::Optimum, count) => format!("The whole front: {count} points."),
        (Status::Unsatisfiable, _) => "There is no solution.".to_owned(),
        _ => "The search was stopped. Hollow points are not proved to be on the front.".to_owned(),
    };
    svg + &text(x_at(0.5), bottom + 64.0, "middle", &caption) + "</svg>\n"
}

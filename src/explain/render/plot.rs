//! The number of open branches and the record, against branchings, as an SVG image.

const WIDTH: f64 = 520.0;
const HEIGHT: f64 = 200.0;
const LEFT: f64 = 70.0;
const TOP: f64 = 34.0;
/// A longer history is thinned to about this many points.
const MAX_POINTS: usize = 400;

/// Takes the open branches and the record after each branching.
pub(in crate::explain) fn draw(history: &[(usize, f64)]) -> String {
    let count = history.len();
    let most_open = history.iter().map(|step| step.0).max().unwrap_or(0).max(1) as f64;
    let (low, high) = history
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), step| (low.min(step.1), high.max(step.1)));
    let room = (high.abs() * 1e-6).max(1.0);
    let (low, high) = if low < high { (low, high) } else { (high - room, high + room) };
    let (right, bottom) = (LEFT + WIDTH, TOP + HEIGHT);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} {1}\" role=\"img\" font-family=\"sans-serif\" font-size=\"13\">\
         <title>Open branches and the record against branchings</title><rect width=\"{0}\" height=\"{1}\" rx=\"6\" fill=\"#fff\"/>\
         <path d=\"M{LEFT} {TOP}V{bottom}H{right}V{TOP}\" fill=\"none\" stroke=\"#888\"/>\n",
        right + LEFT,
        bottom + 42.0,
    );
    let text = |x: f64, y: f64, anchor: &str, colour: &str, words: &str| {
        format!(
            "<text x=\"{x}\" y=\"{y}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{words}</text>\n"
        )
    };
    let open: &dyn Fn(usize) -> f64 = &|index| history[index].0 as f64;
    let record: &dyn Fn(usize) -> f64 = &|index| history[index].1;
    for (name, series, (low, high), colour, dashes, (x, anchor, inward)) in [
        ("open branches", open, (0.0, most_open), "#1b5fa8", "none", (LEFT - 6.0, "end", "start")),
        ("record (dashed)", record, (low, high), "#b3362b", "6 3", (right + 6.0, "start", "end")),
    ] {
        let shown = (0..count)
            .filter(|index| index % count.div_ceil(MAX_POINTS) == 0 || index + 1 == count);
        let place = |index: usize| {
            let y = bottom - HEIGHT * (series(index) - low) / (high - low);
            format!("{:.1},{y:.1} ", LEFT + WIDTH * index as f64 / (count.max(2) - 1) as f64)
        };
        let points: String = shown.map(place).collect();
        svg += &format!(
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>\n"
        );
        svg += &text(x, TOP - 14.0, inward, colour, name);
        for (value, y) in [(low, bottom), (high, TOP + 8.0)] {
            let short = Some(value.to_string())
                .filter(|plain| plain.len() <= 8)
                .unwrap_or_else(|| format!("{value:.2e}"));
            svg += &text(x, y, anchor, colour, &short);
        }
    }
    svg += &text(LEFT, bottom + 17.0, "middle", "#333", "1");
    svg += &text(right, bottom + 17.0, "middle", "#333", &count.to_string());
    svg + &text(LEFT + WIDTH / 2.0, bottom + 28.0, "middle", "#333", "branchings") + "</svg>\n"
}

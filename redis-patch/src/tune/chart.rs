//! Memory against CPU, for stock and for the patched server, as an SVG.

use super::findings::Findings;
use super::limits::Choice;
use super::model::Model;
use super::report::percent;
use super::survey::Survey;
use crate::output::{SIGNATURE, size};

const SIZE: [f64; 2] = [720.0, 400.0];
/// The left and right of the plot, and its bottom and top.
const PLOT: [[f64; 2]; 2] = [[70.0, 640.0], [340.0, 70.0]];
const SERIES: [(&str, &str); 2] = [("stock", "#b3541e"), ("patched", "#1f6fb2")];

/// Some settings, as estimated from the bands.
pub struct Point {
    pub lines: Vec<String>,
    pub memory: u64,
    /// All calls on all keys over today's, in stock and in the patched server.
    pub together: [f64; 2],
    is_advice: bool,
}

impl Point {
    pub fn of(
        choice: &Choice,
        is_advice: bool,
        survey: &Survey,
        models: [&Model; 2],
        before: u64,
    ) -> Self {
        let (lines, together) =
            (survey.lines(choice), models.map(|it| it.together(survey, choice)));
        Self {
            is_advice: is_advice && !lines.is_empty(),
            lines,
            memory: before.saturating_sub(survey.saving(choice)),
            together,
        }
    }
}

/// Round numbers around some values, and where each value goes between two pixels.
struct Axis {
    ticks: Vec<f64>,
    pixels: [f64; 2],
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let (low, high) =
            values.fold((f64::MAX, 0.0), |(low, high), it| (it.min(low), it.max(high)));
        let rough = (high - low).max(high / 5.0).max(0.1) / 6.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|it| it * power)
            .find(|&it| it >= rough)
            .unwrap_or(10.0 * power);
        let first = (low / step).floor() as i64;
        Self {
            ticks: (first..=((high / step).ceil() as i64).max(first + 1))
                .map(|it| it as f64 * step)
                .collect(),
            pixels,
        }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value - self.ticks[0]) / (self.ticks[self.ticks.len() - 1] - self.ticks[0]);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn label([x, y]: [f64; 2], style: &str, text: &str) -> String {
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\" {style}>{}</text>\n", escaped(text))
}

fn rule(from: [f64; 2], to: [f64; 2], colour: &str) -> String {
    format!(
        "<path d=\"M{:.1} {:.1}L{:.1} {:.1}\" stroke=\"{colour}\"/>\n",
        from[0], from[1], to[0], to[1]
    )
}

pub fn draw(Findings { curve, memory: [before, _], server, .. }: &Findings) -> String {
    let saved = |point: &Point| percent(before.saturating_sub(point.memory), *before);
    let x = Axis::around(curve.iter().map(saved).chain([5.0]), PLOT[0]);
    let y = Axis::around(curve.iter().flat_map(|it| it.together).chain([1.0]), PLOT[1]);
    let ([width, height], [[left, right], [bottom, _]]) = (SIZE, PLOT);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#333\">\n\
         <!-- {SIGNATURE} -->\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    svg += &label(
        [left, 26.0],
        "font-size=\"16\" font-weight=\"bold\"",
        &format!("What higher limits save and cost: {server}, {} today", size(*before)),
    );
    svg += &label(
        [left, 50.0],
        "",
        "CPU of all commands on all keys, where stock with today's settings is 1",
    );
    for &tick in &y.ticks {
        svg += &rule([left, y.at(tick)], [right, y.at(tick)], "#e4e4e4");
        svg += &label([left - 8.0, y.at(tick) + 4.0], "text-anchor=\"end\"", &format!("{tick:.2}"));
    }
    svg += &rule([left, y.at(1.0)], [right, y.at(1.0)], "#777");
    svg.extend(x.ticks.iter().map(|&tick| {
        label([x.at(tick), bottom + 20.0], "text-anchor=\"middle\"", &format!("{tick:.0}%"))
    }));
    svg += &label([(left + right) / 2.0, bottom + 44.0], "text-anchor=\"middle\"", "Memory saved");

    for (side, (name, colour)) in SERIES.into_iter().enumerate() {
        let place = |point: &Point| [x.at(saved(point)), y.at(point.together[side])];
        let line = Vec::from_iter(curve.iter().map(place).map(|[x, y]| format!("{x:.1},{y:.1}")))
            .join(" ");
        svg += &format!(
            "<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
        );
        for point in curve {
            let ([x, y], radius) = (place(point), if point.is_advice { 6 } else { 3 });
            let title = escaped(&point.lines.join(", "));
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\"><title>{title}</title></circle>\n"
            );
            svg.extend(
                (point.is_advice && side == 1)
                    .then(|| label([x, y + 22.0], "text-anchor=\"middle\"", "advised")),
            );
        }
        let last = curve.last().map(place);
        svg.extend(last.map(|[x, y]| {
            label(
                [x + 10.0, y + 14.0 * side as f64 - 2.0],
                &format!("fill=\"{colour}\" font-weight=\"bold\""),
                name,
            )
        }));
    }
    svg + "</svg>\n"
}

//! Draws memory saved against cost, for stock and for the patched server, as an SVG.

use super::findings::{Findings, Point};
use crate::output::{SIGNATURE, percent, size};

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 400.0;
/// The edges of the plot, in pixels.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 640.0;
const BOTTOM: f64 = 340.0;
const TOP: f64 = 70.0;

struct Series {
    name: &'static str,
    colour: &'static str,
    cost: fn(&Point) -> f64,
}

const SERIES: [Series; 2] = [
    Series { name: "stock", colour: "#b3541e", cost: |point| point.stock_cost },
    Series { name: "patched", colour: "#1f6fb2", cost: |point| point.cost },
];

type Pixel = (f64, f64);

/// An axis whose ticks are round numbers. It maps a value to a pixel.
struct Axis {
    ticks: Vec<f64>,
    first_pixel: f64,
    last_pixel: f64,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>, first_pixel: f64, last_pixel: f64) -> Self {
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
            first_pixel,
            last_pixel,
        }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value - self.ticks[0]) / (self.ticks[self.ticks.len() - 1] - self.ticks[0]);
        self.first_pixel + share * (self.last_pixel - self.first_pixel)
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn label((x, y): Pixel, style: &str, text: &str) -> String {
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\" {style}>{}</text>\n", escaped(text))
}

fn rule(y: f64, colour: &str) -> String {
    format!("<path d=\"M{LEFT:.1} {y:.1}L{RIGHT:.1} {y:.1}\" stroke=\"{colour}\"/>\n")
}

pub fn draw(Findings { chart: curve, memory, server, is_for_stock, .. }: &Findings) -> String {
    const CENTRED: &str = "text-anchor=\"middle\"";
    let all_series = &SERIES[..if *is_for_stock { 1 } else { SERIES.len() }];
    let saved = |point: &Point| percent(point.saved, memory.before);
    let costs = all_series.iter().flat_map(|series| curve.iter().map(series.cost));
    let x = Axis::around(curve.iter().map(saved).chain([5.0]), LEFT, RIGHT);
    let y = Axis::around(costs.chain([1.0]), BOTTOM, TOP);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#333\">\n\
         <!-- {SIGNATURE} -->\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    let title =
        format!("What higher limits save and cost: {server}, using {}", size(memory.before));
    svg += &label((LEFT, 26.0), "font-size=\"16\" font-weight=\"bold\"", &title);
    svg += &label((LEFT, 50.0), "", "Cost: CPU time, where stock with the current settings is 1");
    for &tick in &y.ticks {
        svg += &rule(y.at(tick), "#e4e4e4");
        svg += &label((LEFT - 8.0, y.at(tick) + 4.0), "text-anchor=\"end\"", &format!("{tick:.2}"));
    }
    svg += &rule(y.at(1.0), "#777");
    svg.extend(
        x.ticks
            .iter()
            .map(|&tick| label((x.at(tick), BOTTOM + 20.0), CENTRED, &format!("{tick:.0}%"))),
    );
    svg += &label(((LEFT + RIGHT) / 2.0, BOTTOM + 44.0), CENTRED, "Memory saved");

    for (number, Series { name, colour, cost }) in all_series.iter().enumerate() {
        let place = |point: &Point| (x.at(saved(point)), y.at(cost(point)));
        let line = Vec::from_iter(curve.iter().map(place).map(|(x, y)| format!("{x:.1},{y:.1}")))
            .join(" ");
        svg += &format!(
            "<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
        );
        for point in curve {
            let (x, y) = place(point);
            let radius = if point.is_advice { 6 } else { 3 };
            let title = escaped(&point.lines.join(", "));
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\"><title>{title}</title></circle>\n"
            );
            if point.is_advice && number + 1 == all_series.len() {
                svg += &label((x, y + 22.0), CENTRED, "advised");
            }
        }
        let style = format!("fill=\"{colour}\" font-weight=\"bold\"");
        svg.extend(
            curve
                .last()
                .map(place)
                .map(|(x, y)| label((x + 10.0, y + 14.0 * number as f64 - 2.0), &style, name)),
        );
    }
    svg + "</svg>\n"
}

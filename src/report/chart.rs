//! Line and step charts in SVG.

use super::page::legend;
use super::{escape, figure};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without their yellow.
pub(super) const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
/// Series differ in their dashes too, so that one that lies on another is still seen.
const DASHES: [&str; 4] = ["none", "7 4", "2 3", "9 3 2 3"];
const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 330.0;
/// The plot's edges within the picture.
const ACROSS: [f64; 2] = [92.0, WIDTH - 28.0];
const UPWARD: [f64; 2] = [HEIGHT - 48.0, 12.0];
/// An axis has about this many ticks at most.
const TICKS: f64 = 7.0;
/// Values closer than this share of their size are drawn as one.
const FLAT: f64 = 1e-5;

/// Points that are not finite, or not above 0 on a logarithmic axis, are left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub log_x: bool,
    /// Values that the y-axis must show besides those of the points, such as 0 and 1.
    pub y_includes: Vec<f64>,
    pub series: Vec<Series>,
}

/// Points in order of x.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    name: String,
    points: Vec<[f64; 2]>,
    stepped: bool,
}

impl Series {
    /// Straight lines between marked points.
    pub fn line(name: impl Into<String>, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), points, stepped: false }
    }

    /// Each value holds until the next point, and the last is marked.
    pub fn steps(name: impl Into<String>, points: Vec<[f64; 2]>) -> Self {
        Self { stepped: true, ..Self::line(name, points) }
    }
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `length`.
pub(super) fn round_length(length: f64) -> f64 {
    let power = 10_f64.powf(length.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|&round| round <= length).unwrap_or(power)
}

/// A range that begins and ends at a tick. On a logarithmic axis it is a range of exponents.
struct Axis {
    ticks: Vec<f64>,
    pixels: [f64; 2],
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let values: Vec<f64> = values.collect();
        let low = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = values.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let room = if high - low > FLAT * high.abs() {
            0.0
        } else {
            Some(high.abs() / 10.0).filter(|&room| room > 0.0).unwrap_or(1.0)
        };
        let (low, high) = (low - room, high + room);
        let step = round_length(2.0 * (high - low) / TICKS);
        let step = if values.iter().all(|value| value.fract() == 0.0) { step.max(1.0) } else { step };
        let ticks = ((low / step).floor() as i64..=(high / step).ceil() as i64).map(|tick| tick as f64 * step);
        Self { ticks: ticks.collect(), pixels }
    }

    fn pixel(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        self.pixels[0] + (self.pixels[1] - self.pixels[0]) * (value - low) / (high - low)
    }
}

impl Chart {
    pub fn new(title: impl Into<String>, x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self { title: title.into(), x_label: x_label.into(), y_label: y_label.into(), ..Self::default() }
    }

    fn drawn(&self, series: &Series) -> Vec<[f64; 2]> {
        let placed = series.points.iter().map(|&[x, y]| [if self.log_x { x.log10() } else { x }, y]);
        placed.filter(|point| point.iter().all(|value| (4.0 * value).is_finite())).collect()
    }

    pub(super) fn to_html(&self) -> String {
        let drawn: Vec<_> = self.series.iter().map(|series| self.drawn(series)).collect();
        let xs = drawn.iter().flatten().flat_map(|&[x, _]| if self.log_x { [x.floor(), x.ceil()] } else { [x, x] });
        let across = Axis::new(xs, ACROSS);
        let upward = Axis::new(drawn.iter().flatten().map(|point| point[1]).chain(self.y_includes.clone()), UPWARD);
        let mut svg = self.frame(&across, &upward);
        let colour = |index: usize| COLOURS[index % COLOURS.len()];
        let stroke = |index: usize| {
            let (colour, dashes) = (colour(index), DASHES[index % DASHES.len()]);
            format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"")
        };
        for (index, (series, points)) in self.series.iter().zip(&drawn).enumerate() {
            let mut pixels: Vec<_> =
                points.iter().map(|&[x, y]| [across.pixel(x), upward.pixel(y)].map(|at| format!("{at:.1}"))).collect();
            pixels.dedup();
            let piece = |(at, [x, y]): (usize, &[String; 2])| match at {
                0 => format!("M{x} {y}"),
                _ if series.stepped => format!("H{x}V{y}"),
                _ => format!("L{x} {y}"),
            };
            let path: String = pixels.iter().enumerate().map(piece).collect();
            svg += &format!("<g><title>{}</title><path d=\"{path}\" {}/>", escape(&series.name), stroke(index));
            for [x, y] in pixels.iter().rev().take(if series.stepped { 1 } else { usize::MAX }) {
                svg += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"3.5\" fill=\"{}\"/>", colour(index));
            }
            svg += "</g>\n";
        }
        let samples = (0..).map(|index| format!("<path d=\"M-13 0H13\" {}/>", stroke(index)));
        let legend = legend(samples.zip(self.series.iter().map(|series| series.name.as_str())));
        let title = escape(&self.title);
        format!(
            "<figure class=\"chart\"><figcaption>{title}</figcaption>\
             <svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"{title}\">\n{svg}</svg>{legend}</figure>\n"
        )
    }

    /// The grid, the ticks and the names of the axes.
    fn frame(&self, across: &Axis, upward: &Axis) -> String {
        let ([left, right], [bottom, top]) = (ACROSS, UPWARD);
        let text = |x: f64, y: f64, anchor: &str, text: &str| {
            format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>", escape(text))
        };
        let (mut grid, mut labels) = (String::new(), String::new());
        for &tick in &across.ticks {
            grid += &format!("M{:.1} {top}V{bottom}", across.pixel(tick));
            let value = if self.log_x { 10_f64.powf(tick) } else { tick };
            labels += &text(across.pixel(tick), bottom + 18.0, "middle", &figure(value));
        }
        for &tick in &upward.ticks {
            grid += &format!("M{left} {:.1}H{right}", upward.pixel(tick));
            labels += &text(left - 8.0, upward.pixel(tick) + 4.0, "end", &figure(tick));
        }
        format!(
            "<path d=\"{grid}\" stroke=\"#e3e7ec\"/><path d=\"M{left} {top}V{bottom}H{right}\" fill=\"none\" \
             stroke=\"#8a94a2\"/>{labels}{}<g transform=\"rotate(-90)\">{}</g>\n",
            text((left + right) / 2.0, HEIGHT - 8.0, "middle", &self.x_label),
            text(-(top + bottom) / 2.0, 14.0, "middle", &self.y_label),
        )
    }
}

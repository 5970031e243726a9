//! A map in SVG: marks in named styles, with a legend and a scale bar. Marks shrink as they get crowded.

use std::collections::HashSet;

use super::chart::round_length;
use super::page::legend;
use super::{escape, figure};

pub(crate) type Point = [f64; 2];

pub(crate) const GREY: &str = "#a3abb6";
pub(crate) const INK: &str = "#1c2430";
pub(crate) const RED: &str = "#d7301f";
pub(crate) const BLUE: &str = "#2b7bba";

/// The width and the greatest height of a map that stands alone, and of one among several.
pub(crate) const LARGE: Point = [1080.0, 1500.0];
pub(crate) const SMALL: Point = [530.0, 560.0];
/// Free pixels around the marks; the scale bar is in a further such strip below.
const MARGIN: f64 = 30.0;
/// A mark's radius in pixels, as a share of the mean distance between marks, and its limits.
const RADIUS_SHARE: f64 = 0.25;
const RADII: [f64; 2] = [1.5, 6.0];
/// Crowding is judged by the squares of this many pixels that hold a mark.
const CROWDING_PIXELS: f64 = 40.0;
/// A shape with more labelled marks than this is drawn smaller, and without the labels.
const MOST_LABELS: usize = 40;
const LONGEST_LABEL: usize = 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Dot,
    Ring,
    Cross,
    Triangle,
    Diamond,
    /// Through all of a mark's points.
    Line,
    Dashes,
    /// A disc whose radius is the mark's size, in the map's unit.
    Area,
}

#[derive(Clone, Debug)]
struct Mark {
    points: Vec<Point>,
    /// A multiple of the usual radius, or a line's width in pixels.
    size: f64,
    tip: String,
    label: String,
}

/// Marks of one look, which share an entry of the legend.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    name: String,
    shape: Shape,
    colour: &'static str,
    marks: Vec<Mark>,
}

impl Style {
    pub fn new(name: impl Into<String>, shape: Shape, colour: &'static str) -> Self {
        Self { name: name.into(), shape, colour, marks: Vec::new() }
    }

    /// Adds a mark, unless it has no place. The tip is shown when the pointer rests on it.
    pub fn add(&mut self, points: impl IntoIterator<Item = Point>, size: f64, tip: String) {
        self.add_labelled(points, size, tip, "");
    }

    pub fn add_labelled(&mut self, points: impl IntoIterator<Item = Point>, size: f64, tip: String, label: &str) {
        let points: Vec<_> = points.into_iter().collect();
        if !points.is_empty() {
            self.marks.push(Mark { points, size, tip, label: label.into() });
        }
    }

    fn paint(&self) -> String {
        let colour = self.colour;
        match self.shape {
            Shape::Dot => format!("fill=\"{colour}\" stroke=\"#fff\" stroke-width=\".5\""),
            Shape::Triangle | Shape::Diamond => format!("fill=\"{colour}\" stroke=\"#fff\""),
            Shape::Ring => format!("fill=\"none\" stroke=\"{colour}\" pointer-events=\"all\""),
            Shape::Cross => format!("stroke=\"{colour}\" stroke-width=\"1.4\""),
            Shape::Line => {
                format!("fill=\"none\" stroke=\"{colour}\" stroke-linecap=\"round\" stroke-linejoin=\"round\"")
            }
            Shape::Dashes => format!("fill=\"none\" stroke=\"{colour}\" stroke-dasharray=\"5 4\""),
            Shape::Area => format!("fill=\"{colour}\" fill-opacity=\".1\" stroke=\"{colour}\" stroke-opacity=\".4\""),
        }
    }

    /// The element for a mark at these pixels, of this radius or width.
    fn element(&self, pixels: &[Point], r: f64, tip: &str) -> String {
        let ([x, y], d) = (pixels[0], 2.0 * r);
        let path = |steps: String| ("path", format!("d=\"M{x:.1} {y:.1}{steps}\""));
        let (tag, attributes) = match self.shape {
            Shape::Dot | Shape::Ring | Shape::Area => ("circle", format!("cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{r:.1}\"")),
            Shape::Cross => path(format!("m-{r:.1} -{r:.1}l{d:.1} {d:.1}m0 -{d:.1}l-{d:.1} {d:.1}")),
            Shape::Triangle => path(format!("m0 -{:.1}l{r:.1} {d:.1}h-{d:.1}z", 1.2 * r)),
            Shape::Diamond => path(format!("m0 -{r:.1}l{r:.1} {r:.1}l-{r:.1} {r:.1}l-{r:.1} -{r:.1}z")),
            Shape::Line | Shape::Dashes => {
                let (tag, line) = path(pixels[1..].iter().map(|[x, y]| format!("L{x:.1} {y:.1}")).collect());
                (tag, format!("{line} stroke-width=\"{r:.1}\""))
            }
        };
        if tip.is_empty() {
            format!("<{tag} {attributes}/>\n")
        } else {
            format!("<{tag} {attributes}><title>{}</title></{tag}>\n", escape(tip))
        }
    }

    fn sample(&self) -> String {
        let element = match self.shape {
            Shape::Line | Shape::Dashes => self.element(&[[-11.0, 0.0], [11.0, 0.0]], 2.0, ""),
            Shape::Dot | Shape::Ring | Shape::Cross => self.element(&[[0.0; 2]], 4.5, ""),
            _ => self.element(&[[0.0; 2]], 6.5, ""),
        };
        format!("<g {}>{element}</g>", self.paint())
    }
}

/// Styles for the ranges of a figure in dB that begin at 0, 3, 10 and 20.
pub(crate) struct Grades(pub [Style; 4]);

impl Grades {
    pub fn new(name: &str, colours: [&'static str; 4]) -> Self {
        let ranges = ["under 3 dB", "3 to 10 dB", "10 to 20 dB", "20 dB or more"];
        Self(std::array::from_fn(|grade| Style::new(format!("{name} {}", ranges[grade]), Shape::Dot, colours[grade])))
    }

    pub fn of(&mut self, decibels: f64) -> &mut Style {
        &mut self.0[[3.0, 10.0, 20.0].iter().filter(|&&from| decibels >= from).count()]
    }
}

/// The sizes of marks whose areas follow these weights, within limits that keep all of them visible.
pub(crate) fn sizes(weights: impl ExactSizeIterator<Item = f64> + Clone) -> Vec<f64> {
    let mean = weights.clone().sum::<f64>() / weights.len() as f64;
    weights.map(|weight| if mean > 0.0 { (weight / mean).sqrt().clamp(0.55, 1.8) } else { 1.0 }).collect()
}

/// Later styles are drawn over earlier ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Map {
    pub caption: String,
    pub styles: Vec<Style>,
    /// Further points that must be in view, so that several maps show the same ground.
    pub includes: Vec<Point>,
}

impl Map {
    pub fn new(styles: impl IntoIterator<Item = Style>) -> Self {
        Self { styles: styles.into_iter().filter(|style| !style.marks.is_empty()).collect(), ..Self::default() }
    }

    /// `None` if nothing has a place.
    pub fn to_html(&self, [width, tallest]: Point, in_metres: bool) -> Option<String> {
        let marks = || self.styles.iter().flat_map(|style| &style.marks);
        let points = || marks().flat_map(|mark| &mark.points).chain(&self.includes);
        let edge = |axis: usize, pick: fn(f64, f64) -> f64| points().map(|point| point[axis]).reduce(pick);
        let (left, right, bottom, top) =
            (edge(0, f64::min)?, edge(0, f64::max)?, edge(1, f64::min)?, edge(1, f64::max)?);
        let scale = ((width - 4.0 * MARGIN) / (right - left)).min((tallest - 3.0 * MARGIN) / (top - bottom));
        let scale = if scale.is_finite() { scale } else { 1.0 };
        let height = ((top - bottom) * scale + 3.0 * MARGIN).round();
        let pixel = |&[x, y]: &Point| [width / 2.0 + (x - (left + right) / 2.0) * scale, MARGIN + (top - y) * scale];
        let spots: Vec<Point> =
            marks().filter(|mark| mark.points.len() == 1).map(|mark| pixel(&mark.points[0])).collect();
        let squares: HashSet<_> = spots.iter().map(|spot| spot.map(|at| (at / CROWDING_PIXELS) as i32)).collect();
        let spacing = CROWDING_PIXELS * (squares.len() as f64 / spots.len().max(1) as f64).sqrt();
        let radius = (RADIUS_SHARE * spacing).clamp(RADII[0], RADII[1]);
        let (mut svg, mut labels) = (String::new(), Labels::default());
        for style in &self.styles {
            let alike = self.styles.iter().filter(|other| other.shape == style.shape).flat_map(|other| &other.marks);
            let is_crowd = alike.filter(|mark| !mark.label.is_empty()).count() > MOST_LABELS;
            svg += &format!("<g {}>\n", style.paint());
            for mark in &style.marks {
                let pixels: Vec<Point> = mark.points.iter().map(pixel).collect();
                let size = mark.size
                    * match style.shape {
                        Shape::Line | Shape::Dashes => 1.0,
                        Shape::Area => scale,
                        Shape::Triangle | Shape::Diamond => radius + if is_crowd { 2.0 } else { 4.0 },
                        Shape::Cross => 0.7 * radius,
                        Shape::Dot | Shape::Ring => radius,
                    };
                svg += &style.element(&pixels, size, &mark.tip);
                if !is_crowd {
                    labels.add([pixels[0][0] + size + 2.0, pixels[0][1] + 4.0], &mark.label, width);
                }
            }
            svg += "</g>\n";
        }
        let length = round_length(width / 5.0 / scale);
        let distance = match in_metres {
            true if length >= 1000.0 => format!("{} km", figure(length / 1000.0)),
            true => format!("{} m", figure(length)),
            false => format!("{} in the unit of x and y", figure(length)),
        };
        let (bar, base) = (length * scale, height - 14.0);
        let legend = legend(self.styles.iter().rev().map(|style| (style.sample(), style.name.as_str())));
        Some(format!(
            "<figure class=\"map\"><figcaption>{}</figcaption>{legend}\
             <svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"map\">\n{svg}{}\
             <path d=\"M16 {base}m0 -6v6h{bar:.1}v-6\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.5\"/>\
             <text x=\"{:.1}\" y=\"{base}\">{distance}</text></svg></figure>\n",
            escape(&self.caption),
            labels.svg,
            bar + 24.0,
        ))
    }
}

/// Names beside marks. One that would cover another is left out.
#[derive(Default)]
struct Labels {
    svg: String,
    /// The left end, the right end and the baseline of each.
    taken: Vec<[f64; 3]>,
}

impl Labels {
    /// Roughly the pixels of one letter.
    const LETTER: Point = [7.5, 14.0];

    fn add(&mut self, [x, y]: Point, label: &str, edge: f64) {
        let mut text: String = label.chars().take(LONGEST_LABEL).collect();
        text.extend(label.chars().nth(LONGEST_LABEL).map(|_| '\u{2026}'));
        let length = Self::LETTER[0] * text.chars().count() as f64;
        let x = x.min(edge - length);
        let is_clear =
            |other: &[f64; 3]| other[1] < x || x + length < other[0] || (other[2] - y).abs() > Self::LETTER[1];
        if !text.is_empty() && self.taken.iter().all(is_clear) {
            self.taken.push([x, x + length, y]);
            self.svg += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n", escape(&text));
        }
    }
}

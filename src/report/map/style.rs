//! Marks of one look, and their SVG.

use std::collections::HashSet;
use std::fmt::Write;

use super::Point;
use crate::report::escape;

/// A sector is drawn no narrower than this many degrees, and no wider than that.
const SECTOR_DEGREES: [f64; 2] = [12.0, 359.0];
/// In a crowd, radii are rounded to this many pixels, so that few paths draw all marks.
const RADIUS_STEP: f64 = 0.5;
/// A style with more marks than this has them at whole pixels, and each such place once.
const MOST_EXACT_MARKS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Dot,
    Ring,
    Cross,
    Square,
    /// A mark that has a [direction](Style::add_directed) is a sector instead.
    Triangle,
    Diamond,
    /// Through all of a mark's points.
    Line,
    Dashes,
    /// A disc whose radius is the mark's size, in the map's unit.
    Area,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Mark {
    pub points: Vec<Point>,
    /// A multiple of the usual radius, or a line's width in pixels.
    pub size: f64,
    pub tip: String,
    pub label: String,
    /// A sector's azimuth and width, in degrees.
    pub direction: Option<[f64; 2]>,
}

/// Marks of one look, which share an entry of the legend and are shown or hidden together.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub(super) name: String,
    pub(super) shape: Shape,
    colour: &'static str,
    pub(super) marks: Vec<Mark>,
}

impl Style {
    pub fn new(name: impl Into<String>, shape: Shape, colour: &'static str) -> Self {
        Self { name: name.into(), shape, colour, marks: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.marks.len()
    }

    /// Adds a mark, unless it has no place. The tip is shown when the pointer rests on it.
    pub fn add(&mut self, points: impl IntoIterator<Item = Point>, size: f64, tip: String) {
        self.add_labelled(points, size, tip, "");
    }

    pub fn add_labelled(&mut self, points: impl IntoIterator<Item = Point>, size: f64, tip: String, label: &str) {
        self.push(Mark { points: points.into_iter().collect(), size, tip, label: label.into(), direction: None });
    }

    /// Adds an antenna, with its azimuth and its beamwidth unless it is round.
    pub fn add_directed(&mut self, at: Option<Point>, direction: Option<[f64; 2]>, tip: String, label: &str) {
        self.push(Mark { points: at.into_iter().collect(), size: 1.0, tip, label: label.into(), direction });
    }

    fn push(&mut self, mark: Mark) {
        if !mark.points.is_empty() {
            self.marks.push(mark);
        }
    }

    /// Whether its marks can be drawn as a crowd.
    pub(super) fn can_crowd(&self) -> bool {
        matches!(self.shape, Shape::Dot | Shape::Ring | Shape::Cross | Shape::Square)
    }

    pub(super) fn paint(&self) -> String {
        let colour = self.colour;
        match self.shape {
            Shape::Dot | Shape::Square => format!("fill=\"{colour}\" stroke=\"#fff\" stroke-width=\".5\""),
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

    /// The element for a mark at these pixels, of this radius or width. One of the class `pin` keeps its size when the map
    /// is zoomed.
    pub(super) fn element(&self, pixels: &[Point], r: f64, mark: &Mark) -> String {
        let ([x, y], d) = (pixels[0], 2.0 * r);
        let pin = format!("class=\"pin\" transform=\"translate({x:.2} {y:.2})\"");
        let outline = |steps: String| ("path", format!("{pin} d=\"M0 0{steps}\""));
        let (tag, attributes) = match (self.shape, mark.direction) {
            (_, Some(direction)) => {
                ("path", format!("{pin} data-sector d=\"{}\" fill-opacity=\".75\"", sector(direction, d)))
            }
            (Shape::Area, _) => ("circle", format!("cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{r:.2}\"")),
            (Shape::Dot | Shape::Ring, _) => ("circle", format!("{pin} r=\"{r:.1}\"")),
            (Shape::Cross, _) => outline(format!("m-{r:.1} -{r:.1}l{d:.1} {d:.1}m0 -{d:.1}l-{d:.1} {d:.1}")),
            (Shape::Square, _) => outline(format!("m-{r:.1} -{r:.1}h{d:.1}v{d:.1}h-{d:.1}z")),
            (Shape::Triangle, _) => outline(format!("m0 -{:.1}l{r:.1} {d:.1}h-{d:.1}z", 1.2 * r)),
            (Shape::Diamond, _) => outline(format!("m0 -{r:.1}l{r:.1} {r:.1}l-{r:.1} {r:.1}l-{r:.1} -{r:.1}z")),
            (Shape::Line | Shape::Dashes, _) => {
                let steps: String = pixels[1..].iter().map(|[x, y]| format!("L{x:.2} {y:.2}")).collect();
                ("path", format!("d=\"M{x:.2} {y:.2}{steps}\" stroke-width=\"{r:.1}\""))
            }
        };
        if mark.tip.is_empty() {
            format!("<{tag} {attributes}/>\n")
        } else {
            format!("<{tag} {attributes}><title>{}</title></{tag}>\n", escape(&mark.tip))
        }
    }

    /// All marks, given with their pixels and radii, as the ends of a few paths. A browser draws those many times faster
    /// than an element each. Rings become dots, and crosses squares.
    pub(super) fn crowd(&self, marks: impl Iterator<Item = (Point, f64)>) -> String {
        let (mut paths, mut seen) = (Vec::<String>::new(), HashSet::new());
        let decimals = if self.marks.len() > MOST_EXACT_MARKS { 0 } else { 2 };
        for ([x, y], radius) in marks.filter(|(at, _)| decimals > 0 || seen.insert(at.map(|at| at.round() as i32))) {
            let class = ((radius / RADIUS_STEP).round() as usize).max(1);
            paths.resize(paths.len().max(class + 1), String::new());
            write!(paths[class], "M{x:.decimals$} {y:.decimals$}h0").expect("a string takes any text");
        }
        let cap = if self.crowd_shape() == Shape::Square { "square" } else { "round" };
        let path = |(class, steps): (usize, &String)| {
            let (width, colour) = (2.0 * RADIUS_STEP * class as f64, self.colour);
            format!(
                "<path class=\"crowd\" stroke=\"{colour}\" stroke-linecap=\"{cap}\" stroke-width=\"{width}\" d=\"{steps}\"/>\n"
            )
        };
        paths.iter().enumerate().filter(|path| !path.1.is_empty()).map(path).collect()
    }

    fn crowd_shape(&self) -> Shape {
        if matches!(self.shape, Shape::Cross | Shape::Square) { Shape::Square } else { Shape::Dot }
    }

    /// Its picture in the legend.
    pub(super) fn sample(&self, is_crowd: bool) -> String {
        let look = Self::new("", if is_crowd { self.crowd_shape() } else { self.shape }, self.colour);
        let mut mark = Mark::default();
        let element = match look.shape {
            Shape::Line | Shape::Dashes => look.element(&[[-11.0, 0.0], [11.0, 0.0]], 2.0, &mark),
            _ if self.marks.iter().all(|mark| mark.direction.is_some()) && !self.marks.is_empty() => {
                mark.direction = Some([90.0, 60.0]);
                look.element(&[[-7.0, 0.0]], 7.0, &mark)
            }
            _ if look.can_crowd() => look.element(&[[0.0; 2]], 4.5, &mark),
            _ => look.element(&[[0.0; 2]], 6.5, &mark),
        };
        format!("<g {}>{element}</g>", look.paint())
    }
}

/// The path of a sector with its apex at the origin. Azimuths run clockwise from up.
fn sector([azimuth, width]: [f64; 2], radius: f64) -> String {
    let width = width.clamp(SECTOR_DEGREES[0], SECTOR_DEGREES[1]);
    let [from, to] = [-0.5, 0.5].map(|side| {
        let (sin, cos) = (azimuth + side * width).to_radians().sin_cos();
        format!("{:.2} {:.2}", radius * sin, -radius * cos)
    });
    format!("M0 0L{from}A{radius:.1} {radius:.1} 0 {} 1 {to}z", u8::from(width > 180.0))
}

/// Styles for the ranges of a figure in dB that begin at 0, 3, 10 and 20.
pub(crate) struct Grades(pub [Style; 4]);

impl Grades {
    pub const RANGES: [&str; 4] = ["under 3 dB", "3 to 10 dB", "10 to 20 dB", "20 dB or more"];

    pub fn new(name: &str, colours: [&'static str; 4]) -> Self {
        Self(std::array::from_fn(|grade| {
            Style::new(format!("{name} {}", Self::RANGES[grade]), Shape::Dot, colours[grade])
        }))
    }

    /// The position of the range that a figure is in.
    pub fn range_of(decibels: f64) -> usize {
        [3.0, 10.0, 20.0].iter().filter(|&&from| decibels >= from).count()
    }

    pub fn of(&mut self, decibels: f64) -> &mut Style {
        &mut self.0[Self::range_of(decibels)]
    }
}

/// The sizes of marks whose areas follow these weights, within limits that keep all of them visible.
pub(crate) fn sizes(weights: impl ExactSizeIterator<Item = f64> + Clone) -> Vec<f64> {
    let mean = weights.clone().sum::<f64>() / weights.len() as f64;
    weights.map(|weight| if mean > 0.0 { (weight / mean).sqrt().clamp(0.55, 1.8) } else { 1.0 }).collect()
}

//! Where a map's ground lies in its picture, and the coordinates that its grid shows.

use serde_json::{Value, json};

use super::Point;
use crate::projection::Projection;

/// Free pixels around the marks; the scale bar is in a further such strip below.
const MARGIN: f64 = 30.0;
/// A map is at least this many pixels high, so that there is room to zoom into one that is a line.
const LEAST_HEIGHT: f64 = 300.0;
/// The script interpolates the grid between this many points along each axis.
const CONTROL_POINTS: usize = 9;
/// Nearer to a pole, the meridians converge too fast for that, and the grid shows x and y.
const HIGHEST_LATITUDE: f64 = 85.0;

pub(super) struct Frame {
    pub size: Point,
    /// Pixels per unit of x and y.
    pub scale: f64,
    centre: Point,
}

impl Frame {
    /// One that holds the points; `None` if there are none.
    pub fn around(points: impl Iterator<Item = Point> + Clone, [width, tallest]: Point) -> Option<Self> {
        let edge = |axis: usize, pick: fn(f64, f64) -> f64| points.clone().map(|point| point[axis]).reduce(pick);
        let (left, right, bottom, top) =
            (edge(0, f64::min)?, edge(0, f64::max)?, edge(1, f64::min)?, edge(1, f64::max)?);
        let scale = ((width - 4.0 * MARGIN) / (right - left)).min((tallest - 3.0 * MARGIN) / (top - bottom));
        let scale = if scale.is_finite() { scale } else { 1.0 };
        let height = ((top - bottom) * scale + 3.0 * MARGIN).round().max(LEAST_HEIGHT);
        Some(Self { size: [width, height], scale, centre: [left.midpoint(right), bottom.midpoint(top)] })
    }

    fn middle(&self) -> Point {
        [self.size[0] / 2.0, (self.size[1] - MARGIN) / 2.0]
    }

    pub fn pixel(&self, [x, y]: Point) -> Point {
        let [across, down] = self.middle();
        [across + (x - self.centre[0]) * self.scale, down - (y - self.centre[1]) * self.scale]
    }

    /// The ground at the corners of the picture, at the middles of its sides, and at its centre.
    fn outline(&self) -> Vec<Point> {
        let ([across, down], shares) = (self.middle(), [0.0, 0.5, 1.0]);
        let ground = |right: f64, lower: f64| {
            let [x, y] = [right * self.size[0] - across, down - lower * self.size[1]];
            [self.centre[0] + x / self.scale, self.centre[1] + y / self.scale]
        };
        shares.into_iter().flat_map(|right| shares.map(|lower| ground(right, lower))).collect()
    }

    /// For the script: the range of the coordinates, and the pixels of a lattice of points over it, row by row. They are
    /// degrees where the projection allows. Longitudes run on past 180.
    pub fn grid(&self, projection: Option<&Projection>) -> Value {
        let in_degrees = projection.and_then(|projection| {
            let unwrapped = |[longitude, latitude]: Point| {
                let turns = ((projection.longitude - longitude) / 360.0).round();
                (latitude.abs() <= HIGHEST_LATITUDE).then_some([longitude + 360.0 * turns, latitude])
            };
            let outline = self.outline().into_iter().map(|at| projection.to_degrees(at).and_then(unwrapped));
            self.lattice(&outline.collect::<Option<Vec<_>>>()?, true, |degrees| projection.to_metres(degrees))
        });
        in_degrees.or_else(|| self.lattice(&self.outline(), false, Some)).unwrap_or_default()
    }

    fn lattice(&self, outline: &[Point], in_degrees: bool, ground: impl Fn(Point) -> Option<Point>) -> Option<Value> {
        let edge = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| outline.iter().map(|at| at[axis]).fold(outline[0][axis], pick))
        };
        let (low, high) = (edge(f64::min), edge(f64::max));
        let along =
            |axis: usize, step: usize| low[axis] + (high[axis] - low[axis]) * step as f64 / (CONTROL_POINTS - 1) as f64;
        let row = |up: usize| -> Option<Vec<Point>> {
            (0..CONTROL_POINTS).map(|across| Some(self.pixel(ground([along(0, across), along(1, up)])?))).collect()
        };
        let pixels: Vec<_> = (0..CONTROL_POINTS).map(row).collect::<Option<_>>()?;
        Some(json!({"inDegrees": in_degrees, "low": low, "high": high, "pixels": pixels}))
    }
}

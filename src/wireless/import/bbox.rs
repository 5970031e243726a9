//! The box of `--bbox`.

use super::geometry::Point;

const FULL_TURN: f64 = 360.0;
/// Adding a turn to a longitude rounds it by less than this.
const ROUNDING_DEGREES: f64 = 1e-12;

#[derive(Clone, Copy, serde::Serialize)]
pub struct BoundingBox {
    west: f64,
    south: f64,
    east: f64,
    north: f64,
}

impl BoundingBox {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let edges: Option<Vec<f64>> = text.split(',').map(|edge| edge.trim().parse().ok()).collect();
        match edges.as_deref() {
            Some(&[west, south, east, north]) if south <= north => Ok(Self { west, south, east, north }),
            _ => Err("expected four numbers, with the south below the north, as in -74.03,40.70,-73.91,40.88"),
        }
    }

    /// Whether its west is above its east, which in degrees means that it runs east across the meridian where longitudes wrap.
    pub fn wraps(&self) -> bool {
        self.west > self.east
    }

    /// Longitudes that differ by a turn are the same, so each of the box and the list may count from -180 or from 0.
    pub fn holds(&self, [x, y]: Point, in_degrees: bool) -> bool {
        let east = if in_degrees && self.wraps() {
            self.west + (self.east - self.west).rem_euclid(FULL_TURN)
        } else {
            self.east
        };
        let is_turned_in =
            |turns: &f64| (self.west - ROUNDING_DEGREES..=east + ROUNDING_DEGREES).contains(&(x + turns * FULL_TURN));
        let is_between =
            if in_degrees { [-1.0, 0.0, 1.0, 2.0].iter().any(is_turned_in) } else { (self.west..=east).contains(&x) };
        is_between && (self.south..=self.north).contains(&y)
    }
}

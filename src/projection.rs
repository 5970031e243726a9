//! Degrees to metres and back: the orthographic projection of the WGS 84 ellipsoid onto the plane that touches it.
//!
//! A point's x and y are its east and north components as seen from the origin. At a distance d from there, lengths
//! are short by at most (d / R)^2 / 2, with R the Earth's radius: 0.01% at 90 km, and 1.3% at 1000 km.

use serde::{Deserialize, Serialize};

use crate::formats::FormatError;

const EQUATOR_METRES: f64 = 6_378_137.0;
/// The square of the polar radius over that of the equator.
const SQUASH: f64 = 1.0 - 6.694_379_990_14e-3;
/// No point further from the origin is projected.
const REACH_METRES: f64 = 1e6;

type Vector = [f64; 3];

/// The place on the Earth where x and y are 0. From there x runs east and y north, in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Projection {
    /// In degrees east.
    pub longitude: f64,
    /// In degrees north.
    pub latitude: f64,
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Projection {
    /// The projection around this origin.
    pub fn new(longitude: f64, latitude: f64) -> Self {
        Self { longitude, latitude }
    }

    /// The x and y of a longitude and a latitude; `None` beyond 1000 km from the origin.
    pub fn to_metres(&self, [longitude, latitude]: [f64; 2]) -> Option<[f64; 2]> {
        let ([origin, east, north, _], [point, ..]) = (self.frame(), Self::new(longitude, latitude).frame());
        let offset = [0, 1, 2].map(|axis| point[axis] - origin[axis]);
        (dot(offset, offset).sqrt() <= REACH_METRES).then(|| [dot(offset, east), dot(offset, north)])
    }

    /// The longitude and latitude of an x and a y; `None` beyond the horizon.
    pub fn to_degrees(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let [origin, east, north, up] = self.frame();
        let above = [0, 1, 2].map(|axis| origin[axis] + x * east[axis] + y * north[axis]);
        // The point `above + height * up` is on the ellipsoid, which is a quadratic equation in the height.
        let form = |a: Vector, b: Vector| dot(a, [b[0], b[1], b[2] / SQUASH]);
        let (half, constant) = (form(above, up), form(above, above) - EQUATOR_METRES.powi(2));
        let height = -constant / (half + (half * half - form(up, up) * constant).sqrt());
        let [a, b, c] = [0, 1, 2].map(|axis| above[axis] + height * up[axis]);
        height.is_finite().then(|| [b.atan2(a), c.atan2(SQUASH * a.hypot(b))].map(f64::to_degrees))
    }

    /// The longitude and latitude of an x and a y in Web Mercator (EPSG:3857), whose metres are true only at the equator.
    pub fn web_mercator_to_degrees([x, y]: [f64; 2]) -> [f64; 2] {
        [x / EQUATOR_METRES, (y / EQUATOR_METRES).sinh().atan()].map(f64::to_degrees)
    }

    /// The origin as seen from the Earth's centre, and the directions east, north and up there.
    fn frame(&self) -> [Vector; 4] {
        let ((sin_lon, cos_lon), (sin, cos)) =
            (self.longitude.to_radians().sin_cos(), self.latitude.to_radians().sin_cos());
        let (up, normal) =
            ([cos * cos_lon, cos * sin_lon, sin], EQUATOR_METRES / (cos * cos + SQUASH * sin * sin).sqrt());
        let origin = [normal * up[0], normal * up[1], normal * SQUASH * up[2]];
        [origin, [-sin_lon, cos_lon, 0.0], [-sin * cos_lon, -sin * sin_lon, cos], up]
    }

    pub(crate) fn validate(&self) -> Result<(), FormatError> {
        let within = |angle: f64, most: f64, field: &str| {
            let refusal = || FormatError::new(format!("it must be from -{most} to {most}")).at_field(field);
            (angle.abs() <= most).then_some(()).ok_or_else(refusal)
        };
        within(self.longitude, 360.0, "projection.longitude")?;
        within(self.latitude, 90.0, "projection.latitude")
    }
}

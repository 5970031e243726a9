//! Points in well-known text (OGC Simple Features), with the `SRID=` prefix that PostGIS adds.

use crate::formats::FormatError;
use crate::formats::error::quoted;

/// The types that have no single position.
const OTHER_SHAPES: [&str; 9] = [
    "LINESTRING",
    "POLYGON",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
    "CIRCULARSTRING",
    "COMPOUNDCURVE",
    "CURVEPOLYGON",
    "MULTISURFACE",
];
/// x and y may be followed by a height and a measure.
const MOST_COORDINATES: usize = 4;

/// A point in well-known text.
///
/// ```
/// let point = wavecut::formats::WktPoint::parse("SRID=4326;POINT Z (10.5 50 120)")?;
/// assert_eq!((point.at, point.srid), (Some([10.5, 50.0]), Some(4326)));
/// # Ok::<(), wavecut::formats::FormatError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WktPoint {
    /// x and y, or longitude and latitude; `None` for an empty point.
    pub at: Option<[f64; 2]>,
    /// The EPSG code of its reference system, if it has one.
    pub srid: Option<u32>,
}

impl WktPoint {
    /// Reads a `POINT`, or a `MULTIPOINT` of one, in any case. Heights and measures are dropped, and an empty text is
    /// an empty point. Any other shape is an error. It takes one pass, and nothing nests.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let malformed =
            || FormatError::new(format!("expected a point as in POINT (10.5 50.1), found {}", quoted(text)));
        let (srid, shape) = without_srid(text).ok_or_else(malformed)?;
        let (kind, rest) = type_of(shape);
        let points = after_dimensions(rest);
        if shape.is_empty() || (kind.is_some() && points.eq_ignore_ascii_case("empty")) {
            return Ok(Self { at: None, srid });
        }
        let point = match kind.ok_or_else(malformed)? {
            "POINT" => within_brackets(points),
            "MULTIPOINT" if !points.contains(',') => {
                within_brackets(points).map(|only| within_brackets(only).unwrap_or(only))
            }
            kind => {
                let cause = format!("a {kind} has no single position, so turn it into points or a centroid in a GIS");
                return Err(FormatError::new(cause));
            }
        };
        let numbers = point.ok_or_else(malformed)?.split_whitespace().take(MOST_COORDINATES + 1);
        let numbers: Vec<f64> = numbers.map(str::parse).collect::<Result<_, _>>().map_err(|_| malformed())?;
        match numbers[..] {
            [x, y, ..] if x.is_finite() && y.is_finite() && numbers.len() <= MOST_COORDINATES => {
                Ok(Self { at: Some([x, y]), srid })
            }
            _ => Err(malformed()),
        }
    }

    /// Whether a text begins as a shape of any type does, with coordinates.
    pub fn is_shape(text: &str) -> bool {
        let Some((Some(_), rest)) = without_srid(text).map(|(_, shape)| type_of(shape)) else { return false };
        // A name such as Point (1) is none.
        let within = after_dimensions(rest).strip_prefix('(').unwrap_or_default();
        let first =
            within.trim_start_matches(|mark: char| mark == '(' || mark.is_whitespace()).split([',', ')']).next();
        first.unwrap_or_default().split_whitespace().take(2).filter(|number| number.parse::<f64>().is_ok()).count() == 2
    }
}

/// PostGIS writes an SRID of 0 for one that is unknown.
fn without_srid(text: &str) -> Option<(Option<u32>, &str)> {
    let Some(rest) = after_word(text.trim(), "SRID=") else { return Some((None, text.trim())) };
    let (code, shape) = rest.split_once(';')?;
    Some((Some(code.trim().parse().ok()?).filter(|&code| code != 0), shape.trim_start()))
}

fn type_of(shape: &str) -> (Option<&'static str>, &str) {
    let mut kinds = ["POINT", "MULTIPOINT"].into_iter().chain(OTHER_SHAPES);
    kinds.find_map(|kind| Some((Some(kind), after_word(shape, kind)?))).unwrap_or((None, shape))
}

/// What follows the Z and M by which a type says that it has heights and measures.
fn after_dimensions(text: &str) -> &str {
    text.trim_start_matches(|mark: char| "ZMzm".contains(mark) || mark.is_whitespace()).trim_end()
}

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word)).map(|(_, rest)| rest)
}

fn within_brackets(text: &str) -> Option<&str> {
    Some(text.strip_prefix('(')?.strip_suffix(')')?.trim())
}

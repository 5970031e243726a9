//! The units of a list's numbers, by `--unit` or by their headings; and x and y that are more likely to be degrees.

use super::geometry::{Point, extent};
use super::headings::{split_words, words};
use crate::formats::{FormatError, Sheet};

/// The names of each unit of length, the first being that of `--unit`, and its metres.
pub const LENGTHS: [(&[&str], f64); 10] = [
    (&["nmi", "nautical"], 1852.0),
    (&["m", "metre", "metres", "meter", "meters", "metros", "mètres"], 1.0),
    (
        &["km", "kms", "kilometre", "kilometres", "kilometer", "kilometers", "kilómetros", "kilometros", "kilomètres"],
        1000.0,
    ),
    (&["ft", "foot", "usft", "ftus"], 0.3048),
    (&["feet"], 0.3048),
    (&["mi", "mile", "miles"], 1609.344),
    (&["yd", "yds", "yard", "yards"], 0.9144),
    (&["inch", "inches"], 0.0254),
    (&["cm", "centimetre", "centimetres", "centimeter", "centimeters"], 0.01),
    (&["mm", "millimetre", "millimetres", "millimeter", "millimeters"], 0.001),
];
/// The names of each unit of demand, and its Mbit/s.
const RATES: [(&[&str], f64); 4] = [
    (&["mbps", "mbit", "mbits"], 1.0),
    (&["kbps", "kbit", "kbits"], 1e-3),
    (&["gbps", "gbit", "gbits"], 1e3),
    (&["bps", "bit", "bits"], 1e-6),
];
/// Words by which a heading says that it has degrees, and Web Mercator.
const DEGREE_WORDS: [&str; 9] = ["deg", "degree", "degrees", "dd", "4326", "lon", "lat", "longitude", "latitude"];
const MERCATOR_WORDS: [&str; 4] = ["3857", "epsg3857", "900913", "webmercator"];
/// Hardly a network spans less than this many metres, further than this from 0.
const SPAN_OF_DEGREES: f64 = 3.0;
/// Places that one projection can hold span less than about this many degrees.
const WIDEST_DEGREES: f64 = 20.0;
/// The x or y of a national grid are larger than this.
const GRID_METRES: f64 = 10_000.0;

pub fn unit_among(units: &[(&[&str], f64)], words: &[String]) -> Option<f64> {
    units.iter().find(|unit| words.iter().any(|word| unit.0.contains(&word.as_str()))).map(|unit| unit.1)
}

/// The Mbit/s in a unit of demand, if its heading names one.
pub fn megabits(heading: &str) -> Option<f64> {
    unit_among(&RATES, &words(heading))
}

/// What to do about x and y that look like degrees.
pub fn looks_like_degrees(flag: &str, [x, y]: [usize; 2]) -> String {
    let remedy = match x == y {
        true => "longitude must come first".into(),
        false => format!("say which is which, as in {flag} lon={},lat={}", x + 1, y + 1),
    };
    format!("x and y look like degrees; if they are, {remedy}, and otherwise give --unit m")
}

/// The metres in a unit of x and in one of y, if the flag or the headings tell. Doubts are added to the notes.
pub fn metres(
    sheet: &mut Sheet,
    columns: [usize; 2],
    unit: Option<&str>,
    flag: &str,
) -> Result<Option<[f64; 2]>, FormatError> {
    let names = columns.map(|column| sheet.name(column));
    let words = names.each_ref().map(|name| split_words(name));
    let has = |wanted: &[&str]| words.iter().flatten().any(|word| wanted.contains(&word.as_str()));
    let named = words.each_ref().map(|own| unit_among(&LENGTHS, own));
    let [x, y] = &names;
    if has(&MERCATOR_WORDS) || (has(&["web"]) && has(&["mercator"])) {
        sheet
            .notes
            .push("warning: Web Mercator stretches lengths, by half at latitude 48; give degrees instead".into());
    }
    if let Some(given) = unit.and_then(|unit| unit_among(&LENGTHS, &[unit.to_owned()])) {
        let differs = named.iter().flatten().any(|&own| own != given);
        sheet.notes.extend(differs.then(|| format!("warning: --unit overrules the headings {x:?} and {y:?}")));
        return Ok(Some([given; 2]));
    }
    let refuse = |cause: String| Err(sheet.error(sheet.header.as_ref().map(|header| header.line), cause));
    let is_multiple = |name: &String| {
        let remark = name.split_once(['(', '[']).unwrap_or_default().1;
        split_words(remark)
            .first()
            .is_some_and(|word| ["10", "100", "1000", "thousand", "thousands"].contains(&word.as_str()))
    };
    match named {
        _ if names.iter().any(is_multiple) => {
            refuse(format!("{x:?} and {y:?} count in multiples of a unit; give --unit"))
        }
        [Some(x), Some(y)] => Ok(Some([x, y])),
        [Some(1.0), None] | [None, Some(1.0)] => Ok(Some([1.0; 2])),
        [Some(_), None] | [None, Some(_)] => refuse(format!("only one of {x:?} and {y:?} names its unit; give --unit")),
        [None, None] if has(&DEGREE_WORDS) || x.contains('°') => refuse(looks_like_degrees(flag, columns)),
        [None, None] => {
            let has_remark = x.contains(['(', '[']) && columns[0] != columns[1];
            sheet.notes.extend(has_remark.then(|| format!("warning: {x:?} names no unit that is known")));
            Ok(None)
        }
    }
}

/// What tells degrees from metres, in x and y of no stated unit.
pub struct Spread {
    /// Whether they could be longitude and latitude, in either order.
    pub fits_degrees: bool,
    span: f64,
    reach: f64,
    /// Whether they keep away from 0 on one axis, as the places of a plane with its own origin seldom do.
    is_remote: bool,
    has_fractions: bool,
    /// Whether they would be finer than centimetres.
    is_fine: bool,
}

impl Spread {
    pub fn of(points: impl Iterator<Item = Point> + Clone) -> Self {
        let [low, high] = extent(points.clone());
        let reach = [0, 1].map(|axis| low[axis].abs().max(high[axis].abs()));
        let span = [0, 1].map(|axis| high[axis] - low[axis]);
        let is_remote = |axis: usize| low[axis].max(-high[axis]) >= SPAN_OF_DEGREES.max(span[axis] / 2.0);
        let is_finer = |steps: f64| points.clone().flatten().any(|value| (steps * value).round() / steps != value);
        Self {
            fits_degrees: reach[0].min(reach[1]) <= 90.0 && reach[0].max(reach[1]) <= 360.0,
            span: span[0].max(span[1]),
            reach: reach[0].max(reach[1]),
            is_remote: is_remote(0) || is_remote(1),
            has_fractions: is_finer(1.0),
            is_fine: is_finer(100.0),
        }
    }

    /// Whether one list is enough to tell that they are degrees.
    pub fn is_degrees_alone(&self) -> bool {
        self.fits_degrees && self.is_fine && self.span < SPAN_OF_DEGREES && self.reach >= SPAN_OF_DEGREES
    }

    /// Whether they are degrees, given the spread of `all` lists of the import.
    pub fn is_degrees_among(&self, all: &Self) -> bool {
        let is_small = all.is_fine && all.span < SPAN_OF_DEGREES;
        match all.fits_degrees {
            true => is_small || (all.is_remote && (all.is_fine || (all.has_fractions && all.span < WIDEST_DEGREES))),
            false => self.fits_degrees && self.is_remote && self.is_fine && all.span > GRID_METRES,
        }
    }

    /// Whether they might be degrees, though that is not likely enough to refuse them.
    pub fn may_be_degrees(&self) -> bool {
        self.fits_degrees && (self.is_fine || (self.is_remote && self.span < WIDEST_DEGREES))
    }
}

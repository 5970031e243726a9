//! Longitudes and latitudes as people write them: with a hemisphere, and with minutes and seconds.

use crate::formats::FormatError;
use crate::formats::error::quoted;
use crate::limits::NUMBER_LENGTH;

/// The minutes in a degree, and the seconds in a minute.
const SIXTY: f64 = 60.0;
/// What may follow degrees, minutes and seconds, in lower case. Keyboards and word processors have many stand-ins.
const MARKS: [&[&str]; 3] = [
    &["°", "º", "˚", "*", "d", "deg", "degrees"],
    &["'", "′", "’", "‘", "´", "`", "m", "min", "minutes"],
    &["\"", "″", "”", "“", "''", "′′", "’’", "´´", "s", "sec", "seconds"],
];
/// What may stand between any two of them.
const SEPARATORS: [&str; 4] = ["", ":", "-", "_"];

/// The side of the equator or of the prime meridian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hemisphere {
    /// Of positive latitudes.
    North,
    /// Of negative latitudes.
    South,
    /// Of positive longitudes.
    East,
    /// Of negative longitudes.
    West,
}

impl Hemisphere {
    /// The one that a letter or a word stands for, in any case. `O` is none: it is east in German, and west in Spanish.
    pub fn named(word: &str) -> Option<Self> {
        match word.trim_end_matches('.').to_lowercase().as_str() {
            "n" | "north" | "northern" | "nord" | "norte" => Some(Self::North),
            "s" | "south" | "southern" | "süd" | "sud" | "sur" | "sul" => Some(Self::South),
            "e" | "east" | "eastern" | "ost" | "est" | "este" | "leste" => Some(Self::East),
            "w" | "west" | "western" | "ouest" | "oeste" | "ovest" => Some(Self::West),
            _ => None,
        }
    }

    /// Whether it belongs to a latitude.
    pub fn is_of_latitude(self) -> bool {
        matches!(self, Self::North | Self::South)
    }

    /// Whether its degrees are negative.
    pub fn is_negative(self) -> bool {
        matches!(self, Self::South | Self::West)
    }
}

/// A longitude or a latitude as it is written.
///
/// ```
/// use wavecut::formats::{Angle, Hemisphere};
///
/// let angle = Angle::parse("33°27'00\"S")?;
/// assert_eq!((angle.degrees, angle.hemisphere), (33.45, Some(Hemisphere::South)));
/// # Ok::<(), wavecut::formats::FormatError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Angle {
    /// With the sign that is written, which the hemisphere has not changed.
    pub degrees: f64,
    /// If one is written.
    pub hemisphere: Option<Hemisphere>,
}

impl Angle {
    /// Reads degrees, perhaps with minutes and seconds, and with a hemisphere before or after: `33.45S`, `W 70 39.6`,
    /// `-33:27:00`, `33d27m00s`, `332700S`. The decimal mark is a point or a comma. The text has at most
    /// [`NUMBER_LENGTH`] bytes.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        read(text).map_err(|cause| FormatError::new(format!("expected degrees, found {}{cause}", quoted(text))))
    }

    /// Adds minutes and seconds to whole degrees, away from 0. `None` unless only the last part that is not 0 has a
    /// fraction, and both are from 0 to below 60.
    pub fn with_parts(self, minutes: f64, seconds: f64) -> Option<Self> {
        let is_in_range = [minutes, seconds].iter().all(|part| (0.0..SIXTY).contains(part));
        let is_fraction_last =
            (self.degrees.fract() == 0.0 || minutes + seconds == 0.0) && (minutes.fract() == 0.0 || seconds == 0.0);
        let degrees = (self.degrees.abs() + (minutes + seconds / SIXTY) / SIXTY).copysign(self.degrees);
        (is_in_range && is_fraction_last).then_some(Self { degrees, ..self })
    }
}

/// The error is what a message adds to the text.
fn read(text: &str) -> Result<Angle, &'static str> {
    if text.len() > NUMBER_LENGTH {
        return Err("; it is longer than a number may be");
    }
    let text = text.replace(['\u{2212}', '\u{2013}'], "-");
    let (hemisphere, rest) = without_hemisphere(text.trim())?;
    let unsigned = rest.strip_prefix(['-', '+']).unwrap_or(rest).trim_start();
    let mut numbers = numbers(unsigned).ok_or("")?;
    match (&numbers[..], hemisphere) {
        (&[digits], Some(hemisphere)) if digits == unsigned => numbers = unpacked(digits, hemisphere),
        // It may as well be a range.
        ([_, _], None) if unsigned.contains('-') => return Err(""),
        _ => {}
    }
    let mut parts = [0.0; MARKS.len()];
    for (part, number) in parts.iter_mut().zip(numbers) {
        *part = number.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite()).ok_or("")?;
    }
    let whole = Angle { degrees: if rest.starts_with('-') { -parts[0] } else { parts[0] }, hemisphere };
    whole.with_parts(parts[1], parts[2]).ok_or("; minutes and seconds are below 60, and only the last has a fraction")
}

/// The hemisphere at either end of the text, and the rest.
fn without_hemisphere(text: &str) -> Result<(Option<Hemisphere>, &str), &'static str> {
    // The ordinal sign that stands in for a degree counts as a letter.
    let is_letter = |mark: char| mark.is_alphabetic() && mark != 'º';
    let after_first = text.trim_start_matches(is_letter);
    let first = &text[..text.len() - after_first.len()];
    let undotted = text.trim_end_matches('.');
    let before_last = undotted.trim_end_matches(is_letter);
    let last = &undotted[before_last.len()..];
    if [first, last].iter().any(|word| word.eq_ignore_ascii_case("o")) {
        return Err("; O is east in some languages and west in others, so write E or W");
    } else if let Some(hemisphere) = Hemisphere::named(first) {
        return Ok((Some(hemisphere), after_first.trim_start()));
    }
    // After minutes that are marked with a letter, an s right behind the number marks seconds.
    let may_be_seconds = before_last.contains(['m', 'M']) && before_last.ends_with(|mark: char| mark.is_ascii_digit());
    match last {
        "s" if may_be_seconds => Ok((None, text)),
        "S" if may_be_seconds => Err("; its S may be seconds or south, so write s for the one and sS for both"),
        _ => {
            // The hemisphere may touch a letter that is a mark, as in 10sN.
            let at = last.char_indices().next_back().map_or(0, |(at, _)| at);
            let is_mark = MARKS.iter().any(|marks| marks.contains(&last[..at].to_lowercase().as_str()));
            let word = if is_mark { &last[at..] } else { last };
            let rest = undotted[..undotted.len() - word.len()].trim_end_matches([' ', '-', '_', ':']);
            Ok(Hemisphere::named(word).map_or((None, text), |hemisphere| (Some(hemisphere), rest)))
        }
    }
}

/// The one to three numbers of a text, if each is followed by its own mark or by a separator.
fn numbers(mut text: &str) -> Option<Vec<&str>> {
    let is_numeric = |mark: char| mark.is_ascii_digit() || ".,".contains(mark);
    let mut numbers = Vec::new();
    for marks in MARKS {
        let after = text.trim_start_matches(is_numeric);
        numbers.push(&text[..text.len() - after.len()]);
        text = after.trim_start_matches(|mark| !is_numeric(mark));
        let mark = after[..after.len() - text.len()].trim().to_lowercase();
        let separates = SEPARATORS.contains(&mark.as_str()) && (mark.is_empty() || !text.is_empty());
        if !separates && !marks.contains(&mark.as_str()) {
            return None;
        } else if text.is_empty() {
            return Some(numbers);
        }
    }
    None
}

/// Pilots and GPS receivers run the parts together: two digits for each, and three for degrees of longitude.
fn unpacked(number: &str, hemisphere: Hemisphere) -> Vec<&str> {
    let degrees = if hemisphere.is_of_latitude() { 2 } else { 3 };
    match number.find(['.', ',']).unwrap_or(number.len()).checked_sub(degrees) {
        Some(2) => vec![&number[..degrees], &number[degrees..]],
        Some(4) => vec![&number[..degrees], &number[degrees..degrees + 2], &number[degrees + 2..]],
        _ => vec![number],
    }
}

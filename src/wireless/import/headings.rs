//! The words of a heading, and what they say about a column of degrees.

use super::columns::Role;

/// The words of a heading, in lower case.
pub fn words(heading: &str) -> Vec<String> {
    heading.split(|mark: char| !mark.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// The same, where a capital after a small letter also begins a word, as in `degW`.
pub fn split_words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in heading.chars() {
        spaced.extend((letter.is_uppercase() && spaced.ends_with(char::is_lowercase)).then_some(' '));
        spaced.push(letter);
    }
    words(&spaced)
}

/// The same, with `plus` and `minus` for the signs in a remark such as `(+E/-W)`. A dash that joins two words or stands
/// alone is none, nor is the sign of a number.
pub fn signed_words(heading: &str) -> Vec<String> {
    let (name, remark) = heading.split_at(heading.find(['(', '[']).unwrap_or(heading.len()));
    let mut spelled = name.to_owned();
    for (at, mark) in remark.char_indices() {
        let (before, after) = (&remark[..at], &remark[at + mark.len_utf8()..]);
        let is_between = |kind: fn(char) -> bool| before.ends_with(kind) && after.starts_with(kind);
        match mark {
            _ if after.starts_with(char::is_numeric) => spelled.push(mark),
            '+' => spelled += " plus ",
            '-' | '\u{2212}' if !is_between(char::is_alphanumeric) && !is_between(char::is_whitespace) => {
                spelled += " minus "
            }
            _ => spelled.push(mark),
        }
    }
    split_words(&spelled)
}

/// What a heading has before and after the role's name, without spaces or punctuation.
pub fn around_stem(heading: &str, role: Role) -> Option<(String, String)> {
    let joined = words(heading).concat();
    let found = role.stems().filter_map(|stem| Some((stem.len(), joined.rsplit_once(stem)?)));
    found.max_by_key(|found| found.0).map(|(_, (before, after))| (before.to_owned(), after.to_owned()))
}

/// What a column adds to one of degrees.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Minutes,
    Seconds,
    Hemisphere,
}

impl Part {
    /// The part of a longitude or a latitude that each heading names.
    pub fn of_each(headings: &[String], role: Role) -> Vec<Option<Self>> {
        let endings: Vec<_> = headings.iter().map(|own| around_stem(own, role).unwrap_or_default().1).collect();
        let has = |names: &[&str]| endings.iter().any(|ending| names.contains(&ending.as_str()));
        // Beside `lat_max`, `lat_min` is a minimum.
        let minutes: &[&str] = if has(&["max"]) { &[] } else { &["m", "mm", "min", "mins", "minute", "minutes"] };
        let has_minutes = has(minutes);
        let part = |ending: &String| match ending.as_str() {
            own if minutes.contains(&own) => Some(Self::Minutes),
            "s" | "ss" | "sec" | "secs" | "second" | "seconds" if has_minutes => Some(Self::Seconds),
            own if ["dir", "direction", "sign"].contains(&own) || Self::names_hemispheres(own) => {
                Some(Self::Hemisphere)
            }
            _ => None,
        };
        endings.iter().map(part).collect()
    }

    /// Whether a heading says, without naming an axis, that its column has hemispheres.
    pub fn names_hemispheres(heading: &str) -> bool {
        const NAMES: [&str; 9] = ["hem", "ns", "ew", "we", "nors", "eorw", "northsouth", "eastwest", "nsew"];
        let joined = words(heading).concat();
        joined.starts_with("hemi") || NAMES.contains(&joined.trim_end_matches("indicator"))
    }
}

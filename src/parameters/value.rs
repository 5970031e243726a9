//! The values of parameters and their ranges, as text and as Rust's own types.

use std::fmt::{self, Display, Formatter};

/// The value of a parameter. It is displayed as text that [`Parameter::parse`](super::Parameter::parse) reads back,
/// and serialized as a plain number, boolean, string or null.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A limit that is absent.
    None,
    /// On or off.
    Switch(bool),
    /// A whole number.
    Integer(u64),
    /// A finite number.
    Real(f64),
    /// One of a few names.
    Choice(&'static str),
}

impl Display for Value {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let is_short_in_full = |number: f64| number == 0.0 || (1e-5..1e16).contains(&number.abs());
        formatter.pad(&match *self {
            Self::None => "none".to_owned(),
            Self::Switch(on) => if on { "on" } else { "off" }.to_owned(),
            Self::Integer(number) => number.to_string(),
            Self::Real(number) if is_short_in_full(number) => number.to_string(),
            Self::Real(number) => format!("{number:e}"),
            Self::Choice(name) => name.to_owned(),
        })
    }
}

/// The values that a parameter may take. Both ends are included; `u64::MAX` and infinity stand for no end.
#[derive(Debug)]
pub(crate) enum Range {
    Switch,
    Integer { min: u64, max: u64 },
    Real { min: f64, max: f64 },
    Choice(&'static [&'static str]),
}

impl Range {
    /// The value that the text spells, if it is within the range.
    pub(super) fn parse(&self, text: &str) -> Option<Value> {
        let is = |word: &str| text.eq_ignore_ascii_case(word);
        let real = || text.parse::<f64>().ok().filter(|number| number.is_finite());
        match *self {
            Self::Switch if is("on") || is("true") => Some(Value::Switch(true)),
            Self::Switch => (is("off") || is("false")).then_some(Value::Switch(false)),
            Self::Integer { min, max } => {
                let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
                let number = text.parse().ok().or_else(|| real().filter(is_whole).map(|number| number as u64))?;
                (min..=max).contains(&number).then_some(Value::Integer(number))
            }
            // Adding 0 turns -0 into 0.
            Self::Real { min, max } => real().filter(|x| (min..=max).contains(x)).map(|x| Value::Real(x + 0.0)),
            Self::Choice(names) => names.iter().copied().find(|name| is(name)).map(Value::Choice),
        }
    }

    /// What a message says before the range, so that `1.5` is not refused merely for having to be `1 or more`.
    pub(super) fn kind_of_number(&self) -> &'static str {
        match self {
            Self::Integer { .. } => "a whole number, ",
            Self::Real { min, .. } if min.is_finite() => "a number, ",
            _ => "",
        }
    }
}

impl Display for Range {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match *self {
            Self::Switch => write!(formatter, "on or off"),
            Self::Integer { min, max: u64::MAX } => write!(formatter, "{min} or more"),
            Self::Integer { min, max } => write!(formatter, "{min} to {max}"),
            Self::Real { min: f64::NEG_INFINITY, max: f64::INFINITY } => write!(formatter, "any number"),
            Self::Real { min, max: f64::INFINITY } => write!(formatter, "{} or more", Value::Real(min)),
            Self::Real { min, max } => write!(formatter, "{} to {}", Value::Real(min), Value::Real(max)),
            Self::Choice(names) => write!(formatter, "{}", names.join(" or ")),
        }
    }
}

/// A type in which the code keeps a parameter.
pub(crate) trait Scalar: Sized {
    /// `None` if the value is of another kind. A whole number that is too large for the type becomes its largest.
    fn from_value(value: &Value) -> Option<Self>;
}

impl Scalar for bool {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Switch(on) = *value { Some(on) } else { None }
    }
}

impl Scalar for f64 {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Real(number) = *value { Some(number) } else { None }
    }
}

impl Scalar for u64 {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Integer(number) = *value { Some(number) } else { None }
    }
}

impl Scalar for u32 {
    fn from_value(value: &Value) -> Option<Self> {
        u64::from_value(value).map(|number| number.try_into().unwrap_or(Self::MAX))
    }
}

impl Scalar for usize {
    fn from_value(value: &Value) -> Option<Self> {
        u64::from_value(value).map(|number| number.try_into().unwrap_or(Self::MAX))
    }
}

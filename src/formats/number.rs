//! Numbers in text: read without silent loss, and written so that they read back to the same bits.

use std::fmt;

use super::error::quoted;
use crate::exact::Decimal;
use crate::limits::NUMBER_LENGTH;
use crate::tolerance::INFINITE_BOUND;

/// Any number, infinite ones too. Fortran's `1.5D3` is allowed; a nonzero that would round to zero is not.
#[inline]
fn parse(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        Ok(value) if value.abs() > 0.0 && text.len() <= NUMBER_LENGTH => Ok(value),
        _ => parse_unusual(text),
    }
}

fn parse_unusual(text: &str) -> Result<f64, String> {
    if text.len() > NUMBER_LENGTH {
        return Err(format!("expected a number of at most {NUMBER_LENGTH} characters, found {}", quoted(text)));
    }
    let has_nonzero_digit =
        || text.bytes().take_while(|byte| !byte.is_ascii_alphabetic()).any(|byte| matches!(byte, b'1'..=b'9'));
    match text.parse::<f64>().or_else(|_| text.replace(['d', 'D'], "e").parse()) {
        Ok(value) if value == 0.0 && has_nonzero_digit() => Err(format!("{} is too small to represent", quoted(text))),
        Ok(value) if !value.is_nan() => Ok(value),
        _ => Err(format!("expected a number, found {}", quoted(text))),
    }
}

/// A coefficient, weight or value.
#[inline]
pub(super) fn parse_finite(text: &str) -> Result<f64, String> {
    let value = parse(text)?;
    if value.is_finite() { Ok(value) } else { Err(format!("expected a finite number, found {}", quoted(text))) }
}

/// A bound or right-hand side: from [`INFINITE_BOUND`] on it is infinite.
pub(super) fn parse_bound(text: &str) -> Result<f64, String> {
    parse(text).map(|value| if value.abs() >= INFINITE_BOUND { value * f64::INFINITY } else { value })
}

/// Every digit of a number that has been read as a float. What it gives for an infinite one has no meaning.
pub(super) fn digits_of(text: &str) -> Decimal {
    text.parse().unwrap_or_default()
}

/// Refuses sides that no number can meet because they are infinite.
pub(super) fn check_sides(lower: f64, upper: f64) -> Result<(), String> {
    if lower < INFINITE_BOUND && upper > -INFINITE_BOUND {
        return Ok(());
    }
    Err(format!("a bound is infinite on the wrong side (sizes from {INFINITE_BOUND:e} on count as infinite)"))
}

/// Shows the shortest decimal that reads back exactly, and infinity as the customary `1e30`.
pub(super) struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const WITHOUT_EXPONENT: std::ops::Range<f64> = 1e-4..1e12;
        match self.0 {
            0.0 => out.write_str("0"),
            f64::INFINITY => out.write_str("1e30"),
            f64::NEG_INFINITY => out.write_str("-1e30"),
            value if WITHOUT_EXPONENT.contains(&value.abs()) => write!(out, "{value}"),
            value => write!(out, "{value:e}"),
        }
    }
}

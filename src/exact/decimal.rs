//! Numbers m × 10^e. They hold every decimal and every float, and their sums and products need no common divisors.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};
use serde::de::{self, Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::limits::NUMBER_LENGTH;

/// Enough for any number that is within the length limit and the range of a float.
const LARGEST_EXPONENT: i32 = NUMBER_LENGTH as i32 + 400;

/// A decimal number of any length. It is read from text, or from a number in JSON, with every digit.
#[derive(Clone, Debug, Default)]
pub struct Decimal {
    mantissa: BigInt,
    exponent: i32,
}

/// The text is no decimal number, or is past the limits on length and exponent.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a number of at most {NUMBER_LENGTH} characters, with an exponent within {LARGEST_EXPONENT}")]
#[non_exhaustive]
pub struct NotDecimal;

/// `base` to the power of `count`, times `factor`.
fn times_power(factor: &BigInt, base: u64, count: u32) -> BigInt {
    base.checked_pow(count).map_or_else(|| factor * BigInt::from(base).pow(count), |power| factor * power)
}

impl Decimal {
    pub(crate) fn new(mantissa: impl Into<BigInt>, exponent: i32) -> Self {
        Self { mantissa: mantissa.into(), exponent }
    }

    pub(crate) fn parts(&self) -> (&BigInt, i32) {
        (&self.mantissa, self.exponent)
    }

    /// The very number that a float is, so 0.1 has 55 digits. `None` unless it is finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value == 0.0 || !value.is_finite() {
            return (value == 0.0).then(Self::default);
        }
        let (bits, power, sign) = value.integer_decode();
        let odd = BigInt::from(bits >> bits.trailing_zeros()) * sign;
        let power = i32::from(power) + bits.trailing_zeros() as i32;
        // 2^-k is 5^k × 10^-k.
        Some(Self {
            mantissa: times_power(&odd, if power < 0 { 5 } else { 2 }, power.unsigned_abs()),
            exponent: power.min(0),
        })
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        match self.mantissa.to_i64() {
            Some(whole) if self.exponent == 0 => whole as f64,
            _ => format!("{}e{}", self.mantissa, self.exponent).parse().expect("it has the form of a float"),
        }
    }

    /// The shortest decimal that reads as a finite float: the 1e-6 that was typed, for a tolerance.
    pub(crate) fn as_typed(value: f64) -> Self {
        format!("{value:e}").parse().expect("it has the form of a decimal")
    }

    /// The largest float that is not above it.
    pub(super) fn to_f64_below(&self) -> f64 {
        let nearest = self.to_f64().min(f64::MAX);
        if Self::from_f64(nearest).is_some_and(|nearest| nearest > *self) { nearest.next_down() } else { nearest }
    }

    /// Its quotient by a number that is not 0, rounded, for a report.
    pub(super) fn share_of(&self, whole: &Self) -> f64 {
        // Both are moved to the size of 1 first, since neither need be within the range of a float.
        let shift = whole.exponent + (whole.mantissa.bits() as f64 * std::f64::consts::LOG10_2) as i32;
        let moved = |own: &Self| Self { mantissa: own.mantissa.clone(), exponent: own.exponent - shift }.to_f64();
        moved(self) / moved(whole)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.mantissa.is_positive()
    }

    pub(crate) fn abs(&self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..*self }
    }

    /// How far the nearest whole number is.
    pub(super) fn fractionality(&self) -> Self {
        let one = times_power(&1.into(), 10, self.exponent.min(0).unsigned_abs());
        let fraction = self.mantissa.abs() % &one;
        Self { mantissa: (one - &fraction).min(fraction), ..*self }
    }

    /// Its mantissa for an exponent that is not above its own.
    pub(crate) fn mantissa_at(&self, exponent: i32) -> BigInt {
        times_power(&self.mantissa, 10, self.exponent.abs_diff(exponent))
    }
}

impl FromStr for Decimal {
    type Err = NotDecimal;

    /// Such as `-12.5e3`. Fortran's `D` may stand for `e`.
    fn from_str(text: &str) -> Result<Self, NotDecimal> {
        let (number, power) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['+', '-']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        if text.len() > NUMBER_LENGTH
            || !is_digits(&digits)
            || !is_digits(power.strip_prefix(['+', '-']).unwrap_or(power))
        {
            return Err(NotDecimal);
        }
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(Self::default());
        }
        let shift = (digits.len() - significant.len()) as i32 - fraction.len() as i32;
        let exponent = power.parse::<i32>().or(Err(NotDecimal))?.saturating_add(shift);
        if !(-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(&exponent) {
            return Err(NotDecimal);
        }
        let size: BigInt = significant.parse().or(Err(NotDecimal))?;
        Ok(Self { mantissa: if number.starts_with('-') { -size } else { size }, exponent })
    }
}

/// From serde_json only.
impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(reader)?.get().parse().map_err(de::Error::custom)
    }
}

impl AddAssign<&Decimal> for Decimal {
    fn add_assign(&mut self, other: &Self) {
        if self.is_zero() {
            self.clone_from(other);
        } else if self.exponent == other.exponent || other.is_zero() {
            self.mantissa += &other.mantissa;
        } else if self.exponent < other.exponent {
            self.mantissa += other.mantissa_at(self.exponent);
        } else {
            *self = Self { mantissa: self.mantissa_at(other.exponent) + &other.mantissa, ..*other };
        }
    }
}

impl Add for &Decimal {
    type Output = Decimal;
    fn add(self, other: Self) -> Decimal {
        let mut sum = self.clone();
        sum += other;
        sum
    }
}

impl Sub for &Decimal {
    type Output = Decimal;
    fn sub(self, other: Self) -> Decimal {
        self.add(&-other)
    }
}

impl Mul for &Decimal {
    type Output = Decimal;
    fn mul(self, other: Self) -> Decimal {
        Decimal { mantissa: &self.mantissa * &other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Neg for &Decimal {
    type Output = Decimal;
    fn neg(self) -> Decimal {
        Decimal { mantissa: -&self.mantissa, ..*self }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let exponent = self.exponent.min(other.exponent);
        let by_sign = self.mantissa.sign().cmp(&other.mantissa.sign());
        by_sign.then_with(|| self.mantissa_at(exponent).cmp(&other.mantissa_at(exponent)))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

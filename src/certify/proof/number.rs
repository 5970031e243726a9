//! Fractions, and the text of all numbers in a certificate.

use std::cmp::Ordering;
use std::io::Write;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::exact::Decimal;
use crate::rational::{power_of_ten, quotient};

/// A longer fraction is written as it is, since its common divisor takes long to find.
const MOST_REDUCED_BITS: u64 = 256;
/// Powers of ten up to this one are floats.
const EXACT_POWERS: i32 = 22;

#[derive(Clone, Debug)]
pub struct Fraction {
    pub above: BigInt,
    /// Positive.
    pub below: BigInt,
}

impl Fraction {
    /// For a positive divisor.
    pub fn quotient(value: &Decimal, divisor: &Decimal) -> Self {
        let exponent = value.parts().1.min(divisor.parts().1);
        Self { above: value.mantissa_at(exponent), below: divisor.mantissa_at(exponent) }
    }

    pub fn to_f64(&self) -> f64 {
        quotient(&self.above, &self.below)
    }

    pub fn is_whole(&self) -> bool {
        self.above.is_multiple_of(&self.below)
    }

    pub fn floor(&self) -> BigInt {
        self.above.div_floor(&self.below)
    }

    /// The nearest decimal with about so many digits that is not above it, or else not below it.
    pub fn rounded(&self, digits: i32, is_up: bool) -> Decimal {
        let size = ((self.above.bits() as f64 - self.below.bits() as f64) * std::f64::consts::LOG10_2) as i32;
        let places = (digits - size).max(0);
        let above = &self.above * power_of_ten(places.unsigned_abs());
        let (mut mantissa, mut places) =
            (if is_up { above.div_ceil(&self.below) } else { above.div_floor(&self.below) }, places);
        while places > 0 && (&mantissa % 10_u32).is_zero() {
            (mantissa, places) = (mantissa / 10_u32, places - 1);
        }
        Decimal::new(mantissa, -places)
    }

    pub fn push_to(&self, text: &mut Vec<u8>) {
        let divisor =
            if self.below.bits() <= MOST_REDUCED_BITS || self.is_whole() { self.reducer() } else { BigInt::one() };
        push_decimal(text, &(&self.above / &divisor), 0);
        if self.below != divisor {
            text.push(b'/');
            push_decimal(text, &(&self.below / &divisor), 0);
        }
    }

    /// One step of Euclid's algorithm first spares the binary one a long numerator.
    fn reducer(&self) -> BigInt {
        self.below.gcd(&(&self.above % &self.below))
    }
}

impl From<&Decimal> for Fraction {
    fn from(value: &Decimal) -> Self {
        Self::quotient(value, &Decimal::new(1, 0))
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some((&self.above * &other.below).cmp(&(&other.above * &self.below)))
    }
}

/// `mantissa` times ten to the power of `exponent`, to within two roundings.
pub fn scaled_float(mantissa: &BigInt, exponent: i32) -> f64 {
    match mantissa.to_i128() {
        Some(small) if (-EXACT_POWERS..=0).contains(&exponent) => small as f64 / 10_f64.powi(-exponent),
        _ => Decimal::new(mantissa.clone(), exponent).to_f64(),
    }
}

/// The same number in full, as the format has no exponents.
pub fn push_decimal(text: &mut Vec<u8>, mantissa: &BigInt, exponent: i32) {
    if mantissa.is_negative() {
        text.push(b'-');
    }
    let start = text.len();
    match mantissa.magnitude().to_u64() {
        Some(0) => return text.push(b'0'),
        Some(small) => push_count(text, small),
        None => _ = write!(text, "{}", mantissa.magnitude()),
    }
    text.resize(text.len() + exponent.max(0) as usize, b'0');
    let mut places = exponent.min(0).unsigned_abs() as usize;
    while places > 0 && text.pop_if(|digit| *digit == b'0').is_some() {
        places -= 1;
    }
    if places > 0 {
        for _ in text.len() - start..=places {
            text.insert(start, b'0');
        }
        text.insert(text.len() - places, b'.');
    }
}

pub fn push_count(text: &mut Vec<u8>, mut count: u64) {
    let start = text.len();
    while count > 0 || text.len() == start {
        text.push(b'0' + (count % 10) as u8);
        count /= 10;
    }
    text[start..].reverse();
}

//! The checker's numbers. They are not reduced, since that would take most of its time.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::exact::Decimal;
use crate::rational::{power_of_ten, quotient};

/// So many digits fit in 64 bits.
const DIGITS_IN_A_WORD: usize = 19;

#[derive(Clone, Debug)]
pub struct Fraction {
    pub above: BigInt,
    /// Positive.
    pub below: BigInt,
}

/// By Euclid's algorithm, which takes few steps where one number is nearly a multiple of the other.
pub fn common_divisor(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.abs(), b.abs());
    while !b.is_zero() {
        (a, b) = (b.clone(), a % b);
    }
    a
}

/// Raises `multiple` to the least that `factor` divides too.
pub fn include_factor(multiple: &mut BigInt, factor: &BigInt) {
    if !factor.is_one() && !(&*multiple % factor).is_zero() {
        *multiple *= factor / common_divisor(multiple, factor);
    }
}

fn parse_digits(parts: [&[u8]; 2]) -> Option<BigInt> {
    let (digits, count) = (|| parts[0].iter().chain(parts[1]), parts[0].len() + parts[1].len());
    if count == 0 || !digits().all(u8::is_ascii_digit) {
        None
    } else if count <= DIGITS_IN_A_WORD {
        Some(digits().fold(0_u64, |value, digit| 10 * value + u64::from(digit - b'0')).into())
    } else {
        BigInt::parse_bytes(&parts.concat(), 10)
    }
}

impl Fraction {
    pub fn whole(value: impl Into<BigInt>) -> Self {
        Self { above: value.into(), below: BigInt::one() }
    }

    /// A decimal without an exponent, or `p/q`.
    pub fn parse(word: &[u8]) -> Option<Self> {
        let unsigned = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
        let at = unsigned.iter().position(|byte| matches!(byte, b'.' | b'/')).unwrap_or(unsigned.len());
        let (above, below) = match unsigned.split_at(at) {
            (left, [b'/', right @ ..]) => (parse_digits([left, b""])?, parse_digits([right, b""])?),
            (left, [_, right @ ..]) => (parse_digits([left, right])?, power_of_ten(right.len() as u32)),
            (left, []) => (parse_digits([left, b""])?, BigInt::one()),
        };
        (!below.is_zero()).then(|| Self { above: if word[0] == b'-' { -above } else { above }, below })
    }

    /// Times 1 or -1.
    pub fn signed(&self, sign: i8) -> Self {
        Self { above: &self.above * sign, below: self.below.clone() }
    }

    pub fn sign(&self) -> i8 {
        i8::from(self.above.is_positive()) - i8::from(self.above.is_negative())
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut below = self.below.clone();
        include_factor(&mut below, &other.below);
        Self { above: self.above_for(&below) + other.above_for(&below), below }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { above: &self.above * &other.above, below: &self.below * &other.below }
    }

    /// Its numerator over a multiple of its denominator.
    pub fn above_for(&self, below: &BigInt) -> BigInt {
        if *below == self.below { self.above.clone() } else { below / &self.below * &self.above }
    }

    pub fn is_whole(&self) -> bool {
        self.above.is_multiple_of(&self.below)
    }

    pub fn ceiling(&self) -> Self {
        Self::whole(self.above.div_ceil(&self.below))
    }

    /// For a report only.
    pub fn to_f64(&self) -> f64 {
        quotient(&self.above, &self.below)
    }
}

impl From<&Decimal> for Fraction {
    fn from(decimal: &Decimal) -> Self {
        let (digits, exponent) = decimal.parts();
        Self {
            above: digits * power_of_ten(exponent.max(0).unsigned_abs()),
            below: power_of_ten(exponent.min(0).unsigned_abs()),
        }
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

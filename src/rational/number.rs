//! From floats to whole numbers and back. A float stands for its shortest decimal, as it would in a file.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

/// A quotient is taken to this many bits, and then rounded once.
const QUOTIENT_BITS: i64 = 66;

/// The digits of a finite float's shortest decimal, and how many places they are shifted to the right.
fn digits_and_places(value: f64) -> (i64, i32) {
    if value.fract() == 0.0 && value.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64 {
        return (value as i64, 0);
    }
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').expect("it has an exponent");
    let decimals = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32);
    let exponent: i32 = exponent.parse().expect("an exponent is a number");
    (digits.replace('.', "").parse().expect("17 digits fit"), decimals - exponent)
}

pub fn power_of_ten(places: u32) -> BigInt {
    10_u64.checked_pow(places).map_or_else(|| BigInt::from(10).pow(places), BigInt::from)
}

/// The most decimal places that any of the finite numbers has.
pub fn most_places(values: impl IntoIterator<Item = f64>) -> u32 {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| digits_and_places(value).1).fold(0, i32::max) as u32
}

/// A finite number times ten to the power of `places`, which are at least its own.
pub fn scaled(value: f64, places: u32) -> BigInt {
    let (digits, own) = digits_and_places(value);
    digits * power_of_ten((places as i32 - own) as u32)
}

/// The float that is nearest to a fraction.
pub fn quotient(numerator: &BigInt, denominator: &BigInt) -> f64 {
    if numerator.is_zero() {
        return 0.0;
    }
    let shift = QUOTIENT_BITS + denominator.bits() as i64 - numerator.bits() as i64;
    let (above, below) = (numerator.abs() << shift.max(0), denominator.abs() << (-shift).max(0));
    let mut whole = &above / &below;
    // A last bit for the remainder keeps the rounding to 53 bits from seeing a tie where there is none.
    if &whole * &below != above {
        whole.set_bit(0, true);
    }
    let half = (-shift / 2) as i32;
    let size = whole.to_f64().unwrap_or(f64::INFINITY) * 2_f64.powi(half) * 2_f64.powi(-shift as i32 - half);
    if numerator.is_negative() == denominator.is_negative() { size } else { -size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_comes_back_from_its_decimal() {
        for value in [0.1, -95.6, 7.7e-40, 1e22, -999_999_999_992.6, 1.0 / 3.0, 9_007_199_254_740_994.0, 0.0] {
            let places = most_places([value]);
            assert_eq!(quotient(&scaled(value, places), &power_of_ten(places)), value);
        }
        assert_eq!(scaled(-1.25, 3), BigInt::from(-1250));
    }
}

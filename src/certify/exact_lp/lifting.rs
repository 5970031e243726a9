//! The exact solution of a square system, after Dixon, "Exact solution of linear equations using p-adic expansions".
//!
//! Each solve modulo the prime gives one more digit of the solution in that base. Once there are twice as many as its
//! fractions have, Euclid's algorithm recovers those.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::modular::PRIME;
use crate::Stop;

/// The digits grow by this share between two tries at the fractions.
const GROWTH: usize = 3;
/// A numerator and its denominator must together be this much shorter than the modulus, so that chance hardly gives them.
const SPARE_BITS: u64 = 24;
/// Products with entries below this can be summed in 128 bits.
const SMALL_BITS: u64 = 44;

pub type Matrix = Vec<Vec<(usize, BigInt)>>;

/// Fractions with one positive denominator.
#[derive(Clone)]
pub struct Vector {
    pub above: Vec<BigInt>,
    pub below: BigInt,
}

pub fn residue(value: &BigInt) -> u64 {
    let size = (value.magnitude() % PRIME).to_u64().expect("it is below the prime");
    if value.is_negative() && size > 0 { PRIME - size } else { size }
}

pub fn product(row: &[(usize, BigInt)], values: &[BigInt]) -> BigInt {
    row.iter().filter(|entry| !values[entry.0].is_zero()).map(|(column, entry)| entry * &values[*column]).sum()
}

/// `solve` solves the system modulo the prime. `None` if it is stopped.
pub fn solve(matrix: &Matrix, sides: &[BigInt], solve: impl Fn(Vec<u64>) -> Vec<u64>, stop: &Stop) -> Option<Vector> {
    let small = |row: &Vec<(usize, BigInt)>| {
        let fits =
            |entry: &(usize, BigInt)| Some((entry.0, entry.1.to_i64().filter(|_| entry.1.bits() <= SMALL_BITS)?));
        row.iter()
            .map(fits)
            .collect::<Option<Vec<_>>>()
            .filter(|_| row.len() < 1 << (u64::from(u64::BITS) - SMALL_BITS))
    };
    let small_rows = Vec::from_iter(matrix.iter().map(small));
    let (mut residuals, mut digits) = (sides.to_vec(), Vec::new());
    loop {
        for _ in 0..=digits.len() / GROWTH {
            (!stop.reached()).then_some(())?;
            let digit = solve(residuals.iter().map(residue).collect());
            for ((residual, row), small) in residuals.iter_mut().zip(matrix).zip(&small_rows) {
                *residual -= match small {
                    Some(row) => {
                        row.iter().map(|&(at, entry)| i128::from(entry) * i128::from(digit[at])).sum::<i128>().into()
                    }
                    None => row.iter().map(|(at, entry)| entry * digit[*at]).sum::<BigInt>(),
                };
                *residual /= PRIME;
            }
            digits.push(digit);
        }
        let is_solution =
            |own: &Vector| matrix.iter().zip(sides).all(|(row, side)| product(row, &own.above) == side * &own.below);
        if let Some(solution) = fractions(&digits).filter(is_solution) {
            return Some(solution);
        }
    }
}

/// The fractions that have these digits, if they are short enough to be told.
fn fractions(digits: &[Vec<u64>]) -> Option<Vector> {
    let modulus = BigInt::from(PRIME).pow(digits.len() as u32);
    let most_bits = (modulus.bits() - SPARE_BITS) / 2;
    // A sum with uneven weights has nearly the whole common denominator.
    let mixed = |digit: &Vec<u64>| {
        digit.iter().zip(1..).map(|(&own, weight): (_, u128)| u128::from(own) * weight).sum::<u128>()
    };
    let mix = digits.iter().rev().fold(BigInt::ZERO, |value, digit| value * PRIME + mixed(digit)) % &modulus;
    let mut below = denominator(&mix, &modulus, most_bits)?;
    // With that known, the numerators are whole numbers, for which half the digits are enough.
    let count = (digits.len() / 2 + 2).min(digits.len());
    let short_modulus = BigInt::from(PRIME).pow(count as u32);
    let times = |at: usize, count: usize, factor: &BigInt, modulus: &BigInt| {
        let value = digits[..count].iter().rev().fold(BigInt::ZERO, |value, digit| value * PRIME + digit[at]) * factor
            % modulus;
        if value.bits() + 1 >= modulus.bits() && &value + &value > *modulus { value - modulus } else { value }
    };
    let mut above: Vec<BigInt> = Vec::new();
    for at in 0..digits[0].len() {
        let mut value = times(at, count, &below, &short_modulus);
        if value.bits() + SPARE_BITS > short_modulus.bits() {
            let whole = times(at, digits.len(), &below, &modulus);
            let missing = denominator(&whole.mod_floor(&modulus), &modulus, most_bits)?;
            above.iter_mut().for_each(|own| *own *= &missing);
            below = Some(below * missing).filter(|below| below.bits() <= most_bits)?;
            value = times(at, digits.len(), &below, &modulus);
        }
        above.push(value);
    }
    Some(Vector { above, below })
}

/// The denominator of the fraction that is congruent to `value`, if both its parts have at most so many bits.
fn denominator(value: &BigInt, modulus: &BigInt, most_bits: u64) -> Option<BigInt> {
    let (mut remainders, mut factors) = ((modulus.clone(), value.clone()), (BigInt::ZERO, BigInt::one()));
    while remainders.1.bits() > most_bits {
        let (quotient, remainder) = remainders.0.div_rem(&remainders.1);
        remainders = (remainders.1, remainder);
        factors = (factors.1.clone(), factors.0 - quotient * factors.1);
    }
    Some(factors.1.abs()).filter(|below| below.bits() <= most_bits)
}

//! Complemented mixed-integer rounding.
//!
//! Divide `a x - s <= b` by `d`, and let `f` be the fractional part of `b / d`. Then
//! `sum (floor(a/d) + max(0, frac(a/d) - f) / (1 - f)) x - s / (d (1 - f)) <= floor(b/d)` is valid. The search tries as
//! divisors the coefficients of the integers that are off their bounds, then fractions of the best, then complements.

use super::Knapsack;
use crate::separators::relaxation::floor;
use crate::separators::tolerance::{AT_BOUND, MAX_QUOTIENT, MIN_EFFICACY, MIN_FRACTION};

const MAX_DIVISORS: usize = 8;
const MAX_COMPLEMENTS: usize = 12;

/// The rounding function for one divisor and right side.
struct Rounding {
    inverse: f64,
    stretch: f64,
    limit: f64,
}

impl Rounding {
    fn new(limit: f64, divisor: f64) -> Option<Self> {
        let quotient = limit / divisor;
        let fraction = quotient - floor(quotient);
        ((MIN_FRACTION..=1.0 - MIN_FRACTION).contains(&fraction) && quotient.abs() <= MAX_QUOTIENT).then(|| Self {
            inverse: 1.0 / divisor,
            stretch: 1.0 / (1.0 - fraction),
            limit: floor(quotient),
        })
    }

    fn integer(&self, coefficient: f64) -> f64 {
        let quotient = coefficient * self.inverse;
        let whole = floor(quotient);
        // Measured from the whole number above, so that a tiny negative quotient keeps its digits.
        let above = whole + 1.0;
        whole.max(above - (above - quotient) * self.stretch)
    }

    fn continuous(&self, coefficient: f64) -> f64 {
        coefficient * self.inverse * self.stretch
    }
}

pub(super) fn best(mut knapsack: Knapsack) -> Option<Knapsack> {
    let activity: f64 = knapsack.continuous.iter().map(|term| term.coefficient * term.value).sum();
    let squares: f64 = knapsack.continuous.iter().map(|term| term.coefficient.powi(2)).sum();
    let largest = knapsack.integers.iter().fold(0.0, |largest: f64, term| largest.max(term.coefficient.abs()));
    let mut inside: Vec<usize> =
        (0..knapsack.integers.len()).filter(|&at| knapsack.integers[at].value > AT_BOUND).collect();
    inside.sort_by(|&a, &b| knapsack.integers[b].value.total_cmp(&knapsack.integers[a].value));
    let efficacy = |knapsack: &Knapsack, divisor: f64| {
        let Some(rounding) = Rounding::new(knapsack.limit, divisor).filter(|_| largest <= MAX_QUOTIENT * divisor)
        else {
            return 0.0;
        };
        let terms = inside.iter().map(|&at| &knapsack.integers[at]);
        let sum: f64 = terms.map(|term| rounding.integer(term.coefficient) * term.value).sum();
        let violation = sum + rounding.continuous(activity) - rounding.limit;
        if violation <= MIN_EFFICACY {
            return 0.0;
        }
        let norm: f64 = knapsack.integers.iter().map(|term| rounding.integer(term.coefficient).powi(2)).sum();
        violation / (norm + rounding.continuous(1.0).powi(2) * squares).sqrt()
    };

    let mut divisors: Vec<f64> = Vec::new();
    for size in inside.iter().map(|&at| knapsack.integers[at].coefficient.abs()) {
        if divisors.len() < MAX_DIVISORS && divisors.iter().all(|other| (other - size).abs() > AT_BOUND * size) {
            divisors.push(size);
        }
    }
    divisors.extend([largest + 1.0, 1.0]);
    let deepest = |best: (f64, f64), divisor: f64| match efficacy(&knapsack, divisor) {
        depth if depth > best.1 * (1.0 + AT_BOUND) => (divisor, depth),
        _ => best,
    };
    let first = divisors.into_iter().fold((0.0, 0.0), deepest);
    if first.1 == 0.0 {
        return None;
    }
    let (divisor, mut depth) = [2.0, 4.0, 8.0].into_iter().map(|parts| first.0 / parts).fold(first, deepest);
    for &position in inside.iter().take(MAX_COMPLEMENTS) {
        let (term, limit) = (knapsack.integers[position], knapsack.limit);
        if term.range <= MAX_QUOTIENT {
            knapsack.complement(position);
            match efficacy(&knapsack, divisor) {
                deeper if deeper > depth * (1.0 + AT_BOUND) => depth = deeper,
                _ => (knapsack.integers[position], knapsack.limit) = (term, limit),
            }
        }
    }

    let rounding = Rounding::new(knapsack.limit, divisor)?;
    knapsack.integers.iter_mut().for_each(|term| term.coefficient = rounding.integer(term.coefficient));
    knapsack.continuous.iter_mut().for_each(|term| term.coefficient = rounding.continuous(term.coefficient));
    (knapsack.limit, knapsack.divisor) = (rounding.limit, Some(divisor));
    Some(knapsack)
}

//! Wilcoxon's signed-rank test, and Holm's correction for several tests.
//!
//! Differences of 0 are dropped. The others are ranked by size, equal ones at the mean of their ranks. If there is no
//! effect, each is as likely to be positive as negative, and that gives the distribution of the sum of the positive
//! ranks. It is counted exactly, ties included, or for many differences taken to be normal.

use std::f64::consts::SQRT_2;

use crate::sort::SharedSort;
use crate::tolerance::EPSILON;

/// The exact distribution takes work in the cube of the number of differences, and is used up to this many.
const MOST_EXACT: usize = 100;

/// The probability of a rank sum as far from its mean as this one or further, on either side.
pub fn p_value(differences: &[f64]) -> f64 {
    let mut differences: Vec<f64> = differences.iter().copied().filter(|own| own.abs() > EPSILON).collect();
    differences.order_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Doubled, the ranks are whole numbers.
    let mut ranks = Vec::new();
    for tied in differences.chunk_by(|a, b| b.abs() - a.abs() <= EPSILON) {
        ranks.extend(std::iter::repeat_n(2 * ranks.len() + tied.len() + 1, tied.len()));
    }
    let positive: usize = ranks.iter().zip(&differences).filter(|entry| *entry.1 > 0.0).map(|entry| entry.0).sum();
    let lesser = positive.min(ranks.iter().sum::<usize>() - positive);
    let tail = if ranks.len() <= MOST_EXACT { exact_tail(&ranks, lesser) } else { normal_tail(&ranks, lesser) };
    (2.0 * tail).min(1.0)
}

/// The probability that a random subset of the ranks sums to `most` or less.
fn exact_tail(ranks: &[usize], most: usize) -> f64 {
    let mut chances = vec![0.0; most + 1];
    chances[0] = 1.0;
    for &rank in ranks {
        for sum in (0..=most).rev() {
            chances[sum] = 0.5 * (chances[sum] + sum.checked_sub(rank).map_or(0.0, |before| chances[before]));
        }
    }
    chances.iter().sum()
}

/// The same by the normal distribution: a rank r adds r / 2 to the mean and r² / 4 to the variance.
fn normal_tail(ranks: &[usize], most: usize) -> f64 {
    let halves = || ranks.iter().map(|&rank| 0.5 * rank as f64);
    let deviation = halves().map(|half| half * half).sum::<f64>().sqrt();
    0.5 * libm::erfc((halves().sum::<f64>() - most as f64) / deviation / SQRT_2)
}

/// The k-th least of n p-values is multiplied by n - k + 1, and none falls below an earlier one.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.order_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut least) = (p_values.to_vec(), 0.0_f64);
    for (earlier, place) in order.into_iter().enumerate() {
        least = least.max((p_values.len() - earlier) as f64 * p_values[place]);
        corrected[place] = least.min(1.0);
    }
    corrected
}

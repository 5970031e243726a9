//! Covers of `a x - s <= b` over binaries, lifted by superadditive functions, so in one pass and in any order.
//!
//! A cover `C` has `excess = a(C) - b > 0`. With a continuous part the inequality is that of Marchand and Wolsey, "The
//! 0-1 knapsack problem with a single continuous variable"; without one, that of Letchford and Souli, "On lifted cover
//! inequalities: a new lifting procedure with unusual properties".

use super::Knapsack;
use crate::separators::tolerance::{AT_BOUND, MIN_EXCESS};
use crate::tolerance::EPSILON;

pub(super) fn lifted(source: &Knapsack) -> Option<Knapsack> {
    let (mut knapsack, count, excess) = with_cover_first(source)?;
    knapsack.integers[..count].sort_unstable_by_key(|term| !term.coefficient.to_bits());
    if knapsack.continuous.is_empty() { Some(lift_pure(knapsack, count)) } else { lift_mixed(knapsack, count, excess) }
}

/// The columns of a cover, and its excess.
pub(super) fn choose(source: &Knapsack) -> Option<(Vec<usize>, f64)> {
    let (knapsack, count, excess) = with_cover_first(source)?;
    Some((knapsack.integers[..count].iter().map(|term| term.column).collect(), excess))
}

/// The row over binaries, the number of its first terms that are a cover, and their excess.
fn with_cover_first(source: &Knapsack) -> Option<(Knapsack, usize, f64)> {
    let mut knapsack = over_binaries(source);
    let least_excess = MIN_EXCESS * knapsack.limit.max(1.0);
    if knapsack.limit <= least_excess {
        return None;
    }
    let terms = &mut knapsack.integers;
    let mut positive = 0;
    for position in 0..terms.len() {
        if terms[position].value > AT_BOUND {
            terms.swap(positive, position);
            positive += 1;
        }
    }
    // Those at 1 come first, then those that fill most of the capacity; a cover is a prefix. Positive floats are
    // ordered as their bits.
    terms[..positive]
        .sort_unstable_by_key(|term| (term.value < 1.0 - AT_BOUND, !(term.value * term.coefficient).to_bits()));
    let mut excess = -knapsack.limit;
    let count = 1 + terms[..positive].iter().position(|term| {
        excess += term.coefficient;
        excess > least_excess
    })?;
    Some((knapsack, count, excess))
}

/// Complements the binaries to positive coefficients, and treats the other integers as continuous.
fn over_binaries(source: &Knapsack) -> Knapsack {
    let mut knapsack = Knapsack {
        integers: Vec::with_capacity(source.integers.len()),
        continuous: source.continuous.clone(),
        ..*source
    };
    for &term in &source.integers {
        if term.range == 1.0 {
            knapsack.integers.push(term);
            if term.coefficient < 0.0 {
                knapsack.complement(knapsack.integers.len() - 1);
            }
        } else if term.coefficient < 0.0 {
            knapsack.continuous.push(term);
        }
    }
    knapsack
}

fn partial_sums(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    weights
        .map(|weight| {
            sum += weight;
            sum
        })
        .collect()
}

/// The first `count` terms are the cover, by falling weight.
fn lift_pure(mut knapsack: Knapsack, count: usize) -> Knapsack {
    let cover = &knapsack.integers[..count];
    // The level at which the cover's weights, cut off there, just fill the capacity.
    let (mut level, mut below) = (0.0, cover.iter().map(|term| term.coefficient).sum::<f64>());
    for (position, term) in cover.iter().enumerate() {
        below -= term.coefficient;
        level = (knapsack.limit - below) / (position + 1) as f64;
        if cover.get(position + 1).is_none_or(|next| next.coefficient <= level) {
            break;
        }
    }
    let sums = partial_sums(cover.iter().map(|term| term.coefficient.min(level)));
    let margin = AT_BOUND * knapsack.limit.max(1.0);
    for (position, term) in knapsack.integers.iter_mut().enumerate() {
        let displaced = sums.partition_point(|&sum| sum < term.coefficient - margin);
        term.coefficient = displaced.max(usize::from(position < count)) as f64;
    }
    knapsack.limit = (count - 1) as f64;
    knapsack
}

/// The first `count` terms are the cover, by falling weight. The result is divided by the excess.
fn lift_mixed(mut knapsack: Knapsack, count: usize, excess: f64) -> Option<Knapsack> {
    let weights = knapsack.integers[..count].iter().map(|term| term.coefficient);
    let sums = partial_sums(weights.take_while(|&weight| weight > excess * (1.0 + EPSILON)));
    let last = sums.len().checked_sub(1)?;
    let lift = |weight: f64| {
        let passed = sums.partition_point(|&sum| sum < weight).min(last);
        passed as f64 + (weight - (sums[passed] - excess)).max(0.0) / excess
    };
    knapsack.limit = -1.0;
    for (position, term) in knapsack.integers.iter_mut().enumerate() {
        if position < count {
            term.coefficient = (term.coefficient / excess).min(1.0);
            knapsack.limit += term.coefficient;
        } else {
            term.coefficient = lift(term.coefficient);
        }
    }
    knapsack.continuous.iter_mut().for_each(|term| term.coefficient /= excess);
    Some(knapsack)
}

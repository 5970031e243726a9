//! What is left of the problem at a node, after propagation from the remaining budget.
//!
//! Each row is divided again, by what the installed jammers leave of its need, and capped at 1. A choice with a share
//! of 1 jams the row alone. The partial shares `s` count only if some affordable set of them adds up to 1. For any
//! Lagrangian multiplier `β` on the budget they add up to at most `β + Σ_sites max (s - β cost / budget)`, so if that
//! is below 1 they are all dropped, and a row with no shares left is out of reach.

use std::ops::Range;

use wide::f32x8;

use super::threshold::{LANES, ThresholdProblem};
use crate::plugin::View;
use crate::tolerance::ROUNDING;

/// The values of `β` that are tried.
const BUDGET_WEIGHTS: [f32; 3] = [0.15, 0.4, 0.7];
/// Covers the rounding of one share to single precision, or of one term of a sum of them.
pub const SINGLE_ROUNDING: f32 = 4.0 * f32::EPSILON;

/// The open rows and the free choices of a node.
#[derive(Default)]
pub struct Residual {
    pub installed: Vec<usize>,
    /// The budget that they leave.
    pub left: f64,
    /// The choices that may still be added, and their positions in that list site by site.
    pub free: Vec<usize>,
    pub sites: Vec<Range<usize>>,
    /// The weight of the rows that are jammed already.
    pub won: f64,
    /// The other rows that have weight, by whether they may still be jammed.
    pub open: Vec<usize>,
    pub lost: Vec<usize>,
    /// By row, 1 over the share of its need that is left; 0 if it is won or has no weight.
    scales: Vec<f32x8>,
    /// For each open row, the least share that counts.
    least_shares: Vec<f32>,
}

impl Residual {
    /// Reads a node. Returns false if it is over the budget.
    pub fn read(&mut self, problem: &ThresholdProblem, view: &View, weights: &[f64]) -> bool {
        self.installed = problem.chosen(view.lower());
        let jammers = problem.jammers(&self.installed);
        self.left = problem.budget * (1.0 + ROUNDING) - problem.network.cost(&jammers);
        if self.left < 0.0 {
            return false;
        }
        self.free.clear();
        self.sites.clear();
        for site in problem.sites.iter().filter(|&site| view.lower()[site.clone()].iter().all(|&lower| lower < 0.5)) {
            let first = self.free.len();
            self.free.extend(
                site.clone().filter(|&choice| view.upper()[choice] > 0.5 && problem.costs[choice] <= self.left),
            );
            self.sites.extend(Some(first..self.free.len()).filter(|range| !range.is_empty()));
        }
        let heard = problem.network.heard(&jammers);
        self.scales.clear();
        self.scales.resize(problem.blocks(), f32x8::ZERO);
        self.won = 0.0;
        for (row, ((need, weight), heard)) in problem.needs.iter().zip(weights).zip(heard.iter().cycle()).enumerate() {
            let missing = need * (1.0 - ROUNDING) - heard;
            if missing <= 0.0 {
                self.won += weight;
            } else if *weight > 0.0 {
                self.scales[row / LANES].as_mut_array()[row % LANES] =
                    (need / missing) as f32 * (1.0 + SINGLE_ROUNDING);
            }
        }
        self.find_open_rows(problem);
        true
    }

    fn find_open_rows(&mut self, problem: &ThresholdProblem) {
        let charges = |&choice: &usize| {
            let part = if self.left > 0.0 { (problem.costs[choice] / self.left) as f32 } else { 0.0 };
            (choice, BUDGET_WEIGHTS.map(|weight| f32x8::splat(weight * part)))
        };
        let charged: Vec<_> = self.free.iter().map(charges).collect();
        let enough = f32x8::splat(1.0 - SINGLE_ROUNDING * (self.sites.len() + 1) as f32);
        self.open.clear();
        self.lost.clear();
        self.least_shares.clear();
        for (block, &scale) in self.scales.iter().enumerate() {
            let wanted = scale.simd_gt(f32x8::ZERO).to_bitmask();
            if wanted == 0 {
                continue;
            }
            let (shares, mut sums, mut alone) = (problem.shares(block), BUDGET_WEIGHTS.map(f32x8::splat), f32x8::ZERO);
            for site in &self.sites {
                let mut best = [f32x8::ZERO; BUDGET_WEIGHTS.len()];
                for (choice, charges) in &charged[site.clone()] {
                    let share = shares[*choice] * scale;
                    let is_full = share.simd_ge(f32x8::ONE);
                    let partial = share & !is_full;
                    alone |= is_full;
                    best.iter_mut().zip(charges).for_each(|(best, &charge)| *best = best.fast_max(partial - charge));
                }
                sums.iter_mut().zip(best).for_each(|(sum, best)| *sum += best);
            }
            let together = sums.into_iter().fold(enough, f32x8::fast_min).simd_ge(enough).to_bitmask();
            let reachable = together | alone.to_bitmask();
            for lane in (0..LANES).filter(|lane| wanted >> lane & 1 == 1) {
                if reachable >> lane & 1 == 1 {
                    self.open.push(block * LANES + lane);
                    self.least_shares.push(if together >> lane & 1 == 1 { 0.0 } else { 1.0 });
                } else {
                    self.lost.push(block * LANES + lane);
                }
            }
        }
    }

    /// Writes the shares of the open rows: for each free choice, a column of whole blocks.
    pub fn write_columns(&self, problem: &ThresholdProblem, columns: &mut Vec<f32x8>) {
        let height = self.open.len().div_ceil(LANES);
        columns.resize(height * self.free.len(), f32x8::ZERO);
        for (block, (rows, least_shares)) in self.open.chunks(LANES).zip(self.least_shares.chunks(LANES)).enumerate() {
            let row = |lane: usize| rows[lane.min(rows.len() - 1)];
            let sources: [_; LANES] =
                std::array::from_fn(|lane| (problem.shares(row(lane) / LANES), row(lane) % LANES));
            let scale = packed(rows.iter().map(|row| self.scales[row / LANES].as_array()[row % LANES]));
            let least_share = packed(least_shares.iter().copied());
            for (column, &choice) in self.free.iter().enumerate() {
                let share = packed(sources.iter().map(|&(shares, lane)| shares[choice].as_array()[lane])) * scale;
                columns[column * height + block] = share.fast_min(f32x8::ONE) & share.simd_ge(least_share);
            }
        }
    }
}

/// Up to a block of numbers, and then zeros.
#[inline]
pub fn packed(values: impl Iterator<Item = f32>) -> f32x8 {
    let mut block = [0.0; LANES];
    block.iter_mut().zip(values).for_each(|(lane, value)| *lane = value);
    block.into()
}

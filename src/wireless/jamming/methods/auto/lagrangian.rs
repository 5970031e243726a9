//! The bound at a node, without a linear program.
//!
//! An open row of weight `w` is jammed only if its shares add up to 1, so for any Lagrangian multiplier `θ` from 0 to 1
//! it earns at most `w (1 - θ) + w θ Σ s_j y_j`. Summed over the rows, this leaves a multiple-choice knapsack over the
//! sites, whose relaxation is solved on each site's concave hull (Sinha and Zoltners, "The multiple-choice knapsack
//! problem"). Deflected subgradient steps, aimed at the cutoff, improve the `θ` that the parent left.

use wide::f32x8;

use crate::plugin::View;
use crate::wireless::jamming::methods::residual::{Residual, SINGLE_ROUNDING, packed};
use crate::wireless::jamming::methods::threshold::{LANES, ThresholdProblem, lane_sum};

/// The step length shrinks by this factor after each step that does not lower the bound.
const SHORTENING: f64 = 0.75;
/// Steps aim this share below the cutoff, so that they get past it.
const OVERSHOOT: f64 = 0.002;
/// The weight of the latest subgradient in the direction, and the least weight of the latest solution in the average.
const DEFLECTION: f32 = 0.6;
const LEAST_AVERAGING: f64 = 0.1;
/// Progress is judged after each run of this many steps.
const RUN: usize = 5;

/// A step along a site's hull, from one free choice or none to a more expensive one.
struct Upgrade {
    rate: f64,
    cost: f64,
    from: Option<usize>,
    to: usize,
}

/// Work space, and the results of the last call. Choices are numbered as in the residual's list of free ones.
#[derive(Default)]
pub struct Lagrangian {
    /// For each choice, a bound on the plans that have it.
    pub with: Vec<f64>,
    /// For each site, a bound on the plans that leave it empty.
    pub without: Vec<f64>,
    /// The average of the knapsack's solutions, which approaches the LP's.
    pub usage: Vec<f64>,
    /// What each choice earns at the last multipliers.
    pub gains: Vec<f64>,
    columns: Vec<f32x8>,
    weights: Vec<f32x8>,
    multipliers: Vec<f32x8>,
    weighted: Vec<f32x8>,
    direction: Vec<f32x8>,
    costs: Vec<f64>,
    upgrades: Vec<Upgrade>,
    taken: Vec<f64>,
}

/// The target and the limits of one run of subgradient steps.
pub struct StepControl<'a> {
    /// The objective's constant, the rows that are won included.
    pub base: f64,
    pub cutoff: f64,
    pub steps: usize,
    /// The first step's length, as a multiple of Polyak's.
    pub first_length: f64,
    /// The steps end if, at the progress of the last `RUN` steps, the cutoff is more than this many such runs away.
    pub lookahead: f64,
    pub view: &'a View<'a>,
}

impl Lagrangian {
    /// Returns a bound, and improves the `multipliers`, of which there is one for each row.
    pub fn bound(
        &mut self,
        problem: &ThresholdProblem,
        node: &Residual,
        weights: &[f64],
        multipliers: &mut [f32],
        control: &StepControl,
    ) -> f64 {
        self.load(problem, node, weights, multipliers);
        let (mut best, mut length) = (f64::INFINITY, control.first_length);
        let step_work = (node.free.len() * (20 + self.multipliers.len())) as u64;
        control.view.spend(4 * step_work);
        let mut earlier = f64::INFINITY;
        for step in 0..control.steps {
            control.view.spend(step_work);
            let bound = self.evaluate(node, control.base);
            if bound >= best {
                length *= SHORTENING;
            }
            best = best.min(bound);
            let share = (1.0 / (step + 1) as f64).max(LEAST_AVERAGING);
            self.usage.iter_mut().zip(&self.taken).for_each(|(usage, taken)| *usage += share * (taken - *usage));
            if best <= control.cutoff || control.view.stop().reached() {
                break;
            }
            if step % RUN == 0 {
                if (earlier - best) * control.lookahead < best - control.cutoff {
                    break;
                }
                earlier = best;
            }
            let slope = self.turn(if step == 0 { 1.0 } else { DEFLECTION });
            if slope < f64::from(f32::MIN_POSITIVE).sqrt() {
                break;
            }
            let stride = f32x8::splat((length * (bound - control.cutoff + OVERSHOOT * control.cutoff) / slope) as f32);
            for (multiplier, &direction) in self.multipliers.iter_mut().zip(&self.direction) {
                *multiplier = (*multiplier - stride * direction).max(f32x8::ZERO).min(f32x8::ONE);
            }
        }
        let improved = self.multipliers.iter().flat_map(f32x8::as_array);
        node.open.iter().zip(improved).for_each(|(&row, &multiplier)| multipliers[row] = multiplier);
        best
    }

    fn load(&mut self, problem: &ThresholdProblem, node: &Residual, weights: &[f64], multipliers: &[f32]) {
        fn refill<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
            list.clear();
            list.extend(items);
        }
        node.write_columns(problem, &mut self.columns);
        let blocks = || node.open.chunks(LANES).map(|rows| rows.iter());
        refill(&mut self.weights, blocks().map(|rows| packed(rows.map(|&row| weights[row] as f32))));
        refill(&mut self.multipliers, blocks().map(|rows| packed(rows.map(|&row| multipliers[row]))));
        refill(&mut self.costs, node.free.iter().map(|&choice| problem.costs[choice]));
        refill(&mut self.with, node.free.iter().map(|_| f64::INFINITY));
        refill(&mut self.without, node.sites.iter().map(|_| f64::INFINITY));
        for list in [&mut self.usage, &mut self.gains, &mut self.taken] {
            refill(list, node.free.iter().map(|_| 0.0));
        }
        for list in [&mut self.weighted, &mut self.direction] {
            refill(list, blocks().map(|_| f32x8::ZERO));
        }
    }

    /// The bound at the current multipliers.
    fn evaluate(&mut self, node: &Residual, base: f64) -> f64 {
        let mut constant = f32x8::ZERO;
        for ((weighted, &weight), &multiplier) in self.weighted.iter_mut().zip(&self.weights).zip(&self.multipliers) {
            *weighted = weight * multiplier;
            constant += weight * (f32x8::ONE - multiplier);
        }
        // All terms are positive, so the rounding is relative.
        let margin = 1.0 + f64::from(SINGLE_ROUNDING) * (self.weighted.len() + LANES) as f64;
        for (gain, column) in self.gains.iter_mut().zip(self.columns.chunks_exact(self.weighted.len())) {
            let sum =
                column.iter().zip(&self.weighted).fold(f32x8::ZERO, |sum, (&share, &weighted)| sum + share * weighted);
            *gain = margin * f64::from(lane_sum(sum));
        }
        let rate = self.fill_knapsack(node);
        let surplus = |choice: usize| self.gains[choice] - rate * self.costs[choice];
        let best_at = |site: &std::ops::Range<usize>| site.clone().map(surplus).fold(0.0, f64::max);
        let knapsack = rate * node.left + node.sites.iter().map(best_at).sum::<f64>();
        let bound = base + margin * f64::from(lane_sum(constant)) + knapsack;
        for (site, without) in node.sites.iter().zip(&mut self.without) {
            let empty = bound - best_at(site);
            *without = without.min(empty);
            site.clone().for_each(|choice| self.with[choice] = self.with[choice].min(empty + surplus(choice)));
        }
        bound
    }

    /// Solves the relaxed knapsack into `taken`, and returns the budget's multiplier.
    fn fill_knapsack(&mut self, node: &Residual) -> f64 {
        self.upgrades.clear();
        for site in &node.sites {
            let first = self.upgrades.len();
            for to in site.clone() {
                loop {
                    let last = self.upgrades[first..].last();
                    let from = last.map(|last| last.to);
                    let gain = self.gains[to] - from.map_or(0.0, |from| self.gains[from]);
                    let cost = self.costs[to] - from.map_or(0.0, |from| self.costs[from]);
                    if gain <= 0.0 {
                        break;
                    } else if last.is_none_or(|last| last.rate > gain / cost) {
                        self.upgrades.push(Upgrade { rate: gain / cost, cost, from, to });
                        break;
                    }
                    self.upgrades.pop();
                }
            }
        }
        // Positive numbers are ordered as their bits are.
        self.upgrades.sort_unstable_by_key(|upgrade| !upgrade.rate.to_bits());
        self.taken.fill(0.0);
        let mut left = node.left;
        for upgrade in &self.upgrades {
            let part = if upgrade.cost <= left { 1.0 } else { left / upgrade.cost };
            self.taken[upgrade.to] += part;
            upgrade.from.into_iter().for_each(|from| self.taken[from] -= part);
            if upgrade.cost > left {
                return if upgrade.rate.is_finite() { upgrade.rate } else { 0.0 };
            }
            left -= upgrade.cost;
        }
        0.0
    }

    /// Mixes this share of the subgradient into the direction, and returns how fast the bound falls along that.
    fn turn(&mut self, share: f32) -> f64 {
        self.direction.iter_mut().for_each(|direction| *direction = *direction * (1.0 - share) - share);
        let columns = self.columns.chunks_exact(self.direction.len());
        for (column, &taken) in columns.zip(&self.taken).filter(|item| *item.1 > 0.0) {
            let factor = f32x8::splat(share * taken as f32);
            self.direction.iter_mut().zip(column).for_each(|(direction, &own)| *direction += factor * own);
        }
        let mut slope = f32x8::ZERO;
        for ((&direction, &multiplier), &weight) in self.direction.iter().zip(&self.multipliers).zip(&self.weights) {
            let may_move =
                direction.simd_gt(f32x8::ZERO).select(multiplier.simd_gt(f32x8::ZERO), multiplier.simd_lt(f32x8::ONE));
            slope += (weight * direction * direction) & may_move;
        }
        lane_sum(slope).into()
    }
}

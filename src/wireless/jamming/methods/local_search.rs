//! A local search by ruin and recreate: take out a few jammers, and refill the budget greedily with some noise.
//!
//! It maximises the weight of the jammed rows. Under `guaranteed` the weights depend on the bands' duals: any duals
//! give a lower bound on a plan's objective, and the adversary's optimal ones give it exactly. So the rounds alternate
//! between the optimal duals of the best plan and random ones.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wide::f32x8;

use super::residual::packed;
use super::threshold::{LANES, ThresholdProblem, lane_sum};
use crate::Stop;
use crate::parameters::{MAX_COUNT, parameters};
use crate::plugin::{Heuristic, Probe, Solutions};
use crate::wireless::jamming::Robust;

parameters! {
    struct LocalSearchParameters in "jamming" {
        /// One round of the ruin-and-recreate local search makes this many moves.
        local_search_moves: usize = 20, 0..=10_000;
        /// After the root, round n of the local search is due at this many nodes times n to the power 1.5.
        local_search_interval: u64 = 50, 1..=MAX_COUNT;
        /// One move of the local search removes at most this many jammers.
        max_removed: usize = 4, 1..=1000;
        /// When the local search refills the budget, each jammer's merit is raised at random by up to this share.
        greedy_noise: f64 = 0.3, 0.0..=10.0;
        /// The local search accepts a move unless it falls more than this share below the round's best plan.
        acceptance_threshold: f64 = 0.02, 0.0..=1.0;
    }
}

/// A greedy step's merit is its gain divided by its cost raised to a random exponent from this range.
const COST_EXPONENTS: std::ops::Range<f64> = 0.5..1.2;
/// The rounds at the root.
const FIRST_ROUNDS: u64 = 2;

/// The choice at each site that has any.
type Layout = Vec<Option<usize>>;

/// `point` turns a plan and its objective into a point of the model being searched.
pub struct LocalSearch<'a, F> {
    problem: &'a ThresholdProblem<'a>,
    parameters: LocalSearchParameters,
    point: F,
    rounds: u64,
    weights: Vec<f32x8>,
}

impl<F: Fn(&[usize], f64) -> Vec<f64>> Heuristic for LocalSearch<'_, F> {
    fn name(&self) -> &str {
        "jamming-local"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, problem) = (probe.view(), self.problem);
        let interval = self.parameters.local_search_interval;
        let is_due =
            |round: u64| (round + 1).checked_sub(FIRST_ROUNDS).is_none_or(|n| view.nodes() >= interval * n * n.isqrt());
        if !is_due(self.rounds) {
            return;
        }
        let mut best = view.incumbent().map_or(Vec::new(), |point| problem.chosen(point));
        let mut best_value = problem.value(&best).unwrap_or(0.0);
        for _ in 0..if self.rounds == 0 { FIRST_ROUNDS } else { 1 } {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ self.rounds.rotate_left(u32::BITS));
            self.weigh(&best, &mut random);
            let plan = self.round(&best, &mut random, view.stop());
            if let Some(value) = problem.value(&plan).filter(|&value| value >= best_value) {
                solutions.offer((self.point)(&plan, value));
                (best, best_value) = (plan, value);
            }
            self.rounds += 1;
        }
    }
}

impl<'a, F> LocalSearch<'a, F> {
    pub fn new(problem: &'a ThresholdProblem<'a>, parameters: LocalSearchParameters, point: F) -> Self {
        Self { problem, parameters, point, rounds: 0, weights: Vec::new() }
    }

    fn weigh(&mut self, best: &[usize], random: &mut impl RngExt) {
        let (problem, network) = (self.problem, self.problem.network);
        let mut duals = vec![0.0; problem.bands.len()];
        if problem.robust == Robust::Guaranteed && self.rounds % 2 == 1 {
            let optimal = network.worst(&network.heard(&problem.jammers(best))).prices;
            duals = problem.bands.iter().map(|&band| optimal[band] / problem.unit).collect();
        } else if self.rounds > 0 {
            let is_limited = |band: usize| network.bands[band].max < network.testpoints();
            for (dual, _) in duals.iter_mut().zip(&problem.bands).filter(|item| is_limited(*item.1)) {
                *dual = problem.profits[random.random_range(0..problem.profits.len())];
            }
        }
        let mut weights = Vec::new();
        problem.weigh(&duals, &mut weights);
        self.weights = weights.chunks(LANES).map(|block| packed(block.iter().map(|&weight| weight as f32))).collect();
    }

    fn round(&self, start: &[usize], random: &mut impl RngExt, stop: &Stop) -> Vec<usize> {
        let at_site = |site: &std::ops::Range<usize>| site.clone().find(|choice| start.binary_search(choice).is_ok());
        let mut current: Layout = self.problem.sites.iter().map(at_site).collect();
        let mut best = (self.refill(&mut current, random, stop), current.clone());
        for _ in (0..self.parameters.local_search_moves).take_while(|_| !stop.reached()) {
            let mut candidate = current.clone();
            let mut used: Vec<usize> = (0..candidate.len()).filter(|&site| candidate[site].is_some()).collect();
            for _ in 0..random.random_range(1..=self.parameters.max_removed).min(used.len()) {
                candidate[used.swap_remove(random.random_range(0..used.len()))] = None;
            }
            let score = self.refill(&mut candidate, random, stop);
            if score > best.0 {
                best = (score, candidate.clone());
            }
            if score >= best.0 * (1.0 - self.parameters.acceptance_threshold) {
                current = candidate;
            }
        }
        best.1.into_iter().flatten().collect()
    }

    /// Adds and upgrades jammers while the budget lasts, and returns the weight that is then jammed.
    fn refill(&self, layout: &mut Layout, random: &mut impl RngExt, stop: &Stop) -> f64 {
        let (problem, none) = (self.problem, self.problem.choices.len());
        let cost = |choice: usize| problem.costs.get(choice).copied().unwrap_or(0.0);
        let cost_exponent: f64 = random.random_range(COST_EXPONENTS);
        loop {
            let installed: Vec<usize> = layout.iter().flatten().copied().collect();
            let left = problem.budget - installed.iter().map(|&choice| cost(choice)).sum::<f64>();
            let mut steps = Vec::new();
            for (site, choices) in problem.sites.iter().enumerate() {
                let (old, first) = layout[site].map_or((none, choices.start), |old| (old, old + 1));
                steps.extend(
                    (first..choices.end).filter(|&new| cost(new) - cost(old) <= left).map(|new| (site, old, new)),
                );
            }
            let (mut gains, mut score) = (vec![f32x8::ZERO; steps.len()], f32x8::ZERO);
            for (block, &weight) in self.weights.iter().enumerate().filter(|item| item.1.simd_gt(f32x8::ZERO).any()) {
                let shares = problem.shares(block);
                let missing = installed.iter().fold(f32x8::ONE, |missing, &choice| missing - shares[choice]);
                let open = weight & f32x8::ZERO.simd_lt(missing);
                score += weight - open;
                for (gain, &(_, old, new)) in gains.iter_mut().zip(&steps) {
                    *gain += open & (shares[new] - shares[old]).simd_ge(missing);
                }
            }
            // If no step gains anything alone, a random one is taken, since two jammers together may.
            let merits = steps.iter().zip(gains).map(|(&(site, old, new), gain)| {
                let (rate, luck) =
                    (f64::from(lane_sum(gain)) / (cost(new) - cost(old)).powf(cost_exponent), random.random::<f64>());
                (if rate > 0.0 { rate * (1.0 + self.parameters.greedy_noise * luck) } else { -luck }, site, new)
            });
            match merits.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, site, new)) if !stop.reached() => layout[site] = Some(new),
                _ => return lane_sum(score).into(),
            }
        }
    }
}

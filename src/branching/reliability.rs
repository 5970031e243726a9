//! Reliability branching.
//!
//! Achterberg, Koch and Martin, "Branching rules revisited": a variable's pseudocost is the mean loss of the LP bound
//! per unit that branching moved it. Until it rests on enough samples, the two children's LPs are tried instead.

use crate::model::Var;
use crate::plugin::{BoundChange, Brancher, Branches, Probe, ProbeOutcome};
use crate::tolerance::FEASIBILITY;

/// A pseudocost is trusted after this many samples.
const RELIABLE_SAMPLES: f64 = 4.0;
/// Trials end after this many in a row that found nothing better.
const LOOKAHEAD: usize = 8;
const MOST_TRIALS: usize = 100;
/// The node is solved again once trials have fixed this many variables.
const MOST_FIXINGS: usize = 1;
/// Trials may take this many iterations, plus this share of those of the nodes.
const ITERATION_BUDGET: (u64, f64) = (20_000, 0.5);
/// One trial gets twice the iterations of an average node, within this range.
const TRIAL_ITERATIONS: (u64, u64) = (20, 200);
/// How much closing children counts beside raising their bounds.
const CLOSING_WEIGHT: f64 = 0.01;

/// What branching one way has done so far.
#[derive(Clone, Copy, Default)]
struct History {
    loss_per_unit: f64,
    samples: f64,
    closed: f64,
}

impl History {
    fn record(&mut self, distance: f64, loss: f64) {
        if loss.is_finite() {
            self.samples += 1.0;
            self.loss_per_unit += (loss / distance - self.loss_per_unit) / self.samples;
        } else {
            self.closed += 1.0;
        }
    }

    fn closing_rate(&self) -> f64 {
        self.closed / (self.closed + self.samples + 1.0)
    }
}

#[derive(Default)]
pub(crate) struct ReliabilityBranching {
    /// Down and up, by variable.
    histories: Vec<[History; 2]>,
    overall: History,
    iterations: u64,
}

struct Candidate {
    var: Var,
    value: f64,
    score: f64,
}

impl Candidate {
    fn sides(&self) -> [(BoundChange, f64); 2] {
        let below = self.value.floor();
        [
            (BoundChange::AtMost(self.var, below), self.value - below),
            (BoundChange::AtLeast(self.var, below + 1.0), below + 1.0 - self.value),
        ]
    }
}

impl ReliabilityBranching {
    /// The product of the two losses, relative to the average, with the chance of closing a child to break ties.
    fn score(&self, var: Var, losses: [f64; 2]) -> f64 {
        let unit = self.overall.loss_per_unit.max(FEASIBILITY);
        let product: f64 = losses.iter().map(|loss| (loss / unit).max(FEASIBILITY)).product();
        let closing: f64 = self.histories[var].iter().map(History::closing_rate).sum();
        product / (1.0 + product) + CLOSING_WEIGHT * closing * closing
    }

    fn expected_losses(&self, candidate: &Candidate) -> [f64; 2] {
        let sides = candidate.sides();
        [0, 1].map(|side| {
            let history = &self.histories[candidate.var][side];
            sides[side].1
                * if history.samples > 0.0 {
                    history.loss_per_unit
                } else {
                    self.overall.loss_per_unit.max(FEASIBILITY)
                }
        })
    }

    /// The loss in a child's LP; infinite if the child is closed, and `None` if the trial failed.
    fn try_child(&mut self, probe: &mut Probe, (change, distance): (BoundChange, f64), parent: f64) -> Option<f64> {
        let view = probe.view();
        let sign = view.model().sense().sign();
        let limit = (2 * view.lp_iterations() / view.nodes()).clamp(TRIAL_ITERATIONS.0, TRIAL_ITERATIONS.1);
        let before = probe.iterations();
        let outcome = if probe.descend(&[change]) { probe.solve_lp(limit) } else { ProbeOutcome::Closed };
        probe.reset();
        self.iterations += probe.iterations() - before + 1;
        let loss = match outcome {
            ProbeOutcome::Solved(objective) | ProbeOutcome::Unfinished(objective) if objective.is_finite() => {
                (sign * (objective - parent)).max(0.0)
            }
            ProbeOutcome::Closed => f64::INFINITY,
            _ => return None,
        };
        self.learn(change, distance, loss);
        Some(loss)
    }
}

impl Brancher for ReliabilityBranching {
    fn name(&self) -> &str {
        "reliability"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        let Some(lp) = view.lp() else { return };
        self.histories.resize(view.lower().len(), Default::default());
        let mut candidates: Vec<_> = lp.fractional().map(|(var, value)| Candidate { var, value, score: 0.0 }).collect();
        for candidate in &mut candidates {
            candidate.score = self.score(candidate.var, self.expected_losses(candidate));
        }
        candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        let parent = lp.objective();
        let budget = ITERATION_BUDGET.0 + (ITERATION_BUDGET.1 * view.lp_iterations() as f64) as u64;
        let wanted_samples = if self.iterations < budget { RELIABLE_SAMPLES } else { 1.0 };
        let may_try = parent.is_finite() && candidates.len() > 1 && self.iterations < 2 * budget;
        let (mut best, mut best_score, mut since_best) = (0, f64::NEG_INFINITY, 0);
        let mut fixings = 0;
        for (at, candidate) in candidates.iter().enumerate().take(if may_try { MOST_TRIALS } else { 0 }) {
            let mut score = candidate.score;
            if self.histories[candidate.var].iter().any(|history| history.samples + history.closed < wanted_samples) {
                let sides = candidate.sides();
                let mut losses = self.expected_losses(candidate);
                for side in [1, 0] {
                    losses[side] = self.try_child(probe, sides[side], parent).unwrap_or(losses[side]);
                    if losses[side].is_infinite() {
                        branches.tighten(sides[1 - side].0);
                        fixings += 1;
                        break;
                    }
                }
                if fixings >= MOST_FIXINGS {
                    return;
                } else if losses.contains(&f64::INFINITY) {
                    continue;
                }
                score = self.score(candidate.var, losses);
            }
            since_best += 1;
            if score > best_score {
                (best, best_score, since_best) = (at, score, 0);
            }
            if since_best >= LOOKAHEAD || probe.view().stop().reached() {
                break;
            }
        }
        if let Some(chosen) = candidates.get(best).filter(|_| fixings == 0) {
            let [down, up] = chosen.sides();
            // Going up tends to decide more, so it comes first unless the value is close to the whole number below.
            for (change, _) in if down.1 < 0.3 { [down, up] } else { [up, down] } {
                branches.child([change]);
            }
        }
    }

    fn learn(&mut self, change: BoundChange, distance: f64, loss: f64) {
        let side = usize::from(matches!(change, BoundChange::AtLeast(..)));
        if let Some(histories) = self.histories.get_mut(change.var().index()).filter(|_| distance > FEASIBILITY) {
            histories[side].record(distance, loss);
            self.overall.record(distance, loss);
        }
    }
}

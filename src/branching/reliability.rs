//! Reliability branching.
//!
//! Achterberg, Koch and Martin, "Branching rules revisited": a variable's pseudocost is the mean loss of the LP bound
//! per unit that branching moved it. Until it rests on enough samples, the two children's LPs are tried instead.
//! Conflicts, inferences and closed children decide where losses do not (Achterberg and Berthold, "Hybrid branching").

use crate::Technique;
use crate::model::Var;
use crate::plugin::{BoundChange, BranchHistory, Brancher, Branches, Probe, View};
use crate::tolerance::FEASIBILITY;

/// A pseudocost is trusted after this many samples.
const RELIABLE_SAMPLES: f64 = 2.0;
/// Trials end after this many in a row that found nothing better.
const LOOKAHEAD: usize = 4;
const MOST_TRIALS: usize = 100;
/// Trials may take this much work, plus this share of the rest. Up to twice that, they go on for untried variables.
const BUDGET: (u64, f64) = (200_000_000, 0.3);
/// One trial gets twice the iterations of an average node, within this range.
const TRIAL_ITERATIONS: (u64, u64) = (10, 80);
/// How much closed children, conflicts and inferences count beside the losses.
const CLOSING_WEIGHT: f64 = 0.01;
const CONFLICT_WEIGHT: f64 = 0.1;
const INFERENCE_WEIGHT: f64 = 0.0001;
/// The up child is visited first unless the value is within this of the whole number below.
const DOWN_FIRST: f64 = 0.3;

#[derive(Default)]
pub(crate) struct ReliabilityBranching {
    /// The work of the trials, and the thread's work from which they are counted.
    spent: u64,
    start: Option<u64>,
    candidates: Vec<Candidate>,
}

#[derive(Clone, Copy)]
struct Candidate {
    var: Var,
    value: f64,
    score: f64,
}

impl Candidate {
    fn sides(&self) -> [BoundChange; 2] {
        [BoundChange::AtMost(self.var, self.value.floor()), BoundChange::AtLeast(self.var, self.value.floor() + 1.0)]
    }

    fn expected_losses(&self, view: &View, mean: &BranchHistory) -> [f64; 2] {
        let (fraction, [down, up]) = (self.value - self.value.floor(), view.history(self.var));
        let rate = |own: &BranchHistory| if own.samples > 0.0 { own } else { mean }.loss_per_unit;
        [fraction * rate(down), (1.0 - fraction) * rate(up)]
    }

    fn rate(&self, view: &View, mean: &BranchHistory, losses: [f64; 2]) -> f64 {
        // The product of the two sides, relative to the mean, squeezed below 1.
        let both = |sides: [f64; 2], unit: f64, floor: f64| {
            let product: f64 = sides.iter().map(|side| (side / unit.max(f64::MIN_POSITIVE)).max(floor)).product();
            1.0 - 1.0 / (1.0 + product)
        };
        let history = view.history(self.var);
        let closing: f64 = history.iter().map(|own| own.closed / (own.closed + own.samples + 1.0)).sum();
        let mut score =
            both(losses, mean.loss_per_unit.max(FEASIBILITY), FEASIBILITY) + CLOSING_WEIGHT * closing * closing;
        if view.uses(Technique::InferenceScores) {
            score += CONFLICT_WEIGHT * both(history.map(|own| own.conflicts), mean.conflicts, 0.1)
                + INFERENCE_WEIGHT * both(history.map(|own| own.inferences), mean.inferences, 0.1);
        }
        score
    }
}

impl ReliabilityBranching {
    /// Tries the children of the leading candidates that are not yet reliable. Returns the best candidate, or the
    /// bound that holds because a child is closed.
    fn try_candidates(&mut self, probe: &mut Probe, samples: f64) -> Result<Candidate, BoundChange> {
        let view = probe.view();
        let limit = (2 * view.lp_iterations() / view.nodes()).clamp(TRIAL_ITERATIONS.0, TRIAL_ITERATIONS.1);
        let (mean, mut best, mut since_best) = (view.mean_history(), None::<Candidate>, 0);
        for mut candidate in self.candidates.iter().copied().take(MOST_TRIALS) {
            if probe.view().history(candidate.var).iter().any(|own| own.samples + own.closed < samples) {
                let (sides, mut losses) = (candidate.sides(), candidate.expected_losses(&probe.view(), &mean));
                for side in [1, 0] {
                    let before = probe.view().work();
                    losses[side] = probe.try_child(sides[side], limit).unwrap_or(losses[side]);
                    self.spent += probe.view().work() - before;
                    if losses[side].is_infinite() {
                        return Err(sides[1 - side]);
                    }
                }
                // Before any sample there is no mean to measure against.
                let unit = if mean.samples > 0.0 { mean } else { probe.view().mean_history() };
                candidate.score = candidate.rate(&probe.view(), &unit, losses);
                best.iter_mut().filter(|_| mean.samples == 0.0).for_each(|best| {
                    best.score = best.rate(&probe.view(), &unit, best.expected_losses(&probe.view(), &unit));
                });
                if probe.view().stop().reached() {
                    break;
                }
            }
            since_best += 1;
            if best.is_none_or(|best| candidate.score > best.score) {
                (best, since_best) = (Some(candidate), 0);
            } else if since_best >= LOOKAHEAD {
                break;
            }
        }
        Ok(best.unwrap_or(self.candidates[0]))
    }
}

impl Brancher for ReliabilityBranching {
    fn name(&self) -> &str {
        "reliability"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        let (Some(lp), mean) = (view.lp(), view.mean_history()) else { return };
        self.candidates.clear();
        self.candidates.extend(lp.fractional().map(|(var, value)| {
            let candidate = Candidate { var, value, score: 0.0 };
            Candidate { score: candidate.rate(&view, &mean, candidate.expected_losses(&view, &mean)), ..candidate }
        }));
        self.candidates.sort_unstable_by(|a, b| b.score.total_cmp(&a.score).then(a.var.cmp(&b.var)));
        view.spend(100 * self.candidates.len() as u64 + 2 * view.integers().len() as u64);
        // A thread that joins later has the first one's pseudocosts, and no claim on the work before its time.
        let start = *self.start.get_or_insert(if view.depth() == 0 { 0 } else { view.work() });
        let budget =
            if start == 0 { BUDGET.0 } else { 0 } + (BUDGET.1 * (view.work() - start - self.spent) as f64) as u64;
        let may_try = lp.objective().is_finite() && self.spent < 2 * budget && view.uses(Technique::StrongBranching);
        let chosen = match self.candidates[..] {
            [] => return,
            [_, _, ..] if may_try => {
                self.try_candidates(probe, if self.spent < budget { RELIABLE_SAMPLES } else { 1.0 })
            }
            [first, ..] => Ok(first),
        };
        match chosen {
            Err(bound) => branches.tighten(bound),
            Ok(chosen) => {
                // Going up tends to decide more.
                let [down, up] = chosen.sides();
                let order = if chosen.value - chosen.value.floor() < DOWN_FIRST { [down, up] } else { [up, down] };
                order.into_iter().for_each(|change| branches.child([change]));
            }
        }
    }
}

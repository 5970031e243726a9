//! Reliability branching.
//!
//! Achterberg, Koch and Martin, "Branching rules revisited": a variable's pseudocost is the mean loss of the LP bound
//! per unit that branching moved it. Until it rests on enough samples, strong branching solves both children's LPs.
//! Conflicts, inferences and closed children decide where losses do not (Achterberg and Berthold, "Hybrid branching").

use super::degeneracy::Degeneracy;
use crate::Technique;
use crate::model::Var;
use crate::parameters::{MAX_COUNT, MAX_WORK, Tuning, parameters};
use crate::plugin::{BoundChange, BranchHistory, Brancher, Branches, Probe, View};
use crate::tolerance::FEASIBILITY;

parameters! {
    struct BranchingParameters in "branching" {
        /// A pseudocost is reliable after this many samples, and until then strong branching is used.
        reliability: f64 = 2.0, 0.0..=1e6;
        /// Strong branching looks at no more than this many candidates at a node.
        max_candidates: usize = 100, 1..=MAX_COUNT;
        /// Strong branching ends after this many candidates in a row that were no better than the best.
        lookahead: usize = 4, 1..=MAX_COUNT;
        /// Strong branching may take this share of all other work, and twice that for variables without any sample.
        share: f64 = 0.15, 0.0..=100.0;
        /// Strong branching may take this much work beyond its share.
        base_work: u64 = 200_000_000, 0..=MAX_WORK;
        /// An LP of strong branching gets twice the iterations of an average node, but at least this many.
        min_iterations: u64 = 10, 1..=MAX_COUNT;
        /// An LP of strong branching gets at most this many iterations, even if that is below the minimum.
        max_iterations: u64 = 80, 1..=MAX_COUNT;
        /// A variable's rate of closed children has this weight in its score, where its pseudocosts have 1.
        closed_weight: f64 = 0.01, 0.0..=1000.0;
        /// A variable's part in recent conflicts has this weight in its score.
        conflict_weight: f64 = 0.1, 0.0..=1000.0;
        /// The inferences from branching on a variable have this weight in its score.
        inference_weight: f64 = 0.0001, 0.0..=1000.0;
        /// The down child is visited first if the fractional part is below this, and otherwise the up child.
        down_first_below: f64 = 0.3, 0.0..=1.0;
    }
}

/// Strong branching has its share of only one part in this many of the work before the first branching.
const ROOT_WORK_DIVISOR: u64 = 3;

pub(crate) struct ReliabilityBranching {
    parameters: BranchingParameters,
    /// The work of strong branching, and from its first call the deterministic time and the work beyond its share.
    spent: u64,
    start: Option<(u64, u64)>,
    candidates: Vec<Candidate>,
    degeneracy: Degeneracy,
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

    fn rate(&self, rule: &ReliabilityBranching, view: &View, mean: &BranchHistory, losses: [f64; 2]) -> f64 {
        let weights = &rule.parameters;
        // The product score of the down and up values, each relative to the mean, mapped into the range 0 to 1.
        let both = |sides: [f64; 2], unit: f64, least: f64| {
            let product: f64 = sides.iter().map(|side| (side / unit.max(f64::MIN_POSITIVE)).max(least)).product();
            1.0 - 1.0 / (1.0 + product)
        };
        let history = view.history(self.var);
        let closing: f64 = history.iter().map(|own| own.closed / (own.closed + own.samples + 1.0)).sum();
        let mut score = rule.degeneracy.loss_weight() * both(losses, mean.loss_per_unit.max(FEASIBILITY), FEASIBILITY)
            + weights.closed_weight * closing * closing;
        if view.uses(Technique::InferenceScores) {
            score += weights.conflict_weight * both(history.map(|own| own.conflicts), mean.conflicts, 0.1)
                + weights.inference_weight * both(history.map(|own| own.inferences), mean.inferences, 0.1);
        }
        score
    }
}

impl ReliabilityBranching {
    pub fn new(tuning: &Tuning) -> Self {
        Self {
            parameters: BranchingParameters::new(tuning),
            spent: 0,
            start: None,
            candidates: Vec::new(),
            degeneracy: Degeneracy::new(tuning),
        }
    }

    /// Strong branching on the leading candidates that have fewer than `samples`, until it has spent the `budget`.
    /// Returns the best candidate, or the bound that holds because a child is closed.
    fn strong_branching(&mut self, probe: &mut Probe, samples: f64, budget: u64) -> Result<Candidate, BoundChange> {
        let view = probe.view();
        let BranchingParameters { min_iterations, max_iterations, max_candidates, lookahead, .. } = self.parameters;
        let limit = (2 * view.lp_iterations() / view.nodes()).max(min_iterations).min(max_iterations);
        let (mean, mut best, mut since_best) = (view.mean_history(), None::<Candidate>, 0);
        let mut is_over = false;
        for mut candidate in self.candidates.iter().copied().take(max_candidates) {
            if probe.view().history(candidate.var).iter().any(|own| own.samples + own.closed < samples) {
                let (sides, mut losses) = (candidate.sides(), candidate.expected_losses(&probe.view(), &mean));
                for side in [1, 0] {
                    let before = probe.view().work();
                    losses[side] = probe.strong_branch(sides[side], limit).unwrap_or(losses[side]);
                    self.spent += probe.view().work() - before;
                    if losses[side].is_infinite() {
                        return Err(sides[1 - side]);
                    }
                }
                // Before any sample there is no mean to measure against.
                let unit = if mean.samples > 0.0 { mean } else { probe.view().mean_history() };
                candidate.score = candidate.rate(self, &probe.view(), &unit, losses);
                best.iter_mut().filter(|_| mean.samples == 0.0).for_each(|best| {
                    best.score = best.rate(self, &probe.view(), &unit, best.expected_losses(&probe.view(), &unit));
                });
                is_over = self.spent >= budget || probe.view().stop().reached();
            }
            since_best += 1;
            if best.is_none_or(|best| candidate.score > best.score) {
                (best, since_best) = (Some(candidate), 0);
            }
            if since_best >= lookahead || is_over {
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
        self.degeneracy.update(&view, &lp);
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        candidates.extend(lp.fractional().map(|(var, value)| {
            let candidate = Candidate { var, value, score: 0.0 };
            Candidate {
                score: candidate.rate(self, &view, &mean, candidate.expected_losses(&view, &mean)),
                ..candidate
            }
        }));
        self.candidates = candidates;
        let highest = self.candidates.iter().map(|candidate| view.priority(candidate.var)).max();
        self.candidates.retain(|candidate| Some(view.priority(candidate.var)) == highest);
        self.candidates.sort_unstable_by(|a, b| b.score.total_cmp(&a.score).then(a.var.cmp(&b.var)));
        view.spend(100 * self.candidates.len() as u64 + 2 * view.integers().len() as u64);
        let BranchingParameters { reliability, share, base_work, down_first_below, .. } = self.parameters;
        // A worker that starts in the tree inherits pseudocosts, so it gets only its share of the work from then on.
        let (start, base) = *self.start.get_or_insert((view.work(), if view.depth() == 0 { base_work } else { 0 }));
        let root_work = if base > 0 { start - view.state.started_at } else { 0 };
        let budget = base + (share * (root_work / ROOT_WORK_DIVISOR + view.work() - start - self.spent) as f64) as u64;
        let is_useful = lp.objective().is_finite() && !self.degeneracy.is_high && view.uses(Technique::StrongBranching);
        let has_budget = is_useful && self.spent < 2 * budget;
        let chosen = match self.candidates[..] {
            [] => return,
            [_, _, ..] if has_budget => self.strong_branching(
                probe,
                if self.spent < budget { reliability } else { reliability.min(1.0) },
                2 * budget,
            ),
            [first, ..] => Ok(first),
        };
        match chosen {
            Err(bound) => branches.tighten(bound),
            Ok(chosen) => {
                // Branching up tends to imply more bounds.
                let [down, up] = chosen.sides();
                let order =
                    if chosen.value - chosen.value.floor() < down_first_below { [down, up] } else { [up, down] };
                order.into_iter().for_each(|change| branches.child([change]));
            }
        }
    }
}

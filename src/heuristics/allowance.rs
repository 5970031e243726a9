//! How much of the search a heuristic may take. It is measured in deterministic time, so that runs repeat.

use crate::parameters::{MAX_WORK, Tuning, parameters};
use crate::plugin::View;

parameters! {
    struct AllowanceParameters in "allowance" {
        /// A heuristic's share of the work is halved after this many calls without success.
        calls_to_halve: f64 = 8.0, 1.0..=1e6;
        /// What a heuristic without an LP is granted while it is needed is halved once it has taken this much work.
        work_to_halve: u64 = 2_000_000_000, 1..=MAX_WORK;
        /// Each success of a heuristic adds this many times its original share.
        success_reward: f64 = 1.0, 0.0..=10.0;
        /// Failures reduce a heuristic's share to no less than this many times what it was.
        min_scale: f64 = 0.2, 0.0..=1.0;
        /// Successes raise a heuristic's share to no more than this many times what it was.
        max_scale: f64 = 3.0, 1.0..=10.0;
        /// Until there is a solution that is not poor, the shares of all heuristics are this many times as large.
        boost_without_solution: f64 = 3.0, 1.0..=10.0;
        /// A solution is poor while the LP's optimum differs from it by more than this share of the larger of the two.
        poor_gap: f64 = 0.5, 0.0..=2.0;
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    parameters: AllowanceParameters,
    base: u64,
    share: f64,
    pub calls: u64,
    spent: u64,
    /// These count once for each worker, so that a share fades with the calls of all workers together.
    successes: u64,
    weighted_calls: u64,
    /// The shared work when the heuristic was first asked.
    start: Option<u64>,
    /// What it has been granted beyond its share, for the other work up to `granted_until`.
    granted: f64,
    granted_until: u64,
}

/// A spell of work is at least one part in this many of all before it, so that their number grows slowly.
const SPELL_ONE_IN: u64 = 8;
/// In an eager search, a heuristic that waits for a long search has this many calls at once.
pub(crate) const EAGER_CALLS: u64 = 3;

/// Its spells are then shorter by this factor.
const EAGER_DIVISOR: u64 = 20;

impl Allowance {
    /// `base` to start with, and then `share` of all other work.
    pub fn new(base: u64, share: f64, tuning: &Tuning) -> Self {
        Self {
            parameters: AllowanceParameters::new(tuning),
            base,
            share,
            calls: 0,
            spent: 0,
            successes: 0,
            weighted_calls: 0,
            start: None,
            granted: 0.0,
            granted_until: 0,
        }
    }

    /// The work of all but the heuristics since the first time that this was asked.
    pub fn others(&mut self, view: &View) -> u64 {
        view.state.shared_work - *self.start.get_or_insert(view.state.shared_work)
    }

    /// The factor on its share, by its successes and failures.
    fn scale(&self) -> f64 {
        let AllowanceParameters { calls_to_halve, success_reward, min_scale, max_scale, .. } = self.parameters;
        let scale =
            (1.0 + success_reward * self.successes as f64) / (1.0 + self.weighted_calls as f64 / calls_to_halve);
        scale.clamp(min_scale, max_scale)
    }

    /// The work that the heuristic may still spend.
    pub fn left(&mut self, view: &View) -> u64 {
        self.left_with(view, self.boost(view))
    }

    /// Whether there is no solution, or only one so far from the LP's optimum that it may well be worth little more.
    pub fn lacks_good_solution(&self, view: &View) -> bool {
        let is_far =
            |best: f64, bound: f64| (best - bound).abs() > self.parameters.poor_gap * best.abs().max(bound.abs());
        view.incumbent_objective().is_none_or(|best| view.lp().is_some_and(|lp| is_far(best, lp.objective())))
    }

    /// The further share that it has until there is a good solution.
    fn boost(&self, view: &View) -> f64 {
        let factor = if self.lacks_good_solution(view) { self.parameters.boost_without_solution } else { 1.0 };
        (factor - 1.0) * self.share * self.scale()
    }

    /// The same if it is granted a `further` share of the work since it was last asked, whatever its success.
    fn left_with(&mut self, view: &View, further: f64) -> u64 {
        let others = self.others(view);
        self.granted += further * others.saturating_sub(self.granted_until) as f64;
        self.granted_until = self.granted_until.max(others);
        (self.base + (self.share * self.scale() * others as f64 + self.granted) as u64).saturating_sub(self.spent)
    }

    /// Grants a `further` share of the work since it was last asked, on top of what it has anyway.
    pub fn grant(&mut self, view: &View, further: f64) {
        self.left_with(view, further + self.boost(view));
    }

    /// For a heuristic that waits until the search has taken `first_work`, and is then granted a `further` share of all
    /// the work: whether it can pay for a call of at least this much.
    pub fn turn(&mut self, view: &View, further: f64, first_work: u64, least: u64) -> bool {
        let further = further / (1.0 + self.spent as f64 / self.parameters.work_to_halve as f64);
        let has_waited = view.is_scout() || view.work() >= view.state.started_at + first_work;
        let is_affordable = self.left_with(view, further) >= least && has_waited;
        (is_affordable || view.is_eager() && self.calls < EAGER_CALLS) && !view.integers().is_empty()
    }

    /// The same for one that can stop and go on at any time: the work of its next spell, if one is due.
    pub fn spell(&mut self, view: &View, further: f64, first_work: u64, least: u64) -> Option<u64> {
        let least = if view.is_eager() { least / EAGER_DIVISOR } else { least }.max(self.spent / SPELL_ONE_IN);
        self.turn(view, further, first_work, least).then(|| self.left_with(view, 0.0).max(least))
    }

    /// Whether what is left pays for an average call.
    pub fn affords_call(&mut self, view: &View) -> bool {
        self.left(view) > self.spent / (self.calls + 1)
    }

    /// Records a call that began at the deterministic time `since`.
    pub fn record_call(&mut self, view: &View, since: u64, succeeded: bool) {
        self.calls += 1;
        self.spent += view.work() - since;
        self.weighted_calls += view.state.workers;
        self.successes += view.state.workers * u64::from(succeeded);
    }
}

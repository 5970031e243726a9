//! The root gap of each problem, and the share of it that a run closes.
//!
//! All runs on a problem have the same gap, so that neither presolve nor a plugin can move its ends. It begins at the
//! LP relaxation of the model as written. A problem that has no one model, such as a wireless one, begins at the weakest
//! first LP of any run on it. The gap ends at the reference objective, or at any better solution that has been found.

use std::collections::HashMap;

use super::measures::{primal_error, primal_integral};
use super::{Results, slack};
use crate::Status;
use crate::lab::Run;
use crate::lab::references::Feasibility;

/// What the references and all runs together say of one problem.
#[derive(Clone, Copy, Debug, Default)]
pub struct Known {
    pub relaxation: Option<f64>,
    weakest_first_lp: Option<f64>,
    best: Option<f64>,
    /// Whether the best objective is that of a reference, or has been proved optimal.
    pub is_settled: bool,
    longest_seconds: f64,
}

impl Known {
    pub fn by_problem(runs: &[Run]) -> HashMap<String, Self> {
        let mut problems: HashMap<String, Self> = HashMap::new();
        for run in runs {
            let known = problems.entry(run.problem().into()).or_default();
            let (survey, reference) = (run.survey.unwrap_or_default(), run.setup.reference.unwrap_or_default());
            known.relaxation = known.relaxation.or(survey.relaxation);
            // A bound is the weaker, the better it would be as an objective.
            known.weakest_first_lp = run.better(known.weakest_first_lp, run.uncut_bound);
            let found = [reference.objective, survey.objective, run.objective];
            known.best = found.into_iter().fold(known.best, |best, other| run.better(best, other));
            known.is_settled |= reference.objective.is_some()
                || reference.feasibility.is_some_and(|known| known != Feasibility::Feasible)
                || run.ended(Status::Optimal)
                || run.is_solved() && run.setup.cutoff.is_none();
            if !run.is_auxiliary() {
                known.longest_seconds = run.seconds.max(known.longest_seconds);
            }
        }
        problems
    }

    pub fn base(&self) -> Option<f64> {
        self.relaxation.or(self.weakest_first_lp)
    }
}

impl Run {
    /// Whether it was stopped while the bound of its root could still rise.
    pub(super) fn has_unfinished_root(&self) -> bool {
        self.was_stopped() && self.root_bound.is_none()
    }
}

impl Results {
    pub(super) fn known(&self, run: &Run) -> &Known {
        &self.problems[run.problem()]
    }

    /// The best objective known, unless the run's cutoff hides it.
    fn attainable(&self, run: &Run) -> Option<f64> {
        let is_hidden = |best: f64| run.setup.cutoff.is_some_and(|cutoff| run.sign() * (cutoff - best) <= slack(best));
        self.known(run).best.filter(|&best| !is_hidden(best))
    }

    /// 0 if there is no solution that it could have found.
    pub(in crate::lab) fn primal_integral(&self, run: &Run) -> f64 {
        let horizon = self.known(run).longest_seconds.max(run.seconds);
        self.attainable(run).map_or(0.0, |best| primal_integral(&run.trace, best, horizon))
    }

    /// The relative error of its solution, and 1 without one.
    pub(in crate::lab) fn primal_gap(&self, run: &Run) -> Option<f64> {
        self.attainable(run).map(|best| primal_error(run.objective, best))
    }

    /// Where the root gap begins and where it ends.
    pub(in crate::lab) fn root_gap_ends(&self, run: &Run) -> [Option<f64>; 2] {
        [self.known(run).base(), self.known(run).best]
    }

    /// Its size, unless there is none to close.
    pub(super) fn root_gap(&self, run: &Run) -> Option<f64> {
        let [base, best] = self.root_gap_ends(run);
        Some(run.sign() * (best? - base?)).filter(|&gap| best.is_some_and(|best| gap > slack(best)))
    }

    /// The share of the problem's root gap that one of these runs closed at its root, from 0 to 1. Presolve, restarts
    /// and strong branching at the root count too. `None` if there is no gap, or the method has no root.
    pub fn root_gap_closed(&self, run: &Run) -> Option<f64> {
        let base = self.problems.get(run.problem())?.base()?;
        let bound = match run.root_bound {
            Some(bound) => bound,
            // Presolve may end the solve of a model before it has a root, and a limit may end it within the root.
            None if !run.setup.has_relaxation || run.nodes > 1 => return None,
            None if run.ended(Status::Infeasible) => run.setup.cutoff?,
            None => run.bound.unwrap_or(base),
        };
        Some((run.sign() * (bound - base) / self.root_gap(run)?).clamp(0.0, 1.0) + 0.0)
    }

    /// The same, if the root was finished.
    pub(super) fn final_root_gap_closed(&self, run: &Run) -> Option<f64> {
        self.root_gap_closed(run).filter(|_| !run.has_unfinished_root())
    }

    /// The share of the root gap that the engine credits to one separator's cuts.
    pub(super) fn credit(&self, run: &Run, separator: &str) -> Option<f64> {
        let own = run.separators.iter().find(|work| work.name == separator).map_or(0.0, |work| work.root_gain);
        let (all, gap) = (run.separators.iter().map(|work| work.root_gain).sum::<f64>(), self.root_gap(run)?);
        // After a restart the same stretch may be gained twice, so the shares are scaled to what came after the first LP.
        let before = run.uncut_bound.zip(self.known(run).base()).map_or(0.0, |(own, base)| run.sign() * (own - base));
        let closed = (self.root_gap_closed(run).unwrap_or(1.0) - before.max(0.0) / gap).max(0.0);
        Some(if all > closed * gap { closed * own / all } else { own / gap })
    }
}

//! When to start a new tree, and what the new search inherits.
//!
//! Once many integers are fixed, the model is presolved again. A tree that turns out to be large is also begun anew on
//! the same model: its root is then worth cutting for longer, and its first branchings can use all that was learnt.

use super::{Event, Halt, Search, Step};
use crate::model::Model;
use crate::node::History;
use crate::presolve::Postsolve;

/// The search restarts if the root fixes this share of the integers, and at the second share without finishing it.
const ROOT_SHARE: (f64, f64) = (0.1, 0.6);
/// It gives up a tree if this share of the integers is fixed while the second share of the tree is still open.
const TREE_SHARE: (f64, f64) = (0.25, 0.3);
/// A tree is replanted if, after this many times its root's work and at least the second figure, the third share of it
/// is still open.
const REPLANTING: (u64, u64, f64) = (5, 100_000_000, 0.8);
/// Its bound must also have closed less than this share of the root's gap.
const SLOW_PROGRESS: f64 = 0.35;
/// An eager search replants its tree after this many nodes.
const EAGER_NODES: u64 = 6;
const MOST_REPLANTINGS: u32 = 2;
/// An inherited pseudocost counts as this many samples.
const TRUST: f64 = 1.0;

/// What an earlier search knows about a model's variables.
#[derive(Default)]
pub(crate) struct Experience {
    pub history: Option<History>,
    /// The incumbent, to steer heuristics; presolve may have cut it off.
    pub guide: Option<Vec<f64>>,
}

impl Experience {
    /// The same for a presolved model.
    pub fn reduced_to(&self, reduced: &Model, postsolve: &Postsolve) -> Self {
        Self {
            history: self.history.as_ref().map(|history| history.inherited(postsolve.kept().iter().copied(), TRUST)),
            guide: self.guide.as_ref().map(|guide| postsolve.projection(guide, reduced)),
        }
    }
}

/// A model with the bounds and cuts of the root, which is worth presolving.
pub(crate) struct Restart {
    pub model: Model,
    pub experience: Experience,
}

impl Search<'_, '_, '_> {
    /// At the root, before it is split.
    pub(super) fn consider_restart(&mut self) -> Step {
        if self.state.depth == 0 && self.has_fixed(if self.state.cutting { ROOT_SHARE.1 } else { ROOT_SHARE.0 }) {
            // The root is not done, so it is not counted twice.
            self.record.nodes -= 1;
            return Err(self.restart());
        }
        Ok(())
    }

    /// Back at the root, with new global bounds. Each thread is taken to hold an equal part of the tree.
    pub(super) fn consider_new_tree(&mut self) -> Step {
        let threads = self.team.as_ref().map_or(1, |team| team.size()) as f64;
        if self.has_fixed(TREE_SHARE.0) && (self.settings.eager || threads * self.tree.open_share() > TREE_SHARE.1) {
            return Err(self.restart());
        }
        Ok(())
    }

    /// Between nodes; it is considered once for each tree.
    pub(super) fn consider_replanting(&mut self) -> Step {
        let (threads, tree_work) =
            (self.team.as_ref().map_or(1, |team| team.size()), self.state.meter.read() - self.root_work);
        let may = self.may_replant && self.record.replantings < MOST_REPLANTINGS;
        if may && self.settings.eager && self.state.nodes >= EAGER_NODES * u64::from(1 + self.record.replantings) {
            return Err(Halt::Replant);
        } else if may && tree_work * threads as u64 > (REPLANTING.0 * self.root_work).max(REPLANTING.1) {
            self.may_replant = false;
            let root = self.path.first().and_then(|root| root.lp_objective).unwrap_or(f64::NEG_INFINITY);
            let is_slow = self.global_bound() - root < SLOW_PROGRESS * (self.state.cutoff - root);
            if is_slow && threads as f64 * self.tree.open_share() > REPLANTING.2 {
                return Err(Halt::Replant);
            }
        }
        Ok(())
    }

    /// Drops the tree, keeps its bound, and returns to the root.
    pub(super) fn uproot(&mut self) {
        self.record.bound = self.global_bound();
        self.record.replantings += 1;
        self.record.statistics.tree_restarts += 1;
        self.record.announce(Event::Restart);
        (self.state.is_after_tree_restart, self.may_replant) = (true, true);
        self.tree.take_all();
        self.resume_from = self.path.drain(..).next();
        self.state.domain.backtrack(0);
        self.plugins.propagators.iter_mut().for_each(|propagator| propagator.backtrack(0));
        self.state.branchings.clear();
        self.changes.clear();
        (self.state.depth, self.branched, self.holds_witness) = (0, 0, true);
        (self.bound, self.undecided_bound, self.abandoned_bound) = (f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY);
    }

    fn has_fixed(&self, share: f64) -> bool {
        let integers = &self.state.problem.integers;
        let fixed = || integers.iter().filter(|&&var| self.state.domain.is_fixed(var)).count();
        let share = if self.settings.eager { 0.0 } else { share };
        self.may_restart && fixed() as f64 > share * integers.len() as f64
    }

    fn restart(&self) -> Halt {
        let (state, domain) = (&self.state, &self.state.domain);
        let mut model = state.problem.model.restricted(&domain.lower, &domain.upper);
        for cut in self.root_cuts().unwrap_or_else(|| state.relaxation.cuts.clone()) {
            model.add((*cut.row).clone());
        }
        let experience = Experience { history: Some(state.history.clone()), guide: state.incumbent.clone() };
        Halt::Restart(Box::new(Restart { model, experience }))
    }

    /// The cuts that were tight when the root was split.
    fn root_cuts(&self) -> Option<Vec<std::rc::Rc<crate::node::Cut>>> {
        self.path.first().map(|root| root.warm_start.cuts().cloned().collect())
    }
}

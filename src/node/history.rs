//! What branching on each variable has done so far: pseudocosts, inferences and conflicts.

use super::BoundChange;
use crate::model::Var;
use crate::tolerance::FEASIBILITY;

/// Each conflict counts this much more than the one before it.
const CONFLICT_GROWTH: f64 = 1.02;
/// Conflict scores are scaled down when the next would count this much.
const LARGEST_BUMP: f64 = 1e30;

/// What branching one way on a variable has done so far, in nodes and in strong branching.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BranchHistory {
    /// The pseudocost: the mean loss of the LP's bound per unit that the variable was moved.
    pub loss_per_unit: f64,
    /// The children that this mean is taken over.
    pub samples: f64,
    /// The children that were closed instead.
    pub closed: f64,
    /// The mean number of bounds that propagation then tightened.
    pub inferences: f64,
    /// Its part in conflicts, recent ones counting most; only ratios mean anything.
    pub conflicts: f64,
}

impl BranchHistory {
    /// Of a variable that has never been branched on.
    pub(crate) const NONE: Self =
        Self { loss_per_unit: 0.0, samples: 0.0, closed: 0.0, inferences: 0.0, conflicts: 0.0 };

    fn record(&mut self, seen: &Observation) {
        if seen.loss.is_finite() {
            self.samples += 1.0;
            self.loss_per_unit += (seen.loss / seen.distance - self.loss_per_unit) / self.samples;
            self.inferences += (seen.inferences as f64 - self.inferences) / self.samples;
        } else {
            self.closed += 1.0;
        }
    }
}

/// One child: its change cut off the parent's point by `distance`, and its LP was worse by `loss`, infinite if closed.
#[derive(Clone, Copy)]
pub(crate) struct Observation {
    pub change: BoundChange,
    pub distance: f64,
    pub loss: f64,
    pub inferences: usize,
}

#[derive(Clone)]
pub(crate) struct History {
    /// Down and up, by variable.
    pub by_var: Vec<[BranchHistory; 2]>,
    /// Over all variables; its `conflicts` is their sum.
    pub overall: BranchHistory,
    /// New observations, while there are other workers to send them to.
    pub outbox: Option<Vec<Observation>>,
    bump: f64,
}

impl History {
    pub fn new(var_count: usize) -> Self {
        Self { by_var: vec![Default::default(); var_count], overall: BranchHistory::default(), outbox: None, bump: 1.0 }
    }

    /// A start for the search of a model that has these variables. Each mean counts as at most `weight` samples.
    pub fn inherited(&self, vars: impl Iterator<Item = Var>, weight: f64) -> Self {
        let fade = |old: BranchHistory, weight: f64| {
            let kept = (weight / (old.samples + old.closed)).min(1.0);
            BranchHistory { samples: kept * old.samples, closed: kept * old.closed, ..old }
        };
        let by_var: Vec<_> = vars.map(|var| self.by_var[var].map(|old| fade(old, weight))).collect();
        let conflicts = by_var.iter().flatten().map(|history| history.conflicts).sum();
        let overall = BranchHistory { conflicts, ..fade(self.overall, weight * by_var.len() as f64) };
        Self { by_var, overall, outbox: None, bump: self.bump }
    }

    fn of(&mut self, change: BoundChange) -> &mut BranchHistory {
        &mut self.by_var[change.var()][usize::from(matches!(change, BoundChange::AtLeast(..)))]
    }

    pub fn observe(&mut self, seen: Observation) {
        self.outbox.iter_mut().for_each(|outbox| outbox.push(seen));
        self.merge(&seen);
    }

    /// Takes in an observation, of this worker or of another.
    pub fn merge(&mut self, seen: &Observation) {
        if seen.distance > FEASIBILITY {
            self.of(seen.change).record(seen);
            self.overall.record(seen);
        }
    }

    pub(super) fn note_conflict(&mut self, bounds: impl Iterator<Item = BoundChange>) {
        self.bump *= CONFLICT_GROWTH;
        if self.bump > LARGEST_BUMP {
            self.by_var.iter_mut().flatten().chain([&mut self.overall]).for_each(|old| old.conflicts /= self.bump);
            self.bump = 1.0;
        }
        for bound in bounds {
            self.of(bound).conflicts += self.bump;
            self.overall.conflicts += self.bump;
        }
    }
}

//! Conflict analysis: what is derived when a node or a probe is infeasible or cut off, how much work that may take,
//! and when its results are dropped.
//!
//! A conflict yields a nogood from the [conflict graph](super::conflict_graph), and one in an LP also yields a
//! [dual proof](super::proof). Both are then propagated like rows.

use super::activities::{KEPT, Side};
use super::conflict_graph::ConflictGraph;
use super::proof::Proof;
use super::{BoundChange, NodeState, WORK_PER_ENTRY};
use crate::Technique;
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};
use crate::sort::SharedSort;

parameters! {
    struct ConflictParameters in "conflicts" {
        /// Conflict analysis is limited to this share of the LP work, plus the work that its constraints have saved.
        share: f64 = 0.03, 0.0..=100.0;
        /// Conflict analysis may take this much work beyond its share.
        base_work: u64 = 1_000_000, 0..=MAX_WORK;
        /// A nogood may have this many bounds, plus some for each integer of the model.
        nogood_length: usize = 10, 0..=MAX_COUNT;
        /// A nogood may have this many more bounds for each integer of the model.
        nogood_length_per_integer: f64 = 0.15, 0.0..=1.0;
        /// No nogood has more bounds than this, whatever the size of the model.
        max_nogood_length: usize = 200, 0..=MAX_COUNT;
        /// When there are this many nogoods, the half that has gone unused longest is dropped.
        max_nogoods: usize = 2000, 2..=MAX_COUNT;
        /// Nogoods of at most this many bounds are sent to the other workers.
        max_shared_length: usize = 12, 0..=MAX_COUNT;
        /// A dual proof may have this many terms, plus some for each variable of the model.
        proof_length: usize = 50, 0..=MAX_COUNT;
        /// A dual proof may have this many more terms for each variable of the model.
        proof_length_per_variable: f64 = 0.15, 0.0..=1.0;
        /// At most this many dual proofs are kept.
        max_proofs: usize = 100, 1..=10_000;
        /// A dual proof is dropped once it has been of no use during this many conflicts.
        max_proof_age: u64 = 100, 0..=MAX_COUNT;
        /// An objective of at most this many terms is propagated against the cutoff.
        max_objective_length: usize = 100_000, 0..=MAX_COUNT;
        /// At most this many of the cuts that are tight at the root are propagated in the tree, the shortest.
        max_cuts: usize = 200, 0..=10_000;
        /// A cut is propagated only if it has at most this many terms.
        max_cut_length: usize = 30, 0..=MAX_COUNT;
    }
}

/// The LPs that a learnt constraint is taken to save when it closes a node, and when it tightens a bound.
const LPS_SAVED_BY_CLOSING: f64 = 1.0;
const LPS_SAVED_BY_TIGHTENING: f64 = 0.03;
/// Half the nogoods are dropped each time that this many conflicts have been skipped for lack of work.
const SKIPS_PER_PURGE: u64 = 200;

#[derive(Default)]
pub(crate) struct ConflictAnalysis {
    parameters: ConflictParameters,
    /// Bounds that hold in the whole tree, and wait for the search to return to the root.
    pub global_bounds: Vec<BoundChange>,
    /// New short nogoods, while there are other workers to send them to.
    pub outbox: Option<Vec<Vec<BoundChange>>>,
    /// How many nogoods and dual proofs have been derived.
    pub nogoods: u64,
    pub proofs: u64,
    graph: ConflictGraph,
    proof: Proof,
    /// The entries that analysis has visited, and the conflicts that it has skipped.
    entries: usize,
    skips: u64,
}

impl ConflictAnalysis {
    pub(super) fn new(parameters: ConflictParameters) -> Self {
        Self { parameters, ..Self::default() }
    }

    fn longest_nogood(&self, integers: usize) -> usize {
        let ConflictParameters { nogood_length, nogood_length_per_integer, max_nogood_length, .. } = self.parameters;
        (nogood_length + (nogood_length_per_integer * integers as f64) as usize).min(max_nogood_length)
    }

    fn longest_proof(&self, variables: usize) -> usize {
        self.parameters.proof_length + (self.parameters.proof_length_per_variable * variables as f64) as usize
    }
}

/// What has closed a node or a probe.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ConflictSource {
    Propagation,
    InfeasibleLp,
    CutoffLp,
}

impl NodeState {
    pub(super) fn analyse_conflict(&mut self, source: ConflictSource) {
        let (conflicts, proofs) = (self.switches.has(Technique::Conflicts), self.switches.has(Technique::DualProofs));
        self.domain.counters.conflicts += 1;
        if self.domain.level() == 0 || !(conflicts || proofs) {
            return;
        }
        self.forget_old_proofs();
        if !self.may_analyse() {
            // Propagating the nogoods counts against the same limit, so some of them go.
            self.conflicts.skips += 1;
            if self.conflicts.skips.is_multiple_of(SKIPS_PER_PURGE) {
                self.domain.nogoods.drop_unused();
            }
            return;
        }
        let (analysis, domain) = (&mut self.conflicts, &self.domain);
        let (from_lp, mut entries) = (source != ConflictSource::Propagation, 0);
        if from_lp {
            let cutoff = (source == ConflictSource::CutoffLp).then_some(self.cutoff);
            entries += analysis.proof.sum(&self.problem, domain, cutoff, |add| {
                // A proof has to hold in the whole tree, so it does without local cuts.
                self.relaxation.simplex.visit_multipliers(|row, multiplier| {
                    if !self.relaxation.is_local(row) {
                        add(self.relaxation.row(&self.problem.model, row), multiplier);
                    }
                });
            });
        }
        if conflicts {
            let longest = analysis.longest_nogood(self.problem.integers.len());
            let found =
                analysis.graph.run(&self.problem, domain, from_lp.then(|| analysis.proof.inequality()), longest);
            entries += analysis.graph.entries;
            if found {
                let involved = analysis.graph.involved.iter().map(|&at| domain.trail[at as usize].change);
                self.history.note_conflict(involved.filter(|change| self.problem.is_integer[change.var()]));
                let nogood = std::mem::take(&mut analysis.graph.nogood);
                let is_short = nogood.len() <= analysis.parameters.max_shared_length;
                if let Some(outbox) = analysis.outbox.as_mut().filter(|_| is_short) {
                    outbox.push(nogood.clone());
                }
                analysis.nogoods += 1;
                let levels = analysis.graph.level_count();
                self.add_nogood_of_levels(&nogood, levels);
                self.conflicts.graph.nogood = nogood;
            }
        }
        if from_lp && proofs {
            entries += self.keep_proof();
        }
        self.conflicts.entries += entries;
        self.clock.add(WORK_PER_ENTRY * entries as u64);
    }

    /// Notes that no solution below the cutoff meets all these bounds.
    pub fn add_nogood(&mut self, bounds: &[BoundChange]) {
        self.add_nogood_of_levels(bounds, bounds.len());
    }

    /// The nogoods that have been learnt and are still kept.
    pub fn learnt_nogoods(&self) -> Vec<Vec<BoundChange>> {
        self.domain.nogoods.learnt().collect()
    }

    fn add_nogood_of_levels(&mut self, bounds: &[BoundChange], levels: usize) {
        match *bounds {
            [only] => self.conflicts.global_bounds.push(only.negation(&self.problem)),
            _ => self.domain.add_nogood(bounds, levels),
        }
    }

    /// How often a learnt constraint has tightened a bound, and has closed a node or a probe.
    pub fn uses_of_learnt(&self) -> (u64, u64) {
        (self.domain.counters.deductions, self.domain.counters.failures)
    }

    fn may_analyse(&self) -> bool {
        let counters = &self.domain.counters;
        let spent = WORK_PER_ENTRY as f64 * (self.conflicts.entries + counters.learnt_entries) as f64;
        let saved_lps =
            LPS_SAVED_BY_CLOSING * counters.failures as f64 + LPS_SAVED_BY_TIGHTENING * counters.deductions as f64;
        let lp_work = self.relaxation.simplex.work() as f64;
        let ConflictParameters { base_work, share, .. } = self.conflicts.parameters;
        spent <= base_work as f64 + lp_work * (share + saved_lps / (self.relaxation.solves + 1) as f64)
    }

    fn forget_old_proofs(&mut self) {
        let (activities, now) = (&mut self.domain.activities, self.domain.counters.conflicts);
        if !now.is_multiple_of(8) {
            return;
        }
        let max_age = self.conflicts.parameters.max_proof_age;
        for slot in 0..activities.learnt.len() {
            if activities.learnt[slot].as_ref().is_some_and(|row| now.saturating_sub(row.last_use) > max_age) {
                activities.remove_learnt(slot);
            }
        }
    }

    /// Adds the latest dual proof to the learnt rows, if it is short and closes the node. Returns the entries to count
    /// for that, which include those of removing it later.
    fn keep_proof(&mut self) -> usize {
        let longest = self.conflicts.longest_proof(self.domain.lower.len());
        let (proof, domain) = (&mut self.conflicts.proof, &self.domain);
        let length = proof.terms.len();
        if length > 4 * longest {
            return 0;
        }
        proof.thin(domain, longest);
        let (side, _) = Side::measure(proof.inequality(), &domain.lower, &domain.upper);
        if (1..=longest).contains(&proof.terms.len()) && side.unbounded_terms == 0 && side.slack < 0.0 {
            self.make_room_for_proof();
            let (Proof { terms, limit, cutoff_weight, .. }, now) =
                (&self.conflicts.proof, self.domain.counters.conflicts);
            self.domain.add_learnt(terms, *limit, *cutoff_weight, now);
            self.conflicts.proofs += 1;
        }
        16 * length
    }

    fn make_room_for_proof(&mut self) {
        let activities = &mut self.domain.activities;
        let uses = activities.learnt.iter().enumerate().filter_map(|(slot, row)| Some((row.as_ref()?.last_use, slot)));
        let of_proofs = uses.filter(|entry| entry.0 != KEPT);
        if of_proofs.clone().count() >= self.conflicts.parameters.max_proofs
            && let Some((_, oldest)) = of_proofs.min()
        {
            activities.remove_learnt(oldest);
        }
    }

    /// At the end of a root's cutting: its short cuts are propagated from now on, in the place of an earlier root's.
    pub fn propagate_cuts(&mut self) {
        let (activities, parameters) = (&mut self.domain.activities, &self.conflicts.parameters);
        for slot in 0..activities.learnt.len() {
            if activities.learnt[slot].as_ref().is_some_and(|row| row.last_use == KEPT && row.cutoff_weight == 0.0) {
                activities.remove_learnt(slot);
            }
        }
        let global = self.relaxation.cuts.iter().filter(|cut| !cut.is_local()).map(|cut| &cut.row);
        let mut rows: Vec<_> = global.filter(|row| row.terms.len() <= parameters.max_cut_length).collect();
        rows.order_by_key(|row| row.terms.len());
        rows.truncate(parameters.max_cuts);
        for row in &rows {
            for (sign, limit) in [(1.0, row.upper), (-1.0, -row.lower)].into_iter().filter(|side| side.1.is_finite()) {
                let terms: Vec<_> = row.terms.iter().map(|&(var, value)| (var, sign * value)).collect();
                self.domain.add_learnt(&terms, limit, 0.0, KEPT);
            }
        }
    }

    /// Lowers the cutoff, and with it every learnt row that rests on it.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        let is_propagated = self.switches.has(Technique::ObjectivePropagation);
        let longest = if is_propagated { self.conflicts.parameters.max_objective_length } else { 0 };
        self.domain.lower_cutoff(&self.problem, std::mem::replace(&mut self.cutoff, cutoff), cutoff, longest);
    }
}

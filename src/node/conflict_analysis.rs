//! Conflict analysis: what is derived when a node or a probe is infeasible or cut off, how much work that may take,
//! and when its results are dropped.
//!
//! A conflict yields a nogood from the [conflict graph](super::conflict_graph), and one in an LP also yields a
//! [dual proof](super::proof). Both are then propagated like rows.

use super::activities::{LearntRow, Side};
use super::conflict_graph::ConflictGraph;
use super::proof::Proof;
use super::{BoundChange, NodeState, WORK_PER_ENTRY};
use crate::Technique;
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};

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
        max_objective_length: usize = 100, 0..=MAX_COUNT;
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
    /// Whether the objective is among the learnt rows.
    has_objective: bool,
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
            entries += analysis.proof.sum(&self.problem, &self.relaxation, domain, cutoff);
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
                self.add_nogood(&nogood);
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
        match *bounds {
            [only] => self.conflicts.global_bounds.push(only.negation(&self.problem)),
            _ => self.domain.add_nogood(bounds),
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
            let (terms, limit, cutoff_weight) = (proof.terms.as_slice().into(), proof.limit, proof.cutoff_weight);
            self.add_learnt(LearntRow { terms, limit, cutoff_weight, serial: 0, last_use: domain.counters.conflicts });
            self.conflicts.proofs += 1;
        }
        16 * length
    }

    fn add_learnt(&mut self, row: LearntRow) {
        let domain = &mut self.domain;
        let activities = &mut domain.activities;
        let uses = activities.learnt.iter().enumerate().filter_map(|(slot, row)| Some((row.as_ref()?.last_use, slot)));
        if uses.clone().count() >= self.conflicts.parameters.max_proofs
            && let Some((_, oldest)) = uses.min()
        {
            activities.remove_learnt(oldest);
        }
        let widest = Side::measure(row.inequality(), &domain.global_lower, &domain.global_upper).0.widest;
        let side = Side::measure(row.inequality(), &domain.lower, &domain.upper).0;
        activities.add_learnt(row, Side { widest, ..side });
    }

    /// Lowers the cutoff, and with it every learnt row that rests on it.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        let fall = std::mem::replace(&mut self.cutoff, cutoff) - cutoff;
        if fall.is_finite() {
            self.domain.activities.lower_cutoff(fall);
        }
        let (model, costs) = (&self.problem.model, &self.problem.costs);
        let longest = self.conflicts.parameters.max_objective_length;
        let is_short = (1..=longest).contains(&costs.len());
        if cutoff.is_finite() && is_short && self.switches.has(Technique::DualProofs) && !self.conflicts.has_objective {
            self.conflicts.has_objective = true;
            let proof = &mut self.conflicts.proof;
            proof.terms.clone_from(costs);
            proof.limit = cutoff - model.sense().sign() * model.offset();
            proof.limit += crate::tolerance::ROUNDING * (cutoff.abs() + model.offset().abs());
            proof.thin(&self.domain, longest);
            let (terms, limit) = (proof.terms.as_slice().into(), proof.limit);
            self.add_learnt(LearntRow { terms, limit, cutoff_weight: 1.0, serial: 0, last_use: u64::MAX });
        }
    }
}

//! What is learnt from dead ends, how much work that may take, and when it is forgotten.

use super::activities::{LearntRow, Side};
use super::conflict::Analysis;
use super::proof::Proof;
use super::{BoundChange, NodeState, WORK_PER_ENTRY};
use crate::Technique;

/// Learning and the upkeep of what is learnt may take this share of all work, beyond what they have saved.
const WORK_SHARE: f64 = 0.03;
const FREE_WORK: f64 = 1e6;
/// The LPs that a learnt constraint is taken to save when it closes a node, and when it tightens a bound.
const SAVINGS: (f64, f64) = (1.0, 0.03);
/// A proof may have this many terms, plus this share of the variables.
const LONGEST_PROOF: (usize, f64) = (50, 0.15);
/// At most this many proofs are kept, and none that has been of no use during this many dead ends.
const MOST_PROOFS: usize = 100;
const PROOF_AGE: u64 = 100;
/// Half the nogoods go each time that this many dead ends could not be afforded.
const REFUSALS_PER_PURGE: u64 = 200;
/// An objective with at most this many terms is propagated against the cutoff.
const LONGEST_OBJECTIVE: usize = 100;
/// Nogoods of at most this many bounds are passed on to other threads.
const LONGEST_SHARED: usize = 12;

#[derive(Default)]
pub(crate) struct Learning {
    /// Bounds that have been learnt for the whole tree, and wait for the search to return to the root.
    pub global_bounds: Vec<BoundChange>,
    /// New short nogoods, while there are other threads to tell.
    pub news: Option<Vec<Vec<BoundChange>>>,
    pub nogoods: u64,
    pub proofs: u64,
    analysis: Analysis,
    proof: Proof,
    entries: usize,
    refusals: u64,
    has_objective: bool,
}

/// How a node or a trial ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DeadEnd {
    Propagation,
    InfeasibleLp,
    CutoffLp,
}

impl NodeState {
    pub(super) fn learn_from(&mut self, end: DeadEnd) {
        let (conflicts, proofs) = (self.switches.has(Technique::Conflicts), self.switches.has(Technique::DualProofs));
        self.domain.tally.dead_ends += 1;
        if self.domain.level() == 0 || !(conflicts || proofs) {
            return;
        }
        self.forget_old_proofs();
        if !self.may_learn() {
            // What is kept must then get cheaper too.
            self.learning.refusals += 1;
            if self.learning.refusals.is_multiple_of(REFUSALS_PER_PURGE) {
                self.domain.nogoods.drop_unused();
            }
            return;
        }
        let (learning, domain) = (&mut self.learning, &self.domain);
        let (from_lp, mut entries) = (end != DeadEnd::Propagation, 0);
        if from_lp {
            let cutoff = (end == DeadEnd::CutoffLp).then_some(self.cutoff);
            entries += learning.proof.sum(&self.problem, &self.relaxation, domain, cutoff);
        }
        if conflicts {
            let found = learning.analysis.run(&self.problem, domain, from_lp.then(|| learning.proof.inequality()));
            entries += learning.analysis.entries;
            if found {
                let involved = learning.analysis.involved.iter().map(|&at| domain.trail[at as usize].change);
                self.history.note_conflict(involved.filter(|change| self.problem.is_integer[change.var()]));
                let nogood = std::mem::take(&mut learning.analysis.nogood);
                if let Some(news) = learning.news.as_mut().filter(|_| nogood.len() <= LONGEST_SHARED) {
                    news.push(nogood.clone());
                }
                learning.nogoods += 1;
                self.add_nogood(&nogood);
                self.learning.analysis.nogood = nogood;
            }
        }
        if from_lp && proofs {
            entries += self.keep_proof();
        }
        self.learning.entries += entries;
        self.meter.add(WORK_PER_ENTRY * entries as u64);
    }

    /// Notes that no solution below the cutoff meets all these bounds.
    pub fn add_nogood(&mut self, bounds: &[BoundChange]) {
        match *bounds {
            [only] => self.learning.global_bounds.push(only.negation(&self.problem)),
            _ => self.domain.add_nogood(bounds),
        }
    }

    /// How often what was learnt has tightened a bound, and has closed a node or a trial.
    pub fn uses_of_learnt(&self) -> (u64, u64) {
        (self.domain.tally.deductions, self.domain.tally.failures)
    }

    fn may_learn(&self) -> bool {
        let tally = &self.domain.tally;
        let spent = WORK_PER_ENTRY as f64 * (self.learning.entries + tally.learnt_entries) as f64;
        let saved_lps = SAVINGS.0 * tally.failures as f64 + SAVINGS.1 * tally.deductions as f64;
        let lp_work = self.relaxation.simplex.work() as f64;
        spent <= FREE_WORK + lp_work * (WORK_SHARE + saved_lps / (self.relaxation.solves + 1) as f64)
    }

    fn forget_old_proofs(&mut self) {
        let (activities, now) = (&mut self.domain.activities, self.domain.tally.dead_ends);
        if !now.is_multiple_of(8) {
            return;
        }
        for slot in 0..activities.learnt.len() {
            if activities.learnt[slot].as_ref().is_some_and(|row| now.saturating_sub(row.last_use) > PROOF_AGE) {
                activities.remove_learnt(slot);
            }
        }
    }

    /// Returns the entries that it has cost, and will.
    fn keep_proof(&mut self) -> usize {
        let (proof, domain) = (&mut self.learning.proof, &self.domain);
        let longest = LONGEST_PROOF.0 + (LONGEST_PROOF.1 * domain.lower.len() as f64) as usize;
        let length = proof.terms.len();
        if length > 4 * longest {
            return 0;
        }
        proof.thin(domain, longest);
        let (side, _) = Side::measure(proof.inequality(), &domain.lower, &domain.upper);
        if (1..=longest).contains(&proof.terms.len()) && side.unbounded_terms == 0 && side.slack < 0.0 {
            let (terms, limit, cutoff_weight) = (proof.terms.as_slice().into(), proof.limit, proof.cutoff_weight);
            self.add_learnt(LearntRow { terms, limit, cutoff_weight, serial: 0, last_use: domain.tally.dead_ends });
            self.learning.proofs += 1;
        }
        16 * length
    }

    fn add_learnt(&mut self, row: LearntRow) {
        let domain = &mut self.domain;
        let activities = &mut domain.activities;
        let uses = activities.learnt.iter().enumerate().filter_map(|(slot, row)| Some((row.as_ref()?.last_use, slot)));
        if uses.clone().count() >= MOST_PROOFS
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
        let is_short = (1..=LONGEST_OBJECTIVE).contains(&costs.len());
        if cutoff.is_finite() && is_short && self.switches.has(Technique::DualProofs) && !self.learning.has_objective {
            self.learning.has_objective = true;
            let proof = &mut self.learning.proof;
            proof.terms.clone_from(costs);
            proof.limit = cutoff - model.sense().sign() * model.offset();
            proof.limit += crate::tolerance::ROUNDING * (cutoff.abs() + model.offset().abs());
            proof.thin(&self.domain, LONGEST_OBJECTIVE);
            let (terms, limit) = (proof.terms.as_slice().into(), proof.limit);
            self.add_learnt(LearntRow { terms, limit, cutoff_weight: 1.0, serial: 0, last_use: u64::MAX });
        }
    }
}

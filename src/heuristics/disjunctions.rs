//! A dive's step for sets, indicators and semi-continuous variables.

use crate::plugin::{Probe, ProbeOutcome};

/// Settles the most violated disjunctions, one in `one_in` of them, each on its better side or else on the other, and
/// solves the LP. Returns whether it has settled any and the LP is solved.
pub(super) fn settle(probe: &mut Probe, one_in: usize, iterations: u64) -> bool {
    let violated = probe.view().violated_disjunctions();
    let most_violated = &violated[..violated.len().div_ceil(one_in)];
    let Some(([better, other], rest)) = most_violated.split_first() else { return false };
    let solves = |probe: &mut Probe| matches!(probe.solve_lp(iterations), ProbeOutcome::Solved(_));
    // If the LP fails with all of them, the first is tried alone, and then on its other side.
    let attempts = [(better, rest), (better, &[]), (other, &[])];
    attempts.into_iter().skip(usize::from(rest.is_empty())).any(|(first, rest)| {
        if !probe.descend(first) {
            return false;
        }
        let steps = 1 + rest.iter().filter(|split| split.iter().any(|side| probe.descend(side))).count();
        solves(probe) || {
            (0..steps).for_each(|_| probe.ascend());
            false
        }
    })
}

/// Whether the LP's point meets all disjunctions.
pub(super) fn are_met(probe: &Probe) -> bool {
    probe.view().violated_disjunctions().is_empty()
}

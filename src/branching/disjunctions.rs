//! The brancher and the propagator of sets, indicators and semi-continuous variables.

use crate::model::{SosKind, Var};
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{BoundChange, Brancher, Branches, Deductions, Probe, ProbeOutcome, Propagator, View};
use crate::tolerance::FEASIBILITY;

parameters! {
    struct DisjunctionParameters in "disjunctions" {
        /// Strong branching looks at this many of the most violated sets, indicators and semi-continuous variables.
        max_candidates: usize = 6, 0..=MAX_COUNT;
        /// Each LP of strong branching on a disjunction gets this many iterations.
        max_iterations: u64 = 30, 1..=MAX_COUNT;
    }
}

#[derive(Clone, Copy)]
pub(crate) struct DisjunctionRules(DisjunctionParameters);

impl DisjunctionRules {
    pub fn new(tuning: &Tuning) -> Self {
        Self(DisjunctionParameters::new(tuning))
    }
}

impl Brancher for DisjunctionRules {
    fn name(&self) -> &str {
        "disjunctions"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        let Some(lp) = view.lp() else { return };
        let mut choices = view.violated_disjunctions();
        let (parent, mut best) = (lp.objective(), (0, f64::NEG_INFINITY));
        let DisjunctionParameters { max_candidates, max_iterations } = self.0;
        let candidates = if parent.is_finite() && choices.len() > 1 { max_candidates } else { 0 };
        for (at, split) in choices.iter().enumerate().take(candidates) {
            let mut score = 1.0;
            for (child, other) in [(&split[0], &split[1]), (&split[1], &split[0])] {
                let outcome = if probe.descend(child) { probe.solve_lp(max_iterations) } else { ProbeOutcome::Closed };
                probe.reset();
                score *= match outcome {
                    ProbeOutcome::Closed => return other.iter().for_each(|&change| branches.tighten(change)),
                    ProbeOutcome::Solved(value) | ProbeOutcome::Unfinished(value) => {
                        (value - parent).abs().max(FEASIBILITY)
                    }
                    _ => FEASIBILITY,
                };
            }
            if score > best.1 {
                best = (at, score);
            }
        }
        if best.0 < choices.len() {
            choices.swap_remove(best.0).into_iter().for_each(|child| branches.child(child));
        }
    }
}

impl Propagator for DisjunctionRules {
    fn name(&self) -> &str {
        "disjunctions"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let (disjunctions, lower, upper) = (view.disjunctions(), view.lower(), view.upper());
        let zero = |var: Var| BoundChange::fix(var, 0.0);
        let nonzero = |var: Var| lower[var] > FEASIBILITY || upper[var] < -FEASIBILITY;
        let mut set = |changes: [BoundChange; 2]| changes.into_iter().for_each(|change| deductions.tighten(change));
        for &(var, least, most) in &disjunctions.semi_continuous {
            if nonzero(var) || (least <= lower[var] + FEASIBILITY && upper[var] <= most + FEASIBILITY) {
                set([BoundChange::AtLeast(var, least), BoundChange::AtMost(var, most)]);
            } else if upper[var] < least - FEASIBILITY || lower[var] > most + FEASIBILITY || least > most {
                set(zero(var));
            }
        }
        for sos in &disjunctions.sets {
            let reach = usize::from(sos.kind == SosKind::Two);
            let forced = |member: &(Var, f64)| nonzero(member.0);
            if let Some((first, last)) = sos.members.iter().position(forced).zip(sos.members.iter().rposition(forced)) {
                let outside = sos.members.iter().enumerate().filter(|(at, _)| at + reach < last || *at > first + reach);
                outside.for_each(|(_, member)| set(zero(member.0)));
            }
        }
        for indicator in &disjunctions.indicators {
            if (lower[indicator.switch], upper[indicator.switch]) == (indicator.on, indicator.on) {
                set(zero(indicator.slack));
            } else if nonzero(indicator.slack) {
                set(indicator.switch_off());
            }
        }
    }
}

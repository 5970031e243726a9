//! Rounds of the propagators at a node. The rows and the learnt constraints are propagated with every bound change.

use super::Candidates;
use crate::parameters::{MAX_COUNT, parameters};
use crate::plugin::{Deductions, Propagator, Space, View};
use crate::search::sources::{Registered, Source};
use crate::search::{Context, Step, audit};

parameters! {
    struct PropagationParameters in "propagation" {
        /// The propagators are called for at most this many rounds in a row.
        max_rounds: usize = 50, 1..=10_000;
        /// Where propagators bound the objective as well as the LP does, at most this many LPs in a row are skipped.
        max_lp_pause: u64 = 4096, 0..=MAX_COUNT;
    }
}

/// What the propagators have made of a node.
#[derive(PartialEq)]
pub(in crate::search) enum Propagated {
    Closed,
    /// `has_bound` says whether one of them has bounded the objective.
    Open {
        has_bound: bool,
    },
}

pub(in crate::search) struct Propagation<'a> {
    propagators: Registered<dyn Propagator + 'a>,
    max_rounds: usize,
    /// Reused, so that a node allocates nothing.
    deductions: Deductions,
}

impl<'a> Propagation<'a> {
    pub(super) fn new(propagators: Registered<dyn Propagator + 'a>, max_rounds: usize) -> Self {
        Self { propagators, max_rounds, deductions: Deductions::default() }
    }

    /// Tells the propagators that the search has returned to the ancestor at this depth.
    pub fn backtrack(&mut self, depth: usize) {
        self.propagators.iter_mut().for_each(|(_, propagator)| propagator.backtrack(depth));
    }

    /// Calls the propagators in turn until none tightens a bound.
    pub fn run(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step<Propagated> {
        let (found, mut has_bound) = (&mut self.deductions, false);
        for _ in 0..self.max_rounds {
            let mut has_tightened = false;
            for &mut (source, ref mut propagator) in &mut self.propagators {
                found.clear();
                let (state, statistics) = (&context.state, &mut context.record.statistics.plugins[source]);
                statistics.call_with_work(&state.clock, || propagator.propagate(&View::of(state), found));
                candidates.consider_all(source, Space::Kept, std::mem::take(&mut found.solutions.points), context)?;
                if !apply(source, found, context)? {
                    context.statistics(source).closed += 1;
                    return Ok(Propagated::Closed);
                }
                has_bound |= found.bound.is_some();
                has_tightened |= !found.changes.is_empty();
            }
            if !has_tightened {
                break;
            }
            context.check_deadline()?;
        }
        Ok(Propagated::Open { has_bound })
    }
}

/// Applies a propagator's deductions, and leaves in them only the changes that tightened a bound. Returns whether the
/// node is still open.
fn apply(source: Source, found: &mut Deductions, context: &mut Context) -> Step<bool> {
    if found.closed {
        context.raise_bound(source, f64::INFINITY)?;
    } else if let Some(bound) = found.bound {
        context.raise_bound(source, context.state.sign * bound)?;
    }
    audit::check_meaning(source, &found.changes, &context.state)?;
    found.changes.retain(|&change| context.state.domain.is_tightened_by(change));
    Ok(!context.is_pruned() && (found.changes.is_empty() || context.tighten(source, &found.changes)?))
}

//! Calls the primal heuristics. Each decides for itself whether to run.

use std::time::Instant;

use super::Candidates;
use crate::node::NodeState;
use crate::plugin::{Heuristic, LazyCheck, Probe, Solutions, Verdict};
use crate::search::sources::Registered;
use crate::search::{Context, Step};

pub(super) struct Heuristics<'a>(Registered<dyn Heuristic + 'a>);

impl<'a> Heuristics<'a> {
    pub fn new(heuristics: Registered<dyn Heuristic + 'a>) -> Self {
        Self(heuristics)
    }

    /// Each heuristic's points are judged before the next is called, so that it sees the new incumbent.
    pub fn run(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step {
        for &mut (source, ref mut heuristic) in &mut self.0 {
            let (space, mut solutions, mut fault) = (heuristic.space(), Solutions::default(), Ok(()));
            let (state, mut intake) = context.with_intake();
            let (lifting, has_lazy) = (intake.lifting(space), candidates.first_lazy_source().is_some());
            let mut check = |state: &NodeState, point: &[f64], verdict: &mut Verdict| match fault {
                Ok(()) => fault = candidates.check_for_sub_mip(point, verdict, state, &mut intake),
                Err(_) => verdict.reject(),
            };
            let lazy = has_lazy.then_some(&mut check as &mut LazyCheck);
            let started = Instant::now();
            heuristic.search(&mut Probe::for_heuristic(state, lifting, lazy), &mut solutions);
            context.statistics(source).count_call(started);
            fault?;
            candidates.consider_repairs(context)?;
            candidates.consider_all(source, space, solutions.points, context)?;
            candidates.consider_probed(source, context)?;
        }
        Ok(())
    }
}

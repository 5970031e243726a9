//! Calls the primal heuristics. Each decides for itself whether to run.

use super::Candidates;
use crate::plugin::{Heuristic, Probe, Solutions};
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
            let (state, mut solutions) = (&mut context.state, Solutions::default());
            context.record.statistics.plugins[source].call(|| heuristic.search(&mut Probe::new(state), &mut solutions));
            candidates.consider_all(source, solutions.points, context)?;
            candidates.consider_probed(source, context)?;
        }
        Ok(())
    }
}

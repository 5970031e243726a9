//! Calls the primal heuristics. Each decides for itself whether to run.

use std::time::Instant;

use super::Candidates;
use crate::node::NodeState;
use crate::plugin::{Heuristic, LazyCheck, Probe, Solutions, Verdict};
use crate::search::scout::Scout;
use crate::search::sources::Registered;
use crate::search::{Context, Step};

pub(super) struct Heuristics<'a> {
    all: Registered<dyn Heuristic + 'a>,
    /// The user's come before this position.
    first_built_in: usize,
    /// The deterministic time at which their last turn ended.
    rested_since: u64,
    /// At the root, a thread that can run the built-in ones instead.
    pub scout: Option<Scout>,
}

/// While the root's first LP is unfinished there is no bound, and the best heuristics cannot run. So only one part in
/// this many of its work counts towards the shares of the others.
const FIRST_LP_DIVISOR: u64 = 3;

/// The solutions of an unbounded problem can be improved for ever, in small steps. So the passes over the heuristics are
/// limited, and after the first few each must have done some work.
const MAX_PASSES: usize = 100;
const FREE_PASSES: usize = 2;
const LEAST_PASS_WORK: u64 = 1_000_000;

impl<'a> Heuristics<'a> {
    pub fn new(all: Registered<dyn Heuristic + 'a>, built_in: usize) -> Self {
        Self { first_built_in: all.len() - built_in, all, rested_since: 0, scout: None }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn has_built_in(&self) -> bool {
        self.first_built_in < self.all.len()
    }

    pub fn run(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step {
        (0..self.first_built_in).try_for_each(|at| self.call(at, candidates, context))?;
        self.run_built_in(candidates, context)
    }

    /// They are asked again for as long as they lower the cutoff, since one's solution is another's start.
    pub fn run_built_in(&mut self, candidates: &mut Candidates, context: &mut Context) -> Step {
        if self.scout.as_mut().map_or(Ok(false), |scout| scout.takes_turn(context))? {
            self.rested_since = context.state.clock.now();
            return Ok(());
        }
        for pass in 1..=MAX_PASSES {
            let (cutoff, since) = (context.state.cutoff, context.state.clock.now());
            for at in self.first_built_in..self.all.len() {
                self.call(at, candidates, context)?;
                if context.state.cutoff < cutoff && context.is_pruned() {
                    return Ok(());
                }
            }
            let (state, work) = (&context.state, context.state.clock.now() - since);
            let is_creeping = pass >= FREE_PASSES && work < LEAST_PASS_WORK;
            if state.cutoff == cutoff || is_creeping || state.clock.now() >= state.work_limit || state.stop.reached() {
                break;
            }
        }
        Ok(())
    }

    /// Its points are judged at once, so that the next sees the new incumbent.
    pub fn call(&mut self, at: usize, candidates: &mut Candidates, context: &mut Context) -> Step {
        let (source, ref mut heuristic) = self.all[at];
        let (space, mut solutions, mut fault) = (heuristic.space(), Solutions::default(), Ok(()));
        let (state, mut intake) = context.with_intake();
        let divisor = if state.depth == 0 && !state.relaxation.solved { FIRST_LP_DIVISOR } else { 1 };
        state.shared_work += (state.clock.now() - self.rested_since) / divisor;
        let (lifting, has_lazy) = (intake.lifting(space), candidates.has_lazy());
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
        self.rested_since = context.state.clock.now();
        Ok(())
    }
}

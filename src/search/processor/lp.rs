//! Solves the node's LP, and decides when it may be skipped.

use crate::lp::LpStatus;
use crate::node::without_margin;
use crate::search::{Context, Event, Halt, Status, Step};
use crate::tolerance::FEASIBILITY;

pub(in crate::search) struct NodeLp {
    /// While LPs bound the nodes no better than the propagators do, they are skipped in pauses that double. These are
    /// the length of the current pause, what is left of it, and the longest allowed.
    pause: u64,
    skips_left: u64,
    max_pause: u64,
    has_been_unbounded: bool,
}

impl NodeLp {
    pub(super) fn new(max_pause: u64) -> Self {
        Self { pause: 0, skips_left: 0, max_pause, has_been_unbounded: false }
    }

    pub(super) fn is_paused(&self) -> bool {
        self.skips_left > 0
    }

    pub(super) fn skip(&mut self) {
        self.skips_left -= 1;
    }

    /// Solves the LP and raises the node's bound to its optimum. If the node `has_own_bound` from a propagator, the
    /// next pause depends on whether the LP has done better.
    pub(super) fn solve(&mut self, has_own_bound: bool, context: &mut Context) -> Step<LpStatus> {
        context.check_deadline()?;
        let (source, state, before) = (context.sources.lp, &mut context.state, context.node.bound);
        if let Some(fork) = context.tree.path.resume_from.take().filter(|fork| fork.has_basis) {
            state.relaxation.follow(&mut state.domain);
            state.relaxation.resume(&fork.warm_start);
        }
        let status = context.record.statistics.plugins[source].call(|| state.solve_lp(u64::MAX, false));
        match status {
            LpStatus::Optimal => {
                announce_if_first(context);
                context.raise_bound(source, context.state.relaxation.objective())?;
            }
            LpStatus::Infeasible | LpStatus::Cutoff => context.raise_bound(source, f64::INFINITY)?,
            LpStatus::Stopped => return Err(Halt::Status(Status::stopped_by(&context.state.stop))),
            LpStatus::Unbounded => (self.has_been_unbounded, context.record.has_met_ray) = (true, true),
            LpStatus::IterationLimit | LpStatus::NumericalFailure => {}
        }
        if has_own_bound {
            let has_helped = context.node.bound > before + FEASIBILITY * (1.0 + before.abs());
            self.pause = if has_helped { 0 } else { (2 * self.pause + 1).min(self.max_pause) };
            self.skips_left = self.pause;
        }
        Ok(status)
    }

    /// Halts if the problem is proved unbounded. With only linear rows, a ray of any node's LP leads on from every
    /// solution, so it takes only one of each.
    pub fn check_unbounded(&self, context: &Context) -> Step {
        let has_only_rows = context.state.problem.locked.is_empty();
        let is_proved = self.has_been_unbounded && context.record.incumbent.is_some() && has_only_rows;
        if is_proved { Err(Halt::Status(Status::Unbounded)) } else { Ok(()) }
    }
}

fn announce_if_first(context: &mut Context) {
    let Context { state, record, .. } = context;
    if state.depth == 0 && !std::mem::replace(&mut record.has_root_lp, true) {
        let simplex = &state.relaxation.simplex;
        let bound = state.sign * without_margin(simplex.objective()) + 0.0;
        record.announce(Event::RootLp { bound, iterations: simplex.iterations() });
    }
}

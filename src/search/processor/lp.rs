//! Solves the node's LP, and decides when it may be skipped.

use std::time::Instant;

use crate::lp::{FirstSolve, LpLimits, LpStatus};
use crate::node::{LpEffort, without_margin};
use crate::search::{Context, Event, Halt, Settings, Status, Step};
use crate::tolerance::FEASIBILITY;

pub(in crate::search) struct NodeLp {
    /// While LPs bound the nodes no better than the propagators do, they are skipped in pauses that double. These are
    /// the length of the current pause, what is left of it, and the longest allowed.
    pause: u64,
    skips_left: u64,
    max_pause: u64,
    has_been_unbounded: bool,
    /// The work that the root's first LP has taken, while it is unfinished.
    unfinished_work: u64,
    first: FirstSolve,
}

/// The root's first LP stops for the heuristics after this much work, and more for each nonzero. It then does so each
/// time that its work has grown by half.
const FIRST_SLICE_WORK: u64 = 200_000_000;
const FIRST_SLICE_WORK_PER_NONZERO: u64 = 500;
/// In an eager search it stops after every iteration or two.
const EAGER_SLICE_WORK: u64 = 500;

impl NodeLp {
    pub(super) fn new(max_pause: u64, settings: &Settings) -> Self {
        let first = FirstSolve::of_root(settings);
        Self { pause: 0, skips_left: 0, max_pause, has_been_unbounded: false, unfinished_work: 0, first }
    }

    pub(super) fn is_paused(&self) -> bool {
        self.skips_left > 0
    }

    pub(super) fn skip(&mut self) {
        self.skips_left -= 1;
    }

    /// Solves the LP and raises the node's bound to its optimum. If the node `has_own_bound` from a propagator, the
    /// next pause depends on whether the LP has done better. If it `may_yield`, the root's first LP can end at
    /// `IterationLimit`, and the next call goes on with it.
    pub(super) fn solve(&mut self, has_own_bound: bool, may_yield: bool, context: &mut Context) -> Step<LpStatus> {
        context.check_deadline()?;
        let (source, state, before) = (context.sources.lp, &mut context.state, context.node.bound);
        if let Some(fork) = context.tree.path.resume_from.take().filter(|fork| fork.has_basis) {
            state.relaxation.follow(&mut state.domain);
            state.relaxation.resume(&fork.warm_start);
        }
        let is_first = state.depth == 0 && (state.relaxation.solves == 0 || self.unfinished_work > 0);
        let mut limits = LpLimits { resumes: self.unfinished_work > 0, ..LpLimits::default() };
        if is_first && may_yield {
            let first = FIRST_SLICE_WORK + FIRST_SLICE_WORK_PER_NONZERO * state.problem.nonzeros as u64;
            limits.work = (self.unfinished_work / 2).max(if state.is_eager { EAGER_SLICE_WORK } else { first });
        }
        let work = limits.work;
        let (record, started) = (&mut *context.record, Instant::now());
        // After a restart there is a basis to go on from, and a sub-MIP has too little work for a factor.
        let status = if state.depth == 0 && !record.has_root_lp && !record.is_sub_mip() {
            let sign = state.sign;
            let status = state.solve_lp_by(limits, |simplex, limits| {
                self.first.run_to_basis(simplex, limits, &mut |event| record.announce(event.with_sign(sign)))
            });
            record.statistics.count_barrier(std::mem::take(&mut self.first.counts));
            status
        } else {
            state.solve_lp_within(limits)
        };
        record.statistics.plugins[source].count_call(started);
        let is_unfinished = matches!(status, LpStatus::IterationLimit | LpStatus::Stopped);
        self.unfinished_work = if is_unfinished { self.unfinished_work.saturating_add(work) } else { 0 };
        if let Some(bound) =
            (is_unfinished && state.depth == 0).then(|| state.relaxation.simplex.unfinished_bound()).flatten()
        {
            context.raise_bound(source, bound)?;
        }
        match status {
            LpStatus::Optimal => {
                let simplex = &context.state.relaxation.simplex;
                context
                    .state
                    .first_lp
                    .get_or_insert(LpEffort { iterations: simplex.iterations(), work: simplex.work() });
                announce_if_first(context);
                context.raise_bound(source, context.state.relaxation.objective())?;
            }
            LpStatus::Infeasible | LpStatus::Cutoff => context.raise_bound(source, f64::INFINITY)?,
            LpStatus::Stopped => return Err(Halt::Status(Status::stopped_by(&context.state.stop))),
            LpStatus::Unbounded => (self.has_been_unbounded, context.record.has_met_ray) = (true, true),
            LpStatus::IterationLimit => context.check_deadline()?,
            LpStatus::NumericalFailure => {}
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

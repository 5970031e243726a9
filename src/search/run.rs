//! The loop over nodes, and what it has proved at the end.

use std::sync::Arc;

use super::processor::Origin;
use super::tree::OpenNode;
use super::{
    Context, Ending, Event, Halt, Limits, NodeProcessor, OnTrouble, Original, Record, Restarts, Search, Settings,
    SolveError, Status, Step, Workers,
};
use crate::node::Problem;
use crate::plugin::Plugins;
use crate::tolerance::{FEASIBILITY, negligible_loss};

/// The work of a node that none of its steps counts.
const WORK_PER_NODE: u64 = 1000;
const NODE_WORK_PER_VARIABLE: u64 = 5;

impl<'s, 'r, 'a> Search<'s, 'r, 'a> {
    pub(super) fn new(
        problem: Arc<Problem>,
        original: Original<'s>,
        plugins: Plugins<'s>,
        restarts: Restarts,
        settings: &'s Settings,
        record: &'r mut Record<'a>,
    ) -> Self {
        let context = Context::new(problem, original, plugins.thread, settings, record);
        let processor = NodeProcessor::new(plugins, settings, &mut context.record.statistics);
        Self { settings, context, processor, limits: Limits::new(settings), restarts, workers: Workers::new(settings) }
    }

    pub(super) fn run(mut self, start: Option<Vec<f64>>) -> Result<Ending, SolveError> {
        let ending = match self.explore(start) {
            Ok(()) => Ok(Ending::Status(self.final_status())),
            Err(Halt::Status(Status::SolutionLimit)) if self.is_gap_closed() => Ok(Ending::Status(Status::Optimal)),
            Err(Halt::Status(status)) => Ok(Ending::Status(status)),
            Err(Halt::Restart(restart)) => Ok(Ending::Restart(restart)),
            Err(Halt::Fault(fault)) => Err(fault.into_error(&self.context.record.statistics)),
            Err(Halt::TreeRestart | Halt::ByOtherWorker) => unreachable!("the first worker handles these itself"),
        };
        self.context.record.bound = self.context.global_bound();
        self.context.collect_statistics();
        ending
    }

    /// Grows trees, until one is finished or the search halts.
    fn explore(&mut self, start: Option<Vec<f64>>) -> Step {
        self.context.apply_incumbent();
        if let Some(start) = start {
            self.processor.candidates.consider_start(start, &mut self.context)?;
        }
        loop {
            match self.solve_root().and_then(|()| self.solve_open_nodes()) {
                Err(Halt::TreeRestart) => self.restart_tree(),
                end => return end,
            }
        }
    }

    fn solve_root(&mut self) -> Step {
        self.limits.check(&mut self.context)?;
        self.count_node();
        let context = &mut self.context;
        if context.tighten(context.sources.propagation, &[])? {
            context.raise_bound(context.sources.propagation, context.state.least_objective())?;
            self.process_root()?;
        }
        let context = &mut self.context;
        context.node.bound = f64::INFINITY;
        let bound = context.reported_bound();
        if !std::mem::replace(&mut context.record.root_done, true) {
            context.record.statistics.root_bound = bound;
        }
        context.record.announce(Event::RootDone { bound, cuts: context.state.relaxation.cuts.len() });
        context.tree.root_done_at = context.state.clock.now();
        self.processor.lp.check_unbounded(context)
    }

    /// The loop that every worker runs.
    pub(super) fn solve_open_nodes(&mut self) -> Step {
        while self.workers.synchronise(&self.limits, &mut self.context)? {
            if self.workers.should_start(&self.context) {
                self.search_in_parallel()?;
                continue;
            }
            if self.has_unpruned_nodes() {
                self.limits.check(&mut self.context)?;
                self.restarts.check_tree_size(&self.context)?;
            }
            let Some(node) = self.select_node() else { break };
            if !self.context.is_pruned() {
                self.solve_node(&node)?;
            }
            self.release_node(node);
        }
        Ok(())
    }

    fn has_unpruned_nodes(&self) -> bool {
        self.context.tree.open.bound() < self.context.primal.pruning_bound(&self.context.state)
    }

    fn select_node(&mut self) -> Option<OpenNode> {
        let max_waiting = self.limits.max_waiting(&self.context.tree);
        let node = self.context.tree.open.select(self.context.state.cutoff, max_waiting)?;
        self.context.node.bound = node.bound;
        Some(node)
    }

    fn release_node(&mut self, node: OpenNode) {
        self.context.node.bound = f64::INFINITY;
        self.context.tree.forks.release(node.parent);
    }

    fn solve_node(&mut self, node: &OpenNode) -> Step {
        self.count_node();
        let is_feasible = self.switch_to(node)?;
        let context = &mut self.context;
        let origin = Origin::of(node, &context.state);
        if is_feasible {
            self.processor.process(origin, &self.restarts, context)?;
            return self.processor.lp.check_unbounded(context);
        }
        if let Some(origin) = origin {
            context.state.history.observe(origin.closed());
        }
        context.statistics(context.sources.propagation).closed += 1;
        Ok(())
    }

    fn count_node(&mut self) {
        let state = &mut self.context.state;
        self.context.record.nodes += 1;
        state.nodes += 1;
        state.clock.add(WORK_PER_NODE + NODE_WORK_PER_VARIABLE * state.domain.lower.len() as u64);
        (state.cut_round, state.cutting) = (0, true);
    }

    /// Makes an open node the current one: up to the ancestor that they share, and down from there. It goes by way of
    /// the root if there are global bounds to tighten. Returns false if no point is left in the node.
    fn switch_to(&mut self, node: &OpenNode) -> Step<bool> {
        let Context { state, tree, primal, .. } = &mut self.context;
        let via_root = primal.is_new || !state.conflicts.global_bounds.is_empty();
        let ancestor = tree.path.plan(node, state.depth, via_root);
        if state.domain.level() > ancestor.depth {
            state.domain.backtrack(ancestor.depth);
            self.processor.propagation.backtrack(ancestor.depth);
        }
        tree.path.ascend_to(ancestor.depth, &mut tree.forks);
        state.branchings.truncate(ancestor.total_branched);
        if via_root {
            if !self.processor.fixing.tighten_root(&mut self.context)? {
                self.context.tree.close_root();
                return Ok(false);
            }
            self.restarts.check_global_fixings(&self.context)?;
        }
        let context = &mut self.context;
        context.node.descend_to(node, &mut context.tree.path, &mut context.state, &mut context.record.statistics)
    }

    /// The plugins, the LP, the cut pool, the pseudocosts and the learnt constraints all serve the new tree.
    fn restart_tree(&mut self) {
        self.context.restart_tree();
        self.context.pool.remove_local_cuts();
        self.processor.propagation.backtrack(0);
        self.restarts = self.restarts.for_new_tree();
    }

    /// What a finished tree proves.
    fn final_status(&self) -> Status {
        if self.has_undecided_nodes() {
            Status::NumericalFailure
        } else if self.context.record.incumbent.is_some() {
            Status::Optimal
        } else {
            Status::Infeasible
        }
    }

    fn is_gap_closed(&self) -> bool {
        self.context.record.incumbent.is_some() && self.context.global_bound() >= self.context.primal.gap_cutoff
    }

    /// Whether a node that was given up could hold a solution that is better by more than the gap and rounding.
    fn has_undecided_nodes(&self) -> bool {
        let Context { original, state, tree, primal, .. } = &self.context;
        // A search that has no fallback after it may use all of the tolerance that an optimum is guaranteed to.
        let tolerance = |objective: f64| match original.on_trouble {
            OnTrouble::SolveExactly => 0.5 * FEASIBILITY * (1.0 + objective.abs()),
            OnTrouble::Halt => negligible_loss(FEASIBILITY, objective),
        };
        tree.unexplored.undecided + state.incumbent_objective.map_or(0.0, tolerance) < primal.pruning_bound(state)
    }
}

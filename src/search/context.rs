//! What all steps of the search work on, with the few operations that span several of its parts.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::current_node::CurrentNode;
use super::intake::Intake;
use super::pool::CutPool;
use super::primal_bound::PrimalBound;
use super::sources::{EngineSources, Source};
use super::tree::Tree;
use super::{Event, Halt, Incumbent, Original, PluginStatistics, Progress, Record, Settings, Status, Step};
use crate::node::{BoundChange, NodeState, Problem};
use crate::technique::Switches;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// A step gets this and its own state, so it can reach neither the other steps nor the limits, restarts and workers.
pub(super) struct Context<'s, 'r, 'a> {
    pub original: Original<'s>,
    pub sources: EngineSources,
    pub state: NodeState,
    pub node: CurrentNode<'s>,
    pub tree: Tree,
    pub pool: CutPool,
    pub primal: PrimalBound<'s>,
    pub record: &'r mut Record<'a>,
    last_report: Instant,
}

impl<'s, 'r, 'a> Context<'s, 'r, 'a> {
    /// At the root of a worker, before anything is done.
    pub fn new(
        problem: Arc<Problem>,
        original: Original<'s>,
        worker: usize,
        settings: &'s Settings,
        record: &'r mut Record<'a>,
    ) -> Self {
        let (tuning, sense) = (&settings.tuning, problem.model.sense());
        let primal = PrimalBound::new(&problem.model, settings);
        let (seed, switches) = (settings.seed ^ (worker as u64) << 32, Switches::without(&settings.without));
        let mut state = NodeState::new(problem, seed, switches, tuning, record.stop.clone(), record.clock.clone());
        state.relaxation.simplex.set_factorization(settings.factorization);
        state.set_cutoff(settings.minimised_cutoff(sense));
        (state.is_after_tree_restart, state.is_eager) = (record.tree_restarts > 0, settings.eager);
        (state.started_at, state.work_limit) = (record.started_at, record.work_limit);
        let sources = EngineSources::new(&mut record.statistics);
        let node = CurrentNode::root(original.known_optimum, sources.propagation);
        let (tree, pool) = (Tree::new(tuning), CutPool::new(tuning));
        Self { original, sources, state, node, tree, pool, primal, record, last_report: Instant::now() }
    }

    /// Replaces the tree by an empty one, and the current node by its root. The bound that was proved stays.
    pub fn restart_tree(&mut self) {
        self.record.bound = self.global_bound();
        self.record.tree_restarts += 1;
        self.record.statistics.tree_restarts += 1;
        self.record.announce(Event::Restart);
        self.tree = self.tree.successor();
        self.node = CurrentNode::root(self.original.known_optimum, self.sources.propagation);
        self.state.begin_new_tree();
    }

    /// The node, and what else the call of a plugin needs.
    pub fn with_intake(&mut self) -> (&mut NodeState, Intake<'_>) {
        let Self { original, state, node, pool, record, .. } = self;
        let (incumbent, statistics) = (record.incumbent.as_ref().map(|best| &best.values[..]), &mut record.statistics);
        (state, Intake { mapping: original.mapping, incumbent, audit: &node.audit, statistics, pool })
    }

    pub fn statistics(&mut self, source: Source) -> &mut PluginStatistics {
        &mut self.record.statistics.plugins[source]
    }

    /// Adds what the simplex and conflict analysis have counted to the statistics, once this worker is done.
    pub fn collect_statistics(&mut self) {
        self.record.statistics.lp_iterations += self.state.relaxation.simplex.iterations();
        let (tightenings, closed) = self.state.uses_of_learnt();
        let row = &mut self.record.statistics.plugins[self.sources.conflicts];
        row.cuts += self.state.conflicts.nogoods + self.state.conflicts.proofs;
        row.tightenings += tightenings;
        row.closed += closed;
    }

    /// See [`CurrentNode::tighten`].
    pub fn tighten(&mut self, source: Source, changes: &[BoundChange]) -> Step<bool> {
        self.node.tighten(source, changes, &mut self.state, &mut self.record.statistics)
    }

    pub fn raise_bound(&mut self, source: Source, bound: f64) -> Step {
        self.node.raise_bound(source, bound, &self.state)
    }

    /// Whether the current node's bound ends it. One that is pruned only for the gap still limits the final bound.
    pub fn is_pruned(&mut self) -> bool {
        let bound = self.node.bound;
        if bound < self.state.cutoff && bound >= self.primal.gap_cutoff {
            self.tree.unexplored.within_gap = self.tree.unexplored.within_gap.min(bound);
        }
        bound >= self.primal.pruning_bound(&self.state)
    }

    /// Makes a checked solution the incumbent. `point` is the same in the search's variables, if that is known.
    pub fn set_incumbent(&mut self, incumbent: Incumbent, point: Option<Vec<f64>>, is_start: bool) {
        (self.record.incumbent, self.state.incumbent) = (Some(incumbent), point);
        self.record.solutions += u64::from(!is_start);
        self.apply_incumbent();
        self.report(true);
    }

    /// Lowers the cutoff to the record's incumbent, and frees the open nodes that this prunes.
    pub fn apply_incumbent(&mut self) {
        if let Some(best) = &self.record.incumbent {
            self.primal.lower_to(best.objective, &mut self.state);
            self.state.has_only_start = self.record.solutions == 0;
            self.tree.open.discard_from(self.state.cutoff);
        }
    }

    /// The least bound of the nodes that this worker has not closed.
    pub fn own_bound(&self) -> f64 {
        self.node.bound.min(self.tree.open.bound()).min(self.tree.unexplored.bound())
    }

    /// No solution is below this.
    pub fn global_bound(&self) -> f64 {
        let open = self.own_bound().min(self.tree.others.bound).max(self.record.bound);
        self.primal.dual_bound(open, &self.state)
    }

    /// The global bound as the user sees it: in the model's direction, and absent unless finite.
    pub fn reported_bound(&self) -> Option<f64> {
        Some(self.state.sign * self.global_bound() + 0.0).filter(|bound| bound.is_finite())
    }

    /// Reports progress when it is due, and halts at the deadline or on cancellation. A sub-MIP that has used up its
    /// work ends as at its node limit.
    pub fn check_deadline(&mut self) -> Step {
        if self.record.on_progress.is_some() && self.last_report.elapsed() >= REPORT_INTERVAL {
            self.report(false);
        }
        if self.state.clock.now() >= self.record.work_limit {
            return Err(Halt::Status(Status::NodeLimit));
        }
        if self.state.stop.reached() { Err(Halt::Status(Status::stopped_by(&self.state.stop))) } else { Ok(()) }
    }

    fn report(&mut self, improved: bool) {
        if self.record.on_progress.is_none() {
            return;
        }
        self.last_report = Instant::now();
        let progress = Progress {
            seconds: self.record.started.elapsed().as_secs_f64(),
            nodes: self.record.nodes + self.tree.others.nodes,
            open_nodes: self.tree.open.len() + self.tree.others.open_nodes,
            objective: self.state.incumbent_objective.map(|objective| self.state.sign * objective + 0.0),
            bound: self.reported_bound(),
            improved,
        };
        self.record.on_progress.iter_mut().for_each(|on_progress| on_progress(&progress));
    }
}

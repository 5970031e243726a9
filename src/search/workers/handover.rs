//! What a further worker starts from, and what it hands back.

use std::rc::Rc;
use std::sync::Arc;

use super::exchange::{Message, Solution};
use super::transfer::{CutRegister, PackedNode, SharedCut};
use crate::deterministic_time::DeterministicClock;
use crate::model::Var;
use crate::node::{BoundChange, History, LpEffort, NodeState, Problem, WarmStart};
use crate::search::processor::{NodeProcessor, Propagated, ReducedCostFixing};
use crate::search::tree::Unexplored;
use crate::search::{Context, Halt, Incumbent, Record, Statistics, Status, Step};
use crate::{Stop, Technique};

/// The first worker's root, in a form that the others can read.
pub(in crate::search) struct RootCopy {
    pub problem: Arc<Problem>,
    global_bounds: Vec<BoundChange>,
    has_basis: bool,
    warm_start: WarmStart<SharedCut>,
    lp_objective: Option<f64>,
    pool: Vec<SharedCut>,
    history: History,
    fixing: ReducedCostFixing,
    /// The incumbent in the search's variables, which guides the heuristics.
    guide: Option<Vec<f64>>,
    nogoods: Vec<Vec<BoundChange>>,
    first_lp: Option<LpEffort>,
    pub record: RecordCopy,
}

/// What another thread takes over from the first worker's record.
pub(in crate::search) struct RecordCopy {
    pub stop: Stop,
    incumbent: Option<Incumbent>,
    /// Empty, with the rows in the same order.
    statistics: Statistics,
    uncut_bound: Option<f64>,
    solutions: u64,
    tree_restarts: u32,
}

impl RecordCopy {
    pub fn new(record: &Record) -> Self {
        Self {
            stop: record.stop.clone(),
            incumbent: record.incumbent.clone(),
            statistics: record.statistics.emptied(),
            uncut_bound: record.uncut_bound,
            solutions: record.solutions,
            tree_restarts: record.tree_restarts,
        }
    }

    /// That thread's own record, without nodes, work or callbacks.
    pub fn record<'a>(&self) -> Record<'a> {
        Record {
            incumbent: self.incumbent.clone(),
            statistics: self.statistics.clone(),
            uncut_bound: self.uncut_bound,
            solutions: self.solutions,
            tree_restarts: self.tree_restarts,
            ..Record::new(self.stop.clone(), DeterministicClock::default())
        }
    }
}

/// The bounds that hold in the whole tree, with those that wait for the search to return to the root.
pub(in crate::search) fn global_bounds(state: &NodeState) -> Vec<BoundChange> {
    let (lower, upper) = (&state.domain.global_lower, &state.domain.global_upper);
    let ends = |var: Var| [BoundChange::AtLeast(var, lower[var]), BoundChange::AtMost(var, upper[var])];
    let finite = state.problem.model.vars().flat_map(ends).filter(|end| end.value().is_finite());
    finite.chain(state.conflicts.global_bounds.iter().copied()).collect()
}

impl RootCopy {
    pub fn new(context: &Context, processor: &NodeProcessor, register: &mut CutRegister) -> Self {
        let Context { state, tree, pool, record, .. } = context;
        let root = tree.path.root().expect("a tree with open nodes has a root");
        Self {
            problem: Arc::clone(&state.problem),
            global_bounds: global_bounds(state),
            has_basis: root.has_basis,
            warm_start: root.warm_start.map(|cut| register.share(cut)),
            lp_objective: root.lp_objective,
            pool: pool.cuts().iter().map(|cut| register.share(cut)).collect(),
            history: state.history.clone(),
            fixing: processor.fixing.clone(),
            guide: state.incumbent.clone(),
            nogoods: state.learnt_nogoods(),
            first_lp: state.first_lp,
            record: RecordCopy::new(record),
        }
    }

    /// Makes this the root of a new worker, split and without open nodes.
    pub fn install(&self, context: &mut Context, processor: &mut NodeProcessor, register: &mut CutRegister) -> Step {
        (context.state.history, context.state.nodes) = (self.history.clone(), 1);
        context.state.incumbent.clone_from(&self.guide);
        context.state.first_lp = self.first_lp;
        self.nogoods.iter().for_each(|nogood| context.state.add_nogood(nogood));
        processor.fixing = self.fixing.clone();
        context.apply_incumbent();
        self.pool.iter().for_each(|cut| context.pool.add(register.own(cut)));
        let root = context.tree.forks.make(None, &[], 0, |fork| {
            fork.warm_start = self.warm_start.map(|cut| register.own(cut));
            (fork.has_basis, fork.lp_objective) = (self.has_basis, self.lp_objective);
        });
        if self.has_basis && context.state.switches.has(Technique::CutPropagation) {
            context.state.relaxation.resume(&root.warm_start);
            context.state.propagate_cuts();
        }
        context.tree.path.resume_from = Some(Rc::clone(&root));
        context.tree.path.push(root);
        let is_open = self.propagate(context, processor);
        context.tree.is_root_closed = matches!(is_open, Ok(false));
        context.node.bound = f64::INFINITY;
        is_open.map(drop)
    }

    /// Applies the global bounds and calls the propagators, which may count on seeing the root first. Returns whether
    /// the root is still open.
    fn propagate(&self, context: &mut Context, processor: &mut NodeProcessor) -> Step<bool> {
        Ok(context.tighten(context.sources.propagation, &self.global_bounds)?
            && processor.propagation.run(&mut processor.candidates, context)? != Propagated::Closed)
    }
}

/// What a further worker hands back.
pub(in crate::search) struct WorkerResult {
    halt: Option<Halt>,
    solution: Option<Solution>,
    nodes: u64,
    statistics: Statistics,
    unexplored: Unexplored,
    /// Its open nodes, if the first worker may go on with them. Otherwise they count as abandoned.
    open_nodes: Vec<PackedNode>,
}

impl WorkerResult {
    pub fn new(halt: Option<Halt>, has_node_limit: bool, context: &mut Context, register: &mut CutRegister) -> Self {
        context.collect_statistics();
        let may_go_on = has_node_limit && matches!(halt, Some(Halt::Status(Status::NodeLimit) | Halt::ByOtherWorker));
        let open_nodes = if may_go_on { context.tree.open.take_all() } else { Vec::new() };
        let abandoned = context.node.bound.min(context.tree.open.bound());
        Self {
            halt,
            solution: Solution::of(context),
            nodes: context.record.nodes,
            statistics: std::mem::take(&mut context.record.statistics),
            unexplored: Unexplored { abandoned, ..context.tree.unexplored },
            open_nodes: PackedNode::pack_all(open_nodes, register),
        }
    }
}

/// Gives the first worker all that the others have handed back, and the nodes that were still on their way. It then
/// halts for the most serious of all their reasons, unless that is only one worker's share of the node limit.
pub(in crate::search) fn merge_results(
    own_halt: Option<Halt>,
    results: Vec<WorkerResult>,
    unread: Vec<Message>,
    context: &mut Context,
    register: &mut CutRegister,
) -> Step {
    let (mut halts, mut solutions) = (Vec::from_iter(own_halt), Vec::new());
    context.tree.unexplored.abandoned = f64::INFINITY;
    for result in results {
        halts.extend(result.halt);
        solutions.extend(result.solution);
        context.record.nodes += result.nodes;
        context.record.statistics.threads_started += 1;
        context.record.statistics.absorb(&result.statistics);
        context.tree.unexplored.merge(result.unexplored);
        PackedNode::unpack_all(result.open_nodes, &mut context.tree, register);
    }
    for message in unread {
        if let Message::Nodes(nodes) = message {
            PackedNode::unpack_all(nodes, &mut context.tree, register);
        }
    }
    solutions.iter().for_each(|solution| solution.offer_to(context));
    let rank = |halt: &Halt| match halt {
        Halt::Fault(_) => 0,
        Halt::Status(Status::Unbounded) => 1,
        Halt::Status(Status::NodeLimit) => 4,
        Halt::Status(_) => 2,
        Halt::Restart(_) | Halt::TreeRestart => 3,
        Halt::ByOtherWorker => 5,
    };
    match halts.into_iter().min_by_key(rank) {
        None | Some(Halt::Status(Status::NodeLimit) | Halt::ByOtherWorker) => Ok(()),
        Some(halt) => Err(halt),
    }
}

//! The limits that are checked between nodes, and one worker's share of them.

use super::tree::{SelectionParameters, Tree};
use super::{Context, Halt, Settings, Status, Step};

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// This worker halts once its record has this many nodes.
    nodes: Option<u64>,
    /// The bytes and the waiting nodes of all workers together, of which each has an equal share.
    memory: Option<usize>,
    best_bound_nodes: usize,
    workers: usize,
    depth_first_memory_share: f64,
}

impl Limits {
    /// For a worker that searches alone.
    pub fn new(settings: &Settings) -> Self {
        Self {
            nodes: settings.node_limit,
            memory: settings.memory_limit,
            best_bound_nodes: settings.best_bound_nodes,
            workers: 1,
            depth_first_memory_share: SelectionParameters::new(&settings.tuning).depth_first_memory_share,
        }
    }

    /// For one of several workers, with a node limit of its own.
    pub fn shared(self, workers: usize, nodes: Option<u64>) -> Self {
        Self { workers, nodes, ..self }
    }

    /// The bytes that this worker's tree may take.
    pub fn own_memory(&self) -> Option<usize> {
        self.memory.map(|bytes| bytes / self.workers)
    }

    pub fn is_short_of_memory(&self, tree: &Tree) -> bool {
        let is_near = |bytes: usize| tree.bytes() as f64 > self.depth_first_memory_share * bytes as f64;
        !tree.open.is_empty() && self.own_memory().is_some_and(is_near)
    }

    /// With this many nodes waiting, this worker goes depth first.
    pub fn max_waiting(&self, tree: &Tree) -> usize {
        if self.is_short_of_memory(tree) { 0 } else { self.best_bound_nodes / self.workers }
    }

    /// Whether the tree is small enough for the order of bounds to matter among the workers.
    pub fn allows_best_first(&self, tree: &Tree) -> bool {
        !self.is_short_of_memory(tree) && tree.open.len() < self.best_bound_nodes
    }

    /// Halts if any limit is reached.
    pub fn check(&self, context: &mut Context) -> Step {
        context.primal.check_solution_limit(context.record)?;
        if self.nodes.is_some_and(|limit| context.record.nodes >= limit) {
            Err(Halt::Status(Status::NodeLimit))
        } else if self.own_memory().is_some_and(|limit| context.tree.bytes() > limit) {
            Err(Halt::Status(Status::MemoryLimit))
        } else {
            context.check_deadline()
        }
    }
}

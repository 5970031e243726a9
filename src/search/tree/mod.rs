//! One worker's part of the branch-and-bound tree: its open nodes, the forks above them, and the path to the current
//! node.

mod estimate;
mod fork;
mod open_nodes;
mod path;
mod waiting;

pub(super) use estimate::Estimate;
pub(super) use fork::{ChildChanges, Fork, Forks, OpenNode};
use open_nodes::OpenNodes;
pub(crate) use open_nodes::SelectionParameters;
pub(super) use path::Path;

use crate::parameters::Tuning;

pub(super) struct Tree {
    pub open: OpenNodes,
    pub forks: Forks,
    pub path: Path,
    pub unexplored: Unexplored,
    pub others: OtherWorkers,
    /// The deterministic time at which the root was done.
    pub root_done_at: u64,
    /// The root's domain has become empty, so no node can hold a better solution.
    pub is_root_closed: bool,
}

/// The least bounds of the nodes that have left the tree without being closed. They limit what the search proves.
#[derive(Clone, Copy)]
pub(super) struct Unexplored {
    /// Of those that were pruned only for being within the gap.
    pub within_gap: f64,
    /// Of those that floating point could not decide.
    pub undecided: f64,
    /// Of those that other workers left open when they halted.
    pub abandoned: f64,
}

impl Unexplored {
    pub const NONE: Self = Self { within_gap: f64::INFINITY, undecided: f64::INFINITY, abandoned: f64::INFINITY };

    pub fn bound(&self) -> f64 {
        self.within_gap.min(self.undecided).min(self.abandoned)
    }

    pub fn merge(&mut self, other: Self) {
        self.within_gap = self.within_gap.min(other.within_gap);
        self.undecided = self.undecided.min(other.undecided);
        self.abandoned = self.abandoned.min(other.abandoned);
    }
}

/// The rest of the tree, as the other workers last reported it.
#[derive(Clone, Copy)]
pub(super) struct OtherWorkers {
    pub count: usize,
    /// The nodes that they have started, those that they have open, and the least bound of all that they hold.
    pub nodes: u64,
    pub open_nodes: usize,
    pub bound: f64,
    /// The share of the whole tree that lies below the nodes that they hold.
    pub open_share: f64,
}

impl OtherWorkers {
    pub const NONE: Self = Self { count: 0, nodes: 0, open_nodes: 0, bound: f64::INFINITY, open_share: 0.0 };
}

impl Tree {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = SelectionParameters::new(tuning);
        Self {
            open: OpenNodes::new(parameters),
            forks: Forks::default(),
            path: Path::new(parameters.nearby_levels),
            unexplored: Unexplored::NONE,
            others: OtherWorkers::NONE,
            root_done_at: 0,
            is_root_closed: false,
        }
    }

    /// The empty tree that replaces this one at a tree restart, and takes over its spare forks. It will meet the
    /// undecided and abandoned nodes again, so their bounds are forgotten.
    pub fn successor(&mut self) -> Self {
        Self {
            open: self.open.successor(),
            forks: std::mem::take(&mut self.forks),
            path: self.path.successor(),
            unexplored: Unexplored { within_gap: self.unexplored.within_gap, ..Unexplored::NONE },
            ..*self
        }
    }

    /// How many workers share the whole tree.
    pub fn workers(&self) -> usize {
        1 + self.others.count
    }

    pub fn bytes(&self) -> usize {
        self.forks.bytes() + self.open.bytes()
    }

    /// An estimate of the share of the whole tree that is still open.
    pub fn open_share(&self) -> f64 {
        self.open.share() + self.others.open_share
    }

    /// Drops every open node, since the root has no better solution.
    pub fn close_root(&mut self) {
        self.is_root_closed = true;
        self.open.take_all();
    }
}

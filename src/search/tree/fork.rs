//! The nodes of the tree: open ones, and the forks above them. Forks are reused, so a search whose tree does not grow
//! allocates none.

use std::cell::Cell;
use std::rc::Rc;

use crate::node::{BoundChange, WarmStart};

/// No more forks than this wait to be reused.
const MOST_SPARES: usize = 1000;

/// A node that has been split. It lives as long as an open node lies below it.
#[derive(Default)]
pub(in crate::search) struct Fork {
    pub parent: Option<Rc<Fork>>,
    pub depth: usize,
    /// The branching that led here, which is the first `branched` of them, and then the deductions of plugins and of
    /// reduced costs. What the rows imply is left out, since propagation finds it again.
    pub changes: Vec<BoundChange>,
    pub branched: usize,
    /// The changes of all the branchings from the root to here.
    pub total_branched: usize,
    /// Whether the LP was solved here, so that `warm_start` holds its basis.
    pub has_basis: bool,
    pub warm_start: WarmStart,
    pub lp_objective: Option<f64>,
    /// Its own memory, and the total of all live forks, which includes it.
    bytes: usize,
    total_bytes: Option<Rc<Cell<usize>>>,
}

impl Fork {
    fn uncount(&mut self) {
        self.total_bytes.iter().for_each(|total| total.set(total.get() - self.bytes));
        self.bytes = 0;
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// It and its ancestors, the root last.
    pub fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |fork| fork.parent.as_deref())
    }
}

impl Drop for Fork {
    /// Frees a chain of ancestors in a loop; recursion would overflow the stack in a deep tree.
    fn drop(&mut self) {
        self.uncount();
        let mut next = self.parent.take();
        while let Some(mut fork) = next.and_then(Rc::into_inner) {
            next = fork.parent.take();
        }
    }
}

/// Makes forks, and counts their memory.
#[derive(Default)]
pub(in crate::search) struct Forks {
    spares: Vec<Rc<Fork>>,
    bytes: Rc<Cell<usize>>,
}

impl Forks {
    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// `finish` may give it a basis.
    pub fn make(
        &mut self,
        parent: Option<Rc<Fork>>,
        changes: &[BoundChange],
        branched: usize,
        finish: impl FnOnce(&mut Fork),
    ) -> Rc<Fork> {
        let mut shared = self.spares.pop().unwrap_or_default();
        let fork = Rc::get_mut(&mut shared).expect("a spare fork has one owner");
        fork.depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
        fork.total_branched = branched + parent.as_ref().map_or(0, |parent| parent.total_branched);
        (fork.parent, fork.branched, fork.has_basis, fork.lp_objective) = (parent, branched, false, None);
        fork.changes.clear();
        fork.changes.extend_from_slice(changes);
        finish(fork);
        fork.bytes = size_of::<Fork>() + fork.changes.capacity() * size_of::<BoundChange>() + fork.warm_start.bytes();
        fork.total_bytes.get_or_insert_with(|| Rc::clone(&self.bytes));
        self.bytes.set(self.bytes.get() + fork.bytes);
        shared
    }

    /// Drops a reference to a fork. If it was the last, the fork is kept for reuse, and so on up its ancestors.
    pub fn release(&mut self, fork: Rc<Fork>) {
        let mut next = Some(fork);
        while let Some(mut shared) = next.take().filter(|_| self.spares.len() < MOST_SPARES) {
            let Some(fork) = Rc::get_mut(&mut shared) else { break };
            fork.uncount();
            fork.warm_start.clear();
            next = fork.parent.take();
            self.spares.push(shared);
        }
    }
}

/// The changes that make a child; nearly always one.
#[derive(Clone)]
pub(in crate::search) enum ChildChanges {
    One([BoundChange; 1]),
    Several(Box<[BoundChange]>),
}

impl From<&[BoundChange]> for ChildChanges {
    fn from(changes: &[BoundChange]) -> Self {
        changes.try_into().map_or_else(|_| Self::Several(changes.into()), Self::One)
    }
}

impl std::ops::Deref for ChildChanges {
    type Target = [BoundChange];

    fn deref(&self) -> &[BoundChange] {
        match self {
            Self::One(only) => only,
            Self::Several(all) => all,
        }
    }
}

pub(in crate::search) struct OpenNode {
    pub parent: Rc<Fork>,
    pub changes: ChildChanges,
    pub bound: f64,
    /// The objective that its best solution is expected to have.
    pub estimate: f64,
    /// How far its only change cuts off the parent's LP point; 0 if there is no such thing.
    pub distance: f64,
}

impl OpenNode {
    /// Weights are whole numbers, so that their sum stays exact while nodes come and go.
    pub const ROOT_WEIGHT: u128 = 1 << 64;

    /// Half its parent's.
    pub fn weight(&self) -> u128 {
        Self::ROOT_WEIGHT >> (self.parent.depth + 1).min(u128::BITS as usize - 1)
    }
}

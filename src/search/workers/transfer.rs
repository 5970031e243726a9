//! Open nodes and cuts in a form that can go to another worker.

use std::collections::HashMap;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use crate::node::{BoundChange, Cut, WarmStart};
use crate::search::tree::{ChildChanges, OpenNode, Tree};

/// A cut as it is sent.
pub type SharedCut = Arc<crate::node::SharedCut>;

/// An open node with its path from the root.
pub struct PackedNode {
    /// Each ancestor's changes and how many of them are its branching, from the root's child down.
    ancestors: Vec<(Vec<BoundChange>, usize)>,
    warm_start: Option<WarmStart<SharedCut>>,
    lp_objective: Option<f64>,
    changes: ChildChanges,
    distance: f64,
    bound: f64,
    estimate: f64,
}

/// This worker's cut for each row that it has sent or received, so that no row enters its LP twice.
#[derive(Default)]
pub struct CutRegister {
    /// By the row's address. A live cut keeps its row, and so its address, from being reused.
    cuts: HashMap<usize, Weak<Cut>>,
    /// How many entries were left when the dead ones were last removed.
    live: usize,
}

impl CutRegister {
    /// The cut in the form in which it is sent.
    pub fn share(&mut self, cut: &Rc<Cut>) -> SharedCut {
        if self.cuts.len() > 2 * self.live + 1000 {
            self.cuts.retain(|_, cut| cut.strong_count() > 0);
            self.live = self.cuts.len();
        }
        self.cuts.insert(Arc::as_ptr(&cut.shared).addr(), Rc::downgrade(cut));
        Arc::clone(&cut.shared)
    }

    /// This worker's cut for a row that it has received.
    pub fn own(&mut self, row: &SharedCut) -> Rc<Cut> {
        self.cuts.get(&Arc::as_ptr(row).addr()).and_then(Weak::upgrade).unwrap_or_else(|| {
            let cut = Cut::new(Arc::clone(row));
            self.share(&cut);
            cut
        })
    }
}

impl PackedNode {
    pub(super) fn pack_all(nodes: Vec<OpenNode>, register: &mut CutRegister) -> Vec<Self> {
        let pack = |OpenNode { parent, changes, bound, estimate, distance }| {
            let below_root = parent.lineage().filter(|fork| fork.depth > 0);
            let mut ancestors: Vec<_> = below_root.map(|fork| (fork.changes.clone(), fork.branched)).collect();
            ancestors.reverse();
            let warm_start = parent.has_basis.then(|| parent.warm_start.map(|cut| register.share(cut)));
            Self { ancestors, warm_start, lp_objective: parent.lp_objective, changes, distance, bound, estimate }
        };
        nodes.into_iter().map(pack).collect()
    }

    /// Hangs the nodes below a tree's root. Each shares the forks that it has in common with the one before it.
    pub(super) fn unpack_all(nodes: Vec<Self>, tree: &mut Tree, register: &mut CutRegister) {
        let Some(root) = tree.path.root().filter(|_| !tree.is_root_closed) else { return };
        let mut path = vec![Rc::clone(root)];
        for Self { ancestors, mut warm_start, lp_objective, changes, distance, bound, estimate } in nodes {
            let same = ancestors
                .iter()
                .zip(&path[1..])
                .take_while(|(new, old)| (&new.0, new.1) == (&old.changes, old.branched));
            // The parent is always new, as it carries the basis.
            let common = same.count().min(ancestors.len().saturating_sub(1));
            path.truncate(common + 1);
            for (at, (changes, branched)) in ancestors.iter().enumerate().skip(common) {
                path.push(tree.forks.make(path.last().cloned(), changes, *branched, |fork| {
                    if let Some(start) = warm_start.take_if(|_| at + 1 == ancestors.len()) {
                        fork.warm_start = start.map(|cut| register.own(cut));
                        (fork.has_basis, fork.lp_objective) = (true, lp_objective);
                    }
                }));
            }
            tree.open.enqueue(OpenNode {
                parent: Rc::clone(&path[ancestors.len()]),
                changes,
                bound,
                estimate,
                distance,
            });
        }
    }
}

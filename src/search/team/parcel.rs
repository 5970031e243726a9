//! Open nodes and cuts in a form that can go to another thread.

use std::collections::HashMap;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use crate::Constraint;
use crate::node::{BoundChange, Cut, WarmStart};
use crate::search::Search;
use crate::search::fork::{Branching, OpenNode};

/// A cut's row and the statistics row of its source, which is the same on every thread.
pub type SharedCut = (Arc<Constraint>, usize);

/// An open node with its way from the root.
pub struct Parcel {
    /// Each ancestor's changes and how many of them are its branching, from the root's child down.
    ancestors: Vec<(Vec<BoundChange>, usize)>,
    warm_start: Option<WarmStart<SharedCut>>,
    lp_objective: Option<f64>,
    changes: Branching,
    distance: f64,
    pub bound: f64,
}

/// This thread's cut for each row that has been to or come from another, so that none enters the LP twice.
#[derive(Default)]
pub struct CutRegister {
    /// By the row's address. A live cut keeps its row, and so its address, from being reused.
    cuts: HashMap<usize, Weak<Cut>>,
    live: usize,
}

impl CutRegister {
    pub fn share(&mut self, cut: &Rc<Cut>) -> SharedCut {
        if self.cuts.len() > 2 * self.live + 1000 {
            self.cuts.retain(|_, cut| cut.strong_count() > 0);
            self.live = self.cuts.len();
        }
        self.cuts.insert(Arc::as_ptr(&cut.row).addr(), Rc::downgrade(cut));
        (Arc::clone(&cut.row), cut.source)
    }

    pub fn own(&mut self, (row, source): &SharedCut) -> Rc<Cut> {
        self.cuts.get(&Arc::as_ptr(row).addr()).and_then(Weak::upgrade).unwrap_or_else(|| {
            let cut = Cut::new(Arc::clone(row), *source);
            self.share(&cut);
            cut
        })
    }
}

impl Search<'_, '_, '_> {
    pub(super) fn pack(&mut self, node: OpenNode) -> Parcel {
        let parent = &node.parent;
        let below_root = parent.lineage().filter(|fork| fork.depth > 0);
        let mut ancestors: Vec<_> = below_root.map(|fork| (fork.changes.clone(), fork.branched)).collect();
        ancestors.reverse();
        let warm_start = parent.has_basis.then(|| parent.warm_start.map(|cut| self.register.share(cut)));
        let (lp_objective, distance, bound) = (parent.lp_objective, node.distance, node.bound);
        Parcel { ancestors, warm_start, lp_objective, changes: node.changes, distance, bound }
    }

    /// Hangs the node below this thread's root, sharing the forks that it has in common with the one before it.
    pub(super) fn unpack_all(&mut self, parcels: Vec<Parcel>) {
        let Some(root) = self.path.first().filter(|_| !self.nothing_left) else { return };
        let mut line = vec![Rc::clone(root)];
        for parcel in parcels {
            let Parcel { ancestors, mut warm_start, lp_objective, changes, distance, bound } = parcel;
            let same = ancestors
                .iter()
                .zip(&line[1..])
                .take_while(|(new, old)| (&new.0, new.1) == (&old.changes, old.branched));
            // The parent is always new, as it carries the basis.
            let common = same.count().min(ancestors.len().saturating_sub(1));
            line.truncate(common + 1);
            for (at, (changes, branched)) in ancestors.iter().enumerate().skip(common) {
                line.push(self.tree.forks.make(line.last().cloned(), changes, *branched, |fork| {
                    if let Some(start) = warm_start.take_if(|_| at + 1 == ancestors.len()) {
                        fork.warm_start = start.map(|cut| self.register.own(cut));
                        (fork.has_basis, fork.lp_objective) = (true, lp_objective);
                    }
                }));
            }
            self.tree.shelve(OpenNode { parent: Rc::clone(&line[ancestors.len()]), changes, bound, distance });
        }
    }
}

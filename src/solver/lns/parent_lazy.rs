//! A sub-MIP gives its candidates to the lazy constraints of the search that runs it, and takes their rows.

use crate::node::NodeState;
use crate::plugin::{LazyCheck, LazyConstraint, Locks, Space, Verdict, View};

/// The model that the sub-MIP is given has the variables of its parent's search.
pub(super) struct ParentLazy<'p, 'c> {
    pub parent: &'p NodeState,
    pub check: &'p mut LazyCheck<'c>,
}

impl LazyConstraint for ParentLazy<'_, '_> {
    fn name(&self) -> &str {
        "parent"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        (self.check)(self.parent, point, verdict);
    }

    fn locks(&self) -> Locks {
        Locks::Only(self.parent.problem.attachments.lazily_locked.clone())
    }

    fn space(&self) -> Space {
        Space::Original
    }
}

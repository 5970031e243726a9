//! A row that the search has added to the model.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use super::BoundChange;
use crate::model::{Constraint, Row};

/// The part of a cut that never changes, which other workers may hold too.
pub(crate) struct SharedCut {
    pub row: Constraint,
    /// The statistics rows of the plugins that found it in the same round.
    pub sources: Vec<usize>,
    /// It holds at the node with these branchings and below. With none, that is the whole tree.
    pub subtree: Vec<BoundChange>,
    /// Whether it comes from a lazy constraint.
    pub is_lazy: bool,
}

/// One worker's cut, shared by the pool, the LP and the warm starts that need it.
pub(crate) struct Cut {
    pub shared: Arc<SharedCut>,
    pub norm: f64,
    /// Rounds since it last mattered: in the LP, since it was tight; in the pool, since it was violated.
    pub age: Cell<u32>,
    /// Its row, while it is in the LP.
    pub lp_row: Cell<Option<Row>>,
}

impl Cut {
    pub fn new(shared: impl Into<Arc<SharedCut>>) -> Rc<Self> {
        let shared = shared.into();
        let norm = shared.row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        Rc::new(Self { shared, norm, age: Cell::new(0), lp_row: Cell::new(None) })
    }

    #[inline]
    pub fn is_local(&self) -> bool {
        !self.subtree.is_empty()
    }

    /// Whether it holds at the node with these branchings.
    #[inline]
    pub fn holds_at(&self, branchings: &[BoundChange]) -> bool {
        !self.is_local() || branchings.starts_with(&self.subtree)
    }
}

impl std::ops::Deref for Cut {
    type Target = SharedCut;

    #[inline]
    fn deref(&self) -> &SharedCut {
        &self.shared
    }
}

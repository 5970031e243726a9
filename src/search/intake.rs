//! Takes in the rows that plugins offer: checks them, and brings them to the variables of the search.

use super::audit::{self, Audit};
use super::pool::CutPool;
use super::sources::Source;
use super::{Statistics, Step};
use crate::model::Constraint;
use crate::node::{Mapping, NodeState};
use crate::plugin::{Lifting, Space};

/// The parts of the [`Context`](super::Context) that a plugin's call needs beside the node, which a probe may hold.
pub(super) struct Intake<'c> {
    pub mapping: &'c Mapping<'c>,
    /// The incumbent in the user's variables.
    pub incumbent: Option<&'c [f64]>,
    pub audit: &'c Audit<'c>,
    pub statistics: &'c mut Statistics,
    pub pool: &'c mut CutPool,
}

impl<'c> Intake<'c> {
    /// What a view in this space needs beside the node.
    pub fn lifting(&self, space: Space) -> Option<Lifting<'c>> {
        Lifting::new(space, self.mapping, self.incumbent)
    }

    /// A plugin's row in the variables of the search. `None` if presolve has left no way to express it.
    pub fn row(
        &mut self,
        (source, space): (Source, Space),
        row: Constraint,
        is_local: bool,
        state: &NodeState,
    ) -> Step<Option<Constraint>> {
        let is_original = space == Space::Original;
        let model = if is_original { self.mapping.model } else { &state.problem.model };
        if let Some(fault) = row.fault(model.variables().len()) {
            return audit::refuse(source, format!("it offered a row, but {fault}"));
        }
        // While a known optimum is followed, every variable is in its place.
        self.audit.check_cut(source, &row, is_local, self.mapping.model, state)?;
        let row = if is_original { self.mapping.row(row) } else { Some(row) };
        let statistics = &mut self.statistics.plugins[source];
        statistics.cuts += 1;
        statistics.cuts_dropped += u64::from(row.is_none());
        Ok(row)
    }
}

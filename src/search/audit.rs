//! Checks on what plugins offer: that it has a meaning, and that it does not exclude a known optimum.

use super::sources::Source;
use super::tree::OpenNode;
use super::{Halt, SolveError, Statistics, Step, row_text};
use crate::model::{Constraint, Model, ModelError};
use crate::node::{BoundChange, NodeState};
use crate::plugin::Branches;

use crate::tolerance::FEASIBILITY;

/// Something that a plugin or a part of the engine must not do. It ends the solve.
pub(super) enum Fault {
    /// It offered something without meaning, for this reason.
    Meaningless(Source, String),
    /// It excluded the known optimum, by this action.
    LostOptimum(Source, String),
}

impl Fault {
    pub fn into_error(self, statistics: &Statistics) -> SolveError {
        let name = |source: Source| statistics.plugins[source].name.clone();
        match self {
            Self::Meaningless(source, cause) => ModelError::new(format!("plugin {}", name(source)), cause).into(),
            Self::LostOptimum(source, action) => SolveError::KnownOptimumLost { culprit: name(source), action },
        }
    }
}

/// Ends the solve because a plugin offered something without meaning.
pub(super) fn refuse<T>(source: Source, cause: String) -> Step<T> {
    Err(Halt::Fault(Box::new(Fault::Meaningless(source, cause))))
}

fn blame(source: Source, action: String) -> Step {
    Err(Halt::Fault(Box::new(Fault::LostOptimum(source, action))))
}

/// Checks that bound changes name variables of the model and are numbers.
pub(super) fn check_meaning(source: Source, changes: &[BoundChange], state: &NodeState) -> Step {
    let var_count = state.domain.lower.len();
    match changes.iter().find(|change| change.var().index() >= var_count || change.value().is_nan()) {
        Some(change) => refuse(source, format!("it offered the meaningless bound {change:?}")),
        None => Ok(()),
    }
}

/// Follows a known optimum through the tree, and names the first step that excludes it. SCIP calls it a debug solution.
pub(super) struct Audit<'s> {
    known_optimum: Option<&'s [f64]>,
    is_in_node: bool,
}

impl<'s> Audit<'s> {
    /// At the root.
    pub fn new(known_optimum: Option<&'s [f64]>) -> Self {
        Self { known_optimum, is_in_node: true }
    }

    /// The known optimum, as long as no solution as good has been found: until then nothing may exclude it.
    fn optimum(&self, state: &NodeState) -> Option<&'s [f64]> {
        self.known_optimum.filter(|point| objective_limit(point, state) < state.cutoff)
    }

    /// The same, if the current node holds it.
    fn optimum_in_node(&self, state: &NodeState) -> Option<&'s [f64]> {
        self.optimum(state).filter(|_| self.is_in_node)
    }

    pub fn enter_root(&mut self) {
        self.is_in_node = true;
    }

    pub fn enter(&mut self, node: &OpenNode, state: &NodeState) {
        if let Some(point) = self.optimum(state) {
            let mut changes = node.parent.lineage().flat_map(|fork| &fork.changes).chain(node.changes.iter());
            self.is_in_node = changes.all(|change| change.violation(point) <= FEASIBILITY);
        }
    }

    /// `model` has the names of the variables.
    pub fn check_cut(
        &self,
        source: Source,
        cut: &Constraint,
        is_local: bool,
        model: &Model,
        state: &NodeState,
    ) -> Step {
        let Some(point) = (if is_local { self.optimum_in_node(state) } else { self.optimum(state) }) else {
            return Ok(());
        };
        let (by, largest) =
            (cut.violation(point), cut.terms.iter().fold(1.0, |most: f64, term| most.max(term.1.abs())));
        if by > FEASIBILITY * largest {
            return blame(source, format!("it offered a row that cuts it off by {by:.3e}: {}", row_text(cut, model)));
        }
        Ok(())
    }

    pub fn check_changes(&self, source: Source, changes: &[BoundChange], state: &NodeState) -> Step {
        check_meaning(source, changes, state)?;
        let Some(point) = self.optimum_in_node(state) else { return Ok(()) };
        match changes.iter().find(|change| change.violation(point) > FEASIBILITY) {
            Some(change) => blame(source, format!("it set {change:?} where the value is {}", point[change.var()])),
            None => Ok(()),
        }
    }

    /// After `source` has propagated the rows.
    pub fn check_domain(&self, source: Source, state: &NodeState) -> Step {
        match self.optimum_in_node(state) {
            Some(point) if !state.domain.contains(point) => blame(source, "a bound excludes it".into()),
            _ => Ok(()),
        }
    }

    /// `bound` is claimed for the current node; infinity means that the node is closed.
    pub fn check_bound(&self, source: Source, bound: f64, state: &NodeState) -> Step {
        let Some(point) = self.optimum_in_node(state) else { return Ok(()) };
        if bound == f64::INFINITY {
            blame(source, format!("it closed the node at depth {} that holds it", state.depth))
        } else if bound > objective_limit(point, state) {
            blame(source, format!("it bounded the node that holds it at {}", state.sign * bound))
        } else {
            Ok(())
        }
    }

    /// `source` closes the current node.
    pub fn check_closing(&self, source: Source, state: &NodeState) -> Step {
        self.check_bound(source, f64::INFINITY, state)
    }

    pub fn check_children(&self, source: Source, branches: &Branches, state: &NodeState) -> Step {
        for (changes, _) in branches.children() {
            check_meaning(source, changes, state)?;
            if !changes.iter().any(|&change| state.domain.is_tightened_by(change)) {
                return refuse(source, "it offered a child that tightens no bound".into());
            }
        }
        let Some(point) = self.optimum_in_node(state) else { return Ok(()) };
        let holders =
            branches.children().filter(|child| child.0.iter().all(|change| change.violation(point) <= FEASIBILITY));
        match holders.map(|child| child.1.map_or(f64::NEG_INFINITY, |bound| state.sign * bound)).reduce(f64::min) {
            Some(bound) => self.check_bound(source, bound, state),
            None => blame(source, "none of its children holds it".into()),
        }
    }
}

/// The highest bound that still allows for this point: its objective plus the tolerance.
fn objective_limit(point: &[f64], state: &NodeState) -> f64 {
    let objective = state.objective_of(point);
    objective + FEASIBILITY * objective.abs().max(1.0)
}

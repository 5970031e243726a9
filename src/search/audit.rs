//! The debug check: given an optimal solution, names the first step that excludes it.

use super::{Halt, Search, SolveError, Step};
use crate::model::{Constraint, ModelError};
use crate::node::BoundChange;
use crate::plugin::Branches;
use crate::tolerance::FEASIBILITY;

impl Search<'_, '_, '_> {
    /// The known optimum, as long as no solution as good has been found: until then nothing may exclude it.
    fn witness(&self) -> Option<&[f64]> {
        let point = self.original.known_optimum?;
        let objective = self.state.sign * self.state.problem.model.objective_value(point);
        (objective + FEASIBILITY * objective.abs().max(1.0) < self.state.cutoff).then_some(point)
    }

    /// Notes whether the node that is about to be solved holds the known optimum.
    pub(super) fn audit_entry(&mut self, node: &super::fork::OpenNode) {
        if let Some(point) = self.witness() {
            let mut changes = node.parent.lineage().flat_map(|fork| &fork.changes).chain(node.changes.iter());
            self.holds_witness = changes.all(|change| change.violation(point) <= FEASIBILITY);
        }
    }

    fn blame(&self, source: usize, action: String) -> Step {
        let culprit = self.record.statistics.plugins[source].name.clone();
        Err(Halt::Error(Box::new(SolveError::KnownOptimumLost { culprit, action })))
    }

    /// Ends the solve because a plugin offered something without meaning.
    pub(super) fn refuse<T>(&self, source: usize, cause: String) -> Step<T> {
        let place = format!("plugin {}", self.record.statistics.plugins[source].name);
        Err(Halt::Error(Box::new(ModelError::new(place, cause).into())))
    }

    pub(super) fn audit_cut(&self, source: usize, cut: &Constraint) -> Step {
        if let Some(fault) = cut.fault(self.state.domain.lower.len()) {
            return self.refuse(source, format!("it offered a row, but {fault}"));
        }
        let largest = cut.terms.iter().fold(1.0, |most: f64, term| most.max(term.1.abs()));
        match self.witness().map(|point| cut.violation(point)) {
            Some(by) if by > FEASIBILITY * largest => {
                self.blame(source, format!("it offered a row that cuts it off by {by:.3e}"))
            }
            _ => Ok(()),
        }
    }

    /// Checks that bound changes name variables of the model and are numbers.
    pub(super) fn audit_meaning(&self, source: usize, changes: &[BoundChange]) -> Step {
        let meaningless = |&change: &BoundChange| {
            let (BoundChange::AtLeast(var, bound) | BoundChange::AtMost(var, bound)) = change;
            var.index() >= self.state.domain.lower.len() || bound.is_nan()
        };
        match changes.iter().find(|change| meaningless(change)) {
            Some(change) => self.refuse(source, format!("it offered the meaningless bound {change:?}")),
            None => Ok(()),
        }
    }

    pub(super) fn audit_changes(&self, source: usize, changes: &[BoundChange]) -> Step {
        self.audit_meaning(source, changes)?;
        let Some(point) = self.witness().filter(|_| self.holds_witness) else { return Ok(()) };
        match changes.iter().find(|change| change.violation(point) > FEASIBILITY) {
            Some(change) => self.blame(source, format!("it set {change:?} where the value is {}", point[change.var()])),
            None => Ok(()),
        }
    }

    /// After the rows have been propagated.
    pub(super) fn audit_domain(&self) -> Step {
        match self.witness().filter(|_| self.holds_witness) {
            Some(point) if !self.state.domain.contains(point) => {
                self.blame(self.rows.propagation, "a bound excludes it".into())
            }
            _ => Ok(()),
        }
    }

    /// `bound` is claimed for the current node; infinity means that the node is closed.
    pub(super) fn audit_bound(&self, source: usize, bound: f64) -> Step {
        let Some(point) = self.witness().filter(|_| self.holds_witness) else { return Ok(()) };
        let objective = self.state.sign * self.state.problem.model.objective_value(point);
        if bound == f64::INFINITY {
            self.blame(source, format!("it closed the node at depth {} that holds it", self.state.depth))
        } else if bound > objective + FEASIBILITY * objective.abs().max(1.0) {
            self.blame(source, format!("it bounded the node that holds it at {}", self.state.sign * bound))
        } else {
            Ok(())
        }
    }

    pub(super) fn audit_children(&self, source: usize, branches: &Branches) -> Step {
        for (changes, _) in branches.children() {
            self.audit_meaning(source, changes)?;
            if !changes.iter().any(|&change| self.state.domain.is_tightened_by(change)) {
                return self.refuse(source, "it offered a child that tightens no bound".into());
            }
        }
        let Some(point) = self.witness().filter(|_| self.holds_witness) else { return Ok(()) };
        let holders =
            branches.children().filter(|child| child.0.iter().all(|change| change.violation(point) <= FEASIBILITY));
        match holders.map(|child| child.1.map_or(f64::NEG_INFINITY, |bound| self.state.sign * bound)).reduce(f64::min) {
            Some(bound) => self.audit_bound(source, bound),
            None => self.blame(source, "none of its children holds it".into()),
        }
    }
}

//! The node in the user's variables, for a plugin in the [original](super::Space::Original) space.

use std::cell::OnceCell;

use super::{BoundChange, Space};
use crate::model::{Constraint, Var};
use crate::node::{Mapping, NodeState};
use crate::tolerance::FEASIBILITY;

/// A ray comes up as the difference of two points that lie this far apart on it.
const RAY_LENGTH: f64 = 1e6;

/// Each part is postsolved when the plugin first asks for it. That counts as no deterministic time, so a plugin that
/// only looks leaves the search as it is.
pub(crate) struct Lifting<'a> {
    pub(super) mapping: &'a Mapping<'a>,
    pub(super) incumbent: Option<&'a [f64]>,
    bounds: OnceCell<(Vec<f64>, Vec<f64>)>,
    global_bounds: OnceCell<(Vec<f64>, Vec<f64>)>,
    branchings: OnceCell<Vec<BoundChange>>,
    point: OnceCell<Vec<f64>>,
    ray: OnceCell<Vec<f64>>,
}

impl<'a> Lifting<'a> {
    /// For one call of a plugin. `None` if its space is that of the search.
    pub fn new(space: Space, mapping: &'a Mapping<'a>, incumbent: Option<&'a [f64]>) -> Option<Self> {
        (space == Space::Original).then(|| {
            let (bounds, global_bounds, branchings, point, ray) = Default::default();
            Self { mapping, incumbent, bounds, global_bounds, branchings, point, ray }
        })
    }

    /// To be called when probing changes the bounds or the LP.
    pub(super) fn forget(&mut self) {
        (self.bounds, self.point, self.ray) = Default::default();
    }

    pub(super) fn bounds(&self, state: &NodeState) -> &(Vec<f64>, Vec<f64>) {
        self.bounds.get_or_init(|| self.mapping.bounds(&state.domain.lower, &state.domain.upper))
    }

    pub(super) fn global_bounds(&self, state: &NodeState) -> &(Vec<f64>, Vec<f64>) {
        self.global_bounds.get_or_init(|| self.mapping.bounds(&state.domain.global_lower, &state.domain.global_upper))
    }

    pub(super) fn point(&self, state: &NodeState) -> &[f64] {
        self.point.get_or_init(|| self.mapping.restore(&state.relaxation.point))
    }

    pub(super) fn ray(&self, state: &NodeState, ray: &[f64]) -> &[f64] {
        self.ray.get_or_init(|| {
            let far: Vec<f64> = state.relaxation.point.iter().zip(ray).map(|(x, rate)| x + RAY_LENGTH * rate).collect();
            let ends = self.mapping.restore(&far).into_iter().zip(self.point(state));
            ends.map(|(far, near)| (far - near) / RAY_LENGTH).collect()
        })
    }

    /// Those on columns that are variables of the user's.
    pub(super) fn branchings(&self, state: &NodeState) -> &[BoundChange] {
        let lifted = |&change: &BoundChange| {
            let var = self.mapping.source(change.var());
            let is_users = var.index() < self.mapping.model.variables().len() && self.mapping.column(var).is_some();
            is_users.then_some(change.moved_to(var))
        };
        self.branchings.get_or_init(|| state.branchings.iter().filter_map(lifted).collect())
    }

    /// The change to the column that is its variable, if there is one.
    pub(super) fn same_change(&self, change: BoundChange) -> Option<BoundChange> {
        Some(change.moved_to(self.mapping.column(change.var())?))
    }

    /// The bounds on columns that follow at this node from a bound on a variable of the user's. `None` if no point meets
    /// it, or if they would leave the LP's point where it is although it breaks the bound, so that a dive would not end.
    pub(super) fn changes(&self, change: BoundChange, state: &NodeState) -> Option<Vec<BoundChange>> {
        if let Some(same) = self.same_change(change) {
            return Some(vec![same]);
        }
        let (var, sign) = (change.var(), if matches!(change, BoundChange::AtMost(..)) { 1.0 } else { -1.0 });
        let row = self.mapping.row(Constraint::at_most([(var, sign)], sign * change.value()));
        let changes = row.map_or(Some(Vec::new()), |row| implied_bounds(&row, state))?;
        let cuts_off = |change: &BoundChange, point: &[f64]| change.violation(point) > FEASIBILITY;
        let is_in_vain = state.relaxation.solved
            && state.domain.contains(&state.relaxation.point)
            && cuts_off(&change, self.point(state))
            && !changes.iter().any(|own| cuts_off(&own.rounded(&state.problem), &state.relaxation.point));
        (!is_in_vain).then_some(changes)
    }
}

/// In a row with an upper side, no term may rise more than the slack above its own least. `None` if there is no slack.
fn implied_bounds(row: &Constraint, state: &NodeState) -> Option<Vec<BoundChange>> {
    let least =
        |&(var, value): &(Var, f64)| value * if value > 0.0 { &state.domain.lower } else { &state.domain.upper }[var];
    let unbounded = row.terms.iter().filter(|term| least(term).is_infinite()).count();
    let slack = row.upper - row.terms.iter().map(least).filter(|least| least.is_finite()).sum::<f64>();
    let bound = |term: &(Var, f64)| {
        let (own, (var, value)) = (least(term), *term);
        let bound =
            if row.terms.len() == 1 { row.upper } else { slack + if own.is_finite() { own } else { 0.0 } } / value;
        let change = if value > 0.0 { BoundChange::AtMost(var, bound) } else { BoundChange::AtLeast(var, bound) };
        (unbounded == usize::from(own.is_infinite())).then_some(change)
    };
    (unbounded > 0 || slack >= -FEASIBILITY).then(|| row.terms.iter().filter_map(bound).collect())
}

//! Reduced-cost fixing: moving a nonbasic variable by `t` raises the LP bound by at least `t |d|`, so it can move no
//! further than (cutoff - bound) / |d| in a better solution.

use super::Effect;
use crate::lp::BasisStatus;
use crate::model::Var;
use crate::node::{BoundChange, Domain, NodeState};
use crate::search::{Context, Step};
use crate::tolerance::{EPSILON, FEASIBILITY};

/// A nonbasic integer variable in an LP optimum.
#[derive(Clone, Copy)]
struct Nonbasic {
    var: Var,
    value: f64,
    reduced_cost: f64,
    objective: f64,
}

impl Nonbasic {
    /// How far the LP bound may rise before it reaches the cutoff.
    fn room(objective: f64, cutoff: f64) -> f64 {
        (cutoff - objective).max(0.0) + EPSILON * (1.0 + cutoff.abs())
    }

    /// Those of the current LP whose reduced_cost cost times range is above `room`.
    fn all(state: &NodeState, room: f64) -> impl Iterator<Item = Self> {
        let (relaxation, domain, objective) = (&state.relaxation, &state.domain, state.relaxation.objective());
        state.problem.integers.iter().filter_map(move |&var| {
            let reduced_cost = relaxation.simplex.reduced_cost(var);
            let side = if reduced_cost > 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper };
            let counts =
                reduced_cost.abs() * (domain.upper[var] - domain.lower[var]) > room && reduced_cost.abs() > FEASIBILITY;
            (counts && relaxation.simplex.column_status(var) == side).then(|| Self {
                var,
                value: relaxation.point[var],
                reduced_cost,
                objective,
            })
        })
    }

    fn fixing(self, cutoff: f64, domain: &Domain) -> Option<BoundChange> {
        let reach = (Self::room(self.objective, cutoff) / self.reduced_cost.abs() + FEASIBILITY).floor();
        let change = match self.reduced_cost > 0.0 {
            true => BoundChange::AtMost(self.var, self.value + reach),
            false => BoundChange::AtLeast(self.var, self.value - reach),
        };
        domain.is_tightened_by(change).then_some(change)
    }
}

#[derive(Clone, Default)]
pub(in crate::search) struct ReducedCostFixing {
    /// For later incumbents: by variable, the root LP whose reduced cost will fix it soonest.
    at_root: Vec<Option<Nonbasic>>,
    /// Reused, so that a node allocates nothing.
    fixings: Vec<BoundChange>,
}

impl ReducedCostFixing {
    /// Tightens the current node by its LP's reduced costs. At the root, those of its earlier LPs and the global bounds
    /// from conflict analysis apply too. `None` if the LP's point is still within the bounds.
    pub(super) fn tighten_node(&mut self, context: &mut Context) -> Step<Option<Effect>> {
        if context.is_pruned() {
            return Ok(Some(Effect::Done));
        }
        let state = &context.state;
        if state.depth == 0 {
            self.remember_root_lp(state);
            self.list_root_fixings(state);
        } else {
            self.list_node_fixings(state);
        }
        let has_global_bounds = state.depth == 0 && !state.conflicts.global_bounds.is_empty();
        if self.fixings.is_empty() && !has_global_bounds {
            return Ok(None);
        }
        let is_open = context.tighten(context.sources.fixing, &self.fixings)?
            && (!has_global_bounds || apply_global_bounds(context)?);
        if !is_open {
            return Ok(Some(Effect::Done));
        }
        Ok((!context.state.domain.contains(&context.state.relaxation.point)).then_some(Effect::Changed))
    }

    /// Back at the root between two nodes: holds its reduced costs against the latest incumbent, and applies the global
    /// bounds from conflict analysis. Returns false if no better solution can exist.
    pub fn tighten_root(&mut self, context: &mut Context) -> Step<bool> {
        context.primal.is_new = false;
        context.node.audit.enter_root();
        context.state.depth = 0;
        context.state.domain.recall_learnt();
        self.list_root_fixings(&context.state);
        Ok(context.tighten(context.sources.fixing, &self.fixings)? && apply_global_bounds(context)?)
    }

    fn remember_root_lp(&mut self, state: &NodeState) {
        self.at_root.resize(state.domain.lower.len(), None);
        let fixed_below = |nonbasic: &Nonbasic| nonbasic.objective + nonbasic.reduced_cost.abs();
        for nonbasic in Nonbasic::all(state, 0.0) {
            if self.at_root[nonbasic.var].is_none_or(|old| fixed_below(&old) <= fixed_below(&nonbasic)) {
                self.at_root[nonbasic.var] = Some(nonbasic);
            }
        }
    }

    fn list_root_fixings(&mut self, state: &NodeState) {
        self.fixings.clear();
        self.fixings.extend(self.at_root.iter().flatten().filter_map(|own| own.fixing(state.cutoff, &state.domain)));
    }

    fn list_node_fixings(&mut self, state: &NodeState) {
        self.fixings.clear();
        if state.cutoff.is_finite() {
            let room = Nonbasic::room(state.relaxation.objective(), state.cutoff);
            self.fixings.extend(Nonbasic::all(state, room).filter_map(|own| own.fixing(state.cutoff, &state.domain)));
        }
    }
}

/// At the root. Returns false if no point is left.
pub(super) fn apply_global_bounds(context: &mut Context) -> Step<bool> {
    let bounds = std::mem::take(&mut context.state.conflicts.global_bounds);
    context.tighten(context.sources.conflicts, &bounds)
}

//! The objective to be expected of a node's best solution: its bound, plus what the pseudocosts say that it costs to
//! round each fractional integer the cheaper way. From Bénichou and others, "Experiments in mixed-integer linear
//! programming".

use crate::Technique;
use crate::model::Var;
use crate::node::{BoundChange, NodeState};
use crate::plugin::View;

pub(in crate::search) struct Estimate {
    value: f64,
    has_point: bool,
}

/// The expected loss from rounding down, and up.
fn losses(state: &NodeState, var: Var) -> [f64; 2] {
    let (value, history) = (state.relaxation.point[var], &state.history);
    let rates = history.by_var[var].map(|own| if own.samples > 0.0 { own } else { history.overall }.loss_per_unit);
    [(value - value.floor()) * rates[0], (value.ceil() - value) * rates[1]]
}

impl Estimate {
    /// Of the current node, which has this bound.
    pub fn of(state: &NodeState, bound: f64) -> Self {
        let lp = View::of(state).lp().filter(|_| state.switches.has(Technique::NodeEstimates));
        let cheaper =
            lp.iter().flat_map(|lp| lp.fractional()).map(|(var, _)| losses(state, var)).map(|[down, up]| down.min(up));
        Self { value: bound + cheaper.sum::<f64>(), has_point: lp.is_some() }
    }

    /// Of the child with these changes.
    pub fn below(&self, changes: &[BoundChange], state: &NodeState) -> f64 {
        let beyond_cheaper = |&change: &BoundChange| {
            let [down, up] = losses(state, change.var());
            (if matches!(change, BoundChange::AtMost(..)) { down - up } else { up - down }).max(0.0)
        };
        self.value + changes.iter().filter(|_| self.has_point).map(beyond_cheaper).sum::<f64>()
    }
}

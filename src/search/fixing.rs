//! Reduced-cost fixing: moving a nonbasic variable by `t` raises the LP bound by at least `t |d|`, so it can move no
//! further than (cutoff - bound) / |d| in a better solution.

use crate::lp::BasisStatus;
use crate::model::Var;
use crate::node::{BoundChange, Domain, NodeState};
use crate::tolerance::{EPSILON, FEASIBILITY};

/// A nonbasic integer variable in an LP optimum.
#[derive(Clone, Copy)]
struct Priced {
    var: Var,
    resting: f64,
    reduced: f64,
    objective: f64,
}

impl Priced {
    fn room(objective: f64, cutoff: f64) -> f64 {
        (cutoff - objective).max(0.0) + EPSILON * (1.0 + cutoff.abs())
    }

    /// Those of the current LP whose reduced cost times range is above `room`.
    fn all(state: &NodeState, room: f64) -> impl Iterator<Item = Self> {
        let (relaxation, domain, objective) = (&state.relaxation, &state.domain, state.relaxation.objective());
        state.problem.integers.iter().filter_map(move |&var| {
            let reduced = relaxation.simplex.reduced_cost(var);
            let side = if reduced > 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper };
            let counts = reduced.abs() * (domain.upper[var] - domain.lower[var]) > room && reduced.abs() > FEASIBILITY;
            (counts && relaxation.simplex.column_status(var) == side).then(|| Self {
                var,
                resting: relaxation.point[var],
                reduced,
                objective,
            })
        })
    }

    fn fixing(self, cutoff: f64, domain: &Domain) -> Option<BoundChange> {
        let reach = (Self::room(self.objective, cutoff) / self.reduced.abs() + FEASIBILITY).floor();
        let change = match self.reduced > 0.0 {
            true => BoundChange::AtMost(self.var, self.resting + reach),
            false => BoundChange::AtLeast(self.var, self.resting - reach),
        };
        domain.is_tightened_by(change).then_some(change)
    }
}

/// The bounds that follow from the current LP and the cutoff.
pub(super) fn node_fixings(state: &NodeState) -> impl Iterator<Item = BoundChange> {
    let room = Priced::room(state.relaxation.objective(), state.cutoff);
    Priced::all(state, room).filter_map(|priced| priced.fixing(state.cutoff, &state.domain))
}

/// For later incumbents: by variable, the root LP that will fix it soonest.
#[derive(Clone, Default)]
pub(super) struct ReducedCosts(Vec<Option<Priced>>);

impl ReducedCosts {
    pub fn read(&mut self, state: &NodeState) {
        self.0.resize(state.domain.lower.len(), None);
        let fixed_below = |priced: &Priced| priced.objective + priced.reduced.abs();
        for priced in Priced::all(state, 0.0) {
            if self.0[priced.var].is_none_or(|old| fixed_below(&old) <= fixed_below(&priced)) {
                self.0[priced.var] = Some(priced);
            }
        }
    }

    /// The bounds that follow from the cutoff and tighten the domain.
    pub fn fixings(&self, cutoff: f64, domain: &Domain) -> Vec<BoundChange> {
        self.0.iter().flatten().filter_map(|priced| priced.fixing(cutoff, domain)).collect()
    }
}

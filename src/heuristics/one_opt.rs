//! One-opt: shift each integer of a new incumbent the way that its cost prefers, as far as the rows allow.

use crate::plugin::{Heuristic, Probe, Solutions, Space};
use crate::sort::SharedSort;
use crate::tolerance::EPSILON;

const WORK_PER_ENTRY: u64 = 4;

#[derive(Default)]
pub(crate) struct OneOpt {
    /// The objective of the last incumbent tried.
    tried: Option<f64>,
}

impl Heuristic for OneOpt {
    fn name(&self) -> &str {
        "one-opt"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let Some(incumbent) = view.incumbent().filter(|_| view.incumbent_objective() != self.tried) else { return };
        self.tried = view.incumbent_objective();
        let (model, mut point) = (view.model(), incumbent.to_vec());
        let cost = |var: crate::Var| model.sense().sign() * model.variables()[var].cost;
        let mut activities: Vec<f64> = model.rows().iter().map(|row| row.activity(&point)).collect();
        view.spend(WORK_PER_ENTRY * model.rows().iter().map(|row| row.terms.len() as u64).sum::<u64>());
        let bound = |var| if cost(var) > 0.0 { view.global_lower()[var] } else { view.global_upper()[var] };
        let mut movable: Vec<_> =
            view.integers().iter().copied().filter(|&var| cost(var) * (point[var] - bound(var)) > 0.0).collect();
        movable.order_by(|&a, &b| cost(b).abs().total_cmp(&cost(a).abs()));
        for var in movable {
            let direction = -cost(var).signum();
            let rooms = view.column(var).iter().map(|&(row, value)| {
                let side = if direction * value > 0.0 { model.rows()[row].upper } else { model.rows()[row].lower };
                (side - activities[row]) / (direction * value)
            });
            let shift = (rooms.fold((bound(var) - point[var]).abs(), f64::min) + EPSILON).floor();
            if shift >= 1.0 && shift.is_finite() {
                point[var] += direction * shift;
                view.column(var).iter().for_each(|&(row, value)| activities[row] += direction * shift * value);
            }
        }
        if point != incumbent {
            solutions.offer(point);
        }
    }
}

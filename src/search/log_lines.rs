//! Events and progress as lines of a log.

use std::fmt::{self, Display, Formatter};

use super::{Event, Handover, Progress, StartUse};
use crate::phrases::{counted, model_size, number, percent};
use crate::tolerance::EPSILON;

impl Display for Progress {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let (objective, bound, gap) = (number(self.objective), number(self.bound), percent(self.gap()));
        write!(out, "objective {objective}, bound {bound}, gap {gap}, nodes {}, open {}", self.nodes, self.open_nodes)
    }
}

impl Display for Event {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&line(self))
    }
}

fn line(event: &Event) -> String {
    match *event {
        Event::Start { used: StartUse::Unused, .. } => "start: it leads to no solution, and is not used".into(),
        Event::Start { used, objective, .. } => format!("start: {}, objective {}", used.name(), number(objective)),
        Event::Presolved { rows, variables, integers, nonzeros, .. } => {
            format!("presolve: {} left", model_size(rows, variables, integers, nonzeros))
        }
        Event::RootLp { bound, iterations, .. } => {
            let bound = if bound.abs() < EPSILON { 0.0 } else { bound };
            format!("root LP: bound {}, {}", number(Some(bound)), counted(iterations as usize, "iteration"))
        }
        Event::RootDone { bound, cuts, .. } => format!("root: bound {}, {}", number(bound), counted(cuts, "cut")),
        Event::Certifying => "searching again, for the certificate".into(),
        Event::Restart => "restart".into(),
        Event::Fallback(way) => format!("numerical trouble: trying {}", way.name()),
        Event::BarrierPlanned { factor_entries, .. } => {
            format!("barrier: the factor has {}", counted(factor_entries, "number"))
        }
        Event::BarrierIteration {
            iteration,
            primal_objective,
            dual_objective,
            primal_infeasibility,
            dual_infeasibility,
            ..
        } => {
            format!(
                "barrier {iteration:>3}: primal {primal_objective:>15.8e}, dual {dual_objective:>15.8e}, \
                 infeasibility {primal_infeasibility:.1e} and {dual_infeasibility:.1e}"
            )
        }
        Event::Crossover { pushes, .. } => format!("crossover: a basis after {}", counted(pushes as usize, "step")),
        Event::SimplexTakesOver(Handover::FactorTooLarge) => {
            "barrier: its factor would not fit in memory, so the simplex takes over".into()
        }
        Event::SimplexTakesOver(Handover::FinishedFirst) => "barrier: the simplex has finished first".into(),
        Event::SimplexTakesOver(_) => "barrier: it does not converge, so the simplex takes over".into(),
    }
}

//! What the searches of one solve share: the clock, the nodes left and the progress callback.

use std::time::Instant;

use super::MethodParameters;
use super::threshold::ThresholdProblem;
use crate::wireless::jamming::network::Jammer;
use crate::{Outcome, Progress, Settings, Statistics, Status, Stop};

pub struct Job<'a> {
    pub asked: &'a Settings,
    started: Instant,
    pub stop: Stop,
    pub parameters: MethodParameters,
    on_progress: &'a mut dyn FnMut(&Progress),
    /// The nodes of the searches that have ended.
    pub nodes: u64,
    /// The objective and bound to report in place of those of the running search.
    pub fixed_report: Option<(f64, Option<f64>)>,
}

impl<'a> Job<'a> {
    pub fn new(asked: &'a Settings, on_progress: &'a mut dyn FnMut(&Progress)) -> Self {
        let stop = asked.stop();
        let parameters = MethodParameters::new(&asked.tuning);
        Self { asked, started: Instant::now(), stop, parameters, on_progress, nodes: 0, fixed_report: None }
    }

    /// The user's settings, with what is left of the limits.
    pub fn settings(&self) -> Settings {
        let node_limit = self.asked.node_limit.map(|limit| limit.saturating_sub(self.nodes));
        Settings { time_limit: self.stop.remaining(), node_limit, ..self.asked.for_subproblem() }
    }

    pub fn report(&mut self, progress: &Progress) {
        (self.on_progress)(&Progress { seconds: self.started.elapsed().as_secs_f64(), ..*progress });
    }

    /// A callback for a search whose objective is in multiples of `unit`. Its bound is shown if it `proves` it.
    pub fn reporter(&mut self, unit: f64, proves: bool) -> impl FnMut(&Progress) + use<'_, 'a> {
        move |progress| {
            let (seconds, nodes) = (self.started.elapsed().as_secs_f64(), self.nodes + progress.nodes);
            let scaled = |value: Option<f64>| value.map(|value| value * unit);
            let (objective, bound, improved) = match self.fixed_report {
                Some((objective, bound)) => (Some(objective), bound, false),
                None => (scaled(progress.objective), scaled(progress.bound.filter(|_| proves)), progress.improved),
            };
            (self.on_progress)(&Progress { seconds, nodes, objective, bound, improved, ..*progress });
        }
    }
}

/// How a search ended, in the user's units.
pub struct Ending {
    pub status: Status,
    pub jammers: Vec<Jammer>,
    /// Their objective according to the search, before it is checked in the physical model.
    pub claimed: f64,
    pub bound: Option<f64>,
    /// Whether all objectives were whole numbers in the search's unit, so that its tolerances cannot have hidden a
    /// better plan.
    pub is_exact: bool,
    pub cuts: u64,
    pub nodes: u64,
    pub statistics: Statistics,
}

impl Ending {
    pub fn new(problem: &ThresholdProblem, outcome: Outcome) -> Self {
        let everything = problem.profits.iter().sum::<f64>();
        // No jammers at all is always a plan, so a search that says otherwise has failed.
        let failed = matches!(outcome.status, Status::Infeasible | Status::Unbounded);
        Self {
            status: if failed { Status::NumericalFailure } else { outcome.status },
            jammers: outcome.values.map_or(Vec::new(), |point| problem.jammers(&problem.chosen(&point))),
            claimed: problem.unit * outcome.objective.unwrap_or(0.0),
            bound: Some(problem.unit * outcome.bound.map_or(everything, |bound| bound.min(everything))),
            is_exact: problem.whole,
            cuts: 0,
            nodes: outcome.nodes,
            statistics: outcome.statistics,
        }
    }

    /// Sets the number of robustness cuts to that of the plugins with this name.
    pub fn counting(self, name: &str) -> Self {
        let rows = self.statistics.plugins.iter().filter(|row| row.name == name);
        Self { cuts: rows.map(|row| row.cuts).sum(), ..self }
    }
}

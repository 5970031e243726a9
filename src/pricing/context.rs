//! What all steps of the search work on: the incumbent with its cutoffs, the bounds, and the reports of progress.
//! Objectives are minimised.

use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::master::Master;
use super::{Halt, Step};
use crate::search::{Incumbent, ObjectiveGrid, Record};
use crate::tolerance::{FEASIBILITY, INTEGRALITY, negligible_loss};
use crate::{Model, Progress, Settings, Status, Var};

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Context<'s, 'a> {
    pub settings: &'s Settings,
    pub record: Record<'a>,
    /// The branching priorities that were given.
    pub priorities: HashMap<Var, i32>,
    /// No solution of the node in hand is below this.
    pub node_bound: f64,
    /// Nor is one of any other node that is open, or was left without a proof that it has nothing below the cutoff.
    pub other_bound: f64,
    pub open_nodes: usize,
    sign: f64,
    grid: ObjectiveGrid,
    /// A better solution is below `cutoff`, and one that is better by more than the gap is below `gap_cutoff`.
    cutoff: f64,
    gap_cutoff: f64,
    reported: Instant,
}

impl<'s, 'a> Context<'s, 'a> {
    pub fn new(model: &Model, cost_step: Option<f64>, settings: &'s Settings, record: Record<'a>) -> Self {
        // One variable stands for all columns. Without a step it is real, and so rules out a grid.
        let mut with_columns = model.clone();
        let columns = with_columns.continuous("", 0.0..);
        let columns = with_columns.variable_mut(columns);
        (columns.cost, columns.integer) = (cost_step.unwrap_or(1.0), cost_step.is_some());
        Self {
            settings,
            record,
            priorities: HashMap::default(),
            node_bound: f64::NEG_INFINITY,
            other_bound: f64::INFINITY,
            open_nodes: 0,
            sign: model.sense().sign(),
            grid: ObjectiveGrid::of(&with_columns),
            cutoff: settings.minimised_cutoff(model.sense()),
            gap_cutoff: f64::INFINITY,
            reported: Instant::now(),
        }
    }

    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub fn round_up(&self, bound: f64) -> f64 {
        self.grid.round_up(bound)
    }

    /// Whether a node with this bound has no better solution.
    pub fn cuts_off(&self, bound: f64) -> bool {
        self.round_up(bound) >= self.cutoff
    }

    /// Whether it has none that is better by more than the gap.
    pub fn prunes(&self, bound: f64) -> bool {
        self.round_up(bound) >= self.cutoff.min(self.gap_cutoff)
    }

    /// Whether the node in hand can beat the incumbent only by the tolerance that an optimum is guaranteed to.
    pub fn is_near_incumbent(&self) -> bool {
        self.node_bound.is_finite()
            && self.primal_bound() - self.node_bound <= negligible_loss(FEASIBILITY, self.node_bound)
    }

    /// The incumbent's objective, or without one the user's cutoff.
    fn primal_bound(&self) -> f64 {
        self.record.incumbent.as_ref().map_or(self.cutoff, |best| best.objective)
    }

    /// The bound on all solutions.
    pub fn bound(&self) -> f64 {
        let incumbent = self.primal_bound();
        let open = self.node_bound.min(self.other_bound);
        if self.cuts_off(open) { incumbent } else { self.round_up(open).min(incumbent) }
    }

    /// A finite objective in the model's direction.
    pub fn in_model_sense(&self, objective: f64) -> Option<f64> {
        objective.is_finite().then_some(self.sign * objective + 0.0)
    }

    /// Makes a point of the master the incumbent, if with its integers rounded it is a better solution. `source` is
    /// its finder's row in the statistics; a start has none.
    pub fn offer(&mut self, master: &Master, mut point: Vec<f64>, source: Option<usize>) -> Step {
        for var in master.integers() {
            if (point[var] - point[var].round()).abs() > INTEGRALITY {
                return Ok(());
            }
            point[var] = point[var].round() + 0.0;
        }
        let Some(objective) = master.objective_if_solution(&point) else { return Ok(()) };
        // From any solution a ray leads past the cutoff.
        if objective < self.cutoff || master.has_ray() {
            self.record.incumbent = Some(Incumbent { objective, values: point });
            self.cutoff = self.grid.cutoff(objective);
            self.gap_cutoff = objective - self.settings.allowed_gap(objective);
            if let Some(source) = source {
                self.record.statistics.plugins[source].solutions += 1;
                self.record.solutions += 1;
            }
            self.report(true);
        }
        self.check_ray(master)?;
        if self.settings.solution_limit.is_some_and(|limit| self.record.solutions >= limit) {
            return Err(Halt::Status(Status::SolutionLimit));
        }
        Ok(())
    }

    /// With rational data, a multiple of a ray of any node's LP leads from every solution to a better one.
    pub fn check_ray(&self, master: &Master) -> Step {
        if master.has_ray() && self.record.incumbent.is_some() { Err(Halt::Status(Status::Unbounded)) } else { Ok(()) }
    }

    /// Reports progress if that is due, and halts at the deadline.
    pub fn check_deadline(&mut self) -> Step {
        if self.reported.elapsed() >= REPORT_INTERVAL {
            self.report(false);
        }
        if self.record.stop.reached() { Err(self.stopped()) } else { Ok(()) }
    }

    pub fn stopped(&self) -> Halt {
        Halt::Status(Status::stopped_by(&self.record.stop))
    }

    fn report(&mut self, improved: bool) {
        self.reported = Instant::now();
        let progress = Progress {
            seconds: self.record.started.elapsed().as_secs_f64(),
            nodes: self.record.nodes,
            open_nodes: self.open_nodes,
            objective: self.record.incumbent.as_ref().and_then(|best| self.in_model_sense(best.objective)),
            bound: self.in_model_sense(self.bound()),
            improved,
        };
        self.record.on_progress.iter_mut().for_each(|on_progress| on_progress(&progress));
    }
}

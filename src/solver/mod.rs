//! The solver: settings, the default set of plugins, and the way from a model to an outcome.

mod integer;
mod linear;
mod neighbourhood;

use std::time::Instant;

use crate::model::{Model, ModelError};
use crate::plugin::{Brancher, Heuristic, LazyConstraint, Propagator, Separator};
use crate::search::{Plugins, Record, relative_gap};
use crate::{Progress, Settings, SolveError, Statistics, Status, Stop, separators};

/// The result of a solve. Every solution has been checked against the model as it was given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the solve stopped.
    pub status: Status,
    /// The objective of the best solution.
    pub objective: Option<f64>,
    /// The best solution, indexed by [`Var`](crate::Var).
    pub values: Option<Vec<f64>>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// For a linear program solved to optimality: the objective's rate of change with each row's side.
    pub duals: Option<Vec<f64>>,
    /// For a linear program solved to optimality: each variable's cost less its entries times the duals.
    pub reduced_costs: Option<Vec<f64>>,
    /// The nodes started.
    pub nodes: u64,
    /// The time taken.
    pub seconds: f64,
    /// Where the work went.
    pub statistics: Statistics,
}

impl Outcome {
    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, self.bound)
    }
}

/// Solves one model.
///
/// ```
/// use wavecut::{Model, Solver, Status};
///
/// let mut model = Model::new("workshop");
/// let chairs = model.integer("chairs", 0.0..);
/// let tables = model.integer("tables", 0.0..=4.0);
/// model.add((2.0 * chairs + 7.0 * tables).leq(31.0));
/// model.maximize(3.0 * chairs + 11.0 * tables);
///
/// let outcome = Solver::new(&model).solve()?;
/// assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(48.0)));
/// # Ok::<(), wavecut::SolveError>(())
/// ```
#[must_use]
pub struct Solver<'a> {
    model: &'a Model,
    settings: Settings,
    start: Option<Vec<f64>>,
    plugins: Plugins<'a>,
    on_progress: Option<crate::search::ProgressCallback<'a>>,
}

impl<'a> Solver<'a> {
    /// A solver with the default settings and the built-in plugins.
    pub fn new(model: &'a Model) -> Self {
        Self { model, settings: Settings::default(), start: None, plugins: Plugins::default(), on_progress: None }
    }

    /// Replaces the settings.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Starts from a solution, one value per variable. It must meet the model; lazy constraints may still reject it.
    pub fn start(self, values: Vec<f64>) -> Self {
        Self { start: Some(values), ..self }
    }

    /// Calls `on_progress` at each better solution, and about ten times a second.
    pub fn on_progress(self, on_progress: impl FnMut(&Progress) + 'a) -> Self {
        Self { on_progress: Some(Box::new(on_progress)), ..self }
    }

    /// Adds a separator. Like every plugin it may be given by value or as `&mut`.
    pub fn separator(mut self, separator: impl Separator + 'a) -> Self {
        self.plugins.separators.push(Box::new(separator));
        self
    }

    /// Adds a lazy constraint.
    pub fn lazy(mut self, constraint: impl LazyConstraint + 'a) -> Self {
        self.plugins.lazy.push(Box::new(constraint));
        self
    }

    /// Adds a propagator.
    pub fn propagator(mut self, propagator: impl Propagator + 'a) -> Self {
        self.plugins.propagators.push(Box::new(propagator));
        self
    }

    /// Adds a heuristic.
    pub fn heuristic(mut self, heuristic: impl Heuristic + 'a) -> Self {
        self.plugins.heuristics.push(Box::new(heuristic));
        self
    }

    /// Adds a brancher, which is asked before the built-in ones.
    pub fn brancher(mut self, brancher: impl Brancher + 'a) -> Self {
        self.plugins.branchers.push(Box::new(brancher));
        self
    }

    /// Solves the model. Reaching a limit is an outcome, not an error.
    pub fn solve(self) -> Result<Outcome, SolveError> {
        let (started, stop) = (Instant::now(), Stop::new(self.settings.time_limit, self.settings.cancel.clone()));
        self.validate()?;
        let Self { model, settings, start, plugins, on_progress } = self;
        let statistics = Statistics::default();
        let mut record = Record {
            started,
            stop,
            incumbent: None,
            bound: f64::NEG_INFINITY,
            uncut_bound: None,
            nodes: 0,
            statistics,
            on_progress,
        };
        let (status, duals) = if model.is_linear_program() && plugins.is_empty() && settings.cutoff.is_none() {
            linear::solve(model, &settings, start, &mut record)
        } else {
            (integer::solve(model, &settings, start, plugins, &mut record)?, None)
        };
        // Adding 0 turns -0 into 0.
        let in_model_sense = |value: f64| model.sense().sign() * value + 0.0;
        let has_bound = record.bound.is_finite() && !matches!(status, Status::Infeasible | Status::Unbounded);
        Ok(Outcome {
            status,
            objective: record.incumbent.as_ref().map(|best| in_model_sense(best.objective)),
            values: record.incumbent.map(|best| best.values),
            bound: has_bound.then(|| in_model_sense(record.bound)),
            reduced_costs: duals.as_ref().map(|duals| linear::reduced_costs(model, duals)),
            duals,
            nodes: record.nodes,
            seconds: started.elapsed().as_secs_f64(),
            statistics: record.statistics,
        })
    }

    fn validate(&self) -> Result<(), ModelError> {
        self.model.validate()?;
        if !(0.0..f64::INFINITY).contains(&self.settings.gap) {
            return Err(ModelError::new("the gap", "it must be a number, 0 or more"));
        } else if self.settings.cutoff.is_some_and(|cutoff| !cutoff.is_finite()) {
            return Err(ModelError::new("the cutoff", "it must be finite"));
        } else if self.settings.threads == 0 {
            return Err(ModelError::new("the thread count", "it must be 1 or more"));
        }
        if let Some(name) =
            self.settings.separators.iter().flatten().find(|name| !separators::NAMES.contains(&name.as_str()))
        {
            let cause = format!("there is none of that name; there are {}", separators::NAMES.join(", "));
            return Err(ModelError::new(format!("separator {name:?}"), cause));
        }
        for (place, point) in [("the start solution", &self.start), ("the known optimum", &self.settings.known_optimum)]
        {
            if let Some(Err(violation)) = point.as_ref().map(|point| self.model.check(point)) {
                return Err(ModelError::new(place, violation.to_string()));
            }
        }
        Ok(())
    }
}

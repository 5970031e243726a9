//! The way from a master and a pricer to an outcome.

use std::cell::Cell;

use super::context::Context;
use super::generation::Generator;
use super::heuristics::sub_mip_settings;
use super::master::Master;
use super::search::Search;
use super::{Column, Halt, Pricer, Step};
use crate::deterministic_time::DeterministicClock;
use crate::model::ModelError;
use crate::search::Record;
use crate::{Event, Outcome, SolveError, Solver, Var};

/// The result of branch-and-price. Its solution has been checked against the master with its columns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PricedOutcome {
    /// As of any solve. Its `values` are those of the master's own variables, and it has no duals or ray.
    pub outcome: Outcome,
    /// Every column that was given or generated, in that order, with its value in the best solution, or else 0.
    pub columns: Vec<(Column, f64)>,
    /// How often the pricer was called for an infeasible LP.
    pub farkas_rounds: u64,
    /// How often a bound ended column generation before the pricer had run out of columns.
    pub early_stops: u64,
}

impl PricedOutcome {
    /// The columns of the best solution, with their values.
    pub fn used(&self) -> impl Iterator<Item = (&Column, f64)> {
        self.columns.iter().filter(|own| own.1 != 0.0).map(|(column, value)| (column, *value))
    }
}

/// A solver with a pricer, from [`Solver::pricer`].
#[must_use]
pub struct BranchAndPrice<'a, P> {
    solver: Solver<'a>,
    pricer: P,
    /// Each with its value in the start, if it is in one.
    columns: Vec<(Column, Option<f64>)>,
}

impl<'a> Solver<'a> {
    /// Makes the model the master of [branch-and-price](crate::pricing). Settings, a start and callbacks go before this.
    pub fn pricer<P: Pricer>(self, pricer: P) -> BranchAndPrice<'a, P> {
        BranchAndPrice { solver: self, pricer, columns: Vec::new() }
    }
}

impl<P: Pricer> BranchAndPrice<'_, P> {
    /// Adds columns to begin with. Unlike the master's own variables, they obey the pricer's decisions. None are
    /// needed, since Farkas pricing makes an infeasible LP feasible.
    pub fn columns(mut self, columns: impl IntoIterator<Item = Column>) -> Self {
        self.columns.extend(columns.into_iter().map(|column| (column, None)));
        self
    }

    /// Adds columns with their values in a start, whose other columns are 0. [`Solver::start`] gives the master's own
    /// values. What is missing or infeasible is completed or repaired with the columns that have been added.
    pub fn start(mut self, columns: impl IntoIterator<Item = (Column, f64)>) -> Self {
        self.columns.extend(columns.into_iter().map(|(column, value)| (column, Some(value))));
        self
    }

    /// Solves the master over all columns that the pricer can make. Reaching a limit is an outcome, not an error.
    pub fn solve(self) -> Result<PricedOutcome, SolveError> {
        let stop = self.solver.settings.stop();
        self.validate()?;
        let Self { solver: Solver { model, settings, start, priorities, on_progress, on_event, .. }, pricer, columns } =
            self;
        let record = Record { on_progress, on_event, ..Record::new(stop, DeterministicClock::default()) };
        let mut context = Context::new(model, pricer.cost_step(), &settings, record);
        context.priorities.extend(priorities);
        let mut master = Master::new(model, &settings);
        let start = add_columns(columns, start.and_then(Result::ok), &mut master);
        let mut generator = Generator::new(pricer, master, &mut context);

        let started = start.map_or(Ok(()), |given| try_start(&given, &generator.master, &mut context));
        let status = match started.and_then(|()| Search::new(&mut generator, &context).run(&mut context)) {
            Ok(status) | Err(Halt::Status(status)) => status,
            Err(Halt::Error(error)) => return Err(error),
        };
        context.record.bound = context.bound();
        let (Generator { master, farkas_rounds, early_stops, .. }, mut record) = (generator, context.record);
        let full = master.model_with(|_| true);
        record.incumbent.iter_mut().for_each(|best| best.values.resize(full.variables().len(), 0.0));
        let mut outcome = Outcome::of(&full, status, record);
        let values = outcome.values.as_mut().map(|values| values.split_off(model.variables().len()));
        let values = values.into_iter().flatten().chain(std::iter::repeat(0.0));
        Ok(PricedOutcome {
            outcome,
            columns: master.into_columns().into_iter().zip(values).collect(),
            farkas_rounds,
            early_stops,
        })
    }

    fn validate(&self) -> Result<(), ModelError> {
        self.solver.validate()?;
        let (Solver { model, settings, plugins, .. }, step) = (&self.solver, self.pricer.cost_step());
        let unsupported = [
            (!plugins.is_empty(), "other plugins, which would not know of the missing columns"),
            (
                settings.separators.as_ref().is_some_and(|names| !names.is_empty()),
                "separators, since cuts would not know of the missing columns",
            ),
            (!model.sos().is_empty(), "special ordered sets"),
            (!model.indicators().is_empty(), "indicator constraints"),
            (model.variables().iter().any(|own| own.semi_continuous), "semi-continuous variables"),
            (settings.known_optimum.is_some(), "a known optimum, which has no values for the columns"),
        ];
        if let Some((_, what)) = unsupported.into_iter().find(|own| own.0) {
            return Err(ModelError::new("branch-and-price", format!("it does not take {what}")));
        } else if step.is_some_and(|step| !step.is_finite() || step <= 0.0) {
            return Err(ModelError::new(format!("pricer {}", self.pricer.name()), "its cost step must be above 0"));
        }
        for (index, (column, value)) in self.columns.iter().enumerate() {
            let bad_value = value.is_some_and(|value| !value.is_finite()).then_some("has a value that is not finite");
            if let Some(cause) = column.fault(model.rows().len(), step).or(bad_value) {
                return Err(ModelError::new(format!("column {index}"), format!("it {cause}")));
            }
        }
        Ok(())
    }
}

/// Adds the first columns. Returns the start, if there is one, with an entry for each variable of the master.
fn add_columns(
    columns: Vec<(Column, Option<f64>)>,
    own_start: Option<Vec<Option<f64>>>,
    master: &mut Master,
) -> Option<Vec<Option<f64>>> {
    let values: Vec<_> = columns.into_iter().map(|(column, value)| (master.add(column), value)).collect();
    let has_columns = values.iter().any(|own| own.1.is_some());
    let mut start = own_start.or_else(|| has_columns.then(|| vec![None; master.own().len()]))?;
    start.extend(master.columns().map(|_| has_columns.then_some(0.0)));
    for (var, value) in values {
        start[var] = start[var].map(|sum| sum + value.unwrap_or(0.0));
    }
    Some(start)
}

/// A solve of the restricted master that stops before its root completes or repairs the start.
fn try_start(given: &[Option<f64>], master: &Master, context: &mut Context) -> Step {
    let (model, event) = (master.model_with(|_| true), Cell::new(None));
    let values = given.iter().enumerate().filter_map(|(index, value)| Some((Var::new(index), (*value)?)));
    let solver = Solver::new(&model).settings(sub_mip_settings(0, context)).partial_start(values);
    let solver = solver.on_event(|own| event.set(event.get().or(matches!(own, Event::Start { .. }).then_some(*own))));
    let outcome = solver.solve()?;
    context.record.clock.add(outcome.statistics.work);
    event.get().into_iter().for_each(|event| context.record.announce(event));
    outcome.values.map_or(Ok(()), |point| context.offer(master, point, None))
}

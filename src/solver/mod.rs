//! The solver: settings, the default set of plugins, and the way from a model to an outcome.

mod audit;
mod best;
mod built_in;
mod certified;
mod components;
mod cost_sums;
mod demands;
mod forerunner;
mod generated_rows;
mod in_order;
mod integer;
mod linear;
pub(crate) mod lns;
mod outcome;
mod ranging;
mod set_up;
mod start;
mod warm_start;

pub use best::{BestSolutions, Ranked};
pub use certified::Certified;
pub(crate) use components::ComponentParameters;
pub(crate) use cost_sums::CostSumParameters;
pub(crate) use forerunner::ForerunnerParameters;
use generated_rows::GeneratedRows;
pub use in_order::Objective;
pub use outcome::Outcome;
pub use ranging::{Range, Ranging};
pub(crate) use start::StartParameters;
pub use warm_start::WarmStart;

use crate::deterministic_time::DeterministicClock;
use crate::model::{Model, ModelError};
use crate::plugin::{Brancher, Heuristic, Host, LazyConstraint, Plugins, Propagator, Separator, Space};
use crate::search::{EventCallback, Experience, Record};
use crate::{Event, Progress, Settings, SolveError, Status, Stop, Var, separators};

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
    pub(crate) model: &'a Model,
    pub(crate) settings: Settings,
    /// Each variable's value where it is given, or why the start has no meaning.
    pub(crate) start: Option<Result<Vec<Option<f64>>, String>>,
    pub(crate) plugins: Plugins<'a>,
    pub(crate) priorities: Vec<(Var, i32)>,
    pub(crate) on_progress: Option<crate::search::ProgressCallback<'a>>,
    pub(crate) on_event: Option<EventCallback<'a>>,
    /// What gives the further workers their plugins, and whether some plugin exists only once, so that there can be
    /// none.
    host: Option<Box<Host<'a>>>,
    has_single_plugin: bool,
    warm: Option<&'a mut WarmStart>,
    /// Present if this is a sub-MIP.
    parent: Option<ParentSearch>,
}

/// What a sub-MIP takes from the search that runs it.
struct ParentSearch {
    /// The sub-MIP counts its work on the parent's clock, and stops at the deterministic time `work_limit`.
    clock: DeterministicClock,
    work_limit: u64,
    experience: Experience,
}

impl<'a> Solver<'a> {
    /// A solver with the default settings and the built-in plugins.
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            settings: Settings::default(),
            start: None,
            plugins: Plugins::default(),
            priorities: Vec::new(),
            on_progress: None,
            on_event: None,
            host: None,
            has_single_plugin: false,
            warm: None,
            parent: None,
        }
    }

    /// Replaces the settings.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Starts from a point, one value per variable, which becomes the incumbent and guides the heuristics. If it is no
    /// solution, a sub-MIP looks for one near it, and the solve goes on either way; [`Event::Start`] tells. Lazy
    /// constraints may still reject it.
    pub fn start(self, values: Vec<f64>) -> Self {
        let (given, wanted) = (values.len(), self.model.variables().len());
        if given != wanted {
            return Self { start: Some(Err(format!("it has {given} values for {wanted} variables"))), ..self };
        }
        let vars = self.model.vars();
        self.partial_start(vars.zip(values))
    }

    /// The same with values for some variables only. A sub-MIP finds the others.
    ///
    /// ```
    /// use wavecut::{Model, Settings, Solver};
    ///
    /// let mut model = Model::new("depot");
    /// let (open, trucks) = (model.binary("open"), model.integer("trucks", 0.0..=9.0));
    /// model.add(trucks.geq(2.5 * open));
    /// model.minimize(trucks - 4.0 * open);
    /// let mut settings = Settings::default();
    /// settings.node_limit = Some(0);
    /// let outcome = Solver::new(&model).settings(settings).partial_start([(open, 1.0)]).solve()?;
    /// assert_eq!(outcome.values, Some(vec![1.0, 3.0]));
    /// # Ok::<(), wavecut::SolveError>(())
    /// ```
    pub fn partial_start(self, values: impl IntoIterator<Item = (Var, f64)>) -> Self {
        let mut given = vec![None; self.model.variables().len()];
        let placed = values.into_iter().try_for_each(|(var, value)| match given.get_mut(var.index()) {
            None => Err("it names a variable of another model".to_owned()),
            Some(_) if !value.is_finite() => Err(format!("the value of {} is not finite", self.model.var_name(var))),
            Some(slot) => {
                *slot = Some(value);
                Ok(())
            }
        });
        Self { start: Some(placed.map(|()| given)), ..self }
    }

    /// Goes on from what earlier solves have left in `warm`, and leaves this one's work there. A plain linear program
    /// begins from the last basis, without presolve. Any other model takes the last solution as its
    /// [start](Self::partial_start), unless it is given another.
    pub fn warm_start(self, warm: &'a mut WarmStart) -> Self {
        Self { warm: Some(warm), ..self }
    }

    /// Gives integer variables a branching priority, which is 0 for the others. Of those that are fractional at a node,
    /// the built-in rule branches on one of the highest priority. Presolve keeps each that is above the least.
    ///
    /// ```
    /// use wavecut::{Model, Solver};
    ///
    /// let mut model = Model::new("depot");
    /// let (open, trucks) = (model.binary("open"), model.integer("trucks", 0.0..=9.0));
    /// model.add(trucks.leq(7.5 * open));
    /// model.maximize(trucks - 4.0 * open);
    /// assert_eq!(Solver::new(&model).branching_priorities([(open, 1)]).solve()?.objective, Some(3.0));
    /// # Ok::<(), wavecut::SolveError>(())
    /// ```
    pub fn branching_priorities(mut self, priorities: impl IntoIterator<Item = (Var, i32)>) -> Self {
        self.priorities.extend(priorities);
        self
    }

    /// Calls `on_event` at each stage of the solve: the start, presolve, the root, restarts and fallbacks.
    pub fn on_event(self, on_event: impl FnMut(&Event) + 'a) -> Self {
        Self { on_event: Some(Box::new(on_event)), ..self }
    }

    /// Calls `on_progress` at each better solution, and about ten times a second.
    pub fn on_progress(self, on_progress: impl FnMut(&Progress) + 'a) -> Self {
        Self { on_progress: Some(Box::new(on_progress)), ..self }
    }

    /// Adds a separator. Like every plugin it may be given by value or as `&mut`; it then exists once, so the
    /// search uses one thread.
    pub fn separator(mut self, separator: impl Separator + 'a) -> Self {
        self.plugins.separator(separator);
        Self { has_single_plugin: true, ..self }
    }

    /// Adds a lazy constraint.
    pub fn lazy(mut self, constraint: impl LazyConstraint + 'a) -> Self {
        self.plugins.lazy(constraint);
        Self { has_single_plugin: true, ..self }
    }

    /// Adds a propagator.
    pub fn propagator(mut self, propagator: impl Propagator + 'a) -> Self {
        self.plugins.propagator(propagator);
        Self { has_single_plugin: true, ..self }
    }

    /// Adds a heuristic.
    pub fn heuristic(mut self, heuristic: impl Heuristic + 'a) -> Self {
        self.plugins.heuristic(heuristic);
        Self { has_single_plugin: true, ..self }
    }

    /// Adds a brancher, which is asked before the built-in ones.
    pub fn brancher(mut self, brancher: impl Brancher + 'a) -> Self {
        self.plugins.brancher(brancher);
        Self { has_single_plugin: true, ..self }
    }

    /// Gives every thread of the search plugins of its own. `add` is called on each thread, and must add the same
    /// plugins in the same order. A further thread's propagators see the root once; its other plugins begin below it.
    /// Runs repeat as long as the threads' plugins share nothing that changes.
    ///
    /// ```
    /// use wavecut::plugin::{LazyConstraint, Verdict, View};
    /// use wavecut::{Model, Settings, Solver, Var};
    ///
    /// struct NotThirteen(Var);
    ///
    /// impl LazyConstraint for NotThirteen {
    ///     fn name(&self) -> &str {
    ///         "not-thirteen"
    ///     }
    ///
    ///     fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
    ///         if point[self.0] == 13.0 {
    ///             verdict.reject();
    ///         }
    ///     }
    /// }
    ///
    /// let mut model = Model::new("floors");
    /// let floor = model.integer("floor", 0.0..=13.0);
    /// model.maximize(floor);
    /// let mut settings = Settings::default();
    /// settings.threads = 4;
    /// let solver = Solver::new(&model).settings(settings).plugins_per_thread(|plugins| {
    ///     plugins.lazy(NotThirteen(floor));
    /// });
    /// assert_eq!(solver.solve()?.objective, Some(12.0));
    /// # Ok::<(), wavecut::SolveError>(())
    /// ```
    pub fn plugins_per_thread(mut self, add: impl Fn(&mut Plugins<'a>) + Sync + 'a) -> Self {
        add(&mut self.plugins);
        let earlier = self.host.take();
        let host = move |thread: usize, search: &mut dyn FnMut(Plugins)| {
            let mut go_on = |before: Plugins| {
                let mut own = Plugins { thread, ..Plugins::default() };
                add(&mut own);
                let mut all = before;
                all.append(own);
                search(all);
            };
            match &earlier {
                Some(earlier) => earlier(thread, &mut go_on),
                None => go_on(Plugins::default()),
            }
        };
        Self { host: Some(Box::new(host)), ..self }
    }

    /// Gives the first worker these plugins. `host` gives each further worker its own.
    pub(crate) fn worker_plugins(
        self,
        plugins: Plugins<'a>,
        host: impl Fn(usize, &mut dyn FnMut(Plugins)) + Sync + 'a,
    ) -> Self {
        Self { plugins, host: Some(Box::new(host)), ..self }
    }

    /// Makes it a sub-MIP of the search that `view` shows, on a model with the same variables, with this much work.
    fn within(self, parent: ParentSearch) -> Self {
        Self { parent: Some(parent), ..self }
    }

    /// The same solver on loan, for one of several solves that share a deadline. The model has the same variables.
    fn lent<'b>(&'b mut self, model: &'b Model, stop: &Stop) -> Solver<'b> {
        Solver {
            settings: self.settings.until(stop),
            start: self.start.clone(),
            plugins: self.plugins.lent(),
            priorities: self.priorities.clone(),
            on_progress: self.on_progress.as_mut().map(|own| Box::new(own) as _),
            on_event: self.on_event.as_mut().map(|own| Box::new(own) as _),
            host: self.host.as_deref().map(|own| Box::new(own) as _),
            has_single_plugin: self.has_single_plugin,
            ..Solver::new(model)
        }
    }

    /// Solves the model. Reaching a limit is an outcome, not an error.
    pub fn solve(mut self) -> Result<Outcome, SolveError> {
        let stop = self.settings.stop();
        self.validate()?;
        let (model, mut warm) = (self.model, self.warm.take());
        let is_linear = model.is_linear_program();
        if !is_linear && self.start.is_none() {
            self.start = warm.as_ref().and_then(|warm| warm.start(model.variables().len())).map(Ok);
        }
        let outcome = match is_linear && !self.plugins.are_optional() && self.parent.is_none() {
            true => self.solve_and_price(&stop),
            false => self.solve_once(stop, warm.as_deref_mut()),
        }?;
        if let Some((warm, values)) = warm.zip(outcome.values.as_ref()) {
            warm.point.clone_from(values);
        }
        Ok(outcome)
    }

    /// For a linear program whose plugins make it a search.
    fn solve_and_price(mut self, stop: &Stop) -> Result<Outcome, SolveError> {
        let (model, rows, settings) = (self.model, GeneratedRows::default(), self.settings.for_subproblem());
        let mut solver = self.lent(model, stop);
        solver.settings.presolve &= solver.plugins.lazy.iter().all(|own| own.space() != Space::Presolved);
        solver.plugins = rows.watch(solver.plugins, solver.settings.presolve);
        let mut outcome = solver.solve_once(stop.clone(), None)?;
        if outcome.status == Status::Optimal {
            rows.price(model, settings.until(stop), &mut outcome);
        }
        Ok(outcome)
    }

    fn solve_once(self, stop: Stop, warm: Option<&mut WarmStart>) -> Result<Outcome, SolveError> {
        let priorities = self.priorities_by_variable();
        let Self { model, settings, start, plugins, on_progress, on_event, host, has_single_plugin, parent, .. } = self;
        let mut record = Record::new(stop, DeterministicClock::default());
        (record.on_progress, record.on_event) = (on_progress, on_event);
        let mut experience = Experience::default();
        if let Some(parent) = parent {
            (record.clock, record.work_limit, experience) = (parent.clock, parent.work_limit, parent.experience);
            record.started_at = record.clock.now();
        }
        // A sub-MIP needs no duals, and the search stops at the cutoff sooner.
        let is_plain = plugins.are_optional() && !(record.is_sub_mip() && settings.cutoff.is_some());
        let start = start.and_then(|given| start::solution(model, &given.ok()?, &settings, &mut record));
        let as_lp = (model.is_linear_program() && is_plain).then(|| {
            let solved = linear::solve(model, &settings, start.clone(), warm, &mut record);
            linear::under_cutoff(solved, settings.minimised_cutoff(model.sense()), &mut record)
        });
        let (status, certificate) = match as_lp.flatten() {
            Some(solved) => solved,
            None => {
                let second_start = (plugins.is_empty() && settings.known_optimum.is_some()).then(|| start.clone());
                let given =
                    integer::Given { start, plugins, host: host.as_deref(), has_single_plugin, experience, priorities };
                let status = integer::solve(model, &settings, given, &mut record)?;
                second_start.map_or(Ok(()), |start| audit::all_reductions(model, &settings, start, &record.stop))?;
                (status, linear::Certificate::default())
            }
        };
        let linear::Certificate { duals, farkas, ray, is_interior } = certificate;
        let reduced_costs = duals.as_ref().map(|duals| linear::reduced_costs(model, duals));
        Ok(Outcome { duals, reduced_costs, farkas, ray, is_interior, ..Outcome::of(model, status, record) })
    }

    /// Empty if none is given.
    fn priorities_by_variable(&self) -> Vec<i32> {
        let mut by_variable = vec![0; if self.priorities.is_empty() { 0 } else { self.model.variables().len() }];
        self.priorities.iter().for_each(|&(var, priority)| by_variable[var] = priority);
        by_variable
    }

    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        self.model.validate()?;
        if !(0.0..f64::INFINITY).contains(&self.settings.gap) {
            return Err(ModelError::new("the gap", "it must be a number, 0 or more"));
        } else if !(0.0..f64::INFINITY).contains(&self.settings.absolute_gap) {
            return Err(ModelError::new("the absolute gap", "it must be a number, 0 or more"));
        } else if self.settings.cutoff.is_some_and(|cutoff| !cutoff.is_finite()) {
            return Err(ModelError::new("the cutoff", "it must be finite"));
        } else if self.settings.threads == 0 {
            return Err(ModelError::new("the thread count", "it must be 1 or more"));
        } else if self.priorities.iter().any(|own| own.0.index() >= self.model.variables().len()) {
            return Err(ModelError::new("the branching priorities", "they name a variable of another model"));
        }
        if let Some(name) =
            self.settings.separators.iter().flatten().find(|name| !separators::NAMES.contains(&name.as_str()))
        {
            let cause = format!("there is none of that name; there are {}", separators::NAMES.join(", "));
            return Err(ModelError::new(format!("separator {name:?}"), cause));
        }
        if let Some(Err(cause)) = &self.start {
            return Err(ModelError::new("the start solution", cause.clone()));
        } else if let Some(Err(violation)) = self.settings.known_optimum.as_ref().map(|point| self.model.check(point)) {
            return Err(ModelError::new("the known optimum", violation.to_string()));
        }
        Ok(())
    }
}

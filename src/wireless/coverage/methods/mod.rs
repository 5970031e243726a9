//! From an instance to a checked plan, by any method.

mod auto;
mod formulation;
mod incumbent;
mod job;
mod papers;
mod power_control;

use job::Job;
pub(super) use papers::SINGLE_INTERFERER;

use super::check::evaluate;
use super::network::Network;
use super::plan::publish;
use super::{Error, Evaluation, Instance, Plan};
use crate::parameters::Parameter;
use crate::search::relative_gap;
use crate::wireless::limits::room_for_gains;
use crate::{Model, Progress, Settings, Statistics, Status, Stop, separators};

/// The parameters `coverage.*`.
pub(crate) const PARAMETERS: &[&[Parameter]] =
    &[auto::LocalSearchParameters::TABLE, auto::IntervalBoundParameters::TABLE, auto::PairBoundParameters::TABLE];

/// The relative gap at which a plan counts as optimal, unless the settings say otherwise.
pub const DEFAULT_GAP: f64 = 1e-6;

/// What [`Settings::separators`] may name for a coverage instance besides [`separators::NAMES`].
pub const SEPARATORS: &[&str] = &[SINGLE_INTERFERER, papers::TWO_CYCLE];

/// The memory that the network and the local search take for each gain, without a guard interval and with one.
const BYTES_PER_GAIN: usize = 16;
const BYTES_PER_GAIN_WITH_GUARD: usize = 44;

/// How to solve an instance. All but the first are from the papers of D'Andreagiovanni, Mannino and Sassano.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Branching on intervals of power, with local search: by far the fastest.
    #[default]
    Auto,
    /// (BM) for continuous power and (DM) for levels.
    BigM,
    /// The same with indicator constraints: (BM+) and (DM+).
    Indicators,
    /// (PI): lifted GUB covers in place of the SIR rows. It needs listed powers.
    PowerIndexed,
    /// (PI) over growing sets of levels, each step inheriting the cuts and the best plan.
    Wplan,
    /// The same steps, inheriting nothing but unused time.
    WplanCold,
    /// Assignment variables only, with negative-cycle and infeasible-subsystem rows.
    Cycles,
}

impl Method {
    /// Each method with its name on the command line, the default first. [`Indicators`](Self::Indicators) and
    /// [`WplanCold`](Self::WplanCold) have no name of their own: they are options of `big-m` and `wplan`.
    pub const NAMED: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("big-m", Self::BigM),
        ("power-indexed", Self::PowerIndexed),
        ("wplan", Self::Wplan),
        ("cycles", Self::Cycles),
    ];
}

/// The result of a solve. There is always a plan, if only that of switching everything off.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Why the solve stopped.
    pub status: Status,
    /// The best plan.
    pub plan: Plan,
    /// What [`Instance::check`] says of it.
    pub evaluation: Evaluation,
    /// No plan earns more.
    pub bound: f64,
    /// The nodes started.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
    /// For the papers' methods, one entry per model solved.
    pub steps: Vec<Step>,
}

/// The figures that the papers tabulate for one model.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The most levels that a transmitter has, off included; 0 if the model has none.
    pub levels: usize,
    /// The single-interferer and inherited covers that the model starts with.
    pub initial_covers: usize,
    /// The covers separated.
    pub added_covers: usize,
    /// The candidates that met the model but not the physics.
    pub rejected_candidates: u64,
    /// The bound at the root, for these levels.
    pub root_bound: Option<f64>,
    /// The bound at the end, for these levels.
    pub bound: Option<f64>,
    /// The revenue of the step's best plan.
    pub objective: f64,
}

impl Solution {
    /// The result of a solve that was stopped before it began to search: every transmitter is off.
    fn silent(instance: &Instance, status: Status) -> Self {
        let (count, bound) = (instance.transmitters.len(), instance.receivers.iter().map(|own| own.revenue).sum());
        let evaluation = Evaluation { revenue: 0.0, served: vec![0; count], load_mhz: vec![0.0; count] };
        let (plan, nodes, statistics, steps) = Default::default();
        Self { status, plan, evaluation, bound, nodes, statistics, steps }
    }

    /// (bound - revenue) / revenue, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(Some(self.evaluation.revenue), Some(self.bound))
    }
}

/// Solves one instance.
#[must_use]
pub struct Planner<'a> {
    instance: &'a Instance,
    method: Method,
    settings: Settings,
    start: Option<Plan>,
    known_optimum: Option<Plan>,
    on_progress: Box<dyn FnMut(&Progress) + 'a>,
}

impl<'a> Planner<'a> {
    /// A planner with [`Method::Auto`], no limits and the [`DEFAULT_GAP`].
    pub fn new(instance: &'a Instance) -> Self {
        let settings = Settings { gap: DEFAULT_GAP, ..Settings::default() };
        Self {
            instance,
            method: Method::Auto,
            settings,
            start: None,
            known_optimum: None,
            on_progress: Box::new(|_| ()),
        }
    }

    /// Chooses the method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Replaces the settings. [`Method::Auto`] reads only the limits, the gap, the seed and `heuristics`. A `cutoff` or
    /// a `known_optimum` in them is an error.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Starts from a plan, which must be valid.
    pub fn start(self, plan: Plan) -> Self {
        Self { start: Some(plan), ..self }
    }

    /// For debugging: an optimal plan, against which every cut and pruning is checked until one as good is found.
    pub fn known_optimum(self, plan: Plan) -> Self {
        Self { known_optimum: Some(plan), ..self }
    }

    /// Calls `on_progress` at each better plan, and about ten times a second.
    pub fn on_progress(self, on_progress: impl FnMut(&Progress) + 'a) -> Self {
        Self { on_progress: Box::new(on_progress), ..self }
    }

    /// The method's compact formulation. That of [`Method::PowerIndexed`] is its starting rows, a relaxation.
    pub fn formulation(&self) -> Result<Model, Error> {
        self.validate()?;
        papers::compact_model(&Network::new(self.instance), self.method, &self.settings)
    }

    /// Solves the instance. Reaching a limit is a solution, not an error.
    pub fn solve(self) -> Result<Solution, Error> {
        let started = std::time::Instant::now();
        let stop = Stop::new(self.settings.time_limit, self.settings.cancel.clone());
        self.validate()?;
        let Self { instance, method, settings, start, known_optimum, on_progress } = self;
        // With a start, the network is built even past the time limit, since the start must be checked and returned.
        let network = if start.is_some() { Some(Network::new(instance)) } else { Network::until(instance, &stop) };
        let Some(network) = network else { return Ok(Solution::silent(instance, Status::stopped_by(&stop))) };
        let design =
            |plan: Option<Plan>| plan.map(|plan| Ok::<_, Error>(evaluate(instance, &network, &plan)?.1)).transpose();
        let on_progress = std::cell::RefCell::new(on_progress);
        let listener = |progress: &Progress| on_progress.borrow_mut()(progress);
        let mut job = Job::new(&network, settings, started, &listener);
        job.known_optimum = design(known_optimum)?;
        design(start)?.into_iter().for_each(|start| job.offer(start));
        let (status, steps) = match method {
            Method::Auto => (auto::solve(&job)?, Vec::new()),
            _ => papers::solve(&job, method)?,
        };
        let plan = publish(instance, &network, job.best.borrow().design.clone());
        let (evaluation, _) = evaluate(instance, &network, &plan)?;
        let open = job.bound.get() > job.revenue();
        let bound =
            if open { evaluation.revenue.max(job.bound.get() * network.revenue_unit) } else { evaluation.revenue };
        Ok(Solution {
            status,
            plan,
            evaluation,
            bound,
            nodes: job.nodes.get(),
            statistics: job.statistics.take(),
            steps,
        })
    }

    fn validate(&self) -> Result<(), Error> {
        self.instance.validate()?;
        self.instance.validate_channels()?;
        let gains = self.instance.receivers.len() * self.instance.transmitters.len();
        let bytes = if self.instance.guard_interval_us.is_some() { BYTES_PER_GAIN_WITH_GUARD } else { BYTES_PER_GAIN };
        room_for_gains(gains, bytes, "gain_db")?;
        let known = || separators::NAMES.iter().chain(SEPARATORS).copied();
        let settings = &self.settings;
        if let Some(name) = settings.separators.iter().flatten().find(|name| known().all(|known| known != *name)) {
            let known: Vec<_> = known().collect();
            Err(Error::Request(format!("there is no separator {name:?}; there are {}", known.join(", "))))
        } else if settings.cutoff.is_some() || settings.known_optimum.is_some() {
            Err(Error::Request("the settings' cutoff and known optimum do not apply to a coverage instance".into()))
        } else if !(0.0..f64::INFINITY).contains(&settings.gap) {
            Err(Error::Request("the gap must be a number, 0 or more".into()))
        } else {
            Ok(())
        }
    }
}

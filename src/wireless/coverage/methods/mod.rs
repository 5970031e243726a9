//! From an instance to a checked plan, by any method.

mod auto;
mod formulation;
mod given;
mod incumbent;
mod job;
mod papers;
mod power_control;
mod solution;

use std::cell::RefCell;
use std::time::{Duration, Instant};

use job::Job;
pub(super) use papers::SINGLE_INTERFERER;
pub use solution::{Solution, Step};

use super::check::evaluate;
use super::network::Network;
use super::plan::{Design, publish};
use super::thinning::Thinning;
use super::{Error, Instance, Plan};
use crate::formats::FormatError;
use crate::formats::memory::require_memory;
use crate::parameters::Parameter;
use crate::tolerance::FEASIBILITY;
use crate::wireless::limits::room_for;
use crate::wireless::radio::from_db;
use crate::{CancelToken, Model, Progress, Settings, Status, Stop, separators};

/// The parameters `coverage.*`.
pub(crate) const PARAMETERS: &[&[Parameter]] = &[
    auto::LocalSearchParameters::TABLE,
    auto::CityParameters::TABLE,
    auto::GroupParameters::TABLE,
    auto::IntervalBoundParameters::TABLE,
    auto::PairBoundParameters::TABLE,
    auto::CoverBoundParameters::TABLE,
];

/// The relative gap at which a plan counts as optimal, unless the settings say otherwise.
pub const DEFAULT_GAP: f64 = 1e-6;

/// What [`Settings::separators`] may name for a coverage instance besides [`separators::NAMES`].
pub const SEPARATORS: &[&str] = &[SINGLE_INTERFERER, papers::TWO_CYCLE];

/// A network of this size is built under any memory limit.
const NEGLIGIBLE_BYTES: usize = 1 << 20;
/// A memory limit allows one possible link in the lists for every so many bytes.
const BYTES_PER_LISTED_LINK: usize = 48;
/// If the optimum is below this share of the unit of revenue, the search is repeated in a smaller unit.
const RESCALE_BELOW: f64 = 1e-2;
/// The search for how much can be served, when a target is out of reach, has as many nodes as look at this many signals.
const SHORTFALL_SIGNALS: usize = 50_000_000;
/// The time that tidying a plan may take after a signal; and after the time limit, with one part in so many of that.
const GRACE_AFTER_SIGNAL: Duration = Duration::from_millis(300);
const GRACE_AFTER_LIMIT: Duration = Duration::from_millis(80);
const GRACE_ONE_IN: u32 = 40;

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

/// Solves one instance.
#[must_use]
pub struct Planner<'a> {
    instance: &'a Instance,
    method: Method,
    settings: Settings,
    start: Option<Plan>,
    hint: Option<Plan>,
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
            hint: None,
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

    /// Starts from as much of a plan's transmitters as this instance allows. The plan may be that of another budget or
    /// target, or of any similar instance.
    pub fn hint(self, plan: Plan) -> Self {
        Self { hint: Some(plan), ..self }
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
        self.instance.validate_table_size()?;
        let network = Network::until(self.instance, true, &Stop::default()).expect("nothing stops it");
        if !network.admits_a_plan() {
            return Err(Error::Request(
                "the required transmitters cannot all be on, so there is no plan to model".into(),
            ));
        }
        papers::compact_model(&network, self.method, &self.settings)
    }

    /// Solves the instance. Reaching a limit is a solution, not an error.
    pub fn solve(self) -> Result<Solution, Error> {
        let started = Instant::now();
        let stop = self.settings.stop();
        self.validate()?;
        let mut network = match self.network(&stop)? {
            Ok(network) => network,
            Err(status) => return Ok(Solution::silent(self.instance, status)),
        };
        let Self { instance, method, settings, start, hint, known_optimum, on_progress } = self;
        if !network.admits_a_plan() {
            return Ok(Solution::silent(instance, Status::Infeasible));
        }
        let design = |plan: Plan| {
            let (evaluation, design) = evaluate(instance, &network, &instance.assigned(&plan)?)?;
            instance.require_target(&evaluation).map(|()| design)
        };
        let (start, known_optimum) = (start.map(design).transpose()?, known_optimum.map(design).transpose()?);
        let hint = hint.map(|plan| adapted(instance, &network, plan));
        let on_progress = RefCell::new(on_progress);
        let listener = |progress: &Progress| on_progress.borrow_mut()(progress);
        let mut run = Run { instance, method, settings, started, known_optimum, listener: &listener };
        let (mut solution, mut design) = run.solve(&network, start.into_iter().chain(hint))?;

        if solution.status == Status::Infeasible {
            let nodes = SHORTFALL_SIGNALS / (network.receivers * network.transmitters * network.channels);
            let node_limit = run.settings.node_limit.unwrap_or(u64::MAX).min(nodes as u64);
            (network.target, run.settings.node_limit) = (None, Some(node_limit));
            let most = Run { method: Method::Auto, known_optimum: None, listener: &|_| {}, ..run }
                .solve(&network, [design])?
                .0;
            let bound = most.bound.min(instance.target.unwrap_or(1.0) * instance.total_revenue());
            return Ok(Solution {
                plan: most.plan,
                evaluation: most.evaluation,
                most_revenue: Some(bound),
                ..solution
            });
        }
        // Costs and required transmitters can keep the largest revenues out of reach, and then the unit is too coarse.
        let is_coarse = |network: &Network, solution: &Solution| {
            let is_tiny = !network.whole_revenues && solution.bound < RESCALE_BELOW * network.revenue_unit;
            is_tiny && network.target.is_none() && matches!(solution.status, Status::Optimal | Status::NumericalFailure)
        };
        while is_coarse(&network, &solution) {
            network.choose_revenue_unit(solution.bound / network.revenue_unit + FEASIBILITY);
            let (nodes, statistics) = (solution.nodes, solution.statistics);
            run.settings.node_limit = run.settings.node_limit.map(|limit| limit.saturating_sub(nodes));
            (solution, design) = run.solve(&network, [design])?;
            solution.nodes += nodes;
            solution.statistics.absorb(&statistics);
        }
        Ok(solution)
    }

    /// The network, with a table if the method has a use for one and it fits; or else the limit that prevents it. With a
    /// start it is built past any limit, since the start must be checked and returned.
    fn network(&self, stop: &Stop) -> Result<Result<Network, Status>, Error> {
        let (instance, has_start, never) =
            (self.instance, self.start.is_some() || self.hint.is_some(), Stop::default());
        let build = |wants_table: bool| {
            Network::until(instance, wants_table, if has_start { &never } else { stop })
                .ok_or_else(|| Status::stopped_by(stop))
        };
        let (limit, size) = (
            self.settings.memory_limit,
            [instance.receivers.len(), instance.transmitters.len(), instance.usable_channels()],
        );
        let fits = |bytes: usize| limit.is_none_or(|limit| bytes <= limit.max(NEGLIGIBLE_BYTES));
        let has_room = fits(instance.pairs().saturating_mul(instance.bytes_per_gain()));
        if self.method != Method::Auto || instance.has_table() {
            instance.validate_table_size()?;
            return Ok(if has_room || has_start { build(true) } else { Err(Status::MemoryLimit) });
        } else if !fits(auto::least_bytes(size)) && !has_start {
            return Ok(Err(Status::MemoryLimit));
        }
        require_memory(auto::least_bytes(size), 1).map_err(|cause| FormatError::new(cause).at_field("receivers"))?;
        let parameters = auto::CityParameters::new(&self.settings.tuning);
        Ok(build(false).and_then(|mut network| {
            if has_room && parameters.wants_table(&network) && instance.validate_table_size().is_ok() {
                return build(true);
            }
            let wanted = network.most_listed_links.min(instance.pairs()) * BYTES_PER_LISTED_LINK;
            network.most_listed_links = room_for(wanted, limit) / BYTES_PER_LISTED_LINK;
            Ok(network)
        }))
    }

    fn validate(&self) -> Result<(), Error> {
        self.instance.validate()?;
        self.instance.validate_size()?;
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

/// What the searches of one solve have in common.
struct Run<'a> {
    instance: &'a Instance,
    method: Method,
    settings: Settings,
    started: Instant,
    known_optimum: Option<Design>,
    listener: &'a dyn Fn(&Progress),
}

impl Run<'_> {
    /// When to stop switching off what adds nothing. That goes on for a moment after the search has been stopped.
    fn closing_stop(&self, job: &Job) -> Stop {
        let Settings { time_limit, cancel, .. } = &self.settings;
        if cancel.is_cancelled() {
            return Stop::new(Some(GRACE_AFTER_SIGNAL), CancelToken::new());
        }
        // Without a table, writing the plan and checking it take long.
        let closing = if job.network.has_table() { Duration::ZERO } else { 2 * job.checking.get() };
        let left = |limit: Duration| {
            limit
                .saturating_sub(self.started.elapsed())
                .saturating_add(GRACE_AFTER_LIMIT + limit / GRACE_ONE_IN)
                .saturating_sub(closing)
        };
        Stop::new(time_limit.map(left), cancel.clone())
    }

    /// The checked solution, and its design. If no plan meets the target, that is the one which comes closest.
    fn solve(&self, network: &Network, starts: impl IntoIterator<Item = Design>) -> Result<(Solution, Design), Error> {
        let mut job = Job::new(network, self.settings.clone(), self.started, self.listener);
        job.known_optimum.clone_from(&self.known_optimum);
        starts.into_iter().for_each(|start| job.offer(start));
        let (status, steps) = match self.method {
            Method::Auto => (auto::solve(&job)?, Vec::new()),
            method => papers::solve(&job, method)?,
        };
        let best = job.best.borrow();
        let mut thinning = Thinning::new(network, best.answer(network).unwrap_or(&best.design).clone());
        thinning.drop_idle(&self.closing_stop(&job));
        let plan = publish(self.instance, network, thinning.design());
        let evaluation = evaluate(self.instance, network, &plan)?.0;
        let has_plan = network.target.is_none() || self.instance.require_target(&evaluation).is_ok();
        let (own, proved) = (
            if network.target.is_some() { evaluation.cost } else { evaluation.revenue },
            job.objective(job.bound.get()),
        );
        let bound = match network.target {
            _ if status == Status::Infeasible => f64::INFINITY,
            _ if job.bound.get() <= job.worth() => own,
            Some(_) if has_plan => own.min(proved),
            Some(_) => proved,
            None => own.max(proved),
        };
        let (nodes, statistics, objective) = (job.nodes.get(), job.statistics.take(), has_plan.then_some(own));
        let solution =
            Solution { status, objective, plan, evaluation, bound, most_revenue: None, nodes, statistics, steps };
        Ok((solution, thinning.design()))
    }
}

/// The design of those of a plan's transmitters that the instance allows, with the required ones and within the budget.
fn adapted(instance: &Instance, network: &Network, plan: Plan) -> Design {
    let mut design = Design::least(network);
    for (index, own) in instance.transmitters.iter().enumerate() {
        let Some(emission) = plan.transmitters.get(&own.id) else { continue };
        let (ladder, power) = (&network.ladders[index], from_db(emission.power_dbm));
        let allowed = if ladder.continuous { power.min(ladder.max()) } else { ladder.high[ladder.level_of(power)] };
        let channel = network.channel_numbers.iter().position(|&number| number == emission.channel);
        design.power[index] = if allowed > 0.0 { allowed } else { design.power[index] };
        design.channel[index] = network.fixed_channel[index].or(channel).unwrap_or(0);
    }
    let mut thinning = Thinning::new(network, design);
    thinning.economise(network.budget, 0.0, &Stop::default());
    thinning.design()
}

//! From an instance to an outcome: the search that was asked for, and then the nominal one to compare it with.

mod auto;
mod cuts;
mod formulation;
mod job;
mod local_search;
mod questions;
mod residual;
mod threshold;
mod weak_spots;

pub(super) use threshold::validate_size;

use job::{Ending, Job};
use threshold::ThresholdProblem;

use super::check::{evaluate, price_of_robustness};
use super::network::{Jammer, Network};
use super::{Error, Evaluation, Instance, Plan, Robust};
use crate::parameters::Parameter;
use crate::parameters::parameters;
use crate::search::relative_gap;
use crate::sort::SharedSort;
use crate::tolerance::FEASIBILITY;
use crate::wireless::limits::MOST_COEFFICIENTS;
use crate::wireless::weak_spots::{ATTACK_GAP, Barred};
use crate::wireless::{Defend, Questions};
use crate::{Model, Progress, Settings, Statistics, Status, Stop};

parameters! {
    struct MethodParameters in "jamming" {
        /// With more bands than this under `guaranteed`, `auto` runs `cuts` instead, since branching on the bands'
        /// duals takes time exponential in their number.
        max_band_duals: usize = 12, 1..=33;
    }
}

/// The parameters `jamming.*`.
pub(crate) const PARAMETERS: &[&[Parameter]] =
    &[MethodParameters::TABLE, auto::BoundParameters::TABLE, local_search::LocalSearchParameters::TABLE];

/// A search proves its bound only to within this share of the greatest profit.
const RESOLUTION: f64 = 1e-5;
/// So if the bound is below this share of the greatest profit, the search is repeated with capped profits.
const RESCALE_BELOW: f64 = 1.0 / 64.0;

/// How the best plan is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A search on the direct form, with a Lagrangian bound; the fastest.
    #[default]
    Auto,
    /// The nominal model, with valid robustness cuts added as needed.
    Cuts,
    /// The paper's Algorithm 1, whose cuts can lose the optimum.
    Published,
}

impl Method {
    /// Each method with its name on the command line, the default first.
    pub const NAMED: &[(&str, Self)] = &[("auto", Self::Auto), ("cuts", Self::Cuts), ("published", Self::Published)];
}

/// What to solve for, and how. Start from the default and change fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// Default: `None`, which is [`Robust::default_for`] the instance.
    pub robust: Option<Robust>,
    /// Default: `Auto`.
    pub method: Method,
    /// A plan to start from; only its devices are read. Default: none.
    pub start: Option<Plan>,
    /// Leaves out the second search, for the nominal optimum and the price of robustness. Default: off.
    pub skip_nominal: bool,
    /// A ranking and a defence. A node limit holds for each of their searches on its own. Default: neither.
    pub questions: Questions,
}

impl Request {
    /// One objective by one method.
    pub fn new(robust: Robust, method: Method) -> Self {
        Self { robust: Some(robust), method, ..Self::default() }
    }
}

/// The result of a solve. There is always a plan, if only that of no jammers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the search for the objective that was asked for stopped.
    pub status: Status,
    /// The best plan.
    pub plan: Plan,
    /// What it achieves in the physical model.
    pub evaluation: Evaluation,
    /// No plan achieves more; `None` for [`Method::Published`]. If the plan has a defence that was sought within a
    /// budget, the worst plan against any such defence achieves no less.
    pub bound: Option<f64>,
    /// The nominal problem, unless it was skipped.
    pub nominal: Option<Nominal>,
    /// The robustness cuts that were found.
    pub cuts: u64,
    /// The nodes started, in both searches.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
}

/// The best that can be done when nothing shifts. Its search gets what the first one leaves of the limits.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Nominal {
    /// Whether the objective is proved to be within the gap of the best.
    pub optimal: bool,
    /// The objective of the best plan found.
    pub objective: f64,
    /// No plan achieves more.
    pub bound: f64,
    /// How many testpoints that plan jams.
    pub jammed: usize,
}

impl Outcome {
    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(Some(self.evaluation.objective), self.bound)
    }
}

/// Finds the plan that denies the most. The settings' cutoff and known optimum are not used.
pub fn solve(
    instance: &Instance,
    request: &Request,
    settings: &Settings,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, Error> {
    let is_repeated = request.questions.rank > 0 || matches!(request.questions.defend, Defend::Within(..));
    let gap = if is_repeated { settings.gap.min(ATTACK_GAP) } else { settings.gap };
    let of_attacks = Settings { gap, ..settings.clone() };
    let mut job = Job::new(&of_attacks, &mut on_progress);
    instance.validate()?;
    let (mut network, robust) = (Network::new(instance), request.robust.unwrap_or(Robust::default_for(instance)));
    network.barred = Barred::of_guards(questions::given_guards(instance, request)?);
    if request.method == Method::Published && request.start.is_some() {
        return Err(Error::Request("the published algorithm takes no plan to start from".into()));
    }
    let start = request.start.as_ref().map_or(Ok(Vec::new()), |plan| plan.jammers(&network))?;
    let mut main = search(&network, robust, request.method, &start, &mut job)?;
    let questions::Answers { defence, undefended, ranking } =
        questions::answer(&mut network, robust, request, &mut main, settings, &mut job)?;
    let evaluation = evaluate(&network, &main.jammers, robust);
    let mut plan = Plan { defence, undefended, ranking, ..Plan::new(instance, &main.jammers, robust, &evaluation) };
    let is_nominal = (robust == Robust::Nominal || network.bands.len() == 1) && main.bound.is_some();
    let nominal = if is_nominal && plan.undefended.is_some() {
        Some(Nominal { optimal: true, bound: evaluation.objective, ..summarise(&network, &main) })
    } else if is_nominal {
        Some(summarise(&network, &main))
    } else if request.skip_nominal {
        None
    } else if job.stop.reached() {
        let bound = instance.testpoints.iter().map(|testpoint| testpoint.profit).sum();
        Some(Nominal { optimal: false, bound, ..summarise(&network, &main) })
    } else {
        job.fixed_report = Some((evaluation.objective, main.bound));
        let second = search(&network, Robust::Nominal, Method::Auto, &main.jammers, &mut job)?;
        main.statistics.absorb(&second.statistics);
        Some(summarise(&network, &second))
    };
    plan.nominal_optimum = nominal.as_ref().filter(|nominal| nominal.optimal).map(|nominal| nominal.objective);
    plan.price_of_robustness = plan.nominal_optimum.and_then(|best| price_of_robustness(evaluation.objective, best));
    let Ending { status, bound, cuts, statistics, .. } = main;
    Ok(Outcome { status, plan, evaluation, bound, nominal, cuts, nodes: job.nodes, statistics })
}

/// A compact model of one objective, in the user's units. A solver's tolerance lets it count a tie as jammed.
pub fn formulate(instance: &Instance, robust: Robust) -> Result<Model, Error> {
    instance.validate()?;
    formulation::compact(&ThresholdProblem::new(&Network::new(instance), robust, f64::INFINITY)?)
}

/// Runs one method. A huge profit that no plan wins can hide the others within the tolerances. In that case the profits
/// are capped just above the bound, and the search is repeated.
fn search(network: &Network, robust: Robust, method: Method, start: &[Jammer], job: &mut Job) -> Result<Ending, Error> {
    let profits = || (0..network.testpoints()).map(|testpoint| network.profit(testpoint));
    let least = profits().filter(|&profit| profit > 0.0).fold(f64::INFINITY, f64::min);
    let mut greatest = profits().fold(0.0, f64::max);
    let mut ending = search_capped(network, robust, method, start, greatest, job)?;
    while let Some(bound) = ending.bound.filter(|&bound| !ending.is_exact && bound < RESCALE_BELOW * greatest) {
        let upper_bound = bound + RESOLUTION * greatest;
        if upper_bound < least {
            // A plan that jams anything earns at least the least profit, so the optimum is 0.
            ending.bound = Some(0.0);
            break;
        } else if !matches!(ending.status, Status::Optimal | Status::NumericalFailure) {
            ending.bound = Some(upper_bound);
            break;
        }
        greatest = 2.0 * upper_bound;
        let mut finer = search_capped(network, robust, method, &ending.jammers, greatest, job)?;
        finer.statistics.absorb(&ending.statistics);
        ending =
            Ending { bound: finer.bound.map(|bound| bound.min(upper_bound)), cuts: ending.cuts + finer.cuts, ..finer };
    }
    Ok(ending)
}

/// Runs one method with the profits capped at `cap`, and checks its result in the physical model.
fn search_capped(
    network: &Network,
    robust: Robust,
    method: Method,
    start: &[Jammer],
    cap: f64,
    job: &mut Job,
) -> Result<Ending, Error> {
    // Algorithm 1 knows only the strict objective, which is also a lower bound on the guaranteed one.
    let sought = if method == Method::Published && robust == Robust::Guaranteed { Robust::Strict } else { robust };
    let problem = ThresholdProblem::new(network, sought, cap)?;
    let has_model = problem.profits.len() * problem.choices.len() <= MOST_COEFFICIENTS;
    let mut ending = match method {
        Method::Auto if problem.bands.len() <= job.parameters.max_band_duals || !has_model => {
            auto::solve(&problem, job, &problem.covering(start))?
        }
        Method::Auto | Method::Cuts => cuts::solve(&problem, job, &problem.covering(start))?,
        Method::Published => cuts::solve_as_published(&problem, job)?,
    };
    job.nodes += ending.nodes;
    let mut value = network.value(&ending.jammers, robust);
    if network.value(start, robust) > value {
        (ending.jammers, value) = (start.into(), network.value(start, robust));
    }
    let slack = FEASIBILITY * problem.unit;
    if ending.status == Status::Optimal && value < ending.claimed - slack {
        ending.status = Status::NumericalFailure;
    }
    let is_closed = |bound: f64| bound <= value || ending.status == Status::Optimal && bound <= ending.claimed;
    ending.bound = ending.bound.map(|bound| if is_closed(bound) { value } else { bound });
    ending.statistics.root_bound = ending.bound.and(ending.statistics.root_bound);
    ending.statistics.rescale(problem.unit);
    Ok(ending)
}

/// Removes each jammer, or gives it the cheapest device, if that leaves the objective as it is.
fn economise(network: &Network, robust: Robust, jammers: &mut Vec<Jammer>, stop: &Stop) {
    let value = network.value(jammers, robust);
    for index in (0..jammers.len()).rev().take_while(|_| !stop.reached()) {
        let own = jammers[index];
        let mut cheaper: Vec<Jammer> =
            (0..network.instance.devices.len()).map(|device| Jammer { device, ..own }).collect();
        cheaper.retain(|&other| network.cost_of(other) < network.cost_of(own));
        cheaper.order_by(|&a, &b| network.cost_of(a).total_cmp(&network.cost_of(b)));
        let with = |other: Option<Jammer>| [&jammers[..index], other.as_slice(), &jammers[index + 1..]].concat();
        let mut plans =
            [None].into_iter().chain(cheaper.into_iter().map(Some)).take_while(|_| !stop.reached()).map(with);
        if let Some(plan) = plans.find(|plan| network.value(plan, robust) == value) {
            *jammers = plan;
        }
    }
}

fn summarise(network: &Network, ending: &Ending) -> Nominal {
    let jammed = network.jammed(&network.heard(&ending.jammers), Robust::Nominal);
    Nominal {
        optimal: ending.status == Status::Optimal,
        objective: network.profit_of(&jammed),
        bound: ending.bound.unwrap_or(f64::INFINITY),
        jammed: jammed.into_iter().filter(|&jammed| jammed).count(),
    }
}

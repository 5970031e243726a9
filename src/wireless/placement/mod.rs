//! Access point placement: where to put access points so that the worst attack by moving jammers hurts least.
//!
//! The designer chooses sites, the attacker then routes jammers through the periods, and in each period the users are
//! then assigned for the most utility. The model and its first methods are those that Cembreros, Barrutia and
//! Beristain summarise in their "Bibliographic work".
//!
//! ```
//! use wavecut::Settings;
//! use wavecut::wireless::placement::{Instance, Jamming, Method, Period, Place, Radio, Utility, solve};
//!
//! // The hall is nearest to both users, but a jammer can stand beside it.
//! let mut instance = Instance::new(100.0, 15, Radio::new(20.0, 10.0, 2.0), Jamming::Radius { radius: 10.0 });
//! instance.sites = vec![Place::new("hall", 0.0, 0.0), Place::new("tower", 0.0, 50.0)];
//! instance.periods.push(Period::new(vec![Place::new("u1", -30.0, 0.0), Place::new("u2", 30.0, 0.0)]));
//! instance.jammer_sites.push(Place::new("van", 0.0, -5.0));
//! (instance.jammers, instance.utility) = (1, Utility::Connections);
//!
//! let outcome = solve(&instance, Method::Auto, &Settings::default(), |_| {})?;
//! assert_eq!(outcome.objective, Some(2.0));
//! assert_eq!(outcome.solution.unwrap().access_points, ["tower"]);
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod attack;
mod compare;
mod design;
mod generate;
mod instance;
mod network;
mod service;
mod solution;
mod tolerance;
mod verify;

use std::time::Instant;

pub use compare::{Draw, Standing, compare_layouts};
pub use generate::{Generator, Layout};
pub use instance::{Instance, Jamming, Period, Place, Radio, Utility};
pub use solution::{PeriodService, Solution};

use crate::model::ModelError;
use crate::search::relative_gap;
use crate::wireless::limits::{MOST_NONZEROS, MOST_THREADS};
use crate::{Model, Progress, Settings, SolveError, Statistics, Status, Stop};
use attack::{Attacker, Dualised, Proof};
use design::Judge;
use network::Network;
use service::Service;
use tolerance::STATED;

const SECONDS_BETWEEN_REPORTS: f64 = 0.1;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// How the best layout is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Local search, then a tree bounded by a pool of attacks; the fastest.
    #[default]
    Auto,
    /// Bilevel branch and bound, with the dualised lower levels solved by the engine.
    BranchAndBound,
    /// Implicit enumeration, which builds one site at a time.
    Enumeration,
}

impl Method {
    /// Each method with its name on the command line, the default first.
    pub const NAMED: &[(&str, Self)] =
        &[("auto", Self::Auto), ("branch-and-bound", Self::BranchAndBound), ("enumeration", Self::Enumeration)];
}

/// The result of a solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the search stopped.
    pub status: Status,
    /// The utility of the solution's layout under its worst attack.
    pub objective: Option<f64>,
    /// No layout keeps more than this under its worst attack.
    pub bound: f64,
    /// The best layout whose worst attack is proved, if there is one yet. It has been checked against the instance.
    pub solution: Option<Solution>,
    /// The nodes of the designer's tree; for a fixed layout, of the attacker's.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
}

impl Outcome {
    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, Some(self.bound))
    }
}

/// Why a search ends before it has proved its result.
#[derive(Debug)]
pub(crate) enum Halt {
    Ended(Status),
    Failed(SolveError),
}

impl Halt {
    fn stopped(stop: &Stop) -> Self {
        Self::Ended(Status::stopped_by(stop))
    }
}

impl From<SolveError> for Halt {
    fn from(error: SolveError) -> Self {
        Self::Failed(error)
    }
}

/// The settings for a model of ours, whose rows and solutions come from our own plugins.
fn engine_settings(settings: &Settings, stop: &Stop) -> Settings {
    Settings {
        time_limit: stop.remaining(),
        cancel: stop.cancel_token().clone(),
        presolve: false,
        heuristics: false,
        separators: Some(Vec::new()),
        ..settings.for_subproblem()
    }
}

/// Finds the layout whose worst attack leaves the most utility.
///
/// The gap applies to the choice of layout: its attack is always proved to be the worst. The settings' cutoff, known
/// optimum, and choices of presolve and plugins are not used.
pub fn solve(
    instance: &Instance,
    method: Method,
    settings: &Settings,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), Stop::new(settings.time_limit, settings.cancel.clone()));
    let settings = &Settings { threads: settings.threads.min(MOST_THREADS), ..settings.clone() };
    let network = match Network::new(instance, &stop) {
        Ok(network) => network,
        Err(Halt::Failed(error)) => return Err(error),
        Err(Halt::Ended(status)) => {
            // No connection is worth more than 1.
            let bound = instance.periods.iter().map(|period| period.users.len() as f64).sum();
            return Ok(Outcome {
                status,
                objective: None,
                bound,
                solution: None,
                nodes: 0,
                statistics: Statistics::default(),
            });
        }
    };
    let proof = if method == Method::BranchAndBound { Proof::Dualised } else { Proof::Fastest };
    let attacker = Attacker::new(&network, Settings { node_limit: None, ..settings.clone() }, stop);
    let mut judge = Judge::new(attacker, proof);
    let mut last: Option<Progress> = None;
    let mut timed = |progress: &Progress| {
        let (seconds, improved) =
            (started.elapsed().as_secs_f64(), progress.objective > last.and_then(|it| it.objective));
        if improved || last.is_none_or(|last| seconds >= last.seconds + SECONDS_BETWEEN_REPORTS) {
            on_progress(last.insert(Progress { seconds, improved, ..*progress }));
        }
    };
    let mut status = match design::solve(&mut judge, method, settings, &mut timed) {
        Ok(()) => Status::Optimal,
        Err(Halt::Ended(status)) => status,
        Err(Halt::Failed(error)) => return Err(error),
    };
    let solution = judge.best.as_ref().map(|design| Solution::new(instance, design)).filter(|solution| {
        let checked = verify::layout(instance, solution).and_then(|sites| {
            let routes = verify::attack(instance, solution.attack.as_deref().unwrap_or_default())?;
            verify::assignments(instance, &sites, &routes, solution)
        });
        checked.is_ok()
    });
    if status == Status::Optimal && solution.is_none() {
        status = Status::NumericalFailure;
    }
    let objective = solution.as_ref().and_then(|solution| solution.utility);
    let bound = if network.whole { (judge.bound + tolerance::WHOLE_SLACK).floor() } else { judge.bound };
    let bound = objective.filter(|_| bound <= judge.bar()).unwrap_or(bound);
    Ok(Outcome { status, objective, bound, solution, nodes: judge.nodes, statistics: judge.statistics() })
}

/// The attacker's MILP for an instance of the radius model with as many sites as access points. Its optimum is the
/// utility under the worst attack.
pub fn attack_model(instance: &Instance) -> Result<Model, SolveError> {
    let refuse = |field: &str, cause: &str| SolveError::from(ModelError::new(field, cause));
    let failure = |halt| match halt {
        Halt::Failed(error) => error,
        Halt::Ended(status) => refuse("the instance", status.name()),
    };
    let network = Network::new(instance, &Stop::default()).map_err(failure)?;
    if network.additive {
        return Err(refuse("jamming", "the additive model has no compact form: it has a row for every cover"));
    } else if network.access_points < network.sites {
        let cause = "only the attack on a fixed layout, with as many sites as access points, is a single model";
        return Err(refuse("access_points", cause));
    } else if !attack::fits_in_model(&network) {
        return Err(refuse("move_limit", "it allows more moves than a model can hold"));
    }
    let service = Service::new(&network, &(0..network.sites).collect::<Vec<_>>());
    if !Dualised::has_room_for_all_links(&service) {
        return Err(refuse(
            "periods",
            &format!("their connections make a model of more than {MOST_NONZEROS} nonzeros"),
        ));
    }
    Ok(Dualised::new(&service, 1.0, f64::INFINITY, usize::MAX).map_err(failure)?.1)
}

/// Why [`check`] does not accept a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The instance has no meaning.
    #[error(transparent)]
    Invalid(#[from] SolveError),
    /// The solution breaks a rule, or states what is not so.
    #[error("{0}")]
    Rejected(String),
    /// The worst attack could not be found: the work was stopped, or failed in floating point.
    #[error("the worst attack could not be proved: {0}")]
    Undecided(Status),
}

impl From<Halt> for CheckError {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Ended(status) => Self::Undecided(status),
            Halt::Failed(error) => error.into(),
        }
    }
}

/// Computes the utility of a solution's layout under the worst attack, and verifies whatever else the solution states.
/// An attack in it must keep the rules and be the worst.
pub fn check(instance: &Instance, solution: &Solution, stop: &Stop) -> Result<f64, CheckError> {
    let network = Network::new(instance, stop)?;
    let service = Service::new(&network, &verify::layout(instance, solution).map_err(CheckError::Rejected)?);
    let mut attacker = Attacker::new(&network, Settings::default(), stop.clone());
    let given = check_statements(instance, solution, &service, &mut attacker);
    if attacker.valuer.assignment.is_cut_short() {
        return Err(Halt::stopped(stop).into());
    }
    let given = given.map_err(CheckError::Rejected)?;
    let (start, claimed) = (given.clone().unwrap_or_else(|| attacker.any_attack(&service)), given.map(|it| it.value));
    let refutes = |value: f64| claimed.filter(|claimed| value < claimed * (1.0 - STATED));
    let mut worst = attacker.prepare(&service, start, 0.0);
    if refutes(worst.value).is_none() {
        attacker.prove(&service, &mut worst, Proof::Fastest)?;
    }
    if let Some(claimed) = refutes(worst.value) {
        return Err(CheckError::Rejected(format!(
            "the attack leaves {claimed}, but a worse one leaves {}",
            worst.value
        )));
    }
    verify::stated("the utility", solution.utility, worst.value).map_err(CheckError::Rejected)?;
    Ok(worst.value)
}

/// Verifies all that needs no search, and returns the solution's own attack.
fn check_statements(
    instance: &Instance,
    solution: &Solution,
    service: &Service,
    attacker: &mut Attacker,
) -> Result<Option<attack::Attack>, String> {
    let unjammed: Vec<f64> = (0..instance.periods.len()).map(|at| attacker.valuer.value(service, at, &[])).collect();
    verify::stated("the unjammed utility", solution.unjammed_utility, unjammed.iter().sum())?;
    let Some(attack) = &solution.attack else {
        return if solution.periods.is_some() { Err("there are assignments, but no attack".into()) } else { Ok(None) };
    };
    let routes = verify::attack(instance, attack)?;
    verify::assignments(instance, &service.sites, &routes, solution)?;
    for (period, served) in solution.periods.iter().flatten().enumerate() {
        let best = attacker.valuer.value(service, period, &routes[period]);
        verify::stated(&format!("period {}: the best utility", period + 1), Some(served.utility), best)?;
        let what = format!("period {}: the unjammed utility", period + 1);
        verify::stated(&what, Some(served.unjammed_utility), unjammed[period])?;
    }
    Ok(Some(attacker.valued(service, routes)))
}

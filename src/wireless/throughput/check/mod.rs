//! Checks a solution against the instance.
//!
//! The attack and the routing are checked against the distances as written, not the merged links of the solver. That the
//! routing is the best one is checked by computing the throughput again.

mod defence;
mod routing;

use std::collections::{HashMap, HashSet};

pub(super) use defence::Defended;
use routing::check_routing;

use super::links::Arcs;
use super::methods::column_generation::{Operator, unfinished};
use super::network::Network;
use super::tolerance::{ACCEPTED_GAP, CARRIED};
use super::{Instance, Solution, WeakSpot};
use crate::model::ModelError;
use crate::wireless::radio::is_within;
use crate::{Settings, Status, Stop};

/// Why [`check`] does not accept a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The instance has no meaning.
    #[error(transparent)]
    Invalid(#[from] ModelError),
    /// The solution breaks a rule, or states what is not so.
    #[error("{0}")]
    Rejected(String),
    /// The throughput could not be computed: the work was stopped, or failed in floating point.
    #[error("the throughput could not be computed: {0}")]
    Undecided(Status),
}

/// Computes the throughput under a solution's attack, and verifies whatever else the solution states. That no attack is
/// worse, and no defence better, is not proved again.
pub fn check(instance: &Instance, solution: &Solution, stop: &Stop) -> Result<f64, CheckError> {
    let without = Network::new(instance, stop)?.ok_or_else(|| CheckError::Undecided(Status::stopped_by(stop)))?;
    let stated = check_stated(instance, solution, without.scale.unit).map_err(CheckError::Rejected)?;
    let with = (!stated.defended.links.is_empty()).then(|| without.with_links(instance, &stated.defended.links));
    let with = with.transpose()?;
    let mut judge = Judge::new(instance, with.as_ref().unwrap_or(&without), stop);
    let jammed = judge.throughput(&stated.sites)?;
    match solution.throughput_bounds {
        Some([lower, upper]) => {
            judge.compare("the throughput is bounded by", Some(jammed.max(lower).min(upper)), jammed)?
        }
        None => judge.compare("the paths deliver", stated.delivered, jammed)?,
    }
    judge.compare("the throughput is stated as", solution.throughput, jammed)?;
    if solution.unjammed_throughput.is_some() {
        let unjammed = judge.throughput(&[])?;
        judge.compare("the unjammed throughput is stated as", solution.unjammed_throughput, unjammed)?;
    }
    if !solution.cut_off.is_empty() {
        judge.cut_off("the attack", &stated.sites, &solution.cut_off)?;
    }
    for (index, spot) in solution.ranking.iter().enumerate() {
        judge.weak_spot(&format!("ranking[{index}]"), spot, &stated.defended.guards)?;
    }
    if let Some(spot) = &solution.undefended {
        Judge::new(instance, &without, stop).weak_spot("undefended", spot, &[])?;
    }
    Ok(jammed)
}

/// Values attacks anew.
struct Judge<'a> {
    instance: &'a Instance,
    network: &'a Network,
    operator: Operator<'a>,
    stop: &'a Stop,
}

impl<'a> Judge<'a> {
    fn new(instance: &'a Instance, network: &'a Network, stop: &'a Stop) -> Self {
        Self { instance, network, operator: Operator::new(network, &Settings::default()), stop }
    }

    fn throughput(&mut self, sites: &[usize]) -> Result<f64, CheckError> {
        let valuation = self.operator.value(&self.network.dead_nodes(sites), f64::INFINITY, self.stop);
        let throughput = valuation.exact.then(|| valuation.routing.total() * self.network.scale.unit);
        throughput.ok_or_else(|| CheckError::Undecided(unfinished(self.stop)))
    }

    fn compare(&self, what: &str, stated: Option<f64>, actual: f64) -> Result<(), CheckError> {
        match stated {
            Some(stated)
                if (stated - actual).abs() > (CARRIED + ACCEPTED_GAP) * actual.max(self.network.scale.unit) =>
            {
                Err(CheckError::Rejected(format!("{what} {stated}, but the network can carry {actual}")))
            }
            _ => Ok(()),
        }
    }

    fn cut_off(&self, what: &str, sites: &[usize], stated: &[String]) -> Result<(), CheckError> {
        let actual = self.network.cut_off(sites).into_iter().map(|node| &self.instance.nodes[node].id);
        let is_same = actual.collect::<HashSet<_>>() == stated.iter().collect();
        ensure(is_same, || format!("{what} cuts off other nodes than those stated")).map_err(CheckError::Rejected)
    }

    fn weak_spot(&mut self, what: &str, spot: &WeakSpot, guards: &[usize]) -> Result<(), CheckError> {
        let sites = check_attack(self.instance, &spot.sites, guards);
        let sites = sites.map_err(|fault| CheckError::Rejected(format!("{what}: {fault}")))?;
        let actual = self.throughput(&sites)?;
        self.compare(&format!("the throughput of {what} is stated as"), Some(spot.throughput), actual)?;
        self.cut_off(what, &sites, &spot.cut_off)
    }
}

/// A solution that keeps to the rules.
pub(super) struct Stated {
    pub defended: Defended,
    pub sites: Vec<usize>,
    /// What its paths deliver; `None` if it has no part of a routing.
    pub delivered: Option<f64>,
}

/// Checks the defence, the attack and the routing of a solution for a valid instance. `unit` is the size of a typical
/// rate.
pub(super) fn check_stated(instance: &Instance, solution: &Solution, unit: f64) -> Result<Stated, String> {
    let defended = solution.defence.as_ref().map(|defence| Defended::new(instance, defence));
    let defended = defended.transpose()?.unwrap_or_default();
    let sites = check_attack(instance, &solution.sites, &defended.guards)?;
    let delivered = check_routing(&Arcs::new(instance, &defended.links), &sites, solution, unit)?;
    Ok(Stated { defended, sites, delivered })
}

/// Checks a solution without computing its throughput, and returns what its paths deliver.
pub(super) fn check_lower_bound(instance: &Instance, solution: &Solution) -> Result<f64, CheckError> {
    let network = Network::new(instance, &Stop::default())?.ok_or(CheckError::Undecided(Status::Interrupted))?;
    let stated = check_stated(instance, solution, network.scale.unit).map_err(CheckError::Rejected)?;
    let (delivered, [lower, _]) = (stated.delivered.unwrap_or(0.0), solution.throughput_bounds.unwrap_or_default());
    let holds = lower <= delivered + CARRIED * delivered.max(network.scale.unit);
    let fault = || format!("the throughput is stated as at least {lower}, but the paths deliver {delivered}");
    ensure(holds, fault).map(|()| delivered).map_err(CheckError::Rejected)
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Checks that an attack is within the budget and meets no guard, and returns the positions of its sites.
fn check_attack(instance: &Instance, ids: &[String], guards: &[usize]) -> Result<Vec<usize>, String> {
    let numbers: HashMap<&String, usize> = instance.sites.iter().map(|site| &site.id).zip(0..).collect();
    let (mut sites, mut seen) = (Vec::new(), HashSet::new());
    for id in ids {
        let &site = numbers.get(id).ok_or_else(|| format!("there is no site {id:?}"))?;
        ensure(seen.insert(site), || format!("site {id:?} is listed twice"))?;
        ensure(!guards.contains(&site), || format!("site {id:?} is guarded"))?;
        sites.push(site);
    }
    let cost: f64 = sites.iter().map(|&site| instance.sites[site].cost).sum();
    ensure(is_within(cost, instance.budget), || format!("the sites cost {cost}; the budget is {}", instance.budget))?;
    Ok(sites)
}

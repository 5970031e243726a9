//! Checks a solution against the instance.
//!
//! The layout, the attack and the assignments are checked against the instance as the user wrote it, without the tables
//! that the methods use. That the attack is the worst one is checked by solving the attacker's problem again.

use std::collections::HashMap;

use super::error::Halt;
use super::methods::attack::{Attack, Attacker, Proof, Routes};
use super::methods::service::Service;
use super::network::Network;
use super::tolerance::STATED;
use super::{Instance, Place, Solution};
use crate::wireless::radio::is_within;
use crate::{Settings, SolveError, Status, Stop};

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
    let service = Service::new(&network, &check_layout(instance, solution).map_err(CheckError::Rejected)?);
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
    check_stated("the utility", solution.utility, worst.value).map_err(CheckError::Rejected)?;
    Ok(worst.value)
}

/// Verifies the statements that need no search. Returns the solution's own attack, if it has one.
fn check_statements(
    instance: &Instance,
    solution: &Solution,
    service: &Service,
    attacker: &mut Attacker,
) -> Result<Option<Attack>, String> {
    let unjammed: Vec<f64> = (0..instance.periods.len()).map(|at| attacker.valuer.value(service, at, &[])).collect();
    check_stated("the unjammed utility", solution.unjammed_utility, unjammed.iter().sum())?;
    let Some(attack) = &solution.attack else {
        return if solution.periods.is_some() { Err("there are assignments, but no attack".into()) } else { Ok(None) };
    };
    let routes = check_attack(instance, attack)?;
    check_assignments(instance, &service.sites, &routes, solution)?;
    for (period, served) in solution.periods.iter().flatten().enumerate() {
        let best = attacker.valuer.value(service, period, &routes[period]);
        check_stated(&format!("period {}: the best utility", period + 1), Some(served.utility), best)?;
        let what = format!("period {}: the unjammed utility", period + 1);
        check_stated(&what, Some(served.unjammed_utility), unjammed[period])?;
    }
    Ok(Some(attacker.valued(service, routes)))
}

/// The positions of the places with these ids, none of which may come twice.
fn positions<'a>(places: &[Place], ids: impl Iterator<Item = &'a String>, what: &str) -> Result<Vec<usize>, String> {
    let mut unused: HashMap<&str, _> = places.iter().enumerate().map(|(at, place)| (&*place.id, Some(at))).collect();
    ids.map(|id| match unused.get_mut(id.as_str()) {
        Some(position) => position.take().ok_or_else(|| format!("the {what} {id:?} is used twice")),
        None => Err(format!("there is no {what} {id:?}")),
    })
    .collect()
}

fn count(what: &str, found: usize, wanted: usize) -> Result<(), String> {
    if found == wanted { Ok(()) } else { Err(format!("the number of {what} is {found}, and must be {wanted}")) }
}

fn in_period(period: usize) -> impl Fn(String) -> String {
    move |cause| format!("period {}: {cause}", period + 1)
}

/// Compares a utility that a result states with the true one.
fn check_stated(what: &str, stated: Option<f64>, actual: f64) -> Result<(), String> {
    match stated {
        Some(stated) if (stated - actual).abs() > STATED * actual || stated.is_nan() => {
            Err(format!("{what} is stated as {stated}, but it is {actual}"))
        }
        _ => Ok(()),
    }
}

/// The positions of the chosen sites.
pub(super) fn check_layout(instance: &Instance, solution: &Solution) -> Result<Vec<usize>, String> {
    let sites = positions(&instance.sites, solution.access_points.iter(), "site")?;
    count("access points", sites.len(), instance.access_points as usize).map(|()| sites)
}

/// The routes of an attack that keeps the rules.
pub(super) fn check_attack(instance: &Instance, attack: &[Vec<String>]) -> Result<Routes, String> {
    count("periods in the attack", attack.len(), instance.periods.len())?;
    let mut routes = Routes::new();
    for (period, ids) in attack.iter().enumerate() {
        let spots = positions(&instance.jammer_sites, ids.iter(), "jammer site").map_err(in_period(period))?;
        count("jammers", spots.len(), instance.jammers as usize).map_err(in_period(period))?;
        let mut moves = routes.last().into_iter().flatten().zip(&spots);
        if let Some((&from, &to)) = moves.find(|&(&from, &to)| !instance.can_step(from, to)) {
            let [from, to] = [from, to].map(|spot| &instance.jammer_sites[spot].id);
            return Err(in_period(period)(format!("a jammer moves from {from:?} to {to:?}, beyond the move limit")));
        }
        routes.push(spots);
    }
    Ok(routes)
}

/// Checks that each period's assignment keeps the rules, and is worth what is stated.
pub(super) fn check_assignments(
    instance: &Instance,
    sites: &[usize],
    routes: &Routes,
    solution: &Solution,
) -> Result<(), String> {
    let Some(periods) = &solution.periods else { return Ok(()) };
    count("periods", periods.len(), instance.periods.len())?;
    periods.iter().enumerate().try_for_each(|(period, served)| {
        let users = &instance.periods[period].users;
        let check = || {
            let mut room: HashMap<&str, _> = sites
                .iter()
                .map(|&site| &instance.sites[site])
                .map(|site| (&*site.id, (site, instance.capacity)))
                .collect();
            let connected = positions(users, served.assignment.iter().map(|pair| &pair[0]), "user")?;
            let mut total = 0.0;
            for (user, [name, id]) in connected.into_iter().map(|user| &users[user]).zip(&served.assignment) {
                let (site, left) = room.get_mut(id.as_str()).ok_or_else(|| format!("{id:?} has no access point"))?;
                *left = left.checked_sub(1).ok_or_else(|| format!("{id:?} has more users than its capacity"))?;
                if !is_within(user.distance(site), instance.range) {
                    return Err(format!("{name:?} is out of the range of {id:?}"));
                } else if !instance.survives(user, site, &routes[period]) {
                    return Err(format!("the connection of {name:?} to {id:?} is jammed"));
                }
                total += instance.worth(user, user.distance(site));
            }
            check_stated("the worth of the assignment", Some(served.utility), total)
        };
        check().map_err(in_period(period))
    })
}

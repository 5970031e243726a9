//! Checks a solution against the instance as the user wrote it, without the tables that the methods use.

use std::collections::HashMap;

use super::attack::Routes;
use super::tolerance::STATED;
use super::{Instance, Place, Solution};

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
pub fn stated(what: &str, stated: Option<f64>, actual: f64) -> Result<(), String> {
    match stated {
        Some(stated) if (stated - actual).abs() > STATED * actual || stated.is_nan() => {
            Err(format!("{what} is stated as {stated}, but it is {actual}"))
        }
        _ => Ok(()),
    }
}

/// The positions of the chosen sites.
pub fn layout(instance: &Instance, solution: &Solution) -> Result<Vec<usize>, String> {
    let sites = positions(&instance.sites, solution.access_points.iter(), "site")?;
    count("access points", sites.len(), instance.access_points as usize).map(|()| sites)
}

/// The routes of an attack that keeps the rules.
pub fn attack(instance: &Instance, attack: &[Vec<String>]) -> Result<Routes, String> {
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
pub fn assignments(instance: &Instance, sites: &[usize], routes: &Routes, solution: &Solution) -> Result<(), String> {
    let Some(periods) = &solution.periods else { return Ok(()) };
    count("periods", periods.len(), instance.periods.len())?;
    periods.iter().enumerate().try_for_each(|(period, served)| {
        let users = &instance.periods[period].users;
        let check = || {
            let mut seats: HashMap<&str, _> = sites
                .iter()
                .map(|&site| &instance.sites[site])
                .map(|site| (&*site.id, (site, instance.capacity)))
                .collect();
            let connected = positions(users, served.assignment.iter().map(|pair| &pair[0]), "user")?;
            let mut total = 0.0;
            for (user, [name, id]) in connected.into_iter().map(|user| &users[user]).zip(&served.assignment) {
                let (site, left) = seats.get_mut(id.as_str()).ok_or_else(|| format!("{id:?} has no access point"))?;
                *left = left.checked_sub(1).ok_or_else(|| format!("{id:?} has more users than its capacity"))?;
                if !crate::wireless::radio::is_within(user.distance(site), instance.range) {
                    return Err(format!("{name:?} is out of the range of {id:?}"));
                } else if !instance.survives(user, site, &routes[period]) {
                    return Err(format!("the connection of {name:?} to {id:?} is jammed"));
                }
                total += instance.worth(user.distance(site));
            }
            stated("the worth of the assignment", Some(served.utility), total)
        };
        check().map_err(in_period(period))
    })
}

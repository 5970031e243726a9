//! Checks a plan against the instance, in the physical model.

use std::collections::{BTreeMap, HashMap};

use super::network::{Jammer, NULL_BAND, Network};
use super::{Deviation, Error, Instance, Plan, Robust};
use crate::sort::SharedSort;
use crate::tolerance::EPSILON;
use crate::wireless::Defence;
use crate::wireless::radio::to_db;
use crate::wireless::weak_spots::Barred;

/// What a valid plan achieves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The plan's own objective, which is one of the next three.
    pub objective: f64,
    /// The profit jammed when nothing shifts.
    pub nominal: f64,
    /// The profit of the testpoints that are jammed in every realisation.
    pub strict: f64,
    /// The profit jammed in the worst realisation.
    pub guaranteed: f64,
    /// The cost of the devices.
    pub cost: f64,
    /// In the order of the instance.
    pub testpoints: Vec<Exposure>,
}

/// What a plan does to one testpoint.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exposure {
    /// Whether the plan's objective counts it.
    pub jammed: bool,
    /// How far the threshold times the jammers' power is above the unshifted balance; minus infinity without any.
    pub margin_db: f64,
    /// The position of the site whose jammer it hears best.
    pub loudest_site: Option<usize>,
    /// Its shift in the worst realisation, if it has one.
    pub deviation: Option<Deviation>,
}

impl Plan {
    /// The plan's jammers, sorted by site. It is an error if they are over the budget, or at a guarded site.
    pub(super) fn jammers(&self, network: &Network) -> Result<Vec<Jammer>, Error> {
        let instance = network.instance;
        let sites = numbered(instance.sites.iter().map(|site| &site.id));
        let devices = numbered(instance.devices.iter().map(|device| &device.name));
        let jammer =
            |(site, name)| Ok(Jammer { site: find(&sites, "site", site)?, device: find(&devices, "device", name)? });
        let mut jammers = self.devices.iter().map(jammer).collect::<Result<Vec<_>, Error>>()?;
        jammers.order_by(Ord::cmp);
        let (cost, budget) = (network.cost(&jammers), instance.budget);
        demand(network.affords(&jammers), || format!("the devices cost {cost}, and the budget is {budget}"))?;
        let guarded = jammers.iter().find(|jammer| !network.barred.allows(&[jammer.site]));
        guarded.map_or(Ok(()), |own| Err(Error::Plan(format!("site {:?} is guarded", instance.sites[own.site].id))))?;
        Ok(jammers)
    }
}

/// The change from the nominal optimum in per cent, where that is defined.
pub(super) fn price_of_robustness(objective: f64, nominal: f64) -> Option<f64> {
    if objective == nominal { Some(0.0) } else { (nominal > 0.0).then(|| 100.0 * (objective - nominal) / nominal) }
}

pub(super) fn evaluate(network: &Network, jammers: &[Jammer], robust: Robust) -> Evaluation {
    let (instance, heard) = (network.instance, network.heard(jammers));
    let (jammed, worst) = (network.jammed(&heard, robust), network.worst(&heard));
    let exposure = |testpoint: usize| {
        let balance = instance.testpoints[testpoint].balance_dbm;
        let strengths = jammers.iter().map(|&jammer| (network.strength(jammer, testpoint), jammer.site));
        let deviation = |band: usize| Deviation { band, shift_db: instance.bands[band].shift_at(balance) };
        Exposure {
            jammed: jammed[testpoint],
            margin_db: to_db(heard[testpoint]) - balance,
            loudest_site: strengths.filter(|own| own.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1),
            deviation: network.positions[worst.bands[testpoint]].map(deviation),
        }
    };
    Evaluation {
        objective: network.profit_of(&jammed),
        nominal: network.profit_of(&network.jammed(&heard, Robust::Nominal)),
        strict: network.profit_of(&network.jammed(&heard, Robust::Strict)),
        guaranteed: worst.cost,
        cost: network.cost(jammers),
        testpoints: (0..heard.len()).map(exposure).collect(),
    }
}

impl Instance {
    /// Evaluates a plan in the physical model, and verifies what it states. No optimum is proved again. A plan
    /// that breaks a rule, or states what is not so, is an [`Error::Plan`].
    pub fn check(&self, plan: &Plan) -> Result<Evaluation, Error> {
        self.validate()?;
        let (mut network, robust) = (Network::new(self), plan.robust.unwrap_or(Robust::default_for(self)));
        let check_other = |network: &Network, name: &str, spot: &super::WeakSpot| {
            let checked = self.check_in(network, &spot.plan(robust), robust);
            let agreed = checked.and_then(|own| agree("its objective", Some(spot.objective), own.objective));
            agreed.map_err(|error| Error::Plan(format!("{name}: {error}")))
        };
        plan.undefended.iter().try_for_each(|spot| check_other(&network, "undefended", spot))?;
        let guards = plan.defence.as_ref().map(|defence| self.guarded(defence)).transpose()?;
        network.barred = Barred::of_guards(guards.unwrap_or_default());
        for (index, spot) in plan.ranking.iter().enumerate() {
            check_other(&network, &format!("ranking[{index}]"), spot)?;
        }
        self.check_in(&network, plan, robust)
    }

    /// The positions of the sites that a defence guards, if it is valid.
    pub(super) fn guarded(&self, defence: &Defence) -> Result<Vec<usize>, Error> {
        demand(defence.links.is_empty(), || "a jamming instance has no links to build".into())?;
        let guards = defence.guarded(self.sites.iter().map(|site| &site.id)).map_err(Error::Plan)?;
        defence.check_cost(guards.iter().map(|&site| self.sites[site].guard_cost).sum()).map_err(Error::Plan)?;
        Ok(guards)
    }

    fn check_in(&self, network: &Network, plan: &Plan, robust: Robust) -> Result<Evaluation, Error> {
        let jammers = plan.jammers(network)?;
        let (evaluation, heard) = (evaluate(network, &jammers, robust), network.heard(&jammers));
        let testpoints = numbered(self.testpoints.iter().map(|testpoint| &testpoint.id));
        agree("the cost", plan.cost, evaluation.cost)?;
        let mut jammed = network.jammed(&heard, robust);
        if let Some(stated) = &plan.worst_realisation {
            let in_stated = network.jammed_in(&heard, &bands_of(network, &testpoints, stated)?);
            agree("the profit in the worst realisation", Some(network.profit_of(&in_stated)), evaluation.guaranteed)?;
            if robust == Robust::Guaranteed {
                jammed = in_stated;
            }
        } else if robust == Robust::Guaranteed {
            // Different worst realisations free different testpoints, so a listed one need only be jammed in some band.
            let easiest =
                |testpoint| network.reachable.iter().any(|&band| heard[testpoint] > network.needs(testpoint)[band]);
            jammed = (0..heard.len()).map(easiest).collect();
        }
        if let Some(stated) = &plan.jammed {
            let mut listed = vec![false; jammed.len()];
            for id in stated {
                let testpoint = find(&testpoints, "testpoint", id)?;
                demand(jammed[testpoint], || format!("testpoint {id:?} is not jammed under {robust}"))?;
                demand(!std::mem::replace(&mut listed[testpoint], true), || {
                    format!("testpoint {id:?} is listed twice")
                })?;
            }
            agree("the profit of the jammed testpoints", Some(network.profit_of(&listed)), evaluation.objective)?;
        }
        if let Some(nominal) = plan.nominal_optimum {
            agree("the nominal optimum", Some(nominal), nominal.max(evaluation.nominal))?;
            let price = price_of_robustness(evaluation.objective, nominal).unwrap_or(f64::INFINITY);
            agree("the price of robustness", plan.price_of_robustness, price)?;
        }
        Ok(evaluation)
    }
}

/// Each testpoint's band in a stated realisation, which must keep to the counts.
fn bands_of(
    network: &Network,
    testpoints: &Numbers,
    stated: &BTreeMap<String, Deviation>,
) -> Result<Vec<usize>, Error> {
    let (instance, mut bands) = (network.instance, vec![NULL_BAND; network.testpoints()]);
    for (id, &Deviation { band, shift_db }) in stated {
        let testpoint = find(testpoints, "testpoint", id)?;
        demand(band < instance.bands.len(), || format!("the instance has no band {band}"))?;
        let shift = instance.bands[band].shift_at(instance.testpoints[testpoint].balance_dbm);
        agree(&format!("the shift of testpoint {id:?}"), Some(shift_db), shift)?;
        bands[testpoint] = network.positions.iter().position(|&own| own == Some(band)).unwrap_or(NULL_BAND);
    }
    for (band, limits) in network.bands.iter().enumerate() {
        let (count, min, max) = (bands.iter().filter(|&&own| own == band).count(), limits.min, limits.max);
        let name = network.positions[band].map_or("the band of no shift".into(), |position| format!("band {position}"));
        demand((min..=max).contains(&count), || format!("{name} takes from {min} to {max} testpoints, not {count}"))?;
    }
    Ok(bands)
}

type Numbers<'a> = HashMap<&'a String, usize>;

fn numbered<'a>(names: impl Iterator<Item = &'a String>) -> Numbers<'a> {
    names.zip(0..).collect()
}

fn find(numbers: &Numbers, kind: &str, name: &String) -> Result<usize, Error> {
    numbers.get(name).copied().ok_or_else(|| Error::Plan(format!("the instance has no {kind} {name:?}")))
}

fn demand(holds: bool, cause: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Plan(cause())) }
}

fn agree(what: &str, stated: Option<f64>, actual: f64) -> Result<(), Error> {
    let stated = stated.unwrap_or(actual);
    let is_close = stated == actual || (stated - actual).abs() <= EPSILON * stated.abs();
    demand(is_close, || format!("{what} is {actual}, not {stated} as stated"))
}

//! A plan as the user sees it, and its check in the physical model.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::physics::{Jammer, NULL_BAND, Physics};
use super::{Error, Instance, Robust};
use crate::tolerance::EPSILON;
use crate::wireless::radio::to_db;

/// The jammers, and what is stated about them. It reads and writes as the `solution` of a result; read from a file,
/// only `devices` is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The name of the device at each site that has one.
    pub devices: BTreeMap<String, String>,
    /// The objective that the plan is for; `None` is the instance's default.
    pub robust: Option<Robust>,
    /// What the devices cost.
    pub cost: Option<f64>,
    /// The testpoints that the objective counts. Under `guaranteed`, those jammed in the worst realisation.
    pub jammed: Option<Vec<String>>,
    /// A realisation that leaves the least profit jammed. Testpoints without a shift are left out.
    pub worst_realisation: Option<BTreeMap<String, Deviation>>,
    /// The most that any plan jams when nothing shifts; `None` if that was not proved.
    pub nominal_optimum: Option<f64>,
    /// The objective's change from the nominal optimum, in per cent of it. A loss is negative, as in the paper.
    pub price_of_robustness: Option<f64>,
}

/// Where a realisation puts a testpoint.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deviation {
    /// The band's position in the instance, from 0.
    pub band: usize,
    /// What it adds to this testpoint's balance.
    pub shift_db: f64,
}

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
    /// Of the devices.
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
    /// Only devices, each as a site's id and a device's name.
    pub fn of_devices(devices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) -> Self {
        Self {
            devices: devices.into_iter().map(|(site, name)| (site.into(), name.into())).collect(),
            ..Self::default()
        }
    }

    /// The jammers with all that an evaluation says of them.
    pub(super) fn new(instance: &Instance, jammers: &[Jammer], robust: Robust, evaluation: &Evaluation) -> Self {
        let named = |jammer: &Jammer| (&instance.sites[jammer.site].id, &instance.devices[jammer.device].name);
        let exposures = || instance.testpoints.iter().map(|testpoint| &testpoint.id).zip(&evaluation.testpoints);
        Self {
            robust: Some(robust),
            cost: Some(evaluation.cost),
            jammed: Some(exposures().filter(|item| item.1.jammed).map(|item| item.0.clone()).collect()),
            worst_realisation: Some(exposures().filter_map(|(id, own)| Some((id.clone(), own.deviation?))).collect()),
            ..Self::of_devices(jammers.iter().map(named))
        }
    }

    /// The jammers, by site. They are within the budget.
    pub(super) fn jammers(&self, physics: &Physics) -> Result<Vec<Jammer>, Error> {
        let instance = physics.instance;
        let sites = numbered(instance.sites.iter().map(|site| &site.id));
        let devices = numbered(instance.devices.iter().map(|device| &device.name));
        let jammer =
            |(site, name)| Ok(Jammer { site: find(&sites, "site", site)?, device: find(&devices, "device", name)? });
        let mut jammers = self.devices.iter().map(jammer).collect::<Result<Vec<_>, Error>>()?;
        jammers.sort();
        let (cost, budget) = (physics.cost(&jammers), instance.budget);
        demand(physics.affords(&jammers), || format!("the devices cost {cost}, and the budget is {budget}"))?;
        Ok(jammers)
    }
}

/// The change from the nominal optimum in per cent, where that is defined.
pub(super) fn price_of_robustness(objective: f64, nominal: f64) -> Option<f64> {
    if objective == nominal { Some(0.0) } else { (nominal > 0.0).then(|| 100.0 * (objective - nominal) / nominal) }
}

pub(super) fn evaluate(physics: &Physics, jammers: &[Jammer], robust: Robust) -> Evaluation {
    let (instance, heard) = (physics.instance, physics.heard(jammers));
    let (jammed, worst) = (physics.jammed(&heard, robust), physics.worst(&heard));
    let exposure = |testpoint: usize| {
        let balance = instance.testpoints[testpoint].balance_dbm;
        let strengths = jammers.iter().map(|&jammer| (physics.strength(jammer, testpoint), jammer.site));
        let deviation = |band: usize| Deviation { band, shift_db: instance.bands[band].shift_at(balance) };
        Exposure {
            jammed: jammed[testpoint],
            margin_db: to_db(heard[testpoint]) - balance,
            loudest_site: strengths.filter(|own| own.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1),
            deviation: physics.positions[worst.bands[testpoint]].map(deviation),
        }
    };
    Evaluation {
        objective: physics.profit_of(&jammed),
        nominal: physics.profit_of(&physics.jammed(&heard, Robust::Nominal)),
        strict: physics.profit_of(&physics.jammed(&heard, Robust::Strict)),
        guaranteed: worst.cost,
        cost: physics.cost(jammers),
        testpoints: (0..heard.len()).map(exposure).collect(),
    }
}

impl Instance {
    /// Evaluates a plan in the physical model, and verifies what it states, except that its nominal optimum is one. A
    /// plan that breaks a rule, or states what is not so, is an [`Error::Plan`].
    pub fn check(&self, plan: &Plan) -> Result<Evaluation, Error> {
        self.validate()?;
        let (physics, robust) = (Physics::new(self), plan.robust.unwrap_or(Robust::default_for(self)));
        let jammers = plan.jammers(&physics)?;
        let (evaluation, heard) = (evaluate(&physics, &jammers, robust), physics.heard(&jammers));
        let testpoints = numbered(self.testpoints.iter().map(|testpoint| &testpoint.id));
        agree("the cost", plan.cost, evaluation.cost)?;
        let mut jammed = physics.jammed(&heard, robust);
        if let Some(stated) = &plan.worst_realisation {
            let in_stated = physics.jammed_in(&heard, &bands_of(&physics, &testpoints, stated)?);
            agree("the profit in the worst realisation", Some(physics.profit_of(&in_stated)), evaluation.guaranteed)?;
            if robust == Robust::Guaranteed {
                jammed = in_stated;
            }
        } else if robust == Robust::Guaranteed {
            // Worst realisations differ in whom they free, so the list need only be jammed in some band.
            let easiest =
                |testpoint| physics.reachable.iter().any(|&band| heard[testpoint] > physics.needs(testpoint)[band]);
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
            agree("the profit of the jammed testpoints", Some(physics.profit_of(&listed)), evaluation.objective)?;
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
    physics: &Physics,
    testpoints: &Numbers,
    stated: &BTreeMap<String, Deviation>,
) -> Result<Vec<usize>, Error> {
    let (instance, mut bands) = (physics.instance, vec![NULL_BAND; physics.testpoints()]);
    for (id, &Deviation { band, shift_db }) in stated {
        let testpoint = find(testpoints, "testpoint", id)?;
        demand(band < instance.bands.len(), || format!("the instance has no band {band}"))?;
        let shift = instance.bands[band].shift_at(instance.testpoints[testpoint].balance_dbm);
        agree(&format!("the shift of testpoint {id:?}"), Some(shift_db), shift)?;
        bands[testpoint] = physics.positions.iter().position(|&own| own == Some(band)).unwrap_or(NULL_BAND);
    }
    for (band, limits) in physics.bands.iter().enumerate() {
        let (count, min, max) = (bands.iter().filter(|&&own| own == band).count(), limits.min, limits.max);
        let name = physics.positions[band].map_or("the band of no shift".into(), |position| format!("band {position}"));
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

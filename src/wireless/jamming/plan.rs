//! A plan as the user sees it, and the objectives that it can be for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::network::{Jammer, Network};
use super::{Evaluation, Instance};
use crate::wireless::Defence;

/// What counts as denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Robust {
    /// The profit jammed when nothing shifts.
    Nominal,
    /// The profit of the testpoints that are jammed in every realisation: the paper's problem.
    Strict,
    /// The least, over all realisations, of the profit jammed. It is never below `Strict`.
    Guaranteed,
}

impl Robust {
    /// Each objective with its name on the command line and in results.
    pub const NAMED: &[(&str, Self)] =
        &[("nominal", Self::Nominal), ("strict", Self::Strict), ("guaranteed", Self::Guaranteed)];

    /// `Strict` if the instance has bands, and else `Nominal`.
    pub fn default_for(instance: &Instance) -> Self {
        if instance.bands.is_empty() { Self::Nominal } else { Self::Strict }
    }
}

impl std::fmt::Display for Robust {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.pad(Self::NAMED[*self as usize].0)
    }
}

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
    /// The guards that the jammers avoid.
    #[serde(default, alias = "defense", skip_serializing_if = "Option::is_none")]
    pub defence: Option<Defence>,
    /// The worst attack without those guards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undefended: Option<WeakSpot>,
    /// The worst attacks in order, of which none has all the sites of another.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranking: Vec<WeakSpot>,
}

/// An attack besides a plan's own, and the harm that it does under the plan's objective.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WeakSpot {
    /// The name of the device at each site that has one.
    pub devices: BTreeMap<String, String>,
    /// The profit that it denies.
    pub objective: f64,
    /// The testpoints that this counts.
    pub jammed: Vec<String>,
}

impl WeakSpot {
    pub(super) fn new(network: &Network, jammers: &[Jammer], robust: Robust) -> Self {
        let evaluation = super::check::evaluate(network, jammers, robust);
        let Plan { devices, jammed, .. } = Plan::new(network.instance, jammers, robust, &evaluation);
        Self { devices, objective: evaluation.objective, jammed: jammed.unwrap_or_default() }
    }

    /// It as a plan for this objective.
    pub(super) fn plan(&self, robust: Robust) -> Plan {
        let (devices, jammed) = (self.devices.clone(), Some(self.jammed.clone()));
        Plan { devices, jammed, robust: Some(robust), ..Plan::default() }
    }

    /// `j1 (low), j4 (high)`.
    pub(super) fn in_words(&self) -> String {
        let jammers = Vec::from_iter(self.devices.iter().map(|(site, device)| format!("{site} ({device})")));
        if jammers.is_empty() { "none".into() } else { jammers.join(", ") }
    }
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

impl Plan {
    /// Only devices, each as a site's id and a device's name.
    pub fn of_devices(devices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) -> Self {
        Self {
            devices: devices.into_iter().map(|(site, name)| (site.into(), name.into())).collect(),
            ..Self::default()
        }
    }

    /// The plan of these jammers, with its statements filled in from their evaluation.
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
}

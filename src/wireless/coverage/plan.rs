//! A plan as the user sees it, and its check in the physical model.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::design::Design;
use super::network::{Link, Network, threshold};
use super::{Error, Instance, Powers};
use crate::wireless::radio::{TIE_DB, from_db, is_within, to_db};

/// Powers, channels and servers, by id. It reads and writes as the `solution` of a result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The transmitters that are on.
    pub transmitters: BTreeMap<String, Emission>,
    /// The receivers that are served.
    pub served: BTreeMap<String, Service>,
}

/// What a transmitter sends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Emission {
    /// Its power.
    pub power_dbm: f64,
    /// From 1, which is the default.
    #[serde(default = "first_channel", deserialize_with = "crate::wireless::fields::count")]
    pub channel: u32,
}

/// How a receiver is served.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Service {
    /// A transmitter's id.
    pub server: String,
    /// A profile's name; `None` stands for the instance's first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
}

/// What a valid plan achieves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// Of the receivers served.
    pub revenue: f64,
    /// How many receivers each transmitter serves, in the instance's order.
    pub served: Vec<usize>,
    /// The bandwidth that they take.
    pub load_mhz: Vec<f64>,
}

fn first_channel() -> u32 {
    1
}

impl Emission {
    /// A power on a channel, counted from 1.
    pub fn new(power_dbm: f64, channel: u32) -> Self {
        Self { power_dbm, channel }
    }
}

impl Service {
    /// A server and a profile.
    pub fn new(server: impl Into<String>, profile: impl Into<String>) -> Self {
        Self { server: server.into(), profile: Some(profile.into()) }
    }
}

impl Instance {
    /// Checks a plan in the physical model. One that breaks a rule is an [`Error::Plan`].
    pub fn check(&self, plan: &Plan) -> Result<Evaluation, Error> {
        self.validate()?;
        Ok(evaluate(self, &Network::new(self), plan)?.0)
    }
}

/// Finds things by name.
struct Directory<'a>(&'static str, HashMap<&'a String, usize>);

impl<'a> Directory<'a> {
    fn new(kind: &'static str, names: impl Iterator<Item = &'a String>) -> Self {
        Self(kind, names.zip(0..).collect())
    }

    fn find(&self, name: &String) -> Result<usize, Error> {
        self.1.get(name).copied().ok_or_else(|| Error::Plan(format!("the instance has no {} {name:?}", self.0)))
    }
}

/// The plan's worth, and the plan as a design with its channels renumbered in order of first use.
pub(super) fn evaluate(instance: &Instance, network: &Network, plan: &Plan) -> Result<(Evaluation, Design), Error> {
    let transmitters = Directory::new("transmitter", instance.transmitters.iter().map(|item| &item.id));
    let receivers = Directory::new("receiver", instance.receivers.iter().map(|item| &item.id));
    let profiles = Directory::new("profile", instance.profiles.iter().map(|item| &item.name));
    let refuse = |cause: String| Err(Error::Plan(cause));
    let (mut design, mut channels) = (Design::silent(network), HashMap::new());
    for (id, &Emission { power_dbm, channel }) in &plan.transmitters {
        let index = transmitters.find(id)?;
        let allowed = match instance.powers(index) {
            Powers::Levels(levels) => levels.contains(&power_dbm),
            Powers::UpTo { max } => power_dbm <= max + TIE_DB,
        };
        if !allowed {
            return refuse(format!("transmitter {id:?} may not send {power_dbm} dBm"));
        } else if !(1..=instance.channels).contains(&channel) {
            return refuse(format!("transmitter {id:?} uses channel {channel}, which does not exist"));
        }
        design.power[index] = from_db(power_dbm);
        let next = channels.len();
        design.channel[index] = *channels.entry(channel).or_insert(next);
    }
    let count = network.transmitters;
    let mut evaluation = Evaluation { revenue: 0.0, served: vec![0; count], load_mhz: vec![0.0; count] };
    for (id, service) in &plan.served {
        let (receiver, server) = (receivers.find(id)?, transmitters.find(&service.server)?);
        let profile = &instance.profiles[service.profile.as_ref().map_or(Ok(0), |name| profiles.find(name))?];
        let channel = design.channel[server];
        let (signal, harm) = network.signal(receiver, server, |index, _| design.power_on(channel, index));
        if design.power[server] == 0.0 {
            return refuse(format!("receiver {id:?} is not served: its server {:?} is off", service.server));
        } else if signal < threshold(profile.sir_db) * harm {
            let (ratio, name, needed) = (to_db(signal / harm), &profile.name, profile.sir_db);
            return refuse(format!("receiver {id:?} is not served: its SIR is {ratio} dB, and {name} needs {needed}"));
        }
        evaluation.revenue += instance.receivers[receiver].revenue;
        evaluation.served[server] += 1;
        evaluation.load_mhz[server] += network.demand[receiver] / profile.bits_per_hz;
        let grade = network.grade_at(threshold(profile.sir_db)).unwrap_or(0);
        design.links.push(Link { receiver, server, channel, grade });
    }
    for (transmitter, &load) in instance.transmitters.iter().zip(&evaluation.load_mhz) {
        if let Some(bandwidth) = instance.bandwidth_mhz.filter(|&bandwidth| !is_within(load, bandwidth)) {
            return refuse(format!("transmitter {:?} needs {load} MHz, and has {bandwidth}", transmitter.id));
        }
    }
    Ok((evaluation, design))
}

/// The plan of a checked design, tidied in ways that keep its revenue: transmitters of no use are switched off,
/// each link gets its fastest profile, and receivers that earn nothing are served where there is room.
pub(super) fn publish(instance: &Instance, network: &Network, mut design: Design) -> Plan {
    for transmitter in 0..network.transmitters {
        let helps = |link: &Link| network.is_useful(link.receiver, link.server, transmitter);
        if design.power[transmitter] > 0.0 && !design.links.iter().any(helps) {
            design.power[transmitter] = 0.0;
        }
    }
    design.assign(network, design.usable_links(network, |receiver| network.revenue[receiver] == 0.0));
    let mut plan = Plan::default();
    for (index, transmitter) in instance.transmitters.iter().enumerate().filter(|item| design.power[item.0] > 0.0) {
        let emission = Emission::new(design.power_dbm(network, index), design.channel[index] as u32 + 1);
        plan.transmitters.insert(transmitter.id.clone(), emission);
    }
    for &link in &design.links {
        let faster =
            (link.grade + 1..network.grades.len()).rfind(|&grade| design.supports(network, Link { grade, ..link }));
        let profile = &instance.profiles[network.grades[faster.unwrap_or(link.grade)].profile];
        let service = Service::new(&instance.transmitters[link.server].id, &profile.name);
        plan.served.insert(instance.receivers[link.receiver].id.clone(), service);
    }
    plan
}

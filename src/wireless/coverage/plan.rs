//! A plan as the user sees it, by ids and in dBm, and as a [`Design`], by positions and in the network's units.

use std::collections::BTreeMap;

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use super::Instance;
use super::network::{Heard, Link, Listener, Network};
use crate::sort::SharedSort;
use crate::wireless::radio::to_db;

/// Powers, channels and servers, by id. It reads and writes as the `solution` of a result.
///
/// One that is read without `served`, or made by [`Plan::unassigned`], stands for the best assignment at its powers.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "Written")]
#[non_exhaustive]
pub struct Plan {
    /// The transmitters that are on.
    pub transmitters: BTreeMap<String, Emission>,
    /// The receivers that are served.
    pub served: BTreeMap<String, Service>,
    lacks_served: bool,
}

#[derive(Deserialize)]
struct Written {
    transmitters: BTreeMap<String, Emission>,
    served: Option<BTreeMap<String, Service>>,
}

impl From<Written> for Plan {
    fn from(Written { transmitters, served }: Written) -> Self {
        Self { transmitters, lacks_served: served.is_none(), served: served.unwrap_or_default() }
    }
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, writer: S) -> Result<S::Ok, S::Error> {
        let mut fields = writer.serialize_struct("Plan", if self.is_unassigned() { 1 } else { 2 })?;
        fields.serialize_field("transmitters", &self.transmitters)?;
        if !self.is_unassigned() {
            fields.serialize_field("served", &self.served)?;
        }
        fields.end()
    }
}

impl Plan {
    /// These powers and channels with the best assignment, which [`Instance::assigned`] lists.
    pub fn unassigned(transmitters: BTreeMap<String, Emission>) -> Self {
        Written { transmitters, served: None }.into()
    }

    pub(super) fn is_unassigned(&self) -> bool {
        self.lacks_served && self.served.is_empty()
    }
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

/// A plan in the network's units: a power in milliwatts and a channel for every transmitter, and at most one link per
/// receiver.
#[derive(Clone, Debug)]
pub struct Design {
    pub power: Vec<f64>,
    pub channel: Vec<usize>,
    pub links: Vec<Link>,
}

impl Design {
    /// Every transmitter off.
    pub fn silent(network: &Network) -> Self {
        let channel = network.fixed_channel.iter().map(|fixed| fixed.unwrap_or(0)).collect();
        Self { power: vec![0.0; network.transmitters], channel, links: Vec::new() }
    }

    /// Only the required transmitters, at their lowest levels and without links.
    pub fn least(network: &Network) -> Self {
        let lowest = |index: usize| network.ladders[index].high[network.lowest_level(index)];
        Self { power: (0..network.transmitters).map(lowest).collect(), ..Self::silent(network) }
    }

    pub fn cost(&self, network: &Network) -> f64 {
        network.costs.of(|transmitter| self.power[transmitter] > 0.0)
    }

    /// The transmitters that are on.
    pub fn active(&self) -> Vec<usize> {
        (0..self.power.len()).filter(|&transmitter| self.power[transmitter] > 0.0).collect()
    }

    pub fn listener<'a>(&self, network: &'a Network) -> Listener<'a> {
        Listener::new(network, &self.power, &self.channel)
    }

    /// These powers with a greedy assignment, which is the best one unless a bandwidth binds.
    pub fn greedy(network: &Network, power: Vec<f64>, channel: Vec<usize>) -> Self {
        let mut design = Self { power, channel, links: Vec::new() };
        design.serve_more(network);
        design
    }

    /// Adds greedily the receivers that earn something and have no link yet.
    pub fn serve_more(&mut self, network: &Network) {
        let mut is_wanted: Vec<bool> = network.revenue.iter().map(|&revenue| revenue > 0.0).collect();
        self.links.iter().for_each(|link| is_wanted[link.receiver] = false);
        self.assign(network, self.usable_links(network, |receiver| is_wanted[receiver]));
    }

    #[inline]
    pub fn power_on(&self, channel: usize, transmitter: usize) -> f64 {
        if self.channel[transmitter] == channel { self.power[transmitter] } else { 0.0 }
    }

    /// Whether these powers and channels let a link meet its threshold; only with a table.
    pub fn supports(&self, network: &Network, link: Link) -> bool {
        network.holds(link, |transmitter, _| self.power_on(link.channel, transmitter))
    }

    /// The links of the wanted receivers that these powers support, each at its highest grade. Without a bandwidth,
    /// only the best link of each receiver is returned.
    pub fn usable_links(&self, network: &Network, wanted: impl Fn(usize) -> bool) -> Vec<Link> {
        let (mut listener, mut links) = (self.listener(network), Vec::new());
        for receiver in (0..network.receivers).filter(|&receiver| wanted(receiver)) {
            add_usable_links(network, receiver, listener.hear(receiver), &mut links);
        }
        links
    }

    /// Adds those of the links that fit the bandwidth, in order of falling revenue per megahertz.
    pub fn assign(&mut self, network: &Network, mut links: Vec<Link>) {
        order_by_yield(network, &mut links);
        let (mut served, mut load) = (vec![false; network.receivers], vec![0.0; network.transmitters]);
        let earlier = std::mem::take(&mut self.links);
        self.links.extend(earlier.into_iter().chain(links).filter(|&link| {
            let fits = !served[link.receiver] && network.carries(load[link.server] + network.load(link));
            if fits {
                served[link.receiver] = true;
                load[link.server] += network.load(link);
            }
            fits
        }));
    }

    /// Drops the links that miss their threshold or do not fit.
    pub fn repair(&mut self, network: &Network) {
        let (mut links, mut listener) = (std::mem::take(&mut self.links), self.listener(network));
        links.retain(|&link| holds(network, &mut listener, link));
        self.assign(network, links);
    }

    /// The power as it will be written.
    pub fn power_dbm(&self, network: &Network, transmitter: usize) -> f64 {
        let (ladder, power) = (&network.ladders[transmitter], self.power[transmitter]);
        let level = ladder.level_of(power);
        if ladder.high[level] <= power { ladder.dbm[level] } else { to_db(power).min(ladder.dbm[level]) }
    }
}

/// Whether a link meets its threshold under a listener's powers.
pub fn holds(network: &Network, listener: &mut Listener, link: Link) -> bool {
    let heard = listener.hear_from(link.receiver, link.server);
    heard.is_some_and(|heard| heard.channel == link.channel && heard.meets(network.grades[link.grade].threshold))
}

/// Adds a receiver's links to the servers that it hears, the best first and each at its highest grade. Without a bandwidth
/// only the best is added.
pub fn add_usable_links(network: &Network, receiver: usize, heard: &[Heard], links: &mut Vec<Link>) {
    let link = |own: &Heard| {
        let grade = network.grades_in_use().iter().rposition(|grade| own.meets(grade.threshold))?;
        let link = Link { receiver, server: own.server, channel: own.channel, grade };
        network.carries(network.load(link)).then(|| (own.ratio(), link))
    };
    let best_first = |a: &(f64, Link), b: &(f64, Link)| b.0.total_cmp(&a.0);
    if network.bandwidth.is_none() {
        return links.extend(heard.iter().filter_map(link).min_by(best_first).map(|best| best.1));
    }
    let mut usable = Vec::from_iter(heard.iter().filter_map(link));
    usable.order_by(best_first);
    links.extend(usable.into_iter().map(|own| own.1));
}

/// Under a bandwidth, orders links by falling revenue per megahertz.
pub fn order_by_yield(network: &Network, links: &mut [Link]) {
    if network.bandwidth.is_some() {
        let cost = |link: &Link| network.load(*link) / network.revenue[link.receiver].max(f64::MIN_POSITIVE);
        links.order_by(|a, b| cost(a).total_cmp(&cost(b)));
    }
}

/// The plan of a checked design. Each link gets its fastest profile, and receivers that earn nothing are served where
/// there is room.
pub(super) fn publish(instance: &Instance, network: &Network, mut design: Design) -> Plan {
    design.assign(network, design.usable_links(network, |receiver| network.revenue[receiver] == 0.0));
    let mut listener = design.listener(network);
    for link in design.links.iter_mut().filter(|link| link.grade + 1 < network.grades.len()) {
        let heard = listener.hear_from(link.receiver, link.server);
        let fastest = heard.and_then(|heard| network.grades.iter().rposition(|grade| heard.meets(grade.threshold)));
        link.grade = fastest.unwrap_or(link.grade);
    }
    let mut plan = Plan::default();
    for index in design.active() {
        let emission = Emission::new(design.power_dbm(network, index), network.channel_numbers[design.channel[index]]);
        plan.transmitters.insert(instance.transmitters[index].id.clone(), emission);
    }
    for link in design.links {
        let profile = &instance.profiles[network.grades[link.grade].profile];
        let service = Service::new(&instance.transmitters[link.server].id, &profile.name);
        plan.served.insert(instance.receivers[link.receiver].id.clone(), service);
    }
    plan
}

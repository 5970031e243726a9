//! A plan as the user sees it, by ids and in dBm, and as a [`Design`], by positions and in the network's units.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Instance;
use super::network::{Link, Network, Sums};
use crate::sort::SharedSort;
use crate::wireless::radio::to_db;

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
        Self { power: vec![0.0; network.transmitters], channel: vec![0; network.transmitters], links: Vec::new() }
    }

    /// These powers with a greedy assignment, which is the best one unless a bandwidth binds.
    pub fn greedy(network: &Network, power: Vec<f64>, channel: Vec<usize>) -> Self {
        let mut design = Self { power, channel, links: Vec::new() };
        design.assign(network, design.usable_links(network, |receiver| network.revenue[receiver] > 0.0));
        design
    }

    #[inline]
    pub fn power_on(&self, channel: usize, transmitter: usize) -> f64 {
        if self.channel[transmitter] == channel { self.power[transmitter] } else { 0.0 }
    }

    /// Whether these powers and channels let a link meet its threshold.
    pub fn supports(&self, network: &Network, link: Link) -> bool {
        network.holds(link, |transmitter, _| self.power_on(link.channel, transmitter))
    }

    /// The links of the wanted receivers that these powers support, each at its highest grade. Without a bandwidth,
    /// only the best link of each receiver is returned.
    pub fn usable_links(&self, network: &Network, wanted: impl Fn(usize) -> bool) -> Vec<Link> {
        let on = |channel| (0..network.transmitters).map(|index| self.power_on(channel, index)).collect();
        let mut powers: Vec<(usize, Vec<f64>)> = (0..network.channels).map(|channel| (channel, on(channel))).collect();
        powers.retain(|(_, power)| power.iter().any(|&sent| sent > 0.0));
        let (mut links, mut sums, mut likely) = (Vec::new(), Sums::default(), Vec::new());
        for receiver in (0..network.receivers).filter(|&receiver| wanted(receiver)) {
            for (channel, power) in &powers {
                let channel = *channel;
                network.each_server(receiver, (power, power), 1.0, &mut sums, |server, ratio| {
                    likely.extend(
                        network.grade_at(ratio).map(|grade| (ratio, Link { receiver, server, channel, grade })),
                    );
                });
            }
            likely.order_by(|a, b| b.0.total_cmp(&a.0));
            let confirmed = likely.drain(..).filter_map(|(_, link)| {
                let mut grades = (0..=link.grade).rev().map(|grade| Link { grade, ..link });
                grades.find(|&link| self.supports(network, link)).filter(|&link| network.carries(network.load(link)))
            });
            links.extend(confirmed.take(if network.bandwidth.is_some() { usize::MAX } else { 1 }));
        }
        links
    }

    /// Adds those of the links that fit the bandwidth, in order of falling revenue per megahertz.
    pub fn assign(&mut self, network: &Network, mut links: Vec<Link>) {
        if network.bandwidth.is_some() {
            let cost = |link: &Link| network.load(*link) / network.revenue[link.receiver].max(f64::MIN_POSITIVE);
            links.order_by(|a, b| cost(a).total_cmp(&cost(b)));
        }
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
        let mut links = std::mem::take(&mut self.links);
        links.retain(|&link| self.supports(network, link));
        self.assign(network, links);
    }

    /// The power as it will be written.
    pub fn power_dbm(&self, network: &Network, transmitter: usize) -> f64 {
        let (ladder, power) = (&network.ladders[transmitter], self.power[transmitter]);
        let level = ladder.level_of(power);
        if ladder.high[level] <= power { ladder.dbm[level] } else { to_db(power).min(ladder.dbm[level]) }
    }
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

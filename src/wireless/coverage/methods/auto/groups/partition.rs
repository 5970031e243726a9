//! Forms the groups: clusters of transmitters that are heard together, each with the receivers that hear it best.

use super::GroupParameters;
use super::clusters::Graph;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::Network;

/// A signal counts from this share of the noise on, or of the threshold if that is less.
const AUDIBLE: f64 = 0.3;
/// A receiver ties its best server to this many of the other transmitters.
const STRONGEST: usize = 12;

/// The receivers of a group, and its transmitters in rising order. These
/// include all that can serve the receivers. To leave out the others only takes interference away.
pub struct Part {
    pub receivers: Vec<usize>,
    pub members: Vec<usize>,
    /// By member: how much it matters to the receivers.
    pub stakes: Vec<f64>,
}

/// A receiver's strongest signals at the top levels, the best first, and how many of them can serve.
struct Heard {
    receiver: usize,
    signals: Vec<(u32, f32)>,
    servers: usize,
}

pub struct Neighbourhoods<'a> {
    network: &'a Network,
    heard: Vec<Heard>,
    /// The revenue of the receivers that have so many servers that no group takes them.
    pub easy_revenue: f64,
}

impl<'a> Neighbourhoods<'a> {
    /// `None` if there are too many links to list.
    pub fn new(network: &'a Network, parameters: GroupParameters) -> Option<Self> {
        let (threshold, most) = (network.grades[0].threshold, network.max_powers());
        let most_servers =
            if network.channels > 1 { parameters.group_servers_on_channels } else { parameters.group_servers };
        let (mut heard, mut servers) = (Vec::new(), vec![0; network.receivers]);
        network.lists_links().then(|| network.each_possible_server(|link| servers[link.receiver] += 1))?;
        let easy_revenue =
            (0..network.receivers).filter(|&own| servers[own] > most_servers).map(|own| network.revenue[own]).sum();
        let audible =
            network.audible(AUDIBLE * threshold.min(1.0), &|own| (1..=most_servers).contains(&servers[own]))?;
        for (receiver, audible) in audible.into_iter().enumerate() {
            let signal = |own: u32| (own, network.gain(receiver, own as usize) * most[own as usize]);
            let mut signals = Vec::from_iter(audible.into_iter().map(signal));
            signals.order_by(|a, b| b.1.total_cmp(&a.1));
            let servers = signals.partition_point(|own| own.1 >= threshold * (1.0 - ROUNDING));
            if servers > 0 {
                let kept = signals
                    .into_iter()
                    .take(servers.max(STRONGEST))
                    .map(|own| (own.0, own.1.min(f32::MAX.into()) as f32));
                heard.push(Heard { receiver, signals: kept.collect(), servers });
            }
        }
        Some(Self { network, heard, easy_revenue })
    }

    /// How many transmitters are some receiver's best server.
    pub fn homes(&self) -> usize {
        self.is_home().into_iter().filter(|&is_home| is_home).count()
    }

    fn is_home(&self) -> Vec<bool> {
        let mut is_home = vec![false; self.network.transmitters];
        self.heard.iter().for_each(|own| is_home[own.signals[0].0 as usize] = true);
        is_home
    }

    /// How much each of a receiver's other transmitters matters to it: the revenue, times the share of the best server's
    /// margin that its signal would take.
    fn ties<'b>(&self, heard: &'b Heard) -> impl Iterator<Item = (usize, f64)> + use<'b> {
        let (revenue, threshold) = (self.network.revenue[heard.receiver], self.network.grades[0].threshold);
        let bearable = (f64::from(heard.signals[0].1) / threshold - 1.0).max(0.0);
        heard.signals[1..]
            .iter()
            .map(move |&(own, signal)| (own as usize, revenue * (f64::from(signal) / (bearable + f64::from(signal)))))
    }

    /// Groups around clusters of at most `size` best servers.
    pub fn parts(&self, size: usize, seed: u64) -> Vec<Part> {
        let is_home = self.is_home();
        let ties = self
            .heard
            .iter()
            .flat_map(|own| self.ties(own).map(|(other, tie)| (own.signals[0].0 as usize, other, tie)));
        let clusters = Graph::new(is_home.len(), ties.filter(|tie| is_home[tie.1])).clusters(size, seed);
        let mut by_cluster = vec![Vec::new(); clusters.len()];
        for heard in &self.heard {
            by_cluster[clusters[heard.signals[0].0 as usize]].push(heard);
        }
        let part = |all: Vec<&Heard>| {
            let mut members =
                Vec::from_iter(all.iter().flat_map(|own| &own.signals[..own.servers]).map(|own| own.0 as usize));
            members.sort_unstable();
            members.dedup();
            let mut stakes = vec![0.0; members.len()];
            for own in &all {
                for (other, tie) in
                    self.ties(own).chain([(own.signals[0].0 as usize, self.network.revenue[own.receiver])])
                {
                    members.binary_search(&other).into_iter().for_each(|position| stakes[position] += tie);
                }
            }
            Part { receivers: all.iter().map(|own| own.receiver).collect(), members, stakes }
        };
        by_cluster.into_iter().filter(|all| !all.is_empty()).map(part).collect()
    }
}

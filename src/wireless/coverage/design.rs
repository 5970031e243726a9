//! Plans in the solver's units, and the one door through which a plan becomes the best.

use super::network::{Link, Network, Sums};
use crate::wireless::radio::{from_db, to_db};

/// A power in milliwatts and a channel for every transmitter, and at most one link per receiver.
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
    /// one per receiver.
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
            likely.sort_by(|a, b| b.0.total_cmp(&a.0));
            let confirmed = likely.drain(..).filter_map(|(_, link)| {
                let mut grades = (0..=link.grade).rev().map(|grade| Link { grade, ..link });
                grades.find(|&link| self.supports(network, link)).filter(|&link| network.carries(network.load(link)))
            });
            links.extend(confirmed.take(if network.bandwidth.is_some() { usize::MAX } else { 1 }));
        }
        links
    }

    /// Adds those of the links that fit, by falling revenue per megahertz.
    pub fn assign(&mut self, network: &Network, mut links: Vec<Link>) {
        if network.bandwidth.is_some() {
            let cost = |link: &Link| network.load(*link) / network.revenue[link.receiver].max(f64::MIN_POSITIVE);
            links.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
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

/// The best design so far. Whatever is offered is first checked link by link, at the powers that will be written.
#[derive(Clone)]
pub struct Best {
    pub design: Design,
    pub revenue: f64,
}

impl Best {
    pub fn new(network: &Network) -> Self {
        Self { design: Design::silent(network), revenue: 0.0 }
    }

    /// Keeps what holds of a design if that is better.
    pub fn offer(&mut self, network: &Network, mut design: Design) {
        if network.revenue_of(&design.links) <= self.revenue {
            return;
        }
        design.power = (0..network.transmitters).map(|index| from_db(design.power_dbm(network, index))).collect();
        design.repair(network);
        let revenue = network.revenue_of(&design.links);
        if revenue > self.revenue {
            *self = Self { design, revenue };
        }
    }
}

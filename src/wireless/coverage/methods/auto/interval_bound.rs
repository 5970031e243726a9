//! The interval bound, which holds in every variant of the problem.
//!
//! A link is lost in a region if it fails with its useful transmitters at the top of their intervals and the others at
//! the bottom, and sure if it holds the other way round. The bound is the revenue of the receivers that are not lost.
//! With a bandwidth, each transmitter's is given a price, and each receiver counts with its most profitable link at the
//! highest grade that the region allows: a Lagrangian bound, whose prices follow subgradients from node to node.

use super::region::{Lineage, Region};
use crate::Stop;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::{Link, Network, Sums};
use crate::wireless::radio::REACH;

/// How many of a receiver's unsettled links have a say in branching.
const LINKS_SCORED: usize = 3;
const PRICE_STEPS: usize = 25;
const PRICE_STEPS_AT_ROOT: usize = 400;
/// The step of the prices shrinks by this factor whenever it does not improve the bound.
const STEP_DECAY: f64 = 0.9;
/// The receivers that the lineage may hold in all.
const MOST_REMEMBERED: usize = 1 << 24;

/// The receivers that are neither lost nor sure, and the revenue of the sure ones. With a bandwidth none is sure.
struct Open {
    receivers: Vec<u32>,
    sure: f64,
}

pub struct Findings {
    pub bound: f64,
    /// The revenue that every plan of the region can earn besides `links`.
    pub sure: f64,
    /// The links of the open receivers that are not lost, each at its highest grade.
    pub links: Vec<Link>,
    /// How many of them do not hold throughout the region.
    pub unsettled: usize,
    /// How much of the doubt is due to each transmitter.
    pub scores: Vec<f64>,
}

pub struct Survey<'a> {
    network: &'a Network,
    lineage: Lineage<Open>,
    /// Revenue per megahertz, by transmitter.
    prices: Vec<f64>,
    pub work: u64,
}

impl<'a> Survey<'a> {
    pub fn new(network: &'a Network) -> Self {
        let receivers =
            (0..network.receivers as u32).filter(|&receiver| network.revenue[receiver as usize] > 0.0).collect();
        let lineage =
            Lineage::new(Region::whole(network), Open { receivers, sure: 0.0 }, MOST_REMEMBERED / network.receivers);
        Self { network, lineage, prices: vec![0.0; network.transmitters], work: 0 }
    }

    /// `None` if it is stopped.
    pub fn examine(&mut self, region: &Region, depth: usize, cutoff: f64, stop: &Stop) -> Option<Findings> {
        let (network, mut watch) = (self.network, stop.watch());
        let spans = || region.0.iter().zip(&network.ladders);
        let extremes = |channel: usize| -> (Vec<f64>, Vec<f64>) {
            let least =
                spans().map(|(span, ladder)| if span.channel == Some(channel) { ladder.low[span.first] } else { 0.0 });
            let most = spans().map(|(span, ladder)| if span.may_use(channel) { ladder.high[span.last] } else { 0.0 });
            (least.collect(), most.collect())
        };
        let powers: Vec<_> = (0..network.channels).map(extremes).collect();
        let parent = self.lineage.parent(region);
        self.work += (8 * parent.receivers.len() * network.transmitters * network.channels) as u64;
        let mut open = Open { receivers: Vec::new(), sure: parent.sure };
        let mut found = Findings {
            bound: 0.0,
            sure: 0.0,
            links: Vec::new(),
            unsettled: 0,
            scores: vec![0.0; network.transmitters],
        };
        let (mut sums, mut hopes) = (Sums::default(), Vec::new());
        for &index in &parent.receivers {
            if watch.reached_after(network.transmitters * network.channels) {
                return None;
            }
            let (receiver, mut sure) = (index as usize, false);
            hopes.clear();
            for (channel, (least, most)) in powers.iter().enumerate() {
                let earlier = hopes.len();
                network.each_server(receiver, (most, least), 1.0, &mut sums, |server, ratio| {
                    let link = network.grade_at(ratio).map(|grade| Link { receiver, server, channel, grade });
                    hopes.extend(
                        link.filter(|&link| network.carries(network.load(link))).map(|link| (link, ratio, false)),
                    );
                });
                if hopes.len() > earlier {
                    network.each_server(receiver, (least, most), -1.0, &mut sums, |server, ratio| {
                        let grade = network.grade_at(ratio);
                        sure |= grade.is_some() && network.bandwidth.is_none();
                        if network.bandwidth.is_some() {
                            let own = hopes[earlier..].iter_mut().filter(|hope| hope.0.server == server);
                            own.for_each(|hope| hope.2 = grade == Some(hope.0.grade));
                        }
                    });
                }
            }
            if sure {
                open.sure += network.revenue[receiver];
            } else if !hopes.is_empty() {
                open.receivers.push(index);
                found.bound += network.revenue[receiver];
                found.links.extend(hopes.iter().map(|hope| hope.0));
                hopes.retain(|hope| !hope.2);
                found.unsettled += hopes.len();
                if hopes.len() > LINKS_SCORED {
                    hopes.select_nth_unstable_by(LINKS_SCORED, |a, b| b.1.total_cmp(&a.1));
                }
                hopes
                    .iter()
                    .take(LINKS_SCORED)
                    .for_each(|hope| score(network, hope.0, &powers[hope.0.channel], &mut found.scores));
            }
        }
        (found.sure, found.bound) = (open.sure, found.bound + open.sure);
        self.lineage.push(region, depth, open);
        if let Some(bandwidth) = network.bandwidth.filter(|_| found.bound > cutoff) {
            let steps = if depth == 0 { PRICE_STEPS_AT_ROOT } else { PRICE_STEPS };
            found.bound = found.bound.min(self.priced_bound(&found.links, bandwidth * REACH, cutoff, steps, stop));
        }
        Some(found)
    }

    fn priced_bound(&mut self, links: &[Link], bandwidth: f64, cutoff: f64, steps: usize, stop: &Stop) -> f64 {
        let (network, mut watch) = (self.network, stop.watch());
        let (mut prices, mut spare) = (self.prices.clone(), vec![0.0; network.transmitters]);
        let (mut least, mut boldness) = (f64::INFINITY, 1.0);
        let offers: Vec<(usize, usize, f64)> =
            links.iter().map(|&link| (link.receiver, link.server, network.load(link))).collect();
        for _ in 0..steps {
            self.work += 2 * links.len() as u64;
            spare.fill(bandwidth);
            let mut bound = bandwidth * prices.iter().sum::<f64>();
            for own in offers.chunk_by(|a, b| a.0 == b.0) {
                let (mut cost, mut chosen) = (network.revenue[own[0].0], None);
                for &(_, server, load) in own {
                    if prices[server] * load < cost {
                        (cost, chosen) = (prices[server] * load, Some((server, load)));
                    }
                }
                bound += network.revenue[own[0].0] - cost;
                chosen.into_iter().for_each(|(server, load)| spare[server] -= load);
            }
            if bound < least {
                least = bound;
                self.prices.clone_from(&prices);
            } else {
                boldness *= STEP_DECAY;
            }
            spare
                .iter_mut()
                .zip(&prices)
                .filter(|(spare, price)| **spare > 0.0 && **price == 0.0)
                .for_each(|pair| *pair.0 = 0.0);
            let norm: f64 = spare.iter().map(|spare| spare * spare).sum();
            if least <= cutoff || norm == 0.0 || watch.reached_after(links.len()) {
                break;
            }
            let step = boldness * (bound - cutoff.max(0.0) + 1.0) / norm;
            prices.iter_mut().zip(&spare).for_each(|(price, spare)| *price = (*price - step * spare).max(0.0));
        }
        least * (1.0 + ROUNDING)
    }
}

/// Adds each transmitter's share in the doubt about a link's signal and about its interference.
fn score(network: &Network, link: Link, (least, most): &(Vec<f64>, Vec<f64>), scores: &mut [f64]) {
    let (signal, harm) = network.signal(link.receiver, link.server, |transmitter, _| most[transmitter]);
    let weights = [harm, signal].map(|sum| network.revenue[link.receiver] / sum);
    for (transmitter, (score, gain)) in scores.iter_mut().zip(network.gains(link.receiver)).enumerate() {
        let useful = network.is_useful(link.receiver, link.server, transmitter);
        *score += weights[usize::from(useful)] * gain * (most[transmitter] - least[transmitter]);
    }
}

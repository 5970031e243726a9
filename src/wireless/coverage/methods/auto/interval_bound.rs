//! The interval bound, which holds in every variant of the problem.
//!
//! A link is lost in a region if it fails with its useful transmitters at the top of their intervals and the others at
//! the bottom, and sure if it holds the other way round. The bound is the revenue of the receivers that are not lost.
//!
//! Each transmitter's bandwidth is relaxed with a Lagrangian multiplier. A receiver then counts with its most
//! profitable link, at the highest grade that the region allows. Subgradient steps improve the multipliers, and each
//! node starts from those of the node before.

use super::region::{Ancestors, Region};
use crate::Stop;
use crate::parameters::{Tuning, parameters};
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::{Link, Network, Sums};
use crate::wireless::radio::REACH;

parameters! {
    struct IntervalBoundParameters in "coverage" {
        /// A node takes at most this many subgradient steps on the Lagrangian multipliers of the bandwidths.
        subgradient_steps: usize = 25, 0..=10_000;
        /// The root takes at most this many subgradient steps on the Lagrangian multipliers of the bandwidths.
        root_subgradient_steps: usize = 400, 0..=10_000;
    }
}

/// How many of a receiver's undecided links add to the branching scores.
const LINKS_SCORED: usize = 3;
/// The subgradient step shrinks by this factor whenever it does not improve the bound.
const STEP_DECAY: f64 = 0.9;
/// The most receivers that are stored for all ancestors together.
const MOST_REMEMBERED: usize = 1 << 24;

/// The receivers that are neither lost nor sure, and the revenue of the sure ones. With a bandwidth none is sure.
struct Open {
    receivers: Vec<u32>,
    sure: f64,
}

pub struct IntervalFindings {
    pub bound: f64,
    /// The revenue that every plan of the region can earn besides `links`.
    pub sure: f64,
    /// The links of the open receivers that are not lost, each at its highest grade.
    pub links: Vec<Link>,
    /// How many of them are undecided: they hold in some of the region's plans, but not in all.
    pub undecided: usize,
    /// The branching score of each transmitter: how much its interval leaves the links undecided.
    pub scores: Vec<f64>,
}

pub struct IntervalBound<'a> {
    network: &'a Network,
    parameters: IntervalBoundParameters,
    ancestors: Ancestors<Open>,
    /// The Lagrangian multiplier of each transmitter's bandwidth, in revenue per megahertz.
    multipliers: Vec<f64>,
    pub work: u64,
}

impl<'a> IntervalBound<'a> {
    pub fn new(network: &'a Network, tuning: &Tuning) -> Self {
        let receivers =
            (0..network.receivers as u32).filter(|&receiver| network.revenue[receiver as usize] > 0.0).collect();
        let ancestors =
            Ancestors::new(Region::whole(network), Open { receivers, sure: 0.0 }, MOST_REMEMBERED / network.receivers);
        let parameters = IntervalBoundParameters::new(tuning);
        Self { network, parameters, ancestors, multipliers: vec![0.0; network.transmitters], work: 0 }
    }

    /// `None` if it is stopped.
    pub fn examine(&mut self, region: &Region, depth: usize, cutoff: f64, stop: &Stop) -> Option<IntervalFindings> {
        let (network, mut watch) = (self.network, stop.watch());
        let spans = || region.0.iter().zip(&network.ladders);
        let extremes = |channel: usize| -> (Vec<f64>, Vec<f64>) {
            let least =
                spans().map(|(span, ladder)| if span.channel == Some(channel) { ladder.low[span.first] } else { 0.0 });
            let most = spans().map(|(span, ladder)| if span.may_use(channel) { ladder.high[span.last] } else { 0.0 });
            (least.collect(), most.collect())
        };
        let powers: Vec<_> = (0..network.channels).map(extremes).collect();
        let parent = self.ancestors.parent(region);
        self.work += (8 * parent.receivers.len() * network.transmitters * network.channels) as u64;
        let mut open = Open { receivers: Vec::new(), sure: parent.sure };
        let mut found = IntervalFindings {
            bound: 0.0,
            sure: 0.0,
            links: Vec::new(),
            undecided: 0,
            scores: vec![0.0; network.transmitters],
        };
        let (mut sums, mut candidates) = (Sums::default(), Vec::new());
        for &index in &parent.receivers {
            if watch.reached_after(network.transmitters * network.channels) {
                return None;
            }
            let (receiver, mut sure) = (index as usize, false);
            candidates.clear();
            for (channel, (least, most)) in powers.iter().enumerate() {
                let earlier = candidates.len();
                network.each_server(receiver, (most, least), 1.0, &mut sums, |server, ratio| {
                    let link = network.grade_at(ratio).map(|grade| Link { receiver, server, channel, grade });
                    candidates.extend(
                        link.filter(|&link| network.carries(network.load(link))).map(|link| (link, ratio, false)),
                    );
                });
                if candidates.len() > earlier {
                    network.each_server(receiver, (least, most), -1.0, &mut sums, |server, ratio| {
                        let grade = network.grade_at(ratio);
                        sure |= grade.is_some() && network.bandwidth.is_none();
                        if network.bandwidth.is_some() {
                            let own = candidates[earlier..].iter_mut().filter(|candidate| candidate.0.server == server);
                            own.for_each(|candidate| candidate.2 = grade == Some(candidate.0.grade));
                        }
                    });
                }
            }
            if sure {
                open.sure += network.revenue[receiver];
            } else if !candidates.is_empty() {
                open.receivers.push(index);
                found.bound += network.revenue[receiver];
                found.links.extend(candidates.iter().map(|candidate| candidate.0));
                candidates.retain(|candidate| !candidate.2);
                found.undecided += candidates.len();
                if candidates.len() > LINKS_SCORED {
                    candidates.select_nth_unstable_by(LINKS_SCORED, |a, b| b.1.total_cmp(&a.1));
                }
                candidates
                    .iter()
                    .take(LINKS_SCORED)
                    .for_each(|candidate| score(network, candidate.0, &powers[candidate.0.channel], &mut found.scores));
            }
        }
        (found.sure, found.bound) = (open.sure, found.bound + open.sure);
        self.ancestors.push(region, depth, open);
        if let Some(bandwidth) = network.bandwidth.filter(|_| found.bound > cutoff) {
            let steps =
                if depth == 0 { self.parameters.root_subgradient_steps } else { self.parameters.subgradient_steps };
            found.bound = found.bound.min(self.lagrangian_bound(&found.links, bandwidth * REACH, cutoff, steps, stop));
        }
        Some(found)
    }

    fn lagrangian_bound(&mut self, links: &[Link], bandwidth: f64, cutoff: f64, steps: usize, stop: &Stop) -> f64 {
        let (network, mut watch) = (self.network, stop.watch());
        let (mut multipliers, mut spare) = (self.multipliers.clone(), vec![0.0; network.transmitters]);
        let (mut least, mut step_scale) = (f64::INFINITY, 1.0);
        let offers: Vec<(usize, usize, f64)> =
            links.iter().map(|&link| (link.receiver, link.server, network.load(link))).collect();
        for _ in 0..steps {
            self.work += 2 * links.len() as u64;
            spare.fill(bandwidth);
            let mut bound = bandwidth * multipliers.iter().sum::<f64>();
            for own in offers.chunk_by(|a, b| a.0 == b.0) {
                let (mut cost, mut chosen) = (network.revenue[own[0].0], None);
                for &(_, server, load) in own {
                    if multipliers[server] * load < cost {
                        (cost, chosen) = (multipliers[server] * load, Some((server, load)));
                    }
                }
                bound += network.revenue[own[0].0] - cost;
                chosen.into_iter().for_each(|(server, load)| spare[server] -= load);
            }
            if bound < least {
                least = bound;
                self.multipliers.clone_from(&multipliers);
            } else {
                step_scale *= STEP_DECAY;
            }
            spare
                .iter_mut()
                .zip(&multipliers)
                .filter(|(spare, multiplier)| **spare > 0.0 && **multiplier == 0.0)
                .for_each(|pair| *pair.0 = 0.0);
            let norm: f64 = spare.iter().map(|spare| spare * spare).sum();
            if least <= cutoff || norm == 0.0 || watch.reached_after(links.len()) {
                break;
            }
            let step = step_scale * (bound - cutoff.max(0.0) + 1.0) / norm;
            multipliers
                .iter_mut()
                .zip(&spare)
                .for_each(|(multiplier, spare)| *multiplier = (*multiplier - step * spare).max(0.0));
        }
        least * (1.0 + ROUNDING)
    }
}

/// Adds a link's revenue to each transmitter's score, weighted by the share of the link's signal or interference that
/// the transmitter's interval leaves open.
fn score(network: &Network, link: Link, (least, most): &(Vec<f64>, Vec<f64>), scores: &mut [f64]) {
    let (signal, interference) = network.signal(link.receiver, link.server, |transmitter, _| most[transmitter]);
    let weights = [interference, signal].map(|sum| network.revenue[link.receiver] / sum);
    for (transmitter, (score, gain)) in scores.iter_mut().zip(network.gains(link.receiver)).enumerate() {
        let useful = network.is_useful(link.receiver, link.server, transmitter);
        *score += weights[usize::from(useful)] * gain * (most[transmitter] - least[transmitter]);
    }
}

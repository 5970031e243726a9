//! What a design loses without some of its transmitters, and switching off those that it can spare.
//!
//! Switching off changes few receivers. Each has a slack on each channel: the useful power that its link can lose, or
//! without a link the interference that must go before a server meets the threshold. Only the receivers whose slack is
//! used up are assigned anew. Under a bandwidth they are assigned greedily, so a loss may then be overstated.

use super::network::{Link, Network, Sums};
use super::plan::Design;
use crate::Stop;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;

/// A slack is lowered by this share of the powers that it is a difference of, far more than their rounding errors.
const SLACK_MARGIN: f64 = 1e-9;

/// A design in the network of its active transmitters. All positions of transmitters are among those.
pub struct Thinning {
    /// The design as it was given, and its active transmitters.
    whole: Design,
    members: Vec<usize>,
    network: Network,
    design: Design,
    /// By receiver.
    links: Vec<Option<Link>>,
    /// By receiver, then by channel.
    slack: Vec<f64>,
}

/// The design without some transmitters.
struct Removal {
    design: Design,
    /// The receivers that were assigned anew.
    affected: Vec<usize>,
    /// The revenue of those that lose their service, and of those that gain it.
    lost: f64,
    gained: f64,
}

impl Thinning {
    /// The design's links must hold. It serves more receivers if it can.
    pub fn new(network: &Network, whole: Design) -> Self {
        let members = whole.active();
        let (network, mut design) = (network.among(&members), whole.among(&members));
        design.serve_more(&network);
        let (links, slack) = (vec![None; network.receivers], vec![0.0; network.receivers * network.channels]);
        let mut thinning = Self { whole, members, network, design, links, slack };
        thinning.measure(&Vec::from_iter(0..thinning.network.receivers));
        thinning
    }

    /// The design as it is now, in the whole network.
    pub fn design(&self) -> Design {
        let mut whole = self.whole.clone();
        whole.adopt(&self.members, self.design.clone());
        whole
    }

    /// The revenue that is lost without these transmitters, less that which their silence gains. They go by their
    /// positions in the whole network.
    pub fn worth_of(&self, transmitters: &[usize]) -> f64 {
        let group: Vec<_> = transmitters.iter().filter_map(|own| self.members.binary_search(own).ok()).collect();
        let Removal { lost, gained, .. } = self.without(&group);
        lost - gained
    }

    /// Switches off every transmitter that adds nothing, the dearest first and then the least busy, unless it is stopped.
    pub fn drop_idle(&mut self, stop: &Stop) {
        let mut has_dropped = true;
        while std::mem::take(&mut has_dropped) {
            let mut served = vec![0_usize; self.members.len()];
            self.design.links.iter().for_each(|link| served[link.server] += 1);
            let mut order: Vec<usize> = (0..served.len()).filter(|&own| self.is_spare(own)).collect();
            order.order_by(|&a, &b| self.saving(&[b]).total_cmp(&self.saving(&[a])).then(served[a].cmp(&served[b])));
            for transmitter in order.into_iter().take_while(|_| !stop.reached()) {
                let removal = self.without(&[transmitter]);
                if removal.lost <= removal.gained * (1.0 + ROUNDING) {
                    self.apply(&[transmitter], removal);
                    has_dropped = true;
                }
            }
        }
    }

    /// Switches off transmitters and whole sites until the cost is within `budget`, always those that lose the least
    /// revenue for what they save. It passes over those that would leave less than `least_revenue`.
    pub fn economise(&mut self, budget: f64, least_revenue: f64) {
        let spare = |members: &Vec<usize>| members.iter().copied().filter(|&own| self.is_spare(own)).collect();
        let sites = self.network.costs.members.iter().map(spare).filter(|site: &Vec<usize>| site.len() > 1);
        let singles = (0..self.members.len()).filter(|&own| self.is_spare(own)).map(|own| vec![own]);
        // Each group with its last known ratio, the least at the end. A ratio is computed anew when its turn comes.
        let mut queue: Vec<(f64, Vec<usize>)> = sites.chain(singles).map(|group| (f64::MIN, group)).collect();
        while self.design.cost(&self.network) > budget {
            let Some((known, group)) = queue.pop() else { return };
            let saving = self.saving(&group);
            if saving <= 0.0 {
                continue;
            }
            let removal = self.without(&group);
            let ratio = (removal.lost - removal.gained) / saving;
            if ratio > known && queue.last().is_some_and(|next| next.0 < ratio) {
                queue.insert(queue.partition_point(|other| other.0 >= ratio), (ratio, group));
            } else if self.network.revenue_of(&removal.design.links) >= least_revenue {
                self.apply(&group, removal);
            }
        }
    }

    fn is_spare(&self, transmitter: usize) -> bool {
        self.design.power[transmitter] > 0.0 && !self.network.costs.required[transmitter]
    }

    /// What switching off transmitters of one site saves.
    fn saving(&self, group: &[usize]) -> f64 {
        let (costs, is_on) = (&self.network.costs, |own: &&usize| self.design.power[**own] > 0.0);
        let (site, own) = (costs.site[group[0]], group.iter().filter(is_on).map(|&own| costs.own[own]).sum::<f64>());
        let is_vacated = group.iter().any(|own| is_on(&own))
            && costs.members[site].iter().filter(is_on).all(|own| group.contains(own));
        own + if is_vacated { costs.of_site[site] } else { 0.0 }
    }

    /// The power that a transmitter's silence takes from a receiver's slack on its channel.
    fn pressure(&self, receiver: usize, transmitter: usize) -> f64 {
        let heard = self.network.gains(receiver)[transmitter] * self.design.power[transmitter];
        match self.links[receiver] {
            Some(link) if link.server == transmitter => f64::INFINITY,
            Some(link) if !self.network.is_useful(receiver, link.server, transmitter) => 0.0,
            _ => heard,
        }
    }

    fn without(&self, group: &[usize]) -> Removal {
        let (network, mut design) = (&self.network, self.design.clone());
        let is_affected = |receiver: usize| {
            let pressure: f64 = group.iter().map(|&own| self.pressure(receiver, own)).sum();
            let slack = |&own: &usize| self.slack[receiver * network.channels + self.design.channel[own]];
            pressure > 0.0 && group.iter().any(|own| pressure >= slack(own))
        };
        let is_affected: Vec<bool> = (0..network.receivers).map(is_affected).collect();
        group.iter().for_each(|&own| design.power[own] = 0.0);
        let mut links = std::mem::take(&mut design.links);
        links.retain(|&link| !is_affected[link.receiver] || design.supports(network, link));
        design.links = links;
        let is_wanted = |receiver: usize| is_affected[receiver] && network.revenue[receiver] > 0.0;
        design.assign(network, design.usable_links(network, is_wanted));

        let mut is_served = vec![false; network.receivers];
        design.links.iter().for_each(|link| is_served[link.receiver] = true);
        let affected: Vec<usize> = (0..network.receivers).filter(|&receiver| is_affected[receiver]).collect();
        let turned = |served: bool| -> f64 {
            let has_turned = |own: &&usize| is_served[**own] == served && self.links[**own].is_some() != served;
            affected.iter().filter(has_turned).map(|&own| network.revenue[own]).sum()
        };
        Removal { lost: turned(false), gained: turned(true), design, affected }
    }

    fn apply(&mut self, group: &[usize], removal: Removal) {
        for &own in group {
            for receiver in 0..self.network.receivers {
                let pressure = self.pressure(receiver, own);
                let slack = &mut self.slack[receiver * self.network.channels + self.design.channel[own]];
                *slack -= if slack.is_finite() { pressure } else { 0.0 };
            }
        }
        self.design = removal.design;
        self.measure(&removal.affected);
    }

    /// Computes the slacks of these receivers.
    fn measure(&mut self, receivers: &[usize]) {
        let (network, design) = (&self.network, &self.design);
        let (powers, mut sums) = (design.powers_by_channel(), Sums::default());
        self.links.fill(None);
        design.links.iter().for_each(|&link| self.links[link.receiver] = Some(link));
        for &receiver in receivers {
            let slack = &mut self.slack[receiver * network.channels..][..network.channels];
            slack.fill(f64::INFINITY);
            if let Some(link) = self.links[receiver] {
                let (signal, interference) =
                    network.signal(receiver, link.server, |own, _| design.power_on(link.channel, own));
                slack[link.channel] =
                    signal * (1.0 - SLACK_MARGIN) - network.grades[link.grade].threshold * interference;
                continue;
            }
            for (channel, power) in powers.iter().filter(|_| network.revenue[receiver] > 0.0) {
                network.each_signal(receiver, (power, power), 1.0, &mut sums, |_, signal, interference| {
                    let bearable = signal / network.grades[0].threshold;
                    // A server that fails by noise alone stays out of reach, and one that holds already has no room.
                    if bearable >= 1.0 - SLACK_MARGIN && bearable <= interference * (1.0 + SLACK_MARGIN) {
                        slack[*channel] = slack[*channel].min(interference * (1.0 - SLACK_MARGIN) - bearable);
                    }
                });
            }
        }
    }
}

//! What a design loses without some of its transmitters, and switching off those that it can spare.
//!
//! Switching off changes few receivers. Each has a slack on each channel: the useful power that its link can lose, or
//! without a link the interference that must go before a server meets the threshold. Only the receivers that lose their
//! server or whose slack is used up are assigned anew. Under a bandwidth they are assigned greedily, so a loss may then be
//! overstated.

use super::network::{Link, Listener, Network};
use super::plan::{Design, add_usable_links, holds, order_by_yield};
use crate::Stop;
use crate::lp::simd::widest;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;

/// A slack is lowered by this share of the powers that it is a difference of, far more than their rounding errors.
/// A link must hold, so where its gains are estimates it has the second share. A gain that is missed does no harm.
const SLACK_MARGIN: f64 = 1e-9;
const ESTIMATED_SLACK_MARGIN: f64 = 1e-2;

pub struct Thinning<'a> {
    network: &'a Network,
    /// Its links are kept in `links`.
    design: Design,
    listener: Listener<'a>,
    /// By receiver.
    links: Vec<Option<Link>>,
    /// By transmitter: the receivers that it serves.
    served: Vec<Vec<usize>>,
    /// By channel, then by receiver.
    slack: Vec<f64>,
    /// By receiver: one transmitter's gains.
    gains: Vec<f64>,
}

/// What the silence of some transmitters changes.
struct Removal {
    /// The receivers that were assigned anew, in rising order, and their links.
    affected: Vec<usize>,
    links: Vec<Option<Link>>,
    /// The revenue of those that lose their service, and of those that gain it.
    lost: f64,
    gained: f64,
}

impl<'a> Thinning<'a> {
    /// The design's links must hold. It serves more receivers if it can.
    pub fn new(network: &'a Network, mut design: Design) -> Self {
        design.serve_more(network);
        let (mut links, mut served) = (vec![None; network.receivers], vec![Vec::new(); network.transmitters]);
        for link in std::mem::take(&mut design.links) {
            links[link.receiver] = Some(link);
            served[link.server].push(link.receiver);
        }
        let (slack, gains) = (vec![0.0; network.receivers * network.channels], vec![0.0; network.receivers]);
        let mut thinning = Self { network, listener: design.listener(network), design, links, served, slack, gains };
        (0..network.receivers).for_each(|receiver| thinning.measure(receiver));
        thinning
    }

    /// The design as it is now.
    pub fn design(&self) -> Design {
        Design { links: self.links.iter().flatten().copied().collect(), ..self.design.clone() }
    }

    /// The revenue that is lost without these transmitters, less that which their silence gains.
    pub fn worth_of(&mut self, group: &[usize]) -> f64 {
        let Removal { lost, gained, .. } = self.without(&self.those_on(group));
        lost - gained
    }

    /// Switches off every transmitter that adds nothing, the dearest first and then the least busy, unless it is stopped.
    pub fn drop_idle(&mut self, stop: &Stop) {
        let mut has_dropped = true;
        while std::mem::take(&mut has_dropped) {
            let mut order: Vec<usize> = (0..self.served.len()).filter(|&own| self.is_spare(own)).collect();
            let busier = |a: usize, b: usize| self.served[a].len().cmp(&self.served[b].len());
            order.order_by(|&a, &b| self.saving(&[b]).total_cmp(&self.saving(&[a])).then(busier(a, b)));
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
    pub fn economise(&mut self, budget: f64, least_revenue: f64, stop: &Stop) {
        let spare = |members: &Vec<usize>| members.iter().copied().filter(|&own| self.is_spare(own)).collect();
        let sites = self.network.costs.members.iter().map(spare).filter(|site: &Vec<usize>| site.len() > 1);
        let singles = (0..self.served.len()).filter(|&own| self.is_spare(own)).map(|own| vec![own]);
        // Each group with its last known ratio, the least at the end. A ratio is computed anew when its turn comes.
        let mut queue: Vec<(f64, Vec<usize>)> = sites.chain(singles).map(|group| (f64::MIN, group)).collect();
        let mut cost = self.design.cost(self.network);
        while cost > budget && !stop.reached() {
            let Some((known, group)) = queue.pop() else { return };
            let (saving, on) = (self.saving(&group), self.those_on(&group));
            if saving <= 0.0 {
                continue;
            }
            let removal = self.without(&on);
            let ratio = (removal.lost - removal.gained) / saving;
            if ratio > known && queue.last().is_some_and(|next| next.0 < ratio) {
                queue.insert(queue.partition_point(|other| other.0 >= ratio), (ratio, group));
            } else if self.revenue_after(&removal) >= least_revenue {
                self.apply(&on, removal);
                cost = self.design.cost(self.network);
            }
        }
    }

    fn is_spare(&self, transmitter: usize) -> bool {
        self.design.power[transmitter] > 0.0 && !self.network.costs.required[transmitter]
    }

    fn those_on(&self, group: &[usize]) -> Vec<usize> {
        group.iter().copied().filter(|&own| self.design.power[own] > 0.0).collect()
    }

    /// What switching off transmitters of one site saves.
    fn saving(&self, group: &[usize]) -> f64 {
        let (costs, is_on) = (&self.network.costs, |own: &&usize| self.design.power[**own] > 0.0);
        let (site, own) = (costs.site[group[0]], group.iter().filter(is_on).map(|&own| costs.own[own]).sum::<f64>());
        let is_vacated = group.iter().any(|own| is_on(&own))
            && costs.members[site].iter().filter(is_on).all(|own| group.contains(own));
        own + if is_vacated { costs.of_site[site] } else { 0.0 }
    }

    /// It is summed anew, since a difference could lose the small revenues.
    fn revenue_after(&self, removal: &Removal) -> f64 {
        let mut is_served = Vec::from_iter(self.links.iter().map(Option::is_some));
        removal.affected.iter().zip(&removal.links).for_each(|(&receiver, link)| is_served[receiver] = link.is_some());
        is_served
            .into_iter()
            .zip(&self.network.revenue)
            .map(|(is_served, revenue)| revenue * f64::from(is_served))
            .sum()
    }

    /// The receivers whose service the silence of these transmitters may change, in rising order. One of them must then
    /// take at least an even share of a slack.
    fn affected_by(&mut self, group: &[usize]) -> Vec<usize> {
        const AT_ONCE: usize = 32;
        let (count, mut affected) = (self.network.receivers, Vec::new());
        for &own in group {
            let error = self.network.estimate_gains_from(own, &mut self.gains);
            let (power, slack) =
                (self.design.power[own] * error, &self.slack[self.design.channel[own] * count..][..count]);
            let takes = |gain: f64, slack: f64| (gain > 0.0) & (gain * (power * group.len() as f64) >= slack);
            widest(
                #[inline(always)]
                || {
                    for (chunk, (gains, slack)) in self.gains.chunks(AT_ONCE).zip(slack.chunks(AT_ONCE)).enumerate() {
                        if gains.iter().zip(slack).fold(false, |any, (&gain, &slack)| any | takes(gain, slack)) {
                            let taken = (0..gains.len()).filter(|&at| takes(gains[at], slack[at]));
                            affected.extend(taken.map(|at| chunk * AT_ONCE + at));
                        }
                    }
                },
            );
            affected.extend(&self.served[own]);
        }
        affected.sort_unstable();
        affected.dedup();
        affected
    }

    /// The transmitters must be on.
    fn without(&mut self, group: &[usize]) -> Removal {
        let (network, affected, mut offers) = (self.network, self.affected_by(group), Vec::new());
        group.iter().for_each(|&own| self.listener.set_power(own, 0.0));
        let mut links = Vec::with_capacity(affected.len());
        for &receiver in &affected {
            let kept = self.links[receiver].filter(|link| !group.contains(&link.server));
            links.push(kept.filter(|&link| holds(network, &mut self.listener, link)));
            if links.last() == Some(&None) && network.revenue[receiver] > 0.0 {
                add_usable_links(network, receiver, self.listener.hear(receiver), &mut offers);
            }
        }
        group.iter().for_each(|&own| self.listener.set_power(own, self.design.power[own]));

        order_by_yield(network, &mut offers);
        for offer in offers {
            let position = affected.partition_point(|&receiver| receiver < offer.receiver);
            let load = || {
                let stays = self.served[offer.server].iter().filter(|own| affected.binary_search(own).is_err());
                let all = stays.map(|&own| &self.links[own]).chain(&links).flatten();
                all.filter(|link| link.server == offer.server).map(|&link| network.load(link)).sum::<f64>()
            };
            if links[position].is_none()
                && (network.bandwidth.is_none() || network.carries(load() + network.load(offer)))
            {
                links[position] = Some(offer);
            }
        }
        let turned = |served: bool| -> f64 {
            let has_turned = |(own, link): &(&usize, &Option<Link>)| {
                link.is_some() == served && self.links[**own].is_some() != served
            };
            affected.iter().zip(&links).filter(has_turned).map(|(&own, _)| network.revenue[own]).sum()
        };
        Removal { lost: turned(false), gained: turned(true), affected, links }
    }

    fn apply(&mut self, group: &[usize], Removal { affected, links, .. }: Removal) {
        let count = self.network.receivers;
        for &own in group {
            let power = self.design.power[own] * self.network.estimate_gains_from(own, &mut self.gains);
            let slack = &mut self.slack[self.design.channel[own] * count..][..count];
            slack.iter_mut().zip(&self.gains).for_each(|(slack, gain)| *slack -= gain * power);
            self.design.power[own] = 0.0;
            self.listener.set_power(own, 0.0);
        }
        for (receiver, link) in affected.into_iter().zip(links) {
            let old = std::mem::replace(&mut self.links[receiver], link);
            if old != link {
                old.into_iter().for_each(|old| self.served[old.server].retain(|&other| other != receiver));
                link.into_iter().for_each(|link| self.served[link.server].push(receiver));
            }
            self.measure(receiver);
        }
    }

    /// Computes a receiver's slacks.
    fn measure(&mut self, receiver: usize) {
        let (network, slack) = (self.network, &mut self.slack);
        let margin = if network.has_table() { SLACK_MARGIN } else { ESTIMATED_SLACK_MARGIN };
        let at = |channel: usize| channel * network.receivers + receiver;
        (0..network.channels).for_each(|channel| slack[at(channel)] = f64::INFINITY);
        if let Some(link) = self.links[receiver] {
            // Without a guard interval a link depends on its server alone.
            if let Some(heard) = network.guard_interval.and_then(|_| self.listener.hear_from(receiver, link.server)) {
                slack[at(link.channel)] =
                    heard.signal * (1.0 - margin) - network.grades[link.grade].threshold * heard.interference;
            }
        } else if network.revenue[receiver] > 0.0 {
            // A server that fails by noise alone stays out of reach. One that holds has no room, and others get a chance
            // only without it.
            for heard in self.listener.hear(receiver) {
                let bearable = heard.signal / network.grades[0].threshold;
                let excess = if bearable > heard.interference { heard.signal } else { heard.interference - bearable };
                if bearable >= 1.0 - SLACK_MARGIN {
                    slack[at(heard.channel)] = slack[at(heard.channel)].min(excess - SLACK_MARGIN * heard.interference);
                }
            }
        }
    }
}

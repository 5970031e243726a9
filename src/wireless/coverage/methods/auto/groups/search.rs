//! The exact search of one group under its prices: depth first, by the pair bound alone.

use super::super::node::{Decision, halving};
use super::super::pairs::{Claim, Interference, PairBound};
use super::super::region::{Region, Span};
use super::super::targets::{Pace, Targets};
use super::chain::{Chain, step_of};
use crate::Stop;
use crate::parameters::Tuning;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::methods::job::NEARLY_ONE;
use crate::wireless::coverage::network::Network;

/// The relative error of a value that the sampler has found.
const KNOWN_ERROR: f64 = 1e-6;

pub struct Group {
    network: Network,
    claims: Vec<Claim>,
    prices: Vec<Vec<f64>>,
    /// Whether every plan's value is a whole number.
    is_whole: bool,
    /// No search can prove less than this.
    pub known: f64,
    pub targets: Targets,
}

/// What one search has found.
#[derive(Default)]
pub struct Searched {
    pub nodes: u64,
    pub work: u64,
    pub closed: u64,
}

impl Group {
    /// The group of `whole` with this network and the chain's prices, at which some plan has about the value `known`.
    pub fn new(whole: &Network, network: Network, chain: &Chain, known: f64) -> Self {
        let of_levels = |(own, ladder): (usize, _)| {
            Vec::from_iter(
                (0..=network.ladders[own].top()).map(|level| chain.members[own].prices[step_of(ladder, level)]),
            )
        };
        let prices = Vec::from_iter(network.ladders.iter().enumerate().map(of_levels));
        let claims = claims(whole, &network, chain);
        let best = |all: &mut dyn Iterator<Item = f64>| all.fold(f64::MIN, f64::max);
        let earned = claims.chunk_by(|a, b| a.key == b.key).map(|own| best(&mut own.iter().map(|claim| claim.worth)));
        let bound = earned.chain(prices.iter().map(|own| best(&mut own.iter().copied()))).sum::<f64>();
        let is_whole =
            whole.whole_revenues && whole.bandwidth.is_none() && prices.iter().flatten().all(|&price| price == 0.0);
        // The chain's value is in single precision.
        let known = (known - KNOWN_ERROR * known.abs()).min(bound);
        let known = if is_whole { known.ceil() } else { known };
        Self { network, claims, prices, known, targets: Targets::new(bound, known, Pace::STEADY), is_whole }
    }

    /// Tries to prove the next target, in at most so many nodes.
    pub fn search(&mut self, most_nodes: u64, tuning: &Tuning, stop: &Stop) -> Searched {
        let Some(interference) = Interference::of(&self.network, self.claims.clone(), self.prices.clone()) else {
            self.known = self.targets.proved;
            return Searched::default();
        };
        let ((target, nodes), pairs) = (
            self.targets.next(self.known, self.is_whole.then_some(1.0), f64::INFINITY),
            PairBound::new(&self.network, &interference, tuning),
        );
        let leeway = if self.is_whole { NEARLY_ONE } else { 0.0 };
        let mut tree = Tree {
            network: &self.network,
            pairs,
            cutoff: target + leeway,
            leeway,
            nodes_left: nodes.min(most_nodes),
            stop,
            searched: Searched::default(),
        };
        let is_complete = tree.descend(Region::whole(&self.network), 0).is_some();
        let reached = if self.is_whole { tree.cutoff.floor() } else { tree.cutoff };
        if reached > target {
            self.known = reached;
        }
        if is_complete {
            self.targets.reached(reached.min(self.targets.proved), tree.searched.nodes);
        } else {
            self.targets.gave_up(tree.searched.nodes);
        }
        Searched { work: tree.pairs.work, ..tree.searched }
    }
}

/// What the links earn after the price of their load. A grade earns what it saves over the one below, so a link's claims add up.
fn claims(whole: &Network, network: &Network, chain: &Chain) -> Vec<Claim> {
    let (mut claims, most, grades) = (Vec::new(), network.max_powers(), whole.grades_in_use());
    for (key, (receiver, grade)) in
        (0..).zip((0..network.receivers).flat_map(|own| (0..grades.len()).map(move |grade| (own, grade))))
    {
        for (server, most) in most.iter().enumerate() {
            let (price, threshold) =
                (chain.members[server].load_price * network.demand[receiver], grades[grade].threshold);
            let earned = |grade: usize| (network.revenue[receiver] - price / grades[grade].bits_per_hz).max(0.0);
            let worth = earned(grade) - grade.checked_sub(1).map_or(0.0, earned);
            if worth > 0.0 && network.gain(receiver, server) * most >= threshold * (1.0 - ROUNDING) {
                claims.push(Claim { key, receiver, server, threshold, worth });
            }
        }
    }
    claims
}

struct Tree<'a> {
    network: &'a Network,
    pairs: PairBound<'a>,
    /// A leaf whose bound is above the target raises the cutoff. The leeway is its distance above a whole number.
    cutoff: f64,
    leeway: f64,
    nodes_left: u64,
    stop: &'a Stop,
    searched: Searched,
}

impl Tree<'_> {
    /// Proves that no plan of the region is worth more than the cutoff; `None` if a limit prevents that.
    fn descend(&mut self, mut region: Region, depth: usize) -> Option<()> {
        self.nodes_left = self.nodes_left.checked_sub(1).filter(|_| !self.stop.reached())?;
        self.searched.nodes += 1;
        let found = self.pairs.examine(&region, depth, self.cutoff);
        if found.bound <= self.cutoff {
            self.searched.closed += 1;
            return Some(());
        }
        let Some(transmitter) = self.pairs.branching_transmitter(&region).filter(|_| found.open_links > 0) else {
            self.cutoff = if self.leeway > 0.0 { found.bound.floor() + self.leeway } else { found.bound };
            return Some(());
        };
        for (own, span) in region.0.iter_mut().enumerate().filter(|own| own.1.first < own.1.last) {
            let Some(promising) = self.pairs.promising(own, self.cutoff) else { return Some(()) };
            (span.first, span.last) = promising;
        }
        let Some(transmitter) = Some(transmitter)
            .filter(|&own| region.0[own].is_open())
            .or_else(|| self.pairs.branching_transmitter(&region))
        else {
            return self.descend(region, depth);
        };
        let span = region.0[transmitter];
        let mut children = match halving(self.network, &region, transmitter) {
            Decision::Levels { last_below, .. } => {
                let halves = [Span { last: last_below, ..span }, Span { first: last_below + 1, ..span }];
                Vec::from_iter(halves.into_iter().zip(self.pairs.child_bounds(transmitter, last_below)))
            }
            Decision::Channel(_) => {
                let child =
                    |channel| (Span { channel: Some(channel), ..span }, self.pairs.channel_bound(transmitter, channel));
                region.channels_to_try(self.network.channels, true).into_iter().map(child).collect()
            }
        };
        children.order_by(|a, b| b.1.total_cmp(&a.1));
        for (span, bound) in children {
            if bound > self.cutoff {
                region.0[transmitter] = span;
                self.descend(region.clone(), depth + 1)?;
            }
        }
        Some(())
    }
}

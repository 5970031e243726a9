//! The Lagrangian multipliers that make the groups agree.
//!
//! Each group earns a price for each level of each of its transmitters. A transmitter's prices over all groups add up to what
//! its bandwidth is worth if it is on, and each receiver pays for its load. So for one plan the prices cancel or are a gain,
//! and the sum of the groups' optima is a bound.
//!
//! The best prices are those at which the groups, left to themselves, use each level equally often. They are found on a
//! smoothed dual, by stochastic approximation: each group runs a Gibbs sampler, and a level gets cheaper where it is used more
//! than elsewhere (Robbins and Monro, "A stochastic approximation method"). No group is solved until the prices stand.

use super::GroupParameters;
use super::chain::{Chain, steps};
use super::partition::Part;
use crate::Stop;
use crate::wireless::coverage::network::Network;
use crate::wireless::radio::REACH;

/// The temperature falls from the first to the second share of a typical transmitter's revenue.
const HEATS: [f64; 2] = [0.1, 0.02];
/// At first a price moves by this share of the temperature, and a bandwidth's multiplier by the second share of the usual one.
/// Beside the temperature, the steps fall by the third factor.
const PRICE_RATE: f64 = 0.3;
const LOAD_RATE: f64 = 0.03;
const DAMPING: f64 = 0.05;
/// A level's excess reaches about this share of the ladder up and down.
const SMOOTHING: f64 = 0.4;

/// A transmitter with its place in each of its groups.
struct Shared {
    transmitter: usize,
    seats: Vec<(usize, usize)>,
    load_price: f64,
}

pub struct Multipliers<'a> {
    network: &'a Network,
    shared: Vec<Shared>,
    /// The revenue for each megahertz, over all receivers at the lowest grade.
    usual_load_price: f64,
}

impl<'a> Multipliers<'a> {
    pub fn new(network: &'a Network, parts: &[Part], parameters: &GroupParameters) -> Self {
        let mut seats = vec![Vec::new(); network.transmitters];
        for (group, part) in parts.iter().enumerate() {
            part.members.iter().enumerate().for_each(|(position, &own)| seats[own].push((group, position)));
        }
        // A bandwidth must be priced wherever its transmitter serves.
        for seats in seats.iter_mut().filter(|_| network.bandwidth.is_none()) {
            let stake = |&(group, position): &(usize, usize)| parts[group].stakes[position];
            let least = parameters.priced_stake * seats.iter().map(stake).fold(0.0, f64::max);
            seats.retain(|seat| stake(seat) >= least);
        }
        let has_prices = |seats: &Vec<_>| seats.len() > usize::from(network.bandwidth.is_none());
        let shared = seats.into_iter().zip(0..).filter(|own| has_prices(&own.0));
        let shared = shared.map(|(seats, transmitter)| Shared { transmitter, seats, load_price: 0.0 }).collect();
        let load = network.demand.iter().sum::<f64>() / network.grades[0].bits_per_hz;
        Self { network, shared, usual_load_price: network.revenue.iter().sum::<f64>() / load }
    }

    /// Runs the samplers for so many sweeps, given a typical transmitter's revenue.
    pub fn settle(&mut self, chains: &mut [Chain], sweeps: usize, typical: f64, stop: &Stop) {
        let [hot, cold] = HEATS.map(|share| share * typical);
        for sweep in 0..sweeps {
            if self.shared.is_empty() || stop.reached() {
                break;
            }
            let progress = sweep as f64 / sweeps as f64;
            let (temperature, damping) = (hot * (cold / hot).powf(progress), DAMPING.powf(progress));
            for chain in &mut *chains {
                chain.sweep(temperature);
                chain.weigh();
            }
            for shared in &mut self.shared {
                shared.equalise(chains, PRICE_RATE * damping * temperature);
                if let Some(bandwidth) = self.network.bandwidth.filter(|&bandwidth| bandwidth > 0.0) {
                    shared.price_load(
                        chains,
                        bandwidth,
                        LOAD_RATE * damping * temperature / hot * self.usual_load_price,
                    );
                }
            }
        }
    }

    /// Scales the part of the prices in which the groups differ. At the best prices very many plans of a group are nearly
    /// tied, so a little less gives a slightly worse bound that is far easier to prove.
    pub fn shrink(&self, chains: &mut [Chain], factor: f64) {
        for shared in &self.shared {
            let worth = shared.load_price * self.network.bandwidth.unwrap_or(0.0) / shared.seats.len() as f64;
            for &(group, at) in &shared.seats {
                let prices = &mut chains[group].members[at].prices;
                prices[0] *= factor;
                prices[1..].iter_mut().for_each(|price| *price = worth + factor * (*price - worth));
            }
        }
    }

    /// The most by which a plan's prices in all groups can fall short of what its bandwidths are worth. It is near 0, and
    /// adding it makes the bound hold whatever the prices are.
    pub fn remainder(&self, chains: &[Chain]) -> f64 {
        let of_one = |shared: &Shared| {
            let worth = shared.load_price * self.network.bandwidth.unwrap_or(0.0) * REACH * REACH;
            let priced = |step: usize| {
                shared.seats.iter().map(|&(group, at)| chains[group].members[at].prices[step]).sum::<f64>()
            };
            let all = 0..=steps(&self.network.ladders[shared.transmitter]);
            all.map(|step| if step > 0 { worth } else { 0.0 } - priced(step)).fold(f64::MIN, f64::max)
        };
        self.shared.iter().map(of_one).sum()
    }
}

impl Shared {
    fn mean_odds(&self, chains: &[Chain], step: usize) -> f64 {
        self.seats.iter().map(|&(group, at)| chains[group].members[at].odds[step]).sum::<f64>()
            / self.seats.len() as f64
    }

    /// Moves each group's prices against the excess of its odds. Levels that are close are nearly alike, so each one's excess
    /// also moves the prices of its neighbours, ever less with their distance.
    fn equalise(&self, chains: &mut [Chain], rate: f64) {
        let count = chains[self.seats[0].0].members[self.seats[0].1].odds.len();
        let mean = Vec::from_iter((0..count).map(|step| self.mean_odds(chains, step)));
        let fading = 1.0 - 1.0 / (SMOOTHING * count as f64).max(1.0);
        for &(group, at) in &self.seats {
            let member = &mut chains[group].members[at];
            let (excess, mut carried) = (|step: usize| rate * (member.odds[step] - mean[step]), [0.0; 2]);
            member.prices[0] -= excess(0);
            for (up, down) in (1..count).zip((1..count).rev()) {
                carried = [fading * carried[0] + excess(up), fading * carried[1] + excess(down)];
                member.prices[up] -= carried[0];
                member.prices[down] -= carried[1] - excess(down);
            }
        }
    }

    /// Moves the multiplier of the bandwidth with the overload, and spreads the change in its worth over the groups.
    fn price_load(&mut self, chains: &mut [Chain], bandwidth: f64, rate: f64) {
        let load: f64 = self.seats.iter().map(|&(group, at)| chains[group].members[at].load).sum();
        let overload = (load / bandwidth - (1.0 - self.mean_odds(chains, 0))).min(1.0);
        let change = (rate * overload).max(-self.load_price);
        self.load_price += change;
        for &(group, at) in &self.seats {
            let member = &mut chains[group].members[at];
            member.load_price = self.load_price;
            member.prices[1..].iter_mut().for_each(|price| *price += change * bandwidth / self.seats.len() as f64);
        }
    }
}

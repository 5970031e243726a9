//! The throughput under one attack, by column generation over paths and conflict-free sets (the paper's algorithm 1).
//!
//! The master's routing gives a lower bound. Any prices `β` on the links, taken as Lagrangian multipliers, give an
//! upper bound: with `γ` the weight of the heaviest conflict-free set and `d_m` the cost of the cheapest path of pair
//! `m`, for every `t >= 0`
//!
//! ```text
//! throughput <= t γ time + Σ demand_m max(0, 1 - t d_m).
//! ```
//!
//! The master's duals swing widely, so they are smoothed: pricing uses a mixture of them and the stability centre,
//! which is the prices of the best upper bound, as in Wentges, "Weighted Dantzig-Wolfe decomposition for linear
//! mixed-integer programming".

use super::clique_relaxation::{Haste, Relaxation};
use super::direct::{self, Direct};
use super::master::{Column, Master, Prices};
use super::routing::Routing;
use super::set_pricing::SetPricing;
use crate::deterministic_time::DeterministicClock;
use crate::lp::LpLimits;
use crate::parameters::parameters;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::{
    ACCEPTED_GAP, CONVERGED_GAP, IMPROVING, IMPROVING_WHEN_POLISHED, NEGLIGIBLE,
};
use crate::{PluginStatistics, Settings, Status, Stop};

parameters! {
    struct PricingParameters in "throughput" {
        /// The stability centre has this weight in the smoothed duals at which column generation prices.
        smoothing: f64 = 0.9, 0.0..=0.99;
        /// One round of pricing adds at most this many conflict-free sets.
        sets_per_round: usize = 24, 1..=1000;
    }
}

/// The weight of the latest prices in their running mean.
const MEAN_WEIGHT: f64 = 0.2;
/// The work of a routing that takes no LP, for each arc.
const WORK_PER_ARC: u64 = 200;

/// What is known of the throughput under an attack.
#[derive(Clone)]
pub struct Valuation {
    /// Its total is a lower bound.
    pub routing: Routing,
    pub upper_bound: f64,
    /// Whether that lower bound is the throughput.
    pub exact: bool,
    pub multipliers: Multipliers,
}

/// The prices `t β` and their Lagrangian bound. The upper bound may be lower, by that of the unjammed network.
#[derive(Clone, Default)]
pub struct Multipliers {
    pub prices: Vec<f64>,
    pub bound: f64,
}

/// What the clique relaxation says of an attack.
pub struct Estimate {
    /// It may fit no schedule.
    pub relaxed: Routing,
    /// Whether the relaxation was left unfinished.
    pub is_cut_short: bool,
    /// What a greedy schedule carries of it, and the bound by the relaxation's duals.
    pub valuation: Valuation,
}

/// The status to report when a valuation has ended without being exact.
pub fn unfinished(stop: &Stop) -> Status {
    if stop.reached() { Status::stopped_by(stop) } else { Status::NumericalFailure }
}

/// The stability centre: prices on the links, scaled to give their best upper bound.
struct Centre {
    links: Vec<f64>,
    /// The weight of the heaviest set found under them, and the upper bound that holds if no set is heavier.
    time: f64,
    estimate: f64,
}

pub struct Operator<'a> {
    network: &'a Network,
    parameters: PricingParameters,
    relaxation: Relaxation<'a>,
    master: Master<'a>,
    sets: SetPricing<'a>,
    /// The running mean of each link's price. When a set is made maximal, the links with the highest mean are added
    /// first.
    mean_prices: Vec<f64>,
    /// No attack leaves more than this.
    unjammed_upper_bound: f64,
    /// Column generation gives up after this much [work](Self::work). Default: no limit.
    pub work_per_valuation: u64,
    /// Its `calls` are the rounds of pricing, and its `cuts` the columns added.
    pub statistics: PluginStatistics,
    /// Its `calls` are the routings that took no LP.
    pub direct: PluginStatistics,
    /// The deterministic time of the search that it serves, and the work of its LPs that has been added to that.
    pub clock: DeterministicClock,
    metered: u64,
}

/// One valuation under way.
struct Attack<'a> {
    dead: &'a [bool],
    centre: Centre,
    upper_bound: f64,
    multipliers: Multipliers,
    /// The least gain of a column that is added.
    improving: f64,
    stop: &'a Stop,
}

impl Centre {
    fn new(links: &[f64], time: f64, scale: f64, estimate: f64) -> Self {
        Self { links: links.iter().map(|price| scale * price).collect(), time: scale * time, estimate }
    }
}

impl Attack<'_> {
    fn is_within(&self, lower_bound: f64, share: f64) -> bool {
        is_within(lower_bound, self.upper_bound, share)
    }
}

fn is_within(lower_bound: f64, upper_bound: f64, share: f64) -> bool {
    upper_bound - lower_bound <= share * lower_bound + NEGLIGIBLE
}

impl<'a> Operator<'a> {
    pub fn new(network: &'a Network, settings: &Settings) -> Self {
        Self {
            network,
            parameters: PricingParameters::new(&settings.tuning),
            relaxation: Relaxation::new(network, settings),
            master: Master::new(network, settings),
            sets: SetPricing::new(network, settings.seed),
            mean_prices: vec![0.0; network.links.len()],
            unjammed_upper_bound: f64::INFINITY,
            work_per_valuation: u64::MAX,
            clock: DeterministicClock::default(),
            metered: 0,
            statistics: PluginStatistics { name: "column-generation".into(), kind: "engine", ..Default::default() },
            direct: PluginStatistics { name: "direct-routing".into(), kind: "engine", ..Default::default() },
        }
    }

    pub fn lp_iterations(&self) -> u64 {
        self.master.iterations() + self.relaxation.iterations()
    }

    /// The deterministic time of its LPs and of its searches for sets.
    pub fn work(&self) -> u64 {
        self.master.work() + self.relaxation.work() + self.sets.work
    }

    /// Counts the LPs' work since the last call, and as much again for the pricing.
    fn count_work(&mut self) {
        let work = self.master.work() + self.relaxation.work();
        self.clock.add(2 * (work - std::mem::replace(&mut self.metered, work)));
    }

    /// Bounds the throughput without column generation.
    pub fn estimate(&mut self, dead: &[bool], stop: &Stop) -> Estimate {
        self.relax(dead, Haste::IfLarge, stop).0
    }

    /// The estimate, and its prices as a stability centre.
    fn relax(&mut self, dead: &[bool], haste: Haste, stop: &Stop) -> (Estimate, Centre) {
        let mut is_cut_short = false;
        let (relaxed, routing, prices, time_price) = match direct::route(self.network, dead, stop) {
            Some(Direct { routing, prices }) => {
                self.direct.calls += 1;
                self.clock.add(WORK_PER_ARC * self.network.arcs.len() as u64);
                let time_price = prices.iter().sum();
                (routing.clone(), routing, prices, time_price)
            }
            None => {
                let relaxed = self.relaxation.solve(dead, haste, stop);
                is_cut_short = relaxed.is_cut_short;
                self.count_work();
                let scheduled = self.relaxation.schedule(&relaxed.routing, stop);
                (relaxed.routing, scheduled, relaxed.link_prices, relaxed.time_price)
            }
        };
        let paths = self.network.cheapest_paths(stop, |arc| arc.unless_jammed(dead, arc.price(&prices)));
        // If the path search is stopped, distances of 0 still give a valid, if weak, upper bound.
        let unknown = || vec![0.0; self.network.pairs.len()];
        let distances = paths.map_or_else(unknown, |paths| paths.into_iter().map(|path| path.0).collect());
        let (bound, scale) = self.upper_bound(time_price, &distances);
        let upper_bound = bound.min(self.unjammed_upper_bound).max(routing.total());
        if !dead.contains(&true) {
            self.unjammed_upper_bound = upper_bound;
        }
        let (centre, exact) =
            (Centre::new(&prices, time_price, scale, bound), is_within(routing.total(), upper_bound, CONVERGED_GAP));
        let multipliers = Multipliers { prices: centre.links.clone(), bound };
        let valuation = Valuation { routing, upper_bound, exact, multipliers };
        (Estimate { relaxed, is_cut_short, valuation }, centre)
    }

    /// Improves a routing under an attack until it is optimal, or its total reaches `cutoff`.
    pub fn value(&mut self, dead: &[bool], cutoff: f64, stop: &Stop) -> Valuation {
        let started = std::time::Instant::now();
        let (mut estimate, mut centre) = self.relax(dead, Haste::Beyond(cutoff), stop);
        if estimate.is_cut_short && estimate.valuation.routing.total() < cutoff {
            (estimate, centre) = self.relax(dead, Haste::Never, stop);
        }
        let Valuation { mut routing, upper_bound, exact, multipliers } = estimate.valuation;
        let mut attack = Attack { dead, centre, upper_bound, multipliers, improving: IMPROVING, stop };
        let exact = exact || routing.total() < cutoff && self.generate(&mut attack, &mut routing, cutoff);
        self.statistics.seconds += started.elapsed().as_secs_f64();
        Valuation {
            upper_bound: attack.upper_bound.max(routing.total()),
            routing,
            exact,
            multipliers: attack.multipliers,
        }
    }

    /// Improves a routing by column generation. Returns whether it is then proved optimal.
    fn generate(&mut self, attack: &mut Attack, routing: &mut Routing, cutoff: f64) -> bool {
        let mut limits = LpLimits { stop: attack.stop.clone(), ..LpLimits::default() };
        self.master.jam(attack.dead);
        for flow in routing.flows.iter().take_while(|_| !attack.stop.reached()) {
            self.master.add(Column::Path { pair: flow.pair, arcs: flow.arcs.clone() });
        }
        let slots = routing.slots.iter().take_while(|_| !attack.stop.reached()).map(|slot| slot.1.clone());
        for column in self.filled(slots).into_iter().take_while(|_| !attack.stop.reached()) {
            self.master.add(column);
        }
        let most_work = self.work().saturating_add(self.work_per_valuation);
        while !attack.stop.reached() && self.work() < most_work {
            let Some(optimum) = self.master.solve(&limits) else { break };
            self.statistics.calls += 1;
            self.count_work();
            let latest = self.master.routing(attack.dead);
            if latest.total() >= routing.total() {
                *routing = latest;
            }
            if routing.total() >= cutoff || attack.is_within(routing.total(), CONVERGED_GAP) {
                break;
            }
            if !self.add_columns(attack, optimum) {
                if limits.polish || attack.is_within(routing.total(), CONVERGED_GAP) {
                    return attack.is_within(routing.total(), ACCEPTED_GAP);
                }
                (limits.polish, attack.improving) = (true, IMPROVING_WHEN_POLISHED);
            }
        }
        attack.is_within(routing.total(), CONVERGED_GAP)
    }

    /// The sets, each made maximal. A link's priority is halved whenever it is in a set, so that the sets differ.
    fn filled(&self, sets: impl IntoIterator<Item = Vec<usize>>) -> Vec<Column> {
        let is_filler = |&link: &usize| self.sets.has_all_conflicts() || self.master.has_row(link);
        let mut fillers = Vec::from_iter((0..self.mean_prices.len()).filter(is_filler));
        let mut priority = self.mean_prices.clone();
        let fill = |mut links: Vec<usize>| {
            fillers.sort_by(|&a, &b| priority[b].total_cmp(&priority[a]));
            self.network.conflicts.extend_independent(&mut links, fillers.iter().copied());
            links.iter().for_each(|&link| priority[link] = priority[link] / 2.0 - NEGLIGIBLE);
            Column::Slot { links }
        };
        sets.into_iter().map(fill).collect()
    }

    /// One round of pricing. Returns whether the master has new columns.
    fn add_columns(&mut self, attack: &mut Attack, optimum: f64) -> bool {
        let mut prices = self.master.prices();
        for ((price, mean), ends) in prices.links.iter_mut().zip(&mut self.mean_prices).zip(&self.network.links) {
            if ends.iter().any(|&end| attack.dead[end]) {
                *price = 0.0;
            }
            *mean += MEAN_WEIGHT * (*price - *mean);
        }
        let slots = self.master.slots();
        let mut added = false;
        // After a mispricing, which finds no column, the prices move towards the master's own duals.
        for smoothing in [self.parameters.smoothing, self.parameters.smoothing / 2.0, 0.0] {
            let mix = |(centre, own): (&f64, &f64)| smoothing * centre + (1.0 - smoothing) * own;
            let links = attack.centre.links.iter().zip(&prices.links).map(mix).collect();
            let time = mix((&attack.centre.time, &prices.time));
            added = self.price_at(links, time, &prices, &slots, attack);
            if added || attack.upper_bound <= optimum * (1.0 + CONVERGED_GAP) || attack.stop.reached() {
                break;
            }
        }
        added
    }

    /// Seeks columns under the prices `links`, and adds those that gain under the master's.
    fn price_at(
        &mut self,
        links: Vec<f64>,
        time: f64,
        master: &Prices,
        slots: &[Vec<usize>],
        attack: &mut Attack,
    ) -> bool {
        let weight = |slot: &[usize]| slot.iter().map(|&link| links[link]).sum::<f64>();
        let mut starts: Vec<(f64, &[usize])> = slots.iter().map(|slot| (weight(slot), &slot[..])).collect();
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let starts: Vec<&[usize]> = starts.into_iter().map(|start| start.1).collect();
        let found =
            self.sets.above(&links, time + attack.improving, self.parameters.sets_per_round, &starts, attack.stop);
        let Some(found) = found else { return false };
        let (distances, mut added) = self.add_paths(&links, master, attack);
        for column in self.filled(found.sets) {
            added |= self.offer(column, master, attack);
        }
        let proved = found.bound.is_finite().then(|| self.upper_bound(found.bound, &distances));
        if let Some((upper_bound, scale)) = proved.filter(|proved| proved.0 < attack.upper_bound) {
            let prices = links.iter().map(|price| scale * price).collect();
            (attack.upper_bound, attack.multipliers) = (upper_bound, Multipliers { prices, bound: upper_bound });
        }
        let (estimate, scale) = self.upper_bound(found.weight, &distances);
        if estimate < attack.centre.estimate || attack.centre.estimate < attack.upper_bound && !added {
            attack.centre = Centre::new(&links, found.weight, scale, estimate);
        }
        added
    }

    /// Returns each pair's cheapest cost under the prices `links`, and whether a path was added.
    fn add_paths(&mut self, links: &[f64], master: &Prices, attack: &Attack) -> (Vec<f64>, bool) {
        let cheapest = self.network.cheapest_paths(attack.stop, |arc| arc.unless_jammed(attack.dead, arc.price(links)));
        let Some(cheapest) = cheapest else { return (vec![0.0; self.network.pairs.len()], false) };
        let (mut distances, mut added) = (Vec::new(), false);
        for (pair, (distance, arcs)) in cheapest.into_iter().enumerate() {
            distances.push(distance);
            added |= distance.is_finite()
                && !attack.stop.reached()
                && self.offer(Column::Path { pair, arcs }, master, attack);
        }
        (distances, added)
    }

    fn offer(&mut self, column: Column, master: &Prices, attack: &Attack) -> bool {
        let added = master.gain(self.network, &column) > attack.improving && self.master.add(column);
        self.statistics.cuts += u64::from(added);
        added
    }

    /// The least upper bound over `t`, and that `t`. The bound is convex in `t`, with a breakpoint where `t d_m = 1`.
    fn upper_bound(&self, heaviest: f64, distances: &[f64]) -> (f64, f64) {
        let pairs = distances.iter().zip(&self.network.pairs).filter(|entry| entry.0.is_finite());
        let mut pairs: Vec<(f64, f64)> = pairs.map(|(&distance, pair)| (distance, pair.most)).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The cheapest pairs fill the time, like items in a knapsack.
        let (mut time, mut upper_bound) = (heaviest * self.network.scale.time, 0.0);
        for (distance, most) in pairs {
            if distance * most > time {
                return (upper_bound + time / distance, distance.recip());
            }
            (time, upper_bound) = (time - distance * most, upper_bound + most);
        }
        (upper_bound, 0.0)
    }
}

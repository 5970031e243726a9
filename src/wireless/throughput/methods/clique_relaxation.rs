//! The operator's problem with the schedule relaxed to cliques: links that all conflict share one link's capacity.
//!
//! This LP has path columns only, and takes a small part of the master's pivots. Its duals give an upper bound on the
//! throughput. Its routing may fit no schedule, but a greedy schedule usually carries most of it, which gives a lower
//! bound. Paths and cliques are both added as they are needed, and kept for the next attack.

use super::aging::Aging;
use super::routing::{Flow, Routing};
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::parameters::parameters;
use crate::sort::SharedSort;
use crate::wireless::throughput::network::{Arc, Network};
use crate::wireless::throughput::tolerance::NEGLIGIBLE;
use crate::{Row, Settings, Stop, Var};

parameters! {
    struct RelaxationParameters in "throughput" {
        /// For one attack, the clique relaxation takes at most this many rounds of adding paths and cliques.
        relaxation_rounds: usize = 60, 1..=10_000;
        /// The clique relaxation adds a path only if it gains this much, and a clique if it is overloaded by this share.
        relaxation_tolerance: f64 = 0.05, 0.0001..=0.5;
        /// Where a throughput need only reach a cutoff, the clique relaxation adds no paths beyond this multiple of it.
        relaxation_surplus: f64 = 1.15, 1.0..=100.0;
    }
}

/// In a hurry, the searches for paths look at about this many arcs in all, but there are at least so many rounds.
const HURRIED_ARCS: usize = 8_000_000;
const FEWEST_ROUNDS: usize = 4;
/// What a hop costs. It keeps paths from wandering, which would make them hard to schedule.
const HOP_COST: f64 = 1e-4;
/// Unused paths are dropped once there are more than `PATHS_PER_PAIR * (pairs + SPARE_PAIRS)`.
const PATHS_PER_PAIR: usize = 8;
const SPARE_PAIRS: usize = 4;
/// In the greedy schedule, a clique's priority is its remaining load raised to this exponent.
const PRESSURE_POWER: i32 = 16;
/// The longest slot, as a share of the fullest clique's load at the start.
const LONGEST_SLOT: f64 = 0.02;

/// When the relaxation may end before it is solved.
#[derive(Clone, Copy)]
pub enum Haste {
    Never,
    /// After few rounds, if the network is large.
    IfLarge,
    /// Once it carries well over this.
    Beyond(f64),
}

pub struct Relaxation<'a> {
    network: &'a Network,
    parameters: RelaxationParameters,
    /// A row for each pair, then one for each clique.
    lp: Simplex,
    paths: Aging<Flow>,
    cliques: Aging<Vec<usize>>,
    /// For each link, the cliques that hold it.
    cliques_of: Vec<Vec<usize>>,
}

/// A solution of the relaxation.
#[derive(Default)]
pub struct Relaxed {
    /// It has no slots.
    pub routing: Routing,
    pub link_prices: Vec<f64>,
    /// No conflict-free set is heavier under those prices.
    pub time_price: f64,
    /// Whether its haste has ended it.
    pub is_cut_short: bool,
}

impl<'a> Relaxation<'a> {
    pub fn new(network: &'a Network, settings: &Settings) -> Self {
        let mut lp = Simplex::default();
        for pair in &network.pairs {
            lp.add_row(f64::NEG_INFINITY, pair.most, &[]);
        }
        let cliques_of = vec![Vec::new(); network.links.len()];
        let parameters = RelaxationParameters::new(&settings.tuning);
        Self { network, parameters, lp, paths: Aging::default(), cliques: Aging::default(), cliques_of }
    }

    pub fn work(&self) -> u64 {
        self.lp.work()
    }

    pub fn iterations(&self) -> u64 {
        self.lp.iterations()
    }

    fn clique_row(&self, clique: usize) -> Row {
        Row::new(self.network.pairs.len() + clique)
    }

    pub fn solve(&mut self, dead: &[bool], haste: Haste, stop: &Stop) -> Relaxed {
        self.drop_idle();
        let network = self.network;
        for (index, path) in self.paths.items().enumerate() {
            let cost = if network.is_jammed(&path.arcs, dead) { 1.0 } else { cost_of(&path.arcs) };
            self.lp.set_cost(Var::new(index), cost);
        }
        let limits = LpLimits { stop: stop.clone(), ..LpLimits::default() };
        let mut relaxed = Relaxed { link_prices: vec![0.0; network.links.len()], ..Relaxed::default() };
        let RelaxationParameters { relaxation_rounds: usual, relaxation_tolerance: tolerance, relaxation_surplus } =
            self.parameters;
        let hurried = (HURRIED_ARCS / network.search_size().max(1)).max(FEWEST_ROUNDS);
        let (rounds, enough) = match haste {
            Haste::Never => (usual, f64::INFINITY),
            Haste::IfLarge => (usual.min(hurried), f64::INFINITY),
            Haste::Beyond(cutoff) => (usual, relaxation_surplus * cutoff),
        };
        for round in 1..=rounds {
            if stop.reached() || self.lp.solve(&limits) != LpStatus::Optimal {
                break;
            }
            relaxed = self.read(dead);
            if relaxed.routing.total() >= enough {
                relaxed.is_cut_short = true;
                if self.add_cliques(&relaxed.routing, stop) {
                    continue;
                }
                break;
            }
            let length = |arc: &Arc| arc.unless_jammed(dead, arc.price(&relaxed.link_prices) + HOP_COST);
            let Some(paths) = network.cheapest_paths(stop, length) else { break };
            let gains =
                |(pair, path): &(usize, (f64, Vec<usize>))| 1.0 + self.lp.dual(Row::new(*pair)) - path.0 > tolerance;
            let paths: Vec<_> = paths.into_iter().enumerate().filter(gains).collect();
            // Where rounds are costly, cliques do not wait until no path gains.
            let has_cliques = (paths.is_empty() || hurried < usual) && self.add_cliques(&relaxed.routing, stop);
            if paths.is_empty() && !has_cliques {
                break;
            }
            relaxed.is_cut_short = round == rounds && rounds < usual;
            for (pair, (_, arcs)) in paths.into_iter().take_while(|_| !stop.reached()) {
                self.add_path(Flow { pair, arcs, rate: 0.0 });
            }
        }
        relaxed
    }

    fn read(&mut self, dead: &[bool]) -> Relaxed {
        let (network, lp) = (self.network, &self.lp);
        let mut relaxed = Relaxed { link_prices: vec![0.0; network.links.len()], ..Relaxed::default() };
        self.paths.renew(|index, path| {
            let rate = lp.value(Var::new(index));
            let used = rate > NEGLIGIBLE && !network.is_jammed(&path.arcs, dead);
            relaxed.routing.flows.extend(used.then(|| Flow { rate, ..path.clone() }));
            used
        });
        self.cliques.renew(|index, clique| {
            let price = -lp.dual(Row::new(network.pairs.len() + index));
            if price > NEGLIGIBLE {
                clique.iter().for_each(|&link| relaxed.link_prices[link] += price);
                relaxed.time_price += price;
            }
            price > NEGLIGIBLE
        });
        relaxed
    }

    fn add_path(&mut self, path: Flow) {
        let mut entries = vec![(Row::new(path.pair), 1.0)];
        for arc in path.arcs.iter().map(|&arc| self.network.arcs[arc]) {
            entries.extend(self.cliques_of[arc.link].iter().map(|&clique| (self.clique_row(clique), arc.airtime)));
        }
        self.lp.add_column(cost_of(&path.arcs), 0.0, f64::INFINITY, &entries);
        self.paths.push(path);
    }

    /// Grows a clique from each loaded link, heaviest links first, and adds those that are overloaded.
    fn add_cliques(&mut self, routing: &Routing, stop: &Stop) -> bool {
        let (network, before) = (self.network, self.cliques.len());
        let loads = routing.loads(network);
        let heaviest_first = |links: &mut Vec<usize>| links.order_by(|&a, &b| loads[b].total_cmp(&loads[a]));
        let mut loaded: Vec<usize> = (0..loads.len()).filter(|&link| loads[link] > 0.0).collect();
        heaviest_first(&mut loaded);
        let (mut covered, mut watch) = (vec![false; loads.len()], stop.watch());
        for first in loaded {
            if covered[first] {
                continue;
            }
            let (mut busy, idle): (Vec<usize>, Vec<usize>) =
                network.conflicts.neighbours(first).into_iter().partition(|&link| loads[link] > 0.0);
            if watch.reached_after(1 + busy.len() + idle.len()) {
                break;
            }
            heaviest_first(&mut busy);
            let heavy = network.conflicts.greedy_clique(first, busy);
            if heavy.iter().map(|&link| loads[link]).sum::<f64>()
                > network.scale.time * (1.0 + self.parameters.relaxation_tolerance)
            {
                heavy.iter().for_each(|&link| covered[link] = true);
                self.add_clique(network.conflicts.greedy_clique(first, heavy.into_iter().chain(idle)));
            }
        }
        self.cliques.len() > before
    }

    fn add_clique(&mut self, clique: Vec<usize>) {
        let number = self.cliques.len();
        clique.iter().for_each(|&link| self.cliques_of[link].push(number));
        let airtime = |&arc: &usize| {
            let Arc { link, airtime, .. } = self.network.arcs[arc];
            if self.cliques_of[link].last() == Some(&number) { airtime } else { 0.0 }
        };
        let airtimes = self.paths.items().map(|path| path.arcs.iter().map(airtime).sum::<f64>());
        let terms: Vec<_> = airtimes.enumerate().map(|(index, airtime)| (Var::new(index), airtime)).collect();
        self.lp.add_row(f64::NEG_INFINITY, self.network.scale.time, &terms);
        self.cliques.push(clique);
    }

    fn drop_idle(&mut self) {
        let pairs = self.network.pairs.len();
        if let Some(idle) = self.paths.drop_idle(PATHS_PER_PAIR * (pairs + SPARE_PAIRS)) {
            self.lp.remove_columns(|var| idle[var]);
        }
        if let Some(idle) = self.cliques.drop_idle(self.network.links.len()) {
            self.lp.remove_rows(|row| row.index().checked_sub(pairs).is_some_and(|clique| idle[clique]));
            self.cliques_of.iter_mut().for_each(Vec::clear);
            for (number, clique) in self.cliques.items().enumerate() {
                clique.iter().for_each(|&link| self.cliques_of[link].push(number));
            }
        }
    }

    /// Schedules a routing greedily, and scales it to the time that there is.
    ///
    /// Each slot serves first the links whose cliques have the most left to carry, until one of them is done.
    pub fn schedule(&self, routing: &Routing, stop: &Stop) -> Routing {
        let (network, mut routing) = (self.network, routing.clone());
        let mut left = routing.loads(network);
        let load = |clique: &Vec<usize>| clique.iter().map(|&link| left[link]).sum();
        let mut clique_loads: Vec<f64> = self.cliques.items().map(load).collect();
        let mut waiting: Vec<(f64, usize)> =
            (0..left.len()).filter(|&link| left[link] > 0.0).map(|link| (0.0, link)).collect();
        let mut pressures = Vec::new();
        let longest = LONGEST_SLOT * clique_loads.iter().chain(&left).fold(0.0, |most: f64, &load| most.max(load));
        while !waiting.is_empty() && !stop.reached() {
            let fullest = clique_loads.iter().fold(NEGLIGIBLE, |most: f64, &load| most.max(load));
            pressures.clear();
            pressures.extend(clique_loads.iter().map(|load| (load / fullest).powi(PRESSURE_POWER)));
            for (priority, link) in &mut waiting {
                *priority = self.cliques_of[*link].iter().map(|&clique| pressures[clique]).sum::<f64>()
                    + NEGLIGIBLE * left[*link];
            }
            waiting.order_by(|a, b| b.0.total_cmp(&a.0));
            let mut links = Vec::new();
            network.conflicts.extend_independent(&mut links, waiting.iter().map(|entry| entry.1));
            let amount = links.iter().fold(longest, |least, &link| least.min(left[link]));
            for &link in &links {
                left[link] -= amount;
                self.cliques_of[link].iter().for_each(|&clique| clique_loads[clique] -= amount);
            }
            waiting.retain(|entry| left[entry.1] > NEGLIGIBLE);
            routing.slots.push((amount, links));
        }
        routing.repaired(network)
    }
}

fn cost_of(arcs: &[usize]) -> f64 {
    HOP_COST * arcs.len() as f64 - 1.0
}

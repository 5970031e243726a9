//! The cover bound: no plan within a budget earns more than the best cover of the receivers by servers that it can pay
//! for. This is the budgeted maximum coverage problem, and it knows of interference only the links that are lost.
//!
//! The rule that a receiver of revenue w counts once, and only with a server, is relaxed by a Lagrangian multiplier λ from
//! 0 to w. A transmitter then has a profit a, the sum of λ over the receivers that it can carry. With a multiplier μ for
//! the budget, transmitter costs c and unpaid site costs f, the bound is
//!
//!   Σ (w - λ)  +  Σ a of those that are on  +  μ (budget left)  +  Σ over sites of (Σ (a - μ c)⁺ - μ f)⁺.
//!
//! The best μ is the critical ratio of a fractional knapsack, and deflected subgradient steps improve λ. Each node starts
//! from the multipliers of the node before.

use super::region::Region;
use crate::Stop;
use crate::parameters::{Tuning, parameters};
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::costs::Spending;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::{Link, Network};
use crate::wireless::radio::REACH;

parameters! {
    struct CoverBoundParameters in "coverage" {
        /// Under a budget or a target, the cover bound of a node takes at most this many subgradient steps.
        cover_steps: usize = 20, 1..=10_000;
        /// Before the search, the cover bound takes at most this many subgradient steps for each budget.
        root_cover_steps: usize = 600, 1..=100_000;
    }
}

/// A step goes along this share of the subgradient, and the rest of the last direction.
const DEFLECTION: f64 = 0.3;
/// The step's length grows by the first factor when the bound improves, and otherwise shrinks by the second, or at the root
/// by the third.
const STEP_GROWTH: f64 = 1.1;
const STEP_DECAY: f64 = 0.9;
const ROOT_STEP_DECAY: f64 = 0.97;
const LONGEST_STEP: f64 = 1.0;
/// The steps end once they are this short.
const SHORTEST_STEP: f64 = 1e-4;
/// A step aims at a bound this share below the cutoff, so that it crosses the cutoff if it can.
const OVERSHOOT: f64 = 0.005;
/// The multipliers start at this share of the revenues.
const FIRST_SHARE: f64 = 0.5;
/// With a target, the least cost is raised in at most this many rounds, the first so many without bisection.
const MOST_ROUNDS: usize = 20;
const SMALL_STEPS: usize = 8;

/// A run of `CoverBound::open` that the knapsack takes as a whole.
struct Item {
    members: std::ops::Range<usize>,
    profit: f64,
    cost: f64,
}

/// The bound at some multipliers.
#[derive(Clone, Default)]
pub struct Cover {
    pub bound: f64,
    /// μ, in revenue per unit of cost. It is 0 if the budget pays for every server that has a profit.
    pub price: f64,
    /// By transmitter: its profit, and its share in the knapsack.
    profits: Vec<f64>,
    shares: Vec<f64>,
}

pub struct CoverBound<'a> {
    network: &'a Network,
    parameters: CoverBoundParameters,
    /// By receiver.
    multipliers: Vec<f64>,
    /// The receivers that have a multiplier, and the revenue of those that count in any case.
    receivers: Vec<u32>,
    certain: f64,
    /// By server: its receivers, and under a bandwidth their loads.
    reach: Vec<Vec<u32>>,
    loads: Vec<Vec<f64>>,
    /// The servers that are on, and site by site those that may be.
    on: Vec<usize>,
    open: Vec<usize>,
    pub work: u64,
}

impl<'a> CoverBound<'a> {
    pub fn new(network: &'a Network, tuning: &Tuning) -> Self {
        let (receivers, certain, on, open, work) = Default::default();
        let (reach, loads) = (vec![Vec::new(); network.transmitters], vec![Vec::new(); network.transmitters]);
        let multipliers = network.revenue.iter().map(|revenue| FIRST_SHARE * revenue).collect();
        let parameters = CoverBoundParameters::new(tuning);
        Self { network, parameters, multipliers, receivers, certain, reach, loads, on, open, work }
    }

    /// Bounds a job before its search: the revenue within the budget, or the cost of the target. Returns the work.
    ///
    /// The bound rises with the budget by at most μ, so one that misses the target shows how much more is needed. That
    /// is the next budget, as in Dinkelbach's method. Where that rises too slowly, bisection takes over.
    pub fn bound_job(job: &Job, stop: &Stop) -> u64 {
        let (network, region) = (job.network, Region::whole(job.network));
        let (mut this, mut links) = (CoverBound::new(network, &job.settings.tuning), Vec::new());
        network.each_possible_server(|link| {
            if links.last().is_some_and(|last: &Link| last.receiver != link.receiver) {
                this.add_receiver(&region, &links);
                links.clear();
            }
            links.push(link);
        });
        this.add_receiver(&region, &links);
        this.list_servers(&region);
        let (spending, steps) = (region.spending(network), (this.parameters.root_cover_steps, ROOT_STEP_DECAY));
        let Some(shortfall) = job.shortfall() else {
            job.prove(this.minimise(&spending, network.budget, job.revenue(), steps, stop).bound);
            return this.work;
        };
        let mut too_much = -job.worth();
        for round in (0..MOST_ROUNDS).take_while(|_| !job.is_solved() && !stop.reached()) {
            let least = -job.bound.get();
            let budget =
                if round < SMALL_STEPS { least } else { network.costs.within(least.midpoint(too_much)).max(least) };
            let cover = this.minimise(&spending, budget, shortfall * (1.0 - OVERSHOOT), steps, stop);
            if cover.bound <= shortfall {
                job.prove(-(budget + (shortfall - cover.bound).max(f64::MIN_POSITIVE) / cover.price));
            } else {
                too_much = budget;
            }
            if too_much <= -job.bound.get() || (budget == least && -job.bound.get() <= least) {
                break;
            }
        }
        this.work
    }

    /// Bounds a region whose plans earn at most `sure` besides what these links serve. They come receiver by receiver.
    pub fn examine(
        &mut self,
        region: &Region,
        links: &[Link],
        sure: f64,
        [budget, cutoff]: [f64; 2],
        stop: &Stop,
    ) -> Cover {
        self.set_up(region, links, sure);
        self.minimise(&region.spending(self.network), budget, cutoff, (self.parameters.cover_steps, STEP_DECAY), stop)
    }

    fn set_up(&mut self, region: &Region, links: &[Link], sure: f64) {
        self.certain = sure;
        self.receivers.clear();
        self.reach.iter_mut().for_each(Vec::clear);
        self.loads.iter_mut().for_each(Vec::clear);
        links.chunk_by(|a, b| a.receiver == b.receiver).for_each(|own| self.add_receiver(region, own));
        self.list_servers(region);
    }

    fn add_receiver(&mut self, region: &Region, links: &[Link]) {
        let (network, Some(&Link { receiver, .. })) = (self.network, links.first()) else { return };
        self.work += 4 * links.len() as u64;
        if network.bandwidth.is_none() && links.iter().any(|link| region.0[link.server].first > 0) {
            self.certain += network.revenue[receiver];
            return;
        }
        self.receivers.push(receiver as u32);
        for &link in links {
            let (reach, loads) = (&mut self.reach[link.server], &mut self.loads[link.server]);
            if reach.last() != Some(&(receiver as u32)) {
                reach.push(receiver as u32);
                loads.extend(network.bandwidth.map(|_| f64::INFINITY));
            }
            loads.last_mut().into_iter().for_each(|load| *load = load.min(network.load(link)));
        }
    }

    fn list_servers(&mut self, region: &Region) {
        let servers = self.network.costs.members.iter().flatten().filter(|&&server| !self.reach[server].is_empty());
        (self.on, self.open) = servers.partition(|&&server| region.0[server].first > 0);
    }

    /// Takes subgradient steps until the bound is at most the cutoff.
    fn minimise(
        &mut self,
        spending: &Spending,
        budget: f64,
        cutoff: f64,
        (steps, decay): (usize, f64),
        stop: &Stop,
    ) -> Cover {
        let (network, mut watch) = (self.network, stop.watch());
        let step_work =
            self.reach.iter().map(Vec::len).sum::<usize>() + 8 * self.receivers.len() + 30 * self.open.len();
        let (mut multipliers, mut best) =
            (self.multipliers.clone(), Cover { bound: f64::INFINITY, ..Cover::default() });
        let (mut covered, mut direction) = (vec![0.0; network.receivers], vec![0.0; network.receivers]);
        let mut length = LONGEST_STEP;
        for step in 0..steps {
            self.work += step_work as u64;
            let cover = self.evaluate(&multipliers, spending, budget);
            let (bound, own_share) = (cover.bound, if step == 0 { 1.0 } else { DEFLECTION });
            for server in (0..network.transmitters).filter(|&server| cover.shares[server] > 0.0) {
                self.each_carried(server, &multipliers, |receiver, part| {
                    covered[receiver] += cover.shares[server] * part
                });
            }
            if bound < best.bound {
                (best, length) = (cover, LONGEST_STEP.min(length * STEP_GROWTH));
                self.multipliers.clone_from(&multipliers);
            } else {
                length *= decay;
            }
            // Each multiplier moves in proportion to its revenue, which is its range.
            let mut norm = 0.0;
            for receiver in self.receivers.iter().map(|&receiver| receiver as usize) {
                let (revenue, slope) = (network.revenue[receiver], &mut direction[receiver]);
                *slope += own_share * (std::mem::take(&mut covered[receiver]) - 1.0 - *slope);
                let is_blocked = multipliers[receiver] == if *slope > 0.0 { 0.0 } else { revenue };
                norm += if is_blocked { 0.0 } else { revenue * *slope * *slope };
            }
            if best.bound <= cutoff || norm == 0.0 || length < SHORTEST_STEP || watch.reached_after(step_work) {
                break;
            }
            let stride = (length * (bound - cutoff.max(0.0) * (1.0 - OVERSHOOT)) / norm).min(1.0);
            for receiver in self.receivers.iter().map(|&receiver| receiver as usize) {
                let (revenue, multiplier) = (network.revenue[receiver], &mut multipliers[receiver]);
                *multiplier = (*multiplier - stride * revenue * direction[receiver]).clamp(0.0, revenue);
            }
        }
        best
    }

    /// Visits the receivers that make up a server's profit, each with the part of it that is carried. Under a bandwidth
    /// that is a fractional knapsack.
    #[inline]
    fn each_carried(&self, server: usize, multipliers: &[f64], mut visit: impl FnMut(usize, f64)) {
        let (reach, loads) = (self.reach[server].iter().map(|&receiver| receiver as usize), &self.loads[server]);
        let mut room = self.network.bandwidth.map_or(f64::INFINITY, |bandwidth| bandwidth * REACH * REACH);
        if loads.iter().sum::<f64>() <= room {
            return reach.for_each(|receiver| visit(receiver, 1.0));
        }
        let wanted = reach.zip(loads).filter(|own| multipliers[own.0] > 0.0);
        let mut wanted: Vec<_> =
            wanted.map(|(receiver, &load)| (load / multipliers[receiver], receiver, load)).collect();
        wanted.order_by(|a, b| a.0.total_cmp(&b.0));
        for (_, receiver, load) in wanted {
            if load > room {
                return visit(receiver, room / load);
            }
            room -= load;
            visit(receiver, 1.0);
        }
    }

    fn evaluate(&mut self, multipliers: &[f64], spending: &Spending, budget: f64) -> Cover {
        let (network, count) = (self.network, self.network.transmitters);
        let mut cover = Cover { bound: self.certain, price: 0.0, profits: vec![0.0; count], shares: vec![0.0; count] };
        for &server in self.on.iter().chain(&self.open) {
            let mut profit = 0.0;
            self.each_carried(server, multipliers, |receiver, part| profit += part * multipliers[receiver]);
            cover.profits[server] = profit;
        }
        for &server in &self.on {
            (cover.shares[server], cover.bound) = (1.0, cover.bound + cover.profits[server]);
        }
        let left = budget - spending.total;
        let (items, mut room) = (self.items(&cover.profits, spending), left);
        for Item { members, profit, cost } in items {
            let share = if cost <= room { 1.0 } else { room / cost };
            self.open[members].iter().for_each(|&server| cover.shares[server] = share);
            if cost > room {
                cover.price = profit / cost;
                break;
            }
            room -= cost;
        }
        let unclaimed = |&receiver: &u32| network.revenue[receiver as usize] - multipliers[receiver as usize];
        cover.bound += self.receivers.iter().map(unclaimed).sum::<f64>();
        cover.bound += self.sites().map(|site| self.surplus(&cover, site, spending).max(0.0)).sum::<f64>();
        let (paid, profits) =
            (if cover.price > 0.0 { cover.price * budget } else { 0.0 }, cover.profits.iter().sum::<f64>());
        cover.bound += if cover.price > 0.0 { cover.price * left } else { 0.0 };
        cover.bound += ROUNDING * (cover.bound + paid + profits);
        cover
    }

    /// The items of the knapsack, by falling profit per cost. An unpaid site makes one item with as many of its best
    /// servers as raise that ratio.
    fn items(&mut self, profits: &[f64], spending: &Spending) -> Vec<Item> {
        let costs = &self.network.costs;
        let rate = |profit: f64, cost: f64| if profit > 0.0 { profit / cost } else { 0.0 };
        let (mut items, mut position) = (Vec::<Item>::with_capacity(self.open.len()), 0);
        for site in self.open.chunk_by_mut(|&a, &b| costs.site[a] == costs.site[b]) {
            site.order_by(|&a, &b| rate(profits[b], costs.own[b]).total_cmp(&rate(profits[a], costs.own[a])));
            let (first, mut unpaid) = (items.len(), spending.unpaid(costs.site[site[0]]));
            for (at, &server) in (position..).zip(&*site).filter(|own| profits[*own.1] > 0.0) {
                let (profit, cost) = (profits[server], costs.own[server] + std::mem::take(&mut unpaid));
                match &mut items[first..] {
                    [only] if rate(profit, cost) >= rate(only.profit, only.cost) => {
                        (only.members.end, only.profit, only.cost) = (at + 1, only.profit + profit, only.cost + cost);
                    }
                    _ => items.push(Item { members: at..at + 1, profit, cost }),
                }
            }
            position += site.len();
        }
        items.order_by(|a, b| rate(b.profit, b.cost).total_cmp(&rate(a.profit, a.cost)));
        items
    }

    /// The open servers of each site that has some.
    fn sites(&self) -> impl Iterator<Item = &[usize]> {
        self.open.chunk_by(|&a, &b| self.network.costs.site[a] == self.network.costs.site[b])
    }

    /// a - μ c.
    fn reduced_profit(&self, cover: &Cover, server: usize) -> f64 {
        cover.profits[server] - cover.price * self.network.costs.own[server]
    }

    /// Σ (a - μ c)⁺ - μ f.
    fn surplus(&self, cover: &Cover, site: &[usize], spending: &Spending) -> f64 {
        let gains: f64 = site.iter().map(|&server| self.reduced_profit(cover, server).max(0.0)).sum();
        gains - cover.price * spending.unpaid(self.network.costs.site[site[0]])
    }

    /// For each server that may be on or off in the latest region, a bound for when it is off and one for when it is on.
    pub fn child_bounds(&self, cover: &Cover, spending: &Spending) -> Vec<(usize, [f64; 2])> {
        let mut bounds = Vec::with_capacity(self.open.len());
        for site in self.sites() {
            let surplus = self.surplus(cover, site, spending);
            let others = cover.bound - surplus.max(0.0);
            bounds.extend(site.iter().map(|&server| {
                let own = self.reduced_profit(cover, server);
                (server, [others + (surplus - own.max(0.0)).max(0.0), others + surplus + own.min(0.0)])
            }));
        }
        bounds
    }
}

impl Cover {
    /// The profit that a server brings to the knapsack.
    pub fn contribution(&self, server: usize) -> f64 {
        self.profits[server] * self.shares[server]
    }
}

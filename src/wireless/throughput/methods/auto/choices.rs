//! The attacks at a node, and the most that they can cut of a routing.
//!
//! Further sites cut at most the sum of what each would cut alone. The best such sum is bounded by the number of sites
//! that the budget can buy and, where costs differ, by Dantzig's bound for the knapsack.

use crate::plugin::View;
use crate::wireless::radio::REACH;
use crate::wireless::throughput::methods::attacks::sites_of;
use crate::wireless::throughput::network::Network;

pub struct Choices<'a> {
    network: &'a Network,
    pub taken: Vec<usize>,
    /// The sites that may still be added, in rising order.
    pub open: Vec<usize>,
    /// The budget for them, and how many of them it can buy.
    room: f64,
    pub most_sites: usize,
    costs_differ: bool,
    /// After `most_cut`: that many open sites, those that cut most first.
    pub deadliest: Vec<(f64, usize)>,
}

impl<'a> Choices<'a> {
    pub fn new(network: &'a Network, view: &View) -> Self {
        let taken = sites_of(network, view.lower());
        let spent = network.cost(&taken);
        let is_open = |&site: &usize| view.lower()[site] < view.upper()[site] && network.affords(spent, site);
        let open: Vec<usize> = (0..network.site_count()).filter(is_open).collect();
        let mut costs: Vec<f64> = open.iter().map(|&site| network.costs[site]).collect();
        costs.sort_by(f64::total_cmp);
        let (room, mut sum) = (network.budget * REACH - spent, 0.0);
        let fits = |cost: &&f64| {
            sum += **cost;
            sum <= room
        };
        let most_sites = costs.iter().take_while(fits).count().max(1);
        Self {
            network,
            taken,
            open,
            room,
            most_sites,
            costs_differ: costs.first() != costs.last(),
            deadliest: Vec::new(),
        }
    }

    /// The most that further sites can cut, and the most that they can cut beside any one of them.
    pub fn most_cut(&mut self, kills: &[f64]) -> (f64, f64) {
        let (deadliest, mut least) = (&mut self.deadliest, 0.0);
        deadliest.clear();
        for &site in &self.open {
            if kills[site] > least {
                deadliest.truncate(self.most_sites - 1);
                deadliest.insert(deadliest.partition_point(|other| other.0 >= kills[site]), (kills[site], site));
                least = deadliest.get(self.most_sites - 1).map_or(0.0, |last| last.0);
            }
        }
        let by_count = |count: usize| self.deadliest.iter().take(count).map(|entry| entry.0).sum::<f64>();
        let by_cost = if self.costs_differ { self.knapsack(kills) } else { f64::INFINITY };
        (by_count(self.most_sites).min(by_cost), by_count(self.most_sites - 1).min(by_cost))
    }

    fn knapsack(&self, kills: &[f64]) -> f64 {
        let items = self.open.iter().map(|&site| (kills[site], self.network.costs[site]));
        let mut items: Vec<(f64, f64)> = items.filter(|item| item.0 > 0.0).collect();
        items.sort_unstable_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        let (mut room, mut cut) = (self.room.max(0.0), 0.0);
        for (kill, cost) in items {
            if cost > room {
                return cut + kill * room / cost;
            }
            (room, cut) = (room - cost, cut + kill);
        }
        cut
    }
}

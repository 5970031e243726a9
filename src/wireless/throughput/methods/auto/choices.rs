//! The attacks at a node, and the most that they can cut of a routing.
//!
//! Further sites cut at most the sum of what each would cut alone. The best such sum is bounded by the number of sites
//! that the budget can buy and, where costs differ, by Dantzig's bound for the knapsack.

use crate::wireless::radio::REACH;
use crate::wireless::throughput::methods::attacks::{Attacks, sites_of};
use crate::wireless::throughput::network::Network;

pub struct Choices<'a> {
    network: &'a Network,
    pub taken: Vec<usize>,
    /// The sites that may still be added, in rising order.
    pub open: Vec<usize>,
    /// The budget that is left for them, and the most sites that it can buy.
    room: f64,
    pub most_sites: usize,
    costs_differ: bool,
    /// Set by `most_cut`: the `most_sites` open sites that cut the most, in falling order, each with what it cuts.
    pub most_damaging: Vec<(f64, usize)>,
}

impl<'a> Choices<'a> {
    /// The node with these bounds on the sites' variables.
    pub fn new(attacks: &Attacks<'a>, lower: &[f64], upper: &[f64]) -> Self {
        let (network, taken) = (attacks.network, sites_of(attacks.network, lower));
        let spent = network.cost(&taken);
        let is_open = |&site: &usize| lower[site] < upper[site] && attacks.may_add(&taken, site);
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
            most_damaging: Vec::new(),
        }
    }

    /// The most that further sites can cut, and the most that they can cut in addition to any one site.
    pub fn most_cut(&mut self, losses: &[f64]) -> (f64, f64) {
        let (most_damaging, mut least) = (&mut self.most_damaging, 0.0);
        most_damaging.clear();
        for &site in &self.open {
            if losses[site] > least {
                most_damaging.truncate(self.most_sites - 1);
                most_damaging
                    .insert(most_damaging.partition_point(|other| other.0 >= losses[site]), (losses[site], site));
                least = most_damaging.get(self.most_sites - 1).map_or(0.0, |last| last.0);
            }
        }
        let by_count = |count: usize| self.most_damaging.iter().take(count).map(|entry| entry.0).sum::<f64>();
        let by_cost = if self.costs_differ { self.knapsack(losses) } else { f64::INFINITY };
        (by_count(self.most_sites).min(by_cost), by_count(self.most_sites - 1).min(by_cost))
    }

    fn knapsack(&self, losses: &[f64]) -> f64 {
        let items = self.open.iter().map(|&site| (losses[site], self.network.costs[site]));
        let mut items: Vec<(f64, f64)> = items.filter(|item| item.0 > 0.0).collect();
        items.sort_unstable_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        let (mut room, mut cut) = (self.room.max(0.0), 0.0);
        for (loss, cost) in items {
            if cost > room {
                return cut + loss * room / cost;
            }
            (room, cut) = (room - cost, cut + loss);
        }
        cut
    }
}

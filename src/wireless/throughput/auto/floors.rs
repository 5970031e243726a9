//! Bounds, fixings and branching from stored routings.
//!
//! At a node, a routing keeps the paths that the sites taken do not cut. Further sites cut at most the sum of what each
//! would cut alone, so the floor is what is kept less the best such sum within the remaining budget. A site is excluded
//! if the floor would reach the best attack even with it. The search branches on the site that cuts most.

use std::cell::{Cell, RefCell};

use crate::plugin::{BoundChange, Brancher, Branches, Deductions, Probe, Propagator, View};
use crate::wireless::radio::REACH;
use crate::wireless::throughput::attacks::{Attacks, point_of, site_var, sites_of};
use crate::wireless::throughput::network::Network;

/// What the propagator leaves for the brancher and for the final bound.
#[derive(Default)]
pub struct Shared {
    branching_site: Cell<Option<usize>>,
    /// The least floor of the attacks that fixings have excluded; it may be below the best attack by the gap.
    pub least_dropped: Cell<Option<f64>>,
}

pub struct Floors<'s, 'a> {
    pub attacks: &'s RefCell<Attacks<'a>>,
    pub shared: &'s Shared,
}

/// The attacks at a node.
struct Choices<'a> {
    network: &'a Network,
    taken: Vec<usize>,
    /// The sites that may still be added, the budget for them, and how many of them it can buy.
    open: Vec<usize>,
    room: f64,
    most_sites: usize,
    costs_differ: bool,
}

impl<'a> Choices<'a> {
    fn new(network: &'a Network, view: &View) -> Self {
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
        Self { network, taken, open, room, most_sites, costs_differ: costs.first() != costs.last() }
    }

    /// The most that further sites can cut, and the most that they can cut beside any one of them.
    fn most_cut(&self, kills: &[f64], largest: &mut Vec<f64>) -> (f64, f64) {
        largest.clear();
        for kill in self.open.iter().map(|&site| kills[site]) {
            if largest.len() < self.most_sites || kill > largest[self.most_sites - 1] {
                largest.truncate(self.most_sites - 1);
                largest.insert(largest.partition_point(|&other| other >= kill), kill);
            }
        }
        let by_count = |count: usize| largest.iter().take(count).sum::<f64>();
        let by_cost = if self.costs_differ { self.knapsack(kills) } else { f64::INFINITY };
        (by_count(self.most_sites).min(by_cost), by_count(self.most_sites - 1).min(by_cost))
    }

    /// Dantzig's bound on what the remaining budget can cut.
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

impl Floors<'_, '_> {
    /// The node's floor. It excludes sites from `choices`, and picks one to branch on.
    fn bound(&self, attacks: &mut Attacks, choices: &mut Choices) -> f64 {
        let (enough, mut best) = (attacks.enough(), f64::NEG_INFINITY);
        let (mut kills, mut largest) = (vec![0.0; attacks.network.site_count()], Vec::new());
        // For each site, a floor under the attacks that add it.
        let mut floor_with = vec![f64::NEG_INFINITY; kills.len()];
        let mut alone = vec![f64::NEG_INFINITY; kills.len()];
        for index in (0..attacks.floors.len()).rev() {
            let surviving = attacks.floors[index].surviving(&choices.taken, &mut kills);
            if surviving < enough && surviving <= best {
                continue;
            }
            let (most, beside_one) = choices.most_cut(&kills, &mut largest);
            best = best.max(surviving - most);
            if best >= enough {
                // A routing that closes one node is likely to close the next.
                attacks.floors[index..].rotate_left(1);
                return best;
            }
            for &site in &choices.open {
                floor_with[site] = floor_with[site].max(surviving - most.min(kills[site] + beside_one));
                alone[site] = alone[site].max(surviving - kills[site]);
            }
        }
        let least = |floor: f64, &site: &usize| floor.min(floor_with[site]);
        let bound =
            if choices.open.is_empty() { best } else { best.max(choices.open.iter().fold(f64::INFINITY, least)) };
        let dropped = choices.open.iter().filter(|&&site| floor_with[site] >= enough).fold(f64::INFINITY, least);
        self.shared.least_dropped.set(Some(dropped.min(self.shared.least_dropped.get().unwrap_or(f64::INFINITY))));
        choices.open.retain(|&site| floor_with[site] < enough);
        self.shared.branching_site.set(choices.open.iter().copied().min_by(|&a, &b| alone[a].total_cmp(&alone[b])));
        bound.max(0.0)
    }
}

impl Propagator for Floors<'_, '_> {
    fn name(&self) -> &str {
        "floors"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let attacks = &mut *self.attacks.borrow_mut();
        let (network, mut choices) = (attacks.network, Choices::new(attacks.network, view));
        self.shared.branching_site.set(None);
        if network.cost(&choices.taken) > network.budget * REACH {
            return deductions.close();
        }
        let mut bound = self.bound(attacks, &mut choices);
        if choices.open.is_empty() && bound < attacks.enough() {
            let valuation = attacks.value(&choices.taken, attacks.enough());
            bound = valuation.routing.total();
            if valuation.exact {
                deductions.offer(point_of(network, &choices.taken, bound));
            }
        }
        deductions.bound_objective(bound);
        for site in (0..network.site_count()).filter(|&site| view.lower()[site] < view.upper()[site]) {
            if choices.open.binary_search(&site).is_err() {
                deductions.tighten(BoundChange::AtMost(site_var(site), 0.0));
            }
        }
    }
}

impl Brancher for Floors<'_, '_> {
    fn name(&self) -> &str {
        "floors"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        if let Some(site) = self.shared.branching_site.get().filter(|&site| view.lower()[site] < view.upper()[site]) {
            branches.child([BoundChange::AtLeast(site_var(site), 1.0)]);
            branches.child([BoundChange::AtMost(site_var(site), 0.0)]);
        }
    }
}

//! Heuristic attacks by iterated local search. In a descent each jammer in turn takes its best route against the
//! others, and a kick moves several jammers to leave a local optimum.

use rand::RngExt;

use super::moves::{cheapest_route, join, without};
use super::{Attack, Attacker, Routes};
use crate::wireless::placement::methods::service::{Additions, Service};

/// In a kick, each spot's damage is scaled by a random factor from this up to 1.
const LEAST_NOISE: f64 = 0.3;
/// The most jammers that a kick places anew.
const MOST_KICKED: usize = 3;

impl Attacker<'_> {
    /// Jammers that stand still on the first spots.
    pub fn any_attack(&mut self, service: &Service) -> Attack {
        self.valued(service, vec![(0..self.network.jammers).collect(); self.network.periods()])
    }

    pub fn valued(&mut self, service: &Service, routes: Routes) -> Attack {
        Attack { value: self.valuer.total(service, &routes), routes }
    }

    /// Reroutes jammers until none can do better, or the value is down to `cutoff`.
    pub fn descend(&mut self, service: &Service, mut attack: Attack, cutoff: f64) -> Attack {
        let mut unmoved = 0;
        while unmoved < self.network.jammers && attack.value > cutoff && !self.stop.reached() {
            let mut others = without(&attack.routes, 0);
            match self.best_route(service, &others, attack.value - self.network.margin(attack.value)) {
                Some((route, value)) => {
                    join(&mut others, &route);
                    (attack, unmoved) = (Attack { routes: others, value }, 1);
                }
                None => {
                    attack.routes.iter_mut().for_each(|spots| spots.rotate_left(1));
                    unmoved += 1;
                }
            }
        }
        attack
    }

    /// Iterated descent, until `max_failures` kicks in a row have failed or the value is down to `cutoff`.
    pub fn improve(&mut self, service: &Service, attack: Attack, max_failures: usize, cutoff: f64) -> Attack {
        let (mut best, mut failures) = (self.descend(service, attack, cutoff), 0);
        while failures < max_failures && self.network.jammers > 1 && best.value > cutoff && !self.stop.reached() {
            failures += 1;
            let Some(kicked) = self.kick(service, &best.routes) else { continue };
            let found = self.descend(service, kicked, cutoff);
            if found.value < best.value - self.network.margin(best.value) {
                failures = 0;
            }
            if found.value <= best.value {
                best = found;
            }
        }
        best
    }

    /// The best route for one jammer more, if it leaves less than `below`. It is a shortest path under lower bounds on
    /// each period's utility. The bounds on that path are made exact, and it is sought again until all of them are
    /// exact.
    fn best_route(&mut self, service: &Service, others: &Routes, below: f64) -> Option<(Vec<usize>, f64)> {
        let mut tables: Vec<Additions> = (others.iter().enumerate())
            .map(|(period, spots)| Additions::new(&mut self.valuer, service, period, spots))
            .collect();
        while !self.stop.reached() {
            let (route, total) =
                cheapest_route(self.network, |period| &tables[period].values).filter(|found| found.1 < below)?;
            let mut exact = true;
            for (table, &spot) in tables.iter_mut().zip(&route) {
                exact &= table.make_exact(&mut self.valuer, service, spot);
            }
            if exact {
                return Some((route, total));
            }
        }
        None
    }

    /// Lets jammers that meet swap the rest of their routes, and places a few anew under noisy estimates.
    fn kick(&mut self, service: &Service, routes: &Routes) -> Option<Attack> {
        let (network, mut routes) = (self.network, routes.clone());
        let mut watch = self.stop.watch();
        for period in 1..routes.len() {
            if watch.reached_after(network.jammers * (routes.len() - period)) {
                return None;
            }
            for a in 0..network.jammers {
                let b = self.random.random_range(0..network.jammers);
                let crosses = |from: usize, to: usize| network.can_step(routes[period - 1][from], routes[period][to]);
                if crosses(a, b) && crosses(b, a) {
                    routes[period..].iter_mut().for_each(|spots| spots.swap(a, b));
                }
            }
        }
        let kicked = self.random.random_range(2..=MOST_KICKED.min(network.jammers));
        for gone in 0..kicked {
            routes = without(&routes, self.random.random_range(0..network.jammers - gone));
        }
        for _ in 0..kicked {
            let noise: Vec<f64> = (0..network.spots).map(|_| self.random.random_range(LEAST_NOISE..1.0)).collect();
            let mut costs = Vec::new();
            for (period, spots) in routes.iter().enumerate() {
                self.valuer.value(service, period, spots);
                let mut row = self.valuer.losses(service, 1);
                row.iter_mut().zip(&noise).for_each(|(loss, noise)| *loss *= -noise);
                spots.iter().for_each(|&spot| row[spot] = f64::INFINITY);
                costs.push(row);
            }
            join(&mut routes, &cheapest_route(network, |period| &costs[period])?.0);
        }
        Some(self.valued(service, routes))
    }
}

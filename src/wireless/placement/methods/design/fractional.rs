//! Separation of Benders cuts at a fractional layout w, where a user may take up to w_j from site j.
//!
//! Given duals β of the sites' capacities, here called prices, a user's best surplus is the net worth u_ij - β_j at
//! which the shares of its best sites reach 1. Two sets of prices are tried: 0, and the duals of the assignment in
//! which each site has its share of the capacity. With the duals fixed, the cut's value is a sum of terms for users,
//! sites and links. A jammer is rerouted so that it removes as much of that sum as it can.

use super::benders_cut::BendersCut;
use crate::wireless::placement::methods::attack::Routes;
use crate::wireless::placement::methods::attack::moves::{cheapest_route, join, without};
use crate::wireless::placement::methods::service::{Exposure, Service, Valuer};
use crate::wireless::placement::network::{Link, Network};
use crate::wireless::placement::tolerance::{NEGLIGIBLE, WHOLE_SHARE};

/// The attack's cut for the `open` sites with all prices at 0, for which no assignment has to be solved.
pub fn cut_without_prices(exposure: &mut Exposure, shares: &[f64], routes: &Routes, open: &[bool]) -> BendersCut {
    let (network, mut live, mut surplus) = (exposure.network, Vec::new(), Vec::new());
    let mut cut = BendersCut::zero(network);
    for (period, spots) in routes.iter().enumerate() {
        exposure.set(period, spots);
        live.clear();
        live.extend(shares.iter().zip(&exposure.silent).map(|(&share, &silent)| if silent { 0.0 } else { share }));
        surplus.clear();
        surplus.extend(network.crowds[period].links_of_user.iter().map(|links| {
            let mut wanted = 1.0 - WHOLE_SHARE;
            let last = links.iter().take_while(|link| exposure.hears(link)).find(|link| {
                wanted -= live[link.site];
                wanted <= 0.0
            });
            last.map_or(0.0, |link| link.worth)
        }));
        cut.add_period(period, exposure, &surplus, |site| open[site]);
    }
    cut
}

/// The duals of one period, and the value of their cut at the point.
struct Duals {
    surplus: Vec<f64>,
    prices: Vec<f64>,
    value: f64,
    /// Whether some site is asked for more than its share of the capacity.
    overloaded: bool,
}

/// A fractional layout.
pub struct Point<'a> {
    service: Service<'a>,
    shares: Vec<f64>,
    valuer: Valuer<'a>,
}

impl<'a> Point<'a> {
    pub fn new(network: &'a Network, shares: Vec<f64>) -> Self {
        let used: Vec<usize> = (0..network.sites).filter(|&site| shares[site] > NEGLIGIBLE).collect();
        let mut valuer = Valuer::new(network);
        valuer.capacities = shares.iter().map(|share| (share * network.capacity as f64).round() as usize).collect();
        Self { service: Service::new(network, &used), shares, valuer }
    }

    fn duals_at(&self, period: usize, prices: Vec<f64>) -> Duals {
        let network = self.service.network;
        let mut room: Vec<f64> = self.shares.iter().map(|share| share * network.capacity as f64).collect();
        let mut value: f64 = self.service.sites.iter().map(|&site| room[site] * prices[site]).sum();
        let (priced, mut offers) = (value > 0.0, Vec::new());
        let mut surplus = vec![0.0; network.crowds[period].users()];
        for (user, surplus) in surplus.iter_mut().enumerate() {
            let mut living = self.valuer.exposure.living(self.service.links(period, user));
            let net = |link: &Link| (link.worth - prices[link.site], link.site);
            let mut wanted = 1.0;
            let mut fills = |&(net, site): &(f64, usize)| {
                let taken = self.shares[site].min(wanted);
                (value, wanted) = (value + taken * net, wanted - taken);
                room[site] -= taken;
                wanted <= WHOLE_SHARE
            };
            let last = if priced {
                offers.clear();
                offers.extend(living.map(|(_, link)| net(link)).filter(|offer| offer.0 > 0.0));
                offers.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                offers.iter().copied().find(&mut fills)
            } else {
                living.find(|(_, link)| fills(&net(link))).map(|(_, link)| net(link))
            };
            *surplus = last.map_or(0.0, |offer| offer.0);
        }
        Duals { surplus, prices, value, overloaded: room.iter().any(|&room| room < -NEGLIGIBLE) }
    }

    /// Sets the exposure too.
    fn duals(&mut self, period: usize, spots: &[usize]) -> Duals {
        self.valuer.exposure.set(period, spots);
        let unpriced = self.duals_at(period, vec![0.0; self.shares.len()]);
        if !unpriced.overloaded {
            return unpriced;
        }
        self.valuer.assign(&self.service);
        let priced = self.duals_at(period, self.valuer.assignment.prices().to_vec());
        if priced.value < unpriced.value { priced } else { unpriced }
    }

    /// The attack's Benders cut for the `open` sites.
    pub fn benders_cut(&mut self, routes: &Routes, open: &[bool]) -> BendersCut {
        let mut cut = BendersCut::zero(self.service.network);
        for (period, spots) in routes.iter().enumerate() {
            let duals = self.duals(period, spots);
            cut.add_period(period, &self.valuer.exposure, &duals.surplus, |site| open[site]);
        }
        cut
    }

    /// Gives the first jammer the route that lowers the cut's value most, and makes it the last jammer.
    pub fn reroute(&mut self, routes: &mut Routes) {
        let (network, mut others) = (self.service.network, without(routes, 0));
        let mut costs = Vec::new();
        for (period, spots) in others.iter().enumerate() {
            let (duals, mut row) = (self.duals(period, spots), vec![0.0; network.spots]);
            let exposure = &self.valuer.exposure;
            for (user, &surplus) in duals.surplus.iter().enumerate() {
                let mut living = exposure.living(self.service.links(period, user)).map(|entry| entry.1).peekable();
                if let Some(nearest) = living.peek().filter(|_| surplus > 0.0) {
                    exposure.charge_user(nearest, -surplus, 1, &mut row);
                }
                for link in living.take_while(|link| link.worth > surplus) {
                    let term = self.shares[link.site] * (link.worth - surplus - duals.prices[link.site]);
                    if term > 0.0 {
                        exposure.charge_link(link, -term, 1, &mut row);
                    }
                }
            }
            for &site in &self.service.sites {
                let term = self.shares[site] * network.capacity as f64 * duals.prices[site];
                network.threats[site].iter().for_each(|&spot| row[spot] -= term);
            }
            spots.iter().for_each(|&spot| row[spot] = f64::INFINITY);
            costs.push(row);
        }
        if let Some((route, _)) = cheapest_route(network, |period| &costs[period]) {
            join(&mut others, &route);
            *routes = others;
        }
    }
}

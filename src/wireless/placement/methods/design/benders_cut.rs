//! An attack as a Benders cut: a linear upper bound on the value of every layout.
//!
//! Give each user of each period any surplus α_i >= 0. By the duality of the assignment, a layout w is then worth at
//! most Σ α_i + Σ_j w_j v_j under the attack, where v_j sums the `capacity` largest (u_ij - α_i)⁺ over the living links
//! of site j. The surpluses of a layout's own best assignment make the cut tight at that layout.

use crate::wireless::placement::methods::attack::Routes;
use crate::wireless::placement::methods::service::{Exposure, Service, Valuer};
use crate::wireless::placement::network::Network;

/// No layout is worth more than the constant plus the coefficients of its sites.
#[derive(Clone)]
pub struct BendersCut {
    pub constant: f64,
    pub by_site: Vec<f64>,
}

impl BendersCut {
    pub fn zero(network: &Network) -> Self {
        Self { constant: 0.0, by_site: vec![0.0; network.sites] }
    }

    /// The cut of an attack that is tight at the service's layout.
    pub fn at_layout(valuer: &mut Valuer, service: &Service, routes: &Routes) -> Self {
        let (network, mut cut) = (service.network, Self::zero(service.network));
        for (period, spots) in routes.iter().enumerate() {
            valuer.value(service, period, spots);
            let surplus: Vec<_> =
                (0..network.crowds[period].users()).map(|user| valuer.assignment.surplus(user)).collect();
            cut.add_period(period, &valuer.exposure, &surplus, |_| true);
        }
        cut
    }

    /// The cut with all surpluses at 0, in which each site counts with what it would be worth alone.
    pub fn of_lone_sites(network: &Network, routes: &Routes) -> Self {
        let (mut exposure, mut cut) = (Exposure::new(network), Self::zero(network));
        for (period, spots) in routes.iter().enumerate() {
            exposure.set(period, spots);
            for (worth, links) in cut.by_site.iter_mut().zip(&network.crowds[period].links_of_site) {
                let best = links.iter().filter(|link| exposure.spares(link)).take(network.capacity);
                *worth += best.map(|link| link.worth).sum::<f64>();
            }
        }
        cut
    }

    /// Adds a period's part. The cut then holds only for layouts whose sites are all `open`.
    pub fn add_period(&mut self, period: usize, exposure: &Exposure, surplus: &[f64], open: impl Fn(usize) -> bool) {
        let network = exposure.network;
        self.constant += surplus.iter().sum::<f64>();
        let mut gains = vec![0.0; surplus.len() + 1];
        for site in (0..network.sites).filter(|&site| open(site) && !exposure.silent[site]) {
            let mut count = 0;
            for link in &network.crowds[period].links_of_site[site] {
                gains[count] = link.worth - surplus[link.user];
                count += usize::from((gains[count] > 0.0) & exposure.hears(link));
            }
            if count > network.capacity {
                // Positive numbers are ordered as their bits are.
                gains[..count].select_nth_unstable_by(network.capacity, |a, b| b.to_bits().cmp(&a.to_bits()));
            }
            self.by_site[site] += gains[..count.min(network.capacity)].iter().sum::<f64>();
        }
    }

    pub fn at(&self, sites: &[usize]) -> f64 {
        sites.iter().fold(self.constant, |sum, &site| sum + self.by_site[site])
    }

    pub fn at_shares(&self, shares: impl Iterator<Item = (usize, f64)>) -> f64 {
        shares.fold(self.constant, |sum, (site, share)| sum + share * self.by_site[site])
    }

    /// Sorts sites, the one that adds most first.
    pub fn rank(&self, sites: &mut [usize]) {
        sites.sort_by(|&a, &b| self.by_site[b].total_cmp(&self.by_site[a]));
    }

    /// Its highest value at any layout.
    pub fn peak(&self, network: &Network) -> f64 {
        let mut sites: Vec<usize> = (0..network.sites).collect();
        self.rank(&mut sites);
        self.at(&sites[..network.access_points])
    }
}

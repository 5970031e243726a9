//! A quick heuristic for separation: it finds an attack on a fractional layout without looking at single users.
//!
//! A table holds the share of each site's lone worth that a jammer on each spot would take. If several jammers take
//! their shares independently, a jammer's best route against the others is a shortest path.

use crate::wireless::placement::methods::attack::Routes;
use crate::wireless::placement::methods::attack::moves::cheapest_route;
use crate::wireless::placement::methods::service::Exposure;
use crate::wireless::placement::network::Network;

/// The most entries of the table.
const MOST_ENTRIES: usize = 20_000_000;

pub struct LossTable {
    /// By period and site: its lone worth, and by spot the share of that which is lost.
    sites: Vec<Vec<(f64, Vec<f32>)>>,
}

impl LossTable {
    /// `None` if the table would be too large, or the solve is stopped.
    pub fn new(network: &Network) -> Option<Self> {
        let (mut exposure, mut watch) = (Exposure::new(network), network.stop.watch());
        let of_period = |period: usize| {
            exposure.set(period, &[]);
            let sites = network.crowds[period].links_of_site.iter().map(|links| {
                if watch.reached_after(network.spots * links.len().min(network.capacity)) {
                    return None;
                }
                let (mut worth, mut losses) = (f64::MIN_POSITIVE, vec![0.0; network.spots]);
                for link in links.iter().take(network.capacity) {
                    worth += link.worth;
                    exposure.charge_link(link, link.worth, 1, &mut losses);
                }
                Some((worth, losses.iter().map(|loss| (loss / worth) as f32).collect()))
            });
            sites.collect()
        };
        if network.periods() * network.sites * network.spots > MOST_ENTRIES {
            return None;
        }
        Some(Self { sites: (0..network.periods()).map(of_period).collect::<Option<_>>()? })
    }

    /// Reroutes these jammers in turn against sites with these shares. `unit` is about the utility of a good layout.
    pub fn reroute(
        &self,
        network: &Network,
        shares: &[(usize, f64)],
        unit: f64,
        routes: &mut Routes,
        jammers: impl Iterator<Item = usize>,
    ) {
        let (mut costs, mut sums) = (vec![0.0; routes.len() * network.spots], vec![0.0_f32; network.spots]);
        let (mut others, per_unit) = (Vec::new(), 1.0 / unit);
        for jammer in jammers {
            for ((spots, sites), costs) in routes.iter().zip(&self.sites).zip(costs.chunks_exact_mut(network.spots)) {
                others.clone_from(spots);
                others.swap_remove(jammer);
                sums.fill(0.0);
                for &(site, share) in shares {
                    let (worth, lost) = &sites[site];
                    let left =
                        others.iter().fold((share * worth * per_unit) as f32, |left, &at| left * (1.0 - lost[at]));
                    if left > 0.0 {
                        sums.iter_mut().zip(lost).for_each(|(sum, lost)| *sum -= left * lost);
                    }
                }
                costs.iter_mut().zip(&sums).for_each(|(cost, &sum)| *cost = f64::from(sum));
                others.iter().for_each(|&spot| costs[spot] = f64::INFINITY);
            }
            if let Some((route, _)) = cheapest_route(network, |at| &costs[at * network.spots..][..network.spots]) {
                routes.iter_mut().zip(route).for_each(|(spots, spot)| spots[jammer] = spot);
            }
        }
    }
}

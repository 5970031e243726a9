//! The attacks found so far. Each gives an upper bound for every layout, so they are tried before a new one is sought.

use super::benders_cut::BendersCut;
use crate::parameters::{Tuning, parameters};
use crate::wireless::placement::methods::attack::Routes;
use crate::wireless::placement::network::Network;

parameters! {
    struct PoolParameters in "placement" {
        /// The pool holds this many attacks, after which a new one replaces the one that has been unused for longest.
        pool_size: usize = 2048, 1..=100_000;
        /// A layout is tested against this many attacks from the pool before new ones are sought.
        pool_tries: usize = 8, 1..=1000;
    }
}

pub struct Pool {
    parameters: PoolParameters,
    attacks: Vec<Routes>,
    /// By site and attack: the site's worth alone, as a share of `unit`. It only ranks the attacks.
    lone_worth: Vec<Vec<f32>>,
    unit: f64,
    last_used: Vec<u64>,
    clock: u64,
}

impl Pool {
    pub fn new(network: &Network, tuning: &Tuning) -> Self {
        let links = network.crowds.iter().flat_map(|crowd| &crowd.links_of_site).filter_map(|links| links.first());
        let unit = links.map(|link| link.worth).fold(f64::MIN_POSITIVE, f64::max);
        Self {
            parameters: PoolParameters::new(tuning),
            attacks: Vec::new(),
            lone_worth: vec![Vec::new(); network.sites],
            unit,
            last_used: Vec::new(),
            clock: 0,
        }
    }

    pub fn add(&mut self, network: &Network, routes: &Routes) {
        let idlest = || (0..self.attacks.len()).min_by_key(|&index| self.last_used[index]);
        let index = if self.attacks.len() < self.parameters.pool_size { None } else { idlest() }.unwrap_or_else(|| {
            self.attacks.push(Routes::new());
            self.last_used.push(0);
            self.lone_worth.iter_mut().for_each(|worths| worths.push(0.0));
            self.attacks.len() - 1
        });
        self.attacks[index].clone_from(routes);
        self.touch(index);
        for (worths, worth) in self.lone_worth.iter_mut().zip(BendersCut::of_lone_sites(network, routes).by_site) {
            worths[index] = (worth / self.unit) as f32;
        }
    }

    /// Notes that an attack has been of use.
    pub fn touch(&mut self, index: usize) {
        self.clock += 1;
        self.last_used[index] = self.clock;
    }

    pub fn get(&self, index: usize) -> &Routes {
        &self.attacks[index]
    }

    /// The few attacks that look worst for these sites, the worst first.
    pub fn likely_worst(&self, sites: &[usize]) -> Vec<usize> {
        let count = self.parameters.pool_tries;
        let mut sums = vec![0.0_f32; self.attacks.len()];
        for &site in sites {
            sums.iter_mut().zip(&self.lone_worth[site]).for_each(|(sum, worth)| *sum += worth);
        }
        let (mut worst, mut threshold) = (Vec::with_capacity(count + 1), f32::INFINITY);
        for (index, &sum) in sums.iter().enumerate() {
            if sum < threshold {
                worst.insert(worst.partition_point(|&other| sums[other] <= sum), index);
                worst.truncate(count);
                threshold = worst.get(count - 1).map_or(threshold, |&last| sums[last]);
            }
        }
        worst
    }
}

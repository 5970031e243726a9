//! Heavy conflict-free sets under prices on the links.

use crate::Stop;
use crate::graph::{Found, HeavySets};
use crate::sort::SharedSort;
use crate::wireless::limits::MOST_LINKS_IN_MATRIX;
use crate::wireless::throughput::network::Network;

/// With at most this many links one search holds all conflicts, and keeps what it learns from round to round. With
/// more, each round has only the conflicts among the links that have a price.
const MOST_LINKS_KEPT: usize = 5000;

pub struct SetPricing<'a> {
    network: &'a Network,
    seed: u64,
    kept: Option<HeavySets>,
    /// The work of the searches so far.
    pub work: u64,
}

impl<'a> SetPricing<'a> {
    pub fn new(network: &'a Network, seed: u64) -> Self {
        Self { network, seed, kept: None, work: 0 }
    }

    pub fn has_all_conflicts(&self) -> bool {
        self.network.links.len() <= MOST_LINKS_KEPT
    }

    /// As [`HeavySets::above`]. `None` if it is stopped before it has the conflicts.
    pub fn above(
        &mut self,
        prices: &[f64],
        threshold: f64,
        count: usize,
        starts: &[&[usize]],
        stop: &Stop,
    ) -> Option<Found> {
        let mut links = Vec::from_iter(0..prices.len());
        if self.has_all_conflicts() {
            if self.kept.is_none() {
                self.kept = Some(HeavySets::new(self.network.conflicts.among(&links, stop)?, self.seed));
            }
            let found = self.kept.as_mut()?.above(prices, threshold, count, starts, stop);
            self.work += found.work as u64;
            return Some(found);
        }
        links.retain(|&link| prices[link] > 0.0);
        links.order_by(|&a, &b| prices[b].total_cmp(&prices[a]));
        let left_out: f64 = links.drain(links.len().min(MOST_LINKS_IN_MATRIX)..).map(|link| prices[link]).sum();
        links.sort_unstable();
        let mut sets = HeavySets::guessing_first(self.network.conflicts.among(&links, stop)?, self.seed);
        let weights: Vec<f64> = links.iter().map(|&link| prices[link]).collect();
        let numbered = |start: &&[usize]| start.iter().filter_map(|link| links.binary_search(link).ok()).collect();
        let starts: Vec<Vec<usize>> = starts.iter().take(count).map(numbered).collect();
        let mut found = sets.above(&weights, threshold, count, &Vec::from_iter(starts.iter().map(Vec::as_slice)), stop);
        found.sets.iter_mut().flatten().for_each(|link| *link = links[*link]);
        self.work += found.work as u64;
        Some(Found { bound: found.bound + left_out, ..found })
    }
}

//! The pair bound, for networks without a guard interval.
//!
//! The interval bound lets a transmitter be loud as a server and quiet as an interferer at once. Here each interval is
//! cut into a few cells, each on one channel, and a plan must pick one cell per transmitter.
//! For an interferer d, let A_d(i, j) be 1 if a link survives with its server at the top of cell i, d at the bottom of
//! cell j and all others at their least. Then for any weights with  sum over d of w_d(i) = revenue,
//! the link earns at most  sum over d of w_d(i) A_d(i, j_d).
//!
//! Adding these up gives a table for each pair of transmitters. Maximising the sum of the tables is MAP inference in a
//! pairwise graphical model, and message passing bounds it by shifting value between the tables (Kolmogorov, "A new
//! look at reweighted message passing"). The weights are optimised in the same sweeps, and a node starts from its
//! parent's weights and shifts. All weights and shifts give a valid bound, so only rounding needs care: the arithmetic
//! is single precision, with margins.

mod cells;
mod frame;
mod interference;
mod sweep;

use cells::Cells;
pub use cells::MOST_SPLIT_CHANNELS;
use frame::{Frame, NO_EDGE};
pub use interference::{Claim, Interference};

use super::region::{Ancestors, Region};
use super::vectors::{LANES, Lanes};
use crate::parameters::{Tuning, parameters};
use crate::wireless::coverage::network::Network;

parameters! {
    struct PairBoundParameters in "coverage" {
        /// At a node the pair bound takes at most this many sweeps of message passing.
        pair_sweeps: usize = 18, 1..=1000;
        /// At the root the pair bound takes at most this many sweeps of message passing.
        root_pair_sweeps: usize = 100, 1..=1000;
    }
}

/// The most links that are stored for all ancestors together.
const MOST_REMEMBERED: usize = 1 << 20;
/// A power of two. The pairs of more would not fit in memory.
const MOST_TRANSMITTERS: usize = 2048;

pub struct PairFindings {
    pub bound: f64,
    pub open_links: usize,
}

pub struct PairBound<'a> {
    network: &'a Network,
    interference: &'a Interference,
    parameters: PairBoundParameters,
    ancestors: Ancestors<Frame>,
    /// By pair of transmitters; all [`NO_EDGE`] between calls.
    edge_of: Vec<u32>,
    tables: sweep::Tables,
    cells: Vec<Cells>,
    /// For each transmitter and cell, a bound on the plans that pick it.
    cell_bounds: Vec<[f64; LANES]>,
    scores: Vec<Lanes>,
    pub work: u64,
}

impl<'a> PairBound<'a> {
    pub fn new(network: &'a Network, interference: &'a Interference, tuning: &Tuning) -> Self {
        let root = Frame::whole(interference);
        let count = network.transmitters;
        Self {
            network,
            interference,
            parameters: PairBoundParameters::new(tuning),
            ancestors: Ancestors::new(Region::whole(network), root, MOST_REMEMBERED / interference.links.len().max(1)),
            edge_of: vec![NO_EDGE; count * count],
            tables: sweep::Tables::default(),
            cells: Vec::new(),
            cell_bounds: vec![[0.0; LANES]; count],
            scores: vec![Lanes::ZERO; interference.width / LANES],
            work: 0,
        }
    }

    pub fn examine(&mut self, region: &Region, depth: usize, cutoff: f64) -> PairFindings {
        let (network, interference) = (self.network, self.interference);
        let (parent, extremes) = (self.ancestors.parent(region), interference.extremes(network, region));
        self.work += (parent.links.len() * (20 + interference.width)) as u64;
        let mut frame = parent.narrowed(network, interference, region, &extremes);
        let prices: f64 = frame.cells.iter().map(|cells| cells.most_price).sum();
        let found = PairFindings { bound: frame.sure + frame.open_revenue + prices, open_links: frame.links.len() };
        if found.bound <= cutoff {
            return found;
        }
        frame.assign_terms(parent, interference, region, &extremes, &mut self.edge_of);
        self.cell_bounds.fill([found.bound; LANES]);
        let (at_root, cell_bounds) = (depth == 0, &mut self.cell_bounds[..]);
        let most_sweeps = if at_root { self.parameters.root_pair_sweeps } else { self.parameters.pair_sweeps };
        let mut sweeps = sweep::Sweeps {
            frame: &mut frame,
            has_channels: network.channels > 1,
            at_root,
            most_sweeps,
            cutoff,
            cell_bounds,
            work: 0,
        };
        let bound = self.tables.bound(&mut sweeps).min(found.bound);
        self.work += (sweeps.work + 60 * frame.links.len()) as u64;
        if bound > cutoff {
            self.score(&frame, region, &extremes);
            self.cells.clone_from(&frame.cells);
            self.ancestors.push(region, depth, frame);
        }
        PairFindings { bound, ..found }
    }

    /// Computes each transmitter's branching score: how much its interval leaves the open links undecided, weighted by
    /// their revenue.
    fn score(&mut self, frame: &Frame, region: &Region, extremes: &interference::Extremes) {
        self.scores.fill(Lanes::ZERO);
        for link in &frame.links {
            let server = link.server as usize;
            let high = frame.cells[server].high.as_array()[LANES - 1];
            let (scale, revenue) = (Lanes::splat(link.most_need.min(high).recip()), Lanes::splat(link.worth as f32));
            let (rates, spread) =
                (self.interference.rates(link.index), &extremes.around(region.0[server].channel).spread);
            for ((score, &rate), &spread) in self.scores.iter_mut().zip(rates).zip(spread) {
                *score += revenue * (rate * spread * scale).fast_min(Lanes::ONE);
            }
            let sure_share = if region.0[server].channel.is_some() { extremes.least_sent[server] / high } else { 0.0 };
            self.scores[server / LANES].as_mut_array()[server % LANES] += link.worth as f32 * (1.0 - sure_share);
        }
    }

    /// The first and the last level at which the latest region may hold a plan that beats the cutoff.
    pub fn promising(&self, transmitter: usize, cutoff: f64) -> Option<(usize, usize)> {
        let (cells, beats) = (&self.cells[transmitter], |lane: &usize| self.cell_bounds[transmitter][*lane] > cutoff);
        Some((cells.first[(0..LANES).find(beats)?], cells.last[(0..LANES).rfind(beats)?]))
    }

    /// The open transmitter of the latest region with the highest branching score.
    pub fn branching_transmitter(&self, region: &Region) -> Option<usize> {
        let score = |transmitter: usize| self.scores[transmitter / LANES].as_array()[transmitter % LANES];
        let open = (0..region.0.len()).filter(|&transmitter| region.0[transmitter].is_open());
        open.max_by(|&a, &b| score(a).total_cmp(&score(b)))
    }

    /// The bounds of two children: that with the levels up to `last_below`, and that with the levels above.
    pub fn child_bounds(&self, transmitter: usize, last_below: usize) -> [f64; 2] {
        let cells = &self.cells[transmitter];
        [
            self.most(transmitter, |lane| cells.first[lane] <= last_below),
            self.most(transmitter, |lane| cells.last[lane] > last_below),
        ]
    }

    /// The bound of the child in which a transmitter is on a channel.
    pub fn channel_bound(&self, transmitter: usize, channel: usize) -> f64 {
        self.most(transmitter, |lane| self.cells[transmitter].has_channel(lane, channel as f32))
    }

    fn most(&self, transmitter: usize, holds: impl Fn(usize) -> bool) -> f64 {
        (0..LANES).filter(|&lane| holds(lane)).map(|lane| self.cell_bounds[transmitter][lane]).fold(f64::MIN, f64::max)
    }
}

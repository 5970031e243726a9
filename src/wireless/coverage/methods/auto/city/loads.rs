//! The revenue of a plan under a bandwidth, kept up to date as its blocks change.
//!
//! Each receiver is put with the server of its best SIR. A server fills its bandwidth from its fastest grade down, and of
//! the grade that does not fit it takes a fraction.

use super::super::vectors::{Instructions, LANES, Lanes, Vector};
use super::layout::Layout;
use super::state::{Cell, NOBODY};
use crate::wireless::coverage::network::Network;

/// Of more grades than this, an even selection is used.
const MOST_GRADES: usize = 8;

pub struct Loads {
    bandwidth: f64,
    channels: usize,
    /// By grade.
    thresholds: Vec<f32>,
    rates: Vec<f64>,
    /// By block: each receiver's server, and how many grades it meets.
    ties: Vec<[Lanes; 2]>,
    /// By transmitter, then by grade: the revenue and the demand of its receivers.
    sums: Vec<[f64; 2]>,
    /// By transmitter: the revenue that it can carry.
    carried: Vec<f64>,
    changed: Vec<usize>,
}

impl Loads {
    pub fn new(network: &Network, layout: &Layout, bandwidth: f64) -> Self {
        let grades = || network.grades.iter().step_by(network.grades.len().div_ceil(MOST_GRADES));
        Self {
            bandwidth,
            channels: network.channels,
            thresholds: grades().map(|grade| grade.threshold as f32).collect(),
            rates: grades().map(|grade| grade.bits_per_hz).collect(),
            ties: vec![[Lanes::ZERO; 2]; layout.blocks()],
            sums: vec![[0.0; 2]; network.transmitters * grades().count()],
            carried: vec![0.0; network.transmitters],
            changed: Vec::new(),
        }
    }

    /// Starts anew, and returns the revenue.
    #[inline(always)]
    pub fn reset<S: Instructions>(&mut self, simd: S, layout: &Layout, cells: &[Cell]) -> f64 {
        self.ties.fill([Lanes::splat(NOBODY), Lanes::ZERO]);
        self.sums.fill([0.0; 2]);
        self.carried.fill(0.0);
        self.update(simd, layout, cells, 0..layout.blocks())
    }

    /// Follows the changes in some blocks, and returns the change in revenue.
    #[inline(always)]
    pub fn update<S: Instructions>(
        &mut self,
        simd: S,
        layout: &Layout,
        cells: &[Cell],
        blocks: impl Iterator<Item = usize>,
    ) -> f64 {
        for block in blocks {
            let (mut best, mut server, mut met) = (simd.splat(0.0), simd.splat(NOBODY), simd.splat(0.0));
            for cell in &cells[block * self.channels..][..self.channels] {
                let ratio = simd.load(cell.signal) / simd.load(cell.interference);
                (best, server) = (best.max(ratio), best.below(ratio).picks(simd.load(cell.server), server));
            }
            for &threshold in &self.thresholds {
                met += best.reaches(simd.splat(threshold)) & simd.splat(1.0);
            }
            let server = met.below(simd.splat(1.0)).picks(simd.splat(NOBODY), server);
            let (old, new) = (self.ties[block], [server.lanes(), met.lanes()]);
            let same = (simd.load(old[0]).equals(server) & simd.load(old[1]).equals(met)).bits();
            if same.count_ones() as usize != LANES {
                self.ties[block] = new;
                self.retie(layout, block, [old, new], same);
            }
        }
        self.changed.sort_unstable();
        self.changed.dedup();
        let mut change = 0.0;
        while let Some(server) = self.changed.pop() {
            let carried = self.carried_by(server);
            change += carried - std::mem::replace(&mut self.carried[server], carried);
        }
        change
    }

    /// Moves the receivers of a block from their old ties to the new, but for the lanes that are the `same`.
    fn retie(&mut self, layout: &Layout, block: usize, ties: [[Lanes; 2]; 2], same: u32) {
        for lane in (0..LANES).filter(|lane| same >> lane & 1 == 0) {
            let figures = [layout.revenue[block], layout.demand[block]].map(|own| f64::from(own.as_array()[lane]));
            for (tie, sign) in ties.iter().zip([-1.0, 1.0]).filter(|own| own.0[0].as_array()[lane] != NOBODY) {
                let [server, met] = tie.map(|own| own.as_array()[lane] as usize);
                let sums = &mut self.sums[server * self.rates.len() + met - 1];
                *sums = [sums[0] + sign * figures[0], sums[1] + sign * figures[1]];
                self.changed.push(server);
            }
        }
    }

    fn carried_by(&self, server: usize) -> f64 {
        let (mut room, mut carried) = (self.bandwidth, 0.0);
        for (&[revenue, demand], rate) in self.sums[server * self.rates.len()..].iter().zip(&self.rates).rev() {
            let load = demand / rate;
            if load > room {
                return carried + revenue * room / load;
            }
            (room, carried) = (room - load, carried + revenue);
        }
        carried
    }
}

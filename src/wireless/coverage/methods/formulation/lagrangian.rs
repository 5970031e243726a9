//! Separation of GUB covers at fractional points: section 4.1 of the paper.
//!
//! The separation problem picks a level for each transmitter. An interferer's pick costs 1 minus the sum of its z at or
//! above that level, and a useful transmitter's pick costs the sum of its z above that level. The picks are a cover if
//! the link is lost under them, and the cover is violated if they cost less than x.
//!
//! Relaxing "the link is lost" with a Lagrangian multiplier makes the picks independent. Golden-section search finds
//! the multiplier with the tightest bound. It searches the multiplier's logarithm, because the gains span many orders
//! of magnitude.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{Cover, Formulation};
use crate::plugin::{Cuts, Separator, View};
use crate::tolerance::INTEGRALITY;

const MIN_VIOLATION: f64 = 1e-2;
/// The range of the multiplier's natural logarithm, and the number of golden sections of it.
const LEAST_LOG_MULTIPLIER: f64 = -45.0;
const GREATEST_LOG_MULTIPLIER: f64 = 10.0;
const SECTIONS: usize = 24;
const GOLDEN: f64 = 0.618_033_988_749_895;

pub struct LagrangianCovers<'a> {
    pub formulation: &'a Formulation<'a>,
    pub found: &'a RefCell<BTreeSet<Cover>>,
}

#[derive(Clone, Copy)]
struct Pick {
    level: usize,
    cost: f64,
    /// What it adds to the interference, in units of noise; useful power takes away.
    weight: f64,
}

impl Separator for LagrangianCovers<'_> {
    fn name(&self) -> &str {
        "sir-cover"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let Some(point) = view.lp().map(|lp| lp.point()) else { return };
        for (x, _) in self.formulation.each_link().filter(|link| point[link.0] > MIN_VIOLATION) {
            if view.stop().reached() {
                return;
            }
            if let Some(cover) = self.cover(x.index(), point) {
                cuts.add(self.formulation.cover_row(&cover));
                self.found.borrow_mut().insert(cover);
            }
        }
    }
}

impl LagrangianCovers<'_> {
    /// The levels at which a transmitter's cost changes.
    fn picks(&self, index: usize, transmitter: usize, point: &[f64]) -> Vec<Pick> {
        let (network, link) = (self.formulation.network, self.formulation.links[index]);
        let useful = network.is_useful(link.receiver, link.server, transmitter);
        let gain = network.gains(link.receiver)[transmitter];
        let rate = if useful { -gain / network.grades[link.grade].threshold } else { gain };
        let (mut picks, mut above) = (Vec::new(), 0.0);
        for z in self.formulation.levels(transmitter, link).iter().rev().filter(|z| point[z.var] > INTEGRALITY) {
            let cost = if useful { above } else { (1.0 - above - point[z.var]).max(0.0) };
            picks.push(Pick { level: z.level, cost, weight: rate * network.ladders[transmitter].high[z.level] });
            above += point[z.var];
        }
        picks.push(Pick { level: 0, cost: if useful { above } else { 0.0 }, weight: 0.0 });
        picks
    }

    fn cover(&self, index: usize, point: &[f64]) -> Option<Cover> {
        let transmitters = 0..self.formulation.network.transmitters;
        let groups: Vec<Vec<Pick>> = transmitters.map(|transmitter| self.picks(index, transmitter, point)).collect();
        let picked = |log_multiplier: f64| {
            let multiplier = log_multiplier.exp();
            let worth = move |pick: &&Pick| multiplier * pick.weight - pick.cost;
            groups.iter().filter_map(move |picks| picks.iter().max_by(|a, b| worth(a).total_cmp(&worth(b))))
        };
        let served: f64 = self.formulation.at_or_above(index).map(|x| point[x.0]).sum();
        let (mut least_cost, mut cheapest) = (served - MIN_VIOLATION, None);
        let mut lagrangian = |log_multiplier: f64| {
            let (cost, excess) =
                picked(log_multiplier).fold((0.0, 1.0), |sum, pick| (sum.0 + pick.cost, sum.1 + pick.weight));
            if excess > 0.0 && cost < least_cost {
                (least_cost, cheapest) = (cost, Some(log_multiplier));
            }
            log_multiplier.exp() * excess - cost
        };
        let (mut left, mut right) = (LEAST_LOG_MULTIPLIER, GREATEST_LOG_MULTIPLIER);
        let mut at = |place: f64| (place, lagrangian(place));
        let (mut low, mut high) = (at(right - GOLDEN * (right - left)), at(left + GOLDEN * (right - left)));
        for _ in 0..SECTIONS {
            if low.1.min(high.1) <= -served {
                return None;
            } else if low.1 < high.1 {
                (right, high) = (high.0, low);
                low = at(right - GOLDEN * (right - left));
            } else {
                (left, low) = (low.0, high);
                high = at(left + GOLDEN * (right - left));
            }
        }
        self.formulation.minimal_cover(index, picked(cheapest?).map(|pick| pick.level).collect())
    }
}

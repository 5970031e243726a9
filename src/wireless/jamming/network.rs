//! The physical model in milliwatts, in which every plan is finally evaluated.
//!
//! A testpoint is jammed when the threshold times the jammers' power there is above its balance: inequality (8) of the
//! paper.

use super::{Instance, Robust};
use crate::separators::multiband::{self, Realisation, cheapest_realisation};
use crate::wireless::radio::{TIE_DB, from_db, is_within};
use crate::wireless::weak_spots::Barred;

/// A device at a site, by their positions in the instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Jammer {
    pub site: usize,
    pub device: usize,
}

/// The position of the band of no shift.
pub const NULL_BAND: usize = 0;

/// A valid instance in linear units.
pub struct Network<'a> {
    pub instance: &'a Instance,
    /// The gains times the threshold, by site and then by testpoint.
    gains: Vec<f64>,
    powers: Vec<f64>,
    /// The null band, into which the instance's own bands of no shift are merged, and then the others.
    pub bands: Vec<multiband::Band>,
    /// Each band's position in the instance; `None` for the null band.
    pub positions: Vec<Option<usize>>,
    /// The bands that a testpoint can be put in.
    pub reachable: Vec<usize>,
    /// The needs, by testpoint and then by band. A need is the shifted balance, which the jammers' strength must
    /// exceed.
    needs: Vec<f64>,
    /// The sets of sites that a plan may not hold.
    pub barred: Barred,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let count = instance.testpoints.len();
        let (mut bands, mut positions) = (vec![multiband::Band::new(0, count)], vec![None]);
        for (position, band) in instance.bands.iter().enumerate() {
            if band.is_null() {
                bands[NULL_BAND].min += band.min.unwrap_or(0);
            } else {
                bands.push(multiband::Band::new(band.min.unwrap_or(0), band.max.unwrap_or(count).min(count)));
                positions.push(Some(position));
            }
        }
        let mut needs = Vec::with_capacity(count * bands.len());
        for balance in instance.testpoints.iter().map(|testpoint| testpoint.balance_dbm) {
            let shift = |position: &Option<usize>| position.map_or(0.0, |at| instance.bands[at].shift_at(balance));
            needs.extend(positions.iter().map(|position| from_db(balance + shift(position) + TIE_DB)));
        }
        let (mut gains, threshold) = (vec![0.0; count * instance.sites.len()], from_db(instance.sir_db));
        for (testpoint, row) in instance.gain_db.iter().enumerate() {
            for (site, gain) in row.iter().enumerate() {
                gains[site * count + testpoint] = gain.map_or(0.0, |gain| from_db(gain) * threshold);
            }
        }
        let powers = instance.devices.iter().map(|device| from_db(device.power_dbm)).collect();
        let (reachable, barred) = (multiband::reachable(&bands, count), Barred::default());
        Self { instance, gains, powers, reachable, bands, positions, needs, barred }
    }

    pub fn testpoints(&self) -> usize {
        self.instance.testpoints.len()
    }

    pub fn profit(&self, testpoint: usize) -> f64 {
        self.instance.testpoints[testpoint].profit
    }

    pub fn cost_of(&self, jammer: Jammer) -> f64 {
        self.instance.sites[jammer.site].cost[jammer.device]
    }

    pub fn cost(&self, jammers: &[Jammer]) -> f64 {
        jammers.iter().fold(0.0, |sum, &jammer| sum + self.cost_of(jammer))
    }

    pub fn affords(&self, jammers: &[Jammer]) -> bool {
        is_within(self.cost(jammers), self.instance.budget)
    }

    /// Whether they fit the budget and hold no barred set.
    pub fn allows(&self, jammers: &[Jammer]) -> bool {
        let sites = || Vec::from_iter(jammers.iter().map(|jammer| jammer.site));
        self.affords(jammers) && (self.barred.sets().is_empty() || self.barred.allows(&sites()))
    }

    /// A testpoint's need in each band.
    pub fn needs(&self, testpoint: usize) -> &[f64] {
        &self.needs[testpoint * self.bands.len()..][..self.bands.len()]
    }

    /// The need in the highest band that the testpoint can be put in.
    pub fn strict_need(&self, testpoint: usize) -> f64 {
        self.reachable.iter().fold(0.0, |most, &band| self.needs(testpoint)[band].max(most))
    }

    /// The threshold times the power that a testpoint receives from a jammer.
    pub fn strength(&self, jammer: Jammer, testpoint: usize) -> f64 {
        self.gains[jammer.site * self.testpoints() + testpoint] * self.powers[jammer.device]
    }

    /// The sum of the jammers' strengths at each testpoint.
    pub fn heard(&self, jammers: &[Jammer]) -> Vec<f64> {
        let mut heard = vec![0.0; self.testpoints()];
        for jammer in jammers {
            let (gains, power) = (&self.gains[jammer.site * heard.len()..], self.powers[jammer.device]);
            heard.iter_mut().zip(gains).for_each(|(heard, gain)| *heard += gain * power);
        }
        heard
    }

    /// The realisation that leaves the least profit jammed; that profit is its cost.
    pub fn worst(&self, heard: &[f64]) -> Realisation {
        let mut costs = Vec::with_capacity(self.needs.len());
        for (testpoint, &heard) in heard.iter().enumerate() {
            let profit = self.profit(testpoint);
            costs.extend(self.needs(testpoint).iter().map(|&need| if heard > need { profit } else { 0.0 }));
        }
        cheapest_realisation(&self.bands, &costs)
    }

    /// Whether each testpoint is jammed in its band.
    pub fn jammed_in(&self, heard: &[f64], bands: &[usize]) -> Vec<bool> {
        (0..heard.len()).map(|testpoint| heard[testpoint] > self.needs(testpoint)[bands[testpoint]]).collect()
    }

    /// Whether each testpoint counts as jammed.
    pub fn jammed(&self, heard: &[f64], robust: Robust) -> Vec<bool> {
        match robust {
            Robust::Nominal => self.jammed_in(heard, &vec![NULL_BAND; heard.len()]),
            Robust::Strict => {
                (0..heard.len()).map(|testpoint| heard[testpoint] > self.strict_need(testpoint)).collect()
            }
            Robust::Guaranteed => self.jammed_in(heard, &self.worst(heard).bands),
        }
    }

    pub fn profit_of(&self, jammed: &[bool]) -> f64 {
        (0..jammed.len())
            .filter(|&testpoint| jammed[testpoint])
            .fold(0.0, |sum, testpoint| sum + self.profit(testpoint))
    }

    /// The objective of a plan.
    pub fn value(&self, jammers: &[Jammer], robust: Robust) -> f64 {
        self.profit_of(&self.jammed(&self.heard(jammers), robust))
    }
}

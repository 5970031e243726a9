//! Gains without a table of all pairs: each is computed from the model when it is needed, unless it is listed.

use std::sync::OnceLock;

use super::estimates::{ERROR, Laws};
use crate::wireless::coverage::Instance;
use crate::wireless::gains::Entries;
use crate::wireless::nearby::Nearby;
use crate::wireless::propagation::{FURTHEST_METRES, Source};
use crate::wireless::radio::{from_db, to_db};

/// A range is that of a gain this much lower, which covers the rounding of the gains.
const RANGE_MARGIN_DB: f64 = 0.02;

pub struct Computed {
    noise_dbm: f64,
    /// These two are empty without a model.
    sources: Vec<Source>,
    /// The x and the y of the receivers.
    axes: [Vec<f64>; 2],
    /// By receiver, and the same by transmitter.
    rows: Vec<Entries>,
    columns: Vec<Entries>,
    /// By receiver, once they have been needed: the transmitters that may serve it. `None` if there are too many.
    pub(super) servers: OnceLock<Option<Vec<Vec<u32>>>>,
}

impl Computed {
    /// The instance must be valid.
    pub(super) fn new(instance: &Instance) -> Self {
        let sources = instance.sources().expect("validation has built them too");
        let places = || instance.receivers.iter().filter(|_| !sources.is_empty());
        let axes = [places().filter_map(|own| own.x).collect(), places().filter_map(|own| own.y).collect()];
        let rows = instance.listed_gain_db.by_position(&instance.ids());
        let mut columns = vec![Entries::new(); instance.transmitters.len()];
        for (entries, receiver) in rows.iter().zip(0..) {
            entries.iter().for_each(|&(transmitter, gain)| columns[transmitter as usize].push((receiver, gain)));
        }
        Self { noise_dbm: instance.noise_dbm, sources, axes, rows, columns, servers: OnceLock::new() }
    }

    pub fn has_model(&self) -> bool {
        !self.sources.is_empty()
    }

    fn over_noise(&self, gain_db: Option<f64>) -> f64 {
        gain_db.map_or(0.0, |gain| from_db(gain - self.noise_dbm))
    }

    fn place(&self, receiver: usize) -> [f64; 2] {
        [self.axes[0][receiver], self.axes[1][receiver]]
    }

    pub(super) fn gain_db(&self, receiver: usize, transmitter: usize) -> Option<f64> {
        match self.rows[receiver].binary_search_by_key(&(transmitter as u32), |entry| entry.0) {
            Ok(position) => self.rows[receiver][position].1,
            Err(_) => self.sources.get(transmitter)?.gain_db(self.place(receiver)),
        }
    }

    pub(super) fn gain(&self, receiver: usize, transmitter: usize) -> f64 {
        self.over_noise(self.gain_db(receiver, transmitter))
    }

    /// The model's gain to any place, over the noise.
    pub fn gain_to(&self, place: [f64; 2], transmitter: usize) -> f64 {
        self.over_noise(self.sources[transmitter].gain_db(place))
    }

    /// The transmitters that are listed for a receiver, with their gains over the noise.
    pub fn listed(&self, receiver: usize) -> impl Iterator<Item = (usize, f64)> {
        self.rows[receiver].iter().map(|&(transmitter, gain)| (transmitter as usize, self.over_noise(gain)))
    }

    /// No receiver has a higher gain from the transmitter.
    pub(super) fn peak_gain(&self, transmitter: usize) -> f64 {
        let listed = self.columns[transmitter].iter().filter_map(|entry| entry.1);
        self.over_noise(listed.chain(self.sources.get(transmitter).map(Source::peak_gain_db)).reduce(f64::max))
    }

    /// Further than this from a transmitter, the model's gain over the noise is below `least`.
    pub fn range(&self, transmitter: usize, least: f64) -> f64 {
        let range = self.sources[transmitter].range(to_db(least) + self.noise_dbm - RANGE_MARGIN_DB);
        if 2.0 * range < FURTHEST_METRES { range } else { f64::INFINITY }
    }

    /// By receiver that is wanted, the transmitters whose gain is at least their own `least`; `None` if there are more than
    /// `most` pairs.
    pub(super) fn pairs_above(
        &self,
        least: &[f64],
        is_wanted: &dyn Fn(usize) -> bool,
        most: usize,
    ) -> Option<Vec<Vec<u32>>> {
        let placed = Vec::from_iter((0..self.axes[0].len()).filter(|&receiver| is_wanted(receiver)));
        let nearby = Nearby::new(placed.iter().map(|&receiver| self.place(receiver)));
        let (mut found, mut count) = (vec![Vec::new(); self.rows.len()], 0);
        for (transmitter, &least) in least.iter().enumerate().filter(|own| own.1.is_finite()) {
            let source = self.sources.get(transmitter);
            let modelled = source
                .map(|own| nearby.candidates(own.at, self.range(transmitter, least)).into_iter().map(|at| placed[at]));
            let listed =
                self.columns[transmitter].iter().map(|entry| entry.0 as usize).filter(|&receiver| is_wanted(receiver));
            for receiver in modelled.into_iter().flatten().chain(listed) {
                if found[receiver].last() != Some(&(transmitter as u32)) && self.gain(receiver, transmitter) >= least {
                    found[receiver].push(transmitter as u32);
                    count += 1;
                }
            }
            if count > most {
                return None;
            }
        }
        Some(found)
    }

    /// The laws of these transmitters, for [`estimate_row`](Self::estimate_row).
    pub(super) fn laws(&self, members: &[usize]) -> Laws {
        Laws::new(members.iter().filter_map(|&member| self.sources.get(member)), self.noise_dbm)
    }

    /// A receiver's gains from some transmitters in rising order, each within a factor of 1 + [`ERROR`].
    pub(super) fn estimate_row(&self, receiver: usize, members: &[usize], laws: &Laws, gains: &mut [f64]) {
        if !self.has_model() {
            gains.fill(0.0);
        } else if !laws.gains_to(self.place(receiver), gains) {
            let unknown = gains.iter_mut().zip(members).filter(|own| own.0.is_nan());
            unknown.for_each(|(gain, &member)| *gain = self.gain(receiver, member));
        }
        for &(transmitter, gain) in &self.rows[receiver] {
            if let Ok(position) = members.binary_search(&(transmitter as usize)) {
                gains[position] = self.over_noise(gain);
            }
        }
    }

    /// Likewise a transmitter's gains to all receivers. Returns the factor by which they may be too low.
    pub(super) fn estimate_column(&self, transmitter: usize, gains: &mut [f64]) -> f64 {
        if !self.has_model() {
            gains.fill(0.0);
        } else if !self.laws(&[transmitter]).gains_of_first(&self.axes, gains) {
            let unknown = gains.iter_mut().enumerate().filter(|own| own.1.is_nan());
            unknown.for_each(|(receiver, gain)| *gain = self.gain(receiver, transmitter));
        }
        self.columns[transmitter].iter().for_each(|&(receiver, gain)| gains[receiver as usize] = self.over_noise(gain));
        1.0 + ERROR
    }
}

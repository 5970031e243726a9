//! A work vector: dense values, and the list of places that may be nonzero.

use super::nonzeros;
use super::tolerance::CANCELLED;

/// A solve expected to fill more than this share of its vector sweeps all pivots.
const HYPERSPARSE_DENSITY: f64 = 0.1;

/// A dense array whose nonzeros are all listed, each once, in `pattern()`.
#[derive(Clone, Debug, Default)]
pub(crate) struct WorkVector {
    pub values: Vec<f64>,
    /// One longer than `values`, so that a branch-free append may write past the last entry.
    pub(super) places: Vec<u32>,
    pub(super) count: usize,
    /// Running density after the L and the U stage of a solve. Each vector has one role, so this predicts well.
    pub(super) density: [f64; 2],
    /// One bit per pivot that a hypersparse solve has yet to visit; all clear between solves.
    pub(super) pending: Vec<u64>,
}

impl WorkVector {
    pub fn new(size: usize) -> Self {
        let mut vector = Self::default();
        vector.resize(size);
        vector
    }

    /// Clears the vector and gives it a new length.
    pub fn resize(&mut self, size: usize) {
        self.clear();
        self.values.resize(size, 0.0);
        self.places.resize(size + 1, 0);
    }

    #[inline]
    pub fn pattern(&self) -> &[u32] {
        &self.places[..self.count]
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.pattern().iter().map(|&place| (place as usize, self.values[place as usize]))
    }

    pub fn clear(&mut self) {
        if self.count * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            for &place in &self.places[..self.count] {
                self.values[place as usize] = 0.0;
            }
        }
        self.count = 0;
    }

    #[inline]
    pub fn add(&mut self, place: usize, amount: f64) {
        self.add_multiple(1.0, std::iter::once((place, amount)));
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: f64, entries: impl Iterator<Item = (usize, f64)>) {
        let (values, places, mut count) = (&mut self.values[..], &mut self.places[..], self.count);
        for (place, amount) in entries {
            let old = values[place];
            places[count] = place as u32;
            count += usize::from(old == 0.0);
            let new = old + factor * amount;
            values[place] = if new == 0.0 { CANCELLED } else { new };
        }
        self.count = count;
    }

    /// Whether a stage of the next solve is likely to fill much of the vector.
    #[inline]
    pub(super) fn expects_dense(&self, stage: usize) -> bool {
        self.density[stage] > HYPERSPARSE_DENSITY || self.count as f64 > HYPERSPARSE_DENSITY * self.values.len() as f64
    }

    /// Takes the density after a stage of a solve into the running mean.
    #[inline]
    pub(super) fn note_density(&mut self, stage: usize) {
        self.density[stage] += 0.1 * (self.count as f64 / self.values.len() as f64 - self.density[stage]);
    }

    /// Lists the nonzeros again after `values` was written directly, dropping noise.
    pub fn relist(&mut self) {
        self.count = nonzeros::list(&mut self.values, &mut self.places);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        self.count = other.count;
        self.places[..other.count].copy_from_slice(other.pattern());
        for (place, value) in other.entries() {
            self.values[place] = value;
        }
    }

    pub fn squared_norm(&self) -> f64 {
        self.entries().map(|(_, value)| value * value).sum()
    }
}

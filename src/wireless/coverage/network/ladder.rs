//! The levels of power that a transmitter has.

use crate::wireless::coverage::Powers;
use crate::wireless::radio::from_db;

/// For the search, a continuous range of power is cut into bands. The top band is this wide, and each lower one is
/// wider by the factor `BAND_GROWTH`, since the exact power of a faint transmitter matters little.
const BAND_DB: f64 = 0.25;
const BAND_GROWTH: f64 = 1.05;

/// A transmitter's levels in rising order, off first. Level l is the milliwatts from `low[l]` to `high[l]`: one value
/// if the powers are listed, and a band if they are continuous.
#[derive(Clone, Debug)]
pub struct Ladder {
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// `high` in dBm.
    pub dbm: Vec<f64>,
    pub continuous: bool,
}

impl Ladder {
    /// `faintest_dbm` is where the bands of a continuous range may end.
    pub(super) fn new(powers: &Powers, faintest_dbm: impl FnOnce() -> f64) -> Self {
        let (mut dbm, continuous) = match powers {
            Powers::Levels(levels) => (levels.clone(), false),
            Powers::UpTo { max } => {
                let (mut tops, mut top, mut width) = (vec![*max], *max, BAND_DB);
                let faintest_dbm = faintest_dbm();
                while top > faintest_dbm {
                    (top, width) = (top - width, width * BAND_GROWTH);
                    tops.push(top);
                }
                (tops, true)
            }
        };
        dbm.push(f64::NEG_INFINITY);
        dbm.sort_by(f64::total_cmp);
        dbm.dedup_by_key(|level| from_db(*level));
        let high: Vec<f64> = dbm.iter().map(|&level| from_db(level)).collect();
        let low = (0..high.len()).map(|level| high[level.saturating_sub(continuous.into())]).collect();
        Self { low, high, dbm, continuous }
    }

    pub fn top(&self) -> usize {
        self.high.len() - 1
    }

    pub fn max(&self) -> f64 {
        self.high[self.top()]
    }

    /// The lowest level that reaches a power, or else the top.
    pub fn level_of(&self, power: f64) -> usize {
        self.high.partition_point(|&high| high < power).min(self.top())
    }
}

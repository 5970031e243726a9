//! A model's gains in single precision, eight at a time, with series in place of the logarithm, the exponential and the arc
//! tangent. A gain that the series do not cover is NaN, and must be computed exactly.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_10, LOG2_E, PI};

use crate::lp::simd::widest;
use crate::wireless::antenna::{BACK_LOSS_DB, LOSS_AT_BEAMWIDTH_DB};
use crate::wireless::fields::LARGEST_DECIBELS;
use crate::wireless::propagation::Source;

/// The relative error of an estimate. The series are good to 0.003 dB, so the rounding to 0.01 dB errs by one step at most.
pub const ERROR: f64 = 0.0025;
/// The gains of a narrower beam depend too much on the angle's last digits.
const NARROWEST_DEG: f64 = 5.0;
/// A place whose squared distance is less has no reliable direction.
const NEAREST_SQUARED: f32 = 1e-6;
/// Estimates lie within this power of two of the noise.
const LARGEST_EXPONENT: f32 = 120.0;
/// Adding and subtracting this rounds to a whole number, and in between the lowest bits of the sum hold that number.
const ROUNDER: f32 = 12_582_912.0;
/// This many gains are estimated in one pass, which keeps their figures in the fastest cache.
const AT_ONCE: usize = 256;
const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// The laws of several antennas, with a list for each figure.
pub struct Laws {
    axes: [Vec<f64>; 2],
    /// Two lines, each the gain in dB at 1 m and its fall for each doubling of the squared distance; then the azimuth's sine
    /// and cosine, and the loss in dB at one radian off it.
    figures: [Vec<f32>; 7],
    has_sectors: bool,
    noise_dbm: f32,
}

impl Laws {
    pub(super) fn new<'a>(sources: impl Iterator<Item = &'a Source>, noise_dbm: f64) -> Self {
        let (axes, figures, has_sectors) = Default::default();
        let mut laws = Self { axes, figures, has_sectors, noise_dbm: noise_dbm as f32 };
        for source in sources {
            laws.axes.iter_mut().zip(source.at).for_each(|(axis, at)| axis.push(at));
            let lines = source.lines().map(|[gain, fall]| [gain, fall * std::f64::consts::LOG10_2 / 2.0]);
            let beam = source.antenna.sector().map_or([0.0, 1.0, 0.0], |[azimuth, width]| {
                let loss =
                    if width < NARROWEST_DEG { f64::NAN } else { LOSS_AT_BEAMWIDTH_DB / width.to_radians().powi(2) };
                [azimuth.to_radians().sin(), azimuth.to_radians().cos(), loss]
            });
            laws.has_sectors |= source.antenna.sector().is_some();
            let figures = lines.as_flattened().iter().chain(&beam);
            laws.figures.iter_mut().zip(figures).for_each(|(list, &figure)| list.push(figure as f32));
        }
        laws
    }

    /// Each antenna's gain over the noise to one place. Returns whether all are known.
    pub(super) fn gains_to(&self, place: [f64; 2], gains: &mut [f64]) -> bool {
        self.fill::<true>(&self.axes, place, gains)
    }

    /// Likewise the first antenna's to many places.
    pub(super) fn gains_of_first(&self, places: &[Vec<f64>; 2], gains: &mut [f64]) -> bool {
        self.fill::<false>(places, self.axes.each_ref().map(|axis| axis[0]), gains)
    }

    /// The paths go between many places and one. If the `ANTENNAS` are at the many, each has its own law. The two precisions
    /// have loops of their own, since a loop with both would take only four at a time.
    fn fill<const ANTENNAS: bool>(&self, many: &[Vec<f64>; 2], one: [f64; 2], gains: &mut [f64]) -> bool {
        widest(
            #[inline(always)]
            || {
                let (mut offsets, mut are_known) = ([[0.0; AT_ONCE]; 2], true);
                for (chunk, gains) in gains.chunks_mut(AT_ONCE).enumerate() {
                    let (first, count) = (chunk * AT_ONCE, gains.len());
                    for axis in 0..2 {
                        for (offset, at) in offsets[axis][..count].iter_mut().zip(&many[axis][first..]) {
                            *offset = if ANTENNAS { one[axis] - at } else { at - one[axis] } as f32;
                        }
                    }
                    let [east, north] = &mut offsets;
                    are_known &= match self.has_sectors {
                        true => self.estimate::<ANTENNAS, true>(first, &mut east[..count], north),
                        false => self.estimate::<ANTENNAS, false>(first, &mut east[..count], north),
                    };
                    for (gain, &estimate) in gains.iter_mut().zip(&*east) {
                        *gain = estimate.into();
                    }
                }
                are_known
            },
        )
    }

    /// Replaces each path's offset to the east by its gain. Returns whether all are known.
    #[inline(always)]
    fn estimate<const ANTENNAS: bool, const SECTORS: bool>(
        &self,
        first: usize,
        easts: &mut [f32],
        norths: &[f32],
    ) -> bool {
        let ([a, b, c, d, e, f, g], norths, noise_dbm, mut unknown) =
            (&self.figures, &norths[..easts.len()], self.noise_dbm, 0);
        let (first, count) = if ANTENNAS { (first, easts.len()) } else { (0, 1) };
        let (gains, falls) =
            ([&a[first..][..count], &c[first..][..count]], [&b[first..][..count], &d[first..][..count]]);
        let (sines, cosines, losses) = (&e[first..][..count], &f[first..][..count], &g[first..][..count]);
        for at in 0..easts.len() {
            let (east, north, own) = (easts[at], norths[at], if ANTENNAS { at } else { 0 });
            let squared = east * east + north * north;
            let doublings = log2(greater(squared, 1.0));
            let mut gain = lesser(gains[0][own] - falls[0][own] * doublings, gains[1][own] - falls[1][own] * doublings);
            if SECTORS {
                let off =
                    angle(east * sines[own] + north * cosines[own], (east * cosines[own] - north * sines[own]).abs());
                // In this order the lesser is NaN if the beam's figure is.
                gain -= lesser(BACK_LOSS_DB as f32, losses[own] * off * off);
            }
            let exponent = (((100.0 * gain + ROUNDER) - ROUNDER) * 0.01 - noise_dbm) * (LOG2_10 / 10.0);
            let is_known = (exponent.abs() < LARGEST_EXPONENT)
                & (gain > 1.0 - LARGEST_DECIBELS as f32)
                & (!SECTORS | (squared > NEAREST_SQUARED));
            easts[at] = if is_known { exp2(exponent) } else { f32::NAN };
            unknown |= u32::from(!is_known);
        }
        unknown == 0
    }
}

/// Unlike `min` and `max`, these two are one instruction each.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// With the mantissa m between √½ and √2, ln m = 2 artanh((m - 1) / (m + 1)).
#[inline(always)]
fn log2(value: f32) -> f32 {
    let exponent = value.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) >> MANTISSA_BITS;
    let mantissa = f32::from_bits(value.to_bits().wrapping_sub(exponent << MANTISSA_BITS));
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let square = t * t;
    exponent as i32 as f32 + 2.0 * LOG2_E * t * (1.0 + square * (1.0 / 3.0 + square * (1.0 / 5.0)))
}

/// Taylor's series for the part beside the nearest whole exponent.
#[inline(always)]
fn exp2(exponent: f32) -> f32 {
    let shifted = exponent + ROUNDER;
    let x = (exponent - (shifted - ROUNDER)) * LN_2;
    let series = 1.0 + x * (1.0 + x * (1.0 / 2.0 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0)))));
    f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << MANTISSA_BITS))
}

/// The angle from 0 to π of a place that is so far along and across. It is reduced to an octant and then halved, after
/// which Gregory's series converges quickly.
#[inline(always)]
fn angle(along: f32, across: f32) -> f32 {
    let (short, long) = (lesser(along.abs(), across), greater(along.abs(), across));
    let t = short / (long + (short * short + long * long).sqrt());
    let square = t * t;
    let octant =
        2.0 * t * (1.0 - square * (1.0 / 3.0 - square * (1.0 / 5.0 - square * (1.0 / 7.0 - square * (1.0 / 9.0)))));
    let quadrant = if across > along.abs() { FRAC_PI_2 - octant } else { octant };
    if along < 0.0 { PI - quadrant } else { quadrant }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::wireless::antenna::Antenna;
    use crate::wireless::radio::from_db;
    use crate::wireless::{Environment, Propagation};

    #[test]
    fn every_estimate_is_within_its_error_or_unknown() {
        let (mut random, mut known) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), 0);
        for _ in 0..100_000 {
            let model = match random.random() {
                true => Propagation::LogDistance {
                    exponent: random.random_range(1.0..=10.0),
                    reference_loss_db: random.random_range(0.0..=100.0),
                },
                false => Propagation::OkumuraHata {
                    frequency_mhz: random.random_range(150.0..=1500.0),
                    base_height_m: random.random_range(1.0..=1000.0),
                    mobile_height_m: 1.5,
                    environment: *[Environment::Urban, Environment::Rural].choose(&mut random).unwrap(),
                },
            };
            let antenna = Antenna {
                height_m: None,
                gain_dbi: Some(*[0.0, 17.3, -400.0, 500.0].choose(&mut random).unwrap()),
                azimuth_deg: random.random::<bool>().then(|| random.random_range(-360.0..=360.0)),
                beamwidth_deg: Some(*[0.01, NARROWEST_DEG, 65.0, 360.0].choose(&mut random).unwrap()),
            };
            let (at, scale) = ([7e6, -3e5], 10_f64.powf(random.random_range(-5.0..8.0)));
            let place = at.map(|own| own + scale * random.random_range(-1.0..=1.0));
            let (source, noise_dbm) =
                (Source::new(&model, at, antenna), *[-95.0, -500.0, 300.0].choose(&mut random).unwrap());
            let (laws, mut row, mut column) = (Laws::new([&source].into_iter(), noise_dbm), [0.0], [0.0]);
            assert_eq!(laws.gains_to(place, &mut row), laws.gains_of_first(&place.map(|own| vec![own]), &mut column));
            if !row[0].is_nan() {
                let exact = from_db(source.gain_db(place).unwrap() - noise_dbm);
                assert!((row[0] / exact).max(exact / row[0]) < 1.0 + ERROR, "{model:?} {antenna:?} {place:?}");
                assert_eq!(row, column);
                known += 1;
            }
        }
        assert!(known > 10_000, "{known}");
    }
}

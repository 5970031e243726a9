//! Synthetic instances at the sizes of D'Andreagiovanni, Mannino and Sassano, "GUB covers and power-indexed
//! formulations for wireless network design", whose own data are not public.
//!
//! Receivers stand on a square grid and transmitters at random. The loss is linear in the logarithm of the distance,
//! with log-normal shadowing. The preset `city` is our own.

mod city;
pub(super) mod options;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Error, Instance, Powers, Profile, Receiver, Transmitter};
use crate::wireless::limits::{MOST_COMPUTED_GAINS, MOST_GAINS, MOST_GENERATED, MOST_LEVELS, at_most};

/// A weaker gain is written as no signal.
const WEAKEST_GAIN_DB: f64 = -185.0;
/// Nearer than this, the loss no longer falls.
const NEAREST_METRES: f64 = 30.0;
/// In the presets with traffic: each transmitter's bandwidth, the log-normal demands, and the revenue that they bring.
const BANDWIDTH_MHZ: f64 = 7.0;
const MEDIAN_DEMAND_MBPS: f64 = 0.6;
const DEMAND_SIGMA: f64 = 0.6;
const REVENUE_PER_MBPS: f64 = 3.0;
/// In the DVB-T presets a receiver's revenue is its population, which is log-normal.
const MEDIAN_POPULATION: f64 = 200.0;
const POPULATION_SIGMA: f64 = 1.5;

/// The burst profiles: name, SIR threshold in dB, bits per hertz.
const WIMAX_PROFILES: [(&str, f64, f64); 4] =
    [("qpsk-1/2", 6.0, 1.0), ("qpsk-3/4", 8.5, 1.5), ("16qam-1/2", 11.5, 2.0), ("16qam-3/4", 15.0, 3.0)];

const CITY: &str = "city";
/// The paper's instances, and ours: name, receivers, transmitters.
const SIZES: [(&str, usize, usize); 25] = [
    ("s1", 100, 12),
    ("s2", 169, 12),
    ("s3", 196, 12),
    ("s4", 225, 12),
    ("s5", 289, 12),
    ("s6", 361, 12),
    ("s7", 400, 18),
    ("r1", 400, 18),
    ("r2", 441, 18),
    ("r3", 484, 27),
    ("r4", 529, 27),
    ("q1", 400, 36),
    ("q2", 441, 36),
    ("q3", 484, 36),
    ("q4", 529, 36),
    ("dvb1", 2003, 127),
    ("dvb2", 1741, 188),
    ("dvb3", 5618, 411),
    ("dvb4", 4466, 202),
    ("dvb5", 2704, 113),
    ("dvb6", 4421, 215),
    ("dvb7", 197, 109),
    ("dvb8", 3400, 183),
    ("dvb9", 2003, 127),
    (CITY, 15_000, 2000),
];

/// The terrain and the equipment of a kind of network.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Technology {
    /// The area per transmitter is the square of this.
    spacing_metres: f64,
    loss_at_one_km_db: f64,
    loss_per_decade_db: f64,
    shadowing_db: f64,
    noise_dbm: f64,
    min_power_dbm: f64,
    max_power_dbm: f64,
    guard_interval_us: Option<f64>,
}

const WIMAX: Technology = Technology {
    spacing_metres: 600.0,
    loss_at_one_km_db: 142.0,
    loss_per_decade_db: 36.0,
    shadowing_db: 6.0,
    noise_dbm: -100.0,
    min_power_dbm: 20.0,
    max_power_dbm: 40.0,
    guard_interval_us: None,
};

/// Its losses come from a model.
const CELLULAR: Technology = Technology { spacing_metres: 400.0, noise_dbm: -95.0, ..WIMAX };

const DVB_T: Technology = Technology {
    spacing_metres: 14_000.0,
    loss_at_one_km_db: 114.0,
    loss_per_decade_db: 34.0,
    shadowing_db: 5.5,
    noise_dbm: -99.0,
    min_power_dbm: 40.0,
    max_power_dbm: 72.0,
    guard_interval_us: Some(112.0),
};

/// What to generate. Start from a preset and change fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// How many receivers.
    pub receivers: usize,
    /// How many transmitters.
    pub transmitters: usize,
    /// How many levels besides off, evenly spaced in dB; `None` for continuous power.
    pub levels: Option<usize>,
    /// How many channels.
    pub channels: u32,
    preset: &'static str,
    technology: Technology,
    /// Whether there are demands, four profiles and a bandwidth.
    traffic: bool,
}

impl Recipe {
    /// The presets' names: `s1` to `s7`, `r1` to `r4` and `q1` to `q4` are WiMAX, `dvb1` to `dvb9` DVB-T, and
    /// `city` has a propagation model in place of a table.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        SIZES.iter().map(|size| size.0)
    }

    /// The preset of this name, if there is one.
    pub fn preset(name: &str) -> Option<Self> {
        let &(preset, receivers, transmitters) = SIZES.iter().find(|size| size.0 == name)?;
        let (technology, levels) = match name {
            CITY => (CELLULAR, 3),
            _ if name.starts_with("dvb") => (DVB_T, 5),
            _ => (WIMAX, 21),
        };
        let (channels, traffic) =
            (if name.starts_with('r') || name == CITY { 3 } else { 1 }, name.starts_with(['r', 'q']));
        Some(Self { receivers, transmitters, levels: Some(levels), channels, preset, technology, traffic })
    }

    /// The instance for a seed.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let most = if self.preset == CITY { MOST_COMPUTED_GAINS } else { MOST_GAINS as u64 };
        if !(1..=most).contains(&(self.receivers as u64).saturating_mul(self.transmitters as u64)) {
            return Err(Error::Request(format!("receivers times transmitters must be from 1 to {most}")));
        } else if self.levels.is_some_and(|levels| !(1..=MOST_LEVELS).contains(&levels)) {
            return Err(Error::Request(format!("the number of levels must be from 1 to {MOST_LEVELS}")));
        }
        at_most(self.receivers, MOST_GENERATED, "receivers", "receivers")?;
        at_most(self.transmitters, MOST_GENERATED, "transmitters", "transmitters")?;
        let technology = self.technology;
        // The preset's name goes into the seed, so that two presets of the same size give different instances.
        let salt = self.preset.bytes().fold(0, |salt, byte| salt << 8 | u64::from(byte));
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed ^ salt.rotate_left(u32::BITS));
        let mut instance = Instance::new(technology.noise_dbm, self.powers(), self.profiles());
        instance.name = Some(format!("{}, {} x {}, seed {seed}", self.preset, self.receivers, self.transmitters));
        instance.channels = self.channels;
        instance.bandwidth_mhz = self.traffic.then_some(BANDWIDTH_MHZ);
        instance.guard_interval_us = technology.guard_interval_us;
        let side = technology.spacing_metres * (self.transmitters as f64).sqrt();
        if self.preset == CITY {
            city::fill(&mut instance, [self.receivers, self.transmitters], side, &mut random);
            return Ok(instance.validate().map(|()| instance)?);
        }
        let sites: Vec<[f64; 2]> =
            (0..self.transmitters).map(|_| [(); 2].map(|()| (side * random.random::<f64>()).round())).collect();
        for (index, &[x, y]) in sites.iter().enumerate() {
            instance.transmitters.push(Transmitter {
                x: Some(x),
                y: Some(y),
                ..Transmitter::new(format!("b{}", index + 1))
            });
        }
        let columns = (self.receivers as f64).sqrt().ceil() as usize;
        for index in 0..self.receivers {
            let [x, y] =
                [index % columns, index / columns].map(|at| (side * (at as f64 + 0.5) / columns as f64).round());
            let mut receiver = Receiver { x: Some(x), y: Some(y), ..Receiver::new(format!("t{}", index + 1)) };
            if self.traffic {
                receiver.demand_mbps = rounded(MEDIAN_DEMAND_MBPS * (DEMAND_SIGMA * normal(&mut random)).exp(), 100.0);
                receiver.revenue = (REVENUE_PER_MBPS * receiver.demand_mbps).ceil();
            } else if technology.guard_interval_us.is_some() {
                receiver.revenue = (MEDIAN_POPULATION * (POPULATION_SIGMA * normal(&mut random)).exp()).ceil();
            }
            let gain = |site: &[f64; 2]| {
                let kilometres = (site[0] - x).hypot(site[1] - y).max(NEAREST_METRES) / 1000.0;
                let loss = technology.loss_at_one_km_db + technology.loss_per_decade_db * kilometres.log10();
                Some(rounded(technology.shadowing_db * normal(&mut random) - loss, 10.0))
                    .filter(|&gain| gain >= WEAKEST_GAIN_DB)
            };
            instance.gain_db.push(sites.iter().map(gain).collect());
            instance.receivers.push(receiver);
        }
        instance.validate()?;
        Ok(instance)
    }

    fn powers(&self) -> Powers {
        let (min, max) = (self.technology.min_power_dbm, self.technology.max_power_dbm);
        self.levels.map_or(Powers::UpTo { max }, |count| {
            let step = (max - min) / (count - 1).max(1) as f64;
            Powers::Levels((0..count).rev().map(|below| rounded(max - step * below as f64, 1000.0)).collect())
        })
    }

    fn profiles(&self) -> Vec<Profile> {
        let profiles = match (self.technology.guard_interval_us, self.traffic) {
            (Some(_), _) => &[("64qam-2/3", 19.5, 4.0)],
            (None, true) => &WIMAX_PROFILES[..],
            (None, false) if self.preset == CITY => &WIMAX_PROFILES[..1],
            (None, false) => &WIMAX_PROFILES[1..2],
        };
        profiles.iter().map(|&(name, sir_db, bits_per_hz)| Profile::new(name, sir_db, bits_per_hz)).collect()
    }
}

/// A standard normal variate, by Box and Muller's transform.
// Not from `rand_distr`, whose algorithm would change the instance that each seed gives.
fn normal(random: &mut impl RngExt) -> f64 {
    (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (std::f64::consts::TAU * random.random::<f64>()).cos()
}

fn rounded(value: f64, parts: f64) -> f64 {
    (value * parts).round() / parts
}

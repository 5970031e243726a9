//! Path loss from distance, for instances that name a model in place of a table of gains.
//!
//! With f in MHz, heights in metres and d in km, Okumura-Hata (Hata, "Empirical formula for propagation loss in land
//! mobile radio services") is 69.55 + 26.16 log f - 13.82 log hb - a(hm) + (44.9 - 6.55 log hb) log d in a town.
//! COST-231 has 46.3 + 33.9 log f for the first two terms. Near a mast both formulas give less loss than free space, so
//! the loss is never taken below that of free space. In open land and under a high mast this also applies beyond 1 km.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::antenna::Antenna;
use super::fields::{LARGEST_DECIBELS, require};
use super::radio::{METRES_PER_MICROSECOND, to_db};
use crate::formats::FormatError;

/// Nearer than this, the loss no longer falls.
const NEAREST_METRES: f64 = 1.0;
/// No range is sought beyond this.
pub(super) const FURTHEST_METRES: f64 = 1e9;
/// The ranges for which Okumura-Hata and COST-231 were fitted; outside them there is a warning. A value outside their
/// other fitted ranges is an error.
const FITTED_BASE_METRES: RangeInclusive<f64> = 30.0..=200.0;
const FITTED_KILOMETRES: RangeInclusive<f64> = 1.0..=20.0;
const FITTED_COST_231_MHZ: RangeInclusive<f64> = 1500.0..=2000.0;
/// The exponents that have been measured, from along a corridor to through walls.
const MEASURED_EXPONENTS: RangeInclusive<f64> = 1.6..=6.0;
/// The base heights that are accepted.
pub(super) const BASE_METRES: RangeInclusive<f64> = 1.0..=1000.0;
/// The loss in free space grows by this many dB for each tenfold distance.
const FREE_SPACE_SLOPE: f64 = 20.0;

/// How a signal fades with distance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "model", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Propagation {
    /// A loss that grows by 10 times the exponent in dB for each tenfold distance.
    LogDistance {
        /// 2 in free space, and from 2.7 to 4 among buildings.
        exponent: f64,
        /// The loss at 1 m.
        reference_loss_db: f64,
    },
    /// For macrocells from 150 to 1500 MHz.
    OkumuraHata {
        /// Of the carrier.
        frequency_mhz: f64,
        /// Of the transmitting antennas.
        base_height_m: f64,
        /// Of the receiving ones.
        mobile_height_m: f64,
        /// Default: urban.
        #[serde(default)]
        environment: Environment,
    },
    /// Its extension to 2000 MHz, which is accepted up to 6000.
    #[serde(rename = "cost-231")]
    Cost231 {
        /// Of the carrier.
        frequency_mhz: f64,
        /// Of the transmitting antennas.
        base_height_m: f64,
        /// Of the receiving ones.
        mobile_height_m: f64,
        /// Default: urban.
        #[serde(default)]
        environment: Environment,
    },
}

/// What stands around the receivers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Environment {
    /// The centre of a large city.
    Metropolitan,
    /// A small or medium city.
    #[default]
    Urban,
    /// Houses and trees. COST-231 does not tell it from urban.
    Suburban,
    /// Open land.
    Rural,
}

impl Propagation {
    /// The loss in free space, in dB.
    pub fn free_space_loss_db(frequency_mhz: f64, metres: f64) -> f64 {
        2.0 * to_db(4.0 * std::f64::consts::PI * metres * frequency_mhz / METRES_PER_MICROSECOND)
    }

    /// The loss over a distance, in dB.
    pub fn loss_db(&self, metres: f64) -> f64 {
        self.fading(None).loss_db(metres)
    }

    /// Whether the heights of the antennas matter to it.
    pub(super) fn has_heights(&self) -> bool {
        !matches!(self, Self::LogDistance { .. })
    }

    /// The loss from an antenna of this height, or else of the model's.
    fn fading(&self, height_m: Option<f64>) -> Fading {
        match *self {
            Self::LogDistance { exponent, reference_loss_db } => Fading::LogDistance { exponent, reference_loss_db },
            Self::OkumuraHata { frequency_mhz, base_height_m, mobile_height_m: mobile, environment }
            | Self::Cost231 { frequency_mhz, base_height_m, mobile_height_m: mobile, environment } => {
                let (is_cost, f) = (matches!(self, Self::Cost231 { .. }), frequency_mhz.log10());
                let base = height_m.unwrap_or(base_height_m).log10();
                let antenna = match environment {
                    Environment::Metropolitan if is_cost => (1.1 * f - 0.7) * mobile - (1.56 * f - 0.8) - 3.0,
                    Environment::Metropolitan if frequency_mhz < 300.0 => 8.29 * (1.54 * mobile).log10().powi(2) - 1.1,
                    Environment::Metropolitan => 3.2 * (11.75 * mobile).log10().powi(2) - 4.97,
                    _ => (1.1 * f - 0.7) * mobile - (1.56 * f - 0.8),
                };
                let openness = match environment {
                    Environment::Suburban if !is_cost => 2.0 * (frequency_mhz / 28.0).log10().powi(2) + 5.4,
                    Environment::Rural => 4.78 * f * f - 18.33 * f + 40.94,
                    _ => 0.0,
                };
                let carrier = if is_cost { 46.3 + 33.9 * f } else { 69.55 + 26.16 * f };
                Fading::Hata {
                    at_kilometre: carrier - 13.82 * base - antenna - openness,
                    slope: 44.9 - 6.55 * base,
                    free_at_kilometre: Self::free_space_loss_db(frequency_mhz, 1000.0),
                }
            }
        }
    }

    /// The model in words, with its figures.
    pub(super) fn in_words(&self) -> String {
        match *self {
            Self::LogDistance { exponent, reference_loss_db } => {
                format!("log-distance: {reference_loss_db} dB at 1 m, and an exponent of {exponent}")
            }
            Self::OkumuraHata { frequency_mhz, base_height_m, mobile_height_m, environment }
            | Self::Cost231 { frequency_mhz, base_height_m, mobile_height_m, environment } => format!(
                "{} at {frequency_mhz} MHz, {}; masts of {base_height_m} m unless they have a height, receivers at \
                 {mobile_height_m} m",
                if matches!(self, Self::Cost231 { .. }) { "COST-231" } else { "Okumura-Hata" },
                format!("{environment:?}").to_lowercase(),
            ),
        }
    }

    /// A sentence for each way in which the model is used outside what it was fitted for, on paths of these lengths.
    pub fn warnings(&self, metres: impl IntoIterator<Item = f64>) -> Vec<String> {
        let span = |range: &RangeInclusive<f64>| format!("{} to {}", range.start(), range.end());
        let (name, frequency_mhz, base_height_m) = match *self {
            Self::LogDistance { exponent, .. } if MEASURED_EXPONENTS.contains(&exponent) => return Vec::new(),
            Self::LogDistance { exponent, .. } => {
                return vec![format!(
                    "measured exponents run from {}, and this is {exponent}",
                    span(&MEASURED_EXPONENTS)
                )];
            }
            Self::OkumuraHata { base_height_m, .. } => ("Okumura-Hata", None, base_height_m),
            Self::Cost231 { frequency_mhz, base_height_m, .. } => ("COST-231", Some(frequency_mhz), base_height_m),
        };
        let mut misfits = Vec::new();
        if let Some(own) = frequency_mhz.filter(|own| !FITTED_COST_231_MHZ.contains(own)) {
            misfits.push(format!("only up to {} MHz, and the frequency is {own} MHz", FITTED_COST_231_MHZ.end()));
        }
        if !FITTED_BASE_METRES.contains(&base_height_m) {
            misfits.push(format!("for base heights of {} m, and this is {base_height_m} m", span(&FITTED_BASE_METRES)));
        }
        let (mut paths, mut shorter, mut longer) = (0_usize, 0_usize, 0_usize);
        for kilometres in metres.into_iter().map(|length| length / 1000.0) {
            paths += 1;
            shorter += usize::from(kilometres < *FITTED_KILOMETRES.start());
            longer += usize::from(kilometres > *FITTED_KILOMETRES.end());
        }
        if shorter + longer > 0 {
            let counts = format!("{shorter} shorter and {longer} longer, of {paths}");
            misfits.push(format!("for paths of {} km, and there are {counts}", span(&FITTED_KILOMETRES)));
        }
        misfits.iter().map(|misfit| format!("{name} was fitted {misfit}")).collect()
    }

    /// A sentence if the model was not fitted for some of these heights of antennas.
    pub(super) fn misfit_heights(&self, heights_m: impl Iterator<Item = f64>) -> Option<String> {
        let (low, high) = FITTED_BASE_METRES.into_inner();
        let count = heights_m.filter(|height| self.has_heights() && !FITTED_BASE_METRES.contains(height)).count();
        (count > 0).then(|| {
            format!(
                "the model was fitted for heights of {low} to {high} m, and {count} of the antennas are lower or higher"
            )
        })
    }

    pub(super) fn validate(&self) -> Result<(), FormatError> {
        let within = |field: &str, value: f64, low: f64, high: f64| {
            let cause = format!("it is {value}, and this model takes from {low} to {high}");
            require((low..=high).contains(&value), || format!("propagation.{field}"), &cause)
        };
        match *self {
            Self::LogDistance { exponent, reference_loss_db } => {
                within("exponent", exponent, 1.0, 10.0)?;
                within("reference_loss_db", reference_loss_db, 0.0, LARGEST_DECIBELS)
            }
            Self::OkumuraHata { frequency_mhz, base_height_m, mobile_height_m, .. }
            | Self::Cost231 { frequency_mhz, base_height_m, mobile_height_m, .. } => {
                let (low, high) = if matches!(self, Self::Cost231 { .. }) { (1500.0, 6000.0) } else { (150.0, 1500.0) };
                within("frequency_mhz", frequency_mhz, low, high)?;
                within("base_height_m", base_height_m, *BASE_METRES.start(), *BASE_METRES.end())?;
                within("mobile_height_m", mobile_height_m, 1.0, 10.0)
            }
        }
    }
}

/// A model with all that does not depend on the distance worked out.
#[derive(Clone, Copy)]
enum Fading {
    LogDistance { exponent: f64, reference_loss_db: f64 },
    Hata { at_kilometre: f64, slope: f64, free_at_kilometre: f64 },
}

impl Fading {
    #[inline]
    fn loss_db(self, metres: f64) -> f64 {
        let metres = metres.max(NEAREST_METRES);
        match self {
            Self::LogDistance { exponent, reference_loss_db } => reference_loss_db + exponent * to_db(metres),
            Self::Hata { at_kilometre, slope, free_at_kilometre } => {
                let decades = (metres / 1000.0).log10();
                (at_kilometre + slope * decades).max(free_at_kilometre + FREE_SPACE_SLOPE * decades)
            }
        }
    }
}

/// An antenna at its place, under a model.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub at: [f64; 2],
    pub antenna: Antenna,
    fading: Fading,
}

impl Source {
    pub fn new(model: &Propagation, at: [f64; 2], antenna: Antenna) -> Self {
        Self { at, antenna, fading: model.fading(antenna.height_m) }
    }

    /// The gain to a place. It is rounded to 0.01 dB, so that the last digits of a logarithm do not decide a plan.
    #[inline]
    pub fn gain_db(&self, [x, y]: [f64; 2]) -> Option<f64> {
        let (east, north) = (x - self.at[0], y - self.at[1]);
        let gain = self.antenna.gain_towards(east, north) - self.fading.loss_db(east.hypot(north));
        Some((100.0 * gain).round() / 100.0).filter(|&gain| gain >= -LARGEST_DECIBELS)
    }

    /// No place has a higher gain.
    pub fn peak_gain_db(&self) -> f64 {
        self.antenna.gain_dbi.unwrap_or(0.0) - self.fading.loss_db(NEAREST_METRES)
    }

    /// The gain along the azimuth is the lesser of two lines. Each is its dB at 1 m, and its fall for each tenfold distance.
    pub fn lines(&self) -> [[f64; 2]; 2] {
        const DECADES_TO_KILOMETRE: f64 = 3.0;
        let losses = match self.fading {
            Fading::LogDistance { exponent, reference_loss_db } => [[reference_loss_db, 10.0 * exponent]; 2],
            Fading::Hata { at_kilometre, slope, free_at_kilometre } => {
                [[at_kilometre, slope], [free_at_kilometre, FREE_SPACE_SLOPE]]
                    .map(|[loss, slope]| [loss - DECADES_TO_KILOMETRE * slope, slope])
            }
        };
        losses.map(|[loss, slope]| [self.antenna.gain_dbi.unwrap_or(0.0) - loss, slope])
    }

    /// The distance up to which the gain along the azimuth is at least this, by bisection; 0 if it nowhere is.
    pub fn range(&self, least_gain_db: f64) -> f64 {
        const BISECTIONS: usize = 50;
        let bearable = self.antenna.gain_dbi.unwrap_or(0.0) - least_gain_db;
        if self.fading.loss_db(NEAREST_METRES) > bearable {
            return 0.0;
        }
        let (mut near, mut far) = (NEAREST_METRES, FURTHEST_METRES);
        for _ in 0..BISECTIONS {
            let middle = (near * far).sqrt();
            *if self.fading.loss_db(middle) <= bearable { &mut near } else { &mut far } = middle;
        }
        near
    }
}

//! What a coverage instance lists: transmitters with their powers and sites, receivers and profiles.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use crate::formats::FormatError;
use crate::wireless::antenna::Antenna;
use crate::wireless::fields::{decibels, is_one, one, optional_u32};
use crate::wireless::limits::{MOST_LEVELS, at_most};

/// A candidate transmitter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Transmitter {
    /// Distinct among the transmitters.
    pub id: String,
    /// In metres; needed only with a guard interval or a propagation model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// Likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    /// Its own powers, in place of the instance's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub power_dbm: Option<Powers>,
    /// The only channel that it may use, from 1. Default: any.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "optional_u32")]
    pub channel: Option<u32>,
    /// What it costs when it is on. Default: 1.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub cost: f64,
    /// Whether it must be on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
    /// The id of the [`Site`] that carries it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub site: Option<String>,
    /// The height of its antenna, in place of the model's base height. This and the next three need a model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub height_m: Option<f64>,
    /// The gain of its antenna along the azimuth. Default: 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub antenna_gain_dbi: Option<f64>,
    /// Where its antenna points, clockwise from +y. Without this the antenna is round.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub azimuth_deg: Option<f64>,
    /// The angle between the two directions in which the gain is 3 dB lower. Default: 65.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub beamwidth_deg: Option<f64>,
}

/// A mast that carries transmitters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Site {
    /// Distinct among the sites.
    pub id: String,
    /// It is paid once if any of its transmitters is on.
    pub cost: f64,
}

/// A receiver, or a test point that stands for the users around it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Receiver {
    /// Distinct among the receivers.
    pub id: String,
    /// In metres; needed only with a guard interval or a propagation model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// Likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    /// What serving it earns. Default: 1.
    #[serde(default = "one")]
    pub revenue: f64,
    /// Its traffic. Default: 0.
    #[serde(default)]
    pub demand_mbps: f64,
}

/// A modulation and coding scheme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    /// Distinct among the profiles.
    pub name: String,
    /// The least ratio of useful power to noise and interference.
    pub sir_db: f64,
    /// Its spectral efficiency. Default: 1.
    #[serde(default = "one")]
    pub bits_per_hz: f64,
}

/// The powers that a transmitter may use besides being off, in dBm.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Powers {
    /// One of these.
    Levels(Vec<f64>),
    /// Any up to a limit.
    UpTo {
        /// The limit.
        max: f64,
    },
}

impl Transmitter {
    /// A candidate of cost 1, without a place, with the instance's powers and a round antenna.
    pub fn new(id: impl Into<String>) -> Self {
        let (x, y, power_dbm, channel, required, site) = Default::default();
        let (height_m, antenna_gain_dbi, azimuth_deg, beamwidth_deg) = Default::default();
        let (id, cost) = (id.into(), 1.0);
        Self {
            id,
            x,
            y,
            power_dbm,
            channel,
            cost,
            required,
            site,
            height_m,
            antenna_gain_dbi,
            azimuth_deg,
            beamwidth_deg,
        }
    }

    pub(crate) fn antenna(&self) -> Antenna {
        let Self { height_m, antenna_gain_dbi: gain_dbi, azimuth_deg, beamwidth_deg, .. } = *self;
        Antenna { height_m, gain_dbi, azimuth_deg, beamwidth_deg }
    }

    pub(super) fn set_antenna(&mut self, Antenna { height_m, gain_dbi, azimuth_deg, beamwidth_deg }: Antenna) {
        (self.height_m, self.antenna_gain_dbi) = (height_m, gain_dbi);
        (self.azimuth_deg, self.beamwidth_deg) = (azimuth_deg, beamwidth_deg);
    }
}

impl Site {
    /// A site.
    pub fn new(id: impl Into<String>, cost: f64) -> Self {
        Self { id: id.into(), cost }
    }
}

impl Receiver {
    /// One without a place or a demand, of revenue 1.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), x: None, y: None, revenue: 1.0, demand_mbps: 0.0 }
    }
}

impl Profile {
    /// A profile.
    pub fn new(name: impl Into<String>, sir_db: f64, bits_per_hz: f64) -> Self {
        Self { name: name.into(), sir_db, bits_per_hz }
    }
}

impl Powers {
    /// The greatest, unless the list is empty.
    pub(crate) fn top(&self) -> Option<f64> {
        match self {
            Self::Levels(levels) => levels.iter().copied().reduce(f64::max),
            Self::UpTo { max } => Some(*max),
        }
    }

    pub(super) fn listed(&self) -> usize {
        match self {
            Self::Levels(levels) => levels.len(),
            Self::UpTo { .. } => 0,
        }
    }

    pub(super) fn validate(&self, field: &str) -> Result<(), FormatError> {
        at_most(self.listed(), MOST_LEVELS, field, "levels")?;
        match self {
            Self::UpTo { max } => decibels(*max, || format!("{field}.max")),
            Self::Levels(levels) => levels
                .iter()
                .enumerate()
                .try_for_each(|(index, &level)| decibels(level, || format!("{field}[{index}]"))),
        }
    }
}

/// Written out because an untagged enum's errors name neither the place nor the cause.
impl<'de> Deserialize<'de> for Powers {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Limit {
            max: f64,
        }
        struct ListOrLimit;
        impl<'de> Visitor<'de> for ListOrLimit {
            type Value = Powers;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a list of levels, or an object such as {\"max\": 40}")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Powers, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Powers::Levels)
            }

            fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Powers, A::Error> {
                Limit::deserialize(MapAccessDeserializer::new(entries)).map(|Limit { max }| Powers::UpTo { max })
            }
        }
        reader.deserialize_any(ListOrLimit)
    }
}

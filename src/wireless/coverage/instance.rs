//! A coverage instance as the user writes it, and what makes one valid.

use std::fmt;
use std::path::Path;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
use crate::wireless::fields::{self, LARGEST_AMOUNT, amount, coordinate, decibels, distinct, one, require};
use crate::wireless::limits::{MOST_LEVELS, MOST_PROFILES, MOST_SETTINGS, MOST_SIGNALS, at_most};
use crate::wireless::propagation::{self, Gains};
use crate::wireless::{Projection, Propagation};

const PROBLEM: &str = "coverage";

/// Transmitters whose powers are to be chosen, and the receivers that they may serve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    format: f64,
    problem: String,
    /// Only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Where on the Earth x and y are, which are then in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub projection: Option<Projection>,
    /// The model that the gains follow. A file has either this or `gain_db`, which reading then fills.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub propagation: Option<Propagation>,
    /// The noise at every receiver.
    pub noise_dbm: f64,
    /// The powers of the transmitters that have none of their own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub power_dbm: Option<Powers>,
    /// The burst profiles; a served receiver uses one.
    pub profiles: Vec<Profile>,
    /// A transmitter uses one channel, and disturbs only that.
    #[serde(default = "one", deserialize_with = "crate::wireless::fields::count")]
    pub channels: u32,
    /// The most that one transmitter's receivers may take, each its demand over its profile's bits per hertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bandwidth_mhz: Option<f64>,
    /// Makes a single-frequency network: a signal that arrives at most this long after the server's is useful.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guard_interval_us: Option<f64>,
    /// The candidate transmitters.
    pub transmitters: Vec<Transmitter>,
    /// The receivers.
    pub receivers: Vec<Receiver>,
    /// One row per receiver and one column per transmitter; `None` is no signal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gain_db: Vec<Vec<Option<f64>>>,
}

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
    /// One without a place, with the instance's powers.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), x: None, y: None, power_dbm: None }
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

impl Instance {
    /// An instance of one channel that has no transmitters or receivers yet.
    pub fn new(noise_dbm: f64, power_dbm: Powers, profiles: Vec<Profile>) -> Self {
        Self {
            format: JSON_FORMAT.into(),
            problem: PROBLEM.into(),
            name: None,
            projection: None,
            propagation: None,
            noise_dbm,
            power_dbm: Some(power_dbm),
            profiles,
            channels: 1,
            bandwidth_mhz: None,
            guard_interval_us: None,
            transmitters: Vec::new(),
            receivers: Vec::new(),
            gain_db: Vec::new(),
        }
    }

    /// Reads and validates a file, plain or gzipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::from_json(&JsonFile::read(path)?)
    }

    /// Reads and validates a document.
    pub fn from_json(file: &JsonFile) -> Result<Self, FormatError> {
        fields::completed_from_json(file, PROBLEM, |instance: &mut Self| {
            if propagation::stands_for_gains(instance.propagation.as_ref(), &instance.gain_db)? {
                instance.gain_db = instance.modelled_gains()?;
            }
            instance.validate()
        })
    }

    /// The gains that `propagation` gives between the receivers and the transmitters, as a value for `gain_db`.
    pub fn modelled_gains(&self) -> Result<Gains, FormatError> {
        let rows = propagation::places("receivers", self.receivers.iter().map(|own| own.x.zip(own.y)))?;
        let columns = propagation::places("transmitters", self.transmitters.iter().map(|own| own.x.zip(own.y)))?;
        propagation::gains(self.propagation.as_ref(), &rows, &columns)
    }

    /// The instance as JSON, with a line for each transmitter, receiver and row of gains.
    ///
    /// It has `propagation` if the gains are still the model's, and otherwise `gain_db`.
    pub fn to_json(&self) -> Result<String, FormatError> {
        self.validate()?;
        propagation::to_json(self, self.modelled_gains().is_ok_and(|gains| gains == self.gain_db))
    }

    /// The powers of the transmitter at this position.
    pub(super) fn powers(&self, transmitter: usize) -> &Powers {
        let own = self.transmitters[transmitter].power_dbm.as_ref();
        own.or(self.power_dbm.as_ref()).expect("validation has found powers for every transmitter")
    }

    /// Checks that every field has a meaning. The error names the first that has none.
    pub fn validate(&self) -> Result<(), FormatError> {
        self.projection.iter().try_for_each(Projection::validate)?;
        distinct("transmitters", "id", self.transmitters.iter().map(|transmitter| &transmitter.id))?;
        distinct("receivers", "id", self.receivers.iter().map(|receiver| &receiver.id))?;
        distinct("profiles", "name", self.profiles.iter().map(|profile| &profile.name))?;
        at_most(self.profiles.len(), MOST_PROFILES, "profiles", "profiles")?;
        decibels(self.noise_dbm, || "noise_dbm".into())?;
        self.power_dbm.iter().try_for_each(|powers| powers.validate("power_dbm"))?;
        require(self.channels > 0, || "channels".into(), "it must be 1 or more")?;
        self.bandwidth_mhz.iter().try_for_each(|&value| amount(value, || "bandwidth_mhz".into()))?;
        self.guard_interval_us.iter().try_for_each(|&value| amount(value, || "guard_interval_us".into()))?;
        for (index, profile) in self.profiles.iter().enumerate() {
            decibels(profile.sir_db, || format!("profiles[{index}].sir_db"))?;
            let usable = (LARGEST_AMOUNT.recip()..=LARGEST_AMOUNT).contains(&profile.bits_per_hz);
            require(usable, || format!("profiles[{index}].bits_per_hz"), "it must be a number from 1e-18 to 1e18")?;
        }
        for (index, transmitter) in self.transmitters.iter().enumerate() {
            self.validate_place("transmitters", index, transmitter.x, transmitter.y)?;
            let field = format!("transmitters[{index}].power_dbm");
            transmitter.power_dbm.iter().try_for_each(|powers| powers.validate(&field))?;
            let has_powers = transmitter.power_dbm.is_some() || self.power_dbm.is_some();
            require(has_powers, || field, "it is missing, and the instance has no power_dbm either")?;
        }
        for (index, receiver) in self.receivers.iter().enumerate() {
            self.validate_place("receivers", index, receiver.x, receiver.y)?;
            amount(receiver.revenue, || format!("receivers[{index}].revenue"))?;
            amount(receiver.demand_mbps, || format!("receivers[{index}].demand_mbps"))?;
        }
        let levels = (0..self.transmitters.len()).map(|transmitter| self.powers(transmitter).listed()).sum();
        at_most(levels, MOST_SETTINGS, "power_dbm", "levels of all transmitters together")?;
        self.validate_gains()
    }

    /// The number of channels that matter: no plan can use more channels than there are transmitters.
    pub(super) fn usable_channels(&self) -> usize {
        self.transmitters.len().min(self.channels as usize)
    }

    /// Refuses so many channels that a search would run out of memory. Checking a plan needs no such limit.
    pub(super) fn validate_channels(&self) -> Result<(), FormatError> {
        let settings = self.transmitters.len().saturating_mul(self.usable_channels());
        at_most(settings, MOST_SETTINGS, "channels", "channels of all transmitters together")?;
        let what = "signals, one for each receiver, transmitter and channel,";
        at_most(settings.saturating_mul(self.receivers.len()), MOST_SIGNALS, "channels", what)
    }

    fn validate_place(&self, list: &str, index: usize, x: Option<f64>, y: Option<f64>) -> Result<(), FormatError> {
        [("x", x), ("y", y)].into_iter().try_for_each(|(axis, value)| {
            let field = || format!("{list}[{index}].{axis}");
            match value {
                Some(value) => coordinate(value, field),
                None => require(self.guard_interval_us.is_none(), field, "it is missing; a guard interval needs it"),
            }
        })
    }

    fn validate_gains(&self) -> Result<(), FormatError> {
        let (rows, columns) = (self.receivers.len(), self.transmitters.len());
        if self.gain_db.len() != rows {
            let cause = format!("expected one row per receiver, which is {rows}, found {}", self.gain_db.len());
            return Err(FormatError::new(cause).at_field("gain_db"));
        }
        for (receiver, row) in self.gain_db.iter().enumerate() {
            if row.len() != columns {
                let cause = format!("expected one gain per transmitter, which is {columns}, found {}", row.len());
                return Err(FormatError::new(cause).at_field(format!("gain_db[{receiver}]")));
            }
            for (transmitter, gain) in row.iter().enumerate() {
                decibels(gain.unwrap_or(0.0), || format!("gain_db[{receiver}][{transmitter}]"))?;
            }
        }
        Ok(())
    }
}

impl Powers {
    fn listed(&self) -> usize {
        match self {
            Self::Levels(levels) => levels.len(),
            Self::UpTo { .. } => 0,
        }
    }

    fn validate(&self, field: &str) -> Result<(), FormatError> {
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

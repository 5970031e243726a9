//! A jamming instance as the user writes it, and what makes one valid.

use std::mem::take;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
use crate::wireless::antenna::Antenna;
pub(super) use crate::wireless::fields::LARGEST_DECIBELS;
use crate::wireless::fields::{self, amount, coordinate, decibels, distinct, is_one, one, optional_count, require};
use crate::wireless::gains::{self, Gains, Ids, ListedGains};
use crate::wireless::limits::MOST_BANDS;
use crate::wireless::{Projection, Propagation};

const PROBLEM: &str = "jamming";

/// The testpoints that a network serves, and the jammers that a budget could buy against them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    format: f64,
    problem: String,
    /// Only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What the profits count, such as `households`; only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight_name: Option<String>,
    /// Where on the Earth x and y are, which are then in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub projection: Option<Projection>,
    /// The model that the gains follow. A file has either this or `gain_db`, which reading then fills.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub propagation: Option<Propagation>,
    /// The network's SIR threshold.
    pub sir_db: f64,
    /// The most that the devices of a plan may cost together.
    pub budget: f64,
    /// The kinds of jammer.
    pub devices: Vec<Device>,
    /// How the balances may deviate. A band of shift 0 without a `max` always exists besides.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "list_or_null")]
    pub bands: Vec<Band>,
    /// The places that have service.
    pub testpoints: Vec<Testpoint>,
    /// Where jammers may stand; each takes at most one device.
    pub sites: Vec<Site>,
    /// The transmitters of the network under attack; only for maps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub masts: Vec<Mast>,
    #[serde(default, skip_serializing)]
    pub(super) listed_gain_db: ListedGains,
    /// One row per testpoint and one column per site; `None` is no signal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gain_db: Vec<Vec<Option<f64>>>,
}

/// A kind of jammer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Device {
    /// Distinct among the devices.
    pub name: String,
    /// What it emits.
    pub power_dbm: f64,
}

/// A deviation of the balance, and how many testpoints may have it. It has either `shift_db` or `fraction`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Band {
    /// Added to the balance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shift_db: Option<f64>,
    /// This share of the absolute value of `balance_dbm` is added to it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fraction: Option<f64>,
    /// The fewest testpoints in the band; `None` is 0.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "optional_count")]
    pub min: Option<usize>,
    /// The most; `None` is all.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "optional_count")]
    pub max: Option<usize>,
}

/// A place that has service.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Testpoint {
    /// Distinct among the testpoints.
    pub id: String,
    /// In metres; only for maps and a propagation model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// Likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    /// Its useful power less the threshold times its noise and interference.
    pub balance_dbm: f64,
    /// What jamming it is worth. Default: 1.
    #[serde(default = "one")]
    pub profit: f64,
}

/// A place for a jammer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Site {
    /// Distinct among the sites.
    pub id: String,
    /// In metres; only for maps and a propagation model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// Likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    /// Of each device here.
    pub cost: Vec<f64>,
    /// What guarding it takes of a defence's budget. Default: 1.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub guard_cost: f64,
}

/// A transmitter of the network under attack.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mast {
    /// Its name on the map.
    pub id: String,
    /// In metres.
    pub x: f64,
    /// Likewise.
    pub y: f64,
    /// Where a sector points, in degrees clockwise from +y.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub azimuth_deg: Option<f64>,
    /// The width of a sector. Default: 65.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub beamwidth_deg: Option<f64>,
}

impl Mast {
    /// One with a round antenna.
    pub fn new(id: impl Into<String>, x: f64, y: f64) -> Self {
        Self { id: id.into(), x, y, azimuth_deg: None, beamwidth_deg: None }
    }

    pub(super) fn antenna(&self) -> Antenna {
        Antenna { azimuth_deg: self.azimuth_deg, beamwidth_deg: self.beamwidth_deg, ..Antenna::default() }
    }
}

fn list_or_null<'de, D: serde::Deserializer<'de>>(reader: D) -> Result<Vec<Band>, D::Error> {
    Option::deserialize(reader).map(Option::unwrap_or_default)
}

impl Device {
    /// A device.
    pub fn new(name: impl Into<String>, power_dbm: f64) -> Self {
        Self { name: name.into(), power_dbm }
    }
}

impl Band {
    /// A shift in dB, for from `min` to `max` testpoints.
    pub fn of_shift(shift_db: f64, min: usize, max: Option<usize>) -> Self {
        Self { shift_db: Some(shift_db), fraction: None, min: Some(min), max }
    }

    /// A shift by a share of the balance in dBm, as in the paper, for from `min` to `max` testpoints.
    pub fn of_fraction(fraction: f64, min: usize, max: Option<usize>) -> Self {
        Self { shift_db: None, fraction: Some(fraction), min: Some(min), max }
    }

    /// What it adds to a balance, in dB.
    pub fn shift_at(&self, balance_dbm: f64) -> f64 {
        self.shift_db.unwrap_or_else(|| self.fraction.unwrap_or(0.0) * balance_dbm.abs())
    }

    pub(super) fn is_null(&self) -> bool {
        self.shift_db.or(self.fraction) == Some(0.0)
    }
}

impl Testpoint {
    /// One without a place, of profit 1.
    pub fn new(id: impl Into<String>, balance_dbm: f64) -> Self {
        Self { id: id.into(), x: None, y: None, balance_dbm, profit: 1.0 }
    }
}

impl Site {
    /// One without a place, with a cost for each device.
    pub fn new(id: impl Into<String>, cost: impl Into<Vec<f64>>) -> Self {
        Self { id: id.into(), x: None, y: None, cost: cost.into(), guard_cost: 1.0 }
    }
}

impl Instance {
    /// An instance that has no bands, testpoints or sites yet.
    pub fn new(sir_db: f64, budget: f64, devices: Vec<Device>) -> Self {
        let (format, problem) = (JSON_FORMAT.into(), PROBLEM.into());
        let (bands, testpoints, sites, masts, listed_gain_db, gain_db) = Default::default();
        Self {
            format,
            problem,
            name: None,
            weight_name: None,
            projection: None,
            propagation: None,
            sir_db,
            budget,
            devices,
            bands,
            testpoints,
            sites,
            masts,
            listed_gain_db,
            gain_db,
        }
    }

    /// Reads and validates a file, plain or gzipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::from_json(&JsonFile::read(path)?)
    }

    /// Reads and validates a document.
    pub fn from_json(file: &JsonFile) -> Result<Self, FormatError> {
        fields::completed_from_json(file, PROBLEM, |instance: &mut Self| {
            let (mut listed, written) = (take(&mut instance.listed_gain_db), take(&mut instance.gain_db));
            let modelled = instance.propagation.map(|_| || instance.modelled_gains());
            instance.gain_db = listed.complete(written, modelled, instance.ids())?;
            instance.listed_gain_db = listed;
            instance.validate()
        })
    }

    /// The gains that `propagation` gives between the testpoints and the sites, as a value for `gain_db`.
    pub fn modelled_gains(&self) -> Result<Gains, FormatError> {
        let rows = gains::places("testpoints", self.testpoints.iter().map(|own| own.x.zip(own.y)))?;
        let columns = gains::places("sites", self.sites.iter().map(|own| own.x.zip(own.y)))?;
        gains::modelled(self.propagation.as_ref(), &rows, &columns, |_| Antenna::default())
    }

    pub(super) fn ids(&self) -> Ids<'_> {
        let rows = self.testpoints.iter().map(|own| own.id.as_str()).collect();
        [("testpoints", rows), ("sites", self.sites.iter().map(|own| own.id.as_str()).collect())]
    }

    /// The instance as JSON, with a line for each item of its lists.
    ///
    /// It has `propagation` if the gains are still the model's, and otherwise `gain_db`. One that was read with
    /// `listed_gain_db` is written with it.
    pub fn to_json(&self) -> Result<String, FormatError> {
        self.validate()?;
        if self.listed_gain_db.is_given {
            let modelled = self.propagation.map(|_| self.modelled_gains()).transpose()?;
            return gains::to_json_with_list(self, &self.gain_db, modelled.as_ref(), self.ids());
        }
        let is_modelled = self.modelled_gains().is_ok_and(|gains| gains == self.gain_db);
        fields::to_json_without(self, if is_modelled { "gain_db" } else { "propagation" })
    }

    /// Checks that every field has a meaning. The error names the first that has none.
    pub fn validate(&self) -> Result<(), FormatError> {
        self.projection.iter().try_for_each(Projection::validate)?;
        decibels(self.sir_db, || "sir_db".into())?;
        amount(self.budget, || "budget".into())?;
        distinct("devices", "name", self.devices.iter().map(|device| &device.name))?;
        distinct("testpoints", "id", self.testpoints.iter().map(|testpoint| &testpoint.id))?;
        distinct("sites", "id", self.sites.iter().map(|site| &site.id))?;
        for (index, device) in self.devices.iter().enumerate() {
            decibels(device.power_dbm, || format!("devices[{index}].power_dbm"))?;
        }
        for (index, testpoint) in self.testpoints.iter().enumerate() {
            place("testpoints", index, testpoint.x, testpoint.y)?;
            decibels(testpoint.balance_dbm, || format!("testpoints[{index}].balance_dbm"))?;
            amount(testpoint.profit, || format!("testpoints[{index}].profit"))?;
        }
        for (index, mast) in self.masts.iter().enumerate() {
            place("masts", index, Some(mast.x), Some(mast.y))?;
            mast.antenna().validate_direction(|field| format!("masts[{index}].{field}"))?;
        }
        for (index, site) in self.sites.iter().enumerate() {
            place("sites", index, site.x, site.y)?;
            amount(site.guard_cost, || format!("sites[{index}].guard_cost"))?;
            length(site.cost.len(), self.devices.len(), "cost per device", || format!("sites[{index}].cost"))?;
            for (device, &cost) in site.cost.iter().enumerate() {
                amount(cost, || format!("sites[{index}].cost[{device}]"))?;
            }
        }
        length(self.gain_db.len(), self.testpoints.len(), "row per testpoint", || "gain_db".into())?;
        for (index, row) in self.gain_db.iter().enumerate() {
            length(row.len(), self.sites.len(), "gain per site", || format!("gain_db[{index}]"))?;
            for (site, gain) in row.iter().enumerate() {
                decibels(gain.unwrap_or(0.0), || format!("gain_db[{index}][{site}]"))?;
            }
        }
        self.validate_bands()
    }

    fn validate_bands(&self) -> Result<(), FormatError> {
        require(self.bands.len() <= MOST_BANDS, || "bands".into(), &format!("there may be at most {MOST_BANDS}"))?;
        let widest = self.testpoints.iter().fold(0.0, |widest: f64, testpoint| widest.max(testpoint.balance_dbm.abs()));
        for (index, band) in self.bands.iter().enumerate() {
            let field = |name: &str| format!("bands[{index}]{name}");
            let has_one = band.shift_db.is_some() != band.fraction.is_some();
            require(has_one, || field(""), "it must have either shift_db or fraction")?;
            decibels(band.shift_db.unwrap_or(0.0), || field(".shift_db"))?;
            let cause = "it shifts a balance by more than 500 dB; 20% is written 0.2";
            require(band.shift_at(widest).abs() <= LARGEST_DECIBELS, || field(".fraction"), cause)?;
            if let Some((min, max)) = band.min.zip(band.max) {
                require(min <= max, || field(".min"), &format!("{min} is above the band's max of {max}"))?;
            }
        }
        let (least, count) =
            (self.bands.iter().flat_map(|band| band.min).fold(0, usize::saturating_add), self.testpoints.len());
        let cause = format!("their minimums add up to {least}, which is more than the number of testpoints, {count}");
        require(least <= count, || "bands".into(), &cause)
    }
}

fn place(list: &str, index: usize, x: Option<f64>, y: Option<f64>) -> Result<(), FormatError> {
    coordinate(x.unwrap_or(0.0), || format!("{list}[{index}].x"))?;
    coordinate(y.unwrap_or(0.0), || format!("{list}[{index}].y"))
}

fn length(found: usize, wanted: usize, what: &str, field: impl FnOnce() -> String) -> Result<(), FormatError> {
    if found == wanted {
        return Ok(());
    }
    Err(FormatError::new(format!("expected one {what}, which is {wanted}, found {found}")).at_field(field()))
}

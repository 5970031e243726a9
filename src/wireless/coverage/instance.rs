//! A coverage instance as the user writes it, and what makes one valid.

use std::borrow::Cow;
use std::collections::HashSet;
use std::mem::take;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Powers, Profile, Receiver, Site, Transmitter};
use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
use crate::wireless::fields::{self, LARGEST_AMOUNT, amount, coordinate, decibels, distinct, one, require};
use crate::wireless::gains::{self, Gains, Ids, ListedGains};
use crate::wireless::limits::{
    MOST_COMPUTED_GAINS, MOST_GAINS, MOST_PROFILES, MOST_RECEPTIONS, MOST_SETTINGS, MOST_SIGNALS,
};
use crate::wireless::limits::{at_most, room_for_gains};
use crate::wireless::propagation::Source;
use crate::wireless::{Projection, Propagation};

const PROBLEM: &str = "coverage";

/// The memory that the network and the local search take for each gain, without a guard interval and with one.
const BYTES_PER_GAIN: usize = 16;
const BYTES_PER_GAIN_WITH_GUARD: usize = 44;

/// Transmitters whose powers are to be chosen, and the receivers that they may serve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    format: f64,
    problem: String,
    /// Only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What the revenues count, such as `households`; only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight_name: Option<String>,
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
    /// The most that the transmitters that are on may cost, with their sites.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<f64>,
    /// A share of all revenue, above 0 and at most 1. The objective is then the least cost that serves this share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<f64>,
    /// The masts that transmitters name as their `site`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sites: Vec<Site>,
    /// The candidate transmitters.
    pub transmitters: Vec<Transmitter>,
    /// The receivers.
    pub receivers: Vec<Receiver>,
    #[serde(default, skip_serializing)]
    pub(super) listed_gain_db: ListedGains,
    /// One row per receiver and one column per transmitter; `None` is no signal. Beside a `propagation` it may be empty,
    /// and then the gains are computed as they are needed. Reading leaves it so if it would have over 50 million.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gain_db: Vec<Vec<Option<f64>>>,
}

impl Instance {
    /// An instance of one channel that has no transmitters or receivers yet.
    pub fn new(noise_dbm: f64, power_dbm: Powers, profiles: Vec<Profile>) -> Self {
        Self {
            format: JSON_FORMAT.into(),
            problem: PROBLEM.into(),
            name: None,
            weight_name: None,
            projection: None,
            propagation: None,
            noise_dbm,
            power_dbm: Some(power_dbm),
            profiles,
            channels: 1,
            bandwidth_mhz: None,
            guard_interval_us: None,
            budget: None,
            target: None,
            sites: Vec::new(),
            transmitters: Vec::new(),
            receivers: Vec::new(),
            listed_gain_db: ListedGains::default(),
            gain_db: Vec::new(),
        }
    }

    /// Reads and validates a file, plain or gzipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::from_json(&JsonFile::read(path)?)
    }

    /// Reads and validates a document.
    pub fn from_json(file: &JsonFile) -> Result<Self, FormatError> {
        Self::tabulating(file, MOST_GAINS)
    }

    /// The same, where a model or a list is made into a table only if that has at most so many gains.
    pub(super) fn tabulating(file: &JsonFile, most_gains: usize) -> Result<Self, FormatError> {
        fields::completed_from_json(file, PROBLEM, |instance: &mut Self| {
            if instance.pairs() <= most_gains {
                instance.tabulate()?;
            } else {
                instance.listed_gain_db.validate(&instance.gain_db, instance.propagation.is_some(), &instance.ids())?;
            }
            instance.validate()
        })
    }

    /// Fills `gain_db` from the model and the list.
    pub(super) fn tabulate(&mut self) -> Result<(), FormatError> {
        let (mut listed, written) = (take(&mut self.listed_gain_db), take(&mut self.gain_db));
        let modelled = self.propagation.map(|_| || self.modelled_gains());
        self.gain_db = listed.complete(written, modelled, self.ids())?;
        self.listed_gain_db = listed;
        Ok(())
    }

    /// The instance with its `gain_db` filled.
    pub(crate) fn tabulated(&self) -> Result<Cow<'_, Self>, FormatError> {
        let mut instance = Cow::Borrowed(self);
        if !self.has_table() {
            instance.to_mut().tabulate()?;
        }
        Ok(instance)
    }

    /// Whether the gains are those in `gain_db`, as opposed to being computed from the model and the list.
    pub(super) fn has_table(&self) -> bool {
        let listed = &self.listed_gain_db;
        !self.gain_db.is_empty() || !(listed.is_kept() || (self.propagation.is_some() && !listed.is_given))
    }

    /// Receivers times transmitters.
    pub(super) fn pairs(&self) -> usize {
        self.receivers.len().saturating_mul(self.transmitters.len())
    }

    /// The places of the receivers and of the transmitters, if all have one.
    pub(super) fn places(&self) -> [Result<Vec<[f64; 2]>, FormatError>; 2] {
        [
            gains::places("receivers", self.receivers.iter().map(|own| own.x.zip(own.y))),
            gains::places("transmitters", self.transmitters.iter().map(|own| own.x.zip(own.y))),
        ]
    }

    /// The transmitters under the model; none without one.
    pub(in crate::wireless) fn sources(&self) -> Result<Vec<Source>, FormatError> {
        let Some(model) = &self.propagation else { return Ok(Vec::new()) };
        let [rows, columns] = self.places();
        gains::sources(Some(model), &rows.and(columns)?, |index| self.transmitters[index].antenna())
    }

    /// Whether the model gives every gain.
    pub(super) fn is_modelled(&self) -> bool {
        if self.has_table() {
            return self.modelled_gains().is_ok_and(|gains| gains == self.gain_db);
        }
        self.propagation.is_some() && self.listed_gain_db.by_position(&self.ids()).iter().all(Vec::is_empty)
    }

    /// The gains that `propagation` gives between the receivers and the transmitters, as a value for `gain_db`.
    pub fn modelled_gains(&self) -> Result<Gains, FormatError> {
        self.validate_antennas()?;
        let [rows, columns] = self.places();
        gains::modelled(self.propagation.as_ref(), &rows?, &columns?, |index| self.transmitters[index].antenna())
    }

    pub(super) fn ids(&self) -> Ids<'_> {
        let rows = self.receivers.iter().map(|own| own.id.as_str()).collect();
        [("receivers", rows), ("transmitters", self.transmitters.iter().map(|own| own.id.as_str()).collect())]
    }

    /// The instance as JSON, with a line for each transmitter, receiver and row of gains.
    ///
    /// It has `propagation` if the gains are still the model's, and otherwise `gain_db`. It has `listed_gain_db` instead
    /// if it was read with that, or if its antennas need the model.
    pub fn to_json(&self) -> Result<String, FormatError> {
        self.validate()?;
        if !self.has_table() && self.listed_gain_db.is_given {
            return gains::to_json_with_entries(self, self.listed_gain_db.by_position(&self.ids()), self.ids());
        } else if !self.has_table() {
            return fields::to_json(self);
        }
        let modelled = self.propagation.map(|_| self.modelled_gains());
        let has_antennas = self.transmitters.iter().any(|own| own.antenna() != Default::default());
        if !self.listed_gain_db.is_given && matches!(&modelled, Some(Ok(gains)) if *gains == self.gain_db) {
            fields::to_json(&self.without_gains())
        } else if self.listed_gain_db.is_given || has_antennas {
            gains::to_json_with_list(&self.without_gains(), &self.gain_db, modelled.transpose()?.as_ref(), self.ids())
        } else {
            fields::to_json_without(self, "propagation")
        }
    }

    /// A copy with an empty table of gains.
    pub(super) fn without_gains(&self) -> Self {
        Self {
            problem: self.problem.clone(),
            name: self.name.clone(),
            weight_name: self.weight_name.clone(),
            power_dbm: self.power_dbm.clone(),
            profiles: self.profiles.clone(),
            sites: self.sites.clone(),
            transmitters: self.transmitters.clone(),
            receivers: self.receivers.clone(),
            listed_gain_db: self.listed_gain_db.clone(),
            gain_db: Vec::new(),
            ..*self
        }
    }

    /// The instance of the transmitters at these positions alone, without a budget or a target.
    pub(crate) fn among(&self, members: &[usize]) -> Self {
        Self {
            budget: None,
            target: None,
            transmitters: members.iter().map(|&index| self.transmitters[index].clone()).collect(),
            gain_db: self.gain_db.iter().map(|row| members.iter().map(|&index| row[index]).collect()).collect(),
            ..self.without_gains()
        }
    }

    /// The revenue of all receivers.
    pub(super) fn total_revenue(&self) -> f64 {
        self.receivers.iter().map(|own| own.revenue).sum()
    }

    /// A revenue as a percentage of that. Of nothing, all is served.
    pub(super) fn percent_of(&self, revenue: f64) -> f64 {
        Some(self.total_revenue()).filter(|&total| total > 0.0).map_or(100.0, |total| 100.0 * revenue / total)
    }

    /// The user's word for what the revenues count.
    pub(super) fn weight_word(&self) -> &str {
        self.weight_name.as_deref().unwrap_or("revenue")
    }

    /// Whether it says anything about costs.
    pub(super) fn has_costs(&self) -> bool {
        let is_limited = self.budget.or(self.target).is_some();
        is_limited || !self.sites.is_empty() || self.transmitters.iter().any(|own| own.cost != 1.0)
    }

    /// The powers of the transmitter at this position.
    pub(crate) fn powers(&self, transmitter: usize) -> &Powers {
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
            let is_channel = transmitter.channel.is_none_or(|channel| (1..=self.channels).contains(&channel));
            require(is_channel, || format!("transmitters[{index}].channel"), "it must be from 1 to \"channels\"")?;
        }
        self.validate_antennas()?;
        self.validate_costs()?;
        for (index, receiver) in self.receivers.iter().enumerate() {
            self.validate_place("receivers", index, receiver.x, receiver.y)?;
            amount(receiver.revenue, || format!("receivers[{index}].revenue"))?;
            amount(receiver.demand_mbps, || format!("receivers[{index}].demand_mbps"))?;
        }
        let levels = (0..self.transmitters.len()).map(|transmitter| self.powers(transmitter).listed()).sum();
        at_most(levels, MOST_SETTINGS, "power_dbm", "levels of all transmitters together")?;
        self.validate_gains()
    }

    fn validate_antennas(&self) -> Result<(), FormatError> {
        self.transmitters.iter().enumerate().try_for_each(|(index, own)| {
            own.antenna().validate(self.propagation.as_ref(), |field| format!("transmitters[{index}].{field}"))
        })
    }

    fn validate_costs(&self) -> Result<(), FormatError> {
        self.budget.iter().try_for_each(|&value| amount(value, || "budget".into()))?;
        let is_share = self.target.is_none_or(|share| share > 0.0 && share <= 1.0);
        require(is_share, || "target".into(), "it must be a share above 0 and at most 1, such as 0.95")?;
        if !self.sites.is_empty() {
            distinct("sites", "id", self.sites.iter().map(|site| &site.id))?;
        }
        for (index, site) in self.sites.iter().enumerate() {
            amount(site.cost, || format!("sites[{index}].cost"))?;
        }
        let sites: HashSet<&String> = self.sites.iter().map(|site| &site.id).collect();
        self.transmitters.iter().enumerate().try_for_each(|(index, own)| {
            amount(own.cost, || format!("transmitters[{index}].cost"))?;
            own.site.iter().filter(|id| !sites.contains(id)).try_for_each(|id| {
                let cause = format!("none of the \"sites\" has the id {id:?}");
                Err(FormatError::new(cause).at_field(format!("transmitters[{index}].site")))
            })
        })
    }

    /// The number of channels that matter: no plan can use more channels than there are transmitters.
    pub(super) fn usable_channels(&self) -> usize {
        self.transmitters.len().min(self.channels as usize)
    }

    /// Refuses a size at which a search would run out of memory. Checking a plan needs no such limit.
    pub(super) fn validate_size(&self) -> Result<(), FormatError> {
        let settings = self.transmitters.len().saturating_mul(self.usable_channels());
        at_most(settings, MOST_SETTINGS, "channels", "channels of all transmitters together")?;
        if !self.has_table() {
            self.validate_pairs()?;
            let receptions = self.receivers.len().saturating_mul(self.usable_channels());
            return at_most(receptions, MOST_RECEPTIONS, "channels", "channels of all receivers together");
        }
        self.validate_table_size()
    }

    fn validate_pairs(&self) -> Result<(), FormatError> {
        let (rows, columns) = (self.receivers.len(), self.transmitters.len());
        let cause = format!("{rows} by {columns} gains are more than the {MOST_COMPUTED_GAINS} that are supported");
        let field = if self.propagation.is_some() { "propagation" } else { "listed_gain_db" };
        require(self.pairs() as u64 <= MOST_COMPUTED_GAINS, || field.into(), &cause)
    }

    /// Likewise for a search with a table of all gains.
    pub(super) fn validate_table_size(&self) -> Result<(), FormatError> {
        let what = "signals, one for each receiver, transmitter and channel,";
        at_most(self.pairs().saturating_mul(self.usable_channels()), MOST_SIGNALS, "channels", what)?;
        if !self.has_table() {
            at_most(self.pairs(), MOST_GAINS, "propagation", "gains in a table")?;
        }
        room_for_gains(self.pairs(), self.bytes_per_gain(), "gain_db")
    }

    pub(super) fn bytes_per_gain(&self) -> usize {
        if self.guard_interval_us.is_some() { BYTES_PER_GAIN_WITH_GUARD } else { BYTES_PER_GAIN }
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
        if !self.has_table() {
            return self.validate_pairs().and_then(|()| self.sources()).map(drop);
        } else if self.gain_db.len() != rows {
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

//! A placement instance as the user writes it, and what makes one valid.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::tolerance::{FAINTEST_WORTH, LARGEST_WHOLE_UTILITY};
use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
use crate::wireless::Projection;
use crate::wireless::fields::{amount, coordinate, count, distinct, from_json, require, to_json};
use crate::wireless::limits::{MOST_JAMMERS, MOST_PAIRS, MOST_PERIODS, MOST_PLACES, MOST_USERS};
use crate::wireless::radio::{TIE_DB, from_db, is_within};

const PROBLEM: &str = "placement";
/// No power or ratio is further from 0 dB.
const LARGEST_DB: f64 = 500.0;

/// Sites for access points, the users of each period, and the jammers that move among them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    format: f64,
    problem: String,
    /// Only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What the users' weights count, such as `people`; only for reports.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight_name: Option<String>,
    /// Where on the Earth x and y are, which are then in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub projection: Option<Projection>,
    /// Exactly this many sites are chosen.
    #[serde(deserialize_with = "count")]
    pub access_points: u32,
    /// The most users that an access point takes in a period.
    #[serde(deserialize_with = "count")]
    pub capacity: u32,
    /// A user can connect within this distance.
    pub range: f64,
    /// What a connection is worth.
    pub utility: Utility,
    /// The gain that fully satisfies a user; [`Utility::Tolerance`] needs it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// The access points' power, and how every signal fades.
    pub radio: Radio,
    /// This many jammers stand on distinct jammer sites in every period.
    #[serde(deserialize_with = "count")]
    pub jammers: u32,
    /// The furthest that a jammer moves between periods; `None` is no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub move_limit: Option<f64>,
    /// When jammers kill a connection.
    pub jamming: Jamming,
    /// Where access points may stand.
    pub sites: Vec<Place>,
    /// Where jammers may stand.
    pub jammer_sites: Vec<Place>,
    /// In order of time.
    pub periods: Vec<Period>,
}

/// A site, a jammer site or a user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Place {
    /// Distinct within its list.
    pub id: String,
    /// In the unit of the range.
    pub x: f64,
    /// Likewise.
    pub y: f64,
    /// Only for a user: the worth of its connection is multiplied by this. Default: 1. Whatever its weight, a user takes one
    /// place of an access point's capacity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
}

/// A span of time in which nobody moves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Period {
    /// There may be none.
    pub users: Vec<Place>,
}

/// The gain at distance d is (`reference_distance` / max(d, `reference_distance`)) ^ `exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Radio {
    /// Of each access point.
    pub power_dbm: f64,
    /// The gain is 1 up to here.
    pub reference_distance: f64,
    /// Of the path loss.
    pub exponent: f64,
}

/// What a connection is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Utility {
    /// Its gain.
    Signal,
    /// 1.
    Connections,
    /// Its gain over the instance's tolerance, but at most 1.
    Tolerance,
}

/// When jammers kill a connection.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "model", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Jamming {
    /// When its user or its access point is near any one jammer.
    Radius {
        /// How near.
        radius: f64,
    },
    /// When its signal, over the noise and the sum of jammer power at the user, falls short of a threshold.
    Additive {
        /// Of each jammer.
        power_dbm: f64,
        /// At every user.
        noise_dbm: f64,
        /// The threshold.
        sinr_db: f64,
    },
}

impl Place {
    /// A place.
    pub fn new(id: impl Into<String>, x: f64, y: f64) -> Self {
        Self { id: id.into(), x, y, weight: None }
    }

    pub(super) fn worth(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }

    pub(super) fn distance(&self, other: &Self) -> f64 {
        ((self.x - other.x).powi(2) + (self.y - other.y).powi(2)).sqrt()
    }
}

impl Period {
    /// A period.
    pub fn new(users: Vec<Place>) -> Self {
        Self { users }
    }
}

impl Radio {
    /// A radio.
    pub fn new(power_dbm: f64, reference_distance: f64, exponent: f64) -> Self {
        Self { power_dbm, reference_distance, exponent }
    }

    pub(super) fn gain(&self, distance: f64) -> f64 {
        (self.reference_distance / distance.max(self.reference_distance)).powf(self.exponent)
    }
}

impl Utility {
    /// Each utility with its name in files and on the command line.
    pub const NAMED: &[(&str, Self)] =
        &[("signal", Self::Signal), ("connections", Self::Connections), ("tolerance", Self::Tolerance)];
}

/// Refuses sizes whose tables would not fit in memory. `users` counts those of all periods.
pub(super) fn check_size(sites: usize, jammer_sites: usize, periods: usize, users: f64) -> Result<(), FormatError> {
    let lists = [("sites", sites, MOST_PLACES), ("jammer_sites", jammer_sites, MOST_PLACES)];
    for (field, length, most) in lists.into_iter().chain([("periods", periods, MOST_PERIODS)]) {
        require(length <= most, || field.into(), &format!("there are {length}, and at most {most} are supported"))?;
    }
    let pairs = (users + periods as f64) * (sites + jammer_sites + 10) as f64;
    let cause = format!(
        "{users} users in all, with {sites} sites and {jammer_sites} jammer sites, make more than the {MOST_PAIRS:e} \
         pairs that are supported"
    );
    require(pairs <= MOST_PAIRS, || "periods".into(), &cause)
}

/// Refuses more access points or jammers than there is room for.
pub(super) fn check_room(field: &str, wanted: u32, list: &str, room: usize) -> Result<(), FormatError> {
    let cause = format!("it is {wanted}, more than the number of {list}, which is {room}; each needs its own");
    require(wanted as usize <= room, || field.into(), &cause)
}

fn check_places(list: &str, places: &[Place], are_users: bool) -> Result<(), FormatError> {
    if !places.is_empty() {
        distinct(list, "id", places.iter().map(|place| &place.id))?;
    }
    places.iter().enumerate().try_for_each(|(index, place)| {
        let weight = || format!("{list}[{index}].weight");
        require(are_users || place.weight.is_none(), weight, "only users have weights")?;
        amount(place.worth(), weight)?;
        coordinate(place.x, || format!("{list}[{index}].x"))?;
        coordinate(place.y, || format!("{list}[{index}].y"))
    })
}

impl Instance {
    /// An instance of signal utility with one access point and no jammers, which has no sites or periods yet.
    pub fn new(range: f64, capacity: u32, radio: Radio, jamming: Jamming) -> Self {
        Self {
            format: JSON_FORMAT.into(),
            problem: PROBLEM.into(),
            name: None,
            weight_name: None,
            projection: None,
            access_points: 1,
            capacity,
            range,
            utility: Utility::Signal,
            tolerance: None,
            radio,
            jammers: 0,
            move_limit: None,
            jamming,
            sites: Vec::new(),
            jammer_sites: Vec::new(),
            periods: Vec::new(),
        }
    }

    /// Reads and validates a file, plain or gzipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::from_json(&JsonFile::read(path)?)
    }

    /// Reads and validates a document.
    pub fn from_json(file: &JsonFile) -> Result<Self, FormatError> {
        from_json(file, PROBLEM, Self::validate)
    }

    /// The instance as JSON, with a line for each site and period.
    pub fn to_json(&self) -> Result<String, FormatError> {
        self.validate()?;
        to_json(self)
    }

    /// Checks that every field has a meaning. The error names the first that has none.
    pub fn validate(&self) -> Result<(), FormatError> {
        self.projection.iter().try_for_each(Projection::validate)?;
        let users = self.periods.iter().map(|period| period.users.len() as f64).sum();
        check_size(self.sites.len(), self.jammer_sites.len(), self.periods.len(), users)?;
        require(self.access_points > 0, || "access_points".into(), "it must be 1 or more")?;
        require(self.capacity > 0, || "capacity".into(), "it must be 1 or more")?;
        check_room("access_points", self.access_points, "sites", self.sites.len())?;
        check_room("jammers", self.jammers, "jammer sites", self.jammer_sites.len())?;
        require(self.jammers <= MOST_JAMMERS, || "jammers".into(), &format!("at most {MOST_JAMMERS} are supported"))?;
        if let Some(index) = self.periods.iter().position(|period| period.users.len() > MOST_USERS) {
            let cause = format!("at most {MOST_USERS} users in a period are supported");
            return Err(FormatError::new(cause).at_field(format!("periods[{index}].users")));
        }
        require(!self.periods.is_empty(), || "periods".into(), "there must be at least one")?;
        let mut amounts = vec![
            ("range", self.range),
            ("move_limit", self.move_limit.unwrap_or(0.0)),
            ("tolerance", self.tolerance.unwrap_or(0.0)),
            ("radio.reference_distance", self.radio.reference_distance),
            ("radio.exponent", self.radio.exponent),
        ];
        let mut decibels = vec![("radio.power_dbm", self.radio.power_dbm)];
        match self.jamming {
            Jamming::Radius { radius } => amounts.push(("jamming.radius", radius)),
            Jamming::Additive { power_dbm, noise_dbm, sinr_db } => decibels.extend([
                ("jamming.power_dbm", power_dbm),
                ("jamming.noise_dbm", noise_dbm),
                ("jamming.sinr_db", sinr_db),
            ]),
        }
        amounts.into_iter().try_for_each(|(field, value)| amount(value, || field.into()))?;
        for (field, value) in decibels {
            require(value.abs() <= LARGEST_DB, || field.into(), "it must be a number from -500 to 500")?;
        }
        require(self.radio.reference_distance > 0.0, || "radio.reference_distance".into(), "it must be above 0")?;
        let has_tolerance = self.utility != Utility::Tolerance || self.tolerance.is_some_and(|gain| gain > 0.0);
        require(has_tolerance, || "tolerance".into(), "the utility \"tolerance\" needs a gain above 0 here")?;
        check_places("sites", &self.sites, false)?;
        check_places("jammer_sites", &self.jammer_sites, false)?;
        (self.periods.iter().enumerate())
            .try_for_each(|(index, period)| check_places(&format!("periods[{index}].users"), &period.users, true))
    }

    /// Whether every utility is a whole number that the engine can tell from the next.
    pub(super) fn has_whole_utilities(&self) -> bool {
        let weights = || self.periods.iter().flat_map(|period| &period.users).map(Place::worth);
        let is_small = weights().all(|weight| weight <= 1.0) || weights().sum::<f64>() <= LARGEST_WHOLE_UTILITY;
        self.utility == Utility::Connections && is_small && weights().all(|weight| weight.fract() == 0.0)
    }

    /// What a user's connection over this distance is worth; 0 out of range.
    pub(super) fn worth(&self, user: &Place, distance: f64) -> f64 {
        let worth = user.worth()
            * match self.utility {
                _ if !is_within(distance, self.range) => 0.0,
                Utility::Signal => self.radio.gain(distance),
                Utility::Connections => 1.0,
                Utility::Tolerance => (self.radio.gain(distance) / self.tolerance.unwrap_or(1.0)).min(1.0),
            };
        if worth < FAINTEST_WORTH { 0.0 } else { worth }
    }

    /// Whether a connection survives these jammers.
    pub(super) fn survives(&self, user: &Place, site: &Place, jammers: &[usize]) -> bool {
        let mut jammers = jammers.iter().map(|&spot| &self.jammer_sites[spot]);
        match self.jamming {
            Jamming::Radius { radius } => {
                !jammers.any(|jammer| [user, site].iter().any(|end| is_within(end.distance(jammer), radius)))
            }
            Jamming::Additive { power_dbm, noise_dbm, sinr_db } => {
                let gains: f64 = jammers.map(|jammer| self.radio.gain(user.distance(jammer))).sum();
                let signal = from_db(self.radio.power_dbm) * self.radio.gain(user.distance(site));
                signal >= (from_db(noise_dbm) + from_db(power_dbm) * gains) * from_db(sinr_db - TIE_DB)
            }
        }
    }

    /// Whether a jammer can go from one jammer site to another between periods.
    pub(super) fn can_step(&self, from: usize, to: usize) -> bool {
        self.move_limit.is_none_or(|limit| is_within(self.jammer_sites[from].distance(&self.jammer_sites[to]), limit))
    }
}

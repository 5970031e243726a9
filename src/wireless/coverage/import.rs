//! A coverage instance from a user's lists, as `wavecut import coverage` builds it.

use serde::{Deserialize, Serialize};

use super::{Instance, Powers, Profile, Receiver, Transmitter};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::problem::{Observer, Rule, Tool};
use crate::wireless::import::columns::Role;
use crate::wireless::import::gains::{GainOptions, warn_of_misfit};
use crate::wireless::import::geometry::{project, spread};
use crate::wireless::import::options::{CommonOptions, Points, Sites, required};
use crate::wireless::import::reader::{Reader, finished};

/// The fewest with which no two neighbouring cells need share one.
const CHANNELS: u32 = 3;
const POWERS_DBM: &str = "20,30,40";

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut import coverage --sites masts.csv --points homes.csv --model okumura-hata --frequency 800 -o town.json
  wavecut import coverage --sites masts.csv --sites-where owner=city --points homes.csv --gains survey.csv -o town.json";

/// Transmitters at the sites, to serve the points
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
pub struct ImportOptions {
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    sites: Sites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    points: Points,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    common: CommonOptions,
    /// Keep only this many sites, as far apart as can be
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    max_sites: Option<u32>,
    /// A transmitter's levels besides off, with commas between
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", value_delimiter = ',', default_value = POWERS_DBM))]
    #[cfg_attr(feature = "cli", arg(allow_hyphen_values = true, help_heading = "Radio"))]
    power: Vec<f64>,
    /// Allow any power up to this, in place of levels
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", help_heading = "Radio"))]
    max_power: Option<f64>,
    /// The noise at every point
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", default_value_t = Self::default().noise))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    noise: f64,
    /// The ratio to noise and interference that service needs
    #[cfg_attr(feature = "cli", arg(long, value_name = "DB", default_value_t = Self::default().sir))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    sir: f64,
    /// The number of channels [default: 3, or 1 with a guard interval]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Radio"))]
    channels: Option<u32>,
    /// What one transmitter has for the points' demand in Mbit/s, at 1 bit/s per Hz [default: no limit]
    #[cfg_attr(feature = "cli", arg(long, value_name = "MHZ", help_heading = "Radio"))]
    bandwidth: Option<f64>,
    /// Make it a single-frequency broadcast network with this guard interval
    #[cfg_attr(feature = "cli", arg(long, value_name = "MICROSECONDS", help_heading = "Radio"))]
    guard_interval: Option<f64>,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    gains: GainOptions,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            sites: Sites::default(),
            points: Points::default(),
            common: CommonOptions::default(),
            max_sites: None,
            power: POWERS_DBM.split(',').flat_map(str::parse).collect(),
            max_power: None,
            noise: -95.0,
            sir: 6.0,
            channels: None,
            bandwidth: None,
            guard_interval: None,
            gains: GainOptions::default(),
        }
    }
}

impl Tool for ImportOptions {
    fn rules() -> Vec<Rule> {
        let own = vec![Rule::Required("sites"), Rule::Required("points"), Rule::Excludes("max_power", "power")];
        [own, Sites::rules(), Points::rules(), GainOptions::rules()].concat()
    }

    fn run(&self, observer: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let reader = &Reader::new(&self.common, observer)?;
        let mut sites = required(self.sites.read(&[], reader)?);
        // The sectors of one mast differ only in their measured gains.
        sites.settle_places(self.gains.gains.is_none());
        let mut points = required(self.points.read(&[Role::WEIGHT, Role::DEMAND], reader)?);
        points.settle_places(false);
        if self.bandwidth.is_some() && points.items[0].figure.is_none() {
            return Err(points
                .sheet
                .error(None, "--bandwidth needs a column of demand; choose it with --points-columns demand=COLUMN"));
        }
        let powers = self.max_power.map_or(Powers::Levels(self.power.clone()), |max| Powers::UpTo { max });
        let mut instance = Instance::new(self.noise, powers, vec![Profile::new("service", self.sir, 1.0)]);
        (instance.name, instance.projection) =
            (self.common.name.clone(), project(&mut [&mut sites, &mut points], None)?);
        instance.channels = self.channels.unwrap_or(if self.guard_interval.is_some() { 1 } else { CHANNELS });
        (instance.bandwidth_mhz, instance.guard_interval_us) = (self.bandwidth, self.guard_interval);
        spread(&mut sites, self.max_sites)?;
        for site in &sites.items {
            let mut own = Transmitter::new(&site.id);
            [own.x, own.y] = site.at.map(Some);
            instance.transmitters.push(own);
        }
        for point in &points.items {
            let mut own = Receiver::new(&point.id);
            ([own.x, own.y], own.revenue, own.demand_mbps) =
                (point.at.map(Some), point.amount.unwrap_or(1.0), point.figure.unwrap_or(0.0));
            instance.receivers.push(own);
        }
        let [rows, columns] =
            [&points, &sites].map(|list| list.items.iter().map(|item| item.id.as_str()).collect::<Vec<_>>());
        instance.gain_db = if let Some(gains) = self.gains.measured([&rows, &columns], &[&sites, &points], reader)? {
            gains
        } else {
            instance.propagation = Some(self.gains.model(None, reader)?);
            instance.modelled_gains()?
        };
        if let Some(model) = &instance.propagation {
            warn_of_misfit(model, &sites.points().collect::<Vec<_>>(), points.points(), reader);
        }
        instance.propagation.take_if(|_| self.gains.write_gains);
        self.say_reach(&instance, reader);
        finished(instance.to_json())
    }
}

impl ImportOptions {
    /// How many points could be served if nothing interfered, which shows at once whether the radio suits the lists.
    fn say_reach(&self, instance: &Instance, reader: &Reader) {
        let strongest = self.max_power.unwrap_or_else(|| self.power.iter().copied().fold(f64::MIN, f64::max));
        let is_enough = |gain: &f64| strongest + gain - self.noise >= self.sir;
        let reached = instance.gain_db.iter().filter(|row| row.iter().flatten().any(is_enough)).count();
        let (all, noise, sir) = (instance.receivers.len(), self.noise, self.sir);
        reader.note(&format!(
            "{reached} of {all} points are within reach at {strongest} dBm, with noise at {noise} dBm and an SIR of {sir} dB"
        ));
        reader.note(&format!("the transmitters share {}", counted(instance.channels as usize, "channel")));
        if 2 * reached < all {
            reader.note("warning: most points are out of reach; see --power, --noise, --model and --bbox");
        }
    }
}

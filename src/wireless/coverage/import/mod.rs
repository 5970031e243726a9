//! A coverage instance from a user's lists, as `wavecut import coverage` builds it.

mod channels;
mod shortlist;
mod transmitters;

use serde::{Deserialize, Serialize};
use transmitters::Lists;

use super::network::Network;
use super::reception::OnAir;
use super::{Instance, Powers, Profile, Receiver};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::problem::{Observer, Rule, Tool};
use crate::wireless::antenna::Antenna;
use crate::wireless::gains::{Entries, ListedGains};
use crate::wireless::import::columns::Role;
use crate::wireless::import::equipment;
use crate::wireless::import::gains::GainOptions;
use crate::wireless::import::geometry::project;
use crate::wireless::import::list::List;
use crate::wireless::import::model::warn_of_misfit;
use crate::wireless::import::options::{CommonOptions, OnAirList, Points, Sites, required};
use crate::wireless::import::reader::{Reader, finished, invalid, too_large};

/// The fewest with which no two neighbouring cells need share one.
const CHANNELS: u32 = 3;
const POWERS_DBM: &str = "20,30,40";
const SMALLER: &str = "keep less with --max-sites, --bbox or --sites-where";

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut import coverage --sites masts.csv --points homes.csv --model okumura-hata --frequency 800 --budget 20 -o town.json
  wavecut import coverage --sites masts.csv --points homes.csv --gains survey.csv --model cost-231 --target 95% -o town.json
  wavecut import coverage --on-air today.csv --points homes.csv -o today.json --report today.html
  wavecut import coverage --on-air today.csv --sites masts.csv --points homes.csv --budget 3 -o more.json";

/// Transmitters at the sites, to serve the points
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
#[cfg_attr(feature = "cli", command(group = clap::ArgGroup::new("masts").required(true).multiple(true).args(["sites", "on_air"])))]
pub struct ImportOptions {
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    sites: Sites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    on_air: OnAirList,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    points: Points,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    common: CommonOptions,
    /// Keep only this many of the sites: those that together reach the most demand
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    max_sites: Option<u32>,
    /// The most that a plan may cost. Without a column of costs a mast costs 1, so this is a number of masts
    #[cfg_attr(feature = "cli", arg(long, value_name = "COST", help_heading = "Question"))]
    budget: Option<f64>,
    /// Ask for the cheapest plan that serves this share of the points' weight, such as 0.95 or 95%
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", value_parser = share, help_heading = "Question"))]
    target: Option<f64>,
    /// The levels, besides off, of a transmitter whose row has no power, with commas between
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", value_delimiter = ',', default_value = POWERS_DBM))]
    #[cfg_attr(feature = "cli", arg(allow_hyphen_values = true, help_heading = "Radio"))]
    power: Vec<f64>,
    /// Allow any power up to this, or up to that of a transmitter's row, in place of levels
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
    /// The number of channels [default: those in the lists; else 3, or 1 with a guard interval]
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
            on_air: OnAirList::default(),
            points: Points::default(),
            common: CommonOptions::default(),
            max_sites: None,
            budget: None,
            target: None,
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

/// Reads `0.95` or `95%`.
#[cfg(feature = "cli")]
fn share(text: &str) -> Result<f64, &'static str> {
    // Moving the point in the text gives the number nearest to the share, which dividing by 100 may not.
    let share = text.strip_suffix('%').map_or_else(|| text.parse(), |percent| format!("{}e-2", percent.trim()).parse());
    share
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or("expected a share above 0 and at most 1, such as 0.95 or 95%")
}

impl Tool for ImportOptions {
    fn rules() -> Vec<Rule> {
        let own =
            vec![Rule::Required("points"), Rule::Excludes("max_power", "power"), Rule::Requires("max_sites", "sites")];
        [own, Sites::rules(), OnAirList::rules(), Points::rules(), GainOptions::rules()].concat()
    }

    fn run(&self, observer: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let reader = &Reader::new(&self.common, observer)?;
        let mut lists = self.transmitter_lists(reader)?;
        let mut points = required(self.points.read(&[Role::WEIGHT, Role::DEMAND], reader)?);
        points.settle_places(false);
        let mut instance = self.without_transmitters(&mut lists, &mut points)?;
        instance.propagation = self.gains.model(None, reader)?;
        lists.add_to(&mut instance, reader);
        let usual = if self.guard_interval.is_some() { 1 } else { CHANNELS };
        channels::number(&mut instance, &lists, self.channels, usual, reader)?;

        let sources: Vec<&List> = lists.each().chain([&points]).collect();
        let mut measured = self.gains.measured(&instance.ids(), &sources, reader)?;
        if let Some((most, sites)) = self.max_sites.zip(lists.candidates.as_ref()) {
            shortlist::keep(&mut instance, &mut measured, lists.on_air_count(), most as usize, sites)?;
        }
        let has_model = instance.propagation.is_some();
        let is_list = measured.as_ref().is_some_and(|all| self.gains.is_list(all, has_model, instance.pairs()));
        let wants_table = self.gains.write_gains || (measured.is_some() && !is_list);
        if let Some(all) = measured {
            let mut rows = vec![Entries::new(); instance.receivers.len()];
            all.into_iter().for_each(|own| rows[own.point as usize].push((own.site, Some(own.gain_db))));
            instance.listed_gain_db = ListedGains::new(rows, instance.ids());
        }
        let fits =
            instance.validate_size().and_then(|()| if wants_table { instance.validate_table_size() } else { Ok(()) });
        fits.map_err(|error| too_large(error.cause, SMALLER))?;
        if wants_table {
            instance.tabulate().map_err(invalid)?;
            instance.listed_gain_db.is_given = false;
        }
        instance.validate().map_err(invalid)?;
        channels::deal(&mut instance, lists.on_air_count(), reader);

        if let Some(model) = &instance.propagation {
            let sites: Vec<_> = instance.transmitters.iter().filter_map(|own| Some([own.x?, own.y?])).collect();
            warn_of_misfit(model, &sites, points.points(), reader);
            let heights = model.misfit_heights(instance.transmitters.iter().filter_map(|own| own.height_m));
            heights.iter().for_each(|warning| reader.note(&format!("warning: {warning}")));
        }
        if self.gains.write_gains {
            instance.propagation = None;
            instance.transmitters.iter_mut().for_each(|own| own.set_antenna(Antenna::default()));
        }
        say_reach(&instance, reader)?;
        finished(instance.to_json())
    }
}

impl ImportOptions {
    fn transmitter_lists<'a>(&self, reader: &Reader<'a>) -> Result<Lists<'a>, FormatError> {
        let (candidates, on_air) =
            (self.sites.read(&equipment::ROLES, reader)?, self.on_air.read(equipment::ON_AIR_ROLES, reader)?);
        if candidates.is_none() && on_air.is_none() {
            return Err(FormatError::new("it needs sites, or on_air, or both"));
        }
        Ok(Lists::new(on_air, candidates, self.gains.gains.is_some()))
    }

    /// The instance with its receivers. It projects all lists.
    fn without_transmitters<'a>(&self, lists: &mut Lists<'a>, points: &mut List<'a>) -> Result<Instance, FormatError> {
        if self.bandwidth.is_some() && points.items[0].figure.is_none() {
            let cause = "--bandwidth needs a column of demand; choose it with --points-columns demand=COLUMN";
            return Err(points.sheet.error(None, cause));
        }
        let powers = self.max_power.map_or(Powers::Levels(self.power.clone()), |max| Powers::UpTo { max });
        let mut instance = Instance::new(self.noise, powers, vec![Profile::new("service", self.sir, 1.0)]);
        let mut all: Vec<_> = lists.candidates.iter_mut().chain(&mut lists.on_air).chain([&mut *points]).collect();
        (instance.name, instance.projection) = (self.common.name.clone(), project(&mut all, None)?);
        (instance.bandwidth_mhz, instance.guard_interval_us) = (self.bandwidth, self.guard_interval);
        (instance.budget, instance.target) = (self.budget, self.target);
        instance.weight_name = points.weight_name().or(points.heading(Role::WEIGHT).is_none().then(|| "points".into()));
        for point in &points.items {
            let mut own = Receiver::new(&point.id);
            ([own.x, own.y], own.revenue, own.demand_mbps) =
                (point.at.map(Some), point.amount.unwrap_or(1.0), point.figure.unwrap_or(0.0));
            instance.receivers.push(own);
        }
        Ok(instance)
    }
}

/// How many points could be served if nothing interfered, which shows at once whether the radio suits the lists; and how
/// many the required transmitters serve.
fn say_reach(instance: &Instance, reader: &Reader) -> Result<(), FormatError> {
    let tops: Vec<f64> =
        (0..instance.transmitters.len()).map(|own| instance.powers(own).top().unwrap_or(f64::MIN)).collect();
    let (noise, sir, word) = (instance.noise_dbm, instance.profiles[0].sir_db, instance.weight_word());
    let reachable = Network::new(instance).reachable();
    let reached = Vec::from_iter(instance.receivers.iter().zip(reachable).filter(|own| own.1).map(|own| own.0.revenue));
    let power =
        if tops.iter().all(|&top| top == tops[0]) { format!("{} dBm", tops[0]) } else { "the top powers".into() };
    let (count, all, percent) = (reached.len(), instance.receivers.len(), instance.percent_of(reached.iter().sum()));
    reader.note(&format!(
        "{count} of {all} points are within reach at {power}, with noise at {noise} dBm and an SIR of {sir} dB"
    ));
    reader.note(&format!("the transmitters share {}", counted(instance.channels as usize, "channel")));
    if instance.target.is_some_and(|target| 100.0 * target > percent) {
        reader.note(&format!(
            "warning: the target cannot be met, since only {percent:.1}% of the {word} is within reach"
        ));
    } else if 2 * count < all {
        reader.note("warning: most points are out of reach; see --power, --noise, --model and --bbox");
    }
    let standing = instance.standing_plan();
    if !standing.transmitters.is_empty() && instance.has_standing_channels() {
        let today =
            instance.assigned(&standing).and_then(|plan| OnAir::new(instance, &plan)).map_err(FormatError::of)?;
        let (served, percent) = (today.design.links.len(), instance.percent_of(today.evaluation.revenue));
        reader.note(&format!("what is on air serves {served} of {all} points, with {percent:.1}% of the {word}"));
    }
    Ok(())
}

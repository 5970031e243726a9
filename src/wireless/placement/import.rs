//! A placement instance from a user's lists, as `wavecut import placement` builds it.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::error::Halt;
use super::network::steps;
use super::{Instance, Jamming, Period, Place, Radio, Utility};
use crate::formats::FormatError;
#[cfg(feature = "cli")]
use crate::problem::tool::names_of;
use crate::problem::{Observer, Rule, Tool, choose};
use crate::sort::SharedSort;
use crate::wireless::antenna::Antenna;
use crate::wireless::import::columns::Role;
use crate::wireless::import::geometry::{Point, distance, grid, project, tidy};
use crate::wireless::import::item::Item;
use crate::wireless::import::jammer_sites::{Wanted, without_gaps};
use crate::wireless::import::list::List;
use crate::wireless::import::model::ModelOptions;
use crate::wireless::import::notes::examples;
use crate::wireless::import::options::{CommonOptions, JammerSites, Points, Sites, required};
use crate::wireless::import::reader::{Reader, finished, too_large};
use crate::wireless::import::shortlist;
use crate::wireless::limits::{MOST_PAIRS, MOST_PLACES};
use crate::wireless::propagation::Source;
use crate::wireless::radio::to_db;
use crate::{CancelToken, Stop};

/// The usual radius and move limit are these shares of the side of a square, when about so many squares hold all users.
const RADIUS_SHARE: f64 = 0.6;
const MOVE_SHARE: f64 = 1.1;
const SQUARES: usize = 25;
/// The default jammer sites are made closer as long as there are no more than this, for jammers that stand and that move.
const MOST_SITES: usize = 250;
const MOST_STEPPED_SITES: usize = 120;
/// The usual number of access points, if that is at most half of the sites.
const ACCESS_POINTS: usize = 6;
/// Together they usually have room for this many times the users.
const SPARE_CAPACITY: f64 = 1.5;
/// The usual range is this many times the side of an access point's share of the ground.
const RANGE_SHARE: f64 = 0.8;
/// A signal is at full strength within this share of the range.
const REFERENCE_SHARE: f64 = 0.25;
/// The radio, where a flag asks for its range and is silent on these.
const POWER_DBM: f64 = 20.0;
const SENSITIVITY_DBM: f64 = -82.0;
/// Without a radio, a signal falls with this exponent.
const EXPONENT: f64 = 2.0;
/// The utilities that need no further option, the default first.
const UTILITIES: &[(&str, Utility)] = &[("connections", Utility::Connections), ("signal", Utility::Signal)];

#[cfg(feature = "cli")]
const EXPONENT_HELP: &str =
    "The exponent of log-distance [default: 3], and of the utility `signal` [default: the radio's, else 2]";
#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import placement --sites masts.csv --points homes.csv -o layout.json
  wavecut import placement --sites masts.csv --points homes.csv --power 33 --model cost-231 -o layout.json
  wavecut import placement --sites masts.csv --points visits.csv --access-points 4 --jammers 1 -o layout.json";

/// Access points at some of the sites, for users at the points, against moving jammers
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
#[cfg_attr(feature = "cli", command(mut_arg("exponent", |arg| arg.help(EXPONENT_HELP))))]
pub struct ImportOptions {
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    sites: Sites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    points: Points,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    jammer_sites: JammerSites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    common: CommonOptions,
    /// Keep only this many sites: those that together reach the most demand
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    max_sites: Option<u32>,
    /// How many sites get one [default: 6, or half of the sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Access points"))]
    access_points: Option<u32>,
    /// The most points that one serves in a period, whatever their weights [default: 1.5 times its even share]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Access points"))]
    capacity: Option<u32>,
    /// A user can connect within this distance [default: the radio's, if a flag of "Gains" or one of the next two is
    /// given; else from the ground that each must cover]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Access points"))]
    range: Option<f64>,
    /// The power of an access point, antennas included [default: 20]
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", help_heading = "Access points"))]
    power: Option<f64>,
    /// The weakest signal that a user can connect with [default: -82]
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", help_heading = "Access points"))]
    sensitivity: Option<f64>,
    /// What a connection is worth, times its point's weight: 1, or its signal, which falls beyond a quarter of the range
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", default_value = UTILITIES[0].0))]
    #[cfg_attr(feature = "cli", arg(value_parser = names_of(UTILITIES), help_heading = "Access points"))]
    utility: String,
    /// The number of jammers
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().jammers))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    jammers: u32,
    /// A jammer's radius [default: 0.6 of the side of a square, when 25 squares hold the points]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Jammers"))]
    radius: Option<f64>,
    /// Its furthest move between the periods of the points' column `period`, or inf [default: 1.1 of that side]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Jammers"))]
    move_limit: Option<f64>,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    model: ModelOptions,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            sites: Sites::default(),
            points: Points::default(),
            jammer_sites: JammerSites::default(),
            common: CommonOptions::default(),
            max_sites: None,
            access_points: None,
            capacity: None,
            range: None,
            power: None,
            sensitivity: None,
            utility: UTILITIES[0].0.into(),
            jammers: 2,
            radius: None,
            move_limit: None,
            model: ModelOptions::default(),
        }
    }
}

fn places<'a>(items: impl IntoIterator<Item = &'a Item>) -> Vec<Place> {
    items
        .into_iter()
        .map(|item| Place { weight: item.amount, ..Place::new(&item.id, item.at[0], item.at[1]) })
        .collect()
}

/// In the order of their numbers, or else of their first rows.
fn periods(users: &List) -> Vec<Period> {
    let (mut names, mut crowds) = (Vec::<&str>::new(), HashMap::<&str, Vec<&Item>>::new());
    for user in &users.items {
        let crowd = crowds.entry(&user.period).or_default();
        if crowd.is_empty() {
            names.push(&user.period);
        }
        crowd.push(user);
    }
    if names.iter().all(|name| name.parse::<i64>().is_ok()) {
        names.order_by_key(|name| name.parse::<i64>().ok());
    }
    if names.len() > 1 {
        users.say(&format!(
            "the periods are {}",
            examples(&names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>())
        ));
    }
    names.into_iter().map(|name| Period::new(places(crowds[name].iter().copied()))).collect()
}

impl Tool for ImportOptions {
    fn rules() -> Vec<Rule> {
        let own = vec![Rule::Required("sites"), Rule::Required("points")];
        let radio = ["power", "sensitivity", "model", "frequency", "base_height", "mobile_height", "environment"];
        let own = [own, radio.map(|key| Rule::Excludes(key, "range")).into()].concat();
        [own, Sites::rules(), Points::rules(), JammerSites::rules()].concat()
    }

    fn run(&self, observer: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let reader = &Reader::new(&self.common, observer)?;
        let mut sites = required(self.sites.read(&[], reader)?);
        sites.settle_places(true);
        let mut users = required(self.points.read(&[Role::PERIOD, Role::WEIGHT], reader)?);
        users.settle_places(false);
        let mut posts = self.jammer_sites.read(&[], reader)?;
        posts.iter_mut().for_each(|posts| posts.settle_places(false));
        let projection =
            project(&mut [&mut sites, &mut users].into_iter().chain(&mut posts).collect::<Vec<_>>(), None)?;

        let (periods, (squares, side)) = (periods(&users), grid(users.points(), SQUARES));
        let kept = sites.items.len().min(self.max_sites.map_or(usize::MAX, |most| most as usize));
        let count = self.access_points.unwrap_or(ACCESS_POINTS.min(kept.div_ceil(2)) as u32);
        let crowd = periods.iter().map(|period| period.users.len()).max().unwrap_or(0);
        let capacity = self.capacity.unwrap_or((SPARE_CAPACITY * crowd as f64 / f64::from(count)).ceil() as u32);
        let by_ground = tidy(RANGE_SHARE * side * (squares.len() as f64 / f64::from(count)).sqrt());
        let (range, exponent) = self
            .by_radio(reader)?
            .unwrap_or((self.range.unwrap_or(by_ground), self.model.exponent.unwrap_or(EXPONENT)));
        keep_best(&mut sites, kept, &users, range)?;
        let radius = self.radius.unwrap_or(tidy(RADIUS_SHARE * side));
        let radio = Radio::new(self.power.unwrap_or(POWER_DBM), REFERENCE_SHARE * range, exponent);
        let mut instance = Instance::new(range, capacity, radio, Jamming::Radius { radius });
        (instance.name, instance.weight_name, instance.projection) =
            (self.common.name.clone(), users.weight_name(), projection);
        (instance.access_points, instance.jammers, instance.periods) = (count, self.jammers, periods);
        instance.utility = choose("utility", &self.utility, UTILITIES)?;
        instance.move_limit =
            Some(self.move_limit.unwrap_or(tidy(MOVE_SHARE * side))).filter(|&limit| limit != f64::INFINITY);
        instance.sites = places(&sites.items);
        instance.jammer_sites = places(&match posts {
            Some(list) => list.items,
            None => default_jammer_sites(&instance, sites.points().chain(users.points()).collect(), radius, reader)?,
        });
        let each = if users.heading(Role::WEIGHT).is_some() {
            "each point is one user, worth its weight"
        } else {
            "each point is one user"
        };
        reader.note(&format!("{each}; range {range} m, capacity {capacity}, jamming radius {radius} m"));
        let text = finished(instance.to_json())?;
        match steps(&instance, &Stop::default()) {
            Err(Halt::Failed(error)) => Err(too_large(error, "give a shorter --move-limit, or fewer --jammer-sites")),
            _ => Ok(text),
        }
    }
}

impl ImportOptions {
    /// The distance at which the signal has fallen to the sensitivity, and the exponent of its fall there; if a flag asks
    /// for them.
    fn by_radio(&self, reader: &Reader) -> Result<Option<(f64, f64)>, FormatError> {
        if self.power.or(self.sensitivity).is_none() && !self.model.names_a_radio() {
            if self.range.is_none() {
                reader.note(
                    "the range follows from the ground to be covered (--range, or --power and --model, say otherwise)",
                );
            }
            return Ok(None);
        }
        let (power, sensitivity) = (self.power.unwrap_or(POWER_DBM), self.sensitivity.unwrap_or(SENSITIVITY_DBM));
        let model = self.model.model(None, reader)?;
        let range = tidy(Source::new(&model, [0.0; 2], Antenna::default()).range(sensitivity - power));
        if range == 0.0 {
            return Err(FormatError::new(format!(
                "--power {power} is below --sensitivity {sensitivity} at any distance"
            )));
        }
        reader.note(&format!("{power} dBm fall to {sensitivity} dBm at {range} m"));
        Ok(Some((range, tidy((model.loss_db(2.0 * range) - model.loss_db(range)) / to_db(2.0)))))
    }
}

/// Keeps the `count` sites that together reach the most users.
fn keep_best(sites: &mut List, count: usize, users: &List, range: f64) -> Result<(), FormatError> {
    let all = sites.items.len();
    if count == 0 {
        return Err(sites.sheet.error(None, "at least one of its places must be kept"));
    } else if count < all {
        let (ranges, mut is_kept) = (Vec::from_iter(sites.points().map(|at| (at, range))), vec![false; all]);
        let margin_db = |site: usize, at: Point| {
            Some(EXPONENT * to_db(range / distance(ranges[site].0, at).max(REFERENCE_SHARE * range)))
        };
        let reach = shortlist::reach_within(&ranges, &Vec::from_iter(users.points()), margin_db);
        shortlist::extend(
            &mut is_kept,
            count,
            reach,
            &Vec::from_iter(users.items.iter().map(|user| user.amount.unwrap_or(1.0))),
        );
        let mut is_kept = is_kept.into_iter();
        sites.items.retain(|_| is_kept.next() == Some(true));
        sites.say(&format!("{count} of {all} kept, for the demand that they reach together"));
    }
    Ok(())
}

/// A jammer cuts a connection at either end, so the `targets` are the sites as well as the users.
fn default_jammer_sites(
    instance: &Instance,
    targets: Vec<Point>,
    radius: f64,
    reader: &Reader,
) -> Result<Vec<Item>, FormatError> {
    let are_steps = instance.move_limit.is_some() && instance.periods.len() > 1;
    let room = ((MOST_PAIRS / 2.0) as usize / targets.len()).saturating_sub(instance.sites.len());
    let most = room.min(if are_steps { MOST_STEPPED_SITES } else { MOST_SITES });
    let sites = without_gaps(&targets, &Wanted { radius, least: instance.jammers as usize, most, are_steps }, reader);
    if sites.len() > MOST_PLACES {
        let cause =
            format!("it takes {} jammer sites to leave no gap, and at most {MOST_PLACES} are supported", sites.len());
        return Err(too_large(cause, "give a larger --radius, or --jammer-sites"));
    }
    Ok(sites)
}

//! A placement instance from a user's lists, as `wavecut import placement` builds it.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{Instance, Jamming, Period, Place, Radio, Utility};
use crate::CancelToken;
use crate::formats::FormatError;
#[cfg(feature = "cli")]
use crate::problem::tool::names_of;
use crate::problem::{Observer, Rule, Tool, choose};
use crate::sort::SharedSort;
use crate::wireless::import::columns::Role;
use crate::wireless::import::geometry::{grid, project, spread, tidy};
use crate::wireless::import::list::{Item, List};
use crate::wireless::import::notes::examples;
use crate::wireless::import::options::{CommonOptions, JammerSites, Points, Sites, required};
use crate::wireless::import::reader::{Reader, finished};

/// Without a list, there are about this many jammer sites.
const GRID_SITES: usize = 25;
/// The usual radius and move limit, as shares of the distance between those.
const RADIUS_SHARE: f64 = 0.6;
const MOVE_SHARE: f64 = 1.1;
/// The usual number of access points, if that is at most half of the sites.
const ACCESS_POINTS: usize = 6;
/// Together they usually have room for this many times the users.
const SPARE_CAPACITY: f64 = 1.5;
/// The usual range is this many times the side of an access point's share of the ground.
const RANGE_SHARE: f64 = 0.8;
/// A signal is at full strength within this share of the range.
const REFERENCE_SHARE: f64 = 0.25;
/// Only the additive model, which an import does not choose, has a use for the power.
const POWER_DBM: f64 = 20.0;
/// The utilities that need no further option, the default first.
const UTILITIES: &[(&str, Utility)] = &[("connections", Utility::Connections), ("signal", Utility::Signal)];

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import placement --sites masts.csv --points homes.csv -o layout.json
  wavecut import placement --sites masts.csv --points visits.csv --access-points 4 --jammers 1 -o layout.json";

/// Access points at some of the sites, for users at the points, against moving jammers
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
    jammer_sites: JammerSites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    common: CommonOptions,
    /// Keep only this many sites, as far apart as can be
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    max_sites: Option<u32>,
    /// How many sites get one [default: 6, or half of the sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Access points"))]
    access_points: Option<u32>,
    /// The most users of one in a period [default: 1.5 times its even share]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Access points"))]
    capacity: Option<u32>,
    /// A user can connect within this distance [default: from the ground that each must cover]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Access points"))]
    range: Option<f64>,
    /// What a connection is worth: 1, or its signal, which falls beyond a quarter of the range
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", default_value = UTILITIES[0].0))]
    #[cfg_attr(feature = "cli", arg(value_parser = names_of(UTILITIES), help_heading = "Access points"))]
    utility: String,
    /// The exponent of that fall
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().exponent))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Access points"))]
    exponent: f64,
    /// The number of jammers
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().jammers))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    jammers: u32,
    /// A jammer's radius [default: 0.6 of the distance between the sites of the grid]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Jammers"))]
    radius: Option<f64>,
    /// Its furthest move between the periods of the points' column `period`, or inf [default: 1.1 of that distance]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Jammers"))]
    move_limit: Option<f64>,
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
            utility: UTILITIES[0].0.into(),
            exponent: 2.0,
            jammers: 2,
            radius: None,
            move_limit: None,
        }
    }
}

fn places<'a>(items: impl IntoIterator<Item = &'a Item>) -> Vec<Place> {
    items.into_iter().map(|item| Place::new(&item.id, item.at[0], item.at[1])).collect()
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
        [own, Sites::rules(), Points::rules(), JammerSites::rules()].concat()
    }

    fn run(&self, observer: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let reader = &Reader::new(&self.common, observer)?;
        let mut sites = required(self.sites.read(&[], reader)?);
        sites.settle_places(true);
        let mut users = required(self.points.read(&[Role::PERIOD], reader)?);
        users.settle_places(false);
        let mut posts = self.jammer_sites.read(&[], reader)?;
        posts.iter_mut().for_each(|posts| posts.settle_places(false));
        let projection =
            project(&mut [&mut sites, &mut users].into_iter().chain(&mut posts).collect::<Vec<_>>(), None)?;
        spread(&mut sites, self.max_sites)?;

        let (periods, (squares, side)) = (periods(&users), grid(users.points(), GRID_SITES));
        let count = self.access_points.unwrap_or(ACCESS_POINTS.min(sites.items.len().div_ceil(2)) as u32);
        let crowd = periods.iter().map(|period| period.users.len()).max().unwrap_or(0);
        let capacity = self.capacity.unwrap_or((SPARE_CAPACITY * crowd as f64 / f64::from(count)).ceil() as u32);
        let range = self.range.unwrap_or(tidy(RANGE_SHARE * side * (squares.len() as f64 / f64::from(count)).sqrt()));
        let radius = self.radius.unwrap_or(tidy(RADIUS_SHARE * side));
        let radio = Radio::new(POWER_DBM, REFERENCE_SHARE * range, self.exponent);
        let mut instance = Instance::new(range, capacity, radio, Jamming::Radius { radius });
        (instance.name, instance.projection) = (self.common.name.clone(), projection);
        (instance.access_points, instance.jammers, instance.periods) = (count, self.jammers, periods);
        instance.utility = choose("utility", &self.utility, UTILITIES)?;
        instance.move_limit =
            Some(self.move_limit.unwrap_or(tidy(MOVE_SHARE * side))).filter(|&limit| limit != f64::INFINITY);
        if posts.is_none() {
            reader.note(&format!(
                "{} jammer sites on a grid, {side} m apart (--jammer-sites gives a list)",
                squares.len()
            ));
        }
        (instance.sites, instance.jammer_sites) =
            (places(&sites.items), places(&posts.map_or(squares, |list| list.items)));
        reader
            .note(&format!("each point is one user; range {range} m, capacity {capacity}, jamming radius {radius} m"));
        finished(instance.to_json())
    }
}

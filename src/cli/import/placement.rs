//! `wavecut import placement`.

use std::collections::HashMap;

use clap::Args;
use wavecut::wireless::placement::{Instance, Jamming, Period, Place, Radio, Utility};

use super::columns::Role;
use super::flags::{Common, JammerSites, Points, Sites, required};
use super::geometry::{grid, project, spread, tidy};
use super::list::{Item, List};
use super::notes::examples;
use crate::cli::{Failure, output};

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

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("sites", |arg| arg.required(true)), mut_arg("points", |arg| arg.required(true)))]
pub struct PlacementImport {
    #[command(flatten)]
    sites: Sites,
    #[command(flatten)]
    points: Points,
    #[command(flatten)]
    jammer_sites: JammerSites,
    #[command(flatten)]
    common: Common,
    /// Keep only this many sites, as far apart as can be
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Lists")]
    max_sites: Option<u32>,
    /// How many sites get one [default: 6, or half of the sites]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Access points")]
    access_points: Option<u32>,
    /// The most users of one in a period [default: 1.5 times its even share]
    #[arg(long, value_name = "N", help_heading = "Access points")]
    capacity: Option<u32>,
    /// A user can connect within this distance [default: from the ground that each must cover]
    #[arg(long, value_name = "M", help_heading = "Access points")]
    range: Option<f64>,
    /// What a connection is worth: 1, or its signal, which falls beyond a quarter of the range
    #[arg(long, value_name = "NAME", default_value = "connections", value_parser = ["connections", "signal"], help_heading = "Access points")]
    utility: String,
    /// The exponent of that fall
    #[arg(long, value_name = "N", default_value_t = 2.0, help_heading = "Access points")]
    exponent: f64,
    /// The number of jammers
    #[arg(long, value_name = "N", default_value_t = 2, help_heading = "Jammers")]
    jammers: u32,
    /// A jammer's radius [default: 0.6 of the distance between the sites of the grid]
    #[arg(long, value_name = "M", help_heading = "Jammers")]
    radius: Option<f64>,
    /// Its furthest move between the periods of the points' column `period`, or inf [default: 1.1 of that distance]
    #[arg(long, value_name = "M", help_heading = "Jammers")]
    move_limit: Option<f64>,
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
        names.sort_by_key(|name| name.parse::<i64>().ok());
    }
    if names.len() > 1 {
        users.say(&format!(
            "the periods are {}",
            examples(&names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>())
        ));
    }
    names.into_iter().map(|name| Period::new(places(crowds[name].iter().copied()))).collect()
}

impl PlacementImport {
    pub fn run(&self) -> Result<(), Failure> {
        let common = &self.common;
        common.probe(&[&self.sites.file, &self.points.file, &self.jammer_sites.file])?;
        let mut sites = required(self.sites.read(&[], common)?);
        sites.settle_places(true);
        let mut users = required(self.points.read(&[Role::PERIOD], common)?);
        users.settle_places(false);
        let mut posts = self.jammer_sites.read(&[], common)?;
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
        (instance.name, instance.projection) = (common.name.clone(), projection);
        (instance.access_points, instance.jammers, instance.periods) = (count, self.jammers, periods);
        instance.utility = if self.utility == "signal" { Utility::Signal } else { Utility::Connections };
        instance.move_limit =
            Some(self.move_limit.unwrap_or(tidy(MOVE_SHARE * side))).filter(|&limit| limit != f64::INFINITY);
        if posts.is_none() {
            output::note(&format!(
                "{} jammer sites on a grid, {side} m apart (--jammer-sites gives a list)",
                squares.len()
            ));
        }
        (instance.sites, instance.jammer_sites) =
            (places(&sites.items), places(&posts.map_or(squares, |list| list.items)));
        output::note(&format!(
            "each point is one user; range {range} m, capacity {capacity}, jamming radius {radius} m"
        ));
        common.deliver(instance.to_json())
    }
}

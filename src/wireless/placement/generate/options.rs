//! The options of `wavecut generate placement`, which are also its keys in an experiment file.

use serde::{Deserialize, Serialize};

use super::{Generator, Layout};
use crate::CancelToken;
use crate::formats::FormatError;
#[cfg(feature = "cli")]
use crate::problem::tool::names_of;
use crate::problem::{Observer, Rule, Tool, choose};
use crate::wireless::placement::{Jamming, Radio, Utility};

const DEFAULT_UTILITY: &str = "signal";

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut generate placement --sites 12 --access-points 4 --jammers 2 -o layout.json
  wavecut generate placement --layout median --additive -o layout.json";

/// Access point sites, moving users and jammer sites
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
pub struct GenerateOptions {
    /// The seed of all random choices
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    seed: u64,
    /// The number of candidate sites, at random
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().sites))]
    sites: usize,
    /// A fixed layout to assess, instead of candidate sites
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", value_parser = names_of(Layout::NAMED)))]
    layout: Option<String>,
    /// The number of access points
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().access_points))]
    access_points: u32,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    scene: SceneOptions,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        let usual = Generator::default();
        Self {
            seed: 0,
            sites: usual.sites,
            layout: None,
            access_points: usual.access_points,
            scene: SceneOptions::default(),
        }
    }
}

impl Tool for GenerateOptions {
    fn rules() -> Vec<Rule> {
        let own = vec![Rule::Excludes("sites", "layout")];
        [own, SceneOptions::rules()].concat()
    }

    fn run(&self, _: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let layout = self.layout.as_ref().map(|name| choose("layout", name, Layout::NAMED)).transpose()?;
        let scene = self.scene.generator(self.seed)?;
        Generator { layout, sites: self.sites, access_points: self.access_points, ..scene }.generate()?.to_json()
    }
}

/// All of an instance but its sites.
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct SceneOptions {
    /// The most users of an access point in a period
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().capacity))]
    capacity: u32,
    /// The users in each period
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().users))]
    users: usize,
    /// Take --users as the mean of the Poisson process, not as its exact count
    #[cfg_attr(feature = "cli", arg(long))]
    varying_users: bool,
    /// The number of periods
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().periods))]
    periods: usize,
    /// What a connection is worth
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", default_value = DEFAULT_UTILITY))]
    #[cfg_attr(feature = "cli", arg(value_parser = names_of(Utility::NAMED)))]
    utility: String,
    /// The gain that fully satisfies a user, under --utility tolerance
    #[cfg_attr(feature = "cli", arg(long, value_name = "GAIN", default_value_t = Self::default().tolerance))]
    tolerance: f64,
    /// The side of the square [default: 60 times the root of --jammer-sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "D"))]
    side: Option<f64>,
    /// A user can connect within this distance [default: 0.35 of the side]
    #[cfg_attr(feature = "cli", arg(long, value_name = "D"))]
    range: Option<f64>,
    /// An access point's power
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", default_value_t = Self::default().power))]
    power: f64,
    /// The gain is 1 up to this distance
    #[cfg_attr(feature = "cli", arg(long, value_name = "D", default_value_t = Self::default().reference_distance))]
    reference_distance: f64,
    /// The exponent of the path loss
    #[cfg_attr(feature = "cli", arg(long, value_name = "E", default_value_t = Self::default().exponent))]
    exponent: f64,

    /// The number of jammers
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().jammers))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    jammers: u32,
    /// The number of jammer sites: on a grid if it is a square, else at random
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().jammer_sites))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    jammer_sites: usize,
    /// The furthest move between periods, or inf [default: 1.1 times the distance between jammer sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "D", help_heading = "Jammers"))]
    move_limit: Option<f64>,
    /// A jammer's radius [default: 0.8 times the distance between jammer sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "D", help_heading = "Jammers"))]
    radius: Option<f64>,
    /// Let the jammers' powers add up at each user, instead of a radius
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Jammers"))]
    additive: bool,
    /// additive: a jammer's power
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", default_value_t = Self::default().jammer_power))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    jammer_power: f64,
    /// additive: the noise at every user
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", default_value_t = Self::default().noise))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    noise: f64,
    /// additive: the ratio that a connection needs
    #[cfg_attr(feature = "cli", arg(long, value_name = "DB", default_value_t = Self::default().sinr))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    sinr: f64,
}

impl Default for SceneOptions {
    fn default() -> Self {
        let usual = Generator::default();
        Self {
            capacity: usual.capacity,
            users: usual.users,
            varying_users: false,
            periods: usual.periods,
            utility: DEFAULT_UTILITY.into(),
            tolerance: usual.tolerance,
            side: None,
            range: None,
            power: usual.radio.power_dbm,
            reference_distance: usual.radio.reference_distance,
            exponent: usual.radio.exponent,
            jammers: usual.jammers,
            jammer_sites: usual.jammer_sites,
            move_limit: None,
            radius: None,
            additive: false,
            jammer_power: 14.0,
            noise: -35.0,
            sinr: 4.0,
        }
    }
}

impl SceneOptions {
    pub fn rules() -> Vec<Rule> {
        vec![
            Rule::Excludes("radius", "additive"),
            Rule::Excludes("radius", "jammer_power"),
            Rule::Excludes("radius", "noise"),
            Rule::Excludes("radius", "sinr"),
            Rule::Requires("jammer_power", "additive"),
            Rule::Requires("noise", "additive"),
            Rule::Requires("sinr", "additive"),
        ]
    }

    pub fn generator(&self, seed: u64) -> Result<Generator, FormatError> {
        let Self { users, varying_users, periods, capacity, tolerance, side, range, .. } = *self;
        let Self { move_limit, jammers, jammer_sites, .. } = *self;
        let additive = Jamming::Additive { power_dbm: self.jammer_power, noise_dbm: self.noise, sinr_db: self.sinr };
        Ok(Generator {
            users,
            varying_users,
            periods,
            capacity,
            tolerance,
            side,
            range,
            move_limit,
            jammers,
            jammer_sites,
            seed,
            utility: choose("utility", &self.utility, Utility::NAMED)?,
            radio: Radio::new(self.power, self.reference_distance, self.exponent),
            jamming: if self.additive { Some(additive) } else { self.radius.map(|radius| Jamming::Radius { radius }) },
            ..Generator::default()
        })
    }
}

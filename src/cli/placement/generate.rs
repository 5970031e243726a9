//! `wavecut generate placement`, and the flags that it shares with `wavecut layouts`.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use wavecut::wireless::placement::{Generator, Jamming, Layout, Radio, Utility};

use crate::cli::args::GenerateArgs;
use crate::cli::{Failure, generate};

/// Reads a name as the value that it stands for.
fn one_of<T: Copy + Send + Sync>(named: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(named.iter().map(|entry| entry.0))
        .try_map(|name| named.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or("it is not known"))
}

/// All of an instance but its sites.
#[derive(Args)]
pub struct SceneArgs {
    /// The most users of an access point in a period
    #[arg(long, value_name = "N", default_value_t = 15)]
    capacity: u32,
    /// The users in each period
    #[arg(long, value_name = "N", default_value_t = 100)]
    users: usize,
    /// Take --users as the mean of the Poisson process, not as its exact count
    #[arg(long)]
    varying_users: bool,
    /// The number of periods
    #[arg(long, value_name = "N", default_value_t = 5)]
    periods: usize,
    /// What a connection is worth
    #[arg(long, value_name = "NAME", default_value = "signal", value_parser = one_of(Utility::NAMED))]
    utility: Utility,
    /// The gain that fully satisfies a user, under --utility tolerance
    #[arg(long, value_name = "GAIN", default_value_t = 0.1)]
    tolerance: f64,
    /// The side of the square [default: 60 times the root of --jammer-sites]
    #[arg(long, value_name = "D")]
    side: Option<f64>,
    /// A user can connect within this distance [default: 0.35 of the side]
    #[arg(long, value_name = "D")]
    range: Option<f64>,
    /// An access point's power
    #[arg(long, value_name = "DBM", default_value_t = 20.0)]
    power: f64,
    /// The gain is 1 up to this distance
    #[arg(long, value_name = "D", default_value_t = 10.0)]
    reference_distance: f64,
    /// The exponent of the path loss
    #[arg(long, value_name = "E", default_value_t = 2.0)]
    exponent: f64,

    /// The number of jammers
    #[arg(long, value_name = "N", default_value_t = 5, help_heading = "Jammers")]
    jammers: u32,
    /// The number of jammer sites: on a grid if it is a square, else at random
    #[arg(long, value_name = "N", default_value_t = 100, help_heading = "Jammers")]
    jammer_sites: usize,
    /// The furthest move between periods, or inf [default: 1.1 times the distance between jammer sites]
    #[arg(long, value_name = "D", help_heading = "Jammers")]
    move_limit: Option<f64>,
    /// A jammer's radius [default: 0.8 times the distance between jammer sites]
    #[arg(long, value_name = "D", conflicts_with_all = ["additive", "jammer_power", "noise", "sinr"], help_heading = "Jammers")]
    radius: Option<f64>,
    /// Let the jammers' powers add up at each user, instead of a radius
    #[arg(long, help_heading = "Jammers")]
    additive: bool,
    /// additive: a jammer's power
    #[arg(long, value_name = "DBM", default_value_t = 14.0, requires = "additive", help_heading = "Jammers")]
    jammer_power: f64,
    /// additive: the noise at every user
    #[arg(long, value_name = "DBM", default_value_t = -35.0, requires = "additive", help_heading = "Jammers")]
    noise: f64,
    /// additive: the ratio that a connection needs
    #[arg(long, value_name = "DB", default_value_t = 4.0, requires = "additive", help_heading = "Jammers")]
    sinr: f64,
}

impl SceneArgs {
    pub fn generator(&self, seed: u64) -> Generator {
        let mut generator = Generator::default();
        (generator.users, generator.varying_users, generator.periods) = (self.users, self.varying_users, self.periods);
        (generator.capacity, generator.utility, generator.tolerance) = (self.capacity, self.utility, self.tolerance);
        (generator.side, generator.range, generator.move_limit) = (self.side, self.range, self.move_limit);
        (generator.jammers, generator.jammer_sites, generator.seed) = (self.jammers, self.jammer_sites, seed);
        generator.radio = Radio::new(self.power, self.reference_distance, self.exponent);
        generator.jamming = if self.additive {
            Some(Jamming::Additive { power_dbm: self.jammer_power, noise_dbm: self.noise, sinr_db: self.sinr })
        } else {
            self.radius.map(|radius| Jamming::Radius { radius })
        };
        generator
    }
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct PlacementArgs {
    #[command(flatten)]
    common: GenerateArgs,
    /// The number of candidate sites, at random
    #[arg(long, value_name = "N", default_value_t = 20)]
    sites: usize,
    /// A fixed layout to assess, instead of candidate sites
    #[arg(long, value_name = "NAME", conflicts_with = "sites", value_parser = one_of(Layout::NAMED))]
    layout: Option<Layout>,
    /// The number of access points
    #[arg(long, value_name = "N", default_value_t = 10)]
    access_points: u32,
    #[command(flatten)]
    scene: SceneArgs,
}

impl PlacementArgs {
    pub fn run(&self) -> Result<(), Failure> {
        let mut generator = self.scene.generator(self.common.seed);
        (generator.layout, generator.sites, generator.access_points) = (self.layout, self.sites, self.access_points);
        generate::deliver(&self.common, &generator.generate()?.to_json()?)
    }
}

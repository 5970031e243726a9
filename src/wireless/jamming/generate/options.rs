//! The options of `wavecut generate jamming`, which are also its keys in an experiment file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

use super::{Attacker, Siting};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::problem::tool::each_parsed;
use crate::problem::{Observer, Rule, Tool, solution_in};
use crate::wireless::coverage;
use crate::wireless::jamming::{Band, Device, Error, Instance};

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut generate jamming --testpoints 100 --sites 15 -o attack.json
  wavecut generate jamming --coverage town.json --plan plan.json -o attack.json";

/// Testpoints and jammer sites: synthetic, or from a coverage instance and its plan
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
pub struct GenerateOptions {
    /// The coverage instance whose plan is to be tested [default: a synthetic network]
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "A designed network"))]
    coverage: Option<PathBuf>,
    /// The result of solving it
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "A designed network"))]
    plan: Option<PathBuf>,
    /// Put the jammer sites at the transmitters, whose gains are known, and not at random
    #[cfg_attr(feature = "cli", arg(long, help_heading = "A designed network"))]
    at_transmitters: bool,
    /// Jam only this channel [default: all]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "A designed network"))]
    channel: Option<u32>,
    /// The testpoints of the grid; those that are served remain
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().testpoints))]
    #[cfg_attr(feature = "cli", arg(help_heading = "A synthetic network"))]
    testpoints: usize,
    /// How many transmitters serve them
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().transmitters))]
    #[cfg_attr(feature = "cli", arg(help_heading = "A synthetic network"))]
    transmitters: usize,
    /// How many jammer sites
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().sites))]
    sites: usize,
    /// A device with its power and its cost where few people are; may be repeated [default: three, around the transmitters' power]
    #[serde(rename = "device", deserialize_with = "devices")]
    #[cfg_attr(feature = "cli", arg(long = "device", value_name = "NAME:DBM:COST", value_parser = device))]
    devices: Vec<(Device, f64)>,
    /// The budget [default: the cheapest device at 40% of the sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COST"))]
    budget: Option<f64>,
    /// The bands lie once and twice this far on each side of the balance; 0 gives no bands
    #[cfg_attr(feature = "cli", arg(long, value_name = "DB", default_value_t = Self::default().shift_db))]
    shift_db: f64,
    /// The same as a share of the balance in dBm; the paper has 0.2
    #[cfg_attr(feature = "cli", arg(long, value_name = "F"))]
    fraction: Option<f64>,
    /// The seed of all random choices
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    seed: u64,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        Self {
            coverage: None,
            plan: None,
            at_transmitters: false,
            channel: None,
            testpoints: 100,
            transmitters: 12,
            sites: 15,
            devices: Vec::new(),
            budget: None,
            shift_db: 3.0,
            fraction: None,
            seed: 0,
        }
    }
}

/// Reads `NAME:DBM:COST`.
pub fn device(text: &str) -> Result<(Device, f64), &'static str> {
    let read = || {
        let (rest, cost) = text.rsplit_once(':')?;
        let (name, power) = rest.rsplit_once(':')?;
        Some((Device::new(name, power.trim().parse().ok()?), cost.trim().parse().ok()?))
    };
    read().ok_or("expected a name, a power in dBm and a cost, as in van:43:25")
}

pub fn devices<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<(Device, f64)>, D::Error> {
    each_parsed(input, device)
}

impl Tool for GenerateOptions {
    fn rules() -> Vec<Rule> {
        vec![
            Rule::Reads("plan"),
            Rule::Reads("coverage"),
            Rule::Requires("coverage", "plan"),
            Rule::Requires("plan", "coverage"),
            Rule::Requires("at_transmitters", "coverage"),
            Rule::Excludes("at_transmitters", "sites"),
            Rule::Requires("channel", "coverage"),
            Rule::Excludes("testpoints", "coverage"),
            Rule::Excludes("transmitters", "coverage"),
            Rule::Excludes("fraction", "shift_db"),
        ]
    }

    fn run(&self, _: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let size = self.fraction.unwrap_or(self.shift_db);
        if !(0.0..f64::INFINITY).contains(&size) {
            return Err(FormatError::new("--shift-db and --fraction must be 0 or more"));
        }
        let band = if self.fraction.is_some() { Band::of_fraction } else { Band::of_shift };
        let attacker = Attacker {
            devices: self.devices.clone(),
            budget: self.budget,
            step: (size != 0.0).then(|| band(size, 0, None)),
            channel: self.channel,
            seed: self.seed,
        };
        let instance = match self.coverage.as_deref().zip(self.plan.as_deref()) {
            Some((network, plan)) => self.against(&attacker, network, plan),
            None => attacker.synthetic(self.testpoints, self.transmitters, self.sites).map_err(FormatError::of),
        };
        instance?.to_json()
    }
}

impl GenerateOptions {
    fn against(&self, attacker: &Attacker, network: &Path, plan: &Path) -> Result<Instance, FormatError> {
        let siting = if self.at_transmitters { Siting::Transmitters } else { Siting::Random(self.sites) };
        let designed = coverage::Instance::read(network)?;
        let made = attacker.against(&designed, &solution_in(plan)?, siting);
        let mut instance = made.map_err(|error| located(error, network, plan))?;
        instance.projection = designed.projection;
        Ok(instance)
    }
}

/// Names the file at fault: that of the plan, or else that of the network.
pub fn located(error: Error, network: &Path, plan: &Path) -> FormatError {
    let file = if matches!(error, Error::Plan(_)) { plan } else { network };
    FormatError::of(error).in_file(file)
}

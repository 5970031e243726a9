//! `wavecut generate jamming`: a synthetic instance, or one that tests a designed network.

use std::path::PathBuf;

use clap::Args;
use wavecut::wireless::coverage;
use wavecut::wireless::jamming::{Attacker, Band, Device, Siting};

use super::{failure, solution_in};
use crate::cli::args::GenerateArgs;
use crate::cli::{Failure, generate, output};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct JammingArgs {
    /// The coverage instance whose plan is to be tested [default: a synthetic network]
    #[arg(long, value_name = "FILE", requires = "plan", help_heading = "A designed network")]
    coverage: Option<PathBuf>,
    /// The result of solving it
    #[arg(long, value_name = "FILE", requires = "coverage", help_heading = "A designed network")]
    plan: Option<PathBuf>,
    /// Put the jammer sites at the transmitters, whose gains are known, and not at random
    #[arg(long, requires = "coverage", conflicts_with = "sites", help_heading = "A designed network")]
    at_transmitters: bool,
    /// Jam only this channel [default: all]
    #[arg(long, value_name = "N", requires = "coverage", help_heading = "A designed network")]
    channel: Option<u32>,
    /// The testpoints of the grid; those that are served remain
    #[arg(
        long,
        value_name = "N",
        default_value_t = 100,
        conflicts_with = "coverage",
        help_heading = "A synthetic network"
    )]
    testpoints: usize,
    /// How many transmitters serve them
    #[arg(
        long,
        value_name = "N",
        default_value_t = 12,
        conflicts_with = "coverage",
        help_heading = "A synthetic network"
    )]
    transmitters: usize,
    /// How many jammer sites
    #[arg(long, value_name = "N", default_value_t = 15)]
    sites: usize,
    /// A device with its power and its cost where few people are; may be repeated [default: three, around the transmitters' power]
    #[arg(long = "device", value_name = "NAME:DBM:COST", value_parser = device)]
    devices: Vec<(Device, f64)>,
    /// The budget [default: the cheapest device at 40% of the sites]
    #[arg(long, value_name = "COST")]
    budget: Option<f64>,
    /// The bands lie once and twice this far on each side of the balance; 0 gives no bands
    #[arg(long, value_name = "DB", default_value_t = 3.0)]
    shift_db: f64,
    /// The same as a share of the balance in dBm; the paper has 0.2
    #[arg(long, value_name = "F", conflicts_with = "shift_db")]
    fraction: Option<f64>,
    #[command(flatten)]
    common: GenerateArgs,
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

impl JammingArgs {
    pub fn run(&self) -> Result<(), Failure> {
        let size = self.fraction.unwrap_or(self.shift_db);
        if size < 0.0 {
            return Err(Failure::BadInput("--shift-db and --fraction must be 0 or more".into()));
        }
        let band = if self.fraction.is_some() { Band::of_fraction } else { Band::of_shift };
        let mut attacker = Attacker::default();
        (attacker.devices, attacker.budget) = (self.devices.clone(), self.budget);
        (attacker.channel, attacker.seed) = (self.channel, self.common.seed);
        attacker.step = (size != 0.0).then(|| band(size, 0, None));
        let instance = match self.coverage.as_deref().zip(self.plan.as_deref()) {
            Some((network, plan)) => {
                if let Some(path) = &self.common.output {
                    [network, plan].into_iter().try_for_each(|input| output::probe(path, input))?;
                }
                let siting = if self.at_transmitters { Siting::Transmitters } else { Siting::Random(self.sites) };
                let designed = coverage::Instance::read(network)?;
                let made = attacker.against(&designed, &solution_in(plan)?, siting);
                let mut instance = made.map_err(|error| failure(error, network, Some(plan)))?;
                instance.projection = designed.projection;
                instance
            }
            None => attacker
                .synthetic(self.testpoints, self.transmitters, self.sites)
                .map_err(|error| Failure::BadInput(error.to_string()))?,
        };
        generate::deliver(&self.common, &instance.to_json()?)
    }
}

//! `wavecut import coverage`.

use clap::Args;
use wavecut::wireless::coverage::{Instance, Powers, Profile, Receiver, Transmitter};

use super::columns::Role;
use super::flags::{Common, Points, Sites, required};
use super::gains::{GainFlags, warn_of_misfit};
use super::geometry::{project, spread};
use crate::cli::{Failure, output};

/// The fewest with which no two neighbouring cells need share one.
const CHANNELS: u32 = 3;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("sites", |arg| arg.required(true)), mut_arg("points", |arg| arg.required(true)))]
pub struct CoverageImport {
    #[command(flatten)]
    sites: Sites,
    #[command(flatten)]
    points: Points,
    #[command(flatten)]
    common: Common,
    /// Keep only this many sites, as far apart as can be
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Lists")]
    max_sites: Option<u32>,
    /// A transmitter's levels besides off, with commas between
    #[arg(
        long,
        value_name = "DBM",
        value_delimiter = ',',
        default_value = "20,30,40",
        allow_hyphen_values = true,
        help_heading = "Radio"
    )]
    power: Vec<f64>,
    /// Allow any power up to this, in place of levels
    #[arg(long, value_name = "DBM", conflicts_with = "power", help_heading = "Radio")]
    max_power: Option<f64>,
    /// The noise at every point
    #[arg(long, value_name = "DBM", default_value_t = -95.0, help_heading = "Radio")]
    noise: f64,
    /// The ratio to noise and interference that service needs
    #[arg(long, value_name = "DB", default_value_t = 6.0, help_heading = "Radio")]
    sir: f64,
    /// The number of channels [default: 3, or 1 with a guard interval]
    #[arg(long, value_name = "N", help_heading = "Radio")]
    channels: Option<u32>,
    /// What one transmitter has for the points' demand in Mbit/s, at 1 bit/s per Hz [default: no limit]
    #[arg(long, value_name = "MHZ", help_heading = "Radio")]
    bandwidth: Option<f64>,
    /// Make it a single-frequency broadcast network with this guard interval
    #[arg(long, value_name = "MICROSECONDS", help_heading = "Radio")]
    guard_interval: Option<f64>,
    #[command(flatten)]
    gains: GainFlags,
}

impl CoverageImport {
    pub fn run(&self) -> Result<(), Failure> {
        let common = &self.common;
        common.probe(&[&self.sites.file, &self.points.file, &self.gains.gains])?;
        let mut sites = required(self.sites.read(&[], common)?);
        // The sectors of one mast differ only in their measured gains.
        sites.settle_places(self.gains.gains.is_none());
        let mut points = required(self.points.read(&[Role::WEIGHT, Role::DEMAND], common)?);
        points.settle_places(false);
        if self.bandwidth.is_some() && points.items[0].figure.is_none() {
            return Err(points
                .sheet
                .error(None, "--bandwidth needs a column of demand; choose it with --points-columns demand=COLUMN")
                .into());
        }
        let powers = self.max_power.map_or(Powers::Levels(self.power.clone()), |max| Powers::UpTo { max });
        let mut instance = Instance::new(self.noise, powers, vec![Profile::new("service", self.sir, 1.0)]);
        (instance.name, instance.projection) = (common.name.clone(), project(&mut [&mut sites, &mut points], None)?);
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
        instance.gain_db = if let Some(gains) = self.gains.measured([&rows, &columns], &[&sites, &points], common)? {
            gains
        } else {
            instance.propagation = Some(self.gains.model(None)?);
            instance.modelled_gains()?
        };
        if let Some(model) = &instance.propagation {
            warn_of_misfit(model, &sites.points().collect::<Vec<_>>(), points.points());
        }
        instance.propagation.take_if(|_| self.gains.write_gains);
        self.say_reach(&instance);
        common.deliver(instance.to_json())
    }

    /// How many points could be served if nothing interfered, which shows at once whether the radio suits the lists.
    fn say_reach(&self, instance: &Instance) {
        let strongest = self.max_power.unwrap_or_else(|| self.power.iter().copied().fold(f64::MIN, f64::max));
        let is_enough = |gain: &f64| strongest + gain - self.noise >= self.sir;
        let reached = instance.gain_db.iter().filter(|row| row.iter().flatten().any(is_enough)).count();
        let (all, noise, sir) = (instance.receivers.len(), self.noise, self.sir);
        output::note(&format!(
            "{reached} of {all} points are within reach at {strongest} dBm, with noise at {noise} dBm and an SIR of {sir} dB"
        ));
        output::note(&format!("the transmitters share {}", output::counted(instance.channels as usize, "channel")));
        if 2 * reached < all {
            output::note("warning: most points are out of reach; see --power, --noise, --model and --bbox");
        }
    }
}

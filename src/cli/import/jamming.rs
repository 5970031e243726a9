//! `wavecut import jamming`: the testpoints are the served receivers of a coverage plan, or a list.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use wavecut::formats::FormatError;
use wavecut::wireless::jamming::{Attacker, Band, Device, Instance, Site, Siting, Testpoint};
use wavecut::wireless::{Propagation, coverage};

use super::columns::Role;
use super::flags::{Common, Points, Sites};
use super::gains::{GainFlags, warn_of_misfit};
use super::geometry::{Point, grid, project};
use super::list::{Item, List};
use crate::cli::jamming::{device, failure, solution_in};
use crate::cli::{Failure, output};

/// Without a list, there are about this many sites.
const GRID_SITES: usize = 60;
/// The usual budget buys the dearest device at this share of the sites.
const BUDGET_SHARE: f64 = 0.05;
/// At most one in this many testpoints has its balance shifted up, and as many down.
const SHIFTED_ONE_IN: usize = 10;

#[derive(Args)]
#[command(allow_negative_numbers = true, group = ArgGroup::new("targets").required(true).args(["coverage", "points"]))]
#[command(mut_arg("sites", |arg| arg.help("The list of places for jammers [default: a grid over the testpoints]")))]
pub struct JammingImport {
    /// The coverage instance whose plan is to be tested; its propagation model is the default here
    #[arg(long, value_name = "FILE", requires = "plan")]
    coverage: Option<PathBuf>,
    /// The result of solving it
    #[arg(long, value_name = "FILE", requires = "coverage", conflicts_with = "points")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    sites: Sites,
    #[command(flatten)]
    points: Points,
    #[command(flatten)]
    common: Common,
    /// The balance of every point, if the list has no column of them
    #[arg(long, value_name = "DBM", conflicts_with = "coverage", help_heading = "Jammers")]
    balance: Option<f64>,
    /// The network's threshold, for a list of points
    #[arg(long, value_name = "DB", default_value_t = 6.0, conflicts_with = "coverage", help_heading = "Jammers")]
    sir: f64,
    /// A device with its power and its cost, to which a site's own cost is added; may be repeated
    #[arg(long = "device", value_name = "NAME:DBM:COST", value_parser = device, help_heading = "Jammers")]
    #[arg(default_values = ["low:30:10", "mid:37:16", "high:43:25"])]
    devices: Vec<(Device, f64)>,
    /// The budget [default: the dearest device at one site in 20]
    #[arg(long, value_name = "COST", help_heading = "Jammers")]
    budget: Option<f64>,
    /// A tenth of the balances may be this much higher, and a tenth this much lower; 0 makes them certain
    #[arg(long, value_name = "DB", default_value_t = 3.0, help_heading = "Jammers")]
    shift_db: f64,
    #[command(flatten)]
    gains: GainFlags,
}

impl JammingImport {
    pub fn run(&self) -> Result<(), Failure> {
        let common = &self.common;
        common.probe(&[&self.sites.file, &self.points.file, &self.gains.gains, &self.coverage, &self.plan])?;
        if self.gains.gains.is_some() && self.sites.file.is_none() {
            return Err(Failure::BadInput("--gains needs the --sites that it names".into()));
        } else if common.bbox.is_some() && self.sites.file.is_none() && self.points.file.is_none() {
            return Err(Failure::BadInput(
                "--bbox cuts lists, and here there is none; cut the coverage instance instead".into(),
            ));
        }
        let mut sites = self.sites.read(&[Role::COST], common)?;
        sites.iter_mut().for_each(|sites| sites.settle_places(false));
        let mut points = self.points.read(&[Role::WEIGHT, Role::BALANCE], common)?;
        let (mut instance, inherited) = match &mut points {
            Some(points) => (self.of_points(points, sites.as_mut())?, None),
            None => self.of_plan(sites.as_mut())?,
        };
        instance.name = common.name.clone().or(instance.name);
        instance.devices = self.devices.iter().map(|device| device.0.clone()).collect();
        let lists: Vec<&List> = sites.iter().chain(&points).collect();
        let sites = sites.as_ref().map_or_else(|| grid_over(&instance), |list| list.items.clone());
        instance.sites.clear();
        for site in &sites {
            let costs: Vec<f64> = self.devices.iter().map(|device| device.1 + site.amount.unwrap_or(0.0)).collect();
            let mut own = Site::new(&site.id, costs);
            [own.x, own.y] = site.at.map(Some);
            instance.sites.push(own);
        }
        let dearest = instance.sites.iter().map(|site| site.cost.iter().copied().fold(0.0, f64::max)).sum::<f64>()
            / sites.len() as f64;
        instance.budget =
            self.budget.unwrap_or((dearest * (BUDGET_SHARE * sites.len() as f64).round().max(1.0)).ceil());
        let band = |shift: f64| Band::of_shift(shift, 0, Some(instance.testpoints.len().div_ceil(SHIFTED_ONE_IN)));
        instance.bands =
            if self.shift_db == 0.0 { Vec::new() } else { vec![band(-self.shift_db), band(self.shift_db)] };

        let rows: Vec<_> = instance.testpoints.iter().map(|testpoint| testpoint.id.as_str()).collect();
        let columns: Vec<_> = sites.iter().map(|site| site.id.as_str()).collect();
        instance.gain_db = if let Some(gains) = self.gains.measured([&rows, &columns], &lists, common)? {
            gains
        } else {
            instance.propagation = Some(self.gains.model(inherited)?);
            instance.modelled_gains()?
        };
        if let Some(model) = &instance.propagation {
            warn_of_misfit(model, &sites.iter().map(|site| site.at).collect::<Vec<_>>(), places(&instance));
        }
        instance.propagation.take_if(|_| self.gains.write_gains);
        let devices: Vec<_> =
            self.devices.iter().map(|(own, cost)| format!("{} {} dBm for {cost}", own.name, own.power_dbm)).collect();
        output::note(&format!("devices: {}; balances may shift by {} dB", devices.join(", "), self.shift_db));
        common.deliver(instance.to_json())
    }

    fn of_points(&self, points: &mut List, sites: Option<&mut List>) -> Result<Instance, FormatError> {
        let mut instance = Instance::new(self.sir, 0.0, Vec::new());
        points.settle_places(false);
        instance.projection = project(&mut [&mut *points].into_iter().chain(sites).collect::<Vec<_>>(), None)?;
        for point in &points.items {
            let cause = "give the balances either in a column balance_dbm or by --balance, or test a plan with --coverage and --plan";
            let mut own = Testpoint::new(
                &point.id,
                point.figure.xor(self.balance).ok_or_else(|| points.sheet.error(None, cause))?,
            );
            ([own.x, own.y], own.profit) = (point.at.map(Some), point.amount.unwrap_or(1.0));
            instance.testpoints.push(own);
        }
        Ok(instance)
    }

    /// The plan's testpoints, and its network's model.
    fn of_plan(&self, sites: Option<&mut List>) -> Result<(Instance, Option<Propagation>), Failure> {
        let (path, plan) =
            self.coverage.as_deref().zip(self.plan.as_deref()).expect("without points, both are required");
        let network = coverage::Instance::read(path)?;
        let refuse = |cause: &str| Err(FormatError::new(cause).in_file(path).into());
        if sites.as_ref().is_some_and(|sites| sites.in_degrees) && network.projection.is_none() {
            return refuse("it has no projection, so the jammer sites must have its x and y, not degrees");
        } else if self.gains.gains.is_none() && network.receivers.iter().any(|own| own.x.zip(own.y).is_none()) {
            return refuse(
                "its receivers have no x and y; give --sites and --gains, or use `wavecut generate jamming --at-transmitters`",
            );
        } else if self.gains.gains.is_none() && network.propagation.is_none() {
            output::note("warning: the network has gains but no model, so the jammers' model is that of the flags");
        }
        let made = Attacker::default().against(&network, &solution_in(plan)?, Siting::Transmitters);
        let mut instance = made.map_err(|error| failure(error, path, Some(plan)))?;
        instance.projection = project(&mut sites.into_iter().collect::<Vec<_>>(), network.projection)?;
        output::note(&format!("the testpoints are the {} receivers that the plan serves", instance.testpoints.len()));
        Ok((instance, network.propagation))
    }
}

fn places(instance: &Instance) -> impl Iterator<Item = Point> + Clone {
    instance.testpoints.iter().filter_map(|own| Some([own.x?, own.y?]))
}

fn grid_over(instance: &Instance) -> Vec<Item> {
    let (sites, side) = grid(places(instance), GRID_SITES);
    output::note(&format!("{} jammer sites on a grid, {side} m apart (--sites gives a list)", sites.len()));
    sites
}

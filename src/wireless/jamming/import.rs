//! A jamming instance as `wavecut import jamming` builds it: the testpoints are the receivers that a coverage plan
//! serves, or a user's list.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::generate::options::{device, devices, located};
use super::methods::validate_size;
use super::{Attacker, Band, Device, Error, Instance, Site, Siting, Testpoint};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::problem::{Observer, Rule, Tool, solution_in};
use crate::sort::SharedSort;
use crate::wireless::antenna::Antenna;
use crate::wireless::gains::require_room;
use crate::wireless::import::columns::Role;
use crate::wireless::import::gains::GainOptions;
use crate::wireless::import::geometry::{Point, grid, project};
use crate::wireless::import::item::Item;
use crate::wireless::import::list::List;
use crate::wireless::import::model::warn_of_misfit;
use crate::wireless::import::options::{CommonOptions, Points, Sites};
use crate::wireless::import::reader::{Reader, finished, invalid, too_large};
use crate::wireless::limits::MOST_SHARES;
use crate::wireless::propagation::Source;
use crate::wireless::{Propagation, coverage};

/// Without a list, there are about this many sites on a grid, and at most this many more in the gaps that it leaves.
const GRID_SITES: usize = 60;
const GAP_SITES: usize = 500;
const SMALLER: &str = "give fewer --sites, or cut the lists with --bbox";
/// The usual budget buys the dearest device at this share of the sites.
const BUDGET_SHARE: f64 = 0.05;
/// At most one in this many testpoints has its balance shifted up, and as many down.
const SHIFTED_ONE_IN: usize = 10;
const DEVICES: [&str; 3] = ["low:30:10", "mid:37:16", "high:43:25"];

#[cfg(feature = "cli")]
const SITES_HELP: &str = "The list of places for jammers [default: a grid over the testpoints, with its gaps filled]";
#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import jamming --coverage today.json -o attack.json --report attack.html
  wavecut import jamming --coverage town.json --plan plan.json -o attack.json
  wavecut import jamming --coverage town.json --plan plan.json --sites roofs.csv --budget 60 -o attack.json
  wavecut import jamming --points homes.csv --balance -70 -o attack.json";

/// Jammers against a coverage plan, or against points with known balances
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true))]
#[cfg_attr(feature = "cli", command(group = clap::ArgGroup::new("targets").required(true).args(["coverage", "points"])))]
#[cfg_attr(feature = "cli", command(mut_arg("sites", |arg| arg.help(SITES_HELP)), after_help = EXAMPLES))]
pub struct ImportOptions {
    /// The coverage instance whose plan is to be tested; its propagation model is the default here
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    coverage: Option<PathBuf>,
    /// The result of solving it [default: the network as it stands, which is its required transmitters]
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    plan: Option<PathBuf>,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    sites: Sites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    points: Points,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    common: CommonOptions,
    /// The balance of every point, if the list has no column of them
    #[cfg_attr(feature = "cli", arg(long, value_name = "DBM", help_heading = "Jammers"))]
    balance: Option<f64>,
    /// The network's threshold, for a list of points
    #[cfg_attr(feature = "cli", arg(long, value_name = "DB", default_value_t = Self::default().sir))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    sir: f64,
    /// A device with its power and its cost, to which a site's own cost is added; may be repeated
    #[serde(rename = "device", deserialize_with = "devices")]
    #[cfg_attr(feature = "cli", arg(long = "device", value_name = "NAME:DBM:COST", value_parser = device))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    #[cfg_attr(feature = "cli", arg(default_values = DEVICES))]
    devices: Vec<(Device, f64)>,
    /// The budget [default: the dearest device at one site in 20]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COST", help_heading = "Jammers"))]
    budget: Option<f64>,
    /// A tenth of the balances may be this much higher, and a tenth this much lower; 0 makes them certain
    #[cfg_attr(feature = "cli", arg(long, value_name = "DB", default_value_t = Self::default().shift_db))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Jammers"))]
    shift_db: f64,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    gains: GainOptions,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            coverage: None,
            plan: None,
            sites: Sites::default(),
            points: Points::default(),
            common: CommonOptions::default(),
            balance: None,
            sir: 6.0,
            devices: DEVICES.into_iter().flat_map(device).collect(),
            budget: None,
            shift_db: 3.0,
            gains: GainOptions::default(),
        }
    }
}

impl Tool for ImportOptions {
    fn rules() -> Vec<Rule> {
        let own = vec![
            Rule::Reads("plan"),
            Rule::Reads("coverage"),
            Rule::Excludes("coverage", "points"),
            Rule::Requires("plan", "coverage"),
            Rule::Excludes("plan", "points"),
            Rule::Excludes("balance", "coverage"),
            Rule::Excludes("sir", "coverage"),
        ];
        [own, Sites::rules(), Points::rules(), GainOptions::rules()].concat()
    }

    fn run(&self, observer: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let reader = &Reader::new(&self.common, observer)?;
        if self.gains.gains.is_some() && self.sites.sites.is_none() {
            return Err(FormatError::new("--gains needs the --sites that it names"));
        } else if self.common.bbox.is_some() && self.sites.sites.is_none() && self.points.points.is_none() {
            return Err(FormatError::new(
                "--bbox cuts lists, and here there is none; cut the coverage instance instead",
            ));
        }
        let mut sites = self.sites.read(&[Role::COST], reader)?;
        sites.iter_mut().for_each(|sites| sites.settle_places(false));
        let mut points = self.points.read(&[Role::WEIGHT, Role::BALANCE], reader)?;
        let (mut instance, inherited) = match &mut points {
            Some(points) => (self.of_points(points, sites.as_mut())?, None),
            None => self.of_plan(sites.as_mut(), reader)?,
        };
        instance.name = self.common.name.clone().or(instance.name);
        instance.devices = self.devices.iter().map(|device| device.0.clone()).collect();
        let lists: Vec<&List> = sites.iter().chain(&points).collect();
        instance.propagation = self.gains.model(inherited, reader)?;
        let (sites, usual_count) = match &sites {
            Some(list) => (list.items.clone(), list.items.len()),
            None => self.default_sites(&instance, reader),
        };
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
            self.budget.unwrap_or((dearest * (BUDGET_SHARE * usual_count as f64).round().max(1.0)).ceil());
        let band = |shift: f64| Band::of_shift(shift, 0, Some(instance.testpoints.len().div_ceil(SHIFTED_ONE_IN)));
        instance.bands =
            if self.shift_db == 0.0 { Vec::new() } else { vec![band(-self.shift_db), band(self.shift_db)] };

        let (measured, size) =
            (self.gains.measured(&instance.ids(), &lists, reader)?, [instance.testpoints.len(), sites.len()]);
        require_room(size[0], size[1], "gain_db").map_err(|error| too_large(error.cause, SMALLER))?;
        let modelled = instance.propagation.map(|_| instance.modelled_gains()).transpose()?;
        (instance.gain_db, instance.listed_gain_db.is_given) = self.gains.table(modelled, measured, size)?;
        instance.validate().map_err(invalid)?;
        validate_size(&instance).map_err(|error| too_large(error, SMALLER))?;
        if let Some(model) = &instance.propagation {
            warn_of_misfit(model, &sites.iter().map(|site| site.at).collect::<Vec<_>>(), places(&instance), reader);
        }
        instance.propagation.take_if(|_| self.gains.write_gains);
        let devices: Vec<_> =
            self.devices.iter().map(|(own, cost)| format!("{} {} dBm for {cost}", own.name, own.power_dbm)).collect();
        reader.note(&format!("devices: {}; balances may shift by {} dB", devices.join(", "), self.shift_db));
        finished(instance.to_json())
    }
}

impl ImportOptions {
    fn of_points<'a>(&self, points: &mut List<'a>, sites: Option<&mut List<'a>>) -> Result<Instance, FormatError> {
        let mut instance = Instance::new(self.sir, 0.0, Vec::new());
        points.settle_places(false);
        instance.weight_name = points.weight_name();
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
    fn of_plan(
        &self,
        sites: Option<&mut List>,
        reader: &Reader,
    ) -> Result<(Instance, Option<Propagation>), FormatError> {
        let path = self.coverage.as_deref().ok_or_else(|| FormatError::new("it needs points, or coverage"))?;
        let network = coverage::Instance::read(path)?;
        let refuse = |cause: &str| Err(FormatError::new(cause).in_file(path));
        if sites.as_ref().is_some_and(|sites| sites.in_degrees) && network.projection.is_none() {
            return refuse("it has no projection, so the jammer sites must have its x and y, not degrees");
        } else if self.plan.is_none() && !network.transmitters.iter().any(|own| own.required) {
            return refuse(
                "none of its transmitters is on air or required, so give the result of solving it as --plan",
            );
        } else if self.gains.gains.is_none() && network.receivers.iter().any(|own| own.x.zip(own.y).is_none()) {
            return refuse(
                "its receivers have no x and y; give --sites and --gains, or use `wavecut generate jamming --at-transmitters`",
            );
        } else if self.gains.gains.is_none() && network.propagation.is_none() {
            reader.note("warning: the network has gains but no model, so the jammers' model is that of the flags");
        }
        let (plan, source) = match self.plan.as_deref() {
            Some(source) => (solution_in(source)?, source),
            None => (network.standing_plan(), path),
        };
        if self.plan.is_some() {
            network.check(&plan).map_err(|error| located(Error::Plan(error.to_string()), path, source))?;
        }
        let members = network.positions_of(&plan);
        if members.is_empty() {
            return refuse("the network serves no receiver, so there is nothing to jam");
        }
        let made = Attacker::default().against(&network.among(&members), &plan, Siting::Transmitters);
        let mut instance = made.map_err(|error| located(error, path, source))?;
        instance.projection = project(&mut sites.into_iter().collect::<Vec<_>>(), network.projection)?;
        reader.note(&format!("the testpoints are the {} receivers that the plan serves", instance.testpoints.len()));
        Ok((instance, network.propagation))
    }

    /// The sites of a grid, and then one beside each testpoint that the strongest device could jam from there but from no
    /// earlier site. Also returns the number of those on the grid.
    fn default_sites(&self, instance: &Instance, reader: &Reader) -> (Vec<Item>, usize) {
        let ((mut sites, side), count) = (grid(places(instance), GRID_SITES), instance.testpoints.len());
        let (on_grid, model) = (sites.len(), instance.propagation.expect("without a list of sites there is no table"));
        let strongest = self.devices.iter().map(|device| device.0.power_dbm).fold(f64::MIN, f64::max);
        let jams = |source: &Source, (at, balance_dbm): (Point, f64)| {
            source
                .gain_db(at)
                .is_some_and(|gain| instance.sir_db + strongest + gain > balance_dbm + self.shift_db.abs())
        };
        let source = |at: Point| Source::new(&model, at, Antenna::default());
        let mut sources: Vec<Source> = sites.iter().map(|site| source(site.at)).collect();
        let mut targets: Vec<_> = places(instance).zip(instance.testpoints.iter().map(|own| own.balance_dbm)).collect();
        targets.order_by(|a, b| b.1.total_cmp(&a.1));
        let (most, mut hidden) = ((on_grid + GAP_SITES).min(MOST_SHARES / (count * self.devices.len()).max(1)), 0);
        for target in targets {
            if jams(&source(target.0), target) && !sources.iter().any(|own| jams(own, target)) {
                if sites.len() < most {
                    sources.push(source(target.0));
                    sites.push(Item::new(format!("j{}", sites.len() + 1), target.0));
                } else {
                    hidden += 1;
                }
            }
        }
        let filled = match sites.len() - on_grid {
            0 => String::new(),
            count => format!(", and {count} more at testpoints that none of those could jam"),
        };
        reader.note(&format!("{on_grid} jammer sites on a grid, {side} m apart{filled} (--sites gives a list)"));
        if hidden > 0 {
            reader.note(&format!(
                "warning: no site can jam {}, since more would be too many",
                counted(hidden, "testpoint")
            ));
        }
        (sites, on_grid)
    }
}

fn places(instance: &Instance) -> impl Iterator<Item = Point> + Clone {
    instance.testpoints.iter().filter_map(|own| Some([own.x?, own.y?]))
}

//! The generators as an experiment file calls them. The keys are the flags of `wavecut generate`.

use serde::Deserialize;
use toml::Table;

use super::configuration::choose;
use super::file::{amount, fields_of, require};
use super::problem::Problem;
use crate::formats::FormatError;
use crate::wireless::{coverage, jamming, placement, throughput};

/// A problem with its text.
type Made = Result<(Problem, String), FormatError>;

pub fn generate(mut parameters: Table) -> Made {
    type Generator = fn(Table) -> Made;
    let generators: [(&str, Generator); 4] = [
        ("coverage", |table| fields_of::<Coverage>(table)?.generate()),
        ("jamming", |table| fields_of::<Jamming>(table)?.generate()),
        ("throughput", |table| fields_of::<Throughput>(table)?.generate()),
        ("placement", |table| fields_of::<Placement>(table)?.generate()),
    ];
    let name = parameters.remove("generate");
    choose("generate", name.as_ref().and_then(toml::Value::as_str).unwrap_or_default(), &generators)?(parameters)
}

/// Replaces each named field of a generator by the parameter of that name, if it was given.
macro_rules! replace {
    ($generator:ident from $given:ident: $($field:ident),*) => {
        $(if let Some(value) = $given.$field {
            $generator.$field = value.into();
        })*
    };
}

fn exclusive(both: bool, field: &str, other: &str) -> Result<(), FormatError> {
    require(!both, field, &format!("it cannot be given with {other}"))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Coverage {
    preset: Option<String>,
    receivers: Option<usize>,
    transmitters: Option<usize>,
    levels: Option<usize>,
    continuous: bool,
    channels: Option<u32>,
    seed: u64,
}

impl Coverage {
    fn generate(self) -> Made {
        exclusive(self.continuous && self.levels.is_some(), "levels", "continuous")?;
        let presets: Vec<_> = coverage::Recipe::presets().map(|name| (name, name)).collect();
        let preset = choose("preset", self.preset.as_deref().unwrap_or(presets[0].0), &presets)?;
        let mut recipe = coverage::Recipe::preset(preset).expect("it is one of the presets");
        replace!(recipe from self: receivers, transmitters, levels, channels);
        recipe.levels = recipe.levels.filter(|_| !self.continuous);
        let instance = recipe.generate(self.seed).map_err(|error| FormatError::new(error.to_string()))?;
        instance.to_json().map(|text| (Problem::Coverage(instance), text))
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Jamming {
    testpoints: usize,
    transmitters: usize,
    sites: usize,
    budget: Option<f64>,
    shift_db: Option<f64>,
    fraction: Option<f64>,
    seed: u64,
}

impl Default for Jamming {
    fn default() -> Self {
        Self { testpoints: 100, transmitters: 12, sites: 15, budget: None, shift_db: None, fraction: None, seed: 0 }
    }
}

impl Jamming {
    fn generate(self) -> Made {
        exclusive(self.fraction.and(self.shift_db).is_some(), "fraction", "shift_db")?;
        let mut attacker = jamming::Attacker { budget: self.budget, seed: self.seed, ..Default::default() };
        if let Some(size) = self.fraction.or(self.shift_db) {
            let by_fraction = self.fraction.is_some();
            amount(Some(size), if by_fraction { "fraction" } else { "shift_db" })?;
            let band = if by_fraction { jamming::Band::of_fraction } else { jamming::Band::of_shift };
            attacker.step = (size > 0.0).then(|| band(size, 0, None));
        }
        let made = attacker.synthetic(self.testpoints, self.transmitters, self.sites);
        let instance = made.map_err(|error| FormatError::new(error.to_string()))?;
        instance.to_json().map(|text| (Problem::Jamming(instance), text))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Throughput {
    grid: Option<usize>,
    random: Option<usize>,
    range: Option<f64>,
    interference: Option<f64>,
    wired: bool,
    pairs: Option<usize>,
    demand: Option<f64>,
    unlimited: bool,
    channels: Option<u32>,
    link_capacity: Option<f64>,
    max_hops: Option<usize>,
    sites: Option<usize>,
    jam_range: Option<f64>,
    budget: Option<f64>,
    seed: Option<u64>,
}

impl Throughput {
    fn generate(self) -> Made {
        exclusive(self.grid.and(self.random).is_some(), "random", "grid")?;
        exclusive(self.wired && self.interference.is_some(), "interference", "wired")?;
        exclusive(self.unlimited && self.demand.is_some(), "demand", "unlimited")?;
        let layout = self.grid.map(throughput::Layout::Grid).or(self.random.map(throughput::Layout::Random));
        let mut generator = throughput::Generator::new(layout.ok_or(FormatError::new("it needs grid or random"))?);
        replace!(generator from self: range, interference, pairs, sites, jam_range, budget, seed);
        generator.interference = generator.interference.filter(|_| !self.wired);
        generator.most_demand = self.demand.or(generator.most_demand).filter(|_| !self.unlimited);
        let mut instance = generator.generate()?;
        replace!(instance from self: channels, link_capacity, max_hops);
        instance.to_json().map(|text| (Problem::Throughput(instance), text))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Placement {
    layout: Option<String>,
    sites: Option<usize>,
    access_points: Option<u32>,
    capacity: Option<u32>,
    users: Option<usize>,
    varying_users: Option<bool>,
    periods: Option<usize>,
    utility: Option<String>,
    tolerance: Option<f64>,
    side: Option<f64>,
    range: Option<f64>,
    jammers: Option<u32>,
    jammer_sites: Option<usize>,
    move_limit: Option<f64>,
    radius: Option<f64>,
    seed: Option<u64>,
}

impl Placement {
    fn generate(self) -> Made {
        exclusive(self.layout.is_some() && self.sites.is_some(), "sites", "layout")?;
        let mut generator = placement::Generator {
            layout: self.layout.map(|name| choose("layout", &name, placement::Layout::NAMED)).transpose()?,
            jamming: self.radius.map(|radius| placement::Jamming::Radius { radius }),
            ..Default::default()
        };
        if let Some(name) = &self.utility {
            generator.utility = choose("utility", name, placement::Utility::NAMED)?;
        }
        replace!(generator from self: sites, access_points, capacity, users, varying_users, periods, tolerance);
        replace!(generator from self: side, range, jammers, jammer_sites, move_limit, seed);
        let instance = generator.generate()?;
        instance.to_json().map(|text| (Problem::Placement(instance), text))
    }
}

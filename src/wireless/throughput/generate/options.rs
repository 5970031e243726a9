//! The options of `wavecut generate throughput`, which are also its keys in an experiment file.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Generator, Layout, read_positions};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::problem::{Observer, Rule, Tool};

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut generate throughput --grid 7 --budget 2 -o mesh.json
  wavecut generate throughput --random 40 --pairs 8 --max-hops 6 -o mesh.json";

/// A mesh network with pairs that send and sites for jammers
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true))]
#[cfg_attr(feature = "cli", command(group = clap::ArgGroup::new("layout").required(true), after_help = EXAMPLES))]
pub struct GenerateOptions {
    /// A grid of N by N nodes across the unit square
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", group = "layout"))]
    grid: Option<usize>,
    /// N nodes at random in the unit square
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", group = "layout"))]
    random: Option<usize>,
    /// Nodes from a text file with a line `ID X Y` or `X Y` for each
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", group = "layout"))]
    positions: Option<PathBuf>,
    /// A node's range [default: the grid's spacing, or 5% more than connects the nodes]
    #[cfg_attr(feature = "cli", arg(long, value_name = "D"))]
    range: Option<f64>,
    /// The interference range, as a multiple of the range
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", default_value_t = Self::default().interference))]
    interference: f64,
    /// No arcs conflict
    #[cfg_attr(feature = "cli", arg(long))]
    wired: bool,
    /// The number of pairs
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().pairs))]
    pairs: usize,
    /// Demands are uniform up to this
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", default_value_t = Self::default().demand))]
    demand: f64,
    /// No pair has a demand, so each sends all that it can
    #[cfg_attr(feature = "cli", arg(long))]
    unlimited: bool,
    /// The number of channels
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().channels))]
    channels: u32,
    /// What an arc carries on one channel
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", default_value_t = Self::default().link_capacity))]
    link_capacity: f64,
    /// The most arcs in a path
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    max_hops: Option<usize>,
    /// The number of jammer sites: on a grid if it is a square, else at random
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().sites))]
    sites: usize,
    /// A jammer's range [default: a twelfth of the layout's longer side]
    #[cfg_attr(feature = "cli", arg(long, value_name = "D"))]
    jam_range: Option<f64>,
    /// How many jammers there may be
    #[cfg_attr(feature = "cli", arg(long, value_name = "COST", default_value_t = Self::default().budget))]
    budget: f64,
    /// The seed of all random choices
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    seed: u64,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        let usual = Generator::new(Layout::Given(Vec::new()));
        Self {
            grid: None,
            random: None,
            positions: None,
            range: None,
            interference: usual.interference.unwrap_or_default(),
            wired: false,
            pairs: usual.pairs,
            demand: usual.most_demand.unwrap_or_default(),
            unlimited: false,
            channels: 1,
            link_capacity: 1.0,
            max_hops: None,
            sites: usual.sites,
            jam_range: None,
            budget: usual.budget,
            seed: 0,
        }
    }
}

impl Tool for GenerateOptions {
    fn rules() -> Vec<Rule> {
        vec![
            Rule::Reads("positions"),
            Rule::Excludes("random", "grid"),
            Rule::Excludes("positions", "grid"),
            Rule::Excludes("positions", "random"),
            Rule::Excludes("interference", "wired"),
            Rule::Excludes("demand", "unlimited"),
        ]
    }

    fn run(&self, _: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let layout = match (&self.positions, self.grid, self.random) {
            (Some(path), ..) => Layout::Given(read_positions(path)?),
            (_, Some(side), _) => Layout::Grid(side),
            (.., Some(count)) => Layout::Random(count),
            _ => return Err(FormatError::new("it needs grid or random")),
        };
        let Self { range, pairs, sites, jam_range, budget, seed, .. } = *self;
        let (interference, most_demand) =
            ((!self.wired).then_some(self.interference), (!self.unlimited).then_some(self.demand));
        let generator = Generator { layout, range, interference, pairs, most_demand, sites, jam_range, budget, seed };
        let mut instance = generator.generate()?;
        (instance.channels, instance.link_capacity, instance.max_hops) =
            (self.channels, self.link_capacity, self.max_hops);
        instance.to_json()
    }
}

//! `wavecut generate throughput`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use wavecut::wireless::throughput::{Generator, Layout, read_positions};

use super::args::GenerateArgs;
use super::{Failure, generate};

#[derive(Args)]
#[command(allow_negative_numbers = true, group = ArgGroup::new("layout").required(true))]
pub struct ThroughputArgs {
    /// A grid of N by N nodes across the unit square
    #[arg(long, value_name = "N", group = "layout")]
    grid: Option<usize>,
    /// N nodes at random in the unit square
    #[arg(long, value_name = "N", group = "layout")]
    random: Option<usize>,
    /// Nodes from a text file with a line `ID X Y` or `X Y` for each
    #[arg(long, value_name = "FILE", group = "layout")]
    positions: Option<PathBuf>,
    /// A node's range [default: the grid's spacing, or 5% more than connects the nodes]
    #[arg(long, value_name = "D")]
    range: Option<f64>,
    /// The interference range, as a multiple of the range
    #[arg(long, value_name = "F", default_value_t = 1.75)]
    interference: f64,
    /// No arcs conflict
    #[arg(long, conflicts_with = "interference")]
    wired: bool,
    /// The number of pairs
    #[arg(long, value_name = "N", default_value_t = 16)]
    pairs: usize,
    /// Demands are uniform up to this
    #[arg(long, value_name = "RATE", default_value_t = 2.0)]
    demand: f64,
    /// No pair has a demand, so each sends all that it can
    #[arg(long, conflicts_with = "demand")]
    unlimited: bool,
    /// The number of channels
    #[arg(long, value_name = "N", default_value_t = 1)]
    channels: u32,
    /// What an arc carries on one channel
    #[arg(long, value_name = "RATE", default_value_t = 1.0)]
    link_capacity: f64,
    /// The most arcs in a path
    #[arg(long, value_name = "N")]
    max_hops: Option<usize>,
    /// The number of jammer sites: on a grid if it is a square, else at random
    #[arg(long, value_name = "N", default_value_t = 25)]
    sites: usize,
    /// A jammer's range [default: a twelfth of the layout's longer side]
    #[arg(long, value_name = "D")]
    jam_range: Option<f64>,
    /// How many jammers there may be
    #[arg(long, value_name = "COST", default_value_t = 2.0)]
    budget: f64,
    #[command(flatten)]
    common: GenerateArgs,
}

pub fn run(args: &ThroughputArgs) -> Result<(), Failure> {
    let mut generator = Generator::new(match (&args.positions, args.grid) {
        (Some(path), _) => Layout::Given(read_positions(path)?),
        (None, Some(side)) => Layout::Grid(side),
        (None, None) => Layout::Random(args.random.unwrap_or_default()),
    });
    generator.interference = (!args.wired).then_some(args.interference);
    generator.most_demand = (!args.unlimited).then_some(args.demand);
    (generator.range, generator.pairs, generator.seed) = (args.range, args.pairs, args.common.seed);
    (generator.sites, generator.jam_range, generator.budget) = (args.sites, args.jam_range, args.budget);
    let mut instance = generator.generate()?;
    (instance.channels, instance.link_capacity, instance.max_hops) = (args.channels, args.link_capacity, args.max_hops);
    generate::deliver(&args.common, &instance.to_json()?)
}

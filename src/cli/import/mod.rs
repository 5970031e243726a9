//! `wavecut import`: an instance from lists of sites and demand points. Each problem has a file of its own.

mod bbox;
mod cells;
mod columns;
mod coverage;
mod degrees;
mod flags;
mod gains;
mod geometry;
mod headings;
mod jamming;
mod list;
mod notes;
mod placement;
mod position;
mod shapes;
mod throughput;
mod units;

use clap::{Args, Subcommand};

use super::Failure;

#[derive(Args)]
pub struct ImportArgs {
    #[command(subcommand)]
    problem: Problem,
}

#[derive(Subcommand)]
enum Problem {
    /// Transmitters at the sites, to serve the points
    #[command(after_help = "Examples:
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut import coverage --sites masts.csv --points homes.csv --model okumura-hata --frequency 800 -o town.json
  wavecut import coverage --sites masts.csv --sites-where owner=city --points homes.csv --gains survey.csv -o town.json")]
    Coverage(Box<coverage::CoverageImport>),
    /// Jammers against a coverage plan, or against points with known balances
    #[command(after_help = "Examples:
  wavecut import jamming --coverage town.json --plan plan.json -o attack.json
  wavecut import jamming --coverage town.json --plan plan.json --sites roofs.csv --budget 60 -o attack.json
  wavecut import jamming --points homes.csv --balance -70 -o attack.json")]
    Jamming(Box<jamming::JammingImport>),
    /// A mesh of the nodes, with traffic and sites for jammers
    #[command(after_help = "Examples:
  wavecut import throughput --nodes masts.csv -o mesh.json
  wavecut import throughput --nodes masts.csv --range 900 --pairs traffic.csv --jam-range 400 -o mesh.json")]
    Throughput(Box<throughput::ThroughputImport>),
    /// Access points at some of the sites, for users at the points, against moving jammers
    #[command(after_help = "Examples:
  wavecut import placement --sites masts.csv --points homes.csv -o layout.json
  wavecut import placement --sites masts.csv --points visits.csv --access-points 4 --jammers 1 -o layout.json")]
    Placement(Box<placement::PlacementImport>),
}

impl ImportArgs {
    pub fn run(&self) -> Result<(), Failure> {
        match &self.problem {
            Problem::Coverage(import) => import.run(),
            Problem::Jamming(import) => import.run(),
            Problem::Throughput(import) => import.run(),
            Problem::Placement(import) => import.run(),
        }
    }
}

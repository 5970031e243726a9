//! `wavecut check`.

use std::path::PathBuf;

use clap::Parser;
use wavecut::problem::{Registry, Request};

use super::failure::Failure;
use super::output::{self, Notes};

/// Verify the solution in a result, and a linear program's certificate
#[derive(Parser)]
#[command(name = "check")]
#[command(after_help = "Examples:
  wavecut check model.mps best.sol
  wavecut check town.json plan.json")]
pub struct CheckArgs {
    /// The problem
    file: PathBuf,
    /// A .json result or a .sol file
    result: PathBuf,
    /// Check against the linear relaxation
    #[arg(long)]
    relax: bool,
    /// Print the verdict and its figures as one JSON object
    #[arg(long)]
    json: bool,
}

impl CheckArgs {
    pub fn run(&self, registry: &Registry) -> Result<(), Failure> {
        let input = registry.open_to_check(&self.file, &Notes)?;
        let mut request = Request::default();
        request.relax = self.relax;
        input.validate(&request).map_err(Failure::refused(&input))?;
        let verdict = input.check(&self.result, &request, &Notes)?;
        let text = if self.json { verdict.to_json() } else { verdict.to_string() };
        if verdict.is_accepted { output::print(&text) } else { Err(Failure::Rejected(text)) }
    }
}

//! `wavecut check`.

use std::path::PathBuf;

use clap::Parser;
use wavecut::formats::extension;
use wavecut::problem::{Registry, Request, Verdict};

use super::failure::Failure;
use super::output::{self, Notes};

/// Verify the solution in a result, or a certificate
#[derive(Parser)]
#[command(name = "check")]
#[command(after_help = "Examples:
  wavecut check model.mps best.sol
  wavecut check model.mps proof.vipr
  wavecut check town.json plan.json")]
pub struct CheckArgs {
    /// The problem, or a .vipr certificate to verify by itself
    file: PathBuf,
    /// A .json result, a .sol file or a .vipr certificate
    result: Option<PathBuf>,
    /// Check against the linear relaxation
    #[arg(long)]
    relax: bool,
    /// Print the verdict and its figures as one JSON object
    #[arg(long)]
    json: bool,
}

impl CheckArgs {
    pub fn run(&self, registry: &Registry) -> Result<(), Failure> {
        let verdict = match &self.result {
            Some(result) => {
                let (input, mut request) = (registry.open_to_check(&self.file, &Notes)?, Request::default());
                request.relax = self.relax;
                input.validate(&request).map_err(Failure::refused(&input))?;
                input.check(result, &request, &Notes)?
            }
            None if extension(&self.file) == "vipr" && !self.relax => Verdict::of_certificate(&self.file, None)?,
            None => {
                return Err(Failure::BadInput("a <RESULT> is required, unless the file is a .vipr certificate".into()));
            }
        };
        let text = if self.json { verdict.to_json() } else { verdict.to_string() };
        if verdict.is_accepted { output::print(&text) } else { Err(Failure::Rejected(text)) }
    }
}

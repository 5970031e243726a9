//! `wavecut sweep`.

use super::Failure;

#[derive(clap::Args)]
pub struct SweepArgs {}

impl SweepArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("sweep is not supported".into()))
    }
}

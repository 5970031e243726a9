//! `wavecut bench`.

use super::Failure;

#[derive(clap::Args)]
pub struct BenchArgs {}

impl BenchArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("bench is not supported".into()))
    }
}

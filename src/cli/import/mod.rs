//! `wavecut import`.

use super::Failure;

#[derive(clap::Args)]
pub struct ImportArgs {}

impl ImportArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("import is not supported".into()))
    }
}

//! Placement instances as input.

use super::Failure;

pub fn open(file: &wavecut::formats::JsonFile) -> super::input::Opened {
    Err(file.error("problem", "placement is not supported").into())
}

#[derive(clap::Args)]
pub struct PlacementArgs {}

impl PlacementArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("placement is not supported".into()))
    }
}

#[derive(clap::Args)]
pub struct LayoutsArgs {}

impl LayoutsArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("placement is not supported".into()))
    }
}

//! Jamming instances as input.

use super::Failure;

pub fn open(file: &wavecut::formats::JsonFile) -> super::input::Opened {
    Err(file.error("problem", "jamming is not supported").into())
}

#[derive(clap::Args)]
pub struct JammingArgs {}

impl JammingArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("jamming is not supported".into()))
    }
}

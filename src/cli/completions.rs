//! `wavecut completions`.

use super::Failure;

#[derive(clap::Args)]
pub struct CompletionsArgs {}

impl CompletionsArgs {
    pub fn run(&self) -> Result<(), Failure> {
        Err(Failure::BadInput("completions is not supported".into()))
    }
}

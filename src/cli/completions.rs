//! `wavecut completions`.

use clap::{Command, Parser};
use clap_complete::Shell;

use super::failure::Failure;
use super::output;

/// Print a script that completes commands in a shell
#[derive(Parser)]
#[command(name = "completions")]
#[command(after_help = "Examples:
  source <(wavecut completions bash)                                  # in ~/.bashrc
  source <(wavecut completions zsh)                                   # in ~/.zshrc, after compinit
  wavecut completions fish > ~/.config/fish/completions/wavecut.fish")]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

impl CompletionsArgs {
    pub fn run(&self, mut grammar: Command) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "wavecut", &mut script);
        output::print(String::from_utf8_lossy(&script).trim_end())
    }
}

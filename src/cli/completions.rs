//! `wavecut completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::args::Arguments;
use super::{Failure, output};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(wavecut completions bash)                                  # in ~/.bashrc
  source <(wavecut completions zsh)                                   # in ~/.zshrc, after compinit
  wavecut completions fish > ~/.config/fish/completions/wavecut.fish")]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

impl CompletionsArgs {
    pub fn run(&self) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "wavecut", &mut script);
        output::print(String::from_utf8_lossy(&script).trim_end())
    }
}

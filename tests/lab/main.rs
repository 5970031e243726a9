//! Experiments, through the library and the binary, and the command line of CBC.
#![cfg(feature = "cli")]

mod cbc;
mod commands;
mod library;

use std::path::{Path, PathBuf};
use std::process::Command;

const WAVECUT: &str = env!("CARGO_BIN_EXE_wavecut");

/// An empty directory for one test.
struct Scratch(PathBuf);

impl Scratch {
    fn new(name: &str) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lab").join(name);
        let _ = std::fs::remove_dir_all(&path);
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(WAVECUT);
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    /// Runs wavecut there, and requires its exit status and some words of what it prints.
    #[track_caller]
    fn expect(&self, line: &str, status: i32, words: &str) {
        let done = self.command(line).output().unwrap();
        let text = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
        assert!(done.status.code() == Some(status) && text.contains(words), "{line}: {}: {text}", done.status);
    }
}

//! Files at their worst: input past the limits, results that lie, and output that cannot be written.
#![cfg(feature = "cli")]

mod check;
mod limits;
#[cfg(target_os = "linux")]
mod output;

use std::path::{Path, PathBuf};
use std::process::Command;

/// Its optimum is 21 at (3, 1.5), with duals 0.75 and 0.5.
const WORKSHOP: &str = "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n time: x + 2 y <= 6\nEnd\n";

/// A fresh directory that holds `m.lp`, in which commands run.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("files").join(name));
        let _ = std::fs::remove_dir_all(&folder.0);
        std::fs::create_dir_all(&folder.0).unwrap();
        folder.write("m.lp", WORKSHOP);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).unwrap()
    }

    /// All that wavecut prints for these arguments. It must end with this status.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        self.finish(Command::new(env!("CARGO_BIN_EXE_wavecut")).args(arguments.split(' ')), status)
    }

    #[track_caller]
    fn finish(&self, command: &mut Command, status: i32) -> String {
        let done = command.current_dir(&self.0).output().unwrap();
        let text = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
        assert_eq!(done.status.code(), Some(status), "{command:?}: {text}");
        text
    }
}

#[track_caller]
fn assert_holds(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text:?}");
}

//! Files at their worst: other programs' dialects, input past the limits, results that lie, and output that cannot be written.
#![cfg(feature = "cli")]

mod check;
mod export;
mod limits;
mod lp_dialects;
mod mps_dialects;
#[cfg(target_os = "linux")]
mod output;
mod packing;
mod solutions;

use std::path::{Path, PathBuf};
use std::process::Command;

use wavecut::Model;
use wavecut::formats::ModelFormat;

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

/// The model in a text, which must have warnings on just these lines. The exact reader must find the same model.
#[track_caller]
fn read_warned(format: ModelFormat, text: &str, lines: &[usize]) -> Model {
    let (model, warnings) = format.parse_with_warnings(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let warned: Vec<_> = warnings.iter().filter_map(|warning| warning.line).collect();
    assert_eq!(warned, lines, "{warnings:?}\n{text}");
    assert_eq!(format.parse_exact(text).unwrap().model(), &model, "{text}");
    model
}

/// A text must be refused at this line, with these words.
#[track_caller]
fn assert_refused_at(format: ModelFormat, text: &str, line: usize, words: &str) {
    let error = format.parse(text).expect_err(text);
    assert!(error.line == Some(line) && error.cause.contains(words), "{error}\n{text}");
}

#[track_caller]
fn assert_holds(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text:?}");
}

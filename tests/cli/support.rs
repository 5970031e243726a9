//! What the tests of the binary share: a scratch folder in which commands run, and assertions.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const WAVECUT: &str = env!("CARGO_BIN_EXE_wavecut");

/// The optimum is 20 at (4, 0).
pub const WORKSHOP: &str =
    "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n time: x + 2 y <= 6\nGeneral\n x y\nEnd\n";

/// The same without integrality. The optimum is 21 at (3, 1.5), with duals 0.75 and 0.5.
pub const RELAXED_WORKSHOP: &str =
    "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n time: x + 2 y <= 6\nEnd\n";

/// A scratch folder for one test, in which commands run. It is removed when it is dropped.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    /// A folder that holds this model as `m.lp`.
    pub fn with_model(text: &str) -> Self {
        let folder = Self::new();
        folder.write("m.lp", text);
        folder
    }

    /// A folder that holds a copy of every file in `instances/`.
    pub fn with_instances() -> Self {
        let folder = Self::new();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances")).unwrap() {
            let entry = entry.unwrap();
            if entry.path().is_file() {
                fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
            }
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path().join(name)
    }

    /// Writes a file, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.join(name), content).unwrap();
        self.join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// wavecut with these arguments, ready to run in the folder.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(WAVECUT);
        command
            .current_dir(self.path())
            .args(arguments.split_whitespace())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs any command in the folder, and returns its standard output and standard error. It must end with this status.
    #[track_caller]
    pub fn finish(&self, command: &mut Command, status: i32) -> (String, String) {
        let output = command.current_dir(self.path()).output().unwrap();
        let texts = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        assert_eq!(output.status.code(), Some(status), "{command:?}: {texts:?}");
        texts
    }

    /// Runs wavecut, and returns its standard output and standard error. It must end with this status.
    #[track_caller]
    pub fn streams(&self, arguments: &str, status: i32) -> (String, String) {
        self.finish(&mut self.command(arguments), status)
    }

    /// The same, with standard error after standard output in one text.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> String {
        let (output, errors) = self.streams(arguments, status);
        output + &errors
    }

    /// wavecut must end with this status, and print these words on either stream.
    #[track_caller]
    pub fn expect(&self, arguments: &str, status: i32, words: &str) {
        assert_contains(&self.run(arguments, status), words);
    }

    /// wavecut must end with status 2, and print all these parts on standard error.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        assert_contains_all(&self.streams(arguments, 2).1, parts);
    }

    /// The JSON that a successful command prints on standard output.
    #[track_caller]
    pub fn object(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.streams(arguments, 0).0).unwrap()
    }

    /// The result of `wavecut solve`.
    #[track_caller]
    pub fn solve(&self, arguments: &str) -> Value {
        self.object(&format!("solve {arguments} --json"))
    }

    /// The same under `--quiet`, which must leave standard error empty.
    #[track_caller]
    pub fn solve_quietly(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("solve {arguments} --json --quiet"), 0)).unwrap()
    }
}

#[track_caller]
pub fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text:.3000}");
}

#[track_caller]
pub fn assert_contains_all(text: &str, parts: &[&str]) {
    for part in parts {
        assert_contains(text, part);
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}

/// A JSON number must be within 1e-6 of this.
#[track_caller]
pub fn assert_close(value: &Value, expected: f64) {
    assert!(value.as_f64().is_some_and(|value| (value - expected).abs() < 1e-6), "{value} is not {expected}");
}

/// The text of a file in `instances/`.
pub fn example(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name)).unwrap()
}

//! Saved runs: JSON lines, to which each run is added as it ends. A kill can tear only a file's last line.

use std::collections::HashMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Run;
use super::experiment::files_in;
use crate::formats::bytes::read_bytes;
use crate::formats::memory::require_memory;
use crate::formats::{FormatError, JSON_FORMAT, write_text};

/// The file of a whole experiment; a shard has one of its own.
pub const ALL_RUNS: &str = "runs.jsonl";

fn unwritable(path: &Path) -> impl FnOnce(io::Error) -> FormatError {
    move |error| FormatError::new(format!("cannot be written: {error}")).in_file(path)
}

pub fn make_directory(directory: &Path) -> Result<(), FormatError> {
    fs::create_dir_all(directory).map_err(unwritable(directory))
}

/// The files of runs in a directory.
pub fn files(directory: &Path) -> Result<Vec<PathBuf>, FormatError> {
    let mut paths = files_in(directory, &["jsonl"])?;
    paths.retain(|path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("runs")));
    Ok(paths)
}

pub fn clear(directory: &Path) -> Result<(), FormatError> {
    files(directory)?.iter().try_for_each(|path| fs::remove_file(path).map_err(unwritable(path)))
}

/// What a file holds.
pub struct Saved {
    pub runs: Vec<Run>,
    /// Its bytes, without a torn line.
    length: usize,
    lacks_line_end: bool,
}

pub fn read(path: &Path) -> Result<Saved, FormatError> {
    /// About what a byte of a line takes as a run.
    const PARSED_BYTES: usize = 4;
    let bytes = read_bytes(path).and_then(|bytes| require_memory(bytes.len(), PARSED_BYTES).map(|()| bytes));
    let bytes = bytes.map_err(|cause| FormatError::new(cause).in_file(path))?;
    let mut saved = Saved { runs: Vec::new(), length: 0, lacks_line_end: false };
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let refuse = |cause: String| FormatError::new(cause).in_file(path).at_line(number);
        let is_open = !line.ends_with(b"\n");
        match serde_json::from_slice::<serde_json::Value>(line) {
            Ok(object) if object["format"] == JSON_FORMAT => {
                let run = serde_json::from_value(object).map_err(|error| refuse(format!("it is not a run: {error}")));
                saved.runs.push(run?);
            }
            Ok(_) => return Err(refuse(format!("it is not a run with \"format\": {JSON_FORMAT}"))),
            Err(_) if is_open => break,
            Err(_) if line.trim_ascii().is_empty() => {}
            Err(_) => return Err(refuse("it is damaged; delete the line, and its run will be made again".into())),
        }
        (saved.length, saved.lacks_line_end) = (saved.length + line.len(), is_open);
    }
    Ok(saved)
}

/// A file that runs are added to.
pub struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    /// Opens or creates the file, and cuts off a torn line.
    pub fn open(path: PathBuf) -> Result<Self, FormatError> {
        let mut file = OpenOptions::new().append(true).create(true).open(&path).map_err(unwritable(&path))?;
        let Saved { length, lacks_line_end, .. } = read(&path)?;
        let cut = OpenOptions::new().write(true).open(&path).and_then(|file| file.set_len(length as u64));
        cut.and_then(|()| file.write_all(if lacks_line_end { b"\n" } else { b"" })).map_err(unwritable(&path))?;
        Ok(Self { file, path })
    }

    /// Adds the runs that the file lacks, and replaces those of which it has an earlier revision.
    pub fn update<'a>(mut self, runs: impl IntoIterator<Item = &'a Run>) -> Result<(), FormatError> {
        let (mut there, mut is_revised) = (read(&self.path)?.runs, false);
        let places: HashMap<_, _> = there.iter().map(Run::key).zip(0..).collect();
        let mut lacking = Vec::new();
        for run in runs {
            match places.get(&run.key()) {
                Some(&place) if there[place].revision < run.revision => {
                    (there[place], is_revised) = (run.clone(), true)
                }
                Some(_) => {}
                None => lacking.push(run),
            }
        }
        if is_revised { write_text(&self.path, &(lines(&there) + &lines(lacking))) } else { self.add(lacking) }
    }

    /// Returns when the runs are on the disk.
    pub fn add<'a>(&mut self, runs: impl IntoIterator<Item = &'a Run>) -> Result<(), FormatError> {
        self.file.write_all(lines(runs).as_bytes()).and_then(|()| self.file.sync_data()).map_err(unwritable(&self.path))
    }
}

fn lines<'a>(runs: impl IntoIterator<Item = &'a Run>) -> String {
    runs.into_iter().map(|run| format!("{}\n", serde_json::json!(run))).collect()
}

/// What each name has stood for so far, so that runs of different experiments are never mixed.
#[derive(Default)]
pub struct Versions {
    configurations: HashMap<String, String>,
    problems: HashMap<(String, String), String>,
}

impl Versions {
    pub fn admit(&mut self, run: &Run) -> Result<(), FormatError> {
        let Run { instance, configuration, configuration_hash, problem_hash, .. } = run;
        let names = (instance.clone(), configuration.clone());
        if self.configurations.entry(configuration.clone()).or_insert(configuration_hash.clone()) != configuration_hash
        {
            Err(FormatError::new(format!(
                "its runs of {configuration:?} had other settings or another version of wavecut"
            )))
        } else if self.problems.entry(names).or_insert(problem_hash.clone()) != problem_hash {
            let cutoff = if run.setup.cutoff.is_some() { ", or had another cutoff" } else { "" };
            Err(FormatError::new(format!(
                "its runs of {configuration:?} were on another instance named {instance:?}{cutoff}"
            )))
        } else {
            Ok(())
        }
    }
}

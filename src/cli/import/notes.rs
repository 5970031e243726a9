//! What an import says about its files, on standard error.

use std::path::Path;

use wavecut::formats::Sheet;

use crate::cli::output::{self, counted};

/// A message lists no more lines or values than this, and no more columns than that.
const EXAMPLES: usize = 8;
const COLUMNS: usize = 60;

pub fn say(path: &Path, text: &str) {
    output::note(&format!("{}: {text}", path.file_name().unwrap_or_default().display()));
}

fn first_of<T: ToString>(all: &[T], most: usize) -> String {
    let shown: Vec<_> = all.iter().take(most).map(T::to_string).collect();
    shown.join(", ") + if all.len() > most { ", ..." } else { "" }
}

pub fn examples<T: ToString>(all: &[T]) -> String {
    first_of(all, EXAMPLES)
}

/// Names the columns that hold something and are not among those `used`.
pub fn say_ignored(path: &Path, sheet: &Sheet, used: &[usize]) {
    let is_ignored =
        |&column: &usize| !used.contains(&column) && sheet.rows.iter().any(|row| !row.cells[column].is_empty());
    let names: Vec<_> = (0..sheet.rows[0].cells.len()).filter(is_ignored).map(|column| sheet.name(column)).collect();
    if !names.is_empty() {
        say(path, &format!("{} ignored: {}", counted(names.len(), "column"), first_of(&names, COLUMNS)));
    }
}

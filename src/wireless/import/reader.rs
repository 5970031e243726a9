//! Reads the files of one import, and says what was assumed about each.

use std::path::Path;

use super::notes::first_of;
use super::options::{CommonOptions, DECIMAL_MARKS, unit_names};
use crate::formats::{FormatError, Sheet};
use crate::phrases::counted;
use crate::problem::{Observer, choose};

/// A message lists no more columns than this.
const COLUMNS_SHOWN: usize = 60;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub options: &'a CommonOptions,
    decimal_mark: Option<char>,
    observer: &'a dyn Observer,
}

impl<'a> Reader<'a> {
    pub fn new(options: &'a CommonOptions, observer: &'a dyn Observer) -> Result<Self, FormatError> {
        options.unit.iter().try_for_each(|unit| choose("unit", unit, &unit_names()))?;
        let decimal_mark = options.decimal.as_ref().map(|mark| choose("decimal", mark, DECIMAL_MARKS)).transpose()?;
        Ok(Self { options, decimal_mark, observer })
    }

    /// Reads a file as the options say, and says what was assumed.
    pub fn sheet(&self, path: &Path, is_header: impl Fn(&[String]) -> bool) -> Result<Sheet, FormatError> {
        self.silent_sheet(path, is_header).inspect(|sheet| sheet.notes.iter().for_each(|note| self.say(path, note)))
    }

    /// The same, but its notes are left to the caller.
    pub fn silent_sheet(&self, path: &Path, is_header: impl Fn(&[String]) -> bool) -> Result<Sheet, FormatError> {
        let mut sheet = Sheet::read(path, self.options.encoding.as_deref(), is_header)?;
        // The numbers of GeoJSON have a point, whatever the other lists have.
        sheet.decimal_mark = sheet.decimal_mark.or(self.decimal_mark);
        Ok(sheet)
    }

    /// Reads a large file one part at a time, and says what was assumed.
    pub fn parts(
        &self,
        path: &Path,
        is_header: impl Fn(&[String]) -> bool,
        mut visit: impl FnMut(&mut Sheet) -> Result<(), FormatError>,
    ) -> Result<Sheet, FormatError> {
        let mut with_mark = |sheet: &mut Sheet| {
            sheet.decimal_mark = sheet.decimal_mark.or(self.decimal_mark);
            visit(sheet)
        };
        let sheet = Sheet::read_in_parts(path, self.options.encoding.as_deref(), is_header, &mut with_mark)?;
        sheet.notes.iter().for_each(|note| self.say(path, note));
        Ok(sheet)
    }

    /// Says something of the import as a whole.
    pub fn note(&self, text: &str) {
        self.observer.note(text);
    }

    /// Says something of one file.
    pub fn say(&self, path: &Path, text: &str) {
        self.note(&format!("{}: {text}", path.file_name().unwrap_or_default().display()));
    }

    /// Names the columns that hold something and are not among those `used`.
    pub fn say_ignored(&self, path: &Path, sheet: &Sheet, used: &[usize]) {
        let is_ignored =
            |&column: &usize| !used.contains(&column) && sheet.rows.iter().any(|row| !row.cells[column].is_empty());
        let names: Vec<_> =
            (0..sheet.rows[0].cells.len()).filter(is_ignored).map(|column| sheet.name(column)).collect();
        if !names.is_empty() {
            self.say(path, &format!("{} ignored: {}", counted(names.len(), "column"), first_of(&names, COLUMNS_SHOWN)));
        }
    }
}

/// The text of the instance that has been built, unless that is invalid.
pub fn finished(text: Result<String, FormatError>) -> Result<String, FormatError> {
    text.map_err(invalid)
}

pub fn invalid(error: FormatError) -> FormatError {
    FormatError::new(format!("the flags and lists give no valid instance: {error}"))
}

/// The error for an instance that `solve` would refuse, with the flags that help.
pub fn too_large(error: impl std::fmt::Display, remedy: &str) -> FormatError {
    FormatError::new(format!("the flags and lists give an instance that is too large to solve: {error}; {remedy}"))
}

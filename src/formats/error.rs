//! The one error of all readers and writers: file, place and cause.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::model::ModelError;
use crate::parameters::ParameterError;

/// Why a file cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormatError {
    /// The file, unless the text came from memory.
    pub file: Option<PathBuf>,
    /// The line, counted from 1.
    pub line: Option<usize>,
    /// The field of a JSON document, such as `receivers[3].revenue`, or the part of a model.
    pub field: Option<String>,
    /// What is wrong.
    pub cause: String,
}

impl FormatError {
    /// An error that has no place yet.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, field: None, cause: cause.into() }
    }

    /// Another error's message, without a place yet.
    pub(crate) fn of(error: impl fmt::Display) -> Self {
        Self::new(error.to_string())
    }

    /// Names the file.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        Self { file: Some(path.as_ref().to_owned()), ..self }
    }

    /// Names the line, counted from 1.
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Names the field.
    pub fn at_field(self, field: impl Into<String>) -> Self {
        Self { field: Some(field.into()), ..self }
    }
}

impl fmt::Display for FormatError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(out, "{}: ", file.display())?;
        }
        if let Some(line) = self.line {
            write!(out, "line {line}: ")?;
        }
        if let Some(field) = &self.field {
            write!(out, "{field}: ")?;
        }
        out.write_str(&self.cause)
    }
}

impl std::error::Error for FormatError {}

impl From<ModelError> for FormatError {
    fn from(error: ModelError) -> Self {
        Self::new(error.cause).at_field(error.place)
    }
}

impl From<ParameterError> for FormatError {
    fn from(error: ParameterError) -> Self {
        Self::new(error.cause).at_field(error.name)
    }
}

/// A piece of the input for a message: quoted, cut short, and with invisible characters spelled out.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::new();
    for character in text.chars().take(LONGEST) {
        if character.is_ascii_graphic() { shown.push(character) } else { shown.extend(character.escape_debug()) }
    }
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

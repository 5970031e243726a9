//! What an instance is read from.

use std::path::Path;

use crate::formats::{FormatError, JsonFile};

/// A file, or a JSON document that has been found to name the problem.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub(super) file: Option<&'a Path>,
    pub(super) document: Option<&'a JsonFile>,
    /// Whether it is read to check a result, which takes every digit of its numbers.
    pub(super) is_for_check: bool,
}

impl<'a> Source<'a> {
    /// The document, for a kind whose instances are JSON.
    pub fn document(&self) -> Result<&'a JsonFile, FormatError> {
        self.document.ok_or_else(|| FormatError::new("expected a JSON instance"))
    }

    /// The file, for a kind that has [extensions](super::Kind::with_extensions) of its own.
    pub fn file(&self) -> Result<&'a Path, FormatError> {
        self.file.ok_or_else(|| FormatError::new("this kind of problem is read only from a file"))
    }
}

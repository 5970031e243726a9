//! What a reader or writer has to say about a file that it does not refuse.

use std::fmt;
use std::path::{Path, PathBuf};

use super::FormatError;
use crate::limits::WARNINGS_OF_A_KIND;
use crate::sort::SharedSort;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// Whether the objective is minimised or maximised.
    Sense,
    /// The objective's constant.
    Constant,
    /// A variable's bound, or a row's side.
    Bound,
    /// What is a name, and what it names.
    Name,
    /// Something that is left out.
    Omission,
    /// Something in a written file that some solvers cannot read.
    Portability,
}

/// A place where solvers disagree on what a file means, and the meaning that was taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The file, unless the text came from memory.
    pub file: Option<PathBuf>,
    /// The line, counted from 1.
    pub line: Option<usize>,
    /// What was found, and what was made of it.
    pub cause: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        FormatError { file: self.file.clone(), line: self.line, field: None, cause: self.cause.clone() }.fmt(out)
    }
}

/// Names the file in each warning.
pub(super) fn in_file(warnings: Vec<Warning>, path: impl AsRef<Path>) -> Vec<Warning> {
    warnings.into_iter().map(|warning| Warning { file: Some(path.as_ref().to_owned()), ..warning }).collect()
}

/// Collects the first few warnings of each kind, and counts the rest: a writer's habit may show on every line.
#[derive(Default)]
pub(super) struct Warnings {
    kept: Vec<Warning>,
    /// A kind, the line of the first warning that was not kept, and how many were not.
    further: Vec<(WarningKind, usize, usize)>,
}

impl Warnings {
    pub fn add(&mut self, kind: WarningKind, line: usize, cause: String) {
        if let Some((_, _, count)) = self.further.iter_mut().find(|entry| entry.0 == kind) {
            *count += 1;
        } else if self.kept.iter().filter(|warning| warning.kind == kind).count() < WARNINGS_OF_A_KIND {
            self.kept.push(Warning { kind, file: None, line: Some(line), cause });
        } else {
            self.further.push((kind, line, 1));
        }
    }

    /// By line, with the counts at the end.
    pub fn into_list(mut self) -> Vec<Warning> {
        self.kept.order_by_key(|warning| warning.line);
        let counts = self.further.into_iter().map(|(kind, line, count)| {
            let cause = format!("further warnings of this kind, {count} in all, are not shown");
            Warning { kind, file: None, line: Some(line), cause }
        });
        self.kept.into_iter().chain(counts).collect()
    }
}

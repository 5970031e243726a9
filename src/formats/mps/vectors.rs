//! The named vectors of the sections RHS, RANGES and BOUNDS.

use crate::formats::error::quoted;
use crate::formats::warning::{WarningKind, Warnings};

/// A RHS, RANGES or BOUNDS section may hold several named vectors, as alternatives. The first is the model's.
#[derive(Default)]
pub(super) struct Vectors<'a> {
    pub first: Option<&'a str>,
    /// The next one, and the line where it begins.
    other: Option<(&'a str, usize)>,
    /// Whether another vector restates an entry of the first, which shows that it is an alternative.
    overlap: bool,
}

impl<'a> Vectors<'a> {
    /// Whether an entry belongs to the first vector; `restates` says that its row or column already has one.
    pub fn admit(&mut self, name: Option<&'a str>, restates: bool, line: usize) -> bool {
        let is_first = name.is_none_or(|name| *self.first.get_or_insert(name) == name);
        if !is_first {
            self.other = self.other.or(name.map(|name| (name, line)));
            self.overlap |= restates;
        }
        is_first
    }

    /// Vectors with nothing in common may well be meant as one, and solvers differ on them.
    pub fn check(&self, section: &str, warnings: &mut Warnings) -> Result<(), String> {
        let (Some(first), Some((other, line))) = (self.first, self.other) else { return Ok(()) };
        let (first, other) = (quoted(first), quoted(other));
        if self.overlap {
            let cause = format!(
                "{section} holds the alternatives {first} and {other}; the first is used, but other solvers may mix them"
            );
            warnings.add(WarningKind::Omission, line, cause);
            return Ok(());
        }
        Err(format!("{section} holds two vectors, {first} and {other}; give them one name, or keep only one"))
    }
}

/// A row's name and a value.
type Pair<'a> = [&'a str; 2];

/// The vector's name, which may be left out, and the pairs of a row and a value on a RHS or RANGES line.
pub(super) fn named_pairs<'a, 'f>(fields: &'f [&'a str]) -> Result<(Option<&'a str>, &'f [Pair<'a>]), String> {
    match fields.len() {
        2..=5 => {
            let (name, pairs) = fields.as_rchunks();
            Ok((name.first().copied(), pairs))
        }
        _ => Err("expected a vector's name and one or two pairs of a row and a value".into()),
    }
}

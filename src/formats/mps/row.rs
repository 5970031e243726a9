//! A row of an MPS file, and the sides that its type, right-hand side and range give it.

use crate::Var;
use crate::formats::number::{digits_of, parse_finite};
use crate::tolerance::INFINITE_BOUND;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowKind {
    /// Type N: the objective, or a row that constrains nothing.
    Free,
    AtMost,
    AtLeast,
    Equal,
}

/// A right-hand side or a range.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    /// Infinite if the number is large enough.
    pub value: f64,
    pub text: &'a str,
}

pub(super) struct DraftRow<'a> {
    pub name: &'a str,
    pub kind: RowKind,
    pub right_side: Option<Entry<'a>>,
    pub range: Option<Entry<'a>>,
    pub switch: Option<(Var, bool)>,
}

impl DraftRow<'_> {
    /// 0 unless it is stated.
    pub fn side(&self) -> f64 {
        self.right_side.map_or(0.0, |side| side.value)
    }

    /// A range R moves the missing side |R| away from the right side; on an equation, in the direction of its sign.
    pub fn sides(&self) -> (f64, f64) {
        let side = self.side();
        let width = self.range.map_or(f64::INFINITY, |range| range.value.abs());
        let away = |sign: f64| {
            self.side_from_infinity().unwrap_or(if width.is_finite() { side + sign * width } else { sign * width })
        };
        match (self.kind, self.range) {
            (RowKind::Free, _) => (f64::NEG_INFINITY, f64::INFINITY),
            (RowKind::Equal, None) => (side, side),
            _ if self.reaches_down() => (away(-1.0), side),
            _ => (side, away(1.0)),
        }
    }

    /// The finite side to which a range leads back from a right side that counts as infinite: 1e20 less 1e20 is 0.
    pub fn side_from_infinity(&self) -> Option<f64> {
        let (side, range) = (self.right_side.filter(|side| side.value.is_infinite())?, self.range?);
        let [side, range] = [side, range].map(|entry| parse_finite(entry.text).ok().map(|_| digits_of(entry.text)));
        let (side, width) = (side?, range?.abs());
        let other = if self.reaches_down() { &side - &width } else { &side + &width }.to_f64();
        (other.abs() < INFINITE_BOUND).then_some(other)
    }

    pub fn reaches_down(&self) -> bool {
        matches!((self.kind, self.range.map(|range| range.value)), (RowKind::AtMost, _) | (RowKind::Equal, Some(..0.0)))
    }
}

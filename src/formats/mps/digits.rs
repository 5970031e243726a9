//! The numbers of an MPS file with every digit, kept beside the draft only for an exact check.

use crate::exact::{Decimal, Line, Sides, Written};
use crate::{Row, Var};

#[derive(Default)]
pub(super) struct RowDigits {
    pub terms: Vec<(Var, Decimal)>,
    pub right_side: Decimal,
    pub range: Decimal,
}

impl RowDigits {
    /// The range reaches down from the right side, or else up. The model knows which sides are infinite.
    pub fn into_line(self, reaches_down: bool) -> Line {
        let (side, width) = (self.right_side, self.range.abs());
        let (lower, upper) = if reaches_down { (&side - &width, side) } else { (side.clone(), &side + &width) };
        Line::new(self.terms, Sides { lower: Some(lower), upper: Some(upper) })
    }
}

#[derive(Default)]
pub(super) struct Digits {
    rows: Vec<RowDigits>,
    pub written: Written,
}

impl Digits {
    /// By its place in the ROWS section.
    pub fn row(&mut self, row: Row) -> &mut RowDigits {
        if self.rows.len() <= row.index() {
            self.rows.resize_with(row.index() + 1, RowDigits::default);
        }
        &mut self.rows[row]
    }

    pub fn take_row(&mut self, index: usize) -> RowDigits {
        std::mem::take(self.row(Row::new(index)))
    }
}

//! The matrix as the file lists it, by columns. It is sorted into rows at the end, since adding each entry to its row
//! as it comes would wait for the memory every time.

use std::collections::HashSet;

use crate::{Row, Var};

/// A row's number of terms, and the greatest of their variables.
#[derive(Clone, Copy)]
struct Tally {
    count: u32,
    greatest: Var,
}

#[derive(Default)]
pub(super) struct Terms {
    entries: Vec<(Row, Var, f64)>,
    rows: Vec<Tally>,
    /// The places of all entries, once a column has been resumed after a later one.
    places: Option<HashSet<(Row, Var)>>,
}

impl Terms {
    /// Its memory, in entries of the reader's other tables.
    pub fn size(&self) -> usize {
        const TERMS_PER_ENTRY: usize = 8;
        (self.entries.len() + self.places.as_ref().map_or(0, HashSet::len)) / TERMS_PER_ENTRY
    }

    pub fn add_row(&mut self) {
        self.rows.push(Tally { count: 0, greatest: Var::new(0) });
    }

    /// False if the row has a term of `var` already.
    #[inline]
    pub fn insert(&mut self, row: Row, var: Var, value: f64) -> bool {
        let tally = &mut self.rows[row];
        if tally.count > 0 && var <= tally.greatest && self.places.is_none() {
            self.places = Some(self.entries.iter().map(|entry| (entry.0, entry.1)).collect());
        }
        *tally = Tally { count: tally.count + 1, greatest: var.max(tally.greatest) };
        self.entries.push((row, var, value));
        self.places.as_mut().is_none_or(|places| places.insert((row, var)))
    }

    /// Each row's terms, in the order of the file.
    pub fn into_rows(self) -> Vec<Vec<(Var, f64)>> {
        let mut rows: Vec<_> = self.rows.iter().map(|tally| Vec::with_capacity(tally.count as usize)).collect();
        self.entries.into_iter().for_each(|(row, var, value)| rows[row].push((var, value)));
        rows
    }
}

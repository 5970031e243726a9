//! A basis in little memory, for the search to come back to.

use std::rc::Rc;

use super::{Cut, Relaxation};
use crate::lp::BasisStatus;
use crate::model::{Row, Var};

const STATUSES: [BasisStatus; 4] = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper, BasisStatus::Free];

/// What differs from "columns at their lower bounds, rows basic". Between workers, `C` is the cut's row alone.
pub(crate) struct WarmStart<C = Rc<Cut>> {
    /// Each entry is an index times 4 plus a status; columns come first, then the model's rows.
    exceptions: Vec<u32>,
    tight_cuts: Vec<(C, BasisStatus)>,
}

impl<C> Default for WarmStart<C> {
    fn default() -> Self {
        Self { exceptions: Vec::new(), tight_cuts: Vec::new() }
    }
}

impl<C> WarmStart<C> {
    pub fn bytes(&self) -> usize {
        self.exceptions.capacity() * size_of::<u32>() + self.tight_cuts.capacity() * size_of::<(C, BasisStatus)>()
    }

    pub fn cuts(&self) -> impl Iterator<Item = &C> {
        self.tight_cuts.iter().map(|entry| &entry.0)
    }

    pub fn map<D>(&self, mut convert: impl FnMut(&C) -> D) -> WarmStart<D> {
        let tight_cuts = self.tight_cuts.iter().map(|(cut, status)| (convert(cut), *status)).collect();
        WarmStart { exceptions: self.exceptions.clone(), tight_cuts }
    }

    /// Empties it and keeps its memory.
    pub fn clear(&mut self) {
        self.exceptions.clear();
        self.tight_cuts.clear();
    }
}

impl Relaxation {
    /// Writes the current basis to an empty warm start.
    pub fn write_warm_start(&mut self, start: &mut WarmStart) {
        let (columns, simplex) = (self.simplex.column_count(), &self.simplex);
        let of_columns = (0..columns).map(|j| (j, simplex.column_status(Var::new(j)), BasisStatus::AtLower));
        let of_rows = (0..self.model_rows).map(|i| (columns + i, simplex.row_status(Row::new(i)), BasisStatus::Basic));
        self.exceptions.resize(columns + self.model_rows + 1, 0);
        let (exceptions, mut count) = (&mut self.exceptions[..], 0);
        of_columns.chain(of_rows).for_each(|(index, status, usual)| {
            exceptions[count] = 4 * index as u32 + status as u32;
            count += usize::from(status != usual);
        });
        start.exceptions.extend_from_slice(&exceptions[..count]);
        let statuses = self.cuts.iter().map(|cut| (cut, self.status_of(cut)));
        let tight = statuses.filter(|entry| entry.1 != BasisStatus::Basic);
        start.tight_cuts.extend(tight.map(|(cut, status)| (Rc::clone(cut), status)));
    }

    /// Returns to an earlier basis, bringing back the cuts that were tight in it.
    pub fn resume(&mut self, start: &WarmStart) {
        start.tight_cuts.iter().for_each(|(cut, _)| self.add_cut(cut));
        let (columns, basis) = (self.simplex.column_count(), &mut self.basis);
        basis.columns.clear();
        basis.columns.resize(columns, BasisStatus::AtLower);
        basis.rows.clear();
        basis.rows.resize(self.simplex.row_count(), BasisStatus::Basic);
        for &entry in &start.exceptions {
            let (index, status) = (entry as usize / 4, STATUSES[entry as usize % 4]);
            *(if index < columns { &mut basis.columns[index] } else { &mut basis.rows[index - columns] }) = status;
        }
        for (row, status) in start.tight_cuts.iter().filter_map(|(cut, status)| Some((cut.lp_row.get()?, *status))) {
            basis.rows[row] = status;
        }
        self.simplex.set_basis(basis);
    }
}

//! The constraint matrix, held by columns and by rows.

/// Sparse lines (columns or rows), packed one after another.
#[derive(Clone, Debug)]
pub(crate) struct Lines {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Default for Lines {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl Lines {
    pub fn with_capacity(nonzeros: usize) -> Self {
        Self { starts: vec![0], indices: Vec::with_capacity(nonzeros), values: Vec::with_capacity(nonzeros) }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nonzeros(&self) -> usize {
        self.indices.len()
    }

    pub fn values(&self) -> impl Iterator<Item = f64> + '_ {
        self.values.iter().copied()
    }

    #[inline]
    pub fn line_len(&self, line: usize) -> usize {
        self.starts[line + 1] - self.starts[line]
    }

    #[inline]
    pub fn line(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.starts[line]..self.starts[line + 1];
        self.indices[range.clone()].iter().zip(&self.values[range]).map(|(&index, &value)| (index as usize, value))
    }

    #[inline(always)]
    pub fn dot(&self, line: usize, dense: &[f64]) -> f64 {
        self.line(line).fold(0.0, |sum, (index, value)| sum + value * dense[index])
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.indices.clear();
        self.values.clear();
    }

    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (index, value) in entries {
            self.indices.push(index as u32);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
    }

    /// Multiplies each entry by the factors of its line and of its index.
    pub fn scale(&mut self, by_line: &[f64], by_index: &[f64]) {
        for (line, factor) in by_line.iter().enumerate() {
            for at in self.starts[line]..self.starts[line + 1] {
                self.values[at] *= factor * by_index[self.indices[at] as usize];
            }
        }
    }

    pub fn remove(&mut self, removed: &[bool]) {
        let (mut lines, mut end) = (0, 0);
        for (line, &gone) in removed.iter().enumerate() {
            let range = self.starts[line]..self.starts[line + 1];
            if !gone {
                self.indices.copy_within(range.clone(), end);
                self.values.copy_within(range.clone(), end);
                self.starts[lines] = end;
                end += range.len();
                lines += 1;
            }
        }
        self.starts.truncate(lines);
        self.starts.push(end);
        self.indices.truncate(end);
        self.values.truncate(end);
    }

    /// Becomes the transpose of `other`, whose indices are below `lines`.
    pub fn transpose_from(&mut self, other: &Self, lines: usize) {
        self.starts.clear();
        self.starts.resize(lines + 2, 0);
        for &index in &other.indices {
            self.starts[index as usize + 2] += 1;
        }
        for line in 2..lines + 2 {
            self.starts[line] += self.starts[line - 1];
        }
        self.indices.resize(other.nonzeros(), 0);
        self.values.resize(other.nonzeros(), 0.0);
        for line in 0..other.len() {
            for (index, value) in other.line(line) {
                let at = &mut self.starts[index + 1];
                self.indices[*at] = line as u32;
                self.values[*at] = value;
                *at += 1;
            }
        }
        self.starts.pop();
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stale {
    #[default]
    Neither,
    Columns,
    Rows,
}

/// Both views of one matrix. An edit touches one view; `sync` rebuilds the other, once per batch of edits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    pub columns: Lines,
    pub rows: Lines,
    pub column_count: usize,
    pub row_count: usize,
    stale: Stale,
}

impl Matrix {
    pub fn from_rows(rows: Lines, column_count: usize) -> Self {
        Self { columns: Lines::default(), row_count: rows.len(), rows, column_count, stale: Stale::Columns }
    }

    pub fn is_synced(&self) -> bool {
        self.stale == Stale::Neither
    }

    pub fn sync(&mut self) {
        match std::mem::take(&mut self.stale) {
            Stale::Neither => {}
            Stale::Columns => self.columns.transpose_from(&self.rows, self.column_count),
            Stale::Rows => self.rows.transpose_from(&self.columns, self.row_count),
        }
    }

    pub fn edit_rows(&mut self, edit: impl FnOnce(&mut Lines)) {
        if self.stale == Stale::Rows {
            self.sync();
        }
        edit(&mut self.rows);
        self.row_count = self.rows.len();
        self.stale = Stale::Columns;
    }

    pub fn edit_columns(&mut self, edit: impl FnOnce(&mut Lines)) {
        if self.stale == Stale::Columns {
            self.sync();
        }
        edit(&mut self.columns);
        self.column_count = self.columns.len();
        self.stale = Stale::Rows;
    }

    /// Visits the column of a variable in `[A I]`: the structural ones first, then one logical per row.
    #[inline]
    pub fn visit_column(&self, variable: usize, mut visit: impl FnMut(usize, f64)) {
        if variable < self.column_count {
            self.columns.line(variable).for_each(|(row, value)| visit(row, value));
        } else {
            visit(variable - self.column_count, 1.0);
        }
    }
}

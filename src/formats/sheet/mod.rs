//! Lists as people and spreadsheets save them: any usual separator, a title above the header, blank rows; or GeoJSON.
//!
//! The caller says what a header looks like. The separator is the first under which some row looks like that, and
//! one that is as long as the next row goes first, since a title may name the columns too.

mod angle;
mod geojson;
mod number;
mod records;
mod wkt;

use std::path::{Path, PathBuf};

pub use angle::{Angle, Hemisphere};
use encoding_rs::Encoding;
use records::records;
pub use wkt::WktPoint;

use super::FormatError;
use super::error::quoted;
use super::memory::require_memory;
use super::text::read_decoded;
use crate::limits::{ADDED_CELLS, FILE_BYTES};

/// A space stands for any run of white space.
const SEPARATORS: [u8; 5] = *b",;\t| ";
/// The header is among the first so many rows.
const HEADER_ROWS: usize = 50;
/// A sheet that is read in parts holds about this many cells at a time.
const PART_CELLS: usize = 200_000;
/// The first cell of a last row that sums the others.
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale"];

/// A table of text from a CSV or GeoJSON file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sheet {
    /// The columns' names and their line; `None` if the file has only rows.
    pub header: Option<Record>,
    /// The rows that are not blank, all of one length.
    pub rows: Vec<Record>,
    /// What was left out or assumed, for a person.
    pub notes: Vec<String>,
    /// The decimal mark of a number such as `1,200`, which could also be 1200. See [`Sheet::infer_decimal_mark`].
    pub decimal_mark: Option<char>,
    path: PathBuf,
    /// `None` for GeoJSON.
    separator: Option<u8>,
}

/// One row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The line on which it begins, from 1. In GeoJSON it is the number of the feature, and 0 for the header.
    pub line: usize,
    /// Without the space around them.
    pub cells: Vec<String>,
}

type Visit<'a> = &'a mut dyn FnMut(&mut Sheet) -> Result<(), FormatError>;

impl Sheet {
    /// Reads a file, plain or gzipped. `encoding` is a label such as `windows-1251`, for text that is not Unicode.
    /// If no row satisfies `is_header`, the sheet has no header, and every row is kept as it is.
    ///
    /// GeoJSON is known by its content. Its header is the names of the properties, whatever `is_header` says, and then
    /// comes the [`geometry_column`](Self::geometry_column). It may nest 127 levels deep, and its features may lack
    /// [`ADDED_CELLS`] properties in all.
    pub fn read(
        path: impl AsRef<Path>,
        encoding: Option<&str>,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Result<Self, FormatError> {
        Self::read_by(path.as_ref(), encoding, is_header, None)
    }

    /// The same for a large file, of whose rows `visit` sees one part at a time. What is returned has only the last part.
    pub(crate) fn read_in_parts(
        path: &Path,
        encoding: Option<&str>,
        is_header: impl Fn(&[String]) -> bool,
        visit: Visit,
    ) -> Result<Self, FormatError> {
        let mut sheet = Self::read_by(path, encoding, is_header, Some(&mut *visit))?;
        visit(&mut sheet).map(|()| sheet)
    }

    /// `visit` is given each part but the last. Without it there is one part.
    fn read_by(
        path: &Path,
        encoding: Option<&str>,
        is_header: impl Fn(&[String]) -> bool,
        visit: Option<Visit>,
    ) -> Result<Self, FormatError> {
        let unknown = |label| FormatError::new(format!("{} is not an encoding such as windows-1251", quoted(label)));
        let encoding = encoding.map(|label| Encoding::for_label(label.as_bytes()).ok_or_else(|| unknown(label)));
        let remedy = "save the file as UTF-8, or name its code page, as in --encoding windows-1251";
        let decoded = read_decoded(path, FILE_BYTES, encoding.transpose()?, remedy)?;
        let (header, rows, notes, decimal_mark, separator) = Default::default();
        let mut sheet = Self { header, rows, notes, decimal_mark, path: path.to_owned(), separator };
        if decoded.is_guessed {
            sheet.notes.push("not UTF-8, so read as Windows-1252 (--encoding names another code page)".into());
        }
        if geojson::is_json(&decoded.text) {
            let features = geojson::read(&decoded.text).map_err(|error| error.in_file(path))?;
            (sheet.header, sheet.rows) = (Some(features.header), features.rows);
            sheet.decimal_mark = features.has_fractions.then_some('.');
        } else {
            sheet.take_text(&decoded.text, is_header, visit)?;
        }
        if sheet.rows.is_empty() { Err(sheet.error(None, "it has no rows of data")) } else { Ok(sheet) }
    }

    fn take_text(
        &mut self,
        text: &str,
        is_header: impl Fn(&[String]) -> bool,
        mut visit: Option<Visit>,
    ) -> Result<(), FormatError> {
        let mut headers = Vec::new();
        let room = |size| require_memory(size, 1).map_err(|cause| self.error(None, cause));
        for separator in SEPARATORS {
            room(text.len().saturating_add(parsed_size(first_rows(text), separator)))?;
            let first: Vec<_> = records(text, separator).take(HEADER_ROWS).map(|record| record.0.cells).collect();
            let is_misfit = |at: usize| first.get(at + 1).is_none_or(|next| next.len() != first[at].len());
            headers.extend(
                (0..first.len()).filter(|&at| is_header(&first[at])).map(|at| (is_misfit(at), (separator, at))),
            );
        }
        let found = headers.into_iter().min_by_key(|header| header.0).map(|header| header.1);
        let separator = found.map(|found| found.0).or_else(|| separator_of_shapes(text));
        let separator = separator.unwrap_or_else(|| likeliest_separator(text));
        room(if visit.is_some() { text.len() } else { parsed_size(text, separator) })?;
        self.separator = Some(separator);
        let (above, mut cells) = (found.map(|found| found.1), 0);
        let mut all = records(text, separator).skip(above.unwrap_or(0)).peekable();
        while let Some((record, is_closed)) = all.next() {
            if !is_closed {
                return Err(self.error(Some(record.line), "a quotation mark opens a cell here, and none closes it"));
            }
            // The last part keeps a row besides any row of totals.
            if let Some(visit) =
                visit.as_mut().filter(|_| cells >= PART_CELLS && self.rows.len() > 1 && all.peek().is_some())
            {
                self.end_part(above, false)?;
                visit(self)?;
                (cells, self.rows) = (0, Vec::new());
            }
            cells += record.cells.len();
            self.rows.push(record);
        }
        self.end_part(above, true)
    }

    /// `rows_above` are those above the header, if there is one.
    fn end_part(&mut self, rows_above: Option<usize>, is_last: bool) -> Result<(), FormatError> {
        if let Some(rows_above) = rows_above {
            self.take_header(rows_above, is_last)?;
        }
        self.fill_short_rows()
    }

    fn fill_short_rows(&mut self) -> Result<(), FormatError> {
        let records = || self.header.iter().chain(&self.rows);
        let Some((width, line)) = records().map(|record| (record.cells.len(), record.line)).max() else {
            return Ok(());
        };
        let added = records().map(|record| width - record.cells.len()).fold(0, usize::saturating_add);
        if added > ADDED_CELLS {
            let cause = format!("it has {width} cells, and the other rows lack more than the limit of {ADDED_CELLS}");
            return Err(self.error(Some(line), cause));
        }
        require_memory(added, size_of::<String>()).map_err(|cause| self.error(Some(line), cause))?;
        self.header.iter_mut().chain(&mut self.rows).for_each(|record| record.cells.resize(width, String::new()));
        Ok(())
    }

    fn take_header(&mut self, rows_above: usize, is_last: bool) -> Result<(), FormatError> {
        let is_first = self.header.is_none();
        let header = self.header.take().unwrap_or_else(|| self.rows.remove(0));
        if is_first && rows_above > 0 {
            self.notes.push(format!("the header is on line {}; what is above it is skipped", header.line));
        }
        let is_total = |row: &mut Record| {
            let first = row.cells.iter().find(|cell| !cell.is_empty());
            is_last && first.is_some_and(|cell| TOTALS.contains(&cell.to_lowercase().trim_end_matches(':')))
        };
        if let Some(total) = self.rows.pop_if(is_total) {
            self.notes.push(format!("line {} is a row of totals, and is skipped", total.line));
        }
        let width = header.cells.len();
        if let Some(row) = self.rows.iter().find(|row| row.cells.iter().skip(width).any(|cell| !cell.is_empty())) {
            let cause = format!(
                "it has {} cells, and the header {width}; a cell that holds the separator needs quotation marks",
                row.cells.len()
            );
            return Err(self.error(Some(row.line), cause));
        }
        let named = header.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if let Some(row) = self.rows.iter().find(|row| is_first && row.cells.len() < named) {
            self.notes
                .push(format!("rows such as line {} are shorter than the header, and end in empty cells", row.line));
        }
        self.header = Some(header);
        Ok(())
    }

    /// A column's name, or its number from 1 if it has none.
    pub fn name(&self, column: usize) -> String {
        let name = self.header.as_ref().map(|header| header.cells[column].clone()).filter(|name| !name.is_empty());
        name.unwrap_or_else(|| format!("column {}", column + 1))
    }

    /// For GeoJSON, the column that has each feature's geometry for [`Sheet::point`].
    pub fn geometry_column(&self) -> Option<usize> {
        self.header.as_ref().filter(|_| self.separator.is_none()).map(|header| header.cells.len() - 1)
    }

    /// Unless the decimal mark is set, takes it from the numbers in these columns that can be read in only one way.
    /// Where there are none, it is a point if commas or spaces separate the cells.
    pub fn infer_decimal_mark(&mut self, columns: &[usize]) {
        let cells = || self.rows.iter().flat_map(|row| columns.iter().map(|&column| &row.cells[column]));
        let shows = |own: char, other: char| {
            cells().any(|cell| number::parse(cell, own).is_some() && number::parse(cell, other).is_none())
        };
        self.decimal_mark = self.decimal_mark.or_else(|| match (shows('.', ','), shows(',', '.')) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (false, false)
                if matches!(self.separator, Some(b',' | b' ')) && !cells().any(|cell| cell.contains(',')) =>
            {
                Some('.')
            }
            _ => None,
        });
    }

    /// The finite number in a cell.
    pub fn number(&self, row: &Record, column: usize) -> Result<f64, FormatError> {
        let cell = &row.cells[column];
        let cause = match (number::parse(cell, '.'), number::parse(cell, ','), self.decimal_mark) {
            (Some(point), Some(comma), None) if point != comma => {
                format!("{} may be {point} or {comma}; say which with --decimal point or --decimal comma", quoted(cell))
            }
            (_, Some(value), Some(',') | None) | (Some(value), _, Some('.') | None) => return Ok(value),
            (None, None, _) if cell.is_empty() => "expected a number, but the cell is empty".into(),
            (None, None, _) => format!("expected a number, found {}", quoted(cell)),
            _ => format!("{} does not have the file's decimal mark", quoted(cell)),
        };
        Err(self.cell_error(row, column, cause))
    }

    /// The longitude or latitude in a cell: a number, or what [`Angle::parse`] reads.
    pub fn angle(&self, row: &Record, column: usize) -> Result<Angle, FormatError> {
        let cell = &row.cells[column];
        // A space or an apostrophe in degrees stands before minutes, and not between thousands.
        let is_number =
            !cell.contains([' ', '\'']) && ['.', ','].iter().any(|&mark| number::parse(cell, mark).is_some());
        if is_number || cell.is_empty() {
            return Ok(Angle { degrees: self.number(row, column)?, hemisphere: None });
        }
        Angle::parse(cell).map_err(|error| self.cell_error(row, column, error.cause))
    }

    /// The point in a cell of well-known text.
    pub fn point(&self, row: &Record, column: usize) -> Result<WktPoint, FormatError> {
        WktPoint::parse(&row.cells[column]).map_err(|error| self.cell_error(row, column, error.cause))
    }

    /// An error in this file, perhaps at the [`line`](Record::line) of a record.
    pub fn error(&self, line: Option<usize>, cause: impl Into<String>) -> FormatError {
        let error = FormatError::new(cause).in_file(&self.path);
        match self.separator {
            Some(_) => FormatError { line, ..error },
            None => FormatError { field: line.filter(|&number| number > 0).map(geojson::feature_name), ..error },
        }
    }

    /// An error in a cell.
    pub fn cell_error(&self, row: &Record, column: usize, cause: impl Into<String>) -> FormatError {
        let error = self.error(Some(row.line), cause);
        let feature = error.field.as_ref().map_or(String::new(), |feature| format!("{feature}: "));
        error.at_field(feature + &self.name(column))
    }
}

/// The lines among which the header is sought.
fn first_rows(text: &str) -> &str {
    &text[..text.match_indices('\n').nth(HEADER_ROWS).map_or(text.len(), |(end, _)| end)]
}

/// About how many bytes the records of a text take, with the copy of it that they are read from.
fn parsed_size(text: &str, separator: u8) -> usize {
    const CELL: usize = 64;
    const ROW: usize = 192;
    let size = |byte| match byte {
        b'\n' => ROW,
        _ if byte == separator => CELL,
        _ => 2,
    };
    text.bytes().map(size).fold(0, usize::saturating_add)
}

/// Well-known text has spaces and commas of its own, so its separator is the one that leaves a shape whole.
fn separator_of_shapes(text: &str) -> Option<u8> {
    let leaves = |is_whole: fn(&String) -> bool| {
        let has_one =
            |&separator: &u8| records(first_rows(text), separator).any(|row| row.0.cells.iter().any(is_whole));
        SEPARATORS.into_iter().find(has_one)
    };
    leaves(|cell| WktPoint::parse(cell).is_ok_and(|point| point.at.is_some()))
        .or_else(|| leaves(|cell| WktPoint::is_shape(cell) && cell.ends_with(')')))
}

/// Without a header: the rarest kind of separator that the last row has, since commas may be decimal marks.
fn likeliest_separator(text: &str) -> u8 {
    let last = text.lines().rfind(|line| line.contains(char::is_alphanumeric)).unwrap_or_default().trim();
    let commas_split =
        last.contains(", ") || !last.contains(' ') || last.split(',').next().is_some_and(|first| !first.contains(' '));
    b";\t|,"
        .iter()
        .copied()
        .find(|&mark| last.contains(char::from(mark)) && (mark != b',' || commas_split))
        .unwrap_or(b' ')
}

//! The rows of a list that flags such as `--sites-where status=built` keep.

use super::columns::named;
use super::notes::examples;
use crate::formats::{FormatError, Record, Sheet};

/// Whether two cells say the same: in any case, and `61` as `061`, since spreadsheets drop the zero.
fn same(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase() || a.parse::<u64>().is_ok_and(|a| b.parse() == Ok(a))
}

/// The column that a filter names.
pub fn column(sheet: &Sheet, name: &str) -> Result<usize, FormatError> {
    named(sheet, name.trim_end_matches('!').trim())
}

/// The rows that pass every filter, each with its number among all rows.
pub fn passing<'a>(
    sheet: &'a Sheet,
    filters: &[(String, String)],
    say: impl Fn(&str),
) -> Result<Vec<(usize, &'a Record)>, FormatError> {
    let mut rows: Vec<_> = (1..).zip(&sheet.rows).collect();
    for (name, values) in filters {
        let (column, wanted) = (column(sheet, name)?, !name.ends_with('!'));
        let mut seen: Vec<&str> = rows.iter().map(|row| row.1.cells[column].as_str()).collect();
        let is_listed = |cell: &str| same(cell, values) || values.split(',').any(|value| same(cell, value.trim()));
        rows.retain(|row| is_listed(&row.1.cells[column]) == wanted);
        if rows.is_empty() {
            seen.sort_unstable();
            seen.dedup();
            return Err(sheet.error(None, format!("no row has {name}={values}; the values are {}", examples(&seen))));
        }
        say(&format!("{} of {} have {name}={values}", rows.len(), seen.len()));
    }
    Ok(rows)
}

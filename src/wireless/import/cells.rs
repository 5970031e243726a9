//! Lists of mobile cells, as OpenCelliD publishes them: all operators and radios in one file, often without a header.

use std::collections::BTreeSet;

use super::columns::Role;
use super::notes::examples;
use crate::formats::{Record, Sheet};

const COLUMNS: [&str; 14] = [
    "radio",
    "mcc",
    "net",
    "area",
    "cell",
    "unit",
    "lon",
    "lat",
    "range",
    "samples",
    "changeable",
    "created",
    "updated",
    "averageSignal",
];
/// A file may end after any column from the latitude on.
const LEAST_COLUMNS: usize = 8;
/// The columns from `mcc` to `cell` have whole numbers.
const CODE_COLUMNS: std::ops::Range<usize> = 1..5;
const RADIOS: [&str; 6] = ["GSM", "UMTS", "CDMA", "LTE", "NBIOT", "NR"];

/// Gives a sheet without a header that of OpenCelliD, if its first row is one of theirs. Returns whether it did.
pub fn name_columns(sheet: &mut Sheet) -> bool {
    let first = &sheet.rows[0];
    let is_theirs = sheet.header.is_none()
        && first.cells.len() >= LEAST_COLUMNS
        && RADIOS.iter().any(|radio| first.cells[0].eq_ignore_ascii_case(radio))
        && first.cells[CODE_COLUMNS].iter().all(|cell| cell.parse::<u64>().is_ok());
    if is_theirs {
        let mut header = first.clone();
        header.cells = COLUMNS.map(String::from).into();
        header.cells.resize(first.cells.len(), String::new());
        sheet.header = Some(header);
        sheet.notes.push("it has no header, and is read with the columns of OpenCelliD".into());
    }
    is_theirs
}

fn column(sheet: &Sheet, role: Role) -> Option<usize> {
    role.candidates(&sheet.header.as_ref()?.cells).first().copied()
}

/// The codes that tell networks apart. Without one of a country or an operator, it is no list of cells.
fn network_columns(sheet: &Sheet) -> Option<Vec<usize>> {
    let [radio, country, operator] = [Role::RADIO, Role::COUNTRY, Role::OPERATOR].map(|role| column(sheet, role));
    country.or(operator).map(|_| [radio, country, operator].into_iter().flatten().collect())
}

pub fn id_column(sheet: &Sheet) -> Option<usize> {
    network_columns(sheet).and(column(sheet, Role::CELL))
}

/// A warning if these rows are of several operators or radios, which neither serve nor disturb each other's users.
pub fn mixed_networks(sheet: &Sheet, rows: &[&Record], list: &str) -> Option<String> {
    let (mut mixed, mut filters) = (Vec::new(), String::new());
    for column in network_columns(sheet).filter(|_| id_column(sheet).is_some())? {
        let values = rows.iter().map(|row| row.cells[column].as_str()).filter(|cell| !cell.is_empty());
        let values: Vec<_> = values.collect::<BTreeSet<_>>().into_iter().collect();
        if values.len() > 1 {
            mixed.push(format!("{} {}", sheet.name(column), examples(&values)));
            filters += &format!(" --{list}-where {}={}", sheet.name(column), values[0]);
        }
    }
    let warning = "warning: cells of several operators or radios become one network";
    (!mixed.is_empty()).then(|| format!("{warning} ({}); keep one, as with{filters}", mixed.join("; ")))
}

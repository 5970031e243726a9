//! A list whose rows each name two nodes: pairs, links or candidate links.

use std::path::Path;

use crate::formats::{FormatError, Record, Sheet};
use crate::phrases::counted;
use crate::wireless::import::columns::{Choices, Role};
use crate::wireless::import::filters;
use crate::wireless::import::list::{List, Selection};
use crate::wireless::import::notes::examples;

pub struct Row<const AMOUNTS: usize> {
    pub line: usize,
    pub ends: [String; 2],
    /// Each is 0 or more; `None` without a column, or where the cell is empty.
    pub amounts: [Option<f64>; AMOUNTS],
}

/// The sheet and its rows that pass the filters. It says which columns it reads.
pub fn read<const AMOUNTS: usize>(
    path: &Path,
    selection: &Selection,
    ends: [Role; 2],
    amounts: [Role; AMOUNTS],
    nodes: &List,
) -> Result<(Sheet, Vec<Row<AMOUNTS>>), FormatError> {
    let (reader, choices) =
        (&nodes.reader, Choices { flag: format!("--{}-columns", selection.name), given: selection.columns });
    choices.allow(&[&ends[..], &amounts].concat())?;
    let mut sheet = reader.sheet(path, |cells| choices.finds(cells, ends))?;
    let Some(end_columns) = choices.find(&sheet, ends[0])?.zip(choices.find(&sheet, ends[1])?).map(<[usize; 2]>::from)
    else {
        let ([a, b], flag) = (ends.map(|role| role.name), &choices.flag);
        return Err(
            sheet.error(None, format!("no row names the columns {a} and {b}; choose, as in {flag} {a}=1,{b}=2"))
        );
    };
    let mut columns = [None; AMOUNTS];
    for (column, role) in columns.iter_mut().zip(amounts) {
        *column = choices.find(&sheet, role)?;
    }
    sheet.infer_decimal_mark(&Vec::from_iter(columns.into_iter().flatten()));
    let found = amounts.into_iter().zip(columns).filter_map(|(role, column)| Some((role, column?)));
    let found: Vec<(Role, usize)> = ends.into_iter().zip(end_columns).chain(found).collect();
    let chosen = Vec::from_iter(found.iter().map(|own| format!("{} = {}", own.0.name, sheet.name(own.1))));
    reader.say(path, &format!("{}; {}", counted(sheet.rows.len(), "row"), chosen.join(", ")));
    let filtered = selection.filters.iter().map(|filter| filters::column(&sheet, &filter.0));
    let used: Vec<usize> = found.iter().map(|own| Ok(own.1)).chain(filtered).collect::<Result<_, _>>()?;
    reader.say_ignored(path, &sheet, &used);

    let row = |(_, record): (usize, &Record)| {
        let mut row =
            Row { line: record.line, ends: end_columns.map(|at| record.cells[at].clone()), amounts: [None; _] };
        for ((amount, column), role) in row.amounts.iter_mut().zip(columns).zip(amounts) {
            let column = column.filter(|&column| !record.cells[column].is_empty());
            *amount = column.map(|column| sheet.number(record, column)).transpose()?;
            if amount.is_some_and(|amount| amount < 0.0) {
                return Err(sheet.error(Some(record.line), format!("the {} is below 0", role.name)));
            }
        }
        Ok(row)
    };
    let rows = filters::passing(&sheet, selection.filters, |text| reader.say(path, text))?;
    let rows = rows.into_iter().map(row).collect::<Result<_, _>>()?;
    Ok((sheet, rows))
}

/// The cause of an error about an id that no node has.
pub fn unknown(id: &str, nodes: &List) -> String {
    let ids = Vec::from_iter(nodes.items.iter().map(|node| &node.id));
    let hint = nodes.whereabouts(id).unwrap_or_default();
    format!("{id:?} is not among the nodes that were kept: {}{hint}", examples(&ids))
}

//! How the lab's numbers are rounded for a person. A spreadsheet gets every digit of the same cells.

use crate::lab::Estimate;
use crate::report::{Cell, Table, figure};

/// Three significant digits, but all of those before the point.
fn brief_text(value: f64) -> String {
    figure(if value.abs() >= 100.0 { value.round() } else { format!("{value:.2e}").parse().unwrap_or(value) })
}

pub fn brief(value: impl Into<Option<f64>>) -> Cell {
    Cell::shown(value.into(), brief_text)
}

pub fn with_interval(estimate: impl Into<Option<Estimate>>) -> Cell {
    let Some(Estimate { value, interval }) = estimate.into() else { return Cell::Empty };
    let interval = interval.map(|(low, high)| format!(" [{}, {}]", brief_text(low), brief_text(high)));
    Cell::Shown(value, brief_text(value) + interval.as_deref().unwrap_or_default())
}

pub fn percent(share: impl Into<Option<f64>>) -> Cell {
    // Adding 0 turns -0 into 0.
    Cell::shown(share.into(), |share| format!("{:.1}", (1000.0 * share).round() / 10.0 + 0.0))
}

pub fn ratio(value: impl Into<Option<f64>>) -> Cell {
    Cell::shown(value.into(), |value| format!("{value:.2}"))
}

pub fn probability(value: impl Into<Option<f64>>) -> Cell {
    const LEAST_SHOWN: f64 = 0.001;
    Cell::shown(
        value.into(),
        |value| if value < LEAST_SHOWN { format!("<{LEAST_SHOWN}") } else { format!("{value:.3}") },
    )
}

pub fn part_of(count: usize, all: usize) -> Cell {
    Cell::Shown(count as f64, format!("{count} of {all}"))
}

/// A column's head, and its cell for an item.
pub type Column<'a, T> = (&'a str, &'a dyn Fn(&T) -> Cell);

/// A row for each item.
pub fn by_columns<T>(items: impl IntoIterator<Item = T>, columns: &[Column<T>]) -> Table {
    let rows = items.into_iter().map(|item| columns.iter().map(|column| column.1(&item)).collect());
    Table { heads: columns.iter().map(|column| column.0.into()).collect(), rows: rows.collect() }
}

/// A further column at the right.
pub fn add_column(table: &mut Table, head: &str, cells: impl IntoIterator<Item = Cell>) {
    table.heads.push(head.into());
    table.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
}

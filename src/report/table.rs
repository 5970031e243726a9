//! Rows of text and numbers, for a page, a terminal or a spreadsheet.

use std::fmt;

use super::figure;

/// A spreadsheet takes text that begins with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// A finite number.
    Number(f64),
    /// A finite number for a spreadsheet, and its text for a person.
    Shown(f64, String),
}

/// Every row has a cell for each head. A page shows a head's underscores as spaces.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub heads: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// The same without the columns in which no row has anything.
    pub fn without_empty_columns(&self) -> Self {
        let is_used = |column: &usize| self.rows.iter().any(|row| row[*column] != Cell::Empty);
        let used: Vec<usize> = (0..self.heads.len()).filter(is_used).collect();
        let rows = self.rows.iter().map(|row| used.iter().map(|&column| row[column].clone()).collect());
        Self { heads: used.iter().map(|&column| self.heads[column].clone()).collect(), rows: rows.collect() }
    }

    pub fn new(heads: &[&str]) -> Self {
        Self { heads: heads.iter().map(|&head| head.into()).collect(), rows: Vec::new() }
    }

    /// Whether a column holds any number.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.get(column), Some(Cell::Number(_) | Cell::Shown(..))))
    }

    pub fn push(&mut self, row: impl Into<Vec<Cell>>) {
        self.rows.push(row.into());
    }

    /// Numbers keep every digit. Text that a spreadsheet would run gets an apostrophe in front.
    pub fn to_csv(&self) -> String {
        let text = |text: &str| {
            let guard = if text.trim_start().starts_with(FORMULA_STARTS) { "'" } else { "" };
            if text.contains([',', ';', '"', '\t', '\n', '\r']) {
                format!("\"{guard}{}\"", text.replace('"', "\"\""))
            } else {
                format!("{guard}{text}")
            }
        };
        let field = |cell: &Cell| match cell {
            Cell::Empty => String::new(),
            Cell::Text(own) => text(own),
            Cell::Number(number) | Cell::Shown(number, _) => number.to_string(),
        };
        let head: Vec<_> = self.heads.iter().map(|head| text(head)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(field).collect());
        std::iter::once(head).chain(rows).map(|fields| fields.join(",") + "\n").collect()
    }

    /// Columns aligned to the right, for a terminal.
    pub fn to_text(&self) -> String {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::to_string).collect());
        let lines: Vec<Vec<String>> = std::iter::once(self.heads.clone()).chain(rows).collect();
        let width =
            |column: usize| lines.iter().flat_map(|line| line.get(column)).map(|text| text.chars().count()).max();
        let widths: Vec<usize> = (0..self.heads.len()).filter_map(width).collect();
        let aligned = |line: &Vec<String>| {
            line.iter().zip(&widths).map(|(text, width)| format!("{text:>width$}")).collect::<Vec<_>>().join("  ")
        };
        lines.iter().map(aligned).collect::<Vec<_>>().join("\n")
    }
}

impl Cell {
    /// A number that a person sees in its own way.
    pub fn shown(value: Option<f64>, text: impl Fn(f64) -> String) -> Self {
        value.filter(|value| value.is_finite()).map_or(Self::Empty, |value| Self::Shown(value, text(value)))
    }

    /// A number with at most so many decimals.
    pub fn rounded(value: f64, decimals: i32) -> Self {
        // Adding 0 turns -0 into 0.
        ((value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0).into()
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) | Self::Shown(_, text) => out.write_str(text),
            Self::Number(number) => out.write_str(&figure(*number)),
        }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Empty }
    }
}

macro_rules! cells_from {
    ($($kind:ty),* => |$value:ident| $cell:expr) => {$(
        impl From<$kind> for Cell {
            fn from($value: $kind) -> Self {
                $cell
            }
        }
    )*};
}

cells_from!(u32, u64, usize => |count| Self::Number(count as f64));
cells_from!(&str, &String => |text| Self::Text(text.to_owned()));
cells_from!(String => |text| Self::Text(text));

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

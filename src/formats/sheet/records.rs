//! Splits text into rows and cells at a given separator.

use super::Record;

/// The parser sees a quotation mark only right after the separator, so spaces in between are taken out. What stands
/// within quotation marks is left as it is.
fn without_padding(text: &str, separator: char) -> String {
    #[derive(Clone, Copy, PartialEq)]
    enum At {
        CellStart,
        Plain,
        Quoted,
        /// After a quotation mark that closes the cell, unless another follows.
        Closed,
    }
    let (mut plain, mut at) = (String::with_capacity(text.len()), At::CellStart);
    for character in text.chars() {
        let character = if separator == ' ' && character == '\t' && at != At::Quoted { ' ' } else { character };
        at = match (at, character) {
            (At::Quoted, '"') => At::Closed,
            (At::Quoted, _) | (At::CellStart | At::Closed, '"') => At::Quoted,
            _ if character == separator || character == '\n' => At::CellStart,
            (At::CellStart, ' ') => continue,
            _ => At::Plain,
        };
        plain.push(character);
    }
    plain
}

/// The rows that are not blank, each with whether its quotation marks close.
pub(super) fn records(text: &str, separator: u8) -> impl Iterator<Item = (Record, bool)> {
    let text = without_padding(text, char::from(separator));
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).flexible(true).delimiter(separator).from_reader(std::io::Cursor::new(text));
    let mut record = csv::StringRecord::new();
    let all = std::iter::from_fn(move || {
        let before = reader.position().clone();
        // Valid text in memory, with rows of any length, leaves no way to fail.
        reader.read_record(&mut record).ok().filter(|&more| more)?;
        let raw = &reader.get_ref().get_ref()[before.byte() as usize..reader.position().byte() as usize];
        let line = before.line() as usize + raw.len() - raw.trim_start_matches('\n').len();
        let is_closed = raw.matches('"').count().is_multiple_of(2) || !record.iter().any(|cell| cell.contains('\n'));
        let cells = record.iter().filter(|cell| separator != b' ' || !cell.is_empty());
        Some((
            Record { line, cells: cells.map(|cell| cell.replace('\u{a0}', " ").trim().to_owned()).collect() },
            is_closed,
        ))
    });
    all.filter(|(record, _)| record.cells.iter().any(|cell| !cell.is_empty() && !cell.starts_with("```")))
}

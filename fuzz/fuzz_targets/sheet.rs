//! CSV and GeoJSON lists: a sheet is a rectangle in the order of the file, and the cells of CSV survive being written
//! with quotation marks.
#![no_main]

mod reading;

use reading::{assert_explained, saved};
use wavecut::formats::Sheet;

const ENCODINGS: [Option<&str>; 4] = [None, None, Some("windows-1251"), Some("shift_jis")];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (path, encoding) = (saved("list.csv", bytes), ENCODINGS[bytes.len() % ENCODINGS.len()]);
    let is_header = |cells: &[String]| ["x", "y"].iter().all(|name| cells.iter().any(|cell| cell == name));
    let mut sheet = match Sheet::read(&path, encoding, is_header) {
        Ok(sheet) => sheet,
        Err(error) => return assert_explained(&error, &path),
    };
    let width = sheet.rows[0].cells.len();
    let records = || sheet.header.iter().chain(&sheet.rows);
    assert!(records().all(|record| record.cells.len() == width));
    assert!(sheet.rows[0].line >= 1);
    assert!(records().is_sorted_by(|a, b| a.line < b.line));
    if let Some(column) = sheet.geometry_column() {
        for error in sheet.rows.iter().filter_map(|row| sheet.point(row, column).err()) {
            assert_explained(&error, &path);
            assert!(error.field.is_some_and(|field| field.starts_with("feature ")));
        }
        return;
    }
    assert!(sheet.header.iter().all(|header| header.line >= 1 && is_header(&header.cells)));

    sheet.infer_decimal_mark(&(0..width).collect::<Vec<_>>());
    for (row, column) in sheet.rows.iter().flat_map(|row| (0..width).map(move |column| (row, column))) {
        let cell = &row.cells[column];
        assert!(sheet.angle(row, column).ok().is_none_or(|angle| angle.degrees.is_finite()));
        match sheet.number(row, column) {
            Ok(value) => assert!(value.is_finite() && (cell.contains('.') || cell.parse().unwrap_or(value) == value)),
            Err(error) => assert_eq!((error.line, error.field), (Some(row.line), Some(sheet.name(column)))),
        }
    }

    // The first cell keeps a row from being taken for one of totals.
    let line = |first: &str, cells: &[String]| {
        let quoted: String = cells.iter().map(|cell| format!(",\"{}\"", cell.replace('"', "\"\""))).collect();
        format!("{first}{quoted}\n")
    };
    let mut text = line("head", &vec!["name".into(); width]);
    text.extend(sheet.rows.iter().map(|row| line("row", &row.cells)));
    let is_head = |cells: &[String]| cells.len() == width + 1 && cells[0] == "head";
    let back = Sheet::read(saved("again.csv", text.as_bytes()), None, is_head).unwrap();
    assert!(back.rows.iter().map(|row| &row.cells[1..]).eq(sheet.rows.iter().map(|row| &row.cells[..])), "{text}");
});

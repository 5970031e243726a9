//! Files: what they mean, other programs' dialects, and input past the limits.

mod bases;
mod coordinates;
mod export;
mod limits;
mod lp_dialects;
mod models;
mod mps_dialects;
mod packing;
mod properties;
mod solutions;

use wavecut::Model;
use wavecut::formats::ModelFormat;

/// The model in a text, which must have warnings on just these lines. The exact reader must find the same model.
#[track_caller]
fn read_warned(format: ModelFormat, text: &str, lines: &[usize]) -> Model {
    let (model, warnings) = format.parse_with_warnings(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let warned: Vec<_> = warnings.iter().filter_map(|warning| warning.line).collect();
    assert_eq!(warned, lines, "{warnings:?}\n{text}");
    assert_eq!(format.parse_exact(text).unwrap().model(), &model, "{text}");
    model
}

/// A text must be refused at this line, with these words.
#[track_caller]
fn assert_refused_at(format: ModelFormat, text: &str, line: usize, words: &str) {
    let error = format.parse(text).expect_err(text);
    assert!(error.line == Some(line) && error.cause.contains(words), "{error}\n{text}");
}

//! The laws of MPS and LP files: an error has a place, and what is read survives being written in either format.

use std::fmt::Debug;

use wavecut::formats::{ModelFormat, read_model, read_text};
use wavecut::{Constraint, Model};

use crate::reading::{assert_explained, saved};

pub fn check(name: &str, bytes: &[u8]) {
    let path = saved(name, bytes);
    let model = match read_model(&path) {
        Ok(model) => model,
        Err(error) => {
            assert_explained(&error, &path);
            assert!(error.line.is_some() || error.field.is_some() || read_text(&path).is_err(), "{error}");
            return;
        }
    };
    for format in [ModelFormat::Mps, ModelFormat::Lp] {
        let text = format.to_text(&model).unwrap();
        let back = format.parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(meaning(&back), meaning(&model), "{text}");
    }
}

/// Everything but the names, with each constraint as its finite sides, since a writer may split a range.
fn meaning(model: &Model) -> impl PartialEq + Debug + use<> {
    let halves = |row: &Constraint| {
        let sides = [(">=", row.lower), ("<=", row.upper)].into_iter().filter(|side| side.1.is_finite());
        sides.map(|side| (row.terms.clone(), side)).collect::<Vec<_>>()
    };
    let variables = model.variables().iter().map(|v| (v.lower, v.upper, v.cost, v.integer, v.semi_continuous));
    let indicators = model.indicators().iter().flat_map(|indicator| {
        halves(&indicator.constraint).into_iter().map(|half| (indicator.switch, indicator.active_when, half))
    });
    (
        (model.sense(), model.offset()),
        variables.collect::<Vec<_>>(),
        model.rows().iter().flat_map(halves).collect::<Vec<_>>(),
        indicators.collect::<Vec<_>>(),
        model.sos().iter().map(|set| (set.kind, set.members.clone())).collect::<Vec<_>>(),
    )
}

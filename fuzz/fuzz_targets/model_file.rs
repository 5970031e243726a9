//! The laws of MPS and LP files: an error or a warning has a place, what is read survives being written in either format, and its
//! exact numbers are those that its floats stand for.

use std::fmt::Debug;

use wavecut::exact::{ExactModel, decimals};
use wavecut::formats::{
    ModelFormat, export_model, read_exact_model_with_warnings, read_model, read_model_with_warnings, read_text,
};
use wavecut::{Constraint, Model};

use crate::reading::{assert_explained, saved, scratch};

pub fn check(name: &str, bytes: &[u8]) {
    let path = saved(name, bytes);
    let (model, warnings) = match read_model_with_warnings(&path) {
        Ok(read) => read,
        Err(error) => {
            assert_explained(&error, &path);
            assert!(error.line.is_some() || error.field.is_some() || read_text(&path).is_err(), "{error}");
            return;
        }
    };
    let (exact, exact_warnings) = read_exact_model_with_warnings(&path).unwrap();
    assert_eq!((exact.model(), &exact_warnings), (&model, &warnings));
    assert!(warnings.iter().all(|warning| warning.line.is_some() && warning.file.as_ref() == Some(&path)));
    let exported = scratch(&format!("exported-{name}"));
    export_model(&model, &exported).unwrap();
    assert_eq!(read_model(&exported).unwrap().offset(), model.offset());
    // In an LP file terms may cancel, so that its floats are far from its decimals.
    assert!(is_near_its_floats(&exact) || name.ends_with(".lp"));
    for format in [ModelFormat::Mps, ModelFormat::Lp] {
        let text = format.to_text(&model).unwrap();
        let back = format.parse_exact(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(meaning(back.model()), meaning(&model), "{text}");
        assert!(is_near_its_floats(&back), "{text}");
    }
}

/// Whether a point has nearly the same objective and violation of the relaxation under the decimals and the floats.
fn is_near_its_floats(exact: &ExactModel) -> bool {
    let model = exact.model();
    let point = decimals(&model.vars().map(|var| (var.index() % 3) as f64 - 1.0).collect::<Vec<_>>()).unwrap();
    let of_variables = model.variables().iter().flat_map(|variable| [variable.lower, variable.upper, variable.cost]);
    let of_rows = model.rows().iter().flat_map(|row| row.terms.iter().map(|term| term.1).chain([row.lower, row.upper]));
    let numbers = of_variables.chain(of_rows).chain([model.offset(), 1.0]);
    let slack = 1e-12 * numbers.filter(|number| number.is_finite()).map(f64::abs).sum::<f64>();
    let [own, other] = [exact.clone(), ExactModel::new(model).unwrap()].map(|exact| {
        let is_feasible = exact.evaluate(&point).is_feasible();
        let relaxed = exact.relaxed().evaluate(&point);
        assert!(relaxed.is_feasible() || !is_feasible);
        [relaxed.objective, relaxed.largest.map_or(0.0, |breach| breach.amount)]
    });
    slack.is_infinite() || own.into_iter().zip(other).all(|(a, b)| (a - b).abs() <= slack)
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

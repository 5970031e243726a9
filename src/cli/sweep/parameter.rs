//! The number that a sweep varies, and its values.

use std::path::Path;

use serde_json::Value;
use wavecut::formats::{FormatError, JsonFile};

use crate::cli::Failure;
use crate::cli::input::{self, Opened};

const MOST_VALUES: usize = 10_000;
/// A range reaches its end if it misses it by less than this share of a step.
const END_SLACK: f64 = 1e-9;
/// The numbers that an instance of each problem may leave out.
const OPTIONAL: [(&str, &[&str]); 3] = [
    ("coverage", &["channels", "bandwidth_mhz", "guard_interval_us"]),
    ("throughput", &["channels", "link_capacity", "max_hops", "interference_range"]),
    ("placement", &["move_limit"]),
];

#[derive(Clone)]
pub struct Values(pub Vec<f64>);

pub fn values(text: &str) -> Result<Values, String> {
    let mut values = Vec::new();
    for part in text.split(',') {
        let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let (from, to, step) = match part.split(':').map(number).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[value]) => (value, value, 1.0),
            Some(&[from, to]) => (from, to, 1_f64.copysign(to - from)),
            Some(&[from, to, step]) if step != 0.0 => (from, to, step.copysign(to - from)),
            _ => return Err(format!("expected a number, FROM:TO or FROM:TO:STEP, found {part:?}")),
        };
        let steps = ((to - from) / step + END_SLACK).floor();
        if values.len() as f64 + steps >= MOST_VALUES as f64 {
            return Err(format!("there may be at most {MOST_VALUES} values"));
        }
        // Rounding makes 0.1 + 2 * 0.1 the 0.3 that was meant.
        let later = (1..=steps as u32).filter_map(|count| number(&format!("{:.12e}", from + f64::from(count) * step)));
        values.extend([from].into_iter().chain(later));
    }
    Ok(Values(values))
}

pub struct Parameter {
    /// Its field, with a dot for each level.
    pub name: String,
    document: Value,
}

impl Parameter {
    /// The field of this name, or else the only one that has it as a word, as `max_hops` has `hops`.
    pub fn find(file: &JsonFile, wanted: &str) -> Result<Self, FormatError> {
        let (document, wanted): (Value, _) = (file.parse()?, wanted.to_lowercase().replace('-', "_"));
        let mut names: Vec<String> = Vec::new();
        for (name, value) in document.as_object().into_iter().flatten() {
            let inner = value.as_object().into_iter().flatten().filter(|field| field.1.is_number());
            names.extend(inner.filter(|_| name != "projection").map(|field| format!("{name}.{}", field.0)));
            names.extend((value.is_number() && name != "format").then(|| name.clone()));
        }
        let optional = OPTIONAL.iter().filter(|entry| Some(entry.0) == file.problem()).flat_map(|entry| entry.1);
        names.extend(optional.filter(|name| !document[name].is_number()).map(|name| name.to_string()));
        let has_word =
            |name: &&String| name.split('.').any(|part| part == wanted || part.split('_').any(|word| word == wanted));
        let similar: Vec<_> = names.iter().filter(has_word).collect();
        match (names.contains(&wanted), &similar[..]) {
            (true, _) => Ok(Self { name: wanted, document }),
            (_, &[name]) => Ok(Self { name: name.clone(), document }),
            _ => Err(file.error(&wanted, format!("--vary takes one of {}", names.join(", ")))),
        }
    }

    /// The instance with this value.
    pub fn instance(&mut self, value: f64, path: &Path) -> Opened {
        *self.name.split('.').fold(&mut self.document, |object, field| &mut object[field]) = value.into();
        input::open_json(&JsonFile::from_text(self.document.to_string())?).map_err(|failure| match failure {
            Failure::BadInput(cause) => {
                let cause = cause.trim_start_matches("line 1: ");
                FormatError::new(format!("with {} = {value}: {cause}", self.name)).in_file(path).into()
            }
            other => other,
        })
    }
}

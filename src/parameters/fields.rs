//! The rows of the table that are public fields of [`Settings`]. Their defaults are read from [`Settings::default`].

use std::time::Duration;

use super::{Parameter, Range, Scalar, Storage, Value};
use crate::{Factorization, Settings};

const BYTES_PER_MEGABYTE: f64 = (1 << 20) as f64;
const COUNT: Range = Range::Integer { min: 0, max: u64::MAX };
const POSITIVE_COUNT: Range = Range::Integer { min: 1, max: u64::MAX };
const AMOUNT: Range = Range::Real { min: 0.0, max: f64::INFINITY };
const ANY_NUMBER: Range = Range::Real { min: f64::NEG_INFINITY, max: f64::INFINITY };

/// A row for a field that holds its value as it is, or for an `Option` of that.
macro_rules! field {
    ($field:ident: Option<$kind:ident>, $range:expr, $meaning:literal) => {
        Parameter {
            name: stringify!($field),
            meaning: $meaning,
            range: $range,
            storage: Storage::Field {
                optional: true,
                get: |settings| settings.$field.map_or(Value::None, Value::$kind),
                set: |settings, value| settings.$field = Scalar::from_value(value),
            },
        }
    };
    ($field:ident: $kind:ident, $range:expr, $meaning:literal) => {
        Parameter {
            name: stringify!($field),
            meaning: $meaning,
            range: $range,
            storage: Storage::Field {
                optional: false,
                get: |settings| Value::$kind(settings.$field as _),
                set: |settings, value| settings.$field = Scalar::from_value(value).unwrap_or(settings.$field),
            },
        }
    };
}

pub(super) const FIELDS: &[Parameter] = &[
    Parameter {
        name: "time_limit",
        meaning: "The solve stops after this many seconds.",
        range: AMOUNT,
        storage: Storage::Field { optional: true, get: time_limit, set: set_time_limit },
    },
    field!(node_limit: Option<Integer>, COUNT, "The solve stops after this many nodes."),
    Parameter {
        name: "memory_limit",
        meaning: "The search goes depth first as its open nodes near this many megabytes, and stops past that.",
        range: AMOUNT,
        storage: Storage::Field { optional: true, get: memory_limit, set: set_memory_limit },
    },
    field!(gap: Real, AMOUNT, "The solve is optimal once the bound is within this share of the objective."),
    field!(absolute_gap: Real, AMOUNT, "The solve is also optimal once the bound is within this of the objective."),
    field!(solution_limit: Option<Integer>, POSITIVE_COUNT, "The solve stops after this many improving solutions."),
    field!(cutoff: Option<Real>, ANY_NUMBER, "Only solutions with a better objective than this count."),
    field!(threads: Integer, POSITIVE_COUNT, "The search uses at most this many threads."),
    field!(seed: Integer, COUNT, "All random choices follow from this seed."),
    field!(presolve: Switch, Range::Switch, "The model is simplified before it is solved."),
    field!(heuristics: Switch, Range::Switch, "The built-in primal heuristics run."),
    field!(neighbourhood_search: Switch, Range::Switch, "The heuristics include LNS and the feasibility pump."),
    field!(root_cut_rounds: Integer, COUNT, "The root has at most this many rounds of cuts."),
    field!(node_cut_rounds: Integer, COUNT, "Any other node has at most this many rounds of cuts."),
    field!(best_bound_nodes: Integer, COUNT, "With this many open nodes, each subtree is finished depth first."),
    Parameter {
        name: "factorization",
        meaning: "The simplex factors its basis by this method.",
        range: Range::Choice(&["markowitz", "faer"]),
        storage: Storage::Field { optional: false, get: factorization, set: set_factorization },
    },
];

fn time_limit(settings: &Settings) -> Value {
    settings.time_limit.map_or(Value::None, |limit| Value::Real(limit.as_secs_f64()))
}

/// A time that is too long for a `Duration` is no limit.
fn set_time_limit(settings: &mut Settings, value: &Value) {
    settings.time_limit = f64::from_value(value).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
}

fn memory_limit(settings: &Settings) -> Value {
    settings.memory_limit.map_or(Value::None, |bytes| Value::Real(bytes as f64 / BYTES_PER_MEGABYTE))
}

fn set_memory_limit(settings: &mut Settings, value: &Value) {
    settings.memory_limit = f64::from_value(value).map(|megabytes| (megabytes * BYTES_PER_MEGABYTE) as usize);
}

fn factorization(settings: &Settings) -> Value {
    Value::Choice(match settings.factorization {
        Factorization::Markowitz => "markowitz",
        Factorization::Faer => "faer",
    })
}

fn set_factorization(settings: &mut Settings, value: &Value) {
    settings.factorization =
        if *value == Value::Choice("faer") { Factorization::Faer } else { Factorization::Markowitz };
}

//! Permuted copies of a model as seeds.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use wavecut::lab::{Bench, Experiment};
use wavecut::model::SosKind;
use wavecut::{Constraint, Model, Row, Var};

use super::support::{configuration, triangles};
use crate::support::assert_contains;

/// Everything in a model by name, and so without regard to the order.
fn content(model: &Model) -> BTreeSet<String> {
    let named = |terms: &[(Var, f64)]| {
        terms.iter().map(|term| format!("{} {}", term.1, model.var_name(term.0))).collect::<BTreeSet<_>>()
    };
    let row = |row: &Constraint| format!("{} {:?} {}", row.lower, named(&row.terms), row.upper);
    let variables = model.vars().zip(model.variables()).map(|(var, own)| {
        format!("{} {:?}", model.var_name(var), (own.lower, own.upper, own.cost, own.integer, own.semi_continuous))
    });
    let rows =
        model.rows().iter().enumerate().map(|(at, own)| format!("{} {}", model.row_name(Row::new(at)), row(own)));
    let sets = model.sos().iter().map(|set| format!("{:?} {:?}", set.kind, named(&set.members)));
    let indicators =
        model.indicators().iter().map(|own| format!("{} {}", model.var_name(own.switch), row(&own.constraint)));
    variables
        .chain(rows)
        .chain(sets)
        .chain(indicators)
        .chain([format!("{:?} {}", model.sense(), model.offset())])
        .collect()
}

#[test]
fn each_seed_gives_all_plugins_the_same_model_in_another_order() {
    let mut model = triangles("t");
    let (flow, unnamed) = (model.semi_continuous("flow", 2.0..=9.0), model.integer("", 0.0..=3.0));
    model.variable_mut(flow).cost = 0.25;
    model.add_sos("set", SosKind::One, [(flow, 1.0), (unnamed, 2.0), (Var::new(0), 3.0)]);
    model.add_indicator("if", Var::new(2), true, (flow + unnamed).leq(4.0));

    let seen = Arc::new(Mutex::new(Vec::new()));
    let mut study = Experiment::new("permuted");
    for name in ["a", "b"] {
        let seen = seen.clone();
        let keys = configuration(&format!("{name}: permute=on"));
        study.configurations.push(keys.with_plugins("look", move |model, _| seen.lock().unwrap().push(model.clone())));
    }
    study.add_model(model.clone());
    study.seeds = vec![0, 1, 2, 3];
    let results = Bench::new(&study).run().unwrap();
    assert!(results.runs().iter().all(|run| run.objective == Some(8.25)), "{results}");

    let seen = seen.lock().unwrap();
    let by_seed: Vec<&[Model]> = seen[seen.len() - 8..].chunks(2).collect();
    assert_eq!(by_seed[0][0], model);
    assert!(by_seed.iter().all(|pair| pair[0] == pair[1] && content(&pair[0]) == content(&model)));
    let orders =
        |order: fn(&Model) -> Vec<String>| by_seed.iter().map(|pair| order(&pair[0])).collect::<BTreeSet<_>>().len();
    assert_eq!(orders(|model| model.vars().map(|var| model.var_name(var)).collect()), 4);
    assert_eq!(orders(|model| (0..model.rows().len()).map(|at| model.row_name(Row::new(at))).collect()), 4);
}

#[test]
fn a_problem_without_a_plain_model_cannot_be_permuted() {
    let mut study = Experiment::new("graph");
    study.add_files("instances/wheel.clq").unwrap();
    study.configurations.push(configuration("permute=on"));
    assert_contains(
        &Bench::new(&study).run().unwrap_err().to_string(),
        "permute: it applies only to MPS and LP models",
    );
}

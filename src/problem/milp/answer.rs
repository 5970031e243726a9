//! The answer for a model: its solution and its certificate, by name.

use serde_json::{Map, Value, json};

use super::families::Families;
use super::result_file::row_keys;
use crate::formats::{no_solution_text, solution_to_text};
use crate::phrases::{counted, number};
use crate::problem::Answer;
use crate::{Model, Outcome, Status, Var};

/// The details list no more values than this.
const VALUES_SHOWN: usize = 20;

pub fn add_solution(answer: &mut Answer, model: &Model, families: &Families, outcome: &Outcome) {
    if let Some(values) = &outcome.values {
        let nonzeros = nonzero_values(model, values);
        answer.details = value_lines(&nonzeros);
        answer.solution = json!({});
        answer.solution["values"] = nonzeros.into();
        families.difference_values(values).into_iter().for_each(|named| answer.add_field("differences", named));
    }
    if outcome.is_interior {
        answer.details.insert(0, "this is the barrier method's point, which need not be a vertex".into());
        answer.add_field("interior", true);
    }
    let rows = if outcome.duals.is_some() || outcome.farkas.is_some() { row_keys(model) } else { Vec::new() };
    let by_row = |values: &Vec<f64>| nonzeros_by_name(values, |index| rows[index].clone());
    let by_variable = |values: &Vec<f64>| nonzero_values(model, values);
    // Bounds that cross need no multipliers.
    let is_plain_lp = model.is_linear_program() && families.is_empty();
    let no_multipliers = (outcome.status == Status::Infeasible && is_plain_lp).then(Map::new);
    let vectors = [
        ("duals", outcome.duals.as_ref().map(by_row)),
        ("reduced_costs", outcome.reduced_costs.as_ref().map(by_variable)),
        ("farkas", outcome.farkas.as_ref().map(by_row).or(no_multipliers)),
        ("ray", outcome.ray.as_ref().map(by_variable)),
    ];
    answer.fields.extend(vectors.into_iter().filter_map(|(field, named)| Some((field.to_owned(), named?.into()))));
}

pub fn solution_file(model: &Model, outcome: &Outcome) -> String {
    match &outcome.values {
        None if outcome.status != Status::Infeasible => no_solution_text(outcome.status),
        values => solution_to_text(model, values.as_deref()),
    }
}

pub fn nonzero_values(model: &Model, values: &[f64]) -> Map<String, Value> {
    nonzeros_by_name(values, |index| model.var_name(Var::new(index)))
}

fn nonzeros_by_name(values: &[f64], name: impl Fn(usize) -> String) -> Map<String, Value> {
    let nonzeros = values.iter().enumerate().filter(|(_, value)| **value != 0.0);
    nonzeros.map(|(index, &value)| (name(index), value.into())).collect()
}

fn value_lines(nonzeros: &Map<String, Value>) -> Vec<String> {
    let shown = || nonzeros.iter().take(VALUES_SHOWN);
    let width = shown().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let mut lines: Vec<_> =
        shown().map(|(name, value)| format!("{name:<width$}  {}", number(value.as_f64()))).collect();
    match nonzeros.len() {
        0 => lines.push("every variable is 0".into()),
        1..=VALUES_SHOWN => {}
        count => {
            lines.push(format!("and {}; --json or -o gives them all", counted(count - VALUES_SHOWN, "more nonzero")))
        }
    }
    lines
}

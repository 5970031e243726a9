//! Branch-and-price, with pricers that pick from a list of all columns.

mod listed;
mod misuse;
mod partitions;
mod priorities;

use std::collections::BTreeMap;

use wavecut::pricing::{Column, PricedOutcome};
use wavecut::{Constraint, Model, Sense, Settings, Status};

/// How often each thing that a test is for has happened.
#[derive(Debug, Default)]
struct Tally(BTreeMap<&'static str, u64>);

impl Tally {
    fn add(&mut self, name: &'static str, count: impl Into<u64>) {
        *self.0.entry(name).or_default() += count.into();
    }

    fn add_outcome(&mut self, priced: &PricedOutcome) {
        self.add(priced.outcome.status.name(), true);
        self.add("Farkas rounds", priced.farkas_rounds);
        self.add("early stops", priced.early_stops);
        for row in &priced.outcome.statistics.plugins {
            match (row.kind, row.name.as_str()) {
                ("pricer", _) => self.add("decisions", row.branchings),
                ("brancher", _) => self.add("variable branchings", row.branchings),
                (_, "diving") => self.add("solutions by diving", row.solutions),
                (_, "restricted-master") => self.add("solutions by sub-MIP", row.solutions),
                _ => {}
            }
        }
    }

    #[track_caller]
    fn assert_each_above(&self, least: u64, names: &[&str]) {
        println!("{self:?}");
        assert!(names.iter().all(|&name| self.0.get(name) > Some(&least)), "{self:?}");
    }
}

fn exact_settings() -> Settings {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    settings
}

/// The master with these columns as further variables.
fn with_columns<'c>(master: &Model, columns: impl IntoIterator<Item = &'c Column>) -> Model {
    let (mut model, mut rows) = (Model::new("listed"), master.rows().to_vec());
    model.set_objective(master.sense(), master.offset());
    for variable in master.variables() {
        let var = model.continuous("", ..);
        *model.variable_mut(var) = variable.clone();
    }
    for column in columns {
        let var = model.continuous("", 0.0..);
        (model.variable_mut(var).cost, model.variable_mut(var).integer) = (column.cost, column.integer);
        column.entries.iter().for_each(|&(row, entry)| rows[row].terms.push((var, entry)));
    }
    rows.into_iter().for_each(|row| _ = model.add(Constraint::new(row.terms, row.lower, row.upper)));
    model
}

/// Whatever an outcome says must be so, given the optimum, which is infinite without a solution or without an end.
#[track_caller]
fn assert_true_to(optimum: f64, master: &Model, priced: &PricedOutcome, seed: u64) {
    let (outcome, sign) = (&priced.outcome, master.sense().sign());
    let slack = 1e-6 * (1.0 + if optimum.is_finite() { optimum.abs() } else { 0.0 });
    let is_no_better = |a: f64, b: f64| sign * (a - b) >= -slack;
    if let Some(own) = &outcome.values {
        let model = with_columns(master, priced.used().map(|own| own.0));
        let point: Vec<f64> = own.iter().copied().chain(priced.used().map(|own| own.1)).collect();
        assert_eq!(model.check(&point), Ok(()), "seed {seed}");
        assert!((model.objective_value(&point) - outcome.objective.unwrap()).abs() <= 1e-9 + slack, "seed {seed}");
    }
    let holds = match outcome.status {
        Status::Optimal => is_no_better(optimum, outcome.objective.unwrap()) && outcome.bound.is_some(),
        Status::Infeasible => sign * optimum == f64::INFINITY,
        Status::Unbounded => sign * optimum == f64::NEG_INFINITY && outcome.values.is_some(),
        Status::NumericalFailure => false,
        _ => true,
    };
    let is_between = outcome.objective.is_none_or(|objective| is_no_better(objective, optimum))
        && outcome.bound.is_none_or(|bound| is_no_better(optimum, bound));
    assert!(holds && is_between, "seed {seed}: the optimum is {optimum}, but {outcome:?}");
}

fn sense_of(seed: u64) -> Sense {
    if seed.is_multiple_of(2) { Sense::Minimize } else { Sense::Maximize }
}

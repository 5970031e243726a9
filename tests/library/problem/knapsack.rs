//! A toy problem, written against the public interface alone.

use std::borrow::Cow;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;
use wavecut::formats::FormatError;
use wavecut::problem::{
    Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Rule, Source, Tool, Verdict,
};
use wavecut::{CancelToken, Constraint, Expr, Model, Sense, Solver, Status};

#[derive(Deserialize)]
pub struct Knapsack {
    capacity: f64,
    /// The weight and the value of each.
    items: Vec<(f64, f64)>,
}

#[derive(Clone, Copy)]
enum Method {
    Model,
    Greedy,
}

const METHODS: &[(&str, Method)] = &[("auto", Method::Model), ("greedy", Method::Greedy)];

impl Knapsack {
    fn total(&self, chosen: &[usize]) -> (f64, f64) {
        chosen.iter().fold((0.0, 0.0), |sum, &item| (sum.0 + self.items[item].0, sum.1 + self.items[item].1))
    }

    /// Takes what fits, in the order of the list or of falling value.
    fn greedy(&self, is_sorted: bool) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.items.len()).collect();
        if is_sorted {
            order.sort_by(|&a, &b| self.items[b].1.total_cmp(&self.items[a].1));
        }
        let mut chosen = Vec::new();
        for item in order {
            if self.total(&chosen).0 + self.items[item].0 <= self.capacity {
                chosen.push(item);
            }
        }
        chosen
    }
}

impl Problem for Knapsack {
    fn kind() -> Kind {
        Kind::new("knapsack")
            .with_methods(METHODS)
            .with_options([
                ProblemOption::ENGINE_PARAMETERS.only_with(&["auto"]),
                ProblemOption::switch("sorted", "take the most valuable first").only_with(&["greedy"]),
            ])
            .with_generator::<Ramp>()
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        source.document()?.parse()
    }

    fn describe(&self) -> String {
        format!("knapsack: {} items", self.items.len())
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let (status, chosen, bound) = match request.method_among(METHODS)? {
            Method::Greedy => (Status::Heuristic, self.greedy(request.is_on("sorted")), None),
            Method::Model => {
                let model = self.model(request, observer)?;
                let solver = Solver::new(&model).settings(request.settings()).on_progress(|now| observer.progress(now));
                let outcome = solver.solve().map_err(|error| FormatError::new(error.to_string()))?;
                let values = outcome.values.unwrap_or_default();
                (outcome.status, (0..values.len()).filter(|&item| values[item] > 0.5).collect(), outcome.bound)
            }
        };
        let (weight, value) = self.total(&chosen);
        let mut answer = Answer::new(status, Some(value), bound);
        answer.solution = json!(chosen);
        answer.figures.insert("weight".into(), weight);
        Ok(answer)
    }

    fn check(&self, result: &Path, _: &Request, _: &dyn Observer) -> Result<Verdict, FormatError> {
        Verdict::of_result(result, self.sense(), |chosen: &Vec<usize>| match self.total(chosen) {
            (weight, value) if weight <= self.capacity => Ok(value),
            _ => Err(CheckFailure::Rejected("it is too heavy".into())),
        })
    }

    fn model(&self, _: &Request, _: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        let mut model = Model::new("knapsack");
        let vars: Vec<_> = (0..self.items.len()).map(|item| model.binary(format!("x{item}"))).collect();
        model.add(Constraint::at_most(vars.iter().zip(&self.items).map(|(&var, item)| (var, item.0)), self.capacity));
        model.maximize(vars.iter().zip(&self.items).map(|(&var, item)| item.1 * var).sum::<Expr>());
        Ok(Cow::Owned(model))
    }
}

/// Item k, from 1, weighs k and is worth k squared.
#[derive(Serialize, Deserialize)]
struct Ramp {
    items: u32,
    capacity: Option<f64>,
    #[serde(default)]
    roomy: bool,
}

impl Tool for Ramp {
    fn rules() -> Vec<Rule> {
        vec![Rule::Excludes("capacity", "roomy")]
    }

    fn run(&self, _: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let items: Vec<_> = (1..=self.items).map(|item| (item, item * item)).collect();
        let capacity = if self.roomy { f64::MAX } else { self.capacity.unwrap_or(self.items.into()) };
        Ok(json!({"format": 1, "problem": "knapsack", "capacity": capacity, "items": items}).to_string())
    }
}

//! The result of a solve, as the JSON object and as a summary for a person.

use serde_json::{Map, Value, json};
use wavecut::formats::JSON_FORMAT;
use wavecut::{Outcome, Statistics, Status};

use super::output::{number, percent};
use super::statistics;

/// What every kind of input reports.
pub struct Report {
    pub status: Status,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub nodes: u64,
    pub statistics: Statistics,
    /// The object's `"solution"`: null if there is none.
    pub solution: Value,
    /// Further fields of the object.
    pub extra: Map<String, Value>,
    /// The lines of the summary that describe the solution.
    pub details: Vec<String>,
    /// What to write for `-o x.sol`, if that was asked for.
    pub sol_text: Option<String>,
}

impl From<&Outcome> for Report {
    /// Everything but the solution, whose form depends on the input.
    fn from(outcome: &Outcome) -> Self {
        Self {
            status: outcome.status,
            objective: outcome.objective,
            bound: outcome.bound,
            gap: outcome.gap(),
            nodes: outcome.nodes,
            statistics: outcome.statistics.clone(),
            solution: Value::Null,
            extra: Map::new(),
            details: Vec::new(),
            sol_text: None,
        }
    }
}

impl Report {
    /// The result object, on one line.
    pub fn to_json(&self, seconds: f64) -> String {
        #[derive(serde::Serialize)]
        struct Object<'a> {
            #[serde(flatten)]
            head: Value,
            solution: &'a Value,
            #[serde(flatten)]
            extra: &'a Map<String, Value>,
            statistics: Value,
        }
        let head = json!({
            "format": JSON_FORMAT,
            "status": self.status.name(),
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": seconds,
            "nodes": self.nodes,
        });
        let statistics = statistics::to_json(&self.statistics);
        serde_json::to_string(&Object { head, solution: &self.solution, extra: &self.extra, statistics })
            .expect("JSON values have string keys, so they can always be written")
    }

    pub fn summary(&self, seconds: f64) -> String {
        let facts = [
            ("status", Some(self.status.to_string())),
            ("objective", Some(self.objective.map_or("no solution".into(), |objective| number(Some(objective))))),
            ("bound", self.bound.map(|bound| number(Some(bound)))),
            ("gap", self.gap.map(|gap| percent(Some(gap)))),
            ("nodes", Some(self.nodes.to_string())),
            ("seconds", Some(format!("{seconds:.3}"))),
        ];
        let mut lines: Vec<_> =
            facts.into_iter().filter_map(|(name, fact)| Some(format!("{name:<10} {}", fact?))).collect();
        if !self.details.is_empty() {
            lines.push(String::new());
            lines.extend_from_slice(&self.details);
        }
        lines.join("\n")
    }
}

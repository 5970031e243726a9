//! The result of a solve of any kind: as the JSON object, and as text for a person.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::formats::{FormatError, JSON_FORMAT};
use crate::phrases::{number, percent};
use crate::report::Summary;
use crate::search::relative_gap;
use crate::{PluginStatistics, Statistics, Status};

/// What every kind of problem answers. Start from [`Answer::new`] and fill in what is known.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Why the solve stopped.
    pub status: Status,
    /// Of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// |objective - bound| / |objective|, where that is defined.
    pub gap: Option<f64>,
    /// The nodes started.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
    /// The best solution as it stands in a result, or null. It deserializes to the problem's own type of plan.
    pub solution: Value,
    /// Further fields of the result.
    pub fields: Map<String, Value>,
    /// Lines that describe the solution to a person.
    pub details: Vec<String>,
    /// Figures that only this kind of problem has, for the lab's tables.
    pub figures: BTreeMap<String, f64>,
    /// As [`Summary::trade_off`].
    pub trade_off: Option<[(&'static str, f64); 2]>,
    /// The text of a MIPLIB solution file, if the request asked for one.
    pub solution_file: Option<String>,
    /// The text of a basis file, if the request asked for one and the solve has ended with a basis.
    pub basis_file: Option<String>,
    /// Why the certificate that the request asked for could not be written.
    pub unwritten: Option<FormatError>,
}

impl Answer {
    /// One without a solution or statistics yet.
    pub fn new(status: Status, objective: Option<f64>, bound: Option<f64>) -> Self {
        let (nodes, statistics, solution, fields, details, figures, trade_off, solution_file) = Default::default();
        let gap = relative_gap(objective, bound);
        Self {
            status,
            objective,
            bound,
            gap,
            nodes,
            statistics,
            solution,
            fields,
            details,
            figures,
            trade_off,
            solution_file,
            basis_file: None,
            unwritten: None,
        }
    }

    /// Adds a field to the result.
    pub(crate) fn add_field(&mut self, name: &str, value: impl Serialize) {
        self.fields.insert(name.into(), json!(value));
    }

    /// Adds a figure for the lab, if it is known.
    pub(crate) fn add_figure(&mut self, name: &str, value: impl Into<Option<f64>>) {
        self.figures.extend(value.into().map(|value| (name.into(), value)));
    }

    /// What a page says of a solve that took this long.
    pub fn summary(&self, seconds: f64) -> Summary {
        let Self { objective, bound, gap, nodes, trade_off, .. } = *self;
        Summary {
            objective,
            bound,
            gap,
            seconds,
            nodes,
            trade_off,
            statistics: self.statistics.clone(),
            ..Summary::new(self.status)
        }
    }

    /// The result object of a solve that took this long, on one line.
    pub fn to_json(&self, seconds: f64) -> String {
        #[derive(Serialize)]
        struct Object<'a> {
            #[serde(flatten)]
            head: Value,
            solution: &'a Value,
            #[serde(flatten)]
            fields: &'a Map<String, Value>,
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
        let statistics = self.statistics.to_json();
        serde_json::to_string(&Object { head, solution: &self.solution, fields: &self.fields, statistics })
            .expect("JSON values have string keys, so they can always be written")
    }

    /// The status and the figures, and then the details, for a person.
    pub fn to_text(&self, seconds: f64) -> String {
        let unknown = if self.solution.is_null() { "no solution" } else { "not known exactly" };
        let facts = [
            ("status", Some(self.status.to_string())),
            ("objective", Some(self.objective.map_or(unknown.into(), |objective| number(Some(objective))))),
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

    /// Where the work went, with one row per plugin.
    pub fn statistics_table(&self) -> String {
        let statistics = &self.statistics;
        let width = statistics.plugins.iter().map(|row| row.name.len()).fold("plugin".len(), usize::max);
        let line = |name: &str, kind: &str, seconds: &str, counts: [String; COUNTERS.len()]| {
            format!("{name:<width$}  {kind:<10} {seconds:>8}{}\n", counts.map(|count| format!(" {count:>11}")).concat())
        };
        let mut table = line("plugin", "kind", "seconds", COUNTERS.map(|counter| counter.0.to_owned()));
        for row in &statistics.plugins {
            let counts = COUNTERS.map(|(_, count)| count(row).to_string());
            table += &line(&row.name, row.kind, &format!("{:.3}", row.seconds), counts);
        }
        format!("{table}simplex iterations {}, root bound {}", statistics.lp_iterations, number(statistics.root_bound))
    }
}

type Counter = (&'static str, fn(&PluginStatistics) -> u64);

const COUNTERS: [Counter; 7] = [
    ("calls", |row| row.calls),
    ("cuts", |row| row.cuts),
    ("cuts_used", |row| row.cuts_used),
    ("tightenings", |row| row.tightenings),
    ("closed", |row| row.closed),
    ("branchings", |row| row.branchings),
    ("solutions", |row| row.solutions),
];

impl Statistics {
    /// As they stand in a result.
    pub fn to_json(&self) -> Value {
        let plugins = self.plugins.iter().map(|row| {
            let mut object =
                json!({"name": row.name, "kind": row.kind, "seconds": row.seconds, "root_gain": row.root_gain});
            COUNTERS.iter().for_each(|(name, count)| object[name] = count(row).into());
            object
        });
        json!({
            "lp_iterations": self.lp_iterations,
            "barrier_iterations": self.barrier_iterations,
            "crossovers": self.crossovers,
            "barrier_handovers": self.barrier_handovers,
            "work": self.work,
            "uncut_bound": self.uncut_bound,
            "root_bound": self.root_bound,
            "restarts": self.restarts,
            "tree_restarts": self.tree_restarts,
            "threads_started": self.threads_started,
            "fallbacks": self.fallbacks,
            "exact_lps": self.exact_lps,
            "plugins": plugins.collect::<Value>(),
        })
    }
}

//! Where the work went, one row per plugin: as JSON and as a table.

use serde_json::{Value, json};
use wavecut::{PluginStatistics, Statistics};

use super::output::number;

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

pub fn to_json(statistics: &Statistics) -> Value {
    let plugins = statistics.plugins.iter().map(|row| {
        let mut object =
            json!({"name": row.name, "kind": row.kind, "seconds": row.seconds, "root_gain": row.root_gain});
        COUNTERS.iter().for_each(|(name, count)| object[name] = count(row).into());
        object
    });
    json!({
        "lp_iterations": statistics.lp_iterations,
        "work": statistics.work,
        "uncut_bound": statistics.uncut_bound,
        "root_bound": statistics.root_bound,
        "restarts": statistics.restarts,
        "tree_restarts": statistics.tree_restarts,
        "threads_started": statistics.threads_started,
        "fallbacks": statistics.fallbacks,
        "exact_lps": statistics.exact_lps,
        "plugins": plugins.collect::<Value>(),
    })
}

pub fn table(statistics: &Statistics) -> String {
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

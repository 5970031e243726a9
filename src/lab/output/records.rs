//! The tables that hold everything: a row for each run, instance, configuration or comparison. New columns go at the
//! right, where they move none that a script relies on.

use super::cells::{add_column, brief, by_columns, percent};
use crate::lab::results::{mean_of_all, unique};
use crate::lab::{Comparison, Estimate, Measure, Results, Run, Summary};
use crate::report::{Cell, Table};

/// The figures that only some kinds of problem have.
pub fn detail_names(results: &Results) -> Vec<&str> {
    unique(results.runs().iter().flat_map(|run| run.details.keys().map(String::as_str)))
}

pub fn runs(results: &Results) -> Table {
    let mut table = by_columns(
        results.runs(),
        &[
            ("instance", &|run| (&run.instance).into()),
            ("configuration", &|run| (&run.configuration).into()),
            ("seed", &|run| run.seed.to_string().into()),
            ("status", &|run| (&run.status).into()),
            ("objective", &|run| run.objective.into()),
            ("bound", &|run| run.bound.into()),
            ("gap", &|run| run.gap().into()),
            ("seconds", &|run| run.seconds.into()),
            ("nodes", &|run| run.nodes.into()),
            ("lp_iterations", &|run| run.lp_iterations.into()),
            ("work", &|run| run.work.into()),
            ("uncut_bound", &|run| run.uncut_bound.into()),
            ("root_bound", &|run| run.root_bound.into()),
            ("root_gap_closed", &|run| results.root_gap_closed(run).into()),
            ("primal_integral", &|run| results.primal_integral(run).into()),
        ],
    );
    let mut add = |head: &str, value: &dyn Fn(&Run) -> Option<f64>| {
        add_column(&mut table, head, results.runs().iter().map(|run| value(run).into()));
    };
    detail_names(results).into_iter().for_each(|name| add(name, &|run| run.details.get(name).copied()));
    add("cpu_seconds", &|run| run.cpu_seconds);
    add("root_gap_from", &|run| results.root_gap_ends(run)[0]);
    add("root_gap_to", &|run| results.root_gap_ends(run)[1]);
    table
}

/// Each configuration on each instance, over the seeds: the long table of a paper's appendix.
pub fn instances(results: &Results) -> Table {
    let places = (0..results.complete.len()).flat_map(|instance| (0..results.compared).map(move |own| (instance, own)));
    let cells: Vec<Vec<&Run>> = places.map(|(instance, own)| results.runs_of(instance, own).collect()).collect();
    let mean = |runs: &[&Run], value: &dyn Fn(&Run) -> Option<f64>| mean_of_all(runs.iter().map(|run| value(run)));
    let shifted = |runs: &[&Run], measure: Measure| brief(measure.mean(runs.iter().copied()));
    by_columns(
        cells,
        &[
            ("instance", &|runs| (&runs[0].instance).into()),
            ("configuration", &|runs| (&runs[0].configuration).into()),
            ("solved", &|runs| runs.iter().filter(|run| run.is_solved()).count().into()),
            ("objective", &|runs| mean(runs, &|run| run.objective).into()),
            ("bound", &|runs| mean(runs, &|run| run.bound).into()),
            ("root_bound", &|runs| mean(runs, &|run| run.root_bound).into()),
            ("root_gap_closed_%", &|runs| percent(mean(runs, &|run| results.root_gap_closed(run)))),
            ("seconds", &|runs| shifted(runs, Measure::Seconds)),
            ("cpu_seconds", &|runs| shifted(runs, Measure::CpuSeconds)),
            ("det_time", &|runs| shifted(runs, Measure::DeterministicTime)),
            ("nodes", &|runs| shifted(runs, Measure::Nodes)),
            ("lp_iterations", &|runs| shifted(runs, Measure::LpIterations)),
        ],
    )
}

pub fn configurations(summaries: &[Summary]) -> Table {
    let mut table = by_columns(
        summaries,
        &[
            ("configuration", &|own| (&own.configuration).into()),
            ("runs", &|own| own.runs.into()),
            ("solved", &|own| own.solved.into()),
            ("root_gap_closed", &|own| own.root_gap_closed.into()),
        ],
    );
    let mut add = |name: &str, estimate: fn(&Summary) -> Option<Estimate>| {
        let parts = |own: Estimate| [Some(own.value), own.interval.unzip().0, own.interval.unzip().1];
        for (place, ending) in ["", "_low", "_high"].into_iter().enumerate() {
            let cells = summaries.iter().map(|own| Cell::from(estimate(own).and_then(|own| parts(own)[place])));
            add_column(&mut table, &format!("{name}{ending}"), cells);
        }
    };
    add("seconds", |own| Some(own.seconds));
    add("nodes", |own| Some(own.nodes));
    add("lp_iterations", |own| Some(own.lp_iterations));
    add("primal_integral", |own| Some(own.primal_integral));
    add("cpu_seconds", |own| own.cpu_seconds);
    add("det_time", |own| Some(own.deterministic_time));
    table
}

pub fn comparisons(comparisons: &[Comparison]) -> Table {
    by_columns(
        comparisons,
        &[
            ("subset", &|own| own.subset.to_string().into()),
            ("measure", &|own| own.measure.name().into()),
            ("configuration", &|own| (&own.configuration).into()),
            ("baseline", &|own| (&own.baseline).into()),
            ("instances", &|own| own.instances.into()),
            ("effect", &|own| own.effect.into()),
            ("wins", &|own| own.wins.into()),
            ("losses", &|own| own.losses.into()),
            ("p", &|own| own.p_value.into()),
            ("p_holm", &|own| own.corrected_p_value.into()),
        ],
    )
}

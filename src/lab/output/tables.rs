//! The tables that sum an experiment up.

use std::collections::HashMap;

use super::cells::{add_column, brief, by_columns, part_of, percent, probability, ratio, with_interval};
use super::records::detail_names;
use crate::lab::results::mean_of_all;
use crate::lab::{Comparison, Contribution, Estimate, Measure, Results, Run, Subset, Summary};
use crate::report::{Cell, Table};

pub fn effort(summaries: &[Summary]) -> Table {
    by_columns(
        summaries,
        &[
            ("configuration", &|own| (&own.configuration).into()),
            ("solved", &|own| part_of(own.solved, own.runs)),
            ("seconds", &|own| with_interval(own.seconds)),
            ("nodes", &|own| with_interval(own.nodes)),
            ("lp_iterations", &|own| with_interval(own.lp_iterations)),
            ("primal_integral", &|own| with_interval(own.primal_integral)),
        ],
    )
}

pub fn ratios(results: &Results) -> Table {
    let all = results.instances_in(Subset::All);
    let unstopped = results.comparable(&all, Measure::Nodes);
    let runs = |&(own, baseline): &(usize, usize)| results.counted(own).zip(results.counted(baseline));
    let change = |(own, baseline): (&Run, &Run)| {
        let (own, base) = (own.objective?, baseline.objective?);
        if own == base { Some(0.0) } else { (base != 0.0).then(|| (own - base) / base.abs()) }
    };
    let same_search = |pair: &(usize, usize)| match runs(pair).filter(|runs| runs.0.is_same_search(runs.1)).count() {
        0 => Cell::Empty,
        count => part_of(count, runs(pair).count()),
    };
    by_columns(
        results.pairs(),
        &[
            ("configuration", &|pair| (&results.configurations[pair.0]).into()),
            ("baseline", &|pair| (&results.configurations[pair.1]).into()),
            ("seconds", &|&pair| with_interval(results.ratio(pair, &all, Measure::Seconds))),
            ("nodes", &|&pair| with_interval(results.ratio(pair, &unstopped, Measure::Nodes))),
            ("lp_iterations", &|&pair| with_interval(results.ratio(pair, &unstopped, Measure::LpIterations))),
            ("objective_change_%", &|pair| percent(mean_of_all(runs(pair).map(change)))),
            ("same_search", &same_search),
        ],
    )
}

/// With `is_brief`, a subset that has the same instances as an earlier one is left out, and named with that one.
pub fn subsets(results: &Results, comparisons: &[Comparison], is_brief: bool) -> Table {
    struct Line<'a> {
        label: String,
        instances: usize,
        summary: Summary,
        time: Option<&'a Comparison>,
    }
    let (subsets, mut lines) = (results.subsets(), Vec::new());
    for (subset, instances) in &subsets {
        let is_alike = |other: &&(Subset, Vec<usize>)| other.0 == *subset || is_brief && other.1 == *instances;
        let alike: Vec<Subset> = subsets.iter().filter(is_alike).map(|other| other.0).collect();
        if alike[0] != *subset {
            continue;
        }
        let times = comparisons.iter().filter(|own| own.subset == *subset && own.measure == Measure::Seconds);
        let times: HashMap<_, _> = times.map(|own| (&own.configuration, own)).collect();
        let mut label = alike.iter().map(Subset::to_string).collect::<Vec<_>>().join(" = ");
        for summary in results.summaries_on(*subset) {
            let label = if is_brief { std::mem::take(&mut label) } else { label.clone() };
            lines.push(Line {
                label,
                instances: instances.len(),
                time: times.get(&summary.configuration).copied(),
                summary,
            });
        }
    }
    let names_baseline = !is_brief || results.pairs().iter().any(|pair| pair.1 != 0);
    let count = |line: &Line, count: Estimate| brief((line.summary.unstopped_instances > 0).then_some(count.value));
    by_columns(
        lines,
        &[
            ("subset", &|line| (&line.label).into()),
            ("instances", &|line| (!line.label.is_empty()).then_some(line.instances).into()),
            ("configuration", &|line| (&line.summary.configuration).into()),
            ("solved", &|line| part_of(line.summary.solved, line.summary.runs)),
            ("seconds", &|line| brief(line.summary.seconds.value)),
            ("cpu_seconds", &|line| brief(line.summary.cpu_seconds.map(|own| own.value))),
            ("det_time", &|line| count(line, line.summary.deterministic_time)),
            ("nodes", &|line| count(line, line.summary.nodes)),
            ("baseline", &|line| line.time.filter(|_| names_baseline).map(|own| &own.baseline).into()),
            ("ratio", &|line| ratio(line.time.map(|own| own.effect))),
            ("wins", &|line| line.time.map(|own| own.wins).into()),
            ("losses", &|line| line.time.map(|own| own.losses).into()),
            ("p", &|line| probability(line.time.map(|own| own.p_value))),
        ],
    )
}

/// One instance allows no test.
pub fn tests(results: &Results, comparisons: &[Comparison]) -> Table {
    let is_root_only = results.is_root_only();
    let is_shown = |own: &&Comparison| match own.measure {
        Measure::Seconds | Measure::DeterministicTime | Measure::RootGapClosed => true,
        Measure::Nodes => !is_root_only,
        Measure::CpuSeconds | Measure::LpIterations => false,
    };
    let is_share = |own: &Comparison| own.measure == Measure::RootGapClosed;
    let has_family = results.pairs().len() > 1;
    by_columns(
        comparisons.iter().filter(|own| own.subset == Subset::All && own.instances > 1).filter(is_shown),
        &[
            ("measure", &|own| own.measure.name().into()),
            ("configuration", &|own| (&own.configuration).into()),
            ("baseline", &|own| (&own.baseline).into()),
            ("instances", &|own| own.instances.into()),
            ("ratio", &|own| ratio((!is_share(own)).then_some(own.effect))),
            ("change_%", &|own| percent(is_share(own).then_some(own.effect))),
            ("wins", &|own| own.wins.into()),
            ("losses", &|own| own.losses.into()),
            ("p", &|own| probability(own.p_value)),
            ("p_holm", &|own| probability(has_family.then_some(own.corrected_p_value))),
        ],
    )
}

/// Objectives of different instances have different units, so they are shown only if there is one instance.
pub fn values(results: &Results, summaries: &[Summary]) -> Table {
    let mean = |own: usize, value: &dyn Fn(&Run) -> Option<f64>| mean_of_all(results.counted(own).map(value));
    let raw =
        |own: usize, value: &dyn Fn(&Run) -> Option<f64>| mean(own, value).filter(|_| results.complete.len() == 1);
    let mut table = by_columns(
        0..summaries.len(),
        &[
            ("configuration", &|&own| (&summaries[own].configuration).into()),
            ("objective", &|&own| raw(own, &|run| run.objective).into()),
            ("bound", &|&own| raw(own, &|run| run.bound).into()),
            ("gap_%", &|&own| percent(mean(own, &Run::gap))),
            ("primal_gap_%", &|&own| percent(mean(own, &|run| results.primal_gap(run)))),
            ("root_bound", &|&own| raw(own, &|run| run.root_bound).into()),
            ("root_gap_closed_%", &|&own| percent(summaries[own].root_gap_closed)),
        ],
    );
    for name in detail_names(results) {
        let cells = (0..summaries.len()).map(|own| mean(own, &|run| run.details.get(name).copied()).into());
        add_column(&mut table, name, cells);
    }
    table
}

pub fn separators(summaries: &[Summary]) -> Table {
    let has_dropped = summaries.iter().flat_map(|own| &own.separators).any(|own| own.total.dropped > 0);
    by_columns(
        summaries.iter().flat_map(|summary| summary.separators.iter().map(move |own| (summary, own))),
        &[
            ("configuration", &|(summary, _)| (&summary.configuration).into()),
            ("separator", &|(_, own)| (&own.total.name).into()),
            ("calls", &|(_, own)| own.total.calls.into()),
            ("seconds", &|(_, own)| Cell::shown(Some(own.total.seconds), |seconds| format!("{seconds:.4}"))),
            ("found", &|(_, own)| own.total.found.into()),
            ("kept", &|(_, own)| own.total.kept.into()),
            ("root_gap_closed_%", &|(_, own)| percent(own.root_gap_closed)),
            ("nonzeros", &|(_, own)| brief(own.nonzeros)),
            ("density_%", &|(_, own)| percent(own.density)),
            ("efficacy", &|(_, own)| brief(own.efficacy)),
            ("dropped", &|(_, own)| has_dropped.then_some(own.total.dropped).into()),
        ],
    )
}

pub fn contributions(contributions: &[Contribution]) -> Table {
    by_columns(
        contributions,
        &[
            ("configuration", &|own| (&own.configuration).into()),
            ("separator", &|own| (&own.separator).into()),
            ("instances", &|own| own.instances.into()),
            ("by_none_%", &|own| percent(own.closed_by_none)),
            ("by_all_%", &|own| percent(own.closed_by_all)),
            ("gain_alone_%", &|own| percent(own.gain_alone)),
            ("gains", &|own| own.gains.into()),
            ("loss_without_%", &|own| percent(own.loss_without)),
            ("losses", &|own| own.losses.into()),
            ("p", &|own| probability(own.p_value)),
        ],
    )
}

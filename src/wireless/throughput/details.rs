//! An outcome in lines for a person.

use std::collections::HashSet;

use super::{Instance, Outcome, PairRate, Solution, WeakSpot};
use crate::Status;
use crate::phrases::{counted, listed, number};
use crate::report::{Cell, Table};
use crate::wireless::import::notes::examples;
use crate::wireless::weak_spots::{NO_DEFENCE_YET, ranking_details};
use crate::wireless::{Defend, Questions};

/// The details list no more pairs than this.
const PAIRS_SHOWN: usize = 20;

pub fn details(instance: &Instance, questions: &Questions, outcome: &Outcome, solution: &Solution) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(defence) = &solution.defence {
        lines.extend(defence.details());
    } else if questions.defend != Defend::Not {
        lines.push(NO_DEFENCE_YET.into());
    }
    if let Some(before) = &solution.undefended {
        let [sites, cut_off] = [jammers(&before.sites), counted(before.cut_off.len(), "node")];
        let left = number(Some(before.throughput));
        lines.push(format!(
            "without it, jammers at {sites} leave {left} and cut off {cut_off}; the worst attack on it:"
        ));
    }
    lines.extend(attack(instance, outcome, solution));
    if questions.rank > 0 {
        lines.extend(ranking_details(&ranking(&solution.ranking), questions.rank, outcome.status == Status::Optimal));
    } else if solution.defence.is_none() {
        lines.extend(routing(solution));
    }
    lines
}

fn jammers(sites: &[String]) -> String {
    if sites.is_empty() { "none".into() } else { sites.join(" ") }
}

fn between(exact: Option<f64>, [lower, upper]: [f64; 2]) -> String {
    exact.map_or(format!("between {} and {}", number(Some(lower)), number(Some(upper))), |_| number(exact))
}

fn attack(instance: &Instance, outcome: &Outcome, solution: &Solution) -> Vec<String> {
    let jammed = between(solution.throughput, solution.throughput_bounds.unwrap_or_default());
    let unjammed = between(solution.unjammed_throughput, outcome.unjammed.into());
    let mut lines = vec![
        format!("jammers    {}", jammers(&solution.sites)),
        format!("throughput {jammed} with them, {unjammed} without"),
    ];
    if !solution.cut_off.is_empty() {
        let sources: HashSet<_> = instance.pairs.iter().map(|pair| &pair.source).collect();
        let (count, of) = (solution.cut_off.len(), counted(sources.len(), "node"));
        lines.push(format!("cut off    {count} of {of} with traffic: {}", examples(&solution.cut_off)));
    }
    if !solution.unrouted.is_empty() {
        let count = counted(solution.unrouted.len(), "node");
        lines.push(format!("no route   {count}, even without jammers: {}", examples(&solution.unrouted)));
    }
    lines
}

/// The table of a ranking.
pub fn ranking(spots: &[WeakSpot]) -> Table {
    let mut table = Table::new(&["rank", "jammers", "throughput", "lost", "nodes cut off", "of them not jammed"]);
    for (spot, rank) in spots.iter().zip(1_usize..) {
        let rate = |rate: Option<f64>| rate.map_or(Cell::Empty, |rate| significant(rate).into());
        table.push([
            Cell::from(rank),
            jammers(&spot.sites).into(),
            rate(Some(spot.throughput)),
            rate(spot.lost),
            spot.cut_off.len().into(),
            spot.others_cut_off().len().into(),
        ]);
    }
    table
}

/// A rate to the six digits that are known of it.
fn significant(rate: f64) -> f64 {
    format!("{rate:.5e}").parse().unwrap_or(rate)
}

fn routing(solution: &Solution) -> Vec<String> {
    let served: Vec<_> = solution.pairs.iter().flatten().filter(|pair| pair.rate > 0.0).collect();
    let line = |pair: &&PairRate| {
        let sinks = listed(&[std::slice::from_ref(&pair.sink), &pair.other_sinks].concat(), "or");
        format!("  {} to {sinks}: {}", pair.source, number(Some(pair.rate)))
    };
    let mut lines: Vec<String> = served.iter().take(PAIRS_SHOWN).map(line).collect();
    if served.len() > PAIRS_SHOWN {
        lines.push(format!("  and {}", counted(served.len() - PAIRS_SHOWN, "more pair")));
    }
    let paths = counted(solution.paths.as_ref().map_or(0, Vec::len), "path");
    let slots = counted(solution.schedule.as_ref().map_or(0, Vec::len), "slot");
    lines.push(format!("carried on {paths} in {slots}; --json or -o lists them"));
    lines
}

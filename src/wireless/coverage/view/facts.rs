//! The headline figures, the comparison of before and after, and the assumptions.

use std::collections::HashSet;

use crate::phrases::{counted, listed};
use crate::report::view::{assumptions, out_of, share};
use crate::report::{Cell, Table, figure};
use crate::wireless::coverage::reception::{Cause, OnAir, Reception};
use crate::wireless::coverage::{Instance, Powers};

/// The assumptions list no more levels or profiles than this.
const MOST_LISTED: usize = 8;

/// The revenue of the receivers at the positions that meet a condition.
fn revenue_where(instance: &Instance, holds: impl Fn(usize) -> bool) -> f64 {
    instance.receivers.iter().enumerate().filter(|own| holds(own.0)).fold(0.0, |sum, own| sum + own.1.revenue)
}

pub fn figures(
    instance: &Instance,
    on_air: &OnAir,
    now: &[Reception],
    margins: &[f64],
    before: Option<&OnAir>,
) -> Vec<(&'static str, String)> {
    let (total, evaluation) = (instance.total_revenue(), &on_air.evaluation);
    let mut figures = vec![("revenue served", share(evaluation.revenue, total))];
    figures.extend(
        before.map(|before| ("served before", format!("{:.1}%", instance.percent_of(before.evaluation.revenue)))),
    );
    if instance.has_costs() && !instance.is_fixed() {
        figures
            .push(("cost", instance.budget.map_or(figure(evaluation.cost), |budget| out_of(evaluation.cost, budget))));
    }
    let mut margins = margins.to_vec();
    margins.sort_unstable_by(f64::total_cmp);
    figures.extend([
        ("receivers served", out_of(margins.len(), instance.receivers.len())),
        ("transmitters on", out_of(on_air.members.len(), instance.transmitters.len())),
        (
            "median margin",
            margins.get(margins.len() / 2).map_or("none".into(), |margin| format!("{:.1} dB", margin.abs())),
        ),
    ]);
    for (name, cause) in [
        ("lost to noise", Cause::Noise),
        ("lost to interference", Cause::Interference),
        ("lost to bandwidth", Cause::Bandwidth),
    ] {
        let lost = revenue_where(instance, |index| now[index].cause == Some(cause));
        figures.extend((lost > 0.0).then(|| (name, format!("{:.1}%", instance.percent_of(lost)))));
    }
    figures
}

type State<'a> = (&'a OnAir, &'a [Reception]);

pub fn comparison(before: State, after: State) -> (&'static str, Table) {
    let (instance, mut table) = (&after.0.instance, Table::new(&["", "before", "after", "change"]));
    let mut add = |name: String, of: &dyn Fn(State) -> f64| {
        let [earlier, now] = [before, after].map(of);
        let change = Cell::shown(Some(now - earlier), |change| {
            format!("{}{}", if change > 0.0 { "+" } else { "" }, figure(change))
        });
        table.push([name.into(), earlier.into(), now.into(), change]);
    };
    let word = instance.weight_word();
    add(format!("{word} served"), &|state| state.0.evaluation.revenue);
    add("share served (%)".into(), &|state| (100.0 * instance.percent_of(state.0.evaluation.revenue)).round() / 100.0);
    add("receivers served".into(), &|state| state.0.design.links.len() as f64);
    for cause in [Cause::Noise, Cause::Interference, Cause::Bandwidth] {
        if before.1.iter().chain(after.1).any(|own| own.cause == Some(cause)) {
            add(format!("{word} lost to {}", cause.name()), &|state| {
                revenue_where(instance, |index| state.1[index].cause == Some(cause))
            });
        }
    }
    add("transmitters on".into(), &|state| state.0.members.len() as f64);
    add("cost".into(), &|state| state.0.evaluation.cost);
    for (name, from, to) in [("newly served", before.1, after.1), ("no longer served", after.1, before.1)] {
        let turned = revenue_where(instance, |index| from[index].cause.is_some() && to[index].cause.is_none());
        table.push([format!("{word} {name}").into(), Cell::Empty, turned.into(), Cell::Empty]);
    }
    ("Before and after", table)
}

pub fn assumed(instance: &Instance, on_air: &OnAir) -> (&'static str, Table) {
    let propagation = match instance.propagation {
        Some(model) if !instance.listed_gain_db.is_given && on_air.instance.is_modelled() => {
            format!("{}. It knows no terrain and no buildings", model.in_words())
        }
        Some(model) => format!("the listed gains, and for the other pairs {}", model.in_words()),
        None => "the instance's table of gains".into(),
    };
    let first_few = |all: Vec<String>| match all.len() {
        0 => "none".into(),
        count if count > MOST_LISTED => format!("{} and {} more", all[..MOST_LISTED].join(", "), count - MOST_LISTED),
        _ => listed(&all, "or"),
    };
    let mut seen = HashSet::new();
    let powers = (0..instance.transmitters.len()).flat_map(|index| match instance.powers(index) {
        Powers::Levels(levels) => levels.iter().map(|&level| format!("{} dBm", figure(level))).collect(),
        Powers::UpTo { max } => vec![format!("up to {} dBm", figure(*max))],
    });
    let thresholds = instance.profiles.iter().map(|own| format!("{} dB ({})", figure(own.sir_db), own.name));
    let mut rows = vec![
        ("propagation", propagation),
        ("noise", format!("{} dBm", figure(instance.noise_dbm))),
        ("threshold", format!("an SIR of {}", first_few(thresholds.collect()))),
        ("powers", first_few(powers.filter(|power| seen.insert(power.clone())).collect())),
        ("channels", instance.channels.to_string()),
    ];
    let sectors = instance.transmitters.iter().filter(|own| own.azimuth_deg.is_some()).count();
    let word = instance.weight_word();
    let optional = [
        (
            "antennas",
            (sectors > 0)
                .then(|| format!("{}, with the horizontal pattern of 3GPP TR 36.814", counted(sectors, "sector"))),
        ),
        ("bandwidth", instance.bandwidth_mhz.map(|own| format!("{} MHz for each transmitter", figure(own)))),
        ("guard interval", instance.guard_interval_us.map(|own| format!("{} microseconds", figure(own)))),
        ("budget", instance.budget.map(figure)),
        ("target", instance.target.map(|own| format!("{}% of the {word}, at the least cost", figure(100.0 * own)))),
    ];
    rows.extend(optional.into_iter().filter_map(|(what, value)| Some((what, value?))));
    assumptions(rows)
}

//! A solution in a few lines for a person.

use super::costs::Costs;
use super::reception::OnAir;
use super::{Instance, Solution};
use crate::Status;
use crate::phrases::{counted, number};
use crate::sort::SharedSort;

/// The details list no more transmitters than this.
const TRANSMITTERS_SHOWN: usize = 40;

/// `before` is the network as it stands, if the plan extends one.
pub fn details(instance: &Instance, solution: &Solution, before: Option<&OnAir>) -> Vec<String> {
    if solution.objective.is_none() {
        return why_no_plan(instance, solution);
    }
    let Solution { plan, evaluation, .. } = solution;
    let (served, on, word) = (plan.served.len(), plan.transmitters.len(), instance.weight_word());
    let mut lines = vec![format!(
        "{served} of {} served ({:.1}%), with {:.1}% of the {word}; {on} of {} on",
        counted(instance.receivers.len(), "receiver"),
        100.0 * served as f64 / instance.receivers.len() as f64,
        instance.percent_of(evaluation.revenue),
        counted(instance.transmitters.len(), "transmitter"),
    )];
    if instance.has_costs() && !instance.is_fixed() {
        let budget = instance.budget.map(|budget| format!(" of a budget of {}", number(Some(budget))));
        let target = instance.target.map(|share| format!(", for a target of {}%", number(Some(100.0 * share))));
        lines.push(format!(
            "it costs {}{}{}",
            number(Some(evaluation.cost)),
            budget.unwrap_or_default(),
            target.unwrap_or_default()
        ));
    }
    if let Some(before) = before {
        let (required, share) =
            (counted(before.members.len(), "required transmitter"), instance.percent_of(before.evaluation.revenue));
        lines.push(format!("before: {share:.1}% of the {word}, by the {required} alone"));
    }
    lines.push(String::new());
    lines.extend(transmitter_table(instance, solution));
    lines
}

fn why_no_plan(instance: &Instance, solution: &Solution) -> Vec<String> {
    let is_mute = |&index: &usize| instance.transmitters[index].required && instance.powers(index).top().is_none();
    let least = Costs::new(instance).least();
    let (found, word) = (instance.percent_of(solution.evaluation.revenue), instance.weight_word());
    let within =
        instance.budget.map_or(String::new(), |budget| format!(" within the budget of {}", number(Some(budget))));
    let line = match (solution.most_revenue, (0..instance.transmitters.len()).find(is_mute)) {
        (_, Some(mute)) => {
            format!("transmitter {:?} is required, and has no power level", instance.transmitters[mute].id)
        }
        (Some(most), _) if most <= solution.evaluation.revenue * (1.0 + super::DEFAULT_GAP) => {
            format!("the target is out of reach: the most that can be served{within} is {found:.2}% of the {word}")
        }
        (Some(most), _) => format!(
            "the target is out of reach: {found:.2}% of the {word} can be served{within}, and at most {:.2}%",
            instance.percent_of(most)
        ),
        _ if solution.status == Status::Infeasible => {
            format!("the required transmitters cost {}, which is not{within}", number(Some(least)))
        }
        _ if instance.target.is_some() => {
            format!("no plan for the target has been found; the best serves {found:.2}% of the {word}{within}")
        }
        _ => return Vec::new(),
    };
    vec![line]
}

/// Of many transmitters it lists the busiest that are on.
fn transmitter_table(instance: &Instance, solution: &Solution) -> Vec<String> {
    let Solution { plan, evaluation, .. } = solution;
    let mut rows = vec![["transmitter", "power (dBm)", "channel", "receivers", "load (MHz)"].map(String::from)];
    let mut order: Vec<usize> = (0..instance.transmitters.len()).collect();
    if order.len() > TRANSMITTERS_SHOWN {
        order = instance.positions_of(plan);
        order.order_by_key(|&index| std::cmp::Reverse(evaluation.served[index]));
    }
    for &index in order.iter().take(TRANSMITTERS_SHOWN) {
        let id = instance.transmitters[index].id.clone();
        let limit = instance.bandwidth_mhz.map_or(String::new(), |limit| format!(" of {}", number(Some(limit))));
        rows.push(match plan.transmitters.get(&id) {
            None => [id, "off".into(), String::new(), String::new(), String::new()],
            Some(emission) => [
                id,
                format!("{:.2}", emission.power_dbm),
                emission.channel.to_string(),
                evaluation.served[index].to_string(),
                format!("{:.2}{limit}", evaluation.load_mhz[index]),
            ],
        });
    }
    let width = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
    let has_demand = instance.receivers.iter().any(|receiver| receiver.demand_mbps > 0.0);
    let mut lines = Vec::from_iter(rows.iter().map(|[id, power, channel, receivers, load]| {
        let load = if has_demand { load.as_str() } else { "" };
        format!("{id:<width$}  {power:>11}  {channel:>7}  {receivers:>9}  {load:>11}").trim_end().to_owned()
    }));
    if order.len() > TRANSMITTERS_SHOWN {
        let hidden = counted(order.len() - TRANSMITTERS_SHOWN, "more transmitter");
        lines.push(format!("and {hidden}; --json or -o gives the whole plan"));
    }
    lines
}

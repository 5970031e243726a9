//! A coverage plan: who is served by whom, and at what margin.

use std::collections::HashMap;

use super::{Error, Instance, Plan};
use crate::report::map::{GREY, Grades, INK, Map, RED, Shape, Style, sizes};
use crate::report::view::{line, out_of, place, share, yes_no};
use crate::report::{Cell, Layer, PlanView};
use crate::sort::SharedSort;

/// From a thin margin to a wide one.
const MARGINS: [&str; 4] = ["#f0b429", "#6cc069", "#21918c", "#35508f"];
/// With more channels than these, the transmitters all have the first colour.
const CHANNELS: [&str; 4] = [INK, "#b5179e", "#8c510a", "#0096ff"];

impl PlanView {
    /// The view of a coverage plan, which is checked first.
    pub fn coverage(instance: &Instance, plan: &Plan) -> Result<Self, Error> {
        let (evaluation, ratios) = (instance.check(plan)?, instance.ratios_db(plan)?);
        let heads = ["id", "on", "power_dbm", "channel", "receivers", "load_mhz"];
        let (mut transmitters, mut off) =
            (Layer::new("transmitter", &heads), Style::new("transmitter, off", Shape::Ring, GREY));
        let mut on: Vec<Style> = match instance.channels as usize {
            count @ 2..=4 => (0..count)
                .map(|at| Style::new(format!("transmitter on channel {}", at + 1), Shape::Triangle, CHANNELS[at]))
                .collect(),
            _ => vec![Style::new("transmitter, on", Shape::Triangle, INK)],
        };
        let has_demand = instance.receivers.iter().any(|own| own.demand_mbps > 0.0);
        let mut order: Vec<usize> = (0..instance.transmitters.len()).collect();
        order.order_by_key(|&index| std::cmp::Reverse(evaluation.served[index]));
        for (index, own) in order.into_iter().map(|index| (index, &instance.transmitters[index])) {
            let (at, emission) = (place(own.x, own.y), plan.transmitters.get(&own.id));
            let row = [
                (&own.id).into(),
                yes_no(emission.is_some()),
                emission.map(|emission| emission.power_dbm).into(),
                emission.map(|emission| emission.channel).into(),
                evaluation.served[index].into(),
                has_demand.then(|| Cell::rounded(evaluation.load_mhz[index], 3)).into(),
            ];
            let (tip, styles) = (transmitters.push(at, row), on.len());
            match emission {
                Some(emission) => on[(emission.channel as usize - 1) % styles].add_labelled(at, 1.0, tip, &own.id),
                None => off.add(at, 0.6, tip),
            }
        }

        let servers: HashMap<_, _> = instance.transmitters.iter().map(|own| (&own.id, place(own.x, own.y))).collect();
        let mut receivers =
            Layer::new("receiver", &["id", "served", "server", "profile", "sir_db", "margin_db", "revenue"]);
        let (mut served, mut unserved) = (Grades::new("margin", MARGINS), Style::new("not served", Shape::Cross, RED));
        let (mut links, mut margins) = (Style::new("link to the server", Shape::Line, GREY), Vec::new());
        let mut idle = Style::new("not served, and worth nothing", Shape::Cross, GREY);
        let revenues = || instance.receivers.iter().map(|own| own.revenue);
        for ((own, ratio), size) in instance.receivers.iter().zip(ratios).zip(sizes(revenues())) {
            let (at, service) = (place(own.x, own.y), plan.served.get(&own.id));
            let profile = service.and_then(|service| {
                instance
                    .profiles
                    .iter()
                    .find(|profile| service.profile.as_ref().is_none_or(|name| *name == profile.name))
            });
            let margin = ratio.zip(profile).map(|(ratio, profile)| ratio - profile.sir_db);
            let row = [
                (&own.id).into(),
                yes_no(service.is_some()),
                service.map(|service| &service.server).into(),
                profile.map(|profile| &profile.name).into(),
                ratio.map(|ratio| Cell::rounded(ratio, 2)).into(),
                margin.map(|margin| Cell::rounded(margin, 2)).into(),
                own.revenue.into(),
            ];
            let missed = if own.revenue > 0.0 { &mut unserved } else { &mut idle };
            margin.map_or(missed, |margin| served.of(margin)).add(at, size, receivers.push(at, row));
            links.add(line(at, service.and_then(|service| servers[&service.server])), 0.8, String::new());
            margins.extend(margin);
        }
        margins.order_by(f64::total_cmp);
        Ok(Self {
            projection: instance.projection,
            in_metres: true,
            figures: vec![
                ("revenue served", share(evaluation.revenue, revenues().sum())),
                ("receivers served", out_of(plan.served.len(), instance.receivers.len())),
                ("transmitters on", out_of(plan.transmitters.len(), instance.transmitters.len())),
                ("median margin", margins.get(margins.len() / 2).map_or("none".into(), |margin| format!("{:.1} dB", margin.abs()))),
            ],
            reading: "A receiver's margin is how far its SIR is above what its profile needs, and its size follows its revenue.".into(),
            maps: vec![Map::new([links, off, idle, unserved].into_iter().chain(served.0).chain(on))],
            layers: vec![(Some("Transmitters"), transmitters), (Some("Receivers"), receivers)],
        })
    }
}

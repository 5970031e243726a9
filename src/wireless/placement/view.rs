//! A layout under its worst attack: one map for each period.

use std::collections::HashMap;

use super::{Instance, Jamming, Place, Solution, Utility};
use crate::report::map::{BLUE, GREY, INK, MOST_ELEMENTS, Map, Point, RED, Shape, Style, sizes};
use crate::report::view::{assumptions, length, line, out_of, share, yes_no};
use crate::report::{Cell, Layer, PlanView, Table, Wording, figure};
use crate::wireless::only_against;

/// No more periods than this are drawn.
const MOST_MAPS: usize = 24;

fn at(place: &Place) -> Point {
    [place.x, place.y]
}

fn by_id(places: &[Place]) -> HashMap<&String, Point> {
    places.iter().map(|place| (&place.id, at(place))).collect()
}

impl PlanView {
    /// The view of a layout and its attack. It shows what the solution states, and passes over ids that are not known.
    pub fn placement(instance: &Instance, solution: &Solution) -> Self {
        let (sites, posts) = (by_id(&instance.sites), by_id(&instance.jammer_sites));
        let (services, attack) =
            (solution.periods.as_deref().unwrap_or_default(), solution.attack.as_deref().unwrap_or_default());
        let mut points = Layer::new("access_point", &["id", "connections"]);
        let (mut built, mut unused) =
            (Style::new("access point", Shape::Triangle, INK), Style::new("unused site", Shape::Ring, GREY));
        let mut connections: HashMap<&String, usize> = solution.access_points.iter().map(|id| (id, 0)).collect();
        for [_, site] in services.iter().flat_map(|service| &service.assignment) {
            connections.entry(site).and_modify(|count| *count += 1);
        }
        for site in &instance.sites {
            if let Some(&count) = connections.get(&site.id) {
                built.add_labelled(
                    [at(site)],
                    1.0,
                    points.push([at(site)], [Cell::from(&site.id), count.into()]),
                    &site.id,
                );
            } else {
                unused.add([at(site)], 0.7, format!("site {}", site.id));
            }
        }

        let everyone = || instance.periods.iter().flat_map(|period| &period.users);
        let ground: Vec<Point> =
            everyone().map(at).chain(attack.iter().flatten().filter_map(|id| posts.get(id).copied())).collect();
        let mut periods = Layer::new("period", &["period", "users", "connections", "utility", "unjammed_utility"]);
        let mut jammers = Layer::new("jammer", &["period", "jammer", "id"]);
        let wording = Wording::new("weight", instance.weight_name.as_ref());
        let is_weighted = everyone().any(|user| user.weight.is_some());
        let heads = &["period", "id", "connected", "access_point", "weight"][..4 + usize::from(is_weighted)];
        let (mut users, mut maps) = (Layer::worded("user", heads, &wording), Vec::new());
        let has_few_users = everyone().count() <= MOST_ELEMENTS;
        for (index, ((period, service), spots)) in instance.periods.iter().zip(services).zip(attack).enumerate() {
            let (number, connections) = (Cell::from(index + 1), service.assignment.len());
            periods.push(
                None,
                [
                    number.clone(),
                    period.users.len().into(),
                    connections.into(),
                    service.utility.into(),
                    service.unjammed_utility.into(),
                ],
            );
            let (mut active, mut areas) =
                (Style::new("jammer", Shape::Diamond, RED), Style::new("jamming radius", Shape::Area, RED));
            let mut moves = Style::new("its last move", Shape::Dashes, RED);
            for (jammer, id) in spots.iter().enumerate() {
                let post = posts.get(id).copied();
                active.add(post, 1.0, jammers.push(post, [number.clone(), (jammer + 1).into(), id.into()]));
                let before = index.checked_sub(1).and_then(|last| attack[last].get(jammer)).filter(|last| *last != id);
                moves.add(line(before.and_then(|last| posts.get(last).copied()), post), 1.5, String::new());
                if let Jamming::Radius { radius } = instance.jamming {
                    areas.add(post, radius, String::new());
                }
            }
            let servers: HashMap<_, _> = service.assignment.iter().map(|[user, site]| (user, site)).collect();
            let (mut served, mut lost) =
                (Style::new("connected", Shape::Dot, BLUE), Style::new("not connected", Shape::Cross, "#e08214"));
            let mut links = Style::new("connection", Shape::Line, "#b5cfe6");
            for (user, size) in period.users.iter().zip(sizes(period.users.iter().map(Place::worth))) {
                let server = servers.get(&user.id).copied();
                let mut row = vec![number.clone(), (&user.id).into(), yes_no(server.is_some()), server.into()];
                row.extend(is_weighted.then(|| user.worth().into()));
                let tip = users.push([at(user)], row);
                if server.is_some() { &mut served } else { &mut lost }.add([at(user)], 0.7 * size, tip);
                let site = server.filter(|_| has_few_users).and_then(|id| sites.get(id).copied());
                links.add(line(Some(at(user)), site), 0.8, String::new());
            }
            if index < MOST_MAPS {
                let caption = format!("Period {number}: {} users connected", out_of(connections, period.users.len()));
                let styles = [areas, links, unused.clone(), lost, served, moves, built.clone(), active];
                maps.push(Map { caption, includes: ground.clone(), ..Map::new(styles) });
            }
        }
        let kept = solution.utility.map(|kept| share(kept, solution.unjammed_utility.unwrap_or(0.0)));
        let hidden = if services.len() > MOST_MAPS {
            format!(" Only the first {MOST_MAPS} periods are drawn.")
        } else {
            String::new()
        };
        Self {
            projection: instance.projection,
            in_metres: false,
            wording,
            is_given: false,
            remarks: Vec::from_iter((instance.jammers > 0).then(|| only_against(instance.jammer_sites.len()))),
            sections: vec![assumed(instance, is_weighted)],
            figures: vec![
                ("utility kept under attack", kept.unwrap_or("not known".into())),
                (
                    "users connected",
                    out_of(services.iter().map(|service| service.assignment.len()).sum::<usize>(), everyone().count()),
                ),
                ("sites used", out_of(solution.access_points.len(), instance.sites.len())),
                ("jammers", instance.jammers.to_string()),
                ("periods", instance.periods.len().to_string()),
            ],
            reading: format!("The jammers make the worst attack on this layout.{hidden}"),
            maps,
            layers: vec![
                (Some("Periods"), periods),
                (Some("Access points"), points),
                (Some("Jammers"), jammers),
                (None, users),
            ],
        }
    }
}

fn assumed(instance: &Instance, is_weighted: bool) -> (&'static str, Table) {
    let (radio, length) = (&instance.radio, |value: f64| length(value, instance.projection));
    let gain = format!(
        "its gain, which falls beyond {} with the exponent {}",
        length(radio.reference_distance),
        figure(radio.exponent)
    );
    let mut worth = match instance.utility {
        Utility::Connections => "1".into(),
        Utility::Signal => gain,
        Utility::Tolerance => format!("{gain}, over {}, but at most 1", figure(instance.tolerance.unwrap_or(1.0))),
    };
    worth.extend(
        is_weighted.then(|| format!(", times the user's {}", instance.weight_name.as_deref().unwrap_or("weight"))),
    );
    let jamming = match instance.jamming {
        Jamming::Radius { radius } => format!("a jammer cuts off all within {}", length(radius)),
        Jamming::Additive { power_dbm, noise_dbm, sinr_db } => {
            format!("jammers of {power_dbm} dBm add to noise of {noise_dbm} dBm, against a threshold of {sinr_db} dB")
        }
    };
    assumptions([
        ("range", length(instance.range)),
        ("users of an access point", format!("at most {}", instance.capacity)),
        ("worth of a connection", worth),
        ("jamming", jamming),
        ("a jammer's move", instance.move_limit.map_or("any".into(), |limit| format!("at most {}", length(limit)))),
    ])
}

//! An attack on a mesh: the jammers, the nodes that they silence, and the routes that are left.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Instance, Node, Solution};
use crate::phrases::counted;
use crate::report::map::{BLUE, GREY, INK, Map, Point, RED, Shape, Style};
use crate::report::view::{assumptions, length, out_of, share, yes_no};
use crate::report::{Cell, Layer, PlanView, figure};
use crate::wireless::nearby::Nearby;
use crate::wireless::only_against;
use crate::wireless::radio::is_within;

/// Idle links are not drawn if there are more than this.
const MOST_LINKS: usize = 20_000;
/// The width in pixels of a link with hardly any traffic, and what the busiest has more.
const WIDTHS: [f64; 2] = [1.2, 7.0];

fn reaches(from: Point, to: Point, range: f64) -> bool {
    is_within((from[0] - to[0]).hypot(from[1] - to[1]), range)
}

impl PlanView {
    /// The view of an attack on a mesh. It shows what the solution states, and passes over ids that are not known.
    pub fn throughput(instance: &Instance, solution: &Solution) -> Self {
        let (mut jammers, mut posts, mut cost) = (Layer::new("jammer", &["id", "cost"]), Vec::new(), 0.0);
        let (mut used, mut unused) =
            (Style::new("jammer", Shape::Diamond, RED), Style::new("unused site", Shape::Ring, GREY));
        let mut areas = Style::new("jamming range", Shape::Area, RED);
        let attack: HashSet<_> = solution.sites.iter().collect();
        for site in &instance.sites {
            let post = [site.x, site.y];
            if attack.contains(&site.id) {
                used.add_labelled(
                    [post],
                    1.0,
                    jammers.push([post], [Cell::from(&site.id), site.cost.into()]),
                    &site.id,
                );
                areas.add([post], instance.jam_range, String::new());
                posts.push(post);
                cost += site.cost;
            } else {
                unused.add([post], 0.7, format!("site {}", site.id));
            }
        }

        let ends: HashSet<_> = instance.pairs.iter().flat_map(|pair| [&pair.source, &pair.sink]).collect();
        let (mut nodes, mut silenced) = (Layer::new("node", &["id", "jammed"]), 0_usize);
        let (mut relays, mut terminals) =
            (Style::new("relay", Shape::Dot, "#6b7685"), Style::new("source or sink", Shape::Dot, INK));
        let mut dead = Style::new("jammed node", Shape::Cross, RED);
        let nearby = Nearby::new(posts.iter().copied());
        for node in &instance.nodes {
            let mut near = nearby.candidates(node.at(), instance.jam_range).into_iter();
            let is_jammed = near.any(|post| reaches(posts[post], node.at(), instance.jam_range));
            let (tip, is_end) =
                (nodes.push([node.at()], [(&node.id).into(), yes_no(is_jammed)]), ends.contains(&node.id));
            let style = if is_jammed {
                &mut dead
            } else if is_end {
                &mut terminals
            } else {
                &mut relays
            };
            style.add_labelled([node.at()], if is_end { 1.1 } else { 0.7 }, tip, if is_end { &node.id } else { "" });
            silenced += usize::from(is_jammed);
        }

        let places: HashMap<_, _> = instance.nodes.iter().map(|node| (&node.id, node.at())).collect();
        let course = |ids: &[&String]| ids.iter().filter_map(|id| places.get(id).copied()).collect::<Vec<_>>();
        let (mut routes, mut loads) =
            (Layer::new("route", &["source", "sink", "rate", "hops", "nodes"]), BTreeMap::new());
        for path in solution.paths.iter().flatten() {
            let (ids, hops): (Vec<_>, _) = (path.nodes.iter().collect(), path.nodes.windows(2));
            let row = [
                Cell::from(path.nodes.first()),
                path.nodes.last().into(),
                path.rate.into(),
                hops.len().into(),
                path.nodes.join(" > ").into(),
            ];
            routes.push(course(&ids), row);
            hops.for_each(|hop| {
                *loads.entry([(&hop[0]).min(&hop[1]), (&hop[0]).max(&hop[1])]).or_insert(0.0) += path.rate
            });
        }
        let busiest = loads.values().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut busy = Style::new("link with traffic", Shape::Line, BLUE);
        for (ids, load) in &loads {
            busy.add(
                course(ids),
                WIDTHS[0] + WIDTHS[1] * load / busiest,
                format!("{} and {}: {}", ids[0], ids[1], figure(*load)),
            );
        }
        let mut pairs = Layer::new("pair", &["source", "sink", "demand", "rate"]);
        for (pair, delivered) in instance.pairs.iter().zip(solution.pairs.iter().flatten()) {
            pairs.push(
                course(&[&pair.source, &pair.sink]),
                [Cell::from(&pair.source), (&pair.sink).into(), pair.demand.into(), delivered.rate.into()],
            );
        }
        let length = |value: f64| length(value, instance.projection);
        let left = solution.throughput.map(|left| share(left, solution.unjammed_throughput.unwrap_or(0.0)));
        Self {
            projection: instance.projection,
            in_metres: false,
            remarks: vec![only_against(instance.sites.len())],
            figures: vec![
                ("throughput left", left.unwrap_or("not known".into())),
                ("jammers", posts.len().to_string()),
                ("budget spent", out_of(cost, instance.budget)),
                ("nodes jammed", out_of(silenced, instance.nodes.len())),
            ],
            reading: "The routes are the operator's best answer to the attack. A link's width follows its traffic."
                .into(),
            maps: vec![Map::new([areas, links(instance), unused, busy, relays, terminals, dead, used])],
            layers: vec![(Some("Jammers"), jammers), (Some("Pairs"), pairs), (Some("Routes"), routes), (None, nodes)],
            sections: vec![assumptions([
                ("range", length(instance.range)),
                ("interference range", instance.interference_range.map_or("none: the links are wired".into(), length)),
                (
                    "capacity of a link",
                    format!(
                        "{} on each of {}",
                        figure(instance.link_capacity),
                        counted(instance.channels as usize, "channel")
                    ),
                ),
                ("most hops", instance.max_hops.map_or("no limit".into(), |hops| hops.to_string())),
                ("jamming range", length(instance.jam_range)),
            ])],
            ..Self::default()
        }
    }
}

/// The pairs of nodes of which one reaches the other.
fn links(instance: &Instance) -> Style {
    let range = |node: &Node| node.range.unwrap_or(instance.range);
    let (nodes, nearby) = (&instance.nodes, Nearby::new(instance.nodes.iter().map(Node::at)));
    let hears = |a: usize, b: usize| reaches(nodes[a].at(), nodes[b].at(), range(&nodes[a]));
    let near = |a: usize| nearby.candidates(nodes[a].at(), range(&nodes[a])).into_iter().map(move |b| (a, b));
    let pairs = (0..nodes.len()).flat_map(near).filter(|&(a, b)| hears(a, b) && (b < a || !hears(b, a)));
    let links: Vec<_> = pairs.take(MOST_LINKS + 1).collect();
    let mut style = Style::new("idle link", Shape::Line, "#c5ccd5");
    if links.len() <= MOST_LINKS {
        links.into_iter().for_each(|(a, b)| style.add([nodes[a].at(), nodes[b].at()], 0.8, String::new()));
    }
    style
}

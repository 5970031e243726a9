//! The attacks on a mesh, its defence, and the routes that are left.

mod ground;

use std::collections::{BTreeMap, HashSet};

use ground::Ground;

use super::{Instance, Solution, WeakSpot, details};
use crate::phrases::counted;
use crate::report::map::{BLUE, Map, Shape, Style};
use crate::report::view::{assumptions, length, out_of, share, yes_no};
use crate::report::{Cell, Layer, PlanView, Table, figure};
use crate::wireless::only_against;
use crate::wireless::weak_spots::{DEFENCE_COLOUR, guard_layer, ranked_maps};

/// The width in pixels of a link with hardly any traffic, and what the busiest has more.
const WIDTHS: [f64; 2] = [1.2, 7.0];
/// The width of a link that is to be built.
const NEW_LINK_WIDTH: f64 = 3.5;

impl PlanView {
    /// The view of an attack on a mesh. It shows what the solution states, and passes over ids that are not known.
    pub fn throughput(instance: &Instance, solution: &Solution) -> Self {
        let ground = Ground::new(instance, &solution.unrouted);
        let attack: HashSet<_> = solution.sites.iter().collect();
        let (mut jammers, mut cost) = (Layer::new("jammer", &["id", "cost"]), 0.0);
        for site in instance.sites.iter().filter(|site| attack.contains(&site.id)) {
            jammers.push([[site.x, site.y]], [Cell::from(&site.id), site.cost.into()]);
            cost += site.cost;
        }
        let (mut nodes, fates) = (
            Layer::new("node", &["id", "jammed", "cut_off", "gateway"]),
            ground.fates(&solution.sites, &solution.cut_off),
        );
        for (node, fate) in instance.nodes.iter().zip(&fates) {
            let facts = [fate.is_jammed, fate.is_cut_off, ground.is_gateway(&node.id)].map(yes_no);
            nodes.push([node.at()], Vec::from_iter([Cell::from(&node.id)].into_iter().chain(facts)));
        }
        let mut pairs = Layer::new("pair", &["source", "sink", "demand", "rate"]);
        for (pair, delivered) in instance.pairs.iter().zip(solution.pairs.iter().flatten()) {
            let sinks = Vec::from_iter(pair.sinks().map(String::as_str)).join(" or ");
            let ends = [&pair.source, &pair.sink].into_iter().take(if pair.other_sinks.is_empty() { 2 } else { 1 });
            let row = [Cell::from(&pair.source), sinks.into(), pair.demand.into(), delivered.rate.into()];
            pairs.push(ground.course(ends), row);
        }
        let ((busy, routes), (built, new_links)) = (routes(&ground, solution), new_links(&ground, solution));
        let guarded =
            instance.sites.iter().filter(|site| solution.defence.iter().any(|own| own.guards.contains(&site.id)));
        let (posts, guards) = guard_layer(guarded.map(|site| (&site.id, Some([site.x, site.y]), site.guard_cost)));

        let captioned = |spot: &WeakSpot, name: &str, defence: Vec<Style>| {
            let (left, cut_off) = (figure(spot.throughput), counted(spot.cut_off.len(), "node"));
            let caption = format!("{name}: jammers at {} leave {left} and cut off {cut_off}", spot.sites.join(", "));
            Map { caption, ..ground.map(&spot.sites, &spot.cut_off, Vec::new(), defence) }
        };
        let defence = vec![built, posts];
        let mut own = ground.map(&solution.sites, &solution.cut_off, vec![busy], defence.clone());
        own.caption = match solution {
            Solution { defence: Some(_), .. } => "After: the worst attack on the defence",
            Solution { ranking, .. } if !ranking.is_empty() => "The routes that the worst attack leaves",
            _ => "",
        }
        .into();
        let before = solution.undefended.iter().map(|spot| captioned(spot, "Before", Vec::new()));
        let (shown, remark) = ranked_maps(solution.ranking.len(), ground.size());
        let ranked = solution.ranking.iter().zip(1..=shown);
        let ranked = ranked.map(|(spot, rank)| captioned(spot, &format!("Rank {rank}"), defence.clone()));

        let mut figures = Vec::from_iter(solution.defence.iter().map(|defence| ("defence", defence.in_words())));
        figures.extend(solution.undefended.iter().map(|spot| ("worst case before", figure(spot.throughput))));
        figures.extend([
            ("throughput left", throughput_left(solution)),
            ("jammers", jammers.table.rows.len().to_string()),
            ("budget spent", out_of(cost, instance.budget)),
            ("nodes jammed", out_of(fates.iter().filter(|fate| fate.is_jammed).count(), instance.nodes.len())),
            ("nodes cut off", solution.cut_off.len().to_string()),
        ]);
        let ranking = (!solution.ranking.is_empty()).then(|| ("Weak spots", details::ranking(&solution.ranking)));
        let defended = [(Some("Guards"), guards), (Some("Links to build"), new_links)];
        let layers = [(Some("Jammers"), jammers), (Some("Pairs"), pairs), (Some("Routes"), routes), (None, nodes)];
        let by_rank = ranking.is_some().then(|| (None, cut_off_by_rank(&ground, solution)));
        Self {
            projection: instance.projection,
            remarks: [only_against(instance.sites.len())].into_iter().chain(remark).collect(),
            figures,
            reading: "The routes are the operator's best answer to the attack. A link's width follows its traffic."
                .into(),
            maps: before.chain([own]).chain(ranked).collect(),
            layers: defended
                .into_iter()
                .filter(|own| !own.1.table.rows.is_empty())
                .chain(layers)
                .chain(by_rank)
                .collect(),
            sections: ranking.into_iter().chain([assumed(instance)]).collect(),
            ..Self::default()
        }
    }
}

fn throughput_left(solution: &Solution) -> String {
    match (solution.throughput, solution.throughput_bounds) {
        (Some(left), _) => share(left, solution.unjammed_throughput.unwrap_or(0.0)),
        (_, Some([lower, upper])) => format!("{} to {}", figure(lower), figure(upper)),
        _ => "not known".into(),
    }
}

/// The links with traffic, and the table of the paths.
fn routes(ground: &Ground, solution: &Solution) -> (Style, Layer) {
    let (mut routes, mut loads) = (Layer::new("route", &["source", "sink", "rate", "hops", "nodes"]), BTreeMap::new());
    for path in solution.paths.iter().flatten() {
        let hops = path.nodes.windows(2);
        let row = [
            Cell::from(path.nodes.first()),
            path.nodes.last().into(),
            path.rate.into(),
            hops.len().into(),
            path.nodes.join(" > ").into(),
        ];
        routes.push(ground.course(&path.nodes), row);
        hops.for_each(|hop| *loads.entry([(&hop[0]).min(&hop[1]), (&hop[0]).max(&hop[1])]).or_insert(0.0) += path.rate);
    }
    let busiest = loads.values().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut busy = Style::new("link with traffic", Shape::Line, BLUE);
    for (ids, load) in loads {
        let tip = format!("{} and {}: {}", ids[0], ids[1], figure(load));
        busy.add(ground.course(ids), WIDTHS[0] + WIDTHS[1] * load / busiest, tip);
    }
    (busy, routes)
}

fn new_links(ground: &Ground, solution: &Solution) -> (Style, Layer) {
    let mut style = Style::new("link to build", Shape::Line, DEFENCE_COLOUR);
    let mut layer = Layer::new("new link", &["a", "b", "length"]);
    for ends in solution.defence.iter().flat_map(|defence| &defence.links) {
        let course = ground.course(ends);
        let [a, b] = course[..] else { continue };
        let row = [Cell::from(&ends[0]), (&ends[1]).into(), Cell::rounded((a[0] - b[0]).hypot(a[1] - b[1]), 3)];
        style.add([a, b], NEW_LINK_WIDTH, layer.push([a, b], row));
    }
    (style, layer)
}

/// A row for each attack of the ranking and each node that it cuts off.
fn cut_off_by_rank(ground: &Ground, solution: &Solution) -> Layer {
    let mut layer = Layer::new("cut off", &["id", "rank", "jammers"]);
    for (spot, rank) in solution.ranking.iter().zip(1_usize..) {
        for id in &spot.cut_off {
            layer.push(ground.course([id]), [Cell::from(id), rank.into(), spot.sites.join(" ").into()]);
        }
    }
    layer
}

fn assumed(instance: &Instance) -> (&'static str, Table) {
    let length = |value: f64| length(value, instance.projection);
    let has_own = instance.links.iter().flatten().any(|link| link.capacity.is_some());
    let (own, channels) = (if has_own { "its own, or " } else { "" }, counted(instance.channels as usize, "channel"));
    assumptions([
        instance.links.as_ref().map_or_else(
            || ("range", length(instance.range)),
            |links| ("links", format!("the {} that are listed", links.len())),
        ),
        ("interference range", instance.interference_range.map_or("none: no links conflict".into(), length)),
        ("capacity of a link", format!("{own}{} on each of {channels}", figure(instance.link_capacity))),
        ("most hops", instance.max_hops.map_or("no limit".into(), |hops| hops.to_string())),
        ("jamming range", length(instance.jam_range)),
    ])
}

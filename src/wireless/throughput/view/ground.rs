//! The map of one attack on a mesh: the nodes and links, the jammers, and what they cut off.

use std::collections::{HashMap, HashSet};

use crate::report::Cell;
use crate::report::map::{GREY, INK, Map, Point, RED, Shape, Style};
use crate::wireless::nearby::Nearby;
use crate::wireless::radio::is_within;
use crate::wireless::throughput::{Instance, Node};

/// Idle links are not drawn if there are more than this.
const MOST_LINKS: usize = 20_000;
const GATEWAY: &str = "#6a3d9a";
const UNROUTED: &str = "#35b0ab";
const CUT_OFF: &str = "#f08c00";

/// What is the same under every attack.
pub struct Ground<'a> {
    instance: &'a Instance,
    pub places: HashMap<&'a String, Point>,
    ends: HashSet<&'a String>,
    /// The sinks, if all pairs have the same ones and several nodes send to them.
    gateways: HashSet<&'a String>,
    unrouted: HashSet<&'a String>,
    links: Style,
}

/// What an attack does to a node.
pub struct Fate {
    pub is_jammed: bool,
    pub is_cut_off: bool,
}

impl<'a> Ground<'a> {
    pub fn new(instance: &'a Instance, unrouted: &'a [String]) -> Self {
        let (pairs, places) = (&instance.pairs, instance.nodes.iter().map(|node| (&node.id, node.at())).collect());
        let has_gateways = pairs.len() > 1 && pairs.iter().all(|pair| pair.sinks().eq(pairs[0].sinks()));
        let gateways = pairs.first().filter(|_| has_gateways).into_iter().flat_map(|pair| pair.sinks()).collect();
        let ends = pairs.iter().flat_map(|pair| pair.sinks().chain([&pair.source])).collect();
        let links = links(instance, &places);
        Self { instance, places, ends, gateways, unrouted: unrouted.iter().collect(), links }
    }

    /// The marks that each map has.
    pub fn size(&self) -> usize {
        self.instance.nodes.len() + self.links.count()
    }

    pub fn is_gateway(&self, id: &String) -> bool {
        self.gateways.contains(id)
    }

    pub fn course<'i>(&self, ids: impl IntoIterator<Item = &'i String>) -> Vec<Point> {
        ids.into_iter().filter_map(|id| self.places.get(id).copied()).collect()
    }

    /// The fate of each node.
    pub fn fates(&self, sites: &[String], cut_off: &[String]) -> Vec<Fate> {
        let (instance, sites, cut_off) = (self.instance, set_of(sites), set_of(cut_off));
        let posts: Vec<usize> =
            (0..instance.sites.len()).filter(|&at| sites.contains(&instance.sites[at].id)).collect();
        let nearby = Nearby::new(posts.iter().map(|&site| [instance.sites[site].x, instance.sites[site].y]));
        let fate = |(index, node): (usize, &Node)| {
            let mut near = nearby.candidates(node.at(), instance.jam_range).into_iter();
            Fate {
                is_jammed: near.any(|post| instance.jams(posts[post], index)),
                is_cut_off: cut_off.contains(&node.id),
            }
        };
        instance.nodes.iter().enumerate().map(fate).collect()
    }

    /// The map of an attack. `lines` are drawn over the links, and `marks` over the nodes.
    pub fn map(&self, sites: &[String], cut_off: &[String], lines: Vec<Style>, marks: Vec<Style>) -> Map {
        let (instance, attack) = (self.instance, set_of(sites));
        let (mut used, mut unused) =
            (Style::new("jammer", Shape::Diamond, RED), Style::new("unused site", Shape::Ring, GREY));
        let mut areas = Style::new("jamming range", Shape::Area, RED);
        for site in &instance.sites {
            let post = [site.x, site.y];
            if attack.contains(&site.id) {
                used.add_labelled([post], 1.0, format!("jammer {}: cost {}", site.id, Cell::from(site.cost)), &site.id);
                areas.add((instance.jam_range > 0.0).then_some(post), instance.jam_range, String::new());
            } else if self.places.get(&site.id) != Some(&post) {
                unused.add([post], 0.7, format!("site {}", site.id));
            }
        }
        let name = if self.gateways.is_empty() { "source or sink" } else { "node that sends" };
        let [mut relays, mut terminals, mut severed] = [("relay", "#6b7685"), (name, INK), ("cut off", CUT_OFF)]
            .map(|(name, colour)| Style::new(name, Shape::Dot, colour));
        let mut stranded = Style::new("no route to begin with", Shape::Ring, UNROUTED);
        let (mut dead, mut gateways) =
            (Style::new("jammed node", Shape::Cross, RED), Style::new("gateway", Shape::Triangle, GATEWAY));
        for (node, fate) in instance.nodes.iter().zip(self.fates(sites, cut_off)) {
            let (is_end, is_gateway) = (self.ends.contains(&node.id), self.is_gateway(&node.id));
            if is_gateway {
                let label = if attack.contains(&node.id) { "" } else { &node.id };
                gateways.add_labelled([node.at()], 1.0, format!("gateway {}", node.id), label);
            }
            let style = match fate {
                Fate { is_jammed: true, .. } => &mut dead,
                Fate { is_cut_off: true, .. } => &mut severed,
                _ if is_gateway => continue,
                _ if self.unrouted.contains(&node.id) => &mut stranded,
                _ if is_end => &mut terminals,
                _ => &mut relays,
            };
            let stands_out = is_end && self.gateways.is_empty();
            let (size, label) = (if stands_out || fate.is_cut_off { 1.1 } else { 0.7 }, stands_out.then_some(&node.id));
            let harm = [(fate.is_jammed, ": jammed"), (fate.is_cut_off, ": cut off")].into_iter().find(|own| own.0);
            let tip = format!("node {}{}", node.id, harm.map_or("", |own| own.1));
            style.add_labelled([node.at()], size, tip, label.map_or("", String::as_str));
        }
        let nodes = [relays, terminals, stranded, severed, gateways, dead];
        Map::new([areas, self.links.clone(), unused].into_iter().chain(lines).chain(nodes).chain(marks).chain([used]))
    }
}

fn set_of(ids: &[String]) -> HashSet<&String> {
    ids.iter().collect()
}

/// The listed links, or the pairs of nodes of which one reaches the other.
fn links(instance: &Instance, places: &HashMap<&String, Point>) -> Style {
    let range = |node: &Node| node.range.unwrap_or(instance.range);
    let (nodes, nearby) = (&instance.nodes, Nearby::new(instance.nodes.iter().map(Node::at)));
    let hears = |a: usize, b: usize| is_within(nodes[a].distance(nodes[b].x, nodes[b].y), range(&nodes[a]));
    let near = |a: usize| nearby.candidates(nodes[a].at(), range(&nodes[a])).into_iter().map(move |b| (a, b));
    let in_range = (0..nodes.len()).filter(|_| instance.links.is_none()).flat_map(near);
    let in_range = in_range.filter(|&(a, b)| hears(a, b) && (b < a || !hears(b, a)));
    let listed =
        instance.links.iter().flatten().filter_map(|link| Some([*places.get(&link.a)?, *places.get(&link.b)?]));
    let links: Vec<_> =
        in_range.map(|(a, b)| [nodes[a].at(), nodes[b].at()]).chain(listed).take(MOST_LINKS + 1).collect();
    let mut style = Style::new("link", Shape::Line, "#c5ccd5");
    if links.len() <= MOST_LINKS {
        links.into_iter().for_each(|ends| style.add(ends, 0.8, String::new()));
    }
    style
}

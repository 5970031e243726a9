//! A throughput instance as the user writes it, and what makes one valid.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::{CandidateLink, Link, Pair};
use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
use crate::wireless::Projection;
use crate::wireless::fields::{amount, coordinate, distinct, is_one, one, require, to_json};
use crate::wireless::radio::is_within;

const PROBLEM: &str = "throughput";
/// The range of an instance that lists its links. No distance is within it, and no file can state it.
const NO_RANGE: f64 = f64::NEG_INFINITY;

/// A mesh network, the traffic that it is asked to carry, and the sites from which it may be jammed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    format: f64,
    problem: String,
    /// Only for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Where on the Earth x and y are, which are then in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub projection: Option<Projection>,
    /// There is an arc from a node to each node within this distance. It is minus infinity if `links` are listed.
    #[serde(default = "no_range", skip_serializing_if = "is_no_range")]
    pub range: f64,
    /// Two arcs on one channel conflict if an end of one is within this of an end of the other. `None` is a wired
    /// network, in which nothing conflicts.
    #[serde(deserialize_with = "Option::deserialize")]
    pub interference_range: Option<f64>,
    /// What an arc carries on one channel while it is active. Default: 1.
    #[serde(default = "one")]
    pub link_capacity: f64,
    /// Every arc exists on each. Default: 1.
    #[serde(default = "one", deserialize_with = "crate::wireless::fields::count")]
    pub channels: u32,
    /// The most arcs in a path.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "crate::wireless::fields::optional_count"
    )]
    pub max_hops: Option<usize>,
    /// A jammer kills every arc with an end within this distance.
    pub jam_range: f64,
    /// The most that the sites of an attack may cost together.
    pub budget: f64,
    /// The radios.
    pub nodes: Vec<Node>,
    /// The links, in place of a range.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<Link>>,
    /// The links that a defence may build.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub candidate_links: Vec<CandidateLink>,
    /// The traffic.
    pub pairs: Vec<Pair>,
    /// Where jammers may stand.
    pub sites: Vec<Site>,
}

/// A radio.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Node {
    /// Distinct among the nodes.
    pub id: String,
    /// In the unit of the ranges.
    pub x: f64,
    /// Likewise.
    pub y: f64,
    /// Its own range, in place of the instance's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<f64>,
    /// Its own interference range, in place of the instance's.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "not_null")]
    pub interference_range: Option<f64>,
}

/// A place for a jammer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Site {
    /// Distinct among the sites.
    pub id: String,
    /// In the unit of the ranges.
    pub x: f64,
    /// Likewise.
    pub y: f64,
    /// Default: 1.
    #[serde(default = "one")]
    pub cost: f64,
    /// What guarding it takes of a defence's budget. Default: 1.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub guard_cost: f64,
}

/// Where a node stands, and how far it interferes.
#[derive(Clone, Copy)]
pub(super) struct Radio {
    pub at: [f64; 2],
    pub interference_range: Option<f64>,
}

impl Radio {
    /// Whether either is within the other's interference range.
    pub fn interferes_with(self, other: Self) -> bool {
        let mut ranges = [self, other].into_iter().filter_map(|radio| radio.interference_range);
        ranges.any(|range| is_within(distance(self.at, other.at), range))
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

fn no_range() -> f64 {
    NO_RANGE
}

fn is_no_range(range: &f64) -> bool {
    *range == NO_RANGE
}

/// A node's null could mean "wired" as well as "the instance's range", so it is refused.
fn not_null<'de, D: Deserializer<'de>>(reader: D) -> Result<Option<f64>, D::Error> {
    f64::deserialize(reader).map(Some)
}

impl Node {
    /// One with the instance's ranges.
    pub fn new(id: impl Into<String>, x: f64, y: f64) -> Self {
        Self { id: id.into(), x, y, range: None, interference_range: None }
    }

    pub(crate) fn at(&self) -> [f64; 2] {
        [self.x, self.y]
    }

    pub(super) fn distance(&self, x: f64, y: f64) -> f64 {
        distance(self.at(), [x, y])
    }
}

impl Site {
    /// One of cost 1.
    pub fn new(id: impl Into<String>, x: f64, y: f64) -> Self {
        Self { id: id.into(), x, y, cost: 1.0, guard_cost: 1.0 }
    }
}

impl Instance {
    /// An instance of one channel and no budget that has no nodes, pairs or sites yet.
    pub fn new(range: f64, interference_range: Option<f64>) -> Self {
        Self {
            format: JSON_FORMAT.into(),
            problem: PROBLEM.into(),
            name: None,
            projection: None,
            range,
            interference_range,
            link_capacity: 1.0,
            channels: 1,
            max_hops: None,
            jam_range: 0.0,
            budget: 0.0,
            nodes: Vec::new(),
            links: None,
            candidate_links: Vec::new(),
            pairs: Vec::new(),
            sites: Vec::new(),
        }
    }

    /// The same with these links in place of a range.
    pub fn of_links(links: Vec<Link>, interference_range: Option<f64>) -> Self {
        Self { links: Some(links), ..Self::new(NO_RANGE, interference_range) }
    }

    /// Reads and validates a file, plain or gzipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::from_json(&JsonFile::read(path)?)
    }

    /// Reads and validates a document.
    pub fn from_json(file: &JsonFile) -> Result<Self, FormatError> {
        crate::wireless::fields::from_json(file, PROBLEM, Self::validate)
    }

    /// The instance as JSON, with a line for each node, pair and site.
    pub fn to_json(&self) -> Result<String, FormatError> {
        self.validate()?;
        to_json(self)
    }

    /// Checks that every field has a meaning. The error names the first that has none.
    pub fn validate(&self) -> Result<(), FormatError> {
        self.projection.iter().try_for_each(Projection::validate)?;
        let (has_range, has_links) = (!is_no_range(&self.range), self.links.is_some());
        require(has_range || has_links, || "range".into(), "missing field `range`, or `links` in its place")?;
        let both = "an instance has either `range` or `links`, not both";
        require(!(has_range && has_links), || "range".into(), both)?;
        let amounts = [
            ("range", if has_range { self.range } else { 0.0 }),
            ("interference_range", self.interference_range.unwrap_or(0.0)),
            ("link_capacity", self.link_capacity),
            ("jam_range", self.jam_range),
            ("budget", self.budget),
        ];
        amounts.into_iter().try_for_each(|(field, value)| amount(value, || field.into()))?;
        require(self.channels > 0, || "channels".into(), "it must be 1 or more")?;
        require(self.max_hops != Some(0), || "max_hops".into(), "it must be 1 or more; leave it out for no limit")?;
        distinct("nodes", "id", self.nodes.iter().map(|node| &node.id))?;
        if !self.sites.is_empty() {
            distinct("sites", "id", self.sites.iter().map(|site| &site.id))?;
        }
        for (index, node) in self.nodes.iter().enumerate() {
            coordinate(node.x, || format!("nodes[{index}].x"))?;
            coordinate(node.y, || format!("nodes[{index}].y"))?;
            require(has_range || node.range.is_none(), || format!("nodes[{index}].range"), both)?;
            amount(node.range.unwrap_or(0.0), || format!("nodes[{index}].range"))?;
            amount(node.interference_range.unwrap_or(0.0), || format!("nodes[{index}].interference_range"))?;
        }
        for (index, site) in self.sites.iter().enumerate() {
            coordinate(site.x, || format!("sites[{index}].x"))?;
            coordinate(site.y, || format!("sites[{index}].y"))?;
            amount(site.cost, || format!("sites[{index}].cost"))?;
            amount(site.guard_cost, || format!("sites[{index}].guard_cost"))?;
        }
        let nodes = self.node_numbers();
        for (index, pair) in self.pairs.iter().enumerate() {
            for (end, id) in [("source", &pair.source)].into_iter().chain(pair.sinks().map(|id| ("sink", id))) {
                let refuse = |cause: String| Err(FormatError::new(cause).at_field(format!("pairs[{index}].{end}")));
                if !nodes.contains_key(id.as_str()) {
                    return refuse(format!("there is no node {id:?}"));
                } else if end == "sink" && *id == pair.source {
                    return refuse("it is the same node as the source".into());
                }
            }
            amount(pair.demand.unwrap_or(0.0), || format!("pairs[{index}].demand"))?;
        }
        self.validate_links(&nodes)
    }

    pub(super) fn node_numbers(&self) -> HashMap<&str, usize> {
        self.nodes.iter().enumerate().map(|(index, node)| (node.id.as_str(), index)).collect()
    }

    pub(super) fn is_in_range(&self, tail: usize, head: usize) -> bool {
        let (from, to) = (&self.nodes[tail], &self.nodes[head]);
        tail != head && is_within(from.distance(to.x, to.y), from.range.unwrap_or(self.range))
    }

    pub(super) fn radio(&self, node: usize) -> Radio {
        let node = &self.nodes[node];
        Radio { at: node.at(), interference_range: node.interference_range.or(self.interference_range) }
    }

    /// Whether no arcs conflict.
    pub(super) fn is_wired(&self) -> bool {
        (0..self.nodes.len()).all(|node| self.radio(node).interference_range.is_none())
    }

    pub(super) fn jams(&self, site: usize, node: usize) -> bool {
        is_within(self.nodes[node].distance(self.sites[site].x, self.sites[site].y), self.jam_range)
    }
}

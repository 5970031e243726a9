//! The flags of `wavecut import throughput`, which are also its keys.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};

use crate::problem::Rule;
#[cfg(feature = "cli")]
use crate::wireless::import::columns::assignment;
use crate::wireless::import::options::{CommonOptions, JammerSites, Nodes, assignments};

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import throughput --nodes masts.csv -o mesh.json
  wavecut import throughput --nodes masts.csv --range 900 --pairs traffic.csv --jam-range 400 -o mesh.json
  wavecut import throughput --nodes roofs.csv --links links.csv --gateway r1,r7 --budget 1 -o mesh.json";

/// A mesh of the nodes, with traffic and sites for jammers
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
pub struct ImportOptions {
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    pub(super) nodes: Nodes,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    pub(super) jammer_sites: JammerSites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    pub(super) common: CommonOptions,
    /// Keep only this many nodes, as far apart as can be
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    pub(super) max_nodes: Option<u32>,
    /// The list of links, in place of a range: the ids of two nodes, and perhaps a capacity
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Links"))]
    pub(super) links: Option<PathBuf>,
    /// Keep only the rows with one of these values in a column, or with != those without; may be repeated
    #[serde(deserialize_with = "assignments")]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN=VALUES", value_parser = assignment))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Links"))]
    pub(super) links_where: Vec<(String, String)>,
    /// Choose its columns by heading, as in a=Near,b=Far,capacity=Speed
    #[serde(deserialize_with = "assignments")]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ROLE=COLUMN", value_parser = assignment))]
    #[cfg_attr(feature = "cli", arg(value_delimiter = ',', help_heading = "Links"))]
    pub(super) links_columns: Vec<(String, String)>,
    /// The list of links that `solve --defend` may build, each perhaps with a capacity and a cost
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Links"))]
    pub(super) candidate_links: Option<PathBuf>,
    /// Choose its columns by heading, as in a=Near,b=Far,cost=Price
    #[serde(deserialize_with = "assignments")]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ROLE=COLUMN", value_parser = assignment))]
    #[cfg_attr(feature = "cli", arg(value_delimiter = ',', help_heading = "Links"))]
    pub(super) candidate_links_columns: Vec<(String, String)>,
    /// Any two nodes within this distance may also be linked, at a cost of 1 [default with --links and no list of candidates: the length of its median link]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Links"))]
    pub(super) propose_links: Option<f64>,
    /// The list of traffic: the ids of a source and a sink, and perhaps a demand
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Traffic"))]
    pub(super) pairs: Option<PathBuf>,
    /// Choose its columns by heading, as in source=A,sink=B,demand=Rate
    #[serde(deserialize_with = "assignments")]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ROLE=COLUMN", value_parser = assignment))]
    #[cfg_attr(feature = "cli", arg(value_delimiter = ',', help_heading = "Traffic"))]
    pub(super) pairs_columns: Vec<(String, String)>,
    /// Every other node sends to any of these; may be repeated
    #[serde(deserialize_with = "one_or_many")]
    #[cfg_attr(feature = "cli", arg(long, visible_alias = "gateways", value_name = "IDS", help_heading = "Traffic"))]
    pub(super) gateway: Vec<String>,
    /// Without either, this many pairs are drawn at random
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().random_pairs))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Traffic"))]
    pub(super) random_pairs: usize,
    /// The seed of that draw
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0, help_heading = "Traffic"))]
    pub(super) seed: u64,
    /// The most that a pair without a demand of its own sends [default: no limit, or with gateways so little that every node with a route is served]
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", help_heading = "Traffic"))]
    pub(super) demand: Option<f64>,
    /// A node's range [default: 5% more than connects the nodes, outliers apart]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Radio"))]
    pub(super) range: Option<f64>,
    /// The interference range, as a multiple of the range
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", default_value_t = Self::default().interference))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    pub(super) interference: f64,
    /// The interference range; at 0 only links with a node in common conflict [default with --links: none conflict]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Radio"))]
    pub(super) interference_range: Option<f64>,
    /// The number of channels
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().channels))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    pub(super) channels: u32,
    /// What an arc carries on one channel [default: the median of the listed capacities, or 1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE"))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    pub(super) link_capacity: Option<f64>,
    /// The most arcs in a path
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Radio"))]
    pub(super) max_hops: Option<usize>,
    /// A site for a jammer at each node [default with --links and no --jammer-sites]
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Jammers"))]
    pub(super) jam_nodes: bool,
    /// A jammer's range [default: 0 at the nodes, else 0.6 of the side of a square, when 25 squares hold the nodes]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Jammers"))]
    pub(super) jam_range: Option<f64>,
    /// The most that the jammers' sites may cost, which is 1 each without a column of costs [default: two average sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COST", help_heading = "Jammers"))]
    pub(super) budget: Option<f64>,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            nodes: Nodes::default(),
            jammer_sites: JammerSites::default(),
            common: CommonOptions::default(),
            max_nodes: None,
            pairs: None,
            pairs_columns: Vec::new(),
            links: None,
            links_where: Vec::new(),
            links_columns: Vec::new(),
            candidate_links: None,
            candidate_links_columns: Vec::new(),
            propose_links: None,
            interference_range: None,
            jam_nodes: false,
            gateway: Vec::new(),
            random_pairs: 8,
            seed: 0,
            demand: None,
            range: None,
            interference: 1.75,
            channels: 1,
            link_capacity: None,
            max_hops: None,
            jam_range: None,
            budget: None,
        }
    }
}

impl ImportOptions {
    pub(super) fn all_rules() -> Vec<Rule> {
        let own = vec![
            Rule::Required("nodes"),
            Rule::Reads("pairs"),
            Rule::Reads("links"),
            Rule::Reads("candidate_links"),
            Rule::Requires("pairs_columns", "pairs"),
            Rule::Requires("links_where", "links"),
            Rule::Requires("links_columns", "links"),
            Rule::Requires("candidate_links_columns", "candidate_links"),
            Rule::Excludes("range", "links"),
            Rule::Excludes("interference", "links"),
            Rule::Excludes("interference", "interference_range"),
            Rule::Excludes("jam_nodes", "jammer_sites"),
            Rule::Excludes("gateway", "pairs"),
            Rule::Excludes("random_pairs", "pairs"),
            Rule::Excludes("random_pairs", "gateway"),
            Rule::Excludes("seed", "pairs"),
            Rule::Excludes("seed", "gateway"),
        ];
        [own, Nodes::rules(), JammerSites::rules()].concat()
    }
}

fn one_or_many<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected an id, or a list of ids")]
    enum Ids {
        One(String),
        Many(Vec<String>),
    }
    Ids::deserialize(input).map(|ids| match ids {
        Ids::One(id) => vec![id],
        Ids::Many(ids) => ids,
    })
}

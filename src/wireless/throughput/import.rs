//! A throughput instance from a user's lists, as `wavecut import throughput` builds it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::network::validate_size;
use super::{Generator, Layout, Node, Pair, Site};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::problem::{Observer, Rule, Tool};
#[cfg(feature = "cli")]
use crate::wireless::import::columns::assignment;
use crate::wireless::import::columns::{Choices, Role};
use crate::wireless::import::geometry::{grid, project, spread, tidy};
use crate::wireless::import::jammer_sites::{Wanted, without_gaps};
use crate::wireless::import::list::List;
use crate::wireless::import::notes::examples;
use crate::wireless::import::options::{CommonOptions, JammerSites, Nodes, assignments, required};
use crate::wireless::import::reader::{Reader, finished, too_large};

/// The usual jamming range is this share of the side of a square, when about so many squares hold all nodes.
const JAM_SHARE: f64 = 0.6;
const SQUARES: usize = 25;
/// The default jammer sites are made closer as long as there are no more than this.
const MOST_SITES: usize = 50;

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut import throughput --nodes masts.csv -o mesh.json
  wavecut import throughput --nodes masts.csv --range 900 --pairs traffic.csv --jam-range 400 -o mesh.json";

/// A mesh of the nodes, with traffic and sites for jammers
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(allow_negative_numbers = true, after_help = EXAMPLES))]
pub struct ImportOptions {
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    nodes: Nodes,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    jammer_sites: JammerSites,
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    common: CommonOptions,
    /// Keep only this many nodes, as far apart as can be
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    max_nodes: Option<u32>,
    /// The list of traffic: the ids of a source and a sink, and perhaps a demand
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", help_heading = "Traffic"))]
    pairs: Option<PathBuf>,
    /// Choose its columns by heading, as in source=A,sink=B,demand=Rate
    #[serde(deserialize_with = "assignments")]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ROLE=COLUMN", value_parser = assignment))]
    #[cfg_attr(feature = "cli", arg(value_delimiter = ',', help_heading = "Traffic"))]
    pairs_columns: Vec<(String, String)>,
    /// Every other node sends to this one
    #[cfg_attr(feature = "cli", arg(long, value_name = "ID", help_heading = "Traffic"))]
    gateway: Option<String>,
    /// Without either, this many pairs are drawn at random
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().random_pairs))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Traffic"))]
    random_pairs: usize,
    /// The seed of that draw
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0, help_heading = "Traffic"))]
    seed: u64,
    /// The most that a pair without a demand of its own sends [default: no limit]
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", help_heading = "Traffic"))]
    demand: Option<f64>,
    /// A node's range [default: 5% more than connects the nodes]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Radio"))]
    range: Option<f64>,
    /// The interference range, as a multiple of the range
    #[cfg_attr(feature = "cli", arg(long, value_name = "F", default_value_t = Self::default().interference))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    interference: f64,
    /// The number of channels
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().channels))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    channels: u32,
    /// What an arc carries on one channel
    #[cfg_attr(feature = "cli", arg(long, value_name = "RATE", default_value_t = Self::default().link_capacity))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Radio"))]
    link_capacity: f64,
    /// The most arcs in a path
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", help_heading = "Radio"))]
    max_hops: Option<usize>,
    /// A jammer's range [default: 0.6 of the side of a square, when 25 squares hold the nodes]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", help_heading = "Jammers"))]
    jam_range: Option<f64>,
    /// The most that the jammers' sites may cost, which is 1 each without a column of costs [default: two average sites]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COST", help_heading = "Jammers"))]
    budget: Option<f64>,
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
            gateway: None,
            random_pairs: 8,
            seed: 0,
            demand: None,
            range: None,
            interference: 1.75,
            channels: 1,
            link_capacity: 1.0,
            max_hops: None,
            jam_range: None,
            budget: None,
        }
    }
}

impl Tool for ImportOptions {
    fn rules() -> Vec<Rule> {
        let own = vec![
            Rule::Required("nodes"),
            Rule::Reads("pairs"),
            Rule::Requires("pairs_columns", "pairs"),
            Rule::Excludes("gateway", "pairs"),
            Rule::Excludes("random_pairs", "pairs"),
            Rule::Excludes("random_pairs", "gateway"),
            Rule::Excludes("seed", "pairs"),
            Rule::Excludes("seed", "gateway"),
        ];
        [own, Nodes::rules(), JammerSites::rules()].concat()
    }

    fn run(&self, observer: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let reader = &Reader::new(&self.common, observer)?;
        let mut nodes = required(self.nodes.read(&[], reader)?);
        nodes.settle_places(false);
        let mut posts = self.jammer_sites.read(&[Role::COST], reader)?;
        posts.iter_mut().for_each(|posts| posts.settle_places(false));
        let projection = project(&mut [&mut nodes].into_iter().chain(&mut posts).collect::<Vec<_>>(), None)?;
        spread(&mut nodes, self.max_nodes)?;
        if nodes.items.len() < 2 {
            return Err(nodes.sheet.error(None, "a mesh needs at least two nodes"));
        }
        let placed = nodes.items.iter().map(|node| Node::new(&node.id, node.at[0], node.at[1]));
        let mut generator = Generator::new(Layout::Given(placed.collect()));
        (generator.range, generator.interference, generator.most_demand) = (self.range, Some(self.interference), None);
        (generator.pairs, generator.seed) = (self.random_pairs, self.seed);
        let mut instance = generator.generate()?;
        (instance.name, instance.projection) = (self.common.name.clone(), projection);
        (instance.channels, instance.link_capacity, instance.max_hops) =
            (self.channels, self.link_capacity, self.max_hops);

        let ids: Vec<&str> = nodes.items.iter().map(|node| node.id.as_str()).collect();
        match (&self.pairs, &self.gateway) {
            (Some(path), _) => instance.pairs = self.read_pairs(path, &nodes, &ids)?,
            (_, Some(gateway)) if !ids.contains(&gateway.as_str()) => {
                let hint = nodes.whereabouts(gateway).unwrap_or_default();
                let cause = format!("the gateway {gateway:?} is not among its nodes: {}{hint}", examples(&ids));
                return Err(nodes.sheet.error(None, cause));
            }
            (_, Some(gateway)) => {
                instance.pairs =
                    ids.iter().filter(|id| *id != gateway).map(|&id| Pair::new(id, gateway, None)).collect()
            }
            _ => reader.note(&format!(
                "the traffic is {} (--pairs or --gateway gives yours)",
                counted(self.random_pairs, "random pair")
            )),
        }
        instance.pairs.iter_mut().for_each(|pair| pair.demand = pair.demand.or(self.demand));

        instance.jam_range = self.jam_range.unwrap_or_else(|| tidy(JAM_SHARE * grid(nodes.points(), SQUARES).1));
        let wanted = Wanted { radius: instance.jam_range, least: 1, most: MOST_SITES, are_steps: false };
        let usual = || without_gaps(&Vec::from_iter(nodes.points()), &wanted, reader);
        instance.sites.clear();
        for post in posts.map_or_else(usual, |list| list.items) {
            let mut site = Site::new(post.id, post.at[0], post.at[1]);
            site.cost = post.amount.unwrap_or(1.0);
            instance.sites.push(site);
        }
        let average = instance.sites.iter().map(|site| site.cost).sum::<f64>() / instance.sites.len() as f64;
        instance.budget = self.budget.unwrap_or(tidy(2.0 * average));
        let [range, interference] = [1.0, self.interference].map(|multiple| tidy(multiple * instance.range));
        reader.note(&format!(
            "range {range} m, interference range {interference} m, jamming range {} m",
            instance.jam_range
        ));
        let text = finished(instance.to_json())?;
        let smaller = "give a shorter --range or --jam-range, or keep less with --bbox, --nodes-where or --max-nodes";
        validate_size(&instance).map(|()| text).map_err(|error| too_large(error, smaller))
    }
}

impl ImportOptions {
    fn read_pairs(&self, path: &Path, nodes: &List, ids: &[&str]) -> Result<Vec<Pair>, FormatError> {
        let reader = &nodes.reader;
        let choices = Choices { flag: "--pairs-columns".into(), given: &self.pairs_columns };
        choices.allow(&[Role::SOURCE, Role::SINK, Role::DEMAND])?;
        let mut sheet = reader.sheet(path, |cells| choices.finds(cells, [Role::SOURCE, Role::SINK]))?;
        let [source, sink, demand] = [Role::SOURCE, Role::SINK, Role::DEMAND].map(|role| choices.find(&sheet, role));
        let (Some((source, sink)), demand) = (source?.zip(sink?), demand?) else {
            return Err(sheet.error(
                None,
                "no row names the columns source and sink; choose, as in --pairs-columns source=A,sink=B",
            ));
        };
        sheet.infer_decimal_mark(demand.as_slice());
        let rates = demand.map_or(String::new(), |column| format!(", demand = {}", sheet.name(column)));
        reader.say(
            path,
            &format!(
                "{}; source = {}, sink = {}{rates}",
                counted(sheet.rows.len(), "row"),
                sheet.name(source),
                sheet.name(sink)
            ),
        );
        reader.say_ignored(path, &sheet, &[&[source, sink], demand.as_slice()].concat());
        let known: HashSet<&str> = ids.iter().copied().collect();
        let pairs = sheet.rows.iter().map(|row| {
            let refuse = |cause: String| Err(sheet.error(Some(row.line), cause));
            let ends = [&row.cells[source], &row.cells[sink]];
            let demand = demand
                .filter(|&column| !row.cells[column].is_empty())
                .map(|column| sheet.number(row, column))
                .transpose()?;
            match ends.iter().find(|id| !known.contains(id.as_str())) {
                Some(id) => {
                    let hint = nodes.whereabouts(id).unwrap_or_default();
                    refuse(format!("{id:?} is not among the nodes that were kept: {}{hint}", examples(ids)))
                }
                None if ends[0] == ends[1] => refuse(format!("{:?} sends to itself", ends[0])),
                None if demand.is_some_and(|demand| demand < 0.0) => refuse("the demand is below 0".into()),
                None => Ok(Pair::new(ends[0], ends[1], demand)),
            }
        });
        let pairs = pairs.collect::<Result<Vec<_>, _>>()?;
        let repeats = pairs.len() - pairs.iter().map(|pair| (&pair.source, &pair.sink)).collect::<HashSet<_>>().len();
        let open = pairs.iter().filter(|pair| pair.demand.or(self.demand).is_none()).count();
        for (count, what) in
            [(repeats, "kept despite having the ends of an earlier one"), (open, "without a demand, so with no limit")]
        {
            if count > 0 {
                reader.say(path, &format!("{} {what}", counted(count, "pair")));
            }
        }
        Ok(pairs)
    }
}

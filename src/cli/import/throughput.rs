//! `wavecut import throughput`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use wavecut::formats::FormatError;
use wavecut::wireless::throughput::{Generator, Layout, Node, Pair, Site};

use super::columns::{Choices, Role, assignment};
use super::flags::{Common, JammerSites, Nodes, required};
use super::geometry::{grid, project, spread, tidy};
use super::list::List;
use super::notes::{examples, say, say_ignored};
use crate::cli::Failure;
use crate::cli::output::{self, counted};

/// Without a list, there are about this many jammer sites.
const GRID_SITES: usize = 25;
/// The usual jamming range, as a share of the distance between those.
const JAM_SHARE: f64 = 0.6;

#[derive(Args)]
#[command(allow_negative_numbers = true, mut_arg("nodes", |arg| arg.required(true)))]
pub struct ThroughputImport {
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    jammer_sites: JammerSites,
    #[command(flatten)]
    common: Common,
    /// Keep only this many nodes, as far apart as can be
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..), help_heading = "Lists")]
    max_nodes: Option<u32>,
    /// The list of traffic: the ids of a source and a sink, and perhaps a demand
    #[arg(long, value_name = "FILE", help_heading = "Traffic")]
    pairs: Option<PathBuf>,
    /// Choose its columns by heading, as in source=A,sink=B,demand=Rate
    #[arg(long, value_name = "ROLE=COLUMN", value_parser = assignment, value_delimiter = ',', requires = "pairs", help_heading = "Traffic")]
    pairs_columns: Vec<(String, String)>,
    /// Every other node sends to this one
    #[arg(long, value_name = "ID", conflicts_with = "pairs", help_heading = "Traffic")]
    gateway: Option<String>,
    /// Without either, this many pairs are drawn at random
    #[arg(long, value_name = "N", default_value_t = 8, conflicts_with_all = ["pairs", "gateway"], help_heading = "Traffic")]
    random_pairs: usize,
    /// The seed of that draw
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with_all = ["pairs", "gateway"], help_heading = "Traffic")]
    seed: u64,
    /// The most that a pair without a demand of its own sends [default: no limit]
    #[arg(long, value_name = "RATE", help_heading = "Traffic")]
    demand: Option<f64>,
    /// A node's range [default: 5% more than connects the nodes]
    #[arg(long, value_name = "M", help_heading = "Radio")]
    range: Option<f64>,
    /// The interference range, as a multiple of the range
    #[arg(long, value_name = "F", default_value_t = 1.75, help_heading = "Radio")]
    interference: f64,
    /// The number of channels
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Radio")]
    channels: u32,
    /// What an arc carries on one channel
    #[arg(long, value_name = "RATE", default_value_t = 1.0, help_heading = "Radio")]
    link_capacity: f64,
    /// The most arcs in a path
    #[arg(long, value_name = "N", help_heading = "Radio")]
    max_hops: Option<usize>,
    /// A jammer's range [default: 0.6 of the distance between the sites of the grid]
    #[arg(long, value_name = "M", help_heading = "Jammers")]
    jam_range: Option<f64>,
    /// The most that the jammers' sites may cost, which is 1 each without a column of costs [default: two average sites]
    #[arg(long, value_name = "COST", help_heading = "Jammers")]
    budget: Option<f64>,
}

impl ThroughputImport {
    pub fn run(&self) -> Result<(), Failure> {
        let common = &self.common;
        common.probe(&[&self.nodes.file, &self.jammer_sites.file, &self.pairs])?;
        let mut nodes = required(self.nodes.read(&[], common)?);
        nodes.settle_places(false);
        let mut posts = self.jammer_sites.read(&[Role::COST], common)?;
        posts.iter_mut().for_each(|posts| posts.settle_places(false));
        let projection = project(&mut [&mut nodes].into_iter().chain(&mut posts).collect::<Vec<_>>(), None)?;
        spread(&mut nodes, self.max_nodes)?;
        if nodes.items.len() < 2 {
            return Err(nodes.sheet.error(None, "a mesh needs at least two nodes").into());
        }
        let placed = nodes.items.iter().map(|node| Node::new(&node.id, node.at[0], node.at[1]));
        let mut generator = Generator::new(Layout::Given(placed.collect()));
        (generator.range, generator.interference, generator.most_demand) = (self.range, Some(self.interference), None);
        (generator.pairs, generator.seed) = (self.random_pairs, self.seed);
        let mut instance = generator.generate()?;
        (instance.name, instance.projection) = (common.name.clone(), projection);
        (instance.channels, instance.link_capacity, instance.max_hops) =
            (self.channels, self.link_capacity, self.max_hops);

        let ids: Vec<&str> = nodes.items.iter().map(|node| node.id.as_str()).collect();
        match (&self.pairs, &self.gateway) {
            (Some(path), _) => instance.pairs = self.read_pairs(path, &nodes, &ids)?,
            (_, Some(gateway)) if !ids.contains(&gateway.as_str()) => {
                let hint = nodes.whereabouts(gateway).unwrap_or_default();
                let cause = format!("the gateway {gateway:?} is not among its nodes: {}{hint}", examples(&ids));
                return Err(nodes.sheet.error(None, cause).into());
            }
            (_, Some(gateway)) => {
                instance.pairs =
                    ids.iter().filter(|id| *id != gateway).map(|&id| Pair::new(id, gateway, None)).collect()
            }
            _ => output::note(&format!(
                "the traffic is {} (--pairs or --gateway gives yours)",
                counted(self.random_pairs, "random pair")
            )),
        }
        instance.pairs.iter_mut().for_each(|pair| pair.demand = pair.demand.or(self.demand));

        let (squares, side) = grid(nodes.points(), GRID_SITES);
        if posts.is_none() {
            output::note(&format!(
                "{} jammer sites on a grid, {side} m apart (--jammer-sites gives a list)",
                squares.len()
            ));
        }
        instance.sites.clear();
        for post in posts.map_or(squares, |list| list.items) {
            let mut site = Site::new(post.id, post.at[0], post.at[1]);
            site.cost = post.amount.unwrap_or(1.0);
            instance.sites.push(site);
        }
        let average = instance.sites.iter().map(|site| site.cost).sum::<f64>() / instance.sites.len() as f64;
        (instance.jam_range, instance.budget) =
            (self.jam_range.unwrap_or(tidy(JAM_SHARE * side)), self.budget.unwrap_or(tidy(2.0 * average)));
        let [range, interference] = [1.0, self.interference].map(|multiple| tidy(multiple * instance.range));
        output::note(&format!(
            "range {range} m, interference range {interference} m, jamming range {} m",
            instance.jam_range
        ));
        common.deliver(instance.to_json())
    }

    fn read_pairs(&self, path: &Path, nodes: &List, ids: &[&str]) -> Result<Vec<Pair>, FormatError> {
        let choices = Choices { flag: "--pairs-columns".into(), given: &self.pairs_columns };
        choices.allow(&[Role::SOURCE, Role::SINK, Role::DEMAND])?;
        let mut sheet = self.common.sheet(path, |cells| choices.finds(cells, [Role::SOURCE, Role::SINK]))?;
        let [source, sink, demand] = [Role::SOURCE, Role::SINK, Role::DEMAND].map(|role| choices.find(&sheet, role));
        let (Some((source, sink)), demand) = (source?.zip(sink?), demand?) else {
            return Err(sheet.error(
                None,
                "no row names the columns source and sink; choose, as in --pairs-columns source=A,sink=B",
            ));
        };
        sheet.infer_decimal_mark(demand.as_slice());
        let rates = demand.map_or(String::new(), |column| format!(", demand = {}", sheet.name(column)));
        say(
            path,
            &format!(
                "{}; source = {}, sink = {}{rates}",
                counted(sheet.rows.len(), "row"),
                sheet.name(source),
                sheet.name(sink)
            ),
        );
        say_ignored(path, &sheet, &[&[source, sink], demand.as_slice()].concat());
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
                say(path, &format!("{} {what}", counted(count, "pair")));
            }
        }
        Ok(pairs)
    }
}

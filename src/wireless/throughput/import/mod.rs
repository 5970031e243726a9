//! A throughput instance from a user's lists, as `wavecut import throughput` builds it.

mod ends;
mod links;
mod options;
mod traffic;

pub use options::ImportOptions;

use super::network::Network;
use super::{Generator, Instance, Layout, Node, Site};
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::problem::{Observer, Rule, Tool};
use crate::wireless::import::columns::Role;
use crate::wireless::import::geometry::{grid, project, spread, tidy};
use crate::wireless::import::jammer_sites::{Wanted, without_gaps};
use crate::wireless::import::list::List;
use crate::wireless::import::notes::examples;
use crate::wireless::import::options::required;
use crate::wireless::import::reader::{Reader, finished, invalid, too_large};
use crate::wireless::limits::{MOST_CONNECTED_NODES, at_most};
use crate::{CancelToken, Stop};

/// The usual jamming range is this share of the side of a square, when about so many squares hold all nodes.
const JAM_SHARE: f64 = 0.6;
const SQUARES: usize = 25;
/// The default jammer sites are made closer as long as there are no more than this.
const MOST_SITES: usize = 50;

impl Tool for ImportOptions {
    fn rules() -> Vec<Rule> {
        Self::all_rules()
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
        let mut instance = self.mesh(&nodes)?;
        instance.projection = projection;
        self.set_jammers(&mut instance, &nodes, posts);
        instance.validate().map_err(invalid)?;
        instance.candidate_links = self.candidates(&instance, &nodes)?;
        self.set_traffic(&mut instance, &nodes)?;
        reader.note(&radio_in_words(&instance));

        let text = finished(instance.to_json())?;
        let smaller = "give a shorter --range or --jam-range, or keep less with --bbox, --nodes-where or --max-nodes";
        let network = Network::new(&instance, &Stop::default()).map_err(|error| too_large(error, smaller))?;
        let unrouted = network.iter().flat_map(Network::unrouted_sources).map(|node| &instance.nodes[node].id);
        if let unrouted @ [_, ..] = &Vec::from_iter(unrouted)[..] {
            reader.note(&format!(
                "{} with no route to begin with: {}",
                counted(unrouted.len(), "node"),
                examples(unrouted)
            ));
        }
        Ok(text)
    }
}

impl ImportOptions {
    /// The nodes and their links or their range, with random pairs.
    fn mesh(&self, nodes: &List) -> Result<Instance, FormatError> {
        let placed = Vec::from_iter(nodes.items.iter().map(|node| Node::new(&node.id, node.at[0], node.at[1])));
        let listed = self.read_links(nodes)?;
        let link_capacity =
            self.link_capacity.or_else(|| links::median_capacity(listed.as_ref()?, nodes)).unwrap_or(1.0);
        let range = match self.range.or(listed.as_ref().map(|_| 0.0)) {
            Some(range) => range,
            None => {
                at_most(placed.len(), MOST_CONNECTED_NODES, "nodes", "nodes without a range")?;
                let (range, outliers) = links::usual_range(&placed);
                let ids = Vec::from_iter(outliers.into_iter().map(|node| &placed[node].id));
                if !ids.is_empty() {
                    let (count, ids) = (counted(ids.len(), "outlier"), examples(&ids));
                    nodes.say(&format!("{count} far from all the rest, and so out of the usual range: {ids}"));
                }
                range
            }
        };
        let mut generator = Generator::new(Layout::Given(placed));
        (generator.range, generator.interference, generator.most_demand) = (Some(range), Some(self.interference), None);
        (generator.pairs, generator.seed) = (self.random_pairs, self.seed);
        let mut instance = generator.generate()?;
        if let Some(links) = listed {
            let (nodes, pairs) = (instance.nodes, instance.pairs);
            instance = Instance::of_links(links, None);
            (instance.nodes, instance.pairs) = (nodes, pairs);
        }
        (instance.name, instance.interference_range) =
            (self.common.name.clone(), self.interference_range.or(instance.interference_range));
        (instance.channels, instance.link_capacity, instance.max_hops) = (self.channels, link_capacity, self.max_hops);
        Ok(instance)
    }

    fn set_jammers(&self, instance: &mut Instance, nodes: &List, posts: Option<List>) {
        let is_at_nodes = self.jam_nodes || self.links.is_some() && posts.is_none();
        let usual_range = || if is_at_nodes { 0.0 } else { tidy(JAM_SHARE * grid(nodes.points(), SQUARES).1) };
        instance.jam_range = self.jam_range.unwrap_or_else(usual_range);
        let posts = match posts {
            Some(list) => list.items,
            None if is_at_nodes => {
                nodes.reader.note("a jammer site at each node, with the node's id (--jammer-sites gives a list)");
                nodes.items.clone()
            }
            None => {
                let wanted = Wanted { radius: instance.jam_range, least: 1, most: MOST_SITES, are_steps: false };
                without_gaps(&Vec::from_iter(nodes.points()), &wanted, &nodes.reader)
            }
        };
        let sites = posts.into_iter();
        instance.sites = sites
            .map(|post| Site { cost: post.amount.unwrap_or(1.0), ..Site::new(post.id, post.at[0], post.at[1]) })
            .collect();
        let average = instance.sites.iter().map(|site| site.cost).sum::<f64>() / instance.sites.len() as f64;
        instance.budget = self.budget.unwrap_or(tidy(2.0 * average));
    }
}

fn radio_in_words(instance: &Instance) -> String {
    let links = instance.links.as_ref();
    let links = links.map_or_else(|| format!("range {} m", tidy(instance.range)), |links| counted(links.len(), "link"));
    let interference = match instance.interference_range {
        Some(range) => format!("interference range {} m", tidy(range)),
        None => "of which none conflict (--interference-range says otherwise)".into(),
    };
    format!("{links}, {interference}, jamming range {} m", instance.jam_range)
}

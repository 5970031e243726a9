//! The links of an imported mesh: listed, within a range that leaves out outliers, or proposed by distance.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{ImportOptions, ends};
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::sort::SharedSort;
use crate::wireless::fields::amount;
use crate::wireless::import::columns::Role;
use crate::wireless::import::geometry::{distance, tidy};
use crate::wireless::import::list::{List, Selection};
use crate::wireless::import::notes::examples;
use crate::wireless::limits::MOST_CANDIDATE_LINKS;
use crate::wireless::nearby::Nearby;
use crate::wireless::radio::is_within;
use crate::wireless::throughput::generate::{RANGE_MARGIN, spanning_tree};
use crate::wireless::throughput::links::Arcs;
use crate::wireless::throughput::{CandidateLink, Instance, Link, Node};

/// Nodes are outliers if it takes this many times the range of the others to reach them, and if they are at most this
/// share of all.
const OUTLIER_DISTANCE: f64 = 3.0;
const OUTLIER_SHARE: f64 = 0.1;
/// Without a distance of the user's, no more links than this are proposed.
const USUAL_PROPOSALS: usize = 20_000;

/// The rows that join two different nodes that were kept, for the first time. It says what it skips.
fn read<const AMOUNTS: usize>(
    path: &Path,
    selection: &Selection,
    amounts: [Role; AMOUNTS],
    nodes: &List,
    is_joined: impl Fn(usize, usize) -> bool,
) -> Result<Vec<ends::Row<AMOUNTS>>, FormatError> {
    const CAUSES: [&str; 5] = [
        "naming no node",
        "having an end that was left out",
        "joining a node to itself",
        "repeating an earlier link, in either direction",
        "joining nodes that have a link",
    ];
    let (sheet, rows) = ends::read(path, selection, [Role::ONE_END, Role::OTHER_END], amounts, nodes)?;
    let numbers: HashMap<&str, usize> = nodes.items.iter().map(|node| node.id.as_str()).zip(0..).collect();
    let (written, mut seen) = (nodes.written_ids(), HashSet::new());
    let (mut kept, mut skipped) = (Vec::new(), CAUSES.map(|_| Vec::new()));
    for row in rows {
        let unknown = row.ends.iter().find(|id| !numbers.contains_key(id.as_str()) && !written.contains(id.as_str()));
        if let Some(id) = unknown.filter(|_| !nodes.reader.options.skip_bad_rows) {
            let cause = format!("{}; --skip-bad-rows skips such links", ends::unknown(id, nodes));
            return Err(sheet.error(Some(row.line), cause));
        }
        let ends = numbers.get(row.ends[0].as_str()).copied().zip(numbers.get(row.ends[1].as_str()).copied());
        let faults = [
            unknown.is_some(),
            ends.is_none(),
            ends.is_some_and(|(a, b)| a == b),
            ends.is_some_and(|(a, b)| !seen.insert([a.min(b), a.max(b)])),
            ends.is_some_and(|(a, b)| is_joined(a, b)),
        ];
        match faults.iter().position(|&is_fault| is_fault) {
            Some(cause) => skipped[cause].push(row.line),
            None => kept.push(row),
        }
    }
    for (lines, cause) in skipped.iter().zip(CAUSES).filter(|own| !own.0.is_empty()) {
        nodes
            .reader
            .say(path, &format!("{} skipped for {cause} (line {})", counted(lines.len(), "row"), examples(lines)));
    }
    Ok(kept)
}

impl ImportOptions {
    pub(super) fn read_links(&self, nodes: &List) -> Result<Option<Vec<Link>>, FormatError> {
        let Some(path) = &self.links else { return Ok(None) };
        let selection = Selection { name: "links", filters: &self.links_where, columns: &self.links_columns };
        let rows = read(path, &selection, [Role::CAPACITY], nodes, |_, _| false)?;
        Ok(Some(
            rows.into_iter()
                .map(|ends::Row { ends: [a, b], amounts: [capacity], .. }| Link { a, b, capacity })
                .collect(),
        ))
    }

    /// The listed candidates, and then those proposed by distance, the shortest first.
    pub(super) fn candidates(&self, instance: &Instance, nodes: &List) -> Result<Vec<CandidateLink>, FormatError> {
        let (arcs, mut candidates) = (Arcs::new(instance, &[]), Vec::new());
        let is_joined = |a: usize, b: usize| arcs.capacity(a, b).is_some() || arcs.capacity(b, a).is_some();
        if let Some(path) = &self.candidate_links {
            let selection = Selection { name: "candidate-links", filters: &[], columns: &self.candidate_links_columns };
            for row in read(path, &selection, [Role::CAPACITY, Role::PRICE], nodes, is_joined)? {
                let ([a, b], [capacity, cost]) = (row.ends, row.amounts);
                candidates.push(CandidateLink { a, b, capacity, cost: cost.unwrap_or(1.0) });
            }
        }
        let length = |[a, b]: [usize; 2]| distance(instance.nodes[a].at(), instance.nodes[b].at());
        let usual =
            median(arcs.listed.iter().copied().map(length).collect()).filter(|_| self.candidate_links.is_none());
        let Some(reach) = self.propose_links.or(usual.map(tidy)).filter(|&reach| reach != 0.0) else {
            return Ok(candidates);
        };
        amount(reach, || "propose_links".into())?;
        let listed = candidates.iter().map(|link| [&link.a, &link.b].map(|id| arcs.numbers[id.as_str()]));
        let listed: HashSet<[usize; 2]> = listed.map(|[a, b]| [a.min(b), a.max(b)]).collect();
        let nearby = Nearby::new(instance.nodes.iter().map(Node::at));
        let near = |a: usize| nearby.candidates(instance.nodes[a].at(), reach).into_iter().map(move |b| [a, b]);
        let is_new = |&[a, b]: &[usize; 2]| a < b && !is_joined(a, b) && !listed.contains(&[a, b]);
        let proposed =
            (0..instance.nodes.len()).flat_map(near).filter(|own| is_within(length(*own), reach) && is_new(own));
        let most = if self.propose_links.is_some() { MOST_CANDIDATE_LINKS } else { USUAL_PROPOSALS };
        let mut proposed: Vec<[usize; 2]> = proposed.take(most + 1).collect();
        if proposed.len() > most {
            let cause =
                format!("more than {most} links could be built within {reach} m; give a shorter --propose-links");
            if self.propose_links.is_some() {
                return Err(FormatError::new(cause));
            }
            nodes.reader.note(&format!("no links are proposed, since {cause}"));
            return Ok(candidates);
        }
        proposed.order_by(|&a, &b| length(a).total_cmp(&length(b)));
        nodes.reader.note(&format!(
            "{} of up to {reach} m for `solve --defend`, by distance alone (--propose-links gives another; 0 gives none)",
            counted(proposed.len(), "candidate link")
        ));
        candidates.extend(
            proposed.into_iter().map(|[a, b]| CandidateLink::new(&instance.nodes[a].id, &instance.nodes[b].id)),
        );
        Ok(candidates)
    }
}

/// The median of the listed capacities above 0, if there are any.
pub fn median_capacity(links: &[Link], nodes: &List) -> Option<f64> {
    let capacity = median(links.iter().filter_map(|link| link.capacity).filter(|&own| own > 0.0).collect())?;
    nodes.reader.note(&format!("a link without a capacity has {capacity}, the median (--link-capacity gives yours)"));
    Some(capacity)
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// A little more than the range that connects the nodes, and the outliers that it leaves out.
pub fn usual_range(nodes: &[Node]) -> (f64, Vec<usize>) {
    let tree = spanning_tree(nodes);
    let mut lengths = Vec::from_iter(tree.iter().map(|edge| edge.length));
    lengths.sort_by(|a, b| b.total_cmp(a));
    let most = (OUTLIER_SHARE * nodes.len() as f64) as usize;
    let gaps = (1..lengths.len().min(most + 1))
        .filter(|&at| lengths[at] > 0.0 && lengths[at - 1] > OUTLIER_DISTANCE * lengths[at]);
    for range in gaps.rev().map(|at| RANGE_MARGIN * lengths[at]) {
        // An edge's nearer end has joined the tree before it.
        let (mut part, mut sizes) = (Vec::from_iter(0..nodes.len()), vec![0_usize; nodes.len()]);
        tree.iter().filter(|edge| edge.length <= range).for_each(|edge| part[edge.far] = part[edge.near]);
        part.iter().for_each(|&own| sizes[own] += 1);
        let outliers = Vec::from_iter((0..nodes.len()).filter(|&node| 2 * sizes[part[node]] <= nodes.len()));
        if outliers.len() <= most {
            return (range, outliers);
        }
    }
    (RANGE_MARGIN * lengths.first().unwrap_or(&0.0), Vec::new())
}

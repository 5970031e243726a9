//! Listed links, the links that could be built, and which arcs an instance then has.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::Instance;
use crate::formats::FormatError;
use crate::wireless::fields::{amount, is_one, one, require};
use crate::wireless::limits::{MOST_CANDIDATE_LINKS, MOST_CAPACITY_RATIO, at_most};

/// An arc each way between two nodes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Link {
    /// A node's id.
    pub a: String,
    /// Another node's id.
    pub b: String,
    /// Its own capacity on one channel, in place of the instance's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub capacity: Option<f64>,
}

/// A link that a defence may build.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CandidateLink {
    /// A node's id.
    pub a: String,
    /// Another node's id.
    pub b: String,
    /// Its own capacity on one channel, in place of the instance's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub capacity: Option<f64>,
    /// What it takes of the defence's budget. Default: 1.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub cost: f64,
}

impl Link {
    /// One with the instance's capacity.
    pub fn new(a: impl Into<String>, b: impl Into<String>) -> Self {
        Self { a: a.into(), b: b.into(), capacity: None }
    }
}

impl CandidateLink {
    /// One of cost 1, with the instance's capacity.
    pub fn new(a: impl Into<String>, b: impl Into<String>) -> Self {
        Self { a: a.into(), b: b.into(), capacity: None, cost: 1.0 }
    }

    fn parts(&self) -> Parts<'_> {
        ([&self.a, &self.b], self.capacity)
    }
}

/// The ends and the own capacity of a link or a candidate.
type Parts<'a> = ([&'a String; 2], Option<f64>);

impl Instance {
    fn listed(&self) -> impl Iterator<Item = Parts<'_>> {
        self.links.iter().flatten().map(|link| ([&link.a, &link.b], link.capacity))
    }

    /// What a link with this capacity of its own carries on all channels together, while it is active.
    pub(super) fn capacity_of(&self, own: Option<f64>) -> f64 {
        own.unwrap_or(self.link_capacity) * f64::from(self.channels)
    }

    /// The capacities above 0 that its arcs have or may be built with, in rising order.
    pub(super) fn capacities(&self) -> Vec<f64> {
        let own = self.listed().chain(self.candidate_links.iter().map(CandidateLink::parts)).map(|parts| parts.1);
        let all = own.chain(self.links.is_none().then_some(None)).map(|own| self.capacity_of(own));
        let mut capacities: Vec<f64> = all.filter(|&capacity| capacity > 0.0).collect();
        capacities.sort_by(f64::total_cmp);
        capacities
    }

    pub(super) fn validate_links(&self, numbers: &HashMap<&str, usize>) -> Result<(), FormatError> {
        at_most(self.candidate_links.len(), MOST_CANDIDATE_LINKS, "candidate_links", "links")?;
        let listed = self.listed().enumerate().map(|(index, parts)| (("links", index), parts));
        let candidates = self.candidate_links.iter().enumerate();
        let mut seen = HashMap::new();
        for ((list, index), (ids, capacity)) in
            listed.chain(candidates.clone().map(|(index, link)| (("candidate_links", index), link.parts())))
        {
            let refuse = |end: &str, cause: String| FormatError::new(cause).at_field(format!("{list}[{index}]{end}"));
            let node = |end: &str, id: &String| {
                numbers.get(id.as_str()).copied().ok_or_else(|| refuse(end, format!("there is no node {id:?}")))
            };
            let (a, b) = (node(".a", ids[0])?, node(".b", ids[1])?);
            let joined = || format!("{:?} and {:?} are already", ids[0], ids[1]);
            if a == b {
                return Err(refuse("", format!("it joins {:?} to itself", ids[0])));
            } else if let Some((list, index)) = seen.insert([a.min(b), a.max(b)], (list, index)) {
                return Err(refuse("", format!("{} joined by {list}[{index}]", joined())));
            } else if self.is_in_range(a, b) || self.is_in_range(b, a) {
                return Err(refuse("", format!("{} in range", joined())));
            }
            amount(capacity.unwrap_or(0.0), || format!("{list}[{index}].capacity"))?;
        }
        for (index, link) in candidates {
            amount(link.cost, || format!("candidate_links[{index}].cost"))?;
        }
        let capacities = self.capacities();
        let is_narrow = capacities.first().zip(capacities.last()).is_none_or(|(a, b)| *b <= MOST_CAPACITY_RATIO * a);
        let field = || if self.links.is_some() { "links" } else { "candidate_links" }.into();
        require(is_narrow, field, "the greatest capacity is more than a million times the least")
    }
}

/// The arcs of a valid instance in which some of the candidate links are built.
pub struct Arcs<'a> {
    pub instance: &'a Instance,
    pub numbers: HashMap<&'a str, usize>,
    /// The ends of the links that are listed or built, and the capacity of each such arc.
    pub listed: Vec<[usize; 2]>,
    capacities: HashMap<[usize; 2], f64>,
}

impl<'a> Arcs<'a> {
    pub fn new(instance: &'a Instance, built: &[usize]) -> Self {
        let (numbers, mut listed, mut capacities) = (instance.node_numbers(), Vec::new(), HashMap::new());
        for (ids, own) in instance.listed().chain(built.iter().map(|&link| instance.candidate_links[link].parts())) {
            let [a, b] = ids.map(|id| numbers[id.as_str()]);
            listed.push([a, b]);
            capacities.extend([[a, b], [b, a]].map(|arc| (arc, instance.capacity_of(own))));
        }
        Self { instance, numbers, listed, capacities }
    }

    /// What the arc carries on all channels together; `None` if there is no such arc.
    pub fn capacity(&self, tail: usize, head: usize) -> Option<f64> {
        let in_range = self.instance.is_in_range(tail, head).then(|| self.instance.capacity_of(None));
        in_range.or_else(|| self.capacities.get(&[tail, head]).copied())
    }
}

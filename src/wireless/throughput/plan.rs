//! A solution as the user sees it: an attack with the operator's best routing, by the ids of the instance.

use serde::{Deserialize, Serialize};

use crate::wireless::Defence;

/// An attack, and a routing that carries all that the network can under it. Read from a file, only `sites` is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The ids of the sites that have a jammer.
    pub sites: Vec<String>,
    /// The throughput under the attack; `None` if a limit ended the solve before it was known.
    pub throughput: Option<f64>,
    /// It then lies between these, and the routing carries the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub throughput_bounds: Option<[f64; 2]>,
    /// The throughput without jammers, if it is known.
    pub unjammed_throughput: Option<f64>,
    /// The sources that the attack leaves without any route, the jammed ones among them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cut_off: Vec<String>,
    /// The sources that have no route even without it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unrouted: Vec<String>,
    /// The defence that the attack faces. All else is about the network with its links.
    #[serde(default, alias = "defense", skip_serializing_if = "Option::is_none")]
    pub defence: Option<Defence>,
    /// The worst attack on the network without that defence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undefended: Option<WeakSpot>,
    /// The worst attacks in order, of which none holds another.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranking: Vec<WeakSpot>,
    /// What each pair delivers, in the order of the instance.
    pub pairs: Option<Vec<PairRate>>,
    /// The paths that carry it.
    pub paths: Option<Vec<Path>>,
    /// The arcs that are active together, on every channel, and for how long.
    pub schedule: Option<Vec<Slot>>,
}

/// An attack that needs all its jammers, and the harm that it does.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WeakSpot {
    /// The ids of the sites that have a jammer.
    pub sites: Vec<String>,
    /// The throughput under it.
    pub throughput: f64,
    /// What that is below the throughput without jammers, if that is known.
    pub lost: Option<f64>,
    /// The nodes within range of a jammer.
    pub jammed: Vec<String>,
    /// The sources that it leaves without any route, the jammed ones among them.
    pub cut_off: Vec<String>,
}

impl WeakSpot {
    /// The sources that are cut off although they are not jammed themselves.
    pub fn others_cut_off(&self) -> Vec<&String> {
        let jammed: std::collections::HashSet<_> = self.jammed.iter().collect();
        self.cut_off.iter().filter(|id| !jammed.contains(id)).collect()
    }
}

/// What one pair delivers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PairRate {
    /// A node's id.
    pub source: String,
    /// Likewise.
    pub sink: String,
    /// The pair's further sinks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_sinks: Vec<String>,
    /// The sum of its paths' rates.
    pub rate: f64,
}

/// A path with traffic on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Path {
    /// The position of its pair in the instance, from 0.
    pub pair: usize,
    /// Its traffic.
    pub rate: f64,
    /// The ids from source to sink.
    pub nodes: Vec<String>,
}

/// Arcs of which no two conflict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slot {
    /// Their share of the time.
    pub share: f64,
    /// Each as the ids of its sender and its receiver.
    pub arcs: Vec<[String; 2]>,
}

impl Solution {
    /// Only an attack, for [`check`](super::check()) to value.
    pub fn of_sites(sites: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sites: sites.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

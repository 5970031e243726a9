//! A solution as the user sees it: an attack with the operator's best routing, by the ids of the instance.

use serde::{Deserialize, Serialize};

/// An attack, and a routing that carries all that the network can under it. Read from a file, only `sites` is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The ids of the sites that have a jammer.
    pub sites: Vec<String>,
    /// The throughput under the attack.
    pub throughput: Option<f64>,
    /// The throughput without jammers; `None` if a limit ended the solve before it was known.
    pub unjammed_throughput: Option<f64>,
    /// What each pair delivers, in the order of the instance.
    pub pairs: Option<Vec<PairRate>>,
    /// The paths that carry it.
    pub paths: Option<Vec<Path>>,
    /// The arcs that are active together, on every channel, and for how long.
    pub schedule: Option<Vec<Slot>>,
}

/// What one pair delivers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PairRate {
    /// A node's id.
    pub source: String,
    /// Likewise.
    pub sink: String,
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

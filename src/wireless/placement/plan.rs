//! A solution as the user sees it: a layout with its worst attack and the users' assignment, by the ids of the
//! instance.

use serde::{Deserialize, Serialize};

/// A layout, its worst attack, and what the users then get. Read from a file, only `access_points` is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The ids of the chosen sites.
    pub access_points: Vec<String>,
    /// For each period the ids of the jammers' sites, with the jammers always in the same order.
    pub attack: Option<Vec<Vec<String>>>,
    /// The utility of all periods under the attack.
    pub utility: Option<f64>,
    /// The utility of all periods without jammers.
    pub unjammed_utility: Option<f64>,
    /// In the order of the instance.
    pub periods: Option<Vec<PeriodService>>,
}

/// What the users of one period get.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeriodService {
    /// Under the attack.
    pub utility: f64,
    /// Without jammers.
    pub unjammed_utility: f64,
    /// The connections under the attack, each as the ids of its user and its access point.
    pub assignment: Vec<[String; 2]>,
}

impl Solution {
    /// Only a layout, for [`check`](super::check()) to value.
    pub fn of_sites(sites: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { access_points: sites.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

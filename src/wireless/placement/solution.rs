//! A layout with its worst attack and the users' answer, by the names of the instance.

use serde::{Deserialize, Serialize};

use super::design::Design;
use super::service::Served;
use super::{Instance, Period};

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
    /// Only a layout, for [`check`](super::check) to value.
    pub fn of_sites(sites: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { access_points: sites.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub(super) fn new(instance: &Instance, design: &Design) -> Self {
        let named = |(period, served): (&Period, &Served)| {
            let assignment = (period.users.iter().zip(&served.sites))
                .filter_map(|(user, &site)| Some([user.id.clone(), instance.sites[site?].id.clone()]))
                .collect();
            PeriodService { utility: served.utility, unjammed_utility: served.unjammed_utility, assignment }
        };
        let periods: Vec<_> = instance.periods.iter().zip(&design.served).map(named).collect();
        let named = |spots: &Vec<usize>| spots.iter().map(|&spot| instance.jammer_sites[spot].id.clone()).collect();
        Self {
            attack: Some(design.attack.routes.iter().map(named).collect()),
            utility: Some(periods.iter().map(|period| period.utility).sum()),
            unjammed_utility: Some(periods.iter().map(|period| period.unjammed_utility).sum()),
            periods: Some(periods),
            ..Self::of_sites(design.sites.iter().map(|&site| &instance.sites[site].id))
        }
    }
}

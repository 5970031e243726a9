//! The bound of every round against enumeration, without a plan that could hide a bound which is too low.

use std::time::Instant;

use super::super::small_networks::{optimum, strip};
use super::Decomposition;
use crate::Settings;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::{Instance, Powers};

/// The last bound of each round, from the smallest groups to one for all.
fn bounds(instance: &Instance, sweeps: usize) -> Vec<f64> {
    let (network, mut settings) = (Network::new(instance), Settings::default());
    for (name, value) in [("group_size", 1), ("multiplier_sweeps", sweeps), ("group_servers_on_channels", 9)] {
        settings.set(&format!("coverage.{name}"), value).unwrap();
    }
    let job = Job::new(&network, settings, Instant::now(), &|_| {});
    let (mut decomposition, mut rounds) = (Decomposition::new(&job), Vec::new());
    while decomposition.advance(&job.stop).is_some() {
        rounds.pop_if(|last: &mut (_, f64)| last.0 == decomposition.size);
        rounds.push((decomposition.size, decomposition.round.as_ref().unwrap().bound() * network.revenue_unit));
    }
    rounds.into_iter().map(|round| round.1).collect()
}

#[test]
fn no_round_bounds_below_the_optimum_and_the_last_reaches_it() {
    let fine = Vec::from_iter((0..27).map(|step| 14.0 + f64::from(step)));
    let kinds: [(usize, &[f64], u32); 4] =
        [(6, &[25.0, 32.0, 40.0], 1), (5, &[30.0, 40.0], 2), (4, &[20.0, 30.0, 40.0], 3), (3, &fine, 1)];
    let mut improved = 0;
    for (seed, &(transmitters, levels, channels)) in (0..48).zip(kinds.iter().cycle()) {
        let instance = strip(seed, [24, transmitters], levels, channels);
        let (best, [plain, priced]) = (optimum(&instance), [0, 200].map(|sweeps| bounds(&instance, sweeps)));
        assert!(plain.iter().chain(&priced).all(|&bound| bound >= best - 1e-9), "{seed}: {best} {plain:?} {priced:?}");
        assert!(priced.last().unwrap() - best <= 1e-3 * best, "{seed}: {best} {priced:?}");
        improved += usize::from(priced.iter().zip(&plain).any(|(priced, plain)| *priced < 0.99 * plain));
    }
    assert!(improved >= 3, "{improved}");
}

#[test]
fn priced_bandwidths_keep_the_bound_valid_and_lower_it() {
    let mut lowered = 0;
    for seed in 0..40 {
        let mut instance = strip(seed, [10, 4], &[30.0, 40.0], 1 + u32::from(seed % 3 == 0));
        let free = optimum(&instance);
        instance.bandwidth_mhz = Some(0.4 * (seed % 4) as f64);
        let (best, all) = (optimum(&instance), bounds(&instance, 300));
        assert!(all.iter().all(|&bound| bound >= best - 1e-9), "{seed}: {best} {all:?}");
        lowered += usize::from(all.iter().any(|&bound| bound < 0.99 * free));
    }
    assert!(lowered >= 10, "{lowered}");
}

#[test]
fn the_bound_of_continuous_power_is_above_any_list_of_levels() {
    for seed in 0..6 {
        let mut instance = strip(seed, [14, 3], &Vec::from_iter((0..25).map(|step| 40.0 - 1.3 * f64::from(step))), 1);
        let best = optimum(&instance);
        instance.power_dbm = Some(Powers::UpTo { max: 40.0 });
        let all = bounds(&instance, 100);
        assert!(!all.is_empty() && all.iter().all(|&bound| bound >= best - 1e-9), "{seed}: {best} {all:?}");
    }
}

//! The four wireless problems at their extremes, against enumeration: ties, huge and tiny numbers, and early stops.

mod coverage;
mod jamming;
mod laws;
mod placement;
mod regressions;
mod throughput;

use laws::{Draw, Problem};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::Status;

use super::case::effort;

fn hold_on_seeds<P: Problem>(usual: u64) {
    let mut statuses = Vec::new();
    for seed in 0..usual * u64::from(effort()) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        statuses.extend(laws::hold::<P>(&mut Draw(&mut |count| random.random_range(0..count))));
    }
    let count = |status: Status| statuses.iter().filter(|&&own| own == status).count();
    let [proved, failed] = [count(Status::Optimal) + count(Status::Infeasible), count(Status::NumericalFailure)];

    assert!(2 * proved > statuses.len() && 100 * failed < proved, "{proved} proved and {failed} failed");
    assert!(count(Status::NodeLimit) > 0 && count(Status::Interrupted) > 0);
}

#[test]
fn the_laws_hold_for_coverage() {
    hold_on_seeds::<coverage::Coverage>(1200);

    let plugins = coverage::STATISTICS.take().plugins;
    let of = |name: &str| plugins.iter().find(|row| row.name == name).unwrap_or_else(|| panic!("no {name}"));
    for name in ["budget", "cover-bound", "groups"] {
        assert!(of(name).closed > 0 && of(name).tightenings > 0, "{:?}", of(name));
    }
    assert!(of("windows").calls > 0, "{:?}", of("windows"));
    assert!(of("costs").cuts > 0, "{:?}", of("costs"));
}

#[test]
fn the_laws_hold_for_jamming() {
    hold_on_seeds::<jamming::Jamming>(600);
}

#[test]
fn the_laws_hold_for_throughput() {
    hold_on_seeds::<throughput::Throughput>(900);

    let fired = throughput::FIRED.take();
    for rule in ["known-attacks closed", "known-attacks tightened", "worst-attack cut", "direct-routing called"] {
        assert!(fired.contains(rule), "{rule} is not among {fired:?}");
    }
}

#[test]
fn the_laws_hold_for_placement() {
    hold_on_seeds::<placement::Placement>(600);
}

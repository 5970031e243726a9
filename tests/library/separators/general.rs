//! Every cut that a built-in separator offers is checked against every feasible point of a small model.

use wavecut::plugin::Separator;
use wavecut::separators::{Clique, FlowPath, Gomory, GubCover, ImpliedBound, Mir, ModK, NAMES, ZeroHalf};
use wavecut::validity::{check_cuts, random_models};
use wavecut::{Model, Settings, Solver, Technique};

use crate::support::cases;

pub fn models(kind: &'static str, count: usize) -> impl Iterator<Item = Model> {
    random_models(7).filter(move |model| model.name() == kind).take(cases(count as u64) as usize)
}

/// Each kind of model comes with the least number of cuts that it must yield.
fn assert_valid<S: Separator + Default>(kinds: &[(&'static str, usize)]) {
    for &(kind, least) in kinds {
        let count = if kind == "network" { 400 } else { 1500 };
        let cuts = check_cuts(models(kind, count), |_| S::default()).unwrap_or_else(|fault| panic!("{fault}"));
        assert!(cuts >= least, "{cuts} cuts on {kind}");
    }
}

#[test]
fn gomory_cuts_are_valid() {
    assert_valid::<Gomory>(&[("grouped", 200), ("general", 200), ("mixed", 200)]);
}

#[test]
fn mir_cuts_are_valid() {
    assert_valid::<Mir>(&[("grouped", 150), ("general", 150), ("mixed", 150), ("network", 150)]);
}

#[test]
fn gub_cover_cuts_are_valid() {
    assert_valid::<GubCover>(&[("grouped", 150), ("mixed", 1), ("conflicting", 1)]);
}

#[test]
fn implied_bound_cuts_are_valid() {
    assert_valid::<ImpliedBound>(&[("mixed", 15), ("network", 1)]);
}

#[test]
fn zero_half_cuts_are_valid() {
    assert_valid::<ZeroHalf>(&[("grouped", 150), ("general", 5)]);
}

#[test]
fn mod_k_cuts_are_valid() {
    assert_valid::<ModK>(&[("grouped", 30), ("general", 5)]);
}

#[test]
fn flow_path_cuts_are_valid() {
    assert_valid::<FlowPath>(&[("network", 300), ("mixed", 30)]);
}

#[test]
fn clique_cuts_are_valid() {
    assert_valid::<Clique>(&[("conflicting", 400), ("grouped", 30)]);
}

fn root_only(separator: &str) -> Settings {
    let mut settings = Settings::default();
    settings.separators = Some(vec![separator.into()]);
    (settings.node_limit, settings.presolve, settings.heuristics) = (Some(1), false, false);
    settings
}

#[test]
fn flow_covers_find_other_cuts() {
    let cuts_without = |without: &[Technique]| -> u64 {
        let mut settings = root_only("mir");
        settings.without = without.to_vec();
        let outcomes = models("network", 100).map(|model| Solver::new(&model).settings(settings.clone()).solve());
        let rows = outcomes.flat_map(|outcome| outcome.unwrap().statistics.plugins);
        rows.filter(|row| row.name == "mir").map(|row| row.cuts).sum()
    };
    assert_ne!(cuts_without(&[]), cuts_without(&[Technique::FlowCovers]));
}

#[test]
fn every_name_is_known_to_the_solver() {
    let model = random_models(1).next().unwrap();
    for name in NAMES {
        let outcome = Solver::new(&model).settings(root_only(name)).solve().unwrap();
        assert!(outcome.statistics.plugins.iter().any(|plugin| plugin.name == *name));
    }
}

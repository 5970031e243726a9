//! The plugins that every search gets, as the settings choose them.

use super::lns;
use crate::branching::{DisjunctionRules, ReliabilityBranching};
use crate::diophantine::IntegerEquations;
use crate::heuristics::{
    ConflictDriven, Diving, FeasibilityJump, FeasibilityPump, FixPropagateRepair, LocalSearch, OneOpt, Rounding,
};
use crate::parameters::Tuning;
use crate::plugin::{Heuristic, Plugins};
use crate::symmetry::OrbitalFixing;
use crate::{Settings, Technique, separators};

/// What decides which of them apply.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// Whether the search may lose solutions that mirror others. It may not if a plugin needs every variable in its
    /// place, or a known optimum is being followed.
    pub may_use_symmetry: bool,
    pub has_disjunctions: bool,
    pub has_wide_integers: bool,
}

pub(super) fn add(plugins: &mut Plugins, settings: &Settings, traits: Traits) {
    let Traits { may_use_symmetry, has_disjunctions, has_wide_integers } = traits;
    let uses = |technique: Technique| !settings.without.contains(&technique);
    let chosen: Option<Vec<&str>> =
        settings.separators.as_ref().map(|names| names.iter().map(String::as_str).collect());
    for name in chosen.as_deref().unwrap_or(separators::DEFAULT) {
        separators::by_name(name, &settings.tuning)
            .into_iter()
            .for_each(|separator| plugins.separators.push(separator));
    }
    if settings.heuristics {
        let heuristics = heuristics(settings);
        plugins.built_in_heuristics = heuristics.len();
        plugins.heuristics.extend(heuristics);
    }
    if has_disjunctions {
        let rules = DisjunctionRules::new(&settings.tuning);
        plugins.propagator(rules).brancher(rules);
    }
    if may_use_symmetry && uses(Technique::Symmetry) {
        // The branchings on integer equations are not on one variable alone.
        plugins.propagator(OrbitalFixing::new(&settings.tuning, uses(Technique::Orbitopes) && !has_wide_integers));
    }
    if has_wide_integers && uses(Technique::IntegerEquations) {
        plugins.propagator(IntegerEquations::default()).brancher(IntegerEquations::default());
    }
    plugins.brancher(ReliabilityBranching::new(&settings.tuning));
}

pub(super) fn heuristics(settings: &Settings) -> Vec<Box<dyn Heuristic>> {
    let (tuning, is_full) = (&settings.tuning, settings.neighbourhood_search);
    let uses = |technique: Technique| !settings.without.contains(&technique);
    type Maker = fn(&Tuning) -> Box<dyn Heuristic>;
    let makers: [(Technique, bool, Maker); 7] = [
        (Technique::FeasibilityJump, true, |tuning| Box::new(FeasibilityJump::new(tuning))),
        (Technique::Rounding, true, |tuning| Box::new(Rounding::new(tuning))),
        (Technique::FixPropagateRepair, is_full, |tuning| Box::new(FixPropagateRepair::new(tuning))),
        (Technique::Diving, true, |tuning| Box::new(Diving::new(tuning))),
        (Technique::ConflictSearch, is_full, |tuning| Box::new(ConflictDriven::new(tuning))),
        (Technique::LocalSearch, is_full, |tuning| Box::new(LocalSearch::new(tuning))),
        (Technique::OneOpt, true, |_| Box::new(OneOpt::default())),
    ];
    let chosen = makers.into_iter().filter(|&(technique, applies, _)| applies && uses(technique));
    let mut heuristics: Vec<_> = chosen.map(|(_, _, make)| make(tuning)).collect();
    heuristics.extend(lns::heuristics(tuning, |technique| is_full && uses(technique)));
    // The pump is costly, so it runs only if all others have failed.
    if is_full && uses(Technique::FeasibilityPump) {
        heuristics.push(Box::new(FeasibilityPump::new(tuning)));
    }
    heuristics
}

//! The plugins that every search gets, as the settings choose them.

use super::neighbourhood::{Mutation, Rens, Rins};
use crate::branching::ReliabilityBranching;
use crate::diophantine::IntegerEquations;
use crate::heuristics::{Diving, FeasibilityJump, FeasibilityPump, OneOpt, Rounding};
use crate::plugin::{Heuristic, Plugins};
use crate::symmetry::OrbitalFixing;
use crate::{Settings, Technique, separators};

fn boxed<H: Heuristic + Default + 'static>() -> Box<dyn Heuristic> {
    Box::new(H::default())
}

/// What decides which of them apply.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// The linear model is the whole problem, so a search of a copy finds real solutions.
    pub only_rows: bool,
    /// Nothing else takes part in the search, or watches for one particular optimum.
    pub only_built_in: bool,
    pub has_wide_integers: bool,
}

pub(super) fn add(plugins: &mut Plugins, settings: &Settings, traits: Traits) {
    let Traits { only_rows, only_built_in, has_wide_integers } = traits;
    let uses = |technique: Technique| !settings.without.contains(&technique);
    let chosen: Option<Vec<&str>> =
        settings.separators.as_ref().map(|names| names.iter().map(String::as_str).collect());
    for name in chosen.as_deref().unwrap_or(separators::DEFAULT) {
        separators::by_name(name, &settings.tuning)
            .into_iter()
            .for_each(|separator| plugins.separators.push(separator));
    }
    let searches = settings.neighbourhood_search && only_rows;
    type Maker = fn() -> Box<dyn Heuristic>;
    let heuristics: [(Technique, bool, Maker); 8] = [
        (Technique::FeasibilityJump, only_rows, boxed::<FeasibilityJump>),
        (Technique::Rounding, true, boxed::<Rounding>),
        (Technique::Diving, true, boxed::<Diving>),
        (Technique::Rens, searches, boxed::<Rens>),
        (Technique::FeasibilityPump, searches, boxed::<FeasibilityPump>),
        (Technique::Rins, searches, boxed::<Rins>),
        (Technique::Mutation, searches, boxed::<Mutation>),
        (Technique::OneOpt, only_rows, boxed::<OneOpt>),
    ];
    for (technique, applies, make) in heuristics {
        if settings.heuristics && applies && uses(technique) {
            plugins.heuristics.push(make());
        }
    }
    if only_built_in && uses(Technique::Symmetry) {
        plugins.propagator(OrbitalFixing::default());
    }
    if has_wide_integers && uses(Technique::IntegerEquations) {
        plugins.propagator(IntegerEquations::default()).brancher(IntegerEquations::default());
    }
    plugins.brancher(ReliabilityBranching::default());
}

//! What a search is given.

use super::{AllowedRestarts, Experience, Settings};
use crate::lp::Scaling;
use crate::model::Model;
use crate::node::{Attachments, Mapping};
use crate::plugin::{Heuristic, Host};

/// What one search begins with, in its own variables.
pub(crate) struct Input {
    pub model: Model,
    pub attachments: Attachments,
    /// In the user's variables.
    pub start: Option<Vec<f64>>,
    pub experience: Experience,
    pub scaling: Scaling,
    pub allowed_restarts: AllowedRestarts,
}

/// How the model being searched relates to the user's. All workers share it.
#[derive(Clone, Copy)]
pub(crate) struct Original<'s> {
    pub mapping: &'s Mapping<'s>,
    /// Adds to a point in the user's variables those that the solver has appended.
    pub complete: &'s (dyn Fn(&mut Vec<f64>) + Sync),
    /// Gives each further worker its plugins. `None` if a plugin exists only once, so that there can be no other
    /// worker.
    pub host: Option<&'s Host<'s>>,
    /// Makes the heuristics of the scout.
    pub built_in_heuristics: fn(&Settings) -> Vec<Box<dyn Heuristic>>,
    /// In the variables of the search.
    pub known_optimum: Option<&'s [f64]>,
    /// Whether new solutions are polished. They are not in a sub-MIP, whose caller polishes them.
    pub polishes: bool,
    pub on_trouble: OnTrouble,
}

/// What is done about nodes that floating point cannot decide.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnTrouble {
    /// The search's variables are the user's, so such a node's LP is solved from the user's data in exact arithmetic.
    SolveExactly,
    /// If there are many, the search ends as a numerical failure, and its caller tries again without presolve.
    Halt,
}

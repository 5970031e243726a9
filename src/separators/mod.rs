//! The built-in cutting planes. Each is a [`Separator`], chosen by its name in
//! [`Settings::separators`](crate::Settings::separators) and tuned by its group of [parameters](crate::parameters).
//! One that you make yourself and add as a plugin has the default parameters.

mod clique;
mod cut;
mod flow_path;
mod generator;
mod gomory;
pub(crate) mod gub_cover;
mod implied_bound;
mod independent_set;
mod mir;
mod mod_k;
pub mod multiband;
mod negative_cycle;
mod relaxation;
mod sparse_sum;
pub(crate) mod tolerance;
mod variable_bounds;
mod zero_half;

pub use clique::Clique;
pub(crate) use clique::CliqueParameters;
pub use flow_path::FlowPath;
pub(crate) use flow_path::FlowPathParameters;
pub use gomory::Gomory;
pub(crate) use gomory::GomoryParameters;
pub use gub_cover::GubCover;
pub(crate) use gub_cover::GubCoverParameters;
pub use implied_bound::ImpliedBound;
pub(crate) use implied_bound::ImpliedBoundParameters;
pub use independent_set::IndependentSet;
pub use mir::Mir;
pub(crate) use mir::MirParameters;
pub use mod_k::ModK;
pub(crate) use mod_k::ModKParameters;
pub use negative_cycle::NegativeCycle;
pub(crate) use negative_cycle::NegativeCycleParameters;
pub use zero_half::ZeroHalf;
pub(crate) use zero_half::ZeroHalfParameters;

use crate::parameters::Tuning;
use crate::plugin::Separator;

/// The names by which the built-in separators are chosen.
pub const NAMES: &[&str] =
    &["implied-bound", "clique", "gub-cover", "mir", "gomory", "negative-cycle", "zero-half", "flow-path", "mod-k"];

/// Those that run unless the settings say otherwise.
pub(crate) const DEFAULT: &[&str] =
    &["implied-bound", "clique", "gub-cover", "flow-path", "mir", "gomory", "zero-half", "mod-k"];

pub(crate) fn by_name(name: &str, tuning: &Tuning) -> Option<Box<dyn Separator>> {
    let separator: Box<dyn Separator> = match name {
        "implied-bound" => Box::new(ImpliedBound::new(tuning)),
        "clique" => Box::new(Clique::new(tuning)),
        "gub-cover" => Box::new(GubCover::new(tuning)),
        "mir" => Box::new(Mir::new(tuning)),
        "gomory" => Box::new(Gomory::new(tuning)),
        "negative-cycle" => Box::new(NegativeCycle::from_rows().tuned(tuning)),
        "zero-half" => Box::new(ZeroHalf::new(tuning)),
        "flow-path" => Box::new(FlowPath::new(tuning)),
        "mod-k" => Box::new(ModK::new(tuning)),
        _ => return None,
    };
    Some(separator)
}

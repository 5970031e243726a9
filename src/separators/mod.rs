//! The built-in cutting planes. They use the public [`plugin`](crate::plugin) interface and nothing else.

mod backoff;
mod clique;
mod cut;
mod flow_path;
mod generator;
mod gomory;
pub(crate) mod gub_cover;
mod implied_bound;
mod independent_set;
mod mir;
pub mod multiband;
mod negative_cycle;
mod relaxation;
mod sparse_sum;
pub(crate) mod tolerance;
mod variable_bounds;
mod zero_half;

pub use clique::Clique;
pub use flow_path::FlowPath;
pub use gomory::Gomory;
pub use gub_cover::GubCover;
pub use implied_bound::ImpliedBound;
pub use independent_set::IndependentSet;
pub use mir::Mir;
pub use negative_cycle::NegativeCycle;
pub use zero_half::ZeroHalf;

use crate::plugin::Separator;

/// The names by which the built-in separators are chosen.
pub const NAMES: &[&str] =
    &["implied-bound", "clique", "gub-cover", "mir", "gomory", "negative-cycle", "zero-half", "flow-path"];

/// Those that run unless the settings say otherwise.
pub(crate) const DEFAULT: &[&str] =
    &["implied-bound", "clique", "gub-cover", "flow-path", "mir", "gomory", "zero-half"];

pub(crate) fn by_name(name: &str) -> Option<Box<dyn Separator>> {
    let separator: Box<dyn Separator> = match name {
        "implied-bound" => Box::new(ImpliedBound),
        "clique" => Box::new(Clique::default()),
        "gub-cover" => Box::new(GubCover),
        "mir" => Box::new(Mir::default()),
        "gomory" => Box::new(Gomory::default()),
        "negative-cycle" => Box::new(NegativeCycle::from_rows()),
        "zero-half" => Box::new(ZeroHalf),
        "flow-path" => Box::new(FlowPath::default()),
        _ => return None,
    };
    Some(Box::new(backoff::Backoff::new(separator)))
}

//! The list of all groups of parameters, in the order in which they are shown.

use super::Parameter;
use crate::separators;

pub(super) const GROUPS: &[&[Parameter]] = &[
    separators::BackoffParameters::TABLE,
    separators::ImpliedBoundParameters::TABLE,
    separators::CliqueParameters::TABLE,
    separators::GubCoverParameters::TABLE,
    separators::FlowPathParameters::TABLE,
    separators::MirParameters::TABLE,
    separators::GomoryParameters::TABLE,
    separators::ZeroHalfParameters::TABLE,
    separators::NegativeCycleParameters::TABLE,
];

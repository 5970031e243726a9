//! The engine's groups of parameters, in the order in which they are shown. A problem lists its own in its `Kind`.

use super::Parameter;
use crate::{branching, heuristics, node, plugin, presolve, search, separators, solver, symmetry};

pub(super) const GROUPS: &[&[Parameter]] = &[
    presolve::ReductionParameters::TABLE,
    presolve::ProbingParameters::TABLE,
    search::PropagationParameters::TABLE,
    search::CutParameters::TABLE,
    search::PoolParameters::TABLE,
    plugin::BackoffParameters::TABLE,
    separators::ImpliedBoundParameters::TABLE,
    separators::CliqueParameters::TABLE,
    separators::GubCoverParameters::TABLE,
    separators::FlowPathParameters::TABLE,
    separators::MirParameters::TABLE,
    separators::GomoryParameters::TABLE,
    separators::ZeroHalfParameters::TABLE,
    separators::NegativeCycleParameters::TABLE,
    heuristics::AllowanceParameters::TABLE,
    heuristics::JumpParameters::TABLE,
    heuristics::RoundingParameters::TABLE,
    heuristics::DivingParameters::TABLE,
    heuristics::PumpParameters::TABLE,
    solver::lns::LnsParameters::TABLE,
    solver::lns::RensParameters::TABLE,
    solver::lns::RinsParameters::TABLE,
    solver::lns::MutationParameters::TABLE,
    solver::StartParameters::TABLE,
    branching::BranchingParameters::TABLE,
    branching::DisjunctionParameters::TABLE,
    node::ConflictParameters::TABLE,
    search::SelectionParameters::TABLE,
    search::RestartParameters::TABLE,
    search::WorkerParameters::TABLE,
    symmetry::SymmetryParameters::TABLE,
];

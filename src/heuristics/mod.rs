//! The built-in primal heuristics. Large neighbourhood search (LNS) calls the solver, and is in `solver/lns/`.

mod allowance;
mod assignment;
mod conflict_driven;
mod disjunctions;
mod diving;
mod fix_propagate;
mod jump;
mod local_search;
mod one_opt;
mod pump;
mod rounding;
mod tabu_walk;

pub(crate) use allowance::{Allowance, AllowanceParameters, EAGER_CALLS};
pub(crate) use conflict_driven::ConflictDriven;
pub(crate) use diving::{Diving, DivingParameters};
pub(crate) use fix_propagate::{FixPropagateParameters, FixPropagateRepair};
pub(crate) use jump::{FeasibilityJump, JumpParameters};
pub(crate) use local_search::{LocalSearch, LocalSearchParameters};
pub(crate) use one_opt::OneOpt;
pub(crate) use pump::{FeasibilityPump, PumpParameters};
pub(crate) use rounding::{Rounding, RoundingParameters};

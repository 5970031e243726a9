//! The built-in primal heuristics. Large neighbourhood search (LNS) calls the solver, and is in `solver/lns/`.

mod allowance;
mod disjunctions;
mod diving;
mod jump;
mod one_opt;
mod pump;
mod rounding;

pub(crate) use allowance::{Allowance, AllowanceParameters};
pub(crate) use diving::{Diving, DivingParameters};
pub(crate) use jump::{FeasibilityJump, JumpParameters};
pub(crate) use one_opt::OneOpt;
pub(crate) use pump::{FeasibilityPump, PumpParameters};
pub(crate) use rounding::{Rounding, RoundingParameters};

//! The built-in heuristics. Those that call the solver are in `solver/neighbourhood/`.

mod allowance;
mod diving;
mod jump;
mod one_opt;
mod pump;
mod rounding;

pub(crate) use allowance::Allowance;
pub(crate) use diving::Diving;
pub(crate) use jump::FeasibilityJump;
pub(crate) use one_opt::OneOpt;
pub(crate) use pump::FeasibilityPump;
pub(crate) use rounding::Rounding;

//! `wavecut solve`, by the kind of problem.

mod clique;
mod coverage;
mod families;
mod jamming;
mod lp_methods;
mod models;
mod placement;
mod reports;
mod threads;
mod throughput;
mod tools;

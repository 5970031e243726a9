//! The library through its public interface. Each module is named after the module of `src/` that it tests.

mod certificates;
mod exact;
mod explain;
mod formats;
mod graph;
mod lab;
mod lp;
mod parameters;
mod plugin;
mod presolve;
mod pricing;
mod problem;
mod search;
mod separators;
mod small_models;
mod solver;
mod support;
mod wireless;

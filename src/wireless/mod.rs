//! Wireless network design and attack problems, each with its instance, its evaluator and its methods.

mod fields;
pub mod coverage;
pub mod radio;
pub mod throughput;

//! The placement problem.

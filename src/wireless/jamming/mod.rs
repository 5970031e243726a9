//! The jamming problem.

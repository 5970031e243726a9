//! The branch and cut as a whole, and each of its techniques.

mod techniques;
mod threads;
mod tree;

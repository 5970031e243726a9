//! The one way in: requests, the registry and its tools, and a kind of problem from outside the crate.

mod families;
mod in_the_lab;
mod knapsack;
mod requests;
mod tools;

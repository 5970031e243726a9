//! The four wireless problems, and what they share.

mod antennas;
mod city;
mod coverage;
mod coverage_costs;
mod jamming;
mod limits;
mod parameters;
mod placement;
mod propagation;
mod throughput;
mod weak_spots;

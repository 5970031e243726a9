//! What the importers of all wireless problems share: reading a user's lists of places, and tables of gains.
//!
//! Everything that is assumed, chosen or left out is told to the observer. The messages name the flags of
//! `wavecut import`, which are also the importers' keys.

mod bbox;
mod cells;
pub mod columns;
mod degrees;
pub mod equipment;
pub mod filters;
pub mod gains;
pub mod geometry;
mod headings;
pub mod item;
pub mod jammer_sites;
pub mod list;
pub mod measured;
pub mod model;
pub mod notes;
pub mod options;
mod position;
pub mod reader;
mod shapes;
pub mod shortlist;
mod units;

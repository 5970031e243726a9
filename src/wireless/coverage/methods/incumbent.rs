//! The best plan so far. A plan becomes the incumbent only here, after a check.

use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::Design;
use crate::wireless::radio::from_db;

/// The best design so far. A design that is offered is first checked link by link, at the powers that will be written.
#[derive(Clone)]
pub struct Incumbent {
    pub design: Design,
    pub revenue: f64,
}

impl Incumbent {
    pub fn new(network: &Network) -> Self {
        Self { design: Design::silent(network), revenue: 0.0 }
    }

    /// Drops the design's links that fail, and keeps the rest if it earns more than the incumbent.
    pub fn offer(&mut self, network: &Network, mut design: Design) {
        if network.revenue_of(&design.links) <= self.revenue {
            return;
        }
        design.power = (0..network.transmitters).map(|index| from_db(design.power_dbm(network, index))).collect();
        design.repair(network);
        let revenue = network.revenue_of(&design.links);
        if revenue > self.revenue {
            *self = Self { design, revenue };
        }
    }
}

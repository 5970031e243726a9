//! The links as difference constraints: section 2 of D'Andreagiovanni, Mannino and Sassano, "Negative cycle separation
//! in wireless network design".
//!
//! With q the powers in dBm, a link needs q(b) - q(server) <= gain(server) - gain(b) - threshold for every interferer
//! b, and likewise for the noise. There is a node for each transmitter and channel, and one for 0 dBm. Only links' arcs
//! leave a transmitter's node, so every transmitter on a cycle is a server, and on.

use super::{Allowance, Formulation};
use crate::Status;
use crate::separators::NegativeCycle;
use crate::wireless::radio::to_db;

const ZERO_DBM: usize = 0;

impl Formulation<'_> {
    pub fn differences(&self, allowance: &mut Allowance) -> Result<NegativeCycle, Status> {
        let network = self.network;
        let node = |transmitter: usize, channel: usize| 1 + transmitter * network.channels + channel;
        let mut cycles = NegativeCycle::new();
        for (transmitter, ladder) in network.ladders.iter().enumerate().filter(|ladder| ladder.1.top() > 0) {
            (0..network.channels)
                .for_each(|channel| cycles.add(ZERO_DBM, node(transmitter, channel), to_db(ladder.max())));
        }
        for (x, link) in self.each_link() {
            let gains = network.gains(link.receiver);
            let heard = || (0..network.transmitters).filter(|&other| other != link.server && gains[other] > 0.0);
            // Where signals add up, no single one has to beat the interferers.
            if gains[link.server] == 0.0 || heard().any(|other| network.is_useful(link.receiver, link.server, other)) {
                continue;
            }
            allowance.spend(heard().count())?;
            let (server, lead) =
                (node(link.server, link.channel), to_db(gains[link.server] / network.grades[link.grade].threshold));
            cycles.add_switched(server, ZERO_DBM, lead.min(-to_db(network.ladders[link.server].low[1])), x, true);
            for other in heard() {
                cycles.add_switched(server, node(other, link.channel), lead - to_db(gains[other]), x, true);
            }
        }
        Ok(cycles)
    }
}

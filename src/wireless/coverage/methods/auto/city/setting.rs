//! A transmitter's level and channel.

use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::Design;

/// The level 0 is off, whatever the channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Setting {
    pub level: usize,
    pub channel: usize,
}

impl Setting {
    pub const OFF: Self = Self { level: 0, channel: 0 };

    pub fn is_on(self) -> bool {
        self.level > 0
    }

    pub fn all_of(network: &Network, design: &Design) -> Vec<Self> {
        let setting = |own: usize| match network.ladders[own].level_of(design.power[own]) {
            0 => Self::OFF,
            level => Self { level, channel: network.fixed_channel[own].unwrap_or(design.channel[own]) },
        };
        (0..network.transmitters).map(setting).collect()
    }

    /// The design of these settings, with a greedy assignment under the full sum.
    pub fn design(network: &Network, all: &[Self]) -> Design {
        let power = all.iter().zip(&network.ladders).map(|(own, ladder)| ladder.high[own.level]).collect();
        let channel = all.iter().zip(&network.fixed_channel).map(|(own, fixed)| fixed.unwrap_or(own.channel)).collect();
        Design::greedy(network, power, channel)
    }
}

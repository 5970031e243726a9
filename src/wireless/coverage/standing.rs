//! The network as it stands: the required transmitters alone.

use super::reception::OnAir;
use super::{Emission, Error, Instance, Plan, Powers};

impl Instance {
    /// The required transmitters at their top powers, each on its own channel or else the first, with the best assignment.
    pub fn standing_plan(&self) -> Plan {
        self.standing_beside(&Plan::default())
    }

    /// The same, where one without a channel of its own has that of another plan.
    fn standing_beside(&self, other: &Plan) -> Plan {
        let required = self.transmitters.iter().enumerate().filter(|own| own.1.required);
        let emissions = required.filter_map(|(index, own)| {
            let channel = own.channel.or(other.transmitters.get(&own.id).map(|emission| emission.channel));
            Some((own.id.clone(), Emission::new(self.powers(index).top()?, channel.unwrap_or(1))))
        });
        Plan::unassigned(emissions.collect())
    }

    /// Whether the channel of every required transmitter is known.
    pub(super) fn has_standing_channels(&self) -> bool {
        self.channels == 1 || self.transmitters.iter().all(|own| !own.required || own.channel.is_some())
    }

    /// Whether it leaves nothing to choose but the assignment.
    pub(super) fn is_fixed(&self) -> bool {
        let has_one_power = |index: usize| matches!(self.powers(index), Powers::Levels(levels) if levels.len() == 1);
        self.has_standing_channels()
            && self.transmitters.iter().zip(0..).all(|(own, index)| own.required && has_one_power(index))
    }

    /// What a plan is compared with: the network as it stands, if there is one and the instance allows another.
    pub(super) fn before(&self, plan: &Plan) -> Result<Option<OnAir>, Error> {
        let standing = self.standing_beside(plan);
        if standing.transmitters.is_empty() || self.is_fixed() {
            return Ok(None);
        }
        OnAir::new(self, &self.assigned(&standing)?).map(Some)
    }

    /// The positions of the transmitters that a plan has on.
    pub(crate) fn positions_of(&self, plan: &Plan) -> Vec<usize> {
        (0..self.transmitters.len())
            .filter(|&index| plan.transmitters.contains_key(&self.transmitters[index].id))
            .collect()
    }
}

//! The networks of some of the receivers, and of some of the transmitters.

use super::Network;

impl Network {
    /// The network of these receivers alone, without a bandwidth or a target. It must have no guard interval.
    pub fn heard_by(&self, receivers: &[usize]) -> Self {
        let pick = |values: &[f64]| receivers.iter().map(|&receiver| values[receiver]).collect();
        Self {
            receivers: receivers.len(),
            channel_numbers: self.channel_numbers.clone(),
            fixed_channel: self.fixed_channel.clone(),
            costs: self.costs.clone(),
            target: None,
            ladders: self.ladders.clone(),
            grades: self.grades.clone(),
            revenue: pick(&self.revenue),
            demand: pick(&self.demand),
            bandwidth: None,
            gain: receivers.iter().flat_map(|&receiver| self.gains(receiver)).copied().collect(),
            delay: Vec::new(),
            arrivals: Vec::new(),
            ..*self
        }
    }

    /// The network of these transmitters alone.
    pub fn among(&self, members: &[usize]) -> Self {
        let columns = |table: &[f64]| {
            let mut kept = Vec::with_capacity(table.len() / self.transmitters.max(1) * members.len());
            table.chunks(self.transmitters.max(1)).for_each(|row| kept.extend(members.iter().map(|&own| row[own])));
            kept
        };
        let mut part = Self {
            transmitters: members.len(),
            channel_numbers: self.channel_numbers.clone(),
            fixed_channel: members.iter().map(|&member| self.fixed_channel[member]).collect(),
            costs: self.costs.among(members),
            ladders: members.iter().map(|&member| self.ladders[member].clone()).collect(),
            grades: self.grades.clone(),
            revenue: self.revenue.clone(),
            demand: self.demand.clone(),
            gain: columns(&self.gain),
            delay: columns(&self.delay),
            arrivals: Vec::new(),
            ..*self
        };
        if let Some(guard) = self.guard_interval {
            let mut order = Vec::from_iter(0..members.len() as u32);
            (0..self.receivers).for_each(|_| part.order_arrivals(guard, &mut order));
        }
        part
    }
}

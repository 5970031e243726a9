//! The network of some of the receivers and some of the transmitters.

use super::Network;

impl Network {
    /// It has a table, and neither a bandwidth nor a target.
    pub fn part(&self, receivers: &[usize], members: &[usize]) -> Self {
        fn pick<T: Clone>(all: &[T], positions: &[usize]) -> Vec<T> {
            positions.iter().filter_map(|&position| all.get(position).cloned()).collect()
        }
        let table = |figure: fn(&Self, usize, usize) -> f64| {
            receivers.iter().flat_map(|&to| members.iter().map(move |&from| figure(self, to, from))).collect()
        };
        let mut part = Self {
            receivers: receivers.len(),
            transmitters: members.len(),
            channel_numbers: self.channel_numbers.clone(),
            fixed_channel: pick(&self.fixed_channel, members),
            costs: self.costs.among(members),
            target: None,
            ladders: pick(&self.ladders, members),
            grades: self.grades.clone(),
            revenue: pick(&self.revenue, receivers),
            demand: pick(&self.demand, receivers),
            bandwidth: None,
            places: pick(&self.places, receivers),
            masts: pick(&self.masts, members),
            thresholds: self.thresholds.clone(),
            computed: None,
            gain: table(Self::gain),
            delay: self.guard_interval.map_or(Vec::new(), |_| table(Self::delay)),
            arrivals: Vec::new(),
            ..*self
        };
        if let Some(guard) = self.guard_interval {
            let mut order = Vec::from_iter(0..members.len() as u32);
            receivers.iter().for_each(|_| part.order_arrivals(guard, &mut order));
        }
        part
    }
}

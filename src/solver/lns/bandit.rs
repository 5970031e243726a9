//! Chooses between neighbourhoods by the upper confidence bound of their reward for a unit of work. From Auer,
//! Cesa-Bianchi and Fischer, "Finite-time analysis of the multiarmed bandit problem".

/// Each call leaves this much of the weight of all earlier ones, since what pays changes as the search goes on.
const MEMORY: f64 = 0.95;

#[derive(Clone, Copy)]
struct Tally {
    /// The arm's part of the work if no arm has any reward.
    prior: f64,
    reward: f64,
    work: f64,
}

pub(super) struct Bandit {
    tallies: Vec<Tally>,
    calls: f64,
    exploration: f64,
}

impl Bandit {
    /// An arm with a share of 0 is never chosen.
    pub fn new(shares: &[f64], exploration: f64) -> Self {
        let mean = (shares.iter().sum::<f64>() / shares.len() as f64).max(f64::MIN_POSITIVE);
        let tallies = shares.iter().map(|share| Tally { prior: share / mean, reward: 0.0, work: 0.0 }).collect();
        Self { tallies, calls: 0.0, exploration }
    }

    /// The best arm of those that are ready. An untried one comes first.
    pub fn choice(&self, mut is_ready: impl FnMut(usize) -> bool) -> Option<usize> {
        let work_per_call = self.tallies.iter().map(|tally| tally.work).sum::<f64>() / self.calls;
        let bound = |arm: usize| match self.tallies[arm] {
            Tally { work: 0.0, .. } => f64::INFINITY,
            Tally { prior, reward, work } => {
                let pulls = work / work_per_call;
                reward / pulls.max(1.0) + self.exploration * (prior * self.calls.ln_1p() / pulls).sqrt()
            }
        };
        let ready = (0..self.tallies.len()).rev().filter(|&arm| self.tallies[arm].prior > 0.0 && is_ready(arm));
        ready.max_by(|&a, &b| bound(a).total_cmp(&bound(b)))
    }

    pub fn record(&mut self, arm: usize, reward: f64, work: u64) {
        for tally in &mut self.tallies {
            (tally.reward, tally.work) = (MEMORY * tally.reward, MEMORY * tally.work);
        }
        self.calls = MEMORY * self.calls + 1.0;
        self.tallies[arm].reward += reward;
        self.tallies[arm].work += work.max(1) as f64;
    }
}

#[cfg(test)]
mod tests {
    use super::Bandit;

    fn pulls(shares: &[f64], rewards: &[f64], works: &[u64]) -> Vec<usize> {
        let (mut bandit, mut pulls) = (Bandit::new(shares, 0.5), vec![0; shares.len()]);
        for _ in 0..300 {
            let arm = bandit.choice(|_| true).unwrap();
            bandit.record(arm, rewards[arm], works[arm]);
            pulls[arm] += 1;
        }
        pulls
    }

    #[test]
    fn the_arm_that_pays_is_pulled_most_and_no_other_is_forgotten() {
        let pulls = pulls(&[1.0, 1.0, 1.0, 0.0], &[0.0, 0.8, 0.0, 1.0], &[10; 4]);
        assert!(pulls[1] > 200 && pulls[0] > 5 && pulls[2] > 5 && pulls[3] == 0, "{pulls:?}");
    }

    #[test]
    fn without_rewards_the_work_follows_the_shares() {
        let pulls = pulls(&[2.0, 1.0], &[0.0, 0.0], &[10, 5]);
        assert!(pulls[0].abs_diff(pulls[1]) < 30, "{pulls:?}");
    }
}

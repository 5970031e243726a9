//! What one known attack says of all defences that extend a partial one: an upper bound on what it leaves them.

use std::collections::BTreeMap;

use crate::sort::SharedSort;

/// A partial defence. Its options are the guards by their sites' numbers, and after them any links.
pub struct Choice {
    /// In rising order, as are those that may still be added.
    pub taken: Vec<usize>,
    pub open: Vec<usize>,
    /// The most options that may still be added.
    pub most: usize,
    /// Defences that are worth no more than this are of no interest.
    pub cutoff: f64,
}

/// What an option may add. Each option adds at most one of its gains, and each class is won at most once.
#[derive(Clone, Copy)]
pub struct Gain {
    pub option: usize,
    pub class: usize,
    pub amount: f64,
    /// A defence that has no option with such a gain adds nothing at all.
    pub is_first: bool,
}

impl Gain {
    /// One that depends on no other option.
    pub fn alone(option: usize, amount: f64) -> Self {
        Self { option, class: option, amount, is_first: true }
    }
}

#[derive(Clone)]
pub struct Limit {
    /// The attack leaves the partial defence no more than this.
    pub base: f64,
    pub gains: Vec<Gain>,
}

impl Limit {
    /// Drops the gains of options that are not open.
    pub fn among(mut self, open: &[usize]) -> Self {
        self.gains.retain(|gain| open.binary_search(&gain.option).is_ok());
        if !self.gains.iter().any(|gain| gain.is_first) {
            self.gains.clear();
        }
        self
    }

    /// The `count` classes with the greatest gains, in falling order of those.
    fn best_classes(&self, count: usize) -> Vec<(usize, f64)> {
        let mut best: Vec<(usize, f64)> = Vec::new();
        for gain in self.gains.iter().filter(|_| count > 0) {
            if best.len() == count && gain.amount <= best[count - 1].1 {
                continue;
            }
            let amount = best.iter().filter(|own| own.0 == gain.class).fold(gain.amount, |most, own| own.1.max(most));
            best.retain(|own| own.0 != gain.class);
            best.insert(best.partition_point(|own| own.1 >= amount), (gain.class, amount));
            best.truncate(count);
        }
        best
    }

    /// The bound for all defences that add at most `most` options.
    pub fn bound(&self, most: usize) -> f64 {
        self.best_classes(most).iter().fold(self.base, |sum, class| sum + class.1)
    }

    /// Drops the open options with which no defence beats the cutoff.
    pub fn exclude(&self, choice: &mut Choice) {
        let (best, others) = (self.best_classes(choice.most), choice.most.saturating_sub(1));
        let beside = |class: Option<usize>| {
            best.iter().filter(|own| Some(own.0) != class).take(others).fold(self.base, |sum, own| sum + own.1)
        };
        if beside(None) <= choice.cutoff {
            let promising = self.gains.iter().filter(|gain| gain.amount + beside(Some(gain.class)) > choice.cutoff);
            let mut promising: Vec<usize> = promising.map(|gain| gain.option).collect();
            promising.sort_unstable();
            choice.open.retain(|option| promising.binary_search(option).is_ok());
        }
    }

    /// The options of which a defence needs one to add anything, the most promising first.
    pub fn first_options(&self) -> Vec<usize> {
        let mut first = Vec::from_iter(greatest(self.gains.iter().filter(|gain| gain.is_first)));
        first.order_by(|a, b| b.1.total_cmp(&a.1));
        first.into_iter().map(|own| own.0).collect()
    }

    /// The most that each option can add.
    pub fn amounts(&self) -> BTreeMap<usize, f64> {
        greatest(self.gains.iter())
    }
}

fn greatest<'a>(gains: impl Iterator<Item = &'a Gain>) -> BTreeMap<usize, f64> {
    let mut amounts = BTreeMap::new();
    for gain in gains {
        let amount = amounts.entry(gain.option).or_insert(gain.amount);
        *amount = amount.max(gain.amount);
    }
    amounts
}

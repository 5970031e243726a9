//! Cover inequalities for a knapsack in which exactly one item of each group is chosen.
//!
//! Give some groups a threshold, and the others their lightest weight. If these sum to more than the capacity, not all
//! of those groups can choose an item at or above their threshold. That is the lifted GUB cover inequality of Wolsey,
//! "Valid inequalities for 0-1 knapsacks and MIPs with generalised upper bound constraints". Weights may have either
//! sign, and a group that may stay empty has an item of weight zero for that.
//!
//! A threshold costs the LP value of the items below it, and the inequality is violated if the costs sum to less
//! than 1. Relaxing the capacity with a multiplier leaves each group to choose a corner of the lower convex hull of its
//! (weight, cost) points, so taking hull edges by rising slope passes through the choices for every multiplier, the
//! best one included. A greedy step then closes the cover, and thresholds are lowered until it is minimal.

use crate::tolerance::EPSILON;

/// Lifting gives up when its table of profits would be longer than this.
const MAX_PROFIT: usize = 200;

/// One choice within a group.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub weight: f64,
    /// Its LP value. Those of a group sum to 1.
    pub value: f64,
}

/// For each group, the position of its threshold item; 0 for a group that is not in the cover.
pub struct Cover {
    pub thresholds: Vec<usize>,
    /// The violation of the unlifted inequality is 1 less this.
    pub cost: f64,
}

/// `sum of coefficient * item <= limit`.
pub struct Inequality {
    /// By group, then by item.
    pub coefficients: Vec<Vec<usize>>,
    pub limit: usize,
}

/// Groups, each sorted by rising weight and none empty. A choice is feasible if it weighs at most `capacity`, which
/// must include the caller's tolerance.
pub struct GroupedKnapsack<'a> {
    pub groups: &'a [Vec<Item>],
    pub capacity: f64,
}

/// A threshold, with its weight above the group's lightest.
#[derive(Clone, Copy)]
struct Level {
    position: usize,
    weight: f64,
    cost: f64,
}

impl GroupedKnapsack<'_> {
    /// The capacity that is left when every group takes its lightest item.
    fn room(&self) -> f64 {
        self.capacity - self.groups.iter().map(|group| group[0].weight).sum::<f64>()
    }

    /// A cheap minimal cover, if the items of positive value allow one.
    pub fn cover(&self) -> Option<Cover> {
        let room = Some(self.room()).filter(|&room| room >= 0.0)?;
        let levels: Vec<Vec<Level>> = self.groups.iter().map(|group| levels(group)).collect();
        let mut edges = Vec::new();
        for (group, levels) in levels.iter().enumerate() {
            hull_edges(levels, |slope, level| edges.push((slope, group, level)));
        }
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen = vec![0; levels.len()];
        let mut weight = 0.0;
        let gain =
            |chosen: &[usize], group: usize, to: usize| levels[group][to].weight - levels[group][chosen[group]].weight;
        for (_, group, level) in edges {
            if weight + gain(&chosen, group, level) > room {
                break;
            }
            weight += gain(&chosen, group, level);
            chosen[group] = level;
        }
        let closing = (0..levels.len()).filter_map(|group| {
            let level =
                (chosen[group]..levels[group].len()).find(|&level| weight + gain(&chosen, group, level) > room)?;
            Some((levels[group][level].cost - levels[group][chosen[group]].cost, group, level))
        });
        let (_, group, level) = closing.min_by(|a, b| a.0.total_cmp(&b.0))?;
        weight += gain(&chosen, group, level);
        chosen[group] = level;

        let cost = |chosen: &[usize], group: usize| levels[group][chosen[group]].cost;
        let mut members: Vec<usize> = (0..levels.len()).filter(|&group| chosen[group] > 0).collect();
        members.sort_by(|&a, &b| cost(&chosen, b).total_cmp(&cost(&chosen, a)));
        for group in members {
            if let Some(level) = (0..chosen[group]).find(|&level| weight + gain(&chosen, group, level) > room) {
                weight += gain(&chosen, group, level);
                chosen[group] = level;
            }
        }
        Some(Cover {
            cost: (0..levels.len()).map(|group| cost(&chosen, group)).sum(),
            thresholds: chosen.iter().zip(&levels).map(|(&level, levels)| levels[level].position).collect(),
        })
    }

    /// The cover's own inequality: 1 for every item at or above a threshold.
    pub fn inequality(&self, cover: &Cover) -> Inequality {
        let marks = |(group, &threshold): (&Vec<Item>, &usize)| {
            (0..group.len()).map(|position| usize::from(threshold > 0 && position >= threshold)).collect()
        };
        Inequality {
            coefficients: self.groups.iter().zip(&cover.thresholds).map(marks).collect(),
            limit: cover.thresholds.iter().filter(|&&threshold| threshold > 0).count() - 1,
        }
    }

    /// The cover's inequality with the other groups lifted in exactly, one after another.
    ///
    /// As in Gu, Nemhauser and Savelsbergh, "Lifted cover inequalities for 0-1 integer programs: computation", groups
    /// whose LP value lies wholly above their threshold are held there at first, and released after the fractional
    /// groups are lifted.
    pub fn lifted(&self, cover: &Cover) -> Option<Inequality> {
        let mut inequality = self.inequality(cover);
        let above = |group: usize, position: usize| self.groups[group][position].weight - self.groups[group][0].weight;
        let mut room = self.room();
        let mut table = ProfitTable { lightest: vec![0.0], room };
        let (mut fractional, mut held, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        for (group, (items, &threshold)) in self.groups.iter().zip(&cover.thresholds).enumerate() {
            let below: f64 = items[..threshold.max(1)].iter().map(|item| item.value).sum();
            if threshold == 0 {
                if below < 1.0 - EPSILON { &mut fractional } else { &mut idle }.push((below, group));
            } else if below <= EPSILON && above(group, threshold) <= room {
                room -= above(group, threshold);
                held.push((below, group));
            } else {
                table.add(items, &inequality.coefficients[group])?;
            }
        }
        fractional.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A group that cannot move at all while others are held is lifted once they are released.
        let (early, late): (Vec<_>, Vec<_>) =
            fractional.into_iter().partition(|&(_, group)| above(group, self.groups[group].len().min(2) - 1) <= room);
        for (_, group) in [early, held, late, idle].concat() {
            room += above(group, cover.thresholds[group]);
            let best = table.best(room);
            for (position, coefficient) in inequality.coefficients[group].iter_mut().enumerate() {
                *coefficient = best - table.best(room - above(group, position));
            }
            table.add(&self.groups[group], &inequality.coefficients[group])?;
        }
        inequality.limit = table.best(self.room());
        Some(inequality)
    }
}

/// The distinct weights of a group, up to the last that has LP value at or above it.
fn levels(group: &[Item]) -> Vec<Level> {
    let mut levels = vec![Level { position: 0, weight: 0.0, cost: 0.0 }];
    let mut cost = 0.0;
    for (position, pair) in (1..).zip(group.windows(2)) {
        cost += pair[0].value;
        if cost >= 1.0 - EPSILON {
            break;
        }
        if pair[1].weight > pair[0].weight {
            levels.push(Level { position, weight: pair[1].weight - group[0].weight, cost });
        }
    }
    levels
}

/// Reports the slope and the end of each edge of the lower convex hull, by rising slope.
fn hull_edges(levels: &[Level], mut report: impl FnMut(f64, usize)) {
    let (mut from, mut steepest) = (0, 0.0_f64);
    let slope =
        |from: usize, to: usize| (levels[to].cost - levels[from].cost) / (levels[to].weight - levels[from].weight);
    while let Some(to) = (from + 1..levels.len()).rev().min_by(|&a, &b| slope(from, a).total_cmp(&slope(from, b))) {
        steepest = steepest.max(slope(from, to));
        report(steepest, to);
        from = to;
    }
}

/// For each profit, the least weight at which the groups added so far earn at least that.
struct ProfitTable {
    lightest: Vec<f64>,
    /// Heavier entries are not kept.
    room: f64,
}

impl ProfitTable {
    /// The greatest profit within `room`.
    fn best(&self, room: f64) -> usize {
        self.lightest.partition_point(|&weight| weight <= room).saturating_sub(1)
    }

    /// `profits` do not fall along the group, and start at 0.
    fn add(&mut self, items: &[Item], profits: &[usize]) -> Option<()> {
        let most = *profits.last()?;
        if most == 0 {
            return Some(());
        }
        self.lightest.resize(self.lightest.len() + most, f64::INFINITY);
        for target in (1..self.lightest.len()).rev() {
            for (item, &profit) in items.iter().zip(profits).filter(|choice| *choice.1 > 0) {
                let weight = self.lightest[target.saturating_sub(profit)] + (item.weight - items[0].weight);
                self.lightest[target] = self.lightest[target].min(weight);
            }
        }
        self.lightest.truncate(self.best(self.room) + 1);
        (self.lightest.len() <= MAX_PROFIT).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn group(items: &[(f64, f64)]) -> Vec<Item> {
        items.iter().map(|&(weight, value)| Item { weight, value }).collect()
    }

    #[test]
    fn a_threshold_takes_in_the_heavier_items_whatever_their_sign() {
        // A server's power counts negatively, an interferer's positively.
        let groups = [group(&[(-8.0, 0.2), (-4.0, 0.4), (-1.0, 0.4)]), group(&[(0.0, 0.1), (5.0, 0.5), (9.0, 0.4)])];
        let knapsack = GroupedKnapsack { groups: &groups, capacity: 0.5 };
        let cover = knapsack.cover().unwrap();
        assert!((cover.cost - 0.3).abs() < EPSILON);
        let inequality = knapsack.inequality(&cover);
        assert_eq!((inequality.coefficients, inequality.limit), (vec![vec![0, 1, 1], vec![0, 1, 1]], 1));
    }

    #[test]
    fn a_plain_cover_is_lifted_exactly() {
        // No two of the first three fit, nor any of them with the fourth; the fifth fits with each.
        let groups = [(6.0, 0.8), (6.0, 0.8), (5.0, 0.0), (9.0, 0.0), (1.0, 0.0)]
            .map(|(weight, value)| group(&[(0.0, 1.0 - value), (weight, value)]));
        let knapsack = GroupedKnapsack { groups: &groups, capacity: 10.5 };
        let inequality = knapsack.lifted(&knapsack.cover().unwrap()).unwrap();
        let coefficients: Vec<usize> = inequality.coefficients.iter().map(|group| group[1]).collect();
        assert_eq!((coefficients, inequality.limit), (vec![1, 1, 1, 1, 0], 1));
    }
}

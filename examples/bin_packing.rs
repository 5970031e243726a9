//! Bin packing by branch-and-price, after Vance, Barnhart, Johnson and Nemhauser, "Solving binary cutting stock problems
//! by column generation and branch-and-bound". The master only says that each item is in one bin. A column is a packed
//! bin, which a knapsack finds, and the branching is Ryan and Foster's: two items share a bin, or they do not.
//!
//! `cargo run --example bin_packing -- ITEMS SEED` packs another instance.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::pricing::{Column, Columns, Fractional, Pricer, Prices};
use wavecut::{Constraint, Model, Row, Settings, SolveError, Solver};

/// The sizes are those of Falkenauer's uniform instances.
const CAPACITY: usize = 150;
const SIZES: std::ops::RangeInclusive<usize> = 20..=100;
const ITEMS: usize = 120;
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// A share this close to 0 or 1 is not branched on.
const WHOLE: f64 = 1e-5;

/// An item goes by its row of the master.
#[derive(Clone)]
struct Pair {
    items: [Row; 2],
    together: bool,
}

/// Items that the decisions keep together.
#[derive(Clone, Default)]
struct Group {
    items: Vec<Row>,
    size: usize,
    worth: f64,
}

/// The knapsack with conflicts, by branch and bound.
struct Knapsack<'a> {
    groups: &'a [Group],
    apart: &'a [[Row; 2]],
    /// The most that the groups from each one on are worth in each room, if conflicts are ignored.
    most: Vec<[f64; CAPACITY + 1]>,
    best: (f64, Vec<Row>),
}

impl<'a> Knapsack<'a> {
    /// The items of the bin that is worth most.
    fn solve(groups: &'a [Group], apart: &'a [[Row; 2]]) -> Vec<Row> {
        let mut most = vec![[0.0; CAPACITY + 1]; groups.len() + 1];
        for (index, group) in groups.iter().enumerate().rev() {
            let rest = most[index + 1];
            let with = |room: usize| room.checked_sub(group.size).map_or(0.0, |left| group.worth + rest[left]);
            most[index] = std::array::from_fn(|room| rest[room].max(with(room)));
        }
        let mut knapsack = Self { groups, apart, most, best: (0.0, Vec::new()) };
        knapsack.fill(0, CAPACITY, 0.0, &[]);
        knapsack.best.1
    }

    fn fill(&mut self, first: usize, room: usize, worth: f64, items: &[Row]) {
        if worth > self.best.0 {
            self.best = (worth, items.to_vec());
        }
        for (index, group) in self.groups.iter().enumerate().skip(first).filter(|own| own.1.size <= room) {
            let (room, worth) = (room - group.size, worth + group.worth);
            if worth + self.most[index + 1][room] > self.best.0 + 1e-12 {
                let items = [items, &group.items].concat();
                if !self.apart.iter().any(|pair| pair.iter().all(|item| items.contains(item))) {
                    self.fill(index + 1, room, worth, &items);
                }
            }
        }
    }
}

struct Bins<'a> {
    sizes: &'a [usize],
}

impl Bins<'_> {
    fn groups(&self, prices: &Prices<Pair>) -> Vec<Group> {
        let mut group_of: Vec<usize> = (0..self.sizes.len()).collect();
        for pair in prices.decisions().iter().filter(|pair| pair.together) {
            let [from, to] = pair.items.map(|item| group_of[item]);
            group_of.iter_mut().filter(|group| **group == from).for_each(|group| *group = to);
        }
        let mut groups = vec![Group::default(); self.sizes.len()];
        for (item, &group) in group_of.iter().enumerate() {
            groups[group].items.push(Row::new(item));
            groups[group].size += self.sizes[item];
            groups[group].worth += prices.duals()[item];
        }
        groups.retain(|group| group.worth > 0.0);
        groups
    }
}

impl Pricer for Bins<'_> {
    type Decision = Pair;

    fn name(&self) -> &str {
        "knapsack"
    }

    /// Offers the best bin, then the best of the other items, and so on. The same code does Farkas pricing.
    fn price(&mut self, prices: &Prices<Pair>, columns: &mut Columns) {
        let apart: Vec<_> = prices.decisions().iter().filter(|pair| !pair.together).map(|pair| pair.items).collect();
        let best_bin = |groups: &[Group]| {
            Column::integer(1.0, Knapsack::solve(groups, &apart).into_iter().map(|item| (item, 1.0)))
        };
        let mut groups = self.groups(prices);
        let mut bin = best_bin(&groups);
        columns.mark_exact();
        columns.bound_ratio(prices.worth(&bin));
        columns.offer(bin.clone());
        while prices.improves(&bin) {
            groups.retain(|group| bin.entry(group.items[0]) == 0.0);
            bin = best_bin(&groups);
            columns.offer(bin.clone());
        }
    }

    /// In a fractional solution some pair of items shares a bin only in part. This takes the pair that shares most.
    fn branch(&mut self, point: &Fractional<Pair>) -> Vec<Pair> {
        let mut shares = BTreeMap::new();
        for (bin, value) in point.columns() {
            for (index, &(a, _)) in bin.entries.iter().enumerate() {
                bin.entries[..index].iter().for_each(|&(b, _)| *shares.entry([a, b]).or_insert(0.0) += value);
            }
        }
        let partial = shares.into_iter().filter(|pair| (WHOLE..1.0 - WHOLE).contains(&pair.1));
        let most_shared = partial.max_by(|a, b| a.1.total_cmp(&b.1));
        most_shared.into_iter().flat_map(|(items, _)| [true, false].map(|together| Pair { items, together })).collect()
    }

    fn allows(&self, pair: &Pair, bin: &Column) -> bool {
        let [a, b] = pair.items.map(|item| bin.entry(item) != 0.0);
        if pair.together { a == b } else { !(a && b) }
    }

    fn cost_step(&self) -> Option<f64> {
        Some(1.0)
    }
}

fn main() -> Result<(), SolveError> {
    let argument =
        |index| std::env::args().nth(index).map(|text| text.parse().expect("ITEMS and SEED are whole numbers"));
    let mut random = Random::seed_from_u64(argument(2).unwrap_or(0) as u64);
    let sizes: Vec<usize> = (0..argument(1).unwrap_or(ITEMS)).map(|_| random.random_range(SIZES)).collect();

    let mut master = Model::new("bin packing");
    for item in 0..sizes.len() {
        master.add_named(format!("item{item}"), Constraint::new([], 1.0, 1.0));
    }
    // A dive often finds the optimum at the root, so the second solve shows the branching alone.
    for heuristics in [true, false] {
        let mut settings = Settings::default();
        (settings.heuristics, settings.time_limit) = (heuristics, Some(TIME_LIMIT));
        let priced = Solver::new(&master).settings(settings).pricer(Bins { sizes: &sizes }).solve()?;
        let packed = |(bin, _): (&Column, f64)| bin.entries.iter().map(|&(item, _)| sizes[item]).collect();
        let bins: Vec<Vec<usize>> = priced.used().map(packed).collect();
        assert!(bins.iter().all(|bin| bin.iter().sum::<usize>() <= CAPACITY));
        if heuristics {
            println!("{} items in bins of size {CAPACITY}: {bins:?}", sizes.len());
        }
        let (how, outcome) = (if heuristics { "with heuristics" } else { "by branching alone" }, &priced.outcome);
        let (nodes, columns) = (outcome.nodes, priced.columns.len());
        println!("{how}: {}, {} bins, nodes {nodes}, columns {columns}", outcome.status, bins.len());
    }
    Ok(())
}

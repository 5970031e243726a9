//! The restricted master of the operator's problem, one LP for all attacks:
//!
//! ```text
//! max Σ y_p    airtime_k Σ (p uses k) y_p <= Σ (I holds k) w_I    for each link k    [β_k]
//!              Σ w_I <= time                                                         [γ]
//!              Σ (p of pair m) y_p <= demand_m                    for each pair m    [ε_m]
//! ```
//!
//! A link gets its row when a path first uses it.
//! A jammed path stays in the LP with a penalty, as in Cormican's reformulation, so that the basis stays feasible.

use super::aging::Aging;
use super::routing::{Flow, Routing};
use crate::lp::{BasisStatus, LpLimits, LpStatus, Simplex};
use crate::parameters::parameters;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;
use crate::{Row, Settings, Var};

parameters! {
    struct MasterParameters in "throughput" {
        /// The restricted master drops its unused columns once it has this many columns for each row.
        columns_per_row: usize = 2, 2..=1000;
    }
}

/// What a unit of flow on a jammed path costs.
const JAMMED_COST: f64 = 1.0;
/// The limit on columns counts this many rows more than there are, so that a small master is not cleared too often.
const SPARE_ROWS: usize = 50;

#[derive(Clone, PartialEq)]
pub enum Column {
    Path { pair: usize, arcs: Vec<usize> },
    Slot { links: Vec<usize> },
}

/// The duals of the master, all 0 or more.
pub struct Prices {
    pub links: Vec<f64>,
    pub time: f64,
    pub pairs: Vec<f64>,
}

impl Prices {
    /// What a unit of the column would add to the throughput.
    pub fn gain(&self, network: &Network, column: &Column) -> f64 {
        match column {
            Column::Path { pair, arcs } => {
                1.0 - self.pairs[*pair] - arcs.iter().map(|&arc| network.arcs[arc].price(&self.links)).sum::<f64>()
            }
            Column::Slot { links } => links.iter().map(|&link| self.links[link]).sum::<f64>() - self.time,
        }
    }
}

pub struct Master<'a> {
    network: &'a Network,
    parameters: MasterParameters,
    /// The row of the time, one for each pair, and then those of the links.
    lp: Simplex,
    link_rows: Vec<Option<Row>>,
    columns: Aging<Column>,
}

impl<'a> Master<'a> {
    pub fn new(network: &'a Network, settings: &Settings) -> Self {
        let mut lp = Simplex::default();
        lp.set_seed(settings.seed);
        lp.set_factorization(settings.factorization);
        for limit in [network.scale.time].into_iter().chain(network.pairs.iter().map(|pair| pair.most)) {
            lp.add_row(f64::NEG_INFINITY, limit, &[]);
        }
        let (parameters, link_rows) = (MasterParameters::new(&settings.tuning), vec![None; network.links.len()]);
        Self { network, parameters, lp, link_rows, columns: Aging::default() }
    }

    pub fn work(&self) -> u64 {
        self.lp.work()
    }

    pub fn iterations(&self) -> u64 {
        self.lp.iterations()
    }

    fn time_row(&self) -> Row {
        Row::new(0)
    }

    fn pair_row(&self, pair: usize) -> Row {
        Row::new(1 + pair)
    }

    pub fn has_row(&self, link: usize) -> bool {
        self.link_rows[link].is_some()
    }

    fn link_row(&mut self, link: usize) -> Row {
        *self.link_rows[link].get_or_insert_with(|| {
            let holds =
                |column: &Column| matches!(column, Column::Slot { links } if links.binary_search(&link).is_ok());
            let slots = self.columns.items().enumerate().filter(|(_, column)| holds(column));
            self.lp.add_row(f64::NEG_INFINITY, 0.0, &Vec::from_iter(slots.map(|(index, _)| (Var::new(index), -1.0))))
        })
    }

    /// Adds a column unless it is there already, and says whether it did. A path must not be jammed.
    pub fn add(&mut self, column: Column) -> bool {
        if self.columns.items().any(|known| *known == column) {
            return false;
        }
        let (cost, entries): (f64, Vec<(Row, f64)>) = match &column {
            Column::Path { pair, arcs } => {
                let network = self.network;
                let (arcs, own) = (arcs.iter().map(|&arc| network.arcs[arc]), (self.pair_row(*pair), 1.0));
                (-1.0, arcs.map(|arc| (self.link_row(arc.link), arc.airtime)).chain([own]).collect())
            }
            Column::Slot { links } => {
                let rows = links.iter().filter_map(|&link| self.link_rows[link]);
                (0.0, rows.map(|row| (row, -1.0)).chain([(self.time_row(), 1.0)]).collect())
            }
        };
        self.lp.add_column(cost, 0.0, f64::INFINITY, &entries);
        self.columns.push(column);
        true
    }

    pub fn jam(&mut self, dead: &[bool]) {
        for (index, column) in self.columns.items().enumerate() {
            if let Column::Path { arcs, .. } = column {
                let jammed = self.network.is_jammed(arcs, dead);
                self.lp.set_cost(Var::new(index), if jammed { JAMMED_COST } else { -1.0 });
            }
        }
    }

    /// The optimum, unless the solve is stopped or fails.
    pub fn solve(&mut self, limits: &LpLimits) -> Option<f64> {
        if let Some(idle) = self.columns.drop_idle(self.parameters.columns_per_row * (self.lp.row_count() + SPARE_ROWS))
        {
            self.lp.remove_columns(|var| idle[var]);
        }
        let status = self.lp.solve(limits);
        self.columns.renew(|index, _| self.lp.column_status(Var::new(index)) == BasisStatus::Basic);
        (status == LpStatus::Optimal).then(|| -self.lp.objective())
    }

    pub fn prices(&self) -> Prices {
        let price = |row: Row| Some(-self.lp.dual(row)).filter(|&price| price > NEGLIGIBLE).unwrap_or(0.0);
        Prices {
            links: self.link_rows.iter().map(|row| row.map_or(0.0, price)).collect(),
            time: price(self.time_row()),
            pairs: (0..self.network.pairs.len()).map(|pair| price(self.pair_row(pair))).collect(),
        }
    }

    /// The columns in use, with their values.
    fn used(&self) -> impl Iterator<Item = (&Column, f64)> {
        let values = self.columns.items().enumerate().map(|(index, column)| (column, self.lp.value(Var::new(index))));
        values.filter(|entry| entry.1 > NEGLIGIBLE)
    }

    /// The sets of links in use.
    pub fn slots(&self) -> Vec<Vec<usize>> {
        self.used()
            .filter_map(|used| if let Column::Slot { links } = used.0 { Some(links.clone()) } else { None })
            .collect()
    }

    /// The routing of the last solve, without any path that is jammed.
    pub fn routing(&self, dead: &[bool]) -> Routing {
        let mut routing = Routing::default();
        for (column, value) in self.used() {
            match column.clone() {
                Column::Path { arcs, .. } if self.network.is_jammed(&arcs, dead) => {}
                Column::Path { pair, arcs } => routing.flows.push(Flow { pair, arcs, rate: value }),
                Column::Slot { links } => routing.slots.push((value, links)),
            }
        }
        routing.repaired(self.network)
    }
}

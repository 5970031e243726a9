//! The rasters: the margin, the best server, and what has changed. Where a model gives the gains, each cell is a receiver
//! of its own. With listed gains nothing is known between the receivers, and a cell shows the nearest.

use std::collections::BTreeSet;

use super::{DROWNED, MARGINS};
use crate::Stop;
use crate::report::map::{BLUE, Grades, Lattice, Point, RED, Raster};
use crate::report::view::place;
use crate::wireless::coverage::Receiver;
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::reception::{Cause, OnAir, Reception, best_receptions};
use crate::wireless::import::geometry::{distance, extent};
use crate::wireless::nearby::Nearby;

/// A raster has this many cells, or fewer if that would take more gains than this, but at least `FEWEST_CELLS`.
const CELLS: usize = 160_000;
const MOST_GAINS: usize = 50_000_000;
const FEWEST_CELLS: usize = 2500;
/// It reaches beyond the places by this share of their extent.
const BORDER: f64 = 0.06;
/// A receiver colours the cells within this many times the side of its even share of the ground.
const NEAREST_REACH: f64 = 0.75;
/// Neighbouring servers get different ones of these.
const SERVERS: [&str; 10] =
    ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#bcbd22", "#17becf", "#393b79"];
const GAINED: &str = "#2ca02c";

#[derive(Default)]
pub struct Ground {
    pub rasters: Vec<Raster>,
    /// A sentence on how they were made.
    pub reading: &'static str,
}

type State<'a> = (&'a OnAir, &'a [Reception]);

fn cell_count(transmitters: usize) -> usize {
    (MOST_GAINS / transmitters.max(1)).clamp(FEWEST_CELLS, CELLS)
}

/// The gains that a model's raster takes, with so many transmitters on.
pub fn gains(transmitters: usize) -> usize {
    cell_count(transmitters) * transmitters
}

pub fn rasters(after: State, before: Option<State>) -> Ground {
    let instance = &after.0.instance;
    let receivers: Option<Vec<Point>> = instance.receivers.iter().map(|own| place(own.x, own.y)).collect();
    let Some(receivers) = receivers.filter(|_| !instance.transmitters.is_empty()) else { return Ground::default() };
    let places = receivers.iter().copied().chain(instance.transmitters.iter().filter_map(|own| place(own.x, own.y)));
    let count = cell_count(instance.transmitters.len());
    let Some(lattice) = Lattice::over(extent(places), BORDER, count) else { return Ground::default() };
    let nearest = (!instance.is_modelled()).then(|| nearest(&lattice, &receivers));
    let cells = |(on_air, receptions): State| match &nearest {
        Some(nearest) => Some(nearest.iter().map(|own| own.map(|own| receptions[own])).collect()),
        None => modelled(&lattice, on_air),
    };
    let Some(now) = cells(after) else { return Ground::default() };
    let threshold_db = instance.profiles.iter().map(|own| own.sir_db).fold(f64::INFINITY, f64::min);
    let change = before.and_then(cells).map(|earlier| change(lattice, &earlier, &now));
    let reading = match nearest {
        Some(_) => " The ground has the colour of the nearest receiver.",
        None => " The ground shows what the model gives a receiver there.",
    };
    let rasters = change.into_iter().chain([margin(lattice, &now, threshold_db), best_server(lattice, &now)]).collect();
    Ground { rasters, reading }
}

type Cells = Vec<Option<Reception>>;

fn modelled(lattice: &Lattice, on_air: &OnAir) -> Option<Cells> {
    let mut instance = on_air.instance.without_gains();
    let receiver = |[x, y]: Point| Receiver { x: Some(x), y: Some(y), ..Receiver::new("") };
    (instance.receivers, instance.listed_gain_db) = (lattice.centres().map(receiver).collect(), Default::default());
    let network = Network::until(&instance, false, &Stop::default())?;
    Some(best_receptions(&network, &on_air.design).into_iter().map(Some).collect())
}

/// For each cell the nearest receiver, if one is near.
fn nearest(lattice: &Lattice, receivers: &[Point]) -> Vec<Option<usize>> {
    let cells_each = (lattice.columns * lattice.rows) as f64 / receivers.len() as f64;
    let (reach, nearby) =
        (lattice.side * (NEAREST_REACH * cells_each.sqrt()).max(1.0), Nearby::new(receivers.iter().copied()));
    let of_cell = |centre: Point| {
        let near = nearby.candidates(centre, reach).into_iter().map(|own| (distance(receivers[own], centre), own));
        near.filter(|own| own.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
    };
    lattice.centres().map(of_cell).collect()
}

/// The server and the SIR of a cell that has service.
fn service(cell: &Option<Reception>) -> Option<(usize, f64)> {
    cell.filter(|own| own.cause.is_none())?.link
}

fn margin(lattice: Lattice, cells: &Cells, threshold_db: f64) -> Raster {
    let mut palette = Vec::from_iter(MARGINS.into_iter().zip(Grades::RANGES.map(|range| format!("margin {range}"))));
    palette.push((DROWNED, "lost to interference".into()));
    let colour = |cell: &Option<Reception>| match service(cell) {
        Some((_, sir_db)) => Some(Grades::range_of(sir_db - threshold_db) as u8),
        None => ((*cell)?.cause == Some(Cause::Interference)).then_some(MARGINS.len() as u8),
    };
    Raster { name: "margin", lattice, palette, cells: cells.iter().map(colour).collect() }
}

/// The servers are coloured greedily, each with the colour that the fewest of its neighbours have.
fn best_server(lattice: Lattice, cells: &Cells) -> Raster {
    let servers: Vec<Option<usize>> = cells.iter().map(|cell| Some(service(cell)?.0)).collect();
    let mut earlier_neighbours = vec![BTreeSet::new(); servers.iter().flatten().max().map_or(0, |last| last + 1)];
    for (cell, step) in (0..servers.len()).flat_map(|cell| [(cell, 1), (cell, lattice.columns)]) {
        if let Some((a, b)) = servers[cell].zip(servers.get(cell + step).copied().flatten()).filter(|(a, b)| a != b) {
            earlier_neighbours[a.max(b)].insert(a.min(b));
        }
    }
    let mut colours: Vec<u8> = Vec::new();
    for (server, neighbours) in earlier_neighbours.iter().enumerate() {
        let in_turn = (server..server + SERVERS.len()).map(|turn| (turn % SERVERS.len()) as u8);
        colours.extend(in_turn.min_by_key(|&colour| neighbours.iter().filter(|&&own| colours[own] == colour).count()));
    }
    let mut palette = Vec::from_iter(SERVERS.map(|colour| (colour, String::new())));
    if let Some(first) = servers.iter().flatten().next() {
        palette[usize::from(colours[*first])].1 = "each patch of one colour has one best server".into();
    }
    Raster {
        name: "best server",
        lattice,
        palette,
        cells: servers.iter().map(|own| own.map(|own| colours[own])).collect(),
    }
}

fn change(lattice: Lattice, before: &Cells, after: &Cells) -> Raster {
    let meanings = [(BLUE, "served before and after"), (GAINED, "newly served"), (RED, "no longer served")];
    let colour = |(before, after)| {
        [(true, true), (false, true), (true, false)]
            .iter()
            .position(|&kind| kind == (service(before).is_some(), service(after).is_some()))
    };
    let cells = before.iter().zip(after).map(|pair| colour(pair).map(|position| position as u8)).collect();
    Raster { name: "before and after", lattice, palette: meanings.map(|own| (own.0, own.1.into())).into(), cells }
}

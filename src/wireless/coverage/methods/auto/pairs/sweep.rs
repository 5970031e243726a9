//! Block coordinate descent on the pair bound, one transmitter at a time.
//!
//! The bound is the sum of the tables, each transmitter's own values and a constant. Every step moves value between
//! these, so their sum stays the same for every pick of cells. A visit to a transmitter has two steps.
//!
//! First it shares out anew the weights of the links that it serves. A table can take more of a link's weight without
//! raising the bound as long as the link is lost in the table's best entries.
//!
//! Then it passes messages. Each table's best values move to the transmitter, the greatest of those to the constant,
//! and the rest on to the tables that the sweep has yet to reach. After a whole sweep nothing but the constant is
//! positive, so the constant is the bound.
//!
//! A receiver earns its revenue once, however many of its links hold. So each of its links may have a total weight
//! below the revenue, if the constant takes the difference. That total is moved towards the most that the tables absorb
//! for all of the receiver's links but one.

use super::super::vectors::{Instructions, LANES, Lanes, Table, Vector, with_vectors};
use super::cells::Cells;
use super::frame::{Edge, Frame, MOST_TERMS, OpenLink, Term};

const SWEEPS_PER_REWEIGHING: usize = 3;
/// Sweeps go on while this many more, at the progress of the last one, would reach the cutoff.
const SWEEPS_AHEAD: f64 = 12.0;
/// A link's total weight moves by the share `TOTAL_DAMPING` towards its target. The target lies `TOTAL_PREMIUM` times
/// the revenue above what the tables absorb, since at exactly that amount the descent would stall.
const TOTAL_DAMPING: f32 = 0.3;
const TOTAL_PREMIUM: f32 = 0.2;
/// The rounding error of the bound, per sweep, as a share of the open revenue and the inherited shifts.
const DRIFT: f64 = 16.0 * f32::EPSILON as f64;
/// Less than any entry of a table.
const NEVER: f32 = -1e30;
/// The weight that goes to an interferer that cannot kill the link, relative to one that can.
const HARMLESS: f32 = 1e-3;

/// The work at one node.
pub(super) struct Sweeps<'a> {
    pub frame: &'a mut Frame,
    pub has_channels: bool,
    pub at_root: bool,
    pub most_sweeps: usize,
    pub cutoff: f64,
    /// For each transmitter and cell, a bound on the plans that pick it. The sweeps lower these.
    pub cell_bounds: &'a mut [[f64; LANES]],
    pub work: usize,
}

#[derive(Default)]
pub(super) struct Tables {
    tables: Vec<Table>,
    /// The transmitter whose cells are each table's lanes.
    facing: Vec<u32>,
    /// By transmitter: its own values, its edges and its links.
    own: Vec<Lanes>,
    edges: Vec<Vec<u32>>,
    links: Vec<Vec<u32>>,
    /// By link: the weight that its tables can take without raising the bound.
    free: Vec<Lanes>,
    /// By edge: its best values for the transmitter being visited.
    peaks: Vec<Lanes>,
}

/// How an interferer raises a link's need. `CHANNELS` says whether there are several.
#[derive(Clone, Copy)]
struct Threat<S: Instructions, const CHANNELS: bool> {
    simd: S,
    /// By the interferer's cell: what it adds to the need, and its channel.
    added: Lanes,
    theirs: Lanes,
    /// By the server's cell.
    own: S::Vector,
}

impl<S: Instructions, const CHANNELS: bool> Threat<S, CHANNELS> {
    #[inline(always)]
    fn new(simd: S, server: u32, term: &Term, cells: &[Cells]) -> Self {
        let (interferer, own) = (&cells[term.interferer as usize], simd.load(cells[server as usize].channel));
        Self {
            simd,
            added: (simd.splat(term.rate) * simd.load(interferer.rise)).lanes(),
            theirs: interferer.channel,
            own,
        }
    }

    /// What one of the interferer's cells adds, by the server's cell.
    #[inline(always)]
    fn row(&self, row: usize) -> S::Vector {
        let added = self.simd.splat(self.added.as_array()[row]);
        if CHANNELS { added & self.own.equals(self.simd.splat(self.theirs.as_array()[row])) } else { added }
    }

    /// Adds weight to the entries in which the link survives.
    #[inline(always)]
    fn add(&self, table: &mut Table, room: S::Vector, weight: S::Vector) {
        for (row, entries) in table.iter_mut().enumerate() {
            *entries = (self.simd.load(*entries) + (room.reaches(self.row(row)) & weight)).lanes();
        }
    }
}

#[inline(always)]
fn shift<S: Instructions>(simd: S, values: &mut Lanes, by: S::Vector) {
    *values = (simd.load(*values) + by).lanes();
}

impl Tables {
    pub fn bound(&mut self, sweeps: &mut Sweeps) -> f64 {
        match sweeps.has_channels {
            true => with_vectors!(|simd| self.bound_with::<_, true>(simd, sweeps)),
            false => with_vectors!(|simd| self.bound_with::<_, false>(simd, sweeps)),
        }
    }

    #[inline(always)]
    fn bound_with<S: Instructions, const CHANNELS: bool>(&mut self, simd: S, sweeps: &mut Sweeps) -> f64 {
        let Sweeps { frame, at_root, most_sweeps, cutoff, cell_bounds, work, .. } = sweeps;
        let magnitude = frame.open_revenue + f64::from(self.fill::<S, CHANNELS>(simd, frame));
        let count = frame.cells.len();
        let all_totals: f64 =
            frame.links.chunk_by(|a, b| a.receiver == b.receiver).map(|own| f64::from(own[0].total_weight)).sum();
        let (mut constant, mut least) = (frame.sure + frame.open_revenue - all_totals, f64::INFINITY);
        for sweep in 0..*most_sweeps {
            let (forward, margin) = (sweep % 2 == 0, DRIFT * (sweep + 4) as f64 * magnitude);
            let reweighs = sweep % SWEEPS_PER_REWEIGHING == 0;
            *work += 20 * frame.edges.len() + if reweighs { 40 * frame.links.len() } else { 0 };
            // A raised total lowers the constant only after the sweep, when all the receiver's links have it.
            let (lowered, raised) = if reweighs { move_totals(&mut frame.links) } else { (0.0, 0.0) };
            constant += lowered;
            for step in 0..count {
                let transmitter = if forward { step } else { count - 1 - step };
                let values = self.visit::<S, CHANNELS>(simd, frame, transmitter, forward, reweighs);
                if sweep > 0 {
                    for (cell_bound, value) in cell_bounds[transmitter].iter_mut().zip(values.lanes().to_array()) {
                        let found = constant + margin + f64::from(value);
                        *cell_bound = if found < *cell_bound { found } else { *cell_bound };
                    }
                }
                constant += f64::from(values.peak());
                if sweep > 0 && constant + margin <= *cutoff {
                    return constant + margin;
                }
            }
            constant -= raised;
            let progress = least - (constant + margin);
            least = least.min(constant + margin);
            if least <= *cutoff || (!*at_root && progress * SWEEPS_AHEAD < least - *cutoff) {
                break;
            }
        }
        least
    }

    /// Builds the tables from the weights and the shifts, and returns how large the shifts and the prices are.
    #[inline(always)]
    fn fill<S: Instructions, const CHANNELS: bool>(&mut self, simd: S, frame: &Frame) -> f32 {
        let mut shifted = simd.splat(0.0);
        let count = frame.cells.len();
        self.own.clear();
        for cells in &frame.cells {
            self.own.push(cells.price);
            shifted += simd.splat(simd.load(cells.price).max(simd.splat(0.0) - simd.load(cells.price)).peak());
        }
        self.free.resize(frame.links.len(), Lanes::ZERO);
        self.peaks.resize(frame.edges.len(), Lanes::ZERO);
        for lists in [&mut self.edges, &mut self.links] {
            lists.resize(count, Vec::new());
            lists.iter_mut().for_each(Vec::clear);
        }
        self.tables.resize(frame.edges.len(), [Lanes::ZERO; LANES]);
        self.facing.clear();
        for (index, (edge, table)) in frame.edges.iter().zip(&mut self.tables).enumerate() {
            for (row, &down) in table.iter_mut().zip(edge.shifts[0].as_array()) {
                *row = (simd.splat(-down) - simd.load(edge.shifts[1])).lanes();
            }
            self.facing.push(edge.ends[1]);
            for (&end, &moved) in edge.ends.iter().zip(&edge.shifts) {
                shift(simd, &mut self.own[end as usize], simd.load(moved));
                shifted += simd.load(moved).max(simd.splat(0.0) - simd.load(moved));
                self.edges[end as usize].push(index as u32);
            }
        }
        for (index, link) in frame.links.iter().enumerate() {
            self.links[link.server as usize].push(index as u32);
        }
        for transmitter in (0..count).rev() {
            self.face(simd, transmitter);
            for &index in &self.links[transmitter] {
                let link = &frame.links[index as usize];
                let room = simd.load(link.room);
                for term in &link.terms[..link.term_count as usize] {
                    let table = &mut self.tables[term.edge as usize];
                    Threat::<S, CHANNELS>::new(simd, link.server, term, &frame.cells).add(
                        table,
                        room,
                        simd.load(term.weight),
                    );
                }
            }
        }
        shifted.peak()
    }

    #[inline(always)]
    fn face<S: Instructions>(&mut self, simd: S, transmitter: usize) {
        for &edge in &self.edges[transmitter] {
            if std::mem::replace(&mut self.facing[edge as usize], transmitter as u32) != transmitter as u32 {
                simd.transpose(&mut self.tables[edge as usize]);
            }
        }
    }

    /// Returns what the transmitter's cells were worth, before their peak went to the constant.
    #[inline(always)]
    fn visit<S: Instructions, const CHANNELS: bool>(
        &mut self,
        simd: S,
        frame: &mut Frame,
        transmitter: usize,
        forward: bool,
        reweighs: bool,
    ) -> S::Vector {
        self.face(simd, transmitter);
        let (mut values, edges, zero) = (simd.load(self.own[transmitter]), &self.edges[transmitter], simd.splat(0.0));
        let links = if reweighs { &self.links[transmitter][..] } else { &[] };
        for &index in links {
            let link = &mut frame.links[index as usize];
            let room = simd.load(link.room);
            self.free[index as usize] = if link.term_count == 0 {
                let weight = room.reaches(zero) & simd.splat(link.weight());
                values += weight - simd.load(std::mem::replace(&mut link.terms[0].weight, weight.lanes()));
                Lanes::ZERO
            } else {
                reweigh::<S, CHANNELS>(simd, link, room, &frame.cells, &mut self.tables).lanes()
            };
        }
        let side = |edge: &Edge| usize::from(edge.ends[1] as usize == transmitter);
        let is_ahead = |edge: &Edge| (side(edge) == 0) == forward;
        let mut ahead = 0;
        for &edge in edges {
            let mut best = simd.splat(NEVER);
            for &row in &self.tables[edge as usize] {
                best = best.max(simd.load(row));
            }
            (values, self.peaks[edge as usize]) = (values + best, best.lanes());
            ahead += usize::from(is_ahead(&frame.edges[edge as usize]));
        }
        let regret = values - simd.splat(values.peak());
        let passed = regret * simd.splat(1.0 / ahead.max(edges.len() - ahead).max(1) as f32);
        self.own[transmitter] = (regret - simd.splat(ahead as f32) * passed).lanes();
        for &index in edges {
            let edge = &mut frame.edges[index as usize];
            let moved = simd.load(self.peaks[index as usize]) - simd.splat(f32::from(is_ahead(edge))) * passed;
            for row in &mut self.tables[index as usize] {
                *row = (simd.load(*row) - moved).lanes();
            }
            let side = side(edge);
            shift(simd, &mut edge.shifts[side], moved);
        }
        for &index in links {
            let (link, free) = (&mut frame.links[index as usize], simd.load(self.free[index as usize]));
            let room = simd.load(link.room);
            let without = regret - (room.reaches(zero) & (simd.splat(link.weight()) - free).max(zero));
            link.absorbed =
                link.shortfall + without.peak() - (without - free + (room.below(zero) & simd.splat(NEVER))).peak();
        }
        values
    }
}

/// Moves the links' total weights towards their targets. Returns the sum of the decreases and that of the increases.
fn move_totals(links: &mut [OpenLink]) -> (f64, f64) {
    let (mut lowered, mut raised) = (0.0, 0.0);
    for own in links.chunk_by_mut(|a, b| a.receiver == b.receiver).filter(|own| own.len() > 1) {
        let two_least = |(least, next): (f32, f32), link: &OpenLink| {
            if link.absorbed < least { (link.absorbed, least) } else { (least, next.min(link.absorbed)) }
        };
        let ((_, next), OpenLink { total_weight, revenue, .. }) =
            (own.iter().fold((f32::MAX, f32::MAX), two_least), own[0]);
        let wanted = (next + TOTAL_PREMIUM * revenue).min(revenue);
        let new = total_weight + TOTAL_DAMPING * (wanted - total_weight);
        own.iter_mut().for_each(|link| link.total_weight = new);
        *if new < total_weight { &mut lowered } else { &mut raised } +=
            (f64::from(new) - f64::from(total_weight)).abs();
    }
    (lowered, raised)
}

/// Shares a link's total weight among its tables so that their best entries rise the least. Returns the weight that
/// they can take without any rise.
#[inline(always)]
fn reweigh<S: Instructions, const CHANNELS: bool>(
    simd: S,
    link: &mut OpenLink,
    room: S::Vector,
    cells: &[Cells],
    tables: &mut [Table],
) -> S::Vector {
    let (total_weight, zero, never) = (simd.splat(link.weight()), simd.splat(0.0), simd.splat(NEVER));
    let terms = &mut link.terms[..link.term_count as usize];
    let (mut free, mut fatal) = ([zero; MOST_TERMS], [zero; MOST_TERMS]);
    let (mut all_free, mut all_fatal) = (zero, zero);
    for (place, term) in terms.iter().enumerate() {
        let (table, threat) = (&tables[term.edge as usize], Threat::<S, CHANNELS>::new(simd, link.server, term, cells));
        // On one channel the first cell adds nothing to the need.
        let (mut alive, mut lost) = (if CHANNELS { never } else { simd.load(table[0]) }, never);
        for (row, &entries) in table.iter().enumerate().skip(usize::from(!CHANNELS)) {
            let penalty = room.below(threat.row(row)) & never;
            alive = alive.max(simd.load(entries) + penalty);
            lost = lost.max(simd.load(entries) + (penalty ^ never));
        }
        free[place] = room.reaches(zero) & (lost - alive + simd.load(term.weight)).max(zero);
        fatal[place] =
            (room.below(simd.splat(threat.added.as_array()[LANES - 1])) & simd.splat(1.0)) + simd.splat(HARMLESS);
        (all_free, all_fatal) = (all_free + free[place], all_fatal + fatal[place]);
    }
    let used = total_weight / all_free.max(total_weight).max(simd.splat(f32::MIN_POSITIVE));
    let rest = (total_weight - all_free).max(zero) / all_fatal;
    for (place, term) in terms.iter_mut().enumerate() {
        let weight = used * free[place] + rest * fatal[place];
        let threat = Threat::<S, CHANNELS>::new(simd, link.server, term, cells);
        threat.add(&mut tables[term.edge as usize], room, weight - simd.load(term.weight));
        term.weight = weight.lanes();
    }
    all_free
}

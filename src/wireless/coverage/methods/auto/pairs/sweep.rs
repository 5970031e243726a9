//! Block coordinate descent on the pair bound, one transmitter at a time.
//!
//! The tables hold the links' weights less the shifts, so for every pick of cells the tables, the transmitters' own
//! values and a constant add up to the same. A visit to a transmitter first reweighs its links: a table can take weight
//! for nothing as long as its best entries are ones in which the link is lost. It then moves each table's best values
//! to the transmitter, their peak to the constant, and the rest on to the tables that the sweep has yet to reach. After
//! a whole sweep nothing else is positive, and the constant is the bound.
//!
//! A receiver earns once however many of its links hold, so its links may stake less than its revenue if the constant
//! takes the rest. The stake is moved towards the most that the tables absorb for all its links but one.

use super::frame::{CHARGES, Cells, Charge, Edge, Frame, OpenLink};
use super::lanes::{LANES, Lanes, Table, Vector};

const MOST_SWEEPS: usize = 18;
const MOST_SWEEPS_AT_ROOT: usize = 100;
const SWEEPS_PER_REWEIGHING: usize = 3;
/// Sweeps go on while this many more like the last would reach the cutoff.
const SWEEPS_AHEAD: f64 = 12.0;
/// A stake goes this share of the way to its aim, which lies this share of the revenue above what is absorbed: at a tie
/// the descent would stall.
const STAKE_DAMPING: f32 = 0.3;
const STAKE_PREMIUM: f32 = 0.2;
/// The rounding error of the bound, per sweep, as a share of the open revenue and the inherited shifts.
const DRIFT: f64 = 16.0 * f32::EPSILON as f64;
/// Less than any entry of a table.
const NEVER: f32 = -1e30;
/// The part of a stake that goes to an interferer that cannot kill the link, next to one that can.
const HARMLESS: f32 = 1e-3;

/// The work at one node.
pub(super) struct Sweeps<'a> {
    pub frame: &'a mut Frame,
    pub at_root: bool,
    pub cutoff: f64,
    /// Lowered to what is found on the way.
    pub ceilings: &'a mut [[f64; LANES]],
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
    /// By link: the weight that its tables take for nothing.
    free: Vec<Lanes>,
    /// By edge: its best values for the transmitter being visited.
    peaks: Vec<Lanes>,
}

/// What the server can send beyond the link's least need.
#[inline(always)]
fn room<V: Vector>(link: &OpenLink, cells: &[Cells]) -> V {
    V::of(cells[link.server as usize].high) - V::all(link.least_need)
}

/// What each of the interferer's cells adds to that need.
#[inline(always)]
fn harm<V: Vector>(charge: &Charge, cells: &[Cells]) -> Lanes {
    (V::all(charge.rate) * V::of(cells[charge.interferer as usize].rise)).lanes()
}

/// Adds weight to the entries in which the link survives.
#[inline(always)]
fn add<V: Vector>(table: &mut Table, room: V, harm: &Lanes, weight: V) {
    for (row, &harm) in table.iter_mut().zip(harm.as_array()) {
        *row = (V::of(*row) + (room.reaches(V::all(harm)) & weight)).lanes();
    }
}

#[inline(always)]
fn shift<V: Vector>(values: &mut Lanes, by: V) {
    *values = (V::of(*values) + by).lanes();
}

impl Tables {
    pub fn bound(&mut self, sweeps: &mut Sweeps) -> f64 {
        #[cfg(target_arch = "x86_64")]
        if let Some(bound) = super::avx::bound(self, sweeps) {
            return bound;
        }
        self.bound_with::<Lanes>(sweeps)
    }

    #[inline(always)]
    pub fn bound_with<V: Vector>(&mut self, sweeps: &mut Sweeps) -> f64 {
        let Sweeps { frame, at_root, cutoff, ceilings, work } = sweeps;
        let magnitude = frame.open_revenue + f64::from(self.fill::<V>(frame));
        let count = frame.cells.len();
        let staked: f64 =
            frame.links.chunk_by(|a, b| a.receiver == b.receiver).map(|own| f64::from(own[0].stake)).sum();
        let (mut constant, mut least) = (frame.sure + frame.open_revenue - staked, f64::INFINITY);
        for sweep in 0..if *at_root { MOST_SWEEPS_AT_ROOT } else { MOST_SWEEPS } {
            let (forward, margin) = (sweep % 2 == 0, DRIFT * (sweep + 4) as f64 * magnitude);
            let reweighs = sweep % SWEEPS_PER_REWEIGHING == 0;
            *work += 20 * frame.edges.len() + if reweighs { 40 * frame.links.len() } else { 0 };
            // A higher stake counts only once all the receiver's links have it.
            let (lowered, raised) = if reweighs { restake(&mut frame.links) } else { (0.0, 0.0) };
            constant += lowered;
            for step in 0..count {
                let transmitter = if forward { step } else { count - 1 - step };
                let values: V = self.visit(frame, transmitter, forward, reweighs);
                if sweep > 0 {
                    for (ceiling, value) in ceilings[transmitter].iter_mut().zip(values.lanes().to_array()) {
                        let found = constant + margin + f64::from(value);
                        *ceiling = if found < *ceiling { found } else { *ceiling };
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

    /// Builds the tables from the weights and the shifts, and returns how large the shifts are.
    #[inline(always)]
    fn fill<V: Vector>(&mut self, frame: &Frame) -> f32 {
        let mut shifted = V::all(0.0);
        let count = frame.cells.len();
        self.own.clear();
        self.own.resize(count, Lanes::ZERO);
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
                *row = (V::all(-down) - V::of(edge.shifts[1])).lanes();
            }
            self.facing.push(edge.ends[1]);
            for (&end, &moved) in edge.ends.iter().zip(&edge.shifts) {
                shift(&mut self.own[end as usize], V::of(moved));
                shifted = shifted + V::of(moved).max(V::all(0.0) - V::of(moved));
                self.edges[end as usize].push(index as u32);
            }
        }
        for (index, link) in frame.links.iter().enumerate() {
            self.links[link.server as usize].push(index as u32);
        }
        for transmitter in (0..count).rev() {
            self.face::<V>(transmitter);
            for &index in &self.links[transmitter] {
                let link = &frame.links[index as usize];
                let room: V = room(link, &frame.cells);
                for charge in &link.charges[..link.charge_count as usize] {
                    let table = &mut self.tables[charge.edge as usize];
                    add(table, room, &harm::<V>(charge, &frame.cells), V::of(charge.weight));
                }
            }
        }
        shifted.peak()
    }

    #[inline(always)]
    fn face<V: Vector>(&mut self, transmitter: usize) {
        for &edge in &self.edges[transmitter] {
            if std::mem::replace(&mut self.facing[edge as usize], transmitter as u32) != transmitter as u32 {
                V::transpose(&mut self.tables[edge as usize]);
            }
        }
    }

    /// Returns what the transmitter's cells were worth, before their peak went to the constant.
    #[inline(always)]
    fn visit<V: Vector>(&mut self, frame: &mut Frame, transmitter: usize, forward: bool, reweighs: bool) -> V {
        self.face::<V>(transmitter);
        let (mut values, edges, zero) = (V::of(self.own[transmitter]), &self.edges[transmitter], V::all(0.0));
        let links = if reweighs { &self.links[transmitter][..] } else { &[] };
        for &index in links {
            let link = &mut frame.links[index as usize];
            let room: V = room(link, &frame.cells);
            self.free[index as usize] = if link.charge_count == 0 {
                let weight = room.reaches(zero) & V::all(link.stake);
                values = values + weight - V::of(std::mem::replace(&mut link.charges[0].weight, weight.lanes()));
                Lanes::ZERO
            } else {
                reweigh(link, room, &frame.cells, &mut self.tables).lanes()
            };
        }
        let side = |edge: &Edge| usize::from(edge.ends[1] as usize == transmitter);
        let is_ahead = |edge: &Edge| (side(edge) == 0) == forward;
        let mut ahead = 0;
        for &edge in edges {
            let mut best = V::all(NEVER);
            for &row in &self.tables[edge as usize] {
                best = best.max(V::of(row));
            }
            (values, self.peaks[edge as usize]) = (values + best, best.lanes());
            ahead += usize::from(is_ahead(&frame.edges[edge as usize]));
        }
        let regret = values - V::all(values.peak());
        let passed = regret * V::all(1.0 / ahead.max(edges.len() - ahead).max(1) as f32);
        self.own[transmitter] = (regret - V::all(ahead as f32) * passed).lanes();
        for &index in edges {
            let edge = &mut frame.edges[index as usize];
            let moved = V::of(self.peaks[index as usize]) - V::all(f32::from(is_ahead(edge))) * passed;
            for row in &mut self.tables[index as usize] {
                *row = (V::of(*row) - moved).lanes();
            }
            let side = side(edge);
            shift(&mut edge.shifts[side], moved);
        }
        for &index in links {
            let (link, free) = (&mut frame.links[index as usize], V::of(self.free[index as usize]));
            let room: V = room(link, &frame.cells);
            let without = regret - (room.reaches(zero) & (V::all(link.stake) - free).max(zero));
            link.absorbed = without.peak() - (without - free + (room.below(zero) & V::all(NEVER))).peak();
        }
        values
    }
}

/// Moves the stakes, and returns by how much they fell and rose in all.
fn restake(links: &mut [OpenLink]) -> (f64, f64) {
    let (mut lowered, mut raised) = (0.0, 0.0);
    for own in links.chunk_by_mut(|a, b| a.receiver == b.receiver).filter(|own| own.len() > 1) {
        let two_least = |(least, next): (f32, f32), link: &OpenLink| {
            if link.absorbed < least { (link.absorbed, least) } else { (least, next.min(link.absorbed)) }
        };
        let ((_, next), OpenLink { stake, revenue, .. }) = (own.iter().fold((f32::MAX, f32::MAX), two_least), own[0]);
        let wanted = (next + STAKE_PREMIUM * revenue).min(revenue);
        let new = stake + STAKE_DAMPING * (wanted - stake);
        own.iter_mut().for_each(|link| link.stake = new);
        *if new < stake { &mut lowered } else { &mut raised } += (f64::from(new) - f64::from(stake)).abs();
    }
    (lowered, raised)
}

/// Shares a link's stake among its tables so that their best entries rise the least. Returns what they take for nothing.
#[inline(always)]
fn reweigh<V: Vector>(link: &mut OpenLink, room: V, cells: &[Cells], tables: &mut [Table]) -> V {
    let (stake, zero, never) = (V::all(link.stake), V::all(0.0), V::all(NEVER));
    let charges = &mut link.charges[..link.charge_count as usize];
    let (mut free, mut fatal, mut harms) = ([zero; CHARGES], [zero; CHARGES], [Lanes::ZERO; CHARGES]);
    let (mut all_free, mut all_fatal) = (zero, zero);
    for (place, charge) in charges.iter().enumerate() {
        harms[place] = harm::<V>(charge, cells);
        let (table, harm) = (&tables[charge.edge as usize], harms[place].as_array());
        // The first cell adds no harm.
        let (mut alive, mut lost) = (V::of(table[0]), never);
        for row in 1..LANES {
            let penalty = room.below(V::all(harm[row])) & never;
            alive = alive.max(V::of(table[row]) + penalty);
            lost = lost.max(V::of(table[row]) + (penalty ^ never));
        }
        free[place] = room.reaches(zero) & (lost - alive + V::of(charge.weight)).max(zero);
        fatal[place] = (room.below(V::all(harm[LANES - 1])) & V::all(1.0)) + V::all(HARMLESS);
        (all_free, all_fatal) = (all_free + free[place], all_fatal + fatal[place]);
    }
    let used = stake / all_free.max(stake).max(V::all(f32::MIN_POSITIVE));
    let rest = (stake - all_free).max(zero) / all_fatal;
    for (place, charge) in charges.iter_mut().enumerate() {
        let weight = used * free[place] + rest * fatal[place];
        add(&mut tables[charge.edge as usize], room, &harms[place], weight - V::of(charge.weight));
        charge.weight = weight.lanes();
    }
    all_free
}

//! What a block of receivers hears in a single-frequency network.
//!
//! Each receiver keeps its server while the transmitters change, so a change alters one term of its sums. A window that
//! serves it must hold its strongest signal, and all that arrives more than a guard interval before or after that one is
//! interference under any server. The block looks for new servers only if that leaves a receiver some hope.

use super::super::vectors::{Instructions, Lanes, Vector};
use super::layout::Layout;
use super::state::{Cell, NOBODY, OnAir};

/// A change below this share of the interference that a receiver can bear does not give it another server.
const NOTICEABLE: f32 = 0.1;
/// The servers that are tried: the earliest of those whose signals are at least these shares of that interference.
const SIGNIFICANT: [f32; 2] = [0.03, 0.4];
const WORK_PER_SIGNAL: u64 = 6;

/// Delays are in microseconds.
#[derive(Clone, Copy, Default)]
struct Window {
    /// The server's delay.
    start: Lanes,
    peak: Lanes,
    peak_delay: Lanes,
    /// The noise, and all that is more than a guard interval from the peak.
    outside: Lanes,
}

pub struct Windows {
    guard: f32,
    threshold: f32,
    /// These two are by cell. The floor is the noise and the far interference.
    windows: Vec<Window>,
    floors: Vec<f32>,
    /// It has an entry for each one of the state's journal.
    journal: Vec<(usize, Window)>,
    /// The signal, the delay and the number of each transmitter that a block hears.
    heard: Vec<[Lanes; 3]>,
}

impl Windows {
    pub fn new(guard: f32, threshold: f32) -> Self {
        Self { guard, threshold, windows: Vec::new(), floors: Vec::new(), journal: Vec::new(), heard: Vec::new() }
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }

    pub fn undo_to(&mut self, entry: usize) {
        self.journal.drain(entry..).rev().for_each(|(at, window)| self.windows[at] = window);
    }

    /// Fills all cells, given their far interference. Returns the work.
    #[inline(always)]
    pub fn reset<S: Instructions>(
        &mut self,
        simd: S,
        layout: &Layout,
        on_air: &OnAir,
        far: &[f32],
        cells: &mut [Cell],
    ) -> u64 {
        (self.floors, self.windows) = (far.iter().map(|far| 1.0 + far).collect(), vec![Window::default(); cells.len()]);
        let (channels, mut work) = (cells.len() / layout.blocks().max(1), 0);
        for (at, cell) in cells.iter_mut().enumerate() {
            work += self.listen(simd, layout, on_air, [at / channels, at % channels, at], cell);
        }
        work
    }

    /// Adds a transmitter's signals to a cell, or takes them out. Returns whether it must [`listen`](Self::listen) anew.
    #[inline(always)]
    pub fn send<S: Instructions>(
        &mut self,
        simd: S,
        at: usize,
        cell: &mut Cell,
        [arriving, delay, own]: [S::Vector; 3],
        adds: bool,
    ) -> bool {
        let (window, zero, one) = (&mut self.windows[at], simd.splat(0.0), simd.splat(1.0));
        self.journal.push((at, *window));
        let (guard, threshold) = (simd.splat(self.guard), simd.splat(self.threshold));
        let (change, lag, from_peak) = (
            if adds { arriving } else { zero - arriving },
            delay - simd.load(window.start),
            delay - simd.load(window.peak_delay),
        );
        let is_useful = lag.reaches(zero) & guard.reaches(lag);
        let signal = simd.load(cell.signal) + (is_useful & change);
        let interference = (simd.load(cell.interference) + is_useful.clears(change)).max(one);
        let outside = (simd.load(window.outside) + (guard.below(from_peak.max(zero - from_peak)) & change)).max(one);
        (cell.signal, cell.interference, window.outside) = (signal.lanes(), interference.lanes(), outside.lanes());
        let bearable = (signal + interference) / (one + threshold);
        let has_hope = bearable.below(interference)
            & bearable.reaches(outside)
            & arriving.reaches(simd.splat(NOTICEABLE) * bearable);
        let is_peak = zero.below(arriving) & arriving.reaches(simd.load(window.peak));
        (has_hope | is_peak | simd.load(cell.server).equals(own)).bits() != 0
    }

    /// Finds the servers of a block on a channel, whose cell is `at`. Returns the work.
    #[inline(always)]
    pub fn listen<S: Instructions>(
        &mut self,
        simd: S,
        layout: &Layout,
        on_air: &OnAir,
        [block, channel, at]: [usize; 3],
        cell: &mut Cell,
    ) -> u64 {
        let (zero, floor, guard) = (simd.splat(0.0), simd.splat(self.floors[at]), simd.splat(self.guard));
        let (mut total, mut peak, mut peak_delay, mut strongest) = (floor, zero, zero, simd.splat(NOBODY));
        self.heard.clear();
        for &(own, position) in
            layout.senders[block].iter().filter(|own| on_air.channel[own.0 as usize] == channel as u32)
        {
            let (near, number) = (&layout.near[own as usize], simd.splat(own as f32));
            let arriving = simd.load(near.signals[position as usize]) * simd.splat(on_air.share[own as usize]);
            let (delay, is_peak) = (simd.load(near.delays[position as usize]), peak.below(arriving));
            (total, peak) = (total + arriving, peak.max(arriving));
            (peak_delay, strongest) = (is_peak.picks(delay, peak_delay), is_peak.picks(number, strongest));
            self.heard.push([arriving.lanes(), delay.lanes(), number.lanes()]);
        }
        let (bearable, mut outside) = (total / simd.splat(1.0 + self.threshold), floor);
        let (mut starts, mut servers) = ([peak_delay; 2], [strongest; 2]);
        for &[arriving, delay, number] in &self.heard {
            let (arriving, delay) = (simd.load(arriving), simd.load(delay));
            let is_outside = guard.below((peak_delay - delay).max(delay - peak_delay));
            outside += is_outside & arriving;
            for tried in 0..SIGNIFICANT.len() {
                let counts = arriving.reaches(simd.splat(SIGNIFICANT[tried]) * bearable);
                let is_earlier = is_outside.clears(counts & delay.below(starts[tried]));
                starts[tried] = is_earlier.picks(delay, starts[tried]);
                servers[tried] = is_earlier.picks(simd.load(number), servers[tried]);
            }
        }
        let (mut signals, mut others) = ([zero; 2], [floor; 2]);
        for &[arriving, delay, _] in &self.heard {
            for tried in 0..SIGNIFICANT.len() {
                let lag = simd.load(delay) - starts[tried];
                let is_useful = lag.reaches(zero) & guard.reaches(lag);
                signals[tried] += is_useful & simd.load(arriving);
                others[tried] += is_useful.clears(simd.load(arriving));
            }
        }
        let second = others[1].below(others[0]);
        *cell = Cell {
            signal: second.picks(signals[1], signals[0]).lanes(),
            interference: others[0].min(others[1]).lanes(),
            server: second.picks(servers[1], servers[0]).lanes(),
        };
        let start = second.picks(starts[1], starts[0]).lanes();
        self.windows[at] =
            Window { start, peak: peak.lanes(), peak_delay: peak_delay.lanes(), outside: outside.lanes() };
        layout.senders[block].len() as u64 + WORK_PER_SIGNAL * self.heard.len() as u64
    }
}

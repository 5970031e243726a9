//! A plan that changes by one transmitter at a time, with what every block of receivers hears under it.
//!
//! A change touches only the blocks near its transmitter. The far interference is summed anew at each
//! [`reset`](State::reset), and in between a transmitter pays a price for the harm that it does far away. These values only
//! guide the search; a plan is checked against the full sum before it becomes the incumbent.

use super::super::vectors::{Instructions, LANES, Lanes, Vector, total, with_vectors};
use super::broadcast::Windows;
use super::far;
use super::layout::Layout;
use super::loads::Loads;
use super::setting::Setting;
use crate::wireless::coverage::network::Network;

/// The work of changing one block, and of looking at one.
const WORK_PER_CHANGE: u64 = 4;
const WORK_PER_LOOK: u64 = 1;
/// The harm of interference is estimated from the receivers whose SIR is within this share of the threshold.
const MARGINAL: f32 = 0.25;
/// Thresholds are kept within this factor of 1, so that products do not overflow.
const EXTREME: f64 = 1e10;
pub const NOBODY: f32 = -1.0;

/// What a block hears on one channel.
#[derive(Clone, Copy)]
pub struct Cell {
    pub signal: Lanes,
    /// With the noise.
    pub interference: Lanes,
    /// A transmitter's number, or [`NOBODY`].
    pub server: Lanes,
}

/// What the transmitters send.
#[derive(Clone)]
pub struct OnAir {
    /// By transmitter: its channel, or `u32::MAX` if it is off; and its power as a share of its top level.
    pub channel: Vec<u32>,
    pub share: Vec<f32>,
}

/// The figures of a plan.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub revenue: f64,
    pub cost: f64,
    /// The prices of the far interference.
    pub harm: f64,
    pub active: usize,
}

/// What undoes one change.
struct Step {
    transmitter: usize,
    setting: Setting,
    tally: Tally,
    journal: usize,
}

pub struct State<'a> {
    pub network: &'a Network,
    pub layout: &'a Layout,
    pub settings: Vec<Setting>,
    pub tally: Tally,
    pub work: u64,
    on_air: OnAir,
    threshold: f32,
    /// By block, then by channel.
    cells: Vec<Cell>,
    /// By block: on how many channels each receiver is served.
    counts: Vec<Lanes>,
    /// By transmitter, then by channel: the revenue that its top level is expected to cost far away.
    prices: Vec<f32>,
    /// By site: how many of its transmitters are on.
    tenants: Vec<u32>,
    windows: Option<Windows>,
    loads: Option<Loads>,
    steps: Vec<Step>,
    /// The old cells and counts, each with its block and its position in `cells`.
    journal: Vec<(u32, u32, Cell, Lanes)>,
}

impl<'a> State<'a> {
    /// It must be [`reset`](Self::reset) before its first use.
    pub fn new(network: &'a Network, layout: &'a Layout) -> Self {
        let (count, threshold) =
            (network.transmitters, network.grades[0].threshold.clamp(EXTREME.recip(), EXTREME) as f32);
        Self {
            network,
            layout,
            settings: vec![Setting::OFF; count],
            tally: Tally::default(),
            work: 0,
            on_air: OnAir { channel: vec![u32::MAX; count], share: vec![0.0; count] },
            threshold,
            cells: Vec::new(),
            counts: Vec::new(),
            prices: vec![0.0; count * network.channels],
            tenants: vec![0; network.costs.of_site.len()],
            windows: network.guard_interval.map(|guard| Windows::new(guard as f32, threshold)),
            loads: network.bandwidth.map(|bandwidth| Loads::new(network, layout, bandwidth)),
            steps: Vec::new(),
            journal: Vec::new(),
        }
    }

    /// Whether [`won`](Self::won) and [`lost`](Self::lost) give the change in revenue.
    pub fn is_plain(&self) -> bool {
        self.windows.is_none() && self.loads.is_none()
    }

    /// Computes all sums anew for a plan, the far interference too.
    pub fn reset(&mut self, settings: &[Setting]) {
        let (layout, channels) = (self.layout, self.network.channels);
        (0..settings.len()).for_each(|own| self.seat(own, Setting::OFF));
        let on = settings.iter().enumerate().filter(|own| own.1.is_on());
        let far = far::interference(
            layout,
            channels,
            on.clone().map(|(own, &sent)| (own, sent.channel, self.share(own, sent))),
        );
        self.work += on.map(|own| layout.far[own.0].len() as u64).sum::<u64>();
        let quiet = |&far: &f32| Cell {
            signal: Lanes::ZERO,
            interference: Lanes::splat(1.0 + far),
            server: Lanes::splat(NOBODY),
        };
        (self.cells, self.counts) = (far.iter().map(quiet).collect(), vec![Lanes::ZERO; layout.blocks()]);
        (self.tally, self.work) = (Tally::default(), self.work + (10 * far.len() + 5 * settings.len()) as u64);
        for (own, &setting) in settings.iter().enumerate().filter(|own| own.1.is_on()) {
            self.seat(own, setting);
            if self.windows.is_none() {
                self.tally.revenue += f64::from(with_vectors!(|simd| self.send(simd, own, setting, true)));
                self.journal.clear();
            }
        }
        if let Some(windows) = &mut self.windows {
            self.work += with_vectors!(|simd| windows.reset(simd, layout, &self.on_air, &far, &mut self.cells));
            for ((cells, count), &revenue) in self.cells.chunks(channels).zip(&mut self.counts).zip(&layout.revenue) {
                let served = |cell: &Cell| cell.signal.reaches(Lanes::splat(self.threshold) * cell.interference);
                cells.iter().for_each(|cell| *count += served(cell) & Lanes::ONE);
                self.tally.revenue += f64::from(total(count.reaches(Lanes::ONE) & revenue));
            }
        }
        if let Some(loads) = &mut self.loads {
            self.tally.revenue = with_vectors!(|simd| loads.reset(simd, layout, &self.cells));
        }
        self.keep();
    }

    /// Moves the prices half way to the revenue that a far signal is now expected to cost. The receivers just above and
    /// just below the threshold give the rate at which revenue is lost.
    pub fn reprice(&mut self) {
        let (layout, channels) = (self.layout, self.network.channels);
        let mut rates = vec![0.0_f32; self.cells.len()];
        for (at, (cell, rate)) in self.cells.iter().zip(&mut rates).enumerate() {
            let ratio = cell.signal / (Lanes::splat(self.threshold) * cell.interference);
            let depends = self.counts[at / channels].equals(ratio.reaches(Lanes::ONE) & Lanes::ONE);
            let nearness = (Lanes::splat(MARGINAL) - (ratio - Lanes::ONE).abs()).fast_max(Lanes::ZERO);
            *rate =
                total(depends & (layout.revenue[at / channels] * nearness / cell.interference)) / (MARGINAL * MARGINAL);
        }
        self.prices
            .iter_mut()
            .zip(far::harms(layout, channels, rates))
            .for_each(|(price, harm)| *price = price.midpoint(harm));
        self.work += layout.far.iter().map(|far| (far.len() * channels) as u64).sum::<u64>();
    }

    pub fn share(&self, transmitter: usize, setting: Setting) -> f32 {
        let ladder = &self.network.ladders[transmitter];
        (ladder.high[setting.level] / ladder.max()) as f32
    }

    pub fn price(&self, transmitter: usize, setting: Setting) -> f64 {
        f64::from(self.share(transmitter, setting) * self.prices[transmitter * self.network.channels + setting.channel])
    }

    /// What switching on a transmitter that is off adds to the cost.
    pub fn extra(&self, transmitter: usize) -> f64 {
        let (costs, site) = (&self.network.costs, self.network.costs.site[transmitter]);
        costs.own[transmitter] + if self.tenants[site] == 0 { costs.of_site[site] } else { 0.0 }
    }

    /// The transmitter that one receiver of a block hears best on a channel.
    pub fn server(&self, block: usize, lane: usize, channel: usize) -> Option<usize> {
        let server = self.cells[block * self.network.channels + channel].server.as_array()[lane % LANES];
        (server != NOBODY).then_some(server as usize)
    }

    /// Records a setting, without touching the cells.
    fn seat(&mut self, own: usize, setting: Setting) {
        let (old, site) = (std::mem::replace(&mut self.settings[own], setting), self.network.costs.site[own]);
        self.on_air.channel[own] = u32::MAX;
        if old.is_on() {
            self.tenants[site] -= 1;
            self.tally.cost -= self.extra(own);
            (self.tally.harm, self.tally.active) = (self.tally.harm - self.price(own, old), self.tally.active - 1);
        }
        if setting.is_on() {
            self.tally.cost += self.extra(own);
            self.tenants[site] += 1;
            (self.tally.harm, self.tally.active) = (self.tally.harm + self.price(own, setting), self.tally.active + 1);
            (self.on_air.channel[own], self.on_air.share[own]) = (setting.channel as u32, self.share(own, setting));
        }
    }

    /// Changes a transmitter. [`keep`](Self::keep) or [`undo_to`](Self::undo_to) must follow in the end.
    pub fn set(&mut self, transmitter: usize, new: Setting) {
        let (old, journal, mut change) = (self.settings[transmitter], self.journal.len(), 0.0);
        self.steps.push(Step { transmitter, setting: old, tally: self.tally, journal });
        for (setting, adds) in [(old, false), (new, true)].into_iter().filter(|own| own.0.is_on()) {
            self.seat(transmitter, if adds { setting } else { Setting::OFF });
            change += f64::from(with_vectors!(|simd| self.send(simd, transmitter, setting, adds)));
        }
        self.tally.revenue += self.update_loads(journal).unwrap_or(change);
    }

    /// Under a bandwidth, the change in revenue from the blocks that are in the journal from this entry on.
    fn update_loads(&mut self, journal: usize) -> Option<f64> {
        let (loads, entries) = (self.loads.as_mut()?, &self.journal[journal..]);
        self.work += 2 * WORK_PER_CHANGE * entries.len() as u64;
        let blocks = entries.iter().map(|entry| entry.0 as usize);
        Some(with_vectors!(|simd| loads.update(simd, self.layout, &self.cells, blocks)))
    }

    pub fn mark(&self) -> usize {
        self.steps.len()
    }

    /// The transmitters that have changed since the last [`keep`](Self::keep).
    pub fn changed(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().map(|step| step.transmitter)
    }

    pub fn keep(&mut self) {
        self.steps.clear();
        self.journal.clear();
        self.windows.iter_mut().for_each(Windows::keep);
    }

    /// Takes back the changes since a [`mark`](Self::mark).
    pub fn undo_to(&mut self, mark: usize) {
        let Some(&Step { tally, journal, .. }) = self.steps.get(mark) else { return };
        for position in (mark..self.steps.len()).rev() {
            self.seat(self.steps[position].transmitter, self.steps[position].setting);
        }
        self.steps.truncate(mark);
        for &(block, at, cell, count) in self.journal[journal..].iter().rev() {
            (self.cells[at as usize], self.counts[block as usize]) = (cell, count);
        }
        self.work += WORK_PER_LOOK * (self.journal.len() - journal) as u64;
        self.windows.iter_mut().for_each(|windows| windows.undo_to(journal));
        self.update_loads(journal);
        self.journal.truncate(journal);
        self.tally = tally;
    }

    /// Adds a transmitter's signals to the cells, or takes them out. Returns the change in the revenue that has a link.
    #[inline(always)]
    fn send<S: Instructions>(&mut self, simd: S, transmitter: usize, setting: Setting, adds: bool) -> f32 {
        let (layout, channels, near) = (self.layout, self.network.channels, &self.layout.near[transmitter]);
        let (share, threshold) = (simd.splat(self.share(transmitter, setting)), simd.splat(self.threshold));
        let (own, one, mut change) = (simd.splat(transmitter as f32), simd.splat(1.0), simd.splat(0.0));
        self.work += WORK_PER_CHANGE * near.blocks.len() as u64;
        for (position, (&block, &signals)) in near.blocks.iter().zip(&near.signals).enumerate() {
            let (at, arriving) = (block as usize * channels + setting.channel, simd.load(signals) * share);
            let (cell, count) = (&mut self.cells[at], &mut self.counts[block as usize]);
            self.journal.push((block, at as u32, *cell, *count));
            let (signal, interference, server) =
                (simd.load(cell.signal), simd.load(cell.interference), simd.load(cell.server));
            if let Some(windows) = &mut self.windows {
                let is_stale = windows.send(simd, at, cell, [arriving, simd.load(near.delays[position]), own], adds);
                if is_stale {
                    self.work +=
                        windows.listen(simd, layout, &self.on_air, [block as usize, setting.channel, at], cell);
                }
            } else if position >= near.serving {
                cell.interference =
                    if adds { interference + arriving } else { (interference - arriving).max(one) }.lanes();
            } else if adds {
                cell.server = signal.below(arriving).picks(own, server).lanes();
                (cell.signal, cell.interference) =
                    (signal.max(arriving).lanes(), (interference + signal.min(arriving)).lanes());
            } else {
                let (was_server, mut strongest) = (server.equals(own), [signal, server]);
                if was_server.bits() != 0 {
                    strongest = self.on_air.strongest(simd, layout, block as usize, setting.channel);
                    self.work += layout.senders[block as usize].len() as u64;
                }
                cell.interference = (interference - was_server.picks(strongest[0], arriving)).max(one).lanes();
                (cell.signal, cell.server) = (strongest[0].lanes(), strongest[1].lanes());
            }
            let was_served = signal.reaches(threshold * interference) & one;
            let is_served = simd.load(cell.signal).reaches(threshold * simd.load(cell.interference)) & one;
            let (before, after) = (simd.load(*count), simd.load(*count) + is_served - was_served);
            *count = after.lanes();
            change += simd.load(layout.revenue[block as usize]) * (after.min(one) - before.min(one));
        }
        total(change.lanes())
    }

    /// The revenue of the unserved receivers that a transmitter which is off would serve, at each of some shares.
    pub fn won<const LEVELS: usize>(
        &mut self,
        transmitter: usize,
        channel: usize,
        shares: [f32; LEVELS],
    ) -> [f32; LEVELS] {
        let (near, channels) = (&self.layout.near[transmitter], self.network.channels);
        self.work += 10 + 2 * WORK_PER_LOOK * near.serving as u64;
        with_vectors!(|simd| {
            let (threshold, mut won) = (simd.splat(self.threshold), [simd.splat(0.0); LEVELS]);
            for (&block, &signals) in near.blocks[..near.serving].iter().zip(&near.signals) {
                let (block, cell) = (block as usize, &self.cells[block as usize * channels + channel]);
                let open = simd.load(self.counts[block]).below(simd.splat(1.0)) & simd.load(self.layout.revenue[block]);
                let needed = threshold * (simd.load(cell.signal) + simd.load(cell.interference));
                for level in 0..LEVELS {
                    won[level] += (simd.load(signals) * simd.splat(shares[level])).reaches(needed) & open;
                }
            }
            let mut totals = [0.0; LEVELS];
            for level in 0..LEVELS {
                totals[level] = total(won[level].lanes());
            }
            totals
        })
    }

    /// The revenue that it would take from those who are served. The sum may end once it is above `enough`.
    pub fn lost(&mut self, transmitter: usize, setting: Setting, enough: f32) -> f32 {
        const AT_ONCE: usize = 16;
        let (near, channels, share) =
            (&self.layout.near[transmitter], self.network.channels, self.share(transmitter, setting));
        with_vectors!(|simd| {
            let (threshold, share, mut lost) = (simd.splat(self.threshold), simd.splat(share), simd.splat(0.0));
            for (blocks, signals) in near.blocks.chunks(AT_ONCE).zip(near.signals.chunks(AT_ONCE)) {
                for (&block, &signals) in blocks.iter().zip(signals) {
                    let (block, cell) = (block as usize, &self.cells[block as usize * channels + setting.channel]);
                    let (signal, interference) = (simd.load(cell.signal), simd.load(cell.interference));
                    let arriving = simd.load(signals) * share;
                    let depends = signal.reaches(threshold * interference)
                        & simd.load(self.counts[block]).equals(simd.splat(1.0));
                    let fails = signal.max(arriving).below(threshold * (interference + signal.min(arriving)));
                    lost += depends & fails & simd.load(self.layout.revenue[block]);
                }
                self.work += 2 * WORK_PER_LOOK * blocks.len() as u64;
                if total(lost.lanes()) > enough {
                    break;
                }
            }
            total(lost.lanes())
        })
    }
}

impl OnAir {
    /// The strongest signals in a block on a channel, and their transmitters.
    #[inline(always)]
    fn strongest<S: Instructions>(&self, simd: S, layout: &Layout, block: usize, channel: usize) -> [S::Vector; 2] {
        let (mut best, mut server) = (simd.splat(0.0), simd.splat(NOBODY));
        for &(own, at) in &layout.senders[block] {
            if self.channel[own as usize] == channel as u32 {
                let arriving =
                    simd.load(layout.near[own as usize].signals[at as usize]) * simd.splat(self.share[own as usize]);
                (best, server) = (best.max(arriving), best.below(arriving).picks(simd.splat(own as f32), server));
            }
        }
        [best, server]
    }
}

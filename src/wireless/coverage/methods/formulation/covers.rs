//! Lifted GUB cover inequalities, (14) in the paper: a link is lost when its useful transmitters are at or below some
//! levels and a set of interferers at or above others.
//!
//!   x + sum over the interferers of z(at or above) - sum over the useful ones of z(above) <= number of interferers
//!
//! A cover names levels of the full ladders, so it lifts by power value into a model over any subset of them.

use super::{Allowance, Formulation};
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::Ladder;
use crate::wireless::coverage::plan::Design;
use crate::{Constraint, Status};

/// A cover of one link: transmitters with their levels. A transmitter that is not listed counts as at its top level if
/// it is useful, and otherwise as off.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cover {
    link: usize,
    useful: Vec<(usize, usize)>,
    harmful: Vec<(usize, usize)>,
}

impl Formulation<'_> {
    pub fn cover_row(&self, cover: &Cover) -> Constraint {
        let link = self.links[cover.link];
        let from = |transmitter, first, sign| {
            self.levels(transmitter, link).iter().filter(move |z| z.level >= first).map(move |z| (z.var, sign))
        };
        let above = cover.useful.iter().flat_map(|&(transmitter, level)| from(transmitter, level + 1, -1.0));
        let reached = cover.harmful.iter().flat_map(|&(transmitter, level)| from(transmitter, level, 1.0));
        Constraint::at_most(self.at_or_above(cover.link).chain(above).chain(reached), cover.harmful.len() as f64)
    }

    pub fn add_cover(&mut self, cover: &Cover, allowance: &mut Allowance) -> Result<(), Status> {
        let row = self.cover_row(cover);
        allowance.spend(row.terms.len())?;
        self.model.add_named(format!("cover{}", self.model.rows().len()), row);
        Ok(())
    }

    /// Adds the undominated covers of noise alone and of one interferer, (23) in the paper, and counts them.
    pub fn add_single_interferer_rows(&mut self, allowance: &mut Allowance) -> Result<usize, Status> {
        let before = self.model.rows().len();
        for link in 0..self.links.len() {
            self.single_interferer_covers(link).iter().try_for_each(|cover| self.add_cover(cover, allowance))?;
        }
        Ok(self.model.rows().len() - before)
    }

    fn single_interferer_covers(&self, index: usize) -> Vec<Cover> {
        let (network, link) = (self.network, self.links[index]);
        let (gains, server) = (network.gains(link.receiver), link.server);
        let others_at_top = |b: usize, useful| if useful && b != server { network.ladders[b].max() } else { 0.0 };
        let (help, _) = network.signal(link.receiver, server, others_at_top);
        let bearable = |level: usize| {
            (help + gains[server] * network.ladders[server].high[level]) * (1.0 + ROUNDING)
                / network.grades[link.grade].threshold
                - 1.0
        };
        let levels = self.levels(server, link).iter().map(|z| z.level);
        let (weak, strong): (Vec<usize>, Vec<usize>) = levels.partition(|&level| bearable(level) < 0.0);
        let cover = |level, harmful| Cover { link: index, useful: vec![(server, level)], harmful };
        let mut covers = vec![cover(weak.last().copied().unwrap_or(0), Vec::new())];
        for other in (0..network.transmitters).filter(|&other| !network.is_useful(link.receiver, server, other)) {
            let (ladder, mut previous) = (&network.ladders[other], None);
            for &level in strong.iter().rev() {
                let own = self.levels(other, link);
                let harmless = own.partition_point(|z| gains[other] * ladder.high[z.level] <= bearable(level));
                let fatal = own.get(harmless).map(|z| z.level);
                if std::mem::replace(&mut previous, fatal) != fatal {
                    covers.extend(fatal.map(|fatal| cover(level, vec![(other, fatal)])));
                }
            }
        }
        covers
    }

    /// The cover that shows why a design does not support a link.
    pub(super) fn cover_against(&self, index: usize, design: &Design) -> Option<Cover> {
        let level = |(b, ladder): (usize, &Ladder)| ladder.level_of(design.power_on(self.links[index].channel, b));
        self.minimal_cover(index, self.network.ladders.iter().enumerate().map(level).collect())
    }

    /// Makes a minimal cover from a level for every transmitter. It raises useful transmitters and lowers interferers
    /// for as long as the link stays lost. `None` if the link holds under the given levels.
    pub(super) fn minimal_cover(&self, index: usize, mut levels: Vec<usize>) -> Option<Cover> {
        let (network, link) = (self.network, self.links[index]);
        let (gains, threshold) = (network.gains(link.receiver), network.grades[link.grade].threshold);
        let is_useful = |b: usize| network.is_useful(link.receiver, link.server, b);
        let is_lost = |levels: &[usize]| !network.holds(link, |b, _| network.ladders[b].high[levels[b]]);
        if levels[link.server] == 0 && network.guard_interval.is_some() {
            return Some(Cover { link: index, useful: vec![(link.server, 0)], harmful: Vec::new() });
        } else if !is_lost(&levels) {
            return None;
        }
        let (signal, interference) =
            network.signal(link.receiver, link.server, |b, _| network.ladders[b].high[levels[b]]);
        let mut excess = threshold * interference * (1.0 - ROUNDING) - signal;
        let relief = |b: usize, from: usize, to: usize| {
            let change = gains[b] * (network.ladders[b].high[to] - network.ladders[b].high[from]);
            if is_useful(b) { change } else { -threshold * change }
        };
        let idle = |b: usize| if is_useful(b) { network.ladders[b].top() } else { 0 };
        let mut members: Vec<usize> = (0..levels.len()).filter(|&b| levels[b] != idle(b)).collect();
        members.order_by(|&a, &b| relief(a, levels[a], idle(a)).total_cmp(&relief(b, levels[b], idle(b))));
        let mut try_level = |b: usize, level: &mut usize, next: usize| {
            let relief = relief(b, *level, next);
            let stays_lost = relief < excess || relief == 0.0;
            if stays_lost {
                (excess, *level) = (excess - relief, next);
            }
            stays_lost
        };
        members.retain(|&b| !try_level(b, &mut levels[b], idle(b)));
        for &b in &members {
            let step = if is_useful(b) { 1 } else { -1 };
            let level = &mut levels[b];
            while *level != idle(b) && try_level(b, level, level.wrapping_add_signed(step)) {}
        }
        members.sort_unstable();
        let named = members.into_iter().map(|b| (b, levels[b])).filter(|&(b, level)| level != idle(b));
        let (useful, harmful) = named.partition(|member| is_useful(member.0));
        is_lost(&levels).then_some(Cover { link: index, useful, harmful })
    }
}

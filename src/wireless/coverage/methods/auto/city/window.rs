//! Exact search in a window: all settings of a few neighbouring transmitters, with the others as they are.
//!
//! A transmitter that comes on adds interference for all others. So a set of them wins no more than the sum of what each
//! would win alone, and that prunes a depth-first search. Of a long ladder only a few levels are tried.

use rand::RngExt;

use super::setting::Setting;
use super::walk::Walk;

/// A window has this many transmitters, or without that bound the second number.
const SIZES: [usize; 2] = [5, 2];
/// Of more channels than this, a window has those in use in it and then the lowest.
const MOST_CHANNELS: usize = 4;
const WORK_PER_WINDOW: u64 = 500;

/// Searches a window around a transmitter that is on. Returns whether that has improved the plan.
pub fn search_any(walk: &mut Walk) -> bool {
    let (size, network) = (SIZES[usize::from(!walk.state.is_plain())], walk.state.network);
    let mut members = vec![walk.any_active().unwrap_or_else(|| walk.any_member())];
    for _ in 0..4 * size {
        let (from, channel) =
            (members[walk.random.random_range(0..members.len())], walk.random.random_range(0..network.channels));
        let other = if walk.random.random() { walk.any_neighbour(from, channel) } else { walk.any_alike(from) };
        members.extend(other.filter(|other| members.len() < size && !members.contains(other)));
    }
    search(walk, &members)
}

pub fn search(walk: &mut Walk, members: &[usize]) -> bool {
    let (network, before) = (walk.state.network, walk.score());
    let mut channels = Vec::new();
    for channel in
        members.iter().map(|&own| walk.state.settings[own].channel).chain(0..network.channels.min(MOST_CHANNELS))
    {
        channels.extend((channels.len() < MOST_CHANNELS && !channels.contains(&channel)).then_some(channel));
    }
    let mut options = Vec::new();
    walk.state.work += WORK_PER_WINDOW;
    for &own in members {
        let (old, fixed) = (walk.state.settings[own], network.fixed_channel[own]);
        let levels = walk.levels_around(own, if old.is_on() { old.level } else { network.ladders[own].top() });
        let usable = if fixed.is_some() { fixed.as_slice() } else { &channels };
        let on =
            usable.iter().flat_map(|&channel| levels.map(|level| Setting { level, channel })).filter(|own| own.is_on());
        options.push((own, on.chain((!network.costs.required[own]).then_some(Setting::OFF)).collect()));
        walk.state.set(own, Setting::OFF);
    }
    let mut best = (before + before.abs() * f64::from(f32::EPSILON), Vec::new());
    descend(walk, &options, 0, &mut best);
    best.1.iter().zip(members).for_each(|(&setting, &own)| walk.state.set(own, setting));
    walk.close(if best.1.is_empty() { f64::INFINITY } else { before });
    !best.1.is_empty()
}

/// The transmitters from `next` on are off. `best` is a score, and the settings that reach it.
fn descend(walk: &mut Walk, options: &[(usize, Vec<Setting>)], next: usize, best: &mut (f64, Vec<Setting>)) {
    let score = walk.score();
    let Some((transmitter, settings)) = options.get(next) else {
        if score > best.0 {
            *best = (score, options.iter().map(|own| walk.state.settings[own.0]).collect());
        }
        return;
    };
    let mut won = |own: usize, setting: Setting| match setting.is_on() {
        _ if !walk.state.is_plain() => f64::INFINITY,
        true => walk.state.won(own, setting.channel, [walk.state.share(own, setting)])[0].into(),
        false => 0.0,
    };
    let mut later = 0.0;
    for (own, settings) in &options[next + 1..] {
        let tops =
            settings.chunk_by(|a, b| a.channel == b.channel).filter_map(|run| run.iter().max_by_key(|own| own.level));
        later += tops.map(|&top| won(*own, top)).fold(0.0, f64::max);
    }
    let bounds = Vec::from_iter(settings.iter().map(|&setting| score + later + won(*transmitter, setting)));
    for (&setting, bound) in settings.iter().zip(bounds) {
        let mark = walk.state.mark();
        if bound > best.0 {
            walk.state.set(*transmitter, setting);
            if walk.state.tally.cost <= walk.terms.budget && walk.score() + later > best.0 {
                descend(walk, options, next + 1, best);
            }
            walk.state.undo_to(mark);
        }
    }
}

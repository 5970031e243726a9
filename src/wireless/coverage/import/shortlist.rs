//! `--max-sites`: cuts the candidates down before there is a table of all gains.

use std::collections::HashSet;

use crate::formats::FormatError;
use crate::wireless::coverage::Instance;
use crate::wireless::coverage::costs::Costs;
use crate::wireless::import::geometry::Point;
use crate::wireless::import::list::List;
use crate::wireless::import::measured::Measured;
use crate::wireless::import::shortlist::{self, Reach};
use crate::wireless::propagation::Source;

/// Keeps `most` masts of the candidates, which follow the first `on_air` transmitters, with all their sectors. A mast with a
/// required transmitter is always kept.
pub fn keep(
    instance: &mut Instance,
    measured: &mut Option<Vec<Measured>>,
    on_air: usize,
    most: usize,
    list: &List,
) -> Result<(), FormatError> {
    let Costs { site, members, required, .. } = Costs::new(instance);
    let mut is_kept: Vec<bool> = members.iter().map(|own| own.iter().any(|&member| required[member])).collect();
    let candidates: Vec<usize> = (0..members.len()).filter(|&mast| members[mast][0] >= on_air).collect();
    if most == 0 {
        return Err(list.sheet.error(None, "at least one of its places must be kept"));
    } else if candidates.len() <= most {
        return Ok(());
    }
    let mut of_masts = vec![Reach::new(); members.len()];
    reach(instance, measured.as_deref().unwrap_or_default())
        .into_iter()
        .zip(&site)
        .for_each(|(own, &mast)| of_masts[mast].extend(own));
    let weights: Vec<f64> = instance.receivers.iter().map(|own| own.revenue).collect();
    let forced = candidates.iter().filter(|&&mast| is_kept[mast]).count();
    shortlist::extend(&mut is_kept, most.saturating_sub(forced), of_masts, &weights);
    list.say(&format!(
        "{} of {} masts kept, for the demand that they reach together",
        most.max(forced),
        candidates.len()
    ));

    let kept: Vec<usize> = (0..site.len()).filter(|&own| is_kept[site[own]]).collect();
    instance.transmitters = kept.iter().map(|&own| instance.transmitters[own].clone()).collect();
    let in_use: HashSet<&String> = instance.transmitters.iter().filter_map(|own| own.site.as_ref()).collect();
    instance.sites.retain(|own| in_use.contains(&own.id));
    let renumber = |own: &mut Measured| {
        kept.binary_search(&(own.site as usize)).map(|position| own.site = position as u32).is_ok()
    };
    measured.iter_mut().for_each(|all| all.retain_mut(renumber));
    Ok(())
}

/// What each transmitter reaches at its top power, against the noise alone.
fn reach(instance: &Instance, measured: &[Measured]) -> Vec<Reach> {
    let needed = instance.noise_dbm + instance.profiles[0].sir_db;
    let least_gain = |own: usize| needed - instance.powers(own).top().unwrap_or(f64::NEG_INFINITY);
    let least_gains: Vec<f64> = (0..instance.transmitters.len()).map(least_gain).collect();
    let place = |x: Option<f64>, y: Option<f64>| -> Point { [x, y].map(Option::unwrap_or_default) };
    let mut reach = instance.propagation.map_or(vec![Reach::new(); least_gains.len()], |model| {
        let sources: Vec<_> =
            instance.transmitters.iter().map(|own| Source::new(&model, place(own.x, own.y), own.antenna())).collect();
        let ranges: Vec<_> = sources.iter().zip(&least_gains).map(|(own, &least)| (own.at, own.range(least))).collect();
        let points: Vec<_> = instance.receivers.iter().map(|own| place(own.x, own.y)).collect();
        shortlist::reach_within(&ranges, &points, |own, at| Some(sources[own].gain_db(at)? - least_gains[own]))
    });
    let mut listed = vec![Reach::new(); reach.len()];
    measured.iter().for_each(|own| {
        listed[own.site as usize].push((own.point, (own.gain_db - least_gains[own.site as usize]) as f32))
    });
    for (own, listed) in reach.iter_mut().zip(listed) {
        let overruled: HashSet<u32> = listed.iter().map(|entry| entry.0).collect();
        own.retain(|entry| !overruled.contains(&entry.0));
        own.extend(listed.into_iter().filter(|entry| entry.1 >= 0.0));
    }
    reach
}

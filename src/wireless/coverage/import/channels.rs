//! The channels of the transmitters: as the lists name them, or for those on air dealt out where the list is silent.

use super::transmitters::Lists;
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::sort::SharedSort;
use crate::wireless::coverage::Instance;
use crate::wireless::coverage::network::Network;
use crate::wireless::import::columns::Role;
use crate::wireless::import::notes::examples;
use crate::wireless::import::reader::Reader;

/// Sets the number of channels, and fixes each transmitter whose row names one. Names that are not the numbers from 1 up,
/// such as the EARFCNs 1300 and 6300, are numbered in rising order.
pub fn number(
    instance: &mut Instance,
    lists: &Lists,
    given: Option<u32>,
    usual: u32,
    reader: &Reader,
) -> Result<(), FormatError> {
    let key = |name: &str| {
        (name.parse::<u64>().ok(), if name.parse::<u64>().is_ok() { String::new() } else { name.to_lowercase() })
    };
    let mut names: Vec<&str> = lists.items().filter_map(|item| item.label(Role::CHANNEL)).collect();
    names.order_by_key(|name| key(name));
    names.dedup_by_key(|name| key(name));
    let most = given.unwrap_or(usual.max(names.len() as u32));
    let own_number = |name: &str| name.parse().ok().filter(|number| (1..=most).contains(number));
    let are_numbers = names.iter().all(|name| own_number(name).is_some());
    if names.len() > most as usize {
        let cause = format!(
            "--channels is {most}, and the lists have {}: {}",
            counted(names.len(), "channel"),
            examples(&names)
        );
        return Err(FormatError::new(cause));
    } else if !are_numbers {
        reader.note(&format!(
            "the channels {} are numbered from 1, and taken not to disturb each other",
            examples(&names)
        ));
    }
    let number = |name: &str| {
        own_number(name)
            .filter(|_| are_numbers)
            .unwrap_or_else(|| 1 + names.partition_point(|other| key(other) < key(name)) as u32)
    };
    instance
        .transmitters
        .iter_mut()
        .zip(lists.items())
        .for_each(|(own, item)| own.channel = item.label(Role::CHANNEL).map(number));
    instance.channels = given.or(instance.transmitters.iter().filter_map(|own| own.channel).max()).unwrap_or(usual);
    Ok(())
}

/// Fixes each of the first `count` transmitters that has no channel to the one on which it clashes least with those that
/// have one. Two signals clash at a point by its weight times the ratio of the weaker to the stronger.
pub fn deal(instance: &mut Instance, count: usize, reader: &Reader) {
    let open: Vec<usize> = (0..count).filter(|&own| instance.transmitters[own].channel.is_none()).collect();
    if open.is_empty() {
        return;
    }
    let network = Network::new(instance);
    // By channel and receiver, over the noise.
    let mut strongest = vec![vec![0.0_f64; instance.receivers.len()]; network.channels];
    let fixed = (0..count).filter(|own| open.binary_search(own).is_err());
    for own in fixed.chain(open.iter().copied()) {
        let heard = Vec::from_iter((0..network.receivers).map(|to| network.gain(to, own) * network.ladders[own].max()));
        let clash = |others: &Vec<f64>| -> f64 {
            let audible =
                heard.iter().zip(others).zip(&instance.receivers).filter(|((own, other), _)| own.max(**other) > 1.0);
            audible.map(|((own, &other), receiver)| receiver.revenue * own.min(other) / own.max(other)).sum()
        };
        let quietest =
            || (1..).zip(strongest.iter().map(clash)).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |best| best.0);
        let channel = instance.transmitters[own].channel.unwrap_or_else(quietest);
        strongest
            .get_mut(channel as usize - 1)
            .into_iter()
            .flatten()
            .zip(heard)
            .for_each(|(most, own)| *most = most.max(own));
        instance.transmitters[own].channel = Some(channel);
    }
    if instance.channels > 1 {
        reader.note(&format!(
            "warning: no channel is listed for {} on air, so {} are dealt out for the least interference; a column \
             `channel` gives yours, and --channels 1 puts all on one",
            counted(open.len(), "transmitter"),
            instance.channels
        ));
    }
}

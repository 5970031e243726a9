//! Small random networks for the unit tests, and their optima by enumeration.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::wireless::coverage::{Instance, Powers, Profile, Receiver, Transmitter};

/// Transmitters and receivers along a strip, so that groups of neighbours share some transmitters and not others.
pub fn strip(seed: u64, [receivers, transmitters]: [usize; 2], levels: &[f64], channels: u32) -> Instance {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let sir_db = *[6.0, 10.0, -2.0].choose(random).unwrap();
    let profiles = vec![Profile::new("slow", sir_db, 1.0), Profile::new("fast", sir_db + 7.0, 2.5)];
    let mut instance = Instance::new(-100.0, Powers::Levels(levels.to_vec()), profiles);
    let mut place = || [transmitters as f64 * 400.0, 500.0].map(|side| Some(side * random.random::<f64>()));
    for [x, y] in std::iter::repeat_with(&mut place).take(transmitters) {
        instance.transmitters.push(Transmitter { x, y, ..Transmitter::new(format!("b{x:?}")) });
    }
    for [x, y] in std::iter::repeat_with(place).take(receivers) {
        instance.receivers.push(Receiver { x, y, ..Receiver::new(format!("t{x:?}")) });
    }
    let unit = *[1.0, 0.37].choose(random).unwrap();
    for to in &mut instance.receivers {
        (to.revenue, to.demand_mbps) = (unit * f64::from(random.random_range(0..9)), random.random_range(0.0..2.0));
        let gain = |from: &Transmitter| {
            let metres = (from.x.unwrap() - to.x.unwrap()).hypot(from.y.unwrap() - to.y.unwrap());
            Some(random.random_range(-8.0..8.0) - 20.0 - 38.0 * metres.max(30.0).log10())
        };
        instance.gain_db.push(instance.transmitters.iter().map(gain).collect());
    }
    instance.channels = channels;
    instance.transmitters[0].required = random.random_bool(0.3);
    instance.transmitters[1].channel = random.random_bool(0.3).then_some(channels);
    instance
}

/// The most revenue over all levels, channels and servers. The levels must be listed, and there must be no guard interval.
pub fn optimum(instance: &Instance) -> f64 {
    let Some(Powers::Levels(levels)) = &instance.power_dbm else { panic!("the levels are not listed") };
    let mut plans = vec![Vec::new()];
    for own in &instance.transmitters {
        let channels = (1..=instance.channels).filter(|&channel| own.channel.is_none_or(|fixed| fixed == channel));
        let on = channels.flat_map(|channel| levels.iter().map(move |dbm| (10_f64.powf(dbm / 10.0), channel)));
        let settings = Vec::from_iter(on.chain((!own.required).then_some((0.0, 0))));
        plans = plans.iter().flat_map(|plan| settings.iter().map(move |&own| [&plan[..], &[own]].concat())).collect();
    }
    let ratio = |db: f64| 10_f64.powf(db / 10.0);
    let row = |row: &Vec<Option<f64>>| Vec::from_iter(row.iter().map(|gain| ratio(gain.unwrap() - instance.noise_dbm)));
    let gains = Vec::from_iter(instance.gain_db.iter().map(row));
    let grades = Vec::from_iter(instance.profiles.iter().map(|own| (ratio(own.sir_db), own.bits_per_hz)));
    plans.iter().fold(0.0, |best, plan| {
        let offers = |(to, gains): (&Receiver, &Vec<f64>)| {
            let offer = |server: usize| {
                let others = (0..plan.len()).filter(|&own| own != server && plan[own].1 == plan[server].1);
                let sir =
                    gains[server] * plan[server].0 / (1.0 + others.map(|own| gains[own] * plan[own].0).sum::<f64>());
                grades.iter().rfind(|grade| sir >= grade.0).map(|grade| (server, to.demand_mbps / grade.1))
            };
            Some((to.revenue, Vec::from_iter((0..plan.len()).filter_map(offer)))).filter(|own| !own.1.is_empty())
        };
        let offers = Vec::from_iter(instance.receivers.iter().zip(&gains).filter_map(offers));
        assign(&offers, &mut vec![instance.bandwidth_mhz.unwrap_or(f64::INFINITY); plan.len()], 0.0, best)
    })
}

/// The better of `best` and what the receivers with these revenues and loads can add to `earned`.
fn assign(offers: &[(f64, Vec<(usize, f64)>)], room: &mut [f64], earned: f64, mut best: f64) -> f64 {
    let Some(((revenue, own), later)) = offers.split_first() else { return best.max(earned) };
    if earned + offers.iter().map(|own| own.0).sum::<f64>() <= best + 1e-9 {
        return best;
    }
    for &(server, load) in own {
        let before = room[server];
        if load <= before {
            room[server] -= load;
            best = assign(later, room, earned + revenue, best);
            room[server] = before;
        }
    }
    assign(later, room, earned, best)
}

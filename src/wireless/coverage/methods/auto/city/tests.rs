//! The incremental sums against the full sum, and the windows against enumeration.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::super::small_networks::{optimum, strip};
use super::districts::districts;
use super::layout::Layout;
use super::setting::Setting;
use super::state::State;
use super::walk::{Terms, Walk};
use super::window;
use crate::Stop;
use crate::wireless::coverage::Recipe;
use crate::wireless::coverage::network::Network;

const LEVELS: [f64; 3] = [25.0, 32.0, 40.0];

fn layout(network: &Network, loud: f64) -> Layout {
    Layout::new(network, loud, usize::MAX, &Stop::default()).unwrap()
}

fn any_setting(network: &Network, own: usize, random: &mut Random) -> Setting {
    let channel = network.fixed_channel[own].unwrap_or_else(|| random.random_range(0..network.channels));
    Setting { level: random.random_range(0..=network.ladders[own].top()), channel }
}

fn revenue(network: &Network, settings: &[Setting]) -> f64 {
    network.revenue_of(&Setting::design(network, settings).links)
}

fn city(receivers: usize, transmitters: usize) -> Network {
    let mut recipe = Recipe::preset("city").unwrap();
    (recipe.receivers, recipe.transmitters) = (receivers, transmitters);
    Network::until(&recipe.generate(1).unwrap(), false, &Stop::default()).unwrap()
}

#[test]
fn changes_and_their_undoing_follow_the_full_sum() {
    for seed in 0..30 {
        let (mut instance, random) =
            (strip(seed, [40, 9], &LEVELS, 1 + seed as u32 % 3), &mut Random::seed_from_u64(seed));
        // This bandwidth is in use, and nearly never binds.
        instance.bandwidth_mhz =
            (seed % 2 == 0).then(|| 0.99 * instance.receivers.iter().map(|own| own.demand_mbps).sum::<f64>());
        let network = Network::new(&instance);
        let layout = layout(&network, 0.0);
        let mut state = State::new(&network, &layout);
        state.reset(&[Setting::OFF; 9]);
        for own in (0..60).map(|step| step * 5 % 9) {
            let (setting, before) = (any_setting(&network, own, random), state.tally.revenue);
            let is_added = state.is_plain() && setting.is_on() && !state.settings[own].is_on();
            let won = state.won(own, setting.channel, [state.share(own, setting)])[0];
            let foreseen = before + f64::from(won - state.lost(own, setting, f32::MAX));
            state.set(own, setting);
            assert!(!is_added || (state.tally.revenue - foreseen).abs() < 1e-3, "{seed}");
            if random.random() {
                state.keep()
            } else {
                state.undo_to(0)
            }
            assert!((state.tally.revenue - revenue(&network, &state.settings)).abs() < 1e-3, "{seed}");
        }
    }
}

/// It keeps its servers and tries only a few others, so it may miss a receiver, but never claims one too many.
#[test]
fn a_single_frequency_network_is_followed_closely() {
    let mut sums = [0.0; 2];
    for seed in 0..30 {
        let (mut instance, random) =
            (strip(seed, [40, 9], &LEVELS, 1 + seed as u32 % 2), &mut Random::seed_from_u64(seed));
        (instance.guard_interval_us, instance.profiles[0].sir_db) = (Some(2.0), 10.0);
        instance.profiles.truncate(1);
        let network = Network::new(&instance);
        let layout = layout(&network, 0.0);
        let mut state = State::new(&network, &layout);
        state.reset(&[Setting::OFF; 9]);
        for own in (0..60).map(|step| step * 5 % 9) {
            state.set(own, any_setting(&network, own, random));
            if random.random() {
                state.keep()
            } else {
                state.undo_to(0)
            }
            let exact = revenue(&network, &state.settings);
            assert!(state.tally.revenue <= exact + 1e-3, "{seed}");
            sums = [sums[0] + state.tally.revenue, sums[1] + exact];
        }
    }
    assert!(sums[0] > 0.97 * sums[1], "{sums:?}");
}

#[test]
fn far_transmitters_are_accounted_for() {
    let (network, random) = (city(3000, 600), &mut Random::seed_from_u64(1));
    let settings = Vec::from_iter((0..600).map(|own| any_setting(&network, own, random)));
    let (mut layout, exact) = (layout(&network, 1.0), revenue(&network, &settings));
    let error = |layout: &Layout| {
        let mut state = State::new(&network, layout);
        state.reset(&settings);
        (state.tally.revenue / exact - 1.0).abs()
    };
    let (with_far, entries) = (error(&layout), layout.far.iter().map(Vec::len).sum::<usize>());
    layout.far.iter_mut().for_each(Vec::clear);
    assert!(with_far < 0.01 && error(&layout) > 5.0 * with_far, "{with_far} {}", error(&layout));
    assert!(3 * entries < layout.blocks() * 600, "{entries}");
}

#[test]
fn a_window_over_all_transmitters_finds_the_optimum() {
    for seed in 0..30 {
        let instance = strip(seed, [20, 4], &LEVELS, 1 + seed as u32 % 3);
        let (network, mut random, all) = (Network::new(&instance), Random::seed_from_u64(seed), [0, 1, 2, 3]);
        let (layout, alike) = (layout(&network, 0.0), vec![Vec::new(); 4]);
        let mut state = State::new(&network, &layout);
        state.reset(&all.map(|own| Setting { level: 1, ..any_setting(&network, own, &mut random) }));
        let terms = Terms { temperature: 0.0, clutter: 0.0, cost_price: 0.0, budget: f64::INFINITY };
        window::search(&mut Walk::new(&mut state, &alike, &all, terms, random), &all);
        assert!(
            (revenue(&network, &state.settings) * network.revenue_unit - optimum(&instance)).abs() < 1e-3,
            "{seed}"
        );
    }
}

#[test]
fn districts_serve_different_receivers_and_everyone_gets_a_turn() {
    let (network, random) = (city(3000, 600), &mut Random::seed_from_u64(1));
    let (layout, mut turns) = (layout(&network, 0.1), [0; 600]);
    for _ in 0..100 {
        let mut owners = vec![None; layout.blocks()];
        for (number, members) in districts(&network, &layout, 3, random).into_iter().enumerate() {
            members.iter().for_each(|&own| turns[own] += 1);
            for &block in members.iter().flat_map(|&own| &layout.near[own].blocks[..layout.near[own].serving]) {
                assert_eq!(*owners[block as usize].get_or_insert(number), number);
            }
        }
    }
    assert!(turns.iter().zip(&layout.near).all(|(&turns, near)| turns > 0 || near.blocks.is_empty()), "{turns:?}");
}

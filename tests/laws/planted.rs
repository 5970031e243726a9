//! Timetables of some hundred variables, too many for the oracle, around a hidden one that costs nothing.
//!
//! A solution that costs 1 fixes every place that costs anything, so the search restarts, with default settings, on a
//! model that no longer holds the incumbent.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use wavecut::{Expr, Model, Status, Var};

use super::case::{effort, runner};
use super::generate::usual_settings;
use super::solve;

const PERIODS: usize = 8;
const ROOMS: usize = 2;
/// There is one event for each place, and the hidden timetable has event `k` in place `k`.
const PLACES: usize = PERIODS * ROOMS;

/// `costs` are by event and place. Each group names, for some periods, the room whose hidden event belongs to it.
fn timetable(costs: &[Vec<u8>], groups: &[Vec<Option<usize>>], penalty: f64) -> Model {
    let (mut model, mut objective) = (Model::new("timetable"), Expr::from(0.0));
    let held: Vec<[Var; PLACES]> = costs.iter().map(|_| [(); PLACES].map(|()| model.binary(""))).collect();
    for (event, places) in held.iter().enumerate() {
        let dropped = model.binary("");
        model.add((places.iter().sum::<Expr>() + dropped).equals(1.0));
        model.add(held.iter().map(|other| other[event]).sum::<Expr>().leq(1.0));
        let elsewhere = (0..PLACES).filter(|&place| place != event);
        objective +=
            elsewhere.map(|place| f64::from(costs[event][place]) * places[place]).sum::<Expr>() + penalty * dropped;
    }
    for group in groups {
        let events = || group.iter().enumerate().filter_map(|(period, room)| Some(period * ROOMS + (*room)?));
        for period in 0..PERIODS {
            model.add(events().flat_map(|event| &held[event][period * ROOMS..][..ROOMS]).sum::<Expr>().leq(1.0));
        }
    }
    model.minimize(objective);
    model
}

#[test]
fn a_timetable_with_penalties_reaches_its_planted_optimum() {
    let groups = vec(vec(prop::option::weighted(0.5, 0..ROOMS), PERIODS), 8..=PLACES);
    let timetables = (vec(vec(0..=2_u8, PLACES), PLACES), groups, prop::sample::select(vec![1e6, 1e9]));
    let restarts = Cell::new(0);
    let verdict = runner(40, 60 * effort()).run(&timetables, |(costs, groups, penalty)| {
        let outcome = solve(&timetable(&costs, &groups, penalty), usual_settings());
        prop_assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(0.0)));
        restarts.set(restarts.get() + outcome.statistics.restarts);
        Ok(())
    });
    verdict.unwrap();
    assert!(restarts.get() >= 5, "{restarts:?}");
}

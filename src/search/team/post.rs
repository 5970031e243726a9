//! Letters between threads, delivered at times that depend on counted work alone, so that a run repeats exactly.
//!
//! Each thread's clock is its meter. A letter sent at time `t` is due at `t + latency(t)`. A thread at time `now` reads
//! its letters once no other could still send one that is due by then; within the latency, threads run freely. This
//! is the conservative simulation of Chandy and Misra, "Distributed simulation: a case study in design and
//! verification of distributed programs".

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::Stop;
use crate::meter::Meter;

/// The latency is the time so far over this, within the range. More evens out the errors of the meters; less lets
/// outbox and nodes travel faster.
const TIME_PER_LATENCY: u64 = 100;
const LATENCY_RANGE: (u64, u64) = (1_000_000, 50_000_000);
/// A waiting thread yields this often, and then sleeps between looks.
const YIELDS: u32 = 20;
const NAP: Duration = Duration::from_micros(60);

pub fn latency(time: u64) -> u64 {
    (time / TIME_PER_LATENCY).clamp(LATENCY_RANGE.0, LATENCY_RANGE.1)
}

pub struct Letter<T> {
    pub from: usize,
    pub sent: u64,
    pub content: T,
    due: u64,
    /// Whether it ends the sleep of an idle thread.
    wakes: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Working,
    Idle,
    Gone,
}

struct Seat<T> {
    presence: Presence,
    inbox: Vec<Letter<T>>,
    meter: Meter,
}

impl<T> Seat<T> {
    /// The earliest time at which it may act. An idle thread without a waking letter acts only after another has.
    fn next_time(&self) -> Option<u64> {
        match self.presence {
            Presence::Working => Some(self.meter.read()),
            Presence::Idle => {
                let woken = self.inbox.iter().filter(|letter| letter.wakes).map(|letter| letter.due).min();
                woken.map(|due| due.max(self.meter.read()))
            }
            Presence::Gone => None,
        }
    }
}

pub struct Post<T>(Mutex<Vec<Seat<T>>>);

impl<T> Post<T> {
    /// The first thread is at work, and the others are idle.
    pub fn new(meters: &[Meter]) -> Self {
        let seat = |(at, meter): (usize, &Meter)| Seat {
            presence: if at == 0 { Presence::Working } else { Presence::Idle },
            inbox: Vec::new(),
            meter: meter.clone(),
        };
        Self(Mutex::new(meters.iter().enumerate().map(seat).collect()))
    }

    fn seats(&self) -> MutexGuard<'_, Vec<Seat<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns when the letter is due.
    pub fn send(&self, from: usize, to: usize, wakes: bool, content: T) -> u64 {
        let mut seats = self.seats();
        let sent = seats[from].meter.read();
        let due = sent + latency(sent);
        seats[to].inbox.push(Letter { from, sent, content, due, wakes });
        due
    }

    /// The letters that are due, in order. An `idle` thread first sleeps until one wakes it, and its clock moves on to
    /// then. `None` means that no such letter can come any more, or that `stop` is reached.
    pub fn receive(&self, me: usize, idle: bool, stop: &Stop) -> Option<Vec<Letter<T>>> {
        if idle {
            self.seats()[me].presence = Presence::Idle;
        }
        for looks in 0_u32.. {
            let mut seats = self.seats();
            let others = seats.iter().enumerate().filter(|entry| entry.0 != me);
            let horizon = others.filter_map(|entry| entry.1.next_time()).map(|time| time + latency(time)).min();
            match seats[me].next_time() {
                None if horizon.is_none() => return None,
                Some(now) if horizon.is_none_or(|horizon| now < horizon) => {
                    let seat = &mut seats[me];
                    seat.presence = Presence::Working;
                    seat.meter.add(now - seat.meter.read());
                    let mut due: Vec<_> = seat.inbox.extract_if(.., |letter| letter.due <= now).collect();
                    due.sort_by_key(|letter| (letter.due, letter.from));
                    return Some(due);
                }
                _ if stop.reached() => break,
                _ => drop(seats),
            }
            if looks < YIELDS { std::thread::yield_now() } else { std::thread::sleep(NAP) }
        }
        None
    }

    /// The thread will send and read no more.
    pub fn leave(&self, me: usize) {
        self.seats()[me].presence = Presence::Gone;
    }

    /// The letters that were never read.
    pub fn take_unread(&self) -> Vec<T> {
        let mut unread = Vec::new();
        for seat in self.seats().iter_mut() {
            seat.inbox.sort_by_key(|letter| (letter.due, letter.from));
            unread.extend(seat.inbox.drain(..).map(|letter| letter.content));
        }
        unread
    }
}

//! Messages between workers, delivered in deterministic time, so that a run repeats exactly.
//!
//! Each worker has its own deterministic clock. A message sent at time `t` is due at `t + latency(t)`. A worker at
//! time `now` reads its messages once no other could still send one that is due by then; within the latency, workers
//! run freely. This is the conservative simulation of Chandy and Misra, "Distributed simulation: a case study in design
//! and verification of distributed programs".

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::WorkerParameters;
use crate::Stop;
use crate::deterministic_time::DeterministicClock;
use crate::sort::SharedSort;

/// A waiting worker yields this often, and then sleeps between looks.
const YIELDS: u32 = 20;
const SLEEP: Duration = Duration::from_micros(60);

/// A message with its sender and its times.
pub struct Envelope<T> {
    pub from: usize,
    pub sent: u64,
    pub message: T,
    due: u64,
    /// Whether it ends the sleep of an idle worker.
    wakes: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    Working,
    Idle,
    Gone,
}

struct Mailbox<T> {
    activity: Activity,
    inbox: Vec<Envelope<T>>,
    clock: DeterministicClock,
}

impl<T> Mailbox<T> {
    /// The earliest time at which its worker may act. `None` if it is gone, or idle with no message that wakes it.
    fn next_time(&self) -> Option<u64> {
        match self.activity {
            Activity::Working => Some(self.clock.now()),
            Activity::Idle => {
                let woken = self.inbox.iter().filter(|envelope| envelope.wakes).map(|envelope| envelope.due).min();
                woken.map(|due| due.max(self.clock.now()))
            }
            Activity::Gone => None,
        }
    }
}

/// One mailbox for each worker, by its number.
pub struct Mailboxes<T> {
    boxes: Mutex<Vec<Mailbox<T>>>,
    parameters: WorkerParameters,
}

impl<T> Mailboxes<T> {
    /// The first worker is at work, and the others are idle.
    pub fn new(clocks: &[DeterministicClock], parameters: WorkerParameters) -> Self {
        let mailbox = |(worker, clock): (usize, &DeterministicClock)| Mailbox {
            activity: if worker == 0 { Activity::Working } else { Activity::Idle },
            inbox: Vec::new(),
            clock: clock.clone(),
        };
        Self { boxes: Mutex::new(clocks.iter().enumerate().map(mailbox).collect()), parameters }
    }

    /// The delay of a message sent at this time. A longer one evens out the errors of the clocks, so that workers
    /// wait less for each other; a shorter one lets solutions and nodes travel faster.
    pub fn latency(&self, time: u64) -> u64 {
        let WorkerParameters { latency_divisor, min_latency, max_latency, .. } = self.parameters;
        (time / latency_divisor).max(min_latency).min(max_latency)
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Mailbox<T>>> {
        self.boxes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns when the message is due.
    pub fn send(&self, from: usize, to: usize, wakes: bool, message: T) -> u64 {
        let mut boxes = self.lock();
        let sent = boxes[from].clock.now();
        let due = sent + self.latency(sent);
        boxes[to].inbox.push(Envelope { from, sent, message, due, wakes });
        due
    }

    /// The messages that are due, in order. An `idle` worker first sleeps until one wakes it, and its clock moves on to
    /// then. `None` means that no such message can come any more, or that `stop` is reached.
    pub fn receive(&self, worker: usize, idle: bool, stop: &Stop) -> Option<Vec<Envelope<T>>> {
        if idle {
            self.lock()[worker].activity = Activity::Idle;
        }
        for looks in 0_u32.. {
            let mut boxes = self.lock();
            let others = boxes.iter().enumerate().filter(|entry| entry.0 != worker);
            // No message that has yet to be sent can be due before this.
            let horizon = others.filter_map(|entry| entry.1.next_time()).map(|time| time + self.latency(time)).min();
            match boxes[worker].next_time() {
                None if horizon.is_none() => return None,
                Some(now) if horizon.is_none_or(|horizon| now < horizon) => {
                    let own = &mut boxes[worker];
                    own.activity = Activity::Working;
                    own.clock.add(now - own.clock.now());
                    let mut due: Vec<_> = own.inbox.extract_if(.., |envelope| envelope.due <= now).collect();
                    due.order_by_key(|envelope| (envelope.due, envelope.from));
                    return Some(due);
                }
                _ if stop.reached() => break,
                _ => drop(boxes),
            }
            if looks < YIELDS { std::thread::yield_now() } else { std::thread::sleep(SLEEP) }
        }
        None
    }

    /// The worker will send and read no more.
    pub fn close(&self, worker: usize) {
        self.lock()[worker].activity = Activity::Gone;
    }

    /// The messages that were never read.
    pub fn take_unread(&self) -> Vec<T> {
        let mut unread = Vec::new();
        for mailbox in self.lock().iter_mut() {
            mailbox.inbox.order_by_key(|envelope| (envelope.due, envelope.from));
            unread.extend(mailbox.inbox.drain(..).map(|envelope| envelope.message));
        }
        unread
    }
}

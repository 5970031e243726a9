//! Bounds that rows imply. They are found in floating point, with a margin that makes sure they can be derived.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::certify::proof::{Fraction, Halt, LOWER, Line, Prover, Step, Trail, UPPER, end_of_most};
use crate::exact::Decimal;

/// A sum is off by less than this share of its absolute terms, for each of them.
const ERROR_PER_TERM: f64 = 8.0 * f64::EPSILON;
/// No larger bound is taken for an integer, since a float may not hold it.
const LARGEST_BOUND: f64 = 1e15;
/// A range that is wide, or real, must shrink by this share. Otherwise two rows can take turns without end.
const LEAST_GAIN: f64 = 0.05;
const NARROW_RANGE: f64 = 100.0;
const REAL_DIGITS: i32 = 8;
/// One call visits each row at most so many times on average.
const MOST_PASSES: usize = 20;

#[derive(Default)]
pub struct Propagation {
    lines: Vec<Rc<Line>>,
    /// By variable and end, the sides whose reach depends on that bound, as twice the line plus the end.
    watchers: Vec<[Vec<u32>; 2]>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The entries of the trail before this have been looked at.
    seen: usize,
    pub tightens_reals: bool,
    /// The terms visited.
    pub work: usize,
}

impl Propagation {
    pub fn new<'a>(lines: impl IntoIterator<Item = &'a Rc<Line>>, trail: &Trail) -> Self {
        let mut own =
            Self { watchers: vec![Default::default(); trail.bounds.len()], seen: trail.position(), ..Self::default() };
        lines.into_iter().for_each(|line| own.put(own.lines.len(), line.clone()));
        own
    }

    pub fn line_count(&self) -> usize {
        self.lines.len()
    }

    /// Adds a line after the last, or in the place of another.
    pub fn put(&mut self, place: usize, line: Rc<Line>) {
        if place == self.lines.len() {
            self.lines.push(line.clone());
            self.is_queued.extend([false; 2]);
        } else {
            for (var, _) in &std::mem::replace(&mut self.lines[place], line.clone()).terms {
                self.watchers[*var].iter_mut().for_each(|sides| sides.retain(|side| *side as usize / 2 != place));
            }
        }
        for end in line.ends() {
            let side = (2 * place + end) as u32;
            line.floats
                .terms
                .iter()
                .for_each(|&(var, value)| self.watchers[var][end_of_most(value > 0.0, end)].push(side));
            if !std::mem::replace(&mut self.is_queued[side as usize], true) {
                self.queue.push_back(side);
            }
        }
    }

    pub fn backtrack(&mut self, trail: &mut Trail, depth: u32) {
        trail.backtrack(depth);
        self.seen = self.seen.min(trail.position());
    }

    /// Halts as `Closed` if a side is out of reach.
    pub fn run(&mut self, prover: &mut Prover) -> Step {
        let mut result = Ok(());
        for _ in 0..=MOST_PASSES * self.is_queued.len() {
            for entry in std::mem::replace(&mut self.seen, prover.trail.position())..prover.trail.position() {
                let (var, end) = prover.trail.change(entry);
                let is_new = |side: &&u32| !std::mem::replace(&mut self.is_queued[**side as usize], true);
                self.queue.extend(self.watchers[var][end].iter().filter(is_new));
            }
            let Some(side) = self.queue.pop_front().map(|side| side as usize) else { break };
            (self.is_queued[side], self.work) = (false, self.work + self.lines[side / 2].terms.len());
            result = propagate_side(prover, &self.lines[side / 2], side % 2, self.tightens_reals);
            if result.is_err() {
                break;
            }
        }
        self.queue.drain(..).for_each(|side| self.is_queued[side as usize] = false);
        result
    }
}

pub fn propagate_side(prover: &mut Prover, line: &Rc<Line>, end: usize, tightens_reals: bool) -> Step {
    let (trail, sign, side) = (&prover.trail, [1.0, -1.0][end], [line.floats.lower, line.floats.upper][end]);
    let (mut room, mut size, mut widest, mut infinite) = (-sign * side, side.abs(), 0.0_f64, 0);
    for &(var, value) in &line.floats.terms {
        let (bounds, value) = (&trail.bounds[var], sign * value);
        let (most, span) = (value * bounds[usize::from(value > 0.0)], value.abs() * (bounds[UPPER] - bounds[LOWER]));
        if most.is_finite() {
            (room, size) = (room + most, size + most.abs())
        } else {
            infinite += 1
        }
        widest = if span > widest { span } else { widest };
    }
    room += ERROR_PER_TERM * (line.terms.len() + 1) as f64 * size;
    if infinite == 0 && room < 0.0 {
        return Err(Halt::Closed(prover.refute(line, end)?));
    } else if infinite > 1 || !room.is_finite() || widest <= room {
        return Ok(());
    }
    let (mut implied, mut exact_room) = (Vec::new(), None);
    for (position, &(var, value)) in line.floats.terms.iter().enumerate() {
        let (held, bounds) = (end_of_most(value > 0.0, end), trail.bounds[var]);
        if infinite == 1 && bounds[held].is_finite() || !(trail.is_integer[var] || tightens_reals) {
            continue;
        }
        // It can move from the end that helps the row most by the room over its coefficient.
        let (from, range, outward) =
            (if infinite == 1 { 0.0 } else { bounds[held] }, bounds[UPPER] - bounds[LOWER], [1.0, -1.0][held]);
        let reach = outward * from + room / value.abs();
        let reach = if trail.is_integer[var] { (reach + ERROR_PER_TERM * reach.abs()).floor() } else { reach };
        let gain = outward * bounds[1 - held] - reach;
        let width = if range.is_finite() { range } else { reach.abs().max(1.0) };
        let is_narrow = trail.is_integer[var] && width <= NARROW_RANGE;
        if !(reach.abs() <= LARGEST_BOUND && gain > if is_narrow { 0.0 } else { LEAST_GAIN * width }) {
            continue;
        } else if trail.is_integer[var] {
            implied.push((var, 1 - held, Decimal::new((outward * reach) as i64, 0)));
            continue;
        }
        // A real variable's bound is exact where it can be, so that an equation fixes it.
        let exact_room: &Decimal = exact_room.get_or_insert_with(|| {
            let side = line.sides[end].as_ref().map(|side| side.value.clone()).unwrap_or_default();
            &(&trail.finite_extreme(line, end).0 - &side) * &Decimal::new(sign as i64, 0)
        });
        if infinite == 0 && *exact_room < Decimal::default() {
            return Err(Halt::Closed(prover.refute(line, end)?));
        }
        let step = &Fraction::quotient(exact_room, &line.coefficient(position).abs()).rounded(REAL_DIGITS, true)
            * &Decimal::new(outward as i64, 0);
        implied.push((var, 1 - held, trail.exact(var, held).map_or(step.clone(), |from| from + &step)));
    }
    if !implied.is_empty() {
        prover.count("propagations");
        prover.trail.imply(line, end, implied.into_iter());
    }
    Ok(())
}

//! The bounds at a node, with the reason for each. One that a row has implied is derived only when a proof uses it.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use num_traits::Signed;

use super::{Claim, Fraction, Halt, LOWER, Ledger, Line, Sense, Side, Statement, Step, Sum, UPPER, end_of_most};
use crate::Var;
use crate::exact::Decimal;

/// A row of this length is used as it is.
const SHORT_ROW: usize = 12;
/// A longer one that implies many bounds is cut down to this share of their variables, again and again. All its bounds
/// then take n log n terms, and not n².
const PARTS: usize = 4;

struct Entry {
    var: Var,
    end: usize,
    float: f64,
    /// Its claim counts once `event` is `None`.
    bound: Side,
    event: Option<usize>,
    /// The entry that it has replaced.
    earlier: Option<usize>,
}

/// One side of a row, and the entries that it has implied at once.
struct Event {
    line: Rc<Line>,
    end: usize,
    entries: Range<usize>,
    /// Whether the bounds that it has used are derived.
    is_ready: bool,
    /// The row on the variables of some of its entries.
    parts: HashMap<Range<usize>, Rc<Line>>,
}

#[derive(Default)]
pub struct Trail {
    pub is_integer: Vec<bool>,
    /// By variable, its two bounds.
    pub bounds: Vec<[f64; 2]>,
    current: Vec<[Option<usize>; 2]>,
    entries: Vec<Entry>,
    events: Vec<Event>,
    /// For each decision, how many entries and events came before it.
    marks: Vec<(usize, usize)>,
    sum: Sum,
}

impl Trail {
    /// Without any bounds.
    pub fn new(is_integer: Vec<bool>) -> Self {
        let (count, free) = (is_integer.len(), [f64::NEG_INFINITY, f64::INFINITY]);
        Self {
            is_integer,
            bounds: vec![free; count],
            current: vec![[None; 2]; count],
            sum: Sum::new(count),
            ..Self::default()
        }
    }

    pub fn depth(&self) -> u32 {
        self.marks.len() as u32
    }

    /// The count of entries, by which a caller can tell later ones.
    pub fn position(&self) -> usize {
        self.entries.len()
    }

    pub fn change(&self, entry: usize) -> (Var, usize) {
        (self.entries[entry].var, self.entries[entry].end)
    }

    pub fn entry(&self, var: Var, end: usize) -> Option<usize> {
        self.current[var][end]
    }

    pub fn root_entry(&self, var: Var, end: usize) -> Option<usize> {
        self.entry_before(var, end, self.marks.first().map_or(usize::MAX, |mark| mark.0))
    }

    fn entry_before(&self, var: Var, end: usize, position: usize) -> Option<usize> {
        std::iter::successors(self.entry(var, end), |&entry| self.entries[entry].earlier)
            .find(|&entry| entry < position)
    }

    pub fn float(&self, entry: usize) -> f64 {
        self.entries[entry].float
    }

    pub fn value(&self, entry: usize) -> &Decimal {
        &self.entries[entry].bound.value
    }

    pub fn exact(&self, var: Var, end: usize) -> Option<&Decimal> {
        self.entry(var, end).map(|entry| self.value(entry))
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.bounds[var][LOWER] == self.bounds[var][UPPER] && self.exact(var, LOWER) == self.exact(var, UPPER)
    }

    /// The greatest value of a line's terms, or for its upper side the least, without those that are infinite.
    pub fn finite_extreme(&self, line: &Line, end: usize) -> (Decimal, usize) {
        let (mut sum, mut infinite) = (Decimal::default(), 0);
        for (position, (var, mantissa)) in line.terms.iter().enumerate() {
            match self.exact(*var, end_of_most(mantissa.is_positive(), end)) {
                Some(bound) if bound.is_zero() => {}
                Some(bound) => sum += &(bound * &line.coefficient(position)),
                None => infinite += 1,
            }
        }
        (sum, infinite)
    }

    /// Takes a bound that has been derived.
    pub fn set(&mut self, var: Var, end: usize, bound: Side) {
        let (float, earlier) = (bound.value.to_f64(), self.current[var][end].replace(self.entries.len()));
        self.bounds[var][end] = float;
        self.entries.push(Entry { var, end, float, bound, event: None, earlier });
    }

    /// Takes the bounds that one side of a row implies, in the order of their variables.
    pub fn imply(&mut self, line: &Rc<Line>, end: usize, bounds: impl Iterator<Item = (Var, usize, Decimal)>) {
        let first = self.entries.len();
        bounds.for_each(|(var, end, value)| self.set(var, end, Side { value, claim: Claim::default() }));
        self.entries[first..].iter_mut().for_each(|entry| entry.event = Some(self.events.len()));
        let (entries, parts) = (first..self.entries.len(), HashMap::default());
        self.events.push(Event { line: line.clone(), end, entries, is_ready: false, parts });
    }

    /// Assumes a bound, one level deeper.
    pub fn decide(&mut self, ledger: &mut Ledger, var: Var, end: usize, value: Decimal) -> Step<Claim> {
        self.marks.push(self.mark());
        let mut side = ledger.assume(&Line::of_variable(var), end, value)?;
        side.claim.levels.push(self.depth());
        self.set(var, end, side.clone());
        Ok(side.claim)
    }

    /// The bound that was assumed at a level, counted from 1.
    pub fn decision(&self, level: u32) -> (Var, usize, &Side) {
        let entry = &self.entries[self.marks[level as usize - 1].0];
        (entry.var, entry.end, &entry.bound)
    }

    pub fn backtrack(&mut self, depth: u32) {
        self.marks.get(depth as usize).copied().into_iter().for_each(|mark| self.undo(mark));
        self.marks.truncate(depth as usize);
    }

    /// The counts of entries and events, to which it can be taken back.
    pub fn mark(&self) -> (usize, usize) {
        (self.entries.len(), self.events.len())
    }

    pub fn undo(&mut self, (entries, events): (usize, usize)) {
        self.events.truncate(events);
        while self.entries.len() > entries
            && let Some(Entry { var, end, earlier, .. }) = self.entries.pop()
        {
            self.current[var][end] = earlier;
            self.bounds[var][end] = earlier.map_or([f64::NEG_INFINITY, f64::INFINITY][end], |entry| self.float(entry));
        }
    }

    /// Derives an entry and all that it needs, unless that has been done.
    pub fn bound(&mut self, ledger: &mut Ledger, entry: usize) -> Step<&Side> {
        let mut wanted = Vec::from_iter(self.entries[entry].event.map(|_| entry));
        while let Some(&next) = wanted.last() {
            let Some(event) = self.entries[next].event else {
                wanted.pop();
                continue;
            };
            let (before, Event { line, end, entries, is_ready, .. }) = (wanted.len(), &self.events[event]);
            if !is_ready {
                let used = |(var, mantissa): &(Var, num_bigint::BigInt)| {
                    self.entry_before(*var, end_of_most(mantissa.is_positive(), *end), entries.start)
                };
                wanted.extend(line.terms.iter().filter_map(used).filter(|&own| self.entries[own].event.is_some()));
            }
            if wanted.len() == before {
                self.entries[next].bound.claim = self.derive(ledger, event, next)?;
                (self.entries[next].event, self.events[event].is_ready) = (None, true);
            }
        }
        Ok(&self.entries[entry].bound)
    }

    fn derive(&mut self, ledger: &mut Ledger, event: usize, entry: usize) -> Step<Claim> {
        let Event { ref line, end, ref entries, is_ready, .. } = self.events[event];
        let (mut line, mut range, start) = (line.clone(), entries.clone(), entries.start);
        // The first bound of an event may well be its only one.
        while is_ready && line.terms.len() > SHORT_ROW && range.len() > 1 {
            line = match self.events[event].parts.get(&range) {
                Some(part) => part.clone(),
                None => {
                    let entries = &self.entries[range.clone()];
                    let part = line.part(|var| entries.binary_search_by_key(&var, |own| own.var).is_ok());
                    let value = self.reduce(&line, end, &part, start)?;
                    let statement = Statement { terms: Some(&part), sense: Sense::of_end(end), side: &(&value).into() };
                    let claim = self.sum.derive(ledger, &statement, None, false)?;
                    let part = Rc::new(part.with_side(end, Side { value, claim }));
                    self.events[event].parts.entry(range.clone()).or_insert(part).clone()
                }
            };
            let length = range.len().div_ceil(PARTS);
            let first = entry - (entry - range.start) % length;
            range = first..range.end.min(first + length);
        }
        let Entry { var, end: own_end, .. } = self.entries[entry];
        let term = line.part(|own| own == var);
        self.reduce(&line, end, &term, start)?;
        // The sum is now `size * x >= side`, or the same for `-x`.
        let (size, wanted) = (term.coefficient(0).abs(), self.value(entry));
        let (implied, turned) =
            (Fraction::quotient(&self.sum.side, &size), if own_end == LOWER { wanted.clone() } else { -wanted });
        let is_rounded = implied < Fraction::from(&turned);
        if is_rounded && !(self.is_integer[var] && implied > Fraction::from(&(&turned - &Decimal::new(1, 0)))) {
            return Err(Halt::Undecided);
        }
        let statement =
            Statement { terms: Some(&Line::of_variable(var)), sense: Sense::of_end(own_end), side: &wanted.into() };
        self.sum.derive(ledger, &statement, Some(&size), is_rounded)
    }

    /// Sums a side of a line and the bounds that cancel all its terms but `kept`. Returns the side that those have.
    fn reduce(&mut self, line: &Line, end: usize, kept: &Line, position: usize) -> Step<Decimal> {
        let sign = Decimal::new([1, -1][end], 0);
        self.sum.begin(line.exponent);
        self.sum.add(line, &sign);
        self.sum.add_terms(kept, &-&sign);
        for (var, end) in self.sum.remainder() {
            let entry = self.entry_before(var, end, position).ok_or(Halt::Undecided)?;
            self.sum.cancel(var, &self.entries[entry].bound);
        }
        Ok(&self.sum.side * &sign)
    }
}

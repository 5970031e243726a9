//! The variables by their part in recent conflicts, in a binary heap that knows where each is.

use crate::model::Var;

const ABSENT: u32 = u32::MAX;
/// Activities are scaled down when the next conflict would count this much.
const LARGEST_BUMP: f64 = 1e100;

pub(super) struct VarOrder {
    activities: Vec<f64>,
    heap: Vec<Var>,
    places: Vec<u32>,
    bump: f64,
}

impl VarOrder {
    /// Empty, for this many variables.
    pub fn new(count: usize) -> Self {
        Self { activities: vec![0.0; count], heap: Vec::new(), places: vec![ABSENT; count], bump: 1.0 }
    }

    pub fn first(&self) -> Option<Var> {
        self.heap.first().copied()
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.places[var] == ABSENT {
            self.heap.push(var);
            self.rise(self.heap.len() - 1);
        }
    }

    pub fn remove_first(&mut self) {
        self.places[self.heap.swap_remove(0)] = ABSENT;
        let (Some(&var), mut place) = (self.heap.first(), 0) else { return };
        loop {
            let children = (2 * place + 1..self.heap.len().min(2 * place + 3)).map(|child| (child, self.heap[child]));
            let best = children.reduce(|a, b| if self.activities[b.1] > self.activities[a.1] { b } else { a });
            let Some((child, other)) = best.filter(|best| self.activities[best.1] > self.activities[var]) else {
                break;
            };
            self.put(other, place);
            place = child;
        }
        self.put(var, place);
    }

    /// Adds to a variable's activity this many times what a conflict counts now.
    pub fn bump(&mut self, var: Var, weight: f64) {
        self.activities[var] += weight * self.bump;
        if self.places[var] != ABSENT {
            self.rise(self.places[var] as usize);
        }
    }

    /// Later conflicts count more by this factor.
    pub fn grow(&mut self, factor: f64) {
        self.bump *= factor;
        if self.bump > LARGEST_BUMP {
            self.activities.iter_mut().for_each(|activity| *activity /= self.bump);
            self.bump = 1.0;
        }
    }

    fn rise(&mut self, mut place: usize) {
        let var = self.heap[place];
        while place > 0 && self.activities[self.heap[(place - 1) / 2]] < self.activities[var] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var, place);
    }

    fn put(&mut self, var: Var, place: usize) {
        (self.heap[place], self.places[var]) = (var, place as u32);
    }
}

//! Lines of a matrix in doubly linked lists, one list per count, for eliminations that take the shortest first.

const END: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    #[inline]
    pub fn reset(&mut self, size: usize) {
        self.first.clear();
        self.first.resize(size + 1, END);
        self.next.resize(size, END);
        self.previous.resize(size, END);
    }

    #[inline]
    pub fn insert(&mut self, line: usize, count: usize) {
        let old = std::mem::replace(&mut self.first[count], line as u32);
        (self.previous[line], self.next[line]) = (END, old);
        if old != END {
            self.previous[old as usize] = line as u32;
        }
    }

    #[inline]
    pub fn remove(&mut self, line: usize, count: usize) {
        let (previous, next) = (self.previous[line], self.next[line]);
        *(if previous == END { &mut self.first[count] } else { &mut self.next[previous as usize] }) = next;
        if next != END {
            self.previous[next as usize] = previous;
        }
    }

    /// The line that was last given this count.
    #[inline]
    pub fn first(&self, count: usize) -> Option<usize> {
        self.with_count(count).next()
    }

    #[inline]
    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let live = |line: u32| (line != END).then_some(line as usize);
        std::iter::successors(live(self.first[count]), move |&line| live(self.next[line]))
    }
}

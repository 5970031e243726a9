//! The path from the root to the current node, and the way from there to the next.

use std::rc::Rc;

use super::{Fork, Forks, OpenNode};

pub(in crate::search) struct Path {
    /// The ancestors of the current node, root first; the domain has one level for each below the root.
    ancestors: Vec<Rc<Fork>>,
    /// The ancestors of the next node that are yet to be entered, the deepest first.
    planned: Vec<Rc<Fork>>,
    /// The fork whose basis the next LP should start from, if not from the simplex' own.
    pub resume_from: Option<Rc<Fork>>,
    nearby_levels: usize,
}

impl Path {
    pub(super) fn new(nearby_levels: usize) -> Self {
        Self { ancestors: Vec::new(), planned: Vec::new(), resume_from: None, nearby_levels }
    }

    /// The path of a new tree, whose first LP starts from the basis of this one's root.
    pub(super) fn successor(&self) -> Self {
        Self { resume_from: self.root().cloned(), ..Self::new(self.nearby_levels) }
    }

    /// The root, once it is split.
    pub fn root(&self) -> Option<&Rc<Fork>> {
        self.ancestors.first()
    }

    /// The parent of the current node.
    pub fn last(&self) -> Option<&Rc<Fork>> {
        self.ancestors.last()
    }

    pub fn push(&mut self, fork: Rc<Fork>) {
        self.ancestors.push(fork);
    }

    /// Plans the way from the current node, which is at `depth`, to another. Returns the ancestor at which to turn:
    /// the deepest that they share, or the root if the way is to lead `via_root`.
    pub fn plan<'n>(&mut self, target: &'n OpenNode, depth: usize, via_root: bool) -> &'n Fork {
        self.planned.clear();
        let (mut ancestor, mut distance) = (&target.parent, None);
        loop {
            if self.ancestors.get(ancestor.depth).is_some_and(|on_path| Rc::ptr_eq(on_path, ancestor)) {
                distance.get_or_insert(depth.saturating_sub(ancestor.depth) + self.planned.len());
                if !via_root {
                    break;
                }
            }
            let Some(parent) = &ancestor.parent else { break };
            self.planned.push(Rc::clone(ancestor));
            ancestor = parent;
        }
        if distance.is_none_or(|distance| distance > self.nearby_levels) || self.resume_from.is_some() {
            self.resume_from = Some(Rc::clone(&target.parent));
        }
        ancestor
    }

    /// Leaves the ancestors below this depth.
    pub fn ascend_to(&mut self, depth: usize, forks: &mut Forks) {
        self.ancestors.drain(depth + 1..).rev().for_each(|fork| forks.release(fork));
    }

    /// The next fork on the planned way down. The caller enters it, and then [pushes](Self::push) it.
    pub fn next_planned(&mut self) -> Option<Rc<Fork>> {
        self.planned.pop()
    }
}

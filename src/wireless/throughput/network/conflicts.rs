//! Which links conflict. The links that a node disturbs are worked out when a path first needs them.
//!
//! Links are numbered along the layout, so those near a node have near numbers and take few words of bits.

use std::ops::Range;
use std::sync::OnceLock;

use crate::Stop;
use crate::graph::{Graph, members};
use crate::wireless::nearby::Nearby;
use crate::wireless::throughput::instance::Radio;

const WORD: usize = u64::BITS as usize;

/// A set of links as bits, from the word of its lowest to that of its highest.
#[derive(Clone, Default)]
struct Band {
    first_word: usize,
    words: Vec<u64>,
}

impl Band {
    fn empty(words: Range<usize>) -> Self {
        Self { first_word: words.start, words: vec![0; words.len()] }
    }

    fn of(links: &[usize]) -> Self {
        let ends = links.iter().min().zip(links.iter().max());
        let mut band = ends.map_or_else(Self::default, |(low, high)| Self::empty(low / WORD..high / WORD + 1));
        links.iter().for_each(|&link| band.insert(link));
        band
    }

    fn span(&self) -> Range<usize> {
        self.first_word..self.first_word + self.words.len()
    }

    fn word(&self, at: usize) -> u64 {
        self.words.get(at.wrapping_sub(self.first_word)).copied().unwrap_or(0)
    }

    fn contains(&self, link: usize) -> bool {
        self.word(link / WORD) >> (link % WORD) & 1 == 1
    }

    /// The link must be within the span.
    fn insert(&mut self, link: usize) {
        self.words[link / WORD - self.first_word] |= 1 << (link % WORD);
    }

    fn remove(&mut self, link: usize) {
        if let Some(word) = self.words.get_mut((link / WORD).wrapping_sub(self.first_word)) {
            *word &= !(1 << (link % WORD));
        }
    }

    fn links(&self) -> impl Iterator<Item = usize> {
        members(self.words.iter().copied()).map(|link| link + self.first_word * WORD)
    }
}

pub struct Conflicts {
    ends: Vec<[usize; 2]>,
    radios: Vec<Radio>,
    links_at: Vec<Vec<usize>>,
    /// The nodes that have a link, a search among them, and their longest interference range if any has one.
    linked: Vec<usize>,
    nearby: Nearby,
    longest: Option<f64>,
    /// For each node, the links with an end that interferes with it.
    disturbed: Vec<OnceLock<Band>>,
}

impl Conflicts {
    pub fn new(radios: Vec<Radio>, ends: Vec<[usize; 2]>) -> Self {
        let mut links_at = vec![Vec::new(); radios.len()];
        ends.iter().enumerate().for_each(|(link, ends)| ends.iter().for_each(|&end| links_at[end].push(link)));
        let linked: Vec<usize> = (0..radios.len()).filter(|&node| !links_at[node].is_empty()).collect();
        let longest = linked.iter().filter_map(|&node| radios[node].interference_range).reduce(f64::max);
        let nearby = Nearby::new(linked.iter().filter(|_| longest.is_some()).map(|&node| radios[node].at));
        Self { disturbed: vec![OnceLock::new(); radios.len()], ends, radios, links_at, linked, nearby, longest }
    }

    /// Whether no two links conflict.
    pub fn is_empty(&self) -> bool {
        self.longest.is_none()
    }

    fn disturbed_by(&self, node: usize) -> &Band {
        self.disturbed[node].get_or_init(|| {
            let radio = self.radios[node];
            let near = self.nearby.candidates(radio.at, self.longest.unwrap_or(0.0));
            let near = near.into_iter().map(|at| self.linked[at]);
            let near = near.filter(|&other| radio.interferes_with(self.radios[other]));
            Band::of(&Vec::from_iter(near.flat_map(|other| &self.links_at[other]).copied()))
        })
    }

    fn bands_of(&self, link: usize) -> [&Band; 2] {
        self.ends[link].map(|end| self.disturbed_by(end))
    }

    fn row(&self, link: usize) -> Band {
        let [a, b] = self.bands_of(link);
        let spans = || [a.span(), b.span()].into_iter().filter(|span| !span.is_empty());
        let span = spans().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0);
        let mut row = Band { first_word: span.start, words: span.map(|at| a.word(at) | b.word(at)).collect() };
        row.remove(link);
        row
    }

    /// The links that conflict with one, in rising order.
    pub fn neighbours(&self, link: usize) -> Vec<usize> {
        self.row(link).links().collect()
    }

    /// Adds to a conflict-free set each of the candidates that still fits, and sorts it.
    pub fn extend_independent(&self, set: &mut Vec<usize>, candidates: impl IntoIterator<Item = usize>) {
        let mut blocked = Band::empty(0..self.ends.len().div_ceil(WORD));
        for link in std::mem::take(set).into_iter().chain(candidates) {
            if !blocked.contains(link) {
                set.push(link);
                blocked.insert(link);
                for band in self.bands_of(link) {
                    blocked.words[band.span()].iter_mut().zip(&band.words).for_each(|(word, more)| *word |= more);
                }
            }
        }
        set.sort_unstable();
    }

    /// The clique that starts with one link, and takes each of the candidates in turn if it fits.
    pub fn greedy_clique(&self, first: usize, candidates: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut clique, mut fitting) = (vec![first], self.row(first));
        for link in candidates {
            if fitting.contains(link) {
                clique.push(link);
                fitting.remove(link);
                let ([a, b], span) = (self.bands_of(link), fitting.span());
                fitting.words.iter_mut().zip(span).for_each(|(word, at)| *word &= a.word(at) | b.word(at));
            }
        }
        clique
    }

    /// The graph of the conflicts among these links, numbered as they are listed. `None` if it is stopped.
    pub fn among(&self, links: &[usize], stop: &Stop) -> Option<Graph> {
        let (mut graph, mut numbers, mut watch) = (Graph::new(links.len()), vec![None; self.ends.len()], stop.watch());
        links.iter().enumerate().for_each(|(number, &link)| numbers[link] = Some(number));
        for &node in self.linked.iter().filter(|_| !self.is_empty()) {
            let own: Vec<usize> = self.links_at[node].iter().filter_map(|&link| numbers[link]).collect();
            if own.is_empty() {
                continue;
            } else if watch.reached_after(links.len()) {
                return None;
            }
            graph.join_one_way(&own, self.disturbed_by(node).links().filter_map(|link| numbers[link]));
        }
        Some(graph)
    }
}

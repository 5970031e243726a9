//! All independent sets of a graph as one decision diagram.
//!
//! The vertices are swept in order. A state is the set of later vertices that the choices so far have blocked, and its
//! node decides the first vertex that is not blocked, as in Minato's zero-suppressed diagrams. Across a graph in the
//! plane few states arise, and the heaviest set for any weights is then one pass over the nodes.

use rand::RngExt;

use crate::Stop;
use crate::graph::Graph;

const WORD: usize = u64::BITS as usize;
/// The child that stands for "every vertex is decided", until the nodes have their final numbers.
const END: u32 = u32::MAX;
/// The keys of the waiting states may take this many words.
const MOST_WAITING_WORDS: usize = 1 << 24;
/// A sample takes a worse branch with a probability that falls by e for each such share of the allowed loss.
const SAMPLING_TEMPERATURE: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Diagram {
    /// The vertices of the caller's graph, in the order of the sweep.
    order: Vec<usize>,
    /// The nodes that decide `order[k]` are `starts[k]..starts[k + 1]`.
    starts: Vec<usize>,
    /// Where a node leads without its vertex, and with it.
    children: Vec<[u32; 2]>,
    /// After `weigh`: the most weight that can still be gained from each node.
    values: Vec<f64>,
}

/// The states that wait to decide one vertex, in a hash table with open addressing.
#[derive(Default)]
struct Layer {
    /// The words in a key, which begins with the word of the layer's vertex.
    width: usize,
    keys: Vec<u64>,
    names: Vec<u32>,
    slots: Vec<u32>,
}

impl Layer {
    /// The slot that holds the key, or the empty one where it belongs.
    #[inline]
    fn slot(&self, key: &[u64]) -> usize {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let hash = key.iter().fold(0, |hash: u64, word| {
            let product = u128::from(hash ^ word) * u128::from(GOLDEN);
            (product >> WORD) as u64 ^ product as u64
        });
        let mut slot = (hash.wrapping_mul(GOLDEN) >> (WORD / 2)) as usize & (self.slots.len() - 1);
        while self.slots[slot] != END && !self.key(self.slots[slot] as usize).iter().eq(key) {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline]
    fn key(&self, state: usize) -> &[u64] {
        &self.keys[state * self.width..][..self.width]
    }

    /// The state's name, which is `fresh` if it is new.
    #[inline]
    fn name(&mut self, key: &[u64], fresh: u32) -> u32 {
        if 2 * self.names.len() >= self.slots.len() {
            self.slots = vec![END; (4 * self.slots.len()).max(16)];
            for state in 0..self.names.len() {
                let slot = self.slot(self.key(state));
                self.slots[slot] = state as u32;
            }
        }
        let slot = self.slot(key);
        if self.slots[slot] == END {
            self.slots[slot] = self.names.len() as u32;
            self.names.push(fresh);
            self.keys.extend_from_slice(key);
        }
        self.names[self.slots[slot] as usize]
    }
}

impl Diagram {
    /// The diagram of the graph on the vertices in `order`, unless it needs more than `most_nodes` or is stopped.
    pub fn build(graph: &Graph, order: Vec<usize>, most_nodes: usize, stop: &Stop) -> Option<Self> {
        let (graph, count) = (graph.induced(&order), order.len());
        let mut last_word = 0;
        let new_layer = |vertex: usize| {
            last_word = last_word.max(vertex / WORD);
            let layer = Layer { width: last_word + 1 - vertex / WORD, ..Layer::default() };
            last_word = last_word.max(graph.row(vertex).iter().rposition(|&word| word != 0).unwrap_or(0));
            layer
        };
        let mut layers: Vec<Layer> = (0..count).map(new_layer).collect();
        layers.first_mut().map(|first| first.name(&[0], 0));
        // A node is named when it is first reached, and numbered when its layer is swept.
        let (mut numbers, mut children, mut starts) = (vec![0_u32], Vec::new(), vec![0]);
        let (mut blocked, mut waiting_words, mut watch) = (vec![0; graph.words() + 1], 1, stop.watch());
        for vertex in 0..count {
            let (layer, first_word) = (std::mem::take(&mut layers[vertex]), vertex / WORD);
            let end_word = first_word + layer.width;
            let end_word = layers.get(vertex + 1).map_or(end_word, |next| (vertex + 1) / WORD + next.width);
            for (state, &name) in layer.names.iter().enumerate() {
                numbers[name as usize] = children.len() as u32;
                children.push([0, u64::MAX].map(|taken| {
                    let (key, row) = (layer.key(state), graph.row(vertex));
                    for word in first_word..end_word {
                        blocked[word] = key.get(word - first_word).unwrap_or(&0) | row[word] & taken;
                    }
                    blocked[first_word] |= u64::MAX >> (WORD - 1 - vertex % WORD);
                    let word = (first_word..end_word).find(|&word| blocked[word] != u64::MAX).unwrap_or(end_word);
                    let next = word * WORD + blocked[word].trailing_ones() as usize;
                    let Some(next) = layers.get_mut(next) else { return END };
                    let name = next.name(&blocked[word..word + next.width], numbers.len() as u32);
                    if name as usize == numbers.len() {
                        numbers.push(0);
                        waiting_words += next.width;
                    }
                    name
                }));
                if numbers.len() > most_nodes || waiting_words > MOST_WAITING_WORDS || watch.reached_after(layer.width)
                {
                    return None;
                }
            }
            waiting_words -= layer.keys.len();
            starts.push(children.len());
            if stop.reached() {
                return None;
            }
        }
        let end = children.len() as u32;
        for child in children.as_flattened_mut() {
            *child = numbers.get(*child as usize).copied().unwrap_or(end);
        }
        Some(Self { order, starts, children, values: Vec::new() })
    }

    pub fn node_count(&self) -> usize {
        self.children.len()
    }

    /// The weight of the heaviest independent set.
    pub fn weigh(&mut self, weights: &[f64]) -> f64 {
        self.values.resize(self.children.len() + 1, 0.0);
        for (layer, &vertex) in self.order.iter().enumerate().rev() {
            let (nodes, weight) = (self.starts[layer]..self.starts[layer + 1], weights[vertex]);
            let (earlier, later) = self.values.split_at_mut(nodes.end);
            let value_of = |child: u32| later[child as usize - nodes.end];
            let states = earlier[nodes.start..].iter_mut().zip(&self.children[nodes.clone()]);
            if weight > 0.0 {
                for (value, &[without, with]) in states {
                    let (without, with) = (value_of(without), value_of(with) + weight);
                    *value = if with > without { with } else { without };
                }
            } else {
                states.for_each(|(value, children)| *value = value_of(children[0]));
            }
        }
        self.values[0]
    }

    /// Appends a random set that is at most `loss` lighter than the heaviest, for the weights last given to `weigh`.
    pub fn sample(&self, weights: &[f64], mut loss: f64, random: &mut impl RngExt, set: &mut Vec<usize>) {
        let (mut node, temperature) = (0, SAMPLING_TEMPERATURE * loss);
        for (&vertex, &end) in self.order.iter().zip(&self.starts[1..]) {
            if node >= end {
                continue;
            }
            let [without, with] = self.children[node].map(|child| child as usize);
            let gain = self.values[with] + weights[vertex] - self.values[without];
            let strays = weights[vertex] > 0.0
                && gain.abs() < loss
                && random.random_bool(0.5 / (gain.abs() / temperature).exp());
            if strays {
                loss -= gain.abs();
            }
            node = without;
            if weights[vertex] > 0.0 && (gain > 0.0) != strays {
                set.push(vertex);
                node = with;
            }
        }
    }
}

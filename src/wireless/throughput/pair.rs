//! The traffic of a mesh: a source, and one sink or several of which any will do.

use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Traffic from one node to another, or to any of several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "WrittenPair", into = "WrittenPair")]
#[non_exhaustive]
pub struct Pair {
    /// A node's id.
    pub source: String,
    /// Another node's id.
    pub sink: String,
    /// Further sinks, of which any will do as well. A file lists them after the first, under `sink`.
    pub other_sinks: Vec<String>,
    /// The most that it sends; `None` is no limit.
    pub demand: Option<f64>,
}

impl Pair {
    /// A pair.
    pub fn new(source: impl Into<String>, sink: impl Into<String>, demand: Option<f64>) -> Self {
        Self { source: source.into(), sink: sink.into(), other_sinks: Vec::new(), demand }
    }

    /// The first sink and the others.
    pub fn sinks(&self) -> impl Iterator<Item = &String> + Clone {
        std::iter::once(&self.sink).chain(&self.other_sinks)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Pair", deny_unknown_fields)]
struct WrittenPair {
    source: String,
    sink: Sinks,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    demand: Option<f64>,
}

/// One id, or a list of at least one.
struct Sinks {
    first: String,
    others: Vec<String>,
}

impl From<WrittenPair> for Pair {
    fn from(WrittenPair { source, sink, demand }: WrittenPair) -> Self {
        Self { source, sink: sink.first, other_sinks: sink.others, demand }
    }
}

impl From<Pair> for WrittenPair {
    fn from(Pair { source, sink, other_sinks, demand }: Pair) -> Self {
        Self { source, sink: Sinks { first: sink, others: other_sinks }, demand }
    }
}

impl Serialize for Sinks {
    fn serialize<S: Serializer>(&self, writer: S) -> Result<S::Ok, S::Error> {
        if self.others.is_empty() {
            writer.serialize_str(&self.first)
        } else {
            writer.collect_seq(std::iter::once(&self.first).chain(&self.others))
        }
    }
}

impl<'de> Deserialize<'de> for Sinks {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        reader.deserialize_any(SinksVisitor)
    }
}

struct SinksVisitor;

impl<'de> Visitor<'de> for SinksVisitor {
    type Value = Sinks;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a node's id, or a list of at least one")
    }

    fn visit_str<E: de::Error>(self, id: &str) -> Result<Sinks, E> {
        Ok(Sinks { first: id.into(), others: Vec::new() })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut ids: A) -> Result<Sinks, A::Error> {
        let first = ids.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let others = std::iter::from_fn(|| ids.next_element().transpose()).collect::<Result<_, _>>()?;
        Ok(Sinks { first, others })
    }
}

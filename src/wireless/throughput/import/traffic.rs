//! The traffic of an imported mesh: listed pairs, or all nodes to some gateways.

use std::collections::HashSet;
use std::path::Path;

use super::{ImportOptions, ends};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::wireless::import::columns::Role;
use crate::wireless::import::list::{List, Selection};
use crate::wireless::import::notes::examples;
use crate::wireless::throughput::{Instance, Pair};

impl ImportOptions {
    /// Replaces the instance's random pairs if there are others, and gives them their demands.
    pub(super) fn set_traffic(&self, instance: &mut Instance, nodes: &List) -> Result<(), FormatError> {
        let mut demand = self.demand;
        if let Some(path) = &self.pairs {
            instance.pairs = self.read_pairs(path, nodes)?;
        } else if self.gateway.is_empty() {
            let pairs = counted(self.random_pairs, "random pair");
            nodes.reader.note(&format!("the traffic is {pairs} (--pairs or --gateway gives yours)"));
        } else {
            instance.pairs = self.pairs_to_gateways(nodes)?;
            demand = demand.or_else(|| {
                let demand = equal_demand(instance)?;
                nodes.reader.note(&format!(
                    "each node sends {}, which any route can carry, so an attack counts the nodes that it cuts off \
                     (--demand gives yours)",
                    number(Some(demand))
                ));
                Some(demand)
            });
        }
        instance.pairs.iter_mut().for_each(|pair| pair.demand = pair.demand.or(demand));
        Ok(())
    }

    fn pairs_to_gateways(&self, nodes: &List) -> Result<Vec<Pair>, FormatError> {
        let ids = Vec::from_iter(nodes.items.iter().map(|node| node.id.as_str()));
        let mut gateways: Vec<String> = Vec::new();
        for given in &self.gateway {
            // An id may itself hold a comma.
            let is_one = ids.contains(&given.as_str());
            for gateway in if is_one { vec![given.as_str()] } else { given.split(',').map(str::trim).collect() } {
                if !ids.contains(&gateway) {
                    let hint = nodes.whereabouts(gateway).unwrap_or_default();
                    let cause = format!("the gateway {gateway:?} is not among its nodes: {}{hint}", examples(&ids));
                    return Err(nodes.sheet.error(None, cause));
                } else if gateways.iter().all(|known| known != gateway) {
                    gateways.push(gateway.into());
                }
            }
        }
        let senders = ids.iter().filter(|&&id| gateways.iter().all(|gateway| gateway != id));
        let pair = |&id: &&str| Pair { other_sinks: gateways[1..].to_vec(), ..Pair::new(id, &gateways[0], None) };
        Ok(senders.map(pair).collect())
    }

    fn read_pairs(&self, path: &Path, nodes: &List) -> Result<Vec<Pair>, FormatError> {
        let selection = Selection { name: "pairs", filters: &[], columns: &self.pairs_columns };
        let (sheet, rows) = ends::read(path, &selection, [Role::SOURCE, Role::SINK], [Role::DEMAND], nodes)?;
        let known: HashSet<&String> = nodes.items.iter().map(|node| &node.id).collect();
        let pair = |ends::Row { line, ends, amounts: [demand] }| match ends.iter().find(|id| !known.contains(id)) {
            Some(id) => Err(sheet.error(Some(line), ends::unknown(id, nodes))),
            None if ends[0] == ends[1] => Err(sheet.error(Some(line), format!("{:?} sends to itself", ends[0]))),
            None => Ok(Pair::new(&ends[0], &ends[1], demand)),
        };
        let pairs = rows.into_iter().map(pair).collect::<Result<Vec<_>, _>>()?;
        let repeats = pairs.len() - pairs.iter().map(|pair| (&pair.source, &pair.sink)).collect::<HashSet<_>>().len();
        let open = pairs.iter().filter(|pair| pair.demand.or(self.demand).is_none()).count();
        for (count, what) in
            [(repeats, "kept despite having the ends of an earlier one"), (open, "without a demand, so with no limit")]
        {
            if count > 0 {
                nodes.reader.say(path, &format!("{} {what}", counted(count, "pair")));
            }
        }
        Ok(pairs)
    }
}

/// The greatest power of ten that all pairs can send on any routes. Where links conflict, each pair may have to cross
/// every node one link at a time. `None` if no link carries anything.
fn equal_demand(instance: &Instance) -> Option<f64> {
    let hops = if instance.is_wired() { 1 } else { instance.nodes.len() };
    // One more pair leaves room for the rounding of their sum.
    let most = instance.capacities().first()? / ((instance.pairs.len() + 1) as f64 * hops as f64);
    format!("1e{}", most.log10().floor()).parse().ok()
}

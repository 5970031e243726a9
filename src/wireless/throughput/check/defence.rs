//! A defence of a mesh, checked against the instance.

use std::collections::HashMap;

use super::ensure;
use crate::wireless::Defence;
use crate::wireless::throughput::Instance;

/// A defence by the positions of its sites and its candidate links, in rising order.
#[derive(Default)]
pub struct Defended {
    pub guards: Vec<usize>,
    pub links: Vec<usize>,
}

impl Defended {
    pub fn new(instance: &Instance, defence: &Defence) -> Result<Self, String> {
        let both_ways = instance.candidate_links.iter().zip(0..);
        let both_ways = both_ways.flat_map(|(own, link)| [([&own.a, &own.b], link), ([&own.b, &own.a], link)]);
        let (numbers, mut links): (HashMap<_, usize>, _) = (both_ways.collect(), Vec::new());
        for [a, b] in &defence.links {
            let &link = numbers.get(&[a, b]).ok_or_else(|| format!("no candidate link joins {a:?} and {b:?}"))?;
            ensure(!links.contains(&link), || format!("the link between {a:?} and {b:?} is built twice"))?;
            links.push(link);
        }
        links.sort_unstable();
        let defended = Self { guards: defence.guarded(instance.sites.iter().map(|site| &site.id))?, links };
        defence.check_cost(defended.cost(instance)).map(|()| defended)
    }

    fn cost(&self, instance: &Instance) -> f64 {
        let guards = self.guards.iter().map(|&site| instance.sites[site].guard_cost);
        guards.chain(self.links.iter().map(|&link| instance.candidate_links[link].cost)).fold(0.0, |sum, own| sum + own)
    }

    pub fn publish(&self, instance: &Instance) -> Defence {
        let links = self.links.iter().map(|&link| &instance.candidate_links[link]);
        Defence {
            links: links.map(|link| [link.a.clone(), link.b.clone()]).collect(),
            cost: Some(self.cost(instance)),
            ..Defence::of_guards(self.guards.iter().map(|&site| &instance.sites[site].id))
        }
    }
}

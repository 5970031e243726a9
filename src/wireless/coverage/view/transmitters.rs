//! The transmitters and their sites, each with what it costs and what it adds.

use std::cell::RefCell;

use std::cmp::Reverse;

use crate::report::map::{GREY, INK, Shape, Style};
use crate::report::view::{place, yes_no};
use crate::report::{Cell, Layer, Wording};
use crate::sort::SharedSort;
use crate::wireless::coverage::reception::OnAir;
use crate::wireless::coverage::thinning::Thinning;
use crate::wireless::coverage::{Instance, Plan};

/// With more channels than these, the transmitters all have the first colour.
const CHANNELS: [&str; 4] = [INK, "#e8590c", "#8c510a", "#0096ff"];
/// Where a network is extended, the colours tell the new transmitters from the others instead.
const NEW: &str = "#e8590c";

pub struct Drawn {
    pub layer: Layer,
    pub sites: Layer,
    pub on: Vec<Style>,
    pub off: Style,
}

pub fn draw(instance: &Instance, plan: &Plan, on_air: &OnAir, is_extension: bool, wording: &Wording) -> Drawn {
    let heads = [
        "id",
        "on",
        "power_dbm",
        "channel",
        "receivers",
        "load_mhz",
        "revenue_served",
        "revenue_added",
        "cost",
        "site",
        "required",
        "azimuth_deg",
        "beamwidth_deg",
        "height_m",
        "antenna_gain_dbi",
    ];
    let (mut layer, mut off) =
        (Layer::worded("transmitter", &heads, wording), Style::new("transmitter, off", Shape::Ring, GREY));
    let style = |name: &str, colour| Style::new(name, Shape::Triangle, colour);
    let mut on: Vec<Style> = match instance.channels as usize {
        _ if is_extension => vec![style("transmitter that stands", INK), style("new transmitter", NEW)],
        count @ 2..=4 => {
            (0..count).map(|at| style(&format!("transmitter on channel {}", at + 1), CHANNELS[at])).collect()
        }
        _ => vec![style("transmitter, on", INK)],
    };
    let (worths, evaluation) = (Worths::new(on_air), &on_air.evaluation);
    let has_demand = instance.receivers.iter().any(|own| own.demand_mbps > 0.0);
    let (has_costs, has_required) = (instance.has_costs(), instance.transmitters.iter().any(|own| own.required));
    let member = |index: usize| on_air.members.binary_search(&index).ok();
    let mut order: Vec<usize> = (0..instance.transmitters.len()).collect();
    order.order_by_key(|&index| Reverse(member(index).map(|member| evaluation.served[member])));
    for (own, member) in order.into_iter().map(|index| (&instance.transmitters[index], member(index))) {
        let (at, emission, sector) = (place(own.x, own.y), plan.transmitters.get(&own.id), own.antenna().sector());
        let row = [
            (&own.id).into(),
            yes_no(emission.is_some()),
            emission.map(|emission| emission.power_dbm).into(),
            emission.map(|emission| emission.channel).into(),
            member.map_or(0, |member| evaluation.served[member]).into(),
            has_demand.then(|| Cell::rounded(member.map_or(0.0, |member| evaluation.load_mhz[member]), 3)).into(),
            member.map(|member| worths.served[member]).into(),
            member.map(|member| worths.added(&[member])).into(),
            has_costs.then_some(own.cost).into(),
            own.site.as_ref().into(),
            has_required.then(|| yes_no(own.required)).into(),
            sector.map(|sector| sector[0]).into(),
            sector.map(|sector| sector[1]).into(),
            own.height_m.into(),
            own.antenna_gain_dbi.into(),
        ];
        let (tip, styles) = (layer.push(at, row), on.len());
        let Some(emission) = emission else {
            off.add(at, 0.6, tip);
            continue;
        };
        let style = if is_extension { usize::from(!own.required) } else { (emission.channel as usize - 1) % styles };
        on[style].add_directed(at, sector, tip, own.site.as_ref().unwrap_or(&own.id));
    }
    Drawn { layer, sites: sites(on_air, &worths, !instance.sites.is_empty(), wording), on, off }
}

/// The masts that are in use, the most valuable first, if they are `wanted`. A transmitter without a site is a mast of its
/// own. A mast's cost includes that of its transmitters that are on.
fn sites(on_air: &OnAir, worths: &Worths, wanted: bool, wording: &Wording) -> Layer {
    let mut layer = Layer::worded("site", &["id", "transmitters", "cost", "revenue_served", "revenue_added"], wording);
    let (instance, costs) = (&on_air.instance, &on_air.network.costs);
    let in_use = costs.members.iter().zip(&costs.of_site).filter(|site| wanted && !site.0.is_empty());
    let mut rows = Vec::from_iter(in_use.map(|(members, cost)| {
        let sum = |all: &[f64]| members.iter().map(|&member| all[member]).sum::<f64>();
        let figures = [members.len() as f64, cost + sum(&costs.own), sum(&worths.served)];
        (worths.added(members), figures, &instance.transmitters[members[0]])
    }));
    rows.order_by(|a, b| b.0.total_cmp(&a.0));
    for (added, [count, cost, served], first) in rows {
        let id = first.site.as_ref().unwrap_or(&first.id);
        layer.push(place(first.x, first.y), [Cell::from(id), count.into(), cost.into(), served.into(), added.into()]);
    }
    layer
}

/// The revenue that transmitters serve, and that which is lost without them.
struct Worths<'a> {
    served: Vec<f64>,
    thinning: RefCell<Thinning<'a>>,
    unit: f64,
}

impl<'a> Worths<'a> {
    fn new(OnAir { instance, network, design, .. }: &'a OnAir) -> Self {
        let mut served = vec![0.0; network.transmitters];
        design.links.iter().for_each(|link| served[link.server] += instance.receivers[link.receiver].revenue);
        Self { served, thinning: Thinning::new(network, design.clone()).into(), unit: network.revenue_unit }
    }

    fn added(&self, members: &[usize]) -> f64 {
        self.unit * self.thinning.borrow_mut().worth_of(members) + 0.0
    }
}

//! A jamming plan: the jammers, and what each of them denies.

use super::{Error, Instance, Plan, Robust, WeakSpot};
use crate::report::map::{BLUE, GREY, Grades, INK, MOST_ELEMENTS, Map, Shape, Style, sizes};
use crate::report::view::{assumptions, line, out_of, place, share, yes_no};
use crate::report::{Cell, Layer, PlanView, Table, Wording, figure};
use crate::wireless::only_against;
use crate::wireless::weak_spots::{guard_layer, ranked_maps};

/// From barely jammed to drowned.
const DEPTHS: [&str; 4] = ["#fdb863", "#f4772e", "#d7301f", "#7f0000"];
const MAST: &str = "#1b7837";

impl PlanView {
    /// The view of a jamming plan, which is checked first.
    pub fn jamming(instance: &Instance, plan: &Plan) -> Result<Self, Error> {
        let guarded = instance.sites.iter().filter(|site| plan.defence.iter().any(|own| own.guards.contains(&site.id)));
        let (posts, guards) = guard_layer(guarded.map(|site| (&site.id, place(site.x, site.y), site.guard_cost)));
        let mut view = Self::of_jammers(instance, plan, Some(&posts))?;
        let robust = plan.robust.unwrap_or(Robust::default_for(instance));
        let map_of = |spot: &WeakSpot, name: &str, posts: Option<&Style>| {
            let caption = format!("{name}: {} deny {}", spot.in_words(), figure(spot.objective));
            let maps = Self::of_jammers(instance, &spot.plan(robust), posts)?.maps;
            Ok::<_, Error>(maps.into_iter().map(move |map| Map { caption: caption.clone(), ..map }))
        };
        if let Some(defence) = &plan.defence {
            view.maps[0].caption = "After: the worst attack on the defence".into();
            let before = plan.undefended.iter().map(|spot| ("worst case before", figure(spot.objective)));
            view.figures.splice(..0, [("defence", defence.in_words())].into_iter().chain(before));
            view.layers.insert(0, (Some("Guards"), guards));
        }
        if let Some(spot) = &plan.undefended {
            view.maps.splice(..0, map_of(spot, "Before", None)?);
        }
        if !plan.ranking.is_empty() {
            let (shown, remark) = ranked_maps(plan.ranking.len(), 2 * instance.testpoints.len() + instance.sites.len());
            view.maps.retain(|_| plan.defence.is_some());
            for (spot, rank) in plan.ranking.iter().zip(1..=shown) {
                view.maps.extend(map_of(spot, &format!("Rank {rank}"), Some(&posts))?);
            }
            view.remarks.extend(remark);
            view.sections.insert(0, ("Weak spots", ranking(&plan.ranking)));
        }
        Ok(view)
    }

    /// The view of a plan's own jammers, with the marks of any guards.
    fn of_jammers(instance: &Instance, plan: &Plan, guards: Option<&Style>) -> Result<Self, Error> {
        let (evaluation, robust) = (instance.check(plan)?, plan.robust.unwrap_or(Robust::default_for(instance)));
        let wording = Wording::new("profit", instance.weight_name.as_ref());
        let heads = ["id", "jammed", "loudest_jammer", "balance_dbm", "excess_db", "profit"];
        let (mut testpoints, mut denied) =
            (Layer::worded("testpoint", &heads, &wording), vec![(0_usize, 0.0); instance.sites.len()]);
        let (mut jammed, mut free) =
            (Grades::new("jammed by", DEPTHS), Style::new("keeps its service", Shape::Dot, BLUE));
        let mut doubtful = Style::new("jammed unless its balance shifts", Shape::Dot, "#b9a0d8");
        let mut links = Style::new("to the loudest jammer", Shape::Line, "#e0a894");
        let profits = || instance.testpoints.iter().map(|own| own.profit);
        for ((own, exposure), size) in instance.testpoints.iter().zip(&evaluation.testpoints).zip(sizes(profits())) {
            let at = place(own.x, own.y);
            let row = [
                (&own.id).into(),
                yes_no(exposure.jammed),
                exposure.loudest_site.map(|site| &instance.sites[site].id).into(),
                Cell::rounded(own.balance_dbm, 2),
                Cell::rounded(exposure.margin_db, 2),
                own.profit.into(),
            ];
            let style = match exposure.jammed {
                true => jammed.of(exposure.margin_db),
                false if exposure.margin_db > 0.0 && robust != Robust::Nominal => &mut doubtful,
                false => &mut free,
            };
            style.add(at, size, testpoints.push(at, row));
            if let Some(site) = exposure.loudest_site.filter(|_| exposure.jammed) {
                denied[site] = (denied[site].0 + 1, denied[site].1 + own.profit);
                let jammer = place(instance.sites[site].x, instance.sites[site].y);
                links.add(line(at, jammer.filter(|_| instance.testpoints.len() <= MOST_ELEMENTS)), 0.7, String::new());
            }
        }

        let mut jammers = Layer::worded(
            "jammer",
            &["id", "device", "power_dbm", "cost", "testpoints_denied", "profit_denied"],
            &wording,
        );
        let (mut used, mut unused) =
            (Style::new("jammer", Shape::Diamond, INK), Style::new("unused site", Shape::Ring, GREY));
        for (site, &(count, profit)) in instance.sites.iter().zip(&denied) {
            let (at, name) = (place(site.x, site.y), plan.devices.get(&site.id));
            let Some((device, &cost)) = instance.devices.iter().zip(&site.cost).find(|own| Some(&own.0.name) == name)
            else {
                unused.add(at, 0.7, format!("site {}", site.id));
                continue;
            };
            let row = [
                Cell::from(&site.id),
                (&device.name).into(),
                device.power_dbm.into(),
                cost.into(),
                count.into(),
                profit.into(),
            ];
            used.add_labelled(at, 1.2, jammers.push(at, row), &format!("{} ({})", site.id, device.name));
        }
        let mut masts = Style::new("transmitter of the network", Shape::Triangle, MAST);
        for mast in &instance.masts {
            masts.add_directed(
                Some([mast.x, mast.y]),
                mast.antenna().sector(),
                format!("transmitter {}", mast.id),
                &mast.id,
            );
        }
        let mut figures = vec![
            ("profit denied", share(evaluation.objective, profits().sum())),
            (
                "testpoints jammed",
                out_of(evaluation.testpoints.iter().filter(|own| own.jammed).count(), instance.testpoints.len()),
            ),
            ("jammers", plan.devices.len().to_string()),
            ("budget spent", out_of(evaluation.cost, instance.budget)),
        ];
        if robust != Robust::Nominal {
            figures.push(("denied with no shift", figure(evaluation.nominal)));
            figures.extend(plan.price_of_robustness.map(|price| ("price of robustness", format!("{price:.1}%"))));
        }
        Ok(Self {
            projection: instance.projection,
            in_metres: true,
            wording,
            is_given: false,
            remarks: vec![only_against(instance.sites.len())],
            figures,
            reading: format!(
                "The objective is {robust}. A testpoint's colour shows how far the jamming exceeds its unshifted balance, \
                 and its size follows its profit. What a jammer denies is what is jammed where it is the loudest."
            ),
            maps: vec![Map::new(
                [links, unused, free, doubtful]
                    .into_iter()
                    .chain(jammed.0)
                    .chain([masts])
                    .chain(guards.cloned())
                    .chain([used]),
            )],
            sections: vec![assumed(instance)],
            layers: vec![(Some("Jammers"), jammers), (Some("Testpoints"), testpoints)],
        })
    }
}

/// The table of a ranking.
pub(super) fn ranking(spots: &[WeakSpot]) -> Table {
    let mut table = Table::new(&["rank", "jammers", "denied", "testpoints jammed"]);
    for (spot, rank) in spots.iter().zip(1_usize..) {
        table.push([Cell::from(rank), spot.in_words().into(), spot.objective.into(), spot.jammed.len().into()]);
    }
    table
}

fn assumed(instance: &Instance) -> (&'static str, Table) {
    let listed = if instance.listed_gain_db.is_given { "the listed gains, and for the other pairs " } else { "" };
    let model = instance.propagation.map(|model| format!("{listed}{}", model.in_words()));
    let devices = instance.devices.iter().map(|own| format!("{} ({} dBm)", own.name, figure(own.power_dbm)));
    let bands = instance.bands.iter().map(|band| {
        let shift = band
            .shift_db
            .map_or_else(|| format!("{} of the balance", band.fraction.unwrap_or(0.0)), |own| format!("{own} dB"));
        format!("{shift} for {} to {}", band.min.unwrap_or(0), band.max.unwrap_or(instance.testpoints.len()))
    });
    let bands =
        if instance.bands.is_empty() { "none".into() } else { bands.collect::<Vec<_>>().join("; ") + " testpoints" };
    assumptions([
        ("the jammers' propagation", model.unwrap_or("the instance's table of gains".into())),
        ("threshold", format!("an SIR of {} dB", figure(instance.sir_db))),
        ("devices", devices.collect::<Vec<_>>().join(", ")),
        ("shifts of the balances", bands),
    ])
}

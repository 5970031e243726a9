//! The receivers, each with its margin or with the cause of its having no service.

use super::{DROWNED, MARGINS};
use crate::report::map::{GREY, Grades, MOST_ELEMENTS, RED, Shape, Style, sizes};
use crate::report::view::{line, place, yes_no};
use crate::report::{Cell, Layer, Wording};
use crate::wireless::coverage::reception::{Cause, OnAir, Reception};
use crate::wireless::coverage::{Plan, Profile};

const UNUSED: &str = "#8c510a";

pub struct Drawn {
    pub layer: Layer,
    pub links: Vec<Style>,
    pub styles: Vec<Style>,
    /// Of those that are served.
    pub margins: Vec<f64>,
}

pub fn draw(plan: &Plan, on_air: &OnAir, now: &[Reception], before: Option<&[Reception]>, wording: &Wording) -> Drawn {
    let instance = &on_air.instance;
    let heads = [
        "id",
        "served",
        "server",
        "profile",
        "sir_db",
        "margin_db",
        "revenue",
        "cause",
        "best_server",
        "best_sir_db",
        "served_before",
    ];
    let mut layer = Layer::worded("receiver", &heads, wording);
    let (mut served, mut idle) =
        (Grades::new("margin", MARGINS), Style::new("not served, and worth nothing", Shape::Cross, GREY));
    let causes =
        [(Cause::Noise, RED), (Cause::Interference, DROWNED), (Cause::Bandwidth, UNUSED), (Cause::Unassigned, UNUSED)];
    let mut unserved =
        causes.map(|(cause, colour)| Style::new(format!("not served: {}", cause.name()), Shape::Cross, colour));
    let (mut links, mut margins) = (Style::new("link to the server", Shape::Line, GREY), Vec::new());
    let sizes = sizes(instance.receivers.iter().map(|own| own.revenue));
    for (index, (own, reception)) in instance.receivers.iter().zip(now).enumerate() {
        let (at, service) = (place(own.x, own.y), plan.served.get(&own.id));
        let is_named = |profile: &&Profile| {
            service.is_some_and(|own| own.profile.as_ref().is_none_or(|name| *name == profile.name))
        };
        let profile = instance.profiles.iter().find(is_named);
        let heard = reception.link.map(|(server, sir_db)| (&instance.transmitters[server], sir_db));
        let (link, best) = if service.is_some() { (heard, None) } else { (None, heard) };
        let margin = link.zip(profile).map(|(link, profile)| link.1 - profile.sir_db);
        let row = [
            (&own.id).into(),
            yes_no(service.is_some()),
            link.map(|link| &link.0.id).into(),
            profile.map(|profile| &profile.name).into(),
            link.map(|link| Cell::rounded(link.1, 2)).into(),
            margin.map(|margin| Cell::rounded(margin, 2)).into(),
            own.revenue.into(),
            reception.cause.map(Cause::name).into(),
            best.map(|best| &best.0.id).into(),
            best.map(|best| Cell::rounded(best.1, 2)).into(),
            before.map(|before| yes_no(before[index].cause.is_none())).into(),
        ];
        let style = match causes.iter().position(|cause| Some(cause.0) == reception.cause) {
            None => served.of(margin.unwrap_or(0.0)),
            Some(cause) if own.revenue > 0.0 => &mut unserved[cause],
            Some(_) => &mut idle,
        };
        style.add(at, sizes[index], layer.push(at, row));
        if plan.served.len() <= MOST_ELEMENTS {
            links.add(line(at, link.and_then(|link| place(link.0.x, link.0.y))), 0.8, String::new());
        }
        margins.extend(margin);
    }
    Drawn { layer, links: vec![links], styles: [idle].into_iter().chain(unserved).chain(served.0).collect(), margins }
}

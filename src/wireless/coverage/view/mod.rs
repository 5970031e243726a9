//! A coverage plan: who is served by whom and at what margin, what each transmitter costs and adds, and why the others are
//! not served.

mod facts;
mod ground;
mod receivers;
mod transmitters;

use std::time::Duration;

use super::reception::OnAir;
use super::{Error, Instance, Plan};
use crate::report::map::Map;
use crate::report::{PlanView, Wording};

/// From a thin margin to a wide one.
const MARGINS: [&str; 4] = ["#f0b429", "#6cc069", "#21918c", "#35508f"];
/// The colour of what interference keeps from being served.
const DROWNED: &str = "#b5179e";

/// Making and writing a view takes about this long: in any case, for each receiver, and for each pair of a receiver and a
/// transmitter without a guard interval and with one. These are generous for a desktop processor.
const SECONDS: f64 = 0.3;
const SECONDS_PER_RECEIVER: f64 = 2e-5;
const SECONDS_PER_PAIR: [f64; 2] = [2e-9, 3e-8];

/// The time to leave for the view of a plan.
pub(super) fn expected_time(instance: &Instance) -> Duration {
    let per_pair = SECONDS_PER_PAIR[usize::from(instance.guard_interval_us.is_some())];
    let pairs = instance.pairs() + instance.propagation.map_or(0, |_| ground::gains(instance.transmitters.len()));
    Duration::from_secs_f64(SECONDS + SECONDS_PER_RECEIVER * instance.receivers.len() as f64 + per_pair * pairs as f64)
}

impl PlanView {
    /// The view of a coverage plan, which is checked first.
    pub fn coverage(instance: &Instance, plan: &Plan) -> Result<Self, Error> {
        let plan = &instance.assigned(plan)?;
        instance.check(plan)?;
        let (after, before) = (OnAir::new(instance, plan)?, instance.before(plan)?);
        let (now, earlier) = (after.receptions(), before.as_ref().map(OnAir::receptions));
        let wording = Wording::new("revenue", instance.weight_name.as_ref());
        let transmitters = transmitters::draw(instance, plan, &after, before.is_some(), &wording);
        let receivers = receivers::draw(plan, &after, &now, earlier.as_deref(), &wording);

        let [links, idle, styles] = [receivers.links, vec![transmitters.off], receivers.styles];
        let mut map = Map::new([links, idle, styles, transmitters.on].concat());
        let ground = ground::rasters((&after, &now), before.as_ref().zip(earlier.as_deref()));
        map.rasters = ground.rasters;
        let comparison =
            before.iter().zip(&earlier).map(|(before, earlier)| facts::comparison((before, earlier), (&after, &now)));
        Ok(Self {
            projection: instance.projection,
            in_metres: true,
            remarks: Vec::new(),
            is_given: instance.is_fixed(),
            figures: facts::figures(instance, &after, &now, &receivers.margins, before.as_ref()),
            reading: format!(
                "A receiver's margin is how far its SIR is above what its profile needs, and its size follows its revenue. \
                 One that is not served is put down to noise if no signal would be enough even without interference. \
                 In the tables, \"revenue added\" is the loss if that one were switched off and all else left as it is.{}",
                ground.reading
            ),
            maps: vec![map],
            sections: comparison.chain([facts::assumed(instance, &after)]).collect(),
            layers: vec![
                (Some("Sites"), transmitters.sites),
                (Some("Transmitters"), transmitters.layer),
                (Some("Receivers"), receivers.layer),
            ]
            .into_iter()
            .filter(|layer| !layer.1.table.rows.is_empty())
            .collect(),
            wording,
        })
    }
}

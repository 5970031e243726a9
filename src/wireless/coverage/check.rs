//! Checks a plan against the instance, in the physical model.

use std::collections::HashMap;

use super::network::{Link, Network, threshold};
use super::plan::Design;
use super::{Emission, Error, Instance, Plan, Powers};
use crate::phrases::number;
use crate::wireless::radio::{TIE_DB, from_db, is_within, to_db};

/// What a valid plan achieves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The revenue of the receivers served.
    pub revenue: f64,
    /// How many receivers each transmitter serves, in the instance's order.
    pub served: Vec<usize>,
    /// The bandwidth that they take.
    pub load_mhz: Vec<f64>,
    /// The cost of the transmitters that are on, and of their sites.
    pub cost: f64,
}

impl Instance {
    /// Checks a plan in the physical model. One that breaks a rule is an [`Error::Plan`].
    pub fn check(&self, plan: &Plan) -> Result<Evaluation, Error> {
        self.validate()?;
        if plan.is_unassigned() {
            return self.check(&self.assigned(plan)?);
        }
        let evaluation = evaluate(self, &Network::new(self), plan)?.0;
        self.require_target(&evaluation).map(|()| evaluation)
    }

    /// The revenue, or with a target the cost.
    pub(super) fn objective(&self, evaluation: &Evaluation) -> f64 {
        if self.target.is_some() { evaluation.cost } else { evaluation.revenue }
    }

    pub(super) fn require_target(&self, evaluation: &Evaluation) -> Result<(), Error> {
        let (served, needed) = (evaluation.revenue, self.target.unwrap_or(0.0) * self.total_revenue());
        if is_within(needed, served) {
            return Ok(());
        }
        let [served, needed] = [served, needed].map(|revenue| number(Some(revenue)));
        Err(Error::Plan(format!("it serves a revenue of {served}, and the target needs {needed}")))
    }
}

/// Finds things by name.
struct Directory<'a>(&'static str, HashMap<&'a String, usize>);

impl<'a> Directory<'a> {
    fn new(kind: &'static str, names: impl Iterator<Item = &'a String>) -> Self {
        Self(kind, names.zip(0..).collect())
    }

    fn find(&self, name: &String) -> Result<usize, Error> {
        self.1.get(name).copied().ok_or_else(|| Error::Plan(format!("the instance has no {} {name:?}", self.0)))
    }
}

/// The powers and channels of a plan, as a design without links. The channels that no transmitter is fixed to are
/// renumbered in order of first use.
pub(super) fn emissions(instance: &Instance, network: &Network, plan: &Plan) -> Result<Design, Error> {
    let transmitters = Directory::new("transmitter", instance.transmitters.iter().map(|item| &item.id));
    let refuse = |cause: String| Err(Error::Plan(cause));
    let fixed = network.fixed_channel.iter().flatten().map(|&channel| (network.channel_numbers[channel], channel));
    let (mut design, mut channels) = (Design::silent(network), fixed.collect::<HashMap<_, _>>());
    for (id, &Emission { power_dbm, channel }) in &plan.transmitters {
        let index = transmitters.find(id)?;
        let allowed = match instance.powers(index) {
            Powers::Levels(levels) => levels.contains(&power_dbm),
            Powers::UpTo { max } => power_dbm <= max + TIE_DB,
        };
        if !allowed {
            return refuse(format!("transmitter {id:?} may not send {power_dbm} dBm"));
        } else if !(1..=instance.channels).contains(&channel) {
            return refuse(format!("transmitter {id:?} uses channel {channel}, which does not exist"));
        } else if let Some(fixed) = instance.transmitters[index].channel.filter(|&fixed| fixed != channel) {
            return refuse(format!("transmitter {id:?} uses channel {channel}, and may use only {fixed}"));
        }
        design.power[index] = from_db(power_dbm);
        let next = channels.len();
        design.channel[index] = *channels.entry(channel).or_insert(next);
    }
    Ok(design)
}

/// Checks a plan in all but the target. Returns what it achieves, and the plan as a design.
pub(super) fn evaluate(instance: &Instance, network: &Network, plan: &Plan) -> Result<(Evaluation, Design), Error> {
    let transmitters = Directory::new("transmitter", instance.transmitters.iter().map(|item| &item.id));
    let receivers = Directory::new("receiver", instance.receivers.iter().map(|item| &item.id));
    let profiles = Directory::new("profile", instance.profiles.iter().map(|item| &item.name));
    let (refuse, mut design) = (|cause: String| Err(Error::Plan(cause)), emissions(instance, network, plan)?);
    let (count, cost) = (network.transmitters, design.cost(network));
    if let Some((off, _)) = instance.transmitters.iter().zip(&design.power).find(|own| own.0.required && *own.1 == 0.0)
    {
        return refuse(format!("transmitter {:?} is required, and is off", off.id));
    } else if let Some(budget) = instance.budget.filter(|&budget| !is_within(cost, budget)) {
        return refuse(format!("it costs {cost}, and the budget is {budget}"));
    }
    let mut evaluation = Evaluation { revenue: 0.0, served: vec![0; count], load_mhz: vec![0.0; count], cost };
    let mut listener = design.listener(network);
    for (id, service) in &plan.served {
        let (receiver, server) = (receivers.find(id)?, transmitters.find(&service.server)?);
        let profile = &instance.profiles[service.profile.as_ref().map_or(Ok(0), |name| profiles.find(name))?];
        let Some(heard) = listener.hear_from(receiver, server) else {
            return refuse(format!("receiver {id:?} is not served: its server {:?} is off", service.server));
        };
        if !heard.meets(threshold(profile.sir_db)) {
            let (ratio, name, needed) = (to_db(heard.ratio()), &profile.name, profile.sir_db);
            return refuse(format!("receiver {id:?} is not served: its SIR is {ratio} dB, and {name} needs {needed}"));
        }
        evaluation.revenue += instance.receivers[receiver].revenue;
        evaluation.served[server] += 1;
        evaluation.load_mhz[server] += network.demand[receiver] / profile.bits_per_hz;
        let grade = network.grade_at(threshold(profile.sir_db)).unwrap_or(0);
        design.links.push(Link { receiver, server, channel: heard.channel, grade });
    }
    for (transmitter, &load) in instance.transmitters.iter().zip(&evaluation.load_mhz) {
        if let Some(bandwidth) = instance.bandwidth_mhz.filter(|&bandwidth| !is_within(load, bandwidth)) {
            return refuse(format!("transmitter {:?} needs {load} MHz, and has {bandwidth}", transmitter.id));
        }
    }
    Ok((evaluation, design))
}

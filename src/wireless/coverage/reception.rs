//! What each receiver gets under a plan, and why one is not served.

use super::check::evaluate;
use super::network::Network;
use super::plan::Design;
use super::{Error, Evaluation, Instance, Plan};
use crate::wireless::radio::to_db;

/// Why a receiver is not served.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// No signal would be enough even without interference.
    Noise,
    Interference,
    /// A link holds, and the plan does not use it.
    Bandwidth,
    Unassigned,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Self::Noise => "noise",
            Self::Interference => "interference",
            Self::Bandwidth => "bandwidth",
            Self::Unassigned => "left out",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reception {
    /// The position of its server, or else of the best that it hears, among the transmitters that are on; and the SIR.
    pub link: Option<(usize, f64)>,
    /// `None` if it is served.
    pub cause: Option<Cause>,
}

/// A plan in the instance of only its own transmitters.
pub struct OnAir {
    /// The positions of those in the whole instance.
    pub members: Vec<usize>,
    pub instance: Instance,
    pub network: Network,
    pub design: Design,
    pub evaluation: Evaluation,
}

impl OnAir {
    /// The plan must list who is served. The budget, the target and what is required are not checked.
    pub fn new(whole: &Instance, plan: &Plan) -> Result<Self, Error> {
        let members = whole.positions_of(plan);
        let instance = whole.among(&members);
        let network = Network::new(&instance);
        let (evaluation, design) = evaluate(&instance, &network, plan)?;
        Ok(Self { members, instance, network, design, evaluation })
    }

    pub fn receptions(&self) -> Vec<Reception> {
        let (network, design) = (&self.network, &self.design);
        let unused = if network.bandwidth.is_some() { Cause::Bandwidth } else { Cause::Unassigned };
        let mut all = best_receptions(network, design);
        all.iter_mut().for_each(|own| own.cause = own.cause.or(Some(unused)));
        let mut listener = design.listener(network);
        for link in &design.links {
            let own = &mut all[link.receiver];
            if own.link.is_none_or(|best| best.0 != link.server) {
                own.link =
                    listener.hear_from(link.receiver, link.server).map(|heard| (link.server, to_db(heard.ratio())));
            }
            own.cause = None;
        }
        all
    }
}

/// Each receiver with the server of its best SIR, whatever the bandwidth and the design's links.
pub fn best_receptions(network: &Network, design: &Design) -> Vec<Reception> {
    let (mut listener, threshold) = (design.listener(network), network.grades[0].threshold);
    let reception = |receiver: usize| {
        let (mut best, mut strongest) = ((0, 0.0), 0.0_f64);
        for heard in listener.hear(receiver) {
            strongest = strongest.max(heard.signal);
            if heard.ratio() > best.1 {
                best = (heard.server, heard.ratio());
            }
        }
        let cause = if strongest < threshold { Cause::Noise } else { Cause::Interference };
        Reception {
            link: (best.1 > 0.0).then(|| (best.0, to_db(best.1))),
            cause: (best.1 < threshold).then_some(cause),
        }
    };
    (0..network.receivers).map(reception).collect()
}

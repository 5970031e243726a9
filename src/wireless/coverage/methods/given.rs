//! The best assignment at powers and channels that are given.

use std::time::Instant;

use super::auto;
use super::job::Job;
use crate::wireless::coverage::check::emissions;
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::{Design, publish};
use crate::wireless::coverage::{Error, Instance, Plan, Powers};
use crate::{Settings, Stop};

/// The sub-MIP for the best assignment under a bandwidth has this many nodes, divided by the number of receivers.
const ASSIGNMENT_NODES: usize = 5_000_000;

impl Instance {
    /// The plan itself if it lists who is served, and otherwise the plan with the best assignment at its powers. Under a
    /// bandwidth that takes a search, whose nodes are limited, so on a large network it may fall short of the best.
    pub fn assigned(&self, plan: &Plan) -> Result<Plan, Error> {
        Ok(self.assigned_with_proof(plan)?.0)
    }

    /// The same, and whether the assignment is proved to be the best.
    pub(in crate::wireless::coverage) fn assigned_with_proof(&self, plan: &Plan) -> Result<(Plan, bool), Error> {
        if !plan.is_unassigned() {
            return Ok((plan.clone(), true));
        }
        self.validate()?;
        let mut bare = self.without_gains();
        bare.receivers.clear();
        let given = emissions(self, &Network::new(&bare), plan)?;
        let (members, mut assigned) = (given.active(), Plan::default());
        let mut is_proved = true;
        if !members.is_empty() {
            // With each transmitter held to its power and channel, only the assignment is left to search.
            let mut part = self.among(&members);
            for own in &mut part.transmitters {
                let emission = &plan.transmitters[&own.id];
                (own.power_dbm, own.channel) = (Some(Powers::Levels(vec![emission.power_dbm])), Some(emission.channel));
                own.required = true;
            }
            // Only the search under a bandwidth needs a table.
            let wants_table = part.bandwidth_mhz.is_some() && part.validate_table_size().is_ok();
            let network = Network::until(&part, wants_table, &Stop::default()).expect("nothing stops it");
            let mut design = Design::least(&network);
            if network.bandwidth.is_some() && network.has_table() {
                let job = Job::new(&network, Settings::default(), Instant::now(), &|_| {});
                is_proved = auto::assign(&job, &design, (ASSIGNMENT_NODES / network.receivers) as u64);
                design = job.best.into_inner().design;
            } else {
                design.serve_more(&network);
                is_proved = network.bandwidth.is_none();
            }
            assigned = publish(&part, &network, design);
        }
        assigned.transmitters.clone_from(&plan.transmitters);
        Ok((assigned, is_proved))
    }
}

//! From an instance to its worst attack, its ranking and its best defence, each checked against the instance.

use std::cell::{Cell, RefCell};
use std::time::Instant;

use super::attacker::{Attacker, Reply};
use super::attacks::{Attacks, Valued};
use super::column_generation::unfinished;
use super::defence::{Mesh, guards_and_links};
use super::publish::{publish, weak_spot};
use super::routing::RoutingBound;
use super::{Method, Outcome};
use crate::model::ModelError;
use crate::wireless::throughput::check::{Defended, check_stated};
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::CONVERGED_GAP;
use crate::wireless::throughput::{Instance, Solution};
use crate::wireless::weak_spots::{ATTACK_GAP, Barred, Hardened, harden, rank};
use crate::wireless::{Defences, Defend, Questions};
use crate::{Progress, Settings, SolveError, Status, Stop};

/// Finds the worst attack and answers the questions. The settings' cutoff and known optimum are not used, and a node
/// limit holds for each search on its own.
pub fn assess(
    instance: &Instance,
    method: Method,
    questions: &Questions,
    settings: &Settings,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), settings.stop());
    questions.validate().map_err(|error| ModelError::new(error.field.unwrap_or_default(), error.cause))?;
    let Some(network) = Network::new(instance, &stop)? else {
        return Ok(Outcome::unstarted(instance, Status::stopped_by(&stop)));
    };
    let unit = network.scale.unit;
    let report = RefCell::new(|progress: &Progress| {
        let [objective, bound] = [progress.objective, progress.bound].map(|rate| rate.map(|rate| rate * unit));
        on_progress(&Progress { seconds: started.elapsed().as_secs_f64(), objective, bound, ..*progress });
    });
    let is_repeated = questions.rank > 0 || matches!(questions.defend, Defend::Within(..));
    let of_attacks =
        Settings { gap: if is_repeated { settings.gap.min(ATTACK_GAP) } else { settings.gap }, ..settings.clone() };
    let job = Job { instance, questions, settings, of_attacks, stop, report: &report, is_quiet: Cell::new(false) };
    let mut attacker = Attacker::new(method);
    let mut outcome = match &questions.defend {
        Defend::Not => job.finish(&network, None, None, &mut attacker)?,
        Defend::With(defence) => {
            let defended = Defended::new(instance, defence).map_err(|cause| ModelError::new("defence", cause))?;
            job.finish(&network.with_links(instance, &defended.links)?, Some(&defended), None, &mut attacker)?
        }
        &Defend::Within(budget, defences) => job.defend(&network, budget, defences, &mut attacker)?,
    };
    (outcome.nodes, outcome.statistics) = (attacker.nodes, attacker.statistics.unwrap_or_default());
    outcome.statistics.rescale(unit);
    if outcome.solution.take_if(|solution| check_stated(instance, solution, unit).is_err()).is_some() {
        outcome.objective = None;
        outcome.status = if outcome.status == Status::Optimal { unfinished(&job.stop) } else { outcome.status };
    }
    Ok(outcome)
}

struct Job<'a> {
    instance: &'a Instance,
    questions: &'a Questions,
    settings: &'a Settings,
    of_attacks: Settings,
    stop: Stop,
    report: &'a RefCell<dyn FnMut(&Progress) + 'a>,
    /// Only the first search for an attack reports its progress.
    is_quiet: Cell<bool>,
}

impl Job<'_> {
    fn with_attacks<T>(
        &self,
        network: &Network,
        attacker: &mut Attacker,
        work: impl FnOnce(&RefCell<Attacks>, &mut Attacker) -> T,
    ) -> T {
        let report = RefCell::new(|progress: &Progress| {
            if !self.is_quiet.get() {
                self.report.borrow_mut()(progress);
            }
        });
        let attacks = RefCell::new(Attacks::new(network, &self.of_attacks, self.stop.clone(), &report));
        let result = work(&attacks, attacker);
        attacker.retire(attacks.into_inner());
        result
    }

    /// Without a proof of the worst attack on the network as it stands, the outcome has only that attack.
    fn defend(
        &self,
        network: &Network,
        budget: f64,
        defences: Defences,
        attacker: &mut Attacker,
    ) -> Result<Outcome, SolveError> {
        if defences == Defences::Links && self.instance.candidate_links.is_empty() {
            let cause = "there is none to build; `import --propose-links` proposes some by distance";
            return Err(ModelError::new("candidate_links", cause).into());
        }
        let (first, hardened) = self.with_attacks(network, attacker, |attacks, attacker| {
            let first = attacker.search(attacks, &Barred::default())?;
            self.is_quiet.set(true);
            let proved = first.proved(&mut attacks.borrow_mut());
            let undefended = match proved {
                Ok(attack) => attack,
                Err(status) => return Ok((Reply { status, ..first }, None)),
            };
            let mesh = &mut Mesh::new(self.instance, attacks, attacker, defences);
            let report = &mut |progress: &Progress| self.report.borrow_mut()(progress);
            let hardened = harden(mesh, undefended.clone(), budget, self.settings, &self.stop, report)?;
            Ok::<_, SolveError>((first, Some((undefended, hardened))))
        })?;
        let Some((undefended, Hardened { status, defence, worst, bound, nodes, statistics })) = hardened else {
            return self.finish(network, None, Some(first), attacker);
        };
        attacker.count(nodes, statistics);
        let [guards, links] = guards_and_links(network, &defence);
        let (built, defended) = (network.with_links(self.instance, &links)?, Defended { guards, links });
        let mut outcome =
            self.finish(&built, Some(&defended), Some(Reply { status, attack: Some(worst), bound }), attacker)?;
        if let Some(Solution { defence: Some(defence), undefended: before, unjammed_throughput, .. }) =
            &mut outcome.solution
        {
            let unjammed = unjammed_throughput.filter(|_| defended.links.is_empty());
            (defence.budget, *before) = (Some(budget), Some(weak_spot(self.instance, network, &undefended, unjammed)));
        }
        Ok(outcome)
    }

    /// Seeks the worst attack on a network unless that is `known`, ranks the attacks, and values it without any.
    fn finish(
        &self,
        network: &Network,
        defended: Option<&Defended>,
        known: Option<Reply>,
        attacker: &mut Attacker,
    ) -> Result<Outcome, SolveError> {
        let (instance, count, unit) = (self.instance, self.questions.rank, network.scale.unit);
        let mut barred = Barred::of_guards(defended.iter().flat_map(|own| own.guards.clone()));
        if count > 0 {
            bar_twins(network, &mut barred);
        }
        self.with_attacks(network, attacker, |attacks, attacker| {
            let is_known = known.is_some();
            let mut reply = known.map_or_else(|| attacker.search(attacks, &barred), Ok)?;
            self.is_quiet.set(true);
            let mut ranking: Vec<Valued> = Vec::new();
            if count > 0 && reply.status == Status::Optimal {
                let first = (!is_known).then(|| reply.proved(&mut attacks.borrow_mut()).ok()).flatten();
                reply.attack = first.clone().or(reply.attack);
                (ranking, reply.status) = rank(count, barred, first, |barred| attacker.worst(attacks, barred))?;
            }
            let attacks = &mut *attacks.borrow_mut();
            let valuation = attacks.unjammed().clone();
            let routings = attacks.routings.iter().map(RoutingBound::total);
            let totals = routings.chain(reply.attack.as_ref().map(|attack| attack.routing.total()));
            let least = totals.fold(valuation.routing.total(), f64::max) * unit;
            let most = least.max(valuation.upper_bound * unit);
            let is_met = most - least <= CONVERGED_GAP * least;
            let unjammed = valuation.exact.then(|| valuation.routing.total() * unit).or(is_met.then_some(least));
            let solution = reply.attack.map(|attack| Solution {
                unjammed_throughput: unjammed,
                defence: defended.map(|own| own.publish(instance)),
                ranking: ranking.iter().map(|attack| weak_spot(instance, network, attack, unjammed)).collect(),
                ..publish(instance, network, &attack)
            });
            Ok(Outcome {
                objective: solution.as_ref().and_then(|solution| solution.throughput),
                bound: reply.bound * unit,
                unjammed: (least, if unjammed.is_some() { least } else { most }),
                solution,
                ..Outcome::unstarted(instance, reply.status)
            })
        })
    }
}

/// Of the sites that jam the very same nodes, a ranking has only the first of the cheapest that are not guarded.
fn bar_twins(network: &Network, barred: &mut Barred) {
    let mut sites: Vec<usize> = (0..network.site_count()).filter(|&site| barred.allows(&[site])).collect();
    let jammed = &network.jammed_by_site;
    sites.sort_by(|&a, &b| jammed[a].cmp(&jammed[b]).then(network.costs[a].total_cmp(&network.costs[b])));
    sites.windows(2).filter(|two| jammed[two[0]] == jammed[two[1]]).for_each(|two| barred.add(vec![two[1]]));
}

//! The best guards and the ranking, after the search for the worst plan.

use super::job::{Ending, Job};
use super::weak_spots::{Attacker, Valued};
use super::{Method, Request};
use crate::wireless::jamming::network::Network;
use crate::wireless::jamming::{Error, Instance, Robust, WeakSpot};
use crate::wireless::weak_spots::{Barred, harden, rank};
use crate::wireless::{Defence, Defences, Defend, Questions};
use crate::{Progress, Settings, Status};

/// What a plan has besides its own jammers.
#[derive(Default)]
pub struct Answers {
    pub defence: Option<Defence>,
    pub undefended: Option<WeakSpot>,
    pub ranking: Vec<WeakSpot>,
}

/// The guards of a defence that is given. It refuses questions that jamming has no answer to.
pub fn given_guards(instance: &Instance, request: &Request) -> Result<Vec<usize>, Error> {
    let (questions, refuse) = (&request.questions, |cause: &str| Err(Error::Request(cause.into())));
    questions.validate()?;
    match &questions.defend {
        _ if request.method == Method::Published && *questions != Questions::default() => {
            refuse("the published algorithm proves nothing, so it can neither rank nor defend")
        }
        Defend::With(defence) => instance.guarded(defence),
        Defend::Within(_, Defences::Links) => refuse("a jamming instance has no links to build"),
        _ => Ok(Vec::new()),
    }
}

/// Replaces the plan of `main` by the worst on the defence, and leaves the defence's guards barred in the network.
pub fn answer(
    network: &mut Network,
    robust: Robust,
    request: &Request,
    main: &mut Ending,
    of_defence: &Settings,
    job: &mut Job,
) -> Result<Answers, Error> {
    let (instance, questions) = (network.instance, &request.questions);
    let (mut guards, stop) = (given_guards(instance, request)?, job.stop.clone());
    let mut attacker = Attacker::new(network, robust, request.method, job.asked, stop.clone());
    let (mut worst, mut undefended, mut ranking) = (attacker.valued(main.jammers.clone()), None, Vec::new());
    let mut defence = matches!(questions.defend, Defend::With(_)).then(Defence::default);
    if let (&Defend::Within(budget, _), Status::Optimal) = (&questions.defend, main.status) {
        let report = &mut |progress: &Progress| {
            let [objective, bound] = [progress.objective, progress.bound].map(|worth| worth.map(f64::abs));
            job.report(&Progress { objective, bound, ..*progress });
        };
        let hardened = harden(&mut attacker, worst.clone(), budget, of_defence, &stop, report)?;
        undefended = Some(std::mem::replace(&mut worst, hardened.worst));
        (guards, defence) = (hardened.defence, Some(Defence { budget: Some(budget), ..Defence::default() }));
        (main.status, main.bound) = (hardened.status, Some(hardened.bound.abs()));
        main.statistics.absorb(&hardened.statistics);
        job.nodes += hardened.nodes;
    }
    let barred = Barred::of_guards(guards.iter().copied());
    if questions.rank > 0 && main.status == Status::Optimal {
        let first = attacker.with_fewest_sites(worst.clone())?.ok();
        worst = first.clone().unwrap_or(worst);
        (ranking, main.status) = rank(questions.rank, barred.clone(), first, |barred| attacker.worst(barred))?;
    }
    main.statistics.absorb(&attacker.statistics);
    job.nodes += attacker.nodes;
    (main.jammers, network.barred) = (worst.jammers, barred);
    let guarded = || guards.iter().map(|&site| &instance.sites[site]);
    let spot = |attack: Valued| WeakSpot::new(network, &attack.jammers, robust);
    Ok(Answers {
        defence: defence.map(|own| Defence {
            cost: Some(guarded().fold(0.0, |sum, site| sum + site.guard_cost)),
            budget: own.budget,
            ..Defence::of_guards(guarded().map(|site| &site.id))
        }),
        undefended: undefended.map(spot),
        ranking: ranking.into_iter().map(spot).collect(),
    })
}

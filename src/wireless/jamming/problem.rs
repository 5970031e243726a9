//! Robust jamming as a [`Problem`].

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Value, json};

use super::generate::options::GenerateOptions;
use super::import::ImportOptions;
use super::methods::PARAMETERS;
use super::{Error, Instance, Method, Outcome, Plan, Robust, Site};
use crate::formats::FormatError;
use crate::phrases::{counted, number};
use crate::problem::tool::AnyTool;
use crate::problem::{Answer, CheckFailure, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::problem::{solution_in, typed, unviewable};
use crate::report::PlanView;
use crate::wireless::weak_spots::{ATTACK_GAP, NO_DEFENCE_YET, check_result, ranking_details};
use crate::wireless::{Defence, Defend, Questions, only_against};
use crate::{Model, Sense, Settings, Status};

/// The details list no more jammers than this.
const JAMMERS_SHOWN: usize = 40;

impl Problem for Instance {
    fn kind() -> Kind {
        let for_models = [ProblemOption::SEPARATORS, ProblemOption::PRESOLVE, ProblemOption::FACTORIZATION];
        let meaning = "what counts as denied when balances are uncertain [default: strict with bands, else nominal]";
        Kind::new("jamming")
            .with_methods(Method::NAMED)
            // The other methods find their rows while they run.
            .with_formulations(&Method::NAMED[..1])
            .with_options([ProblemOption::START, ProblemOption::GEOJSON, ProblemOption::ENGINE_PARAMETERS])
            .with_options(for_models.map(|option| option.only_with(&["cuts", "published"])))
            .with_options([ProblemOption::one_of("robust", meaning, Robust::NAMED)])
            .with_options(Questions::options().map(|option| option.not_with("published", "proves nothing")))
            .with_parameters(PARAMETERS)
            .with_tools(AnyTool::with_flags::<GenerateOptions>(), AnyTool::with_flags::<ImportOptions>())
    }

    fn read(source: &Source, _: &dyn Observer) -> Result<Self, FormatError> {
        Self::from_json(source.document()?)
    }

    fn describe(&self) -> String {
        let Self { testpoints, sites, bands, budget, .. } = self;
        let counts =
            [counted(testpoints.len(), "testpoint"), counted(sites.len(), "site"), counted(bands.len(), "band")];
        format!("jamming: {}, budget {budget}", counts.join(", "))
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn objective_name(&self, request: &Request) -> String {
        robust(self, request).map(|robust| robust.to_string()).unwrap_or_default() + &Questions::objective_name(request)
    }

    fn sense_under(&self, request: &Request) -> Sense {
        Questions::sense_of(request, self.sense())
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let (robust, method) = (robust(self, request)?, request.method_among(Method::NAMED)?);
        let start = request.start.as_deref().map(solution_in).transpose()?;
        let questions = Questions::of(request)?;
        let task =
            super::Request { start, questions, skip_nominal: request.is_timed, ..super::Request::new(robust, method) };
        let solved = super::solve(self, &task, &request.settings(), |progress| observer.progress(progress));
        let outcome = solved.map_err(|error| {
            let file = request.start.clone().filter(|_| matches!(error, Error::Plan(_)));
            FormatError { file, ..FormatError::of(error) }
        })?;
        let is_unanswered = task.questions.defend != Defend::Not && outcome.plan.defence.is_none();
        let bound = outcome.bound.filter(|_| !is_unanswered);
        let mut answer = Answer::new(outcome.status, Some(outcome.evaluation.objective), bound);
        answer.add_field("nominal", &outcome.nominal);
        answer.add_field("cuts", outcome.cuts);
        answer.add_figure("jammed", jammed_count(&outcome) as f64);
        answer.add_figure("robustness_cuts", outcome.cuts as f64);
        answer.solution = json!(outcome.plan);
        answer.details.extend(is_unanswered.then(|| NO_DEFENCE_YET.into()));
        answer
            .details
            .extend([defence(&outcome.plan), facts(self, &outcome, robust, method), jammers(self, &outcome)].concat());
        if task.questions.rank > 0 {
            let (table, is_complete) = (super::view::ranking(&outcome.plan.ranking), outcome.status == Status::Optimal);
            answer.details.extend(ranking_details(&table, task.questions.rank, is_complete));
        }
        answer.details.push(only_against(self.sites.len()));
        Ok(Answer { nodes: outcome.nodes, statistics: outcome.statistics, ..answer })
    }

    fn check(&self, result: &Path, request: &Request, _: &dyn Observer) -> Result<Verdict, FormatError> {
        #[derive(serde::Deserialize)]
        struct Objective {
            robust: Option<Robust>,
        }
        let rejected = |error: Error| CheckFailure::Rejected(error.to_string());
        let evaluate = |plan: &Plan| Ok(self.check(plan).map_err(rejected)?.objective);
        check_result(result, self.sense(), evaluate, |defence| {
            self.guarded(defence).map_err(rejected)?;
            let stated = solution_in::<Objective>(result)?.robust;
            Ok(worst_on(self, defence, stated.map_or_else(|| robust(self, request), Ok)?)?)
        })
    }

    fn model(&self, request: &Request, _: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        if Questions::of(request)? != Questions::default() {
            return Err(FormatError::new("a ranking or a defence has no compact model to export"));
        }
        super::formulate(self, robust(self, request)?).map(Cow::Owned).map_err(FormatError::of)
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        PlanView::jamming(self, &typed(solution)?).map_err(unviewable)
    }
}

fn robust(instance: &Instance, request: &Request) -> Result<Robust, FormatError> {
    Ok(request.option_among("robust", Robust::NAMED)?.unwrap_or(Robust::default_for(instance)))
}

/// What the worst plan against a defence denies.
fn worst_on(instance: &Instance, defence: &Defence, robust: Robust) -> Result<f64, FormatError> {
    let questions = Questions { defend: Defend::With(defence.clone()), ..Questions::default() };
    let task = super::Request { questions, skip_nominal: true, ..super::Request::new(robust, Method::Auto) };
    let settings = Settings { gap: ATTACK_GAP, ..Settings::default() };
    match super::solve(instance, &task, &settings, |_| {}).map_err(FormatError::of)? {
        Outcome { status: Status::Optimal, evaluation, .. } => Ok(evaluation.objective),
        Outcome { status, .. } => Err(FormatError::new(format!("the worst attack could not be proved: {status}"))),
    }
}

fn defence(plan: &Plan) -> Vec<String> {
    let before = plan.undefended.iter().map(|spot| {
        format!("without it, {} deny {}; the worst attack on it:", spot.in_words(), number(Some(spot.objective)))
    });
    plan.defence.iter().flat_map(Defence::details).chain(before).collect()
}

fn jammed_count(outcome: &Outcome) -> usize {
    outcome.evaluation.testpoints.iter().filter(|testpoint| testpoint.jammed).count()
}

fn facts(instance: &Instance, outcome: &Outcome, robust: Robust, method: Method) -> Vec<String> {
    let Outcome { plan, evaluation, .. } = outcome;
    let figure = |value: f64| number(Some(value));
    let mut lines = vec![format!(
        "{robust}: {} of {} jammed, worth {} of {}",
        jammed_count(outcome),
        counted(instance.testpoints.len(), "testpoint"),
        figure(evaluation.objective),
        figure(instance.testpoints.iter().map(|testpoint| testpoint.profit).sum()),
    )];
    if !instance.bands.is_empty() {
        let [nominal, guaranteed, strict] = [evaluation.nominal, evaluation.guaranteed, evaluation.strict].map(figure);
        lines.push(format!(
            "this plan jams {nominal} with no shift, {guaranteed} in the worst realisation, {strict} in all"
        ));
    }
    if let Some(nominal) = outcome.nominal.as_ref().filter(|_| robust != Robust::Nominal) {
        let (best, jammed) = (figure(nominal.objective), counted(nominal.jammed, "testpoint"));
        lines.push(match plan.price_of_robustness {
            Some(price) => format!("nominal optimum {best} ({jammed}); price of robustness {price:.2}%"),
            None => format!("the nominal optimum is between {best} and {}", figure(nominal.bound)),
        });
    }
    if method != Method::Auto || outcome.cuts > 0 {
        lines.push(counted(outcome.cuts as usize, "robustness cut"));
    }
    lines.push(format!(
        "{} for {} of {}",
        counted(plan.devices.len(), "jammer"),
        figure(evaluation.cost),
        figure(instance.budget)
    ));
    lines
}

fn jammers(instance: &Instance, outcome: &Outcome) -> Vec<String> {
    let Outcome { plan, evaluation, .. } = outcome;
    let used =
        instance.sites.iter().enumerate().filter_map(|(index, site)| Some((index, site, plan.devices.get(&site.id)?)));
    let line = |(index, site, device): (usize, &Site, &String)| {
        let own = evaluation.testpoints.iter().filter(|own| own.jammed && own.loudest_site == Some(index));
        format!("  {}: {device}, the loudest at {}", site.id, counted(own.count(), "jammed testpoint"))
    };
    let mut lines: Vec<String> = used.take(JAMMERS_SHOWN).map(line).collect();
    if plan.devices.len() > JAMMERS_SHOWN {
        lines.push(format!(
            "  and {}; --json or -o lists them",
            counted(plan.devices.len() - JAMMERS_SHOWN, "more jammer")
        ));
    }
    lines
}

//! The models of D'Andreagiovanni, Mannino and Sassano, "GUB covers and power-indexed formulations for wireless network
//! design", extended to channels, profiles and single-frequency networks.
//!
//! x(link) = 1 serves a receiver by that link, and z(b, f, l) = 1 has transmitter b send level l on channel f, where
//! level 0 is off. A continuous transmitter has p(b, f), its share of the maximum. Where z does not give every channel,
//! y(b, f) does.

mod big_m;
mod branching;
mod costs;
mod covers;
mod cycles;
mod lagrangian;
mod sir_check;

pub use branching::LevelBranching;
pub use costs::CostCheck;
pub use covers::Cover;
pub use lagrangian::LagrangianCovers;
pub use sir_check::SirCheck;

use crate::wireless::coverage::network::{Link, Network};
use crate::wireless::coverage::plan::Design;
use crate::wireless::radio::REACH;
use crate::{Constraint, Model, Status, Stop, Var};

/// The memory that a nonzero takes in all the solver's copies together.
const BYTES_PER_NONZERO: usize = 200;
/// The memory of a row or a variable, counted in nonzeros.
const OVERHEAD: usize = 3;
const DEFAULT_MEMORY: usize = 2 << 30;
/// The work of adding and naming one variable, which decides how often the clock is read.
const STEPS_PER_VARIABLE: usize = 50;

/// The time and the memory that building a model may take.
pub struct Allowance<'a> {
    stop: &'a Stop,
    /// The nonzeros that may still be added.
    pub nonzeros: usize,
}

impl<'a> Allowance<'a> {
    pub fn new(stop: &'a Stop, bytes: Option<usize>) -> Self {
        Self { stop, nonzeros: bytes.unwrap_or(DEFAULT_MEMORY) / BYTES_PER_NONZERO }
    }

    pub fn spend(&mut self, nonzeros: usize) -> Result<(), Status> {
        self.nonzeros = self.nonzeros.checked_sub(nonzeros + OVERHEAD).ok_or(Status::MemoryLimit)?;
        if self.stop.reached() { Err(Status::stopped_by(self.stop)) } else { Ok(()) }
    }
}

/// A variable z.
#[derive(Clone, Copy)]
struct Choice {
    level: usize,
    var: Var,
}

pub struct Formulation<'a> {
    network: &'a Network,
    pub model: Model,
    /// The first variables are their x. A receiver's links are adjacent, and so are the rising grades of one link.
    links: Vec<Link>,
    /// These three are by transmitter, then by channel; empty for a transmitter without such variables.
    choices: Vec<Vec<Vec<Choice>>>,
    shares: Vec<Vec<Var>>,
    tuned: Vec<Vec<Var>>,
    /// The z of level 0.
    off: Vec<Option<Var>>,
    /// With costs: u by transmitter, and each site that has a cost with its v.
    paid: Vec<Var>,
    built: Vec<(usize, Var)>,
    /// The revenue that the links must serve.
    needed: f64,
}

impl<'a> Formulation<'a> {
    /// The variables x of all links that noise allows, with the rows of [`over`](Self::over).
    pub fn new(network: &'a Network, allowance: &mut Allowance) -> Result<Self, Status> {
        let (mut links, most) = (Vec::new(), allowance.nonzeros / (network.channels * OVERHEAD));
        network.each_possible_link(|link| links.extend((links.len() <= most).then_some(link)));
        allowance.spend(links.len().saturating_mul(network.channels * OVERHEAD))?;
        let on_all_channels = |grades: &[Link]| {
            let channels = (0..network.channels).filter(|&channel| network.may_use(grades[0].server, channel));
            channels.flat_map(|channel| grades.iter().map(move |&link| Link { channel, ..link })).collect()
        };
        let groups = links.chunk_by(|a, b| (a.receiver, a.server) == (b.receiver, b.server));
        Self::over(network, groups.flat_map::<Vec<_>, _>(on_all_channels).collect(), allowance.stop)
    }

    /// The variables x of these links, one server per receiver, and the bandwidths.
    pub fn over(network: &'a Network, links: Vec<Link>, stop: &Stop) -> Result<Self, Status> {
        let mut model = Model::new("coverage");
        let (mut vars, mut watch) = (Vec::with_capacity(links.len()), stop.watch());
        for &link in &links {
            if watch.reached_after(STEPS_PER_VARIABLE) {
                return Err(Status::stopped_by(stop));
            }
            vars.push((model.binary(format!("x_{}", label(network, link))), link));
        }
        model.maximize(vars.iter().map(|&(var, link)| (var, network.revenue[link.receiver])).collect::<crate::Expr>());
        for own in vars.chunk_by(|a, b| a.1.receiver == b.1.receiver).filter(|own| own.len() > 1) {
            let row = Constraint::at_most(own.iter().map(|link| (link.0, 1.0)), 1.0);
            model.add_named(format!("server_t{}", own[0].1.receiver + 1), row);
        }
        if let Some(bandwidth) = network.bandwidth.filter(|&bandwidth| bandwidth > 0.0) {
            let mut loads = vec![Vec::new(); network.transmitters];
            vars.iter().for_each(|&(var, link)| loads[link.server].push((var, network.load(link) / bandwidth)));
            for (server, terms) in loads.into_iter().enumerate().filter(|load| !load.1.is_empty()) {
                model.add_named(format!("bandwidth_b{}", server + 1), Constraint::at_most(terms, REACH));
            }
        }
        let count = network.transmitters;
        let (choices, shares, tuned) = (vec![Vec::new(); count], vec![Vec::new(); count], vec![Vec::new(); count]);
        let (paid, built, needed) = Default::default();
        Ok(Self { network, model, links, choices, shares, tuned, off: vec![None; count], paid, built, needed })
    }

    fn each_link(&self) -> impl Iterator<Item = (Var, Link)> + '_ {
        self.model.vars().zip(self.links.iter().copied())
    }

    /// The x of a link and of its higher grades: at most one is 1, and then the link holds.
    fn at_or_above(&self, link: usize) -> impl Iterator<Item = (Var, f64)> + '_ {
        let higher = (link + 1..self.links.len())
            .take_while(move |&next| Link { grade: self.links[link].grade, ..self.links[next] } == self.links[link]);
        std::iter::once(link).chain(higher).map(|link| (Var::new(link), 1.0))
    }

    /// Adds z for the given levels of the listed transmitters, and p for the others.
    pub fn add_powers(&mut self, levels: &[Vec<usize>], allowance: &mut Allowance) -> Result<(), Status> {
        let (channels, has_choice) = (0..self.network.channels, self.network.has_continuous_power());
        let served = self.links_by_server();
        for (transmitter, levels) in levels.iter().enumerate() {
            let per_channel = if self.network.ladders[transmitter].continuous { 1 } else { levels.len() };
            allowance.spend(OVERHEAD * per_channel * channels.len())?;
            let name = format!("b{}", transmitter + 1);
            if self.network.ladders[transmitter].continuous {
                let share = |channel: usize| self.model.continuous(format!("p_{name}_f{}", channel + 1), 0.0..=1.0);
                self.shares[transmitter] = channels.clone().map(share).collect();
            } else {
                self.off[transmitter] = Some(self.model.binary(format!("z_{name}_off")));
                let mut choice = |channel: usize, level| Choice {
                    level,
                    var: self.model.binary(format!("z_{name}_f{}_l{level}", channel + 1)),
                };
                let on_channel = |channel| levels.iter().map(|&level| choice(channel, level)).collect();
                self.choices[transmitter] = channels.clone().map(on_channel).collect();
                let all = self.level_set(transmitter).into_iter().map(|var| (var, 1.0));
                self.model.add_named(format!("level_{name}"), Constraint::new(all, 1.0, 1.0));
            }
            if has_choice {
                self.add_channel_choice(transmitter, &served[transmitter], allowance)?;
            }
            for (channel, &tuned) in self.tuned[transmitter].iter().enumerate() {
                let listed = self.choices[transmitter].get(channel).into_iter().flatten().map(|z| z.var);
                let sent = listed.chain(self.shares[transmitter].get(channel).copied()).map(|var| (var, 1.0));
                let row = Constraint::at_most(sent.chain([(tuned, -1.0)]), 0.0);
                self.model.add_named(format!("sends_{name}_f{}", channel + 1), row);
            }
        }
        Ok(())
    }

    /// A transmitter's z: off, then each channel's by rising level.
    fn level_set(&self, transmitter: usize) -> Vec<Var> {
        self.off[transmitter].into_iter().chain(self.choices[transmitter].iter().flatten().map(|z| z.var)).collect()
    }

    /// For each transmitter, the positions of its links, of each only the lowest grade.
    fn links_by_server(&self) -> Vec<Vec<usize>> {
        let (mut served, mut index) = (vec![Vec::new(); self.network.transmitters], 0);
        while let Some(link) = self.links.get(index) {
            served[link.server].push(index);
            index += self.at_or_above(index).count();
        }
        served
    }

    /// Adds y for every transmitter.
    pub fn add_channel_choices(&mut self, allowance: &mut Allowance) -> Result<(), Status> {
        (self.links_by_server().iter().enumerate())
            .try_for_each(|(transmitter, served)| self.add_channel_choice(transmitter, served, allowance))
    }

    /// Adds a transmitter's y if there are several channels; its links need them.
    fn add_channel_choice(
        &mut self,
        transmitter: usize,
        served: &[usize],
        allowance: &mut Allowance,
    ) -> Result<(), Status> {
        if self.network.channels == 1 {
            return Ok(());
        }
        allowance.spend(OVERHEAD * self.network.channels)?;
        let names = (1..=self.network.channels).map(|channel| format!("y_b{}_f{channel}", transmitter + 1));
        let tuned: Vec<Var> = names.map(|name| self.model.binary(name)).collect();
        let one = Constraint::new(tuned.iter().map(|&var| (var, 1.0)), 1.0, 1.0);
        self.model.add_named(format!("channel_b{}", transmitter + 1), one);
        for &index in served {
            let link = self.links[index];
            let row = Constraint::at_most(self.at_or_above(index).chain([(tuned[link.channel], -1.0)]), 0.0);
            allowance.spend(row.terms.len())?;
            self.model.add_named(format!("tuned_{}", label(self.network, link)), row);
        }
        self.tuned[transmitter] = tuned;
        Ok(())
    }

    /// A transmitter's z on a link's channel, by rising level.
    fn levels(&self, transmitter: usize, link: Link) -> &[Choice] {
        self.choices[transmitter].get(link.channel).map_or(&[], Vec::as_slice)
    }

    /// Whether z says what every transmitter sends.
    pub fn chooses_levels(&self) -> bool {
        self.choices.iter().all(|choices| !choices.is_empty())
    }

    /// The design as a point, if the model has its levels.
    pub fn point(&self, design: &Design) -> Option<Vec<f64>> {
        let mut point = vec![0.0; self.model.variables().len()];
        let mut chosen = vec![None; self.network.receivers];
        design.links.iter().for_each(|&link| chosen[link.receiver] = Some(link));
        self.each_link().filter(|(_, link)| chosen[link.receiver] == Some(*link)).for_each(|(x, _)| point[x] = 1.0);
        for (transmitter, ladder) in self.network.ladders.iter().enumerate() {
            let (power, channel) = (design.power[transmitter], design.channel[transmitter]);
            self.tuned[transmitter].get(channel).into_iter().for_each(|&tuned| point[tuned] = 1.0);
            self.shares[transmitter].get(channel).into_iter().for_each(|&share| point[share] = power / ladder.max());
            self.off[transmitter].into_iter().for_each(|off| point[off] = f64::from(power == 0.0));
            self.paid.get(transmitter).into_iter().for_each(|&paid| point[paid] = f64::from(power > 0.0));
            if let Some(choices) = self.choices[transmitter].get(channel).filter(|_| power > 0.0) {
                point[choices.iter().find(|choice| choice.level == ladder.level_of(power))?.var] = 1.0;
            }
        }
        for &(site, built) in &self.built {
            point[built] = self.network.costs.members[site].iter().any(|&member| design.power[member] > 0.0).into();
        }
        Some(point).filter(|point| self.model.check(point).is_ok())
    }

    /// The design that an integral point stands for. Continuous powers are left at 0, since the LP's values are too
    /// inexact.
    fn claim(&self, point: &[f64]) -> Design {
        let mut design = Design::silent(self.network);
        design.links = self.each_link().filter(|link| is_set(point, link.0)).map(|link| link.1).collect();
        for (transmitter, choices) in self.choices.iter().enumerate() {
            if let Some(channel) = self.tuned[transmitter].iter().position(|&var| is_set(point, var)) {
                design.channel[transmitter] = channel;
            }
            for (channel, choices) in choices.iter().enumerate() {
                if let Some(choice) = choices.iter().find(|choice| is_set(point, choice.var)) {
                    design.power[transmitter] = self.network.ladders[transmitter].high[choice.level];
                    design.channel[transmitter] = channel;
                }
            }
        }
        design
    }
}

fn is_set(point: &[f64], binary: Var) -> bool {
    point[binary] > 0.5
}

fn label(network: &Network, link: Link) -> String {
    let profile = network.grades[link.grade].profile;
    format!("t{}_b{}_f{}_h{}", link.receiver + 1, link.server + 1, link.channel + 1, profile + 1)
}

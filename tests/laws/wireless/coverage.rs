//! Tiny coverage instances, and their optimum over all levels, channels and servers.

use std::cell::RefCell;

use wavecut::wireless::coverage::{Instance, Method, Planner, Powers, Profile, Receiver, Site, Transmitter};
use wavecut::{Progress, Settings, Statistics};

use super::laws::{Answer, Draw, Problem, reorder, tuples};

const METRES_PER_MICROSECOND: f64 = 299.792458;
const OFF: f64 = f64::NEG_INFINITY;

thread_local! {
    /// Those of all solves together.
    pub static STATISTICS: RefCell<Statistics> = RefCell::default();
}

#[derive(Debug)]
pub struct Coverage(pub Instance);

fn powers(draw: &mut Draw) -> Powers {
    let (is_continuous, count) = (draw.one_in(5), draw.mostly(&[2, 1], &[0, 3]));
    let mut level = || draw.mostly(&[40.0, 30.0, 20.0, 37.0], &[0.0, -100.0, 100.0, 40.0 + 1e-7]);
    if is_continuous { Powers::UpTo { max: level() } } else { Powers::Levels((0..count).map(|_| level()).collect()) }
}

fn place(draw: &mut Draw) -> (Option<f64>, Option<f64>) {
    let x = draw.mostly(&[0.0, 1000.0, 2000.0, 3000.0], &[4.0 * METRES_PER_MICROSECOND, -1e18]);
    (Some(x), Some(draw.pick(&[0.0, 1000.0])))
}

fn draw_costs(instance: &mut Instance, draw: &mut Draw) {
    instance.sites = (0..draw.count(0, 2)).map(|index| Site::new(format!("s{index}"), draw.amount())).collect();
    for own in &mut instance.transmitters {
        (own.cost, own.required) = (draw.amount(), draw.one_in(6));
        own.site = instance.sites.get(draw.count(0, 2)).map(|site| site.id.clone());
        own.channel = draw.one_in(5).then(|| draw.pick(&[1, instance.channels]));
    }
    instance.budget = (!draw.one_in(3)).then(|| draw.amount() + draw.pick(&[0.0, 2.0, 3.0]));
    instance.target = draw.one_in(2).then(|| draw.mostly(&[0.5, 0.25, 0.75, 1.0], &[1e-12, 0.5 + 1e-8, 1.0 - 1e-7]));
}

impl Coverage {
    /// The cost of a setting, unless it breaks the budget or leaves a required transmitter off.
    fn cost(&self, setting: &[(f64, u32)]) -> Option<f64> {
        let all = || self.0.transmitters.iter().zip(setting).map(|(own, sent)| (own, sent.0 > OFF));
        let on = || all().filter(|own| own.1).map(|own| own.0);
        let built = self.0.sites.iter().filter(|site| on().any(|own| own.site.as_ref() == Some(&site.id)));
        let cost = on().map(|own| own.cost).chain(built.map(|site| site.cost)).sum::<f64>();
        (all().all(|(own, is_on)| is_on || !own.required) && cost <= self.0.budget.unwrap_or(f64::MAX) * (1.0 + 1e-9))
            .then_some(cost)
    }

    fn powers(&self, transmitter: usize) -> &Powers {
        self.0.transmitters[transmitter].power_dbm.as_ref().or(self.0.power_dbm.as_ref()).unwrap()
    }

    fn is_continuous(&self) -> bool {
        (0..self.0.transmitters.len()).any(|index| matches!(self.powers(index), Powers::UpTo { .. }))
    }

    /// The least bandwidth with which a server can serve a receiver, given each transmitter's dBm and channel.
    fn load(&self, setting: &[(f64, u32)], receiver: usize, server: usize) -> Option<f64> {
        let (instance, to) = (&self.0, &self.0.receivers[receiver]);
        let delay = |from: usize| {
            let from = &instance.transmitters[from];
            let [dx, dy] = [(to.x, from.x), (to.y, from.y)].map(|(a, b)| a.unwrap() - b.unwrap());
            (dx * dx + dy * dy).sqrt() / METRES_PER_MICROSECOND
        };
        let mut sums = [10_f64.powf(instance.noise_dbm / 10.0), 0.0];
        for (other, &(dbm, _)) in setting.iter().enumerate().filter(|other| other.1.1 == setting[server].1) {
            let is_useful = (instance.guard_interval_us)
                .map_or(other == server, |guard| (0.0..=guard).contains(&(delay(other) - delay(server))));
            sums[usize::from(is_useful)] +=
                10_f64.powf((dbm + instance.gain_db[receiver][other].unwrap_or(OFF)) / 10.0);
        }
        let ratio = if setting[server].0 == OFF { OFF } else { 10.0 * (sums[1] / sums[0]).log10() };
        let usable = instance.profiles.iter().filter(|profile| ratio >= profile.sir_db - 1e-9);
        usable.map(|profile| to.demand_mbps / profile.bits_per_hz).reduce(f64::min)
    }

    /// The most that the receivers from `first` on can earn, beside these loads.
    fn assign(&self, offers: &[Vec<Option<f64>>], first: usize, loads: &mut [f64]) -> f64 {
        let Some(own) = offers.get(first) else { return 0.0 };
        let (mut best, room) = (self.assign(offers, first + 1, loads), self.0.bandwidth_mhz.unwrap_or(f64::MAX));
        for (server, load) in own.iter().enumerate().filter_map(|(server, &load)| Some((server, load?))) {
            let before = loads[server];
            if before + load <= room * (1.0 + 1e-9) {
                loads[server] += load;
                best = best.max(self.0.receivers[first].revenue + self.assign(offers, first + 1, loads));
                loads[server] = before;
            }
        }
        best
    }
}

impl Problem for Coverage {
    /// With whether the network is searched as a city.
    type Method = (Method, bool);

    fn maximises(&self) -> bool {
        self.0.target.is_none()
    }

    fn draw(draw: &mut Draw) -> Option<Self> {
        let mut instance = Instance::new(draw.mostly(&[-100.0], &[-300.0, 0.0]), powers(draw), Vec::new());
        for index in 0..draw.count(1, 2) {
            let sir_db = draw.mostly(&[10.0, 0.0, 3.0, -3.0, 20.0], &[-100.0, 100.0, 0.5e-9, 2e-9]);
            let rate = draw.mostly(&[1.0, 2.0], &[1e-9, 1e9]);
            instance.profiles.push(Profile::new(format!("h{index}"), sir_db, rate));
        }
        instance.channels = draw.mostly(&[1, 1, 2], &[3, 1_000_000_000]);
        instance.bandwidth_mhz = draw.one_in(3).then(|| draw.amount());
        instance.guard_interval_us = draw.one_in(3).then(|| draw.mostly(&[4.0, 8.0], &[0.0, 1e18]));
        for index in 0..draw.mostly(&[2, 3], &[1]) {
            let mut transmitter = Transmitter::new(format!("b{index}"));
            ((transmitter.x, transmitter.y), transmitter.power_dbm) =
                (place(draw), draw.one_in(4).then(|| powers(draw)));
            instance.transmitters.push(transmitter);
        }
        for index in 0..draw.mostly(&[3, 4, 5, 2], &[0, 1, 1]) {
            let mut receiver = Receiver::new(format!("t{index}"));
            ((receiver.x, receiver.y), receiver.revenue, receiver.demand_mbps) =
                (place(draw), draw.amount(), draw.amount());
            instance.receivers.push(receiver);
            let gain = |_| match draw.count(0, 7) {
                7 => None,
                6 => Some(10.0 * draw.count(0, 40) as f64 - 300.0),
                _ => Some(draw.pick(&[-110.0, -120.0, -130.0, -140.0, -113.0, -117.0, -123.0, -127.0])),
            };
            instance.gain_db.push(instance.transmitters.iter().map(gain).collect());
        }
        if !draw.one_in(3) {
            draw_costs(&mut instance, draw);
        }
        instance.validate().is_ok().then_some(Self(instance))
    }

    fn shuffle(&mut self, draw: &mut Draw) {
        let Instance { transmitters, receivers, profiles, gain_db, .. } = &mut self.0;
        let [columns, rows, grades] =
            [transmitters.len(), receivers.len(), profiles.len()].map(|count| draw.order(count));
        reorder(transmitters, &columns);
        reorder(receivers, &rows);
        reorder(profiles, &grades);
        reorder(gain_db, &rows);
        gain_db.iter_mut().for_each(|row| reorder(row, &columns));
    }

    fn methods(&self) -> Vec<Self::Method> {
        let mut methods = vec![Method::Auto, Method::BigM, Method::Indicators, Method::Cycles];
        if !self.is_continuous() {
            methods.extend([Method::PowerIndexed, Method::Wplan]);
        }
        methods.into_iter().map(|method| (method, false)).chain([(Method::Auto, true)]).collect()
    }

    /// Continuous powers are only sampled, which bounds the optimum on one side.
    fn enumerate(&self) -> [f64; 2] {
        let count = self.0.transmitters.len();
        let choices = |index: usize| -> Vec<(f64, u32)> {
            let levels = match self.powers(index) {
                Powers::Levels(levels) => levels.clone(),
                Powers::UpTo { max } => vec![*max, max - 10.0],
                other => unreachable!("{other:?} is not drawn"),
            };
            // The channels are alike but for the first and the last, which a transmitter may be fixed to.
            let (fixed, all) = (self.0.transmitters[index].channel, self.0.channels);
            let channels = (1..=all.min(4)).map(move |channel| if channel == all.min(4) { all } else { channel });
            let on = |dbm| {
                channels.clone().filter(move |&own| fixed.is_none_or(|fixed| fixed == own)).map(move |own| (dbm, own))
            };
            levels.into_iter().flat_map(on).chain([(OFF, 0)]).collect()
        };
        let choices: Vec<_> = (0..count).map(choices).collect();
        let needed = self.0.target.map(|share| share * self.0.receivers.iter().map(|own| own.revenue).sum::<f64>());
        let objective = |picks: Vec<usize>| {
            let setting: Vec<_> = picks.iter().zip(&choices).map(|(&pick, choices)| choices[pick]).collect();
            let (cost, offers) = (self.cost(&setting)?, |receiver| {
                (0..count).map(|server| self.load(&setting, receiver, server)).collect()
            });
            let revenue =
                self.assign(&(0..self.0.receivers.len()).map(offers).collect::<Vec<_>>(), 0, &mut vec![0.0; count]);
            needed.map_or(Some(revenue), |needed| (revenue * (1.0 + 1e-9) >= needed).then_some(cost))
        };
        let all = tuples(&choices.iter().map(Vec::len).collect::<Vec<_>>()).into_iter().filter_map(objective);
        match (self.maximises(), self.is_continuous()) {
            (true, true) => [all.fold(f64::NEG_INFINITY, f64::max), f64::INFINITY],
            (true, false) => [all.fold(f64::NEG_INFINITY, f64::max); 2],
            (false, true) => [0.0, all.fold(f64::INFINITY, f64::min)],
            (false, false) => [all.fold(f64::INFINITY, f64::min); 2],
        }
    }

    fn solve(
        &self,
        (method, is_city): Self::Method,
        settings: &Settings,
        on_progress: &mut dyn FnMut(&Progress),
    ) -> Answer {
        let mut settings = settings.clone();
        let as_city = [("city_transmitters", 0), ("table_gains", 0), ("group_size", 1), ("multiplier_sweeps", 20)];
        for (name, value) in as_city.into_iter().filter(|_| is_city) {
            settings.set(&format!("coverage.{name}"), value).unwrap();
        }
        let planner = Planner::new(&self.0).method(method).settings(settings).on_progress(on_progress);
        let solution = planner.solve().unwrap_or_else(|error| panic!("{method:?}: {error} on {self:?}"));
        STATISTICS.with_borrow_mut(|all| all.absorb(&solution.statistics));
        let checked = self.0.check(&solution.plan).ok();
        Answer {
            status: solution.status,
            objective: solution.objective,
            bound: Some(solution.bound),
            verified: checked.map(|evaluation| if self.maximises() { evaluation.revenue } else { evaluation.cost }),
        }
    }
}

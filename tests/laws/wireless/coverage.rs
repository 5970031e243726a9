//! Tiny coverage instances, and their optimum over all levels, channels and servers.

use wavecut::wireless::coverage::{Instance, Method, Planner, Powers, Profile, Receiver, Transmitter};
use wavecut::{Progress, Settings};

use super::laws::{Answer, Draw, Problem, reorder, tuples};

const METRES_PER_MICROSECOND: f64 = 299.792458;
const OFF: f64 = f64::NEG_INFINITY;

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

impl Coverage {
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
    type Method = Method;
    const MAXIMISES: bool = true;

    fn draw(draw: &mut Draw) -> Option<Self> {
        let mut instance = Instance::new(draw.mostly(&[-100.0], &[-300.0, 0.0]), powers(draw), Vec::new());
        for index in 0..draw.count(1, 2) {
            let sir_db = draw.mostly(&[10.0, 0.0, 3.0, -3.0, 20.0], &[-100.0, 100.0, 1e-9]);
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

    fn methods(&self) -> Vec<Method> {
        let mut methods = vec![Method::Auto, Method::BigM, Method::Indicators, Method::Cycles];
        if !self.is_continuous() {
            methods.extend([Method::PowerIndexed, Method::Wplan]);
        }
        methods
    }

    /// Continuous powers are only sampled, which gives a floor.
    fn enumerate(&self) -> [f64; 2] {
        let count = self.0.transmitters.len();
        let choices = |index: usize| -> Vec<(f64, u32)> {
            let levels = match self.powers(index) {
                Powers::Levels(levels) => levels.clone(),
                Powers::UpTo { max } => vec![*max, max - 10.0],
                other => unreachable!("{other:?} is not drawn"),
            };
            // Channels are alike, so they can be numbered in the order of their first use.
            let on = |dbm| (0..self.0.channels.min(index as u32 + 1)).map(move |channel| (dbm, channel));
            levels.into_iter().flat_map(on).chain([(OFF, 0)]).collect()
        };
        let choices: Vec<_> = (0..count).map(choices).collect();
        let revenue = |picks: Vec<usize>| {
            let setting: Vec<_> = picks.iter().zip(&choices).map(|(&pick, choices)| choices[pick]).collect();
            let offers = |receiver| (0..count).map(|server| self.load(&setting, receiver, server)).collect();
            self.assign(&(0..self.0.receivers.len()).map(offers).collect::<Vec<_>>(), 0, &mut vec![0.0; count])
        };
        let best =
            tuples(&choices.iter().map(Vec::len).collect::<Vec<_>>()).into_iter().map(revenue).fold(0.0, f64::max);
        [best, if self.is_continuous() { f64::INFINITY } else { best }]
    }

    fn solve(&self, method: Method, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Answer {
        let planner = Planner::new(&self.0).method(method).settings(settings.clone()).on_progress(on_progress);
        let solution = planner.solve().unwrap_or_else(|error| panic!("{method:?}: {error} on {self:?}"));
        Answer {
            status: solution.status,
            objective: Some(solution.evaluation.revenue),
            bound: Some(solution.bound),
            verified: self.0.check(&solution.plan).ok().map(|evaluation| evaluation.revenue),
        }
    }
}

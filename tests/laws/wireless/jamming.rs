//! Tiny jamming instances, and their optimum over all plans and realisations.

use wavecut::wireless::jamming::{Band, Device, Instance, Method, Request, Robust, Site, Testpoint, solve};
use wavecut::{Progress, Settings};

use super::laws::{Answer, Draw, Problem, reorder, tuples};

#[derive(Debug)]
pub struct Jamming(pub Instance, pub Robust);

impl Jamming {
    /// Every way to put the testpoints in bands. The band after the instance's own is that of no shift.
    fn realisations(&self) -> Vec<Vec<usize>> {
        let (bands, count) = (&self.0.bands, self.0.testpoints.len());
        let fits = |own: &Vec<usize>| {
            let members = |band: usize| own.iter().filter(|&&at| at == band).count();
            (bands.iter().enumerate())
                .all(|(at, band)| (band.min.unwrap_or(0)..=band.max.unwrap_or(count)).contains(&members(at)))
        };
        match self.1 {
            Robust::Nominal => vec![vec![bands.len(); count]],
            _ => tuples(&vec![bands.len() + 1; count]).into_iter().filter(fits).collect(),
        }
    }

    /// The objective of one device, or none, at each site.
    fn value(&self, plan: &[usize], realisations: &[Vec<usize>]) -> f64 {
        let instance = &self.0;
        let margin = |(testpoint, gains): (&Testpoint, &Vec<Option<f64>>)| {
            let level =
                |(&device, &gain): (&usize, &Option<f64>)| Some(instance.devices.get(device)?.power_dbm + gain?);
            let heard: f64 = plan.iter().zip(gains).filter_map(level).map(|dbm| 10_f64.powf(dbm / 10.0)).sum();
            10.0 * heard.log10() + instance.sir_db - testpoint.balance_dbm
        };
        let margins: Vec<f64> = instance.testpoints.iter().zip(&instance.gain_db).map(margin).collect();
        let jams = |at: usize, band: usize| {
            let share = |band: &Band| band.fraction.unwrap_or(0.0) * instance.testpoints[at].balance_dbm.abs();
            margins[at] - instance.bands.get(band).map_or(0.0, |band| band.shift_db.unwrap_or(share(band))) > 1e-9
        };
        let profit = |counts: &dyn Fn(usize) -> bool| {
            (0..margins.len()).filter(|&at| counts(at)).map(|at| instance.testpoints[at].profit).sum()
        };
        match self.1 {
            Robust::Strict => profit(&|at| realisations.iter().all(|bands| jams(at, bands[at]))),
            _ => realisations.iter().map(|bands| profit(&|at| jams(at, bands[at]))).fold(f64::INFINITY, f64::min),
        }
    }
}

impl Problem for Jamming {
    type Method = Method;

    fn maximises(&self) -> bool {
        true
    }

    fn draw(draw: &mut Draw) -> Option<Self> {
        let sir_db = draw.mostly(&[10.0, 0.0, 3.0], &[-100.0, 100.0]);
        let mut instance = Instance::new(sir_db, draw.amount() + draw.pick(&[2.0, 0.0]), Vec::new());
        for index in 0..draw.count(1, 2) {
            let power_dbm = draw.mostly(&[20.0, 30.0, 23.0], &[-100.0, 100.0, 20.0 + 1e-7]);
            instance.devices.push(Device::new(format!("d{index}"), power_dbm));
        }
        for index in 0..draw.mostly(&[3, 2, 4], &[0, 1, 1]) {
            let costs: Vec<f64> = instance.devices.iter().map(|_| draw.amount()).collect();
            instance.sites.push(Site::new(format!("j{index}"), costs));
        }
        for index in 0..draw.count(1, 4) {
            let balance_dbm = draw.mostly(&[-60.0, -70.0, -63.0, -57.0], &[-300.0, 0.0, 100.0]);
            let mut testpoint = Testpoint::new(format!("t{index}"), balance_dbm);
            testpoint.profit = draw.amount();
            instance.testpoints.push(testpoint);
            let gain = |_| match draw.count(0, 7) {
                7 => None,
                6 => Some(10.0 * draw.count(0, 40) as f64 - 300.0),
                _ => Some(draw.pick(&[-90.0, -80.0, -100.0, -93.0, -87.0, -95.0])),
            };
            instance.gain_db.push(instance.sites.iter().map(gain).collect());
        }
        for _ in 0..draw.count(0, 3) {
            let shift = draw.mostly(&[3.0, 10.0, -3.0, 6.0, -10.0], &[0.0, 1e-7, 300.0, -300.0]);
            let min = draw.mostly(&[0, 0, 0, 1], &[2, 4]);
            let max = (!draw.one_in(4)).then(|| min + draw.mostly(&[1, 2, 0], &[1_000_000_000]));
            let band = if draw.one_in(4) {
                Band::of_fraction(shift / 60.0, min, max)
            } else {
                Band::of_shift(shift, min, max)
            };
            instance.bands.push(band);
        }
        let robust = draw.pick(&[Robust::Guaranteed, Robust::Strict, Robust::Nominal]);
        instance.validate().is_ok().then_some(Self(instance, robust))
    }

    fn shuffle(&mut self, draw: &mut Draw) {
        let Instance { sites, testpoints, devices, bands, gain_db, .. } = &mut self.0;
        let [columns, rows, kinds, shifts] =
            [sites.len(), testpoints.len(), devices.len(), bands.len()].map(|count| draw.order(count));
        reorder(sites, &columns);
        reorder(testpoints, &rows);
        reorder(devices, &kinds);
        reorder(bands, &shifts);
        reorder(gain_db, &rows);
        sites.iter_mut().for_each(|site| reorder(&mut site.cost, &kinds));
        gain_db.iter_mut().for_each(|row| reorder(row, &columns));
    }

    fn methods(&self) -> Vec<Method> {
        Method::NAMED.iter().map(|named| named.1).collect()
    }

    fn enumerate(&self) -> [f64; 2] {
        let (instance, realisations) = (&self.0, self.realisations());
        let is_affordable = |plan: &&Vec<usize>| {
            let costs = plan.iter().zip(&instance.sites).filter_map(|(&device, site)| site.cost.get(device));
            costs.sum::<f64>() <= instance.budget * (1.0 + 1e-9)
        };
        let plans = tuples(&vec![instance.devices.len() + 1; instance.sites.len()]);
        [plans.iter().filter(is_affordable).map(|plan| self.value(plan, &realisations)).fold(0.0, f64::max); 2]
    }

    fn solve(&self, method: Method, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Answer {
        let outcome = solve(&self.0, &Request::new(self.1, method), settings, on_progress)
            .unwrap_or_else(|error| panic!("{method:?}: {error} on {self:?}"));
        Answer {
            status: outcome.status,
            objective: Some(outcome.evaluation.objective),
            bound: outcome.bound,
            verified: self.0.check(&outcome.plan).ok().map(|evaluation| evaluation.objective),
        }
    }
}

//! Throughput interdiction against enumeration of all attacks, each valued by one LP over arcs and all maximal sets.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::formats::JsonFile;
use wavecut::wireless::throughput::*;
use wavecut::{Constraint, Expr, Model, Settings, Solver, Status, Stop, Var};

use crate::support::cases;

pub const CLOSE: f64 = 3e-6;

type Arc = [usize; 2];

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.gap = 1e-6;
    settings
}

fn solved(instance: &Instance, method: Method) -> Outcome {
    let outcome = solve(instance, method, &settings(), |_| {}).unwrap();
    assert_eq!(outcome.status, Status::Optimal, "{method:?} on {}", instance.to_json().unwrap());
    outcome
}

fn least(instance: &Instance) -> f64 {
    solved(instance, Method::Auto).objective.unwrap()
}

pub fn near(node: &Node, x: f64, y: f64, range: f64) -> bool {
    (node.x - x).hypot(node.y - y) <= range * (1.0 + 1e-9)
}

/// The maximal conflict-free sets, by Bron and Kerbosch.
fn maximal_sets(
    conflict: &impl Fn(Arc, Arc) -> bool,
    set: Vec<Arc>,
    mut free: Vec<Arc>,
    mut seen: Vec<Arc>,
) -> Vec<Vec<Arc>> {
    let Some(&pivot) = free.first().or(seen.first()) else { return vec![set] };
    let mut sets = Vec::new();
    for arc in free.clone().into_iter().filter(|&arc| arc == pivot || conflict(arc, pivot)) {
        let beside =
            |arcs: &[Arc]| arcs.iter().copied().filter(|&other| other != arc && !conflict(arc, other)).collect();
        sets.extend(maximal_sets(conflict, [&set[..], &[arc]].concat(), beside(&free), beside(&seen)));
        free.retain(|&other| other != arc);
        seen.push(arc);
    }
    sets
}

fn simple_paths(arcs: &[Arc], nodes: Vec<usize>, sink: usize, hops: usize) -> Vec<Vec<usize>> {
    let at = nodes[nodes.len() - 1];
    if at == sink {
        return vec![nodes];
    }
    let next = arcs.iter().filter(|arc| hops > 0 && arc[0] == at && !nodes.contains(&arc[1]));
    next.flat_map(|arc| simple_paths(arcs, [&nodes[..], &[arc[1]]].concat(), sink, hops - 1)).collect()
}

fn throughput_by_enumeration(instance: &Instance, sites: &[&Site]) -> f64 {
    throughput_with(instance, sites, &[])
}

/// Every arc on its own, and every channel with its own schedule.
pub fn throughput_with(instance: &Instance, sites: &[&Site], built: &[&CandidateLink]) -> f64 {
    let nodes = &instance.nodes;
    let listed = |[a, b]: Arc| {
        let links = instance.links.iter().flatten().map(|link| ([&link.a, &link.b], link.capacity));
        let mut links = links.chain(built.iter().map(|link| ([&link.a, &link.b], link.capacity)));
        links.find(|link| link.0.contains(&&nodes[a].id) && link.0.contains(&&nodes[b].id)).map(|link| link.1)
    };
    let capacity = |arc: Arc| listed(arc).flatten().unwrap_or(instance.link_capacity);
    let within = |a: usize, b: usize, range: f64| near(&nodes[a], nodes[b].x, nodes[b].y, range);
    let alive = |node: usize| !sites.iter().any(|site| near(&nodes[node], site.x, site.y, instance.jam_range));
    let all = (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| [a, b]));
    let is_joined = |a: usize, b| listed([a, b]).is_some() || within(a, b, nodes[a].range.unwrap_or(instance.range));
    let exists = |&[a, b]: &Arc| a != b && alive(a) && alive(b) && is_joined(a, b);
    let arcs: Vec<Arc> = all.filter(exists).collect();
    let disturbs =
        |a: usize, b| nodes[a].interference_range.or(instance.interference_range).is_some_and(|r| within(a, b, r));
    let conflict = |a: Arc, b: Arc| a.iter().any(|&a| b.iter().any(|&b| disturbs(a, b) || disturbs(b, a)));
    let (mut model, mut total) = (Model::default(), Expr::default());
    let mut rows: Vec<Vec<(Var, f64)>> = vec![Vec::new(); nodes.len() * nodes.len()];
    for _ in 0..instance.channels {
        let mut shares = Vec::new();
        for set in maximal_sets(&conflict, Vec::new(), arcs.clone(), Vec::new()) {
            let share = model.continuous("", 0.0..);
            set.iter().for_each(|&[a, b]| rows[a * nodes.len() + b].push((share, -capacity([a, b]))));
            shares.push((share, 1.0));
        }
        model.add(Constraint::at_most(shares, 1.0));
    }
    for pair in &instance.pairs {
        let number = |id: &String| nodes.iter().position(|node| node.id == *id).unwrap();
        let hops = instance.max_hops.unwrap_or(nodes.len());
        let mut rates = Vec::new();
        for path in pair.sinks().flat_map(|sink| simple_paths(&arcs, vec![number(&pair.source)], number(sink), hops)) {
            let rate = model.continuous("", 0.0..);
            path.windows(2).for_each(|arc| rows[arc[0] * nodes.len() + arc[1]].push((rate, 1.0)));
            rates.push((rate, 1.0));
            total += rate;
        }
        model.add(Constraint::at_most(rates, pair.demand.unwrap_or(f64::INFINITY)));
    }
    rows.into_iter().for_each(|row| _ = model.add(Constraint::at_most(row, 0.0)));
    model.maximize(total);
    Solver::new(&model).solve().unwrap().objective.unwrap()
}

fn least_by_enumeration(instance: &Instance) -> f64 {
    let attack =
        |mask: usize| instance.sites.iter().enumerate().filter(move |site| mask >> site.0 & 1 == 1).map(|site| site.1);
    let affordable = |&mask: &usize| attack(mask).map(|site| site.cost).sum::<f64>() <= instance.budget * (1.0 + 1e-9);
    let value = |mask| throughput_by_enumeration(instance, &attack(mask).collect::<Vec<_>>());
    (0..1 << instance.sites.len()).filter(affordable).map(value).fold(f64::INFINITY, f64::min)
}

/// Eight or nine nodes near a grid, with every feature of the problem now and then.
fn tiny(random: &mut Random) -> Instance {
    let mut instance = Instance::new(1.25, [None, Some(0.0), Some(0.9), Some(1.3)][random.random_range(0..4)]);
    let (columns, count) = [(3, 9), (4, 8)][random.random_range(0..2)];
    for index in 0..count {
        let [x, y] = [index % columns, index / columns].map(|at| at as f64 + random.random_range(-0.1..0.1));
        let mut node = Node::new(format!("n{index}"), x, y);
        node.range = random.random_bool(0.25).then(|| random.random_range(0.8..1.6));
        node.interference_range = random.random_bool(0.15).then(|| random.random_range(0.0..2.0));
        instance.nodes.push(node);
    }
    for _ in 0..random.random_range(1..7) {
        let source = random.random_range(0..count);
        let sink = (source + random.random_range(1..count)) % count;
        let demand = random.random_bool(0.7).then(|| random.random_range(0.0..0.8));
        instance.pairs.push(Pair::new(format!("n{source}"), format!("n{sink}"), demand));
    }
    let costs_differ = random.random_bool(0.5);
    for index in 0..6 {
        let node = &instance.nodes[random.random_range(0..count)];
        let mut site = Site::new(format!("j{index}"), node.x + random.random_range(-0.4..0.4), node.y);
        site.cost = if costs_differ { [0.0, 0.7, 0.8, 1.0, 1.3, 1.5, 2.5][random.random_range(0..7)] } else { 1.0 };
        instance.sites.push(site);
    }
    (instance.jam_range, instance.budget) = (random.random_range(0.3..0.7), f64::from(random.random_range(0..3)));
    (instance.channels, instance.link_capacity) =
        (random.random_range(1..3), [1.0, 0.3, 11.0][random.random_range(0..3)]);
    instance.max_hops = random.random_bool(0.3).then(|| random.random_range(1..5));
    instance
}

/// Seven nodes with listed links of several capacities or with a range, three candidate links, and mostly gateways.
pub fn tiny_mesh(random: &mut Random) -> Instance {
    const NODES: usize = 7;
    let (id, interference) =
        (|node: usize| format!("n{node}"), [None, None, Some(0.0), Some(0.4)][random.random_range(0..4)]);
    let has_range = random.random_bool(0.2);
    let mut instance =
        if has_range { Instance::new(0.5, interference) } else { Instance::of_links(Vec::new(), interference) };
    instance.nodes = (0..NODES).map(|node| Node::new(id(node), random.random(), random.random())).collect();
    instance.nodes[3].range = has_range.then_some(0.3);
    let mut ends: Vec<[usize; 2]> = (0..NODES).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    ends.retain(|&[a, b]| !has_range || !near(&instance.nodes[a], instance.nodes[b].x, instance.nodes[b].y, 0.5));
    ends.shuffle(random);
    for (index, [a, b]) in ends.into_iter().take(if has_range { 3 } else { random.random_range(8..14) }).enumerate() {
        let capacity = random.random_bool(0.5).then(|| [0.0, 0.2, 0.5, 3.0, 40.0][random.random_range(0..5)]);
        let (mut link, mut candidate) = (Link::new(id(a), id(b)), CandidateLink::new(id(a), id(b)));
        (link.capacity, candidate.capacity, candidate.cost) = (capacity, capacity, [1.0, 1.0, 0.5][index % 3]);
        match &mut instance.links {
            Some(links) if index >= 3 => links.push(link),
            _ => instance.candidate_links.push(candidate),
        }
    }
    let (has_gateways, most_demand) = (random.random_bool(0.7), [0.002, 0.5][random.random_range(0..2)]);
    for source in 2..NODES {
        let demand =
            (most_demand < 0.1 || random.random_bool(0.9)).then(|| most_demand * random.random_range(0.1..1.0));
        let mut pair = Pair::new(id(source), id(if has_gateways { 0 } else { random.random_range(0..source) }), demand);
        pair.other_sinks.extend((has_gateways || random.random_bool(0.3)).then(|| id(1)));
        instance.pairs.push(pair);
    }
    for node in &instance.nodes[random.random_range(0..3)..][..5] {
        let mut site = Site::new(&node.id, node.x, node.y);
        (site.cost, site.guard_cost) = [(1.0, 1.0), (1.0, 1.0), (0.5, 2.0), (1.0, 0.5)][random.random_range(0..4)];
        instance.sites.push(site);
    }
    (instance.jam_range, instance.budget) = ([0.0, 0.25][random.random_range(0..2)], random.random_range(1..3).into());
    instance.channels = random.random_range(1..3);
    instance.max_hops = random.random_bool(0.2).then(|| random.random_range(1..4));
    instance
}

#[test]
fn every_method_matches_enumeration() {
    let (mut random, mut hurt_but_alive) = (Random::seed_from_u64(1), 0);
    for case in 0..cases(240) {
        let instance = if case % 2 == 0 { tiny(&mut random) } else { tiny_mesh(&mut random) };
        let (expected, unjammed) = (least_by_enumeration(&instance), throughput_by_enumeration(&instance, &[]));
        hurt_but_alive += usize::from(CLOSE < expected && expected < unjammed - CLOSE);
        for &(name, method) in Method::NAMED {
            let outcome = solved(&instance, method);
            let solution = outcome.solution.unwrap();
            let checked = check(&instance, &solution, &Stop::default()).unwrap();
            let found = [outcome.objective.unwrap(), outcome.bound, checked, solution.unjammed_throughput.unwrap()];
            let agrees = |(found, true_value): (&f64, f64)| (found - true_value).abs() <= CLOSE * true_value.max(1.0);
            let all_agree = found.iter().zip([expected, expected, expected, unjammed]).all(agrees);
            assert!(all_agree, "{name}: {found:?}, not {expected} and {unjammed}, on {}", instance.to_json().unwrap());
        }
    }
    assert!(hurt_but_alive > 80, "{hurt_but_alive}");
}

#[test]
fn auto_matches_valuing_every_attack_of_many_sites() {
    let mut random = Random::seed_from_u64(5);
    for seed in 0..cases(8) {
        let mut generator = Generator::new(if seed % 2 == 0 { Layout::Grid(4) } else { Layout::Random(16) });
        (generator.seed, generator.sites, generator.budget, generator.jam_range) = (seed, 10, 3.0, Some(0.2));
        generator.interference = Some(1.0);
        let mut instance = generator.generate().unwrap();
        instance.sites.iter_mut().filter(|_| seed >= 4).for_each(|site| site.cost = random.random_range(0.7..1.6));
        let value = |mask: usize| {
            let sites = instance.sites.iter().enumerate().filter(|site| mask >> site.0 & 1 == 1);
            check(&instance, &Solution::of_sites(sites.map(|site| &site.1.id)), &Stop::default()).ok()
        };
        let expected = (0..1 << 10).filter_map(value).fold(f64::INFINITY, f64::min);
        assert!((least(&instance) - expected).abs() < CLOSE, "seed {seed}");
    }
}

/// With one pair to each wire, the throughput is the demand that no jammer touches, which is quick to enumerate.
#[test]
fn auto_finds_the_best_cover_of_separate_wires() {
    let (mut random, mut instance) = (Random::seed_from_u64(2), Instance::new(0.0, None));
    (instance.jam_range, instance.budget) = (0.3, 4.0);
    for wire in 0..150 {
        let [x, y] = random.random();
        instance.nodes.extend(["a", "b"].map(|end| Node::new(format!("{end}{wire}"), x, y)));
        instance.pairs.push(Pair::new(format!("a{wire}"), format!("b{wire}"), Some(random.random_range(0.4..0.6))));
    }
    instance.sites = (0..64).map(|site| Site::new(format!("j{site}"), random.random(), random.random())).collect();
    let jammers = |node: &Node| -> u64 {
        instance.sites.iter().enumerate().map(|(bit, site)| u64::from(near(node, site.x, site.y, 0.3)) << bit).sum()
    };
    let wires: Vec<(u64, f64)> =
        instance.nodes.iter().step_by(2).map(jammers).zip(instance.pairs.iter().flat_map(|pair| pair.demand)).collect();
    fn least_left(wires: &[(u64, f64)], sites: u32, budget: u32) -> f64 {
        let left = |site: u32| wires.iter().copied().filter(move |wire| wire.0 >> site & 1 == 0);
        let value = |site| match budget {
            1 => left(site).map(|wire| wire.1).sum(),
            _ => least_left(&left(site).collect::<Vec<_>>(), site, budget - 1),
        };
        (0..sites).map(value).fold(f64::INFINITY, f64::min)
    }
    let outcome = solved(&instance, Method::Auto);
    assert!((outcome.objective.unwrap() / least_left(&wires, 64, 4) - 1.0).abs() < CLOSE);
    assert!(outcome.nodes > 50, "{}", outcome.nodes);
}

#[test]
fn a_stronger_attacker_never_raises_throughput() {
    for seed in 0..cases(6) {
        let mut generator = Generator::new(if seed % 2 == 0 { Layout::Grid(5) } else { Layout::Random(24) });
        (generator.seed, generator.budget, generator.jam_range) = (seed, 1.0, Some(0.1));
        let mut instance = generator.generate().unwrap();
        let mut values = vec![least(&instance)];
        for step in 0..4 {
            if step % 2 == 0 {
                instance.budget += 1.0
            } else {
                instance.jam_range += 0.08
            }
            values.push(least(&instance));
        }
        assert!(values.is_sorted_by(|before, after| *after <= before + CLOSE) && values[4] < values[0], "{values:?}");
    }
}

fn unit_grid(side: usize) -> Instance {
    let mut instance = Instance::new(1.0, Some(1.0));
    let node = |index: usize| Node::new(format!("n{}", index + 1), (index % side) as f64, (index / side) as f64);
    instance.nodes = (0..side * side).map(node).collect();
    instance.pairs.push(Pair::new("n1", format!("n{}", side * side), None));
    instance
}

#[test]
fn the_papers_grid_carries_two_thirds_at_any_scale_and_two_if_wired() {
    let mut instance = unit_grid(4);
    for capacity in [1e-9, 54e9, 1.0] {
        instance.link_capacity = capacity;
        assert!((least(&instance) / capacity - 2.0 / 3.0).abs() < CLOSE);
    }
    instance.interference_range = None;
    assert!((least(&instance) - 2.0).abs() < CLOSE);
    instance.pairs.push(Pair::new("n16", "n1", None));
    assert!((least(&instance) - 4.0).abs() < CLOSE, "a wire carries both directions at once");
    instance.pairs.iter_mut().for_each(|pair| pair.demand = Some(1e-12));
    assert!((least(&instance) / 2e-12 - 1.0).abs() < CLOSE);
}

#[test]
fn networks_that_carry_nothing_are_solved() {
    let edits: [fn(&mut Instance); 5] = [
        |it| it.range = 0.5,
        |it| it.max_hops = Some(3),
        |it| it.link_capacity = 0.0,
        |it| it.pairs.clear(),
        |it| it.pairs[0].demand = Some(0.0),
    ];
    for edit in edits {
        let mut instance = unit_grid(3);
        edit(&mut instance);
        Method::NAMED.iter().for_each(|method| assert_eq!(solved(&instance, method.1).objective, Some(0.0)));
    }
}

#[test]
fn a_budget_is_not_exceeded_within_the_solvers_tolerance() {
    let mut instance = unit_grid(2);
    (instance.sites, instance.budget) = (vec![Site::new("a", 1.0, 0.0), Site::new("b", 0.0, 1.0)], 2.0 - 1e-7);
    Method::NAMED
        .iter()
        .for_each(|method| assert!((solved(&instance, method.1).objective.unwrap() - 0.5).abs() < CLOSE));
}

#[test]
fn limits_leave_honest_bounds_and_true_objectives() {
    let instance = Generator::new(Layout::Grid(5)).generate().unwrap();
    let Outcome { objective: Some(optimum), unjammed: (unjammed, _), .. } = solved(&instance, Method::Auto) else {
        panic!()
    };
    for &(name, method) in Method::NAMED {
        for expected in [Status::NodeLimit, Status::Interrupted, Status::TimeLimit, Status::Optimal] {
            let mut settings = settings();
            match expected {
                Status::NodeLimit => settings.node_limit = Some(2),
                Status::TimeLimit => settings.time_limit = Some(std::time::Duration::ZERO),
                Status::Optimal => settings.gap = 0.5,
                _ => {}
            }
            let cancels = |_: &_| {
                if expected == Status::Interrupted {
                    settings.cancel.cancel()
                }
            };
            let outcome = solve(&instance, method, &settings, cancels).unwrap();
            assert_eq!(outcome.status, expected, "{name}");
            assert!(outcome.bound <= optimum + CLOSE, "{name}: {outcome:?}");
            assert!(outcome.unjammed.0 <= unjammed + CLOSE && unjammed <= outcome.unjammed.1 + CLOSE, "{name}");
            outcome.solution.iter().for_each(|solution| _ = check(&instance, solution, &Stop::default()).unwrap());
        }
    }
}

#[test]
fn check_rejects_each_kind_of_fault() {
    let mut instance = unit_grid(4);
    (instance.sites, instance.budget) = (vec![Site::new("a", 1.0, 1.0), Site::new("b", 2.0, 2.0)], 1.0);
    let solution = solved(&instance, Method::Auto).solution.unwrap();
    fn path(solution: &mut Solution) -> &mut Path {
        &mut solution.paths.as_mut().unwrap()[0]
    }
    fn slot(solution: &mut Solution) -> &mut Slot {
        &mut solution.schedule.as_mut().unwrap()[0]
    }
    type Edit = fn(&mut Instance, &mut Solution);
    let faults: [(Edit, &str); 14] = [
        (|_, it| it.sites = vec!["a".into(), "b".into()], "the budget is 1"),
        (|_, it| it.sites = vec!["c".into()], "no site"),
        (|it, solution| (it.jam_range, solution.sites) = (1.5, vec!["a".into()]), "is jammed"),
        (|it, _| it.max_hops = Some(5), "hops are too many"),
        (|it, _| it.pairs[0].demand = Some(0.1), "more than its demand"),
        (|it, _| it.interference_range = Some(9.0), "conflict"),
        (|it, _| it.channels = 2, "the paths deliver"),
        (|_, it| _ = path(it).nodes.remove(1), "there is no arc"),
        (|_, it| _ = path(it).nodes.pop(), "does not lead"),
        (|_, it| path(it).rate += 0.1, "more than its time allows"),
        (|_, it| slot(it).share += 0.5, "shares add up"),
        (|_, it| it.pairs.as_mut().unwrap()[0].rate = 0.0, "pairs[0] should be"),
        (|_, it| it.throughput = Some(0.1), "the throughput is stated"),
        (|_, it| it.unjammed_throughput = Some(1.0), "the unjammed throughput is stated"),
    ];
    for (edit, message) in faults {
        let (mut instance, mut solution) = (instance.clone(), solution.clone());
        edit(&mut instance, &mut solution);
        let verdict = check(&instance, &solution, &Stop::default());
        assert!(
            matches!(&verdict, Err(CheckError::Rejected(cause)) if cause.contains(message)),
            "{message}: {verdict:?}"
        );
    }
}

#[test]
fn bad_instances_name_the_field() {
    let text = unit_grid(2).to_json().unwrap();
    let read = |text: String| Instance::from_json(&JsonFile::from_text(text).unwrap());
    assert_eq!(read(text.clone()), Ok(unit_grid(2)));
    for (good, bad, message) in [
        (r#""sink":"n4""#, r#""sink":"n9""#, r#"pairs[0].sink: there is no node "n9""#),
        (r#""sink":"n4""#, r#""sink":"n1""#, "pairs[0].sink: it is the same node as the source"),
        (r#""sink":"n4""#, r#""sink":"n4","demand":-1"#, "pairs[0].demand: it must be a number from 0"),
        (r#""range": 1"#, r#""range": -1"#, "range: it must be a number from 0"),
        (r#""id":"n2""#, r#""id":"n1""#, "nodes[1].id"),
        (r#""id":"n2""#, r#""id":"n2","interference_range":-2"#, "nodes[1].interference_range"),
        (r#""id":"n2""#, r#""id":"n2","interference_range":null"#, "nodes[1].interference_range"),
        (r#""interference_range": 1,"#, "", "missing field `interference_range`"),
        (r#""channels": 1"#, r#""channels": 0"#, "channels: it must be 1 or more"),
        (r#""channels": 1"#, r#""chanels": 2"#, "unknown field `chanels`"),
    ] {
        let error = read(text.replacen(good, bad, 1)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn bad_links_and_sinks_name_the_field() {
    let text = r#"{"format": 1, "problem": "throughput", "interference_range": null, "jam_range": 0, "budget": 0,
        "nodes": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 1, "y": 0}, {"id": "c", "x": 2, "y": 0}],
        "links": [{"a": "a", "b": "b", "capacity": 3}, {"a": "b", "b": "c"}], "candidate_links": [{"a": "c", "b": "a"}],
        "pairs": [{"source": "b", "sink": ["a", "c"]}], "sites": []}"#;
    let read = |text: String| Instance::from_json(&JsonFile::from_text(text).unwrap());
    let instance = read(text.into()).unwrap();
    assert_eq!((least(&instance), read(instance.to_json().unwrap())), (4.0, Ok(instance)));
    for (good, bad, message) in [
        (r#""b": "c"}"#, r#""b": "z"}"#, r#"links[1].b: there is no node "z""#),
        (r#""b": "c"}"#, r#""b": "b"}"#, r#"links[1]: it joins "b" to itself"#),
        (r#""b": "c"}"#, r#""b": "a"}"#, "links[1]: \"b\" and \"a\" are already joined by links[0]"),
        (r#""a": "c", "b": "a""#, r#""a": "c", "b": "b""#, "candidate_links[0]: \"c\" and \"b\" are already"),
        (r#""a": "c", "b": "a""#, r#""a": "c", "b": "a", "cost": -1"#, "candidate_links[0].cost"),
        (r#""capacity": 3"#, r#""capacity": -3"#, "links[0].capacity"),
        (r#""capacity": 3"#, r#""capacity": 3e7"#, "links: the greatest capacity"),
        (r#""budget": 0"#, r#""budget": 0, "range": 0"#, "range: an instance has either `range` or `links`"),
        (r#""x": 1,"#, r#""x": 1, "range": 2,"#, "nodes[1].range: an instance has either"),
        (r#""links": [{"a": "a", "b": "b", "capacity": 3}, {"a": "b", "b": "c"}],"#, "", "missing field `range`"),
        (r#"["a", "c"]"#, "[]", "pairs[0].sink"),
        (r#"["a", "c"]"#, r#"["a", "b"]"#, "pairs[0].sink: it is the same node as the source"),
        (r#"["a", "c"]"#, r#"["a", "z"]"#, r#"pairs[0].sink: there is no node "z""#),
    ] {
        let error = read(text.replacen(good, bad, 1)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

/// A far line of nodes that no pair uses makes the network so large that sets are priced among few links.
#[test]
fn idle_links_by_the_thousand_do_not_change_the_throughput() {
    let mut instance = unit_grid(4);
    instance.nodes.extend((0..6000).map(|at| Node::new(format!("far{at}"), f64::from(at), 100.0)));
    let outcome = solved(&instance, Method::Auto);
    assert!((outcome.objective.unwrap() - 2.0 / 3.0).abs() < CLOSE);
    assert!(outcome.statistics.plugins.iter().any(|row| row.name == "column-generation" && row.calls > 0));
}

#[test]
fn bounds_on_a_throughput_are_honest_and_are_checked() {
    let (instance, mut settings) = (Generator::new(Layout::Grid(5)).generate().unwrap(), settings());
    let exact = solved(&instance, Method::Auto).solution.unwrap();
    settings.set("throughput.unjammed_work", 0).unwrap();
    let Outcome { unjammed: (lower, upper), solution, .. } = solve(&instance, Method::Auto, &settings, |_| {}).unwrap();
    assert_eq!(solution.unwrap().unjammed_throughput, None);
    assert!(lower < upper && (lower..=upper + CLOSE).contains(&exact.unjammed_throughput.unwrap()));

    let (mut bounded, throughput) = (Solution::of_sites(&exact.sites), exact.throughput.unwrap());
    for (bounds, holds) in [([0.9, 1.1], true), ([1.01, 1.1], false), ([0.9, 0.99], false)] {
        bounded.throughput_bounds = Some(bounds.map(|share| share * throughput));
        assert_eq!(check(&instance, &bounded, &Stop::default()).is_ok(), holds, "{bounds:?}");
    }
}

//! From the rows of the lists to transmitters, and the sites that they share.

use std::collections::{HashMap, HashSet};

use crate::phrases::{counted, listed};
use crate::wireless::antenna::{Antenna, FULL_CIRCLE_DEG};
use crate::wireless::coverage::{Instance, Powers, Site, Transmitter};
use crate::wireless::import::columns::Role;
use crate::wireless::import::equipment::is_radiated;
use crate::wireless::import::geometry::{distance, hundredths};
use crate::wireless::import::item::Item;
use crate::wireless::import::list::List;
use crate::wireless::import::reader::Reader;

/// The columns that tell apart the transmitters at one place, those that only a model has a use for first.
const OWN_ROLES: [Role; 6] =
    [Role::AZIMUTH, Role::BEAMWIDTH, Role::ANTENNA_GAIN, Role::HEIGHT, Role::POWER, Role::CHANNEL];
const ANTENNA_ROLES: &[Role] = OWN_ROLES.split_at(4).0;
/// Rows that name the same site share it if they are within this distance of its first.
const SITE_METRES: f64 = 200.0;

/// At least one of the two is given. The transmitters of an instance come in this order.
pub struct Lists<'a> {
    pub on_air: Option<List<'a>>,
    pub candidates: Option<List<'a>>,
}

impl<'a> Lists<'a> {
    /// Drops the rows that nothing tells from an earlier one at the same place, and the candidates that are on air already.
    pub fn new(mut on_air: Option<List<'a>>, mut candidates: Option<List<'a>>, has_measured_gains: bool) -> Self {
        if let Some((standing, list)) = on_air.as_ref().zip(candidates.as_mut()) {
            let places: HashMap<&String, _> = standing.items.iter().map(|item| (&item.id, item.at)).collect();
            let built = list.items.extract_if(.., |item| places.get(&item.id) == Some(&item.at));
            let built: Vec<usize> = built.map(|item| item.line).collect();
            let mut taken: HashSet<String> =
                standing.items.iter().chain(&list.items).map(|item| item.id.clone()).collect();
            let mut renamed = Vec::new();
            for item in list.items.iter_mut().filter(|item| places.contains_key(&item.id)) {
                item.id = unused_id(&item.id, &mut taken);
                renamed.push(item.line);
            }
            list.say_lines(&built, "skipped for being on air already");
            list.say_lines(&renamed, "with the id of one on air renamed with #2, #3 and so on");
        }
        for list in on_air.iter_mut().chain(&mut candidates) {
            let mut telling = OWN_ROLES.iter().chain(&[Role::PRICE, Role::REQUIRED]);
            if !has_measured_gains && telling.all(|&role| list.heading(role).is_none()) {
                list.settle_places(true);
            }
        }
        Self { on_air, candidates }
    }

    pub fn each(&self) -> impl Iterator<Item = &List<'a>> {
        self.on_air.iter().chain(&self.candidates)
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.each().flat_map(|list| &list.items)
    }

    pub fn on_air_count(&self) -> usize {
        self.on_air.as_ref().map_or(0, |list| list.items.len())
    }

    /// Gives an instance its transmitters and sites. It must have its model and its usual powers.
    pub fn add_to(&self, instance: &mut Instance, reader: &Reader) {
        for (list, is_on_air) in
            self.on_air.iter().map(|list| (list, true)).chain(self.candidates.iter().map(|list| (list, false)))
        {
            say_unused(list, instance);
            let is_radiated = list.heading(Role::POWER).is_some_and(|heading| is_radiated(&heading));
            let all: Vec<_> =
                list.items.iter().map(|item| transmitter(item, instance, is_on_air, is_radiated)).collect();
            if let Some(usual) = instance.power_dbm.as_ref().and_then(Powers::top).filter(|_| is_on_air) {
                let lines: Vec<_> =
                    list.items.iter().filter(|item| item.number(Role::POWER).is_none()).map(|item| item.line).collect();
                list.say_lines(&lines, &format!("without a power taken to send {usual} dBm, as --power says"));
            }
            instance.transmitters.extend(all);
        }
        self.share_sites(instance, reader);
    }

    /// Transmitters at one place share a site, and so do those that name the same. Without any costs in the list, each
    /// mast costs 1 however many sectors it has.
    fn share_sites(&self, instance: &mut Instance, reader: &Reader) {
        let items: Vec<&Item> = self.items().collect();
        let (mut groups, mut by_place, mut by_name) = (Vec::<Vec<usize>>::new(), HashMap::new(), HashMap::new());
        for (index, item) in items.iter().enumerate() {
            let is_near = |&group: &usize| distance(items[groups[group][0]].at, item.at) <= SITE_METRES;
            let named = item.label(Role::MAST).and_then(|name| by_name.get(name).copied()).filter(is_near);
            let group = *by_place.entry(item.at.map(f64::to_bits)).or_insert(named.unwrap_or(groups.len()));
            item.label(Role::MAST).into_iter().for_each(|name| _ = by_name.entry(name).or_insert(group));
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(index);
        }
        let has = |role: Role| self.candidates.as_ref().is_some_and(|list| list.heading(role).is_some());
        let (counts_masts, mut taken) = (!has(Role::PRICE) && !has(Role::MAST_COST), HashSet::new());
        let mut in_doubt = Vec::new();
        for members in &groups {
            let costs = || members.iter().filter_map(|&member| items[member].number(Role::MAST_COST));
            let is_built = members[0] < self.on_air_count();
            let cost = if is_built { 0.0 } else { costs().fold(f64::from(counts_masts), f64::max) };
            in_doubt.extend(costs().any(|own| !is_built && own > 0.0 && own < cost).then_some(items[members[0]].line));
            if members.len() == 1 && (counts_masts || cost == 0.0) {
                instance.transmitters[members[0]].cost += cost;
                continue;
            }
            let ids = members.iter().map(|&member| items[member].id.as_str());
            let id = unused_id(items[members[0]].label(Role::MAST).unwrap_or(common_stem(ids)), &mut taken);
            for &member in members {
                let own = &mut instance.transmitters[member];
                // A further antenna on a mast that stands is no new mast, but it must not be free.
                own.cost += f64::from(counts_masts && is_built && member >= self.on_air_count());
                own.site = Some(id.clone());
            }
            instance.sites.push(Site::new(id, cost));
        }
        self.candidates
            .iter()
            .for_each(|list| list.say_lines(&in_doubt, "on a site whose rows differ in its cost; the highest counts"));
        if groups.len() < items.len() {
            reader.note(&format!("{} stand on {}", counted(items.len(), "transmitter"), counted(groups.len(), "mast")));
        }
        if let Some(list) =
            self.candidates.as_ref().filter(|_| instance.budget.or(instance.target).is_some() || !counts_masts)
        {
            list.say(&match (has(Role::PRICE), has(Role::MAST_COST)) {
                (false, false) => format!("each mast costs 1 ({} cost=COLUMN says otherwise)", list.flag),
                (true, false) => format!(
                    "a cost is that of its row's transmitter ({} site_cost=COLUMN is paid once a mast)",
                    list.flag
                ),
                (_, true) => "a site's cost is paid once, however many of its transmitters are on".into(),
            });
        }
    }
}

fn transmitter(item: &Item, instance: &Instance, is_on_air: bool, is_radiated: bool) -> Transmitter {
    let mut own = Transmitter::new(&item.id);
    [own.x, own.y] = item.at.map(Some);
    (own.cost, own.required) =
        (item.number(Role::PRICE).unwrap_or(0.0), is_on_air || item.number(Role::REQUIRED) == Some(1.0));
    if let Some(model) = instance.propagation {
        let (width, gain_dbi) = (item.number(Role::BEAMWIDTH), item.number(Role::ANTENNA_GAIN));
        let azimuth_deg = item.number(Role::AZIMUTH).filter(|_| width != Some(FULL_CIRCLE_DEG));
        let height_m = item.number(Role::HEIGHT).filter(|_| model.has_heights());
        own.set_antenna(Antenna { height_m, gain_dbi, azimuth_deg, beamwidth_deg: azimuth_deg.and(width) });
    }
    // A table of gains includes the antenna, so its gain comes off a radiated power even without a model.
    let included = item.number(Role::ANTENNA_GAIN).filter(|_| is_radiated).unwrap_or(0.0);
    let power = item.number(Role::POWER).map(|power| hundredths(power - included));
    own.power_dbm = match &instance.power_dbm {
        usual if is_on_air => Some(Powers::Levels(Vec::from_iter(power.or(usual.as_ref().and_then(Powers::top))))),
        Some(Powers::UpTo { .. }) => power.map(|max| Powers::UpTo { max }),
        _ => power.map(|power| Powers::Levels(vec![power])),
    };
    own
}

/// Says which of the columns that were read the instance's gains have no use for.
fn say_unused(list: &List, instance: &Instance) {
    let headings = |roles: &[Role]| Vec::from_iter(roles.iter().filter_map(|&role| list.heading(role)));
    let (unused, reason) = match instance.propagation {
        None => (headings(ANTENNA_ROLES), "the table of gains is taken to include the antennas"),
        Some(model) if !model.has_heights() => {
            (headings(&[Role::HEIGHT]), "log-distance has no heights; --model okumura-hata and cost-231 do")
        }
        Some(_) => (Vec::new(), ""),
    };
    if !unused.is_empty() {
        list.say(&format!("warning: {} not used: {reason}", listed(&unused, "and")));
    }
}

/// This id, or with the first of `#2`, `#3` and so on that makes it a new one.
fn unused_id(id: &str, taken: &mut HashSet<String>) -> String {
    let mut variants = [id.to_owned()].into_iter().chain((2..).map(|number: usize| format!("{id}#{number}")));
    variants.find(|variant| taken.insert(variant.clone())).expect("the numbers do not end")
}

/// What ids such as `A1` and `A2`, or `115-0` and `115-1`, have in common; or else the first.
fn common_stem<'a>(mut ids: impl Iterator<Item = &'a str>) -> &'a str {
    let first = ids.next().unwrap_or_default();
    let shared = |stem: &'a str, id: &str| {
        let length = stem.chars().zip(id.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
        &stem[..length]
    };
    let stem = ids.fold(first, shared);
    // Half a number names nothing.
    let is_digit = |letter: char| letter.is_ascii_digit();
    let stem = if first[stem.len()..].starts_with(is_digit) { stem.trim_end_matches(is_digit) } else { stem };
    Some(stem.trim_end_matches(|last: char| !last.is_alphanumeric())).filter(|stem| !stem.is_empty()).unwrap_or(first)
}

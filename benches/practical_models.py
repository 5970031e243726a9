"""Seeded models of tens to hundreds of variables, written as practitioners write them: with penalties, big-M rows,
time stamps and sums of money. Some are built around a solution that meets an evident bound, and so is optimal."""

from collections.abc import Iterable
from itertools import combinations, product
from random import Random

from random_models import INF, Family, Model, Row

PENALTIES = [1e4, 1e6, 1e6, 1e6, 1e7, 1e9]
# Unix time, in the years 2020 to 2030.
EPOCH_SECONDS = (1_577_836_800, 1_893_456_000)


def total(columns: Iterable[int], lower: float = -INF, upper: float = INF) -> Row:
    return Row(dict.fromkeys(columns, 1.0), lower, upper)


def timetable(random: Random, is_planted: bool = False) -> Model:
    """Each event gets a period and a room, or a penalty. The events of one teacher or class need different periods.

    A planted timetable has no clash and costs nothing, and no cost is negative.
    """
    model, penalty = Model(), random.choice(PENALTIES)
    periods, rooms = range(random.randint(6, 9) if is_planted else random.randint(4, 6)), range(random.randint(2, 3))
    places = list(product(periods, rooms))
    hidden = random.sample(places, round(len(places) * random.uniform(0.7, 1.0)))
    events, dearest = range(len(hidden)), random.choice([1, 2, 3, 5, 9])
    held = {(event, *place): model.add(0, 1, True, random.randint(0, dearest)) for event in events for place in places}
    is_whole = random.random() < 0.8
    for event in events:
        dropped = model.add(0, 1, is_whole, penalty)
        model.rows.append(total([dropped, *(held[event, *place] for place in places)], 1, 1))
    model.rows += [total((held[event, *place] for event in events), upper=1) for place in places]
    for _ in range(random.randint(len(events) // 2, len(events))):
        group = random.sample(events, random.randint(3, len(periods) - 1))
        if is_planted:
            group = list({hidden[event][0]: event for event in group}.values())
        model.rows += [total((held[event, at, room] for event in group for room in rooms), upper=1) for at in periods]
    if is_planted:
        model.optimum = {held[event, *place]: 1 for event, place in enumerate(hidden)}
        for column in model.optimum:
            model.columns[column].cost = 0
    return model


def planted_timetable(random: Random) -> Model:
    return timetable(random, is_planted=True)


def roster(random: Random) -> Model:
    """Shifts that must be staffed, with a penalty for each missing person beside small wishes."""
    model, penalty = Model(), random.choice(PENALTIES)
    staff, days, shifts = range(random.randint(5, 10)), range(random.randint(5, 7)), range(random.randint(2, 3))
    works = {key: model.add(0, 1, True, random.choice([0, 0, 1, 2, 5])) for key in product(staff, days, shifts)}
    for day, shift in product(days, shifts):
        missing = model.add(0, INF, random.random() < 0.5, penalty)
        model.rows.append(total([missing, *(works[one, day, shift] for one in staff)], random.randint(1, 2)))
    for one in staff:
        model.rows.append(total((works[one, *key] for key in product(days, shifts)), 2, random.randint(3, 5)))
        model.rows += [total((works[one, day, shift] for shift in shifts), upper=1) for day in days]
        model.rows += [total([works[one, day - 1, shifts[-1]], works[one, day, 0]], upper=1) for day in days[1:]]
    for (one, other), day in product(combinations(staff, 2), days):
        if random.random() < 0.2:
            model.rows += [total([works[one, day, shift], works[other, day, shift]], upper=1) for shift in shifts]
    return model


def lot_sizing(random: Random) -> Model:
    """Items share a machine. A set-up switches production on through a big-M, and lost sales have a penalty."""
    model, penalty, unit = Model(), random.choice([1e3, *PENALTIES]), random.choice([1, 1, 10, 1000])
    items, periods = range(random.randint(2, 4)), range(random.randint(5, 8))
    big = random.choice([1e3 * unit, 1e6, 1e7, 1e9])
    loads = [Row({}, upper=unit * len(items) * random.randint(70, 130)) for _ in periods]
    for _ in items:
        stock, holding = model.add(0, 0, False, 0), random.choice([1, 2, 0.35, 0.05])
        setup_cost, setup_time = unit * random.randint(20, 400), unit * random.randint(0, 20)
        for load in loads:
            made, is_set_up = model.add(0, INF, False, random.randint(1, 4)), model.add(0, 1, True, setup_cost)
            before, stock, lost = stock, model.add(0, INF, False, holding), model.add(0, INF, False, penalty)
            demand = random.choice([0, *[random.randint(10 * unit, 90 * unit)] * 5])
            model.rows.append(Row({before: 1, made: 1, lost: 1, stock: -1}, demand, demand))
            model.rows.append(Row({made: 1, is_set_up: -big}, upper=0))
            load.terms |= {made: 1, is_set_up: setup_time}
    model.rows += loads
    return model


def job_shop(random: Random, is_planted: bool = False) -> Model:
    """Starts are Unix time stamps, in seconds or milliseconds. The cost is weighted lateness, or the time it all takes.

    The due dates of a planted shop are those of a schedule, which is therefore never late.
    """
    model, tick = Model(), random.choice([1, 1000])
    jobs, machines = range(random.randint(4, 5)), range(3)
    now, minute = tick * random.randint(*EPOCH_SECONDS), tick * random.choice([1, 60])
    big = random.choice([2e3 * minute, 1e5 * minute, 1e9])
    routes = [random.sample(machines, len(machines)) for _ in jobs]
    length = {key: minute * random.randint(3, 60) for key in product(jobs, machines)}
    ready = [now + minute * random.randint(0, 40) for _ in jobs]
    start = {(job, machine): model.add(ready[job], INF, False, 0) for job, machine in length}
    hidden: dict[int, float] = {}
    job_free, machine_free = list(ready), [now for _ in machines]
    for step in machines:
        for job in random.sample(jobs, len(jobs)):
            machine = routes[job][step]
            hidden[start[job, machine]] = begun = max(job_free[job], machine_free[machine])
            job_free[job] = machine_free[machine] = begun + length[job, machine]
    span = model.add(0, INF, False, 1) if not is_planted and random.random() < 0.4 else None
    for job, route in enumerate(routes):
        for machine, following in zip(route, route[1:], strict=False):
            model.rows.append(Row({start[job, following]: 1, start[job, machine]: -1}, length[job, machine]))
        due = job_free[job] - (0 if is_planted else minute * random.randint(0, 90))
        late, due = (model.add(0, INF, False, random.randint(1, 4)), due) if span is None else (span, now)
        model.rows.append(Row({start[job, route[-1]]: 1, late: -1}, upper=due - length[job, route[-1]]))
    for (one, other), machine in product(combinations(jobs, 2), machines):
        first, second, is_before = start[one, machine], start[other, machine], model.add(0, 1, True, 0)
        model.rows.append(Row({first: 1, second: -1, is_before: big}, upper=big - length[one, machine]))
        model.rows.append(Row({second: 1, first: -1, is_before: -big}, upper=-length[other, machine]))
        hidden[is_before] = int(hidden[first] < hidden[second])
    model.optimum = hidden if is_planted else None
    return model


def planted_job_shop(random: Random) -> Model:
    return job_shop(random, is_planted=True)


def unit_commitment(random: Random) -> Model:
    """Plants with least outputs, ramps, start-up costs and least running times; load that is shed has a penalty."""
    model, penalty = Model(), random.choice([3e3, 1e4, 1e6, 1e9])
    hours, sizes = range(random.randint(8, 16)), [random.randint(50, 600) for _ in range(random.randint(4, 6))]
    loads = [round(sum(sizes) * random.uniform(0.3, 0.8), 1) for _ in hours]
    supply = [Row({model.add(0, INF, False, penalty): 1}, load, load) for load in loads]
    for size in sizes:
        least, ramp = round(size * random.uniform(0.2, 0.5), 1), round(size * random.uniform(0.5, 0.9), 1)
        price, idling, running = random.randint(1500, 9000) / 100, random.randint(100, 2000), random.randint(1, 4)
        output = [model.add(0, INF, False, price) for _ in hours]
        is_on = [model.add(0, 1, True, idling) for _ in hours]
        start_cost = random.randint(20_000, 900_000) / 100
        starts = [model.add(0, 1, True, start_cost) for _ in hours]
        for hour in hours:
            supply[hour].terms[output[hour]] = 1
            model.rows.append(Row({output[hour]: 1, is_on[hour]: -size}, upper=0))
            model.rows.append(Row({output[hour]: 1, is_on[hour]: -least}, 0))
            recent = dict.fromkeys(starts[max(hour + 1 - running, 0) : hour + 1], -1.0)
            model.rows.append(Row({is_on[hour]: 1, **recent}, 0))
            if hour:
                model.rows.append(Row({starts[hour]: 1, is_on[hour]: -1, is_on[hour - 1]: 1}, 0))
                model.rows.append(Row({output[hour]: 1, output[hour - 1]: -1}, -ramp, ramp))
    model.rows += supply
    return model


def planted_bin_packing(random: Random) -> Model:
    """Bins, all alike, were cut into the items, and what was thrown away is less than one bin."""
    model, needed = Model(), random.randint(4, 7)
    room, unit = random.choice([100, 150, 1000, 24_000]), random.choice([1, 1, 10, 1000])
    bins = range(needed + random.randint(1, 2))
    is_used = [model.add(0, 1, True, 1) for _ in bins]
    loads = [Row({used: -room / unit}, upper=0) for used in is_used]
    model.optimum = dict.fromkeys(is_used[:needed], 1)
    for home in range(needed):
        full = room - random.randint(0, room // (2 * needed))
        cuts = sorted(random.sample(range(1, full), random.randint(2, 4)))
        for begin, end in zip([0, *cuts], [*cuts, full], strict=True):
            is_in = [model.add(0, 1, True, 0) for _ in bins]
            model.rows.append(total(is_in, 1, 1))
            model.optimum[is_in[home]] = 1
            for load, column in zip(loads, is_in, strict=True):
                load.terms[column] = (end - begin) / unit
    model.rows += loads
    return model


def loading(random: Random) -> Model:
    """The most valuable parcels go on lorries of limited weight and volume, and some may not travel together."""
    model, lorries = Model(), range(random.randint(2, 3))
    worth, parcels = random.choice([1, 0.01, 1000]), range(random.randint(12, 18))
    values = [worth * random.randint(10, 999) for _ in parcels]
    is_on = [[model.add(0, 1, True, -value) for _ in lorries] for value in values]
    model.rows += [total(own, upper=1) for own in is_on]
    for unit in (1, 100):
        sizes = [random.randint(20, 900) for _ in parcels]
        for lorry in lorries:
            room = round(sum(sizes) * random.uniform(0.4, 0.8) / len(lorries))
            model.rows.append(Row({is_on[own][lorry]: sizes[own] / unit for own in parcels}, upper=room / unit))
    for one, other in (random.sample(is_on, 2) for _ in parcels):
        model.rows += [total([one[lorry], other[lorry]], upper=1) for lorry in lorries]
    return model


def money(random: Random) -> tuple[int, int]:
    """The largest sum in cents, and the cents in the model's unit."""
    return 10 ** random.choice([5, 7, 9, 10, 12]), random.choice([1, 1, 100])


def reconciliation(random: Random, is_planted: bool = False) -> Model:
    """Which invoices does each payment settle? What is over or short counts; planted payments match to the cent."""
    model, (most, cents) = Model(), money(random)
    hidden: dict[int, float] = {}
    for _ in range(random.randint(1, 2)):
        invoices = {model.add(0, 1, True, 0): random.randint(most // 100, most) for _ in range(random.randint(9, 12))}
        paid = random.sample(list(invoices), random.randint(2, 6))
        payment = sum(invoices[own] for own in paid) + (0 if is_planted else random.randint(-most // 50, most // 50))
        over, short = model.add(0, INF, False, 1), model.add(0, INF, False, 1)
        terms = {own: amount / cents for own, amount in invoices.items()}
        model.rows.append(Row({**terms, over: 1, short: -1}, payment / cents, payment / cents))
        hidden |= dict.fromkeys(paid, 1)
    model.optimum = hidden if is_planted else None
    return model


def planted_reconciliation(random: Random) -> Model:
    return reconciliation(random, is_planted=True)


def budgeting(random: Random) -> Model:
    """Projects draw on yearly budgets, and what is left is carried over, perhaps with interest."""
    model, (most, cents) = Model(), money(random)
    projects = [model.add(0, 1, True, -random.randint(most // 10, most) / cents) for _ in range(random.randint(20, 45))]
    left, growth = model.add(0, 0, False, 0), random.choice([1, 1, 1.035])
    for _ in range(random.randint(2, 5)):
        outlays = {own: random.randint(most // 100, most) for own in projects if random.random() < 0.7}
        budget = round(sum(outlays.values()) * random.uniform(0.3, 0.6)) / cents
        before, left = left, model.add(0, INF, False, 0)
        terms = {own: outlay / cents for own, outlay in outlays.items()}
        model.rows.append(Row({**terms, left: 1, before: -growth}, budget, budget))
    for _ in range(len(projects) // 3):
        one, other = random.sample(projects, 2)
        model.rows.append(random.choice([total([one, other], upper=1), Row({one: 1, other: -1}, upper=0)]))
    return model


# Each with its share of 25 models.
FAMILIES: list[tuple[Family, int]] = [
    (timetable, 2),
    (planted_timetable, 5),
    (roster, 2),
    (lot_sizing, 3),
    (job_shop, 2),
    (planted_job_shop, 1),
    (unit_commitment, 3),
    (planted_bin_packing, 2),
    (loading, 1),
    (reconciliation, 1),
    (planted_reconciliation, 1),
    (budgeting, 2),
]

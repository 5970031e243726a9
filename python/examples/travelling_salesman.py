"""The shortest tour of random cities, with its subtours cut off by a lazy constraint."""

import numpy as np

import wavecut

CITIES = 30

places = np.random.default_rng(0).random((CITIES, 2))
distance = np.linalg.norm(places[:, None] - places, axis=2)

model = wavecut.Model("tour")
goes = model.add_variables((CITIES, CITIES), "goes", kind="binary", upper=1 - np.eye(CITIES))
model.add(goes.sum(axis=0) == 1)
model.add(goes.sum(axis=1) == 1)
model.minimize((distance * goes).sum())


def no_subtours(view: wavecut.View, point: wavecut.Values, verdict: wavecut.Verdict) -> None:
    successor, left = point[goes].argmax(axis=1), set(range(CITIES))
    while left:
        cycle = [left.pop()]
        while (city := successor[cycle[-1]]) != cycle[0]:
            cycle.append(city)
        left -= set(cycle)
        if len(cycle) < CITIES:
            verdict.reject(goes[np.ix_(cycle, cycle)].sum() <= len(cycle) - 1)


result = model.solve(lazy=no_subtours)
print(result.status, f"{result.objective:.4f}", result[goes].argmax(axis=1))

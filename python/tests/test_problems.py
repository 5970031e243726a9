"""The wireless problems from dictionaries and data frames."""

import json
import pickle

import numpy as np
import pandas
import pytest

import wavecut


@pytest.mark.parametrize("name", ["wimax", "jam-town", "mesh-wired", "placement"])
def test_data_frames_give_the_answer_of_the_file(root, name, tmp_path):
    path = root / f"instances/{name}.json"
    fields = json.loads(path.read_text())
    tables = {
        key: pandas.DataFrame(rows)
        for key, rows in fields.items()
        if isinstance(rows, list) and isinstance(rows[0], dict)
    }
    gains = {"gain_db": np.array(fields["gain_db"], float)} if "gain_db" in fields else {}
    problem = wavecut.Problem(fields, **tables, **gains)
    answer, expected = problem.solve(), wavecut.Problem.read(path).solve()
    assert tables and (answer.status, answer.solution) == ("optimal", expected.solution)
    kept = pickle.loads(pickle.dumps(answer))
    assert kept.to_html() == answer.to_html() and "<svg" in kept.to_html() and repr(kept).startswith("status")
    assert problem.check(kept)["accepted"] and all(len(table) for table in kept.tables().values())
    for ending in "json", "html", "csv", "geojson":
        kept.save(tmp_path / f"answer.{ending}")
    assert problem.check(tmp_path / "answer.json")["objective"] == pytest.approx(answer.objective)


def test_lists_become_a_plan_and_then_an_attack_on_it(root):
    masts, homes = (pandas.read_csv(root / f"instances/{name}.csv") for name in ("masts", "homes"))
    options = {"model": "cost-231", "power": [43], "budget": 2}
    town = wavecut.Problem.from_lists("coverage", sites=masts, points=homes.to_dict("records"), **options)
    from_files = wavecut.Problem.from_lists(
        "coverage", sites=root / "instances/masts.csv", points=root / "instances/homes.csv", **options
    )
    plan = town.solve()
    assert plan.objective == from_files.solve(start=plan).objective > 0
    assert plan.tables()["transmitter"]["power_dbm"].count() == 2
    assert wavecut.Problem.from_lists("jamming", coverage=town, plan=plan).solve(node_limit=10).objective > 0
    with pytest.raises(wavecut.InputError, match=r"^sites\.csv"):
        wavecut.Problem.from_lists("coverage", sites=masts.iloc[:, :1], points=homes)


def test_a_name_stays_text_in_a_notebook():
    problem = wavecut.Problem(
        wavecut.Problem.generate("throughput", grid=3, pairs=2, sites=4).document, name='"><script>x'
    )
    for shown in problem.solve(), problem.sweep("budget", [0, 1]):
        assert shown._repr_html_().count("<") == 2 and "&amp;lt;script&amp;gt;x" in shown._repr_html_()


def test_options_and_formulations_are_those_of_the_command(root):
    problem = wavecut.Problem.read(root / "instances/jam-town.json")
    assert problem.solve(robust="nominal").objective == problem.model(robust="nominal").solve().objective
    with pytest.raises(wavecut.InputError, match="method"):
        problem.solve(method="wplan")
    with pytest.raises(wavecut.InputError, match=r"testpoints\[0\]"):
        wavecut.Problem(problem.document, testpoints=[{"id": "t", "balance_dbm": float("nan")}])

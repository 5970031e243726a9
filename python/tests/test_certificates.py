"""Certificates, and separators that give derivations."""

import itertools

import numpy as np
import pytest

import wavecut

WEIGHTS, VALUES = np.array([23, 31, 29, 44, 53, 38, 63, 85]), np.array([92, 57, 49, 68, 60, 43, 67, 84])


def knapsack():
    model = wavecut.Model("knapsack")
    x = model.add_variables(8, kind="binary")
    row = model.add(WEIGHTS @ x <= 150)
    model.maximize(VALUES @ x)
    return model, x, row


def test_a_certificate_proves_the_optimum_of_this_model_alone(tmp_path):
    model, _, row = knapsack()
    best = max(VALUES @ own for own in itertools.product((0, 1), repeat=8) if WEIGHTS @ own <= 150)
    result = model.solve(certificate=tmp_path / "proof.vipr.gz")
    assert (result.objective, result.certificate["bound"], result.certificate["exact"]) == (best, best, True)
    assert model.check_certificate(tmp_path / "proof.vipr.gz")["accepted"]
    row.upper = 151
    assert "another model" in model.check_certificate(tmp_path / "proof.vipr.gz")["reason"]


def test_a_cut_with_a_derivation_is_used(tmp_path):
    model, x, row = knapsack()

    @wavecut.separator
    def covers(view, cuts):
        used = view.point[x] > 1e-6
        if WEIGHTS[used].sum() > 150:
            cuts.add_derived(x[used].sum() <= used.sum() - 1, [row], split=x[0] <= 0)

    result = model.solve(plugins=[covers], separators=[], presolve=False, certificate=tmp_path / "proof.vipr")
    assert result.certificate["counts"]["cuts"] > 0
    assert model.check_certificate(tmp_path / "proof.vipr")["accepted"]


def test_what_cannot_be_stated_or_written_is_refused(tmp_path):
    model, _, _ = knapsack()
    with pytest.raises(wavecut.InputError, match="a lazy constraint"):
        model.solve(lazy=lambda view, point, verdict: None, certificate=tmp_path / "proof.vipr")
    with pytest.raises(wavecut.InputError, match="cannot be written"):
        model.solve(certificate=tmp_path / "missing" / "proof.vipr")

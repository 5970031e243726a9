"""Expressions mean what NumPy computes from their values."""

import numpy as np
import pandas
import pytest
from scipy import sparse

import wavecut

RANDOM = np.random.default_rng(0)
A, B, C = RANDOM.integers(-3, 4, (5, 3)), RANDOM.random((4, 2)), RANDOM.random((3, 4))
FORMULAS = [
    lambda x, y: 2 * x - y / 4 + 1,
    lambda x, y: 1 - (C * x + y[1]) * C[0],
    lambda x, y: A @ (x + C) @ B,
    lambda x, y: sparse.csr_array(A) @ x @ sparse.csc_array(B),
    lambda x, y: sparse.csr_matrix(A) @ (x[:, 0] + 2),
    lambda x, y: C[0] @ y + y @ C[1] - A[0] @ x[:, 2],
    lambda x, y: x @ B[:, 0] + A[1] @ x @ B[:, 1],
    lambda x, y: (x + 1).sum(axis=0) - y + x.sum(axis=(0, 1)),
    lambda x, y: (x - y).T[::-1, [0, 2, 2]].reshape(2, 6).ravel()[3:],
    lambda x, y: (3 * x)[C > 0.5] + (-x).diagonal().sum(),
    lambda x, y: x[:, :, None] * B + y[0] * B,
    lambda x, y: sum(x[i, j] * C[i, j] for i in range(3) for j in range(4)) - np.float64(2) * y[0],
    lambda x, y: sum(row for row in x) - C[0] + (C[0] - y[3]),
    lambda x, y: x[:0].sum() + x[:, :0].sum(axis=1) + y[0],
    lambda x, y: np.dot(C[0], y) + np.dot(x, C[1]) + np.dot(2, y)[0] + np.dot(pandas.Series(A[0]), x)[1],
    lambda x, y: np.sum(np.transpose(x), axis=1) + np.sum(np.diagonal(x)) + np.ravel(np.reshape(y, (2, 2))),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_has_the_value_and_the_rows_that_numpy_gives(formula):
    model, point = wavecut.Model(), RANDOM.random(17)
    gone = model.add_variables(3)
    x, y = (model.add_variables(shape, lower=-np.inf) for shape in ((3, 4), 4))
    model.remove(gone[:2])
    model.variables.lower = model.variables.upper = point
    expression, expected = formula(x, y), formula(point[1:13].reshape(3, 4), point[13:])
    assert np.shape(model.solve()[expression]) == np.shape(expected)
    assert model.solve()[expression] == pytest.approx(expected)
    model.add(expression <= expected + 1)
    assert model.rows.upper - model.matrix() @ point == pytest.approx(1)


@pytest.mark.parametrize("function", [np.cumsum, np.mean, np.flip, lambda x: np.outer([1, 2], x)])
def test_numpy_refuses_what_it_would_misread(function):
    with pytest.raises(TypeError, match="does not take expressions"):
        function(wavecut.Model().add_variables(3))


def test_a_sum_leaves_its_parts_as_they_were():
    x = wavecut.Model().add_variables(4, "x")
    base = x[0] + x[1]
    one, other = base + x[2], base + 5 * x[3]
    base += base
    assert [repr(own) for own in (base, one, other <= 2)] == [
        "2 x[0] + 2 x[1]",
        "x[0] + x[1] + x[2]",
        "x[0] + x[1] + 5 x[3] <= 2",
    ]


def test_variables_are_keys_and_data_frames_are_numbers(workshop):
    model, x, y, wood, _ = workshop
    assert {x: 1, y: 2}[model.variable("y")] == 2 and [x, y].index(y) == 1 and model.row("wood") == wood
    assert x != y and x not in [None, "x", wavecut.Model().add_variable()]
    result = model.solve()
    assert (
        result[(pandas.Series([1, 2]) * model.variables).sum()] == result[model.variables @ pandas.Series([1, 2])] == 6
    )
    assert result[{"a": x, "b": [[x, y]]}]["b"].tolist() == [[3, 1.5]]
    assert isinstance(result.values.sum(), float) and np.round(result.values)[y] == 2


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda model, x, y: x * y, "not linear"),
        (lambda model, x, y: 1 / x, "unsupported"),
        (lambda model, x, y: model.variables @ model.variables, "not linear"),
        (lambda model, x, y: model.add(0 <= x <= 1), "between"),
        (lambda model, x, y: model.add(sum([]) <= 1), "wavecut.total"),
        (lambda model, x, y: model.add(x + y), "expected a constraint"),
        (lambda model, x, y: model.add(model.variables), "expected a constraint"),
        (lambda model, x, y: model.minimize(2 * model.variables), "one linear expression"),
        (lambda model, x, y: x + wavecut.Model().add_variable(), "another model"),
        (lambda model, x, y: model.add(x == wavecut.Model().add_variable()), "another model"),
        (lambda model, x, y: wavecut.Model().add(x <= 1), "another model"),
        (lambda model, x, y: model.solve().duals[x], "expected a row"),
        (lambda model, x, y: model.solve()[model.add_variable()], "added to the model after"),
        (lambda model, x, y: (model.remove(x), model.add(x <= 1)), "removed"),
        (lambda model, x, y: model.add(model.variables <= [1, None]), "real numbers"),
        (lambda model, x, y: np.ones(3) @ model.variables, "cannot be multiplied"),
        (lambda model, x, y: (model.add(x * np.nan <= 1, "odd"), model.solve()), "row odd"),
    ],
)
def test_a_mistake_is_refused_in_words(workshop, mistake, words):
    with pytest.raises((TypeError, ValueError), match=words):
        mistake(*workshop[:3])

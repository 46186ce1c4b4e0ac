"""The compiler of robust LPs."""

import itertools
import random

import numpy as np
import pytest

import robnet
from robnet import robust


@pytest.mark.parametrize("method", ["dual", "cuts"])
@pytest.mark.parametrize("seed", range(5))
def test_a_set_gives_the_optimum_of_a_row_for_each_corner(method, seed):
    draw = random.Random(seed)
    unit = 10.0 ** draw.randint(-3, 6)
    lower = [unit * draw.uniform(1, 2) for _ in range(3)]
    upper, profit = [low * draw.uniform(1, 3) for low in lower], np.array([draw.uniform(1, 2) for _ in range(3)])
    corners = list(itertools.product(*zip(lower, upper, strict=True)))
    rows = np.vstack([np.eye(3), -np.eye(3)])
    sets = [robust.box(lower, upper), robust.hull(corners), robust.inequalities(rows, upper + [-low for low in lower])]

    def optimum(points):
        model = robust.Model()
        made = model.variables(3, 0, 2)
        for point in points:
            model.require(robust.dot(point, made) - point[0] <= 4 * unit)
        model.maximize(profit @ made)
        return model.solve(method).objective

    assert [optimum([points]) for points in sets] == pytest.approx([optimum(corners)] * 3, rel=1e-5)


def test_a_rule_follows_the_demand_and_each_row_has_a_worst_case():
    demand, model = robust.budget([10, 20], [5, 5], gamma=1), robust.Model()
    made = model.rule(demand)
    model.require(made == sum(demand))
    room = model.require(made + 2 * demand[0] <= 70)
    worst = model.minimize(3 * made)
    best = model.solve()
    assert (best.status, best.objective) == ("optimal", pytest.approx(105))
    assert best.rule(made)([12, 21]) == pytest.approx(33)
    assert (best.worst_case(room).point, best.worst_case(room).slack) == ([15, 20], pytest.approx(5, abs=1e-5))
    assert sum(best.worst_case(worst).point) == 35
    with pytest.raises(robnet.InputError, match="after the solve"):
        best.value(model.variable())


def test_infeasibility_is_a_status_and_mistakes_are_named():
    model, (level,) = robust.Model(), robust.box([0], [2])
    x = model.variable(0, 1, integer=True)
    model.require(x >= level)
    assert (model.solve().status, model.solve().objective) == ("infeasible", None)
    mistakes = {
        "not linear": lambda: x * x,
        "two models": lambda: x + robust.Model().variable(),
        "two sets": lambda: level + robust.box([0], [1])[0],
        "NaN": lambda: x + float("nan"),
        "no constraint": lambda: model.require(True),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(robnet.InputError, match=message):
            mistake()
    with pytest.raises(TypeError, match="neither true nor false"):
        model.require(0 <= x <= 1)

"""Linear programs whose rows hold for all points of a set. They need no network.

A set is a list of parameters. A row that uses some of them must hold wherever in the set they lie.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, TypeAlias, cast

from . import _robnet
from ._errors import InputError
from ._robnet import Constraint, Expression, Row, total
from ._watching import Watcher

__all__ = [
    "Constraint",
    "Expression",
    "Model",
    "Row",
    "Rule",
    "Solution",
    "WorstCase",
    "box",
    "budget",
    "dot",
    "hull",
    "inequalities",
    "total",
]

Status: TypeAlias = Literal["optimal", "approximate", "feasible", "infeasible", "unbounded", "stopped"]


def box(lower: Iterable[float], upper: Iterable[float]) -> list[Expression]:
    """Parameters that each lie between two bounds."""
    return Expression._parameters(_robnet.Set.between(list(lower), list(upper)))


def budget(nominal: Iterable[float], deviation: Iterable[float], gamma: float) -> list[Expression]:
    """Parameters that each move by a share of their deviation, which may be negative. The shares sum to at most `gamma`."""
    return Expression._parameters(_robnet.Set.budget(list(nominal), list(deviation), gamma))


def hull(points: Iterable[Iterable[float]]) -> list[Expression]:
    """Parameters that are any mix of some points."""
    return Expression._parameters(_robnet.Set.hull([list(point) for point in points]))


def inequalities(rows: Iterable[Iterable[float]], limits: Iterable[float]) -> list[Expression]:
    """The parameters `p` with `rows @ p <= limits`."""
    return Expression._parameters(_robnet.Set.inequalities([list(row) for row in rows], list(limits)))


def dot(left: Sequence[Expression | float], right: Sequence[Expression | float]) -> Expression:
    """The sum of the products."""
    if len(left) != len(right):
        raise InputError(f"a product of {len(left)} and {len(right)} entries")
    return total(a * b for a, b in zip(left, right, strict=True))


@dataclass(frozen=True)
class Rule:
    """A constant, and a slope in each parameter of the set. Call it with a point."""

    constant: float
    slopes: list[float]

    def __call__(self, point: Iterable[float]) -> float:
        pairs = zip(self.slopes, point, strict=bool(self.slopes))
        return self.constant + sum(slope * value for slope, value in pairs)


@dataclass(frozen=True)
class WorstCase:
    """The point at which a row comes closest to failing, and how far it is from that."""

    point: list[float]
    slack: float


@dataclass(frozen=True)
class Solution:
    status: Status
    #: `None` without a solution.
    objective: float | None
    _native: _robnet.Solution | None = field(repr=False)

    def _solved(self) -> _robnet.Solution:
        if self._native is None:
            raise InputError(f"there is no solution, since the status is {self.status}")
        return self._native

    def rule(self, expression: Expression) -> Rule:
        """`expression` with the variables at their values."""
        return Rule(*self._solved().function(expression))

    def value(self, expression: Expression) -> float:
        rule = self.rule(expression)
        if any(rule.slopes):
            raise InputError("the expression depends on parameters, so ask for its rule")
        return rule.constant

    def worst_case(self, row: Row | None) -> WorstCase:
        """Maximises over the row's set anew."""
        if row is None:
            raise InputError("a row without parameters has no worst case")
        return WorstCase(*self._solved().worst_case(row))


class Model:
    def __init__(self) -> None:
        self._native, self._numbers = _robnet.Model(), count()

    def variable(
        self, lower: float = -math.inf, upper: float = math.inf, *, integer: bool = False, name: str | None = None
    ) -> Expression:
        """A decision that is taken before the parameters are seen."""
        return self._native.variable(name or f"x{next(self._numbers)}", lower, upper, integer)

    def variables(
        self, number: int, lower: float = -math.inf, upper: float = math.inf, *, integer: bool = False
    ) -> list[Expression]:
        return [self.variable(lower, upper, integer=integer) for _ in range(number)]

    def rule(self, sees: Iterable[Expression]) -> Expression:
        """A decision that is affine in the parameters that it sees."""
        return total([self.variable(), *(parameter * self.variable() for parameter in sees)])

    def require(self, constraint: Constraint, name: str | None = None) -> Row | None:
        """Adds a row. If it has parameters, it holds for all points of their set, and has a worst case."""
        if not isinstance(constraint, Constraint):
            raise InputError(f"a {type(constraint).__name__} is no constraint; compare an expression by <=, >= or ==")
        return self._native.require(name or f"row{next(self._numbers)}", constraint)

    def minimize(self, objective: Expression) -> Row | None:
        """With parameters, it is the worst case that counts, and the row tells where that is."""
        return self._native.optimize(objective, False)

    def maximize(self, objective: Expression) -> Row | None:
        """With parameters, it is the worst case that counts, and the row tells where that is."""
        return self._native.optimize(objective, True)

    def solve(self, method: Literal["dual", "cuts"] = "dual", time_limit: float | None = None) -> Solution:
        """Solves one LP with the rows dualised, or adds worst cases as rows until none is violated."""
        if method not in ("dual", "cuts"):
            raise InputError(f"the method {method!r} is none of dual, cuts")
        status, native = self._native.solve(method == "cuts", time_limit, Watcher())
        return Solution(cast(Status, status), native.objective() if native else None, native)

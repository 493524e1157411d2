"""Linear models written apart from the sketches, and HiGHS to solve them."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf

import highspy

#: A value for each metric, by name.
Point = dict[str, float]


@dataclass
class Linear:
    """A coefficient for each column, and a constant."""

    terms: dict[int, float] = field(default_factory=dict)
    constant: float = 0

    def __add__(self, other: "Linear | float") -> "Linear":
        return total([self, other])

    def __sub__(self, other: "Linear | float") -> "Linear":
        return total([self, -1 * other])

    def __rmul__(self, factor: float) -> "Linear":
        return Linear({column: factor * value for column, value in self.terms.items()}, factor * self.constant)

    def __truediv__(self, divisor: float) -> "Linear":
        return (1 / divisor) * self

    def at(self, columns: list[float]) -> float:
        return self.constant + sum(value * columns[column] for column, value in self.terms.items())


def total(parts: Iterable[Linear | float]) -> Linear:
    result = Linear()
    for part in parts:
        if isinstance(part, Linear):
            result.constant += part.constant
            for column, value in part.terms.items():
                result.terms[column] = result.terms.get(column, 0) + value
        else:
            result.constant += part
    return result


@dataclass
class Solution:
    """`value` is `-inf` and `point` is empty if the limit came before any design."""

    value: float
    bound: float
    seconds: float
    is_proved: bool
    point: Point


class Model:
    """Columns that are at least 0, rows, and metrics with the names that they have in the sketch."""

    def __init__(self) -> None:
        self.metrics: dict[str, Linear] = {}
        #: 1 for a metric to maximise, and -1 for one to minimise.
        self.signs: dict[str, int] = {}
        self._highs = _quiet()

    def real(self, most: float = inf) -> Linear:
        self._highs.addVar(0, most)
        return Linear({self._highs.getNumCol() - 1: 1})

    def integer(self, most: float) -> Linear:
        column = self.real(most)
        self._highs.changeColIntegrality(self._highs.getNumCol() - 1, highspy.HighsVarType.kInteger)
        return column

    def binary(self) -> Linear:
        return self.integer(1)

    def at_most(self, left: Linear | float, right: Linear | float) -> None:
        self._row(total([left, -1 * right]), -inf)

    def equal(self, left: Linear | float, right: Linear | float) -> None:
        self._row(total([left, -1 * right]), 0)

    def largest(self, parts: Iterable[Linear]) -> Linear:
        """The largest of 0 and `parts`, provided that the objective pushes it down."""
        top = self.real()
        for part in parts:
            self.at_most(part, top)
        return top

    def least(self, parts: Iterable[Linear]) -> Linear:
        """The least of `parts`, provided that they are at least 0 and the objective pushes it up."""
        bottom = self.real()
        for part in parts:
            self.at_most(bottom, part)
        return bottom

    def maximize(self, name: str, metric: Linear) -> None:
        self.metrics[name], self.signs[name] = metric, 1

    def minimize(self, name: str, metric: Linear) -> None:
        self.metrics[name], self.signs[name] = metric, -1

    def has_integers(self) -> bool:
        return bool(self._highs.getLp().integrality_)

    def copy(self) -> "Model":
        other = Model()
        other.metrics, other.signs = dict(self.metrics), dict(self.signs)
        other._highs.passModel(self._highs.getLp())
        return other

    def solve(self, weights: Point, limit: float, *, relaxed: bool = False) -> Solution:
        """Maximises a weighted sum of the metrics from a cold start. Building the model is not timed."""
        goal = total(weight * self.metrics[name] for name, weight in weights.items())
        lp = self._highs.getLp()
        lp.sense_, lp.offset_ = highspy.ObjSense.kMaximize, goal.constant
        lp.col_cost_ = [goal.terms.get(column, 0) for column in range(lp.num_col_)]
        if relaxed:
            lp.integrality_ = []
        highs = _quiet()
        highs.setOptionValue("time_limit", float(limit))
        highs.passModel(lp)

        started = time.perf_counter()
        highs.run()
        seconds = time.perf_counter() - started

        status, info = highs.getModelStatus(), highs.getInfo()
        is_proved = status == highspy.HighsModelStatus.kOptimal
        if not is_proved and status != highspy.HighsModelStatus.kTimeLimit:
            raise RuntimeError(f"the peer ended with {status}")
        value, point = -inf, {}
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            columns = list(highs.getSolution().col_value)
            value, point = goal.at(columns), {name: metric.at(columns) for name, metric in self.metrics.items()}
        bound = info.mip_dual_bound if lp.integrality_ else value if is_proved else inf
        return Solution(value, bound, seconds, is_proved, point)

    def _row(self, row: Linear, low: float) -> None:
        terms = {column: value for column, value in row.terms.items() if value}
        self._highs.addRow(low - row.constant, -row.constant, len(terms), list(terms), list(terms.values()))


def _quiet() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs

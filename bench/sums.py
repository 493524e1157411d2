"""Random weighted sums of an instance's metrics, to maximise."""

from dataclasses import dataclass
from math import inf
from random import Random

from .family import Instance
from .model import Model, Point

#: What the metrics' ranges are worth together. At 1, a single column's cost would be near HiGHS's tolerances.
WORTH = 1000
#: The weight of the other metrics at one metric's optimum, which keeps that optimum on the Pareto front.
TIE_BREAK = 0.01
#: The seconds for each metric's optimum. It only sets the scales, so the relaxation stands in if this is too few.
EXTREME_LIMIT = 2


@dataclass
class Sum:
    weights: Point
    #: Designs that span the Pareto front.
    extremes: list[Point]

    def text(self) -> str:
        return " + ".join(f"{weight:g} * {name}" for name, weight in self.weights.items()).replace("+ -", "- ")

    def value(self, point: Point) -> float:
        return sum(weight * point[name] for name, weight in self.weights.items())

    def scale(self, best: float) -> float:
        """The sum's range over the front. The floor is for a front that is flat in this direction."""
        values = [self.value(point) for point in self.extremes]
        return max(max(best, *values) - min(values), WORTH / 100)


def random_sums(instance: Instance, seed: int, count: int) -> list[Sum]:
    """Each metric's weight is a random share of `WORTH`, divided by its range."""
    extremes = instance.front or _extremes(instance.peer)
    units = units_over(instance.peer, extremes)
    rng = Random(seed)
    sums: list[Sum] = []
    while len(sums) < count:
        shares = {name: rng.uniform(0.05, 1) for name in units}
        weights = {name: share / sum(shares.values()) * units[name] for name, share in shares.items()}
        # Rounded as in the text, so that the peer and the program have the same objective.
        goal = Sum({name: float(f"{weight:.4g}") for name, weight in weights.items()}, extremes)
        # With many costs and one gain it is often best to do nothing, which nobody would need help to find.
        if any(abs(value) > 1e-6 for value in max(extremes, key=goal.value).values()):
            sums.append(goal)
    return sums


def _extremes(peer: Model) -> list[Point]:
    # Breaking ties needs rough scales, which the relaxation gives cheaply.
    rough = [peer.solve({name: sign}, inf, relaxed=True).point for name, sign in peer.signs.items()]
    units = units_over(peer, rough)
    extremes = []
    for name in units:
        weights = {other: unit if other == name else TIE_BREAK * unit for other, unit in units.items()}
        solution = peer.solve(weights, EXTREME_LIMIT)
        if solution.bound - solution.value > WORTH / 10:
            solution = peer.solve(weights, inf, relaxed=True)
        extremes.append(solution.point)
    return extremes


def units_over(peer: Model, points: list[Point]) -> Point:
    """The weights at which each metric's range over `points` is worth `WORTH`."""
    units = {}
    for name, sign in peer.signs.items():
        low, high = min(point[name] for point in points), max(point[name] for point in points)
        units[name] = sign * WORTH / (high - low if high - low > 1e-6 else max(abs(high), 1))
    return units

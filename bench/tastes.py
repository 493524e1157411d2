"""Hidden objectives in the form of each shipped sketch's template."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log
from random import Random

from .model import Point

#: Each metric's low and high end. They take the place of `norm`, whose ranges would differ between programs.
Ranges = dict[str, tuple[float, float]]

#: Below this, a sketch's `log` follows its tangent.
LOG_FLOOR = 1e-12


@dataclass
class Taste:
    """One objective, as text for the program and as a function for the runner."""

    text: str
    value: Callable[[Point], float]


def two_segment(rng: Random, ranges: Ranges) -> Taste:
    fade, gain = sorted(_draw(rng, 2))
    enough, cost, extra, limit = _draw(rng, 4)
    good, bad = _norm("throughput", ranges), _norm("latency", ranges)

    def value(point: Point) -> float:
        g, b = good.value(point), bad.value(point)
        return gain * g - fade * max(g - enough, 0) - cost * b - extra * max(b - limit, 0)

    g, b = good.text, bad.text
    return Taste(
        f"{gain} * {g} - {fade} * max({g} - {enough}, 0) - {cost} * {b} - {extra} * max({b} - {limit}, 0)", value
    )


def log_utility(rng: Random, ranges: Ranges) -> Taste:
    weights = dict(zip(ranges, _draw(rng, len(ranges)), strict=True))
    text = " + ".join(f"{weight} * log({name})" for name, weight in weights.items())
    return Taste(text, lambda point: sum(weight * _log(point[name]) for name, weight in weights.items()))


def weighted_sum(rng: Random, ranges: Ranges) -> Taste:
    weights = dict(zip(ranges, _draw(rng, len(ranges)), strict=True))
    text = " + ".join(f"{weight} * {name}" for name, weight in weights.items())
    return Taste(text, lambda point: sum(weight * point[name] for name, weight in weights.items()))


def three_band(rng: Random, ranges: Ranges) -> Taste:
    low, high = sorted(_draw(rng, 2))
    delay, crowding = _draw(rng, 2)
    latency, utilization = _norm("latency", ranges), _norm("utilization", ranges)

    def value(point: Point) -> float:
        d, u = latency.value(point), utilization.value(point)
        return -d if u <= low else -10 - delay * d - crowding * u if u <= high else -20 - u

    d, u = latency.text, utilization.text
    return Taste(f"{u} <= {low} ? -{d} : {u} <= {high} ? -10 - {delay} * {d} - {crowding} * {u} : -20 - {u}", value)


def _draw(rng: Random, count: int) -> list[float]:
    return [rng.randint(1, 1000) / 1000 for _ in range(count)]


def _norm(name: str, ranges: Ranges) -> Taste:
    low, high = ranges[name]
    width = high - low or 1
    return Taste(f"(({name} - {low}) / {width})", lambda point: (point[name] - low) / width)


def _log(value: float) -> float:
    return log(value) if value >= LOG_FLOOR else log(LOG_FLOOR) + value / LOG_FLOOR - 1

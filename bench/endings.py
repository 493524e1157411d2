"""`endings`: whether what `learn` claims at its end is true, under a weighted sum and under a weakest link."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import mean, median
from tempfile import TemporaryDirectory

from . import corpus, program, table
from .family import Instance
from .model import Point
from .sums import WORTH, random_sums, units_over

#: The peer's own tolerances allow a gain of this share of the ranges.
ROUNDING = 1e-4
#: `learn` allows this share where all holes are real.
MIXTURE_TOLERANCE = 1e-3
#: A run that says `converged` may leave this much regret.
CONVERGED = 1e-3


@dataclass
class Hidden:
    name: str
    value: Callable[[Point], float]
    best: float


@dataclass
class Outcome:
    ending: str
    regret: float
    is_proved: bool
    is_on_front: bool


def run(options: Namespace) -> None:
    table.start("Endings", "instance | seed | objective | questions | s | ending | pareto | on the front | regret")
    outcomes: dict[tuple[int, str], list[Outcome]] = defaultdict(list)
    for seed in corpus.seeds(options):
        with TemporaryDirectory() as root:
            for instance in corpus.instances(options, seed, Path(root)):
                for name, outcome in _measure(options, instance, seed):
                    outcomes[len(instance.peer.metrics), name].append(outcome)
    table.start(
        "By the number of metrics",
        "metrics | objective | runs | median regret | mean | converged | falsely | exhausted | worst early stop"
        " | proved | falsely | on the front",
    )
    for (metrics, name), group in sorted(outcomes.items()):
        converged = [outcome for outcome in group if outcome.ending == "converged"]
        exhausted = [outcome for outcome in group if outcome.ending == "exhausted"]
        proved = [outcome for outcome in group if outcome.is_proved]
        table.row(
            metrics,
            name,
            len(group),
            table.percent(median(outcome.regret for outcome in group)),
            table.percent(mean(outcome.regret for outcome in group)),
            len(converged),
            sum(outcome.regret > CONVERGED for outcome in converged),
            len(exhausted),
            table.percent(max((outcome.regret for outcome in converged + exhausted), default=0)),
            len(proved),
            sum(not outcome.is_on_front for outcome in proved),
            sum(outcome.is_on_front for outcome in group),
        )


def _measure(options: Namespace, instance: Instance, seed: int) -> list[tuple[str, Outcome]]:
    goal = random_sums(instance, seed, 1)[0]
    units = units_over(instance.peer, goal.extremes)
    best = max(map(goal.value, instance.front or [instance.peer.solve(goal.weights, options.peer_limit).point]))
    arguments = [*instance.files.arguments(), "--seed", str(seed)]
    arguments += ["--template", options.template] if options.template else []
    measured = []
    for hidden in [Hidden("sum", goal.value, best), _weakest_link(options, instance, goal.extremes, Random(seed))]:
        learned = program.learn(options.program[0], arguments, options.timeout, program.oracle(hidden.value))
        if not (point := learned.point()):
            raise SystemExit(f"{instance.name} ended with {learned.ending}")
        width = max(hidden.best - min(map(hidden.value, goal.extremes)), WORTH / 100)
        outcome = Outcome(
            learned.ending,
            max(hidden.best - hidden.value(point), 0) / width,
            learned.result.get("pareto") == "proved",
            _is_on_front(options, instance, point, units),
        )
        table.row(
            instance.name,
            seed,
            hidden.name,
            len(learned.questions),
            learned.seconds,
            outcome.ending,
            outcome.is_proved,
            outcome.is_on_front,
            table.percent(outcome.regret),
        )
        measured.append((hidden.name, outcome))
    return measured


def _weakest_link(options: Namespace, instance: Instance, extremes: list[Point], rng: Random) -> Hidden:
    """The least of the metrics' leads over their worst ends, each with a weight of 0.5 to 1.5 for its range."""
    weights = {name: unit * rng.uniform(0.5, 1.5) for name, unit in units_over(instance.peer, extremes).items()}
    # A metric that does not vary would tie every design.
    weights = {name: weight for name, weight in weights.items() if len({round(p[name], 6) for p in extremes}) > 1}
    worst = {name: min(weight * point[name] for point in extremes) for name, weight in weights.items()}

    def value(point: Point) -> float:
        return min((weight * point[name] - worst[name] for name, weight in weights.items()), default=0)

    if instance.front or not weights:
        return Hidden("weakest link", value, max(map(value, extremes)))
    peer = instance.peer.copy()
    peer.maximize("least", peer.least(weight * peer.metrics[name] - worst[name] for name, weight in weights.items()))
    return Hidden("weakest link", value, max(peer.solve({"least": 1}, options.peer_limit).value, *map(value, extremes)))


def _is_on_front(options: Namespace, instance: Instance, point: Point, units: Point) -> bool:
    """By the published front, or else by whether the peer finds a design that dominates `point`."""
    if instance.front:
        return point in instance.front
    peer = instance.peer.copy()
    for name, unit in units.items():
        peer.at_most(unit * point[name] - 1e-6, unit * peer.metrics[name])
    gain = peer.solve(units, options.peer_limit).value - sum(unit * point[name] for name, unit in units.items())
    return gain <= WORTH * (ROUNDING if peer.has_integers() else MIXTURE_TOLERANCE)

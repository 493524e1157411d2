"""`paper`: the shipped sketches on the shipped networks, with each program in turn on the same hidden objectives."""

from argparse import Namespace
from collections.abc import Callable
from math import isnan, nan
from random import Random
from statistics import mean, median

from . import corpus, program, table, tastes
from .program import Run
from .tastes import Ranges, Taste

NETWORKS = ["abilene", "cwix", "uninett2010", "tatanld"]
SKETCHES = {"mcf": tastes.two_segment, "bw": tastes.log_utility, "nf": tastes.weighted_sum, "ospf": tastes.three_band}


def run(options: Namespace) -> None:
    table.start(
        "The paper's scenarios",
        "scenario | program | first s | later s | hinted | mean regret | median regret | endings",
    )
    for network in NETWORKS:
        for sketch, draw in SKETCHES.items():
            if corpus.is_wanted(options, f"{sketch}-{network}"):
                _scenario(options, f"{sketch}-{network}", [sketch, "-t", network, "--core"], draw)


def _scenario(options: Namespace, name: str, arguments: list[str], draw: Callable[[Random, Ranges], Taste]) -> None:
    # The first program sets the scales and gives the optima, for all of them.
    judge = options.program[0]
    start = program.learn(judge, arguments, options.timeout, program.script())
    if not start.point():
        table.row(name, judge, nan, nan, nan, nan, nan, start.ending)
        return
    ranges = {
        metric: (ends["low"], ends["high"]) for metric, ends in zip(start.point(), start.result["ranges"], strict=True)
    }

    trials = []
    for seed in corpus.seeds(options):
        taste = draw(Random(seed), ranges)
        teacher, seeded = program.oracle(taste.value), [*arguments, "--seed", str(seed)]
        runs = [program.learn(path, seeded, options.timeout, teacher) for path in options.program]
        solved = program.solve(judge, [*arguments, f"--maximize={taste.text}"], options.solve_timeout)
        trials.append((taste, runs, solved))

    # As elsewhere, regret is a share of the way from an average design to the best. Here it is an average one shown.
    shown = [
        program.flatten(question[side])
        for _, runs, _ in trials
        for learned in runs
        for question in learned.questions
        for side in "ab"
    ]
    distinct = list({tuple(point.values()): point for point in [start.point(), *shown]}.values())
    for at, path in enumerate(options.program):
        regrets = []
        for taste, runs, solved in trials:
            values = [taste.value(point) for point in distinct]
            best = max(values + [taste.value(other.point()) for other in [solved, *runs] if other.point()])
            result = runs[at].point()
            regrets.append((best - taste.value(result)) / (best - mean(values) or 1) if result else 1)
        _row(name, path, [runs[at] for _, runs, _ in trials], regrets)


def _row(name: str, path: str, runs: list[Run], regrets: list[float]) -> None:
    table.row(
        name,
        path,
        median(learned.waits[0] for learned in runs),
        median([learned.later() for learned in runs if not isnan(learned.later())] or [nan]),
        sum(step["hinted"] for learned in runs for step in learned.result.get("steps", [])),
        table.percent(mean(regrets)),
        table.percent(median(regrets)),
        ", ".join(sorted({learned.ending for learned in runs})),
    )

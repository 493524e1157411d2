"""`improve`: how often Improve, with the effort of one question, returns the published optimum."""

import time
from argparse import Namespace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from . import corpus, table
from .family import Instance
from .sums import random_sums

#: With more, a `Procedures` would soon know the whole front, and Improve would be a lookup.
SUMS_FOR_EACH_START = 4
STARTS = 5


def run(options: Namespace) -> None:
    table.start("Improve", "instance | sums | optimal | worst regret | median s | longest s | median s to start")
    every = []
    with TemporaryDirectory() as root:
        for instance in corpus.published(options, Path(root)):
            every += _measure(instance, corpus.seeds(options))
    if every:
        print(
            f"\nThe published optimum: {every.count(0)} of {len(every)}, {table.percent(every.count(0) / len(every))}"
        )


def _measure(instance: Instance, seeds: range) -> list[float]:
    """Prints a row, and returns each sum's regret."""
    # Only this command needs the package to be installed.
    import compsynth

    sketch = compsynth.Sketch.load(instance.files.sketch, data=instance.files.data)
    regrets, seconds, starts = [], [], []
    for seed in range(STARTS * seeds.start, STARTS * seeds.stop):
        started = time.perf_counter()
        procedures = compsynth.Procedures(sketch, seed=seed)
        starts.append(time.perf_counter() - started)
        for goal in random_sums(instance, seed, SUMS_FOR_EACH_START):
            started = time.perf_counter()
            design = procedures.improve(goal.text())
            seconds.append(time.perf_counter() - started)
            best = max(goal.value(point) for point in instance.front)
            # Rounded, so that points which tie count alike.
            regrets.append(round((best - goal.value(design.metrics)) / goal.scale(best), 10))
    optimal, worst = table.percent(regrets.count(0) / len(regrets)), table.percent(max(regrets))
    table.row(instance.name, len(regrets), optimal, worst, median(seconds), max(seconds), median(starts))
    return regrets

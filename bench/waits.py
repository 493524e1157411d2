"""`waits`: how long `learn` keeps its teacher waiting, beside the time that the peer needs for one solve."""

from argparse import Namespace
from collections import defaultdict
from itertools import permutations
from math import isfinite, isnan, nan
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from . import corpus, program, table
from .family import Instance
from .model import Solution
from .program import Run
from .sums import Sum, random_sums

#: HiGHS's default relative gap, within which it calls a design optimal.
PEER_GAP = 1e-4

#: For a program and a group, the runs on each instance, by its size and name.
Runs = dict[tuple[str, str], dict[tuple[int, str], list[Run]]]


def run(options: Namespace) -> None:
    table.start(
        "Waits",
        "instance | seed | program | peer s | first s | later s | questions | peak MB | regret | in time | ending",
    )
    runs: Runs = defaultdict(lambda: defaultdict(list))
    verdicts: dict[str, list[bool]] = defaultdict(list)
    for seed in corpus.seeds(options):
        with TemporaryDirectory() as root:
            for instance in corpus.instances(options, seed, Path(root)):
                for path, learned, verdict in _measure(options, instance, seed):
                    runs[path, instance.group][instance.size, instance.name].append(learned)
                    if not instance.is_large:
                        verdicts[path].append(verdict)
    print("\nIn time: the first wait is at most 15 peer solves + 1 s, and the median later wait 3 solves + 0.3 s.\n")
    for path, all_verdicts in verdicts.items():
        print(f"- {path}: {sum(all_verdicts)} of {len(all_verdicts)}")
    _cliffs(runs)


def _measure(options: Namespace, instance: Instance, seed: int) -> list[tuple[str, Run, bool]]:
    # A large instance is not judged by the peer's time, so one slow solve is enough.
    sums = random_sums(instance, seed, 1 if instance.is_large else options.sums)
    solutions = [instance.peer.solve(goal.weights, options.peer_limit) for goal in sums]
    peer = median(solution.seconds for solution in solutions)
    peer_cell = ("over " if peer >= options.peer_limit else "") + table.cell(peer)
    measured = []
    for path in options.program:
        arguments = [*instance.files.arguments(), "--seed", str(seed)]
        learned = program.learn(path, arguments, options.timeout, program.oracle(sums[0].value))
        first, later = learned.waits[0], learned.later()
        has_ended_well = learned.ending in ("queries", "converged", "exhausted")
        verdict = has_ended_well and first <= 15 * peer + 1 and (isnan(later) or later <= 3 * peer + 0.3)
        table.row(
            instance.name,
            seed,
            path,
            peer_cell,
            first,
            later,
            len(learned.questions),
            learned.megabytes,
            _regret(instance, sums[0], solutions[0], learned),
            "" if instance.is_large else verdict,
            learned.ending,
        )
        measured.append((path, learned, verdict))
    return measured


def _regret(instance: Instance, goal: Sum, peer: Solution, learned: Run) -> str:
    """It is negative where the result is better than the design that the peer found."""
    best = max((goal.value(point) for point in instance.front), default=peer.value)
    if not learned.point() or not isfinite(best):
        return table.percent(nan)
    value = goal.value(learned.point())
    regret = table.percent((best - value) / goal.scale(best))
    if value > peer.bound + PEER_GAP * max(1, abs(peer.bound)):
        return f"{regret}, BEATS THE PEER'S BOUND: the models differ"
    return regret


def _cliffs(runs: Runs) -> None:
    """Instances that wait over twice as long as a larger one of their group, plus 0.2 s, in medians over the seeds."""
    table.start("Cliffs", "program | wait | instance | s | larger instance | s")
    for (path, _), group in runs.items():
        for kind in ["first", "later"]:
            medians = {}
            for key, learned in group.items():
                waits = [run.waits[0] if kind == "first" else run.later() for run in learned]
                if known := [wait for wait in waits if not isnan(wait)]:
                    medians[key] = median(known)
            for smaller, larger in permutations(medians, 2):
                if smaller[0] < larger[0] and medians[smaller] > 2 * medians[larger] + 0.2:
                    table.row(path, kind, smaller[1], medians[smaller], larger[1], medians[larger])

"""`cases`: fixed problems on the shipped networks, each of which has been hard in its own way."""

from argparse import Namespace
from math import nan

from . import corpus, program, table
from .files import BENCH

#: For each sketch, its options that name tables in data/. The braces take `s` for small or `l` for large.
TABLES = {
    "cdn": [("--data", "nodes_{}"), ("--data", "items_{}")],
    "cdn_lin": [("--data", "nodes_{}"), ("--data", "items_{}")],
    "sfc": [("--demands", "dem_{}"), ("--data", "nodes_{}"), ("--data", "vnfs")],
    "sr": [("--demands", "dem_{}")],
}


def run(options: Namespace) -> None:
    table.start("Cases", "case | program | s | peak MB | outcome")
    _solve(options, "solve cdn-small", [*_arguments("cdn", "s"), "--maximize=-cost - 30 * delay"])
    segments = [str(BENCH.parent / "sketches" / "segments.sk"), *_arguments("sr", "l")[1:]]
    _solve(options, "solve segments-large", [*segments, "--minimize", "peak"])
    for sketch in sorted(options.lp.glob("*.sk")) if options.lp else []:
        _solve(options, f"solve lp-{sketch.stem}", [str(sketch), "--minimize", "cost"])
    for name in ["cdn", "cdn_lin", "sfc"]:
        _first_question(options, f"first question {name}-large", _arguments(name, "l"))
    _refusal(options, "need sr-large", _arguments("sr", "l"), "need mlu <= 0.9")


def _arguments(name: str, size: str) -> list[str]:
    arguments = [str(BENCH / "sketches" / f"{name}.sk"), "-t", "abilene" if size == "s" else "geant2012"]
    for option, stem in TABLES[name]:
        arguments += [option, str(BENCH / "data" / f"{stem.format(size)}.csv")]
    return arguments


def _programs(options: Namespace, case: str) -> list[str]:
    return options.program if corpus.is_wanted(options, case) else []


def _solve(options: Namespace, case: str, arguments: list[str]) -> None:
    for path in _programs(options, case):
        solved = program.solve(path, arguments, options.solve_timeout)
        figures = [
            f"{key} {solved.result[key]:.8g}" for key in ["value", "bound"] if solved.result.get(key) is not None
        ]
        table.row(case, path, solved.seconds, solved.megabytes, ", ".join([solved.ending, *figures]))


def _first_question(options: Namespace, case: str, arguments: list[str]) -> None:
    for path in _programs(options, case):
        learned = program.learn(path, arguments, options.timeout, program.script())
        if learned.questions:
            table.row(case, path, learned.waits[0], learned.peaks[0], "asked")
        else:
            table.row(case, path, learned.waits[0], learned.megabytes, f"no question; {learned.ending}")


def _refusal(options: Namespace, case: str, arguments: list[str], need: str) -> None:
    for path in _programs(options, case):
        learned = program.learn(path, arguments, options.timeout, program.script(need))
        if not learned.questions:
            table.row(case, path, nan, learned.megabytes, f"no question; {learned.ending}")
            continue
        # A refusal reaches the teacher with the same question again.
        outcome = learned.questions[-1].get("refused", f"not refused; {learned.ending}")
        table.row(case, path, learned.later(), learned.megabytes, outcome)

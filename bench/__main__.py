"""Measures compsynth on a corpus of problems, beside HiGHS on models written apart from the sketches.

From the repository's root, with python/requirements.txt installed:

  python -m bench write DIR             the instances as files, each with an instance.json
  python -m bench waits                 the waits and the regret of `learn`, beside the peer's time for one solve
  python -m bench endings               whether what `learn` claims at its end is true, and its regret
  python -m bench improve --fronts DIR  how often Improve finds a published optimum; needs the Python package
  python -m bench front --fronts DIR    whether `front` gives the published points, and its time beside the peer's
  python -m bench weights --repetita DIR  the peak that `solve ospf` reaches, and the plan that leads there
  python -m bench paper                 the shipped sketches on the shipped networks
  python -m bench cases                 fixed problems that have been hard
  python -m bench limits                input at each stated limit and just past it, with 4 GB of memory

`--only` looks at a row's name, such as cdn-small, knapsack-2D_25 or mcf-abilene.
A seed picks the generated instance, the hidden objective and the learner's own seed.
"""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

from . import cases, endings, front, improve, limits, paper, waits, weights, write
from .family import SIZES

MODULES = [write, waits, endings, improve, front, weights, paper, cases, limits]
COMMANDS = {module.__name__.split(".")[-1]: module.run for module in MODULES}


def main() -> None:
    parser = ArgumentParser("python -m bench", description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("command", choices=COMMANDS)
    add("folder", nargs="?", type=Path, metavar="DIR", help="where `write` puts the instances")
    add("--program", action="append", metavar="PATH", help="a build to run; repeatable (target/release/compsynth)")
    add("--only", action="append", metavar="WORD", help="only rows whose name contains one of these; repeatable")
    add("--sizes", nargs="*", choices=SIZES, default=SIZES, help="of the generated instances; none leaves them out")
    add("--seeds", type=int, default=1, metavar="N", help="how many seeds (%(default)s)")
    add("--first-seed", type=int, default=0, metavar="N", help="(%(default)s)")
    add("--set-aside", action="store_true", help="only the families that are kept out of tuning")
    add("--fronts", type=Path, metavar="DIR", help="the folder with knapsack/, packing/ and partitioning/")
    add("--repetita", type=Path, metavar="DIR", help="for `weights`, a folder of .graph and .demands files")
    add("--lp", type=Path, metavar="DIR", help="for `cases`, a folder of sketches in which to minimise `cost`")
    add(
        "--sums", type=int, default=3, metavar="N", help="for `write` and `waits`, how many weighted sums (%(default)s)"
    )
    add("--template", metavar="T", help="for `endings`, the template of `learn` (its default)")
    add("--timeout", type=float, default=120, metavar="S", help="for each run of `learn` (%(default)s)")
    add("--solve-timeout", type=float, default=10, metavar="S", help="for each run of `solve` (%(default)s)")
    add("--peer-limit", type=float, default=20, metavar="S", help="for each solve by the peer (%(default)s)")
    options = parser.parse_args()
    options.program = options.program or ["target/release/compsynth"]
    if (options.command == "write") != (options.folder is not None):
        parser.error("`write` takes a folder, and no other command does")
    if options.command in ("improve", "front") and not options.fronts:
        parser.error(f"`{options.command}` needs --fronts")
    if options.command == "weights" and not options.repetita:
        parser.error("`weights` needs --repetita")
    if options.seeds < 1 or options.sums < 1:
        parser.error("--seeds and --sums are at least 1")
    COMMANDS[options.command](options)


main()

"""Measures compsynth on a corpus of problems, beside HiGHS on models written by hand.

From the repository's root, with python/requirements.txt installed:

  python -m bench write DIR                    the instances, each with an instance.json
  python -m bench waits --program A --program B   the waits and the regret of `learn`

A seed picks the generated instance, the hidden objective and the learner's own seed.
"""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

from . import waits, write
from .family import SIZES

COMMANDS = {"write": write.run, "waits": waits.run}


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
    add("--sums", type=int, default=3, metavar="N", help="weighted sums for each instance and seed (%(default)s)")
    add("--timeout", type=float, default=120, metavar="S", help="for each run of `learn` (%(default)s)")
    add("--peer-limit", type=float, default=20, metavar="S", help="for each solve by the peer (%(default)s)")
    options = parser.parse_args()
    options.program = options.program or ["target/release/compsynth"]
    if (options.command == "write") != (options.folder is not None):
        parser.error("`write` takes a folder, and no other command does")
    COMMANDS[options.command](options)


main()

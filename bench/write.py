"""`write`: the instances as files, with objectives and what the peer makes of them."""

import json
from argparse import Namespace
from math import isfinite

from . import corpus, table
from .sums import random_sums


def run(options: Namespace) -> None:
    table.start("Instances", "instance | metrics | peer s for each sum | proved")
    for instance in corpus.instances(options, options.first_seed, options.folder):
        sums = []
        for goal in random_sums(instance, options.first_seed, options.sums):
            peer = instance.peer.solve(goal.weights, options.peer_limit)
            sums.append(
                {
                    "objective": goal.text(),
                    "weights": goal.weights,
                    "value": peer.value if isfinite(peer.value) else None,
                    "bound": peer.bound if isfinite(peer.bound) else None,
                    "proved": peer.is_proved,
                    "seconds": peer.seconds,
                    "scale": goal.scale(peer.value),
                }
            )
        signs = instance.peer.signs
        record = {
            "arguments": instance.files.arguments(),
            "metrics": list(signs),
            "senses": ["maximize" if sign > 0 else "minimize" for sign in signs.values()],
            "sums": sums,
            "front": [list(point.values()) for point in instance.front],
        }
        (instance.files.folder / "instance.json").write_text(json.dumps(record, indent=1) + "\n")
        seconds = ", ".join(table.cell(entry["seconds"]) for entry in sums)
        table.row(instance.name, len(signs), seconds, all(entry["proved"] for entry in sums))

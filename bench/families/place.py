"""Controller placement, as p-median and p-centre in one model."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network

#: Nodes.
SIZES = [(11,), (26,), (70,)]
BUDGET = 8


def build(rng: Random, files: Files, nodes: int) -> Model:
    network = Network(rng, nodes)
    network.write_tables(files)

    model = Model()
    is_open = [model.binary() for _ in network.nodes]
    model.at_most(total(is_open), BUDGET)
    delays = []
    for n in network.nodes:
        use = [is_open[c] if c == n else model.real(1) for c in network.nodes]
        model.equal(total(use), 1)
        for c in network.nodes:
            if c != n:
                model.at_most(use[c], is_open[c])
        delays.append(total(network.distance[n][c] * use[c] for c in network.nodes))
    model.minimize("controllers", total(is_open))
    model.minimize("mean_ms", total(delays) / nodes)
    model.minimize("worst_ms", model.largest(delays))
    return model

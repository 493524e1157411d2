"""Routing over two segments: a linear program with a share for each flow and midpoint."""

from random import Random

from ..files import Files
from ..model import Linear, Model, total
from ..network import Network

#: Nodes and flows.
SIZES = [(11, 30), (30, 300), (50, 1000)]


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=1.5)
    network.write_tables(files)

    model = Model()
    legs = [[_leg(network, a, b) for b in network.nodes] for a in network.nodes]
    crossing: list[list[Linear]] = [[] for _ in network.links]
    for flow in network.flows:
        via = [model.real(1) for _ in network.nodes]
        model.equal(total(via), 1)
        for k in network.nodes:
            for at in legs[flow.src][k] + legs[k][flow.dst]:
                crossing[at].append(flow.demand * via[k])
    loads = [(link, total(crossing[at])) for at, link in enumerate(network.links)]
    model.minimize("mlu", model.largest(load / link.capacity for link, load in loads))
    model.minimize("delay", total(link.latency * load for link, load in loads) / network.demand())
    return model


def _leg(network: Network, a: int, b: int) -> list[int]:
    """The links on any shortest path. Where paths tie, the sketch too charges each of them in full."""
    distance = network.distance
    return [
        at
        for at, link in enumerate(network.links)
        if abs(distance[a][link.src] + link.latency + distance[link.dst][b] - distance[a][b]) < 1e-6
    ]

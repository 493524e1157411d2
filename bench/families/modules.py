"""Buying capacity in whole modules, as network loading over tunnels."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(6, 8), (10, 24), (37, 600)]
UNIT = 100


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=2, tunnels=2)
    network.write_with_tunnels(files)

    model = Model()
    modules = [model.integer(40) for _ in network.links]
    traffic = Traffic(network, lambda _: model.real())
    for flow, got in zip(network.flows, traffic.got, strict=True):
        model.at_most(got, flow.demand)
    for load, bought in zip(traffic.load, modules, strict=True):
        model.at_most(load, UNIT * bought)
    model.maximize("served", total(traffic.got) / network.demand())
    model.minimize("cost", total((100 + 10 * link.latency) * modules[at] for at, link in enumerate(network.links)))
    return model

"""Throughput against the share of the worst-served flow: a linear program over tunnels."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(11, 110), (40, 1560), (60, 3540)]


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=5, tunnels=3)
    network.write_with_tunnels(files)

    model = Model()
    traffic = Traffic(network, lambda _: model.real())
    shares = []
    for flow, got in zip(network.flows, traffic.got, strict=True):
        model.at_most(got, flow.demand)
        shares.append(got / flow.demand)
    for link, load in zip(network.links, traffic.load, strict=True):
        model.at_most(load, link.capacity)
    model.maximize("throughput", total(traffic.got))
    model.maximize("fairness", model.least(shares))
    return model

"""Throughput against the conditional value at risk of single failures: a linear program with many rows."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(11, 60), (24, 400), (34, 900)]
BETA = 0.99


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=2, tunnels=3)
    network.write_with_tunnels(files)

    model = Model()
    traffic = Traffic(network, lambda _: model.real())
    for link, load in zip(network.links, traffic.load, strict=True):
        model.at_most(load, link.capacity)
    chances = [0.0002 + 0.0001 * link.latency for link in network.links[::2]]
    # The value at risk, and the loss beyond it with no failure and with each one.
    at_risk, normal = model.real(1), model.real(1)
    failed = [model.real(1) for _ in chances]
    for excess in failed:
        model.at_most(normal, excess)
    got = [model.real(flow.demand) for flow in network.flows]
    for f, flow in enumerate(network.flows):
        model.at_most(got[f], traffic.got[f])
        model.at_most(1, traffic.got[f] / flow.demand + at_risk + normal)
        edges = [{at // 2 for at in path} for path in flow.tunnels]
        for edge in sorted(set().union(*edges)):
            left = total(sent for sent, used in zip(traffic.sent[f], edges, strict=True) if edge not in used)
            model.at_most(1, left / flow.demand + at_risk + failed[edge])
    expected = (1 - sum(chances)) * normal + total(chance * failed[edge] for edge, chance in enumerate(chances))
    model.maximize("throughput", total(got))
    model.minimize("cvar", at_risk + expected / (1 - BETA))
    return model

"""Putting links to sleep, as fixed-charge network design over tunnels."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(8, 20), (16, 80), (37, 600)]


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=0.4, tunnels=3)
    network.write_with_tunnels(files)

    model = Model()
    on = [model.binary() for _ in network.links[::2]]
    traffic = Traffic(network, lambda _: model.real())
    for flow, got in zip(network.flows, traffic.got, strict=True):
        model.equal(got, flow.demand)
    for at, link in enumerate(network.links):
        model.at_most(traffic.load[at], link.capacity * on[at // 2])
    model.minimize("awake", total(on))
    model.minimize("mlu", model.largest(traffic.utilization))
    model.minimize("mean_ms", traffic.mean_delay)
    return model

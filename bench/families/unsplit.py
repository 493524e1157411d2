"""One tunnel for each flow, with a binary column for each tunnel."""

from random import Random

from ..files import Files
from ..model import Model
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(8, 24), (16, 120), (37, 1000)]


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=1, tunnels=3)
    network.write_with_tunnels(files)

    model = Model()
    traffic = Traffic(network, lambda flow: flow.demand * model.binary())
    for flow, got in zip(network.flows, traffic.got, strict=True):
        model.equal(got / flow.demand, 1)
    model.minimize("mlu", model.largest(traffic.utilization))
    model.minimize("mean_ms", traffic.mean_delay)
    return model

"""Ten metrics over four classes of traffic: a linear program over tunnels."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(11, 110), (36, 1260), (70, 4830)]


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=4, tunnels=2)
    network.write_with_tunnels(files)

    model = Model()
    traffic = Traffic(network, lambda _: model.real())
    served = list(zip(network.flows, traffic.got, strict=True))
    for flow, got in served:
        model.at_most(got, flow.demand)
    peak = model.largest(traffic.utilization)
    model.at_most(peak, 1)
    for k in range(4):
        model.maximize(f"served[{k}]", total(traffic.got[k::4]) / sum(flow.demand for flow in network.flows[k::4]))
    for k in range(4):
        model.maximize(f"worst[{k}]", model.least(got / flow.demand for flow, got in served[k::4]))
    model.minimize("delay", traffic.mean_delay)
    model.minimize("mlu", peak)
    return model

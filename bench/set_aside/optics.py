"""A transponder for each fibre, with a binary column for each kind that reaches."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network
from ..tunnels import Traffic

#: Nodes and flows.
SIZES = [(4, 4), (7, 16), (37, 600)]
#: The rate, price, watts and reach of each kind.
KINDS = [(0, 0, 0, 100), (400, 10, 90, 100), (1000, 18, 260, 12), (2000, 41, 300, 7), (4000, 65, 520, 3.5)]


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=2, tunnels=3)
    network.write_with_tunnels(files)
    files.table("kinds", "index,rate,price,watts,reach", [(at, *kind) for at, kind in enumerate(KINDS)])

    model = Model()
    traffic = Traffic(network, lambda _: model.real())
    for flow, got in zip(network.flows, traffic.got, strict=True):
        model.at_most(got, flow.demand)
    prices, powers = [], []
    for edge, link in enumerate(network.links[::2]):
        rates, chosen = [], []
        for rate, price, watts, reach in KINDS:
            if link.latency <= reach:
                chosen.append(model.binary())
                rates.append(rate * chosen[-1])
                prices.append(2 * price * chosen[-1])
                powers.append(2 * watts * chosen[-1])
        model.equal(total(chosen), 1)
        for load in traffic.load[2 * edge : 2 * edge + 2]:
            model.at_most(load, total(rates))
    model.maximize("served", 100 * total(traffic.got) / network.demand())
    model.minimize("cost", total(prices))
    model.minimize("power", total(powers))
    return model

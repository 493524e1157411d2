"""Service chains, as a flow through one layer of the network for each stage of the chain."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network

#: Nodes and flows.
SIZES = [(5, 3), (9, 6), (30, 60)]
#: The traffic that one core of each function can process, in the chain's order.
PER_CORE = {"fw": 100, "ids": 40, "nat": 200}


def build(rng: Random, files: Files, nodes: int, flows: int) -> Model:
    network = Network(rng, nodes)
    network.add_traffic(rng, flows, load=0.8)
    rent = [rng.randint(20, 90) for _ in network.nodes]
    cores = [rng.choice([16, 32, 64]) for _ in network.nodes]
    network.write_tables(files)
    files.table("nodes", "node,rent,cores", zip(network.names, rent, cores, strict=True))
    files.table("vnfs", "vnf,per_core", PER_CORE.items())

    model = Model()
    last = len(PER_CORE)
    site = [model.binary() for _ in network.nodes]
    instances = [[model.integer(64) for _ in PER_CORE] for _ in network.nodes]
    got = [model.real(flow.demand) for flow in network.flows]
    processed = [[[model.real() for _ in PER_CORE] for _ in network.nodes] for _ in network.flows]
    layers = []
    for f, flow in enumerate(network.flows):
        for stage in range(last + 1):
            sent = [model.real() for _ in network.links]
            layers.append(sent)
            for n in network.nodes:
                enters = processed[f][n][stage - 1] if stage > 0 else (n == flow.src) * got[f]
                leaves = processed[f][n][stage] if stage < last else (n == flow.dst) * got[f]
                model.equal(total(sent[at] - sent[at ^ 1] for at in network.outgoing[n]), enters - leaves)
    for n in network.nodes:
        model.at_most(total(instances[n]), cores[n] * site[n])
        for v, per_core in enumerate(PER_CORE.values()):
            model.at_most(total(amounts[n][v] for amounts in processed), per_core * instances[n][v])
    loads = [(link, total(sent[at] for sent in layers)) for at, link in enumerate(network.links)]
    peak = model.largest(load / link.capacity for link, load in loads)
    model.at_most(peak, 1)
    model.maximize("admitted", 100 * total(got) / network.demand())
    model.minimize("cost", total(rent[n] * site[n] for n in network.nodes))
    model.minimize("licences", total(total(row) for row in instances))
    model.minimize("delay", total(link.latency * load for link, load in loads) / network.demand())
    model.minimize("mlu", peak)
    return model

"""Cache placement, as facility location with a knapsack at each site."""

from random import Random

from ..files import Files
from ..model import Model, total
from ..network import Network

#: Nodes and items.
SIZES = [(8, 4), (14, 6), (37, 30)]
DISK = 20


def build(rng: Random, files: Files, nodes: int, items: int) -> Model:
    network = Network(rng, nodes)
    users = [rng.randint(5, 40) for _ in network.nodes]
    rent = [rng.randint(20, 90) for _ in network.nodes]
    popularity = [round((rank + 1) ** -0.8, 3) for rank in range(items)]
    size = [rng.randint(3, 9) for _ in range(items)]
    network.write_tables(files)
    files.table("nodes", "node,users,rent", zip(network.names, users, rent, strict=True))
    files.table("items", "item,pop,size", [(f"v{i}", popularity[i], size[i]) for i in range(items)])

    model = Model()
    on = [model.binary() for _ in network.nodes]
    holds = [[model.binary() for _ in range(items)] for _ in network.nodes]
    delays = []
    for n in network.nodes:
        model.at_most(total(size[i] * holds[n][i] for i in range(items)), DISK * on[n])
        for i in range(items):
            share = [model.real(1) for _ in network.nodes]
            model.equal(total(share), 1)
            # Node 0 is the origin, which has every item.
            for c in network.nodes[1:]:
                model.at_most(share[c], holds[c][i])
            delays += [users[n] * popularity[i] * network.distance[n][c] * share[c] for c in network.nodes]
    model.minimize("cost", total(rent[n] * on[n] for n in network.nodes))
    model.minimize("delay", total(delays) / (sum(users) * sum(popularity)))
    return model

"""Server consolidation, as bin packing in two dimensions with an assignment matrix."""

from random import Random

from ..files import Files
from ..model import Model, total

#: Servers and virtual machines.
SIZES = [(4, 10), (7, 22), (30, 150)]


def build(rng: Random, files: Files, servers: int, machines: int) -> Model:
    cores = [rng.choice([48, 64, 96]) for _ in range(servers)]
    memory = [count * rng.choice([4, 6]) for count in cores]
    watts = [150 + 3 * count + rng.randint(0, 80) for count in cores]
    cpu = [rng.choice([2, 4, 4, 6, 8, 12, 16]) for _ in range(machines)]
    ram = [count * rng.choice([2, 4, 8]) for count in cpu]
    today = [rng.randrange(servers) for _ in range(machines)]
    rows = [(f"s{s}", cores[s], memory[s], watts[s]) for s in range(servers)]
    files.table("servers", "server,cores,memory,watts", rows)
    files.table("machines", "machine,cpu,ram,today", [(f"m{m}", cpu[m], ram[m], today[m]) for m in range(machines)])

    model = Model()
    on = [model.binary() for _ in range(servers)]
    runs = [[model.binary() for _ in range(servers)] for _ in range(machines)]
    for hosts in runs:
        model.equal(total(hosts), 1)
    busy = [total(cpu[m] * runs[m][s] for m in range(machines)) / cores[s] for s in range(servers)]
    for s in range(servers):
        model.at_most(busy[s], on[s])
        model.at_most(total(ram[m] * runs[m][s] for m in range(machines)), memory[s] * on[s])
    model.minimize("power", total(watts[s] * on[s] for s in range(servers)))
    model.minimize("moves", total([machines, *(-1 * runs[m][today[m]] for m in range(machines))]))
    model.minimize("peak", model.largest(busy))
    return model

"""Siting masts, as facility location and maximal covering in one model."""

from math import dist, log10
from random import Random

from ..files import Files
from ..model import Model, total

#: Sites and villages.
SIZES = [(8, 20), (30, 100), (100, 500)]
GOOD = 30


def build(rng: Random, files: Files, sites: int, villages: int) -> Model:
    side = 4 * sites**0.5
    masts, homes = ([(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(n)] for n in (sites, villages))
    lease = [rng.randint(20, 60) for _ in masts]
    people = [round(100 * rng.paretovariate(1.5)) for _ in homes]
    strength = [
        [max(0, round(55 - 35 * log10(1 + dist(home, mast)) + rng.gauss(0, 4))) for mast in masts] for home in homes
    ]
    files.table("sites", "site,lease", [(f"s{s}", lease[s]) for s in range(sites)])
    files.table("villages", "village,people", [(f"v{v}", people[v]) for v in range(villages)])
    rows = [(f"v{v}", f"s{s}", strength[v][s]) for v in range(villages) for s in range(sites)]
    files.table("survey", "village,site,strength", rows)

    model = Model()
    built = [model.binary() for _ in masts]
    covered, signals = [], []
    for v in range(villages):
        share = [model.real(1) for _ in masts]
        model.equal(total(share), 1)
        for s in range(sites):
            model.at_most(share[s], built[s])
            signals.append(people[v] * strength[v][s] * share[s])
        covered.append(model.real(1))
        model.at_most(covered[-1], total(built[s] for s in range(sites) if strength[v][s] >= GOOD))
    model.minimize("cost", total(lease[s] * built[s] for s in range(sites)))
    model.maximize("covered", total(covered))
    model.maximize("quality", total(signals) / sum(people))
    return model

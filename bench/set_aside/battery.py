"""Batteries at several sites, as a linear program with a level for each hour."""

from math import pi, sin
from random import Random

from ..files import Files
from ..model import Linear, Model, total

#: Sites and hours.
SIZES = [(3, 24), (40, 48), (100, 168)]


def build(rng: Random, files: Files, sites: int, hours: int) -> Model:
    def wave(hour: int, top: int) -> float:
        return sin(2 * pi * (hour - top + 6) / 24)

    storage = [rng.choice([100, 200, 400]) for _ in range(sites)]
    price = [round(0.15 + 0.07 * wave(h, 19) + rng.uniform(0, 0.04), 3) for h in range(hours)]
    intensity = [round(0.35 - 0.15 * wave(h, 13) + rng.uniform(0, 0.05), 3) for h in range(hours)]
    use, solar = [], []
    for _ in range(sites):
        base, panels, busiest = rng.uniform(50, 200), rng.uniform(0, 300), rng.randint(12, 21)
        use.append([round(base * (1 + 0.3 * wave(h, busiest)) * rng.uniform(0.9, 1.1)) for h in range(hours)])
        solar.append([round(panels * max(wave(h, 12), 0) * rng.uniform(0.5, 1)) for h in range(hours)])
    files.table("sites", "site,storage", [(f"s{s}", storage[s]) for s in range(sites)])
    files.table("hours", "hour,price,intensity", [(f"h{h}", price[h], intensity[h]) for h in range(hours)])
    meters = [(f"s{s}", f"h{h}", use[s][h], solar[s][h]) for s in range(sites) for h in range(hours)]
    files.table("meters", "site,hour,use,solar", meters)

    model = Model()
    draws: list[list[Linear]] = [[] for _ in range(hours)]
    moved = []
    for s in range(sites):
        level = Linear(constant=storage[s] / 2)
        for h in range(hours):
            into, out, after = model.real(storage[s] / 4), model.real(storage[s] / 4), model.real(storage[s])
            model.equal(after, level + into - out)
            level = after
            draws[h].append(model.largest([into - out + use[s][h] - solar[s][h]]))
            moved += [into, out]
        model.at_most(storage[s] / 2, level)
    bought = [total(draw) for draw in draws]
    model.minimize("bill", total(price[h] * bought[h] for h in range(hours)))
    model.minimize("carbon", total(intensity[h] * bought[h] for h in range(hours)))
    model.minimize("peak", model.largest(bought))
    model.minimize("wear", total(moved))
    return model

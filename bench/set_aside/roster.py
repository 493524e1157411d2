"""Shift scheduling with general integers, a fixed charge for each start, and an indicator for each short hour."""

from math import pi, sin
from random import Random

from ..files import Files
from ..model import Model, total

#: Desks and hours.
SIZES = [(1, 10), (1, 18), (5, 168)]
MOST, SHIFT, SHUTTLE = 20, 8, 150


def build(rng: Random, files: Files, desks: int, hours: int) -> Model:
    pay = [(200 if 6 <= h % 24 < 15 else 260) + rng.randint(0, 20) for h in range(hours)]
    wanted = []
    for _ in range(desks):
        base, rise = rng.uniform(2, 5), rng.randint(6, 12)
        wanted.append(
            [round(base * (1 + 0.6 * sin(pi * (h - rise) / 12)) + rng.expovariate(0.3)) for h in range(hours)]
        )
    files.table("hours", "hour,pay", [(f"h{h}", pay[h]) for h in range(hours)])
    rows = [(f"d{d}", f"h{h}", wanted[d][h]) for d in range(desks) for h in range(hours)]
    files.table("wanted", "desk,hour,wanted", rows)

    model = Model()
    bus = [model.binary() for _ in range(hours)]
    wages, short, missing = [], [], []
    for d in range(desks):
        starting = [model.integer(MOST) for _ in range(hours)]
        for h in range(hours):
            model.at_most(starting[h], MOST * bus[h])
            wages.append(pay[h] * starting[h])
            missing.append(total([wanted[d][h], *(-1 * starting[h - ago] for ago in range(SHIFT))]))
            short.append(model.binary())
            model.at_most(missing[-1], wanted[d][h] * short[-1])
    model.minimize("cost", total(wages) + SHUTTLE * total(bus))
    model.minimize("short_hours", total(short))
    model.minimize("worst", model.largest(missing))
    model.minimize("idle", total(model.largest([-1 * gap]) for gap in missing))
    return model

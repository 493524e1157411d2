"""Families that are kept out of tuning, to show how the optimiser does on problems that it was not fitted to."""

from ..family import Family
from ..files import BENCH
from . import battery, optics, roster, servers, towers

SKETCHES = BENCH / "set_aside"

FAMILIES = [
    Family(SKETCHES / "battery.sk", battery.build, battery.SIZES),
    Family(SKETCHES / "optics.sk", optics.build, optics.SIZES),
    Family(SKETCHES / "roster.sk", roster.build, roster.SIZES),
    Family(SKETCHES / "servers.sk", servers.build, servers.SIZES),
    Family(SKETCHES / "towers.sk", towers.build, towers.SIZES),
]

"""The known families. Each has three `SIZES`, and a `build` that writes an instance's files and returns its peer."""

from ..family import Family
from ..files import BENCH
from . import cdn, energy, many, modules, place, sfc, sr, swan, teavar, unsplit

SKETCHES = BENCH / "sketches"

FAMILIES = [
    Family(SKETCHES / "cdn.sk", cdn.build, cdn.SIZES),
    Family(SKETCHES / "cdn_lin.sk", cdn.build, cdn.SIZES),
    Family(SKETCHES / "sfc.sk", sfc.build, sfc.SIZES),
    Family(SKETCHES / "sr.sk", sr.build, sr.SIZES),
    Family(SKETCHES / "energy.sk", energy.build, energy.SIZES),
    Family(SKETCHES / "modules.sk", modules.build, modules.SIZES),
    Family(SKETCHES / "place.sk", place.build, place.SIZES),
    Family(SKETCHES / "swan.sk", swan.build, swan.SIZES),
    Family(SKETCHES / "teavar.sk", teavar.build, teavar.SIZES),
    Family(SKETCHES / "unsplit.sk", unsplit.build, unsplit.SIZES),
    Family(SKETCHES / "many.sk", many.build, many.SIZES),
]

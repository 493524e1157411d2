"""Families of problems, and their instances."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from .files import Files
from .model import Model, Point

SIZES = ["small", "middle", "large"]


@dataclass
class Instance:
    name: str
    #: Instances of one group can be compared by `size`.
    group: str
    size: int
    files: Files
    peer: Model
    is_large: bool = False
    #: The published Pareto front, if there is one.
    front: list[Point] = field(default_factory=list)


@dataclass
class Family:
    sketch: Path
    #: Takes a generator, the files to fill and the numbers of one size, and returns the peer.
    build: Callable[..., Model]
    sizes: Sequence[tuple[int, ...]]

    def instance(self, size: str, seed: int, folder: Path) -> Instance:
        files, at = Files(folder, self.sketch), SIZES.index(size)
        # The sketch is no part of the seed, so two sketches of one problem get the same instances.
        peer = self.build(Random(f"{self.sizes[at]} {seed}"), files, *self.sizes[at])
        return Instance(folder.name, self.sketch.stem, at, files, peer, is_large=size == "large")

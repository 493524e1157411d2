"""The instances that the options choose."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from . import families, fronts, set_aside
from .family import Instance


def is_wanted(options: Namespace, name: str) -> bool:
    return not options.only or any(word in name for word in options.only)


def seeds(options: Namespace) -> range:
    return range(options.first_seed, options.first_seed + options.seeds)


def instances(options: Namespace, seed: int, root: Path) -> Iterator[Instance]:
    """Each is written to a folder of its own under `root`."""
    yield from generated(options, seed, root)
    if options.fronts and not options.set_aside:
        yield from published(options, root)


def generated(options: Namespace, seed: int, root: Path) -> Iterator[Instance]:
    for family in set_aside.FAMILIES if options.set_aside else families.FAMILIES:
        for size in options.sizes:
            name = f"{family.sketch.stem}-{size}"
            if is_wanted(options, name):
                yield family.instance(size, seed, _folder(root, name))


def published(options: Namespace, root: Path) -> Iterator[Instance]:
    for source in fronts.sources(options.fronts):
        name = f"{source.parent.name}-{source.stem}"
        if is_wanted(options, name):
            yield fronts.instance(source, _folder(root, name))


def _folder(root: Path, name: str) -> Path:
    folder = root.resolve() / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder

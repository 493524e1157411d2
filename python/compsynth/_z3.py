"""Loads the pinned Z3 from its own package, wherever that is installed, for the native module to find."""

import ctypes
import importlib.metadata
import importlib.util
from pathlib import Path

VERSION = "5.4.1.0"


def _load() -> ctypes.CDLL:
    spec = importlib.util.find_spec("z3")
    folders = (spec and spec.submodule_search_locations) or []
    libraries = sorted(library for folder in folders for library in Path(folder, "lib").glob("libz3.*"))
    try:
        found = importlib.metadata.version("z3-solver")
    except importlib.metadata.PackageNotFoundError:
        found = "none"
    if not libraries or found != VERSION:
        raise ImportError(f"compsynth needs z3-solver {VERSION}, and found {found}: pip install z3-solver=={VERSION}")
    # The native module names no library, so that its wheel depends on nothing outside pip's packages.
    return ctypes.CDLL(str(libraries[-1]), ctypes.RTLD_GLOBAL)


LIBRARY = _load()

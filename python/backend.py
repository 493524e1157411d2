"""The build backend: maturin, once the pinned Z3 and HiGHS are in the cache."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import maturin

ROOT = Path(__file__).resolve().parent.parent


def _find_solvers() -> None:
    subprocess.run(["sh", ROOT / "scripts" / "solvers.sh"], cwd=ROOT, check=True)
    compiler = [os.environ.get("CC", "cc"), "-print-file-name=include"]
    include = subprocess.run(compiler, check=True, capture_output=True, text=True).stdout.strip()
    os.environ["PKG_CONFIG_PATH"] = str(ROOT / ".deps" / "pkgconfig")
    os.environ["LIBCLANG_PATH"] = str(ROOT / ".deps" / "tools" / "clang" / "native")
    os.environ["BINDGEN_EXTRA_CLANG_ARGS"] = f"-I{include}"


def _write_notices() -> None:
    subprocess.run([sys.executable, ROOT / "scripts" / "notices.py"], check=True)


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None) -> str:
    _find_solvers()
    _write_notices()
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    _write_notices()
    return str(maturin.build_sdist(sdist_directory, config_settings))

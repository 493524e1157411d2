"""Writes NOTICES.txt, with the licences of all that a build holds, and fails on one that we have not accepted."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
#: They ask for a notice at most.
ACCEPTED = {"MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Zlib", "Unicode-3.0", "Unlicense", "0BSD"}
#: Code that a crate compiles in from its own folders, by the files that hold its terms.
BUNDLED = {
    "highs-sys": {"HiGHS": "HiGHS/LICENSE.txt", "pdqsort, in HiGHS": "HiGHS/extern/pdqsort/license.txt"},
    "libmimalloc-sys": {"mimalloc": "c_src/mimalloc/*/LICENSE"},
}
ZOO = """The shipped networks are from the Internet Topology Zoo, by Knight, Nguyen, Falkner, Bowden and Roughan,
under the licence CC BY 4.0 (https://creativecommons.org/licenses/by/4.0/). They were converted to compsynth's format,
and keep only their nodes, places and links."""


def is_accepted(expression: str) -> bool:
    """For an SPDX expression. Brackets are worked out first, and `AND` binds more tightly than `OR`."""
    while inner := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(inner[0], "MIT" if is_accepted(inner[1]) else "other")
    choices = re.split(r" OR |/", expression)
    return any(all(part.strip() in ACCEPTED for part in choice.split(" AND ")) for choice in choices)


def linked_crates() -> list[dict[str, Any]]:
    """Those in the command or the module, on this system."""

    def cargo(*arguments: str) -> str:
        command = ["cargo", *arguments, "--locked", "--features", "highs"]
        return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout

    tree = cargo("tree", "--workspace", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [crate for crate in packages if crate["source"] and (crate["name"], f"v{crate['version']}") in linked]


def mit(holder: str) -> str:
    terms = (ROOT / "LICENSE").read_text()
    return f"Copyright (c) {holder}\n\n{terms[terms.index('Permission') :]}"


def texts(folder: Path, *patterns: str) -> list[str]:
    files = sorted({file for pattern in patterns for file in folder.glob(pattern) if file.is_file()})
    return [file.read_text(errors="replace") for file in files]


def main() -> None:
    # Each text, with all that it covers.
    notices: dict[str, list[str]] = defaultdict(list)
    notices[ZOO].append("the Internet Topology Zoo")
    notices[mit("2023 Piotr Jurkiewicz")].append("TopoHub")
    notices[mit("Microsoft Corporation")].append("Z3")
    notices[mit("The Rust Project Contributors")].append("Rust's standard library")
    for crate in linked_crates():
        name, licence = f"{crate['name']} {crate['version']}", crate["license"] or "none"
        if not is_accepted(licence):
            sys.exit(f"{name} has the licence {licence}, which scripts/notices.py does not accept")
        folder = Path(crate["manifest_path"]).parent
        own = texts(folder, "[Ll][Ii][Cc][Ee][Nn][CcSs][Ee]*", "COPYING*", "COPYRIGHT*", "NOTICE*", "LICENSES/*")
        if not own and "MIT" not in licence:
            sys.exit(f"{name} comes without the text of its licence, {licence}")
        for text in own or [mit(", ".join(crate["authors"]) or f"the authors of {crate['name']}")]:
            notices[text].append(name)
        for part, pattern in BUNDLED.get(crate["name"], {}).items():
            found = texts(folder, pattern) or sys.exit(f"{name} no longer has {pattern}, the licence of {part}")
            notices[found[0]].append(part)
    sections = [f"{'=' * 80}\n{', '.join(names)}\n\n{text.strip()}\n" for text, names in notices.items()]
    heading = "compsynth is built with the following work of others, under these terms.\n"
    (ROOT / "NOTICES.txt").write_text("\n".join([heading, *sections]), encoding="utf-8")


if __name__ == "__main__":
    main()

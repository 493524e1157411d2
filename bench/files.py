"""The files that a user brings along with a sketch."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

BENCH = Path(__file__).resolve().parent


@dataclass
class Files:
    """An instance's inputs. Those that are generated are written to `folder`."""

    folder: Path
    sketch: Path
    topology: Path | None = None
    demands: Path | None = None
    data: list[Path] = field(default_factory=list)

    def csv(self, name: str, header: str, rows: Iterable[Iterable[object]]) -> Path:
        path = self.folder / f"{name}.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([header.split(","), *rows])
        return path

    def table(self, name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
        self.data.append(self.csv(name, header, rows))

    def arguments(self) -> list[str]:
        arguments = [str(self.sketch)]
        if self.topology:
            arguments += ["-t", str(self.topology)]
        if self.demands:
            arguments += ["--demands", str(self.demands)]
        for table in self.data:
            arguments += ["--data", str(table)]
        return arguments

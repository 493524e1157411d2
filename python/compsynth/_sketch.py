"""Sketches."""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from . import _given, _native
from ._checked import checked, wrong_type
from ._design import Design, Objective
from ._errors import InputError, Refused, WrongType
from ._network import Network
from ._results import Front, Proof, Solution


def _inputs(params: Mapping[str, Any] | None, data: Any, holes: Collection[str] = ()) -> str:
    """A string is a path, but for one of `holes` it is the name of a member."""
    inputs: dict[str, Any] = {"params": {}, "tables": [], "arrays": {}, "rows": {}}
    for name, value in (params or {}).items():
        inputs["params"][name] = value if isinstance(value, str) else str(value).lower()
    for at, part in enumerate(_given.several(data)):
        for name, value in part.items() if isinstance(part, Mapping) else [(f"table {at + 1}", part)]:
            is_path = isinstance(value, str | os.PathLike) and name not in holes
            if _given.is_frame(value) or is_path:
                inputs["tables"].append(_given.table(name, value))
            elif not isinstance(part, Mapping):
                raise WrongType(f"data is a dict, a DataFrame, a path or a list of them, not {type(part).__name__}")
            elif hasattr(value, "items"):
                inputs["rows"][name] = _given.rows(value)
            else:
                inputs["arrays"][name] = _given.array(name, value)
    return _given.dumps(inputs)


class Sketch:
    """A program with holes, assertions and metrics, compiled over a network if it needs one.

    `params` gives single params their values. `data` fills params and sets. It is a DataFrame or a path, as `--data`
    takes them, or a dict by name, or a list of these. In the dict a value is a number, an array in the sketch's
    order, or a dict or Series by node, by `(source, target)` or by item. For a set it is the members.
    """

    def __init__(self, given: dict[str, Any], network: Network | None, inputs: str) -> None:
        self._recipe = (given, network, inputs)
        self._native = _native.Sketch(_given.dumps(given), network._native if network else None, inputs)
        outline = json.loads(self._native.outline())
        self.network = network
        #: Each metric's name, and whether to `"maximize"` or `"minimize"` it. A family gives `avg[0]` and so on.
        self.metrics: dict[str, str] = dict(zip(outline["metrics"], outline["senses"], strict=True))
        #: The names that `Design.table` takes.
        self.tables: list[str] = outline["tables"]
        self.templates: list[str] = outline["templates"]

    @classmethod
    def _new(cls, given: dict[str, Any], network: Network | _given.Path | None, params: Any, data: Any) -> "Sketch":
        if not (network is None or isinstance(network, Network | str | os.PathLike)):
            raise WrongType(f"expected a Network, not {type(network).__name__}; see Network.from_networkx")
        if not (params is None or hasattr(params, "items")):
            raise wrong_type("params", "a dict", params)
        loaded = network if network is None or isinstance(network, Network) else Network.load(network)
        return cls(given, loaded, _inputs(params, data))

    @classmethod
    def load(
        cls,
        file_or_name: _given.Path,
        network: Network | _given.Path | None = None,
        *,
        params: Mapping[str, Any] | None = None,
        data: Any = None,
    ) -> "Sketch":
        """A sketch file, or a shipped sketch: `"mcf"`, `"bw"`, `"nf"` or `"ospf"`."""
        if not isinstance(file_or_name, str | os.PathLike):
            raise wrong_type("file_or_name", "a str or a path", file_or_name)
        return cls._new({"name": os.fspath(file_or_name)}, network, params, data)

    @classmethod
    def compile(
        cls,
        text: str,
        network: Network | _given.Path | None = None,
        *,
        params: Mapping[str, Any] | None = None,
        data: Any = None,
    ) -> "Sketch":
        """The text of a sketch."""
        if not isinstance(text, str):
            raise wrong_type("text", "a str", text)
        return cls._new(_given.text("the sketch", text), network, params, data)

    def _needing(self, needs: str | Sequence[str]) -> _native.Sketch:
        return self._native.needing(_given.several(needs))

    @checked
    def maximize(
        self,
        objective: str,
        *,
        needs: str | Sequence[str] = (),
        timeout: float | None = None,
        hints: bool = True,
        safe_plan: bool = True,
    ) -> Solution:
        """The design with the largest `objective` that meets `needs`, or the best found in `timeout` seconds."""
        return Solution(self._needing(needs).solve("maximize", objective, timeout, hints, safe_plan), self._native)

    @checked
    def minimize(
        self,
        objective: str,
        *,
        needs: str | Sequence[str] = (),
        timeout: float | None = None,
        hints: bool = True,
        safe_plan: bool = True,
    ) -> Solution:
        """The design with the smallest `objective`."""
        return Solution(self._needing(needs).solve("minimize", objective, timeout, hints, safe_plan), self._native)

    @checked
    def front(
        self,
        points: int | None = None,
        *,
        needs: str | Sequence[str] = (),
        timeout: float | None = None,
        hints: bool = True,
    ) -> Front:
        """The whole Pareto front if it can be listed, and else a well-spread part of at most `points` designs."""
        if points is not None and points < 0:
            raise InputError("the number of points cannot be negative", option="points")
        return Front(self._needing(needs).front(points, timeout, hints), self._native)

    def design(self, holes: Any) -> Design:
        """A design of your own. `holes` takes the forms that `data` does, or is a `Design` or a result's file.

        It raises `Refused`, with the assertions that it breaks, unless it meets them all.
        """
        if isinstance(holes, Design):
            holes = holes.holes
        judged = json.loads(self._native.design(_inputs(None, holes, self.tables)))
        if judged["design"] is None:
            raise Refused("\n  ".join(["the design breaks:", *judged["broken"]]))
        return Design(judged["design"], self._native)

    @checked
    def prove(self, claim: str, *, timeout: float | None = None, hints: bool = True) -> Proof:
        """Whether `claim`, a condition over the metrics, holes and functions, holds for every design."""
        return Proof(self._native.prove(claim, timeout, hints), self._native)

    @checked
    def objective(self, text: str) -> Objective:
        """An expression over the metrics that can be called. For `norm`, see `Procedures.objective`."""
        return Objective(text, self._native)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sketch, self._recipe

    def __repr__(self) -> str:
        return f"<Sketch with the metrics {', '.join(self.metrics)}>"

"""Runs a build of compsynth, and measures it from outside."""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from math import nan
from pathlib import Path
from statistics import median
from typing import Any

from .model import Point

#: A program that is still running this many seconds after its `--timeout` is killed.
GRACE = 20

#: Replies to a question of the `--teacher-cmd` protocol.
Teacher = Callable[[dict[str, Any]], str]


@dataclass
class Run:
    seconds: float = 0
    megabytes: float = 0
    #: What it printed with `--json`, if anything.
    result: dict[str, Any] = field(default_factory=dict)
    #: The result's status or reason for stopping, or else the last line on standard error.
    ending: str = ""
    questions: list[dict[str, Any]] = field(default_factory=list)
    #: The peak memory up to each question.
    peaks: list[float] = field(default_factory=list)
    #: The seconds before each question. If the run ended while the teacher waited for one, that wait is last.
    waits: list[float] = field(default_factory=list)

    def point(self) -> Point:
        design = self.result.get("design")
        return flatten(design["metrics"]) if design else {}

    def later(self) -> float:
        return median(self.waits[1:]) if self.waits[1:] else nan


def flatten(metrics: dict[str, Any]) -> Point:
    """Names the members of a family of metrics as an objective does."""
    point = {}
    for name, value in metrics.items():
        if isinstance(value, list):
            point.update({f"{name}[{at}]": member for at, member in enumerate(value)})
        else:
            point[name] = value
    return point


def oracle(objective: Callable[[Point], float]) -> Teacher:
    """Answers as `--oracle` does."""

    def answer(question: dict[str, Any]) -> str:
        a, b = objective(flatten(question["a"])), objective(flatten(question["b"]))
        return "a" if a > b else "b" if b > a else "tie"

    return answer


def script(*replies: str) -> Teacher:
    """Gives these replies, and then stops."""
    left = iter(replies)
    return lambda _: next(left, "stop")


def solve(program: str, arguments: list[str], timeout: float) -> Run:
    return _Process([program, "solve", *arguments], timeout).finish()


def learn(program: str, arguments: list[str], timeout: float, teacher: Teacher) -> Run:
    """The runner is the teacher, so a wait is by the wall clock, and the first includes starting and compiling."""
    from_program, to_teacher = os.pipe()
    from_teacher, to_program = os.pipe()
    relay = f"cat /dev/fd/{from_teacher} & cat > /dev/fd/{to_teacher}"
    command = [program, "learn", *arguments, "--teacher-cmd", relay, "--think-ahead", "off"]
    process = _Process(command, timeout, (to_teacher, from_teacher))
    os.close(to_teacher)
    run, since = process.run, process.started
    with open(from_program) as questions:
        for line in questions:
            run.waits.append(time.perf_counter() - since)
            run.questions.append(json.loads(line))
            process.read_memory()
            run.peaks.append(run.megabytes)
            reply = teacher(run.questions[-1])
            since = time.perf_counter()
            os.write(to_program, f"{reply}\n".encode())
    last = time.perf_counter() - since
    # Ours stayed open until now, so that a reply to a program that has just ended is no error.
    os.close(from_teacher)
    os.close(to_program)
    process.finish()
    if run.ending not in ("queries", "teacher"):
        run.waits.append(last)
    return run


class _Process:
    def __init__(self, command: list[str], timeout: float, pipes: tuple[int, ...] = ()) -> None:
        self.run = Run()
        self._folder = tempfile.TemporaryDirectory()
        self._output, self._errors = Path(self._folder.name, "output"), Path(self._folder.name, "errors")
        command = [*command, "--json", "--timeout", str(timeout)]
        with self._output.open("w") as output, self._errors.open("w") as errors:
            self.started = time.perf_counter()
            self._child = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, pass_fds=pipes
            )
        self._has_ended = threading.Event()
        threading.Thread(target=self._watch, args=[timeout + GRACE], daemon=True).start()

    def read_memory(self) -> None:
        # The peak that `wait4` gives would include the runner's own memory, from before the `exec`.
        with suppress(OSError, IndexError):
            kilobytes = Path(f"/proc/{self._child.pid}/status").read_text().split("VmHWM:")[1].split()[0]
            self.run.megabytes = int(kilobytes) / 1024

    def finish(self) -> Run:
        status, run = self._child.wait(), self.run
        run.seconds = time.perf_counter() - self.started
        self._has_ended.set()
        with suppress(ValueError):
            run.result = json.loads(self._output.read_text())
        errors = self._errors.read_text().splitlines()
        failure = f"signal {-status}" if status < 0 else f"status {status}: {''.join(errors[-1:])[:80]}"
        run.ending = run.result.get("stopped") or run.result.get("status") or failure.replace("|", " ")
        self._folder.cleanup()
        return run

    def _watch(self, limit: float) -> None:
        while not self._has_ended.wait(0.02):
            self.read_memory()
            if time.perf_counter() - self.started > limit:
                self._child.kill()

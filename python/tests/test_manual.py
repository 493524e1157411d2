"""The manual's examples, run as they are printed."""

import os
import pathlib
import re
import subprocess
import sys

ROOT = pathlib.Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def code_lines(sketch):
    return [line for line in sketch.splitlines() if line and not line.startswith("//")]


def answering(command, folder):
    path = f"{pathlib.Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = os.environ | {"PATH": path, "XDG_STATE_HOME": str(folder)}
    return subprocess.run(command, cwd=folder, env=variables, input="a\nb\n" * 10, capture_output=True, text=True)


def failures(page, folder):
    """The exit status of each of the page's commands that fails."""
    commands = "".join(blocks(page, "sh")).splitlines()
    assert commands
    statuses = {command: answering(["sh", "-c", command], folder).returncode for command in commands}
    return {command: status for command, status in statuses.items() if status}


def test_the_walk_through_builds_the_shipped_sketch_and_its_commands_run(tmp_path):
    sketch = "".join(blocks("docs/walkthrough.md", "c"))
    assert code_lines(sketch) == code_lines((ROOT / "sketches/upgrade.sk").read_text())
    (tmp_path / "upgrade.sk").write_text(sketch)
    assert failures("docs/walkthrough.md", tmp_path) == {"compsynth check upgrade.sk -t abilene --set budget=-1": 1}


def test_the_commands_that_show_the_guarantees_run(tmp_path):
    assert failures("docs/guarantees.md", tmp_path) == {}


def test_the_example_on_the_index_page_runs(tmp_path):
    [example] = blocks("python/README.md", "python")
    ran = answering([sys.executable, "-c", example], tmp_path)
    assert ran.returncode == 0, ran.stderr
    assert "throughput" in ran.stdout.splitlines()[-1]

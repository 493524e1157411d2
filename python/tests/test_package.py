"""The package beside the user's own z3py, and what it carries."""

import importlib.metadata
import pathlib
import runpy
import subprocess
import sys

import compsynth as cs

ROOT = pathlib.Path(__file__).parents[2]


def python(code, folder=None):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_z3py_keeps_its_settings():
    ran = python("""
import z3
names = ["ctrl_c", "warning", "opt.optsmt_unbounded_curve"]
before = [z3.get_param(name) for name in names]
import compsynth as cs
assert cs.Sketch.load("mcf", "abilene").maximize("throughput").status == "optimal"
assert before == [z3.get_param(name) for name in names] == ["true"] * 3
z3.set_param("no_such_setting", 1)
""")
    assert ran.returncode == 0, ran.stderr
    assert "no_such_setting" in ran.stderr, "Z3 should still give its warnings"


def test_a_wrong_z3_is_told_the_right_one(tmp_path):
    (tmp_path / "z3_solver-4.12.0.0.dist-info").mkdir()
    (tmp_path / "z3_solver-4.12.0.0.dist-info" / "METADATA").write_text("Name: z3-solver\nVersion: 4.12.0.0\n")
    [pinned] = importlib.metadata.requires("compsynth")
    assert f"found 4.12.0.0: pip install {pinned}" in python("import compsynth", tmp_path).stderr


def test_the_package_carries_its_notices():
    [notices] = [file for file in importlib.metadata.files("compsynth") if file.name == "NOTICES.txt"]
    text = notices.read_text()
    assert all(name in text for name in ["HiGHS", "TopoHub", "Topology Zoo", "pyo3", "calamine", "pdqsort"])


def test_a_licence_is_accepted_only_if_some_choice_in_it_is():
    is_accepted = runpy.run_path(str(ROOT / "scripts" / "notices.py"))["is_accepted"]
    assert all(map(is_accepted, ["MIT", "GPL-2.0 OR MIT", "MIT/Apache-2.0", "(MIT OR GPL-2.0) AND Zlib"]))
    assert not any(map(is_accepted, ["GPL-3.0", "MIT AND GPL-3.0", "(GPL-2.0 OR MPL-2.0) AND MIT", "none"]))


def test_members_go_in_and_out_by_name():
    text = "param Node home[0..2]; Node hub = ??; minimize d = max(i in 0..2: distance(home[i], hub));"
    sketch = cs.Sketch.compile(text, "abilene", data={"home": ["Denver", "Denver"]})
    design = sketch.minimize("d").design
    assert design.holes == {"hub": "Denver"} and list(design.table("hub")) == [("Denver",)]
    assert sketch.design({"hub": "Denver"}) == design

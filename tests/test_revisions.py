"""Runs belong to the code that made them."""

import ast
import json
import os
import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT, call

from samaco.core import StudyError, loaded
from samaco.runs import peers, runner, variants
from samaco.runs.outcome import attempt
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import revisions
from samaco.store import Store

ON_SAMACO = {f"method {name}" for name in ("samaco", "redraw", *variants.VARIANTS)}
ON_ROULETTE = {"method acor", "method caco", "method coac"}
REFEREED = {f"method {name}" for name in ("own", *peers.PEERS)}
METHODS = {part for part in revisions.PARTS if part.startswith("method")}


def affected(sources):
    return {
        p for p in revisions.PARTS if revisions.fingerprint_of(p, sources) != revisions.current(p)
    }


def edited(file, old, new):
    text = loaded.SOURCES[file].replace(b"\r\n", b"\n")
    assert old.encode() in text
    return loaded.SOURCES | {file: text.replace(old.encode(), new.encode())}


def test_the_shipped_runs_are_accepted_for_this_code():
    assert revisions.changed() == [], "run `make accept`"


@pytest.mark.parametrize(
    ("file", "old", "new", "parts"),
    [
        ("algorithms/samaco.py", "value <= colony.best[0]", "value < colony.best[0]", ON_SAMACO),
        ("algorithms/samaco.py", "setting(0.7,", "setting(0.8,", ON_SAMACO),
        ("algorithms/fep.py", "1e200", "1e100", {"method fep"}),
        ("algorithms/fep.py", "import math", "import cmath as math", {"method fep"}),
        (
            "algorithms/fep.py",
            "@kernel\ndef _search",
            "math.e = 3\n@kernel\ndef _search",
            {"method fep"},
        ),
        ("algorithms/simd.py", "LANES = 16", "LANES = 8", ON_ROULETTE),
        ("algorithms/common.py", "1e-12", "1e-9", ON_ROULETTE),
        ("runs/variants.py", "500, 1e-9", "400, 1e-9", {"method restarts"}),
        ("runs/variants.py", "population=True", "population=1 > 2", {"method no-recombination"}),
        ("runs/solvers.py", "0.065", "0.07", {"method acor"}),
        ("runs/solvers.py", "1e-11", "1e-10", {"method ipop"}),
        ("core/names.py", '"CLPSO"', '"A swarm"', set()),
        ("runs/run.py", "self.seed, *names", "self.seed + 1, *names", {"evaluator"}),
        ("benchmarks/catalogue.py", "(-500, 500)", "(-400, 400)", {"function f10"}),
        ("runs/run.py", ", run {self.run}", ", number {self.run}", set()),
        ("runs/referee.py", "without ever calling", "and never called", set()),
        ("algorithms/ipop.py", "first step size", "the first step", set()),
        ("benchmarks/catalogue.py", '"Noisy quartic"', '"Quartic with noise"', set()),
        ("runs/referee.py", "raise ValueError(", "raise KeyError(", REFEREED),
        (
            "benchmarks/formulas.py",
            "v * v - 10 *",
            "v * v - 9 *",
            {f"function {f}" for f in ("f15", "f16", "clpso-rastrigin", "fep-rastrigin")},
        ),
        (
            "benchmarks/formulas.py",
            "_quartic(z) + noise",
            "_quartic(z)",
            {"function f4", "function fep-quartic"},
        ),
        ("core/objective.py", 'state["evaluations"] += 1', 'state["evaluations"] += 2', METHODS),
    ],
)
def test_an_edit_changes_the_parts_that_it_can_reach_and_no_others(file, old, new, parts):
    assert affected(edited(file, old, new)) == parts


def test_comments_docstrings_and_layout_change_nothing():
    def restyled(text):
        plain = ast.unparse(ast.parse(text)).replace('"""', '""" More words. ', 1)
        return ("\ufeff# A comment\n\n" + plain.replace("\n", "\r\n")).encode()

    assert affected({file: restyled(text) for file, text in loaded.SOURCES.items()}) == set()
    assert affected(edited("algorithms/samaco.py", '"""Eq. (5)."""', '"""Other words."""')) == set()


@pytest.fixture
def checkout(tmp_path):
    """A copy of the package, which a program that starts in its folder imports."""
    shutil.copytree(ROOT / "samaco", tmp_path / "samaco")
    (tmp_path / "results").mkdir()
    return tmp_path


def edit(checkout, old, new, file="algorithms/clpso.py"):
    path = checkout / "samaco" / file
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_a_python_that_runs_other_code_than_the_user_sees_stops(checkout, monkeypatch):
    monkeypatch.chdir(checkout)
    edit(checkout, "import math", "import math  # a comment", "algorithms/fep.py")
    revisions.require_loaded_code()
    edit(checkout, "0.45", "0.4")
    with pytest.raises(StudyError, match="is not the code that runs"):
        runner.compute([], Store(checkout / "runs"))
    monkeypatch.setattr(loaded, "PACKAGE", checkout / "samaco")
    with pytest.raises(StudyError, match="restart the kernel"):
        runner.compute([], Store(checkout / "runs"))


@pytest.mark.slow
def test_a_page_computes_only_what_an_edit_affects_and_says_so_until_it_is_undone(checkout):
    def table2():
        command = [sys.executable, "-m", "papermill", "notebooks/table2.ipynb", "o.ipynb"]
        command += ["-p", "algorithms", "samaco,clpso", "-p", "functions", "f1", "-p", "workers", 1]
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = call(*command, cwd=checkout, env={"PATH": path})
        assert done.returncode == 0, done.stderr
        cells = nbformat.read(checkout / "o.ipynb", 4).cells
        page = str([cell.get("outputs") for cell in cells])
        return "changed code** (method clpso)" in page, "<i>not compared</i>" in page

    shutil.copytree(ROOT / "notebooks", checkout / "notebooks")
    for name in ("samaco", "clpso", "contexts"):
        shutil.copy(ROOT / "results" / f"{name}.jsonl", checkout / "results")
    edit(checkout, "0.45", "0.4")
    assert table2() == (True, False)
    edit(checkout, "0.4 *", "0.45 *")
    assert table2() == (False, True)
    assert [run["algorithm"] for run in Store(checkout / "default-store").runs()] == ["clpso"] * 25


def commit(checkout):
    git = ["git", "-c", "user.name=a", "-c", "user.email=a"]
    for command in (["init"], ["add", "*.py", "*.json", "*.toml"], ["commit", "-m", "a"]):
        assert call(*git, *command, cwd=checkout).returncode == 0


def accept(checkout):
    """What `make accept` says in a checkout, and the table that it leaves."""
    script, path = ROOT / "tools/accept.py", {"PYTHONPATH": str(checkout)}
    done = call(sys.executable, script, cwd=checkout, env=path)
    table = checkout / revisions.ACCEPTED.relative_to(ROOT)
    return done.stdout + done.stderr, json.loads(table.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("elsewhere", [False, True])
def test_an_edit_is_accepted_only_if_its_sample_is_identical(elsewhere, checkout):
    for run in Protocol(1, 10, 3000).grid(["clpso"], ["f5", "f15"]):
        _, record, context, *_ = attempt(run)
        if elsewhere:  # Then only the accepted code, from Git, can say what is identical.
            record["x"][0] += 1e-9
            context = context | {"platform": {}}
        Store(checkout / "results").add("clpso", record, context)
    commit(checkout)
    edit(checkout, "0.05 + 0.45", "0.2 + 0.45")
    said, table = accept(checkout)
    assert ("the edit changes 2 sampled runs" in said, table) == (True, revisions.accepted())
    edit(checkout, "0.2 + 0.45", "0.05 + 1 * 0.45")
    said, table = accept(checkout)
    assert "method clpso: identical in 2 runs" in said
    entry, before = table["method clpso"], revisions.accepted()["method clpso"]
    assert (entry["label"], entry["code"] == before["code"]) == (before["label"], False)


@pytest.mark.slow
def test_a_users_runs_keep_their_label_unless_an_edit_changes_them(checkout):
    commit(checkout)
    edit(checkout, "(2 * width)", "(3 * width)", "runs/referee.py")
    said, table = accept(checkout)
    assert "such as own (box_rule=reflect)" in said
    assert table == revisions.accepted()
    edit(checkout, "(3 * width)", "(width + width)", "runs/referee.py")
    said, table = accept(checkout)
    assert "method own: identical in 9 runs" in said
    entry, before = table["method own"], revisions.accepted()["method own"]
    assert (entry["label"], entry["code"] == before["code"]) == (before["label"], False)


ZAKHAROV = """@inner
def _zakharov(z: Floats) -> float:
    squares = weighted = 0.0
    for i in range(z.size):
        squares, weighted = squares + z[i] ** 2, weighted + 0.5 * (i + 1) * z[i]
    return squares + weighted**2 + weighted**4


@inner
def _apply("""


@pytest.mark.slow
def test_adding_a_function_and_a_method_by_the_guide_moves_no_other_part(checkout):
    commit(checkout)
    branch = "    if formula == Formula.ZAKHAROV.value:\n        return _zakharov(z)\n"
    definition = '"zakharov": Definition("Zakharov", Formula.ZAKHAROV, (-5, 10))'
    shutil.copy(ROOT / "samaco/algorithms/fep.py", checkout / "samaco/algorithms/mine.py")
    for file, old, new in [
        ("benchmarks/formulas.py", "@inner\ndef _apply(", ZAKHAROV),
        ("benchmarks/formulas.py", "RASTRIGIN = 12", "RASTRIGIN = 12\n    ZAKHAROV = 13"),
        ("benchmarks/formulas.py", "    return np.nan", branch + "    return np.nan"),
        ("benchmarks/catalogue.py", "{**PAPER_FUNCTIONS", "{**PAPER_FUNCTIONS, " + definition),
        ("algorithms/__init__.py", "fep, ipop,", "fep, ipop, mine,"),
        ("algorithms/__init__.py", '"ipop": ipop', '"ipop": ipop, "mine": mine'),
        ("core/names.py", '"clpso": "CLPSO"', '"clpso": "CLPSO", "mine": "Mine"'),
    ]:
        edit(checkout, old, new, file)
    said, table = accept(checkout)
    assert said == "method mine: gets a new label\nfunction zakharov: gets a new label\n"
    assert {part: table[part] for part in revisions.PARTS} == revisions.accepted()
    program = "import samaco; print(samaco.benchmark('zakharov', 2)([1, 2]))"
    assert call(sys.executable, "-c", program, cwd=checkout).stdout == "9.3125\n"

"""What versions 1.0.0 to 1.4.0 offered keeps working, and the package's imports point one way."""

import ast
import graphlib
import importlib
import inspect
import io
import re
import shutil

import pandas as pd
import pytest
from conftest import BOX, ROOT, compare

import samaco
from samaco import cli, paper
from samaco.compat import moved
from samaco.publish import execute
from samaco.runs import runner
from samaco.runs.run import Run
from samaco.store import Store

SAVED = sorted((ROOT / "tests" / "data").glob("notebooks-*/*.ipynb"))
SIZES = {"runs": 25, "dimension": 30, "max_evals": 300_000, "seed": 0}
USUAL = SIZES | {"store": None, "workers": None}
PARAMETERS = {
    "ants": USUAL | {"functions": "all", "function": "f15"},
    "calibration": USUAL | {"runs": 10, "seed": 1},
    "diagonal": USUAL | {"algorithms": "all", "functions": "all"},
    "functions": {"functions": "all"},
    "method": {"seed": 0},
    "plain": {"seed": 0},
    "speed": {"runs": 5, "max_evals": 100_000, "seed": 0, "store": None, "workers": None},
    "today": USUAL | {"functions": "all"},
    **dict.fromkeys(["claims", "controls", "data", "deviations", "index", "sources"], USUAL),
    **dict.fromkeys(["audit", "baselines", "check"], {}),  # noqa: RUF024
    **{path.stem: execute.declared(path) for path in SAVED},
}


def test_every_released_module_still_imports():
    for name in (ROOT / "tests" / "data" / "released-modules.txt").read_text("utf-8").split():
        old, (first, *others) = importlib.import_module(name), moved.NEW_NAMES.get(name, [name])
        assert (old is importlib.import_module(first)) == (not others)


def test_the_runs_of_1_1_0_open_and_export_and_serve_only_unchanged_code(capsys):
    store = Store(ROOT / "tests" / "data" / "store-1.1.0")
    runs = [Run.of(record) for record in store.runs()]
    lacking = {(run.algorithm, run.change) for run in runner.lacking(runs, store)}
    assert {
        ("fep", ""),
        ("acor", ""),
        ("coac", ""),
        ("caco", "one-axis"),
        ("de", "deferred"),
    } <= lacking
    assert not {("samaco", ""), ("samaco", "redraw")} & lacking
    for flags in ([], ["--traces"]):
        assert cli.main(["export", "--store", str(store.folder), *flags]) == 0
        rows = pd.read_csv(io.StringIO(capsys.readouterr().out))
        assert rows.groupby(["algorithm", "function", "experiment"]).ngroups == len(runs) == 13
        assert set(rows.query("algorithm == 'fep'")["experiment"]) == {"default revision=1.1"}


def test_the_runs_that_1_2_0_stored_of_a_users_code_open_and_export(capsys):
    store = Store(ROOT / "tests" / "data" / "store-1.2.0")
    runs = list(store.runs())
    assert {"own"} <= {run["algorithm"] for run in runs} & {run["function"][:3] for run in runs}
    assert cli.main(["export", "--store", str(store.folder)]) == 0
    rows = pd.read_csv(io.StringIO(capsys.readouterr().out), converters={"error": float})
    assert sorted(rows["error"]) == sorted(run["error"] for run in runs)
    assert cli.main(["export", "--store", str(store.folder), "--traces"]) == 0
    assert len(capsys.readouterr().out.splitlines()) > 10 * len(runs)


def test_the_runs_that_1_4_0_stored_under_resume_are_reused_and_are_still_right(tmp_path):
    def method(fun, bounds, rng):
        while True:
            fun(rng.uniform(-2, 3, 2))

    def compared(store):
        methods, own = {"Mine": method, "SamACO": "samaco"}, (lambda x: abs(x).sum(), BOX, 0)
        return compare(methods, {"Own": own, "f5": "f5"}, runs=2, resume="kept", store=store)

    folder = shutil.copytree(ROOT / "tests" / "data" / "store-1.4.0", tmp_path / "store")
    reused, fresh = compared(folder), compared(tmp_path / "fresh")
    assert "Reused 6 of the 6 runs" in repr(reused)
    assert len(list(Store(folder).runs())) == 8
    assert reused.runs["error"].tolist() == pytest.approx(fresh.runs["error"].tolist())


def test_the_documented_calls_of_1_4_0_work(tmp_path):
    def method(fun, bounds, rng, max_evals):
        for _ in range(max_evals):
            fun(rng.uniform(-1, 2, len(bounds)))

    problems = ["f1-moved", "bbob-f1", (lambda x: float(x @ x), BOX, 0)]
    options = {"workers": -1, "outside": "reflect", "target": 1e-9, "resume": "a"}
    result = compare(["samaco ants=5", method, "de"], problems, **options)
    table = result.tested(test="wilcoxon", correction="holm", floor=1e-8, digits=2)
    assert {"p", "median", "best", "worst", "first_is"} <= set(table.data)
    assert {"stored_algorithm", "stored_function", "modified", "target"} <= set(result.runs)
    assert {"fes", "error"} <= set(result.traces)
    assert {"algorithm", "mean_rank", "p"} <= set(result.ranks.data)
    assert r"\label{mine}" in result.evaluations.to_latex(tmp_path / "a.tex", "mine")
    result.save(tmp_path)
    for name in ("runs.csv", "errors.tex", "ranks-data.csv", "convergence.pdf", "captions.txt"):
        assert (tmp_path / name).stat().st_size
    papers = samaco.compare(["samaco", "clpso"], "f15").runs
    assert paper.judge_errors(papers)["paper_mark"].tolist() == ["", "better"]
    assert "mark" in paper.table2()


def test_the_functions_keep_their_arguments():
    names = "fun bounds method args x0 max_evals target integrality callback rng options"
    assert list(inspect.signature(samaco.minimize).parameters)[:11] == names.split()
    names = (
        "methods functions dimension runs max_evals seed target workers scheduler store progress"
    )
    assert list(inspect.signature(samaco.compare).parameters)[:11] == names.split()
    assert list(inspect.signature(samaco.benchmark).parameters) == ["name", "dimension", "noise"]


@pytest.mark.parametrize(
    "line",
    [
        "book --profile quick --recompute --out a --pdf --store b --scheduler c --workers 1",
        "run --algorithms a --functions b --runs 1 --dimension 2 --max-evals 3 --max_evals 3 "
        "--seed 4 --store c --scheduler d --workers 1",
        "export --store a --algorithms a --functions b --traces",
        "verify --store a --sample 1 --workers 1 --paper",
    ],
)
def test_the_commands_keep_their_flags(line):
    assert cli.parsers()[""].parse_args(line.split()).command == line.split()[0]


def test_a_released_store_exports_with_the_released_columns(capsys):
    assert cli.main(["export", "--store", str(ROOT / "tests" / "data" / "store-format-1")]) == 0
    header, *rows = capsys.readouterr().out.splitlines()
    assert header == (
        "algorithm,variant,function,dimension,max_evals,seed,run,error,evaluations,"
        "fes_to_1,fes_to_1e-6,fes_to_1e-8,fes_to_0,cpu_seconds,revision,experiment"
    )
    assert len(rows) == 8  # Half of them are of CMA-ES's first revision.


def test_the_make_targets_remain():
    for target in [
        "book",
        "quick",
        "reproduce",
        "reproduce-paper",
        "lab",
        "pdf",
        "notebook-%",
        "test",
        "test-all",
        "lint",
        "bench",
        "readme",
        "lock",
    ]:
        assert f"\n{target}:" in (ROOT / "Makefile").read_text("utf-8")


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_notebook_keeps_its_name_and_its_parameters(name):
    declared = execute.declared(ROOT / "notebooks" / f"{name}.ipynb")
    assert declared.items() >= PARAMETERS[name].items()


@pytest.mark.slow
def test_saved_copies_of_the_released_notebooks_execute(tmp_path):
    assert {path.parent.name[-5:] for path in SAVED} == {f"1.{k}.0" for k in range(5)}
    with execute.kernel() as kernel:
        for path in SAVED:
            kernel.execute(path, tmp_path / path.name, {})
            text = (tmp_path / path.name).read_text("utf-8")
            assert "image/png" in text or "<table>" in text


def imports():
    """Each module of the package, and those that it imports anywhere in its text."""
    paths = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in ROOT.glob("samaco/**/*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    for name, path in paths.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                whole = (f"{node.module}.{alias.name}" for alias in node.names)
                found |= {module if module in paths else node.module for module in whole}
            elif isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
        yield name, found & paths.keys()


def test_imports_make_no_circle_and_point_from_later_subpackages_to_earlier_ones():
    """The subpackages, in their order, are those of the contributors' map."""
    cells = re.findall(r"(?m)^\| ([^|]*) \|", (ROOT / "book/contribute.md").read_text("utf-8"))
    order = re.findall(r"`(\w+)/`", " ".join(cells))
    graph = dict(imports())
    for entry in ("samaco", "samaco.__main__"):
        del graph[entry]
    graph = {name: found & graph.keys() for name, found in graph.items()}
    graphlib.TopologicalSorter(graph).prepare()

    def place(module):
        return order.index(module.split(".")[1].replace("cli", "publish"))

    assert [(a, b) for a in graph for b in graph[a] if place(b) > place(a)] == []
    assert "samaco.study.plan" in graph["samaco.publish.stage"]

"""`samaco.compare`: what it accepts and shows, and what it does with methods that misbehave."""

import csv
import functools
import importlib
import io
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Spy, call
from scipy import optimize, stats

import samaco
from samaco.algorithms import METHODS
from samaco.report import latex, markup, paper_tables
from samaco.runs import StudyError
from samaco.runs.store import Store
from samaco.runs.user_code import UserCode
from samaco.study import agreement, published

BOX = [(-1, 2)] * 2
LABELS = ["ACO_R", "50% & more", "=1+1", "[<b>$x$</b>] #1 ~^\\", "_hidden", "de", "Function", "σ"]


def compare(methods, functions="f5", **arguments):
    small = {"dimension": 2, "runs": 3, "max_evals": 200, "workers": 1, "progress": False}
    return samaco.compare(methods, functions, **small | arguments)


def stored(tmp_path):
    return list(Store(tmp_path / "default-store").runs())


def sample(fun, bounds, rng):
    while True:
        fun(rng.uniform(*np.transpose(bounds)))


def test_the_papers_seven_give_the_books_tables_and_one_more_costs_only_its_own_runs(tmp_path):
    result = samaco.compare(list(METHODS))
    book = pd.read_csv(ROOT / "tables" / "table2.csv", keep_default_na=False)
    assert result.errors.data["mean"].tolist() == pytest.approx(
        book["mean"].tolist(), rel=1e-5, abs=0
    )
    assert result.errors.data["first_is"].tolist() == book["samaco_is"].tolist()
    assert result.errors.shown.equals(paper_tables.errors(agreement.judge_table2(result.frame)))
    fes = samaco.compare(list(METHODS), published.table3_functions()).evaluations.data
    book = pd.read_csv(ROOT / "tables" / "table3.csv")
    assert fes["mean_fes"].tolist() == pytest.approx(
        book["mean_fes"].tolist(), rel=1e-5, nan_ok=True
    )
    assert stored(tmp_path) == []
    methods = {
        "A": "SamACO ants = 20",
        "B": "redraw",
        "Mine": lambda fun, bounds, rng: fun([0] * 30),
    }
    samaco.compare(methods, "f5", workers=1)
    assert [run["algorithm"] for run in stored(tmp_path)] == ["own"] * 25


def test_the_tables_are_the_statistics_of_the_runs():
    result = compare(
        {"Ours": "samaco ants=5", "Chance": sample}, ["f5", "bbob-f1"], runs=5, max_evals=900
    )
    assert result.runs.columns[:4].tolist() == ["algorithm", "variant", "function", "dimension"]
    ours, chance = (
        result.runs.query("function == 'f5' and algorithm == @a") for a in ("Ours", "Chance")
    )
    cell = result.errors.data.iloc[1]
    assert (cell["mean"], cell["sd"]) == pytest.approx(
        (chance["error"].mean(), chance["error"].std())
    )
    p = stats.ttest_ind(ours["error"], chance["error"]).pvalue
    assert cell["first_is"] == ("better" if p < 0.05 else "indifferent")
    assert result.evaluations.data["mean_fes"][0] == pytest.approx(ours["fes_to_1"].mean())
    assert set(ours["variant"]) == {"ants=5"}


def with_cma(fun, bounds, rng):
    import cma

    options = {"bounds": list(zip(*bounds, strict=True)), "verbose": -9, "seed": 1, "verb_log": 0}
    cma.fmin2(fun, rng.uniform(*np.transpose(bounds)), 1, options)


@pytest.mark.parametrize(
    "method",
    [
        optimize.differential_evolution,
        optimize.dual_annealing,
        functools.partial(samaco.minimize, method="redraw"),
        lambda fun, bounds, rng: optimize.direct(fun, bounds),
        with_cma,
    ],
)
@pytest.mark.parametrize("budget", [7, 400])
def test_other_peoples_optimisers_are_counted_and_cut_off(method, budget):
    spy = Spy(lambda x: 1 + float((x - 0.3) @ (x - 0.3)))
    [run] = compare([method], [(spy, BOX, 1)], runs=1, max_evals=budget).runs.itertuples()
    assert run.evaluations == len(spy.values) <= budget
    assert run.error == min(spy.values) - 1 < (0.1 if budget > 7 else 9)


def catches_errors(fun, bounds, rng):
    while True:
        try:
            sample(fun, bounds, rng)
        except Exception:
            continue


def catches_everything(fun, bounds, rng):
    while True:
        try:
            fun(rng.uniform(0, 1, 2))
        except BaseException:
            continue


def wraps_everything(fun, bounds, rng):
    try:
        sample(fun, bounds, rng)
    except BaseException as error:
        raise RuntimeError("the objective failed") from error


def in_threads(fun, bounds, rng):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(fun, rng.random((999, 2))))


@pytest.mark.parametrize(
    "method", [catches_errors, catches_everything, wraps_everything, in_threads]
)
def test_no_method_outlasts_its_budget(method):
    spy, tracer = Spy(), sys.gettrace()
    runs = compare([method], [(spy, BOX, 0)], runs=1).runs
    assert (runs["evaluations"].item(), len(spy.values), runs["early"].item()) == (200, 200, False)
    assert sys.gettrace() is tracer


def test_neither_a_point_outside_the_box_nor_a_methods_own_report_earns_a_score():
    def cheat(fun, bounds, rng, max_evals):
        bounds[0] = (-9, 9)
        assert (max_evals, fun([-5, 0]), fun([np.nan, 0]), fun([2, 2])) == (200, np.inf, np.inf, 7)
        return optimize.OptimizeResult(x=[-5, 0], fun=0, nfev=1)

    spy = Spy(lambda x: x[0] + 5)
    result = compare([cheat], [(spy, BOX, 0)], runs=2)
    assert result.runs[["error", "evaluations", "outside"]].to_numpy().tolist() == [[7, 3, 2]] * 2
    assert len(spy.points) == 2
    assert "2 early, 4 outside" in result.errors.to_csv()


def test_on_f13_a_method_that_knows_only_bounds_gets_a_box_that_holds_the_optimum():
    def at_optimum(fun, bounds, rng):
        assert np.array_equal(bounds, samaco.benchmark("f13", 2).search_bounds)
        fun(samaco.benchmark("f13", 2)._shift)

    errors = compare(["samaco", at_optimum], "f13").errors
    assert errors.data["note"].tolist() == ["", "box ±600"]
    assert (errors.data["mean"][1], r"got the box $\pm$600" in errors.to_latex()) == (0, True)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda fun, bounds, rng: 1 / 0, "ZeroDivisionError"),
        (lambda fun, bounds, rng: sys.exit(3), "SystemExit"),
        (lambda fun, bounds, rng: None, "without ever calling fun"),
        (lambda fun, bounds, rng: fun(np.zeros((5, 2))), r"shape \(2,\), not \(5, 2\)"),
        (lambda fun, bounds, rng: importlib.import_module("pickle").dumps(fun), "another process"),
    ],
)
def test_a_failing_run_is_named_and_loses_no_other(method, words, tmp_path):
    with pytest.raises(
        StudyError, match=rf"3 of 6 runs failed.*Mine on f5, n = 2, run \d: .*{words}"
    ) as caught:
        compare({"SamACO": "samaco", "Mine": method})
    assert caught.value.partial_result.runs["algorithm"].tolist() == ["SamACO"] * 3
    assert len(stored(tmp_path)) == 3


def test_a_functions_error_fails_the_run_even_if_the_method_swallows_it():
    with pytest.raises(StudyError, match=r"Stubborn on Broken.*KeyError"):
        compare({"Stubborn": catches_everything}, {"Broken": (lambda x: {}[0], BOX)})


def test_ctrl_c_keeps_the_finished_runs_for_the_next_call(tmp_path, monkeypatch):
    def method(fun, bounds, rng):
        if len(sys.samaco_calls) == 2 and sys.samaco_interrupts:
            raise KeyboardInterrupt
        sys.samaco_calls.append(fun([0, 0]))

    monkeypatch.setattr(sys, "samaco_calls", [], raising=False)  # where no digest looks
    monkeypatch.setattr(sys, "samaco_interrupts", True, raising=False)
    with pytest.raises(KeyboardInterrupt) as caught:
        compare([method])
    assert len(caught.value.partial_result.runs) == 2
    sys.samaco_interrupts = False
    assert len(compare([method]).runs) == len(sys.samaco_calls) == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"methods": ["samaco", optimize.direct]}, r"'direct'.*method\(fun, bounds, rng=\.\.\.\)"),
        ({"methods": ["samaco", lambda x: x]}, "must be callable as"),
        ({"methods": ["samaco", "cmeas"]}, "did you mean"),
        ({"methods": "samaco antz=3"}, "unknown option 'antz'"),
        ({"methods": "samaco ants=0"}, "at least 1"),
        ({"methods": "de tol=0"}, "takes no options"),
        ({"methods": ["samaco", "SamACO"]}, "two methods are called"),
        ({"methods": [3]}, "or a callable"),
        ({"methods": []}, "at least one"),
        ({"methods": {str(k): "samaco" for k in range(31)}}, "at most 30"),
        ({"methods": ["samaco", "ipop"], "functions": "f1", "dimension": 10**5}, "at most 30,000"),
        ({"functions": ["f5", "f17"]}, "f1 to f16"),
        ({"functions": ["f5", "bbob-f25"]}, "unknown function"),
        ({"functions": "bbob", "dimension": 30}, "20 and 40 only"),
        ({"functions": ["f5", "f7"], "dimension": 3}, "30 and 50 only"),
        ({"functions": [Spy()]}, r"\(fun, bounds\)"),
        ({"functions": (Spy(), [(1, 0)])}, "reversed"),
        ({"runs": 1e5}, "at most 10,000"),
        ({"runs": 1e4, "methods": list(METHODS), "functions": "all"}, "at most 1,000,000"),
        ({"target": -1}, "at least 0"),
    ],
)
def test_a_mistake_is_refused_before_any_run(arguments, words, tmp_path):
    with pytest.raises((TypeError, ValueError), match=words):
        compare(**{"methods": "samaco"} | arguments)
    assert stored(tmp_path) == []


def defined(source, **names):
    """A function as a notebook's cell would make it."""
    names["__name__"] = "__main__"
    exec(compile(source, f"cell {id(names)}", "exec"), names)
    return names["method"]


def test_a_callable_is_known_by_everything_that_it_is_made_of():
    plain = "def helper():\n return STEP\ndef method(fun, bounds, rng, k=1):\n fun([helper(), k])"
    a_class = "class A:\n k = 1\n def __call__(self, fun, *_):\n  fun([self.k] * 2)\nmethod = A()"
    closure = "def make(k):\n return lambda fun, bounds, rng: fun([k, k])\nmethod = make(1)"
    versions = [defined(s, STEP=np.ones(9)) for s in (plain, a_class, closure)]
    versions += [defined(s.replace("1", "2"), STEP=np.ones(9)) for s in (plain, a_class, closure)]
    versions += [
        defined(plain.replace("STEP", "-STEP"), STEP=np.ones(9)),
        defined(plain, STEP=np.arange(9)),
    ]
    versions += [functools.partial(optimize.dual_annealing, visit=v) for v in (2.0, 2.5)]
    cached = f"import functools\n@functools.cache\n{plain}"
    versions += [defined(s, STEP=1) for s in (cached, cached.replace("STEP", "-STEP"))]
    digests = [UserCode(version).digest for version in versions]
    assert len(set(digests)) == len(versions)
    again = [defined(f"# moved\n\n{s}", STEP=np.ones(9)) for s in (plain, a_class, closure)]
    assert [UserCode(version).digest for version in again] == digests[:3]


@pytest.mark.parametrize("workers", [1, 2])
def test_no_earlier_version_of_a_module_or_of_a_data_file_is_reused(workers, tmp_path, monkeypatch):
    def errors():
        problem = (lambda x: x[0] + float(data.read_text()), [(0, 9)], 0)
        return set(compare([mine.method], [problem], workers=workers).runs["error"])

    source, data = tmp_path / f"mine{workers}.py", tmp_path / "offset.txt"
    source.write_text("AT = 1\ndef method(fun, bounds, rng):\n    fun([AT])\n")
    data.write_text("0")
    monkeypatch.syspath_prepend(tmp_path)
    mine = importlib.import_module(source.stem)
    assert errors() == errors() == {1}
    assert len(stored(tmp_path)) == 3
    mine.AT = 2
    assert errors() == {2}
    source.write_text("AT = 1\ndef method(fun, bounds, rng):\n    fun([AT + 3])\n")
    importlib.reload(mine)
    assert errors() == {4}
    data.write_text("10")
    assert errors() == {14}


def test_a_module_that_a_method_imports_as_it_runs_counts_too(tmp_path, monkeypatch):
    (tmp_path / "lazy").mkdir()
    (tmp_path / "lazy" / "__init__.py").touch()
    (tmp_path / "lazy" / "inner.py").write_text("AT = 1")
    monkeypatch.syspath_prepend(tmp_path)
    method = defined("def method(fun, bounds, rng):\n from lazy import inner\n fun([inner.AT])")
    before = UserCode(method).digest
    assert UserCode(method).digest == before
    (tmp_path / "lazy" / "inner.py").write_text("AT = 22")
    assert UserCode(method).digest != before


def test_cores_change_no_result_and_what_cannot_be_pickled_runs_here(tmp_path):
    lock, problem = threading.Lock(), (lambda x: float(x @ x), BOX)
    methods = {"a": "samaco", "b": lambda fun, bounds, rng: fun(rng.random(2))}
    one, two = (
        compare(methods, ["f4", problem], workers=w, store=tmp_path / str(w)) for w in (1, 2)
    )
    assert one.runs["error"].tolist() == two.runs["error"].tolist()
    assert len(compare([lambda fun, bounds, rng: lock and fun([0, 0])], workers=2).runs) == 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize("methods", [["samaco"], ["samaco", sample]])
def test_odd_values_give_sensible_tables(runs, methods, tmp_path):
    problems = {
        "huge": (lambda x: 1e307 * (2 + x[0]), BOX, 0),
        "nan": (lambda x: np.nan, BOX, 0),
        "negative": (lambda x: x[0] - 100, BOX),
    }
    result = compare(methods, problems, runs=runs)
    huge, nan, negative = result.errors.data.groupby("function", sort=False).first().itertuples()
    assert (1e307 <= huge.mean < 1.1e307, nan.mean, round(negative.mean)) == (True, np.inf, -101)
    assert np.isfinite(huge.sd) == (runs > 1)
    assert set(result.evaluations.data["function"]) == {"huge", "nan"}
    assert "negative" in result._repr_html_() and "-101" in repr(result)
    result.save(tmp_path)
    assert "nan ±" not in repr(result)


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    folder, before = tmp_path_factory.mktemp("labelled"), dict(mpl.rcParams)
    methods = {label: f"samaco ants={k}" for k, label in enumerate(LABELS, start=1)}
    result = compare(methods, {"$5 & f_1": "f5"}, store=folder / "runs")
    result.save(folder)
    assert dict(mpl.rcParams) == before
    return result, folder


def test_a_label_stays_text(labelled):
    result, folder = labelled
    header = next(csv.reader(io.StringIO(result.errors.to_csv())))
    inert = [label.replace("=", "'=") for label in LABELS]
    assert header[1:] == inert == pd.read_csv(folder / "runs.csv")["algorithm"].unique().tolist()
    assert "&lt;b&gt;$x$" in result._repr_html_()
    shown = [
        text.get_text().strip().replace(r"\$", "$") for text in result.convergence.legends[0].texts
    ]
    assert shown == LABELS
    assert (folder / "convergence.pdf").read_bytes().startswith(b"%PDF")
    assert b"<svg" in (folder / "convergence.svg").read_bytes()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_with_booktabs_alone(labelled):
    _, folder = labelled
    symbols = pd.DataFrame({"a": [markup.Cell("†‡±×∞–−Θλ≤", "*b", kind) for kind in markup.KINDS]})
    body = r"\input{errors}\input{evaluations}" + latex.for_a_paper(symbols, "ε, 5%")
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (folder / "paper.tex").write_text(document, "utf-8")
    done = call("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex", cwd=folder)
    assert done.returncode == 0, done.stdout[-2000:]


def test_without_the_extra_it_says_what_to_install():
    script = "import sys, samaco; sys.modules['pandas'] = None; samaco.compare('samaco')"
    assert (
        'needs pandas: install samaco with its extra, as "samaco[book]"'
        in call(sys.executable, "-c", script).stderr
    )

"""`samaco.compare`: what it accepts and shows, and what it does with methods that misbehave."""

import csv
import functools
import importlib
import io
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from conftest import BOX, ROOT, Spy, call, compare, sample, stored
from scipy import optimize, stats

import samaco
from samaco import cli
from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core import StudyError
from samaco.paper import agreement, published
from samaco.report import latex, layouts, markup
from samaco.runs import parameters
from samaco.runs.run import Run

LABELS = ["ACO_R", "50% & more", "=1+1", "[<b>$x$</b>] #1 ~^\\", "_hidden", "de", "Function", "σ"]


pytestmark = pytest.mark.filterwarnings("ignore:the state of")  # A spy remembers.


def test_a_caption_does_not_call_the_users_own_options_fitted():
    result = samaco.compare(["fep parents=10"], "f5", runs=2, max_evals=200, workers=1)
    assert "We fitted the defaults of FEP* parents=10" in result.errors.caption


def test_the_papers_seven_give_the_books_tables_and_one_more_costs_only_its_own_runs(tmp_path):
    result = samaco.compare(list(PAPER_METHODS))
    book = pd.read_csv(ROOT / "tables" / "table2.csv", keep_default_na=False)
    assert result.errors.data["mean"].tolist() == pytest.approx(
        book["mean"].tolist(), rel=1e-5, abs=0
    )
    assert result.errors.data["first_is"].tolist() == book["samaco_is"].tolist()
    assert result.errors.shown.equals(layouts.errors(agreement.judge_table2(result.frame)))
    assert "We fitted CACO*, COAC*, ACO_R* and FEP*" in result.errors.caption
    fes = samaco.compare(list(PAPER_METHODS), published.table3_functions()).evaluations.data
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
    result = compare([cheat], [(spy, BOX, 0)], runs=2, outside="Infinity")
    assert result.runs[["error", "evaluations", "outside"]].to_numpy().tolist() == [[7, 3, 2]] * 2
    assert len(spy.points) == 2
    assert "2 early, 4 outside" in result.errors.to_csv()
    assert 'outside="infinity"' in result.errors.caption


def test_by_default_a_point_outside_the_box_is_scored_at_the_nearest_one_inside():
    def stray(fun, bounds, rng):
        assert (fun([-5, 0.5]), fun([np.inf, 9]), fun([np.nan, 0])) == (4, 7, np.inf)

    spy = Spy(lambda x: x[0] + 5)
    result = compare([stray], [(spy, BOX, 0)], runs=1)
    assert np.array(spy.points).tolist() == [[-1, 0.5], [2, 2]]
    assert result.runs[["error", "evaluations", "outside"]].to_numpy().tolist() == [[4, 3, 3]]
    assert 'outside="clip"' in result.errors.caption
    assert "outside" not in compare([sample]).errors.caption


def test_reflect_mirrors_a_point_back_in_as_often_as_it_takes():
    def stray(fun, bounds, rng):
        for x in (-1.5, 2.25, 5.5, -7.5, 3e6 + 9, 0.1):
            fun([x, 0.3, 7])
        assert fun([np.inf, 0, 1]) == fun([np.nan, 0, 1]) == np.inf

    spy = Spy()
    result = compare([stray], [(spy, [*BOX, (1, 1)], 0)], runs=1, outside="Reflect")
    assert np.array(spy.points).tolist() == [[x, 0.3, 1] for x in (-0.5, 1.75, -0.5, -0.5, 1, 0.1)]
    for table in (result.errors, result.evaluations, result.ranks):
        assert 'outside="reflect"' in table.caption
    assert result.errors.data["note"].item() == "1 early, 8 outside"


def from_the_centre(fun, bounds, rng):
    fun(np.mean(bounds, axis=1))
    sample(fun, bounds, rng)


def test_a_method_that_starts_at_an_optimum_in_the_centre_is_not_called_deterministic():
    centred = {f: f for f in ("f1", "f2", "f3", "f11")} | {"Own": (Spy(), [(-1, 1)], 0)}
    others = {f: f for f in ("f5", "f10", "f1-moved", "f2-moved", "f3-moved", "f11-moved")}
    result = compare([from_the_centre, "samaco"], centred | others, max_evals=900)
    noted = result.errors.data.query("note != ''")
    assert noted[["algorithm", "function", "note"]].to_numpy().tolist() == [
        ["from_the_centre", function, "centre"] for function in centred
    ]
    for table in (result.errors, result.evaluations, result.ranks):
        assert "centre" in table.caption and "f1-moved" in table.caption
        assert "deterministic" not in table.caption


def test_a_moved_function_is_the_stored_one_for_every_kind_of_method(tmp_path):
    methods = {"SamACO": "samaco", "Redraw": "redraw", "No ants": "no-ants", "Mine": sample}
    result = compare(methods, "F2 Moved f2 3_moved", runs=1)
    assert result.runs["function"].unique().tolist() == ["f2-moved", "f2", "f3-moved"]
    run = Run("samaco", "f2", 2, 200, 0, 0, change="off-diagonal", stop=0.0)
    assert result.frame["id"][0] == run.id
    assert len({record["id"] for record in stored(tmp_path)}) == 12
    for row in result.frame.itertuples():
        assert row.error == samaco.benchmark(row.function, 2)(row.x)
    assert result.frame["error"][:4].nunique() == 4  # Each is still its own method.
    command = "run --algorithms samaco --functions f2-MOVED --dimension 2 --max-evals 200 --runs 2"
    assert cli.main([*command.split(), "--workers", "1"]) == 0
    assert {r["run"] for r in stored(tmp_path) if r["variant"] == "off-diagonal"} == {0, 1}
    assert len(stored(tmp_path)) == 13
    assert parameters.functions("f11 moved, all") == [*PAPER_FUNCTIONS, "f11-moved"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--algorithms all --functions all --runs 10000", "at most 1,000,000 runs"),
        ("--algorithms acor --functions f1 --dimension 1e6", "at most 100,000 variables"),
    ],
)
def test_the_command_has_the_same_limits(flags, words, capsys, tmp_path):
    assert cli.main(["run", *flags.split()]) == 1
    assert words in capsys.readouterr().err
    assert stored(tmp_path) == []


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_annealing_takes_a_fixed_variable_and_a_function_that_is_mostly_infinite():
    problems = {
        "fixed": (lambda x: float(x @ x), [(-1, 2), (1, 1), (-1, 2)], 1),
        "island": (lambda x: float(x @ x) if x @ x < 1e-3 else np.inf, BOX, 0),
        "nowhere": (lambda x: np.inf, BOX, 0),
    }
    runs = compare("annealing", problems, runs=1, max_evals=9000, target=1e-9).runs
    assert runs["error"][0] < 1e-9
    assert runs["error"][1] < 1e-3
    assert (runs["error"][2], runs["evaluations"][2]) == (np.inf, 9000)


def test_on_f13_a_method_that_knows_only_bounds_gets_a_box_that_holds_the_optimum():
    def at_optimum(fun, bounds, rng):
        assert np.array_equal(bounds, samaco.benchmark("f13", 2).search_bounds)
        fun(samaco.benchmark("f13", 2)._shift)

    errors = compare(["samaco", at_optimum], "f13").errors
    assert errors.data["note"].tolist() == ["", "box ±600, identical runs"]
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
        ({"methods": "acor", "functions": "f1", "dimension": 10**6}, "at most 100,000"),
        ({"functions": "f5-moved"}, "f1-moved, f2-moved"),
        ({"functions": "f10-moved", "dimension": 10**5}, "at most 1,000"),
        ({"functions": ["f5", "f999"]}, "f1 to f16"),
        ({"functions": ["f5", "bbob-f25"]}, "unknown function"),
        ({"functions": "bbob", "dimension": 30}, "20 and 40 only"),
        ({"functions": ["f5", "f7"], "dimension": 3}, "30 and 50 only"),
        ({"functions": [Spy()]}, r"\(fun, bounds\)"),
        ({"functions": (Spy(), [(1, 0)])}, "reversed"),
        ({"runs": 1e5}, "at most 10,000"),
        ({"runs": 1e4, "methods": list(PAPER_METHODS), "functions": "all"}, "at most 1,000,000"),
        ({"target": -1}, "at least 0"),
        ({"outside": "wrap"}, "choose from clip, infinity, reflect"),
        ({"resume": True}, "must be a name"),
        ({"resume": " "}, "must be a name"),
    ],
)
def test_a_mistake_is_refused_before_any_run(arguments, words, tmp_path):
    with pytest.raises((TypeError, ValueError), match=words):
        compare(**{"methods": "samaco"} | arguments)
    assert stored(tmp_path) == []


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

"""The ranks, running times and figures of `samaco.compare`, against truth from elsewhere."""

import importlib.util
import itertools
import json
import pickle
import re
import sys
from collections import defaultdict

import cocoex
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Spy, call, compare, sample
from matplotlib import font_manager
from scipy import stats

import samaco
from samaco.algorithms import PAPER_METHODS
from samaco.analysis import statistics
from samaco.core import StudyError
from samaco.paper import resemblance
from samaco.report import style
from samaco.runs import export
from samaco.store import Store

pytestmark = pytest.mark.filterwarnings("ignore:the state of")  # A scripted method keeps count.
LINE = (lambda x: x[0], [(0, 9000)], 0)
UNKNOWN = (LINE[0], [(0, 8000)])


def scripted(*runs):
    """A method whose runs in each box evaluate these lists of points in turn, and then return."""
    lists = defaultdict(lambda: itertools.cycle(runs))
    return lambda fun, bounds, rng: [fun([x]) for x in next(lists[bounds[0]])]


def at(x):
    return lambda fun, bounds, rng: fun([x])


def by_table(*rows, optimum=0):
    """A function for each row, on which `at(k)` gets the row's value number k."""
    return {
        f"row {i}": (lambda x, row=row: row[int(x[0])], [(0, 9)], optimum)
        for i, row in enumerate(rows)
    }


def test_a_run_is_charged_what_it_spent():
    rare = scripted([5, 0.5, 0.4], [5] * 7, [5] * 10, [5] * 4)
    sure = scripted([5] * 5 + [0.5, 1e-7], [5] * 9 + [0.5])
    result = compare({"Rare": rare, "Sure": sure}, [LINE], runs=4, max_evals=10)
    assert result.evaluations.data["mean_fes"][:2].tolist() == [2, 8]
    columns = ["algorithm", "epsilon", "successes", "ert"]
    assert result.running_times.data[columns].to_numpy().tolist() == [
        ["Rare", "1", 1, 2 + 7 + 10 + 4],
        ["Sure", "1", 4, (6 + 10) / 2],
        ["Rare", "1e-6", 0, np.inf],
        ["Sure", "1e-6", 2, 7 + 10],
    ]
    assert [str(cell) for cell in result.running_times.shown.iloc[:, 2]] == [
        "23; 25% ok",
        "×; 0% ok",
    ]
    assert "charged only what it spent" in result.running_times.caption


def test_the_sign_test_is_scipys():
    for wins, losses in itertools.product(range(20), range(1, 20)):
        expected = stats.binomtest(wins, wins + losses).pvalue
        assert statistics.sign_test(wins, losses) == pytest.approx(expected)
    assert statistics.sign_test(0, 0) == 1


def test_ranks_and_signs_by_hand():
    rows = [(1, 2, 3)] * 6 + [(2, 1, 3), (3e-9, 2e-9, 1e-9)]
    result = compare({"A": at(0), "B": at(1), "C": at(2)}, by_table(*rows), runs=1)
    counts = ["wins", "ties", "losses"]
    assert result.ranks.data["mean_rank"].tolist() == [11 / 8, 15 / 8, 22 / 8]
    assert result.ranks.data[counts][1:].to_numpy().tolist() == [[6, 0, 2], [7, 0, 1]]
    tied = result.ranked(floor=1e-8)
    assert tied.data["mean_rank"].tolist() == [10 / 8, 15 / 8, 23 / 8]
    assert tied.data[counts][1:].to_numpy().tolist() == [[6, 1, 1], [7, 1, 0]]
    assert tied.data["p_sign"][1:].tolist() == pytest.approx([16 / 128, 2 * 2 / 128])
    assert tied.to_csv().splitlines()[-1] == "C,2.88,7 / 1 / 0,0.031"
    with pytest.raises(ValueError, match="floor"):
        result.ranked(floor=-1)


def test_one_call_gives_the_books_ranks():
    result = samaco.compare(list(PAPER_METHODS))
    data, table = result.ranked(floor=1e-8).data, resemblance.of_runs(result.frame)
    means = table["mean"].unstack()[list(PAPER_METHODS)].to_numpy()
    assert data["mean_rank"].tolist() == stats.rankdata(means, axis=1).mean(axis=0).tolist()
    assert data["p"][0] == pytest.approx(stats.friedmanchisquare(*means.T).pvalue)
    assert data["p"][0] != result.ranks.data["p"][0]


def test_a_caption_claims_a_floor_only_where_it_applies():
    def captions(functions, **arguments):
        methods = {"A": scripted([1e-9], [2e-9]), "B": scripted([8e-8], [9e-8])}
        result = compare(methods, functions, runs=4, **arguments)
        errors, ranks = result.tested(floor=1e-6), result.ranked(floor=1e-6)
        assert (errors.data["first_is"][1] == "better") == (ranks.data["wins"][1] > 0)
        return errors.caption, ranks.caption

    assert all("count as equal" in words for words in captions([LINE]))
    for words in captions({"Mine": UNKNOWN}):
        assert "count as equal" not in words and "FEs decide" not in words
        assert "No floor applies to Mine" in words
    for words in captions({"Mine": UNKNOWN, "Known": LINE}):
        assert "count as equal" in words and "No floor applies to Mine," in words
    assert not any("1e-06" in words for words in captions([LINE], target=1e-3))


def test_the_share_of_targets_by_hand():
    method = scripted([200, 50, 1.0, 1e-9], [99])  # These are below 0, 2, 10 and 51, and 1.
    functions = {"Line": LINE, "Left out": UNKNOWN}
    figure = compare({"A": method}, functions, runs=2, max_evals=5).ecdf
    [line] = figure.axes[0].lines
    assert line.get_xdata().tolist() == [1, 2, 3, 4, 5]
    assert (102 * line.get_ydata()).tolist() == pytest.approx([1, 3, 11, 52, 52])
    assert "traces" in figure.get_supxlabel() and "left out" in figure.get_supxlabel()
    coarse = compare({"A": method}, [LINE], runs=2, max_evals=5, target=1e-3).ecdf
    assert coarse.axes[0].lines[0].get_ydata()[-1] == pytest.approx((26 + 1) / 52)


def test_the_curve_has_the_first_passages_that_the_runs_recorded():
    result = samaco.compare("samaco", ["f5", "f15"])
    [line] = result.ecdf.axes[0].lines
    hits = np.concatenate(result.frame["hits"].tolist())
    assert line.get_ydata() == pytest.approx(
        [np.mean(hits <= x) for x in line.get_xdata()], abs=1e-3
    )


def test_the_convergence_shows_the_quartiles():
    method = scripted([10], [20], [30], [40], [400])
    [ax] = compare({"A": method}, [LINE], runs=5, max_evals=2).convergence.axes
    assert set(ax.lines[0].get_ydata()) == {100}
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {20, 40}


def test_save_writes_the_tables_that_were_asked_for(tmp_path):
    result = compare(["samaco", "fep", sample], ["f5", "f15"], runs=5)
    options = {"test": "wilcoxon", "correction": "holm", "floor": 20, "digits": 5}
    result.save(tmp_path, **options)
    asked = {"errors": result.tested(**options), "ranks": result.ranked(20)}
    for name, table in (asked | {"running_times": result.running_times}).items():
        assert (tmp_path / f"{name}.tex").read_text("utf-8") == table.to_latex()
        assert table.caption in (tmp_path / "captions.txt").read_text("utf-8")
    shares = pd.read_csv(tmp_path / "ecdf-data.csv").query("algorithm == 'SamACO'")["share"]
    assert shares.tolist() == pytest.approx(result.ecdf.axes[0].lines[0].get_ydata())
    assert (tmp_path / "ecdf.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(ValueError, match="correction"):
        result.save(tmp_path / "none", correction="sidak")
    assert not (tmp_path / "none").exists()


def unfinished():
    def picky(fun, bounds, rng):
        fun([1 / (bounds[0][1] == 9000)])

    with pytest.raises(StudyError) as caught:
        methods = {"Never": lambda fun, bounds, rng: 1 / 0, "Picky": picky, "A": at(2)}
        compare(methods, {"Line": LINE, "Other": (LINE[0], [(0, 5)], 0)})
    return caught.value.partial_result


ODD = {
    "unfinished": unfinished,
    "one run": lambda: compare([at(2)], [LINE], runs=1, max_evals=1),
    "no optimum": lambda: compare([at(2), sample], [UNKNOWN]),
    "no target": lambda: compare([at(2), sample], [LINE], target=500),
    "too high": lambda: compare([at(2), sample], [(*UNKNOWN, 1e5)]),
    "NaN": lambda: compare([at(2), sample], [(lambda x: np.nan, *LINE[1:])]),
    "two dimensions": lambda: compare([sample, "samaco"], ["f5", LINE]),
}


@pytest.mark.filterwarnings("error", "ignore:.*below its stated optimum")
@pytest.mark.parametrize(
    "kind", ["unfinished", *(pytest.param(k, marks=pytest.mark.slow) for k in list(ODD)[1:])]
)
def test_any_result_is_saved_and_then_pickled(kind, tmp_path):
    result = ODD[kind]()
    result.save(tmp_path, floor=1e-8)
    assert pickle.loads(pickle.dumps(result.convergence)).axes
    result.convergence.axes[0].xaxis.set_major_formatter(lambda x, _: "a user's own")
    copy = pickle.loads(pickle.dumps(result))
    assert (repr(copy), repr(copy.ranks)) == (repr(result), repr(result.ranks))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("count", "length"), [(4, 26), (30, 26), (2, 150)])
def test_a_legend_stays_inside_its_figure(count, length):
    labels = [f"{k} ".ljust(length, "W") for k in range(count)]
    figure = compare(dict.fromkeys(labels, sample), runs=1, max_evals=5).convergence
    figure.draw_without_rendering()
    [legend] = figure.legends
    assert all(figure.bbox.contains(*corner) for corner in legend.get_window_extent().corners())
    assert figure.axes[0].bbox.height > 1.5 * figure.dpi
    assert ["".join(t.get_text().split()) for t in legend.texts] == [
        label.replace(" ", "") for label in labels
    ]


@pytest.mark.filterwarnings("error")
def test_a_label_gets_a_font_that_has_it_or_one_message(monkeypatch, tmp_path):
    """STIX, which comes with matplotlib, has the Japanese の but no Chinese."""
    style._warn_once_of_boxes.cache_clear()
    stix = f"{mpl.get_data_path()}/fonts/ttf/STIXGeneral.ttf"
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [__file__, stix])
    figure = compare({"の": sample}, runs=1).convergence
    assert figure.legends[0].texts[0].get_text() == "の"
    figure.savefig(tmp_path / "figure.pdf")  # A missing letter would warn.
    with pytest.warns(UserWarning, match="No installed font") as said:
        compare({"蚁群": sample}, {"球": LINE}, runs=1).save(tmp_path)
    assert len(said) == 1


def test_a_method_has_one_name_in_the_traces_of_two_comparisons(tmp_path):
    compare(["samaco", "fep"], "f5", runs=1)
    compare(["samaco", "fep"], "bbob-f1", runs=1, max_evals=50)
    store = Store(tmp_path / "default-store")
    head, *rows = export.traces(store, export.select(store, None, None), set())
    assert {row[head.index("label")] for row in rows} == {"samaco", "fep"}


# On its first import cocopp fetches lists of archives, and it carries on if it cannot.
READ_WITH_COCOPP = """
import json, sys, urllib.request

def offline(*arguments):
    raise OSError("a test fetches nothing")

urllib.request.urlretrieve = offline
import cocopp

data = cocopp.pproc.DataSetList(sys.argv[1])
print(json.dumps({d.funcId: [d.nbRuns(), *d.detERT([1, 1e-6])] for d in data}))
"""


def read_with_cocopp(folder):
    """By function: the number of runs, and the ERT to errors 1 and 1e-6."""
    if not importlib.util.find_spec("cocopp"):
        pytest.skip("cocopp is not installed: `make test-all` does that")
    cache = {"XDG_CACHE_HOME": str(folder.parent / "cache")}
    done = call(sys.executable, "-c", READ_WITH_COCOPP, folder, env=cache)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.slow
def test_the_running_times_are_cocopps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spies, functions = {}, (1, 3, 8, 21)

    def impatient(fun, bounds, rng):
        spy = Spy(fun)
        spies[spy(np.zeros(2))] = spy  # Its value at the origin tells the problem.
        samaco.minimize(spy, bounds, max_evals=int(rng.integers(300, 3000)), rng=rng)

    names = [f"bbob-f{k}" for k in functions]
    result = compare([impatient], names, runs=10, max_evals=2000)
    assert 0 < result.runs["early"].mean() < 1
    observer = cocoex.Observer("bbob", "result_folder: ours")
    chosen = f"dimensions: 2 function_indices: {','.join(map(str, functions))}"
    for problem in cocoex.Suite("bbob", "instances: 1-10", chosen):
        problem.observe_with(observer)
        spy = spies.pop(problem(np.zeros(2)))
        assert [problem(x) for x in spy.points[1 : len(spy.values)]] == spy.values[1:]
    theirs, ours = read_with_cocopp(tmp_path / "exdata" / "ours"), result.running_times.data
    assert ours["successes"].between(1, 9).sum() >= 3
    assert ours["ert"].tolist() == pytest.approx([t for k in functions for t in theirs[str(k)][1:]])


@pytest.mark.slow
def test_cocopp_reads_what_the_references_recipe_writes(tmp_path):
    reference = (ROOT / "book" / "reference.md").read_text("utf-8")
    [recipe] = re.findall(r"```python\n(import cocoex.*?)```", reference, re.S)
    done = call(sys.executable, "-c", recipe.replace("2,3,5", "2"), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    found = read_with_cocopp(tmp_path / "exdata" / "samaco")
    assert [runs for runs, *_ in found.values()] == [15] * 24
    assert found["1"][1] < found["1"][2] < 2000

"""Notebooks by themselves, under plain papermill."""

import os
import re
import sys
from pathlib import Path

import nbformat
import outputs
import pytest
from conftest import ROOT, call

from samaco.analysis import rank_tests
from samaco.compat import page as pages
from samaco.core import StudyError
from samaco.page import written_for
from samaco.paper import agreement
from samaco.publish import build, execute
from samaco.runs.library import open_library
from samaco.runs.protocol import Protocol
from samaco.study import headlines

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
SIZED = [path for path in NOTEBOOKS if {"runs", "functions"} & set(execute.declared(path))]
PATH = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def outputs_of(path):
    return [output for cell in nbformat.read(path, 4).cells for output in cell.get("outputs", [])]


def papermill(folder, name, *arguments):
    source = ROOT / "notebooks" / f"{name}.ipynb"
    command = [
        sys.executable,
        "-m",
        "papermill",
        source,
        "out.ipynb",
        "-p",
        "workers",
        1,
        *arguments,
    ]
    done = call(*command, cwd=folder, env=PATH)
    shown = outputs_of(folder / "out.ipynb")
    return done, "\n".join(
        o.get("data", {}).get(f"text/{k}", "") for o in shown for k in ("markdown", "html")
    )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_valid_with_one_cell_of_parameters_and_no_path_or_time(path):
    read = nbformat.read(path, 4)
    nbformat.validate(read)
    [cell] = [cell for cell in read.cells if "parameters" in cell.metadata.get("tags", [])]
    assert cell.source.startswith("# Parameters")
    text = path.read_text("utf-8")
    assert not re.search(rf'{re.escape(str(ROOT))}|/tmp/|\d\d:\d\d:\d\d|"papermill"', text)


def words_of(read):
    """The text of the outputs that are kept. A picture differs with the fonts, and is noted."""
    words = []
    for output in (output for cell in read.cells for output in cell.get("outputs", ())):
        if "image/png" in output.get("metadata", ()):  # A build's figure has this too.
            words.append({"image/png": True})
        elif outputs.is_kept(output):
            words.append(output.get("data", {"text": output.get("text")}))
    return words


def executed(paths):
    """Each notebook as the book's build has just executed it, if it has, or else executed now."""
    folder = os.environ.get(build.EXECUTED_VARIABLE)
    built = [path for path in paths if folder and (Path(folder) / path.name).exists()]
    for path in built:
        yield path, nbformat.read(Path(folder) / path.name, 4)
    if others := [path for path in paths if path not in built]:
        yield from outputs.renewed(others)


@pytest.mark.slow
@pytest.mark.parametrize("half", [0, 1])
def test_the_committed_outputs_are_fresh_and_small(half):
    assert sum(path.stat().st_size for path in NOTEBOOKS) < 5e6
    stale = []
    for path, renewed in executed(NOTEBOOKS[half::2]):
        fresh, committed = words_of(renewed), words_of(nbformat.read(path, 4))
        if path.stem in ("compare", "plain", "tutorial"):  # Their runs differ between platforms.
            fresh, committed = (list(map(set, words)) for words in (fresh, committed))
        if fresh != committed:
            stale.append(path.stem)
        assert fresh or written_for.of(path.stem)["findings"]
    assert not stale, f"run `make outputs ONLY='{' '.join(stale)}'`"


def test_a_yaml_file_and_one_run_without_samaco_give_a_page_with_no_verdict(tmp_path):
    yaml = "runs: 1\ndimension: 10\nmax_evals: 3e2\nfunctions: [5, F6]\nalgorithms: FEP, clpso\n"
    (tmp_path / "mine.yaml").write_text(yaml)
    flags = ["--inject-paths", "--no-progress-bar", "--log-output"]
    done, page = papermill(tmp_path, "table2", "-f", "mine.yaml", *flags)
    assert done.returncode == 0, done.stderr
    assert "not the paper's protocol" in page
    assert "n = 10, after 300 FEs" in page
    assert "<i>agrees</i>" not in page
    assert "4/4" in done.stderr
    assert len((tmp_path / "default-store" / "fep.jsonl").read_text("utf-8").splitlines()) == 2
    assert sum("4/4 [" in str(output) for output in outputs_of(tmp_path / "out.ipynb")) == 1


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("rnus", "unknown parameter 'rnus': did you mean 'runs'?"),
        pytest.param("budget", "unknown parameter 'budget': choose from", marks=pytest.mark.slow),
    ],
)
def test_a_misspelt_parameter_fails_before_any_computing(name, words, tmp_path):
    done, _ = papermill(tmp_path, "table2", "-p", name, 5, "-p", "dimension", 2)
    assert done.returncode != 0
    assert words in done.stderr
    assert not (tmp_path / "default-store").exists()


@pytest.fixture(scope="module")
def kernel():
    with execute.kernel() as started:
        yield started


def run_cells(kernel, folder, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells.append(nbformat.v4.new_code_cell("", metadata={"tags": ["parameters"]}))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "in.ipynb")
    kernel.execute(folder / "in.ipynb", folder / "out.ipynb", {})
    return (folder / "out.ipynb").read_text("utf-8")


def test_printed_text_is_one_output_however_slowly_it_comes(kernel, tmp_path):
    run_cells(kernel, tmp_path, "import time\nfor k in 1, 2: print(k, flush=True); time.sleep(0.3)")
    assert [output["text"] for output in outputs_of(tmp_path / "out.ipynb")] == ["1\n2\n"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("left = 1 / 0", r"in\.ipynb failed: ZeroDivisionError"),
        ("import sys; left = print('no such font', file=sys.stderr)", "stderr: no such font"),
        ("left", "NameError"),  # The notebook before has left nothing behind.
    ],
)
def test_a_failed_or_noisy_cell_fails_the_build_with_its_cause(kernel, source, words, tmp_path):
    with pytest.raises(StudyError, match=words):
        run_cells(kernel, tmp_path, source)


@pytest.mark.parametrize(
    "cells",
    [
        ["# Parameters\nn = 10\ndimension = n"] * 2,
        ["# Parameters\ndimension = 10", "# Parameters of my plot\ncolour = 'red'"],
        ["# Parameters\nunused = 3\ndimension = 10"],
    ],
)
def test_a_readers_own_names_are_no_parameters(kernel, cells, tmp_path):
    opening = "from samaco import page\ngiven = page.begin('table2', globals())"
    assert "(dimension = 10)" in run_cells(kernel, tmp_path, *cells, opening)


@pytest.mark.parametrize("name", ["rnus", "Runs", "max_eval", "maxevals", "dimensions", "function"])
def test_a_misspelling_is_refused_from_a_file_of_parameters_too(kernel, name, tmp_path):
    opening = "from samaco import page\ngiven = page.begin('table2', globals())"
    with pytest.raises(StudyError, match=f"unknown parameter '{name}'"):
        run_cells(kernel, tmp_path, f"# Parameters\n{name} = 5", opening)


def test_a_saved_notebooks_passage_is_withheld_when_a_fact_behind_it_is_false(kernel, tmp_path):
    opening = "from samaco.report.page import Page\nPage().explain('so ' + 'it is', True, mine={})"
    for fact in (True, False):
        shown = run_cells(kernel, tmp_path, opening.format(fact))
        assert ("so it is" in shown, pages.WITHHELD in shown) == (fact, not fact)


@pytest.mark.parametrize("kind", ["FutureWarning", "DeprecationWarning"])
def test_a_deprecation_fails_our_build_and_not_a_readers(kind, kernel, tmp_path, monkeypatch):
    source = f"import warnings; warnings.warn('going ' + 'soon', {kind})"
    monkeypatch.delenv(execute.STRICT_VARIABLE, raising=False)
    assert "going soon" not in run_cells(kernel, tmp_path, source)
    monkeypatch.setenv(execute.STRICT_VARIABLE, "1")
    with pytest.raises(StudyError, match="going soon"):
        run_cells(kernel, tmp_path, source)


def test_the_users_settings_change_no_figure(kernel, tmp_path, monkeypatch):
    def picture(path):
        shown = outputs_of(path)
        assert not any(output.get("name") == "stderr" for output in shown)
        return [o.data["image/png"] for o in shown if "image/png" in o.get("data", ())]

    source, values = ROOT / "notebooks" / "functions.ipynb", {"functions": "f5"}
    kernel.execute(source, tmp_path / "plain.ipynb", values)
    rc = "font.family: No Such Font\ntext.usetex: True\nsavefig.bbox: tight\nimage.origin: lower\n"
    (tmp_path / "matplotlibrc").write_text(rc + "axes.grid: True\nbackend: QtAgg\n")
    theirs = {"MATPLOTLIBRC": str(tmp_path), "MPLBACKEND": "QtAgg", "IPYTHONDIR": str(tmp_path)}
    command = [sys.executable, "-m", "papermill", source, "lone.ipynb", "-p", "functions", "f5"]
    assert call(*command, cwd=tmp_path, env=PATH | theirs).returncode == 0
    (tmp_path / "profile_default" / "startup" / "mine.py").write_text("import os; os._exit(1)")
    for name, value in theirs.items():
        monkeypatch.setenv(name, value)
    with execute.kernel() as under_theirs:
        under_theirs.execute(source, tmp_path / "built.ipynb", values)
    plain, lone, built = (
        picture(tmp_path / f"{name}.ipynb") for name in ("plain", "lone", "built")
    )
    assert len(plain) == 1
    assert plain == lone == built


def visible(name):
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
    return [c.source for c in cells if c.cell_type == "code" and not c.metadata.get("tags")]


def test_checking_us_with_pandas_alone_gives_the_front_pages_figures(tmp_path):
    names, code = {}, "\n".join(visible("check"))
    assert re.findall(r"(?m)^(?:import|from) (samaco\S*)", code) == ["samaco.cli"]
    exec(code, names)
    found = headlines.Headlines(open_library(tmp_path, 1, None, shipped=True), Protocol())
    cells = found.cells.query("table == 'II'").set_index(["function", "algorithm"])
    means, marks = names["errors"]["mean"], names["marks"]
    assert means.tolist() == pytest.approx(cells["mean"][means.index].tolist(), rel=1e-12, abs=0)
    for method, side in (("samaco", "fitted"), ("redraw", "redraw")):
        assert marks[method].tolist() == found.untied[side]["mark"][marks.index].tolist()
        assert (marks[method] == marks["paper"]).sum() == found.marks(side)["same"]
    strict = agreement.count_verdicts(found.cells).loc[names["strict"].index, ["agrees", "of"]]
    assert names["strict"].to_numpy().tolist() == strict.to_numpy().tolist()
    standings = zip(names["standings"].values(), (found.main, found.moved), strict=True)
    for (ranks, p, solved), runs in standings:
        expected, expected_p = rank_tests.mean_ranks(rank_tests.tied_means(runs))
        assert ranks.to_dict() == expected.to_dict()
        assert p == pytest.approx(expected_p)
        assert set(solved) == rank_tests.always_solved(runs.query("algorithm == 'samaco'"))
    for method, share in names["reached"].items():
        assert share == pytest.approx(
            found.on_bbob[1000][method].mean(), abs=1e-4
        )  # A trace has six digits.


@pytest.mark.slow
@pytest.mark.parametrize("path", SIZED, ids=lambda path: path.stem)
def test_every_notebook_takes_the_smallest_experiment(path, kernel, tmp_path):
    values = {"runs": 1, "dimension": 2, "max_evals": 50, "functions": "f1, f15", "workers": 1}
    values["algorithms"] = "samaco" if path.stem == "diagonal" else "fep"
    kernel.execute(path, tmp_path / "out.ipynb", values | {"store": str(tmp_path / "runs")})
    page = (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    assert "not the paper's protocol" in page or "runs" not in execute.declared(path)
    assert "<i>agrees</i>" not in page

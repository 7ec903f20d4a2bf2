import io
import socket
import sys

import pandas as pd
import pytest
from conftest import ROOT

from samaco import cli
from samaco.core import StudyError
from samaco.publish import output
from samaco.runs import parameters, runner
from samaco.runs.run import Run, execute
from samaco.store import Store

SMALL = str(ROOT / "tests" / "data" / "store-format-1")
RUN = ["run", "--algorithms", "fep", "--functions", "f5"]


@pytest.mark.parametrize(
    "value", ["F5, f6", "[5, 6]", [6, "F5", 5], "f5 f6", "['f5','f6']", "5;6,", "\ufefff5,f6"]
)
def test_functions_in_any_spelling(value):
    assert parameters.functions(value) == ["f5", "f6"]


def test_other_parameters_in_any_spelling():
    given = {"algorithms": "CMA-ES, SamACO,ACO_R", "functions": 5, "max_evals": "3e4", "runs": 5.0}
    expected = {
        "algorithms": ["samaco", "acor", "cmaes"],
        "functions": ["f5"],
        "max_evals": 30_000,
        "runs": 5,
    }
    assert parameters.read(given) == expected
    assert parameters.read({"max_evals": "300,000"}) == {"max_evals": 300_000}
    assert parameters.algorithms("CACO*") == ["caco"]


def test_run_then_export(tmp_path, capsys):
    store = ["--store", str(tmp_path / "mes données")]
    sizes = ["--runs", "2", "--dimension", "2", "--max-evals", "2e3", "--workers", "1"]
    assert (
        cli.main(["run", "--algorithms", "SamACO", "--functions", "F10,", "4", *sizes, *store]) == 0
    )
    capsys.readouterr()
    assert cli.main(["export", *store]) == 0
    rows = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert rows["function"].tolist() == ["f4", "f4", "f10", "f10"]
    assert rows["variant"].isna().all()
    assert (rows["fes_to_1"] <= rows["evaluations"]).all()
    assert rows["fes_to_1e-6"].isna().tolist() == (rows["error"] >= 1e-6).tolist()
    assert 0 < rows["fes_to_1e-6"].count() < 4


def exported(capsys, *arguments):
    assert cli.main(["export", *arguments]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), keep_default_na=False)


def test_a_repeated_list_adds_up_and_a_repeated_value_is_remarked_on(tmp_path, capsys):
    lists = ["--algorithms", "samaco", "--functions", "f1 f2", "--functions", "[3]"]
    sizes = ["--runs", "7", "--runs", "1.0", "--max-evals", "50", "--workers", "1"]
    assert cli.main([*RUN, *lists, *sizes, "--store", str(tmp_path)]) == 0
    assert "--runs takes one value: using 1.0, not 7" in capsys.readouterr().err
    chosen = ["--functions", "f1", "--functions", "all"]
    rows = exported(capsys, "--store", str(tmp_path), *chosen)
    assert rows["function"].tolist() == ["f1", "f2", "f3", "f5"] * 2


def test_one_flag_and_one_column_select_the_papers_runs(capsys):
    assert cli.main(["export", "--algorithms", "fep"]) == 0
    rows = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert rows.groupby(["algorithm", "experiment"]).size()["fep", "paper"] == 16 * 25
    assert rows["experiment"].notna().all()
    assert exported(capsys, "--paper")["experiment"].tolist() == ["paper"] * (7 * 16 * 25)


def test_a_brief_runs_rows_never_claim_more_than_the_whole_run_had_reached(tmp_path, capsys):
    runs = [Run("samaco", "f5", 10, 300_000, 0, 0, stop=1e-6, brief=b) for b in (False, True)]
    runner.compute(runs, Store(tmp_path), workers=1)
    traces = exported(capsys, "--store", str(tmp_path), "--traces")
    whole, brief = (
        traces.pivot(index="neval", columns="run_id", values="error").dropna().T.to_numpy()
    )
    assert len(brief) > 3
    assert (whole <= brief).all()
    assert (brief <= 1.6 * whole).all()


def test_export_selects_and_writes_traces(tmp_path, capsys):
    runs = [
        Run(a, f, 2, 500, 0, 0) for a in ("samaco", "de") for f in ("f5", "bbob-f1", "bbob-f12")
    ]
    runs += [Run("samaco", "f5", 2, 500, 1, 0), Run("samaco", "f5", 2, 500, 0, 0, stop=1.0)]
    runner.compute(runs, Store(tmp_path), workers=1)
    store = ["--store", str(tmp_path)]
    for words, functions in [("BBOB", ["bbob-f1", "bbob-f12"]), ("bbob-f1, F5", ["f5", "bbob-f1"])]:
        rows = exported(capsys, *store, "--algorithms", "scipy-de", "--functions", words)
        assert rows["function"].tolist() == functions
    chosen = [*store, "--algorithms", "SamACO", "--functions", "5"]
    rows, traces = exported(capsys, *chosen), exported(capsys, *chosen, "--traces")
    by_run = traces.groupby("run_id")
    assert by_run["label"].first().tolist() == ["samaco seed=0", "samaco seed=1", "samaco stop=1"]
    assert by_run["evaluations"].last().tolist() == rows["evaluations"].tolist()
    assert by_run["error"].last().tolist() == pytest.approx(rows["error"].tolist(), rel=1e-5)
    assert by_run["evaluations"].diff().min() > 0 >= by_run["error"].diff().max()
    first = execute(runs[0])["trace"]
    assert traces["error"][: len(first)].tolist() == pytest.approx(first, rel=1e-12)


def test_traces_line_up_side_by_side_as_iohanalyzer_needs(tmp_path, capsys):
    """It makes a column of each run, and takes the first gap in a column for that run's end."""
    runs = [
        Run("samaco", "f5", 2, budget, seed, run, stop=1e-6, brief=brief)
        for budget, seed in ((3000, 0), (3000, 1), (700, 0))
        for run in range(4)
        for brief in (False, True)
    ]
    runner.compute(runs, Store(tmp_path), workers=1)
    traces = exported(capsys, "--store", str(tmp_path), "--traces")
    ends = traces.groupby("run_id").last()
    assert (ends["evaluations"] < ends["neval"]).any()
    assert (traces["evaluations"] <= traces["neval"]).all()
    assert (ends["neval"] <= 4 / 3 * ends["evaluations"]).all()
    assert traces["label"].nunique() == 6
    for _, series in traces.groupby("label"):
        table = series.pivot(index="neval", columns="run", values="error")
        assert table.shape[1] == 4
        assert table.equals(table.ffill(limit_area="inside"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*RUN, "--runs", "0"], "at least 1"),
        ([*RUN, "--runs", "1e9"], "at most 10,000"),
        ([*RUN, "f99"], "f1 to f16"),
        ([*RUN, "--max-evals", "300.000"], "ambiguous"),
        ([*RUN, "--runs", "1.000.000"], "as in 1000000"),
        (["book", "--fresh"], "--recompute"),
        (["export", "--store", SMALL, "--paper"], "no run of the paper's protocol"),
        ([*RUN, "f7", "--dimension", "20"], "2, 10, 30 and 50"),
        ([*RUN, "--algorithms", "cmeas"], "did you mean 'cmaes'"),
        ([*RUN, "--store", __file__], "must be a folder"),
        (["export", "--store", "no-such-store"], "no runs in"),
        (["export", "--store", SMALL, "--algorithms", "cmeas"], "did you mean"),
        (["export", "--store", SMALL, "--functions", "f9"], "no run of those"),
        (["export", "--store", SMALL, "--functions", "bbob-f1"], "unknown function"),
        (["verify", "--sample", "few"], "whole number"),
        (["book", "--profile", "fast"], "paper, quick"),
        (["book", "--out", __file__], "must be a folder"),
    ],
)
def test_a_mistake_ends_with_one_line(arguments, words, capsys):
    assert cli.main(arguments) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert words in line


def test_a_scheduler_that_is_not_there_is_named(capsys, monkeypatch):
    monkeypatch.setattr("samaco.runs.parallel.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert cli.main([*RUN, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}"]) == 1
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err


def test_without_the_extra_the_command_says_what_to_install(monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "samaco.runs.library", raising=False)
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert cli.main(["export"]) == 1
    assert "samaco[book]" in capsys.readouterr().err


def test_a_build_replaces_its_own_files_and_no_others(tmp_path):
    built, out = tmp_path / "built", tmp_path / "out"
    built.mkdir()
    (built / "old.html").write_text("1")
    output.publish(built, out)
    (out / "mine.txt").write_text("mine")
    (built / "old.html").rename(built / "new.html")
    output.publish(built, out)
    assert sorted(path.name for path in out.glob("[!.]*")) == ["mine.txt", "new.html"]
    (built / "mine.txt").write_text("theirs")
    with pytest.raises(StudyError, match=r"mine\.txt is not samaco's"):
        output.publish(built, out)
    assert (out / "mine.txt").read_text("utf-8") == "mine"

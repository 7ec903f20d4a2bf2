"""What the paper's notebooks compute in view is what the package computes, and can be edited."""

import ast
import re

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, compare, notebook, run_here

import samaco
from samaco import page, paper
from samaco.analysis import running_times, statistics, table_cells, targets
from samaco.paper import agreement, published, resemblance
from samaco.study import complexity, experiments

OF_THE_PAPER = ["table2", "table3", "table4", "fig6", "fig7", "fig8"]


@pytest.mark.parametrize("name", [*OF_THE_PAPER, "diagonal", "today", "tutorial", "compare"])
def test_a_notebook_that_a_reader_would_copy_uses_only_public_names(name):
    code = "\n".join(cell.source for cell in notebook(name).cells if cell.cell_type == "code")
    nodes = list(ast.walk(ast.parse(code)))
    sources = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    sources |= {a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}
    assert {source for source in sources if source.startswith("samaco")} == {"samaco"}
    taken = [n for n in nodes if isinstance(n, ast.ImportFrom) and n.module == "samaco"]
    assert {a.name for node in taken for a in node.names} <= {*samaco.__all__, "page", "paper"}
    for module in (samaco, page, paper):
        used = re.findall(rf"\b{module.__name__.rpartition('.')[2]}\.(\w+)\(", code)
        assert set(used) <= set(module.__all__)
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not attributes & {"library", "protocol", "frame", "curves", "keyed", "remarks"}
    assert not [name for name in attributes if name.startswith("_")]


def test_the_reference_has_every_public_name():
    listed = re.findall(r"autofunction:: (\S+)", (ROOT / "book/reference.md").read_text("utf-8"))
    public = [f"{m.__name__}.{name}" for m in (samaco, page, paper) for name in m.__all__]
    assert sorted(listed) == sorted(public)


def test_table2s_marks_are_the_packages_with_and_without_ties():
    names, faults = run_here("table2")
    table, runs = names["table"], names["result"].frame
    cells = agreement.judge_table2(runs)
    assert faults == ""
    assert table["mark"].tolist() == cells["mark"].tolist()
    assert table["verdict"].tolist() == cells["verdict"].tolist()
    assert table["mean"].tolist() == pytest.approx(cells["mean"].tolist(), rel=1e-12, abs=0)
    assert table["tied"].tolist() == resemblance.of_runs(runs)["mark"].tolist()
    marked = names["printed"]["mark"] != ""
    assert names["printed"]["tied"][marked].equals(resemblance.of_paper()["mark"][marked])


def test_one_visible_line_gives_welchs_test():
    small = {"runs": 3, "dimension": 2, "max_evals": 300, "algorithms": "samaco, clpso, fep"}
    student, welch = (
        run_here("table2", "equal_var=True", f"equal_var={is_equal}", **small, workers=1)[0]
        for is_equal in (True, False)
    )
    expected = welch["result"].tested("welch").data["first_is"].tolist()
    assert student["table"]["mark"].tolist() != welch["table"]["mark"].tolist() == expected


def test_one_visible_line_adds_a_method_and_its_cautions_reach_the_table(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "samaco.page.paper_formats.table", lambda *arguments: shown.extend(arguments)
    )
    mine = '{**given.algorithms, "<My> *own*": lambda fun, bounds, rng: fun(bounds[0] * 15)}  #'
    chosen = {"functions": "f5", "algorithms": "samaco, cmaes", "workers": 1}
    names, _ = run_here("table2", "{**given.algorithms}  #", mine, **chosen)
    assert list(names["scores"].index) == ["cmaes"]  # What is not tested gets no score either.
    _, caption, table, _, _, _, beside, _ = shown
    assert [str(head) for head in table][1:] == ["SamACO", "CMA-ES", "<My> *own*"]
    assert (table.iloc[0, 1].kind, beside.iloc[0, 1].kind) == ("", "easy")
    assert "identical runs" in table.iloc[0, 3].below
    assert "†" not in table.iloc[0, 3].text
    assert "“Identical runs” are one result" in caption


def test_the_other_notebooks_figures_are_the_packages():
    names = run_here("table3")[0]
    cells = table_cells.fes_cells(names["result"].frame).set_index(names["table"].index.names)
    pd.testing.assert_frame_equal(names["table"].loc[cells.index, list(cells)], cells)

    names = run_here("table4")[0]
    library, methods = names["given"].library, list(names["given"].algorithms)
    pd.testing.assert_frame_equal(
        names["table"], complexity.costs(library, complexity.PROTOCOL, methods)[0]
    )

    names = run_here("fig7")[0]
    runs = library.frame(
        experiments.sweeps(names["given"].protocol, "f6", {"greed": names["TENTHS"]})
    )
    columns = ["mean", "mean_low", "mean_high"]
    expected = running_times.running_times(runs, ["greed"])[columns].to_numpy()
    assert names["curves"].loc["greed"][columns].to_numpy() == pytest.approx(expected)

    names = run_here("fig8", functions="f3, f15")[0]
    expected = names["result"].curves[list(names["curves"])].to_numpy()
    assert names["curves"].to_numpy() == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_printed_figures_by_hand():
    assert paper.table2().loc[("f16", "caco")].tolist() == [44.0, 9.44, "worse"]
    assert paper.table3().loc[("f2", "1e-6", "acor")].tolist() == [157_212, 24]
    assert paper.table4().loc["samaco", "complexity"] == 2.22
    edited = paper.totals()
    edited["score"] = 0
    assert paper.totals()["score"].tolist() == [4, 9, 1, 4, 8, -1]


def test_only_runs_of_the_papers_protocol_get_a_verdict_under_any_label():
    runs = samaco.compare(["cmaes", "samaco"], ["f1", "f13"]).runs
    errors, fes = paper.judge_errors(runs), paper.judge_fes(runs)
    assert errors["verdict"]["f13", "SamACO"] == "agrees"
    assert set(errors["paper_mark"]) == {""}  # SamACO is not the first method here.
    assert paper.strict(errors, fes).loc["SamACO"].tolist() == [3, 4]  # f1 misses, once
    for other in (runs[runs["run"] > 0], runs.assign(target=1.0), compare("samaco").runs):
        assert len(paper.judge_errors(other)) == len(paper.strict(paper.judge_fes(other))) == 0
    with pytest.raises(TypeError, match=r"result\.runs"):
        paper.judge_errors(compare("samaco"))


def test_resemblance_by_hand():
    index = pd.MultiIndex.from_product(
        [["f1", "f2", "f3", "f4"], ["fep"]], names=["function", "algorithm"]
    )
    one = pd.DataFrame({"mean": [1e-8, 1, 1, 1], "mark": ["better"] * 4}, index)
    marks = ["better", "better", "worse", "indifferent"]
    other = pd.DataFrame({"mean": [1e-8, 2, 0.15, 1e-8], "mark": marks}, index)
    assert resemblance.counts(one, other).loc["fep"].tolist() == [4, 2, 1, 3, 1, 2]


def test_the_paper_resembles_itself_and_its_columns_do_not_resemble_each_other():
    printed = resemblance.of_paper()
    itself = resemblance.counts(resemblance.of_runs(published.as_runs()), printed).sum()
    assert itself["within 2"] >= itself["means"] - 3  # Made-up runs go below 0, and are then tied.
    swapped = resemblance.floor(printed, printed)
    assert swapped["marks"] == 6 * 5 * 16
    assert swapped["within 2"] < 0.3 * swapped["means"]


@pytest.mark.slow
def test_todays_shares_are_the_points_of_ecdf_and_its_intervals_are_the_packages():
    names, faults = run_here("today")
    assert faults == ""
    overall, curves = names["standings"].loc["All of bbob"], names["curves"]["share"]
    for method in names["methods"]:
        on_curves = [curves[n, method, 1000 * n] for n in (5, 10, 20)]
        assert overall[method][1000] == pytest.approx(np.mean(on_curves))
    runs = pd.concat(result.frame for result in names["on_bbob"].values())
    errors = [
        run.trace[np.abs(np.array(run.checkpoints) - 1000 * run.dimension).argmin()]
        for run in runs.itertuples()
    ]
    shares = runs.assign(share=targets.share(np.array(errors)))
    shares = shares.pivot(
        index=["algorithm", "dimension", "function"], columns="run", values="share"
    )
    best, second = (shares.loc[a].to_numpy(float) for a in ("ipop", "annealing"))
    lead = overall.loc[1000, ["lead", "low", "high"]].tolist()
    assert lead == pytest.approx(statistics.stratified(best, second))


@pytest.mark.slow
def test_the_diagonals_slowdowns_are_the_packages_and_its_intervals_near_the_bootstraps():
    names, faults = run_here("diagonal")
    assert faults == ""
    for level in ("1", "1e-6"):
        expected = running_times.slowdowns(names["moved"].runs, names["unmoved"].runs, level)
        expected = expected.set_index(["function", "algorithm"])
        found = names["by_moving"].xs(level).loc[expected.index]
        assert len(found) == len(names["by_moving"].xs(level))
        assert found["ratio"].tolist() == pytest.approx(expected["ratio"].tolist())
        widths = [np.log(table["high"] / table["low"]) for table in (found, expected)]
        assert widths[0].tolist() == pytest.approx(widths[1].tolist(), rel=0.3)

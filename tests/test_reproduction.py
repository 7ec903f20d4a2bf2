"""``samaco verify --paper``, which compares whole cells as samples."""

import numpy as np
import pandas as pd
import pytest

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.cli import verify_report
from samaco.runs import runner
from samaco.runs.library import open_library
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import verify
from samaco.store import Store
from samaco.study import experiments, headlines, plan, reproduction


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return open_library(tmp_path_factory.mktemp("store"), 1, None, shipped=True)


def test_the_papers_runs_are_reproduced_without_the_extras(tmp_path, capsys):
    p, said = Protocol(1, 2, 60), []
    assert len(plan.paper_only(Protocol())) == 25 * (7 * 16 + 11 * 14 + 4 * 11)
    runner.compute(plan.paper_only(p)[:-1], Store(tmp_path / "old"), workers=1)
    found = reproduction.paper(Store(tmp_path / "old"), 1, said.append, p)
    assert sorted(check.status for check in found.checks) == [verify.MISMATCH] + [
        verify.IDENTICAL
    ] * (len(plan.paper_only(p)) - 1)
    assert "Table IV" in said[-1]
    assert found.figures["The book"].equals(found.figures["Fresh runs"])
    assert verify_report.of_paper(found) == 1
    assert verify_report.of_paper(found._replace(checks=found.checks[:-1])) == 0
    assert capsys.readouterr().out.rstrip().endswith(found.figures.iloc[-1, -1])
    alone = reproduction.paper(Store(tmp_path / "none"), 1, said.append, p)
    assert set(alone.figures["The book"]) == {"-"}
    assert alone.figures["Fresh runs"].equals(found.figures["Fresh runs"])
    assert verify_report.of_paper(alone) == 1


def test_the_same_methods_under_another_seed_do_not_differ(library):
    seeds = experiments.other_seeds(Protocol())
    again = [run for name in seeds if name.endswith("another seed") for run in seeds[name]]
    fresh = library.frame(again).assign(variant="")
    tests = reproduction.compare_cells(library.frame(Protocol().main()), fresh)
    assert len(tests) == 3 * len(PAPER_METHODS) * len(PAPER_FUNCTIONS)
    assert not tests["differs"].any()


def test_a_method_that_is_really_different_fails(library, capsys):
    """Redraw keeps SamACO's local search and its streams, and solves the same functions."""
    main = library.frame(Protocol().main())
    redraw = library.frame(experiments.redraw(Protocol(), PAPER_FUNCTIONS)).assign(variant="")
    fresh = pd.concat([redraw, main[main["algorithm"] != "samaco"]], ignore_index=True)
    tests = reproduction.compare_cells(main, fresh)
    differing = tests[tests["differs"]]
    assert set(differing["algorithm"]) == {"samaco"}
    assert "f15" in set(differing["function"])
    figures = pd.DataFrame({"The book": headlines.figures(main), "Fresh": headlines.figures(fresh)})
    assert figures.iloc[0].nunique() == 2
    assert verify_report.of_paper(reproduction.Reproduction([], tests, figures)) == 1
    assert "DIFFERS    samaco on f15" in capsys.readouterr().out


def test_errors_that_only_rounding_tells_apart_are_equal():
    def cell(error):
        names = {"algorithm": "samaco", "function": "f10", "variant": ""}
        return pd.DataFrame(names | {"error": [error] * 25, "fes_to_1": 7, "fes_to_1e-6": np.nan})

    for old, new, differs in ((4e-15, 7e-15, False), (0.5, 0.5 + 1e-12, False), (0.5, 0.51, True)):
        assert reproduction.compare_cells(cell(old), cell(new))["differs"].any() == differs

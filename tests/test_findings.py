"""The check of a notebook's prose: what it lets pass, and what the build does with the rest."""

import json
import re

import nbformat
import numpy as np
import pytest
from conftest import ROOT, notebook
from hypothesis import given
from hypothesis import strategies as st

from samaco.core import StudyError
from samaco.page import findings, written_for
from samaco.publish import article, execute, pages, stage
from samaco.store import Store


def faults(prose, phrases):
    cell = nbformat.v4.new_markdown_cell(prose, metadata={"tags": ["finding"]})
    return findings.all_faults([cell], findings._record(phrases))


def test_a_phrase_is_found_through_links_emphasis_and_line_breaks():
    prose = "In Fig. 6 and Table R11, **FEP\\*** [solves](a.ipynb#b-2)\nf15 at $v_r = 0.7$, by −1."
    assert faults(prose, {"FEP* solves f15 at v_r = 0.7, by -1": np.True_}) == []


@pytest.mark.parametrize(
    ("prose", "phrases", "words"),
    [
        ("It wins 7 times.", {"wins 7 times": False}, "do not bear out “wins 7 times”"),
        ("It wins 7 times.", {"wins 8 times": True}, "the runs say “wins 8 times”"),
        ("It wins 7 times in 9.", {"wins 7 times": True}, "nothing checks the 9"),
        ("It needs 1,250 FEs.", {"250 FEs": True}, "nothing checks the 1,250"),
        ("It is at 1.5e-3.", {"is at 1.5": True}, "nothing checks the 1.5e-3"),
        ("Its score is -3 here.", {"3 here": True}, "nothing checks the -3"),
        ("It solves f15.", {"solves f1": True}, "the runs say “solves f1”"),
        ("It always wins.", {}, "no phrase checks the finding"),
        ("It wins.", {"wins": np.nan}, "is a float, and no bool"),
        ("It wins.", {"wins": [False]}, "is a list, and no bool"),
        ("It wins.", lambda: {"wins": {}["f3"]}, "KeyError"),
    ],
)
def test_each_kind_of_fault_is_named(prose, phrases, words):
    assert words in " ".join(faults(prose, phrases))


@given(st.integers(0, 10**7), st.integers(0, 10**7), st.sampled_from([",", "+", ".1e", ".0%"]))
def test_prose_passes_only_with_the_number_of_the_runs(written, measured, form):
    prose, phrase = (f"it needs {number:{form}}" for number in (written, measured))
    assert (faults(f"So {prose}.", {phrase: True}) == []) == (prose == phrase)


@pytest.fixture(scope="module")
def kernel():
    with execute.kernel() as started:
        yield started


def executed(kernel, folder, read, **values):
    nbformat.write(read, folder / "in.ipynb")
    return kernel.execute(folder / "in.ipynb", folder / "out.ipynb", values).cells


def test_a_changed_number_fails_the_build_and_names_the_phrase(kernel, tmp_path):
    prose = " ".join(written_for.of("table2")["findings"])
    phrase, count = re.search(r"(of its \d+ marks, (\d+))", prose).groups()
    read = notebook("table2", f"marks, {count}", "marks, 1234")
    cells = executed(kernel, tmp_path, read)
    with pytest.raises(StudyError, match=f"(?s)table2.*say “{phrase}.*checks the 1234"):
        stage.require_findings("table2.ipynb", cells)


def test_changed_runs_fail_the_build_and_a_readers_book_loses_only_that_finding(tmp_path):
    shipped, changed = Store(ROOT / "results"), Store(tmp_path / "runs")
    for name in ("samaco", "caco", "coac", "acor", "clpso", "fep", "cmaes", "contexts"):
        needed = ("", "redraw")  # Redraw is stored as a variant of SamACO.
        records = [r for r in shipped.read(name).values() if r.get("variant", "") in needed]
        for record in records:
            if (name, record.get("function")) == ("cmaes", "f9"):
                records[records.index(record)] = record | {"error": 1e-3 * record["run"]}
        changed._log(changed.folder / f"{name}.jsonl").append(*records)
    with execute.kernel({"SAMACO_BOOK_SHIPPED": "no"}) as alone:
        cells = executed(alone, tmp_path, notebook("table2"), store=str(changed.folder))
    with pytest.raises(
        StudyError, match="do not bear out “CMA-ES reaches the optima of f7, f9 and f12”"
    ):
        stage.require_findings("table2.ipynb", cells)
    told = cells[-1].outputs[0].data["text/markdown"]
    assert "the text describes the shipped runs" in told
    assert "CMA-ES" not in told  # The phrases are for the build.
    pairs = zip(cells, pages.true_cells(tmp_path / "out.ipynb"), strict=True)
    [(lost, note)] = [(old.source, new.source) for old, new in pairs if old.source != new.source]
    assert "CMA-ES reaches the optima of f7, f9 and f12" in written_for.as_read(lost)
    assert pages.WITHHELD in note


@pytest.mark.parametrize("values", [{"functions": "f5"}, {"runs": 2, "max_evals": 50}])
def test_other_parameters_are_announced_first_and_leave_no_finding(values, kernel, tmp_path):
    where = {"store": str(tmp_path / "runs"), "workers": 1, "algorithms": "samaco, clpso"}
    cells = executed(kernel, tmp_path, notebook("table3"), **values, **where)
    first, *others = (output for cell in cells for output in cell.get("outputs", ()))
    assert "the text describes the shipped runs" in first.data["text/markdown"]
    assert ("<i>agrees</i>" in json.dumps(others)) == ("functions" in values)
    kept = pages.true_cells(tmp_path / "out.ipynb")
    assert {c.source for c in kept if "finding" in c.metadata.tags} == {f"> {pages.WITHHELD}"}


def test_a_citation_and_a_link_are_turned_for_the_site_and_the_article():
    written = (
        "[Yao](../book/references.bib#yao1999) and [more](../book/rerun.md#a), [b](ants.ipynb)"
    )
    site = pages.for_sphinx(written)
    assert site == "Yao\xa0{cite:p}`yao1999` and [more](rerun.md#a), [b](ants.ipynb)"
    assert pages.for_sphinx("[a](#On-X), [b](c.md#On-X)") == "[a](#on-x), [b](c.md#on-x)"
    outline = ["## One", "## Two", "### Why", "% include ants", r"\appendix", "## Long tables"]
    sections = article._sections(outline)
    printed = article._with_references(
        f"{site}, [c](ants.ipynb#long-tables)", sections, "Section 1"
    )
    assert printed.endswith("and more, b (Section\xa02.1), c (Supplement\xa0A)")
    assert article._with_references("([b](ants.ipynb))", sections, "") == "(b, Section\xa02.1)"

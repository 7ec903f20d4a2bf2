"""Tables and figures fit where they go: a journal's page, a spreadsheet, and the book."""

import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, call, compare, sample
from hypothesis import given
from hypothesis import strategies as st

import samaco
from samaco import paper
from samaco.algorithms import PAPER_METHODS
from samaco.core import spreadsheet
from samaco.paper import beside
from samaco.report import journal_layout, latex, markup, style, typography
from samaco.report.markup import Cell

CLASSES = ["article", "llncs", "IEEEtran"]


def compiled(tables, document_class, folder):
    """pdfLaTeX's complaints about some tables, in a document that loads booktabs alone."""
    found = shutil.which("kpsewhich") and call("kpsewhich", f"{document_class}.cls").stdout
    if not found:
        pytest.skip(f"needs pdflatex and the class {document_class}")
    body = "".join(f"Text.\n{table}\n\\clearpage\n" for table in tables)
    start = rf"\documentclass{{{document_class}}}\usepackage{{booktabs}}\begin{{document}}"
    (folder / "paper.tex").write_text(rf"{start}{body}\end{{document}}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
    assert (folder / "paper.pdf").exists()
    faults = ("!", "Overfull", "LaTeX Warning: Float too large", "Missing character")
    return [line for line in log.decode(errors="replace").splitlines() if line.startswith(faults)]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """The paper's seven methods, and then long labels, notes, digits and thirty methods."""
    store = tmp_path_factory.mktemp("runs")
    seven = samaco.compare(list(PAPER_METHODS), store=store, progress=False)
    labels = ["A rather long name of a method", "W" * 40, "IPOP-CMA-ES", "σ_1 & 50%", *"ABC"]
    wild = lambda fun, bounds, rng: [fun(rng.normal(0, 9, 2)) for _ in range(50)]  # noqa: E731
    functions = {"A negative function " * 3: (lambda x: -1e-14 * (9 + x[0]), [(0, 1)] * 2)}
    noted = compare(dict.fromkeys(labels, wild), functions | {"f5": "f5"}, store=store)
    many = compare({f"Method {k}": sample for k in range(30)}, max_evals=5, store=store)
    written = [t for r in (seven, noted, many) for t in (r.errors, r.evaluations, r.ranks)]
    written += [r.running_times for r in (seven, noted, many)]
    return [table.to_latex() for table in [*written, noted.tested(digits=17)]]


@pytest.mark.slow
@pytest.mark.parametrize("document_class", CLASSES)
def test_a_comparison_fits_a_journals_page(document_class, tables, tmp_path):
    assert compiled(tables, document_class, tmp_path) == []
    assert tables[0].count(r"\caption") == 1  # Table II for seven methods stays in one piece.


@pytest.mark.slow
@pytest.mark.parametrize("document_class", CLASSES)
def test_the_books_downloads_fit_a_journals_page(document_class, tmp_path):
    paths = sorted((ROOT / "_build/html/_static/data").glob("*.tex"))
    if not paths:
        pytest.skip("no book: run `make book`")
    assert compiled([path.read_text("utf-8") for path in paths], document_class, tmp_path) == []


@given(st.integers(1, 60), st.integers(1, 30), st.integers(1, 25))
def test_a_table_that_is_split_keeps_every_cell_once(height, width, digits):
    rows = [[Cell(f"{i:0{digits}}.{j}") for j in range(width + 1)] for i in range(height + 1)]
    found = {}
    for head, *body in (
        part.rows for part in journal_layout.parts(rows, [False] * len(rows[0]), "")
    ):
        for first, *cells in body:
            for title, cell in zip(head[1:], cells, strict=True):
                found.setdefault((first.large[0], title.large[0]), []).extend(cell.large)
    assert found == {
        (row[0].text, title.text): [cell.text]
        for row in rows[1:]
        for title, cell in zip(rows[0][1:], row[1:], strict=True)
    }


def test_a_users_data_is_shown_as_given():
    table = pd.DataFrame({"de": ["acor", "samaco"]}, pd.Index(["fep", "f5"], name="cmaes"))
    assert markup.as_columns(table).split() == ["cmaes,de", "fep,acor", "f5,samaco"]
    for written in (markup.as_html(table), markup.as_text(table), latex.for_a_paper(table, "")):
        assert not any(label in written for label in ("SciPy", "ACO", "FEP", "CMA"))


def test_table2_names_only_what_is_ours_and_keeps_numbers_apart_from_verdicts():
    methods = {"samaco": "samaco", "de": "cmaes"}
    result = samaco.compare(methods, {"f6": "f6", "f5": "f15"})
    cells = result.errors.data.rename(columns={"first_is": "mark"})
    cells = cells.join(paper.judge_errors(result.runs), on=["function", "algorithm"])
    head, *rows = markup.grid(beside.errors_beside_paper(*result.keyed(cells)))[0]
    assert [cell.text for cell in head] == ["Function", "SamACO", "de"]
    assert [str(row[0]) for row in rows[2:4]] == ["f5, ours; Rastrigin", "f5, paper"]
    assert float(rows[0][1].text) == pytest.approx(cells["mean"][0], rel=0.01, abs=0)
    assert rows[0][1].verdict == "not compared"


def test_each_line_of_a_cell_gets_a_column():
    table = pd.DataFrame({"Name": ["a", "b"], "Error": [Cell("-1.5", "0.2", "close"), Cell("3")]})
    assert pd.read_csv(io.StringIO(markup.as_columns(table))).iloc[0].to_dict() == {
        "Name": "a",
        "Error": -1.5,
        "Error, second line": 0.2,
        "Error, verdict": "passes one test",
    }


@pytest.mark.parametrize("value", ["-1.5", "-1.50e-3 †; ± 2", "+4; 5 / 1 / 1", "-∞", "-1,200", -3])
def test_a_signed_number_is_no_formula(value):
    assert spreadsheet.inert(value) == value


@pytest.mark.parametrize("value", ["=1", "@a", "-a", "+1+1", "-1 † +A1", "-1; =A1"])
def test_a_formula_stays_text(value):
    assert spreadsheet.inert(value) == f"'{value}"


def test_only_a_minus_becomes_a_minus():
    words = "-3 (-0.5) 1e-8, f5-f9, IV-B-1, 1555-1566, (1+1)-ES, 5%-10%, CMA-ES, --runs"
    assert typography.with_minus(words) == "−3 (−0.5) 1e−8" + words.removeprefix("-3 (-0.5) 1e-8")


def test_a_subscript_is_printed_in_every_form():
    table = pd.DataFrame({"ACO_R*": ["-1e-8"], "MY_ACO_R": ["v_r"]})
    assert "ACO<sub>R</sub>*" in (written := typography.in_html(markup.as_html(table)))
    assert all(part in written for part in (">−1e−8<", ">MY_ACO_R<", "v<sub>r</sub>"))
    for written in (latex.for_the_book(table), latex.for_a_paper(table, "")):
        assert r"{ACO\textsubscript{R}" in written
    figure, [ax] = style.panels(1, 1, 2)
    ax.plot(np.arange(2), label="ACO_R*")
    ax.set_yticks([0, 1], ["ACO_R*", "-1"])
    style.legend(figure)
    typography.in_figure(figure)
    figure.draw_without_rendering()
    texts = [text.get_text() for text in (*ax.get_yticklabels(), *figure.legends[0].texts)]
    assert texts == [r"ACO$_\mathrm{R}$*", "−1", r"ACO$_\mathrm{R}$*"]

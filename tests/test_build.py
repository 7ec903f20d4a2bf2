"""How a build ends when something goes wrong, and how it turns a notebook into a page."""

import os
import shutil
import signal

import nbformat
import psutil
import pytest
import yaml
from conftest import ROOT
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from samaco import cli
from samaco.core import StudyError
from samaco.publish import build, execute, pages, stage
from samaco.runs.library import open_library

PARAMETERS = new_code_cell("", metadata={"tags": ["parameters"]})
FALSE_FINDING = "from samaco import page\npage.check({'wins 8 times': True})"
DEATH = "import os; os._exit(1)"
CTRL_C = f"import os, time; os.kill({os.getpid()}, {int(signal.SIGINT)}); time.sleep(300)"


def write_notebook(path, *cells):
    nbformat.write(new_notebook(cells=[PARAMETERS, *cells]), path)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        (FALSE_FINDING, StudyError, "(?s)faulty.ipynb.*the runs say “wins 8 times”"),
        (DEATH, StudyError, "faulty.ipynb failed: Kernel died"),
        pytest.param(
            CTRL_C,
            KeyboardInterrupt,
            None,
            marks=pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal"),
        ),
    ],
    ids=["finding", "death", "ctrl-c"],
)
def test_a_fault_ends_the_build_without_waiting_for_the_other_kernel(
    fault, error, words, tmp_path, monkeypatch
):
    (folder := tmp_path / "notebooks").mkdir()
    (tmp_path / "_toc.yml").write_text("root: long\nfile: faulty\n")
    mark = f"import os, pathlib, time\nmark = pathlib.Path({str(tmp_path / 'mark')!r})\n"
    long = "mark.write_text(str(os.getpid())); time.sleep(300); mark.unlink()"
    write_notebook(folder / "long.ipynb", new_code_cell(mark + long))
    finding = new_markdown_cell("It wins 7 times.", metadata={"tags": ["finding"]})
    wait = "while not mark.exists(): time.sleep(0.1)\ntime.sleep(0.1)\n"
    write_notebook(folder / "faulty.ipynb", finding, new_code_cell(mark + wait + fault))
    for name, value in {"SOURCES": tmp_path, "_ALONE": (), "_TOGETHER": ()}.items():
        monkeypatch.setattr(stage, name, value)
    monkeypatch.setattr(stage.plan, "everything", lambda _: [])
    library = open_library(tmp_path / "runs", 2, None, shipped=True)
    with pytest.raises(error, match=words):
        stage._execute_all(tmp_path, tmp_path, "paper", library, pdf=False)
    assert not psutil.pid_exists(int((tmp_path / "mark").read_text()))


def test_a_kernel_that_dies_between_two_notebooks_is_noticed(tmp_path):
    dying = new_code_cell("import os; get_ipython().reset = lambda: os._exit(1)")
    source = write_notebook(tmp_path / "in.ipynb", dying)
    with execute.kernel() as kernel:
        kernel.execute(source, tmp_path / "out.ipynb", {})
        with pytest.raises(StudyError, match="Kernel died"):
            kernel.execute(source, tmp_path / "out.ipynb", {})


def test_jupyter_book_2_is_refused_before_anything_is_done(tmp_path, monkeypatch, capsys):
    (installed := tmp_path / "jupyter_book-2.0.0.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: jupyter-book\nVersion: 2.0.0\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert cli.main(["book", "--out", str(tmp_path / "out")]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert 'pip install "jupyter-book<2"' in line
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_link_that_leads_nowhere_fails_the_build(tmp_path):
    stage.lay_out(source := tmp_path / "source", tmp_path / "executed")
    shutil.rmtree(source / "print")
    (source / "_toc.yml").write_text("root: index\n")
    (source / "index.md").write_text("# Title\n\nSee [this](nowhere.md).\n")
    with pytest.raises(StudyError, match=r"index\.md.*nowhere\.md"):
        build.render(tmp_path, "html")


def test_a_result_is_shown_before_the_code_that_makes_it(tmp_path):
    table = [new_output("display_data", {"text/plain": "the table"})]
    working = new_code_cell("show(table)", outputs=table, metadata={"tags": ["result"]})
    cells = [new_markdown_cell("Question?"), new_markdown_cell("Answer."), PARAMETERS, working]
    nbformat.write(new_notebook(cells=cells), tmp_path / "page.ipynb")
    pages.write(tmp_path, tmp_path)
    question, answer, result, _, code = nbformat.read(tmp_path / "page.ipynb", 4).cells
    assert (question.source, answer.source) == ("Question?", "Answer.")
    assert (result.outputs, result.metadata.tags) == (table, ["remove-input"])
    assert (code.source, code.outputs, code.metadata.tags) == ("show(table)", [], [])


def test_nothing_is_published_unless_the_tests_and_the_book_pass():
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text("utf-8"))
    assert {"test", "book"} <= set(workflow["jobs"]["publish"]["needs"])

"""Clean installs outside the checkout, each of which builds the whole book."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT, call

from samaco.publish import output
from samaco.runs.store import Store
from samaco.study import plan

pytestmark = pytest.mark.slow
UV = [sys.executable, "-m", "uv"]
PAGES = {path.stem for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("book/*.md")]}


def succeed(*command, **options):
    done = call(*command, **options)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def install(folder, requirement):
    """Install into a new or existing environment, and return its python and its samaco."""
    if not (folder / "env").exists():
        succeed(*UV, "venv", "--python", sys.executable, folder / "env")
    scripts = folder / "env" / Path(sys.executable).parent.name
    python = shutil.which("python", path=scripts)
    succeed(*UV, "pip", "install", "--python", python, requirement)
    return python, shutil.which("samaco", path=scripts)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    (tmp_path / "mes données").mkdir()
    return tmp_path / "mes données"


def test_a_wheel_minimises_alone_and_with_the_extra_builds_the_quick_book(folder):
    succeed(*UV, "build", "--wheel", "--out-dir", folder, ROOT)
    [wheel] = folder.glob("*.whl")
    python, samaco = install(folder, wheel)
    script = (
        "import samaco; print(samaco.minimize(lambda x: abs(x[0]), [(-1, 2)], rng=0).fun < 1e-9)"
    )
    assert succeed(python, "-c", script, cwd=folder) == "True\n"
    [line] = call(samaco, "book", cwd=folder).stderr.splitlines()
    assert "samaco[book]" in line
    assert list(folder.glob("env/**/samaco/py.typed"))

    for needed in ("matplotlib", "ipykernel"):  # all that the tutorial says that it needs
        install(folder, needed)
    cells = nbformat.read(ROOT / "notebooks" / "tutorial.ipynb", 4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert "after 500 calls" in succeed(python, "-c", code, cwd=folder)

    install(folder, f"{wheel}[book]")
    succeed(
        samaco, "book", "--profile", "quick", "--store", "runs", "--out", "le livre", cwd=folder
    )
    for name in {*plan.needs(plan.Protocol()), "index", "table4", "speed"}:
        page = (folder / "le livre" / "html" / f"{name}.html").read_text("utf-8")
        assert "not the paper’s protocol" in page
        assert 'title="agrees"' not in page
    assert {run["id"] for run in Store(folder / "runs").runs()} == {
        r.id for r in plan.everything("quick")
    }


def test_an_install_from_git_builds_the_book_from_its_own_runs(folder):
    _, samaco = install(folder, f"samaco[book] @ git+{ROOT.as_uri()}")
    out = folder / "my-book"
    (out / "html").mkdir(parents=True)
    (out / "html" / "notes.txt").write_text("mine")
    succeed(samaco, "book", "--out", "my-book", "--store", "runs", cwd=folder)
    assert {path.stem for path in out.glob("html/*.html")} >= PAGES
    assert (out / "html" / "notes.txt").read_text() == "mine"
    assert not (folder / "runs").exists()


def test_jupyter_book_builds_a_checkout_by_itself_and_leaves_a_folder_that_we_accept(folder):
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    succeed(*command, "build", ".", "-W", "--path-output", folder, cwd=ROOT)
    assert {path.stem for path in folder.glob("_build/html/*.html")} >= PAGES
    assert "samaco-table" in (folder / "_build" / "html" / "table2.html").read_text("utf-8")
    output.check(folder / "_build", ["html/index.html", "html/_static/book.css"])

"""Clean installs outside the checkout, each of which builds the whole book."""

import shutil
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT, call

from samaco.page import findings
from samaco.publish import output, pages
from samaco.store import Store
from samaco.study import plan

pytestmark = pytest.mark.slow
UV = [sys.executable, "-m", "uv"]
PAGES = {
    path.stem for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("book/*.md")]
}  # or redirects

SCRIPT = """
import samaco
from scipy.optimize import differential_evolution

own = {"Mine": (lambda x: x @ x, [(-1, 2)] * 2, 0)}
print(samaco.compare(["samaco", differential_evolution], own, runs=3, max_evals=500, workers=2))
"""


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

    assert "samaco[book]" in call(python, "-c", "import samaco; samaco.compare('de')").stderr
    install(folder, f"{wheel}[book]")
    (folder / "mine.py").write_text(SCRIPT)
    assert "Total score" in succeed(python, "mine.py", cwd=folder)
    succeed(
        samaco, "book", "--profile", "quick", "--store", "runs", "--out", "le livre", cwd=folder
    )
    for name in {*plan.needs(plan.Protocol()), "index", "table4", "speed"}:
        page = (folder / "le livre" / "html" / f"{name}.html").read_text("utf-8")
        assert "not the paper’s protocol" in page
        assert "<i>agrees</i>" not in page
        assert pages.WITHHELD in page
    computed = {run["id"] for run in Store(folder / "runs").runs() if run["max_evals"] != 1500}
    assert computed == {run.id for run in plan.everything("quick")}  # but for compare.ipynb's


def test_an_install_from_git_builds_the_book_from_its_own_runs(folder):
    _, samaco = install(folder, f"samaco[book] @ git+{ROOT.as_uri()}")
    out = folder / "my-book"
    (out / "html").mkdir(parents=True)
    (out / "html" / "notes.txt").write_text("mine")
    succeed(samaco, "book", "--out", "my-book", "--store", "runs", cwd=folder)
    assert {path.stem for path in out.glob("html/*.html")} >= PAGES
    assert (out / "html" / "notes.txt").read_text("utf-8") == "mine"
    assert {run["max_evals"] for run in Store(folder / "runs").runs()} == {1500}  # compare.ipynb's


def test_jupyter_book_builds_a_checkout_by_itself_and_leaves_a_folder_that_we_accept(folder):
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    succeed(*command, "build", ".", "-W", "--path-output", folder, cwd=ROOT)
    assert {path.stem for path in folder.glob("_build/html/*.html")} >= PAGES
    assert "samaco-table" in (folder / "_build" / "html" / "table2.html").read_text("utf-8")
    output.require_free(folder / "_build", ["html/index.html", "html/_static/book.css"])


def copy_of_checkout(folder):
    unwanted = shutil.ignore_patterns(".git", ".venv", "_build", ".samaco", ".*_cache")
    return shutil.copytree(ROOT, folder / "checkout", ignore=unwanted)


def test_the_oldest_declared_versions_build_the_book(folder):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = project["dependencies"] + project["optional-dependencies"]["book"]
    (folder / "oldest.txt").write_text("\n".join([*declared, ROOT.as_uri()]))
    succeed(
        *UV,
        "venv",
        "--python",
        "3.11" if shutil.which("python3.11") else sys.executable,
        folder / "env",
    )
    lowest = ["--resolution", "lowest-direct", "--requirement", "oldest.txt"]
    succeed(*UV, "pip", "install", "--python", folder / "env", *lowest, cwd=folder)
    assert "pandas==2.2." in succeed(*UV, "pip", "freeze", "--python", folder / "env")
    samaco = shutil.which("samaco", path=folder / "env" / Path(sys.executable).parent.name)
    succeed(samaco, "book", "--out", "book", cwd=folder, env={"SAMACO_STRICT": ""})
    assert "much like the paper" in (folder / "book/html/table2.html").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba")
def test_the_conda_environment_runs_a_page_and_verifies(tmp_path):
    checkout, prefix = copy_of_checkout(tmp_path), ["--prefix", tmp_path / "env"]
    succeed("micromamba", "create", "--yes", *prefix, "--file", "environment.yml", cwd=checkout)
    for command in ("papermill notebooks/table2.ipynb out.ipynb", "samaco verify --sample 1"):
        succeed("micromamba", "run", *prefix, *command.split(), cwd=checkout)
    cells = nbformat.read(checkout / "out.ipynb", 4).cells
    assert findings.all_faults(cells, findings.record_of(cells)) == []


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_a_copied_or_moved_checkout_runs_its_own_sources_whatever_pips_settings(folder):
    def source_of(checkout):
        (checkout / "where.mk").write_text(
            "include Makefile\nwhere: $(READY)\n"
            '\t@$(BIN)/samaco --version && cd / && "$(CURDIR)/$(BIN)/python" -c '
            "'import samaco; print(samaco.__path__[0])'\n"
        )
        return succeed("make", "-f", "where.mk", "where", cwd=checkout, env=theirs).splitlines()[-1]

    first = copy_of_checkout(folder)
    theirs = {"PIP_USER": "true", "PIP_TARGET": str(folder / "target"), "PYTHONPATH": str(first)}
    theirs |= {"PIP_PREFIX": str(folder / "prefix"), "MAKEFLAGS": "", "MAKELEVEL": "0"}
    assert source_of(first) == str(first / "samaco")
    succeed("cp", "-al", first, folder / "copy")
    assert source_of(folder / "copy") == str(folder / "copy" / "samaco")
    assert source_of(first.rename(folder / "moved")) == str(folder / "moved" / "samaco")

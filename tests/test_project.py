"""The README, the pages, the shipped runs and the packaging stay in step with the code."""

import re
import shlex
import shutil
import sys
import tomllib
import types
import unicodedata

import pandas as pd
import pypdf
import pytest
import readme
import yaml
from conftest import ROOT, call, notebook

import samaco
from samaco import cli
from samaco.core import compiler
from samaco.publish import extension
from samaco.runs import runner
from samaco.runs.library import Library
from samaco.store import Store, locations
from samaco.study import fitting, headlines, plan
from samaco.study.claims import STATEMENTS

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PAGES = "\n".join(
    p.read_text("utf-8") for p in [ROOT / "README.md", *sorted(ROOT.glob("book/*.md"))]
)
COMMANDS = [shlex.split(line) for line in re.findall(r"^\$ (.*)", PAGES, re.M)]


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    """The shipped runs. They must be complete, or other tests would start to compute."""
    store = Store(locations.SHIPPED)
    assert len(runner.lacking(plan.everything("paper"), store)) == 0
    return Library(Store(tmp_path_factory.mktemp("unused")), store)


def test_the_shipped_runs_are_the_books_and_no_others(shipped):
    assert len(list(shipped.shipped.runs())) == len(plan.everything("paper"))
    assert sum(path.stat().st_size for path in locations.SHIPPED.iterdir()) < 45e6


@pytest.mark.parametrize("name", fitting.CANDIDATES)
def test_the_fitted_defaults_have_the_least_loss(name, shipped):
    assert fitting.losses(shipped, fitting.PROTOCOL, name)["in_use"][0]


def test_the_readmes_findings_steps_and_picture_are_the_books():
    text = (ROOT / "README.md").read_text("utf-8")
    assert text == readme.renewed(text), "run `make readme`"
    assert (ROOT / "book/_static/errors.png").read_bytes() == readme.picture(), "run `make readme`"


def test_the_readmes_times_are_those_of_the_shipped_runs(shipped):
    def minutes(runs):
        return sum(record["cpu_seconds"] for record, _ in shipped.records(runs)) / 60

    text = (ROOT / "README.md").read_text("utf-8")
    stated = [float(re.search(rf"([\d.]+) CPU-{unit}", text)[1]) for unit in ("minutes", "hours")]
    measured = minutes(plan.paper_only(plan.Protocol())), minutes(plan.everything("paper")) / 60
    assert stated == pytest.approx(measured, rel=0.05)


def test_the_figures_that_a_reproduction_moved_are_quoted_as_the_book_has_them(shipped):
    table = (ROOT / "book/rerun.md").read_text("utf-8").partition("| The book | Fresh runs |")[2]
    quoted = re.findall(r"^\| .+? \| (.+?) \| .+? \|$", table, re.M)
    figures = headlines.figures(shipped.frame(plan.Protocol().main()))
    assert quoted == [
        figures["CMA-ES: numbers that agree with the paper's"],
        figures["t-tests that come out as in the paper"],
        figures["Mean errors within a factor of 2 of the paper's"],
        figures["SamACO's total score against CMA-ES"],
        figures["Best mean rank"].removeprefix("SamACO, "),
    ], "run `make reproduce-paper` again, and renew that table"


def test_the_committed_tables_are_fresh(shipped, tmp_path):
    committed = {path.name: path.read_text("utf-8-sig") for path in (ROOT / "tables").iterdir()}
    assert readme.tables(shipped) == committed, "run `make readme`"
    for content in (path.read_bytes() for path in (ROOT / "tables").iterdir()):
        assert content.isascii() or content.startswith(b"\xef\xbb\xbf"), "Excel would garble it"
    claims = pd.read_csv(ROOT / "tables" / "claims.csv")
    assert list(claims) == ["id", "section", "statement", "test", "verdict", "evidence"]
    assert claims["id"].tolist() == list(STATEMENTS)
    assert not (tmp_path / "default-store").exists()


@pytest.fixture(scope="module")
def article():
    """The text of each page of the PDF, without its number."""
    pages = (page.extract_text() for page in pypdf.PdfReader(ROOT / "samaco.pdf").pages)
    return [re.sub(r"\d+\s*$", "", unicodedata.normalize("NFKC", page)) for page in pages]


def test_the_pdf_has_this_version_and_the_numbers_of_every_finding(article):
    def bare(text):
        """Only letters and digits, since the PDF prints a subscript for "_" and a minus for "-"."""
        return re.sub(r"[\W_]", "", text)

    stale, whole = "run `make pdf`, and copy _build/samaco.pdf", bare("".join(article))
    assert samaco.__version__ in article[0], stale
    included = set(
        re.findall(r"% include (\w+)", (ROOT / "book/print/article.md").read_text("utf-8"))
    )
    cells = (cell for name in included for cell in notebook(name).cells)
    printed = (
        c.source
        for c in cells
        if {"finding", "web"} & set(c.metadata.get("tags", ())) == {"finding"}
    )
    counts = re.findall(r"\w+ \d[\d,.]*%? (?:of|and|to|times) \w+", " ".join(printed))
    assert len(counts) > 30
    assert [words for words in counts if bare(words) not in whole] == [], stale


def test_the_pdf_stands_alone_with_each_figure_and_table_once(article):
    text = "\n".join(article)
    for kind in ("Fig\\.", "Table"):
        ours = re.findall(rf"^{kind} ([A-Z]\d+)\. [A-Z]", text, re.M)
        assert len(ours) == len(set(ours)), kind
        named = set(re.findall(rf"{kind}\s([A-Z]\d+)", text))
        assert named
        assert named <= set(ours)
    assert re.findall(r"^Table (I\w*)\. [A-Z]", text, re.M) == ["I", "II", "III", "IV"]
    assert sorted(re.findall(r"^Fig\. (\d)\. [A-Z]", text, re.M)) == list("12345678")
    assert not re.search(r"(next|previous|front|this) page|\.ipynb|\?\?|left out here", text)


def test_the_articles_main_text_has_both_tables_the_limitations_and_the_references(article):
    [length] = [k for k, page in enumerate(article) if page.startswith("Supplement\n")]
    unspaced = "".join(article[:length]).replace(" ", "")  # A heading's spaces can get lost.
    for start in ("Limitations\n", "References\n", "\nTableII.", "\nTableIII."):
        assert start in unspaced


def test_the_article_includes_every_part_that_a_notebook_sets_aside():
    outline = (ROOT / "book/print/article.md").read_text("utf-8")
    parts = {
        (path.stem, tag.removeprefix("part-"))
        for path in ROOT.glob("notebooks/*.ipynb")
        for cell in notebook(path.stem).cells
        for tag in cell.metadata.get("tags", ())
        if tag.startswith("part-")
    }
    assert parts == set(re.findall(r"% include (\w+) (\w+)", outline))


@pytest.mark.parametrize(("one", "two"), [(r"Fig\.", r"Figs\."), ("Table", "Tables")])
def test_the_pdfs_text_names_every_figure_and_table_since_they_float(one, two, article):
    caption, text = rf"(?m)^{one} (\w+)\. [A-Z]", "\n".join(article)
    captions, prose = set(re.findall(caption, text)), re.sub(caption, "", text)
    named = set(re.findall(rf"{one}\s(\w+)", prose))
    named.update(*re.findall(rf"{two}\s(\w+)\sand\s(\w+)", prose))
    assert len(captions) > 10
    assert captions - named == set()


def test_every_reference_is_cited_and_every_citation_has_its_reference():
    prose = "".join(path.read_text("utf-8") for path in ROOT.glob("notebooks/*.ipynb"))
    cited = {key for keys in re.findall(r"\.bib#([\w,]+)", prose) for key in keys.split(",")}
    assert cited == set(
        re.findall(r"@\w+\{(\w+),", (ROOT / "book/references.bib").read_text("utf-8"))
    )


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_a_wrong_python_is_refused_in_one_line_before_anything_is_installed(tmp_path):
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    done = call("make", "book", "PYTHON=no-such-python", cwd=tmp_path, env={"MAKEFLAGS": ""})
    assert "no-such-python is not Python 3.11 or later" in done.stderr.splitlines()[0]
    assert not (tmp_path / ".venv").exists()


def test_the_readmes_links_lead_somewhere():
    links = re.findall(r"\]\((?!https:)([^)]+)\)", (ROOT / "README.md").read_text("utf-8"))
    assert [link for link in links if not (ROOT / link.partition("#")[0]).exists()] == []


def test_the_python_samples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    minimising, *others = re.findall(r"```python\n(.*?)```", PAGES, re.S)
    names = {}
    exec(minimising, names)
    assert names["result"].fun < 1e-6
    for sample in others:
        exec(sample, names)
    assert r"\toprule" in (tmp_path / "table.tex").read_text("utf-8")


@pytest.mark.slow
def test_the_shell_samples_run(tmp_path):
    """All but the install and the whole builds, which test_installed.py runs."""
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    chosen = [c for c in COMMANDS if c[0] != "python" and c[1] != "book"]
    assert chosen
    for command in chosen:
        done = call(sys.executable, "-m", *command, cwd=tmp_path, env={"LOKY_MAX_CPU_COUNT": "1"})
        assert done.returncode == 0, done.stderr


def test_every_command_and_make_target_that_is_named_exists():
    makefile = (ROOT / "Makefile").read_text("utf-8")
    for target in re.findall(r"(?:^|`)make ([a-z-]+)", PAGES, re.M):
        assert f"\n{re.sub('(?:(?<=notebook-)|(?<=page-)).*', '%', target, count=1)}:" in makefile
    for line in re.findall(r"^(?:\$ )?samaco (.*)", PAGES, re.M):
        assert cli.parsers()[""].parse_args(shlex.split(line)).command == line.split()[0]


def test_the_conda_environment_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    listed = {*conda, *pip["pip"]} - {"python=3.11", "pip", "--editable ."}
    assert listed == {*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["book"]}


def test_the_lock_satisfies_pyproject_and_names_no_address():
    from packaging.requirements import Requirement

    lock, extras = (ROOT / "requirements.lock").read_text("utf-8"), PROJECT["optional-dependencies"]
    pinned = dict(re.findall(r"^([\w-]+)==(\S+)", lock, re.M))
    for wanted in map(Requirement, PROJECT["dependencies"] + extras["book"] + extras["dev"]):
        assert wanted.name == "samaco" or pinned[wanted.name] in wanted.specifier
    assert "://" not in lock


def test_the_citations_have_this_version():
    assert (
        yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == samaco.__version__
    )
    assert f"version {samaco.__version__}" in (ROOT / "book" / "references.bib").read_text("utf-8")


@pytest.mark.parametrize("address", ["", "https://example.org/a/b"])
def test_buttons_appear_only_with_a_repository(address, monkeypatch):
    monkeypatch.setenv("SAMACO_REPOSITORY_URL", address)
    theme = {"extra_footer": "", "launch_buttons": {}}
    extension.configure(None, types.SimpleNamespace(html_theme_options=theme))
    assert (theme.get("repository_url", ""), bool(theme["launch_buttons"])) == (
        address,
        bool(address),
    )


def test_every_file_whose_kernels_are_imported_by_kernels_is_watched():
    package, imported = ROOT / "samaco", set()
    sources = {p: p.read_text("utf-8") for p in package.rglob("*.py")}
    compiled = {
        p: set(re.findall(r"@(?:kernel|inner|step)\ndef (\w+)", s)) for p, s in sources.items()
    }
    for path in filter(compiled.get, compiled):
        for module, names in re.findall(
            r"from samaco\.([\w.]+) import (\([^)]*\)|.*)", sources[path]
        ):
            name = module.replace(".", "/") + ".py"
            if compiled.get(package / name, set()) & set(re.findall(r"\w+", names)):
                imported.add(name)
    assert {"core/objective.py"} < imported <= set(compiler.SHARED_SOURCES)

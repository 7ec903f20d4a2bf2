"""A reader's edits: each is saved over a copy of the notebook, which is then executed in place."""

import json
import re
import shutil
from urllib.request import urlopen

import nbformat
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, compare, run_here
from nbclient import NotebookClient

from samaco import page
from samaco.core import StudyError
from samaco.page import opening, written_for
from samaco.publish import execute, stage
from samaco.report import setting_plots, style

WARNING = "describes the shipped runs"
SMALL = {"runs": 2, "dimension": 2, "max_evals": 300}
ANTS, TRIALS = "ANTS = [1, *range(4, 41, 4)]", "TRIALS = [0, 1, 2, 3, *range(4, 41, 4)]"
TENTHS = "TENTHS = [k / 10 for k in range(11)]"
PAPER_METHODS = "methods = {**given.algorithms}  #"
MINE = "lambda fun, bounds, rng: [fun(rng.uniform(*zip(*bounds))) for _ in range(300)]"
BELOW_ZERO = '{"Pit": (lambda x: x @ x - 50, [(-9, 9)] * 2)}'


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    """Edit, save and run. The kernel takes the folder of the copies for the book's own."""
    root = tmp_path_factory.mktemp("checkout")
    folder = shutil.copytree(ROOT / "notebooks", root / "notebooks")

    def run(name, edits=(), **values):
        read, path = (
            nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4),
            folder / f"{name}.ipynb",
        )
        code = [cell for cell in read.cells if cell.cell_type == "code"]
        for key, value in ({"workers": 1} | values).items():
            code[0].source = re.sub(f"(?m)^{key} = .*", f"{key} = {value!r}", code[0].source)
        for old, new in dict(edits).items():
            [cell] = [cell for cell in code if old in cell.source]
            cell.source = cell.source.replace(old, new)
        nbformat.write(read, path)
        return Shown(kernel.execute(path, path, {}).cells)

    with execute.kernel({"SAMACO_STORE": str(root / "runs")}) as kernel:
        kernel._send(
            "import pathlib, samaco.page.written_for as w, samaco.store.locations as l\n"
            f"l.SOURCES = pathlib.Path({str(root)!r}); w.NOTEBOOKS = l.SOURCES / 'notebooks'"
        )
        run.kernel, run.folder = kernel, folder
        yield run


class Shown:
    """What an executed notebook shows."""

    def __init__(self, cells):
        self.cells = cells
        outputs = [o for cell in cells for o in cell.get("outputs", ())]
        bundles = [o.get("data", {"text/plain": o.get("text", "")}) for o in outputs]
        self.words = "\n".join(
            b.get(f"text/{k}", "") for b in bundles for k in ("markdown", "plain")
        )
        self.html = "\n".join(b.get("text/html", "") for b in bundles)
        self.pictures = sum("image/png" in b for b in bundles)
        self.warnings = self.words.count(WARNING)
        assert not re.search(r"[a-z]Error|bear out|\b1 runs", self.words)

    def data(self, file):
        address = re.search(f'download="{file}" href="([^"]+)"', self.html)[1]
        with urlopen(address) as content:  # The address holds the file itself.
            return pd.read_csv(content)


def test_the_copy_of_the_parameters_and_findings_is_that_of_the_notebooks():
    kept, now = written_for.FILE.read_text("utf-8"), written_for.from_notebooks()
    assert json.loads(kept) == json.loads(now), "run `make outputs`, or tools/outputs.py --text"


def test_saved_parameters_give_one_warning_and_the_books_take_it_away(edited):
    shown = edited("table2", runs=5, functions="f5, f6")
    assert shown.warnings == 1
    assert "of 5 runs at n = 30, after 300,000 FEs" in shown.words
    assert set(shown.data("table-ii.csv")["function"]) == {"f5", "f6"}
    with pytest.raises(StudyError, match="the facts were not checked"):
        stage.require_findings("table2.ipynb", shown.cells)

    ours = ROOT / "notebooks" / "table2.ipynb"  # These values run, while the edit is still on disk.
    restored = edited.kernel.execute(ours, edited.folder / "Unsaved.ipynb", {})
    assert Shown(restored.cells).warnings == 0


@pytest.mark.parametrize(("name", "file"), [("table2", "table-ii"), ("table3", "table-iii")])
def test_the_table_is_ours_alone_and_its_download_has_the_words_of_the_second_view(
    edited, name, file
):
    shown = edited(name)
    ours, beside = re.findall(r'class="samaco-table".*', shown.html)
    assert not re.search("paper|verdict", ours)
    on_page = re.findall(r'class="verdict"><i>([^<]+)', beside)
    downloaded = shown.data(f"{file}.csv")["verdict"].tolist()
    assert downloaded == on_page == pd.read_csv(ROOT / f"tables/{name}.csv")["shown_as"].tolist()
    assert {"not compared", "passes one test"} < set(downloaded)


def test_a_readers_own_variables_and_spellings_raise_no_alarm(edited):
    own = "seed = 0\nseeds = [1, 2]\ncolour = 'red'\nn = 2 * seed\nfunction = 'f5'"
    shown = edited("table3", {"seed = 0": own, "runs = 25": "runs = 5 * 5"}, max_evals="3e5")
    assert shown.warnings == 0
    stage.require_findings("table3.ipynb", shown.cells)


@pytest.mark.parametrize(
    ("old", "new", "test"),
    [
        ("equal_var=True", "equal_var=True", "Student's t-test at 5%, SamACO"),
        ("equal_var=True", "equal_var=False", "Welch's t-test at 5%, SamACO"),
        ("p < 0.05", "p < 0.5", "the test that this notebook defines"),
    ],
)
def test_the_caption_names_the_test_that_made_the_marks(edited, old, new, test):
    sizes = SMALL | {"runs": 3, "algorithms": "samaco, clpso, fep"}
    assert f"By {test}" in edited("table2", {old: new}, **sizes).words


def test_another_test_brings_a_warning_only_if_its_marks_differ(edited):
    assert edited("table2", {"equal_var=True": "equal_var=False"}).warnings == 0
    assert edited("table2", {"p < 0.05": "p < 0.001"}).warnings == 1


def test_a_method_of_ones_own_and_one_run(edited):
    edit = {PAPER_METHODS: f"methods = {{**given.algorithms, 'Mine': {MINE}}}  #"}
    shown = edited("table2", edit, **SMALL | {"runs": 1}, functions="f5", algorithms="samaco")
    assert shown.warnings == 1
    assert "of 1 run at" in shown.words
    assert shown.data("table-ii.csv")["algorithm"].tolist() == ["samaco", "Mine"]


@pytest.mark.parametrize("name", ["table2", "table3", "fig8"])
def test_two_methods_under_one_label_get_a_message(edited, name):
    edit = {PAPER_METHODS: f"methods = {{**given.algorithms, 'SamACO': {MINE}}}  #"}
    with pytest.raises(StudyError, match=r"ValueError: two methods .* 'SamACO'"):
        edited(name, edit, **SMALL, functions="f5", algorithms="samaco")


@pytest.mark.parametrize(
    ("ants", "trials", "pictures", "words"),
    [
        ([20], [8, 20], 2, "curves take their place"),
        ([1, 20], [20], 2, "curves take their place"),
        ([1, 4], [4, 8], 2, "curves take their place"),
        ([12, 16, 20, 24], [12, 16, 20, 24], 2, "The diamond is the default.\n"),
        ([4], [0, 1], 1, "There is no Fig. 6, because it leaves out G = 0 and 1"),
    ],
)
def test_another_grid_of_fig6_alone_brings_the_warning(edited, ants, trials, pictures, words):
    shown = edited("fig6", {ANTS: f"ANTS = {ants}", TRIALS: f"TRIALS = {trials}"})
    assert (shown.warnings, shown.pictures) == (1, pictures)
    assert words in shown.words
    assert len(shown.data("fig-r4-data.csv")) == len(ants) * len(trials)


@pytest.mark.parametrize(
    ("name", "edits"),
    [
        ("fig6", {ANTS: "ANTS = [1, 4]", TRIALS: "TRIALS = [4, 8]"}),
        ("fig7", {TENTHS: "TENTHS = [0.5]"}),
    ],
)
def test_a_grid_with_no_success_says_why_it_has_no_figure(edited, name, edits):
    shown = edited(name, edits, runs=1, max_evals=50)
    assert shown.warnings == 1
    assert re.search(r"There is no Fig\. \d, because no run .*reaches error 1", shown.words)


def test_another_grid_of_fig7_alone_brings_the_warning(edited):
    shown = edited("fig7", {TENTHS: "TENTHS = [0.4, 0.2]"})
    assert (shown.warnings, shown.pictures) == (1, 1)
    assert set(shown.data("fig-7-data.csv")["value"]) == {0.2, 0.4}


def test_fig7_says_never_of_a_level_that_no_run_reaches(edited):
    shown = edited("fig7", {TENTHS: "TENTHS = [0.5]"}, runs=1, max_evals=50)
    assert "With a greed of 0.9, it never succeeds." in shown.words
    assert not re.search(r"\binf\b", shown.words)


@pytest.mark.parametrize("values", [[0.2, 0.4], [0.9, 0.1], [0.7], [0.8, 0.9], [0.1, 0.2, 0.9]])
def test_fig7_draws_the_default_at_its_value_and_no_interval_below_zero(values):
    means = 1000 * np.array(values)
    curves = pd.DataFrame({"option": "reduction", "value": values, "successes": 2, "runs": 2})
    [ax] = setting_plots.rates(curves.assign(mean=means, mean_low=-50.0, mean_high=2000)).axes
    at = {tick.get_position()[0]: float(tick.get_text()) for tick in ax.get_xticklabels()}
    assert list(at) == list(at.values())  # a true axis
    [default] = [line for line in ax.lines if line.get_linestyle() == ":"]
    assert at[default.get_xdata()[0]] == 0.7
    points, _, [bars] = ax.containers[0]
    assert [(at[x], y) for x, y in points.get_xydata()] == sorted(zip(values, means, strict=True))
    assert min(bar[0, 1] for bar in bars.get_segments()) == ax.get_ylim()[0] == 0


def test_fig8s_panels_carry_the_papers_letters(monkeypatch):
    drawn = []
    monkeypatch.setattr("samaco.page.paper_formats.figure", lambda *given, **_: drawn.append(given))
    run_here("fig8", algorithms="samaco")
    titles = [ax.get_title().split()[:2] for ax in drawn[0][2].axes]
    assert titles == [["(a)", "f5"], ["(b)", "f10"], ["(c)", "f14"], ["(d)", "f15"]]


@pytest.mark.parametrize(
    ("values", "reordered"),
    [
        ({"algorithms": "CMA-ES, SamACO", "functions": "f5"}, ["algorithms"]),
        ({"algorithms": "SamACO, CMA-ES, samaco", "functions": "f6, F5"}, ["functions"]),
        ({"algorithms": "SamACO, all", "functions": "f5, f6"}, []),
    ],
)
def test_a_list_that_is_put_in_the_papers_order_says_so(edited, values, reordered):
    shown = edited("table3", **values)
    assert re.findall(r"The (\w+) are shown in the paper's order", shown.words) == reordered


def test_every_download_says_that_the_code_was_edited(monkeypatch):
    files = {}
    monkeypatch.setattr("samaco.report.show.offer", files.update)
    monkeypatch.setattr(opening.revisions, "changed", lambda: ["method samaco"])
    monkeypatch.setattr(opening.state, "__dict__", vars(opening.state).copy())
    page.begin("table2", {})
    data = pd.DataFrame({"error": [1.0]})
    page.table("Table 1.", "Errors.", data)
    page.table("Table 2.", "Errors.", data, data)
    page.figure("Fig. 1.", "Errors.", style.panels(1, 1, 2)[0], data)
    page.offer("more", data)
    page.check(lambda: pytest.fail("The reader is warned, so no run is computed for a fact."))
    assert {name.rpartition(".")[2] for name in files} == {"csv", "tex", "svg"}
    for content in files.values():
        assert re.search(r"(?s)changed[ _]code.*method samaco", content)


def test_fig8_has_every_function_that_is_asked_for(edited):
    shown = edited("fig8", functions="f5, f6", algorithms="samaco")
    assert shown.data("fig-8-data.csv")["function"].unique().tolist() == ["f5", "f6"]


@pytest.mark.parametrize(("functions", "has_widget"), [('"bbob-f8"', True), (BELOW_ZERO, False)])
def test_fig8_takes_other_functions_than_the_papers(edited, functions, has_widget):
    edit = {"(methods, given.functions,": f"(methods, {functions},"}
    shown = edited("fig8", edit, **SMALL, algorithms="samaco")
    assert (shown.pictures, "samaco-explorer" in shown.html) == (2, has_widget)


def test_the_tutorial_plots_a_function_that_is_no_fit_and_goes_below_zero(edited):
    edits = {
        "args = (t, y)": "args, bounds, integrality = (), [(-1, 2)] * 9, None\n"
        "misfit = lambda x: x @ x - 10",
        "max_evals=4000": "max_evals=200",
        '["samaco", "redraw", "ipop"]': '["samaco"]',
    }
    shown = edited("tutorial", edits)
    assert (shown.pictures, shown.warnings) == (1, 0)


def test_a_comparisons_figure_shows_itself_without_pyplot():
    assert compare("samaco").convergence._repr_png_().startswith(b"\x89PNG")


def test_an_interrupt_of_the_runs_is_one_line_and_any_other_keeps_its_traceback(edited):
    def interrupted(source):
        cell = nbformat.v4.new_code_cell(
            f"import samaco\ndef stop(*_, **__): raise KeyboardInterrupt\n{source}"
        )
        read = nbformat.v4.new_notebook(cells=[cell])
        NotebookClient(read, km=edited.kernel, allow_errors=True).execute()
        [error] = [output for output in cell.outputs if output.output_type == "error"]
        return error.traceback

    [line] = interrupted("samaco.compare(stop, 'f5', runs=1, workers=1)")
    assert re.fullmatch(r'Interrupted\. The finished runs are kept\..*resume="[\w-]+".*', line)
    assert len(interrupted("stop()")) > 2


def links(markdown):
    found = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", markdown))
    return [link for link in found if ":" not in link]


def prose(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    cells = nbformat.read(path, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def test_every_link_names_a_file_and_a_heading_as_jupyterlab_spells_it():
    dead = []
    for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("book/*.md")]:
        for link in links(prose(path)):
            file, _, anchor = link.partition("#")
            target = path.parent / file if file else path
            if not target.exists():
                dead.append((path.name, link))
            elif anchor and target.suffix != ".bib":
                headings = re.findall(r"(?m)^#+ (.*)", prose(target))
                if anchor not in [heading.replace(" ", "-") for heading in headings]:
                    dead.append((path.name, link))
    assert dead == []


RIVALS = '{"IPOP": "ipop", "Annealing": "annealing", "DE": "de"}'
#: Edits of the other notebooks, each with the parameters that go with it.
OTHERS = {
    "today with no rival": ("today", {RIVALS: "{}"}, {"functions": "f5"}),
    "today with one's own in place of the control": (
        "today",
        {RIVALS: "{}", '"Redraw": "redraw", **': f'"Mine": {MINE}, **'},
        {"functions": "f5"},
    ),
    "diagonal off the diagonal": ("diagonal", {}, {"functions": "f5", "algorithms": "samaco"}),
    "diagonal without SamACO": ("diagonal", {}, {"functions": "f2", "algorithms": "clpso"}),
    "ants on one function": ("ants", {}, {"functions": "f14", "function": "f1"}),
    "ants on more lines": (
        "ants",
        {'["f15", "f16"])["no': '["f5", "f15", "f16"])["no'},
        {"functions": "f6"},
    ),
    "table3 at other levels": (
        "table3",
        {'"fes_to_1e-6": "1e-6"': '"fes_to_1e-8": "1e-8"', '["1", "1e-6"]': '["1", "1e-8"]'},
        {"functions": "f5", "algorithms": "samaco"},
    ),
    "table3 with no optimum": (
        "table3",
        {"(methods, given.functions,": f"(methods, {BELOW_ZERO},"},
        {"algorithms": "samaco"},
    ),
    "table4 with one run": ("table4", {}, {"algorithms": "clpso", "runs": 1}),
    "method with a short film": ("method", {"islice(steps, 20)": "islice(steps, 5)"}, {}),
    "method with one ant": (
        "method",
        {
            "G = 5, 5, 5": "G = 3, 1, 2",
            "islice(steps, 20)": "islice(steps, 2)",
        },
        {},
    ),
    "functions in a list": ("functions", {}, {"functions": [13, "F8"]}),
    "fig7 over words": (
        "fig7",
        {
            TENTHS: 'TENTHS = ["latin"]',
            '"reduction", "greed", "evaporation", "reinforcement"]\n': '"start"]\n',
        },
        {},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", OTHERS)
def test_an_edit_of_another_notebook_runs_to_its_end(edited, case):
    name, edits, values = OTHERS[case]
    shown = edited(name, edits, **SMALL | values)
    assert shown.warnings == int("runs" in written_for.of(name)["parameters"])


@pytest.mark.slow
def test_the_side_studies_describe_a_small_experiment_as_it_is(edited):
    today = edited("today", {RIVALS: "{}"}, runs=1, dimension=2, max_evals=20, functions="f5, f6")
    table = today.data("table-r8.csv")
    assert table["budget"].unique().tolist() == [1, 10]
    assert table["functions"].iloc[-1] == "2 of the paper's"
    assert today.data("table-r9.csv")["budget"].tolist() == [10]
    diagonal = edited("diagonal", **SMALL, functions="f2, f5", algorithms="samaco")
    assert diagonal.data("table-r5.csv")["function"].unique().tolist() == ["f2"]
    assert "2 runs at n = 2, after 300 FEs" in diagonal.words
    assert "six" not in diagonal.words

"""Notebooks by themselves, under plain papermill."""

import os
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT, call

from samaco.publish import execute
from samaco.runs import StudyError

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PATH = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def papermill(folder, name, *arguments):
    source = ROOT / "notebooks" / f"{name}.ipynb"
    command = [
        sys.executable,
        "-m",
        "papermill",
        source,
        "out.ipynb",
        "-p",
        "workers",
        1,
        *arguments,
    ]
    done = call(*command, cwd=folder, env=PATH)
    outputs = [
        o for cell in nbformat.read(folder / "out.ipynb", 4).cells for o in cell.get("outputs", [])
    ]
    return done, "\n".join(
        o.get("data", {}).get(f"text/{k}", "") for o in outputs for k in ("markdown", "html")
    )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_has_no_output_and_one_cell_of_parameters(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    assert cell.source.startswith("# Parameters")
    code = "".join(cell.source for cell in notebook.cells)
    assert all(f"{name}={name}" in code for name in execute.declared(path))


def test_a_yaml_file_and_one_run_without_samaco_give_a_page_with_no_verdict(tmp_path):
    yaml = "runs: 1\ndimension: 10\nmax_evals: 3e2\nfunctions: [5, F6]\nalgorithms: FEP, clpso\n"
    (tmp_path / "mine.yaml").write_text(yaml)
    done, page = papermill(tmp_path, "table2", "-f", "mine.yaml")
    assert done.returncode == 0, done.stderr
    assert "not the paper's protocol" in page
    assert "n = 10 after 300 FEs" in page
    assert "agrees" not in page
    assert len((tmp_path / "default-store" / "fep.jsonl").read_text().splitlines()) == 2


def test_a_misspelt_parameter_fails_before_any_computing(tmp_path):
    done, _ = papermill(tmp_path, "table2", "-p", "rnus", 5, "-p", "dimension", 2)
    assert done.returncode != 0
    assert "unknown parameter 'rnus': did you mean 'runs'?" in done.stderr
    assert not (tmp_path / "default-store").exists()


def test_a_failed_cell_fails_the_build(tmp_path):
    cell = nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "bad.ipynb")
    with pytest.raises(StudyError, match=r"bad\.ipynb failed: ZeroDivisionError"):
        execute.execute(
            tmp_path / "bad.ipynb", tmp_path / "out.ipynb", {}, execute.kernel_environment(tmp_path)
        )


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_notebook_takes_the_smallest_experiment(path, tmp_path):
    values = {"runs": 1, "dimension": 2, "max_evals": 50, "functions": "f1, f15", "workers": 1}
    values["algorithms"] = "samaco" if path.stem == "diagonal" else "fep"
    if not set(values) & set(execute.declared(path)):
        pytest.skip("has no size")
    execute.execute(path, tmp_path / "out.ipynb", values, execute.kernel_environment(tmp_path))
    page = (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    assert "not the paper's protocol" in page or "runs" not in execute.declared(path)

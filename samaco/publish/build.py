"""Build the book: compute what is missing, execute the notebooks, and run Jupyter Book.

Everything is staged in a temporary folder, with pages and notebooks side by side.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import yaml
from tqdm import tqdm

import samaco
from samaco import commands
from samaco.publish import execute, output
from samaco.report.page import FILES_URL, FILES_VARIABLE, SHIPPED_VARIABLE, TIMES_FILE
from samaco.runs import StudyError
from samaco.runs.library import Library
from samaco.runs.locations import SOURCES
from samaco.study import plan

_LAST = "data"  # This notebook reports the others' times.


def book(out: Path, profile: str, library: Library, pdf: bool = False) -> None:
    """Write out/html, and perhaps out/samaco.pdf."""
    if pdf and not (shutil.which("latexmk") and shutil.which("xelatex")):
        raise StudyError("a PDF needs latexmk and xelatex: see the book's page on re-running")
    output.check(out, ["html/index.html"] + ["samaco.pdf"] * pdf)
    library.ensure(plan.everything(profile))
    plan.take_timings(library, profile)  # now, while nothing else runs
    with tempfile.TemporaryDirectory(prefix="samaco-") as folder:
        work = Path(folder)
        source, built = work / "source", work / "built"
        _stage(source)
        executed = _execute_all(work, source, profile, library)
        _render(executed, source, work, "html")
        shutil.copytree(work / "_build" / "html", built / "html")
        if pdf:
            _render(executed, source, work, "latex")
            latexmk = ["latexmk", "-xelatex", "-interaction=nonstopmode", "-halt-on-error"]
            _call("XeLaTeX", [*latexmk, "samaco.tex"], work / "_build" / "latex")
            shutil.copyfile(work / "_build" / "latex" / "samaco.pdf", built / "samaco.pdf")
        output.publish(built, out)


def _copy(files: Iterable[Path], root: Path, destination: Path) -> None:
    """Copy contents only: an installed package's files may be read-only."""
    for path in files:
        if path.is_file() and ".ipynb_checkpoints" not in path.parts:
            target = destination / path.relative_to(root)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)


def _stage(source: Path) -> None:
    _copy((SOURCES / "book").rglob("*"), SOURCES / "book", source)
    _copy([SOURCES / "_toc.yml"], SOURCES, source)
    _copy((SOURCES / "notebooks").glob("*.ipynb"), SOURCES, source / "_static")
    (source / FILES_URL).mkdir()
    (source / "_config.yml").write_text(yaml.safe_dump(configuration()), encoding="utf-8")
    (source / "commands.txt").write_text(_command_reference(), encoding="utf-8")


def configuration() -> dict[str, object]:
    """_config.yml, with the version, and with buttons if the environment names a repository."""
    text = (SOURCES / "_config.yml").read_text(encoding="utf-8")
    config = yaml.safe_load(text.replace("@VERSION@", samaco.__version__))
    if address := os.environ.get("SAMACO_REPOSITORY_URL"):
        config["repository"] = {"url": address, "path_to_book": "notebooks", "branch": "main"}
        config["html"]["use_repository_button"] = True
        config["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
    return dict(config)


def _command_reference() -> str:
    sections = []
    for parser in list(commands.parsers().values())[1:]:
        parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=80)
        sections.append(f"### {parser.prog}\n\n```text\n{parser.format_help()}```\n")
    return "\n".join(sections)


def _execute_all(work: Path, source: Path, profile: str, library: Library) -> list[Path]:
    environment = execute.kernel_environment(work) | {
        FILES_VARIABLE: str(source / FILES_URL),
        SHIPPED_VARIABLE: "yes" if library.shipped else "no",
        "SAMACO_STORE": str(library.store.folder),
    }
    notebooks = {path.stem: path for path in sorted((SOURCES / "notebooks").glob("*.ipynb"))}
    first = [name for name in notebooks if name != _LAST]
    with (
        tqdm(total=len(notebooks), unit="notebook") as bar,
        ThreadPoolExecutor(min(library.workers or joblib.cpu_count(), 8)) as pool,
    ):

        def run(name: str) -> float:
            path, values = notebooks[name], plan.PROFILES[profile]
            seconds = execute.execute(path, work / path.name, values, environment)
            bar.update()
            return seconds

        times = dict(zip(first, pool.map(run, first), strict=True))
        (source / FILES_URL / TIMES_FILE).write_text(json.dumps(times))
        run(_LAST)
    return [work / path.name for path in notebooks.values()]


def _render(executed: list[Path], source: Path, work: Path, builder: str) -> None:
    for path in executed:
        execute.tidy(path, source / path.name, for_print=builder == "latex")
    print(f"Writing {builder} ...", file=sys.stderr)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(source), "--path-output", str(work), "--builder", builder]
    _call("Jupyter Book", [*command, "--all", "-W", "--keep-going", "-q"], work)


def _call(name: str, command: list[str], folder: Path) -> None:
    environment = os.environ | {"PYTHONUTF8": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    if done.returncode:
        text = re.sub(r"\x1b\[[\d;]*m", "", (done.stdout + done.stderr).decode(errors="replace"))
        faults = [line for line in text.splitlines() if re.search(r"WARNING|ERROR|Error|^!", line)]
        raise StudyError(f"{name} failed: " + "\n".join(faults[:20] or text.splitlines()[-20:]))

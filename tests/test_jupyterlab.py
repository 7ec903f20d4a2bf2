"""A reader's sitting: `make lab` in a copy of the checkout, driven in Chromium."""

import contextlib
import itertools
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from urllib.error import URLError
from urllib.request import ProxyHandler, Request, build_opener

import nbformat
import pytest
from conftest import ROOT
from playwright.sync_api import expect, sync_playwright
from test_browser import FAINT_TEXT, OFFLINE

from samaco.publish import execute

pytestmark = pytest.mark.slow
PATIENCE = 120  # seconds, which only a machine under load comes near
WARNING = "describes the shipped runs"
BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy that shares our environment. Its kernels import the copy's own package."""
    copy = tmp_path_factory.mktemp("lab") / "checkout"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "_build", "results"))
    for name in (".venv", "results"):
        (copy / name).symlink_to(ROOT / name)
    (copy / "notebooks" / "samaco").symlink_to(copy / "samaco")
    return copy


@pytest.fixture(scope="module")
def address(checkout):
    if not CHROMIUM:
        pytest.skip("no Chromium on PATH")
    # Installed from the copy, JupyterLab's scripts would name a Python that is soon gone.
    install = ["pip", "install", "--quiet", "--python", sys.executable, "jupyterlab"]
    lock = ["--constraint", ROOT / "requirements.lock"]
    subprocess.run([sys.executable, "-m", "uv", *install, *lock], check=True)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port, token = free.getsockname()[1], secrets.token_hex(16)
    flags = (
        f"--no-browser --allow-root --ip=127.0.0.1 --port={port} --ServerApp.port_retries=0 "
        f"--IdentityProvider.token={token} --expose-app-in-browser --LabApp.news_url='' "
        "--LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    environment = execute.private_environment(checkout.parent)
    environment["SAMACO_STORE"] = str(checkout.parent / "runs")
    # By default only the cells in view exist, so a test would wait for ever for one further down.
    settings = checkout.parent / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    environment["JUPYTERLAB_SETTINGS_DIR"] = str(checkout.parent / "settings")
    command, base = ["make", "lab", "READY=", f"LAB_FLAGS={flags}"], f"http://127.0.0.1:{port}"
    ask = build_opener(ProxyHandler({})).open
    with subprocess.Popen(command, cwd=checkout, env=environment, start_new_session=True) as server:
        try:
            wait_until(lambda: server.poll() is not None or answers(ask, f"{base}/api"))
            assert server.poll() is None, "make lab has failed"
            yield f"{base}/?token={token}"
            ask(Request(f"{base}/api/shutdown?token={token}", method="POST"))
            server.wait(PATIENCE)
        finally:
            if server.poll() is None:
                os.killpg(server.pid, signal.SIGTERM)


def answers(ask, url):
    try:
        return ask(url).status == 200
    except URLError:
        return False


def wait_until(condition):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.3)
    return found


class Lab:
    """The page, and the commands of JupyterLab's menus."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    @property
    def panel(self):
        """The document in front."""
        name = self.page.evaluate("() => jupyterapp.shell.currentWidget.id")
        return self.page.locator(f'[id="{name}"]')

    def do(self, command, **arguments):
        script = "([name, args]) => { jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [command, arguments])

    def expect_open(self, path):
        script = "path => jupyterapp.shell.currentWidget?.context?.path === path"
        self.page.wait_for_function(script, arg=path)

    def open(self, name):
        self.do("docmanager:open", path=f"notebooks/{name}.ipynb")
        self.expect_open(f"notebooks/{name}.ipynb")
        self.expect_kernel("idle")

    def expect_kernel(self, status):
        kernel = "jupyterapp.shell.currentWidget.sessionContext.session?.kernel"
        self.page.wait_for_function(f"() => {kernel}?.status === '{status}'")

    def type_parameters(self, source):
        self.panel.locator(".jp-CodeCell .cm-line").first.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(source)
        cells = "[...jupyterapp.shell.currentWidget.model.cells]"
        typed = f"{cells}.find(cell => cell.type === 'code').sharedModel.getSource()"
        self.page.wait_for_function(f"source => {typed} === source", arg=source)

    def saved(self, name, condition):
        """Press Ctrl-S, and wait until the file meets a condition."""
        self.page.keyboard.press("Control+s")

        def read():
            with contextlib.suppress(ValueError, OSError):  # It is being written.
                cells = nbformat.read(self.folder / f"{name}.ipynb", 4).cells
                return condition(cells) and cells

        return wait_until(read)

    def restart_and_run_all(self):
        self.do("notebook:restart-run-all")
        self.page.locator(".jp-Dialog .jp-mod-accept").click()

    def outputs(self):
        """Those of the open notebook, once its last cell has run or a cell has failed."""
        script = """() => {
            const cells = jupyterapp.shell.currentWidget.model.toJSON().cells
                .filter((cell) => cell.cell_type === "code");
            const outputs = cells.flatMap((cell) => cell.outputs);
            const is_done = cells.at(-1).outputs.some((output) => output.metadata?.samaco);
            return (is_done || outputs.some((output) => output.ename)) && outputs;
        }"""
        return self.page.wait_for_function(script, polling=500).json_value()

    def clear(self):
        self.do("notebook:clear-all-cell-outputs")
        cells = "jupyterapp.shell.currentWidget.model.toJSON().cells"
        self.page.wait_for_function(f"() => {cells}.every((cell) => !cell.outputs?.length)")


@pytest.fixture(scope="module")
def lab(address, checkout):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1366, "height": 1800})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(address)
        page.wait_for_function("() => window.jupyterapp")
        opened = Lab(page, checkout / "notebooks")
        opened.expect_open("notebooks/index.ipynb")
        page.evaluate("() => jupyterapp.restored.then(() => null)")
        yield opened


def test_edit_save_restart_and_run_all(lab):
    lab.open("table2")
    book = nbformat.read(ROOT / "notebooks" / "table2.ipynb", 4).cells[2].source
    edit = book.replace("runs = 25", "runs = 5").replace(
        'functions = "all"', 'functions = "f5, f6"'
    )
    lab.type_parameters(f"{edit}\nseeds = [1, 2]")
    lab.clear()
    lab.saved("table2", lambda cells: any("runs = 5\n" in cell.source for cell in cells))
    lab.restart_and_run_all()
    shown = str(lab.outputs())
    assert (shown.count(WARNING), "Error" in shown) == (1, False)
    assert "of 5 runs at n = 30" in shown
    expect(lab.panel.get_by_text(WARNING)).to_be_visible()

    lab.type_parameters(book)  # and run before saving
    lab.clear()
    lab.do("notebook:run-all-cells")
    shown = str(lab.outputs())
    assert (shown.count(WARNING), "Error" in shown) == (0, False)
    assert "of 25 runs at n = 30" in shown


@pytest.mark.parametrize(
    ("name", "link", "path", "heading"),
    [
        ("table2", "references.bib", "book/references.bib", ""),
        ("table3", "introduction.ipynb", "notebooks/introduction.ipynb", "How we judge agreement"),
        ("tutorial", "reference.md", "book/reference.md", ""),
    ],
)
def test_a_link_opens(lab, name, link, path, heading):
    lab.open(name)
    lab.panel.locator(f'.jp-MarkdownCell a[href*="{link}"]').first.click()
    lab.expect_open(path)
    if heading:
        expect(lab.panel.locator(".jp-Cell.jp-mod-active")).to_contain_text(heading, timeout=60_000)


@pytest.mark.parametrize("name", ["figures", "reference"])
def test_a_page_that_the_build_fills_says_where_to_read_it(lab, name):
    lab.do("markdownviewer:open", path=f"book/{name}.md")
    lab.expect_open(f"book/{name}.md")
    expect(lab.panel).to_contain_text(f"_build/html/{name}.html", timeout=60_000)


def test_the_explorer_is_readable_in_the_dark_theme(lab):
    lab.open("fig8")
    lab.do("apputils:change-theme", theme="JupyterLab Dark")
    lab.page.wait_for_selector('body[data-jp-theme-light="false"]', state="attached")
    lab.clear()
    lab.do("notebook:run-all-cells")
    assert WARNING not in str(lab.outputs())
    explorer = lab.panel.locator(".samaco-explorer")
    explorer.locator("polyline").first.wait_for(state="attached")
    expect(explorer).to_have_css("background-color", "rgb(255, 255, 255)")
    assert explorer.locator("label").evaluate_all(FAINT_TEXT) == []
    boxes = explorer.locator(".methods label").evaluate_all(
        "labels => labels.map(e => [e.getClientRects().length, e.getBoundingClientRect()])"
    )
    assert {lines for lines, _ in boxes} == {1}  # No line breaks between a box and its name,
    for (_, one), (_, other) in itertools.pairwise(boxes):  # and the next box keeps its distance.
        assert other["top"] >= one["bottom"] - 1 or other["left"] > one["right"] + 12


def test_an_interrupt_is_one_line(lab):
    lab.open("table3")
    lab.type_parameters('algorithms = "cmaes"\nseed = 77\nworkers = 2')
    lab.clear()
    lab.do("notebook:run-all-cells")
    lab.panel.get_by_text(re.compile(r" [1-9]\d*/\d+ \[")).first.wait_for()
    lab.do("notebook:interrupt-kernel")
    [error] = [output for output in lab.outputs() if "ename" in output]
    [line] = error["traceback"]
    assert "The finished runs are kept" in line
    assert (lab.folder.parents[1] / "runs" / "cmaes.jsonl").read_text("utf-8")

"""Execute the notebooks with papermill, in Jupyter kernels that no setting of the user's reaches.

A user's matplotlibrc or IPython start-up file would otherwise change the book's figures, or break
its build.
"""

import contextlib
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import matplotlib
import papermill
from jupyter_client import AsyncKernelClient, AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_core.utils import run_sync

from samaco.core import StudyError
from samaco.page.written_for import declared

_NAME, _TRIES, _START_SECONDS = "samaco-build", 3, 120
_SETTINGS = ("MPL", "MATPLOTLIB", "IPYTHON", "JUPYTER", "PYTHONSTARTUP", "PYTHONWARNINGS")
_FOLDERS = ("MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
#: A library's notice of a coming change fails the build only if this is set, as it is in CI.
STRICT_VARIABLE = "SAMACO_STRICT"
_RESET = """
import warnings
for kind in (FutureWarning, DeprecationWarning, PendingDeprecationWarning):
    warnings.filterwarnings("ignore", category=kind)
    warnings.filterwarnings("{}", category=kind, module="samaco|__main__")
import samaco.page.opening
samaco.page.opening.state.__init__()
get_ipython().reset()
"""
#: The garbage collector's thresholds in a build. By default it walks the records of all stored
#: runs, or all of Sphinx's pages, again and again, and finds nothing.
RARE_COLLECTION = (200_000, 50, 100)
_WARM_UP = f"import gc; gc.set_threshold{RARE_COLLECTION}; import samaco.page"
#: IPython would keep every input and output, and collect all garbage to forget a notebook's.
_FLAGS = ("--InteractiveShell.cache_size=0", "--HistoryManager.enabled=False")
_STARTING = threading.Lock()  # Kernels that start together can pick the same port.
logging.getLogger("papermill").addHandler(logging.NullHandler())  # Our errors say it all.


def private_environment(folder: Path) -> dict[str, str]:
    """This environment, with fresh folders in place of matplotlib's, IPython's and Jupyter's."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_SETTINGS)}
    for name in _FOLDERS:
        (folder / name).mkdir(exist_ok=True)
    for fonts in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):
        with contextlib.suppress(OSError):  # It is no setting, and takes seconds to make again.
            shutil.copyfile(fonts, folder / "MPLCONFIGDIR" / fonts.name)
    return kept | {name: str(folder / name) for name in _FOLDERS} | {"PYTHONUTF8": "1"}


class _Connection(AsyncKernelClient):
    """A client that connects once. papermill connects for each notebook, and idles as it does."""

    _is_ready = False

    def start_channels(self, *arguments: Any, **options: Any) -> None:
        if not self._is_ready:
            super().start_channels(*arguments, **options)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        if not self._is_ready:
            await super().wait_for_ready(timeout)
            self._is_ready = True


class Kernel(AsyncKernelManager):
    """This interpreter as a kernel. It serves one notebook after another, and so imports once."""

    _client: Any = None

    def client(self, **_: Any) -> Any:
        """The one client, which papermill asks for with each notebook."""
        return self._client

    def _send(self, code: str) -> None:
        """Have code run before the next notebook, and keep what it prints out of that.

        Nothing waits for the answer, which a dead kernel would never give. papermill notices one.
        """
        self._client.execute(code, silent=True, stop_on_error=False)

    def launch(self, folder: Path, environment: dict[str, str]) -> None:
        """Start the kernel, in several tries."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.client_factory = _Connection
        for tries_left in reversed(range(_TRIES)):
            try:
                with _STARTING:
                    run_sync(self.start_kernel)(cwd=str(folder), env=environment, **quiet)
                    self._client = super().client()
                    self._client.start_channels()
                    run_sync(self._client.wait_for_ready)(timeout=_START_SECONDS)
                return self._send(_WARM_UP)
            except RuntimeError as error:
                self.stop()
                if not tries_left:
                    raise StudyError(f"cannot start a Jupyter kernel: {error}") from None

    def stop(self) -> None:
        """Stop, from the thread that launched it."""
        if self._client:
            self._client.stop_channels()
        if self.has_kernel:
            run_sync(self.shutdown_kernel)(now=True)

    def kill(self) -> None:
        """Stop, from any thread. The notebook that is running then fails."""
        with contextlib.suppress(AttributeError):  # It has no process, or none yet.
            self.provisioner.process.kill()  # type: ignore[union-attr]

    def execute(self, source: Path, output: Path, values: Mapping[str, Any]) -> Any:
        """Run a notebook with those of the values that it declares, and return it."""
        chosen = {name: values[name] for name in declared(source) if name in values}
        quiet = {"progress_bar": False, "km": self, "kernel_name": _NAME}
        quiet["coalesce_streams"] = True  # Otherwise the clock decides where printed text is split.
        on_deprecation = "default" if os.environ.get(STRICT_VARIABLE) else "ignore"
        self._send(_RESET.format(on_deprecation))
        try:
            notebook = papermill.execute_notebook(
                source, output, chosen, request_save_on_cell_execute=False, **quiet
            )
        except papermill.PapermillExecutionError as error:
            raise StudyError(f"{source.name} failed: {error.ename}: {error.evalue}") from None
        except RuntimeError as error:
            raise StudyError(f"{source.name} failed: {error}") from None
        outputs = [o for cell in notebook.cells for o in cell.get("outputs", ())]
        if written := "".join(o["text"] for o in outputs if o.get("name") == "stderr"):
            raise StudyError(f"{source.name} wrote to stderr: {written.strip():.2000}")
        return notebook


@contextlib.contextmanager
def kernel(variables: Mapping[str, str] | None = None) -> Iterator[Kernel]:
    """A running kernel in an empty folder, with some more environment variables."""
    with tempfile.TemporaryDirectory(prefix="samaco-", ignore_cleanup_errors=True) as name:
        folder, argv = Path(name), [sys.executable, "-m", "ipykernel_launcher"]
        spec = {"argv": [*argv, *_FLAGS, "-f", "{connection_file}"], "language": "python"}
        (folder / _NAME).mkdir()
        (folder / _NAME / "kernel.json").write_text(json.dumps(spec | {"display_name": _NAME}))
        specs = KernelSpecManager(kernel_dirs=[name])
        started = Kernel(kernel_name=_NAME, kernel_spec_manager=specs)
        try:
            started.launch(folder, private_environment(folder) | dict(variables or {}))
            yield started
        finally:
            started.stop()

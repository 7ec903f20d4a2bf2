"""What a record needs beside itself: package versions, hardware, and the axes of its lists."""

import contextlib
import functools
import hashlib
import importlib.metadata
import json
import os
import platform
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller sees it)
from threadpoolctl import ThreadpoolController

import samaco
from samaco.store import contexts
from samaco.store.log import Record

PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "cma", "optproblems", "coco-experiment")


def digest(value: Any) -> str:
    """A short, stable name for JSON data."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@functools.cache
def blas() -> ThreadpoolController:
    """The BLAS libraries of this process."""
    return ThreadpoolController().select(user_api="blas")


@functools.cache
def this_platform() -> Record:
    """Everything that can change the last bit of a result."""
    versions = {}
    for name in PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            versions[name] = importlib.metadata.version(name)
    kernels = {f"{lib['internal_api']} {lib.get('architecture', '')}" for lib in blas().info()}
    switches = ("NPY_DISABLE_CPU_FEATURES", "NPY_ENABLE_CPU_FEATURES", "GLIBC_TUNABLES")
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "libc": " ".join(platform.libc_ver()).strip(),
        "cpu_target": numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        "cpu_features": digest([_cpu_features(), [os.environ.get(name) for name in switches]]),
        "blas": ", ".join(sorted(kernels)),
        "python": ".".join(platform.python_version_tuple()[:2]),
        "packages": versions,
    }


@functools.cache
def this_context(max_evals: int, brief: bool = False) -> Record:
    """The context of a run made here with this budget."""
    context = {
        "samaco": samaco.__version__,
        "cpu": _cpu_model(),
        "cores": os.cpu_count(),
        "platform": this_platform(),
    } | contexts.axes(max_evals, brief)
    return {"id": digest(context)} | context


def _cpu_features() -> str:
    try:
        return str(llvmlite.binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return "unknown"


def _cpu_model() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()

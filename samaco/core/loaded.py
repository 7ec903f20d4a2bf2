"""The text of the code that can decide a run, as it stood when this Python imported samaco.

A file may be edited while a kernel still runs its old text, so the disk alone cannot say what runs.
"""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def read(package: Path) -> dict[str, bytes]:
    """The files as they are now, by their paths inside the package, without further subpackages."""
    folders = [package / name for name in ("core", "algorithms", "benchmarks", "runs")]
    paths = (path for folder in folders for path in folder.glob("[!.]*.py"))
    return {path.relative_to(package).as_posix(): path.read_bytes() for path in paths}


SOURCES = read(PACKAGE)

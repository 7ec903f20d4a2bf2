"""The commands and their flags, which `cli` carries out and the book's reference lists."""

import argparse
import sys
from typing import Any, NoReturn

import samaco

_SUMMARIES = {
    "book": "Execute every notebook and build the book.",
    "run": "Compute runs into a store. An interrupted campaign resumes where it stopped.",
    "export": "Write one CSV row for each run of a store to standard output.",
    "verify": "Re-run a sample of the stored runs and compare; the exit status is 1 on a mismatch.",
}
_WORKING = "default: .samaco/store in a checkout, and else the user's data folder"
_LIST: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAMES"}  # Repeats add up.


class _SingleValue(argparse.Action):
    """A flag with one value. If it is repeated the last counts, as usual, but not in silence."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        earlier = vars(options).setdefault("_given", {}).setdefault(self.dest, value)
        if earlier != value:
            print(f"samaco: {flag} takes one value: using {value}, not {earlier}", file=sys.stderr)
        setattr(options, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _SingleValue)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def parsers() -> dict[str, argparse.ArgumentParser]:
    """The main parser under "", and each command's under its name."""
    top = _Parser(prog="samaco", description="Re-run the replication of the SamACO paper.")
    top.add_argument("--version", action="version", version=samaco.__version__)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    found: dict[str, argparse.ArgumentParser] = {"": top}
    for name, summary in _SUMMARIES.items():
        found[name] = commands.add_parser(name, help=summary, description=summary)

    add = found["book"].add_argument
    add(
        "--profile",
        default="paper",
        help="paper (default): full scale, from the shipped runs; quick: small, from nothing",
    )
    add(
        "--recompute",
        action="store_true",
        help="compute all runs and timings anew, in a store of their own, and compare them with "
        "the shipped runs; a second call keeps what the first has finished",
    )
    add("--out", default="_build", metavar="DIR", help="write DIR/html (default: _build)")
    add("--pdf", action="store_true", help="also write DIR/samaco.pdf; needs latexmk and XeLaTeX")

    add = found["run"].add_argument
    add("--algorithms", required=True, **_LIST, help="of the paper's seven, as samaco,fep; or all")
    add("--functions", required=True, **_LIST, help="of the paper's, as f5,f1-moved; or all")
    add("--runs", default=25, metavar="N", help="of each method on each function (default: 25)")
    add("--dimension", default=30, metavar="N", help="number of variables (default: 30)")
    add("--max-evals", "--max_evals", default=300_000, metavar="N", help="budget (default: 3e5)")
    add("--seed", default=0, metavar="S", help="from which all streams derive (default: 0)")

    for name in ("book", "run"):
        add = found[name].add_argument
        add("--store", metavar="DIR", help=f"where new runs are saved ({_WORKING})")
        add("--scheduler", metavar="ADDRESS", help="use a Dask cluster, as tcp://host:8786")
    for name in ("export", "verify"):
        found[name].add_argument("--store", metavar="DIR", help="default: the shipped runs")
    add = found["export"].add_argument
    add("--algorithms", **_LIST, help="only these, as samaco,ipop")
    add("--functions", **_LIST, help="only these, as f5,bbob-f3 or bbob")
    add("--paper", action="store_true", help="only the runs of Tables II and III")
    add("--traces", action="store_true", help="write one row for each run and checkpoint")
    found["verify"].add_argument(
        "--paper",
        action="store_true",
        help="instead of a sample, compute every run of Figs. 6-8 and Tables II-IV anew, in a "
        "store of their own, and compare each cell and the book's headline figures; a second call "
        "keeps what the first has finished",
    )
    found["verify"].add_argument(
        "--sample", metavar="N", help="runs to check, each method's first (default: 20)"
    )
    for name, flag in (("book", "--recompute"), ("verify", "--paper")):
        meaning = f"with {flag}: first delete the runs that an earlier call has left"
        found[name].add_argument("--fresh", action="store_true", help=meaning)
    for name in ("book", "run", "verify"):
        found[name].add_argument("--workers", metavar="N", help="processes (default: all cores)")
    return found

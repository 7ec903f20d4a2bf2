"""The ``samaco`` command. It imports the study only once it has something to do."""

import argparse
import csv
import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import samaco
from samaco import inputs
from samaco.study import StudyError

if TYPE_CHECKING:
    from samaco.study.verify import Check

_EXPORTED = ("algorithm", "variant", "function", "dimension", "max_evals", "seed", "run")
_EXPORTED_RESULTS = ("error", "evaluations", "cpu_seconds", "revision")
_WORKING = "default: .samaco/store in a checkout, and else the user's data folder"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def parsers() -> dict[str, argparse.ArgumentParser]:
    """The main parser under "", and each command's under its name."""
    top = _Parser(prog="samaco", description="Re-run the replication of the SamACO paper.")
    top.add_argument("--version", action="version", version=samaco.__version__)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    found: dict[str, argparse.ArgumentParser] = {"": top}
    for name, action in (("book", _book), ("run", _run), ("export", _export), ("verify", _verify)):
        summary = action.__doc__
        found[name] = commands.add_parser(name, help=summary, description=summary)
        found[name].set_defaults(action=action)

    add = found["book"].add_argument
    add(
        "--profile",
        default="paper",
        help="paper (default): full scale, from the shipped runs; quick: small, from nothing",
    )
    add(
        "--recompute",
        action="store_true",
        help="compute all runs and timings anew, in a store of their own that resumes while it is "
        "unfinished; then compare them with the shipped runs",
    )
    add("--out", default="_build", metavar="DIR", help="write DIR/html (default: _build)")
    add("--pdf", action="store_true", help="also write DIR/samaco.pdf; needs latexmk and XeLaTeX")

    add = found["run"].add_argument
    add("--algorithms", required=True, nargs="+", metavar="NAMES", help="as samaco,cmaes; or all")
    add("--functions", required=True, nargs="+", metavar="NAMES", help="as f5,f6; or all")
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
    found["verify"].add_argument(
        "--sample", default=20, metavar="N", help="runs to check, each method's first (default: 20)"
    )
    for name in ("book", "run", "verify"):
        found[name].add_argument("--workers", metavar="N", help="processes (default: all cores)")
    return found


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and end a mistake with one line."""
    options = parsers()[""].parse_args(argv)
    try:
        return int(options.action(options))
    except ModuleNotFoundError as error:
        message = f'{error.name} is missing: install samaco with its extra, as "samaco[book]"'
    except KeyboardInterrupt:
        print("samaco: interrupted; finished runs are saved, so run it again", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError, StudyError) as error:
        message = str(error)
    print(f"samaco: {message}", file=sys.stderr)
    return 1


def _book(options: argparse.Namespace) -> int:
    """Execute every notebook and build the book."""
    from samaco.report import build
    from samaco.study import locations, parameters, plan, verify
    from samaco.study.library import open_library, recomputation
    from samaco.study.store import Store

    profile = inputs.choose("profile", options.profile, plan.PROFILES)
    given = parameters.read({"store": options.store, "workers": options.workers})
    out, store = Path(options.out).expanduser().resolve(), locations.working_store(given["store"])
    with recomputation(store, profile, options.recompute) as store:
        shipped = profile == "paper" and not options.recompute
        library = open_library(store, given["workers"], options.scheduler, shipped)
        build.book(out, profile, library, options.pdf)
    print(f"The book is at {out / 'html' / 'index.html'}")
    if options.recompute and profile == "paper":
        return _report(verify.compare_stores(Store(locations.SHIPPED), library.store), each=False)
    return 0


def _run(options: argparse.Namespace) -> int:
    """Compute runs into a store. An interrupted campaign resumes where it stopped."""
    from samaco.study import locations, parameters, runner
    from samaco.study.experiments import Protocol
    from samaco.study.store import Store

    sizes = ("runs", "dimension", "max_evals", "seed")
    lists = {
        name: ",".join(getattr(options, name)).strip(",") for name in ("algorithms", "functions")
    }
    given = parameters.read(lists | {n: getattr(options, n) for n in (*sizes, "store", "workers")})
    protocol = Protocol(**{name: given[name] for name in sizes})
    runs = protocol.grid(given["algorithms"], given["functions"])
    store = Store(locations.working_store(given["store"]))
    count = runner.compute(runs, store, given["workers"], options.scheduler)
    print(f"Computed {count} runs; {len(runs) - count} were stored already.")
    print(f'To see them: samaco export --store "{store.folder}"')
    return 0


def _export(options: argparse.Namespace) -> int:
    """Write one CSV row for each run of a store to standard output."""
    from samaco.study.library import NAMED_LEVELS, existing_store, fes_to_named_levels

    store = existing_store(options.store)
    rows: list[dict[str, Any]] = [
        record | fes_to_named_levels(record, store.context(record)) for record in store.runs()
    ]
    rows.sort(
        key=lambda row: (
            [row["algorithm"], row["variant"], len(row["function"])]
            + [row[c] for c in _EXPORTED[2:]]
        )
    )
    columns = [*_EXPORTED, *_EXPORTED_RESULTS[:2], *NAMED_LEVELS, *_EXPORTED_RESULTS[2:]]
    writer = csv.DictWriter(sys.stdout, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return 0


def _verify(options: argparse.Namespace) -> int:
    """Re-run a sample of the stored runs and compare; the exit status is 1 on a mismatch."""
    from samaco.study import parameters, verify
    from samaco.study.library import existing_store

    size = inputs.whole("sample", options.sample)
    workers = parameters.read({"workers": options.workers})["workers"]
    return _report(verify.rerun(existing_store(options.store), size, workers), each=True)


def _report(checks: Iterable["Check"], each: bool) -> int:
    from samaco.study.verify import CONSISTENT, IDENTICAL, MISMATCH

    counts = Counter({IDENTICAL: 0, CONSISTENT: 0, MISMATCH: 0})
    for run, status, reason in checks:
        counts[status] += 1
        if each or status == MISMATCH:
            print(f"{status:<10} {run}" + (f": {reason}" if reason else ""), flush=True)
    print("{} identical, {} consistent, {} mismatched".format(*counts.values()))
    return 1 if counts[MISMATCH] else 0

"""The ``samaco`` command. `commands` has its flags, and each command is a function here.

Each function imports what it needs itself, so that ``--help`` is quick and a missing extra ends in
one line.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from samaco.cli.commands import parsers
from samaco.core import StudyError, console, inputs


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and end a mistake with one line."""
    console.use_stand_ins()
    options = parsers()[""].parse_args(argv)
    actions = {"book": _book, "run": _run, "export": _export, "verify": _verify}
    try:
        return actions[options.command](options)
    except ModuleNotFoundError as error:
        message = f'{error.name} is missing: install samaco with its extra, as "samaco[book]"'
    except KeyboardInterrupt:
        print("samaco: interrupted; finished runs are saved, so run it again", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError, RuntimeError, StudyError) as error:
        message = str(error)
    print(f"samaco: {message}", file=sys.stderr)
    return 1


def _book(options: argparse.Namespace) -> int:
    from samaco.cli import verify_report
    from samaco.publish import build
    from samaco.runs import parameters
    from samaco.runs.library import open_library, recomputation
    from samaco.runs.provenance import verify
    from samaco.store import Store, locations
    from samaco.study import plan

    profile = inputs.choose("profile", options.profile, plan.PROFILES)
    given = parameters.read({"store": options.store, "workers": options.workers})
    out, store = Path(options.out).expanduser().resolve(), locations.working_store(given["store"])
    if options.fresh and not options.recompute:
        raise ValueError(
            "--fresh deletes the runs of an earlier --recompute, so it needs that flag"
        )
    build.require_buildable(out, options.pdf)
    if options.recompute:
        store = recomputation(store, profile, options.fresh)
    shipped = profile == "paper" and not options.recompute
    library = open_library(store, given["workers"], options.scheduler, shipped)
    build.book(out, profile, library, options.pdf)
    print(f"The book is at {out / 'html' / 'index.html'}")
    if options.recompute and profile == "paper":
        old, runs = Store(locations.SHIPPED), plan.everything(profile)
        return verify_report.of_all(verify.compare_stores(old, library.store, runs))
    return 0


def _run(options: argparse.Namespace) -> int:
    from samaco.runs import parameters, runner
    from samaco.runs.protocol import Protocol
    from samaco.store import Store, locations

    sizes = ("runs", "dimension", "max_evals", "seed")
    lists = {name: _joined(getattr(options, name)) for name in ("algorithms", "functions")}
    given = parameters.read(lists | {n: getattr(options, n) for n in (*sizes, "store", "workers")})
    protocol = Protocol(**{name: given[name] for name in sizes})
    runs = protocol.grid(given["algorithms"], given["functions"])
    store = Store(locations.working_store(given["store"]))
    count = runner.compute(runs, store, given["workers"], options.scheduler)
    print(f"Computed {count} runs; {len(runs) - count} were stored already.")
    print(f'To see them: samaco export --store "{store.folder}"')
    return 0


def _export(options: argparse.Namespace) -> int:
    from samaco.runs import export
    from samaco.runs.library import existing_store
    from samaco.runs.protocol import Protocol

    store, paper = existing_store(options.store), {run.id for run in Protocol().main()}
    lists = _joined(options.algorithms), _joined(options.functions)
    records = export.select(store, *lists, paper if options.paper else None)
    rows = (export.traces if options.traces else export.results)(store, records, paper)
    export.write(rows, sys.stdout)
    return 0


def _verify(options: argparse.Namespace) -> int:
    from samaco.cli import verify_report
    from samaco.runs import parameters
    from samaco.runs.library import existing_store
    from samaco.runs.provenance import verify

    size = inputs.whole("sample", 20 if options.sample is None else options.sample)
    if options.fresh and not options.paper:
        raise ValueError("--fresh deletes the runs of an earlier --paper, so it needs that flag")
    if options.paper and options.sample is not None:
        print("samaco: --paper checks every run, so --sample has no effect", file=sys.stderr)
    workers = parameters.read({"workers": options.workers})["workers"]
    store = existing_store(options.store)
    if options.paper:
        from samaco.study import reproduction

        again = reproduction.paper(store, workers, print, fresh=options.fresh)
        return verify_report.of_paper(again)
    return verify_report.of_sample(verify.rerun(store, size, workers), len(list(store.runs())))


def _joined(words: list[str] | None) -> str | None:
    """A flag's words as one list with commas. Each word may itself be a list, in any spelling."""
    if words is None:
        return None
    return ",".join(item for word in words if word.strip(" ,;") for item in inputs.listed("", word))

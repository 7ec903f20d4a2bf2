"""The store's format, and what it does with damage."""

import dataclasses
import errno
import shutil

import pandas as pd
import pytest
from conftest import ROOT
from filelock import FileLock
from hypothesis import given
from hypothesis import strategies as st

from samaco import cli
from samaco.core import StudyError
from samaco.runs import runner
from samaco.runs.library import Library, recomputation
from samaco.runs.protocol import Protocol
from samaco.runs.run import Run, execute
from samaco.store import Store
from samaco.store.log import Log, encode

FIXTURE = ROOT / "tests" / "data" / "store-format-1"
RUN = Run("fep", "f5", 2, 500, 0, 0)


def test_a_store_of_format_1_opens_whole():
    store = Store(FIXTURE)
    records = list(store.runs())
    plain = pd.concat(
        pd.read_json(FIXTURE / f"{a}.jsonl", lines=True, precise_float=True)
        for a in ("cmaes", "samaco")
    )
    assert [record["error"] for record in records] == plain["error"].tolist()
    assert len(records) == 8
    assert {store.context(record)["checkpoints"][-1] for record in records} == {2000}


@given(cut=st.integers(0, 200), zeros=st.sampled_from([0, 0, 1, 4096]))
def test_a_log_cut_anywhere_keeps_its_whole_records_and_goes_on(cut, zeros, tmp_path_factory):
    path, records = (
        tmp_path_factory.mktemp("log") / "a.jsonl",
        [{"id": str(k), "x": [k]} for k in range(4)],
    )
    lines = [encode(record) for record in records]
    path.write_bytes(b"".join(lines)[:cut] + bytes(zeros))  # A power cut leaves zeros.
    assert list(Log(path).read().values()) == records[: (cut + 1) // len(lines[0])]
    for record in [*records, {"id": "last"}]:
        Log(path).append(record)
    assert path.read_bytes() == b"".join(lines) + encode({"id": "last"})


def test_zeros_spoil_the_last_record_but_are_damage_before_a_whole_one(tmp_path):
    first, second, third = (encode({"id": name}) for name in "abc")
    path, holed = tmp_path / "a.jsonl", bytes(9) + second[9:]
    path.write_bytes(first + holed)
    assert list(Log(path).read()) == ["a"]
    for middle in (holed, bytes(len(second))):
        path.write_bytes(first + middle + third)
        with pytest.raises(StudyError, match="line 2, is damaged"):
            Log(path).append({"id": "d"})
        assert path.read_bytes() == first + middle + third


@pytest.mark.parametrize("fault", ["the folder", "a log", "a file in the way"])
def test_a_store_that_cannot_be_written_is_refused_before_any_run(fault, tmp_path, monkeypatch):
    def refuse(*_, **__):  # Permissions would not bind root.
        raise OSError(errno.EROFS, "Read-only file system")

    folder = tmp_path / "above" / "store"
    if fault == "the folder":
        monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    elif fault == "a log":
        (folder / "contexts.jsonl").mkdir(parents=True)
    else:
        folder.parent.write_text("")
    monkeypatch.setattr(
        runner.placement, "outcomes", lambda *_, **__: pytest.fail("a run was started")
    )
    with pytest.raises(StudyError, match=r"cannot write to the store .*Name another folder"):
        runner.compute([RUN], Store(folder))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: data.replace(b'"evaluations":2000', b'"evaluations":2001'), "checksum"),
        (lambda data: data.replace(b'"format":1', b'"format":2'), "format 2.*upgrade"),
        (lambda data: data[:100] + data[-900:], "damaged"),
        (lambda data: b"\0\xff not a store", "damaged"),
        (lambda data: data.decode().encode("utf-16"), "UTF-16"),
        (lambda data: data.decode().encode("utf-16-be"), "UTF-16"),
    ],
)
def test_damage_and_newer_formats_are_named(damage, words, tmp_path):
    path = shutil.copytree(FIXTURE, tmp_path / "store") / "cmaes.jsonl"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(StudyError, match=rf"cmaes.jsonl, line \d+, .*{words}"):
        list(Store(path.parent).runs())


@given(st.sampled_from(["contexts", "cmaes", "samaco"]), st.floats(0, 1))
def test_a_file_that_is_cut_anywhere_never_blocks_a_store(tmp_path_factory, name, share):
    folder = shutil.copytree(FIXTURE, tmp_path_factory.mktemp("cut") / "store")
    whole = (folder / f"{name}.jsonl").read_bytes()
    (folder / f"{name}.jsonl").write_bytes(whole[: int(share * len(whole))])
    store, before = Store(folder), Store(FIXTURE)
    assert len(list(store.runs())) >= (8 if name == "contexts" else 4)
    for record in store.runs():
        for axis in ("levels", "checkpoints"):
            assert store.context(record)[axis] == pytest.approx(before.context(record)[axis])
    assert cli.main(["export", "--store", str(folder), "--traces"]) == 0
    assert runner.compute([dataclasses.replace(RUN, seed=9)], store, 1, progress=False) == 1


def test_windows_line_ends_and_a_byte_order_mark_are_no_damage(tmp_path):
    path = shutil.copytree(FIXTURE, tmp_path / "store") / "cmaes.jsonl"
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert list(Store(path.parent).runs()) == list(Store(FIXTURE).runs())


def test_the_key_holds_everything_that_decides_a_result(monkeypatch):
    changes = {"algorithm": "caco", "function": "f6", "dimension": 3, "max_evals": 9, "seed": 1}
    changes |= {"run": 1, "options": (("step", 1.0),), "change": "truncated", "stop": 1.0}
    ids = {RUN.id} | {
        dataclasses.replace(RUN, **{name: value}).id for name, value in changes.items()
    }
    monkeypatch.setattr("samaco.runs.provenance.revisions.revision", lambda *_: "other code")
    assert len(ids | {dataclasses.replace(RUN).id}) == len(changes) + 2


def test_a_run_that_stops_at_a_level_is_the_start_of_the_whole_run():
    whole = execute(Run("samaco", "f5", 10, 9000, 0, 0))
    short = execute(Run("samaco", "f5", 10, 9000, 0, 0, stop=1.0))
    assert short["evaluations"] == whole["fes_to_levels"][10] == short["fes_to_levels"][10]
    assert short["error"] < 1 <= short["trace"][-1] or short["error"] == pytest.approx(
        short["trace"][-1]
    )
    assert short["trace"] == whole["trace"][: len(short["trace"])]


def test_an_error_of_exactly_one_is_not_below_one():
    record = execute(Run("samaco", "f1", 10, 9000, 0, 0))
    assert record["error"] == 0
    assert record["fes_to_levels"][9] < record["fes_to_levels"][10] == record["evaluations"]


def test_shipped_runs_are_loaded_and_only_the_others_are_computed(tmp_path):
    shipped, own = Store(tmp_path / "shipped"), Store(tmp_path / "own")
    runs = Protocol(3, 2, 500).grid(["fep"], ["f5"])
    runner.compute(runs[:2], shipped, workers=1)
    frame = Library(own, shipped, workers=1).frame(runs)
    assert frame["error"].tolist() == [execute(run)["error"] for run in runs]
    assert [len(list(store.runs())) for store in (shipped, own)] == [2, 1]


def test_a_run_that_raises_is_reported_while_the_others_finish(tmp_path):
    runs = [dataclasses.replace(RUN, options=(("parents", 0),)), RUN]
    with pytest.raises(StudyError, match=r"1 of 2 runs failed.*parents must be"):
        runner.compute(runs, Store(tmp_path), workers=1)
    assert [record["id"] for record in Store(tmp_path).runs()] == [RUN.id]


def test_a_recomputation_keeps_its_runs_unless_it_is_told_not_to(tmp_path, capsys):
    runner.compute([RUN], Store(recomputation(tmp_path, "paper", False)), workers=1)
    for fresh, lacking in ((False, []), (True, [RUN])):
        assert runner.lacking([RUN], Store(recomputation(tmp_path, "paper", fresh))) == lacking
        assert ("--fresh" in capsys.readouterr().err) != fresh


@pytest.mark.parametrize(
    "pattern",
    [
        "{}.sync-conflict-20260105-101500-ABCDEFG.jsonl",
        "{} (Ann's conflicted copy 2026-01-05).jsonl",
        "Copy of {}.jsonl",
        "{} 2.jsonl",
        "{}.jsonl (1)",
    ],
)
def test_a_copy_of_a_log_gives_each_run_once_and_loses_none(pattern, tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "store")
    for name in ("contexts", "cmaes", "samaco"):
        lines = shutil.copy(folder / f"{name}.jsonl", folder / pattern.format(name)).read_bytes()
        (folder / f"{name}.jsonl").write_bytes(b"".join(lines.splitlines(True)[:-1]))
    store, whole = Store(folder), Store(FIXTURE)
    assert sorted(r["id"] for r in store.runs()) == sorted(r["id"] for r in whole.runs())
    assert all(store.context(record) for record in store.runs())
    assert store.read("samaco") == whole.read("samaco")


def test_other_programs_files_are_passed_over(tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "store")
    (folder / "._cmaes.jsonl").write_bytes(b"\0\5\x16\7\0\2\0\0Mac OS X")
    (folder / "notes.jsonl").write_text('{"note": "mine"}\n')
    (folder / "cmaes.jsonl.gz").write_bytes(b"\x1f\x8b\x08")
    (folder / "old.jsonl").mkdir()
    assert list(Store(folder).runs()) == list(Store(FIXTURE).runs())


@pytest.mark.parametrize("how", ["shortened", "swapped", "deleted", "as long"])
@pytest.mark.parametrize("last", [False, True])
def test_a_log_that_is_replaced_under_a_campaign_gets_its_runs_back(how, last, tmp_path):
    store, context = Store(tmp_path), {"id": "c", "levels": []}
    path, other = tmp_path / "fep.jsonl", encode({"id": "x", "algorithm": "fep", "context": "c"})
    for k in range(3):
        store.add("fep", {"id": str(k), "algorithm": "fep"}, context)
    if how != "shortened":
        path.unlink()
        (tmp_path / "contexts.jsonl").unlink()
    if how != "deleted":
        path.write_bytes(other * (3 if how == "as long" else 1))
    store.restore() if last else store.add("fep", {"id": "3", "algorithm": "fep"}, context)
    assert b"\0" not in path.read_bytes()
    assert set(Store(tmp_path).read("fep")) == set(
        "012" + "3" * (not last) + "x" * (how != "deleted")
    )
    assert Store(tmp_path).context({"context": "c"}) == context


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_goes_on(number, tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(number, "no locks")

    (tmp_path / ".lock").touch()
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    assert (
        runner.compute([RUN], Store(tmp_path), workers=1) == len(list(Store(tmp_path).runs())) == 1
    )


def test_a_lock_that_is_never_released_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("samaco.runs.log._LOCK_SECONDS", 0.1)
    with FileLock(tmp_path / ".lock"), pytest.raises(StudyError, match=r"\.lock has been locked"):
        runner.compute([RUN], Store(tmp_path), workers=1)

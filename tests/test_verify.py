import dataclasses
import platform

import numpy as np
import pytest
from conftest import SAMACO, call

from samaco import cli
from samaco.algorithms import PAPER_METHODS, cmaes, fep
from samaco.runs import runner, solvers
from samaco.runs.outcome import attempt
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import cross_platform, verify
from samaco.runs.run import Run
from samaco.store import Store, locations
from samaco.store.log import encode


def fill(folder, elsewhere=False, edit=lambda record: record):
    """A small store, perhaps as if another platform had made it."""
    store = Store(folder)
    for run in Protocol(1, 10, 1500).grid(["fep", "cmaes"], ["f15"]):
        _, record, context, *_ = attempt(run)
        if elsewhere:
            context = context | {"platform": {"cpu_target": "another"}}
            record["x"][0] += 1e-14
        store.add(run.algorithm, edit(record), context)
    return ["verify", "--store", str(folder), "--workers", "1"]


@pytest.mark.parametrize(("elsewhere", "summary"), [(False, "2 identical"), (True, "2 consistent")])
def test_true_runs_pass(elsewhere, summary, tmp_path, capsys):
    assert cli.main(fill(tmp_path, elsewhere)) == 0
    assert summary in capsys.readouterr().out


@pytest.mark.parametrize("elsewhere", [False, True])
@pytest.mark.parametrize(("module", "change"), [(fep, {"step": 2.9}), (cmaes, {"lag": 50})])
def test_a_changed_default_is_caught(module, change, elsewhere, tmp_path, monkeypatch, capsys):
    command, changed = fill(tmp_path, elsewhere), dataclasses.replace(module.Settings(), **change)
    monkeypatch.setattr(module, "Settings", lambda **o: dataclasses.replace(changed, **o))
    assert cli.main(command) == 1
    assert "1 mismatched" in capsys.readouterr().out


@pytest.mark.parametrize("elsewhere", [False, True])
def test_an_edited_result_is_caught_even_with_a_good_checksum(elsewhere, tmp_path, capsys):
    assert cli.main(fill(tmp_path, elsewhere, lambda r: r | {"error": r["error"] * 0.99})) == 1
    assert "2 mismatched" in capsys.readouterr().out


def test_runs_of_an_older_revision_are_caught(tmp_path, monkeypatch, capsys):
    command = fill(tmp_path)
    monkeypatch.setattr("samaco.runs.provenance.revisions.revision", lambda *_: "1.3")
    assert cli.main(command) == 1
    assert "revision 1.2, not 1.3" in capsys.readouterr().out


def test_whole_stores_are_compared(tmp_path):
    fill(tmp_path / "old")
    fill(tmp_path / "new")
    [record] = Store(tmp_path / "new").read("fep").values()
    (tmp_path / "new" / "fep.jsonl").write_bytes(encode(record | {"evaluations": 7}))
    runs = Protocol(1, 10, 1500).grid(["cmaes", "fep"], ["f15"])
    checks = verify.compare_stores(Store(tmp_path / "old"), Store(tmp_path / "new"), runs)
    assert [check.status for check in checks] == [verify.IDENTICAL, verify.MISMATCH]


def test_the_smallest_sample_covers_every_method():
    sample = verify.sample(Store(locations.SHIPPED).runs(), 1)
    assert {record["algorithm"] for record in sample if not record["variant"]} == set(PAPER_METHODS)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="switches x86 kernels")
@pytest.mark.slow
def test_other_blas_and_libm_kernels_raise_no_false_alarm(tmp_path):
    runs = Protocol(1, 30, 1500).grid([*PAPER_METHODS, "ipop"], ["f7", "f9", "f14"])
    runs += Protocol(2, 5, 1500).grid(["annealing", "de"], ["f12", "bbob-f16"])
    runner.compute(runs, Store(tmp_path), workers=1)
    other = {"OPENBLAS_CORETYPE": "Nehalem", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"}
    done = call(*SAMACO, "verify", "--store", tmp_path, "--sample", 99, "--workers", 1, env=other)
    assert done.returncode == 0, done.stdout
    assert "consistent cmaes" in done.stdout


def test_a_point_is_checked_on_a_function_that_is_called_through_python():
    run, record, context, *_ = attempt(Protocol(1, 10, 1500).grid(["fep"], ["bbob-f3"])[0])
    elsewhere = context | {"platform": {"cpu_target": "another"}}
    for shift, status in ((1e-14, verify.CONSISTENT), (0.5, verify.MISMATCH)):
        old = record | {"x": [x * (1 - shift) for x in record["x"]]}
        assert verify.compare_records(old, elsewhere, record, context)[:2] == (run, status)


ELSEWHERE = {"platform": {"cpu_target": "another"}}


def made(name, function="f15", **fields):
    algorithm, change = solvers.algorithm_and_change(name)
    run = Run(algorithm, function, 10, 1200, 0, 0, change=change)
    outcome = attempt(dataclasses.replace(run, **fields))
    return outcome.record, outcome.context


def status_elsewhere(old, new, context):
    return verify.compare_records(old, context | ELSEWHERE, new, context).status


@pytest.mark.parametrize("name", solvers.BUILT_IN_METHODS)
def test_on_another_platform_each_method_passes_if_genuine_and_fails_if_altered(name):
    record, context = made(name)
    rounded = record | {"x": np.nextafter(record["x"], 0).tolist()}
    assert status_elsewhere(rounded, record, context) == verify.CONSISTENT
    lower = record["error"] * 0.999
    lowered = record | {"error": lower, "trace": [*record["trace"][:-1], lower]}
    reseeded = made(name, seed=1)[0] | {"seed": 0}
    hurried = record | {"fes_to_levels": [*record["fes_to_levels"], 1200, 1200]}
    for altered in (lowered, reseeded, hurried):
        assert status_elsewhere(altered, record, context) == verify.MISMATCH


@pytest.mark.parametrize("function", ["f4", "f8"])
def test_a_noisy_run_cannot_claim_less_than_its_point_has_without_noise(function):
    record, context = made("fep", function, max_evals=100)
    lower = record["error"] / 3
    lowered = record | {"error": lower, "trace": [*record["trace"][:-1], lower]}
    assert cross_platform.self_contradiction(record, context) == ""
    assert "its point has" in cross_platform.self_contradiction(lowered, context | {"levels": []})


def test_a_brief_run_that_takes_another_path_is_unchecked_and_no_mismatch(tmp_path, capsys):
    record, context = made("acor", brief=True)
    wandered = made("acor", brief=True, seed=1)[0] | {"seed": 0, "id": record["id"]}
    Store(tmp_path).add("acor", wandered, context | ELSEWHERE)
    assert cli.main(["verify", "--store", str(tmp_path), "--workers", "1"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "0 mismatched, 1 unchecked" in said
    assert "pass this check" not in said


def test_the_safe_evaluations_end_where_rounding_could_decide():
    def safe(name, function, dimension):
        return cross_platform.safe_evaluations(Run(name, function, dimension, 300_000, 0, 0))

    assert safe("clpso", "f5", 30) == 1000
    # Annealing's first local search, with its differences, follows a chain of 2n visits.
    assert 60 < safe("annealing", "f15", 30) <= 63
    assert safe("cmaes", "f1", 2) < 30  # The step function has plateaus.

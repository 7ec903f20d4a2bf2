"""A worker's copy of a user's code gives the table of the code itself, or the result says not."""

import importlib
import itertools
import math
import multiprocessing
import os
import re
import sys
import textwrap
import tomllib
import warnings

import numpy as np
import pytest
from conftest import BOX, ROOT, compare, sample
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from samaco.core import StudyError
from samaco.runs.parallel import placement

pytestmark = pytest.mark.filterwarnings("ignore:the state of", "error:the workers ran")
LOCK = ROOT / "requirements.lock"
NUMBERS = itertools.count()


@pytest.fixture(scope="module")
def project(tmp_path_factory, kept_workers):
    """Writes and imports modules. All calls share two workers, to save starting them."""
    folder = tmp_path_factory.mktemp("project")

    def write(files):
        """Each ``@`` becomes a name that no earlier module had. The first file is imported."""
        name = f"mine{next(NUMBERS)}"
        for path, source in files.items():
            file = folder / path.replace("@", name)
            file.parent.mkdir(exist_ok=True)
            text = textwrap.dedent(source).replace("@", name).replace("§", "@")
            file.write_text(f"import functools, numpy as np\n{text}", "utf-8")
        importlib.invalidate_caches()
        first = next(iter(files)).removesuffix(".py").removesuffix("/__init__")
        return importlib.import_module(first.replace("@", name))

    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setattr(placement, "workers", kept_workers)
        yield write


def errors(result):
    return result.runs["error"].tolist()


def on_two(methods, functions="f5", **arguments):
    """The result of two workers, which must not have fallen back on one core."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "compare uses one core")
        return compare(methods, functions, workers=2, **arguments)


#: Ways to hold a number. Each defines ``put(value)``, and ``get()`` to read it.
HOLDERS = {
    "closure": """
        def make():
            held = 0
            def put(value):
                nonlocal held
                held = value
            return put, lambda: held
        put, get = make()""",
    "class attribute": """
        class Base: value = 0
        class Holder(Base): pass
        put, get = functools.partial(setattr, Holder, "value"), lambda: Holder().value""",
    "shared object": """
        class Holder:
            __slots__ = ["value"]
            def put(self, value): self.value = value
            def get(self): return self.value
        holder = Holder()
        put, get = holder.put, holder.get""",
    "cached property": """
        class Holder:
            rng, scale = np.random.default_rng(5), 0
            §functools.cached_property
            def shift(self): return self.rng.random()
        holder = Holder()
        def put(value): holder.scale = value
        def get(): return holder.scale * holder.shift""",
    "module's variable": """
        import @_config
        def put(value): @_config.VALUE = value
        get = @_config.read""",
    "import in a body": """
        def put(value):
            import @_config
            @_config.VALUE = value
        def get():
            from @_config import VALUE
            return VALUE""",
    "globals()": """
        def put(value): globals()["VALUE"] = value
        def get(): return globals()["VALUE"]""",
    "array": """
        held = np.zeros(3)
        def put(value): held[1] = value
        def get(): return held.sum()""",
}
CONFIG = "VALUE = 0\ndef read():\n    return VALUE"


def program(project, holder, value, passes_on):
    """The caller sets a number, which the function reads. The method may set it anew."""
    module = project({"@.py": HOLDERS[holder], "@_config.py": CONFIG})
    put, get = module.put, module.get
    put(value)

    def method(fun, bounds, rng):
        while True:
            if passes_on:
                put(rng.random())
            fun(rng.uniform(-1, 2, 2) * get())

    return {"Mine": method, "SamACO": "samaco"}, [(lambda x: float(x @ x) + get(), BOX)]


@settings(max_examples=20, phases=[Phase.explicit, Phase.generate])
@given(st.sampled_from(sorted(HOLDERS)), st.floats(0.5, 9), st.booleans(), st.integers(0, 99))
@example("closure", 1.0, True, 0)
def test_one_worker_and_two_give_the_same_runs(project, holder, value, passes_on, seed):
    methods, functions = program(project, holder, value, passes_on)
    if passes_on:  # In one process, SamACO would meet whatever the other method had left.
        del methods["SamACO"]
    two = on_two(methods, functions, seed=seed, max_evals=40)
    assert errors(two) == errors(compare(methods, functions, seed=seed, max_evals=40))
    assert min(errors(two)) > 0


@pytest.mark.slow
def test_a_cluster_gives_them_too_without_the_users_files(project):
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    path = list(sys.path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", path[1:])  # The first is the project's folder.
        cluster = LocalCluster(n_workers=1, threads_per_worker=1, **loopback)
    with cluster:
        there = {"scheduler": cluster.scheduler_address}
        for holder, passes_on in zip(HOLDERS, itertools.cycle([False, True])):
            methods, functions = program(project, holder, 3.0, passes_on)
            found = compare(methods["Mine"], functions, **there)
            assert errors(found) == errors(compare(methods["Mine"], functions))
        here = os.getpid()
        with pytest.warns(UserWarning, match="workers=1"):
            compare(sample, (lambda x: os.getpid() == here, BOX), **there)


def test_a_functions_generator_is_never_reseeded_and_the_caption_says_if_it_draws(project):
    module = project(
        {
            "@.py": """
            class Shifted:
                def __init__(self): self.rng, self.shift = np.random.default_rng(7), None
                def __call__(self, x):
                    if self.shift is None:
                        self.shift = self.rng.random(2)
                    return float(np.sum((x - self.shift) ** 2))
            """
        }
    )
    lazy, ready = module.Shifted(), module.Shifted()
    ready(np.zeros(2))
    result = on_two([sample, "samaco"], {"Lazy": (lazy, BOX, 0), "Ready": (ready, BOX, 0)})
    assert errors(result) == 2 * errors(compare([sample, "samaco"], (lazy, BOX, 0)))
    assert result.errors.data["note"].tolist() == ["same draws"] * 2 + [""] * 2
    assert "generator" in result.errors.caption and "generator" in result.ranks.caption


def test_wrappers_that_set_a_modules_variable_do_not_tie(project):
    module = project({"@.py": "STEP = 0\ndef climb(fun):\n    fun([STEP, 0])"})

    def with_step(step):
        def method(fun, bounds, rng):
            module.STEP = step
            module.climb(fun)

        return method

    result = on_two({"a": with_step(1), "b": with_step(2)}, (lambda x: x[0], BOX, 0), runs=1)
    assert errors(result) == [1, 2]


def test_every_run_starts_afresh_and_a_method_with_a_generator_is_not_replayed(project):
    module = project(
        {
            "@.py": """
            rng, seen, total = np.random.default_rng(0), [], np.zeros(1)
            class Warm:
                def __call__(self, fun, bounds, **_):
                    import @_late
                    state = hasattr(Warm, "best") + len(seen) + total[0] + @_late.VALUE
                    Warm.best, total[0], @_late.VALUE = 1, 1, 1
                    seen.append(1)
                    fun([state, rng.random()])
            """,
            "@_late.py": CONFIG,
        }
    )
    first, second = (on_two(module.Warm(), (sum, [(0, 9)] * 2, 0), runs=6) for _ in range(2))
    assert errors(first) == errors(second)
    assert len(set(errors(first))) == 6
    assert max(errors(first)) < 1
    assert not hasattr(module.Warm, "best")
    assert module.rng.random() == np.random.default_rng(0).random()


def test_a_first_import_or_warning_in_one_process_is_no_change_of_state(project):
    source = (
        "import warnings\ndef f(x):\n    import @_late\n    warnings.warn('mine')\n    return 1"
    )
    module = project({"@.py": source, "@_late.py": CONFIG})
    with pytest.warns(UserWarning) as said:
        compare(sample, (module.f, BOX), runs=1, max_evals=1)
    assert [str(warning.message) for warning in said] == ["mine"]


def test_a_package_whose_modules_import_each_other_keeps_its_settings(project):
    package = project(
        {
            "@/__init__.py": "from . import a, b",
            "@/a.py": "import @.b\nVALUE = 0\ndef f(x):\n    return @.b.g()",
            "@/b.py": "import @.a\ndef g():\n    from . import a\n    return a.VALUE + @.a.VALUE",
        }
    )
    package.a.VALUE = 4
    assert errors(on_two(sample, (package.a.f, BOX, 0), runs=1)) == [8]


def test_a_module_is_whole_for_code_that_looks_into_it_by_name(project):
    source = """
        import sys, threading
        LOCK, VALUE, OTHER = threading.Lock(), 0, 5
        def f(x): return VALUE + getattr(sys.modules[__name__], "OTHER") + VALUE
        """
    module = project({"@.py": source})
    module.VALUE = 1
    assert errors(on_two(sample, (module.f, BOX, 0), runs=1)) == [7]


LIBRARIES = {
    "cannot be pickled": "import threading\nHELD = threading.Lock()",
    "cannot be loaded": """
        class Odd(Exception):
            def __init__(self, a, b): super().__init__(a)
        HELD = Odd(1, 2)""",
}


@pytest.mark.parametrize("source", LIBRARIES.values(), ids=LIBRARIES)
def test_a_library_on_the_path_that_cannot_be_copied_is_imported(source, project):
    search = "\ndef search(fun, rng):\n    fun(rng.random(2)) and HELD"
    library = project({"@/__init__.py": textwrap.dedent(source) + search})

    def method(fun, bounds, rng):
        library.search(fun, rng)

    assert errors(on_two(method)) == errors(compare(method))


def test_a_library_that_pip_has_put_in_a_folder_is_not_the_users_code(project):
    library = project(
        {"@/__init__.py": CONFIG, "@-1.dist-info/RECORD": "@/__init__.py,sha256=x,1"},
    )
    library.VALUE = 3  # which stays behind, as for any installed library
    with pytest.warns(UserWarning, match="the workers ran"):
        assert errors(on_two(sample, (lambda x: library.read(), BOX), runs=1)) == [0]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_function_may_use_a_pool_or_crash_beside_one(project):
    def square(x):
        return x * x

    module = project(
        {
            "@.py": """
            import multiprocessing
            def square(x): return x * x
            def f(x):
                with multiprocessing.get_context("fork").Pool(1) as pool:
                    return sum(pool.map(square, x))
            """
        }
    )

    def crashes(x):
        multiprocessing.get_context("fork").Pool(1).apply_async(os.system, ["sleep 999"])
        os._exit(3)

    sizes = {"runs": 1, "max_evals": 2}
    plain = compare(sample, (lambda x: sum(map(square, x)), BOX), **sizes)
    assert errors(on_two(sample, (module.f, BOX), **sizes)) == errors(plain)
    with pytest.raises(StudyError, match="status 3") as caught:
        on_two(sample, (crashes, BOX), **sizes)
    assert "workers=1" in caught.value.__notes__[0]


def test_a_setting_that_stays_behind_is_found_and_remembered(project, monkeypatch):
    monkeypatch.setattr(math, "setting", 1, raising=False)

    def method(fun, bounds, rng):
        fun([2, 2])
        while True:
            fun(rng.random(2) + getattr(math, "setting", 0))

    def near_the_optimum(x):
        """No replay of a beginning gets that far."""
        return float(x @ x) + getattr(math, "setting", 0) * (x @ x < 1e-4)

    functions = {"f5": "f5", "Late": (near_the_optimum, BOX, 0)}
    call = {"methods": {"Mine": method, "SamACO": "samaco"}, "functions": functions}
    with pytest.warns(UserWarning, match="the workers ran.*workers=1") as said:
        result = on_two(**call, max_evals=900, resume="a")
    assert len(said) == 1
    differ = "workers differ"
    assert result.errors.data["note"].tolist() == [differ, "", differ, differ]
    again = on_two(**call, max_evals=900, resume="a")
    assert all("workers=1" in t.caption for t in (again.errors, again.evaluations, again.ranks))


def test_a_replay_that_changes_an_object_says_so_and_still_finds_a_difference(project, monkeypatch):
    monkeypatch.setattr(math, "setting", 1, raising=False)
    calls = []

    def counting(x):
        calls.append(x)
        return float(x @ x) + len(calls) % 7

    def shifted(fun, bounds, rng):
        while True:
            fun(rng.random(2) + getattr(math, "setting", 0))

    with pytest.warns(UserWarning) as said:
        result = on_two([sample, "samaco", shifted, "fep"], (counting, BOX, 0))
    assert result.errors.data["note"].tolist() == ["", "", "workers differ", ""]
    assert "state of 'counting' changed" in str(said[-1].message)
    assert "replay" in str(said[-1].message)


def test_cloudpickle_is_held_to_the_release_whose_private_parts_we_use():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    [bound] = [line for line in project["optional-dependencies"]["book"] if "cloudpickle" in line]
    major, minor = re.search(r"(?m)^cloudpickle==(\d+)\.(\d+)", LOCK.read_text("utf-8")).groups()
    assert bound.endswith(f",<{major}.{int(minor) + 1}")


def test_noise_raises_no_alarm(project):
    held, calls = np.random.default_rng(0), []
    noises = {
        "global": lambda x: np.random.random(),  # noqa: NPY002
        "held": lambda x: held.random(),
        "unseeded": lambda x: np.random.default_rng().random(),
        "rare": lambda x: -float(np.random.default_rng().random() < 0.001),
        "drifting": lambda x: calls.append(1) or -(len(calls) // 700),
    }

    def unseeded(fun, bounds, rng):
        sample(fun, bounds, np.random.default_rng())

    functions = {name: (noise, BOX) for name, noise in noises.items()} | {"f4": "f4"}
    result = on_two([sample, unseeded, "samaco"], functions, runs=2, max_evals=1500)
    assert "workers" not in result.errors.caption


def test_the_replays_cost_under_two_percent_and_no_budget(project, monkeypatch):
    monkeypatch.setattr(math, "calls", [], raising=False)

    def counted(x):
        getattr(math, "calls", []).append(x)
        return float(x @ x) + 1

    result = on_two([sample, "samaco"], (counted, BOX, 0), runs=4, max_evals=500)
    assert result.runs["evaluations"].eq(500).all()
    assert 0 < len(math.calls) <= 0.02 * 2 * 4 * 500

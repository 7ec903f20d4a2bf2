import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from samaco.analysis import rank_tests, running_times, statistics, table_cells
from samaco.paper import agreement, beside, published
from samaco.paper.agreement import error_verdict, fes_verdict
from samaco.report import journal_layout, latex, markup, text
from samaco.study import audit, fitting

NAN = np.nan


@given(seed=st.integers(0, 999), welch=st.booleans())
def test_marks_match_scipys_test_on_the_samples(seed, welch):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(0, 1, 25), rng.normal(rng.normal(), 3, 12)
    result = stats.ttest_ind(b, a, equal_var=not welch)
    assert statistics.t_mark(a, b, welch) == np.sign(result.statistic) * (result.pvalue < 0.05)


@pytest.mark.filterwarnings("error")
def test_constant_samples_have_a_defined_mark():
    tenth = np.full(25, 0.1)
    assert statistics.t_mark(tenth, tenth[:7]) == 0
    assert statistics.t_mark(tenth, np.nextafter(tenth, 1)) == 1
    assert statistics.t_mark(tenth, 0 * tenth) == -1
    assert statistics.rank_test(tenth, tenth) == (1, 0.5)


def test_ert_holm_and_effect_size_by_hand():
    assert statistics.ert(np.array([100, 300, NAN]), 1000) == 700
    assert statistics.ert(np.array([NAN]), 1000) == np.inf
    assert statistics.holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
    assert statistics.rank_test(np.array([1, 2]), np.array([2, 3]))[1] == 3.5 / 4


def test_intervals_match_other_sources():
    sample = np.random.default_rng(0).normal(size=100)
    expected = stats.t.interval(0.95, 99, sample.mean(), stats.sem(sample))
    assert statistics.mean(sample)[1:] == pytest.approx(expected, abs=0.03)
    assert f"{statistics.share(5, 10):.3f}" == "0.500 (0.187 to 0.813)"


@pytest.mark.parametrize(
    ("printed", "ends"), [("20.0", (19.95, 20.05)), ("1.34e-2", (0.01335, 0.01345)), ("0", (0, 0))]
)
def test_a_printed_figure_stands_for_its_rounding_interval(printed, ends):
    assert published.interval(printed) == ends


@pytest.mark.parametrize(
    ("mean", "sd", "paper", "verdict"),
    [
        (0.01338, 0, ("1.34e-2", "0"), "agrees"),
        (1e-9, 0, ("0", "0"), "agrees"),
        (110, 50, ("100", "50"), "agrees"),
        (150, 1, ("100", "1"), "close"),
        (300, 900, ("100", "50"), "close"),
        (300, 50, ("100", "50"), "differs"),
        (1e-7, 0, ("0", "0"), "differs"),
    ],
)
def test_verdicts_on_errors(mean, sd, paper, verdict):
    assert error_verdict(mean, sd, 25, *paper) == verdict


@pytest.mark.parametrize(
    ("ours", "paper", "verdict"),
    [
        ((1140, 25), (1000, 25), "agrees"),
        ((1160, 25), (1000, 25), "close"),
        ((2100, 25), (1000, 25), "differs"),
        ((1000, 10), (1000, 25), "differs"),
        ((9000, 4), (1000, 6), "agrees"),
        ((NAN, 0), (NAN, 0), "agrees"),
    ],
)
def test_verdicts_on_fes(ours, paper, verdict):
    assert fes_verdict(*ours, 25, *paper) == verdict


def runs_of(algorithm, function, errors, fes):
    columns = dict.fromkeys(["fes_to_0", "fes_to_1", "fes_to_1e-6"], fes)
    names = {
        "algorithm": algorithm,
        "function": function,
        "max_evals": 300_000,
        "evaluations": 300_000,
        "stop": 0,
    }
    return pd.DataFrame(names | {"error": errors} | columns)


def test_when_both_always_reach_zero_the_fes_are_tested():
    runs = pd.concat(
        [runs_of("samaco", "f1", 0.0, [10, 11, 12]), runs_of("caco", "f1", 0.0, [1, 2, 3])]
    )
    cells = agreement.judge_table2(runs)
    assert cells["mark"].tolist() == ["", "worse"]
    assert cells["verdict"].tolist() == ["agrees", "fitted"]
    assert table_cells.total_scores(cells).loc["caco"].tolist() == [0, 0, 1, -1]
    assert agreement.count_verdicts(cells)[["of", "easy"]].to_numpy().tolist() == [[0, 1], [0, 0]]


def test_easy_agreements_are_set_apart():
    # CLPSO's paper cells on f13 are 1.05, with 5 successes at level 1 and none at 1e-6.
    runs = runs_of("clpso", "f13", 1.05, [NAN] * 22 + [9] * 3).assign(**{"fes_to_1e-6": NAN})
    cells = agreement.cells(pd.concat([runs, runs_of("clpso", "f5", 0.0, [7] * 25)]))
    ways = ["", agreement.SOLVED_BY_BOTH, agreement.TOO_FEW, agreement.NEVER, "", ""]
    assert cells["easy"].tolist() == ways
    assert agreement.count_verdicts(cells).loc["clpso", "share"] == 1 / 3


def test_made_up_runs_have_the_printed_figures():
    cells = agreement.cells(published.as_runs())
    assert set(cells["rule"]) == {"agrees"}
    cell = cells.set_index(["function", "epsilon", "algorithm"]).loc["f12", "", "samaco"]
    assert (cell["mean"], cell["sd"]) == pytest.approx((126, 294))


def test_table3_averages_the_successes_only():
    cell = table_cells.fes_cells(runs_of("fep", "f5", 2.0, [100, NAN, 200])).iloc[0]
    assert (cell["mean_fes"], cell["successes"], cell["runs"]) == (150, 2, 3)


def test_the_fitting_loss_by_hand():
    # The paper has 676 and two ×. Ours are ten times that, and twice a tenth of the budget.
    runs = runs_of("caco", "f6", 6760.0, [30_000]).assign(candidate=0)
    assert fitting.loss(runs).item() == pytest.approx(1)


def test_slowdowns_by_hand():
    slow, fast = [900, 950, 1000], [90, 95, 100]
    before = pd.concat([runs_of("samaco", "f1", 0.0, fast), runs_of("fep", "f1", 0.0, slow)])
    after = pd.concat([runs_of("samaco", "f1", 0.0, slow), runs_of("fep", "f1", 0.0, fast)])
    assert running_times.slowdowns(after, before)["ratio"].tolist() == pytest.approx([10, 0.1])


@pytest.mark.parametrize(
    ("function", "ours", "theirs", "mark"),
    [
        ("f5", 0.0, 9e-9, "indifferent"),
        ("f5", 0.0, 2e-8, "better"),
        # f10's true optimum is -12569.486618173, and the paper measures from -12569.5.
        ("f10", 0.013381827, 0.013381831, "indifferent"),
        ("f10", 0.013381827, 0.013382, "better"),
    ],
)
def test_rank_tests_tie_what_is_within_1e_8_of_the_optimum(function, ours, theirs, mark):
    base, rival = (
        pd.DataFrame({"function": function, "dimension": 30, "error": [error] * 10})
        for error in (ours, theirs)
    )
    assert rank_tests.rank_tests(base, {"de": rival})["mark"].item() == mark


def test_the_audit_finds_the_known_slips():
    assert len(published.table2().query("mean != read_mean or sd != read_sd")) == 4
    mark = audit.marks().set_index(["function", "algorithm"]).loc["f2", "acor"]
    assert (round(mark["p"], 2), mark["status"]) == (0.29, audit.MISFIT)
    odd = audit.table2_against_table3().set_index(["function", "algorithm"])["impossible"]
    assert odd["f6", "fep"]
    assert not odd["f12", "clpso"]


def test_numbers_read_as_in_the_paper():
    values = [0, 0.0134, 20, 266.4, 999.7, 184_000, 5.68e-14]
    assert [text.number(v) for v in values] == [
        "0",
        "1.34e-2",
        "20.0",
        "266",
        "1.00e3",
        "1.84e5",
        "5.68e-14",
    ]


def test_a_cell_of_fes_is_short_on_the_page_and_plain_in_a_csv_file():
    ours = {"mean_fes": [227_212.0, 19.0], "successes": [12, 25], "verdict": "differs"}
    paper = {"paper_mean_fes": [NAN, 49_917.0], "paper_successes": [0, 25]}
    cells = pd.DataFrame(
        {"function": ["f2", "f4"], "epsilon": "1", "algorithm": "fep"} | ours | paper
    )
    lines = markup.as_csv(beside.fes_beside_paper(cells.assign(easy=""))).splitlines()
    assert lines[1:] == [
        "f2; Schwefel 2.21,1,227k (12); paper: never; differs",
        "f4; Noisy quartic,1,19; paper: 49.9k; differs",
    ]


def test_table3_has_two_columns_for_a_method_and_no_page_parts_them():
    methods = ["samaco", "caco", "coac", "acor", "clpso", "fep", "cmaes"]
    levels = [("1", 227_212.0, 12), ("1e-6", NAN, 0)]
    rows = [("f2", e, m, fes, n) for e, fes, n in levels for m in methods]
    cells = pd.DataFrame(
        rows, columns=["function", "epsilon", "algorithm", "mean_fes", "successes"]
    )
    table = beside.fes_alone(cells.assign(runs=25))
    assert table.iloc[:, :4].to_numpy().tolist() == [
        ["f2", markup.Cell("1"), "227,212", "48"],
        ["f2", markup.Cell("1e-6"), "×", "0"],
    ]
    heads = [part.rows[0] for part in journal_layout.parts(*markup.grid(table), "")]
    assert len(heads) > 1
    assert all(head[-1].small == ["%ok"] and head[2].small == ["FEs"] for head in heads)


def test_text_stays_text_in_tables():
    table = pd.DataFrame({"a": ["<b>50% & x_1"]})
    assert "&lt;b&gt;50% &amp; x_1" in markup.as_html(table)
    assert r"50\% \& x\_1" in latex.for_a_paper(table, "")


@pytest.mark.parametrize("scale", [1e-300, 1.0, 1e300])
def test_a_cell_of_table2_does_not_depend_on_the_scale(scale):
    ours, theirs = (scale * np.array(errors) for errors in ([1.0, 2, 3], [7.0, 8, 9]))
    cells = table_cells.error_cells(
        pd.concat([runs_of("samaco", "f5", ours, 1), runs_of("de", "f5", theirs, 1)])
    )
    assert (cells[["mean", "sd"]] / scale).to_numpy() == pytest.approx(np.array([[2, 1], [8, 1]]))
    assert cells["mark"].tolist() == ["", "better"]


def test_the_two_levels_of_f1_count_once():
    cells = agreement.judge_table3(published.as_runs().query("function in ['f1', 'f5']"))
    assert agreement.count_verdicts(cells).loc["samaco", ["agrees", "of"]].tolist() == [3, 3]


@given(
    st.lists(st.integers(0, 3), min_size=2, max_size=6),
    st.lists(st.integers(0, 3), min_size=3, max_size=6),
)
def test_a_small_rank_test_with_ties_is_the_full_permutation_test(ours, theirs):
    every = stats.PermutationMethod(n_resamples=np.inf)
    expected = stats.mannwhitneyu(ours, theirs, method=every).pvalue
    assert statistics.rank_test(np.array(ours), np.array(theirs))[0] == pytest.approx(expected)


def test_rank_tests_with_ties_by_hand():
    assert statistics.rank_test(np.zeros(3), np.ones(3)) == (pytest.approx(2 / 20), 1)
    # With only two values, it is Fisher's test. SciPy's approximation gives 0.02 here.
    p, _ = statistics.rank_test(np.zeros(25), np.repeat([0, 1], [20, 5]))
    assert p == pytest.approx(stats.fisher_exact([[25, 0], [20, 5]]).pvalue)


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=9), st.sampled_from([0.25, 0.5, 0.75]))
def test_a_quantile_is_numpys(sample, share):
    expected = np.quantile(sample, share)
    assert statistics.quantile(np.array(sample), share) == pytest.approx(expected, abs=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("sample", "median"),
    [([1, 2, np.inf], 2), ([1, np.inf], np.inf), ([1.5e308, 1.7e308], 1.6e308)],
)
def test_a_median_bears_the_largest_values(sample, median):
    assert statistics.quantile(np.array(sample), 0.5) == pytest.approx(median)

import pickle

import numpy as np
import pandas as pd
import pytest

import stepstress_nb as ss

PLAN = ss.Plan([5], end_time=12)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: ss.Sample([1, -2.5], PLAN, n=5), "-2.5"),
        (lambda: ss.Sample([1, 0], PLAN, n=5), "Entry 2"),
        (lambda: ss.Sample([1, np.nan], PLAN, n=5), "nan"),
        (lambda: ss.Sample([1, np.inf], PLAN, n=5), "inf"),
        (lambda: ss.Sample([1, 12.5], PLAN, n=5), "12.5"),
        (lambda: ss.Sample([1, 2, 3], PLAN, n=2), "n is 2"),
        (lambda: ss.Sample([1, 2], PLAN, n=2.5), "2.5"),
        (lambda: ss.Sample([1, 2], PLAN, n=10**12), "limit"),
        (lambda: ss.Sample([1, 2], PLAN), "how many units"),
        (lambda: ss.Sample([1, 2], ss.Plan([5]), n=3), "end_time"),
        (lambda: ss.Sample([1, 2], PLAN, failed=["F", "S"]), "'F'"),
        (lambda: ss.Sample([1, 2], PLAN, failed=[2, 1]), "2"),
        (lambda: ss.Sample([1, 2], PLAN, failed=[1, np.nan]), "nan"),
        (lambda: ss.Sample([1, 2], PLAN, failed=[True]), "2 times but 1"),
        (lambda: ss.Sample([1, 2], PLAN, counts=[1, 0.5], n=4), "0.5"),
        (lambda: ss.Sample(pd.to_timedelta([1], unit="h"), PLAN, n=4), "plain numbers"),
        (lambda: ss.Sample([1, 2], [5], n=4), "Plan"),
        (lambda: ss.Sample([1, 2, 3], ss.Plan([], stop_at_failure=2), n=4), "failure number 2"),
        (lambda: ss.Sample([3], ss.Plan([], inspection_times=[2, 4]), n=4), "3"),
        (lambda: ss.fit(ss.Sample([2.5, 7], PLAN, n=4), "geometric"), "2.5"),
        (lambda: ss.fit(ss.Sample([2, 7], ss.Plan([4.5], 9), n=4), "geometric"), "4.5"),
        (lambda: ss.Plan([5, 3]), "3 follows 5"),
        (lambda: ss.Plan([5], end_time=4), "4"),
        (lambda: ss.Plan([5], stresses=[1]), "one stress for each step"),
        (lambda: ss.Plan(range(1, 1000)), "limit"),
        (lambda: ss.Plan([], 5, inspection_times=[2, 7]), "7"),
        (lambda: ss.load_dataset("solar"), "solar_lighting"),
    ],
)
def test_bad_input_is_refused_by_name(make, named):
    with pytest.raises(ss.DataError, match=named):
        make()


def test_failures_at_a_change_or_the_end_belong_to_the_step_that_ends_there():
    sample = ss.Sample([2, 5, 5, 5, 7, 9], PLAN, n=7)
    for family in ("exponential", "geometric"):
        assert dict(ss.fit(sample, family).params) == {"theta1": 8.0, "theta2": 6.5}
    assert ss.Sample([0.1 + 0.2, 1], ss.Plan([0.3], 1), n=2).failures.tolist() == [1, 1]


def test_rows_counts_and_n_are_three_ways_to_say_the_same():
    by_n = ss.Sample([7, 2, 2], PLAN, n=5)
    assert by_n == ss.Sample([2, 2, 7, 12, 12], PLAN, failed=[1, 1, 1, 0, 0])
    assert by_n == ss.Sample([12, 7, 2, 3], PLAN, failed=[0, 1, 1, 1], counts=[2, 1, 2, 0])
    assert by_n != ss.Sample([7, 2, 2], PLAN, n=6)
    assert by_n == pickle.loads(pickle.dumps(by_n))


def test_a_sample_is_immutable_and_does_not_share_the_callers_array():
    times = np.array([2.0, 7.0])
    sample = ss.Sample(times, PLAN, n=3)
    times[0] = 4
    assert sample.times[0] == 2
    with pytest.raises(ValueError, match="read-only"):
        sample.times[0] = 1
    with pytest.raises(AttributeError):
        sample.n = 4
    with pytest.raises(AttributeError):
        PLAN.end_time = 4


def test_survivors_of_a_stop_at_a_set_failure_leave_at_that_failure():
    sample = ss.Sample([1, 6, 7], ss.Plan([5], stop_at_failure=3), n=5)
    assert sample.time_on_test.tolist() == [1 + 4 * 5, 1 + 3 * 2]


def test_censoring_earlier_drops_later_steps_and_cannot_extend_a_test():
    solar = ss.load_dataset("solar_lighting")
    assert solar.censor_at(5.5).failures.tolist() == [16, 14]
    early = solar.censor_at(3)
    assert (early.n, early.failures.tolist(), early.plan.stresses) == (35, [11], (293,))
    with pytest.raises(ss.DataError, match="nothing is known"):
        solar.censor_at(7)


def test_the_rates_of_competing_causes_add_up():
    solar = ss.load_dataset("solar_lighting")
    rates = [1 / ss.fit(solar.for_cause(c), "exponential").params["theta1"] for c in (1, 2)]
    assert solar.for_cause(1).failures.tolist() == [3, 10]
    assert sum(rates) == pytest.approx(1 / 8.4676875)
    with pytest.raises(ss.DataError, match="1, 2"):
        solar.for_cause(3)
    with pytest.raises(ss.DataError, match="no cause"):
        ss.Sample([1, 2], PLAN, n=3, causes=["wear", None]).for_cause("wear")


@pytest.mark.parametrize(
    ("name", "n", "failures", "simulated"),
    [
        ("solar_lighting", 35, [16, 15], False),
        ("light_bulbs", 64, [34, 19], False),
        ("geometric_example", 20, [8, 9], True),
        ("geometric_bayes_example", 30, [5, 18], True),
    ],
)
def test_data_sets_have_their_published_counts(name, n, failures, simulated):
    sample = ss.load_dataset(name)
    assert (sample.n, sample.failures.tolist(), sample.simulated) == (n, failures, simulated)
    assert sample.source in repr(sample) and sample.plan.time_unit


def test_a_users_text_stays_text_in_html():
    plan = ss.Plan([5], 12, [1, 2], time_unit="<b>h", stress_unit="<i>V")
    sample = ss.Sample([2, 7], plan, n=3, name="<script>", notes=["<img>"])
    result = ss.fit(sample, "exponential")
    shown = [sample, plan, result, result.model, result.summary(), result.interval("theta1")]
    for html in (each._repr_html_() for each in shown):
        assert "&lt;b&gt;h" in html
        assert not any(tag in html for tag in ("<b>", "<i>", "<script>", "<img>"))

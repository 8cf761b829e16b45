"""Plans with ramps, periods, logs and several stresses, and samples with intervals of their own."""

import pickle

import numpy as np
import pandas as pd
import pytest

import stepstress_nb as ss
from tests.support.histories import DUTY, HEATED, RAMPS

TWO = {"temperature": [85, 110], "humidity": [60, ss.Ramp(60, 85)]}
LOG = ss.Plan.from_log([0, 1, 1, 4], pd.DataFrame({"a": [1, 2, 5, 3], "b": [0, 0, 1, 1]}))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ss.Ramp(1, np.nan), "end of a ramp"),
        (lambda: ss.Plan([], stresses=[ss.Ramp(1, 2)]), "Give end_time, or period"),
        (lambda: ss.Plan([5], period=5), "period, 5, is not after the last change"),
        (lambda: ss.Plan([5], 9, TWO | {"load": [1]}), r"1 value\(s\) in stresses\['load'\]"),
        (lambda: ss.Plan([5], 9, TWO, use_stress=40), "use_stress must be {'temperature'"),
        (lambda: ss.Plan([5], 9, TWO, use_stress={"temperature": 40}), "'humidity': ..."),
        (lambda: ss.Plan([5], 9, TWO, stress_unit={"heat": "C"}), "stress_unit must be"),
        (lambda: ss.Plan([5], 9, [1, 2], use_stress={"a": 1}), "Name the stresses"),
        (lambda: ss.Plan([], 9, {"": [1]}), "needs a name"),
        (lambda: ss.Plan.from_log([1, 2], [3, 4]), "must start at 0"),
        (lambda: ss.Plan.from_log([0, 2, 1, 3], [3] * 4), "1 follows 2, at reading 3"),
        (lambda: ss.Plan.from_log([0, 1, 2], [3, 4]), "3 times but 2 stresses"),
        (lambda: ss.Plan.from_log([0, 1], [3, np.nan]), "nan"),
        (lambda: ss.Plan.from_log([0, 1], [3, 4], end_time=2), "the log stops at 1"),
        (lambda: ss.Plan.from_log([0, 3], [3, 4], period=2), "readings of one period"),
        (lambda: ss.Plan.from_log(np.arange(1_000_001), np.ones(1_000_001)), "1,000,000"),
        (lambda: ss.Sample([5], RAMPS, n=1, after=[6]), "6"),
        (lambda: ss.Sample([5], RAMPS, n=1, entered=[7]), "7"),
        (lambda: ss.Sample([5], RAMPS, n=1, after=[1, 2]), "after"),
        (lambda: HEATED.replace(ss.Plan([], 5, [ss.Ramp(-300, 5)])), "absolute zero"),
        (lambda: HEATED.value(ss.mean_life(step=1)), "stress moves within step 1"),
        (lambda: HEATED.value(ss.mean_life(plan=ss.Plan([5], 9, TWO))), "different stresses"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ss.DataError, match=words):
        make()


@pytest.mark.parametrize("plan", [RAMPS, DUTY, LOG, ss.Plan([5], 9, TWO)])
def test_plans_are_values(plan):
    copy = pickle.loads(pickle.dumps(plan))
    assert copy == plan == plan.replace() and hash(copy) == hash(plan)
    assert plan != plan.replace(time_unit="days")
    with pytest.raises(TypeError):
        plan.stresses[0] = 1


def test_a_plan_keeps_no_reference_to_the_caller_s_arrays():
    readings = np.array([1.0, 2.0])
    plan = ss.Plan.from_log([0, 1], readings)
    readings[1] = 9
    assert plan == ss.Plan.from_log([0, 1], [1, 2])


def test_failures_and_time_on_test_gather_by_step_over_all_periods():
    sample = ss.Sample([1, 3, 4, 23], ss.Plan([3], 25, period=10), n=5, entered=[0, 0, 2, 0])
    assert sample.failures.tolist() == [3, 1]  # 23 is at a change, and so in the first step
    assert sample.time_on_test.tolist() == [1 + 3 + 1 + 9 + 9, 1 + 14 + 16]


@pytest.mark.parametrize("plan", [RAMPS, DUTY.replace(end_time=20_000)])
def test_censoring_earlier_keeps_the_course_of_the_stress(plan):
    time, model = 0.7 * plan.end_time, HEATED.replace(plan)
    shorter = model.simulate(30, rng=0).censor_at(time)
    assert shorter.plan.end_time == time
    assert model.replace(shorter.plan).cdf(time) == pytest.approx(model.cdf(time))

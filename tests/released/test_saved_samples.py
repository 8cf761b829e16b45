"""Files that the release saved open whole, and give the numbers that it gave."""

import pytest

import stepstress_nb as ss
from tests.released.comparison import RECORDED, recorded, result_breaks

RESULTS = recorded("results")
CAUSES = ["=A1", 'é, "x"', None, 1, "1", "焊", None]


def heated(**more):
    plan = ss.Plan([5], 6, [293, 353], stress_unit="K", time_unit="100 h", use_stress=280)
    return plan.replace(**more)


SAVED = {
    "solar": lambda: ss.load_dataset("solar_lighting"),
    "cycles": lambda: ss.load_dataset("geometric_example"),
    "withdrawn": lambda: ss.Sample(
        [1.1, 2.3, 3, 4.4, 5.2, 5.7, 6],
        heated(),
        failed=[1, 1, 0, 1, 1, 1, 0],
        counts=[1, 2, 2, 1, 3, 1, 4],
        causes=CAUSES,
    ),
    "inspected": lambda: ss.Sample(
        [2, 4, 5, 5.5, 6], heated(inspection_times=[2, 4, 5, 5.5, 6]), counts=[2, 3, 2, 6, 3], n=20
    ),
    "stopped": lambda: ss.Sample(
        ss.load_dataset("solar_lighting").failure_times[:24],
        heated(end_time=None, stop_at_failure=24),
        n=35,
    ),
}


def opened(name):
    return ss.read_sample(RECORDED / f"{name}.csv")


def numbers(sample, label):
    """The label is "rows", or a family and a relation, as in "weibull None"."""
    if label == "rows":
        return [*sample.times, *sample.failed, *sample.counts]
    family, relation = label.split()
    fit = ss.fit(sample, family, relation=None if relation == "None" else relation)
    found = [*fit.params.values(), fit.loglik]
    for method in "wald", "wald-log", "profile":
        found.extend(fit.interval(ss.life_quantile(0.1, step=1), method))
    return found


@pytest.mark.parametrize("name", RESULTS)
def test_a_version_1_file_opens_whole(name):
    assert opened(name) == SAVED[name]()


def test_units_and_causes_survive_whatever_equality_looks_at():
    sample = opened("withdrawn")
    plan = sample.plan
    assert (plan.stress_unit, plan.time_unit, plan.use_stress) == ("K", "100 h", 280)
    assert list(sample.causes) == CAUSES


@pytest.mark.parametrize("name", RESULTS)
def test_estimates_and_limits_are_those_of_the_release(name):
    sample = opened(name)
    found = {label: numbers(sample, label) for label in RESULTS[name]}
    assert result_breaks(RESULTS[name], found) == []


@pytest.mark.parametrize(
    ("old", "new"), [("use_stress,280", "use_stress,281"), ("[焊]", "[x]"), ("5.7,", "5.8,")]
)
def test_a_file_that_says_something_else_is_noticed(old, new, tmp_path):
    content = (RECORDED / "withdrawn.csv").read_bytes()
    (tmp_path / "other.csv").write_bytes(content.replace(old.encode(), new.encode()))
    assert ss.read_sample(tmp_path / "other.csv") != SAVED["withdrawn"]()
